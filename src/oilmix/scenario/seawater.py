"""The equation of state, as the polynomial that the core's time loop evaluates."""

import functools

import numpy as np
from numpy.polynomial import polynomial

from oilmix.physics import seawater_viscosity
from oilmix.physics.core import GRAVITY, Array
from oilmix.physics.timeline import STATE_EQUATION_DEGREE, Ocean
from oilmix.scenario.forcing import ForcingSeries

TEMPERATURES = (-2.5, 40.0)  # range of the fit, deg C
SALINITIES = (0.0, 42.0)
_TERMS = STATE_EQUATION_DEGREE + 1


def linear_buoyancy(thermal_expansion: float, haline_contraction: float) -> Array:
    """Coefficients [i, j] of temperature**i * salinity**j in the buoyancy, m s-2."""
    coefficients = np.zeros((_TERMS, _TERMS))
    coefficients[1, 0] = GRAVITY * thermal_expansion
    coefficients[0, 1] = -GRAVITY * haline_contraction
    return coefficients


def teos10_buoyancy(reference_density: float) -> Array:
    """The same for TEOS-10's potential density at the surface, of reference composition."""
    coefficients = -GRAVITY / reference_density * _density_fit()
    coefficients[0, 0] += GRAVITY
    return coefficients


@functools.cache
def _density_fit() -> Array:
    import gsw

    temperature, salinity = np.meshgrid(
        np.linspace(*TEMPERATURES, 35), np.linspace(*SALINITIES, 35)
    )
    density = gsw.rho_t_exact(gsw.SR_from_SP(salinity), temperature, 0.0)
    terms = polynomial.polyvander2d(temperature.ravel(), salinity.ravel(), [_TERMS - 1] * 2)
    kept = (np.add.outer(range(_TERMS), range(_TERMS)) <= STATE_EQUATION_DEGREE).ravel()
    scales = abs(terms).max(axis=0)[kept]
    coefficients = np.zeros(_TERMS**2)
    coefficients[kept] = np.linalg.lstsq(terms[:, kept] / scales, density.ravel())[0] / scales
    return coefficients.reshape(_TERMS, _TERMS)


def evaluate(
    coefficients: np.ndarray, temperature: Array | float, salinity: Array | float
) -> Array:
    """As polyval2d, without its terms that are zero: they would double the time of a map."""
    total = np.zeros(np.shape(temperature))
    for row in coefficients.T[::-1]:
        total = total * salinity + polynomial.polyval(temperature, polynomial.polytrim(row))
    return total


def oil_water(
    ocean: Ocean, reference_density: float, temperature: Array, salinity: Array
) -> dict[str, Array]:
    """The water around the oil, as arguments of a step, for what follows the ocean's profiles."""
    water = {}
    if "density" in ocean.oil_water:
        buoyancy = evaluate(ocean.density_equation, temperature, salinity)
        water["water_density"] = reference_density * (1 - buoyancy / GRAVITY)
    if "viscosity" in ocean.oil_water:
        water["water_viscosity"] = seawater_viscosity(temperature, salinity)
    if "temperature" in ocean.oil_water:
        water["temperature"] = temperature
    return water


def surface_buoyancy(
    series: ForcingSeries,
    coefficients: Array,
    temperature: Array | float,
    salinity: Array | float,
    heat_capacity: float,
) -> tuple[Array, Array]:
    """The whole buoyancy flux and sunlight's part, m2 s-3; ``heat_capacity`` is in J m-3 K-1."""
    by_heat, by_salt = (
        evaluate(polynomial.polyder(coefficients, axis=axis), temperature, salinity)
        for axis in (0, 1)
    )
    by_heat = by_heat / heat_capacity
    solar = by_heat * series.shortwave
    flux = by_heat * series.heat_flux + solar - by_salt * salinity * series.freshwater_flux
    return flux + series.buoyancy_flux, solar
