"""Panels that the figures of resolved cells share."""

from collections.abc import Callable
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.animation import FuncAnimation
from matplotlib.axes import Axes
from matplotlib.collections import QuadMesh
from matplotlib.figure import Figure

from oilmix.cells.output import elapsed

MOST_FRAMES = 120


def plane_panel(axes: Axes, dataset: xr.Dataset, values: Any, **style: Any) -> QuadMesh:
    """A field in the crosswind-vertical plane, with depth downward."""
    crosswind, depth = dataset["crosswind_edge"].values, dataset["depth_edge"].values
    mesh = axes.pcolormesh(crosswind, depth, np.asarray(values), rasterized=True, **style)
    axes.set(xlim=(0, crosswind[-1]), ylim=(depth[-1], 0))
    axes.set(xlabel="Crosswind distance (m)", ylabel="Depth (m)")
    return mesh


def signed_style(values: Any, least: float = 0.0) -> dict[str, Any]:
    """Colours centred on zero, which span at least ``least`` on each side."""
    limit = max(float(np.abs(values).max()), least)
    return {"cmap": "RdBu_r", "vmin": -limit, "vmax": limit}


def streamlines(axes: Axes, dataset: xr.Dataset, colour: str = "0.25") -> None:
    """Contours of the water's stream function, unless the water has no cells."""
    stream, depth = dataset["stream_function"].values, dataset["depth_edge"].values
    if (peak := np.abs(stream).max()) > 1e-5 * depth[-1]:
        levels = peak * np.linspace(-0.9, 0.9, 10)
        style: dict[str, Any] = {"colors": colour, "linewidths": 0.5, "linestyles": "solid"}
        axes.contour(dataset["crosswind_edge"].values, depth, stream, levels, **style)


def clock(seconds: float) -> str:
    """A time since the start, for a label."""
    return f"{seconds:g} s" if seconds < 1000 else f"{seconds / 60:.4g} min"


def records_at(dataset: xr.Dataset, shares: tuple[float, ...]) -> list[int]:
    """The records nearest to these shares of the run."""
    seconds = elapsed(dataset)
    return [int(np.abs(seconds - share * seconds[-1]).argmin()) for share in shares]


def animate(figure: Figure, dataset: xr.Dataset, draw: Callable[[int], None]) -> FuncAnimation:
    """An animation that calls ``draw`` for evenly spaced records."""
    count = dataset.sizes["time"]
    records = np.linspace(0, count - 1, min(count, MOST_FRAMES)).round().astype(int).tolist()

    def frame(record: int) -> list[Any]:
        draw(record)
        if record:  # the layout of the first frames holds, so that the panels stay still
            figure.set_layout_engine("none")
        return []

    return FuncAnimation(figure, frame, records, interval=100)
