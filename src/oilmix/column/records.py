"""Between the core's snapshots and the variables of the output.

A record holds the whole state, so that a run can resume from it.
"""

from dataclasses import asdict

import numpy as np

from oilmix.io.output import Values
from oilmix.physics import Model, delvigne_sweeney_entrainment
from oilmix.physics.core import Array
from oilmix.physics.timeline import MIXING_FIELDS, SCALAR_FIELDS, WATER_FIELDS, Snapshots, State
from oilmix.scenario import diagnostics
from oilmix.scenario.forcing import ForcingSeries
from oilmix.scenario.setup import Setup

_FORCING = ("wind_speed", "u_star", "wave_height", "stokes_surface", "stokes_decay_depth")
_INPUTS = SCALAR_FIELDS[-4:]
# The variable of each kind of class, in the order of Model.classes; no droplets reach the bed.
_SUSPENDED = ("oil_concentration", "sediment_concentration", "aggregate_mineral", "aggregate_oil")
_ON_BED = ("bed_sediment", "bed_aggregate_mineral", "bed_aggregate_oil")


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
        for name, value in asdict(model.oil).items():
            values[f"droplet_{name}"] = np.array(value)
        values["delvigne_sweeney_entrainment"] = delvigne_sweeney_entrainment(
            values["diameter"], model.bin_widths, setup.case.diagnostics.breaking_energy, model.oil
        )
    if model.aggregates.enabled:
        values["sediment_diameter"] = model.diameters[model.classes.sediment]
        values["aggregate_diameter"] = model.diameters[model.classes.aggregate_oil]
        values["aggregate_mass"] = model.masses[model.classes.aggregate_oil]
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
    for name in ("oil_in_droplets", "oil_in_aggregates", "oil_on_bed"):
        values[name] = np.zeros(times.size)
    if setup.state.concentration.size:
        model, thickness = setup.column.model, setup.column.thickness
        values |= _droplet_values(setup, snapshots.concentration[..., model.classes.droplets])
        before = earlier or {name: series[:1] for name, series in values.items()}
        change = np.diff(values["entrained_mass"], axis=0, prepend=before["entrained_mass"][-1:])
        interval = np.diff(times, prepend=before["time"][-1:])
        values["entrainment_rate"] = change / np.where(interval > 0, interval, 1.0)[:, None]
        if model.aggregates.enabled:
            values |= _particle_values(model, thickness, snapshots)
    return values


def _droplet_values(setup: Setup, oil: Array) -> Values:
    model, thickness = setup.column.model, setup.column.thickness
    diameters = model.diameters[model.classes.droplets]
    by_size = diagnostics.mass_below(oil, thickness)
    depths = diagnostics.oil_depths(oil.sum(axis=-1), thickness)
    entrainment_depth = setup.case.diagnostics.entrainment_depth or thickness[0]
    return {
        "oil_concentration": oil,
        "oil_in_droplets": by_size.sum(axis=-1),
        "d50": diagnostics.median_diameter(oil, diameters),
        "column_d50": diagnostics.median_diameter(by_size, diameters),
        "intrusion_depth": diagnostics.intrusion_depth(oil, thickness),
        "entrained_mass": diagnostics.mass_below(oil, thickness, entrainment_depth),
        "centre_of_mass_depth": depths.centre_of_mass,
        "vertical_spread": depths.spread,
        "effective_depth": depths.effective,
    }


def _particle_values(model: Model, thickness: Array, snapshots: Snapshots) -> Values:
    classes = model.classes
    suspended = diagnostics.mass_below(snapshots.concentration, thickness)
    bed = snapshots.bed if snapshots.bed.size else np.zeros_like(suspended)
    values = {}
    for in_water, on_bed, kind in zip(_SUSPENDED[1:], _ON_BED, classes[1:], strict=True):
        values[in_water], values[on_bed] = snapshots.concentration[..., kind], bed[:, kind]
    mineral = slice(classes.sediment.start, classes.aggregate_mineral.stop)
    return values | {
        "oil_in_aggregates": suspended[:, classes.aggregate_oil].sum(axis=-1),
        "oil_on_bed": bed[:, classes.aggregate_oil].sum(axis=-1),
        "sediment_in_water": suspended[:, mineral].sum(axis=-1),
        "sediment_on_bed": bed[:, mineral].sum(axis=-1),
    }


def restore(state: State, model: Model, records: Values) -> None:
    """Put the last of the records into the state."""
    for name, kind in zip(_SUSPENDED, model.classes, strict=True):
        if name in records:
            state.concentration[:, kind] = records[name][-1]
    if state.bed.size:
        for name, kind in zip(_ON_BED, model.classes[1:], strict=True):
            state.bed[kind] = records[name][-1]
    if state.water.size:
        state.water[:] = [records[name][-1] for name in WATER_FIELDS]
        state.inputs[:] = [records[name][-1] for name in _INPUTS]
