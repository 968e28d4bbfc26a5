"""Droplets and aggregates in a supercell against Perez et al. and Penaloza-Gutierrez et al."""

from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import xarray as xr

from oilmix.cells.aggregates_run import trapping_time
from oilmix.cells.diffusivity import equilibrium
from oilmix.cells.droplets_run import arrival_time
from oilmix.cells.output import elapsed
from oilmix.plot.saving import figure
from oilmix.runner import run
from oilmix.validation.comparison import Comparison
from oilmix.validation.supercell_flow import PAPER, solved

AGGREGATES_PAPER = "Penaloza-Gutierrez et al."
BANDS = 16  # of depth, in which the walk is compared


def compare(figures: Path | None, data: Path | None) -> list[Comparison]:
    """The papers' findings, and the well-mixed walk against the Eulerian solution."""
    rows, pictures = [], {}
    with TemporaryDirectory() as folder:
        strong, weak = (
            {"flow.file": Path(folder, f"{stress}.nc"), "forcing.wind_stress": stress}
            for stress in (0.1, 0.025)
        )
        solved(64).dataset().to_netcdf(Path(folder, "0.1.nc"))
        solved(64, 0.025).dataset().to_netcdf(Path(folder, "0.025.nc"))
        for walk in ("eddy-interaction", "well-mixed"):
            for name, wind in (("0.1", strong), ("0.025", weak)):
                overrides = {"droplets.walk": walk, "title": f"{name} Pa, {walk} walk", **wind}
                pictures[f"supercell-{walk}-{name}"] = run("supercell-droplets", overrides)
            rows += _droplet_rows(walk, *list(pictures.values())[-2:])
        for diameter in (None, 100e-6, 300e-6, 500e-6):
            rows.append(_eulerian_row(strong, diameter))
        pictures["supercell-opa"] = run("supercell-opa", strong)
    if figures:
        for name, dataset in pictures.items():
            figure(dataset).savefig(figures / f"{name}.png", dpi=150)
    return rows + _aggregate_rows(pictures["supercell-opa"])


def _droplet_rows(walk: str, strong: xr.Dataset, weak: xr.Dataset) -> list[Comparison]:
    deepest = float(np.interp(800, elapsed(weak), weak["droplet_depth"].max("droplet")))
    kept, swept = (100 * float(each["downwelling_share"][-1]) for each in (weak, strong))
    # A windrow is over the limb too, but the paper's droplets are in a retention zone under it.
    retained = 100 * float(weak["submerged_share"][-1])
    rows: list[tuple[Any, ...]] = [
        ("0.1 Pa: first droplet near the bed", 800, arrival_time(strong), 200, "s"),
        ("0.1 Pa: in the upwelling limb at 80 min", 50, 100 - swept, 0, "%", "at least"),
        ("0.025 Pa: in or over the downwelling limb at 80 min", 50, kept, 0, "%", "at least"),
        ("0.025 Pa: retained below 1.5 m at 80 min", 50, retained, 0, "%", "at least"),
        ("0.025 Pa: deepest droplet at 800 s", 10, deepest, 2.5, "m"),
    ]
    return [Comparison(PAPER, f"{walk} walk, {name}", *rest) for name, *rest in rows]


def _eulerian_row(saved: dict[str, Any], diameter: float | None) -> Comparison:
    """Three hours from an even spread; the second half against the steady concentration."""
    kind = {"droplets.diameter": diameter} if diameter else {"oil.density": 1000.0}
    walk = {"droplets.count": 2000, "droplets.release_thickness": 15.0, "time.duration": "3 h"}
    dataset = run("supercell-droplets", {**saved, **kind, **walk})
    late = dataset["droplet_depth"].values[:, dataset.sizes["time"] // 2 :]
    walked = np.histogram(late, BANDS, (0, 15))[0] / late.size
    profile = equilibrium(solved(64), float(dataset["rise_speed"]))[0]
    gap = 50 * np.abs(walked - profile.reshape(BANDS, -1).mean(axis=1) / BANDS).sum()
    what = f"{1e6 * diameter:.0f} um droplets" if diameter else "neutral particles"
    name = f"well-mixed walk: {what} at the wrong depth"
    return Comparison("Supercell, Eulerian", name, 0, gap, 3, "%", "at most")


def _aggregate_rows(dataset: xr.Dataset) -> list[Comparison]:
    free = dataset["free_share"]
    at_300, at_500 = 100 * (1 - free.mean("diameter").interp(age=[300, 500]).values)
    in_order = np.diff([trapping_time(share, 0.5) for share in free]) < 0
    # Some oil is diluted below the threshold and never trapped, so "consumed" is 99 % of the rest.
    largest, all_oil = (
        trapping_time(share, 0.99 * float(1 - share[-1]))
        for share in (free[-1], free.mean("diameter"))
    )
    rows: list[tuple[Any, ...]] = [
        ("oil trapped by 5 min", 50, at_300, 0, "%", "at least"),
        ("oil trapped by 500 s", 100, at_500, 5, "%", "at least"),
        ("classes trapped sooner than the next smaller", in_order.size, int(in_order.sum()), 0),
        ("time to consume the largest class", 40, largest, 20, "s"),
        ("time to consume all classes", 500, all_oil, 250, "s"),
    ]
    return [Comparison(AGGREGATES_PAPER, *row) for row in rows]
