"""Measures of the oil in a column. Leading axes are free; where there is no oil they are NaN."""

from typing import NamedTuple

import numpy as np

from oilmix.physics.core import Array

INTRUSION_SHARE = 0.99  # Liu et al.


class Depths(NamedTuple):
    """Vertical scales of Yang et al. (2015, eqs 19-20), m."""

    centre_of_mass: Array
    spread: Array
    effective: Array  # the depth that the top layer's concentration would fill


def _crossing(cumulative: Array, places: Array, share: float) -> Array:
    """Where sums along the last axis reach a share of their total, linear between places."""
    target = share * cumulative[..., -1:]
    after = np.argmax(cumulative >= target, axis=-1, keepdims=True)
    before = np.maximum(after - 1, 0)
    low, high = (np.take_along_axis(cumulative, index, -1) for index in (before, after))
    weight = (target - low) / np.where(high > low, high - low, 1.0)
    place = places[before] + weight * (places[after] - places[before])
    return np.where(target > 0, place, np.nan)[..., 0]


def median_diameter(mass: Array, diameters: Array, convention: str = "edges") -> Array:
    """d50 of masses (..., bin). Each bin's oil is spread evenly in ln(d) between its edges.

    The convention "liu" places the cumulative volume at the bin diameters, as Liu et al. do. That
    lies half a bin lower.
    """
    if convention == "liu" or diameters.size == 1:
        return _crossing(np.cumsum(mass, axis=-1), diameters, 0.5)
    centres = np.log(diameters)
    padded = np.concatenate(
        [2 * centres[:1] - centres[1:2], centres, 2 * centres[-1:] - centres[-2:-1]]
    )
    places = np.interp(np.arange(1, 2 * centres.size + 2) / 2, np.arange(padded.size), padded)
    below = np.zeros((*mass.shape[:-1], places.size))
    np.cumsum(np.repeat(mass, 2, axis=-1), axis=-1, out=below[..., 1:])
    return np.exp(_crossing(below, places, 0.5))


def intrusion_depth(concentration: Array, thickness: Array) -> Array:
    """The depth (..., bin) above which lies 99 % of the mass of each bin (..., layer, bin)."""
    mass = np.swapaxes(concentration, -1, -2) * thickness
    above = np.zeros((*mass.shape[:-1], thickness.size + 1))
    np.cumsum(mass, axis=-1, out=above[..., 1:])
    return _crossing(above, np.append(0.0, np.cumsum(thickness)), INTRUSION_SHARE)


def mass_below(concentration: Array, thickness: Array, depth: float = 0.0) -> Array:
    """Mass per area (..., class) below a depth, kg m-2."""
    part = np.clip(np.cumsum(thickness) - depth, 0.0, thickness) if depth else thickness
    return (concentration * part[:, None]).sum(axis=-2)


def oil_depths(concentration: Array, thickness: Array) -> Depths:
    """Scales of a profile of total oil (..., layer), each layer taken as uniform."""
    centres = np.cumsum(thickness, axis=-1) - thickness / 2
    mass = concentration * thickness
    total = mass.sum(axis=-1)
    with np.errstate(invalid="ignore", divide="ignore", over="ignore"):
        centre = (mass * centres).sum(axis=-1) / total
        squares = (centres - centre[..., None]) ** 2 + thickness**2 / 12
        spread = np.sqrt((mass * squares).sum(axis=-1) / total)
        effective = total / concentration[..., 0]
    return Depths(centre, spread, np.where(np.isfinite(effective), effective, np.nan))
