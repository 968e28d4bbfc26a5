"""From a case to the core's column and its initial state."""

import math
from collections.abc import Collection
from dataclasses import dataclass, replace

import numpy as np

from oilmix.case.column import ColumnCase, Current, GridTable, OceanTable, SedimentTable
from oilmix.case.load import leaves_water_to_its_file
from oilmix.case.physics import WaterTable
from oilmix.errors import InputError, assume
from oilmix.physics import Model
from oilmix.physics.core import Array
from oilmix.physics.timeline import Column, Ocean, State
from oilmix.scenario import resolved, seawater
from oilmix.scenario.forcing import ColumnForcing, profile_values
from oilmix.scenario.model import model_of
from oilmix.scenario.releases import Spill, layer_shares

EARTH_ROTATION = 7.292115e-5  # s-1
HALINE_CONTRACTION = 7.6e-4  # typical of sea water
MOST_PATTERNS = 50_000_000  # values that describe where the releases go


@dataclass(frozen=True)
class Setup:
    """A case with its files read."""

    case: ColumnCase
    forcing: ColumnForcing
    spill: Spill
    column: Column
    state: State
    boundary_layer_depth: float | None  # None: KPP's own, m


def set_up(case: ColumnCase, gridded: Collection[str] = ()) -> Setup:
    """Read the case's files and check all that can be checked before the first step."""
    thickness, ocean = layer_thickness(case.grid), case.ocean
    forcing = ColumnForcing(
        case.forcing,
        start=case.time.start,
        duration=case.time.duration,
        water_density=case.water.density,
        depth=case.grid.total_depth,
        latitude=ocean.latitude if ocean else None,
        longitude=ocean.longitude if ocean else None,
        gridded=gridded,
    )
    if leaves_water_to_its_file(case) and (measured := forcing.water_temperature()) is not None:
        sea = case.water.model_copy(update={"temperature": measured})
        case = case.model_copy(update={"water": sea})
    water = np.empty((0, 0)) if ocean is None else _water(ocean, thickness, forcing)
    model = model_of(case, float(water[0, 0]) if ocean else case.water.temperature)
    if case.lake is not None:
        wind_speed = case.lake.wind_speed or float(forcing.sample(0.0).wind_speed[0])
        model = resolved.with_lake_sinking(model, case.lake.spacing_ratio, wind_speed)

    spill = Spill(case, model, case.time.duration)
    films = np.array([source.film for source in spill.sources])
    column = Column(model, thickness, _patterns(case, spill, model, thickness), films)
    column = replace(column, dissipation=case.mixing.dissipation)
    if ocean is not None:
        column = replace(column, ocean=_ocean(ocean, case.water, model))
    if (path := case.mixing.diffusivity_file) is not None:
        interfaces = np.append(0.0, np.cumsum(thickness))
        column = replace(
            column, class_diffusivity=resolved.cell_diffusivity(path, model, interfaces)
        )

    carried = bool(case.release) or model.aggregates.enabled
    concentration = np.zeros((thickness.size, model.class_count) if carried else (0, 0))
    bed = _add_sediment(case.sediment or SedimentTable.model_validate({}), model, concentration)
    state = State(
        concentration, bed, model.empty_slick() if carried else np.empty(0), water, np.zeros(4)
    )
    return Setup(case, forcing, spill, column, state, _boundary_layer_depth(case, thickness))


def layer_thickness(grid: GridTable) -> Array:
    """The thickness of each layer, m."""
    if grid.thickness is not None:
        return np.array(grid.thickness)
    layers, depth = grid.layer_count, grid.total_depth
    if grid.top_thickness is None or layers == 1:
        return np.full(layers, depth / layers)
    low, high = 0.0, math.log(depth / grid.top_thickness) / (layers - 1)
    for _ in range(60):  # bisection for the logarithm of the ratio
        growth = (low + high) / 2
        thickness = grid.top_thickness * np.exp(growth * np.arange(layers))
        low, high = (growth, high) if thickness.sum() < depth else (low, growth)
    return thickness * (depth / thickness.sum())


def _boundary_layer_depth(case: ColumnCase, thickness: Array) -> float | None:
    depth = case.mixing.boundary_layer_depth
    # Two even layers in the boundary layer pass, whatever their round-off.
    if depth and case.release and thickness.size > 1 and thickness[0] > 0.51 * depth:
        assume(
            f"the top layer is {thickness[0]:.3g} m thick and the boundary layer {depth:g} m, so "
            "the depth of the oil is not resolved; set grid.top_thickness, or lessen grid.depth",
            warn=True,
        )
    if depth is not None or case.ocean is not None:
        return depth
    if case.grid.layer_count > 1 and case.mixing.diffusivity_file is None:
        assume(
            "the boundary layer fills the whole column; set mixing.boundary_layer_depth, "
            "or add an [ocean] table so that KPP finds it",
            warn=True,
        )
    return case.grid.total_depth


def _water(ocean: OceanTable, thickness: Array, forcing: ColumnForcing) -> Array:
    depths = np.cumsum(thickness) - thickness / 2
    place = (depths, forcing.start, ocean.latitude, ocean.longitude)
    return np.array(
        [
            profile_values(ocean.temperature, "temperature", *place),
            profile_values(ocean.salinity, "salinity", *place),
            _current(ocean.u, depths),
            _current(ocean.v, depths),
        ]
    )


def _current(given: Current, depths: Array) -> Array:
    if isinstance(given, float):
        return np.full(depths.size, given)
    return np.interp(depths, given.depth, given.value)


def _ocean(ocean: OceanTable, water: WaterTable, model: Model) -> Ocean:
    real = seawater.teos10_buoyancy(water.density)
    if ocean.thermal_expansion is None:
        equation = real
    else:
        contraction = ocean.haline_contraction
        equation = seawater.linear_buoyancy(
            ocean.thermal_expansion, HALINE_CONTRACTION if contraction is None else contraction
        )
    coriolis = ocean.coriolis
    if coriolis is None:
        coriolis = 2 * EARTH_ROTATION * math.sin(math.radians(ocean.latitude or 0.0))
    # A linear equation of state has no absolute density, so droplets always take TEOS-10's.
    own = water.from_ocean + ("temperature",) * model.weathering.enabled
    constants = (coriolis, ocean.heat_capacity, ocean.roughness_length, ocean.fixed)
    return Ocean(*constants, equation, own, real)


def _patterns(case: ColumnCase, spill: Spill, model: Model, thickness: Array) -> Array:
    """Concentration (source, layer, class) per unit of released oil, m-1."""
    if (size := max(len(spill.sources), 10) * thickness.size * model.class_count) > MOST_PATTERNS:
        raise InputError(
            f"layers times classes times releases (counted as 10 or more) is {size:,}, and the "
            f"limit is {MOST_PATTERNS:,}; use fewer layers, bins or releases"
        )
    patterns = np.empty((len(spill.sources), thickness.size, model.class_count))
    for pattern, source in zip(patterns, spill.sources, strict=True):
        index, release = source.index, source.release
        reach, depth = release.depth + (release.thickness or 0.0), case.grid.total_depth
        if reach > depth * (1 + 1e-9):
            raise InputError(
                f"release.{index} reaches a depth of {reach:g} m, below the bed at {depth:g} m"
            )
        pattern[:] = np.outer(layer_shares(release, thickness) / thickness, source.shares)
    if model.aggregates.enabled and model.aggregates.model == "penaloza":
        _warn_of_heavy_droplets(model, patterns, any(source.film for source in spill.sources))
    return patterns


def _warn_of_heavy_droplets(model: Model, patterns: Array, has_slick: bool) -> None:
    heaviest = model.masses[model.classes.aggregate_oil][-1]
    heavy = (model.masses > heaviest) & (model.diameters <= model.aggregates.largest_droplet)
    largest_released = model.diameters[patterns.any(axis=(0, 1)) | has_slick].max(initial=0.0)
    if (model.diameters[heavy] <= largest_released).any():  # breakup fills the bins below it
        equal = (6 * heaviest / (math.pi * model.oil.density)) ** (1 / 3)
        assume(
            "some released droplets outweigh the largest aggregate class, so that even a trace of "
            "sediment sinks most of them; take the trapped oil as an upper bound, and set "
            f'aggregates.largest_droplet = "{math.floor(equal * 1e6)} um" for a lower one, or '
            'aggregates.model = "ballast", in which oil needs mineral to sink',
            warn=True,
        )


def _add_sediment(sediment: SedimentTable, model: Model, concentration: Array) -> Array:
    """Fill in the suspended sediment, and return the bed's inventory of every class."""
    if not model.aggregates.enabled:
        return np.empty(0)
    classes = model.classes.sediment
    count = classes.stop - classes.start
    for key in ("suspended", "bed"):
        if (given := len(getattr(sediment, key))) not in (1, count):
            raise InputError(
                f"sediment.{key} has {given} values; allowed: 1, or {count} (one for each class)"
            )
    concentration[:, classes] = sediment.suspended
    bed = np.zeros(model.class_count)
    bed[classes] = sediment.bed
    return np.empty(0) if sediment.closed_bottom else bed
