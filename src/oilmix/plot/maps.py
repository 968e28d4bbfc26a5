"""Maps of a gridded run."""

import math
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap, LogNorm, Normalize
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter

from oilmix.grid.variables import Status
from oilmix.io.geometry import Mesh, continuous_longitude, midpoints, rotated
from oilmix.io.quantities import Floats
from oilmix.io.record import date_text

MOST_CELLS = 700  # drawn along each side
ARROWS = 14
LAND = ListedColormap(["0.78"])

# Variable: title, colours and scale.
_MIXING = {
    "wind_speed": ("Wind at 10 m (m/s), and its heading", "YlGnBu", 1.0),
    "boundary_layer_depth": ("Boundary-layer depth (m)", "viridis_r", 1.0),
    "langmuir_number": ("Langmuir number, before its floor", "YlOrRd_r", 1.0),
    "peak_oil_diffusivity": ("Peak oil diffusivity (m²/s)", "magma", 1.0),
}
_OIL = {
    "centre_of_mass_depth": ("Mean depth of the droplets (m)", "viridis_r", 1.0),
    "column_d50": ("Droplet d50 (µm)", "plasma", 1e6),
}


def map_figure(dataset: xr.Dataset) -> Figure:
    """The wind and the mixing at the last record, and the oil of a spill."""
    last = dataset.isel(time=-1)
    thinned = {
        name: slice(None, None, math.ceil(size / MOST_CELLS))
        for name, size in last["column_status"].sizes.items()
    }
    last = last.isel(thinned)
    floored = last["langmuir_floored"] > 0
    free = np.sqrt(last["u_star"] / last["stokes_surface"].where(floored))
    number = last["langmuir_number"].where(last["stokes_surface"] > 0).where(~floored, free)
    last = last.assign(langmuir_number=number)  # blank where no waves run with the wind
    view = _View(Mesh.of(last, last["column_status"]))
    panels = _MIXING | (_OIL if "column_d50" in last else {})
    across = 2 if len(panels) == 4 or view.shape < 0.6 else 3
    down = len(panels) // across
    height = 3.6 * min(max(view.shape, 0.4), 1.3) + 0.8
    figure = Figure(
        figsize=((3.6 / max(view.shape / 1.3, 1) ** 0.5 + 1.3) * across, height * down + 0.5),
        layout="compressed",
    )
    title = str(dataset.attrs.get("title", ""))[:90]
    figure.suptitle(f"{title}, {date_text(dataset['time'].values[-1])}", parse_math=False)

    land = np.where(last["column_status"].values == Status.LAND, 1.0, np.nan)
    for axes, (name, (label, colours, scale)) in zip(
        figure.subplots(down, across, sharex=True, sharey=True).flat, panels.items(), strict=True
    ):
        values = scale * last[name].values
        norm, extend = _scale(values)
        if isinstance(norm, LogNorm):
            values = np.maximum(values, 1e-300)
        view.draw(axes, land, cmap=LAND, norm=Normalize(0, 2))
        bar = figure.colorbar(view.draw(axes, values, cmap=colours, norm=norm), extend=extend)
        bar.formatter = FuncFormatter(lambda value, _: f"{value:.4g}")
        if isinstance(norm, LogNorm):
            bar.locator = LogLocator(subs=(1, 2, 5) if norm.vmax / norm.vmin < 300 else (1,))  # type: ignore[operator]
            bar.ax.yaxis.set_minor_formatter(NullFormatter())
        axes.set_title(label, fontsize="medium")
        view.finish(axes)
        if name == "wind_speed":
            view.arrows(axes, last["stress_east"].values, last["stress_north"].values)
    return figure


def _scale(values: Floats) -> tuple[Normalize, str]:
    """Colours for all but the extremes: logarithmic if those span a factor of 20."""
    known = values[np.isfinite(values)]
    if not known.size:
        return Normalize(0, 1), "neither"
    low, high = np.percentile(known, [2, 98])
    if high - low <= 1e-6 * abs(high):
        return Normalize(low - 0.1 * abs(low), high + (0.1 * abs(high) or 1.0)), "neither"
    if high > 20 * np.percentile(known, 5) and low >= 0:
        return LogNorm(max(low, high / 1e4), high), "both"
    return Normalize(low, high), "both"


class _View:
    """Longitude against latitude or, where a grid bends round the globe, its own indices."""

    def __init__(self, mesh: Mesh) -> None:
        self.mesh = mesh
        east = mesh.meridians if mesh.regular else continuous_longitude(mesh.longitude)
        self.x, self.y = np.broadcast_to(east, mesh.shape), mesh.latitude
        jumps = [np.abs(np.diff(self.x, axis=axis)).max(initial=0) for axis in (0, 1)]
        self.geographic = mesh.regular or bool(np.max(jumps) < 45 and min(mesh.shape) > 1)
        self.aspect = 1.0
        if self.geographic:
            self.aspect = 1 / max(math.cos(math.radians((self.y.min() + self.y.max()) / 2)), 0.15)
        else:
            self.y, self.x = np.indices(mesh.shape).astype(float)
        self.shape = self.aspect * (np.ptp(self.y) or 1) / (np.ptp(self.x) or 1)

    def draw(self, axes: Axes, values: Floats, **style: Any) -> Any:
        if min(self.mesh.shape) < 2:
            return axes.scatter(self.x, self.y, c=values, marker="s", **style)
        x, y = (midpoints(midpoints(centres), 1) for centres in (self.x, self.y))
        return axes.pcolormesh(x, y, values, rasterized=True, **style)

    def finish(self, axes: Axes) -> None:
        drawable = 0.2 < self.shape < 2.2 and min(self.mesh.shape) > 1
        axes.set_aspect(self.aspect if drawable else "auto")
        axes.xaxis.set_major_locator(MaxNLocator(5))
        if self.geographic:
            axes.set(xlabel="Longitude (°E)", ylabel="Latitude (°N)")
        else:
            axes.set(xlabel="Column of the grid", ylabel="Row of the grid")
        axes.label_outer()

    def arrows(self, axes: Axes, east: Floats, north: Floats) -> None:
        if not self.geographic and self.mesh.shape[1] > 1:
            east, north = rotated(east, north, -self.mesh.angle((slice(None), slice(None))))
        step = math.ceil(max(self.mesh.shape) / ARROWS)
        at = tuple(slice(min(step, size) // 2, None, step) for size in self.mesh.shape)
        size = np.hypot(east[at], north[at])
        if (shown := size > 0).any():
            places = (part[at][shown] for part in (self.x, self.y))
            headings = (part[at][shown] / size[shown] for part in (east, north))
            style: dict[str, Any] = {"color": "k", "edgecolor": "w", "linewidth": 0.3}
            axes.quiver(*places, *headings, scale=22, width=0.005, pivot="middle", **style)
