"""The vertical coordinate of an ocean model: z-levels, or s-levels that follow the bed."""

from dataclasses import dataclass

import numpy as np
import xarray as xr

from oilmix.errors import InputError
from oilmix.grid.geometry import midpoints
from oilmix.io import cf
from oilmix.io.netcdf import terrain_following_depth
from oilmix.io.quantities import Floats, in_standard_unit, squeezed

MOST_LEVELS = 2000
_DEPTH_NAMES = ("depth", "deptht", "z", "zt", "zl", "lev", "zlev", "stocean", "olevel")
_BED_NAMES = ("sea_floor_depth_below_geoid", "sea_floor_depth_below_sea_level", "sea_floor_depth")
_G1, _G2, _SIGMA = "ocean_s_coordinate_g1", "ocean_s_coordinate_g2", "ocean_sigma_coordinate"


@dataclass(frozen=True, eq=False)
class Levels:
    """Top first. For s-levels, ``centres`` and ``edges`` have the two rows s and C(s)."""

    dimension: str
    order: slice  # turns the file's order into ours
    centres: Floats
    edges: Floats
    bed: str | None  # the variables that hold the depth of the bed and the surface's height
    surface: str | None = None
    transform: str | None = None  # None for z-levels
    critical_depth: float = 0.0

    @property
    def count(self) -> int:
        return self.centres.shape[-1]

    def depths(self, bed: Floats, surface: Floats) -> tuple[Floats, Floats]:
        """Centres and interfaces (column, level) below the free surface, m."""
        if self.transform is None:
            return np.tile(self.centres, (bed.size, 1)), np.tile(self.edges, (bed.size, 1))
        terms = {"depth": bed[:, None], "eta": surface[:, None]}
        terms["depth_c"] = np.array(self.critical_depth)
        centres, edges = (
            terrain_following_depth(self.transform, terms | {"s": s, "C": stretching})
            for s, stretching in (self.centres, self.edges)
        )
        return centres, edges


def find_levels(dataset: xr.Dataset, dimension: str) -> Levels:
    """The levels along a dimension."""
    if not 2 <= dataset.sizes[dimension] <= MOST_LEVELS:
        raise InputError(f"has {dataset.sizes[dimension]:,} levels; allowed: 2 to {MOST_LEVELS:,}")
    along = [dataset[key] for key, held in dataset.variables.items() if held.dims == (dimension,)]
    for array in along:
        kind = array.attrs.get("standard_name")
        if kind in (_G1, _G2, _SIGMA) and "formula_terms" in array.attrs:
            words = str(array.attrs["formula_terms"]).replace(":", " ").split()
            terms = dict(zip(words[::2], words[1::2], strict=False))
            if kind == _SIGMA:
                terms["s"] = terms["C"] = terms.pop("sigma", str(array.name))
            return _s_levels(dataset, dimension, _G1 if kind == _SIGMA else kind, terms)
    if "Cs_r" in dataset.variables and dataset["Cs_r"].dims == (dimension,):  # ROMS without CF
        second = "Vtransform" in dataset.variables and cf.load(dataset["Vtransform"]).max() == 2
        terms = {"s": dimension, "C": "Cs_r", "depth": "h", "eta": "zeta", "depth_c": "hc"}
        return _s_levels(dataset, dimension, _G2 if second else _G1, terms)
    for array in along:
        kind = str(array.attrs.get("standard_name", ""))
        named = kind == "depth" or squeezed(str(array.name)) in _DEPTH_NAMES
        if (named or array.attrs.get("axis") == "Z") and not kind.startswith("ocean_"):
            return _z_levels(dataset, array)
    raise InputError(
        f"has no depths along {dimension}; allowed: a coordinate called depth, or one with the "
        f"formula_terms of {_G1}, {_G2} or {_SIGMA}"
    )


def _z_levels(dataset: xr.Dataset, array: xr.DataArray) -> Levels:
    def metres(name: object) -> Floats:
        return np.abs(in_standard_unit(cf.load(dataset[name]), "depth", array.attrs.get("units")))

    centres = metres(array.name)
    order = slice(None, None, 1 if centres[0] < centres[-1] else -1)
    centres = centres[order]
    edges = midpoints(centres)
    bounds = array.attrs.get("bounds", array.encoding.get("bounds"))
    if bounds in dataset.variables and dataset[bounds].shape == (centres.size, 2):
        edges[1:] = metres(bounds).max(axis=1)[order]
    edges[0] = 0.0
    if not ((np.diff(centres) > 0).all() and (np.diff(edges) > 0).all()):
        raise InputError(f"the depths in {array.name} must increase or decrease throughout")
    beds = [
        str(name)
        for name, variable in dataset.variables.items()
        if variable.attrs.get("standard_name") in _BED_NAMES and variable.ndim >= 2
    ]
    return Levels(str(array.dims[0]), order, centres, edges, beds[0] if beds else None)


def _s_levels(dataset: xr.Dataset, dimension: str, kind: str, terms: dict[str, str]) -> Levels:
    for term in ("s", "C", "depth", *(["depth_c"] if "depth_c" in terms else [])):
        if terms.get(term) not in dataset.variables:
            raise InputError(
                f"its s-levels need the variable {terms.get(term, term)}, which it lacks; "
                "merge it in from the model's grid file"
            )
    centres = np.stack([cf.load(dataset[terms[term]]) for term in ("s", "C")])
    order = slice(None, None, 1 if centres[0, 0] > centres[0, -1] else -1)
    centres = centres[:, order]
    edges = midpoints(centres, axis=1)
    edges[:, 0], edges[:, -1] = 0.0, -1.0
    if all(key in dataset and dataset[key].shape == edges[0].shape for key in ("s_w", "Cs_w")):
        edges = np.stack([cf.load(dataset[key]) for key in ("s_w", "Cs_w")])[:, order]
    if not ((np.diff(centres) < 0).all() and (np.diff(edges) < 0).all()):
        raise InputError(f"{terms['s']} and {terms['C']} must run steadily between -1 and 0")
    critical = float(cf.load(dataset[terms["depth_c"]]).max()) if "depth_c" in terms else 0.0
    surface = terms.get("eta") if terms.get("eta") in dataset.variables else None
    return Levels(dimension, order, centres, edges, terms["depth"], surface, kind, critical)


def interpolated(values: Floats, depth: Floats, wet: np.ndarray, wanted: Floats) -> Floats:
    """Profiles (..., column, level) at other depths: linear, and constant beyond the wet levels."""
    above = np.zeros(wanted.shape, dtype=int)
    for level in range(1, depth.shape[1]):
        above += (depth[:, level, None] <= wanted) & (level < wet[:, None] - 1)
    below = np.minimum(above + 1, np.maximum(wet[:, None] - 1, 0))
    column = np.arange(len(depth))[:, None]
    top, gap = depth[column, above], depth[column, below] - depth[column, above]
    share = np.clip((wanted - top) / np.where(gap > 0, gap, 1.0), 0, 1)
    upper = values[..., column, above]
    return upper + share * (values[..., column, below] - upper)
