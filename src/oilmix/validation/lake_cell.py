"""The lake cell and its transport scheme against Buranathanitt (1979)."""

from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from oilmix.case.cells import LakeCellCase
from oilmix.cells.lake_run import run_lake_cell
from oilmix.cells.output import elapsed
from oilmix.runner import run
from oilmix.scenario import lake_cell as lake
from oilmix.validation.comparison import Comparison
from oilmix.validation.ogata_banks import front

THESIS = "Buranathanitt 1979"

# Row spacing / depth, fall speed / wind, and the thesis's effective over the fall speed.
RATIOS = ((2.5, 1e-3, 0.37), (2.5, 1e-4, 0.90), (0.5, 1e-3, 1.0), (2.0, 1e-5, 1.0))
FRONT_SPEEDS = (1e-3, 9.5e-3)  # the thesis's slowest and fastest
FRONT_CELLS = 400


def compare(figures: Path | None, data: Path | None) -> list[Comparison]:
    """Effective sinking speeds, the row spacing in a reservoir, and a travelling front."""
    rows = []
    for spacing, speed, thesis in RATIOS:
        name = f"effective / fall speed, spacing {spacing:g}, speed {speed:g}"
        ours, marched = lake.effective_sinking_ratio(spacing, speed), _marched(spacing, speed)
        rows += [
            Comparison(THESIS, name, thesis, ours, 0.02),
            Comparison("Slowest mode", f"{name}, from a run", ours, marched, 0.005 * ours),
        ]
    for spacing, speed, _ in RATIOS[:2]:
        name = f"column with [lake]: loss / fall speed, spacing {spacing:g}, speed {speed:g}"
        resolved = lake.effective_sinking_ratio(spacing, speed)
        ours = column_loss(speed, {"lake": {"spacing_ratio": spacing}})
        rows.append(Comparison("Resolved cell", name, resolved, ours, 0.1 * resolved))
    spacing = lake.row_spacing(wind_speed=5.0, fetch=800.0, depth=3.5)
    rows.append(Comparison(THESIS, "row spacing / depth in Eglwys Nynydd", 1.43, spacing, 0.27))
    for speed in FRONT_SPEEDS:
        _, computed, exact = front(speed, FRONT_CELLS)
        name = f"largest error of a front at speed {speed:g}, {FRONT_CELLS} cells"
        error = float(np.abs(computed - exact).max())
        rows.append(Comparison("Ogata and Banks 1961", name, 0.0, error, 0.005, bound="at most"))
    if figures:
        _figure().savefig(figures / "lake-cell.png", dpi=150)
    return rows


def _marched(spacing: float, speed: float) -> float:
    """The ratio from the last fifth of a run on 64 x 64 cells."""
    depth, wind = 5.0, 5.0
    case = LakeCellCase.model_validate(
        {
            "time": {"duration": 15_000.0, "output_every": 3000.0},
            "lake": {"depth": depth, "wind_speed": wind, "spacing_ratio": spacing},
            "particles": {"rise_speeds": [-speed * wind]},
        }
    )
    dataset = run_lake_cell(case)
    decay = -np.diff(np.log(dataset["suspended_share"].values[0])) / np.diff(elapsed(dataset))
    return float(decay[-1] * depth / (speed * wind))


def column_loss(speed: float, tables: dict[str, Any]) -> float:
    """The same ratio in a column that KPP mixes, under the waves of the same wind."""
    depth, wind, last = 5.0, 5.0, 3000.0
    floc = {"sediment_diameters": [30e-6], "critical_stresses": [1.0]}
    case = {
        "time": {"duration": 5 * last, "step": 5.0, "output_every": last},
        "grid": {"depth": depth, "layers": 25},
        "mixing": {"boundary_layer_depth": depth},
        "forcing": {"wind_speed": wind, "bottom_stress": 0.0},
        "droplets": {"diameters": [100e-6]},
        "aggregates": {**floc, "sediment_settling_speeds": [speed * wind]},
        "sediment": {"suspended": 1.0, "bed": 0.0},
    }
    suspended = run({**case, **tables})["sediment_concentration"].mean("depth").values.ravel()
    return float(np.log(suspended[-2] / suspended[-1]) / last * depth / (speed * wind))


def _figure() -> Figure:
    figure = Figure(figsize=(10, 3.8), layout="constrained")
    ratio, fronts = figure.subplots(1, 2)
    speeds = np.geomspace(1e-6, 4e-3, 40)
    for spacing in (0.5, 1.0, 2.0, 2.5):
        ratios = [lake.effective_sinking_ratio(spacing, speed) for speed in speeds]
        ratio.semilogx(speeds, ratios, label=f"Row spacing / depth = {spacing:g}")
    _, speed, thesis = np.transpose(RATIOS)
    ratio.plot(speed, thesis, "ko", fillstyle="none", label="Buranathanitt (1979)")
    ratio.set(xlabel="Fall speed / wind speed", ylabel="Effective / fall speed", ylim=(0, 1.15))
    for speed in FRONT_SPEEDS:
        distance, computed, exact = front(speed, FRONT_CELLS)
        fronts.plot(distance, computed, label=f"Speed {speed:g}")
        (dots,) = fronts.plot(distance[::8], exact[::8], "k.", markersize=4)
    dots.set_label("Ogata and Banks (1961)")
    fronts.set(xlabel="Distance", ylabel="Concentration", xlim=(0.1, 0.9))
    for axes in (ratio, fronts):
        axes.legend(frameon=False, loc="lower left", fontsize="small")
    return figure
