"""The settings of weathering that an oil's own samples and emulsion tests determine."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from oilmix.io.oil_data import Cuts, Measurements, OilData, Sample
from oilmix.io.oil_fresh import (
    TYPICAL_DENSITY_SLOPE,
    credible,
    densities_of,
    density_at,
    dynamic_viscosities,
    fresh_oil,
    viscosity_at,
    viscosity_source,
)
from oilmix.physics.core import Array
from oilmix.physics.weathering import (
    MAX_CUTS,
    MAX_EMULSION_TESTS,
    MOST_WATER,
    OilFormulas,
    Weathering,
    walther_slope,
)

WARMEST_SAMPLE = 100.0  # deg C; some records file the topping temperature as that of the test
NEAR = 10.0  # K; a sample measured this far from the water's temperature weighs half
PAST_LAST_TEST = 0.05  # half of the usual step between samples, in share evaporated
STRAIGHTNESS = 0.03  # decades; a curvature of 1 costs as much as missing a sample by this
# The core's limits.
MOST_GAINS = {"density_gain": 2000.0, "viscosity_gain": 100.0, "viscosity_curvature": 100.0}


class Residue(NamedTuple):
    """One measurement of a weathered sample."""

    evaporated: float
    temperature: float  # deg C
    value: float


def measured_settings(data: OilData, temperature: float) -> Weathering:
    """What the measurements say. The rest stays unset, for the core to estimate."""
    settings = _fresh_settings(data, temperature)
    settings = replace(settings, **_gains(data, temperature))
    formulas = OilFormulas(fresh_oil(data, temperature), settings)
    return replace(settings, **_emulsion(data, formulas))


def formulas_of(data: OilData, temperature: float = 15.0) -> OilFormulas:
    return OilFormulas(fresh_oil(data, temperature), measured_settings(data, temperature))


def usable_cuts(cuts: Cuts) -> Cuts:
    """Never falling, and no more than the core takes. None, if they do not make a curve."""
    temperatures, measured = np.reshape(cuts, (-1, 2)).T
    fractions = np.maximum.accumulate(measured)
    if np.unique(fractions).size < 3 or np.ptp(fractions) <= 0.01:
        return ()
    kept = np.unique(np.linspace(0, fractions.size - 1, MAX_CUTS).round().astype(int))
    return tuple(zip(temperatures[kept].tolist(), fractions[kept].tolist(), strict=True))


def _fresh_settings(data: OilData, temperature: float) -> Weathering:
    viscosities = _nearest(dynamic_viscosities(*viscosity_source(data)), temperature, 3)
    densities, expansion = _nearest(densities_of(data), temperature, 2), None
    if len(densities) == 2:
        (one, first), (other, second) = densities.items()
        if credible(slope := (second - first) / (other - one), TYPICAL_DENSITY_SLOPE):
            expansion = -slope
    return Weathering(
        temperature=temperature,
        crude=data.crude,
        cut_temperatures=tuple(at for at, _ in data.cuts) or None,
        cut_fractions=tuple(share for _, share in data.cuts) or None,
        cut_basis=data.cut_basis,
        asphaltenes=data.asphaltenes,
        expansion=expansion,
        walther_slope=walther_slope(viscosities) if len(viscosities) > 1 else None,
    )


def _nearest(points: Measurements, temperature: float, count: int) -> Measurements:
    return {at: points[at] for at in sorted(points, key=lambda at: abs(at - temperature))[:count]}


def own_fresh_sample(data: OilData) -> OilData:
    """Weathered samples are compared with the fresh sample that they came from."""
    own = replace(data, given=Sample())
    fresh = replace(data.fresh, densities=densities_of(own))
    return replace(own, fresh=fresh.over(data.given))


def residues(data: OilData, name: str) -> list[Residue]:
    """Each density, or each viscosity, of the weathered samples."""
    found = []
    for sample in data.weathered:
        points = sample.densities
        if name == "viscosity":
            points = dynamic_viscosities(sample, sample.densities or densities_of(data))
        found += [Residue(sample.evaporated, at, value) for at, value in points.items()]
    return [each for each in found if -5 <= each.temperature <= WARMEST_SAMPLE]


def _gains(data: OilData, temperature: float) -> dict[str, Any]:
    """Density and log viscosity are linear in their gains, so least squares gives them.

    Samples that contradict the fresh one give no gain, and the estimate stands.
    """
    data, gains = own_fresh_sample(data), {}
    _, per_gain, change = _weighted_changes(data, "density", temperature)
    if per_gain @ change > 0:
        gains["density_gain"] = per_gain @ change / (per_gain @ per_gain)
    lost, per_gain, change = _weighted_changes(data, "viscosity", temperature)
    if per_gain @ change > 0:
        columns = np.array([[*per_gain, 0], [*(per_gain * lost), STRAIGHTNESS]]).T
        both = np.linalg.lstsq(columns, [*change, 0])[0]
        if both.min() < 0:  # The oil must never thin, so one of the two is left out.
            kept = columns[:, both.argmax()]
            both = np.eye(2)[both.argmax()] * max(kept[:-1] @ change, 0) / (kept @ kept)
        gains["viscosity_gain"], gains["viscosity_curvature"] = both.round(12)
    return {key: min(float(gain), MOST_GAINS[key]) for key, gain in gains.items()}


def _weighted_changes(data: OilData, name: str, temperature: float) -> Array:
    """Three rows: each residue's share evaporated, its change for a gain of 1, and as measured."""
    small: dict[str, Any] = {f"{name}_gain": 0.01}  # so that the core's limits stay out of reach
    scale = np.log10 if name == "viscosity" else np.asarray
    found = residues(data, name)
    formulas = {
        at: OilFormulas(fresh_oil(data, at), Weathering(temperature=at, **small))
        for at in {each.temperature for each in found}
    }
    rows = np.empty((3, len(found)))
    for index, (lost, at, value) in enumerate(found):
        fresh, aged = scale(getattr(formulas[at].states([0, lost]), name))
        weight = 1 / math.hypot(1, (at - temperature) / NEAR)
        rows[:, index] = lost, weight * (aged - fresh) / 0.01, weight * (scale(value) - fresh)
    return rows


def _emulsion(data: OilData, formulas: OilFormulas) -> dict[str, Any]:
    samples = [data.given.over(data.fresh), *data.weathered]
    tests = [(sample.evaporated, sample.emulsion) for sample in samples if sample.emulsion]
    # Old records file an emulsion whose onset is unknown under a share of 1.
    formed = [lost for lost, test in tests if test.formed and lost < 1]
    settings: dict[str, Any] = {
        "emulsion_onset": data.emulsion_onset,
        "emulsion_water": data.emulsion_water,
    }
    if data.emulsion_onset is None:
        failed = [lost for lost, test in tests if not test.formed]
        settings["emulsion_onset"] = _onset(formed, failed, formulas)
    # After the first emulsion, a failure means that the oil has grown too stiff to take in water.
    waters = [
        (lost, min(test.water or 0.0, MOST_WATER))
        for lost, test in tests
        if (test.water if test.formed else min(formed, default=1) < lost < 1)
    ]
    if any(water for _, water in waters):
        lost, water = zip(*waters[:MAX_EMULSION_TESTS], strict=True)
        settings |= {"tested_evaporated": lost, "tested_water": water}
    if thickening := list(_thickening(data, samples)):
        # The typical exponent weighs as much as one test with 63 % of water.
        x, y = np.transpose([*thickening, (1.0, formulas.constants()["emulsion_thickening"])])
        settings["emulsion_thickening"] = float(np.clip(x @ y / (x @ x), 0, 10))
    return settings


def _onset(formed: list[float], failed: list[float], formulas: OilFormulas) -> float | None:
    """Halfway from the last sample that held no water to the first that did."""
    if formed:
        first = min(formed)
        return (first + max((lost for lost in failed if lost < first), default=first)) / 2
    if not failed:
        return None
    # The tests say only that the onset comes later. The estimate stands if it agrees.
    earliest = min(max(failed) + PAST_LAST_TEST, 1.0)
    capacity = formulas.states(np.linspace(0, earliest, 21)).water_capacity
    return earliest if capacity.max() > 0.05 else None


def _thickening(data: OilData, samples: list[Sample]) -> Iterator[tuple[float, float]]:
    """For each emulsion, the logarithms of 1 / (1 - water) and of its viscosity over its oil's."""
    for sample in samples:
        test = sample.emulsion
        if not (test and test.formed and test.water and test.viscosity and sample.has_viscosity):
            continue
        viscosities = dynamic_viscosities(sample, sample.densities or densities_of(data))
        if test.temperature in viscosities:
            thickening = math.log(test.viscosity / viscosities[test.temperature])
            yield -math.log1p(-min(test.water, MOST_WATER)), thickening


def contradicting_samples(data: OilData) -> Iterator[str]:
    """Evaporation leaves an oil neither lighter nor thinner."""
    data = own_fresh_sample(data)
    for lost, at, density in residues(data, "density"):
        if density < (fresh := density_at(densities_of(data), at)) - 5:
            yield (
                f"at {lost:.0%} evaporated it is lighter than fresh: {density:.0f} and "
                f"{fresh:.0f} kg/m3"
            )
            break
    for lost, at, viscosity in residues(data, "viscosity"):
        if viscosity < (fresh := viscosity_at(*viscosity_source(data), at)) / 2:
            yield (
                f"at {lost:.0%} evaporated it is thinner than fresh: {viscosity * 1e3:.3g} and "
                f"{fresh * 1e3:.3g} mPa s"
            )
            break
