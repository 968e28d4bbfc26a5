"""From one horizontal grid to another, round missing values."""

import importlib.util
import itertools
import math
from dataclasses import dataclass
from typing import Literal

import numpy as np
import xarray as xr
from scipy import sparse

from oilmix.errors import InputError
from oilmix.grid.bilinear import bilinear_weights
from oilmix.grid.esmf import esmf_weights
from oilmix.io.geometry import Mesh, Window, joined_at_the_seam
from oilmix.io.quantities import Floats
from oilmix.io.record import naming

Method = Literal["bilinear", "conservative"]
Engine = Literal["auto", "scipy", "esmpy"]

REACH = 2  # source cells that are searched for a value where a mask leaves a point with none
_NEIGHBOURS = sorted(
    itertools.product(range(-REACH, REACH + 1), repeat=2), key=lambda step: math.hypot(*step)
)


@dataclass(frozen=True, eq=False)
class Stencil:
    """The weights of some target points, on the window of the source that they need."""

    window: Window
    weights: sparse.csr_array  # (target, point of the window)
    wraps: bool  # the window goes round the globe

    def __call__(self, values: Floats) -> Floats:
        """From (..., row, column) to (..., target). Weights are shared among the finite values."""
        flat = values.reshape(-1, self.weights.shape[1]).T
        known = np.isfinite(flat)
        share = self.weights @ known.astype(float)
        total = self.weights @ np.where(known, flat, 0.0)
        result = np.divide(total, share, out=np.full(total.shape, np.nan), where=share > 1e-9)
        covered = np.diff(self.weights.indptr) > 0
        target, record = np.nonzero(np.isnan(result) & covered[:, None])
        if target.size:
            result[target, record] = self._nearest(flat, values.shape[-2:], target, record)
        return result.T.reshape(*values.shape[:-2], -1)

    def _nearest(
        self, flat: Floats, shape: tuple[int, ...], target: np.ndarray, record: np.ndarray
    ) -> Floats:
        points, slot = np.unique(target, return_inverse=True)
        row, column = np.divmod(self.weights[points].argmax(axis=1).ravel()[slot], shape[1])
        found = np.full(target.size, np.nan)
        for down, across in _NEIGHBOURS:
            j, i = row + down, (column + across) % shape[1] if self.wraps else column + across
            take = ~np.isfinite(found) & (j >= 0) & (j < shape[0]) & (i >= 0) & (i < shape[1])
            found[take] = flat[j[take] * shape[1] + i[take], record[take]]
        return found


class Regridder:
    """The weights between two grids."""

    def __init__(
        self, source: Mesh, target: Mesh, method: Method, engine: Engine, target_name: str
    ) -> None:
        for name, value, allowed in (
            ("method", method, ("bilinear", "conservative")),
            ("engine", engine, ("auto", "scipy", "esmpy")),
        ):
            if value not in allowed:
                raise InputError(f"{name} is {value!r:.40}; allowed: {', '.join(allowed)}")
        if method == "conservative" and engine == "scipy":
            raise InputError('conservative regridding needs engine = "esmpy"')
        if min(source.shape) < 2:
            raise InputError(
                f"has {source.shape[0]} by {source.shape[1]} points; regridding needs 2 by 2"
            )
        unplaced = np.isnan(source.latitude).any() or np.isnan(target.latitude).any()
        if engine == "auto":
            usable = importlib.util.find_spec("esmpy") is not None and not unplaced
            engine = "esmpy" if usable or method == "conservative" else "scipy"
        if engine == "esmpy" and unplaced:
            raise InputError('esmpy needs a position for every point; use engine = "scipy"')
        self.source, self.target, self.description = source, target, f"{method} ({engine})"
        self.weights = bilinear_weights(source, target)
        if engine == "esmpy" and self.weights.nnz:
            own, self.weights = self.weights, esmf_weights(source, target, method)
            if method == "bilinear":
                # ESMF leaves out the outer half of the edge cells, and caps a periodic grid with
                # made-up poles however far away they are. Both engines cover the same points.
                mapped, inside = (np.diff(matrix.indptr) > 0 for matrix in (self.weights, own))
                self.weights = _rows(self.weights, mapped & inside) + _rows(own, ~mapped)
        self.outside = int(np.count_nonzero(np.diff(self.weights.indptr) == 0))
        if not self.weights.nnz:
            raise InputError(
                f"covers {source.extent}, but {target_name} covers {target.extent}; "
                "they do not overlap"
            )

    def stencil(self, block: Window) -> Stencil:
        """What a block of the target needs. Its results do not depend on the block's size."""
        rows, columns = (np.arange(n)[at] for n, at in zip(self.target.shape, block, strict=True))
        part = self.weights[(rows[:, None] * self.target.shape[1] + columns).ravel()]
        height, width = self.source.shape
        j, i = np.divmod(part.indices, width)
        (top, bottom), (left, right) = (
            (int(at.min()) - REACH, int(at.max()) + REACH + 1) if at.size else (0, 1)
            for at in (j, i)
        )
        wraps = self.source.periodic and (left < 0 or right > width)
        top, bottom = max(top, 0), min(bottom, height)
        left, right = (0, width) if wraps else (max(left, 0), min(right, width))
        weights = sparse.csr_array(
            (part.data, (j - top) * (right - left) + i - left, part.indptr),
            shape=(part.shape[0], (bottom - top) * (right - left)),
        )
        return Stencil((slice(top, bottom), slice(left, right)), weights, wraps)


def _rows(matrix: sparse.csr_array, kept: np.ndarray) -> sparse.csr_array:
    result = sparse.csr_array(matrix.multiply(kept[:, None]))
    result.eliminate_zeros()
    return result


def regrid(
    array: xr.DataArray, target: xr.DataArray, method: Method = "bilinear", engine: Engine = "auto"
) -> xr.DataArray:
    """A scalar field on the horizontal grid of ``target``; NaN where it does not reach.

    Both arrays carry their latitude and longitude as coordinates. Missing values take no part,
    and a point with no value round it takes the nearest within two cells. The engine "auto" is
    esmpy where that is installed, else SciPy; "conservative" needs esmpy. Chunked input stays lazy.
    """
    meshes = []
    for name, given in (("array", array), ("target", target)):
        if not isinstance(given, xr.DataArray):
            raise InputError(f"{name} is a {type(given).__name__}; allowed: an xarray.DataArray")
        if name == "array":
            array = given = joined_at_the_seam(given.to_dataset(name="_"), given.dims)["_"].rename(
                given.name
            )
        with naming(name):
            meshes.append(Mesh.of(given.coords.to_dataset(), given))
    old, new = meshes
    with naming("array"):
        regridder = Regridder(old, new, method, engine, "target")
    stencil = regridder.stencil((slice(None), slice(None)))
    part = array.isel(dict(zip(old.dimensions, stencil.window, strict=True)))
    if part.chunks:
        part = part.chunk(dict.fromkeys(old.dimensions, -1))
    result = xr.apply_ufunc(
        lambda values: stencil(values.astype(float)).reshape(*values.shape[:-2], *new.shape),
        part,
        input_core_dims=[old.dimensions],
        output_core_dims=[new.dimensions],
        exclude_dims=set(old.dimensions),
        dask="parallelized",
        output_dtypes=[float],
        dask_gufunc_kwargs={"output_sizes": dict(zip(new.dimensions, new.shape, strict=True))},
        keep_attrs=True,
    )
    places = {
        name: coordinate.variable
        for name, coordinate in target.coords.items()
        if coordinate.dims and set(coordinate.dims) <= set(new.dimensions)
    }
    return result.assign_coords(places).assign_attrs(regridding=regridder.description)
