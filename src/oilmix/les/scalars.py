"""Transport of buoyancy and oil (Yang et al. 2015, eqs 8-9).

Finite volumes conserve each. A face takes a third-order upwind value, limited so that a cell never
gives more than twice its own concentration; a step within 1 / `emptying_rate` therefore makes no
negative value and, where nothing rises, no new extreme.
"""

from typing import NamedTuple

import numpy as np
from numba import float32, njit, uint64

from oilmix.les.mesh import (
    HALF,
    ONE,
    RIM,
    TWO,
    ZERO,
    Field,
    Mesh,
    Single,
    extent,
    kernel,
    part,
    plane_mean,
    scratch,
    wrap,
)
from oilmix.les.momentum import PRANDTL, SCHMIDT, Forces
from oilmix.physics.core import Array

SIXTH, HUGE = float32(1 / 6), float32(1e30)
FAINTEST = float32(1e-25)  # less becomes 0, because subnormal numbers are slow


class Tracers(NamedTuple):
    """One value for each tracer: buoyancy first, then the droplet sizes."""

    rise_speed: Field  # m s-1
    diffusivity_ratio: Field  # subgrid diffusivity over viscosity
    surface_flux: Field  # downward
    open_sides: bool  # oil leaves by the sides, and clean water enters


@njit(fastmath=True, inline="always")
def _carried(
    far_back: Single,
    back: Single,
    front: Single,
    far_front: Single,
    speed: Single,
    per_speed: Single,
) -> Single:
    """The advective flux from `back` to `front`; `per_speed` is the step over their distance."""
    forward, across = speed > ZERO, front - back
    upwind = back if forward else front
    upstream = back - far_back if forward else far_front - front
    courant = abs(speed) * per_speed
    third = (SIXTH - SIXTH * courant) * (TWO * across + upstream + courant * (upstream - across))
    least = min(max(across, upstream), ZERO)
    most = max(min(across, upstream), ZERO)
    return speed * upwind + abs(speed) * min(max(third, least), most)


@part
def _sideways_flux(
    mesh: Mesh,
    values: Field,
    speed: Field,
    drift: float,
    mixing: Field,
    ratio: float,
    back: int,
    step: float,
    out: Field,
) -> None:
    """Through the west faces if `back` is 1, and the south faces if it is a row."""
    _, start, end = extent(mesh)
    per_speed, conductance = step * mesh.per_width, HALF * ratio * mesh.per_width
    for n in range(start, end + back):
        behind, here = values[n - back], values[n]
        flux = _carried(
            values[n - back - back], behind, here, values[n + back], speed[n] + drift, per_speed
        )
        out[n] = flux - conductance * (mixing[n] + mixing[n - back]) * (here - behind)


@part
def _downward_flux(
    mesh: Mesh,
    tracers: Tracers,
    index: int,
    field: Field,
    flow: Field,
    viscosity: Field,
    k: int,
    step: float,
    spare: Field,
    out: Field,
) -> None:
    """Through interface k."""
    _, start, end = extent(mesh)
    levels = mesh.per_thickness.size
    if k == 0 or k == levels:
        out.fill(tracers.surface_flux[index] if k == 0 else ZERO)
        return
    above, below, far_below = field[k - 1], field[k], field[min(k + 1, levels - 1)]
    far_above = field[k - 2] if k > 1 else spare
    if k == 1:  # a straight line through the top two levels keeps the order at the surface
        least = ZERO if index else -HUGE
        for n in range(start, end):
            spare[n] = max(TWO * above[n] - below[n], least)
    w, upper, lower, rise = flow[2, k], viscosity[k - 1], viscosity[k], tracers.rise_speed[index]
    per_speed = step * mesh.per_gap[k]
    conductance = HALF * tracers.diffusivity_ratio[index] * mesh.per_gap[k]
    for n in range(start, end):
        flux = _carried(far_above[n], above[n], below[n], far_below[n], w[n] - rise, per_speed)
        out[n] = flux - conductance * (upper[n] + lower[n]) * (below[n] - above[n])


@part
def _open_rim(mesh: Mesh, plane: Field, u: Field, v: Field, drift_u: float, drift_v: float) -> None:
    """Water that leaves keeps its oil, and water that enters has none."""
    row, start, end = extent(mesh)
    for j in range(uint64(mesh.rows)):
        west = start + j * row + uint64(RIM)
        east = west + uint64(mesh.columns)
        value = plane[west] if u[west] + drift_u < ZERO else ZERO
        plane[west - ONE] = plane[west - ONE - ONE] = value
        plane[east] = plane[east + ONE] = plane[east - ONE] if u[east] + drift_u > ZERO else ZERO
    for i in range(row):
        south, north = start + i, end + i
        value = plane[south] if v[south] + drift_v < ZERO else ZERO
        plane[south - row] = plane[south - row - row] = value
        value = plane[north - row] if v[north] + drift_v > ZERO else ZERO
        plane[north] = plane[north + row] = value


@kernel
def fill_rims(
    first: int, last: int, mesh: Mesh, forces: Forces, tracers: Tracers, flow: Field, fields: Field
) -> None:
    for index in range(len(fields)):
        for k in range(first, last):
            if index and tracers.open_sides:
                u, v = flow[0, k], flow[1, k]
                _open_rim(mesh, fields[index, k], u, v, forces.stokes_u[k], forces.stokes_v[k])
            else:
                wrap(mesh, fields[index, k])


@part
def _outflow(mesh: Mesh, west: Field, south: Field) -> float:
    """The outward flux, summed over the faces on a level's four sides."""
    row, start, end = extent(mesh)
    total = 0.0
    for j in range(uint64(mesh.rows)):
        n = start + j * row + uint64(RIM)
        total += west[n + uint64(mesh.columns)] - west[n]
    for i in range(uint64(RIM), uint64(RIM + mesh.columns)):
        total += south[end + i] - south[start + i]
    return total


@kernel
def transport(
    first: int,
    last: int,
    mesh: Mesh,
    forces: Forces,
    tracers: Tracers,
    flow: Field,
    viscosity: Field,
    fields: Field,
    step: float,
    escaped: Array,
    out: Field,
) -> None:
    """One forward step. `escaped` (tracer, level) gains what leaves by open sides, per width**2."""
    row, start, end = extent(mesh)
    west, south, top, bottom, spare = scratch(flow)[:5]
    time, per_width = float32(step), mesh.per_width
    for index in range(len(fields)):
        field, ratio = fields[index], tracers.diffusivity_ratio[index]
        # Beside a far richer cell, rounding alone can take an empty one below 0.
        lowest = -HUGE if index else -FAINTEST
        _downward_flux(mesh, tracers, index, field, flow, viscosity, first, time, spare, top)
        for k in range(first, last):
            values, after, mixing = field[k], out[index, k], viscosity[k]
            drift_u, drift_v = forces.stokes_u[k], forces.stokes_v[k]
            _sideways_flux(mesh, values, flow[0, k], drift_u, mixing, ratio, ONE, time, west)
            _sideways_flux(mesh, values, flow[1, k], drift_v, mixing, ratio, row, time, south)
            _downward_flux(mesh, tracers, index, field, flow, viscosity, k + 1, time, spare, bottom)
            per_thickness = mesh.per_thickness[k]
            for n in range(start, end):
                sideways = (west[n] - west[n + ONE]) + (south[n] - south[n + row])
                change = sideways * per_width + (top[n] - bottom[n]) * per_thickness
                value = values[n] + time * change
                after[n] = ZERO if (value < FAINTEST) & (value > lowest) else value
            if index and tracers.open_sides:
                escaped[index, k] += step * _outflow(mesh, west, south) * per_width / per_thickness
            top, bottom = bottom, top
    fill_rims(first, last, mesh, forces, tracers, flow, out)


@kernel
def emptying_rate(
    first: int, last: int, mesh: Mesh, forces: Forces, tracers: Tracers, flow: Field, mixing: Field
) -> float:
    """The fastest that any cell can lose any tracer, as a share of what it holds, s-1."""
    row, start, end = extent(mesh)
    rates, carried, mixed = scratch(flow)[:3]
    fastest, slowest = tracers.rise_speed.max(), tracers.rise_speed.min()
    for_heat, for_oil = float32(0.5 / PRANDTL), float32(0.5 / SCHMIDT)
    per_width, bottom = mesh.per_width, mesh.per_thickness.size - 1
    for k in range(first, last):
        u, v, w, w_below = flow[0, k], flow[1, k], flow[2, k], flow[2, k + 1]
        here, above, below = mixing[k], mixing[max(k - 1, 0)], mixing[min(k + 1, bottom)]
        drift_u, drift_v = forces.stokes_u[k], forces.stokes_v[k]
        to_top = mesh.per_thickness[k] if k > 0 else ZERO
        to_bottom = mesh.per_thickness[k] if k < bottom else ZERO
        upward, downward = to_top * mesh.per_gap[k], to_bottom * mesh.per_gap[k + 1]
        for n in range(start, end):
            along = max(u[n + ONE] + drift_u, ZERO) + max(-u[n] - drift_u, ZERO)
            across = max(v[n + row] + drift_v, ZERO) + max(-v[n] - drift_v, ZERO)
            carried[n] = (along + across) * per_width
        for n in range(start, end):
            around = here[n - ONE] + here[n + ONE] + here[n - row] + here[n + row]
            vertical = (here[n] + above[n]) * upward + (here[n] + below[n]) * downward
            mixed[n] = (around + float32(4) * here[n]) * per_width**2 + vertical
        for n in range(start, end):
            heat = max(-w[n], ZERO) * to_top + max(w_below[n], ZERO) * to_bottom
            oil = max(fastest - w[n], ZERO) * to_top + max(w_below[n] - slowest, ZERO) * to_bottom
            most = max(TWO * heat + for_heat * mixed[n], TWO * oil + for_oil * mixed[n])
            rates[n] = max(TWO * carried[n] + most, rates[n])
    largest = ZERO
    for j in range(uint64(mesh.rows)):
        west = start + j * row + uint64(RIM)
        for n in range(west, west + uint64(mesh.columns)):
            largest = max(largest, rates[n])
    return largest


@kernel
def add_oil_buoyancy(first: int, last: int, fields: Field, lift: float, out: Field) -> None:
    """The water's buoyancy plus the oil's; `lift` is that of 1 kg m-3."""
    for k in range(first, last):
        total = out[k]
        for index in range(len(fields)):
            values, weight = fields[index, k], float32(lift)
            for n in range(uint64(total.size)):
                total[n] = total[n] + weight * values[n] if index else values[n]


@kernel
def mean_tracer_flux(
    mesh: Mesh, tracers: Tracers, flow: Field, viscosity: Field, fields: Field, step: float
) -> Array:
    """The upward flux (tracer, interface), as `transport` has it; with the droplets' own rise."""
    means, time = np.zeros((len(fields), mesh.per_gap.size)), float32(step)
    plane, spare = scratch(flow)[:2]
    for index in range(len(fields)):
        for k in range(mesh.per_gap.size):
            field = fields[index]
            _downward_flux(mesh, tracers, index, field, flow, viscosity, k, time, spare, plane)
            means[index, k] = -plane_mean(mesh, plane)
    return means
