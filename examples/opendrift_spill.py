"""Drift a spill through saved currents with OpenDrift, and map it.

    python examples/opendrift_spill.py CURRENTS.nc [WIND.nc ...] [--lon 13.3 --lat 67.25]

Needs the `opendrift` extra. The files may be ROMS output or CF NetCDF. The default place suits
Nordic_subset.nc of OpenDrift's test data. Nothing is downloaded: the coast comes with OpenDrift.
"""

import argparse
from datetime import timedelta
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt
import xarray as xr
from opendrift.readers import reader_netCDF_CF_generic, reader_ROMS_native

import oilmix
from oilmix.hosts.opendrift import OilmixDrift

COLOURS = ("#3b2a1a", "#2b7bba", "#d7301f", "#9e7bb5", "#6aa84f", "#c9c9c9")


def reader_of(path: Path) -> Any:
    with xr.open_dataset(path, decode_times=False) as file:
        kind = reader_ROMS_native if "s_rho" in file.dims else reader_netCDF_CF_generic
    return kind.Reader(str(path))


def simulate(options: argparse.Namespace) -> OilmixDrift:
    oil, weathering = oilmix.read_oil_type(options.oil).in_water(options.temperature)
    drift = OilmixDrift(oilmix.Model(oil, weathering=weathering, physics="sea"), loglevel=30)
    readers = [reader_of(path) for path in options.files]
    drift.add_reader(readers)
    for name, value in {
        "x_wind": options.wind[0],
        "y_wind": options.wind[1],
        "ocean_mixed_layer_thickness": options.mixed_layer,
        "sea_water_temperature": options.temperature,
        "horizontal_diffusivity": 10.0,
    }.items():
        if not any(name in reader.variables for reader in readers):
            print(f"No file gives {name}, so it is {value:g}")
            drift.set_config(f"environment:constant:{name}", value)

    start = max(reader.start_time for reader in readers if reader.start_time)
    drift.seed_elements(
        options.lon,
        options.lat,
        time=[start, start + timedelta(hours=min(6, options.hours))],
        radius=300,
        number=options.elements,
        volume=options.volume,
    )
    drift.run(
        duration=timedelta(hours=options.hours),
        time_step=900,
        time_step_output=3600,
        outfile=str(options.folder / "opendrift-spill.nc"),
        stop_on_error=True,
    )
    return drift


def draw(drift: OilmixDrift, folder: Path) -> None:
    # Without fast=True or lscale="f", Cartopy downloads a coastline.
    drift.plot(
        fast=True,
        buffer=0.15,
        linecolor="z",
        lvmin=-30,
        lvmax=0,
        clabel="Height of the element, m",
        title="",
        figsize=7,
        filename=str(folder / "opendrift-map.png"),
    )
    budget = drift.oil_budget()
    fates = [budget[name] for name in budget.data_vars if name != "oil_released"]
    hours = (budget.time - budget.time[0]).dt.total_seconds() / 3600
    figure, axes = plt.subplots(figsize=(7, 3.2), layout="constrained")
    for fate, colour, top in zip(
        fates, COLOURS, xr.concat(fates, "fate").cumsum("fate"), strict=True
    ):
        if fate.any():
            axes.fill_between(
                hours, (top - fate) / 1e3, top / 1e3, color=colour, label=fate.long_name
            )
    axes.set(xlabel="Hours since the spill began", ylabel="Oil, t", xlim=(0, hours[-1]), ylim=0)
    figure.legend(loc="outside right upper", reverse=True, frameon=False)
    figure.savefig(folder / "opendrift-budget.png", dpi=100)
    last = budget.isel(time=-1)
    for fate in fates:
        print(f"{fate.long_name}: {float(100 * last[fate.name] / last.oil_released):.1f} %")


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__.splitlines()[0], formatter_class=argparse.ArgumentDefaultsHelpFormatter
    )
    parser.add_argument("files", type=Path, nargs="+", help="currents, and perhaps wind or waves")
    parser.add_argument("--lon", type=float, default=13.3, help="of the spill")
    parser.add_argument("--lat", type=float, default=67.25, help="of the spill")
    parser.add_argument("--oil", default="Arabian Light", help="a built-in name or an ADIOS file")
    parser.add_argument("--volume", type=float, default=1000, help="m3, released over six hours")
    parser.add_argument("--hours", type=int, default=48, help="length of the run")
    parser.add_argument("--elements", type=int, default=500, help="that carry the oil")
    parser.add_argument("--wind", type=float, nargs=2, default=(8, 3), help="m/s east and north")
    parser.add_argument("--mixed-layer", type=float, default=40, help="m")
    parser.add_argument("--temperature", type=float, default=6, help="deg C")
    parser.add_argument("--folder", type=Path, default=Path("opendrift-spill"), help="for results")
    options = parser.parse_args()
    if missing := [str(path) for path in options.files if not path.is_file()]:
        parser.error(f"no such file: {', '.join(missing)}")
    options.folder.mkdir(parents=True, exist_ok=True)
    draw(simulate(options), options.folder)
    print(f"Wrote the trajectories, a map and the budget to {options.folder}")


if __name__ == "__main__":
    main()
