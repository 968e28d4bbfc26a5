"""The figure of a large-eddy simulation: its windrows, and its profiles beside KPP's."""

from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure

from oilmix import physics
from oilmix.plot.layout import stacked, titled_figure
from oilmix.scenario.equilibrium import equilibrium_oil, forcing_of

SCHEMES = {"sea": ("#D55E00", "-"), "yang2015": ("#0072B2", "--"), "li2017": ("#009E73", ":")}
OIL_COLOURS, SPEED_COLOURS = "YlOrBr", "RdBu_r"
MOST_SIZES = 3  # drawn as profiles


def les_figure(dataset: xr.Dataset) -> Figure:
    """Above, the last moment. Below, the means, with KPP at the same boundary-layer depth."""
    figure = titled_figure(dataset, 12.5, 8.4)
    upper, lower = stacked(figure, 1, 1.1)
    has_oil, has_source = "diameter" in dataset.dims, "source_x" in dataset
    pictures = upper.subplots(1, 3 if has_oil else 2)
    profiles = lower.subplots(1, 4 if has_oil else 3, sharey=True)
    depth = float(dataset["mean_boundary_layer_depth"])
    titles = [_vertical_speed(pictures[0], dataset)]
    if has_oil:
        titles.append(_surface_oil(pictures[1], dataset))
    titles.append(
        _mean_plume(pictures[2], dataset) if has_source else _section(pictures[-1], dataset)
    )
    titles += [_currents(profiles[0], dataset), _variances(profiles[1], dataset)]
    titles.append(_viscosity(profiles[2], dataset))
    if has_oil:
        titles.append(_oil(profiles[3], dataset))
    for letter, axes, title in zip("abcdefg", [*pictures, *profiles], titles, strict=False):
        axes.set_title(f"({letter}) {title}", loc="left", fontsize="medium")
    for axes in profiles:
        axes.axhline(depth, color="0.8", linewidth=0.8, zorder=0)
        axes.legend(frameon=False, fontsize="small")
    profiles[0].set(ylabel="Depth (m)", ylim=(1.25 * depth, 0))
    return figure


def _plan(axes: Axes, dataset: xr.Dataset, values: np.ndarray, label: str, **style: Any) -> None:
    half = float(dataset["x"][0])
    box = (0, float(dataset["x"][-1]) + half, 0, float(dataset["y"][-1]) + half)
    image = axes.imshow(values, origin="lower", extent=box, interpolation="bilinear", **style)
    axes.figure.colorbar(image, label=label, shrink=0.85)
    axes.set(xlabel="Downwind (m)", ylabel="Across the wind (m)")


def _speed_scale(speed: np.ndarray) -> dict[str, Any]:
    limit = max(float(np.percentile(abs(speed), 99.5)), 1e-6)
    return {"cmap": SPEED_COLOURS, "vmin": -limit, "vmax": limit}


def _vertical_speed(axes: Axes, dataset: xr.Dataset) -> str:
    speed = 100 * dataset["w_slice"].values[-1]
    _plan(axes, dataset, speed, "Upward (cm/s)", **_speed_scale(speed))
    return f"Vertical velocity at {float(dataset['slice_depth']):.2g} m"


def _oil_map(axes: Axes, dataset: xr.Dataset, oil: np.ndarray, decades: int) -> None:
    """`oil` is in kg m-3."""
    top = max(1e3 * float(oil.max()), 1e-20)
    least = top / 10**decades
    scale = LogNorm(least, top)
    _plan(axes, dataset, np.maximum(1e3 * oil, least), "Oil (g/m³)", cmap=OIL_COLOURS, norm=scale)
    if "source_x" in dataset:
        axes.plot(dataset["source_x"], dataset["source_y"], "kx")


def _size(dataset: xr.Dataset, index: int) -> str:
    return f"{1e6 * float(dataset['diameter'][index]):.0f} µm"


def _surface_oil(axes: Axes, dataset: xr.Dataset) -> str:
    _oil_map(
        axes, dataset, dataset["surface_oil"].values[-1, -1], 3 if "source_x" in dataset else 2
    )
    return f"{_size(dataset, -1)} oil at the surface"


def _mean_plume(axes: Axes, dataset: xr.Dataset) -> str:
    _oil_map(axes, dataset, dataset["mean_oil_field"].values[-1, 0], 3)
    if np.isnan(angle := float(dataset["plume_direction"][-1])):
        return "Its mean"
    return f"Its mean: {abs(angle):.0f}° to the {'right' if angle > 0 else 'left'}"


def _section(axes: Axes, dataset: xr.Dataset) -> str:
    """Across the wind, through the middle of the box."""
    middle, y = dataset.sizes["x"] // 2, dataset["y"].values
    speed, tops = 100 * dataset["w_field"].values[..., middle], dataset["interface"].values[:-1]
    mesh = axes.pcolormesh(y, tops, speed, shading="gouraud", **_speed_scale(speed))
    axes.figure.colorbar(mesh, label="Upward (cm/s)", shrink=0.85)
    bottom = 1.25 * float(dataset["mean_boundary_layer_depth"])
    axes.set(xlabel="Across the wind (m)", ylabel="Depth (m)", ylim=(bottom, 0))
    if "oil_field" not in dataset:
        return "Section"
    oil = dataset["oil_field"].values[-1, ..., middle]
    if (level := 2 * float(oil.mean(1) @ dataset["thickness"].values) / bottom) > 0:
        axes.contour(y, dataset["depth"], oil, [level], colors="black", linewidths=0.8)
    return "Section, with the richest oil outlined"


def _currents(axes: Axes, dataset: xr.Dataset) -> str:
    drift = np.hypot(dataset["stokes_u"], dataset["stokes_v"])
    axes.plot(100 * dataset["mean_u"], dataset["depth"], "k", label="downwind")
    axes.plot(100 * dataset["mean_v"], dataset["depth"], "k--", label="to the left")
    axes.plot(100 * drift, dataset["depth"], color="0.6", label="Stokes drift")
    axes.set_xlabel("cm/s")
    return "Mean currents"


def _variances(axes: Axes, dataset: xr.Dataset) -> str:
    scale = float(dataset["u_star"]) ** 2
    for name, style in (("ww", "k"), ("uu", "k--"), ("vv", "k:")):
        levels = dataset[dataset[name].dims[0]]
        axes.plot(dataset[name] / scale, levels, style, label=f"{name[0]}'{name[0]}'")
    axes.set(xlabel="Variance over $u_*^2$", xlim=(0, None))
    return "Resolved turbulence"


def _viscosity(axes: Axes, dataset: xr.Dataset) -> str:
    depth = float(dataset["mean_boundary_layer_depth"])
    inside = dataset["lagrangian_viscosity"].where(dataset["interface"] < 0.9 * depth)
    axes.plot(inside, dataset["interface"], "k", linewidth=2, label="LES")
    levels, forcing = np.linspace(0, depth, 100), forcing_of(dataset)
    peaks = []
    for scheme, (colour, line) in SCHEMES.items():
        config = physics.KPP(scheme=scheme)
        mixing = physics.kpp_profile(levels, boundary_layer_depth=depth, config=config, **forcing)
        axes.plot(mixing.lagrangian_viscosity, levels, line, color=colour, label=scheme)
        peaks.append(mixing.lagrangian_viscosity.max())
    axes.set(xlabel="m²/s", xlim=(0, 1.5 * max(peaks)))
    return "Lagrangian viscosity"


def _oil(axes: Axes, dataset: xr.Dataset) -> str:
    """Each size's share per metre. A blowout's is over the whole box, so KPP has no counterpart."""
    count, depth = dataset.sizes["diameter"], float(dataset["mean_boundary_layer_depth"])
    drawn = np.unique(np.linspace(0, count - 1, MOST_SIZES).round().astype(int))
    forcing = forcing_of(dataset)
    speeds = dataset["rise_speed"].values[drawn]
    if "source_x" not in dataset and (speeds > 0).any():
        for scheme in ("sea", "yang2015"):
            colour, line = SCHEMES[scheme]
            levels, shares = equilibrium_oil(
                speeds[speeds > 0], depth, physics.KPP(scheme), **forcing
            )
            lines = axes.plot(shares.T, levels, line, color=colour, linewidth=1)
            lines[0].set_label(scheme)
    for index, marker in zip(drawn, "os^", strict=False):
        oil = dataset["mean_oil"].values[:, index]
        share = oil / max(oil @ dataset["thickness"].values, 1e-300)
        label = _size(dataset, index)
        axes.plot(
            share, dataset["depth"], f"k{marker}", markersize=3.5, fillstyle="none", label=label
        )
    axes.set(xscale="log", xlabel="Share of the oil per metre", xlim=(0.02 / depth, 50 / depth))
    return "Mean oil, over the whole box" if "source_x" in dataset else "Mean oil"
