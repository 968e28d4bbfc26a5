"""What a column takes over from resolved Langmuir cells."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from oilmix.errors import InputError
from oilmix.physics import Model
from oilmix.physics.core import Array


def cell_diffusivity(path: Path, model: Model, interfaces: Array) -> Array:
    """A supercell's effective diffusivity (interface, class), m2 s-1.

    Sediment and aggregates take that of the cell's smallest droplets, which follow the water.
    """
    from oilmix.io.output import open_output

    with open_output(path) as cell:
        if "effective_diffusivity" not in cell:
            raise InputError(f"mixing.diffusivity_file: {path} is not the output of a supercell")
        table = cell["effective_diffusivity"].transpose("diameter", "depth").values
        depths, sizes = cell["depth"].values, cell["diameter"].values
        bed = float(cell["depth_edge"][-1])
    if abs(interfaces[-1] / bed - 1) > 0.01:
        raise InputError(
            f"mixing.diffusivity_file: the cell is {bed:g} m deep and the column "
            f"{interfaces[-1]:g} m; they must agree"
        )
    by_size = np.array([np.interp(interfaces, depths, profile) for profile in table])
    diameters = np.full(model.class_count, sizes[0])
    diameters[model.classes.droplets] = model.diameters[model.classes.droplets]
    return np.array([np.interp(np.log(diameters), np.log(sizes), row) for row in by_size.T])


def with_lake_sinking(model: Model, spacing_ratio: float, wind_speed: float) -> Model:
    """The model with every sinking speed replaced by its effective value in lake cells."""
    from oilmix.cells import effective_sinking_ratio

    if wind_speed <= 0:
        raise InputError("lake: there is no wind at the start to drive cells; set lake.wind_speed")
    speeds = model.rise_speeds.copy()
    for speed in set(speeds[speeds < 0]):
        ratio = effective_sinking_ratio(spacing_ratio, -speed / wind_speed)
        speeds[model.rise_speeds == speed] *= ratio
    droplets = replace(model.droplets, rise_speeds=tuple(speeds[model.classes.droplets]))
    aggregates = model.aggregates
    if aggregates.enabled:
        aggregates = replace(
            aggregates,
            sediment_settling_speeds=tuple(-speeds[model.classes.sediment]),
            settling_speeds=tuple(-speeds[model.classes.aggregate_oil]),
        )
    return Model(model.oil, model.water, model.kpp, droplets, model.breakup, aggregates)
