"""The ocean column against the Stokes-Ekman spiral and Price's wind-driven deepening."""

import math
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from oilmix.physics.core import GRAVITY
from oilmix.runner import run
from oilmix.validation.comparison import Comparison
from oilmix.validation.schemes import OPTIONS

U_STAR = 0.01  # m s-1


def stokes_ekman(axes: Axes) -> list[Comparison]:
    """Constant viscosity; the mean over an inertial period removes the free oscillation."""
    coriolis, viscosity, drift, decay_depth = 1e-4, 0.0116, 0.068, 4.8
    period = 2 * math.pi / coriolis
    output = run(
        {
            "time": {"duration": 30 * period, "step": 60, "output_every": period / 16},
            "grid": {"depth": 120, "layers": 120},
            "ocean": {"coriolis": coriolis, "temperature": 15, "roughness_length": 0},
            "mixing": {
                "boundary_layer_depth": 1e-3,
                "enhanced_diffusion": False,
                "interior_mixing": False,
                "background_viscosity": viscosity,
            },
            "forcing": {
                "u_star": U_STAR,
                "stokes_surface": drift,
                "stokes_decay_depth": decay_depth,
            },
        }
    )
    ours = (output["u"] + 1j * output["v"]).values[-16:].mean(axis=0)
    depth, rate = output["depth"].values, np.sqrt(1j * coriolis / viscosity)
    by_waves = 1j * coriolis * drift / (viscosity / decay_depth**2 - 1j * coriolis)
    by_wind = (U_STAR**2 / viscosity - by_waves / decay_depth) / rate
    exact = by_wind * np.exp(-rate * depth) + by_waves * np.exp(-depth / decay_depth)
    axes.plot(exact.real, exact.imag, "k", label="Yang et al., eq. 12")
    axes.plot(ours.real[::2], ours.imag[::2], "o", fillstyle="none", label="oilmix")
    axes.set(title="Stokes-Ekman spiral", xlabel="Downwind (m/s)", ylabel="To the left (m/s)")
    error = float(100 * abs(ours - exact).max() / abs(exact).max())
    return [Comparison("Yang et al. 2015, eq. 12", "Stokes-Ekman current error", 0, error, 1, "%")]


def wind_deepening(axes: Axes) -> list[Comparison]:
    """Wind on linear stratification, with no rotation or waves: h = 1.05 u* sqrt(t / N)."""
    frequency, expansion, depth, hours = 0.01, 2e-4, 60.0, np.arange(25)
    gradient = frequency**2 / (GRAVITY * expansion)
    price = 1.05 * U_STAR * np.sqrt(3600 * hours / frequency)
    axes.plot(hours, price, "k", label="Price (1979)")
    rows = []
    for scheme in ("large1994", "yang2015", "li2017", "yang2015 + calibrated", "sea"):
        output = run(
            {
                "time": {"duration": "1 d", "step": 60, "output_every": "1 h"},
                "grid": {"depth": depth, "layers": 120},
                "ocean": {
                    "coriolis": 0,
                    "thermal_expansion": expansion,
                    "temperature": {"depth": [0, depth], "value": [20, 20 - gradient * depth]},
                },
                "mixing": OPTIONS[scheme],
                "forcing": {"u_star": U_STAR, "waves": "none"},
            }
        )
        steepest = np.diff(output["temperature"].values).argmin(axis=1)
        ours = output["interface"].values[1:][steepest]
        axes.plot(hours[1:], ours[1:], ".", label=scheme)
        quantity = f"Depth of greatest N after 24 h, {scheme}"
        rows.append(Comparison("Price 1979", quantity, price[-1], ours[-1], 0.1 * price[-1], "m"))
    axes.set(title="Wind-driven deepening", xlabel="Time (h)", ylabel="Depth (m)", ylim=(40, 0))
    return rows


def compare(figures: Path | None, data: Path | None) -> list[Comparison]:
    figure = Figure(figsize=(9, 4), layout="constrained", dpi=130)
    left, right = figure.subplots(1, 2)
    rows = stokes_ekman(left) + wind_deepening(right)
    if figures is not None:
        left.legend(frameon=False)
        right.legend(frameon=False)
        figure.savefig(figures / "ocean.png")
    return rows
