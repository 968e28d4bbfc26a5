"""Time and peak memory of the whole step at ten times the usual size in each direction.

OMP_NUM_THREADS=1 python benchmarks/scaling.py
"""

import multiprocessing
import resource
import time

from columns import step_time

USUAL = {"columns": 1024, "layers": 41, "bins": 32, "steps": 10}


def measure(sizes: dict[str, int]) -> tuple[float, float]:
    """Seconds for all the steps of all the columns, and the peak memory in MB (on Linux)."""
    seconds = step_time(time.process_time, **sizes) * sizes["columns"] * sizes["steps"]
    return seconds, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024


if __name__ == "__main__":
    runs = {"usual": USUAL} | {f"10 x {key}": USUAL | {key: 10 * USUAL[key]} for key in USUAL}
    with multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1) as pool:
        results = pool.map(measure, runs.values(), chunksize=1)
    for name, (seconds, memory) in zip(runs, results, strict=True):
        print(f"{name:14}{seconds:7.2f} s {seconds / results[0][0]:6.1f} times {memory:6.0f} MB")
