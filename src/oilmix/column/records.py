"""Between the core's snapshots and the variables of the output.

A record holds the whole state, so that a run can resume from it.
"""

from dataclasses import asdict
from typing import Any

import numpy as np

from oilmix.io.output import Values
from oilmix.physics import Forcing, Model, delvigne_sweeney_entrainment
from oilmix.physics.core import Array
from oilmix.physics.timeline import MIXING_FIELDS, SCALAR_FIELDS, WATER_FIELDS, Snapshots, State
from oilmix.scenario import budget, diagnostics, seawater
from oilmix.scenario.aggregate_axis import AggregateAxis
from oilmix.scenario.forcing import ForcingSeries
from oilmix.scenario.setup import Setup

_FORCING = ("wind_speed", "u_star", "wave_height", "stokes_surface", "stokes_decay_depth")
_INPUTS = SCALAR_FIELDS[-4:]
# The variables that hold the slick's fields, in their order.
_SLICK = ("slick_untreated", "slick_treated", "slick_cover")
_WEATHERED_SLICK = (*_SLICK, "slick_tracers", "oil_evaporated", "oil_degraded")
_SLICK_TRACERS = slice(3, 7)


def constant_values(setup: Setup) -> Values:
    """The variables that have no time axis."""
    model, thickness = setup.column.model, setup.column.thickness
    interfaces = np.append(0.0, np.cumsum(thickness))
    values = {"depth": interfaces[1:] - thickness / 2, "interface": interfaces}
    values["thickness"] = thickness
    if setup.state.concentration.size:
        values["diameter"] = model.diameters[model.classes.droplets]
        values["bin_width"] = model.bin_widths
        values["rise_speed"] = model.rise_speeds[model.classes.droplets]
        if setup.state.water.size:
            values["top_rise_speed"] = _first_speeds(setup)
        if setup.spill.area:
            values["area"] = np.array(setup.spill.area)
        if model.weathering.enabled:
            values["tracer"] = np.arange(1.0, 5.0)
        for name, value in asdict(model.oil).items():
            values[f"droplet_{name}"] = np.array(value)
        values["delvigne_sweeney_entrainment"] = delvigne_sweeney_entrainment(
            values["diameter"], model.bin_widths, setup.case.diagnostics.breaking_energy, model.oil
        )
    if model.aggregates.enabled:
        values["sediment_diameter"] = model.diameters[model.classes.sediment]
        axis = AggregateAxis(model)
        values["aggregate_diameter"] = axis.diameters
        values["aggregate_mass"] = model.masses[axis.places]
        if axis.is_ballast:
            values["aggregate_load"] = model.mineral_ratios[axis.places]
            values["aggregate_rise_speed"] = model.rise_speeds[axis.places]
    return values


def record_values(
    setup: Setup,
    snapshots: Snapshots,
    times: Array,
    forcing: ForcingSeries,
    released: Array,
    earlier: Values | None,
) -> Values:
    """The variables of some records; ``earlier`` ends with the record before them."""
    values = {"time": times} | {name: getattr(forcing, name) for name in _FORCING}
    values |= dict(zip(SCALAR_FIELDS, snapshots.scalars.T, strict=True))
    values |= dict(zip(MIXING_FIELDS, snapshots.mixing.swapaxes(0, 1), strict=True))
    if setup.state.water.size:
        values |= dict(zip(WATER_FIELDS, snapshots.water.swapaxes(0, 1), strict=True))
    else:
        values = {name: series for name, series in values.items() if name not in _INPUTS}
    values["oil_released"] = released
    values |= {name: np.zeros(times.size) for name in (*budget.FATES, "oil_sunk")}
    if setup.state.concentration.size:
        model, thickness = setup.column.model, setup.column.thickness
        values |= _droplet_values(setup, snapshots.concentration[..., model.classes.droplets])
        suspended = diagnostics.mass_below(snapshots.concentration, thickness)
        bed, slick = (held if held.size else None for held in (snapshots.bed, snapshots.slick))
        water = _own_water(setup, snapshots.water)
        values |= budget.fates(model, snapshots.concentration, thickness, bed, slick, water)
        if slick is not None:
            values |= _slick_values(setup, snapshots)
        before = earlier or {name: series[:1] for name, series in values.items()}
        change = np.diff(values["entrained_mass"], axis=0, prepend=before["entrained_mass"][-1:])
        interval = np.diff(times, prepend=before["time"][-1:])
        values["entrainment_rate"] = change / np.where(interval > 0, interval, 1.0)[:, None]
        if model.aggregates.enabled:
            values |= _particle_values(model, suspended, snapshots)
    return values


def _droplet_values(setup: Setup, oil: Array) -> Values:
    model, thickness = setup.column.model, setup.column.thickness
    diameters = model.diameters[model.classes.droplets]
    by_size = diagnostics.mass_below(oil, thickness)
    depths = diagnostics.oil_depths(oil.sum(axis=-1), thickness)
    median = setup.case.diagnostics.median
    entrainment_depth = setup.case.diagnostics.entrainment_depth or thickness[0]
    return {
        "oil_concentration": oil,
        "d50": diagnostics.median_diameter(oil, diameters, median),
        "column_d50": diagnostics.median_diameter(by_size, diameters, median),
        "intrusion_depth": diagnostics.intrusion_depth(oil, thickness),
        "entrained_mass": diagnostics.mass_below(oil, thickness, entrainment_depth),
        "centre_of_mass_depth": depths.centre_of_mass,
        "vertical_spread": depths.spread,
        "effective_depth": depths.effective,
    }


def _top_water(setup: Setup, water: Array) -> dict[str, Array]:
    return {name: held[..., 0] for name, held in _own_water(setup, water[..., :1]).items()}


def _own_water(setup: Setup, water: Array) -> dict[str, Array]:
    """What droplets take from the ocean's fields (..., field, layer)."""
    if not water.size:
        return {}
    column = setup.column
    return seawater.oil_water(
        column.ocean, column.model.water.density, water[..., 0, :], water[..., 1, :]
    )


def _first_speeds(setup: Setup) -> Array:
    model = setup.column.model
    water = {name: [value] for name, value in _top_water(setup, setup.state.water).items()}
    nothing, still = np.zeros((1, model.class_count)), Forcing(boundary_layer_depth=1.0)
    drift = model.drift(nothing, [1.0], still, slick=model.empty_slick(), **water)
    return drift.rise_speeds[0, model.classes.droplets]


def _slick_values(setup: Setup, snapshots: Snapshots) -> Values:
    model, slick = setup.column.model, snapshots.slick
    values = budget.slick_properties(model, slick, _top_water(setup, snapshots.water))
    values |= {"slick_untreated": slick[:, 0], "slick_treated": slick[:, 1]}
    if model.weathering.enabled:
        values["slick_tracers"] = slick[:, _SLICK_TRACERS]
        values["oil_tracers"] = snapshots.concentration[..., model.tracers]
        if snapshots.bed.size:
            values["bed_tracers"] = snapshots.bed[:, model.tracers]
    return values


def _particle_values(model: Model, suspended: Array, snapshots: Snapshots) -> Values:
    axis, water = AggregateAxis(model), snapshots.concentration
    bed = snapshots.bed if snapshots.bed.size else np.zeros_like(suspended)
    return {
        "sediment_concentration": water[..., model.classes.sediment],
        "bed_sediment": bed[:, model.classes.sediment],
        "aggregate_mineral": axis.mineral(water),
        "bed_aggregate_mineral": axis.mineral(bed),
        "aggregate_oil": axis.oil(water),
        "bed_aggregate_oil": axis.oil(bed),
        "sediment_in_water": (suspended * model.mineral_ratios).sum(axis=-1),
        "sediment_on_bed": (bed * model.mineral_ratios).sum(axis=-1),
    }


def _restore_particles(state: State, model: Model, records: Values) -> None:
    axis, classes = AggregateAxis(model), model.classes
    kinds: list[tuple[str, str, Any]] = [
        ("sediment_concentration", "bed_sediment", classes.sediment),
        ("aggregate_oil", "bed_aggregate_oil", axis.places),
    ]
    if not axis.is_ballast:
        kinds.append(("aggregate_mineral", "bed_aggregate_mineral", classes.aggregate_mineral))
    for in_water, on_bed, places in kinds:
        state.concentration[:, places] = records[in_water][-1]
        if state.bed.size:
            state.bed[places] = records[on_bed][-1]


def restore(state: State, model: Model, records: Values) -> None:
    """Put the last of the records into the state."""
    if "oil_concentration" in records:
        state.concentration[:, model.classes.droplets] = records["oil_concentration"][-1]
    if model.aggregates.enabled:
        _restore_particles(state, model, records)
    if state.slick.size:
        names = _WEATHERED_SLICK if model.weathering.enabled else _SLICK
        state.slick[:] = np.hstack([records[name][-1] for name in names])
    if "oil_tracers" in records:
        state.concentration[:, model.tracers] = records["oil_tracers"][-1]
    if "bed_tracers" in records:
        state.bed[model.tracers] = records["bed_tracers"][-1]
    if state.water.size:
        state.water[:] = [records[name][-1] for name in WATER_FIELDS]
        state.inputs[:] = [records[name][-1] for name in _INPUTS]
