"""The fresh oil at a temperature, from its measurements, and the doubts that they raise."""

import math
import numbers
from collections.abc import Iterator
from itertools import compress, pairwise

import numpy as np

from oilmix.errors import InputError, assume, shown
from oilmix.io.oil_data import Measurements, OilData, Sample, density_from_api
from oilmix.io.record import naming
from oilmix.physics.core import RANGES
from oilmix.physics.fluids import Oil

# Medians over the fresh oils of the database; docs/spill/oils.md gives their spread.
TYPICAL_TENSION = 0.0223  # N m-1
TYPICAL_DENSITY_SLOPE = -0.73  # kg m-3 K-1
TYPICAL_WALTHER_SLOPE = -4.0  # of log log (viscosity in cSt + 0.7) against log temperature

# That log log at 15 deg C for a density of 870 kg m-3, and its rise for each 100 more.
CRUDE_LINE, PRODUCT_LINE = (1.167, 1.027), (0.925, 1.140)

TEMPERATURES = (-5.0, 150.0)  # deg C, from polar water to a wellhead
FAR_EXTRAPOLATION = 15.0  # K
KELVIN = 273.15


def checked_temperature(temperature: float) -> float:
    low, high = TEMPERATURES
    if not isinstance(temperature, numbers.Real) or not low <= temperature <= high:
        raise InputError(f"temperature = {shown(temperature)} must be {low:g} to {high:g} deg C")
    return float(temperature)


def measured_oil(data: OilData, temperature: float) -> Oil:
    """The fresh oil, refused where its density or viscosity is missing or an entry is faulty."""
    with naming(data.label):
        for name, fault in data.faults:
            if name in ("density", "viscosity", "tension") and name not in replaced_by_user(data):
                raise InputError(f"{fault}; set oil.{name}")
        if not densities_of(data):
            raise InputError('has no density; set oil.density, such as "870 kg/m3"')
        if not data.given.over(data.fresh).has_viscosity:
            raise InputError('has no viscosity; set oil.viscosity, such as "10 mPa s"')
    oil = fresh_oil(data, temperature)
    warn_of_contradictions(data)
    warn_of_missing_tension(data)
    warn_of_temperature(data, temperature, oil)
    return oil


def replaced_by_user(data: OilData) -> list[str]:
    """Which of the three properties the user has given."""
    given = data.given
    found = (given.densities, given.has_viscosity, given.tensions)
    return list(compress(("density", "viscosity", "tension"), found))


def fresh_oil(data: OilData, temperature: float) -> Oil:
    """Needs a density and a viscosity. Tension is not extrapolated: its scatter hides its trend."""
    tensions = data.given.tensions or data.fresh.tensions or {temperature: TYPICAL_TENSION}
    with naming(data.label):
        return Oil(
            density_at(densities_of(data), temperature),
            viscosity_at(*viscosity_source(data), temperature),
            float(np.interp(temperature, list(tensions), list(tensions.values()))),
        )


def densities_of(data: OilData) -> Measurements:
    return data.given.densities or _own_densities(data)


def _own_densities(data: OilData) -> Measurements:
    if data.fresh.densities or data.api_gravity is None:
        return data.fresh.densities
    return density_from_api(data.api_gravity)


def viscosity_source(data: OilData) -> tuple[Sample, Measurements]:
    """The sample whose viscosities count, and the densities that go with them."""
    if data.given.has_viscosity:
        return data.given, densities_of(data)
    return data.fresh, _own_densities(data) or data.given.densities


def dynamic_viscosities(sample: Sample, densities: Measurements) -> Measurements:
    kinematic = sample.kinematic_viscosities.items()
    converted = {at: value * density_at(densities, at) for at, value in kinematic}
    return dict(sorted((converted | sample.viscosities).items()))


def density_at(densities: Measurements, temperature: float) -> float:
    return _along(densities, temperature, TYPICAL_DENSITY_SLOPE)


def viscosity_at(sample: Sample, densities: Measurements, temperature: float) -> float:
    """Dynamic viscosity by Walther's relation, on which the charts of ASTM D341 are drawn."""
    if temperature in sample.viscosities:
        return sample.viscosities[temperature]
    kinematic = sample.kinematic_viscosities | {
        at: value / density_at(densities, at) for at, value in sample.viscosities.items()
    }
    points = {math.log(at + KELVIN): _log_log(kinematic[at]) for at in sorted(kinematic)}
    line = _along(points, math.log(temperature + KELVIN), TYPICAL_WALTHER_SLOPE)
    density = density_at(densities, temperature)
    if line > _log_log(RANGES["oil_viscosity"][1] / density):
        raise InputError(f"extrapolates to a solid at {temperature:g} deg C; set oil.viscosity")
    return _kinematic(line) * density


def kinematic_from_density(density: float, crude: bool) -> float:
    """A typical oil's viscosity in m2 s-1, from its density; both at 15 deg C."""
    level, slope = CRUDE_LINE if crude else PRODUCT_LINE
    return _kinematic(level + slope * (min(density, 1020.0) - 870) / 100)


def density_from_viscosity(sample: Sample, crude: bool) -> float:
    """A typical oil's density at 15 deg C: the inverse of `kinematic_from_density`."""
    level, slope = CRUDE_LINE if crude else PRODUCT_LINE
    line = _log_log(viscosity_at(sample, {15.0: 870.0}, 15.0) / 870)
    return min(max(870 + 100 * (line - level) / slope, 650.0), 1020.0)


def _log_log(kinematic: float) -> float:
    return math.log(math.log(max(kinematic * 1e6, 0.31) + 0.7))


def _kinematic(log_log: float) -> float:
    return (math.exp(math.exp(log_log)) - 0.7) * 1e-6


def _along(points: Measurements, at: float, typical_slope: float) -> float:
    """Linear between points. Beyond them, the slope of the nearest two, if that is credible."""
    x, y = list(points), list(points.values())
    if x[0] <= at <= x[-1]:
        return float(np.interp(at, x, y))
    end, neighbour = (0, 1) if at < x[0] else (-1, -2)
    slope = (y[end] - y[neighbour]) / (x[end] - x[neighbour]) if len(x) > 1 else typical_slope
    if not credible(slope, typical_slope):
        slope = typical_slope
    return y[end] + slope * (at - x[end])


def credible(slope: float, typical_slope: float) -> bool:
    return 1 / 3 < slope / typical_slope < 3


def warn_of_missing_tension(data: OilData) -> None:
    if not (data.given.tensions or data.fresh.tensions):
        assume(
            f"{data.label}: has no oil-water tension, so a typical {TYPICAL_TENSION * 1e3:g} mN/m "
            "is used; set oil.tension if you know it",
            warn=True,
        )


def warn_of_temperature(data: OilData, temperature: float, oil: Oil) -> None:
    """Of a viscosity that is far from any measurement, and of an oil too cold to flow."""
    measured = list(dynamic_viscosities(*viscosity_source(data)))
    nearest = min(max(temperature, measured[0]), measured[-1])
    if abs(nearest - temperature) > FAR_EXTRAPOLATION:
        assume(
            f"{data.label}: the viscosity, {oil.viscosity * 1e3:.3g} mPa s at {temperature:g} "
            f"deg C, is extrapolated from {nearest:g} deg C; set oil.viscosity if you know it",
            warn=True,
        )
    if data.pour_point is not None and temperature < round(data.pour_point, 1):
        assume(
            f"{data.label}: {temperature:g} deg C is below the pour point, {data.pour_point:.3g} "
            f"deg C. The oil may gel, which is not modelled: it is taken as a liquid of "
            f"{oil.viscosity * 1e3:.3g} mPa s, and may disperse far less than the run shows",
            warn=True,
        )


def warn_of_contradictions(data: OilData) -> None:
    for name, text in dict(_contradictions(data)).items():
        assume(
            f"{data.label}: contradicts itself: {text}. The values are used as they stand; "
            f"check them, or set oil.{name}",
            warn=True,
        )


def _contradictions(data: OilData) -> Iterator[tuple[str, str]]:
    """Differences that neither rounding nor the scatter between laboratories explains."""
    densities = densities_of(data)
    for (cold, first), (warm, second) in pairwise(densities.items()):
        fall, typical = first - second, TYPICAL_DENSITY_SLOPE * (cold - warm)
        if not -5 < fall < 3 * typical + 10:
            yield "density", _change("density", "kg/m3", cold, first, warm, second)
    if data.api_gravity is not None and data.fresh.densities and not data.given.densities:
        [(at, expected)] = density_from_api(data.api_gravity).items()
        if abs((density := density_at(densities, at)) - expected) > 25:
            text = f"its API gravity means {expected:.0f} kg/m3, but its density is {density:.0f}"
            yield "density", text
    sample, densities = viscosity_source(data)
    for (cold, first), (warm, second) in pairwise(dynamic_viscosities(sample, densities).items()):
        if second > 1.25 * first:
            yield "viscosity", _change("viscosity", "mPa s", cold, first * 1e3, warm, second * 1e3)
    for at in sorted(sample.viscosities.keys() & sample.kinematic_viscosities.keys()):
        ratio = sample.viscosities[at] / sample.kinematic_viscosities[at]
        if not 0.5 < (ratio := ratio / density_at(densities, at)) < 2:
            text = f"at {at:g} deg C its dynamic viscosity is {ratio:.2g} times what its kinematic"
            yield "viscosity", f"{text} one means"


def _change(name: str, unit: str, cold: float, first: float, warm: float, second: float) -> str:
    return (
        f"its {name} {'rises' if second > first else 'falls'} from {first:.4g} {unit} at "
        f"{cold:g} deg C to {second:.4g} at {warm:g} deg C"
    )
