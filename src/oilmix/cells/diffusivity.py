"""The vertical diffusivity with which a column reproduces a resolved cell's equilibrium."""

import math

import numpy as np
from scipy.optimize import isotonic_regression

from oilmix.cells.flow import Flow
from oilmix.cells.transport import steady_state
from oilmix.scenario.cell_mixing import SLOWEST, resistance_to
from oilmix.scenario.plane import Array, Plane, centres

# Fast droplets crowd into a film thinner than a layer of the flow, so they get a finer grid.
FINE_LAYERS, FINE_COLUMNS = 512, 128
EMPTY = 1e-6  # a share of the peak concentration below which the profile says nothing
FLAT = 0.05  # a fall in concentration over the whole depth that stands for none


def equilibrium(flow: Flow, rise_speed: float) -> tuple[Array, Array]:
    """The closed cell's steady profile, and the diffusivity, m2 s-1, that gives it to a column.

    The profile is the crosswind mean over its own depth mean. Both are on the flow's layers.
    """
    grid = flow.case.grid
    plane = flow.refined_plane(FINE_LAYERS // grid.layers, max(FINE_COLUMNS // grid.columns, 1))
    speed = math.copysign(max(abs(rise_speed), SLOWEST), rise_speed)
    profile = steady_state(plane.with_rise(speed)).mean(axis=1)
    faces = plane.layer_thickness * np.arange(1, profile.size)
    diffusivity = _on_layers(faces, _balancing(plane, profile, speed), grid.depth, grid.layers)
    return profile.reshape(grid.layers, -1).mean(axis=1), diffusivity


def _balancing(plane: Plane, profile: Array, rise_speed: float) -> Array:
    """K between the layers, such that K dC/dz balances buoyancy.

    A retention zone holds a maximum below the surface, which no positive K can give. The profile
    is therefore first replaced by the nearest monotonic one with the same mass.
    """
    speed, thickness = abs(rise_speed), plane.layer_thickness
    profile = isotonic_regression(profile, increasing=rise_speed < 0).x
    floor = EMPTY * profile.max()
    decay = np.abs(np.diff(np.log(np.maximum(profile, floor)))) / thickness
    eddy = plane.diffusivity_down[1:-1].mean(axis=1)
    largest = max(speed * profile.size * thickness / FLAT, 10 * eddy.max())
    balancing = speed / np.maximum(decay, speed / largest)
    return np.where(np.minimum(profile[:-1], profile[1:]) > floor, balancing, eddy)


def _on_layers(depths: Array, diffusivity: Array, bed: float, layers: int) -> Array:
    """Values at the layer centres whose linear interpolation keeps each layer's resistance."""
    middles, edges = centres(bed, layers), np.linspace(0, bed, layers + 1)
    wanted = np.diff(resistance_to(edges, depths, diffusivity))
    values = np.interp(middles, depths, diffusivity)
    for _ in range(8):
        values *= np.diff(resistance_to(edges, middles, values)) / wanted
        values = np.clip(values, diffusivity.min(), diffusivity.max())
    return values
