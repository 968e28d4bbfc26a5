"""Figures of the supercell flow, and of the droplets tracked through it."""

import numpy as np
import xarray as xr
from matplotlib import colormaps
from matplotlib.animation import FuncAnimation
from matplotlib.axes import Axes
from matplotlib.collections import QuadMesh
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from oilmix.cells.output import elapsed
from oilmix.plot.cell_panels import (
    animate,
    clock,
    plane_panel,
    records_at,
    signed_style,
    streamlines,
)
from oilmix.plot.layout import stacked, titled_figure

MOST_DOTS = 20_000


def supercell_figure(dataset: xr.Dataset) -> Figure:
    """The fields of the cells, their mean profiles, and the mixing that they give a column."""
    figure = titled_figure(dataset, 12, 10)
    upper, lower = stacked(figure, 1.75, 1)
    panels = upper.subplots(3, 2, sharex=True)
    u_star, depth = float(dataset["u_star"]), dataset["depth"].values
    anomaly = dataset["u"] - dataset["u"].mean("crosswind")
    velocities = {
        "Upward velocity": dataset["w"],
        "Crosswind velocity": dataset["v"],
        "Downwind velocity anomaly": anomaly,
    }
    for axes, (name, velocity) in zip(panels[:, 0], velocities.items(), strict=True):
        mesh = plane_panel(axes, dataset, velocity / u_star, **signed_style(velocity / u_star, 0.1))
        upper.colorbar(mesh, ax=axes, pad=0.01)
        axes.set_title(f"{name} / u*")
    streamlines(panels[0, 0], dataset)
    for axes, values, title, norm in (
        (panels[0, 1], dataset["tke"] / u_star**2, "Turbulent kinetic energy / u*²", None),
        (panels[1, 1], dataset["dissipation"], "Dissipation rate (m² s⁻³)", LogNorm()),
    ):
        upper.colorbar(plane_panel(axes, dataset, values, norm=norm), ax=axes, pad=0.01)
        axes.set_title(title)
    stress = panels[2, 1]
    stress.plot(dataset["crosswind"], dataset["bottom_stress"], "k")
    stress.axhline(float(dataset["wind_stress"]), color="0.5", ls="--", label="Wind stress")
    stress.set(title="Bottom stress (Pa)", xlabel="Crosswind distance (m)")
    stress.set_ylim(0, 1.15 * float(dataset["bottom_stress"].max()))
    stress.legend(frameon=False)
    for axes in panels[:2].flat:
        axes.set_xlabel("")

    mean, variance, diffusivity, profile = lower.subplots(1, 4, sharey=True)
    mean.plot(dataset["u"].mean("crosswind") / u_star, depth, "k")
    mean.set(xlabel="Mean downwind velocity / u*", ylabel="Depth (m)")
    mean.set_ylim(float(dataset["depth_edge"][-1]), 0)
    for name, label in (("u", "Downwind"), ("v", "Crosswind"), ("w", "Vertical")):
        variance.plot(dataset[name].var("crosswind") / u_star**2, depth, label=label)
    variance.set(xlabel="Resolved variance / u*²", xlim=(0, max(variance.get_xlim()[1], 0.1)))
    variance.legend(frameon=False)
    mixing_panels(diffusivity, profile, dataset)
    return figure


def mixing_panels(diffusivity: Axes, profile: Axes, dataset: xr.Dataset) -> None:
    """The effective diffusivity and the equilibrium of up to three sizes, beside KPP's."""
    depth, count = dataset["depth"].values, dataset.sizes["diameter"]
    sizes = np.unique((np.array([0.12, 0.38, 0.62]) * (count - 1)).round().astype(int))
    for size, shade in zip(sizes, (0.15, 0.5, 0.8), strict=False):
        one, colour = dataset.isel(diameter=size), colormaps["plasma"](shade)
        label = f"{1e6 * float(one['diameter']):g} µm"
        diffusivity.semilogx(one["effective_diffusivity"], depth, color=colour)
        profile.semilogx(one["cell_profile"], depth, color=colour, label=label)
        profile.semilogx(one["kpp_profile"], depth, color=colour, ls="--")
    diffusivity.semilogx(
        dataset["kpp_diffusivity"][1:-1], dataset["depth_edge"][1:-1], "k--", label="KPP"
    )
    diffusivity.set(xlabel="Effective diffusivity (m² s⁻¹)")
    diffusivity.legend(frameon=False, loc="center left")
    profile.set(xlabel="Concentration / mean (dashed: KPP)", xlim=(1e-2, 1e2))
    profile.legend(frameon=False, loc="lower right")


def droplets_figure(dataset: xr.Dataset) -> Figure:
    """Four snapshots over the vertical velocity, and where the droplets are through time."""
    figure = titled_figure(dataset, 12, 7.6)
    upper, lower = stacked(figure, 1.9, 1)
    panels, seconds = upper.subplots(2, 2, sharex=True, sharey=True), elapsed(dataset)
    records = records_at(dataset, (1 / 12, 1 / 6, 1 / 2, 1))
    for axes, record in zip(panels.flat, records, strict=True):
        mesh, dots = _droplet_panel(axes, dataset)
        _place(axes, dots, dataset, record)
        axes.label_outer()
    upper.colorbar(mesh, ax=panels, label="Upward velocity (cm/s)", pad=0.01)

    shares, depths = lower.subplots(1, 2)
    for name, label in (
        ("downwelling_share", "In or over the downwelling limb"),
        ("submerged_share", "Below the top tenth"),
        ("near_bed_share", "In the bottom tenth"),
    ):
        shares.plot(seconds / 60, dataset[name], label=label)
    shares.set(xlabel="Time (min)", ylabel="Share of droplets", ylim=(-0.02, 1.02))
    depth = dataset["droplet_depth"]
    for label, values in (
        ("Deepest", depth.max("droplet")),
        ("99th percentile", depth.quantile(0.99, "droplet")),
        ("Mean", depth.mean("droplet")),
    ):
        depths.plot(seconds / 60, values, label=label)
    depths.set(xlabel="Time (min)", ylabel="Depth (m)", ylim=(float(dataset["depth_edge"][-1]), 0))
    for axes in (shares, depths):
        axes.legend(frameon=False)
        axes.margins(x=0)
    return figure


def droplets_animation(dataset: xr.Dataset) -> FuncAnimation:
    """The droplets as the cells carry them."""
    figure = titled_figure(dataset, 10, 3.6)
    axes = figure.subplots()
    mesh, dots = _droplet_panel(axes, dataset)
    figure.colorbar(mesh, label="Upward velocity (cm/s)", pad=0.01)
    return animate(figure, dataset, lambda record: _place(axes, dots, dataset, record))


def _droplet_panel(axes: Axes, dataset: xr.Dataset) -> tuple[QuadMesh, Line2D]:
    upward = 100 * dataset["w"]
    mesh = plane_panel(axes, dataset, upward, **signed_style(1.4 * upward, 0.1))
    streamlines(axes, dataset, "0.55")
    return mesh, axes.plot([], [], "k.", markersize=1.5, rasterized=True)[0]


def _place(axes: Axes, dots: Line2D, dataset: xr.Dataset, record: int) -> None:
    every = -(-dataset.sizes["droplet"] // MOST_DOTS)
    shown = dataset.isel(time=record, droplet=slice(None, None, every))
    dots.set_data(shown["droplet_crosswind"].values, shown["droplet_depth"].values)
    axes.set_title(clock(elapsed(dataset)[record]))
