"""The empirical Langmuir cell of a lake's mixed layer (Buranathanitt 1979, chapters 4 to 7).

Lengths are in mixed-layer depths and speeds in wind speeds. The cell is half a row spacing wide,
with the upwelling at its left wall and the downwelling jet at its right.
"""

import math
import numbers
from functools import lru_cache

import numpy as np
from scipy.sparse.linalg import splu

from oilmix.errors import ConvergenceError, InputError
from oilmix.physics.core import GRAVITY
from oilmix.scenario.plane import Array, Plane, centres, face_velocities, transport_matrix

DOWNWELLING = 0.85e-2  # eq. 4.10
UPWELLING = DOWNWELLING / 4  # eq. 5.3
DIFFUSIVITY = 2e-5  # eq. 5.5
NARROWEST, WIDEST = 0.1, 20.0  # row spacing
FASTEST_STUDIED = 1e-3  # fall speed, table 6.1
PASSES_THROUGH = 3e-3  # a fall speed above which the decay rate exceeds the cap at any spacing


def row_spacing(wind_speed: float, fetch: float, depth: float) -> float:
    """Row spacing over depth, from the wind (m s-1), the fetch (m) and the depth (m)."""
    scale = wind_speed**2 / GRAVITY
    wave_height = scale * min(2.4e-3 * math.sqrt(fetch / scale), 0.28)  # eqs 4.4 and 4.5
    wavelength = wave_height * 0.545 / 0.0234  # the steepness of Lake George's waves, section 4.5.3
    return 4.8 * -math.expm1(-0.5 * wavelength / depth)  # eq. 4.9


def stream_function(spacing_ratio: float, depth: Array, crosswind: Array) -> Array:
    """Eq. 5.4, indexed (depth, crosswind)."""
    position = crosswind / spacing_ratio
    shape = np.sin(np.pi / 2 * np.minimum(position / 0.4, (0.5 - position) / 0.1))
    return DOWNWELLING * spacing_ratio / (5 * np.pi) * np.outer(np.sin(np.pi * depth), shape)


def lake_plane(spacing_ratio: float, layers: int, columns: int) -> Plane:
    """The cell on a grid, between two walls."""
    width, thickness = spacing_ratio / 2 / columns, 1 / layers
    corners = np.linspace(0, 1, layers + 1), np.linspace(0, spacing_ratio / 2, columns + 1)
    across, down = face_velocities(stream_function(spacing_ratio, *corners), width, thickness)
    sideways = np.full(across.shape, DIFFUSIVITY)
    sideways[:, 0] = 0.0
    vertical = np.full(down.shape, DIFFUSIVITY)
    return Plane(across, down, sideways, vertical, width, thickness, periodic=False)


def path_function(spacing_ratio: float, rise_ratio: float, depth: Array, crosswind: Array) -> Array:
    """Constant along a particle's path, and positive where the paths close (Stommel 1949)."""
    limb = spacing_ratio / 2 if rise_ratio > 0 else 0.0
    return stream_function(spacing_ratio, depth, crosswind) + rise_ratio * (crosswind - limb)


def retention_share(spacing_ratio: float, rise_ratio: float) -> float:
    """The share of the cell's area in which particle paths close."""
    crosswind = centres(spacing_ratio / 2, 4000)
    surface, middle = path_function(spacing_ratio, rise_ratio, np.array([0.0, 0.5]), crosswind)
    # The stream function is a half sine in depth, so each column's share is an arc cosine.
    return float(np.mean(np.arccos(np.clip(surface / (surface - middle), 0, 1))) * 2 / np.pi)


def effective_sinking_ratio(spacing_ratio: float, speed_ratio: float) -> float:
    """Effective over still-water fall speed, for a well-mixed layer stirred by Langmuir cells.

    ``spacing_ratio`` is the row spacing over the layer's depth, from 0.1 to 20. ``speed_ratio`` is
    the fall speed over the wind speed, 0 or more. The effective speed is the depth times the
    late-time decay rate of the suspended mass (Buranathanitt 1979, eq. 7.6).

    The thesis covers speed ratios up to 1e-3. Faster particles that the upwelling cannot hold are
    gone before that decay sets in, so above 1e-3 the result is capped; the cap falls to 1 at the
    upwelling speed, 2.125e-3.

    Check value: ``effective_sinking_ratio(2.5, 1e-3)`` is 0.3798.
    """
    if not isinstance(spacing_ratio, numbers.Real) or not NARROWEST <= spacing_ratio <= WIDEST:
        raise InputError(
            f"spacing_ratio is {spacing_ratio!r}; it must be a number "
            f"from {NARROWEST} to {WIDEST:g}"
        )
    if not isinstance(speed_ratio, numbers.Real) or not speed_ratio >= 0:
        raise InputError(
            f"speed_ratio is {speed_ratio!r}; it must be a number, 0 or more: "
            "the fall speed, positive down, over the wind speed"
        )
    spacing, speed = float(spacing_ratio), float(speed_ratio)
    if speed < 1e-10 or speed >= PASSES_THROUGH:
        return 1.0
    ratio = _decay_ratio(spacing, speed)
    if speed <= FASTEST_STUDIED:
        return ratio
    highest = max(_decay_ratio(spacing, FASTEST_STUDIED), 1.0)
    return min(ratio, float(np.interp(speed, [FASTEST_STUDIED, UPWELLING], [highest, 1.0])))


@lru_cache(maxsize=1024)
def _decay_ratio(spacing_ratio: float, speed_ratio: float) -> float:
    """Richardson's extrapolation from two grids, each with a face on the edge of the jet."""
    coarse, fine = (_slowest_decay(spacing_ratio, speed_ratio, cells) for cells in (50, 100))
    return (4 * fine - coarse) / 3 / speed_ratio


def _slowest_decay(spacing_ratio: float, speed_ratio: float, cells: int) -> float:
    """The smallest eigenvalue of the transport operator, by inverse iteration."""
    plane = lake_plane(spacing_ratio, cells, cells).with_rise(-speed_ratio, deposits=True)
    factors = splu(transport_matrix(plane, upwind=False), permc_spec="MMD_AT_PLUS_A")
    mode, previous = np.ones(cells * cells), 0.0
    for _ in range(2000):
        mode = factors.solve(mode)
        lifetime = float(mode.mean())
        mode /= lifetime
        if abs(lifetime - previous) < 1e-9 * lifetime:
            return 1 / lifetime
        previous = lifetime
    raise ConvergenceError(
        f"the decay rate for spacing_ratio {spacing_ratio:g} and speed_ratio {speed_ratio:g} "
        "did not converge"
    )
