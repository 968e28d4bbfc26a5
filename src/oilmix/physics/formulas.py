"""Single formulas. Arguments broadcast against each other; units are SI."""

from __future__ import annotations  # help() then shows ArrayLike, not its expansion

import math
import warnings
from collections.abc import Callable
from dataclasses import astuple
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from oilmix.errors import InputError, OilmixWarning
from oilmix.physics.core import (
    RANGES,
    Array,
    common_shape,
    formulas,
    in_range,
    numbers,
    require_kind,
)
from oilmix.physics.fluids import SEA_WATER, Oil, Water
from oilmix.physics.labels import check_axes, check_unit
from oilmix.physics.settings import Slick

_RANGES = RANGES | {
    "bin_width": (0, 0.1, "m"),
    "breaking_energy": (0, 1e9, "J/m2"),
    "diameter": (0, 0.1, "m"),
    "dissipation": (0, 1e4, "m2/s3"),
    "eddy_size": (1e-6, 2e4, "m"),
    "roughness_length": (1e-9, 10, "m"),
    "salinity": (0, 150, ""),
    "slick_thickness": (0, 10, "m"),
    "tension_factor": (1, 1e4, ""),
    "viscous_relief": (0, 1, ""),
    "thickness": (0, 2e4, "m"),
}


class StokesDrift(NamedTuple):
    """An exponential profile of Stokes drift."""

    surface: Array  # m s-1
    decay_depth: Array  # Stokes transport / surface drift; 1/(2k) for one deep-water wave, m


def _checked(given: dict[str, ArrayLike]) -> tuple[dict[str, Array], tuple[int, ...]]:
    """The arguments as arrays within their ranges, and their common shape."""
    check_axes(given)
    for name, value in given.items():
        check_unit(name, value, _RANGES[name][2])
    arguments = {name: in_range(name, value, *_RANGES[name]) for name, value in given.items()}
    return arguments, common_shape({name: value.shape for name, value in arguments.items()})


def _evaluate(
    formula: Callable[[Array, Array], None],
    *fluids: Oil | Water,
    results: int = 1,
    **given: ArrayLike,
) -> list[Array]:
    arguments, shape = _checked(given)
    for fluid, kind in zip(fluids, (Oil, Water), strict=False):
        require_kind(kind.__name__.lower(), fluid, kind)
    rows = [*arguments.values(), *(value for fluid in fluids for value in astuple(fluid))]
    table = np.empty((len(rows), *shape))
    for index, row in enumerate(rows):
        table[index] = row
    output = np.empty((results, *shape))
    if output.size:
        formula(table.reshape(len(rows), -1).T, output.reshape(results, -1).T)
    return list(output)


def rise_speed(
    diameter: ArrayLike, oil: Oil, water: Water = SEA_WATER, *, drag: str = "schiller-naumann"
) -> Array:
    """Terminal speed in m/s, positive up, of a droplet whose ``diameter`` is in m.

    ``drag`` is "schiller-naumann" (Liu et al., eq. 10) or "stokes", which holds below a Reynolds
    number of about 1. Both treat the droplet as a rigid sphere, so they run high above about 5 mm.

    >>> print(f"{rise_speed(500e-6, Oil(859.9, 0.01, 0.02), Water(1031.0), drag='stokes'):.4f}")
    0.0216
    """
    laws = {"schiller-naumann": formulas.rise_speed, "stokes": formulas.stokes_rise_speed}
    if not isinstance(drag, str) or drag not in laws:
        raise InputError(f"drag is {drag!r}; allowed: {', '.join(laws)}")
    return _evaluate(laws[drag], oil, water, diameter=diameter)[0]


def breakage_rate(
    diameter: ArrayLike, dissipation: ArrayLike, oil: Oil, water: Water = SEA_WATER
) -> Array:
    """VDROP's breakage rate g in 1/s, for K_b = 1; 0 below the Kolmogorov scale.

    ``diameter`` is in m, and ``dissipation`` in W/kg; it is about 0.1 under a breaking wave.

    >>> print(f"{breakage_rate(1e-3, 0.1, Oil(887.0, 0.0222, 0.0139), Water(1028.0)):.4f}")
    8.1287
    """
    given = {"diameter": diameter, "dissipation": dissipation}
    return _evaluate(formulas.breakage_rate, oil, water, results=1, **given)[0]


def slick_droplet_diameter(
    slick_thickness: ArrayLike, oil: Oil, dissipation: ArrayLike = 0.1, eddy_size: ArrayLike = 0.1
) -> Array:
    """Diameter in m of the droplets that a slick first breaks into (Liu et al., eqs 16-18).

    ``slick_thickness`` and ``eddy_size`` are in m, and ``dissipation`` in W/kg.

    >>> print(f"{slick_droplet_diameter(1e-4, Oil(887.0, 0.0222, 0.0139)):.5f}")
    0.00412
    """
    in_range("dissipation", dissipation, 1e-30, 1e4, "m2/s3")
    return _evaluate(
        formulas.slick_droplet_diameter,
        oil,
        slick_thickness=slick_thickness,
        dissipation=dissipation,
        eddy_size=eddy_size,
    )[0]


def treated_diameter(
    diameter: ArrayLike,
    oil: Oil,
    water: Water = SEA_WATER,
    *,
    tension_factor: ArrayLike = Slick.tension_factor,
    viscous_relief: ArrayLike = Slick.viscous_relief,
) -> Array:
    """The size in m that a jet makes of oil with dispersant, where it makes ``diameter`` without.

    By VDROP both survive equally many eddies. The last two arguments are those of `Slick`.
    """
    in_range("diameter", diameter, 1e-7, 0.1, "m")
    return _evaluate(
        formulas.treated_diameter,
        oil,
        water,
        diameter=diameter,
        tension_factor=tension_factor,
        viscous_relief=viscous_relief,
    )[0]


def seawater_viscosity(temperature: ArrayLike, salinity: ArrayLike = 35.0) -> Array:
    """Dynamic viscosity in Pa s at a temperature in deg C (Sharqawy et al. 2010, eqs 22-23).

    >>> print(f"{seawater_viscosity(20.0):.6f}")
    0.001077
    """
    return _evaluate(formulas.seawater_viscosity, temperature=temperature, salinity=salinity)[0]


def developed_wave_height(wind_speed: ArrayLike) -> Array:
    """Significant height in m of the sea that a 10 m wind raises (Pierson and Moskowitz 1964)."""
    return _evaluate(formulas.developed_wave_height, wind_speed=wind_speed)[0]


def friction_velocity(
    wind_speed: ArrayLike, water_density: ArrayLike = 1025.0, height: ArrayLike = 10.0
) -> Array:
    """Friction velocity in the water, m/s, under a neutral log profile (Liu et al., eqs 4-5).

    ``wind_speed`` is in m/s at ``height`` in m, and ``water_density`` in kg/m3.

    >>> print(f"{friction_velocity(6.0, 1028.0):.6f}")
    0.006328
    """
    return _evaluate(
        formulas.friction_velocity,
        wind_speed=wind_speed,
        water_density=water_density,
        height=height,
    )[0]


def wind_from_friction_velocity(u_star: ArrayLike, water_density: ArrayLike = 1025.0) -> Array:
    """The 10 m wind in m/s that gives a friction velocity in the water."""
    formula = formulas.wind_from_friction_velocity
    return _evaluate(formula, u_star=u_star, water_density=water_density)[0]


def wind_at_ten_metres(wind_speed: ArrayLike, height: ArrayLike) -> Array:
    """A wind measured at ``height``, moved to 10 m along the neutral log profile."""
    moved = wind_from_friction_velocity(friction_velocity(wind_speed, height=height))
    return np.where(np.equal(height, 10.0), wind_speed, moved)[()]


def whitecap_cover(wind_speed: ArrayLike) -> Array:
    """Share of the sea under whitecaps at a 10 m wind (Monahan and O'Muircheartaigh 1980)."""
    return _evaluate(formulas.whitecap_cover, wind_speed=wind_speed)[0]


def stokes_from_wave(
    amplitude: ArrayLike, wavelength: ArrayLike, water_depth: ArrayLike = math.inf
) -> StokesDrift:
    """Stokes drift of one linear wave, in deep water or over a finite depth.

    All three are in m; ``amplitude`` is half the height. Gives m/s at the surface, and a decay
    depth in m.

    >>> print(f"{stokes_from_wave(0.8, 60.0).surface:.4f}")
    0.0679
    """
    given = {"amplitude": amplitude, "wavelength": wavelength, "water_depth": water_depth}
    drift = StokesDrift(*_evaluate(formulas.stokes_from_wave, results=2, **given))
    half_height, length, depth = (numbers(name, value) for name, value in given.items())
    # Miche's (1944) limit: height / wavelength = 0.142 tanh(k depth).
    if np.any(2 * half_height > 0.142 * length * np.tanh(2 * np.pi * depth / length)):
        warnings.warn(
            "a wave of this amplitude would break, so its Stokes drift means little; "
            "amplitude, wavelength and water depth are all in m",
            OilmixWarning,
            stacklevel=2,
        )
    return drift


def stokes_from_sea_state(wave_height: ArrayLike, peak_period: ArrayLike) -> StokesDrift:
    """Stokes drift of a deep-water Pierson-Moskowitz sea.

    ``wave_height`` is the significant one, in m, and ``peak_period`` is in s.
    """
    given = {"wave_height": wave_height, "peak_period": peak_period}
    drift = StokesDrift(*_evaluate(formulas.stokes_from_sea_state, results=2, **given))
    if np.any(drift.surface > 3):  # a hurricane's is about 1 m/s
        warnings.warn(
            f"a sea state gives a Stokes drift of {drift.surface.max():.3g} m/s, which no sea has; "
            "are wave_height and peak_period swapped?",
            OilmixWarning,
            stacklevel=2,
        )
    return drift


def stokes_from_wind(wind_speed: ArrayLike) -> StokesDrift:
    """Stokes drift of the fully developed sea under a 10 m wind in m/s (Li et al. 2017)."""
    return StokesDrift(*_evaluate(formulas.stokes_from_wind, results=2, wind_speed=wind_speed))


def bottom_drag_coefficient(thickness: ArrayLike, roughness_length: ArrayLike) -> Array:
    """Bottom stress / (density * speed**2) for the lowest layer's speed, by the log law."""
    formula = formulas.bottom_drag_coefficient
    return _evaluate(formula, thickness=thickness, roughness_length=roughness_length)[0]


def delvigne_sweeney_entrainment(
    diameter: ArrayLike, bin_width: ArrayLike, breaking_energy: ArrayLike, oil: Oil
) -> Array:
    """Oil entrained in one bin by one breaker, kg m-2 (Liu et al., eqs 23-24).

    ``breaking_energy`` is dissipated per area, in J m-2. This empirical law is for comparison
    only; it takes no account of how much oil there is.
    """
    require_kind("oil", oil, Oil)
    given = {"diameter": diameter, "bin_width": bin_width, "breaking_energy": breaking_energy}
    size, width, energy = _checked(given)[0].values()
    centistokes = 1e6 * oil.viscosity / oil.density
    power, offset = (-0.1023, 7.572) if centistokes < 132 else (-1.8927, 16.313)
    return math.exp(offset) * centistokes**power * energy**0.57 * size**0.7 * width
