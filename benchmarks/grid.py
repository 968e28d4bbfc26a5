"""Time and peak memory of gridded runs, from NetCDF files to a NetCDF file.

    python benchmarks/grid.py [--columns 100000 1000000] [--runs maps maps-dask spill]

The ocean is a made-up front with 30 z-levels and no land; the wind is on a grid of its own. Each
run has a fresh process and one thread, and its figures include starting Python. A million columns
need 1 GB in the temporary folder.
"""

import argparse
import math
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

LEVELS = 30
SETTINGS = {"regridding.engine": "scipy"}
SPILL = {
    "time": {"duration": "20 min", "step": "10 min", "output_every": "20 min"},
    "droplets.bins": 20,
    "release": {"slick_thickness": "0.1 mm"},
}
RUNS = {
    "maps": "2 maps",
    "maps-dask": "2 maps, Dask",
    "spill": "spill, 2 steps",
    "spill-dask": "spill, 2 steps, Dask",
}


def write_inputs(folder: Path, columns: int) -> None:
    import numpy as np
    import xarray as xr

    def axis(name: str, values: np.ndarray) -> xr.DataArray:
        return xr.DataArray(values, {name: values}, name)

    rows = next(n for n in range(math.isqrt(columns), 0, -1) if columns % n == 0)
    depth = axis("depth", np.geomspace(0.5, 300, LEVELS, dtype="f4"))
    north = axis("latitude", np.linspace(40, 60, rows, dtype="f4"))
    east = axis("longitude", np.linspace(-40, -10, columns // rows, dtype="f4"))
    below = (depth - 40 - 25 * np.tanh(north - 50 + np.sin(east))).clip(0)
    fields = {"thetao": 14 - 0.02 * below, "so": 35 + 1e-3 * below}
    fields |= {"uo": 0.2 * np.exp(-below / 50), "vo": 0 * below}
    xr.Dataset(fields).to_netcdf(folder / "ocean.nc")

    hours = axis("time", np.array(["2020-01-01T00", "2020-01-01T01"], "datetime64[ns]"))
    north = axis("latitude", np.arange(65, 35, -0.25))
    east = axis("longitude", np.arange(300, 360, 0.25))
    speed = hours.dt.hour + 10 + 4 * np.sin(north / 3) * np.cos(east / 5)
    wind = xr.Dataset({"u10": 0.8 * speed, "v10": 0.6 * speed})
    wind.drop_attrs().to_netcdf(folder / "wind.nc")


def run(folder: Path, name: str) -> None:
    import oilmix

    settings = SETTINGS | (SPILL if name.startswith("spill") else {})
    ocean, wind, output = (folder / f"{stem}.nc" for stem in ("ocean", "wind", "out"))
    if not name.endswith("dask"):
        case = {"kind": "grid", "ocean": {"file": ocean}, "wind": {"file": wind}}
        oilmix.run(case, settings, output=output).close()
        return
    import dask
    import netCDF4
    import xarray as xr

    netCDF4.set_chunk_cache(2**20)  # else the library holds up to 64 MB of every variable
    with (
        dask.config.set(scheduler="threads", num_workers=1),
        xr.open_dataset(ocean, chunks={"latitude": 100, "longitude": 100}) as chunked,
    ):
        oilmix.grid.run(chunked, wind, settings=settings).to_netcdf(output)


def measured(*arguments: object) -> tuple[float, float, float]:
    """CPU and wall time in s, and peak resident memory in MB, of this script in a new process."""
    start = time.perf_counter()
    child = subprocess.Popen([sys.executable, __file__, "--child", *map(str, arguments)])
    _, status, usage = os.wait4(child.pid, 0)
    if status:
        sys.exit(f"{arguments[1]} failed")
    peak = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6
    return usage.ru_utime + usage.ru_stime, time.perf_counter() - start, peak


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--columns", type=int, nargs="+", default=[100_000, 1_000_000])
    parser.add_argument("--runs", nargs="+", choices=RUNS, default=list(RUNS))
    parser.add_argument("--child", nargs=2, help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.child:
        folder, job = options.child
        return write_inputs(Path(folder), int(job)) if job.isdigit() else run(Path(folder), job)
    os.environ["OMP_NUM_THREADS"] = "1"
    print(f"{'run':22}{'columns':>10}{'CPU s':>8}{'wall s':>8}{'peak MB':>9}")
    for columns in options.columns:
        with tempfile.TemporaryDirectory() as folder:
            measured(folder, columns)
            for name in options.runs:
                cpu, wall, peak = measured(folder, name)
                print(f"{RUNS[name]:22}{columns:10,}{cpu:8.1f}{wall:8.1f}{peak:9.0f}", flush=True)


if __name__ == "__main__":
    main()
