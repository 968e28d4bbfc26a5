"""The equation of state, as the polynomial that the core's time loop evaluates."""

import functools

import numpy as np
from numpy.polynomial import polynomial

from oilmix.physics.core import GRAVITY, Array
from oilmix.physics.timeline import STATE_EQUATION_DEGREE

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


def buoyancy_slopes(coefficients: Array, temperature: float, salinity: float) -> list[float]:
    """Change of buoyancy per kelvin and per unit of salinity, m s-2."""
    slopes = (polynomial.polyder(coefficients, axis=axis) for axis in (0, 1))
    return [float(polynomial.polyval2d(temperature, salinity, slope)) for slope in slopes]
