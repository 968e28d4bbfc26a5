"""Processor time per column of KPP and of the whole step, through the Python batch calls.

    OMP_NUM_THREADS=1 python benchmarks/columns.py [--wall] [WORD ...]

--wall gives wall time, for comparing thread counts. Words choose the rows that hold them.
"""

import sys
import time
from collections.abc import Callable
from functools import partial

import numpy as np
from workload import TIME_STEP, best_time, mixed_columns, spill

import oilmix

Clock = Callable[[], float]
SIX_HOURS = 72  # steps


def kpp_time(clock: Clock, layers: int, columns: int = 4096, reuse: bool = True) -> float:
    """Seconds per column."""
    ocean, model = mixed_columns(columns, layers), oilmix.Model()
    call = partial(model.mixing, ocean.thickness, ocean.forcing, **ocean.water)
    return best_time(partial(call, out=call() if reuse else None), clock) / columns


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

    def run() -> None:
        for _ in range(steps):
            step(**ocean.water)

    return best_time(run, clock, partial(np.copyto, concentration, start)) / columns / steps


def sea_time(clock: Clock, sediment: float = 0.0, columns: int = 256) -> float:
    """Seconds per column and step in a slick's first six hours, with the physics for the sea."""
    ocean = mixed_columns(columns, 41)
    model = oilmix.Model(aggregates=oilmix.Aggregates(enabled=sediment > 0), physics="sea")
    concentration = np.empty((columns, 41, model.class_count))
    bed, slick = np.empty((columns, model.class_count)), model.empty_slick(columns)

    def start() -> None:
        concentration[...] = bed[...] = slick[...] = 0
        concentration[..., model.classes.sediment] = sediment / 5
        model.lay_slick(slick, 1e-4)

    def run() -> None:
        state = {"bed": bed if sediment else None, "slick": slick, **ocean.water}
        for _ in range(SIX_HOURS):
            model.step(concentration, ocean.thickness, TIME_STEP, ocean.forcing, **state)

    return best_time(run, clock, start) / columns / SIX_HOURS


ballast_time = partial(step_time, columns=512, model_name="ballast")
ROWS: dict[str, Callable[[Clock], float]] = {
    "KPP, 41 levels": partial(kpp_time, layers=41),
    "KPP, 100 levels": partial(kpp_time, layers=100),
    "KPP, 41 levels, into new arrays": partial(kpp_time, layers=41, reuse=False),
    "Step, no oil": partial(step_time, state="nothing", steps=4, columns=4096),
    "Step, oil everywhere": step_time,
    "Step, first of a slick": partial(step_time, state="slick", steps=1),
    "Step, 1 g/m3 of sediment": partial(step_time, sediment=1e-3, columns=512),
    "Step, 10 g/m3 of sediment": partial(step_time, sediment=1e-2, columns=512),
    "Ballast, 1 g/m3 of sediment": partial(ballast_time, sediment=1e-3),
    "Ballast, 10 g/m3 of sediment": partial(ballast_time, sediment=1e-2),
    "Sea, a slick": sea_time,
    "Sea, a slick and 10 g/m3 of sediment": partial(sea_time, sediment=1e-2),
}

if __name__ == "__main__":
    clock = time.perf_counter if "--wall" in sys.argv else time.process_time
    words = [word for word in sys.argv[1:] if word != "--wall"]
    for name, measure in ROWS.items():
        if not words or any(word in name for word in words):
            print(f"{name:38}{1e6 * measure(clock):8.2f} us a column", flush=True)
