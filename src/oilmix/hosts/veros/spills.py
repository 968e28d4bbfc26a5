"""Releases of oil at points of Veros's grid, and dispersant on the slick."""

import math
from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from oilmix.errors import InputError
from oilmix.hosts.veros.advection import cell_volumes
from oilmix.hosts.veros.variables import INTERIOR
from oilmix.physics import Model
from oilmix.physics.core import Array, in_range
from oilmix.physics.weathering import one_number
from oilmix.scenario.releases import FIRST_THICKNESS

LONGEST_POUR = 3600.0  # a steady spill joins the slick at least this often, s

_RANGES = {
    "x": (-1e9, 1e9, ""),
    "y": (-1e9, 1e9, ""),
    "mass": (0, 1e15, "kg"),
    "start": (0, 1e15, "s"),
    "duration": (0, 1e15, "s"),
    "depth": (0, 2e4, "m"),
    "diameter": (1e-7, 0.1, "m"),
    "thickness": (1e-9, 10, "m"),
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
    diameter: float | None = None  # the nearest bin; None: a slick, or else the largest bin, m
    thickness: float = FIRST_THICKNESS  # of a slick as it is released; it then spreads, m

    def __post_init__(self) -> None:
        for name in (field.name for field in fields(self)):
            if name != "diameter" or self.diameter is not None:
                value = one_number(f"spill {name}", getattr(self, name), *_RANGES[name])
                object.__setattr__(self, name, value)


@dataclass(frozen=True)
class Dispersant:
    """Dispersant that is sprayed on the slick, everywhere or within a box."""

    time: float  # on Veros's clock, s
    share: float = 1.0  # of the untreated oil afloat
    x: tuple[float, float] | None = None  # west and east limits of the cells' centres
    y: tuple[float, float] | None = None  # south and north

    def __post_init__(self) -> None:
        for name, allowed in (("time", _RANGES["start"]), ("share", (0, 1, ""))):
            value = one_number(f"dispersant {name}", getattr(self, name), *allowed)
            object.__setattr__(self, name, value)
        for name in "xy":
            if (given := getattr(self, name)) is not None:
                ends = in_range(f"dispersant {name}", given, *_RANGES[name])
                if ends.shape != (2,) or ends[0] >= ends[1]:
                    raise InputError(
                        f"dispersant {name} is {given!r:.60}; allowed: two limits, the lower first"
                    )
                object.__setattr__(self, name, tuple(ends.tolist()))


def floats(spill: Spill, model: Model) -> bool:
    return bool(model.slick_fields) and spill.diameter is None and spill.depth == 0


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


def sprayed_cells(dispersant: Dispersant, state: Any) -> Array:
    """1 for the wet cells of the interior that it reaches, and 0 for the others."""
    from veros.core.operators import numpy as npx
    from veros.distributed import global_sum

    vs = state.variables
    reached = np.asarray(vs.maskT, dtype=float)[INTERIOR][..., -1]
    x, y = np.asarray(vs.xt)[2:-2, None], np.asarray(vs.yt)[2:-2]
    if dispersant.x and state.settings.coord_degree:
        x = dispersant.x[0] + (x - dispersant.x[0]) % 360
    for centres, limits in ((x, dispersant.x), (y, dispersant.y)):
        if limits:
            reached = reached * (limits[0] <= centres) * (centres <= limits[1])
    if not global_sum(npx.array(reached.sum())):
        raise InputError(
            f"the dispersant at x = {dispersant.x}, y = {dispersant.y} holds the centre of no wet "
            "cell; widen its limits"
        )
    return reached


def parts_of_step(
    state: Any, model: Model, spills: tuple[Spill, ...], dispersants: tuple[Dispersant, ...]
) -> list[float]:
    """The times that bound the parts of this step, cut where a slick is laid or sprayed.

    A slick changes much in its first hours, and Veros's step may last half a day.
    """
    # The end is rounded as Veros will round its clock, so that no instant falls in two steps.
    start, end = float(state.variables.time), float(state.variables.time + state.settings.dt_tracer)
    times = [dispersant.time for dispersant in dispersants]
    for spill in (spill for spill in spills if floats(spill, model)):
        last = spill.start + spill.duration
        times += [spill.start, last]
        if spill.duration and spill.start < end and last > start:
            pours = np.linspace(start, end, math.ceil((end - start) / LONGEST_POUR) + 1)
            times += [time for time in pours.tolist() if spill.start < time < last]
    return [start, *sorted({time for time in times if start < time < end}), end]


def release(
    state: Any,
    model: Model,
    spills: tuple[Spill, ...],
    times: tuple[float, float],
    columns: Array,
    slick: Array,
) -> None:
    """Add the oil of these times to the interior's columns, top layer first, and to its slick."""
    vs = state.variables
    for spill in spills:
        if mass := released_before(spill, times[1]) - released_before(spill, times[0]):
            if cell := cell_of(spill, state):
                i, j, k = cell
                if floats(spill, model):
                    per_area = mass / float(vs.area_t[i, j])
                    model.lay_slick(slick[i - 2, j - 2], spill.thickness, per_area)
                else:
                    added = mass / cell_volumes(state)[cell]
                    columns[i - 2, j - 2, -1 - k, droplet_bin(spill, model)] += added
            vs.oilmix_released = vs.oilmix_released + mass
