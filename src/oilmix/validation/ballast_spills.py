"""Slicks over muddy water, stepped side by side, for scoring the ballast model's numerics."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from oilmix import physics
from oilmix.physics import Aggregates, Forcing, Model, Oil
from oilmix.physics.core import Array
from oilmix.physics.fluids import ALASKA_NORTH_SLOPE

LAYERS = 25
FILM = 1e-4  # m
# Every bin that takes up mineral is its own group, with 32 rungs.
MANY_CLASSES = {
    "group_diameters": tuple(np.geomspace(1e-5, 8e-4, 32)),
    "loads": tuple(np.arange(1, 33) / 8),
}


class Sunk(NamedTuple):
    """Shares of the oil, for each amount of sediment."""

    sunk: Array  # in sinking aggregates or on the bed
    landed: Array


@dataclass(frozen=True)
class MuddySpill:
    """A film of 0.1 mm under a steady wind, with a boundary layer of at most 30 m."""

    physics: str = "sea"
    oil: Oil = ALASKA_NORTH_SLOPE
    wind: float = 10.29  # m s-1
    depth: float = 50.0  # m
    hours: float = 12.0
    treated: float = 0.0  # the share of the slick that dispersant reaches at the start
    storm: float = 0.0  # stress on the bed in the last third of the run, Pa
    sediment: tuple[float, ...] = (3e-3, 0.01, 0.03, 0.1, 0.3)  # in all, kg m-3
    settings: dict[str, Any] = field(default_factory=dict)  # of `Aggregates`

    def run(self, time_step: float = 300.0) -> Sunk:
        """The state at the end."""
        aggregates = Aggregates(model="ballast", **self.settings)
        model = Model(self.oil, aggregates=aggregates, physics=self.physics)
        thickness = np.full(LAYERS, self.depth / LAYERS)
        water, slick = self._start(model, thickness[0])
        bed = np.zeros_like(water[:, 0])
        steps = round(3600 * self.hours / time_step)
        calm, storm = self._forcing(0.0), self._forcing(self.storm)
        for step in range(steps):
            forcing = storm if 3 * step >= 2 * steps else calm
            model.step(water, thickness, time_step, forcing, bed=bed, slick=slick)
        trapped, released = model.classes.aggregate_oil, FILM * self.oil.density
        sinking = water * (model.drift(water, thickness, calm, slick=slick).rise_speeds < 0)
        landed = bed[:, trapped].sum(axis=-1) / released
        return Sunk(landed + sinking[..., trapped].sum(axis=-1) @ thickness / released, landed)

    def _start(self, model: Model, top_thickness: float) -> tuple[Array, Array | None]:
        water = np.zeros((len(self.sediment), LAYERS, model.class_count))
        flocs = model.classes.sediment
        water[..., flocs] = np.array(self.sediment)[:, None, None] / (flocs.stop - flocs.start)
        if not model.slick_fields:  # the droplets into which such a film first breaks
            water[:, 0, 36:38] = np.array([0.4, 0.6]) * FILM * self.oil.density / top_thickness
            return water, None
        slick = model.empty_slick(len(self.sediment))
        model.lay_slick(slick, FILM)
        model.spray(slick, self.treated)
        return water, slick

    def _forcing(self, bottom_stress: float) -> Forcing:
        stokes = physics.stokes_from_wind(self.wind)
        return Forcing(
            u_star=physics.friction_velocity(self.wind),
            stokes_surface=stokes.surface,
            stokes_decay_depth=stokes.decay_depth,
            wind_speed=self.wind,
            boundary_layer_depth=min(30.0, self.depth),
            bottom_stress=bottom_stress,
        )
