"""Droplets and aggregates in a supercell against Perez et al. and Penaloza-Gutierrez et al."""

from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import xarray as xr

from oilmix.cells.aggregates_run import run_aggregates, trapping_time
from oilmix.cells.droplets_run import arrival_time, run_droplets
from oilmix.cells.output import elapsed
from oilmix.cells.supercell import obtain_flow
from oilmix.cells.supercell_run import misplaced_share, run_supercell
from oilmix.cells.transport import Transport
from oilmix.plot.supercell import droplets_figure, supercell_figure
from oilmix.plot.supercell_aggregates import aggregates_figure
from oilmix.validation.comparison import Comparison
from oilmix.validation.supercell_flow import PAPER, shelf_case, solved

AGGREGATES_PAPER = "Penaloza-Gutierrez et al."


def compare(figures: Path | None, data: Path | None) -> list[Comparison]:
    """The papers' findings, the walk against the Eulerian solution, and the column."""
    with TemporaryDirectory() as folder:

        def case(name: str, stress: float = 0.1, **droplets: Any) -> Any:
            path = Path(folder, f"{stress}.nc")
            solved(64, stress, 0.6).to_netcdf(path)
            overrides = {f"droplets.{key}": value for key, value in droplets.items()}
            return shelf_case(name, {"flow.file": path, "forcing.wind_stress": stress, **overrides})

        rows, pictures = [], {}
        for walk in ("eddy-interaction", "well-mixed"):
            strong = run_droplets(case("supercell-droplets", walk=walk))
            weak = run_droplets(case("supercell-droplets", 0.025, walk=walk))
            rows += _droplet_rows(walk, strong, weak)
            pictures[f"supercell-{walk}-strong-wind"] = droplets_figure, strong
            pictures[f"supercell-{walk}-weak-wind"] = droplets_figure, weak
        for diameter in (100e-6, 300e-6, 500e-6):
            rows.append(_eulerian_row(case("supercell-droplets", diameter=diameter)))
        aggregates = run_aggregates(case("supercell-opa"))
        mixing = run_supercell(case("supercell"))

    rows += _aggregate_rows(aggregates)
    worst = float(misplaced_share(mixing, "effective_profile").max())
    name = "oil at the wrong depth in a column with the effective diffusivity, worst size"
    rows.append(Comparison("Supercell, Eulerian", name, 0, 100 * worst, 6, "%", "at most"))
    if figures:
        pictures["supercell"] = supercell_figure, mixing
        pictures["supercell-opa"] = aggregates_figure, aggregates
        for name, (draw, dataset) in pictures.items():
            draw(dataset).savefig(figures / f"{name}.png", dpi=150)
    return rows


def _droplet_rows(walk: str, strong: xr.Dataset, weak: xr.Dataset) -> list[Comparison]:
    deepest = float(np.interp(800, elapsed(weak), weak["droplet_depth"].max("droplet")))
    kept, swept = (100 * float(each["downwelling_share"][-1]) for each in (weak, strong))
    rows: list[tuple[Any, ...]] = [
        ("0.1 Pa: first droplet near the bed", 800, arrival_time(strong), 200, "s"),
        ("0.1 Pa: in the upwelling limb at 80 min", 50, 100 - swept, 0, "%", "at least"),
        ("0.025 Pa: in the downwelling limb at 80 min", 50, kept, 0, "%", "at least"),
        ("0.025 Pa: deepest droplet at 800 s", 10, deepest, 2.5, "m"),
    ]
    return [Comparison(PAPER, f"{walk} walk, {name}", *rest) for name, *rest in rows]


def _eulerian_row(case: Any) -> Comparison:
    """The share below the top eighth of the depth at the end, by both methods."""
    dataset = run_droplets(case)
    plane = obtain_flow(case).plane().with_rise(float(dataset["rise_speed"]))
    field = np.zeros(plane.shape)
    field[0] = 100 / case.grid.columns
    Transport(plane).advance(field, case.time.duration)
    eulerian = float(field[case.grid.layers // 8 :].sum())
    walked = 100 * float((dataset["droplet_depth"][:, -1] > case.grid.depth / 8).mean())
    name = f"well-mixed walk: {1e6 * case.droplets.diameter:.0f} um below 1.9 m at 80 min"
    return Comparison("Supercell, Eulerian", name, eulerian, walked, 3, "%")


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
