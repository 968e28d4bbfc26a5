"""What parcels carry, and the sea that each one is in."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from oilmix import physics
from oilmix.hosts.water import water_of
from oilmix.physics.columns import DEFAULT_DECAY_DEPTH
from oilmix.physics.core import Array, in_range
from oilmix.physics.weathering import TRACERS

SHALLOWEST = 0.1  # a reader's depth may reach 0 at the coast, m


@dataclass
class Parcels:
    """One value for each parcel. A parcel is either part of the slick or droplets of one size."""

    oil: Array  # without its water, kg
    depth: Array  # 0 is afloat, m
    diameter: Array  # of its droplets; 0 afloat, m
    film: Array  # thickness of its slick, as if nothing had evaporated, m
    treated: Array  # share that dispersant has reached, while it is afloat
    weathering: Array  # (parcel, tracer): the model's tracers over the oil's mass
    evaporated: Array  # kg
    degraded: Array  # kg
    slick: Array  # labels the parcels that spread and weather as one slick

    @classmethod
    def fresh(cls, oil: ArrayLike, film: float, depth: float = 0, diameter: float = 0) -> "Parcels":
        masses = np.array(oil, dtype=float)
        depths, sizes, films, treated, evaporated, degraded, slick = (
            np.full(masses.size, float(value)) for value in (depth, diameter, film, 0, 0, 0, 0)
        )
        weathering = np.zeros((masses.size, TRACERS))
        return cls(masses, depths, sizes, films, treated, weathering, evaporated, degraded, slick)


class Sea:
    """The weather and the water at each of ``count`` parcels. Vectors end in (east, north).

    Where ``wave_height`` or ``stokes`` is 0, it is that of the wind's fully developed sea.
    """

    def __init__(
        self,
        count: int,
        *,
        wind: ArrayLike,
        mixed_layer_depth: ArrayLike,
        water_depth: ArrayLike,
        temperature: ArrayLike,
        salinity: ArrayLike,
        wave_height: ArrayLike = 0.0,
        stokes: ArrayLike = (0.0, 0.0),
    ) -> None:
        def each(name: str, values: ArrayLike, low: float, high: float, unit: str) -> Array:
            shape = (count, 2) if unit == "m/s" else (count,)
            return np.broadcast_to(in_range(name, values, low, high, unit), shape)

        self.water = water_of(
            each("temperature", temperature, -5, 60, "deg C"),
            each("salinity", salinity, -1, 60, ""),
        )
        vector = each("wind", wind, -150, 150, "m/s")
        self.wind_speed = np.hypot(*vector.T)
        self.downwind = vector / np.where(self.wind_speed > 0, self.wind_speed, 1.0)[:, None]
        self.u_star = physics.friction_velocity(self.wind_speed, self.water["water_density"])
        self.water_depth = np.maximum(each("water_depth", water_depth, -100, 2e4, "m"), SHALLOWEST)
        mixed = each("mixed_layer_depth", mixed_layer_depth, 0, 2e4, "m")
        self.mixed_layer_depth = np.clip(mixed, SHALLOWEST, self.water_depth)

        height = each("wave_height", wave_height, 0, 100, "m")
        own_height = physics.developed_wave_height(self.wind_speed)
        self.wave_height = np.where(height > 0, height, own_height)
        given, own = each("stokes", stokes, -5, 5, "m/s"), physics.stokes_from_wind(self.wind_speed)
        is_given = abs(given).sum(axis=1) > 0
        self.stokes = np.where(is_given[:, None], given, own.surface[:, None] * self.downwind)
        self.decay_depth = np.where(
            is_given, DEFAULT_DECAY_DEPTH, np.maximum(own.decay_depth, 0.01)
        )

    def forcing(self, stirred: Array) -> physics.Forcing:
        """``stirred`` is 0 for the parcels that are out of the weather's reach, else 1."""
        return physics.Forcing(
            u_star=self.u_star * stirred,
            wind_speed=self.wind_speed * stirred,
            stokes_surface=(self.stokes * self.downwind).sum(axis=1) * stirred,
            stokes_decay_depth=self.decay_depth,
            boundary_layer_depth=self.mixed_layer_depth,
            wave_height=self.wave_height,
        )
