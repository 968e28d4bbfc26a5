"""Processor time of the large-eddy simulation, with four sizes of droplet.

    python benchmarks/les.py [--peer ../shared/reference/les.py] [--threads N] [CELLS ...]

CELLS are the numbers of cells across McWilliams's Langmuir case; the default is 24 48 96. A peer is
a script that runs the same case, and the two take turns. Each figure is the best of three.
"""

import argparse
import json
import os
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from oilmix.case.load import load_case
from oilmix.les.driver import Run
from oilmix.les.setup import set_up
from oilmix.progress import silent

U_STAR, CORIOLIS = 0.0061, 1e-4
CASE = {
    "kind": "les",
    "grid": {"length": 150, "depth": 90, "top_thickness": 0.7, "thickness": 1.4, "fine_depth": 48},
    "ocean": {"mixed_layer_depth": 33},
    "forcing": {
        "u_star": U_STAR,
        "coriolis": CORIOLIS,
        "buoyancy_flux": -2.275e-9,
        "stokes_surface": U_STAR / 0.3**2,
        "stokes_decay_depth": 4.775,
    },
    "release": {
        "rise_speed": [share * U_STAR for share in (0.108, 0.432, 0.864, 1.728)],
        "mass": 1.0,
        "buoyant": False,
    },
}


def ours(cells, seconds, threads):
    """Nanoseconds a cell and step, and seconds a simulated hour; wall time if there are threads."""
    timing = {"duration": seconds, "spin_up": 0}
    run = Run(set_up(load_case(CASE, {"grid.cells": cells, "time": timing, "threads": threads})))
    run.simulation.advance_to(1e-3)  # compiles
    clock = time.process_time if threads == 1 else time.perf_counter
    start = clock()
    for _ in run.advance(silent):
        pass
    spent = clock() - start
    return 1e9 * spent / (run.simulation.steps * run.setup.cells), 3600 * spent / seconds


def peer(script, cells, seconds, folder):
    options = [f"n={cells}", "top=0.7", f"periods={seconds * CORIOLIS / (2 * np.pi)}"]
    environment = os.environ | {"NUMBA_CACHE_DIR": folder}
    command = [sys.executable, script.resolve(), "run", *options]
    subprocess.run(command, cwd=folder, env=environment, check=True, capture_output=True)
    found = json.loads(str(np.load(Path(folder, "runs", "run.npz"))["meta"]))
    return 1e3 * found["cost"], 3600 * found["cpu"] / seconds


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("cells", nargs="*", type=int, default=[24, 48, 96])
    parser.add_argument("--peer", type=Path)
    parser.add_argument("--threads", type=int, default=1)
    arguments = parser.parse_args()
    print(f"{'':8}{'cells':>6}{'ns a cell and step':>22}{'s a simulated hour':>22}")
    with TemporaryDirectory() as folder:
        for cells in arguments.cells:
            seconds = max(7200 * (24 / cells) ** 2, 600)
            times = {"oilmix": [], "peer": []}
            for _ in range(3):
                times["oilmix"].append(ours(cells, seconds, arguments.threads))
                if arguments.peer:
                    times["peer"].append(peer(arguments.peer, cells, seconds, folder))
            for name, found in times.items():
                if found:
                    cost, hour = np.min(found, axis=0)
                    print(f"{name:8}{cells:6}{cost:22.1f}{hour:22.2f}", flush=True)


if __name__ == "__main__":
    main()
