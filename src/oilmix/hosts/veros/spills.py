"""Releases of oil at points of Veros's grid."""

import math
from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from oilmix.errors import InputError
from oilmix.hosts.veros.advection import cell_volumes
from oilmix.physics import Model
from oilmix.physics.core import Array, in_range

_RANGES = {
    "x": (-1e9, 1e9, ""),
    "y": (-1e9, 1e9, ""),
    "mass": (0, 1e15, "kg"),
    "start": (0, 1e15, "s"),
    "duration": (0, 1e15, "s"),
    "depth": (0, 2e4, "m"),
    "diameter": (1e-7, 0.1, "m"),
}


@dataclass(frozen=True)
class Spill:
    """Oil released into one cell, at once or at a steady rate."""

    x: float  # as Veros's xt and yt: degrees or m
    y: float
    mass: float  # in all, kg
    start: float = 0.0  # on Veros's clock, which runs on across restarts, s
    duration: float = 0.0  # s
    depth: float = 0.0  # m
    diameter: float | None = None  # the nearest bin; None: the largest, as from a fresh slick, m

    def __post_init__(self) -> None:
        for name in (field.name for field in fields(self)):
            if name != "diameter" or self.diameter is not None:
                value = in_range(f"spill {name}", getattr(self, name), *_RANGES[name])
                if value.ndim:
                    raise InputError(f"spill {name} has shape {value.shape}; allowed: one number")
                object.__setattr__(self, name, float(value))


def released_before(spill: Spill, time: float) -> float:
    """kg."""
    if time <= spill.start:
        return 0.0
    elapsed = time - spill.start
    return spill.mass if elapsed >= spill.duration else spill.mass * elapsed / spill.duration


def droplet_bin(spill: Spill, model: Model) -> int:
    diameters = model.diameters[model.classes.droplets]
    if spill.diameter is None:
        return diameters.size - 1
    if not diameters[0] / 1.001 <= spill.diameter <= diameters[-1] * 1.001:
        raise InputError(
            f"spill diameter is {spill.diameter:g}; allowed: {diameters[0]:g} to "
            f"{diameters[-1]:g} m, the range of the model's droplets"
        )
    return int(np.argmin(np.abs(np.log(diameters) - math.log(spill.diameter))))


def cell_of(spill: Spill, state: Any) -> tuple[int, int, int] | None:
    """The cell that takes a spill, or None where it belongs to another rank."""
    from veros.core.operators import numpy as npx
    from veros.distributed import global_max, global_min, global_sum

    vs, settings = state.variables, state.settings
    x_faces, y_faces = np.array(vs.xu[1:-2], dtype=float), np.array(vs.yu[1:-2], dtype=float)
    if x_faces[0] >= x_faces[1]:  # a cyclic halo holds the far side's coordinate
        unit = settings.degtom if settings.coord_degree else 1.0
        x_faces[0] = round(x_faces[1] - float(vs.dxt[2]) / unit, 9)
    west, south = (float(global_min(npx.array(faces[0]))) for faces in (x_faces, y_faces))
    east, north = (float(global_max(npx.array(faces[-1]))) for faces in (x_faces, y_faces))
    x = spill.x - 360 * ((spill.x - west) // 360) if settings.coord_degree else spill.x
    where = f"the spill at x = {spill.x:g}, y = {spill.y:g}"
    if not (west <= x < east and south <= spill.y < north):
        raise InputError(
            f"{where} is outside the grid; allowed: x from {west:g} to {east:g}, "
            f"y from {south:g} to {north:g}"
        )
    i = int(np.searchsorted(x_faces, x, side="right")) + 1
    j = int(np.searchsorted(y_faces, spill.y, side="right")) + 1
    is_here = 2 <= i < len(vs.xu) - 2 and 2 <= j < len(vs.yu) - 2
    wet = np.asarray(vs.dzt * vs.maskT[i, j])[::-1] if is_here else np.zeros(1)
    bottoms = np.cumsum(wet[wet > 0])
    water_depth = float(global_sum(npx.array(wet.sum())))
    if water_depth == 0:
        raise InputError(f"{where} is on land")
    if spill.depth > water_depth * (1 + 1e-6):
        raise InputError(f"{where} has depth {spill.depth:g}; allowed: 0 to {water_depth:g} m")
    layer = int(np.searchsorted(bottoms[:-1], spill.depth, side="right"))
    return (i, j, wet.size - 1 - layer) if is_here else None


def release(state: Any, model: Model, spills: tuple[Spill, ...], concentration: Array) -> None:
    """Add the oil of this time step."""
    vs = state.variables
    # The end is rounded as Veros will round its clock, so that no instant falls in two steps.
    start, end = float(vs.time), float(vs.time + state.settings.dt_tracer)
    for spill in spills:
        if mass := released_before(spill, end) - released_before(spill, start):
            if cell := cell_of(spill, state):
                added = mass / cell_volumes(state)[cell]
                concentration[(*cell, droplet_bin(spill, model))] += added
            vs.oilmix_released = vs.oilmix_released + mass
