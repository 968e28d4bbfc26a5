"""Steady wind and waves, and the current that they drive. Vectors are complex numbers."""

import math
from typing import Any, NamedTuple

import gsw
import numpy as np
import xarray as xr
from numpy.typing import NDArray
from scipy.linalg import solve_banded

from oilmix import physics
from oilmix.case.steady import SteadyForcing
from oilmix.physics.core import Array

Complex = NDArray[np.complex128]
START = np.datetime64("2000-01-01T00:00:00", "ns")  # the forcing is steady, so any date serves


class Steady(NamedTuple):
    u_star: float  # m s-1
    coriolis: float  # s-1
    stokes_surface: float  # m s-1
    stokes_decay_depth: float  # m


def resolve_forcing(forcing: SteadyForcing, water_density: float) -> Steady:
    u_star = forcing.u_star or float(
        physics.friction_velocity(forcing.wind_speed or 0, water_density)
    )
    coriolis = forcing.coriolis or float(gsw.f(forcing.latitude or 0))
    surface, decay_depth = map(float, _waves(forcing, u_star, water_density))
    return Steady(u_star, coriolis, surface, decay_depth)


def _waves(forcing: SteadyForcing, u_star: float, water_density: float) -> tuple[Any, Any]:
    """Surface Stokes drift and its decay depth."""
    if forcing.waves == "none":
        return 0.0, 1.0
    if forcing.stokes_surface is not None:
        return forcing.stokes_surface, forcing.stokes_decay_depth
    if forcing.wavelength is not None:
        amplitude = (forcing.wave_steepness or 0) * forcing.wavelength / (2 * math.pi)
        return physics.stokes_from_wave(forcing.wave_amplitude or amplitude, forcing.wavelength)
    if forcing.wave_height is not None and forcing.wave_period is not None:
        return physics.stokes_from_sea_state(forcing.wave_height, forcing.wave_period)
    wind = forcing.wind_speed or physics.wind_from_friction_velocity(u_star, water_density)
    return physics.stokes_from_wind(wind)


def layer_stokes_drift(edges: Array, surface: float, decay_depth: float) -> Array:
    """Layer means of an exponential Stokes drift (Yang et al. 2015, eq. 7), m/s."""
    folds = np.diff(edges) / decay_depth
    return surface * np.exp(-edges[:-1] / decay_depth) * -np.expm1(-folds) / folds


def stokes_ekman_current(
    edges: Array, viscosity: Array, stokes: Array | Complex, u_star: float, coriolis: float
) -> Complex:
    """The Eulerian current U that solves i f (U + U_s) = d/dz (K dU/dz), with the wind along +x.

    The wind's stress enters at the top, and none leaves at the bottom.
    """
    thickness = np.diff(edges)
    coupling = 2 * viscosity[1:-1] / (thickness[1:] + thickness[:-1])
    bands = np.zeros((3, thickness.size), complex)
    bands[0, 1:] = bands[2, :-1] = -coupling
    bands[1] = 1j * coriolis * thickness - bands[0] - bands[2]
    force = -1j * coriolis * thickness * stokes
    force[0] += u_star**2
    return np.asarray(solve_banded((1, 1), bands, force), complex)


def time_coordinate(seconds: Array) -> xr.Variable:
    """Dates for record times."""
    dates = START + np.round(seconds * 1e6).astype("timedelta64[us]")
    attributes = {"standard_name": "time", "long_name": "time", "axis": "T"}
    attributes["units_metadata"] = "leap_seconds: none"
    encoding = {"units": "seconds since 2000-01-01", "dtype": "float64", "_FillValue": None}
    return xr.Variable("time", dates, attributes, encoding)
