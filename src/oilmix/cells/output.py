"""Record times, coordinates and work limits that the runs in a cell share."""

import math
from typing import Any

import numpy as np
import xarray as xr

from oilmix.case.cells import CellTime
from oilmix.errors import InputError
from oilmix.scenario.plane import Array, centres

MOST_UPDATES = 5e11  # steps times cells


def variable(dimensions: str, values: Any, units: str, name: str, **more: Any) -> xr.Variable:
    """A described variable; ``dimensions`` are separated by spaces."""
    return xr.Variable(dimensions.split(), values, {"units": units, "long_name": name, **more})


def record_seconds(time: CellTime) -> Array:
    """The time of each record, from 0 to the end of the run."""
    intervals = max(math.ceil(time.duration / time.output_every - 1e-6), 1)
    return np.append(np.arange(intervals) * time.output_every, time.duration)


def elapsed(dataset: xr.Dataset) -> Array:
    """Seconds since the first record."""
    return (dataset["time"].values - dataset["time"].values[0]) / np.timedelta64(1, "s")


def coordinate(name: str, values: Any, units: str, long_name: str, **more: Any) -> xr.Variable:
    """A coordinate variable, which CF allows no fill value."""
    result = variable(name, np.asarray(values), units, long_name, **more)
    result.encoding["_FillValue"] = None
    return result


def plane_coordinates(depth: float, width: float, layers: int, columns: int) -> dict[str, Any]:
    """Cell centres and cell edges, m."""
    down = {"standard_name": "depth", "positive": "down"}
    across = {"standard_name": "projection_y_coordinate", "axis": "Y"}
    return {
        "depth": coordinate("depth", centres(depth, layers), "m", "depth", axis="Z", **down),
        "crosswind": coordinate(
            "crosswind", centres(width, columns), "m", "crosswind distance", **across
        ),
        "depth_edge": coordinate(
            "depth_edge", np.linspace(0, depth, layers + 1), "m", "depth of cell edges", **down
        ),
        "crosswind_edge": coordinate(
            "crosswind_edge",
            np.linspace(0, width, columns + 1),
            "m",
            "crosswind distance of cell edges",
            **across,
        ),
    }


def check_work(steps: float, values: int, cost: float = 1.0) -> None:
    """Refuse a run that would take hours. ``cost`` is that of one value, in cell updates."""
    if steps * values * cost > MOST_UPDATES:
        raise InputError(
            f"the run needs {steps:.2g} steps of {values:,} values, and the limit is "
            f"{MOST_UPDATES / cost:.1e} updates in all; shorten time.duration, or use fewer "
            "cells, classes or droplets"
        )
