"""Bilinear weights from a regular or curvilinear grid, with NumPy and SciPy alone."""

import numpy as np
from scipy import sparse
from scipy.spatial import KDTree

from oilmix.errors import InputError
from oilmix.io.geometry import Mesh, tangents, unit_vectors
from oilmix.io.quantities import Floats

BATCH = 50_000  # target points located at once
NEWTON_STEPS = 10


def bilinear_weights(source: Mesh, target: Mesh) -> sparse.csr_array:
    """A (target, source) matrix. Its row is empty for a point outside the source's cells."""
    locate = _OnAxes(source) if source.regular else _OnQuadrilaterals(source)
    parts = []
    rows = max(BATCH // target.shape[1], 1)
    for first in range(0, target.shape[0], rows):
        north, east = (
            part[first : first + rows].ravel() for part in (target.latitude, target.longitude)
        )
        parts.append(_weights(source, *locate(north, east)))
    return sparse.vstack(parts, format="csr")


def _weights(source: Mesh, row: Floats, column: Floats) -> sparse.csr_array:
    """Weights at fractional indices. The outer half of an edge cell takes the edge's value."""
    rows, columns = source.shape
    inside = np.abs(row - (rows - 1) / 2) <= rows / 2
    inside &= np.isfinite(column) if source.periodic else abs(2 * column - columns + 1) <= columns
    last = columns if source.periodic else columns - 1
    row, column = np.clip(row[inside], 0, rows - 1), np.clip(column[inside], 0, last)
    j, i = np.minimum(row.astype(np.int32), rows - 2), np.minimum(column.astype(np.int32), last - 1)
    up, right, beside = row - j, column - i, (i + 1) % columns
    weights = [(1 - up) * (1 - right), (1 - up) * right, up * (1 - right), up * right]
    points = [(j + above) * columns + at for above in (0, 1) for at in (i, beside)]
    starts = np.append(0, 4 * np.cumsum(inside)).astype(np.int32)
    matrix = sparse.csr_array(
        (np.stack(weights, axis=1).ravel(), np.stack(points, axis=1).ravel(), starts),
        shape=(inside.size, rows * columns),
    )
    matrix.eliminate_zeros()
    return matrix


class _OnAxes:
    """Fractional indices in a regular grid whose axes run either way."""

    def __init__(self, mesh: Mesh) -> None:
        self.north, self.east = mesh.latitude[:, 0], mesh.meridians
        for name, axis in (("latitudes", self.north), ("longitudes", self.east)):
            if not ((np.diff(axis) > 0).all() or (np.diff(axis) < 0).all()):
                raise InputError(f"its {name} must increase or decrease throughout; sort them")
        if mesh.periodic:
            self.east = np.append(self.east, self.east[0] + 360 * np.sign(np.diff(self.east)[0]))

    def __call__(self, latitude: Floats, longitude: Floats) -> tuple[Floats, Floats]:
        middle = (self.east[0] + self.east[-1]) / 2
        longitude = longitude - 360 * np.round((longitude - middle) / 360)
        return _fractional_index(self.north, latitude), _fractional_index(self.east, longitude)


def _fractional_index(axis: Floats, values: Floats) -> Floats:
    if axis[0] > axis[-1]:
        axis, values = -axis, -values
    below = np.clip(np.searchsorted(axis, values, side="right") - 1, 0, axis.size - 2)
    return below + (values - axis[below]) / (axis[below + 1] - axis[below])


class _OnQuadrilaterals:
    """Fractional indices in a curvilinear grid, by Newton's method from the nearest point.

    Cells are projected on the plane that touches the sphere at the target, so neither a pole nor
    the date line is special.
    """

    def __init__(self, mesh: Mesh) -> None:
        self.shape = mesh.shape
        self.points = unit_vectors(mesh.latitude, mesh.longitude)
        self.placed = np.flatnonzero(~np.isnan(mesh.latitude))
        self.tree = KDTree(self.points.reshape(3, -1).T[self.placed])

    def __call__(self, latitude: Floats, longitude: Floats) -> tuple[Floats, Floats]:
        here = unit_vectors(latitude, longitude)
        east, north = tangents(latitude, longitude)
        nearest = self.placed[self.tree.query(np.nan_to_num(here).T)[1]]
        row, column = (index.astype(float) for index in np.unravel_index(nearest, self.shape))

        def projected(j: np.ndarray, i: np.ndarray) -> np.ndarray:
            point = self.points[:, j, i]
            height = (point * here).sum(axis=0)
            flat = (point * east).sum(axis=0) + 1j * (point * north).sum(axis=0)
            return np.where(height > 0, flat / height, np.nan)

        with np.errstate(all="ignore"):  # a point far outside diverges, and is then left out
            for _ in range(NEWTON_STEPS):
                j = np.clip(np.nan_to_num(row), 0, self.shape[0] - 2).astype(int)
                i = np.clip(np.nan_to_num(column), 0, self.shape[1] - 2).astype(int)
                origin = projected(j, i)
                across, up = projected(j, i + 1) - origin, projected(j + 1, i) - origin
                twist = projected(j + 1, i + 1) - origin - across - up
                s, t = column - i, row - j
                by_column, by_row = across + t * twist, up + s * twist
                miss = origin + s * across + t * by_row
                area = _cross(by_column, by_row)
                steps = _cross(by_column, miss) / area, _cross(miss, by_row) / area
                row, column = row - steps[0], column - steps[1]
            return np.where(np.hypot(*steps) < 1e-6, row, np.nan), column


def _cross(first: np.ndarray, second: np.ndarray) -> Floats:
    return first.real * second.imag - first.imag * second.real
