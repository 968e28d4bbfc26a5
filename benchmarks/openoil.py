"""One three-day weathering spill in oilmix's column and in OpenOil, each converged to 2 points.

    OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 python benchmarks/openoil.py [--wind 8] [--plot FILE]

Needs the `opendrift` extra. A code's error is the largest difference, over the fates and the
six-hourly records, from its own finest run. Each takes the first of its settings, cheapest first,
that meets 2 points. Times are CPU times without imports, and without a first run that warms caches.
"""

import argparse
import cProfile
import logging
import pstats
import time
from collections.abc import Callable
from datetime import datetime, timedelta
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray
from opendrift.models.openoil import OpenOil

import oilmix

HOURS, RECORD = 72, 6  # h
VOLUME, TEMPERATURE, MIXED_LAYER = 1000.0, 15.0, 30.0  # m3, deg C, m
OIL, OIL_RECORD = "Alaska North Slope", "EC00507"  # the same sample
FATES = ("Afloat", "In the water", "Evaporated", "Degraded")
TOLERANCE = 2.0  # points
Array = NDArray[np.float64]

# The finest setting, and then the others. Seconds a step, layers and bins:
COLUMNS = [(30, 80, 32), *((step, 12, 8) for step in (3600, 1800, 900, 450, 225, 120, 60))]
COLUMNS += [(120, 24, 12), (60, 40, 16)]
# Seconds a step, seconds a step of its mixing, and elements:
PARTICLES = [(600, 30, 4000), (3600, 60, 300), (3600, 60, 1000), (1800, 60, 1000)]
PARTICLES += [(1800, 30, 1000), (900, 30, 1000), (900, 30, 2000)]


def column(wind: float, step: float, layers: int, bins: int) -> tuple[Array, float]:
    """The budget (fate, record) in %, and the CPU time in s."""
    start = time.process_time()
    output = oilmix.run(
        {
            "physics": "sea",
            "time": {"duration": 3600 * HOURS, "step": step, "output_every": 3600 * RECORD},
            "grid": {"depth": 1.2 * MIXED_LAYER, "layers": layers},
            "mixing": {"boundary_layer_depth": MIXED_LAYER},
            "water": {"temperature": TEMPERATURE},
            "forcing": {"wind_speed": wind},
            "oil": {"name": OIL},
            "droplets": {"bins": bins},
            "release": [{"volume": VOLUME}],
        }
    )
    seconds = time.process_time() - start
    slick = output.isel(time=-1)
    if (step, layers, bins) == COLUMNS[0]:
        print(
            f"  at the end: slick {float(slick.slick_viscosity):.3g} Pa s,"
            f" water {float(slick.slick_water_fraction):.2f}"
        )
    names = ("in_slick", "in_droplets", "evaporated", "degraded")
    return np.array([100 * output[f"oil_{name}"] / output.oil_released for name in names]), seconds


def openoil(wind: float, step: float, mixing_step: float, elements: int) -> tuple[Array, float]:
    """The same, with OpenOil's own defaults. Only its `run` is timed, and it has no coast."""
    model = OpenOil(loglevel=logging.ERROR)
    environment = {
        "x_wind": wind,
        "y_wind": 0,
        "x_sea_water_velocity": 0,
        "y_sea_water_velocity": 0,
        "sea_water_temperature": TEMPERATURE,
        "sea_water_salinity": 35,
        "ocean_mixed_layer_thickness": MIXED_LAYER,
        "land_binary_mask": 0,
    }
    settings = {f"environment:constant:{name}": value for name, value in environment.items()}
    settings |= {"general:use_auto_landmask": False, "vertical_mixing:timestep": mixing_step}
    settings |= {"drift:wind_uncertainty": 0, "drift:current_uncertainty": 0}
    for name, value in settings.items():
        model.set_config(name, value)
    model.set_oiltype_by_id(OIL_RECORD)
    model.seed_elements(0, 0, time=datetime(2020, 1, 1), number=elements, m3_per_hour=VOLUME)
    start = time.process_time()
    model.run(duration=timedelta(hours=HOURS), time_step=step, time_step_output=3600 * RECORD)
    seconds = time.process_time() - start
    result = model.result
    oil, afloat = result.mass_oil, result.z == 0
    lost = result.mass_evaporated, result.mass_biodegraded
    fates = oil * afloat, oil * ~afloat + result.mass_dispersed, *lost
    masses = np.array([mass.sum("trajectory") for mass in fates], dtype=float)
    removed = 100 * float(result.mass_dispersed[:, -1].sum()) / masses[:, -1].sum()
    slick = result.where(afloat).isel(time=-1)
    print(
        f"  at the end: removed as dispersed {removed:.1f} %;"
        f" slick {float((slick.viscosity * slick.density).mean()):.3g} Pa s,"
        f" water {float(slick.water_fraction.mean()):.2f}"
    )
    return 100 * masses / masses.sum(axis=0), seconds


def converge(
    run: Callable[..., tuple[Array, float]], settings: list[Any]
) -> tuple[Array, Any, float]:
    """The finest budget, and the cheapest setting that agrees with it, and its time."""
    finest, seconds = run(*settings[0])
    print(f"{settings[0]}: the finest, {seconds:.3f} s")
    for setting in settings[1:]:
        budget, seconds = run(*setting)
        error = abs(budget - finest).max()
        print(f"{setting}: {error:.1f} points off, {seconds:.3f} s", flush=True)
        if error <= TOLERANCE:
            return finest, setting, seconds
    raise SystemExit("no setting is within 2 points of the finest")


def show_where_time_goes(run: Callable[[], Any]) -> None:
    profile = cProfile.Profile(time.process_time)
    profile.runcall(run)
    times = pstats.Stats(profile).get_stats_profile().func_profiles
    print("oilmix's time under a profiler, by the functions that take most themselves:")
    for name, each in sorted(times.items(), key=lambda item: -item[1].tottime)[:4]:
        print(f"  {name}: {1e3 * each.tottime:.0f} ms")


def draw(budgets: dict[str, Array], path: str) -> None:
    import matplotlib.pyplot as plt

    figure, panels = plt.subplots(1, 2, figsize=(9, 3.2), sharey=True, layout="constrained")
    hours, colours = np.arange(0, HOURS + 1, RECORD), ("#3b2a1a", "#2b7bba", "#c9c9c9", "#6aa84f")
    for panel, (name, budget) in zip(panels, budgets.items(), strict=True):
        areas = panel.stackplot(hours, budget, colors=colours)
        panel.set(title=name, xlabel="Hours", xlim=(0, HOURS), ylim=(0, 100), xticks=hours[::2])
    panels[0].set_ylabel("Share of the oil, %")
    figure.legend(areas, FATES, loc="outside right upper", reverse=True, frameon=False)
    figure.savefig(path, dpi=100)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--wind", type=float, default=8.0, help="m/s")
    parser.add_argument("--plot", help="a file for the figure of both budgets")
    options = parser.parse_args()
    ours, theirs = partial(column, options.wind), partial(openoil, options.wind)
    budgets = {}
    print("oilmix (step, layers, bins)")
    budgets["oilmix"], setting, _ = converge(ours, COLUMNS)
    our_time = min(ours(*setting)[1] for _ in range(5))
    show_where_time_goes(partial(ours, *setting))
    print("OpenOil (step, mixing step, elements)")
    budgets["OpenOil"], _, their_time = converge(theirs, PARTICLES)
    print(f"oilmix {our_time:.3f} s, OpenOil {their_time:.2f} s: {their_time / our_time:.0f} times")
    for name, budget in budgets.items():
        for fate, shares in zip(FATES, budget, strict=True):
            cells = (f"{shares[hour // RECORD]:5.1f} % at {hour} h" for hour in (6, 24, HOURS))
            print(f"{name:8}{fate:14}", *cells, sep="  ")
    if options.plot:
        draw(budgets, options.plot)


if __name__ == "__main__":
    main()
