"""Where, at what sizes and when the oil of a release enters a column."""

import math
from collections.abc import Sequence

import numpy as np

from oilmix.case.physics import Release
from oilmix.errors import InputError
from oilmix.physics import Model, slick_droplet_diameter
from oilmix.physics.core import Array
from oilmix.scenario.schedule import ROUNDING, Moments


def layer_shares(release: Release, thickness: Array) -> Array:
    """The share of the oil that each layer gets (..., layer). The range ends at the bed."""
    bottoms = np.cumsum(thickness, axis=-1)
    if release.thickness is None:
        reached = (bottoms > release.depth) | (bottoms == bottoms[..., -1:])
        return np.diff((reached & (bottoms > 0)).astype(float), axis=-1, prepend=0.0)
    covered = np.clip(bottoms - release.depth, 0.0, release.thickness)
    return np.diff(covered, axis=-1, prepend=0.0) / covered[..., -1:]


def class_shares(release: Release, model: Model) -> Array:
    """The share of the oil that each class gets."""
    bins = model.diameters[model.classes.droplets]
    diameters = release.diameter
    if diameters is None:
        turbulence = max(model.breakup.dissipation, 1e-30), max(model.breakup.layer_depth, 1e-6)
        size = slick_droplet_diameter(release.slick_thickness or 0.0, model.oil, *turbulence)
        diameters = (float(np.clip(size, bins[0], bins[-1])),)
    shares = np.zeros(model.class_count)
    for diameter in diameters:
        if not bins[0] * (1 - ROUNDING) <= diameter <= bins[-1] * (1 + ROUNDING):
            raise InputError(
                f"a release's diameter is {diameter:g} m, but the bins span {bins[0]:g} to "
                f"{bins[-1]:g} m; change it, or droplets.smallest and droplets.largest"
            )
        shares[: bins.size] += _about(diameter, release.geometric_deviation, bins)
    return shares / shares.sum()


def _about(diameter: float, deviation: float, bins: Array) -> Array:
    """Shares of the bins for one size. The end bins take a log-normal's tails."""
    if deviation > 1:
        edges = np.log(np.sqrt(bins[:-1] * bins[1:]) / diameter) / math.log(deviation)
        below = np.array([math.erfc(-edge / math.sqrt(2)) / 2 for edge in edges])
    else:  # between two bins, so that both the number and the mass of the droplets are kept
        number = bins**-3.0
        below = np.clip((diameter**-3.0 - number[1:]) / (number[:-1] - number[1:]), 0.0, 1.0)
        below = np.where(abs(below - 0.5) > 0.5 - ROUNDING, np.round(below), below)
    return np.diff(below, prepend=0.0, append=1.0)


def released_by(releases: Sequence[Release], oil_density: float, moments: Moments) -> Array:
    """Oil released (event, release) by the end of each event, kg m-2.

    A step starts with all the oil that enters during it. Oil that enters at once just as a step
    ends waits for the next event.
    """
    totals = np.empty((moments.ends.size, len(releases)))
    for index, release in enumerate(releases):
        elapsed = moments.ends - release.start
        if release.rate is not None:
            totals[:, index] = release.rate * np.clip(elapsed, 0.0, release.duration)
            continue
        if release.duration is None:
            rounding = 1e-14 * release.start
            share = np.where(moments.steps > 0, elapsed > rounding, elapsed >= -rounding)
        else:
            share = np.clip(elapsed / release.duration, 0.0, 1.0)
        totals[:, index] = share * _amount(release, oil_density)
    return totals


def _amount(release: Release, oil_density: float) -> float:
    if release.slick_thickness is not None:
        return release.slick_thickness * oil_density
    return release.mass or (release.concentration or 0.0) * (release.thickness or 0.0)
