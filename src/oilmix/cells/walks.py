"""Droplets carried by a steady flow, with a random walk for the turbulence that it leaves out.

Each droplet has its own stream of random numbers, so the result does not depend on the threads.
"""

import math

import numpy as np
from numba import njit, prange
from numpy.typing import NDArray

from oilmix.cells.flow import SCHMIDT_NUMBER, Flow, on_corners
from oilmix.cells.momentum import C_MU
from oilmix.cells.transport import kernel
from oilmix.scenario.plane import Array

EDDY_LIFETIME = 2 * 0.15  # in k / epsilon; Perez et al. (2021), eq. 15

Streams = NDArray[np.uint64]
Spacing = tuple[float, float]  # layer thickness and column width, m

# The columns of a droplet's row. The last five matter only to the eddy-interaction walk.
DEPTH, CROSSWIND, DOWN, ACROSS, EDDY_DOWN, EDDY_ACROSS, EDDY_TIME_LEFT = range(7)


@kernel
def _uniform(state: np.uint64) -> tuple[np.uint64, float]:
    """SplitMix64: the next state, and a number in (0, 1]."""
    state = state + np.uint64(0x9E3779B97F4A7C15)
    bits = (state ^ (state >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    bits = (bits ^ (bits >> np.uint64(31))) >> np.uint64(11)
    return state, (float(bits) + 1.0) * 2.0**-53


@kernel
def _normal(state: np.uint64) -> tuple[np.uint64, float, float]:
    """The next state, a normal number, and the mean of its square and an independent one's."""
    state, radial = _uniform(state)
    state, angular = _uniform(state)
    mean_square = max(-math.log(radial), 0.0)
    return state, math.sqrt(2.0 * mean_square) * math.cos(math.pi * angular), mean_square


@kernel
def _sample(
    corners: Array, spacing: Spacing, depth: float, crosswind: float
) -> tuple[float, float, float]:
    """The bilinear value of a field on the cell corners, and its downward and crosswind slopes."""
    layers, columns = corners.shape[0] - 1, corners.shape[1] - 1
    row, column = min(max(depth / spacing[0], 0.0), layers), crosswind / spacing[1]
    column -= columns * math.floor(column / columns)
    j, i = min(int(row), layers - 1), min(int(column), columns - 1)
    row, column = row - j, column - i
    top_slope = corners[j, i + 1] - corners[j, i]
    bottom_slope = corners[j + 1, i + 1] - corners[j + 1, i]
    top, bottom = corners[j, i] + column * top_slope, corners[j + 1, i] + column * bottom_slope
    slope = top_slope + row * (bottom_slope - top_slope)
    return top + row * (bottom - top), (bottom - top) / spacing[0], slope / spacing[1]


@kernel
def _drift(
    stream: Array, spacing: Spacing, depth: float, crosswind: float, rise: float, step: float
) -> tuple[float, float]:
    """The downward and crosswind velocity of flow and buoyancy, at the middle of the step."""
    _, across, up = _sample(stream, spacing, depth, crosswind)
    _, across, up = _sample(
        stream, spacing, depth - 0.5 * step * (up + rise), crosswind + 0.5 * step * across
    )
    return -up - rise, across


@kernel
def _reflected(depth: float, bed: float) -> float:
    return min(max(bed - abs(bed - abs(depth)), 0.0), bed)


@njit(cache=True, fastmath=True, error_model="numpy", parallel=True)
def _well_mixed(
    droplets: Array,
    streams: Streams,
    stream: Array,
    diffusivity: Array,
    spacing: Spacing,
    rise: float,
    step: float,
    steps: int,
) -> None:
    """A random displacement with the drift grad(K), which keeps an even spread even.

    The drift is random too, in the way that is exact where K is linear, as it is near a wall.
    """
    bed = spacing[0] * (stream.shape[0] - 1)
    for n in prange(streams.size):
        state, depth, crosswind = streams[n], droplets[n, DEPTH], droplets[n, CROSSWIND]
        for _ in range(steps):
            down, across = _drift(stream, spacing, depth, crosswind, rise, step)
            depth, crosswind = depth + step * down, crosswind + step * across
            depth = min(max(depth, 0.0), bed)
            value, slope_down, slope_across = _sample(diffusivity, spacing, depth, crosswind)
            spread = math.sqrt(2.0 * value * step)
            state, normal, mean_square = _normal(state)
            depth = _reflected(depth + spread * normal + slope_down * step * mean_square, bed)
            state, normal, mean_square = _normal(state)
            crosswind += spread * normal + slope_across * step * mean_square
        streams[n], droplets[n, DEPTH], droplets[n, CROSSWIND] = state, depth, crosswind


@njit(cache=True, fastmath=True, error_model="numpy", parallel=True)
def _eddy_interaction(
    droplets: Array,
    streams: Streams,
    stream: Array,
    tke: Array,
    lifetime: Array,
    spacing: Spacing,
    rise: float,
    relaxation: float,
    longest: float,
    duration: float,
) -> None:
    """Gosman and Ioannides' walk, as in Perez et al. (2021), eqs 10-18, with exact drag."""
    bed = spacing[0] * (stream.shape[0] - 1)
    for n in prange(streams.size):
        state, drop, remaining = streams[n], droplets[n], duration
        while remaining > 0.0:
            depth, crosswind = drop[DEPTH], drop[CROSSWIND]
            if drop[EDDY_TIME_LEFT] <= 0.0:
                energy = _sample(tke, spacing, depth, crosswind)[0]
                state, normal, _ = _normal(state)
                drop[EDDY_DOWN] = normal * math.sqrt(2.0 * energy / 3.0)
                state, normal, _ = _normal(state)
                drop[EDDY_ACROSS] = normal * math.sqrt(2.0 * energy / 3.0)
                time = _sample(lifetime, spacing, depth, crosswind)[0]
                size = C_MU**0.75 * math.sqrt(energy) * time / EDDY_LIFETIME
                if size < relaxation * abs(rise):  # the droplet crosses the eddy, eq. 16
                    time = min(time, -relaxation * math.log(1.0 - size / (relaxation * abs(rise))))
                drop[EDDY_TIME_LEFT] = max(time, 0.01 * longest)
            step = min(longest, remaining, drop[EDDY_TIME_LEFT])
            down, across = _drift(stream, spacing, depth, crosswind, rise, step)
            down, across = down + drop[EDDY_DOWN], across + drop[EDDY_ACROSS]
            memory = math.exp(-min(step / relaxation, 40.0))
            lag = relaxation * (1.0 - memory)
            depth += step * down + lag * (drop[DOWN] - down)
            drop[CROSSWIND] += step * across + lag * (drop[ACROSS] - across)
            drop[DOWN] = down + memory * (drop[DOWN] - down)
            drop[ACROSS] = across + memory * (drop[ACROSS] - across)
            if depth < 0.0 or depth > bed:  # the droplet and its eddy bounce
                drop[DOWN], drop[EDDY_DOWN] = -drop[DOWN], -drop[EDDY_DOWN]
            drop[DEPTH] = _reflected(depth, bed)
            drop[EDDY_TIME_LEFT] -= step
            remaining -= step
        streams[n] = state


class Walk:
    """Droplets of one size in a flow. ``relaxation_time`` is eq. 18, s."""

    def __init__(
        self,
        flow: Flow,
        depth: Array,
        crosswind: Array,
        *,
        rise_speed: float,
        relaxation_time: float,
        well_mixed: bool,
        seed: int,
    ) -> None:
        plane = flow.plane()
        self._flow, self._well_mixed = flow, well_mixed
        self._rise, self._relaxation = rise_speed, relaxation_time
        self._spacing = thickness, width = plane.layer_thickness, plane.column_width
        self._diffusivity = on_corners(flow.eddy_viscosity / SCHMIDT_NUMBER)
        self._tke = on_corners(flow.tke)
        self._lifetime = on_corners(EDDY_LIFETIME * flow.tke / flow.dissipation)
        self._droplets = np.zeros((depth.size, 7))
        self._droplets[:, DEPTH], self._droplets[:, CROSSWIND] = depth, crosswind
        self._streams: Streams = np.random.PCG64(seed).jumped().random_raw(depth.size)
        # In one step neither the drift nor the slope of K moves a droplet far through a cell.
        slope = np.abs(np.diff(self._diffusivity, axis=0)).max() / thickness
        vertical = np.abs(plane.down).max() + 4 * (abs(rise_speed) + slope)
        self.longest_step = 0.5 / float(vertical / thickness + np.abs(plane.across).max() / width)

    @property
    def depth(self) -> Array:
        """Depth of each droplet, m."""
        return self._droplets[:, DEPTH].copy()

    @property
    def crosswind(self) -> Array:
        """Crosswind position of each droplet within the pair of cells, m."""
        return self._droplets[:, CROSSWIND] % self._flow.case.grid.width

    def advance(self, duration: float) -> None:
        """Move every droplet on by ``duration`` seconds."""
        shared = self._droplets, self._streams, self._flow.stream_function
        if self._well_mixed:
            steps = math.ceil(duration / self.longest_step)
            step = duration / steps
            _well_mixed(*shared, self._diffusivity, self._spacing, self._rise, step, steps)
        else:
            eddies = self._tke, self._lifetime, self._spacing
            _eddy_interaction(
                *shared, *eddies, self._rise, self._relaxation, self.longest_step, duration
            )
