"""Two blowouts of Yang et al. (2015) as large-eddy simulations, beside the steady plume.

The box is the paper's, with cells of 12.5 m for its 10 m and fewer layers. Each takes minutes.
"""

from pathlib import Path
from typing import Any

import xarray as xr

from oilmix.plot.les import les_figure
from oilmix.runner import run
from oilmix.validation.comparison import Comparison
from oilmix.validation.les_flow import YANG_FORCING
from oilmix.validation.plume import DIRECTIONS, TOLERANCE

# Diameter in um: hours before the means begin, and in all. The small droplets need a day to rise.
HOURS = {500: (7, 16), 88: (32, 50)}
SOURCE_X = {500: 250.0, 88: 500.0}  # m; the broad plume must stay clear of the upwind side


def blowout_case(diameter: int) -> dict[str, Any]:
    """Case L2D1 for 500 um, and L2D6 for 88 um."""
    spin_up, duration = HOURS[diameter]
    source = {"depth": 150, "x": SOURCE_X[diameter]}
    return {
        "kind": "les",
        "title": f"A blowout of {diameter} µm droplets (Yang et al. 2015, waves L2)",
        "time": {"duration": f"{duration} h", "spin_up": f"{spin_up} h", "output_every": "1 h"},
        "grid": {"length": 1000, "cells": 80, "depth": 300, "top_thickness": 2, "fine_depth": 150},
        "water": {"density": 1031.0, "viscosity": 1.08e-3},
        "ocean": {"mixed_layer_depth": 100},
        "forcing": YANG_FORCING | {"wavelength": 60},
        "oil": {"density": 859.9, "viscosity": 0.01, "tension": 0.02},
        "release": {"diameter": f"{diameter} um", "drag": "stokes", "rate": 1.0} | source,
    }


def compare(figures: Path | None, data: Path | None) -> list[Comparison]:
    runs = {diameter: run(blowout_case(diameter)) for diameter in HOURS}
    if figures is not None:
        for diameter, output in runs.items():
            les_figure(output).savefig(figures / f"les-blowout-{diameter}.png", dpi=130)
    return rows(runs)


def rows(runs: dict[int, xr.Dataset]) -> list[Comparison]:
    found = []
    for diameter, output in runs.items():
        angles = {"LES": output["plume_direction"].item()}
        for scheme in ("yang2015", "sea"):
            steady = run("blowout", {"release.diameter": f"{diameter} um", "mixing.scheme": scheme})
            angles[f"steady plume with {scheme}"] = steady["plume_direction"].item()
        for model, angle in angles.items():
            quantity, published = f"Plume direction, {diameter} um, {model}", DIRECTIONS[diameter]
            found.append(
                Comparison("Yang 2015, fig. 10", quantity, published, angle, TOLERANCE, "degree")
            )
    return found
