"""Veros's arrays as oilmix's columns: no halos, the top layer first, all at cell centres."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import numpy as np

from oilmix import physics
from oilmix.errors import ColumnError
from oilmix.hosts.veros.variables import INTERIOR
from oilmix.hosts.water import water_of
from oilmix.physics.core import UNSET, Array


def top_first(values: Any) -> Array:
    return np.asarray(values, dtype=float)[INTERIOR][:, :, ::-1]


def store(state: Any, name: str, values: Array) -> None:
    """Set the interior of one of Veros's variables, whose arrays are read-only."""
    whole = np.array(getattr(state.variables, name))
    whole[INTERIOR] = values
    setattr(state.variables, name, whole)


def position(state: Any, i: int, j: int) -> str:
    """Where a column of the interior lies, for a message."""
    vs = state.variables
    return f"x = {float(vs.xt[i + 2]):g}, y = {float(vs.yt[j + 2]):g}"


@contextmanager
def placing_errors(state: Any) -> Iterator[None]:
    """Name a bad column by its position, and by its index in Veros's arrays."""
    try:
        yield
    except ColumnError as error:
        i, j = error.index
        cause = str(error).partition(": ")[2]
        message = f"column at {position(state, i, j)} (layer 1 is the top): {cause}"
        raise ColumnError(message, (i + 2, j + 2)) from None


class Ocean:
    """The ocean at the start of a time step. Stores the waves and bottom stress that it derives."""

    def __init__(self, state: Any) -> None:
        vs, settings = state.variables, state.settings
        self.thickness = np.asarray(vs.dzt, dtype=float)[::-1]
        self.wet_layers = top_first(vs.maskT).sum(axis=-1).astype(int)
        u, v = (part[..., ::-1] / 2 for part in _sums(vs.u[..., vs.tau], vs.v[..., vs.tau]))
        # Veros's N2 compares neighbours at one pressure, and lies on each cell's top face.
        jumps = top_first(vs.Nsqr[..., vs.tau] * vs.dzw)[..., 1:]
        buoyancy = np.concatenate([np.zeros_like(u[..., :1]), -np.cumsum(jumps, axis=-1)], axis=-1)
        self.profiles: dict[str, Any] = {"buoyancy": buoyancy, "u": u, "v": v}

        stress = _surface_stress(vs)
        size = np.hypot(*stress)
        self.downwind = np.stack(stress, axis=-1) / np.where(size > 0, size, 1.0)[..., None]
        u_star = np.sqrt(size / settings.rho_0)
        if settings.oilmix_waves == "wind":
            wind = physics.wind_from_friction_velocity(u_star, settings.rho_0)
            stokes = physics.stokes_from_wind(wind)
            store(state, "oilmix_stokes_surface", stokes.surface)
            store(state, "oilmix_stokes_decay_depth", np.maximum(stokes.decay_depth, 0.01))

        lowest = np.maximum(self.wet_layers - 1, 0)
        squared_speed = np.take_along_axis(u * u + v * v, lowest[..., None], axis=-1)[..., 0]
        drag = physics.bottom_drag_coefficient(self.thickness, settings.oilmix_roughness_length)
        bottom_stress = settings.rho_0 * drag[lowest] * squared_speed
        store(state, "oilmix_bottom_stress", bottom_stress)

        self.forcing = physics.Forcing(
            u_star=u_star,
            buoyancy_flux=_buoyancy_flux(state),
            stokes_surface=vs.oilmix_stokes_surface[INTERIOR],
            stokes_decay_depth=vs.oilmix_stokes_decay_depth[INTERIOR],
            bottom_stress=bottom_stress,
        )

    def mixing(self, model: physics.Model) -> physics.Mixing:
        return model.mixing(
            self.thickness, self.forcing, wet_layers=self.wet_layers, **self.profiles
        )


def oil_arguments(state: Any, model: physics.Model, ocean: Ocean) -> dict[str, Any]:
    """What the model's step and drift take besides the oil: forcing, mixing and water."""
    vs, settings = state.variables, state.settings
    arguments = {"thickness": ocean.thickness, "wet_layers": ocean.wet_layers}
    host_mixes = settings.oilmix_mixing == "host"
    arguments |= {"diffusivity": host_diffusivity(state)} if host_mixes else ocean.profiles
    forcing = ocean.forcing
    if model.slick_fields:
        height = np.asarray(vs.oilmix_wave_height, dtype=float)[INTERIOR]
        height = np.where((height == 0) | (settings.oilmix_waves == "wind"), UNSET, height)
        forcing = replace(forcing, wave_height=height, cell_area=vs.area_t[INTERIOR])
    return arguments | water(state) | {"forcing": forcing}


def water(state: Any, layers: slice | int = slice(None)) -> dict[str, Array]:
    """Of each cell, as arguments of a step; none where the model's own water is used."""
    vs = state.variables
    if state.settings.oilmix_water == "model":
        return {}
    cells = (top_first(tracer[..., vs.tau] * vs.maskT) for tracer in (vs.temp, vs.salt))
    return water_of(*(values[..., layers] for values in cells))


def drifts(
    state: Any,
    model: physics.Model,
    ocean: Ocean,
    concentration: Array,
    slick: Array,
    arguments: dict[str, Any],
) -> tuple[Array, Array]:
    """Of the droplets (x, y, z, bin, 2) and the slick (x, y, 2): m/s east and north."""
    with placing_errors(state):
        drift = model.drift(top_first(concentration), slick=slick[INTERIOR], **arguments)
    wet = top_first(state.variables.maskT) > 0
    droplets = np.where(wet[..., None], drift.classes[..., model.classes.droplets], 0.0)
    below = droplets[:, :, ::-1, :, None] * ocean.downwind[:, :, None, None]
    afloat = np.where(wet[..., 0], drift.slick, 0.0)[..., None] * ocean.downwind
    halos = [(2, 2)] * 2
    return np.pad(below, halos + [(0, 0)] * 3), np.pad(afloat, [*halos, (0, 0)])


def host_diffusivity(state: Any) -> Array:
    """kappaH at the interfaces. Veros has none at the bed."""
    at_tops = top_first(state.variables.kappaH * state.variables.maskT)
    return np.concatenate([at_tops, np.zeros_like(at_tops[..., :1])], axis=-1)


def _sums(east: Any, north: Any) -> tuple[Array, Array]:
    """Of the values on the two opposite faces of each interior cell."""
    east, north = np.asarray(east, dtype=float), np.asarray(north, dtype=float)
    return east[INTERIOR] + east[1:-3, 2:-2], north[INTERIOR] + north[2:-2, 1:-3]


def _surface_stress(vs: Any) -> tuple[Array, Array]:
    """East and north, Pa. The mean is over wet faces, so that a coast does not halve the wind."""
    masks = vs.maskU[..., -1], vs.maskV[..., -1]
    stresses = _sums(vs.surface_taux * masks[0], vs.surface_tauy * masks[1])
    counts = np.maximum(_sums(*masks), 1.0)
    return stresses[0] / counts[0], stresses[1] / counts[1]


def _buoyancy_flux(state: Any) -> Array:
    """m2 s-3, positive where it stabilises. Veros's forc_rho_surface is a step old."""
    from veros.core import density

    vs, settings = state.variables, state.settings
    water = (state, vs.salt[:, :, -1, vs.tau], vs.temp[:, :, -1, vs.tau], abs(vs.zt[-1]))
    density_flux = (
        density.get_drhodT(*water) * vs.forc_temp_surface
        + density.get_drhodS(*water) * vs.forc_salt_surface
    )
    return np.asarray(-settings.grav / settings.rho_0 * density_flux)[INTERIOR]
