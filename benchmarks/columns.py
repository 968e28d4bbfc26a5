"""CPU time per column of KPP and of the whole step, through the Python batch calls.

Run with OMP_NUM_THREADS=1. With --wall it gives wall time, for comparing thread counts.
"""

import sys
import time
from collections.abc import Callable

import numpy as np
from workload import TIME_STEP, best_time, mixed_columns, spill

import oilmix

COLUMNS = 4096


def kpp_call(layers: int, columns: int = COLUMNS, reuse: bool = True) -> Callable[[], object]:
    ocean, model = mixed_columns(columns, layers), oilmix.Model()
    out = model.mixing(ocean.thickness, ocean.forcing, **ocean.water) if reuse else None
    return lambda: model.mixing(ocean.thickness, ocean.forcing, **ocean.water, out=out)


def step_call(
    state: str, layers: int = 41, bins: int = 32, columns: int = COLUMNS
) -> Callable[[], object]:
    """The step of columns that hold "oil", "aggregates" too, "nothing" or a fresh "slick"."""
    ocean = mixed_columns(columns, layers)
    aggregates = oilmix.Aggregates(enabled=state == "aggregates")
    model = oilmix.Model(droplets=oilmix.Droplets(bins=bins), aggregates=aggregates)
    concentration = spill(model, ocean) * (state in ("oil", "aggregates"))
    bed = np.zeros((columns, model.class_count)) if aggregates.enabled else None

    def step() -> None:
        if state == "slick":
            concentration[:, 0, -1] = 1e3  # far more than the last call left
            concentration[:, 0, :-1] = 0
        model.step(concentration, ocean.thickness, TIME_STEP, ocean.forcing, **ocean.water, bed=bed)

    for _ in range(3):
        step()
    return step


CALLS: dict[str, Callable[[], Callable[[], object]]] = {
    "KPP, 41 levels": lambda: kpp_call(41),
    "KPP, 100 levels": lambda: kpp_call(100),
    "KPP, 41 levels, into new arrays": lambda: kpp_call(41, reuse=False),
    "Step, 32 bins, oil everywhere": lambda: step_call("oil"),
    "Step, with sediment and aggregates": lambda: step_call("aggregates"),
    "Step, a fresh slick": lambda: step_call("slick"),
    "Step, no oil": lambda: step_call("nothing"),
}

if __name__ == "__main__":
    clock = time.perf_counter if "--wall" in sys.argv else time.process_time
    for name, make in CALLS.items():
        print(f"{name:38}{1e6 * best_time(make(), clock) / COLUMNS:8.2f} us a column", flush=True)
