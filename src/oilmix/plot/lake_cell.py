"""Figures of the lake cell."""

import numpy as np
import xarray as xr
from matplotlib.animation import FuncAnimation
from matplotlib.axes import Axes
from matplotlib.collections import QuadMesh
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure, SubFigure

from oilmix.cells.output import elapsed
from oilmix.plot.cell_panels import animate, clock, plane_panel, streamlines
from oilmix.plot.layout import stacked, titled_figure
from oilmix.scenario.lake_cell import path_function
from oilmix.scenario.plane import Array


def lake_figure(dataset: xr.Dataset) -> Figure:
    """Each class at the end with its retention zone, and the loss from the mixed layer."""
    speeds, seconds = dataset["rise_speed"].values, elapsed(dataset)
    figure = titled_figure(dataset, 11, 3.3 * (1 + (speeds.size + 2) // 3) + 0.4)
    upper, lower = stacked(figure, (speeds.size + 2) // 3, 1)
    _class_panels(upper, dataset, -1)

    loss, profile, speed = lower.subplots(1, 3)
    depth, edges = dataset["depth"].values, dataset["depth_edge"].values
    for index, rise in enumerate(speeds):
        one, colour = dataset.isel(rise_speed=index), f"C{index}"
        profile.plot(_pattern(dataset, index, -1).mean(axis=1), depth, colour, label=_name(rise))
        if rise < 0:
            loss.semilogy(seconds / 60, one["suspended_share"], colour)
            loss.semilogy(seconds / 60, np.exp(rise * seconds / edges[-1]), colour, ls="--")
            speed.plot(one["column_sinking_speed"][-1] / -rise, edges, colour)
    loss.set(xlabel="Time (min)", ylabel="Share still suspended", ylim=(1e-3, 1.1), yscale="log")
    loss.set_title("Loss (dashed: well mixed, no cells)")
    profile.set(xlabel="Concentration / mean", title="Crosswind mean at the end")
    profile.legend(frameon=False, fontsize="small")
    speed.axvline(1, color="0.6", lw=0.6)
    speed.set(xlabel="Effective / fall speed", title="Sinking speed for a column")
    for axes in (profile, speed):
        axes.set(ylabel="Depth (m)", ylim=(edges[-1], 0))
    return figure


def lake_animation(dataset: xr.Dataset) -> FuncAnimation:
    """The pattern of each class as it develops."""
    figure = titled_figure(dataset, 11, 3.3 * ((dataset.sizes["rise_speed"] + 2) // 3) + 0.4)
    panels, seconds = _class_panels(stacked(figure, 1)[0], dataset, 0), elapsed(dataset)

    def draw(record: int) -> None:
        for index, (axes, mesh) in enumerate(panels):
            mesh.set_array(np.maximum(_pattern(dataset, index, record), 1e-3))
            axes.set_title(
                f"{_name(dataset['rise_speed'].values[index])}, {clock(seconds[record])}"
            )

    return animate(figure, dataset, draw)


def _name(rise: float) -> str:
    return f"{'Sinking' if rise < 0 else 'Rising'} {1e3 * abs(rise):g} mm/s"


def _pattern(dataset: xr.Dataset, index: int, record: int) -> Array:
    field = dataset["relative_concentration"].isel(rise_speed=index, time=record).values
    return field / max(field.mean(), 1e-300)


def _class_panels(
    figure: SubFigure, dataset: xr.Dataset, record: int
) -> list[tuple[Axes, QuadMesh]]:
    speeds = dataset["rise_speed"].values
    depth, crosswind = dataset["depth_edge"].values, dataset["crosswind_edge"].values
    panels, norm = [], LogNorm(0.1, 10)
    for index, rise in enumerate(speeds):
        axes = figure.add_subplot((speeds.size + 2) // 3, min(speeds.size, 3), index + 1)
        pattern = np.maximum(_pattern(dataset, index, record), 1e-3)
        panels.append((axes, plane_panel(axes, dataset, pattern, cmap="RdBu_r", norm=norm)))
        streamlines(axes, dataset, "0.45")
        paths = path_function(
            float(dataset["row_spacing"]) / depth[-1],
            rise / float(dataset["wind_speed"]),
            depth / depth[-1],
            crosswind / depth[-1],
        )
        if paths.max() > 1e-9:
            axes.contour(crosswind, depth, paths, [1e-3 * paths.max()], colors="k", linestyles="--")
        axes.set_title(f"{_name(rise)}, {clock(elapsed(dataset)[record])}")
    label = "Concentration / mean\n(dashed: retention zone)"
    figure.colorbar(panels[0][1], ax=[axes for axes, _ in panels], label=label, extend="both")
    return panels
