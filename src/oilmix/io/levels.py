"""The vertical coordinate of an ocean model: z-levels, s-levels that follow the bed, or layers."""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr

from oilmix.errors import InputError
from oilmix.io import cf
from oilmix.io.geometry import midpoints
from oilmix.io.quantities import Floats, fits, in_standard_unit, squeezed
from oilmix.io.water import depth_of_pressure

MOST_LEVELS = 2000
LAYERS = "layers"
_DEPTH_NAME = re.compile(r"depth[tuv]?|deph|z[tl]?|z?lev|stocean|olevel|navlev")
_BED_NAME = re.compile(r"sea_floor_depth(_below_(geoid|(mean_)?sea_level|sea_surface))?")
_THICKNESS_NAMES = ("h", "thkcello", "thknss", "layer_thickness", "ho")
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
    thickness: str | None = None  # of layers: the variable, or that of their interfaces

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


def terrain_following_depth(kind: str, terms: dict[str, Floats]) -> Floats:
    """Depth below the free surface (CF conventions, appendix D)."""
    s, stretching, bed, critical = (terms[name] for name in ("s", "C", "depth", "depth_c"))
    if kind.endswith("g1"):
        fraction = (critical * s + (bed - critical) * stretching) / bed
    else:
        fraction = (critical * s + bed * stretching) / (critical + bed)
    return -(terms.get("eta", 0.0) + bed) * fraction


def find_levels(dataset: xr.Dataset, tracer: xr.DataArray, dimension: str) -> Levels:
    """The levels of a variable along its vertical dimension."""
    if not 2 <= dataset.sizes[dimension] <= MOST_LEVELS:
        raise InputError(f"has {dataset.sizes[dimension]:,} levels; allowed: 2 to {MOST_LEVELS:,}")
    dataset = _with_terms_from_attributes(dataset, dimension)
    along = [dataset[key] for key, held in dataset.variables.items() if held.dims == (dimension,)]
    for array in along:
        kind = array.attrs.get("standard_name")
        if kind in (_G1, _G2, _SIGMA) and "formula_terms" in array.attrs:
            words = str(array.attrs["formula_terms"]).replace(":", " ").split()
            terms = dict(zip(words[::2], words[1::2], strict=False))
            if kind == _SIGMA:
                terms["s"] = terms["C"] = terms.pop("sigma", str(array.name))
            if {terms.get("s"), terms.get("C")} <= set(dataset.variables) or "Cs_r" not in dataset:
                return _s_levels(dataset, dimension, _G1 if kind == _SIGMA else kind, terms)
    if "Cs_r" in dataset.variables and dataset["Cs_r"].dims == (dimension,):  # ROMS without CF
        second = "Vtransform" in dataset.variables and cf.load(dataset["Vtransform"]).max() == 2
        second |= any(array.attrs.get("standard_name") == _G2 for array in along)
        terms = {"s": "sc_r", "C": "Cs_r", "depth": "h", "eta": "zeta", "depth_c": "hc"}
        return _s_levels(dataset, dimension, _G2 if second else _G1, terms)
    # The nominal depths of a layered model are not where its layers are.
    is_depth = squeezed(dimension).startswith("depth") or dimension == "z_l"
    if not is_depth and (thickness := _thickness(dataset, tracer, dimension)):
        count = np.arange(dataset.sizes[dimension] + 1.0)
        return Levels(dimension, slice(None), count[1:], count, None, None, LAYERS, 0.0, thickness)
    for array in along:
        kind = str(array.attrs.get("standard_name", ""))
        named = kind == "depth" or _DEPTH_NAME.fullmatch(squeezed(str(array.name)))
        unit = cf.attribute(array, "units")
        if (named or array.attrs.get("axis") == "Z") and not kind.startswith("ocean_"):
            if not (fits(unit, "depth") or fits(unit, "pressure")) or dimension == "s_rho":
                break
            return _z_levels(dataset, array)
    raise InputError(
        f"has no depths along {dimension}; allowed: a coordinate called depth, the thickness h of "
        f"each layer, or the formula_terms of {_G1}, {_G2} or {_SIGMA}"
    )


def _with_terms_from_attributes(dataset: xr.Dataset, dimension: str) -> xr.Dataset:
    """ROMS's terms under ROMS's names. CROCO and UCLA's ROMS keep some in global attributes."""
    count = dataset.sizes[dimension]
    found: dict[str, Any] = {}

    def held(*names: str, size: int) -> Floats | None:
        for name in names:
            source = (
                dataset.variables[name] if name in dataset.variables else dataset.attrs.get(name)
            )
            if source is not None and np.size(source) == size and not isinstance(source, str):
                return np.asarray(source, dtype=float).ravel()
        return None

    if (stretching := held("Cs_r", "Cs_rho", size=count)) is None:
        return dataset
    s = held(dimension, "sc_r", size=count)
    if s is None or not (s < 0).all():
        s = (np.arange(count) + 0.5) / count - 1
    found["Cs_r"], found["sc_r"] = (dimension, stretching), (dimension, s)
    for name in ("hc", "Vtransform"):
        if (value := held(name, size=1)) is not None:
            found[name] = ((), value[0])
    if "Vtransform" not in found:
        is_new = cf.attribute(dataset, "VertCoordType") == "NEW" or "Cs_r" in dataset.attrs
        found["Vtransform"] = (
            (),
            1 if cf.attribute(dataset, "VertCoordType") == "OLD" else 1 + is_new,
        )
    if "Cs_w" not in dataset.variables and (edges := held("Cs_w", size=count + 1)) is not None:
        found["Cs_w"] = ("interface", edges)
    return dataset.assign(found)


def _thickness(dataset: xr.Dataset, tracer: xr.DataArray, dimension: str) -> str | None:
    """The variable of the layers' thickness, else MOM6's of the heights of their interfaces."""
    space = set(tracer.dims[-3:]) | {dimension}
    for name, variable in dataset.variables.items():
        called = name in _THICKNESS_NAMES or variable.attrs.get("standard_name") == "cell_thickness"
        if called and space <= set(variable.dims) and not str(name).startswith("e3"):
            return str(name)
    own = set(dataset["e"].dims) - set(tracer.dims) if "e" in dataset.variables else set()
    return "e" if [dataset.sizes[n] for n in own] == [dataset.sizes[dimension] + 1] else None


def _z_levels(dataset: xr.Dataset, array: xr.DataArray) -> Levels:
    def metres(name: object) -> Floats:
        values, unit = np.abs(cf.load(dataset[name])), cf.attribute(array, "units")
        if fits(unit, "depth"):
            return in_standard_unit(values, "depth", unit)
        return depth_of_pressure(in_standard_unit(values, "pressure", unit), None)

    centres = metres(array.name)
    order = slice(None, None, 1 if centres[0] < centres[-1] else -1)
    centres = centres[order]
    edges = midpoints(centres)
    bounds = array.attrs.get("bounds", array.encoding.get("bounds"))
    if bounds in dataset.variables and dataset[bounds].shape == (centres.size, 2):
        edges[1:] = metres(bounds).max(axis=1)[order]
    elif (own := array.attrs.get("edges")) in dataset.variables and dataset[
        own
    ].shape == edges.shape:
        edges = metres(own)[order]
    edges[0] = 0.0
    if not ((np.diff(centres) > 0).all() and (np.diff(edges) > 0).all()):
        raise InputError(f"the depths in {array.name} must increase or decrease throughout")
    beds = [
        str(name)
        for name, variable in dataset.variables.items()
        if (_BED_NAME.fullmatch(cf.attribute(variable, "standard_name")) or name == "deptho")
        and variable.ndim >= 2
    ]
    return Levels(str(array.dims[0]), order, centres, edges, beds[0] if beds else None)


def _s_levels(dataset: xr.Dataset, dimension: str, kind: str, terms: dict[str, str]) -> Levels:
    for term in ("s", "C", "depth", *(["depth_c"] if "depth_c" in terms else [])):
        if terms.get(term) not in dataset.variables:
            raise InputError(
                f"its s-levels need the variable {terms.get(term, term)}, which it lacks; "
                "set grid_file to the model's grid"
            )
    centres = np.stack([cf.load(dataset[terms[term]]) for term in ("s", "C")])
    order = slice(None, None, 1 if centres[0, 0] > centres[0, -1] else -1)
    centres = centres[:, order]
    edges = midpoints(centres, axis=1)
    edges[:, 0], edges[:, -1] = 0.0, -1.0
    if "Cs_w" in dataset and dataset["Cs_w"].shape == edges[0].shape:
        own = "s_w" in dataset.variables and dataset["s_w"].shape == edges[0].shape
        s = cf.load(dataset["s_w"])[order] if own else edges[0]
        edges = np.stack([s, cf.load(dataset["Cs_w"])[order]])
    if not ((np.diff(centres) < 0).all() and (np.diff(edges) < 0).all()):
        raise InputError(f"{terms['s']} and {terms['C']} must run steadily between -1 and 0")
    critical = float(cf.load(dataset[terms["depth_c"]]).max()) if "depth_c" in terms else 0.0
    surface = terms.get("eta") if terms.get("eta") in dataset.variables else None
    return Levels(dimension, order, centres, edges, terms["depth"], surface, kind, critical)
