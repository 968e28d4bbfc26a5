"""The figure of a column: series and sections in time on the left, profiles on the right."""

from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure

from oilmix.plot.column_panels import (
    BLUE,
    BROWN,
    ORANGE,
    Panel,
    Run,
    figure_of,
    forcing_panel,
    oil_panel,
    oil_profiles,
    second_series,
    section,
)
from oilmix.plot.spill import spill_figure


def column_figure(dataset: xr.Dataset) -> Figure:
    """Forcing, mixing and water, oil against depth and time, sizes, and where the oil is."""
    run = Run(dataset)
    if "slick_cover" in dataset and run.has_oil:
        return spill_figure(dataset, run)
    layered = dataset.sizes["depth"] > 1
    rows: list[tuple[Panel, Panel]] = []
    if layered or not run.has_oil:
        rows += [(forcing_panel, _langmuir), (_diffusivity, _diffusivity_profiles)]
    if layered and "temperature" in dataset:
        rows.append((_temperature, _temperature_profiles))
    if layered and run.has_oil:
        rows.append((oil_panel, oil_profiles))
    if run.has_oil:
        rows.append((_budget, _aggregate_sizes) if run.has_aggregates else (_median, _sizes))
    if run.has_oil and run.has_aggregates and dataset.sizes["diameter"] > 1:
        rows.append((_median, _sizes))

    return figure_of(dataset, run, rows)


def _langmuir(axes: Axes, run: Run) -> None:
    number, floored = run["langmuir_number"], run["langmuir_floored"] > 0
    if floored.any():
        unfloored = np.sqrt(run["u_star"] / np.where(floored, run["stokes_surface"], np.nan))
        style: dict[str, Any] = {"color": "0.6", "linewidth": 1.0, "label": "without its floor"}
        axes.plot(run.time, np.where(floored, unfloored, number), **style)
    axes.plot(run.time, np.where(number < 1000, number, np.nan), color=BLUE, linewidth=1.2)
    axes.set(title="Langmuir number", xlabel=f"Time ({run.unit})", ylabel="La$_t$")
    axes.set(xlim=(0, run.time_edges[-1]), ylim=(0, 1))
    if not (number < 1).any():
        axes.text(0.5, 0.5, "above 1 throughout", ha="center", transform=axes.transAxes)


def _diffusivity(axes: Axes, run: Run) -> None:
    name = "oil_diffusivity" if run.has_oil else "diffusivity"
    greatest = max(run[name].max(), 1e-5)
    norm = LogNorm(greatest * 1e-3, greatest, clip=True)
    values = np.maximum(run[name], greatest * 1e-3)
    section(axes, run, values, run.mixed_depth, norm=norm, cmap="Blues", label="m$^2$/s")
    axes.set_title(f"{'Oil' if run.has_oil else 'Heat'} diffusivity and boundary layer")


def _diffusivity_profiles(axes: Axes, run: Run) -> None:
    values = run["oil_diffusivity" if run.has_oil else "diffusivity"]
    for record, style in run.moments(run.has_oil):
        axes.plot(values[record], run["interface"], **style)
    axes.set(title="Diffusivity", xlabel="m$^2$/s", ylim=(run.mixed_depth, 0))


def _temperature(axes: Axes, run: Run) -> None:
    values = run["temperature"]
    shown = values[:, run["interface"][:-1] < run.mixed_depth]
    limits = {"vmin": shown.min(), "vmax": shown.max()}
    section(axes, run, values, run.mixed_depth, cmap="RdYlBu_r", label="°C", **limits)
    axes.set_title("Temperature")


def _temperature_profiles(axes: Axes, run: Run) -> None:
    shown = run["interface"][:-1] < run.mixed_depth
    for record, style in run.moments(of_oil=False):
        axes.plot(run["temperature"][record, shown], run["depth"][shown], **style)
    axes.set(title="Temperature", xlabel="°C", ylim=(run.mixed_depth, 0))


def _median(axes: Axes, run: Run) -> None:
    axes.plot(run.time, 1e6 * run["column_d50"], color=BLUE, linewidth=1.2)
    axes.set(title="Size and depth of droplets", ylabel="Column d$_{50}$ (µm)")
    second_series(axes, run, run["centre_of_mass_depth"], "Mean depth (m)")
    if (sizes := run["column_d50"][np.isfinite(run["column_d50"])]).size:
        axes.set_ylim(
            0, min(axes.get_ylim()[1], 3e6 * np.median(sizes))
        )  # a slick starts far above


def _sizes(axes: Axes, run: Run) -> None:
    diameters, shown = 1e6 * run["diameter"], np.zeros(run["diameter"].size, dtype=bool)
    for record, style in run.moments():
        mass = run["thickness"] @ run["oil_concentration"][record]
        if mass.sum() > 0:
            marker = "o" if diameters.size < 15 else ""
            axes.plot(diameters, 100 * mass / mass.sum(), marker=marker, markersize=3, **style)
            shown |= mass > 1e-3 * mass.max()
    axes.set(title="Droplet sizes", xlabel="Diameter (µm)", ylabel="Oil in the bin (%)")
    if shown.any() and diameters[-1] > 10 * diameters[0]:
        axes.set(xscale="log", xlim=(diameters[shown][0] / 3, diameters[shown][-1] * 3))
    axes.set_ylim(bottom=0)


def _budget(axes: Axes, run: Run) -> None:
    places = {"oil_on_bed": "On the bed", "oil_in_aggregates": "In aggregates"}
    places["oil_in_droplets"] = "In droplets"
    colours = (BROWN, ORANGE, "#9cc3e6")
    axes.stackplot(run.time, *map(run.__getitem__, places), labels=places.values(), colors=colours)
    axes.set(title="Where the oil is", ylabel="kg/m$^2$", ylim=(0, run["oil_released"][-1]))
    axes.legend(fontsize=8, loc="center right", reverse=True)


def _aggregate_sizes(axes: Axes, run: Run) -> None:
    for record, style in run.moments():
        mass = run["thickness"] @ (run["aggregate_oil"] + run["aggregate_mineral"])[record]
        if (number := mass / run["aggregate_mass"]).sum() > 0:
            share = 100 * number / number.sum()
            axes.plot(1e6 * run["aggregate_diameter"], share, marker="o", markersize=3, **style)
    axes.set(title="Aggregate sizes", xlabel="Diameter (µm)", ylabel="Number in the class (%)")
    axes.set_ylim(bottom=0)
