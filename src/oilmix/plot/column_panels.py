"""What the figures of a column share: its records, their frame and some panels."""

from collections.abc import Callable
from string import ascii_lowercase
from typing import Any

import numpy as np
import xarray as xr
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure

from oilmix.plot.layout import titled_figure

MOST_TIMES = 1200
BLUE, ORANGE, BROWN = "#1f5fa8", "#d9730d", "#5c4433"
_TIME_UNITS = ((5 * 86400, 86400, "days"), (3 * 3600, 3600, "h"), (180, 60, "min"), (0, 1, "s"))


class Run:
    """The records that are drawn, with their time axis and the depth worth showing."""

    def __init__(self, dataset: xr.Dataset) -> None:
        count = dataset.sizes["time"]
        chosen = np.linspace(0, count - 1, min(count, MOST_TIMES)).round().astype(int)
        self.data = dataset.isel(time=chosen) if count > MOST_TIMES else dataset
        dates = self.data["time"].values
        seconds = (dates - dates[0]).astype("timedelta64[us]").astype(float) * 1e-6
        scale, self.unit = next(unit[1:] for unit in _TIME_UNITS if seconds[-1] >= unit[0])
        self.time = seconds / scale
        self.label = f"Time since {str(dates[0])[:16].replace('T', ' ')} UTC ({self.unit})"
        middles = (self.time[:-1] + self.time[1:]) / 2
        self.time_edges = np.concatenate([[0.0], middles, [self.time[-1] or 1.0]])
        self.has_oil = "oil_concentration" in dataset and bool(self["oil_released"][-1] > 0)
        self.has_aggregates = "aggregate_oil" in dataset
        self.mixed_depth = min(1.3 * self["boundary_layer_depth"].max(), self["interface"][-1])
        if self.has_aggregates:
            self.mixed_depth = self["interface"][-1]
        self.oil_depth = self.mixed_depth
        if self.has_oil:
            self.oil = self["oil_concentration"].sum(axis=-1)
            if self.has_aggregates:
                self.oil = self.oil + self["aggregate_oil"].sum(axis=-1)
            self.least_oil = self.oil.max() * 1e-5
            reach = self["interface"][1:][(self.oil > self.least_oil).any(axis=0)].max(initial=0)
            self.oil_depth = min(1.3 * reach, self["interface"][-1]) or self.mixed_depth

    def __getitem__(self, name: str) -> np.ndarray:
        return self.data[name].values

    def moments(self, of_oil: bool = True) -> list[tuple[int, dict[str, Any]]]:
        """A few records, from the first release on, each with the style of its line."""
        first = int(np.argmax(self["oil_released"] > 0)) if of_oil else 0
        shares = [0.03, 0.25, 0.5, 1] if of_oil else [0, 0.33, 0.67, 1]
        records = np.unique(first + np.ceil(np.multiply(shares, self.time.size - 1 - first)))
        colours = colormaps["viridis"](np.linspace(0.85, 0.0, records.size))
        return [
            (record, {"color": colour, "label": f"{self.time[record]:.3g} {self.unit}"})
            for record, colour in zip(records.astype(int), colours, strict=True)
        ]


Panel = Callable[[Axes, Run], None]


def figure_of(dataset: xr.Dataset, run: Run, rows: list[tuple[Panel, Panel]]) -> Figure:
    """Each row has a panel in time on the left, and a narrow one on the right."""
    figure = titled_figure(dataset, 10.5, 0.9 + 2.05 * len(rows))
    grid = figure.subplots(len(rows), 2, squeeze=False, width_ratios=[2.7, 1])
    for panels, row in zip(rows, grid, strict=True):
        for panel, axes in zip(panels, row, strict=True):
            panel(axes, run)
        row[0].set_xlim(0, run.time_edges[-1])
        row[0].tick_params(labelbottom=row[0] is grid[-1, 0])
    grid[-1, 0].set_xlabel(run.label)
    for letter, axes in zip(ascii_lowercase, grid.flat, strict=False):
        axes.set_title(f"({letter}) {axes.get_title()}", loc="left", fontsize=10)
        axes.set_title("")
        if axes.get_legend_handles_labels()[0] and axes.get_legend() is None:
            axes.legend(fontsize=8, frameon=False)
    return figure


def second_series(axes: Axes, run: Run, values: np.ndarray, label: str) -> None:
    axes.yaxis.label.set_color(BLUE)
    axes.set_ylim(0, 1.08 * axes.get_ylim()[1])
    twin = axes.twinx()
    twin.plot(run.time, values, color=ORANGE, linewidth=1.2)
    twin.set_ylabel(label, color=ORANGE)
    twin.set_ylim(0, 1.35 * twin.get_ylim()[1])


def section(axes: Axes, run: Run, values: np.ndarray, depth: float, **style: Any) -> None:
    """A field on layers or on interfaces, with the boundary layer drawn over it."""
    edges, label = run["interface"], style.pop("label")
    if values.shape[1] == edges.size:
        edges = np.concatenate([edges[:1], run["depth"], edges[-1:]])
    mesh = axes.pcolormesh(run.time_edges, edges, values.T, rasterized=True, **style)
    axes.figure.colorbar(mesh, cax=axes.inset_axes((1.012, 0, 0.02, 1)), label=label)
    axes.plot(run.time, run["boundary_layer_depth"], color="black", linewidth=0.8)
    axes.set(ylim=(depth, 0), ylabel="Depth (m)")


def forcing_panel(axes: Axes, run: Run) -> None:
    axes.plot(run.time, run["wind_speed"], color=BLUE, linewidth=1.2)
    axes.set(title="Wind and waves", ylabel="Wind at 10 m (m/s)")
    second_series(axes, run, run["wave_height"], "Wave height (m)")


def oil_panel(axes: Axes, run: Run) -> None:
    norm = LogNorm(run.least_oil, run.oil.max())
    values = np.ma.masked_less(run.oil, run.least_oil)
    section(axes, run, values, run.oil_depth, norm=norm, cmap="YlOrBr", label="kg/m$^3$")
    axes.set_title("Oil in droplets and aggregates" if run.has_aggregates else "Oil")


def oil_profiles(axes: Axes, run: Run) -> None:
    for record, style in run.moments():
        axes.plot(np.maximum(run.oil[record], run.least_oil / 10), run["depth"], **style)
    axes.set(title="Oil", xlabel="kg/m$^3$", xscale="log", ylim=(run.oil_depth, 0))
    axes.set_xlim(run.least_oil, 2 * run.oil.max())
