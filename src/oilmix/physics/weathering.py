"""The settings of weathering, and the core's formulas for one oil, with no column."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from oilmix.errors import InputError
from oilmix.physics.core import (
    RANGES,
    Array,
    common_shape,
    in_range,
    namelist,
    oil_formulas,
    require_kind,
    text_of,
)
from oilmix.physics.fluids import SEA_WATER, Oil
from oilmix.physics.settings import setting, switch

MAX_CUTS = 64
MAX_EMULSION_TESTS = 16
MOST_WATER = 0.95  # of an emulsion's mass
TRACERS = 4  # the losses from three boiling bands, and the water

# In the order of the wrapper's oil_estimates.
_ESTIMATES = (
    "asphaltenes",
    "expansion",
    "walther_slope",
    "density_gain",
    "viscosity_gain",
    "weathered_tension",
    "emulsion_thickening",
)


@dataclass(frozen=True)
class Weathering:
    """Evaporation, water uptake and biodegradation. What is unset is estimated from the oil."""

    enabled: bool = switch("Let the oil weather")
    temperature: float = setting(
        "weathering.temperature",
        "At which the fresh oil's properties hold; also the water's where none is passed",
        "degC",
    )
    crude: bool = setting("weathering.crude", "False for a refined product; it steers estimates")
    cut_temperatures: Sequence[float] | None = setting(
        "weathering.cut_temperatures", "Of the distillation, lowest first", "degC", MAX_CUTS
    )
    cut_fractions: Sequence[float] | None = setting(
        "weathering.cut_fractions", "Share distilled by each temperature", "", MAX_CUTS
    )
    cut_basis: str = setting("weathering.cut_basis", "The fractions are of mass or of volume")
    asphaltenes: float | None = setting("weathering.asphaltenes", "Share of the fresh oil's mass")
    expansion: float | None = setting(
        "weathering.expansion", "Fall of density with temperature", "kg/m3/K"
    )
    walther_slope: float | None = setting(
        "weathering.walther_slope", "B, how fast the oil thickens as it cools"
    )
    density_gain: float | None = setting(
        "weathering.density_gain", "A, the rise of density per share evaporated", "kg/m3"
    )
    viscosity_gain: float | None = setting(
        "weathering.viscosity_gain", "C, the relative rise of the viscosity's level, likewise"
    )
    viscosity_curvature: float | None = setting(
        "weathering.viscosity_curvature", "The same per share evaporated squared; unset, 0"
    )
    weathered_tension: float | None = setting(
        "weathering.weathered_tension", "What the tension tends to as oil evaporates", "N/m"
    )
    evaporation: bool = setting("weathering.evaporation", "False stops evaporation")
    emulsion_onset: float | None = setting(
        "weathering.emulsion_onset",
        "Share evaporated when water uptake starts; unset, it follows viscosity and asphaltenes",
    )
    emulsion_water: float | None = setting(
        "weathering.emulsion_water",
        "Greatest share of water in the emulsion's mass; unset, from the tests or the viscosity",
    )
    tested_evaporated: Sequence[float] | None = setting(
        "weathering.tested_evaporated",
        "Share evaporated of each emulsion test, lowest first",
        "",
        MAX_EMULSION_TESTS,
    )
    tested_water: Sequence[float] | None = setting(
        "weathering.tested_water", "Share of water in each test's emulsion", "", MAX_EMULSION_TESTS
    )
    emulsion_thickening: float | None = setting(
        "weathering.emulsion_thickening", "n in the emulsion's viscosity, oil's / (1 - water)^n"
    )
    uptake_coefficient: float = setting(
        "weathering.uptake_coefficient", "Rate of water uptake over the wind speed squared", "s/m2"
    )
    half_life: float = setting(
        "weathering.half_life", "Of droplets up to 100 um at 15 deg C, by biodegradation", "s"
    )


class OilStates(NamedTuple):
    """An oil at several stages. The first three are the emulsion's where it holds water."""

    density: Array  # kg m-3
    viscosity: Array  # Pa s
    tension: Array  # N m-1
    water_capacity: Array  # the share of water that a film tends to, once past any given onset
    biodegradation_rate: Array  # s-1


class Film(NamedTuple):
    """A film of oil through time."""

    evaporated: Array  # share of the released mass
    water_fraction: Array  # of the emulsion's mass
    density: Array  # of the emulsion, kg m-3
    viscosity: Array  # of the emulsion, Pa s


class OilFormulas:
    """The core's tables for a fresh oil and its settings."""

    def __init__(self, oil: Oil, settings: Weathering) -> None:
        require_kind("oil", oil, Oil)
        require_kind("weathering", settings, Weathering)
        self.oil, self.settings = oil, replace(settings, enabled=True)
        self._handle = oil_formulas.oil_handle()
        text = namelist({"oil": oil, "weathering": self.settings})
        if message := text_of(oil_formulas.build_oil(self._handle, text)):
            raise InputError(message)

    def constants(self) -> dict[str, float]:
        """The value in use of each setting that the core can estimate as one number."""
        values = np.empty(len(_ESTIMATES))
        oil_formulas.oil_estimates(self._handle, values)
        return dict(zip(_ESTIMATES, values.tolist(), strict=True))

    def distilled(self, temperatures: ArrayLike) -> Array:
        """The share of the mass that boils below each temperature, in deg C."""
        boiling = in_range("temperatures", temperatures, -273, 2000, "deg C")
        shares = np.empty(boiling.size)
        oil_formulas.oil_distilled(self._handle, boiling.ravel(), shares)
        return shares.reshape(boiling.shape)

    def states(
        self,
        evaporated: ArrayLike,
        temperature: ArrayLike | None = None,
        water_fraction: ArrayLike = 0.0,
        diameter: ArrayLike = 0.0,
    ) -> OilStates:
        """Arguments broadcast. The water is sea water, and `diameter` is a droplet's, in m."""
        temperature = self.settings.temperature if temperature is None else temperature
        given = {
            "evaporated": in_range("evaporated", evaporated, 0, 1, "of the mass"),
            "temperature": in_range("temperature", temperature, -50, 200, "deg C"),
            "water_fraction": in_range("water_fraction", water_fraction, 0, MOST_WATER, ""),
            "water_density": np.asarray(SEA_WATER.density),
            "diameter": in_range("diameter", diameter, 0, 0.1, "m"),
        }
        shape = common_shape({name: value.shape for name, value in given.items()})
        arguments, results = np.empty((2, *shape, 5))
        for index, value in enumerate(given.values()):
            arguments[..., index] = value
        oil_formulas.oil_states(self._handle, arguments.reshape(-1, 5).T, results.reshape(-1, 5).T)
        return OilStates(*(results[..., index] for index in range(5)))

    def advance(self, state: Array, steps: Array, wind_speed: float) -> Array:
        """Step a film's mass and tracers, kg m-2, in place. Gives (step, [evaporated, water])."""
        if state.shape != (1 + TRACERS,):
            raise InputError(f"a film is its mass and {TRACERS} tracers, not {state.shape}")
        shares = np.empty((len(steps), 2))
        temperature = self.settings.temperature
        oil_formulas.film_history(self._handle, steps, wind_speed, temperature, state, shares.T)
        return shares

    def film(self, times: ArrayLike, thickness: float, wind_speed: float) -> Film:
        """A film of fixed area that starts fresh at time 0 and loses nothing to the water."""
        seconds = in_range("times", times, 0, 1e10, "s")
        steps = np.diff(seconds.ravel(), prepend=0.0)
        if seconds.ndim > 1 or not steps.size or (steps < 0).any():
            raise InputError("times must be one time, or a list of times that never falls")
        state = np.zeros(1 + TRACERS)
        state[0] = self.oil.density * one_number("thickness", thickness, 1e-9, 10, "m")
        wind_speed = one_number("wind_speed", wind_speed, *RANGES["wind_speed"])
        evaporated, water = self.advance(state, steps, wind_speed).T.reshape(2, *seconds.shape)
        return Film(evaporated, water, *self.states(evaporated, None, water)[:2])

    def refit(self, constants: Array) -> None:
        """Estimate again with other `fitted_constants`, to score them. The boiling bands stay."""
        if constants.shape != (_CONSTANTS.size,):
            raise InputError(f"the core has {_CONSTANTS.size} constants, not {constants.shape}")
        oil_formulas.refit_oil(self._handle, constants)


def one_number(name: str, value: float, low: float, high: float, unit: str) -> float:
    checked = in_range(name, value, low, high, unit)
    if checked.ndim:
        raise InputError(f"{name} has shape {checked.shape}; allowed: one number")
    return float(checked)


def walther_slope(viscosities: dict[float, float]) -> float:
    """B through the first of these dynamic viscosities, which are keyed by temperature."""
    temperatures, values = np.array([list(viscosities), list(viscosities.values())])
    return float(oil_formulas.measured_slope(temperatures, values))


def fitted_constants() -> Array:
    """The core's fitted constants, in the order of its type `fitted_constants`."""
    room = np.empty(256)
    return room[: oil_formulas.fitted_defaults(room)]


_CONSTANTS = fitted_constants()
