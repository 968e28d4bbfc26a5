"""Advection of the classes by Veros's currents: conservative, and never negative."""

from typing import Any

import numpy as np

from oilmix.hosts.veros.variables import INTERIOR
from oilmix.physics.core import Array


def exchanged(state: Any, values: Array) -> Array:
    """An array with its halos filled, across a cyclic boundary and between ranks."""
    from veros.core.operators import numpy as npx
    from veros.core.utilities import enforce_boundaries

    return np.asarray(enforce_boundaries(npx.array(values), state.settings.enable_cyclic_x))


def cell_volumes(state: Any) -> Array:
    """m3, with land and halos."""
    vs = state.variables
    return np.asarray(vs.area_t, dtype=float)[..., None] * np.asarray(vs.dzt, dtype=float)


def advect(state: Any, concentration: Array) -> None:
    """One forward step of (x, y, z, class), in place, with the velocities that move heat.

    The fluxes are Veros's superbee ones, whatever it uses for heat. They keep a tracer positive in
    one dimension but not in three, so a cell's outflow is cut to what the cell holds.
    """
    from veros.core.advection import adv_flux_superbee
    from veros.core.operators import numpy as npx
    from veros.distributed import global_max

    vs, step = state.variables, state.settings.dt_tracer
    dx, dy, dz = (np.asarray(spacing, dtype=float) for spacing in (vs.dxt, vs.dyt, vs.dzt))
    volume = cell_volumes(state)
    faces = (  # east, north and top, m2 s; the northward flux has cos(latitude) in it already
        step * np.asarray(vs.maskU) * dy[None, :, None] * dz,
        step * np.asarray(vs.maskV) * dx[:, None, None] * dz,
        step * np.asarray(vs.maskW) * volume / dz,
    )
    for index in range(concentration.shape[-1]):
        if not global_max(npx.array(concentration[(*INTERIOR, ..., index)].max())):
            continue
        tracer = exchanged(state, concentration[..., index])
        forward, backward = [], []  # kg through each face, along and against its axis
        leaving = np.zeros_like(volume)
        for axis, flux in enumerate(adv_flux_superbee(state, tracer)):
            moved = np.asarray(flux) * faces[axis]
            forward.append(np.maximum(moved, 0.0))
            backward.append(forward[axis] - moved)
            leaving += forward[axis] + np.roll(backward[axis], 1, axis)

        held = tracer * volume
        share = np.divide(held, leaving, out=np.ones_like(held), where=leaving > held)
        share = exchanged(state, share)
        mass = np.maximum(held - leaving, 0.0)
        for axis in range(3):
            mass += np.roll(forward[axis] * share, 1, axis)
            mass += backward[axis] * np.roll(share, -1, axis)
        concentration[(*INTERIOR, ..., index)] = (mass / volume)[INTERIOR]
