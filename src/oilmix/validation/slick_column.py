"""A slick on a column under steady winds, as the slick's suites and tests set it up."""

import numpy as np
from numpy.typing import ArrayLike

from oilmix import physics
from oilmix.physics import Forcing, Model
from oilmix.physics.core import Array
from oilmix.scenario.diagnostics import mass_below


def wind_sea(wind: ArrayLike, depth: ArrayLike = 30.0, height: ArrayLike | None = None) -> Forcing:
    """A 10 m wind and its developed sea, over a boundary layer of this depth."""
    stokes = physics.stokes_from_wind(wind)
    return Forcing(
        u_star=physics.friction_velocity(wind),
        stokes_surface=stokes.surface,
        stokes_decay_depth=stokes.decay_depth,
        wind_speed=wind,
        boundary_layer_depth=depth,
        wave_height=height,
    )


class SlickColumn:
    """Columns of shape ``treated``, which is the share of each one's film that is sprayed."""

    def __init__(
        self, model: Model, thickness: ArrayLike, film: float = 1e-3, treated: ArrayLike = 0.0
    ) -> None:
        self.model, self.thickness = model, np.asarray(thickness, dtype=float)
        self.released = film * model.oil.density
        self.slick = model.empty_slick(np.shape(treated))
        self.concentration = np.zeros((*np.shape(treated), self.thickness.size, model.class_count))
        model.lay_slick(self.slick, film)
        model.spray(self.slick, treated)

    def run(self, forcing: Forcing, duration: float, step: float = 60.0) -> "SlickColumn":
        for _ in range(round(duration / step)):
            self.model.step(self.concentration, self.thickness, step, forcing, slick=self.slick)
        return self

    @property
    def afloat(self) -> Array:
        """The share of the release."""
        return self.slick[..., :2].sum(axis=-1) / self.released

    def below(self, depth: float) -> Array:
        """The share of the release (..., bin) in droplets below a depth."""
        droplets = self.concentration[..., self.model.classes.droplets]
        return mass_below(droplets, self.thickness, depth) / self.released
