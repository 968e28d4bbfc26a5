"""The 24 blowouts of Yang et al. (2015), table 1, as one sweep of the case ``blowout``."""

from pathlib import Path

import numpy as np
import xarray as xr
from matplotlib.figure import Figure
from scipy.stats import spearmanr

from oilmix.scenario.plume_statistics import REGIME_LIMITS, REGIMES, fitted_growth_rate
from oilmix.sweeps.driver import sweep
from oilmix.validation.comparison import Comparison

WAVELENGTHS = (120.0, 60.0, 30.0, 15.0)  # m, cases L1-L4
DIAMETERS = (500, 354, 250, 177, 125, 88)  # um, cases D1-D6
DIRECTIONS = {500: 30.0, 88: 75.0}  # degrees, about which the paper's fig. 10 scatters
TOLERANCE = 10.0  # degrees
RATIOS = (  # table 1
    (4.4, 8.9, 17.8, 35.6, 71.1, 142.2),
    (3.2, 6.3, 12.6, 25.2, 50.4, 100.7),
    (2.2, 4.4, 8.9, 17.8, 35.6, 71.1),
    (1.6, 3.2, 6.3, 12.6, 25.2, 50.4),
)
DEPTHS = {
    "effective_depth": "effective depth",
    "centre_depth": "centre of mass",
    "vertical_spread": "vertical spread",
}
STATISTICS = ("drift_to_buoyancy", "rouse_number", "langmuir_number", "plume_direction")


def yang_sweep() -> xr.Dataset:
    """The statistics of each case, by wavelength and diameter."""
    return sweep(
        "blowout",
        {"forcing.wavelength": WAVELENGTHS, "release.diameter": [f"{d} um" for d in DIAMETERS]},
        variables=[*STATISTICS, *DEPTHS, "growth_rate", "initial_width"],
        scheduler="serial",
    )


def compare(figures: Path | None, data: Path | None) -> list[Comparison]:
    cases = yang_sweep()
    if figures is not None:
        sweep_figure(cases).savefig(figures / "yang-plumes.png", dpi=150)
    return rows(cases)


def rows(cases: xr.Dataset) -> list[Comparison]:
    """The paper gives depths only as figures, so the rows on depth test its statements."""
    ratio = cases["drift_to_buoyancy"].values
    # The table rounds to 0.1, and halves the rise speed where 88 um would give 1 % less.
    error = 100 * float(np.abs(ratio / RATIOS - 1).max())
    found = [Comparison("Yang 2015, table 1", "Largest error in Db", 0.0, error, 3.0, "%")]
    for diameter, published in DIRECTIONS.items():
        ours = cases["plume_direction"].values[:, DIAMETERS.index(diameter)]
        for wave, angle in enumerate(ours.tolist(), 1):
            name = f"Plume direction, {diameter} um, L{wave}"
            found.append(
                Comparison("Yang 2015, fig. 10", name, published, angle, TOLERANCE, "degree")
            )
    for name, meaning in DEPTHS.items():
        source = f"Yang 2015, fig. {12 if name == 'effective_depth' else 13}"
        steps = np.diff(cases[name].values)
        quantity = f"Steps up in Db that raise the {meaning}"
        found.append(Comparison(source, quantity, steps.size, int((steps > 0).sum()), 0))
        rank = float(spearmanr(ratio.ravel(), cases[name].values.ravel()).statistic)
        found.append(Comparison(source, f"Rank correlation of {meaning} with Db", 1, rank, 0.05))
    return found


def sweep_figure(cases: xr.Dataset) -> Figure:
    """The counterparts of the paper's figs 10-13."""
    figure = Figure(figsize=(12, 7), layout="constrained")
    figure.suptitle("The 24 blowouts of Yang et al. (2015): oilmix in colour, the paper in black")
    panels = {
        "plume_direction": "Direction, right of the wind (degrees)",
        "growth_rate": "Growth of the width, $a$",
        "initial_width": "Initial width $b_0$ (m)",
        "effective_depth": "Effective depth $h_e$ (m)",
        "centre_depth": "Centre of mass $h_c$ (m)",
        "vertical_spread": "Vertical spread $h_s$ (m)",
    }
    axes = dict(zip(panels, figure.subplots(2, 3).ravel(), strict=True))
    ratio, colours = cases["drift_to_buoyancy"].values, ("#0072B2", "#009E73", "#E69F00", "#D55E00")
    for letter, (name, label) in zip("abcdef", panels.items(), strict=True):
        by_rouse = name == "initial_width"
        x = 1 / cases["rouse_number"].values if by_rouse else ratio
        for wave, (colour, marker) in enumerate(zip(colours, "s^Do", strict=True)):
            waves = f"$La_t$ = {cases['langmuir_number'].values[wave, 0]:.2f}"
            style = {"color": colour, "marker": marker, "markersize": 4.5, "linewidth": 0.8}
            axes[name].semilogx(x[wave], cases[name].values[wave], label=waves, **style)
        axes[name].set(ylim=(0, None), xlabel="Drift-to-buoyancy ratio Db")
        axes[name].set_title(f"({letter}) {label}", loc="left", fontsize="medium")
        if by_rouse:
            axes[name].set_xlabel("Inverse Rouse number")
            axes[name].set_xticks([0.2, 0.5, 1, 2, 5], ["0.2", "0.5", "1", "2", "5"])
            axes[name].minorticks_off()
        else:
            axes[name].axvspan(*REGIME_LIMITS, color="0.94", zorder=0)

    direction = axes["plume_direction"]
    for diameter, published in DIRECTIONS.items():
        span = ratio[[-1, 0], DIAMETERS.index(diameter)] * [0.9, 1.1]
        direction.plot(span, [published] * 2, "k")
        direction.fill_between(span, published - TOLERANCE, published + TOLERANCE, color="0.85")
    direction.set_ylim(0, 90)
    for name, place in zip(REGIMES, (4, 15.8, 60), strict=True):
        direction.text(place, 3, name, ha="center", color="0.35", fontsize="small")
    direction.legend(frameon=False, fontsize="small", loc="upper left")
    smooth = np.geomspace(ratio.min(), ratio.max())
    fit = axes["growth_rate"].plot(smooth, fitted_growth_rate(smooth), "k")
    axes["growth_rate"].legend(fit, ["Fit to the LES, eq. 18"], frameon=False, fontsize="small")
    return figure
