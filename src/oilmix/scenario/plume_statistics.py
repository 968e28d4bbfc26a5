"""Measures of a mean plume, as Yang et al. (2015) define them in section 3.3."""

import math
from typing import NamedTuple

import numpy as np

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


def plume_depths(edges: Array, profile: Array) -> tuple[float, float, float]:
    """Effective depth, depth of the centre of mass (eq. 19) and vertical spread (eq. 20), m."""
    if not profile[0] > 0:
        return math.nan, math.nan, math.nan
    depths = oil_depths(profile, np.diff(edges))
    return float(depths.effective), float(depths.centre_of_mass), float(depths.spread)
