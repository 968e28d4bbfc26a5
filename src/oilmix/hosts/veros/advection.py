"""Advection of the classes and the slick: conservative, and never negative.

The fluxes are Veros's superbee ones, whatever it uses for heat. They keep a tracer positive in one
dimension but not in three, so a cell's outflow is cut to what the cell holds. What describes the
oil (its weathering, cover and dispersant) leaves a cell in the same share as the oil does. A
limiter of its own would let such a field part from the oil, and make films that never existed.
"""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from oilmix.hosts.veros.variables import INTERIOR
from oilmix.physics import Model
from oilmix.physics.core import Array

LARGEST_COURANT = 0.5  # of a substep, east and north together
LEDGERS = ("evaporated", "degraded")  # the slick's fields that stay where the oil was lost


def exchanged(state: Any, values: Array) -> Array:
    """An array with its halos filled, across a cyclic boundary and between ranks."""
    from veros.core.operators import numpy as npx
    from veros.core.utilities import enforce_boundaries

    return np.asarray(enforce_boundaries(npx.array(values), state.settings.enable_cyclic_x))


def cell_volumes(state: Any) -> Array:
    """m3, with land and halos."""
    vs = state.variables
    return np.asarray(vs.area_t, dtype=float)[..., None] * np.asarray(vs.dzt, dtype=float)


class _Cells:
    """Veros's cells; or, for what lies on the surface, one layer of them that is 1 m thick."""

    def __init__(self, state: Any, *, surface: bool = False) -> None:
        vs, step = state.variables, state.settings.dt_tracer
        levels = slice(-1, None) if surface else slice(None)
        dx, dy = (np.asarray(spacing, dtype=float) for spacing in (vs.dxt, vs.dyt))
        dz = np.ones(1) if surface else np.asarray(vs.dzt, dtype=float)
        self.state = state
        self.volume = np.asarray(vs.area_t, dtype=float)[..., None] * dz
        masks = (vs.maskU, vs.maskV, vs.maskW)[: 2 if surface else 3]
        self.masks = [np.asarray(mask)[..., levels] for mask in masks]
        currents = (vs.u, vs.v, vs.w)[: len(masks)]
        self.currents = [np.asarray(part[..., levels, vs.tau]) for part in currents]
        self.faces = [  # east, north and top, m2 s; the northward flux has cos(latitude) in it
            step * self.masks[0] * dy[None, :, None] * dz,
            step * self.masks[1] * dx[:, None, None] * dz,
            *(step * mask * self.volume / dz for mask in self.masks[2:]),
        ]

    def with_drift(self, drift: Array) -> list[Array]:
        """Velocities on the faces, given a drift (x, y, z, 2) east and north at the centres."""
        whole = exchanged(self.state, drift)
        added = ((whole[..., axis] + np.roll(whole[..., axis], -1, axis)) / 2 for axis in (0, 1))
        return [self.currents[axis] + part for axis, part in enumerate(added)] + self.currents[2:]

    def substeps(self, flows: Sequence[list[Array]]) -> int:
        """Veros's step suits its currents, but wind and waves can carry oil much faster."""
        from veros.core.operators import numpy as npx
        from veros.distributed import global_max

        courant = max(
            ((abs(u) * self.faces[0] + abs(v) * self.faces[1]) / self.volume)[INTERIOR].max()
            for u, v, *_ in flows
        )
        return max(math.ceil(float(global_max(npx.array(courant))) / LARGEST_COURANT), 1)

    def holds_any(self, tracer: Array) -> bool:
        from veros.core.operators import numpy as npx
        from veros.distributed import global_max

        return bool(global_max(npx.array(tracer[INTERIOR].max())))

    def moves(self, tracer: Array, velocities: list[Array], substeps: int) -> Array:
        """Masses (row, x, y, z): held, kept, then along and against each axis through its face."""
        tracer = exchanged(self.state, tracer)
        moves = np.empty((2 + 2 * len(velocities), *tracer.shape))
        leaving = np.zeros_like(self.volume)
        for axis, velocity in enumerate(velocities):
            moved = self._flux(tracer, velocity / substeps, axis) * self.faces[axis]
            forward, backward = moves[2 + 2 * axis : 4 + 2 * axis]
            forward[...] = np.maximum(moved, 0.0)
            backward[...] = forward - moved
            leaving += forward + np.roll(backward, 1, axis)
        moves[0] = held = tracer * self.volume
        moves[1] = np.maximum(held - leaving, 0.0)
        share = np.divide(held, leaving, out=np.ones_like(held), where=leaving > held)
        share = exchanged(self.state, share)
        for axis in range(len(velocities)):
            moves[2 + 2 * axis] *= share
            moves[3 + 2 * axis] *= np.roll(share, -1, axis)
        return moves

    def after(self, moves: Array) -> Array:
        """The tracer in the interior once these masses have moved."""
        mass = moves[1].copy()
        for axis, (forward, backward) in enumerate(zip(moves[2::2], moves[3::2], strict=True)):
            mass += np.roll(forward, 1, axis)
            mass += backward
        return (mass / self.volume)[INTERIOR]

    def carry(self, riders: Array, moves: Array) -> None:
        """Move the fields (x, y, z, field), in place, in the shares in which the oil moves."""

        def from_donors(values: Array) -> Array:
            rows = [values, values]
            for axis in range(len(self.masks)):
                rows += [values, np.roll(values, -1, axis)]
            return np.array(rows)

        donors = from_donors(moves[0])
        shares = np.divide(moves, donors, out=np.zeros_like(moves), where=donors > 0)
        shares[1][moves[0] == 0] = 1.0
        for index in range(riders.shape[-1]):
            held = exchanged(self.state, riders[..., index]) * self.volume
            riders[(*INTERIOR, ..., index)] = self.after(shares * from_donors(held))

    def _flux(self, tracer: Array, velocity: Array, axis: int) -> Array:
        """What Veros's adv_flux_superbee gives along one axis, for any velocity."""
        from veros.core.advection import _adv_superbee
        from veros.core.operators import numpy as npx

        vs = self.state.variables
        fields = (npx.array(field) for field in (velocity, tracer, self.masks[axis]))
        faces = [*INTERIOR, slice(None)]
        faces[axis] = slice(1, -2) if axis < 2 else slice(-1)
        flux = np.zeros_like(self.volume)
        spacing = (vs.dxt, vs.dyt, vs.dzt)[axis]
        flux[tuple(faces)] = _adv_superbee(self.state, *fields, spacing, axis)
        return flux


def advect(
    state: Any, concentration: Array, model: Model | None = None, drift: Array | None = None
) -> None:
    """One step of (x, y, z, class), in place, with the velocities that move heat.

    A model's weathering tracers go with its oil. ``drift`` (x, y, z, bin, 2), in m/s east and
    north, is added for the first classes, which are the droplets.
    """
    cells = _Cells(state)
    particles = concentration.shape[-1] if model is None else model.tracers.start
    flows = [] if drift is None else [cells.with_drift(part) for part in np.moveaxis(drift, 3, 0)]
    substeps = cells.substeps(flows) if flows else 1
    flows += [cells.currents] * (particles - len(flows))
    tracers = concentration[..., particles:]
    for _ in range(substeps):
        of_oil: list[Array] = []
        for index, flow in enumerate(flows):
            if cells.holds_any(concentration[..., index]):
                moves = cells.moves(concentration[..., index], flow, substeps)
                concentration[(*INTERIOR, ..., index)] = cells.after(moves)
                if tracers.size and model is not None and model.is_oil[index]:
                    of_oil = [sum(of_oil, moves)]
        if of_oil:
            cells.carry(tracers, of_oil[0])


def advect_slick(state: Any, slick: Array, model: Model, drift: Array) -> None:
    """One step of (x, y, field), in place, with the top layer's current and a drift (x, y, 2)."""
    cells = _Cells(state, surface=True)
    moving = slick[:, :, None, : sum(name not in LEDGERS for name in model.slick_fields)]
    oil, treated, cover = (moving[..., index] for index in range(3))
    if not cells.holds_any(oil + treated):
        return
    flow = cells.with_drift(drift[:, :, None])
    substeps = cells.substeps([flow])
    for _ in range(substeps):
        cells.carry(moving, cells.moves(oil + treated, flow, substeps))
    np.minimum(cover, 1.0, out=cover)  # where the flow converges on a full cell, the film thickens
