"""Figures of sediment, oil and aggregates in a supercell."""

import numpy as np
import xarray as xr
from matplotlib import colormaps
from matplotlib.animation import FuncAnimation
from matplotlib.axes import Axes
from matplotlib.collections import QuadMesh
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure

from oilmix.cells.output import elapsed
from oilmix.plot.cell_panels import animate, clock, plane_panel, records_at, streamlines
from oilmix.plot.layout import stacked, titled_figure


def aggregates_figure(dataset: xr.Dataset) -> Figure:
    """The sediment, three snapshots of the oil in aggregates, and the fate of the oil."""
    figure = titled_figure(dataset, 12, 8)
    upper, lower = stacked(figure, 1.7, 1)
    panels, seconds = upper.subplots(2, 2, sharex=True, sharey=True).ravel(), elapsed(dataset)
    sediment = dataset["sediment_concentration"].isel(time=-1).sum("sediment_diameter")
    mesh = plane_panel(panels[0], dataset, sediment, cmap="YlOrBr")
    streamlines(panels[0], dataset)
    upper.colorbar(mesh, ax=panels[0], label="kg m⁻³", pad=0.01)
    panels[0].set_title("Suspended sediment")
    records = records_at(dataset, (1 / 12, 1 / 4, 1))
    snapshots = dataset["aggregate_oil_concentration"].values[records]
    peak = max(float(snapshots.max()), 1e-30)
    for axes, record, oil in zip(panels[1:], records, snapshots, strict=True):
        mesh = _oil_panel(axes, dataset, oil, LogNorm(1e-3 * peak, peak))
        upper.colorbar(mesh, ax=axes, label="kg m⁻³", pad=0.01)
        axes.set_title(f"Oil in aggregates, {clock(seconds[record])}")
    for axes in panels:
        axes.label_outer()

    free, budget, sizes = lower.subplots(1, 3)
    free_oil_panel(free, dataset)
    places = {"In droplets": "in_droplets", "In aggregates": "in_aggregates", "On bed": "on_bed"}
    for label, place in places.items():
        budget.plot(seconds / 60, dataset[f"oil_{place}"] / dataset["oil_released"], label=label)
    budget.set(xlabel="Time (min)", ylabel="Share of the oil", ylim=(-0.02, 1.02))
    mass = dataset["aggregate_concentration"].mean(["depth", "crosswind"])
    for group in np.array_split(np.arange(len(mass)), min(len(mass), 3)):
        diameters = 1e6 * dataset["aggregate_diameter"].values[group]
        label = f"{diameters[0]:.0f} to {diameters[-1]:.0f} µm"
        sizes.plot(seconds / 60, 1e3 * mass[group].sum("aggregate_diameter"), label=label)
    sizes.set(xlabel="Time (min)", ylabel="Mean aggregate mass (g m⁻³)")
    for axes in (budget, sizes):
        axes.legend(frameon=False)
        axes.margins(x=0)
    return figure


def free_oil_panel(axes: Axes, dataset: xr.Dataset) -> None:
    """The share of each class of droplet that is not yet in aggregates."""
    shares = dataset["free_share"].isel(age=slice(1, None))
    for share, shade in zip(shares, np.linspace(0, 0.85, len(shares)), strict=True):
        label = f"{1e6 * float(share['diameter']):g} µm"
        axes.semilogx(share["age"], share, color=colormaps["plasma"](shade), label=label)
    axes.set(xlabel="Time (s)", ylabel="Share not in aggregates", ylim=(-0.02, 1.02))
    if len(shares) <= 10:
        axes.legend(frameon=False, fontsize="small")


def aggregates_animation(dataset: xr.Dataset) -> FuncAnimation:
    """The oil in droplets and in aggregates, as the cells carry it."""
    figure, seconds = titled_figure(dataset, 10, 6), elapsed(dataset)
    oils = {
        "droplets": dataset["oil_concentration"].sum("diameter").values,
        "aggregates": dataset["aggregate_oil_concentration"].values,
    }
    panels = figure.subplots(2, 1, sharex=True)
    peak = float(oils["droplets"].max())
    norm = LogNorm(1e-5 * peak, peak)
    meshes = [_oil_panel(axes, dataset, oils["droplets"][0], norm) for axes in panels]
    figure.colorbar(meshes[0], ax=panels, label="kg m⁻³", pad=0.01)
    panels[0].set_xlabel("")

    def draw(record: int) -> None:
        for axes, mesh, (name, oil) in zip(panels, meshes, oils.items(), strict=True):
            mesh.set_array(oil[record])
            axes.set_title(f"Oil in {name}, {clock(seconds[record])}")

    return animate(figure, dataset, draw)


def _oil_panel(axes: Axes, dataset: xr.Dataset, oil: np.ndarray, norm: LogNorm) -> QuadMesh:
    colours = colormaps["magma_r"].with_extremes(bad="white", under="white")
    mesh = plane_panel(axes, dataset, oil, cmap=colours, norm=norm)
    streamlines(axes, dataset, "0.55")
    return mesh
