"""Processor time of the resolved cells on one thread.

    python benchmarks/supercell.py [CELLS ...]

CELLS are the grids on which to solve the flow; the default is 32 64 128.
"""

import argparse
import time
from pathlib import Path
from tempfile import TemporaryDirectory

import numba

from oilmix.case.load import load_case
from oilmix.cells import effective_sinking_ratio
from oilmix.cells.aggregates_run import run_aggregates
from oilmix.cells.droplets_run import run_droplets
from oilmix.cells.lake_run import run_lake_cell
from oilmix.cells.supercell import solve_flow
from oilmix.cells.supercell_run import run_supercell


def timed(label, function, *arguments):
    start = time.process_time()
    result = function(*arguments)
    print(f"{label:<52}{time.process_time() - start:8.2f} s", flush=True)
    return result


def warm_up():
    small = {"grid.layers": 8, "grid.columns": 8, "time.duration": 1}
    run_aggregates(load_case("supercell-opa", small))
    for walk in ("well-mixed", "eddy-interaction"):
        run_droplets(load_case("supercell-droplets", {**small, "droplets.walk": walk}))


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("cells", nargs="*", type=int, default=[32, 64, 128])
    grids = parser.parse_args().cells
    numba.set_num_threads(1)
    timed("Warm-up, with any compilation", warm_up)
    timed("effective_sinking_ratio", effective_sinking_ratio, 2.5, 1e-3)
    timed("lake-cell", run_lake_cell, load_case("lake-cell"))
    flows = {}
    for cells in sorted({64, *grids}):
        case = load_case("supercell", {"grid.layers": cells, "grid.columns": cells})
        flows[cells] = timed(f"Flow, {cells} x {cells}", solve_flow, case)
    with TemporaryDirectory() as folder:
        saved = {"flow.file": Path(folder, "flow.nc")}
        flows[64].dataset().to_netcdf(saved["flow.file"])
        timed("supercell, saved flow", run_supercell, load_case("supercell", saved))
        for walk in ("well-mixed", "eddy-interaction"):
            case = load_case("supercell-droplets", {**saved, "droplets.walk": walk})
            timed(f"supercell-droplets, saved flow, {walk}", run_droplets, case)
        timed("supercell-opa, saved flow", run_aggregates, load_case("supercell-opa", saved))


if __name__ == "__main__":
    main()
