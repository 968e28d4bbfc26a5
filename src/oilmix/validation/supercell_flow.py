"""The supercell flow against Perez et al. (2021), other grids and the log law."""

from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from oilmix.case.cells import ShelfCase
from oilmix.case.load import load_case
from oilmix.cells.flow import Flow
from oilmix.cells.momentum import C_MU, VON_KARMAN
from oilmix.cells.supercell import solve_flow
from oilmix.cells.supercell_run import cell_pairs
from oilmix.validation.comparison import Comparison

PAPER = "Perez et al. 2021"


def shelf_case(name: str, overrides: dict[str, Any]) -> ShelfCase:
    """A built-in case in a supercell."""
    case = load_case(name, overrides)
    assert isinstance(case, ShelfCase)
    return case


@cache
def solved(cells: int, wind_stress: float = 0.1) -> Flow:
    """The paper's flow on a square grid."""
    overrides = {"grid.layers": cells, "grid.columns": cells, "forcing.wind_stress": wind_stress}
    start = solved(cells // 2) if cells > 64 else None  # as the solver would, but solved once
    return solve_flow(shelf_case("supercell", overrides), start=start)


def measures(flow: xr.Dataset) -> dict[str, float]:
    """The numbers that describe a pair of cells."""
    u, w = flow["u"] / flow["u_star"], flow["w"] / flow["u_star"]
    middle = float(flow["depth"].mean())
    stress, variance = flow["bottom_stress"] / flow["wind_stress"], u.var("crosswind")
    values = {
        "strongest downwelling / u*": -w.min(),
        "strongest upwelling / u*": w.max(),
        "variance of w at mid-depth / u*2": w.var("crosswind").interp(depth=middle),
        "downwind speed at mid-depth / u*": u.mean("crosswind").interp(depth=middle),
        "least bottom stress / wind stress": stress.min(),
        "greatest bottom stress / wind stress": stress.max(),
        "peak downwind variance near the bed / u*2": variance.sel(depth=slice(middle, None)).max(),
        "downwind variance at mid-depth / u*2": variance.interp(depth=middle),
        "largest eddy length, m": (C_MU**0.75 * flow["tke"] ** 1.5 / flow["dissipation"]).max(),
    }
    return {name: float(value) for name, value in values.items()}


def compare(figures: Path | None, data: Path | None) -> list[Comparison]:
    """Solve on 32, 64 and 128 cells, and once with no waves."""
    flows = {cells: solved(cells).dataset() for cells in (32, 64, 128)}
    coarse, ours, fine = (measures(flow) for flow in flows.values())
    no_waves = shelf_case("supercell", {"forcing.wave_amplitude": 0, "grid.columns": 16})
    flow, calm = flows[64], solve_flow(no_waves).dataset()
    stress = float(flow["bottom_stress"].mean() / flow["wind_stress"])
    intensified = (
        ours["peak downwind variance near the bed / u*2"]
        / ours["downwind variance at mid-depth / u*2"]
    )
    rows = [
        Comparison(PAPER, "pairs of full-depth cells", 1, cell_pairs(flow), 0),
        Comparison(PAPER, "mean bottom stress / wind stress", 1, stress, 0.02),
        Comparison(
            PAPER, "downwind variance, bed / mid-depth", 1, intensified, 0, bound="at least"
        ),
    ]
    # The paper finds its coarse grid close, and no significant change from 64 to 128.
    for cells, other, share in ((32, coarse, 0.2), (64, ours, 0.05)):
        for name, value in fine.items():
            label = f"{name}, {cells} cells"
            rows.append(
                Comparison("Supercell, 128 cells", label, value, other[name], share * value)
            )

    u_star, lowest = float(calm["u_star"]), calm.isel(depth=slice(-12, None))
    log_law = u_star / VON_KARMAN * np.log((15 - lowest["depth"]) / (1e-3 / 30))
    for name, error, tolerance in (
        ("no waves: largest vertical speed / u*", abs(calm["w"]).max() / u_star, 0.01),
        (
            "no waves: largest relative error, lowest 2.8 m",
            abs(lowest["u"] / log_law - 1).max(),
            0.02,
        ),
    ):
        rows.append(Comparison("Log law", name, 0, float(error), tolerance, bound="at most"))
    if figures:
        _figure(flows, calm).savefig(figures / "supercell-grids.png", dpi=150)
    return rows


def _figure(flows: dict[int, xr.Dataset], calm: xr.Dataset) -> Figure:
    """The paper's figures 5 and 6."""
    figure = Figure(figsize=(11, 3.8), layout="constrained")
    *variances, mean = figure.subplots(1, 4, sharey=True)
    for cells, flow in flows.items():
        for axes, name in zip(variances, "uvw", strict=True):
            axes.plot(flow[name].var("crosswind") / flow["u_star"] ** 2, flow["depth"])
            axes.set_xlabel(f"Resolved variance of {name} / u*²")
        speed = flow["u"].mean("crosswind") / flow["u_star"]
        mean.plot(speed, flow["depth"], label=f"{cells} cells")
    mean.plot(calm["u"].mean("crosswind") / calm["u_star"], calm["depth"], "k--", label="No waves")
    mean.set(xlabel="Mean u / u*", ylim=(15, 0))
    mean.legend(frameon=False, fontsize="small")
    variances[0].set_ylabel("Depth (m)")
    return figure
