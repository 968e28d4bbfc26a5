"""Droplet sizes, entrainment and dispersant against tanks, trials at sea and accounts of spills.

A row says "in view" where its figure was known when a constant was chosen.
"""

import csv
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from scipy.optimize import brentq
from scipy.stats import spearmanr

from oilmix import physics
from oilmix.physics import KPP, Droplets, Model, Oil, Slick
from oilmix.physics.core import GRAVITY, Array
from oilmix.scenario.diagnostics import median_diameter
from oilmix.validation.comparison import Comparison
from oilmix.validation.slick_column import SlickColumn, wind_sea

# The sources seldom give all three properties, so these are assumed.
CRUDE = Oil(866.3, 0.012, 0.0202)
JHU, FORTIES = Oil(877.0, 0.00824, 0.019), Oil(823.0, 0.00387, 0.0223)
GULLFAKS, EMULSION = Oil(875.9, 0.0181, 0.023), Oil(992.0, 1.51, 0.013)
FUELS = {"IFO 180": Oil(968.6, 2.075, 0.0223), "IFO 380": Oil(985.0, 7.1, 0.0223)}

BINS = Droplets(smallest=2e-6, largest=8e-3, bins=60)
LAYERS = np.repeat([0.25, 1.0], [20, 35])  # m
SMALL = 70e-6  # Delvigne and Sweeney's droplets that stay down, m


def compare(figures: Path | None, data: Path | None) -> list[Comparison]:
    rows = [*_sizes("vdrop"), *_sizes("li2017"), *_laws(), *_spills(), *_wave_tank()]
    if data is not None and (data / "weathering/dispersibility.csv").is_file():
        rows += _flasks(data / "weathering")
    if figures is not None:
        _spectra().savefig(figures / "slick.png")
    return rows


def _model(oil: Oil, **slick: Any) -> Model:
    return Model(oil, kpp=KPP(scheme="sea"), droplets=BINS, slick=Slick(**slick))


def _share_under(shares: Array, model: Model, diameter: float) -> Array:
    """Along the last axis, with each bin's oil spread evenly in ln(d)."""
    logs = np.log(model.diameters[model.classes.droplets])
    return shares @ np.clip((np.log(diameter) - logs) / (logs[1] - logs[0]) + 0.5, 0, 1)


def measured_sizes(sizes: str) -> dict[tuple[str, str], tuple[float, float]]:
    """The middle of each measured range and our value, um."""
    model = _model(JHU, sizes=sizes)
    shares = model.entrained_sizes(5e-4, [0.29, 0.25, 0.22])
    sauter = np.mean(shares.sum(axis=-1) / (shares / model.diameters).sum(axis=-1))
    tank = median_diameter(_model(CRUDE, sizes=sizes).entrained_sizes(1e-3, 0.4), model.diameters)
    sea = SlickColumn(_model(FORTIES, sizes=sizes), LAYERS, 1e-4, [[0, 0], [1, 1]])
    sea.run(wind_sea([6.0, 9.0]), 1800)
    at_sea = 1e6 * median_diameter(sea.below(1.0) - sea.below(5.0), model.diameters).mean(axis=1)
    return {
        ("Li and Katz", "Sauter mean in a tank"): (320, 1e6 * sauter),
        ("Cui et al. 2020", "d50 in a tank"): (1200, 1e6 * float(tank)),
        ("Lunel 1993", "d50 at 1 to 5 m, at 6 and 9 m/s"): (42.5, at_sea[0]),
        ("Lunel 1993", "the same with dispersant"): (42.5, at_sea[1]),
    }


def error_factor(sizes: dict[tuple[str, str], tuple[float, float]]) -> float:
    """The RMS of the logarithm of our value over the measured one, as a factor."""
    return float(
        np.exp(np.sqrt(np.mean([np.log(ours / seen) ** 2 for seen, ours in sizes.values()])))
    )


def _score(source: str, quantity: str, seen: float, ours: float, unit: str = "") -> Comparison:
    return Comparison(source, quantity, seen, float(ours), 0, unit, "none")


def _sizes(sizes: str) -> list[Comparison]:
    values, in_view = measured_sizes(sizes), ", in view" * (sizes == "vdrop")
    rows = [
        _score(source, f"{sizes}: {quantity}{in_view}", *pair, "um")
        for (source, quantity), pair in values.items()
    ]
    row = _score("Those four", f"{sizes}: RMS error factor{in_view}", 1, error_factor(values))
    return [*rows, replace(row, tolerance=1, bound="at most") if in_view else row]


def small_droplets_over_delvigne(winds: Array, film: float = 1e-4) -> Array:
    """Oil under 70 um after 5 min, over that of Delvigne and Sweeney's (1988) rate.

    Their rate takes no account of the film's thickness, and ours is proportional to it.
    """
    model = _model(CRUDE)
    column = SlickColumn(model, LAYERS, film, 0 * winds).run(wind_sea(winds), 300, 10)
    ours = _share_under(column.below(0.0), model, SMALL) * column.released
    rms_height = 0.707 * physics.developed_wave_height(winds)
    energy = 0.0034 * model.water.density * GRAVITY * rms_height**2  # of one breaker, J m-2
    breakers = 0.032 * (winds - 5) / (8.13 * winds / GRAVITY)  # per second
    # The law goes as d**0.7, so its integral from 0 is its value for a bin of width d / 1.7.
    return ours / (
        300 * breakers * physics.delvigne_sweeney_entrainment(SMALL, SMALL / 1.7, energy, CRUDE)
    )


def _laws() -> list[Comparison]:
    model, source = _model(CRUDE), "Delvigne and Sweeney 1988"
    diameters = model.diameters
    middle = (diameters > 30e-6) & (diameters < 300e-6)
    number = model.entrained_sizes(1e-3, 0.4)[middle] / diameters[middle] ** 4
    slope = np.polyfit(np.log(diameters[middle]), np.log(number), 1)[0]
    viscosities = np.geomspace(0.01, 1.0, 5)
    medians = [
        median_diameter(_model(Oil(866.3, each, 0.0202)).entrained_sizes(1e-3, 0.4), diameters)
        for each in viscosities
    ]
    power = np.polyfit(np.log(viscosities), np.log(medians), 1)[0]
    rows = [
        _score(source, "power of number on size, 30 to 300 um, in view", -2.3, slope),
        _score("Delvigne 1987", "power of size on viscosity, 10 to 1000 mPa s", 0.34, power),
    ]
    winds = np.array([6.0, 10.0, 15.0])
    for wind, ratio in zip(winds, small_droplets_over_delvigne(winds), strict=True):
        quantity = f"log10 of oil under 70 um over the law's, {wind:g} m/s, in view"
        rows.append(Comparison(source, quantity, 0, np.log10(ratio), np.log10(5)))
    return rows


def _spills() -> list[Comparison]:
    """The accounts are in words, so each row holds the bound that we read into them."""

    def row(source: str, quantity: str, share: Array, much: bool) -> Comparison:
        quantity, ours = f"{quantity}, in view", 100 * float(share)
        if much:
            return Comparison(source, quantity, 10, ours, 0, "%", "at least")
        return Comparison(source, quantity, 0, ours, 2, "%", "at most")

    braer = SlickColumn(_model(GULLFAKS), LAYERS).run(wind_sea(25.0), 6 * 3600, 300)
    nofo = SlickColumn(_model(EMULSION), LAYERS).run(wind_sea(10.5, height=2.25), 8 * 3600, 300)
    rows = [
        row("Braer 1993", "afloat after 6 h at 25 m/s; little was", braer.afloat, False),
        row("NOFO 2015", "emulsion afloat at 8 h; it was still seen", nofo.afloat, True),
    ]
    for (name, oil), dispersed in zip(FUELS.items(), (True, False), strict=True):
        trial = SlickColumn(_model(oil), LAYERS, treated=[0, 1]).run(wind_sea(7.2), 1800)
        plain, treated = trial.below(1.0).sum(axis=-1)
        what, seen = f"{name} below 1 m after 30 min", "dispersed" if dispersed else "did not"
        rows.append(_score("UK 2003", f"{what}, untreated", 0, 100 * plain, "%"))
        rows.append(row("UK 2003", f"{what}, treated; it {seen}", treated, dispersed))
    return rows


def _wave_tank() -> list[Comparison]:
    """The tank's forcing is unknown, so the wind is fitted to its untreated share."""
    model = _model(CRUDE)

    def dispersed(wind: float, treated: float) -> float:
        tank = SlickColumn(model, np.full(8, 0.25), treated=treated)
        return 100 * float(1 - tank.run(wind_sea(wind, 2.0, 0.3), 7200, 300).afloat)

    wind = brentq(lambda wind: dispersed(wind, 0) - 15, 4, 30, xtol=0.01)
    quantity = "crude dispersed with Corexit in 2 h, 75 to 90; untreated fitted to 15"
    return [Comparison("Z. Li et al. 2009", quantity, 82.5, dispersed(wind, 1), 7.5, "%")]


def _flask_samples(folder: Path) -> list[tuple[str, Oil, float]]:
    """The family, the oil near 15 deg C and the share dispersed of each laboratory test."""
    measured: dict[tuple[str, ...], float] = {}
    with (folder / "properties.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if row["temperature_C"]]
    for row in sorted(rows, key=lambda row: -abs(float(row["temperature_C"]) - 15)):
        measured[row["id"], row["sample"], row["property"]] = float(row["value"])
    samples = []
    with (folder / "dispersibility.csv").open() as file:
        for row in csv.DictReader(file):
            keys = [(row["id"], row["sample"], name) for name in ("density", "dynamic_viscosity")]
            if all(key in measured for key in keys):
                share = float(row["effectiveness"]) / (2 if row["bound"] == "<" else 1)
                oil = Oil(measured[keys[0]], measured[keys[1]], CRUDE.tension)
                samples.append((row["family"], oil, share))
    return samples


def _flasks(folder: Path) -> list[Comparison]:
    """A flask counts what one gentle breaker entrains below a size. That size is fitted on half of
    the oil families and scored on the other half, both ways round."""
    families, oils, seen = zip(*_flask_samples(folder), strict=True)
    half = np.unique(families, return_inverse=True)[1] % 2 == 0
    observed, limits, rows = np.array(seen), np.geomspace(1e-5, 3e-3, 60), []
    source = f"ECCC, {observed.size} flask tests"
    for label, relief in (("", Slick.viscous_relief), (", with VDROP unchanged", 0.0)):
        shares = np.empty((observed.size, limits.size))
        for index, oil in enumerate(oils):
            model = _model(oil, viscous_relief=relief)
            sizes = model.entrained_sizes(1e-3, 0.1, treated=True)
            stiffness = 1 + (oil.viscosity / model.slick.stiff_viscosity) ** 2
            shares[index] = [_share_under(sizes, model, limit) / stiffness for limit in limits]
        ours = np.empty(observed.size)
        for fitted in (half, ~half):
            best = abs(shares[fitted] - observed[fitted, None]).mean(axis=0).argmin()
            ours[~fitted] = shares[~fitted, best]
        error, rank = 100 * abs(ours - observed).mean(), spearmanr(ours, observed).statistic
        rows.append(_score(source, f"mean error{label}", 0, error, "points"))
        rows.append(_score(source, f"rank correlation{label}", 1, rank))
    constant = np.where(half, np.median(observed[~half]), np.median(observed[half]))
    error = 100 * abs(constant - observed).mean()
    return [*rows, _score(source, "mean error of one constant", 0, error, "points")]


def _spectra() -> Figure:
    figure = Figure(figsize=(9, 3.4), layout="constrained", dpi=130)
    oils = {"Crude": CRUDE, "IFO 180": FUELS["IFO 180"]}
    for (name, oil), axes in zip(oils.items(), figure.subplots(1, 2, sharey=True), strict=True):
        for sizes, style in (("vdrop", "-"), ("li2017", ":")):
            model = _model(oil, sizes=sizes)
            for treated, colour in ((False, "C0"), (True, "C1")):
                below = np.cumsum(model.entrained_sizes(1e-3, 2.5, treated=treated))
                label = sizes + ", treated" * treated
                axes.semilogx(1e6 * model.diameters, 100 * below, colour + style, label=label)
        axes.set(title=f"{name} under a 2.5 m breaker", xlabel="Diameter (µm)", ylim=(0, 100))
    figure.axes[0].set_ylabel("Oil in smaller droplets (%)")
    figure.axes[0].legend(frameon=False)
    return figure
