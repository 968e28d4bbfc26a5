"""Measures of a mean plume, as Yang et al. (2015) define them in section 3.3."""

import cmath
import math
from typing import NamedTuple

import numpy as np
from scipy.interpolate import RegularGridInterpolator

from oilmix.physics.core import Array
from oilmix.scenario.diagnostics import oil_depths

VON_KARMAN = 0.4
REGIMES = ("fingered", "blurred", "diffused")
REGIME_LIMITS = (10.0, 25.0)  # drift-to-buoyancy ratios between them
FAINTEST = 1e-3  # share of the surface's peak below which a section is not fitted


class Sections(NamedTuple):
    """Gaussians fitted across the surface plume (eq. 13); NaN where it is too faint."""

    amplitude: Array  # A, kg m-3
    centre: Array  # y_c, m
    width: Array  # b, m


class SurfacePlume(NamedTuple):
    """The far field of a mean surface plume; NaN where the map holds too little of it."""

    direction: float  # of the centreline, degrees clockwise from x
    growth_rate: float  # a (eq. 14)
    initial_width: float  # b0, m
    surfacing_distance: float  # x0, from the source along the centreline, m


def regime(drift_to_buoyancy: float) -> int:
    """The place in REGIMES of the instantaneous surface slick."""
    return int(drift_to_buoyancy > REGIME_LIMITS[0]) + int(drift_to_buoyancy >= REGIME_LIMITS[1])


def fitted_growth_rate(drift_to_buoyancy: Array | float) -> Array | float:
    """The paper's fit to the growth of the width in its simulations (eq. 18)."""
    return 0.1727 * (1 - 0.8729**drift_to_buoyancy)


def gaussian_sections(across: Array, surface: Array, least: float) -> Sections:
    """Fit each column of ``surface`` (across, along) whose peak is above ``least``.

    The fit is a parabola to the logarithm, weighted so that errors count as in concentration.
    """
    fits = np.full((3, surface.shape[1]), np.nan)
    for index, values in enumerate(surface.T):
        peak = values.argmax()
        used = values > 0.01 * values[peak]
        if values[peak] <= max(least, FAINTEST * surface.max()) or used.sum() < 3:
            continue
        shape = values[used] / values[peak]
        bend, slope, level = np.polyfit(across[used] - across[peak], np.log(shape), 2, w=shape)
        if bend < 0:
            offset = -slope / (2 * bend)
            amplitude = values[peak] * math.exp(level + slope * offset / 2)
            fits[:, index] = amplitude, across[peak] + offset, math.sqrt(-0.5 / bend)
    return Sections(*fits)


def straight_line(x: Array, y: Array) -> tuple[float, float]:
    """The least-squares slope and intercept; NaN with under three points."""
    known = np.isfinite(y)
    if known.sum() < 3:
        return math.nan, math.nan
    slope, intercept = np.polyfit(x[known], y[known], 1)
    return float(slope), float(intercept)


def surface_plume(x: Array, y: Array, surface: Array) -> SurfacePlume:
    """Measure a map ``surface`` (y, x) of even spacing, whose source is at x = y = 0.

    As in the paper's fig. 9, the map is turned to the centreline and fitted with Gaussians. The far
    field is the last three quarters of the way from the highest one to the edge of the map.
    """
    unknown = SurfacePlume(math.nan, math.nan, math.nan, math.nan)
    if not surface.max() > 0:
        return unknown
    places, spacing = x + 1j * y[:, None], x[1] - x[0]
    heading = cmath.phase((surface * places).sum())
    reach = math.ceil(abs(places).max() / spacing)
    along = across = spacing * np.arange(-reach, reach + 1)
    concentration = RegularGridInterpolator((y, x), surface, bounds_error=False, fill_value=0.0)

    def on_map(place: np.ndarray) -> np.ndarray:
        return (abs(place.real - x.mean()) <= np.ptp(x) / 2) & (
            abs(place.imag - y.mean()) <= np.ptp(y) / 2
        )

    for _ in range(4):
        turn = cmath.rect(1, heading)
        points = (along + 1j * across[:, None]) * turn
        amplitude, centre, width = gaussian_sections(
            across, concentration((points.imag, points.real)), 0.0
        )
        # A section that the edge cuts near its peak says little about its centre.
        whole = on_map((along + 1j * (centre - width)) * turn)
        whole &= on_map((along + 1j * (centre + width)) * turn)
        if not whole.any():
            return unknown
        arrival = along[whole][amplitude[whole].argmax()]
        far = whole & (along >= arrival + (along[whole][-1] - arrival) / 4)
        slope, _ = straight_line(along[far], centre[far])
        if math.isnan(slope):
            return unknown
        heading += math.atan(slope)
    growth, initial_width = straight_line(along[far] - arrival, width[far])
    direction = -math.degrees(math.remainder(heading, math.tau))
    return SurfacePlume(direction, growth, initial_width, float(arrival))


def plume_depths(edges: Array, profile: Array) -> tuple[float, float, float]:
    """Effective depth, depth of the centre of mass (eq. 19) and vertical spread (eq. 20), m."""
    if not profile[0] > 0:
        return math.nan, math.nan, math.nan
    depths = oil_depths(profile, np.diff(edges))
    return float(depths.effective), float(depths.centre_of_mass), float(depths.spread)
