"""A column against the resolved supercell: with the cell's diffusivity, and with KPP alone."""

from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from oilmix.cells.flow import stokes_drift
from oilmix.plot.supercell import supercell_figure
from oilmix.runner import run
from oilmix.scenario.plane import Array
from oilmix.validation.comparison import Comparison
from oilmix.validation.supercell_flow import shelf_case, solved

SHOWN = (100e-6, 300e-6, 500e-6)  # m
LAYERS = 16  # of the column; the cell has four times as many
TOLERANCE = 6.0  # %; no positive diffusivity gives the maximum in the retention zone


def column_profiles(diameters: Array, layers: int, mixing: dict[str, Any]) -> Array:
    """Oil (layer, size) over its depth mean, after two days in a column of the paper's shelf."""
    drift = stokes_drift(shelf_case("supercell", {}), np.zeros(1)).item()
    waves = {"stokes_surface": drift, "stokes_decay_depth": 90 / (4 * np.pi)}
    case = {
        "time": {"duration": "2 d", "step": "10 min", "output_every": "2 d"},
        "grid": {"depth": 15.0, "layers": layers},
        "water": {"density": 1000.0, "viscosity": 1e-3},
        "mixing": {"boundary_layer_depth": 15.0, **mixing},
        "forcing": {"stress": [0.1, 0.0], "bottom_stress": 0.1, **waves},
        "oil": {"density": 887.0, "viscosity": 0.02, "tension": 0.02},
        "droplets": {"diameters": diameters.tolist()},
        "breakup": {"activity": "off"},
        "release": [{"mass": 1.0, "diameter": diameters.tolist()}],
    }
    oil = run(case)["oil_concentration"].values[-1]
    return oil / oil.mean(axis=0)


def misplaced(profiles: Array, cell: xr.Dataset) -> Array:
    """For each size, the percentage of the oil that is in another layer than in the cell."""
    resolved = cell["cell_profile"].values.reshape(len(profiles), -1, profiles.shape[1])
    return 50 * np.abs(profiles - resolved.mean(axis=1)).mean(axis=0)


def compare(figures: Path | None, data: Path | None) -> list[Comparison]:
    """The share of each size that a column holds at the wrong depth."""
    with TemporaryDirectory() as folder:
        flow, output = Path(folder, "flow.nc"), Path(folder, "supercell.nc")
        solved(64).dataset().to_netcdf(flow)
        with run("supercell", {"flow.file": flow}, output=output) as cell:
            cell.load()
        diameters = cell["diameter"].values
        columns = {
            "Cell's diffusivity": column_profiles(diameters, LAYERS, {"diffusivity_file": output}),
            "KPP alone": column_profiles(diameters, LAYERS, {}),
        }
    rows = []
    for name, profiles in columns.items():
        for diameter, error in zip(diameters, misplaced(profiles, cell), strict=True):
            if diameter in SHOWN:
                label = f"{name}: {1e6 * diameter:.0f} um oil at the wrong depth"
                row = Comparison("Resolved cell", label, 0, error, TOLERANCE, "%", "at most")
                rows.append(replace(row, bound="none") if name == "KPP alone" else row)
    if figures:
        supercell_figure(cell).savefig(figures / "supercell.png", dpi=150)
        _figure(cell, columns).savefig(figures / "supercell-column.png", dpi=150)
    return rows


def _figure(cell: xr.Dataset, columns: dict[str, Array]) -> Figure:
    figure = Figure(figsize=(12, 3.8), layout="constrained")
    *panels, errors = figure.subplots(1, 4)
    diameters, edges = cell["diameter"].values, np.linspace(0, 15, LAYERS + 1)
    for axes, diameter in zip(panels, SHOWN, strict=True):
        size = diameters.tolist().index(diameter)
        axes.semilogx(cell["cell_profile"][:, size], cell["depth"], "k", label="Resolved cell")
        for name, profiles in columns.items():
            axes.stairs(
                profiles[:, size], edges, orientation="horizontal", baseline=None, label=name
            )
        axes.set(title=f"{1e6 * diameter:.0f} µm", xlabel="Concentration / mean")
        axes.set(xlim=(1e-2, 50), ylim=(15, 0))
    panels[0].set_ylabel("Depth (m)")
    panels[0].legend(frameon=False, fontsize="small", loc="lower left")
    for profiles in columns.values():
        errors.plot(1e6 * diameters, misplaced(profiles, cell), "o-")
    errors.set(xlabel="Diameter (µm)", ylabel="Oil at the wrong depth (%)")
    return figure
