"""Twelve 30-day hindcasts at Ocean Station Papa, scored on the observed surface temperature."""

from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from oilmix.errors import InputError
from oilmix.io.forcing import read_forcing
from oilmix.runner import run
from oilmix.validation.comparison import Comparison
from oilmix.validation.schemes import DRAWN, OPTIONS, Peer

FIRST_DAY = datetime(2012, 3, 21)
DEPTH = 150.0  # m
GOTM = Peer(layers=150, plain=0.60, best=0.39, tolerance=0.02, unit="K")
_SERIES = {"stress": "momentum_flux", "heat_flux": "heat_flux", "shortwave": "swr"}
_SERIES |= {"freshwater_flux": "pme", "wind": "u10"}


def papa_case(folder: Path, start: datetime, days: float, layers: int) -> dict[str, Any]:
    """A hindcast from the profiles that were observed at ``start``."""
    return {
        "time": {"start": start, "duration": days * 86400, "step": 600, "output_every": 3600},
        "grid": {"depth": DEPTH, "layers": layers},
        "ocean": {
            "latitude": 50.1,
            "water_type": "IB",
            "temperature": {"file": folder / "t_prof.dat"},
            "salinity": {"file": folder / "s_prof.dat"},
        },
        "forcing": {key: {"file": folder / f"{name}.dat"} for key, name in _SERIES.items()},
    }


def observed_temperature(folder: Path) -> xr.DataArray:
    record = read_forcing(folder / "sst.dat", variables={"water_temperature": 1})
    return record["water_temperature"].dropna("time")


def hindcasts(folder: Path, mixing: dict[str, Any], layers: int) -> list[xr.DataArray]:
    """The top layer's hourly temperature in each hindcast."""
    starts = (FIRST_DAY + timedelta(days=30 * month) for month in range(12))
    cases = (papa_case(folder, start, 30, layers) | {"mixing": mixing} for start in starts)
    return [run(case)["temperature"][1:, 0].copy() for case in cases]


def score(modelled: list[xr.DataArray], observed: xr.DataArray) -> float:
    """RMS error over the hours that have an observation, K."""
    errors = np.concatenate([(month - observed).values for month in modelled])
    if not errors.size:
        raise InputError("sst.dat holds no observation at the hours of the hindcasts")
    return float(np.sqrt(np.mean(errors**2)))


def compare(figures: Path | None, data: Path | None) -> list[Comparison]:
    if data is None or not (folder := data / "papa").is_dir():
        return []
    observed = observed_temperature(folder)
    rows, drawn = [], {}
    for layers in (150, 30):
        for name, mixing in OPTIONS.items():
            modelled = hindcasts(folder, mixing, layers)
            drawn[name, layers] = modelled
            quantity = f"Papa SST error, {name}, {DEPTH / layers:g} m layers"
            rows.append(GOTM.row(quantity, name, layers, score(modelled, observed)))
    if figures is not None:
        _draw(observed, {name: drawn[name, 150] for name in DRAWN}).savefig(figures / "papa.png")
    return rows


def _draw(observed: xr.DataArray, options: dict[str, list[xr.DataArray]]) -> Figure:
    figure = Figure(figsize=(10, 6), layout="constrained", dpi=130)
    top, bottom = figure.subplots(2, sharex=True)
    top.plot(observed["time"], observed, color="black", linewidth=0.8, label="observed")
    for index, (name, months) in enumerate(options.items()):
        for month in months:
            style: dict[str, Any] = {"color": f"C{index}", "linewidth": 0.8}
            top.plot(month["time"], month, label=name if month is months[0] else None, **style)
            error = (month - observed).rolling(time=24, center=True).mean()
            bottom.plot(error["time"], error, **style)
    top.set(title="30-day hindcasts at Ocean Station Papa", ylabel="Surface temperature (°C)")
    top.legend(frameon=False)
    bottom.axhline(0, color="black", linewidth=0.8)
    bottom.set_ylabel("Daily mean error (K)")
    return figure
