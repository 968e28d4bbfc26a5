"""Weathered properties, evaporation and emulsions against the measurements in NOAA's database."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from oilmix.errors import InputError
from oilmix.io.oil_fitting import formulas_of, residues, usable_cuts
from oilmix.physics.core import Array
from oilmix.physics.weathering import OilFormulas
from oilmix.validation.comparison import Comparison
from oilmix.validation.weathering_data import MeasuredOil, read_oils
from oilmix.validation.weathering_fits import (
    Quantity,
    Trial,
    cross_validate,
    mean_error,
    water_tests,
)

SOURCE = "NOAA oil database"
# The greatest mean error that passes, by the constants that it scores.
LIMITS = {"density_gain": 9.0, "viscosity_gain": 0.42, "film": 3.5}
DRAWN = (*LIMITS, "emulsion")

Results = Sequence[tuple[Trial, Array]]


def compare(figures: Path | None, data: Path | None) -> list[Comparison]:
    if data is None or not (data / "weathering").is_dir():
        return []
    oils = read_oils(data / "weathering")
    scored = list(cross_validate(oils))
    rows = []
    for quantity, results in scored:
        error, count = mean_error(results)
        label = f"{quantity.label}, mean error of {count} unseen oils"
        row = Comparison(SOURCE, label, 0.0, error, 0.0, quantity.unit, "none")
        if quantity.constants in LIMITS:
            row = replace(row, tolerance=LIMITS[quantity.constants], bound="at most")
        rows.append(row)
    for name, unit in (("density", "kg/m3"), ("viscosity", "decades"), ("water", "points")):
        means = [np.mean(found) for oil in oils if (found := list(with_other_samples(oil, name)))]
        error, count = float(np.mean(means)), len(means)
        label = f"Weathered {name} given the other samples, mean error of {count} oils"
        rows.append(Comparison(SOURCE, label, 0.0, error, 0.0, unit, "none"))
    if figures is not None:
        drawn = [pair for pair in scored if pair[0].constants in DRAWN]
        _figure(drawn).savefig(figures / "weathering.png", dpi=150)
    return rows


def with_other_samples(oil: MeasuredOil, name: str) -> Iterator[float]:
    """The errors where each weathered sample in turn is predicted from the rest of its record."""
    whole = replace(oil.data, cuts=usable_cuts(oil.data.cuts))
    for sample in whole.weathered:
        hidden = replace(whole, weathered=(sample,))
        rest = replace(whole, weathered=tuple(s for s in whole.weathered if s is not sample))
        if name == "water":
            water = water_tests(hidden).get(lost := sample.evaporated)
            found = [(lost, 15.0, water)] if water is not None and water_tests(rest) else []
        else:
            found = list(residues(hidden, name)) if residues(rest, name) else []
        for lost, temperature, value in found:
            try:
                formulas = formulas_of(rest, temperature)
            except InputError:  # an oil that is solid at the temperature of the test
                continue
            scale = {"density": 1.0, "water": 100.0}.get(name)
            pair = np.array([_predicted(formulas, name, lost), value])
            ours, measured = np.log10(pair) if scale is None else scale * pair
            yield abs(ours - measured)


def _predicted(formulas: OilFormulas, name: str, evaporated: float) -> float:
    states = formulas.states(evaporated)
    if name != "water":
        return float(getattr(states, name))
    return float(states.water_capacity) * (evaporated >= (formulas.settings.emulsion_onset or 0.0))


def _figure(scored: Sequence[tuple[Quantity, Results]]) -> Figure:
    figure = Figure(figsize=(9, 8.6), layout="constrained")
    figure.suptitle("From the fresh sample alone, with each oil's family left out of the fit")
    for axes, (quantity, results) in zip(figure.subplots(2, 2).flat, scored, strict=True):
        measured = np.concatenate([trial.measured for trial, _ in results])
        ours = measured + np.concatenate([errors for _, errors in results])
        axes.plot(measured, ours, ".", markersize=5, alpha=0.5)
        axes.axline((measured[0], measured[0]), slope=1, color="black", linewidth=0.8)
        error, count = mean_error(results)
        unit = {"decades": "log10 of Pa s", "points": "%"}.get(quantity.unit, quantity.unit)
        axes.set_title(f"{quantity.label}\n{count} oils, mean error {error:.2g} {quantity.unit}")
        axes.set(xlabel=f"Measured ({unit})", ylabel=f"Predicted ({unit})")
    return figure
