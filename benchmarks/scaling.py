"""Time and peak memory of the whole step at ten times the usual size in each direction.

OMP_NUM_THREADS=1 python benchmarks/scaling.py
"""

import multiprocessing
import resource
import time

from columns import sea_time, step_time

TIMERS = {"sea": sea_time, "papers": step_time}
USUAL = {"columns": 1024, "layers": 41, "steps": 10}
BINS = {"sea": 8, "papers": 32}


def measure(physics: str, sizes: dict[str, int]) -> tuple[float, float]:
    """Seconds for all the steps of all the columns, and the peak memory in MB (on Linux)."""
    seconds = TIMERS[physics](time.process_time, **sizes) * sizes["columns"] * sizes["steps"]
    return seconds, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024


if __name__ == "__main__":
    for physics in TIMERS:
        usual = USUAL | {"bins": BINS[physics]}
        runs = {"usual": usual} | {f"10 x {key}": usual | {key: 10 * usual[key]} for key in usual}
        with multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1) as pool:
            results = pool.starmap(measure, [(physics, run) for run in runs.values()], chunksize=1)
        for name, (seconds, memory) in zip(runs, results, strict=True):
            growth = seconds / results[0][0]
            print(f"{physics:8}{name:14}{seconds:7.2f} s {growth:6.1f} times {memory:6.0f} MB")
