"""What a column takes over from resolved Langmuir cells."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from oilmix.errors import InputError, assume
from oilmix.physics import Model
from oilmix.physics.core import Array

WEAKEST_WIND = 3.0  # m s-1; Buranathanitt (1979), eq. 4.10


def cell_diffusivity(path: Path, model: Model, interfaces: Array) -> Array:
    """A supercell's effective diffusivity (interface, class), m2 s-1."""
    from oilmix.scenario.cell_mixing import class_diffusivity

    try:
        depths, speeds, table, bed = _read_table(path)
    except InputError as error:
        raise InputError(f"mixing.diffusivity_file: {error}") from None
    if not abs(interfaces[-1] - bed) <= 0.01 * bed:
        raise InputError(
            f"mixing.diffusivity_file: the cell is {bed:g} m deep and the column "
            f"{interfaces[-1]:g} m; they must agree"
        )
    return class_diffusivity(model, np.diff(interfaces), depths, speeds, table)


def _read_table(path: Path) -> tuple[Array, Array, Array, float]:
    """Depths, rise speeds, the diffusivity (depth, size) and the depth of the bed."""
    from oilmix.io.output import open_output

    needed = {
        "depth": ("depth",),
        "rise_speed": ("diameter",),
        "effective_diffusivity": ("depth", "diameter"),
        "depth_edge": ("depth_edge",),
    }
    with open_output(path) as cell:
        for name, dimensions in needed.items():
            if name not in cell or cell[name].dims != dimensions or not cell[name].size:
                raise InputError(f"{path} is not the output of a supercell case")
        depths, speeds, table, edges = (np.asarray(cell[name], float) for name in needed)
    ordered = (np.diff(depths) > 0).all() and (np.diff(np.abs(speeds)) >= 0).all()
    if not (ordered and np.isfinite(table).all() and (table > 0).all()):
        raise InputError(
            f"{path} needs a positive effective_diffusivity at increasing depths and sizes"
        )
    return depths, speeds, table, float(edges[-1])


def with_lake_sinking(model: Model, spacing_ratio: float, wind_speed: float) -> Model:
    """The model with every sinking speed replaced by its effective value in lake cells."""
    from oilmix.scenario.lake_cell import effective_sinking_ratio

    if wind_speed <= 0:
        raise InputError("lake: there is no wind at the start to drive cells; set lake.wind_speed")
    if wind_speed < WEAKEST_WIND:
        message = (
            f"lake: cells need a wind of {WEAKEST_WIND:g} m/s and it is {wind_speed:.2g} m/s, so "
            "the settling speeds stay as they are; set lake.wind_speed if the wind rises later"
        )
        assume(message, warn=True)
        return model
    speeds = model.rise_speeds.copy()
    for speed in set(speeds[speeds < 0]):
        ratio = effective_sinking_ratio(spacing_ratio, -speed / wind_speed)
        speeds[model.rise_speeds == speed] *= ratio
    droplets, aggregates = model.droplets, model.aggregates
    if (speeds[model.classes.droplets] < 0).any():
        droplets = replace(droplets, rise_speeds=tuple(speeds[model.classes.droplets]))
    if aggregates.enabled:
        flocs = tuple(-speeds[model.classes.sediment])
        aggregates = replace(aggregates, sediment_settling_speeds=flocs)
    if aggregates.enabled and aggregates.model == "ballast":
        message = "lake: the cells slow the sediment, but ballasted oil sinks as in still water"
        assume(message, warn=True)
    elif aggregates.enabled:
        sinking = tuple(-speeds[model.classes.aggregate_oil])
        aggregates = replace(aggregates, settling_speeds=sinking)
    groups = (model.oil, model.water, model.kpp, droplets, model.breakup, aggregates)
    return Model(*groups, model.stepping, model.slick, model.weathering, model.physics)
