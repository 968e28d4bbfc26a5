"""Processor time per column of KPP and of the whole step, through the Python batch calls.

    OMP_NUM_THREADS=1 python benchmarks/columns.py [--wall] [WORD ...]

--wall gives wall time, for comparing thread counts. Words choose the rows that hold them.
"""

import dataclasses
import sys
import time
from collections.abc import Callable
from functools import partial

import numpy as np
from workload import TIME_STEP, best_time, mixed_columns, spill

import oilmix

Clock = Callable[[], float]
SIX_HOURS = 72  # steps
KPP_COLUMNS = 4096


def kpp_time(clock: Clock, layers: int, scheme: str = "yang2015", reuse: bool = True) -> float:
    """Seconds per column, into given arrays or else through the plain function."""
    ocean, config = mixed_columns(KPP_COLUMNS, layers), oilmix.KPP(scheme=scheme)
    if reuse:
        call = partial(oilmix.Model(kpp=config).mixing, ocean.thickness, ocean.forcing)
        call = partial(call, out=call(**ocean.water))
    else:
        names = ("u_star", "buoyancy_flux", "stokes_surface", "stokes_decay_depth")
        forcing = {name: getattr(ocean.forcing, name) for name in names}
        call = partial(oilmix.kpp, ocean.thickness, config=config, **forcing)
    return best_time(partial(call, **ocean.water), clock) / KPP_COLUMNS


def step_time(
    clock: Clock,
    state: str = "oil",
    steps: int = SIX_HOURS,
    sediment: float = 0.0,
    layers: int = 41,
    bins: int = 32,
    columns: int = 1024,
    model_name: str = "penaloza",
) -> float:
    """Seconds per column and step, from "oil" everywhere, a "slick" or "nothing"."""
    ocean = mixed_columns(columns, layers)
    aggregates = oilmix.Aggregates(enabled=sediment > 0, model=model_name)
    model = oilmix.Model(droplets=oilmix.Droplets(bins=bins), aggregates=aggregates)
    start = spill(model, ocean, sediment) * (state == "oil")
    if state == "slick":
        start[:, 0, -1] = 0.1
    concentration = np.empty_like(start)
    bed = np.zeros((columns, model.class_count)) if aggregates.enabled else None
    step = partial(model.step, concentration, ocean.thickness, TIME_STEP, ocean.forcing, bed=bed)
    prepare = partial(np.copyto, concentration, start)
    return best_time(partial(step, **ocean.water), clock, prepare, steps) / columns / steps


def sea_time(
    clock: Clock,
    sediment: float = 0.0,
    steps: int = SIX_HOURS,
    age: int = 0,
    layers: int = 41,
    bins: int = 8,
    columns: int = 1024,
    own_water: bool = False,
) -> float:
    """Seconds per column and step under "sea", from a slick of 0.1 mm that is ``age`` steps old."""
    ocean = mixed_columns(columns, layers)
    model = oilmix.Model(
        droplets=dataclasses.replace(oilmix.Model(physics="sea").droplets, bins=bins),
        aggregates=oilmix.Aggregates(enabled=sediment > 0),
        physics="sea",
    )
    concentration = np.zeros((columns, layers, model.class_count))
    concentration[..., model.classes.sediment] = sediment / 5
    state = {"slick": model.empty_slick(columns)}
    model.lay_slick(state["slick"], 1e-4)
    if sediment:
        state["bed"] = np.zeros((columns, model.class_count))
    water = ocean.water | (ocean.properties if own_water else {})
    step = partial(model.step, concentration, ocean.thickness, TIME_STEP, ocean.forcing, **water)
    for _ in range(age):
        step(**state)
    starts = [(array, array.copy()) for array in (concentration, *state.values())]

    def prepare() -> None:
        for array, start in starts:
            array[...] = start

    return best_time(partial(step, **state), clock, prepare, steps) / columns / steps


ballast_time = partial(step_time, columns=512, model_name="ballast")
ROWS: dict[str, Callable[[Clock], float]] = {
    "KPP, 41 levels": partial(kpp_time, layers=41),
    "KPP, 100 levels": partial(kpp_time, layers=100),
    "KPP, the plain function": partial(kpp_time, layers=41, reuse=False),
    "KPP, the scheme sea": partial(kpp_time, layers=41, scheme="sea"),
    "Step, no oil": partial(step_time, state="nothing", steps=4, columns=4096),
    "Step, oil everywhere": step_time,
    "Step, first of a slick": partial(step_time, state="slick", steps=1),
    "Step, 1 g/m3 of sediment": partial(step_time, sediment=1e-3, columns=512),
    "Step, 10 g/m3 of sediment": partial(step_time, sediment=1e-2, columns=512),
    "Ballast, 1 g/m3 of sediment": partial(ballast_time, sediment=1e-3),
    "Ballast, 10 g/m3 of sediment": partial(ballast_time, sediment=1e-2),
    "Sea, a slick": sea_time,
    "Sea, its first step": partial(sea_time, steps=1),
    "Sea, a day later": partial(sea_time, age=4 * SIX_HOURS, steps=12),
    "Sea, each layer's own water": partial(sea_time, own_water=True),
    "Sea, 10 g/m3 of sediment": partial(sea_time, sediment=1e-2, columns=512),
}

if __name__ == "__main__":
    clock = time.perf_counter if "--wall" in sys.argv else time.process_time
    words = [word for word in sys.argv[1:] if word != "--wall"]
    for name, measure in ROWS.items():
        if not words or any(word in name for word in words):
            print(f"{name:38}{1e6 * measure(clock):8.2f} us a column", flush=True)
