"""The crosswind-vertical plane: its grid, and the velocity and diffusivity on its faces.

Arrays are indexed (layer, column) with layer 0 at the top. ``across`` values sit on the left face
of each cell, shape (layers, columns); the right face of the last column is the left face of the
first. ``down`` values sit on the top face and the bed, shape (layers + 1, columns).
"""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

Array = NDArray[np.float64]


@dataclass(frozen=True)
class Plane:
    """Everything that moves a tracer. Side walls are a left face with no velocity or diffusion."""

    across: Array  # crosswind velocity, m s-1
    down: Array  # downward velocity, m s-1
    diffusivity_across: Array  # m2 s-1
    diffusivity_down: Array  # m2 s-1; the surface and bed rows are not used
    column_width: float  # m
    layer_thickness: float  # m
    periodic: bool

    @property
    def shape(self) -> tuple[int, int]:
        """Layers and columns."""
        return self.across.shape[0], self.across.shape[1]

    def with_rise(self, rise_speed: float, *, deposits: bool = False) -> "Plane":
        """The plane as particles see it. They stay in the water unless they sink and deposit."""
        down = self.down - rise_speed
        down[0] = 0.0
        down[-1] = max(-rise_speed, 0.0) if deposits else 0.0
        return replace(self, down=down)


def face_velocities(stream: Array, width: float, thickness: float) -> tuple[Array, Array]:
    """``across`` and ``down``, free of divergence, from a stream function on the cell corners."""
    return np.diff(stream[:, :-1], axis=0) / thickness, -np.diff(stream, axis=1) / width


def centres(length: float, count: int) -> Array:
    """The midpoints of ``count`` equal cells."""
    return (np.arange(count) + 0.5) * (length / count)


def transport_matrix(plane: Plane, *, upwind: bool) -> sparse.csc_array:
    """M in dc/dt = -M c, with first-order upwind or second-order centred face values."""
    layers, columns = plane.shape
    cell = np.arange(layers * columns).reshape(layers, columns)
    rows, sources, rates = [cell[-1]], [cell[-1]], [plane.down[-1] / plane.layer_thickness]
    for before, after, velocity, diffusivity, spacing in (
        (np.roll(cell, 1, 1), cell, plane.across, plane.diffusivity_across, plane.column_width),
        (
            cell[:-1],
            cell[1:],
            plane.down[1:-1],
            plane.diffusivity_down[1:-1],
            plane.layer_thickness,
        ),
    ):
        carried = np.maximum(velocity, 0.0) if upwind else velocity / 2
        forward = (carried + diffusivity / spacing) / spacing
        backward = forward - velocity / spacing
        rows += [before, after, after, before]
        sources += [before, before, after, after]
        rates += [forward, -forward, backward, -backward]
    rate, row, source = (np.concatenate(part, axis=None) for part in (rates, rows, sources))
    matrix = sparse.csc_array((rate, (row, source)), shape=(cell.size, cell.size))
    matrix.eliminate_zeros()
    return matrix
