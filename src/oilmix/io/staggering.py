"""Vectors on the faces of cells, brought to the centres."""

from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from oilmix.errors import InputError
from oilmix.io import cf
from oilmix.io.geometry import Mesh, Window, unit_vectors


class Faces(NamedTuple):
    axes: tuple[str, ...]  # rows and columns
    sizes: tuple[int, ...]
    firsts: tuple[int | None, ...]  # the index of the face before cell 0; None at the centres

    def window(self, cells: Window) -> tuple[Window, list[np.ndarray | None]]:
        """The faces round some cells, and within them those of each cell's two sides."""
        window: list[slice] = []
        sides: list[np.ndarray | None] = []
        for part, first, size in zip(cells, self.firsts, self.sizes, strict=True):
            if first is None or part.stop <= part.start:
                window.append(part)
                sides.append(None)
                continue
            # A cell at the edge of the file has one face.
            index = np.clip(np.arange(part.start, part.stop + 1) + first, 0, size - 1)
            window.append(slice(int(index[0]), int(index[-1]) + 1))
            sides.append(index - index[0])
        return (window[0], window[1]), sides


def centred(values: Any, sides: list[np.ndarray | None], *, closed: bool) -> Any:
    """The mean of the faces on each side. One on land is `closed`, or else is left out."""
    if closed:
        values = np.where(np.isnan(values), 0.0, values)
    for axis, index in zip((-2, -1), sides, strict=True):
        if index is not None:
            before, after = (np.take(values, at, axis=axis) for at in (index[:-1], index[1:]))
            if not closed:
                before = np.where(np.isnan(before), after, before)
                after = np.where(np.isnan(after), before, after)
            values = (after + before) / 2
    return values


def find_faces(
    dataset: xr.Dataset, array: xr.DataArray, own: list[str], cells: Mesh, is_east: bool
) -> Faces:
    """Where a component lies, whose horizontal dimensions are `own`."""
    located = cf.horizontal_coordinates(dataset, own)
    mesh = None
    if located is not None and {*located[0].dims, *located[1].dims} == set(own):
        mesh = Mesh.along(dataset, own, array.name)
    axes = mesh.dimensions if mesh else tuple(own)
    sizes = tuple(array.sizes[axis] for axis in axes)
    if len(axes) != 2 or np.abs(np.subtract(sizes, cells.shape)).max() > 1:
        raise InputError(
            f"{array.name} has {' by '.join(map(str, sizes))} points, which are not the faces "
            f"of {cells.shape[0]} by {cells.shape[1]} cells"
        )
    firsts: list[int | None] = []
    for axis, (size, count) in enumerate(zip(sizes, cells.shape, strict=True)):
        if size != count:
            firsts.append(-1 if size < count else 0)
        elif axes[axis] == cells.dimensions[axis]:
            firsts.append(None)
        elif mesh is not None and (shift := _shift(cells, mesh, axis)) is not None:
            firsts.append(None if abs(shift) < 0.25 else -1 if shift > 0 else 0)
        else:  # ROMS, NEMO and MOM6: u lies after its cell along a row, and v along a column
            firsts.append(-1 if is_east == (axis == 1) else None)
    return Faces(axes, sizes, tuple(firsts))


def _shift(cells: Mesh, faces: Mesh, axis: int) -> float | None:
    """How far the faces lie after the cells of the same index, in cells.

    None if the faces are nowhere near: some files hold zeros in place of their positions.
    """
    if min(*cells.shape, *faces.shape) < 2:
        return None
    rows, columns = (
        np.unique(np.linspace(0, min(sizes) - 2, 9).astype(int))
        for sizes in zip(cells.shape, faces.shape, strict=True)
    )
    j, i = np.meshgrid(rows, columns)
    here = unit_vectors(cells.latitude[j, i], cells.longitude[j, i])
    face, *steps = (
        unit_vectors(mesh.latitude[at], mesh.longitude[at]) - here
        for mesh, at in ((faces, (j, i)), (cells, (j + 1, i)), (cells, (j, i + 1)))
    )
    if not np.nansum(face**2) < np.nansum(np.square(steps)):
        return None
    return float(np.nansum(face * steps[axis]) / np.nansum(steps[axis] ** 2))
