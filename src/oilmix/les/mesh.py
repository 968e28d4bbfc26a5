"""The staggered grid, and how a field lies in memory.

A field is (level, cell) in single precision. Each level is one flat plane, with a rim of two cells
around it, so that a loop over a plane is one long run of memory and vectorises. u, v and w lie on
the west, south and top face of their cell. The vertical axis, and w, point down.
"""

from typing import Any, NamedTuple

import numpy as np
from numba import float32, njit, uint64
from numpy.typing import NDArray

from oilmix.physics.core import Array

Field = NDArray[np.float32]
Single = Any  # a number in single precision, which kernels mix freely with others
RIM = 2

# Unsigned indices spare the test for negative ones, and plain literals would be double precision.
ONE = uint64(1)
ZERO: Single = float32(0)
QUARTER, HALF, TWO = float32(0.25), float32(0.5), float32(2)

kernel = njit(cache=True, fastmath=True, error_model="numpy", nogil=True)
# For what runs once a level and allocates nothing: it need not count references to its arrays.
part = njit(cache=True, fastmath=True, error_model="numpy", _nrt=False)  # type: ignore[call-overload]


class Mesh(NamedTuple):
    """What the kernels need of the grid."""

    columns: int  # cells along x
    rows: int  # cells along y
    per_width: Single  # of a cell, m-1
    per_thickness: Field  # of each level, m-1
    per_gap: Field  # between the centres on either side of each interface, m-1

    def field(self, *leading: int) -> Field:
        """Zeros. One more level than the grid has gives w its place on the bottom."""
        plane = (self.rows + 2 * RIM) * (self.columns + 2 * RIM)
        return np.zeros((*leading, self.per_thickness.size + 1, plane), np.float32)

    def inside(self, field: Field) -> Field:
        """A view (..., level, y, x) without the rim."""
        planes = field.reshape(*field.shape[:-1], self.rows + 2 * RIM, self.columns + 2 * RIM)
        return planes[..., :-1, RIM:-RIM, RIM:-RIM]


def new_mesh(columns: int, rows: int, spacing: float, edges: Array) -> Mesh:
    thickness = np.diff(edges)
    gaps = np.pad((thickness[1:] + thickness[:-1]) / 2, 1, mode="edge")
    per_thickness, per_gap = ((1 / values).astype(np.float32) for values in (thickness, gaps))
    return Mesh(columns, rows, np.float32(1 / spacing), per_thickness, per_gap)


@part
def extent(mesh: Mesh) -> tuple[np.uint64, np.uint64, np.uint64]:
    """The stride from one row to the next, and the ends of the rows that are not rim."""
    row = uint64(mesh.columns + 2 * RIM)
    return row, uint64(RIM) * row, uint64(mesh.rows + RIM) * row


@kernel
def scratch(field: Field) -> tuple[Field, ...]:
    """Nine planes of zeros. Unpacking an array would hide from Numba that they are contiguous."""
    p = np.zeros((9, field.shape[-1]), np.float32)
    return p[0], p[1], p[2], p[3], p[4], p[5], p[6], p[7], p[8]


@part
def wrap(mesh: Mesh, plane: Field) -> None:
    """Fill the rim of a periodic plane."""
    row, start, end = extent(mesh)
    columns, rim = uint64(mesh.columns), uint64(RIM)
    for j in range(uint64(mesh.rows)):
        west = start + j * row
        for i in range(rim):
            plane[west + i] = plane[west + columns + i]
            plane[west + columns + rim + i] = plane[west + rim + i]
    for n in range(start):
        plane[n] = plane[end - start + n]
    for n in range(start):
        plane[end + n] = plane[start + n]


@kernel
def plane_mean(mesh: Mesh, plane: Field) -> float:
    row, start, _ = extent(mesh)
    total = 0.0
    for j in range(uint64(mesh.rows)):
        west = start + j * row + uint64(RIM)
        for n in range(west, west + uint64(mesh.columns)):
            total += plane[n]
    return total / (mesh.rows * mesh.columns)
