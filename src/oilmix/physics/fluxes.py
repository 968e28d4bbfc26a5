"""Eddy viscosities diagnosed from measured or simulated momentum fluxes."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from oilmix.errors import InputError
from oilmix.physics.core import Array, common_shape, numbers


class EddyViscosity(NamedTuple):
    """Angles turn the shear anticlockwise, seen from above, onto minus the flux."""

    viscosity: Array  # K, with the Eulerian shear, m2 s-1
    angle: Array  # degrees, from -180 to 180
    lagrangian_viscosity: Array  # K_L, with the shear of current plus Stokes drift, m2 s-1
    lagrangian_angle: Array  # degrees


def viscosity_from_fluxes(
    depth: ArrayLike,
    u: ArrayLike,
    v: ArrayLike,
    uw: ArrayLike,
    vw: ArrayLike,
    *,
    stokes_u: ArrayLike = 0.0,
    stokes_v: ArrayLike = 0.0,
    flux_depth: ArrayLike | None = None,
) -> EddyViscosity:
    """K, K_L and their misalignment angles, at the fluxes' depths (Yang et al. 2015, eqs 35-43).

    The mean Eulerian current ``u``, ``v`` and the Stokes drift, in m/s, have ``depth`` (m, positive
    down, in either order) as their last axis. ``uw`` and ``vw`` are the total kinematic fluxes in
    m2/s2 with w positive up, so a wind along +x makes ``uw`` negative. They lie at ``depth`` too,
    or at ``flux_depth`` on a staggered grid. Leading axes broadcast.

    Results are NaN where there is no shear, next to missing values, and beyond the ends of
    ``depth``. An angle is also NaN where there is no flux.

    >>> found = viscosity_from_fluxes([1, 2, 3], [0.3, 0.2, 0.1], 0, -1e-3, 0)
    >>> print(found.viscosity.round(6))
    [0.01 0.01 0.01]
    """
    levels = _depths("depth", depth, 3)
    if not ((np.diff(levels) > 0).all() or (np.diff(levels) < 0).all()):
        raise InputError("depth repeats a value or turns back; allowed: rising or falling values")
    targets = levels if flux_depth is None else _depths("flux_depth", flux_depth, 1)
    given = {"u": u, "v": v, "stokes_u": stokes_u, "stokes_v": stokes_v}
    profiles = {name: _profile(name, value, "depth", levels) for name, value in given.items()}
    axis = "depth" if flux_depth is None else "flux_depth"
    profiles |= {"uw": _profile("uw", uw, axis, targets), "vw": _profile("vw", vw, axis, targets)}
    columns = common_shape(
        {name: values.shape[:-1] for name, values in profiles.items()}, "leading axes"
    )

    stress = np.broadcast_to(-(profiles["uw"] + 1j * profiles["vw"]), (*columns, targets.size))
    eulerian = profiles["u"] + 1j * profiles["v"]
    results = []
    for velocity in (eulerian, eulerian + profiles["stokes_u"] + 1j * profiles["stokes_v"]):
        shear = _shear(levels, velocity, targets)
        with np.errstate(divide="ignore", invalid="ignore"):
            ratio = np.where(shear != 0, stress / shear, np.nan)  # K exp(i angle)
        results += [np.abs(ratio), np.where(ratio != 0, np.angle(ratio, deg=True), np.nan)]
    return EddyViscosity(*results)


def _depths(name: str, value: ArrayLike, fewest: int) -> Array:
    depths = numbers(name, value)
    if depths.ndim != 1 or depths.size < fewest:
        raise InputError(f"{name} has shape {depths.shape}; allowed: one axis of at least {fewest}")
    if not (valid := np.isfinite(depths) & (depths >= 0)).all():
        raise InputError(
            f"{name} holds {depths[~valid][0]:g}; allowed: metres, positive down (for z, pass -z)"
        )
    return depths


def _profile(name: str, value: ArrayLike, axis: str, depths: Array) -> Array:
    values = numbers(name, value)
    if values.ndim and values.shape[-1] not in (1, depths.size):
        raise InputError(
            f"{name} has shape {values.shape}; its last axis must match {axis}, of {depths.size}"
        )
    if np.isinf(values).any():
        raise InputError(f"{name} holds an infinite value; allowed: numbers, or NaN where missing")
    return np.broadcast_to(values, (*values.shape[:-1], depths.size))


def _shear(levels: Array, velocity: NDArray, targets: Array) -> NDArray:
    """d/dz with z up: differences at the midpoints, and a straight line between those."""
    if levels[0] > levels[-1]:
        levels, velocity = levels[::-1], velocity[..., ::-1]
    middles = (levels[1:] + levels[:-1]) / 2
    slopes = -np.diff(velocity) / np.diff(levels)
    upper = np.clip(np.searchsorted(middles, targets) - 1, 0, middles.size - 2)
    weight = (targets - middles[upper]) / np.diff(middles)[upper]
    above, below = slopes[..., upper], slopes[..., upper + 1]
    # A target on a midpoint takes only its own difference, whatever is missing further away.
    shear = np.where(abs(weight) < 1e-9, above, above + weight * (below - above))
    shear = np.where(abs(weight - 1) < 1e-9, below, shear)
    return np.where((targets >= levels[0]) & (targets <= levels[-1]), shear, np.nan)
