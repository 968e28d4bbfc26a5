"""The figure of a blowout plume."""

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure

from oilmix.plot.layout import stacked, titled_figure
from oilmix.scenario.plume_statistics import REGIMES

COLOURS = "YlOrBr"
BLUE, RED, GREY = "#0072B2", "#D55E00", "0.45"
DECADES = 3


def plume_figure(dataset: xr.Dataset) -> Figure:
    """The plume from above and from the side, the column that carries it, and its width."""
    figure = titled_figure(dataset, 11.5, 8.2)
    upper, lower = stacked(figure, 1.35, 1)
    plan, side = upper.subplots(1, 2, width_ratios=(1, 1.15))
    currents, mixing, width = lower.subplots(1, 3, width_ratios=(1, 1, 1.3))
    _plan(plan, dataset)
    _side(side, dataset)
    _currents(currents, dataset)
    _mixing(mixing, dataset)
    _width(width, dataset)
    bottom = min(float(dataset["depth_edge"][-1]), 1.6 * float(dataset["boundary_layer_depth"]))
    side.set(ylabel="Depth (m)", ylim=(1.03 * bottom, 0))
    for axes in (currents, mixing):
        axes.set(ylabel="Depth (m)", ylim=(float(dataset["boundary_layer_depth"]), 0))
    titles = {
        plan: f"Surface oil: {1e6 * float(dataset['diameter']):.3g} µm, "
        f"Db = {float(dataset['drift_to_buoyancy']):.3g} ({REGIMES[int(dataset['regime'])]})",
        side: "Oil integrated across the plume",
        currents: "Stokes-Ekman currents",
        mixing: "Mixing",
        width: "Width of the surface plume",
    }
    for letter, (axes, title) in zip("abcde", titles.items(), strict=True):
        axes.set_title(f"({letter}) {title}", loc="left", fontsize="medium")
    return figure


def _fill(axes: Axes, x: np.ndarray, y: np.ndarray, values: np.ndarray, label: str) -> None:
    """Filled contours, four to a decade, with the faintest oil left white."""
    top = np.ceil(4 * np.log10(max(values.max(), 1e-30))) / 4
    levels = np.logspace(top - DECADES, top, 4 * DECADES + 1)
    filled = axes.contourf(
        x, y, np.maximum(values, levels[0] / 10), levels, norm=LogNorm(), cmap=COLOURS
    )
    ticks = 10.0 ** np.arange(np.ceil(top - DECADES), np.floor(top) + 1)
    axes.figure.colorbar(filled, ax=axes, label=label, ticks=ticks, pad=0.02)


def _plan(axes: Axes, dataset: xr.Dataset) -> None:
    x, y = dataset["downwind"].values, dataset["crosswind"].values
    _fill(axes, x, y, dataset["oil_concentration"].values[0], "Concentration (kg m$^{-3}$)")
    axes.fill(*(a[[0, 0, -1, -1], [0, -1, -1, 0]] for a in (x, y)), fill=False, ec="0.8", lw=0.6)
    turn = np.exp(-1j * np.radians(float(dataset["drift_direction"])))
    far = dataset.isel(along=(dataset["along"] >= dataset["surfacing_distance"]).values)
    labels = (f"Centreline, {float(dataset['plume_direction']):.0f}°", "± width $b$", None)
    for offset, style, label in zip((0, 1, -1), ("-", "--", "--"), labels, strict=True):
        across = far["plume_centre"] + offset * far["plume_width"]
        line = (far["along"] + 1j * across).values * turn
        axes.plot(line.real, line.imag, "k", ls=style, lw=0.9, label=label)
    axes.plot(0, 0, "x", color=BLUE, mew=2, label="Source")
    axes.annotate(
        "Wind",
        (0.97, 0.95),
        (0.74, 0.95),
        "axes fraction",
        va="center",
        arrowprops={"arrowstyle": "-|>", "color": "k"},
    )
    axes.set(xlabel="Downwind (m)", ylabel="Left of the wind (m)")
    axes.margins(0.1)
    axes.use_sticky_edges = False
    axes.set_aspect("equal", adjustable="datalim")
    axes.legend(loc="upper left", frameon=False, fontsize="small")


def _side(axes: Axes, dataset: xr.Dataset) -> None:
    along, edges = dataset["along"].values, dataset["depth_edge"].values
    depth = np.concatenate([[0], dataset["depth"].values, edges[-1:]])
    values = np.pad(dataset["crossplume_integral"].values, ((1, 1), (0, 0)), mode="edge")
    _fill(axes, along, depth, values, "Oil (kg m$^{-2}$)")
    axes.axhline(float(dataset["boundary_layer_depth"]), color=GREY, ls=":", label="Boundary layer")
    far = [float(dataset["far_field_start"]), along[-1]]
    axes.plot(far, [float(dataset["centre_depth"])] * 2, "k", lw=0.9, label="Centre of mass")
    axes.plot(0, float(dataset["source_depth"]), "x", color=BLUE, mew=2)
    axes.set_xlabel("Along the drift (m)")
    axes.legend(loc="lower right", frameon=False, fontsize="small")


def _currents(axes: Axes, dataset: xr.Dataset) -> None:
    dataset = dataset.sel(depth=slice(0, float(dataset["boundary_layer_depth"])))
    depth = dataset["depth"]
    axes.axvline(0, color="0.8", lw=0.6)
    axes.plot(100 * dataset["u"], depth, color=BLUE, label="Downwind")
    axes.plot(100 * dataset["v"], depth, color=RED, label="Left of the wind")
    axes.plot(100 * dataset["stokes_drift"], depth, color=BLUE, ls="--", label="Stokes drift")
    axes.set_xlabel("Velocity (cm s$^{-1}$)")
    axes.legend(loc="lower right", frameon=False, fontsize="small")


def _mixing(axes: Axes, dataset: xr.Dataset) -> None:
    edges = dataset["depth_edge"]
    axes.plot(dataset["viscosity"], edges, color=BLUE, label="Viscosity")
    axes.plot(dataset["oil_diffusivity"], edges, color=RED, label="Oil diffusivity")
    axes.set(xlabel="Eddy coefficient (m$^2$ s$^{-1}$)", xlim=(0, None))
    axes.legend(loc="lower right", frameon=False, fontsize="small")


def _width(axes: Axes, dataset: xr.Dataset) -> None:
    along, arrival = dataset["along"].values, float(dataset["surfacing_distance"])
    ends = np.array([arrival, along[-1]])
    axes.axvspan(float(dataset["far_field_start"]), along[-1], color="0.94", label="Far field")
    axes.plot(along, dataset["plume_width"].where(along >= 0), "k", label="Gaussian fits")
    for name, colour, label in (
        ("growth_rate", RED, "Straight line"),
        ("fitted_growth_rate", BLUE, "Slope of Yang et al., eq. 18"),
    ):
        rate = float(dataset[name])
        line = float(dataset["initial_width"]) + rate * (ends - arrival)
        axes.plot(ends, line, color=colour, ls="--", label=f"{label}: {rate:.3f}")
    axes.set(xlabel="Along the drift (m)", ylabel="Width $b$ (m)")
    axes.set(xlim=(0, along[-1]), ylim=(0, None))
    axes.legend(loc="lower right", frameon=False, fontsize="small")
