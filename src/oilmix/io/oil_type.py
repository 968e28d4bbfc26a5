"""An oil that can weather, made from whatever has been measured of it."""

from contextlib import suppress
from dataclasses import replace
from itertools import pairwise

from numpy.typing import ArrayLike

from oilmix.errors import InputError, assume
from oilmix.io import oil_fresh
from oilmix.io.oil_data import OilData
from oilmix.io.oil_fitting import (
    WARMEST_SAMPLE,
    contradicting_samples,
    formulas_of,
    measured_settings,
    usable_cuts,
)
from oilmix.io.record import naming
from oilmix.physics.fluids import Oil
from oilmix.physics.weathering import Film, OilFormulas, Weathering, one_number

UNUSUAL_CUTS = 0.35  # of the mass; about 1 record in 100 is this far from the estimate

# The settings that the core estimates when they are unset, as a message names them.
_IN_WORDS = {
    "cut_fractions": "the boiling curve",
    "asphaltenes": "the asphaltenes",
    "density_gain": "how much denser evaporation makes it",
    "viscosity_gain": "how much thicker evaporation makes it",
    "expansion": "its thermal expansion",
    "walther_slope": "how it thickens as it cools",
    "emulsion_onset": "when it starts to take up water",
    "emulsion_water": "how much water it takes up",
}


class OilType:
    """An oil at any stage of weathering and any temperature. `read_oil_type` makes one.

    `name` is the oil's own, and `estimated` names each property that was not measured.
    """

    def __init__(self, data: OilData) -> None:
        self.name = data.name
        given = oil_fresh.replaced_by_user(data)
        for name, fault in data.faults:
            if name not in given:
                assume(f"{data.label}: {fault}, so that entry is left out", warn=True)
        with naming(data.label):
            data, self._missing = _completed(data)
            self._data = data = _with_usable_cuts(data)
            oil_fresh.warn_of_missing_tension(data)
            oil_fresh.warn_of_contradictions(data)
            _warn_of_samples(data)
            _warn_of_unusual_cuts(data)

    def __repr__(self) -> str:
        return f"<OilType {self.name or self._data.label!r}>"

    @property
    def estimated(self) -> tuple[str, ...]:
        """Names of `Oil` and of `Weathering`."""
        with naming(self._data.label):
            return (*self._missing, *_unset(measured_settings(self._data, 15.0)))

    def in_water(self, temperature: float = 15.0) -> tuple[Oil, Weathering]:
        """The fresh oil and its settings for a `Model`, at the water's temperature in deg C."""
        temperature = oil_fresh.checked_temperature(temperature)
        oil = self._fresh(temperature)
        with naming(self._data.label):
            settings = measured_settings(self._data, temperature)
        if unset := [_IN_WORDS[name] for name in _unset(settings)]:
            assume(f"{self._data.label}: estimated from the fresh oil: {'; '.join(unset)}")
        return oil, settings

    def at(self, evaporated: float = 0.0, temperature: float = 15.0) -> Oil:
        """The oil, without water, once this share of its mass has evaporated."""
        evaporated = one_number("evaporated", evaporated, 0, 1, "of the mass (20 % is 0.2)")
        if not evaporated:
            return self._fresh(oil_fresh.checked_temperature(temperature))
        return Oil(*map(float, OilFormulas(*self.in_water(temperature)).states(evaporated)[:3]))

    def film(
        self,
        times: ArrayLike,
        thickness: float = 1e-3,
        wind_speed: float = 5.0,
        temperature: float = 15.0,
    ) -> Film:
        """A film that neither spreads nor disperses, at these times in s after its release.

        `thickness` is the fresh film's, in m, and `wind_speed` is at 10 m, in m/s.
        """
        return OilFormulas(*self.in_water(temperature)).film(times, thickness, wind_speed)

    def _fresh(self, temperature: float) -> Oil:
        oil = oil_fresh.fresh_oil(self._data, temperature)
        oil_fresh.warn_of_temperature(self._data, temperature, oil)
        return oil


def _unset(settings: Weathering) -> list[str]:
    unset = [name for name in _IN_WORDS if getattr(settings, name) is None]
    return [name for name in unset if name != "emulsion_water" or not settings.tested_water]


def _completed(data: OilData) -> tuple[OilData, list[str]]:
    """Estimates density from viscosity or the reverse, and names what is missing."""
    sample, fresh = data.given.over(data.fresh), data.fresh
    missing = [] if sample.tensions else ["tension"]
    densities = oil_fresh.densities_of(data)
    if densities and sample.has_viscosity:
        return data, missing
    if not densities and not sample.has_viscosity:
        raise InputError("has neither density nor viscosity; set oil.density and oil.viscosity")
    name = "viscosity" if densities else "density"
    if not data.petroleum:
        raise InputError(f"has no {name}, and only petroleum's can be estimated; set oil.{name}")
    if densities:
        density = oil_fresh.density_at(densities, 15.0)
        kinematic = oil_fresh.kinematic_from_density(density, data.crude)
        fresh = replace(fresh, kinematic_viscosities={15.0: kinematic})
        factor = 2 if data.crude else 5
        guess = f"{kinematic * density * 1e3:.3g} mPa s at 15 deg C is estimated from its density"
        guess += f", which errs by a factor of {factor} on average"
    else:
        density = oil_fresh.density_from_viscosity(sample, data.crude)
        fresh = replace(fresh, densities={15.0: density})
        guess = f"{density:.0f} kg/m3 at 15 deg C is estimated from its viscosity"
        guess += f", which errs by {23 if data.crude else 39} kg/m3 on average"
    assume(f"{data.label}: has no {name}, so {guess}; set oil.{name} if you know it", warn=True)
    return replace(data, fresh=fresh), [name, *missing]


def _with_usable_cuts(data: OilData) -> OilData:
    """Cuts that the core takes, or none."""
    for (_, earlier), (at, share) in pairwise(data.cuts):
        if share < earlier - 0.005:
            assume(
                f"{data.label}: contradicts itself: less has distilled by {at:g} deg C than at a "
                "lower temperature. The greater share is used; check the cuts, or set oil.cuts",
                warn=True,
            )
            break
    if cuts := usable_cuts(data.cuts):
        return replace(data, cuts=cuts)
    lack = "has too few distillation cuts" if data.cuts else "has no distillation cuts"
    if not data.petroleum:
        raise InputError(f"{lack}, and only petroleum's can be estimated; set oil.cuts")
    kind, doubt = "crude", "about 5 points of its mass"
    if not data.crude:
        kind, doubt = "refined product", "7 points of its mass, and for some by over 30"
    assume(
        f"{data.label}: {lack}, so it weathers as a {kind} of its density and viscosity, and what "
        f"evaporates may be off by {doubt}; set oil.cuts, or choose a similar oil that has them",
        warn=True,
    )
    return replace(data, cuts=(), cut_basis="mass")


def _warn_of_unusual_cuts(data: OilData) -> None:
    if not (data.cuts and data.petroleum):
        return
    with suppress(InputError):  # an oil that is solid at 15 deg C may be used warm
        own, typical = (
            float(formulas_of(replace(data, cuts=cuts, weathered=())).distilled(210.0))
            for cuts in (data.cuts, ())
        )
        if abs(own - typical) > UNUSUAL_CUTS:
            assume(
                f"{data.label}: by its cuts {own:.0%} boils below 210 deg C, against {typical:.0%} "
                "for most oils of its density and viscosity. The cuts are used and decide how much "
                "evaporates, so check them",
                warn=True,
            )


def _warn_of_samples(data: OilData) -> None:
    for text in contradicting_samples(data):
        assume(f"{data.label}: contradicts itself: {text}; check its weathered samples", warn=True)
    tested = [
        at
        for sample in data.weathered
        for at in (*sample.densities, *sample.viscosities, *sample.kinematic_viscosities)
    ]
    if max(tested, default=0.0) > WARMEST_SAMPLE:
        assume(
            f"{data.label}: measurements of weathered samples above {WARMEST_SAMPLE:g} deg C are "
            "left out"
        )
