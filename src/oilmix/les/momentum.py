"""The Craik-Leibovich equations before pressure (Yang et al. 2015, eqs 1-7).

Fluxes are centred, and the subgrid stress is Smagorinsky's, reduced by stratification (Lilly
1962). The vortex force is advection by the drift, a force on w, and a gradient that joins the
pressure. Each kernel does the levels from `first` to before `last`, so threads may share a field.
"""

from typing import NamedTuple

import numpy as np
from numba import float32

from oilmix.les.mesh import (
    HALF,
    ONE,
    QUARTER,
    TWO,
    ZERO,
    Field,
    Mesh,
    extent,
    kernel,
    part,
    plane_mean,
    scratch,
    wrap,
)
from oilmix.physics.core import Array

PRANDTL, SCHMIDT = 0.4, 0.8  # of the subgrid fluxes, as in Yang et al.


class Forces(NamedTuple):
    """Profiles hold one value a level."""

    stress: np.float32  # u*^2, along x, m2 s-2
    coriolis: np.float32  # s-1
    stokes_u: Field  # m s-1
    stokes_v: Field
    mixing_area: Field  # Smagorinsky's length, squared, m2
    sponge: Field  # damping rate of w, s-1


@part
def _vertical_strains(mesh: Mesh, flow: Field, face: int, xz: Field, yz: Field) -> None:
    """On the edges of an interface. The top and the bottom take those of the next one inside."""
    row, _, end = extent(mesh)
    k = min(max(face, 1), mesh.per_thickness.size - 1)
    per_width, per_gap = mesh.per_width, mesh.per_gap[k]
    u, u_above, v, v_above, w = flow[0, k], flow[0, k - 1], flow[1, k], flow[1, k - 1], flow[2, k]
    for n in range(row, end + row + ONE):
        xz[n] = (u[n] - u_above[n]) * per_gap + (w[n] - w[n - ONE]) * per_width
    for n in range(row, end + row + row):
        yz[n] = (v[n] - v_above[n]) * per_gap + (w[n] - w[n - row]) * per_width


@kernel
def find_viscosity(
    first: int, last: int, mesh: Mesh, forces: Forces, flow: Field, buoyancy: Field, out: Field
) -> None:
    """The subgrid viscosity at the centres, out to one cell of the rim, m2 s-1."""
    row, _, end = extent(mesh)
    xy, xz, yz, xz_below, yz_below = scratch(flow)[:5]
    per_width, bottom = mesh.per_width, mesh.per_thickness.size - 1
    _vertical_strains(mesh, flow, first, xz, yz)
    for k in range(first, last):
        u, v, w, w_below, viscosity = flow[0, k], flow[1, k], flow[2, k], flow[2, k + 1], out[k]
        _vertical_strains(mesh, flow, k + 1, xz_below, yz_below)
        for n in range(row, end + row + row):
            xy[n] = ((u[n] - u[n - row] + v[n] - v[n - ONE]) * per_width) ** 2
        above, below = buoyancy[max(k - 1, 0)], buoyancy[min(k + 1, bottom)]
        damping = float32(1 / (PRANDTL / mesh.per_gap[k] + PRANDTL / mesh.per_gap[k + 1]))
        per_thickness, area = mesh.per_thickness[k], forces.mixing_area[k]
        for n in range(row, end + row - ONE):
            stretching = ((u[n + ONE] - u[n]) ** 2 + (v[n + row] - v[n]) ** 2) * per_width**2
            stretching += ((w_below[n] - w[n]) * per_thickness) ** 2
            shear = xy[n] + xy[n + ONE] + xy[n + row] + xy[n + row + ONE]
            shear += xz[n] ** 2 + xz[n + ONE] ** 2 + xz_below[n] ** 2 + xz_below[n + ONE] ** 2
            shear += yz[n] ** 2 + yz[n + row] ** 2 + yz_below[n] ** 2 + yz_below[n + row] ** 2
            stability = max((above[n] - below[n]) * damping, ZERO)
            viscosity[n] = area * np.sqrt(max(TWO * stretching + QUARTER * shear - stability, ZERO))
        xz, xz_below, yz, yz_below = xz_below, xz, yz_below, yz


@part
def _downward_flux(
    mesh: Mesh, flow: Field, viscosity: Field, axis: int, k: int, surface: float, out: Field
) -> None:
    """Of u (axis 0) or v (axis 1) through interface k, resolved plus subgrid, m2 s-2."""
    row, start, end = extent(mesh)
    if k == 0 or k == mesh.per_thickness.size:
        out.fill(surface if k == 0 else ZERO)
        return
    back, per_width, per_gap = row if axis else ONE, mesh.per_width, mesh.per_gap[k]
    speed, above, w = flow[axis, k], flow[axis, k - 1], flow[2, k]
    lower, upper = viscosity[k], viscosity[k - 1]
    for n in range(start, end + row):
        strain = (speed[n] - above[n]) * per_gap + (w[n] - w[n - back]) * per_width
        mixing = lower[n] + lower[n - back] + upper[n] + upper[n - back]
        out[n] = QUARTER * ((speed[n] + above[n]) * (w[n] + w[n - back]) - mixing * strain)


@part
def _normal_flux(
    start: int, end: int, near: Field, far: Field, viscosity: Field, per_length: float, out: Field
) -> None:
    """Of a component along its own axis, from its values on two opposite faces."""
    for n in range(start, end):
        subgrid = TWO * per_length * viscosity[n] * (far[n] - near[n])
        out[n] = QUARTER * (near[n] + far[n]) ** 2 - subgrid


@kernel
def advance(
    first: int,
    last: int,
    mesh: Mesh,
    forces: Forces,
    flow: Field,
    buoyancy: Field,
    viscosity: Field,
    step: float,
    lag: float,
    tendency: Field,
    out: Field,
) -> None:
    """One Adams-Bashforth step. `lag` is half the ratio of this step to the last.

    Buoyancy is half a step ahead of the flow, so it enters as it stands.
    """
    row, start, end = extent(mesh)
    xx, yy, xy, zz, zz_above, xz, yz, xz_below, yz_below = scratch(flow)
    per_width, coriolis = mesh.per_width, forces.coriolis
    time, new, old = float32(step), float32(step * (1 + lag)), float32(step * lag)
    _downward_flux(mesh, flow, viscosity, 0, first, forces.stress, xz)
    _downward_flux(mesh, flow, viscosity, 1, first, ZERO, yz)
    if first > 0:
        k = first - 1
        w, w_below = flow[2, k], flow[2, first]
        _normal_flux(start, end, w, w_below, viscosity[k], mesh.per_thickness[k], zz_above)
    for k in range(first, last):
        u, v, w, mixing = flow[0, k], flow[1, k], flow[2, k], viscosity[k]
        per_thickness = mesh.per_thickness[k]
        _downward_flux(mesh, flow, viscosity, 0, k + 1, ZERO, xz_below)
        _downward_flux(mesh, flow, viscosity, 1, k + 1, ZERO, yz_below)
        _normal_flux(start, end, u, u[1:], mixing, per_width, xx)
        _normal_flux(row, end, v, v[row:], mixing, per_width, yy)
        _normal_flux(start, end, w, flow[2, k + 1], mixing, per_thickness, zz)
        for n in range(start, end + row):
            strain = (u[n] - u[n - row] + v[n] - v[n - ONE]) * per_width
            around = mixing[n] + mixing[n - ONE] + mixing[n - row] + mixing[n - row - ONE]
            xy[n] = QUARTER * ((u[n] + u[n - row]) * (v[n] + v[n - ONE]) - around * strain)

        stokes_u, stokes_v = forces.stokes_u[k], forces.stokes_v[k]
        drift_x, drift_y = HALF * per_width * stokes_u, HALF * per_width * stokes_v
        before, after = tendency[0, k], out[0, k]
        for n in range(start, end):
            change = (xx[n - ONE] - xx[n] + xy[n] - xy[n + row]) * per_width
            change += (xz[n] - xz_below[n]) * per_thickness
            change -= drift_x * (u[n + ONE] - u[n - ONE]) + drift_y * (u[n + row] - u[n - row])
            across = QUARTER * (v[n] + v[n - ONE] + v[n + row] + v[n + row - ONE])
            change += coriolis * (across + stokes_v)
            after[n] = u[n] + (new * change - old * before[n])
            before[n] = change
        wrap(mesh, after)
        before, after = tendency[1, k], out[1, k]
        for n in range(start, end):
            change = (xy[n] - xy[n + ONE] + yy[n - row] - yy[n]) * per_width
            change += (yz[n] - yz_below[n]) * per_thickness
            change -= drift_x * (v[n + ONE] - v[n - ONE]) + drift_y * (v[n + row] - v[n - row])
            across = QUARTER * (u[n] + u[n + ONE] + u[n - row] + u[n - row + ONE])
            change -= coriolis * (across + stokes_u)
            after[n] = v[n] + (new * change - old * before[n])
            before[n] = change
        wrap(mesh, after)

        if k > 0:
            per_gap, kept = mesh.per_gap[k], float32(1 / (1 + step * forces.sponge[k]))
            drift_x = QUARTER * per_width * (stokes_u + forces.stokes_u[k - 1])
            drift_y = QUARTER * per_width * (stokes_v + forces.stokes_v[k - 1])
            shear_x = QUARTER * per_gap * (stokes_u - forces.stokes_u[k - 1])
            shear_y = QUARTER * per_gap * (stokes_v - forces.stokes_v[k - 1])
            u_above, v_above = flow[0, k - 1], flow[1, k - 1]
            lower, upper, before, after = buoyancy[k], buoyancy[k - 1], tendency[2, k], out[2, k]
            # Pressure would cancel any uniform buoyancy; taking one out first spares its rounding.
            level = lower[start + row + row] + upper[start + row + row]
            for n in range(start, end):
                change = (xz[n] - xz[n + ONE] + yz[n] - yz[n + row]) * per_width
                change += (zz_above[n] - zz[n]) * per_gap
                change -= drift_x * (w[n + ONE] - w[n - ONE]) + drift_y * (w[n + row] - w[n - row])
                change -= shear_x * (u[n] + u[n + ONE] + u_above[n] + u_above[n + ONE])
                change -= shear_y * (v[n] + v[n + row] + v_above[n] + v_above[n + row])
                lift = HALF * time * (lower[n] + upper[n] - level)
                after[n] = kept * w[n] + (new * change - old * before[n] - lift)
                before[n] = change
        xz, xz_below, yz, yz_below, zz, zz_above = xz_below, xz, yz_below, yz, zz_above, zz


@kernel
def mean_momentum_flux(mesh: Mesh, forces: Forces, flow: Field, viscosity: Field) -> Array:
    """The upward flux (component, interface) of u and v, as `advance` has it, m2 s-2."""
    means = np.zeros((2, mesh.per_gap.size))
    plane = np.zeros(flow.shape[2], np.float32)
    for axis in range(2):
        for k in range(mesh.per_gap.size):
            _downward_flux(mesh, flow, viscosity, axis, k, ZERO if axis else forces.stress, plane)
            means[axis, k] = -plane_mean(mesh, plane)
    return means
