"""The vertical diffusivity with which a column reproduces a resolved cell's equilibrium."""

import math

import numpy as np
from scipy.optimize import isotonic_regression

from oilmix.cells.plane import Array, Plane
from oilmix.cells.transport import steady_state

SLOWEST = 1e-5  # m s-1; the diffusivity of slower droplets is the same, but lost in rounding
EMPTY = 1e-6  # a share of the peak concentration below which the profile says nothing
FLAT = 0.05  # a fall in concentration over the whole depth that stands for none


def equilibrium_profile(plane: Plane, rise_speed: float) -> Array:
    """The crosswind mean of the steady concentration in a closed cell; its own mean is 1."""
    return steady_state(plane.with_rise(rise_speed)).mean(axis=1)


def effective_diffusivity(plane: Plane, rise_speed: float) -> Array:
    """K at the layer centres, m2 s-1, such that K dC/dz balances buoyancy in the mean profile.

    A retention zone holds a maximum below the surface, which no positive K can give. The profile
    is therefore first replaced by the nearest monotonic one with the same mass.
    """
    speed, thickness = max(abs(rise_speed), SLOWEST), plane.layer_thickness
    profile = equilibrium_profile(plane, math.copysign(speed, rise_speed))
    profile = isotonic_regression(profile, increasing=rise_speed < 0).x
    floor = EMPTY * profile.max()
    decay = np.abs(np.diff(np.log(np.maximum(profile, floor)))) / thickness
    eddy = plane.diffusivity_down[1:-1].mean(axis=1)
    largest = max(speed * profile.size * thickness / FLAT, 10 * eddy.max())
    faces = speed / np.maximum(decay, speed / largest)
    faces = np.where(np.minimum(profile[:-1], profile[1:]) > floor, faces, eddy)
    # Harmonic means keep the resistance. The end values make linear interpolation exact on the
    # faces beside the walls, where most of that resistance lies.
    inner = 2 / (1 / faces[:-1] + 1 / faces[1:])
    ends = 2 * faces[[0, -1]] - inner[[0, -1]]
    return np.concatenate([ends[:1], inner, ends[1:]])


def column_profile(diffusivity: Array, thickness: float, rise_speed: float) -> Array:
    """A column's equilibrium, with a mean of 1, for a diffusivity at its inner interfaces."""
    exponent = np.append(0.0, np.cumsum(-rise_speed * thickness / diffusivity))
    profile = np.exp(exponent - exponent.max())
    return profile / profile.mean()
