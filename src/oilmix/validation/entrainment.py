"""Mixed-layer deepening against the large-eddy simulations of Li and Fox-Kemper (2017)."""

import csv
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from oilmix.errors import InputError
from oilmix.physics.core import GRAVITY, Array
from oilmix.runner import run
from oilmix.validation.comparison import Comparison
from oilmix.validation.schemes import DRAWN, OPTIONS, Peer

DEPTH = 163.84  # m
DENSITY = 1000.0  # kg m-3
THERMAL_EXPANSION = 2e-4  # K-1
INERTIAL_PERIOD = 60942.0  # s
GOTM = Peer(layers=256, plain=12.1, best=3.0, tolerance=0.5, unit="%")
_COLUMNS = ("u_star", "buoyancy_loss", "stokes_surface", "stokes_decay_depth", "les_dpedt")


def read_simulations(path: Path) -> list[dict[str, float]]:
    try:
        with path.open(encoding="utf-8-sig") as file:
            return [{key: float(row[key]) for key in _COLUMNS} for row in csv.DictReader(file)]
    except (OSError, KeyError, TypeError, ValueError, csv.Error) as error:
        raise InputError(f"{path}: needs the columns {', '.join(_COLUMNS)} ({error})") from None


def mixing_power(simulation: dict[str, float], mixing: dict[str, Any], layers: int) -> float:
    """Rate of change of potential energy over the last inertial period of two days, W m-2."""
    output = run(
        {
            "time": {"duration": "2 d", "step": 60, "output_every": 3600},
            "grid": {"depth": DEPTH, "layers": layers},
            "water": {"density": DENSITY},
            "ocean": {
                "latitude": 45.0,
                "thermal_expansion": THERMAL_EXPANSION,
                "temperature": {"depth": [0, 42, 242], "value": [12, 12, 10]},
            },
            "mixing": mixing,
            "forcing": {
                "u_star": simulation["u_star"],
                "buoyancy_flux": -simulation["buoyancy_loss"],
                "stokes_surface": simulation["stokes_surface"],
                "stokes_decay_depth": simulation["stokes_decay_depth"],
            },
        }
    )
    moment = output["temperature"].values @ ((DEPTH - output["depth"]) * output["thickness"]).values
    seconds = 3600.0 * np.arange(moment.size)
    late = seconds >= seconds[-1] - INERTIAL_PERIOD
    slope = np.polyfit(seconds[late], moment[late], 1)[0]
    return float(-DENSITY * GRAVITY * THERMAL_EXPANSION * slope)


def errors(simulations: list[dict[str, float]], mixing: dict[str, Any], layers: int) -> Array:
    """Ours over the simulation's, minus 1, in %."""
    ratios = [mixing_power(case, mixing, layers) / case["les_dpedt"] for case in simulations]
    return 100 * (np.array(ratios) - 1)


def compare(figures: Path | None, data: Path | None) -> list[Comparison]:
    if data is None or not (data / "les").is_dir():
        return []
    simulations = read_simulations(data / "les" / "entrainment.csv")
    rows, drawn = [], {}
    for layers in (256, 164, 33):
        for name, mixing in OPTIONS.items():
            drawn[name, layers] = errors(simulations, mixing, layers)
            score = float(np.sqrt(np.mean(drawn[name, layers] ** 2)))
            quantity = f"LES deepening error, {name}, {DEPTH / layers:.2g} m layers"
            rows.append(GOTM.row(quantity, name, layers, score))
    if figures is not None:
        figure = Figure(figsize=(7, 4.5), layout="constrained", dpi=130)
        axes = figure.subplots()
        power = [case["les_dpedt"] for case in simulations]
        for name, marker in zip(DRAWN, "s^xo", strict=True):
            axes.semilogx(power, drawn[name, 256], marker, fillstyle="none", label=name)
        axes.axhline(0, color="black", linewidth=0.8)
        axes.set(xlabel="Gain of potential energy in the LES (W/m$^2$)", ylabel="Our error (%)")
        axes.set_title("Mixed-layer deepening against Li and Fox-Kemper (2017)")
        axes.legend(frameon=False)
        figure.savefig(figures / "entrainment.png")
    return rows
