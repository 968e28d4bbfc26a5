"""Fits of the core's weathering constants, each through the core's own formulas.

A quantity pairs some of the constants with the measurements that determine them. Every prediction
is made as for a user's record, but with the answer hidden: from the fresh sample alone.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from scipy.optimize import least_squares

from oilmix.errors import InputError
from oilmix.io.oil_data import OilData, Sample
from oilmix.io.oil_fitting import formulas_of, residues, usable_cuts
from oilmix.io.oil_fresh import densities_of, dynamic_viscosities
from oilmix.physics.core import Array
from oilmix.physics.weathering import OilFormulas, fitted_constants
from oilmix.validation.weathering_data import MeasuredOil

FOLDS = 5
PAN_LOAD = 0.020 / (np.pi / 4 * 0.139**2)  # 20 g in a dish of 139 mm, kg m-2
BOILING = (150.0, 210.0, 270.0)  # deg C; a slick loses what boils below about these

# The core's type `fitted_constants`: each component and its length.
LAYOUT = {
    "expansion": 1,
    "walther_slope": 1,
    "asphaltenes": 2,
    "crude_curve": 6,
    "product_curve": 6,
    "density_gain": 4,
    "viscosity_gain": 5,
    "tension": 2,
    "film": 3,
    "emulsion": 5,
    "thickening": 1,
}
_ENDS = np.cumsum([0, *LAYOUT.values()])
PLACES = {name: slice(_ENDS[i], _ENDS[i + 1]) for i, name in enumerate(LAYOUT)}


@dataclass(frozen=True)
class Trial:
    """Some measurements of one oil, and how the core predicts them."""

    oil: MeasuredOil
    formulas: OilFormulas
    predict: Callable[[OilFormulas], Array]
    measured: Array

    def errors(self, constants: Array) -> Array:
        self.formulas.refit(constants)
        return self.predict(self.formulas) - self.measured


@dataclass(frozen=True)
class Quantity:
    """`scatter` is the error beyond which the fit weighs a miss linearly, not as its square."""

    constants: str  # a key of LAYOUT
    label: str
    unit: str
    scatter: float
    trials: Callable[[MeasuredOil], Iterator[Trial]]


def fresh_only(data: OilData) -> OilData:
    fresh = replace(data.fresh, emulsion=None)
    return replace(data, fresh=fresh, weathered=(), cuts=usable_cuts(data.cuts))


def _in_units(name: str, values: Array) -> Array:
    return np.log10(values) if name == "viscosity" else values * (1e3 if name == "tension" else 1)


def _state(name: str, *arguments: Array | float) -> Callable[[OilFormulas], Array]:
    return lambda formulas: _in_units(name, getattr(formulas.states(*arguments), name))


def _second_temperature(name: str, oil: MeasuredOil) -> Iterator[Trial]:
    """The measurement nearest 15 deg C predicts the others up to 40 deg C."""
    data = fresh_only(oil.data)
    points = densities_of(data)
    if name == "viscosity":
        points = dynamic_viscosities(data.fresh, points)
    first, *others = sorted(points, key=lambda at: abs(at - 15))
    if others := [at for at in others if at <= 40]:
        key = "densities" if name == "density" else "viscosities"
        alone = Sample(**{key: {first: points[first]}})  # type: ignore[arg-type]
        formulas = formulas_of(replace(data, fresh=alone.over(data.fresh)), first)
        measured = _in_units(name, np.array([points[at] for at in others]))
        yield Trial(oil, formulas, _state(name, 0.0, np.array(others)), measured)


def _asphaltenes(oil: MeasuredOil) -> Iterator[Trial]:
    if oil.data.crude and oil.data.asphaltenes is not None:
        yield Trial(
            oil,
            formulas_of(replace(fresh_only(oil.data), asphaltenes=None)),
            lambda formulas: 100 * np.array([formulas.constants()["asphaltenes"]]),
            100 * np.array([oil.data.asphaltenes]),
        )


def _curve(crude: bool, oil: MeasuredOil) -> Iterator[Trial]:
    data = fresh_only(oil.data)
    if data.crude == crude and data.cuts:
        yield Trial(
            oil,
            formulas_of(replace(data, cuts=())),
            lambda formulas: 100 * formulas.distilled(BOILING),
            100 * formulas_of(data).distilled(BOILING),
        )


def _weathered(name: str, oil: MeasuredOil) -> Iterator[Trial]:
    if name != "tension":
        found = [tuple(each) for each in residues(oil.data, name)]
    elif oil.data.fresh.tensions:
        found = [(s.evaporated, *pair) for s in oil.data.weathered for pair in s.tensions.items()]
    else:
        return
    by_temperature = defaultdict(list)
    for lost, temperature, value in found:
        by_temperature[temperature].append((lost, value))
    for temperature, pairs in by_temperature.items():
        shares, values = np.transpose(pairs)
        formulas = formulas_of(fresh_only(oil.data), temperature)
        yield Trial(oil, formulas, _state(name, shares), _in_units(name, values))


def _pan(oil: MeasuredOil) -> Iterator[Trial]:
    if oil.pan and (data := fresh_only(oil.data)).cuts:
        times = list(oil.pan)
        yield Trial(
            oil,
            formulas_of(data),
            lambda core: 100 * core.film(times, PAN_LOAD / core.oil.density, 0.0).evaporated,
            100 * np.array(list(oil.pan.values())),
        )


def water_tests(data: OilData) -> dict[float, float]:
    """The share of water by the share evaporated; 0 where no emulsion formed."""
    tests = [(s.evaporated, s.emulsion) for s in (data.fresh, *data.weathered) if s.emulsion]
    return {
        lost: (test.water or 0.0) * test.formed
        for lost, test in tests
        if test.water or not test.formed
    }


def _water(oil: MeasuredOil) -> Iterator[Trial]:
    if tests := water_tests(oil.data):
        yield Trial(
            oil,
            formulas_of(fresh_only(oil.data)),
            lambda formulas: 100 * formulas.states(list(tests)).water_capacity,
            100 * np.array(list(tests.values())),
        )


def _thickening(oil: MeasuredOil) -> Iterator[Trial]:
    """Given the oil's own viscosity and the water in it."""
    for sample in (oil.data.fresh, *oil.data.weathered):
        test = sample.emulsion
        if test and test.formed and test.water and test.viscosity and 15.0 in sample.viscosities:
            alone = replace(sample, evaporated=0.0, emulsion=None).over(oil.data.fresh)
            formulas = formulas_of(fresh_only(replace(oil.data, fresh=alone)))
            predict = _state("viscosity", np.zeros(1), 15.0, test.water)
            yield Trial(oil, formulas, predict, np.log10([test.viscosity]))


# A later fit uses the constants of the earlier ones.
QUANTITIES = (
    Quantity(
        "expansion",
        "Density at a second temperature",
        "kg/m3",
        1,
        partial(_second_temperature, "density"),
    ),
    Quantity(
        "walther_slope",
        "Viscosity at a second temperature",
        "decades",
        0.1,
        partial(_second_temperature, "viscosity"),
    ),
    Quantity("asphaltenes", "Asphaltenes of a crude", "points", 1, _asphaltenes),
    Quantity("crude_curve", "Boiling curve of a crude", "points", 3, partial(_curve, True)),
    Quantity("product_curve", "Boiling curve of a product", "points", 3, partial(_curve, False)),
    Quantity("density_gain", "Weathered density", "kg/m3", 5, partial(_weathered, "density")),
    Quantity(
        "viscosity_gain", "Weathered viscosity", "decades", 0.2, partial(_weathered, "viscosity")
    ),
    Quantity("tension", "Weathered tension", "mN/m", 2, partial(_weathered, "tension")),
    Quantity("film", "Evaporation from a pan", "points", 2, _pan),
    Quantity("emulsion", "Water in the emulsion", "points", 10, _water),
    Quantity("thickening", "Viscosity of the emulsion", "decades", 0.2, _thickening),
)


def trials_of(quantity: Quantity, oils: Sequence[MeasuredOil]) -> list[Trial]:
    trials = []
    for oil in oils:
        try:
            trials += list(quantity.trials(oil))
        except InputError:  # an oil that is solid at the temperature of the test
            continue
    return trials


def fit(quantity: Quantity, trials: Sequence[Trial], constants: Array) -> Array:
    """The constants with this quantity's refitted. Each oil weighs the same."""
    place = PLACES[quantity.constants]
    counts: dict[str, int] = defaultdict(int)
    for trial in trials:
        counts[trial.oil.data.label] += trial.measured.size
    weights = (
        np.concatenate([np.full(t.measured.size, counts[t.oil.data.label]) for t in trials]) ** -0.5
    )
    # The film's constants span decades and must stay positive, so their logarithms are fitted.
    forward, back = (np.log, np.exp) if quantity.constants == "film" else (np.array, np.array)

    def changed(values: Array) -> Array:
        result = constants.copy()
        result[place] = back(values)
        return result

    def misses(values: Array) -> Array:
        trying = changed(values)
        errors = np.concatenate([trial.errors(trying) for trial in trials]) / quantity.scatter
        return weights * errors * np.sqrt(2 / (1 + np.hypot(1, errors)))  # the soft L1 loss

    start = forward(constants[place])
    return changed(least_squares(misses, start, x_scale="jac", diff_step=1e-4, ftol=1e-5).x)


def folds_of(oils: Sequence[MeasuredOil]) -> dict[str, int]:
    """Families are dealt out in alphabetical order, those with a pan test first."""
    with_pan = {oil.family for oil in oils if oil.pan}
    families = sorted({oil.family for oil in oils}, key=lambda name: (name not in with_pan, name))
    return {family: index % FOLDS for index, family in enumerate(families)}


def cross_validate(
    oils: Sequence[MeasuredOil], quantities: Sequence[Quantity] = QUANTITIES
) -> Iterator[tuple[Quantity, list[tuple[Trial, Array]]]]:
    """Each trial's errors, with every constant refitted without its fold of families."""
    fold = folds_of(oils)
    constants = [fitted_constants() for _ in range(FOLDS)]
    for quantity in quantities:
        trials = trials_of(quantity, oils)
        for index in range(FOLDS):
            if not (seen := [trial for trial in trials if fold[trial.oil.family] != index]):
                raise InputError(f"{quantity.label}: too few families were measured to score it")
            constants[index] = fit(quantity, seen, constants[index])
        yield quantity, [(t, t.errors(constants[fold[t.oil.family]])) for t in trials]


def mean_error(results: Sequence[tuple[Trial, Array]]) -> tuple[float, int]:
    """The mean over oils of each oil's mean absolute error, and the number of oils."""
    by_oil: dict[str, list[float]] = defaultdict(list)
    for trial, errors in results:
        by_oil[trial.oil.data.label] += list(abs(errors))
    return float(np.mean([np.mean(errors) for errors in by_oil.values()])), len(by_oil)
