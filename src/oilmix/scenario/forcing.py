"""The surface forcing of a column at any times, and its initial profiles."""

import math
from collections.abc import Collection
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from oilmix import physics
from oilmix.case.forcing import ForcingTable
from oilmix.case.sources import InlineProfile, ProfileFile, ProfileSource
from oilmix.io.profiles import initial_profile
from oilmix.io.quantities import Floats
from oilmix.io.record import checked, naming
from oilmix.io.selection import OVER_PEAK_PERIOD, review
from oilmix.io.spectra import DECAY_DEPTHS
from oilmix.scenario.forcing_tracks import Tracks

Heading = tuple[Floats, Floats]  # east and north parts of a unit vector


@dataclass(frozen=True)
class ForcingSeries:
    """The forcing at a set of times. Fluxes are positive into the ocean."""

    wind_speed: Floats  # at 10 m, m s-1
    u_star: Floats  # in the water, m s-1
    stress_east: Floats  # Pa
    stress_north: Floats
    stokes_east: Floats  # at the surface, m s-1
    stokes_north: Floats
    stokes_surface: Floats  # along the stress, so negative for opposing waves, m s-1
    stokes_decay_depth: Floats  # Stokes transport over surface drift, always positive, m
    buoyancy_flux: Floats  # as prescribed, else 0, m2 s-3
    heat_flux: Floats  # non-solar, W m-2
    shortwave: Floats  # W m-2
    freshwater_flux: Floats  # m s-1
    bottom_stress: Floats  # as prescribed, else 0, Pa
    wave_height: Floats  # significant; where not given, that of a fully developed sea, m

    def for_core(self, boundary_layer_depth: float | None) -> physics.Forcing:
        """The core's forcing, before heat and fresh water add their buoyancy."""
        return physics.Forcing(
            u_star=self.u_star,
            buoyancy_flux=self.buoyancy_flux,
            stokes_surface=self.stokes_surface,
            stokes_decay_depth=self.stokes_decay_depth,
            wind_speed=self.wind_speed,
            boundary_layer_depth=boundary_layer_depth,
            bottom_stress=self.bottom_stress,
        )


class ColumnForcing:
    """The forcing of one run, read and checked to cover it.

    `gridded` names the quantities that the files of a run on a grid add to it.

    Attributes:
        start: The start in UTC: as given, else where the files begin, else 2000-01-01.
        origins: For each quantity given rather than derived, "constant", "series" or a file name.
    """

    def __init__(
        self,
        table: ForcingTable,
        *,
        start: datetime | None,
        duration: float,
        water_density: float,
        depth: float,
        latitude: float | None = None,
        longitude: float | None = None,
        gridded: Collection[str] = (),
    ) -> None:
        self._tracks = Tracks(table, start, duration, latitude, longitude)
        self._density = water_density
        self._wave_depth = depth if table.finite_depth else math.inf
        self._no_waves = table.waves == "none"
        self.start = datetime.fromisoformat(str(self._tracks.start)).replace(tzinfo=UTC)
        self.origins = self._tracks.origins
        measured = self._tracks.measured | set(gridded)
        review(measured, set(self._tracks) - measured)

    def water_temperature(self) -> float | None:
        """The mean over the run of the sea's temperature, if the table's file has it, deg C."""
        return self._tracks.water_temperature()

    def sample(
        self,
        seconds: ArrayLike,
        local: dict[str, Floats] | None = None,
        wind_height: float | None = None,
    ) -> ForcingSeries:
        """The forcing at times since the start. Each value depends on its own time alone.

        ``local`` quantities, with a value for each time, and ``wind_height`` replace the case's.
        """
        time = np.atleast_1d(np.asarray(seconds, dtype=float))
        given = {name: track(time) for name, track in self._tracks.items()} | (local or {})
        zero, height = np.zeros_like(time), wind_height or self._tracks.wind_height
        wind_speed, u_star, wind_heading, stress_heading = self._wind(given, zero, height)
        stress = self._density * u_star * u_star
        drift, decay_depth, wave_height = self._waves(given, wind_speed)

        if "stokes_east" in given:
            wave_heading = _heading_of(given["stokes_east"], given["stokes_north"], wind_heading)
        elif "wave_direction" in given:
            wave_heading = _heading_from(given["wave_direction"])
        else:
            wave_heading = wind_heading
        alignment = wave_heading[0] * stress_heading[0] + wave_heading[1] * stress_heading[1]
        # With no stress the waves have nothing to be at an angle to.
        aligned = (u_star == 0) | (wave_heading is stress_heading)
        shortwave = np.maximum(given.get("shortwave", zero), 0.0)  # sensors read below 0 at night
        heat_flux = given.get("heat_flux", zero.copy())
        if "net_heat_flux" in given:
            heat_flux = given["net_heat_flux"] - shortwave
        return ForcingSeries(
            wind_speed=wind_speed,
            u_star=u_star,
            stress_east=given.get("stress_east", stress * stress_heading[0]),
            stress_north=given.get("stress_north", stress * stress_heading[1]),
            stokes_east=given.get("stokes_east", drift * wave_heading[0]),
            stokes_north=given.get("stokes_north", drift * wave_heading[1]),
            stokes_surface=np.where(aligned, drift, drift * alignment),
            stokes_decay_depth=decay_depth,
            buoyancy_flux=given.get("buoyancy_flux", zero.copy()),
            heat_flux=heat_flux,
            shortwave=shortwave,
            freshwater_flux=given.get("freshwater_flux", zero.copy()),
            bottom_stress=given.get("bottom_stress", zero.copy()),
            wave_height=wave_height,
        )

    def _wind(
        self, given: dict[str, Floats], zero: Floats, height: float
    ) -> tuple[Floats, Floats, Heading, Heading]:
        """The 10 m wind and u*, each from the other where only one is given, and their headings."""
        speed, u_star = given.get("wind_speed"), given.get("u_star")
        wind_heading = stress_heading = (zero + 1.0, zero)
        if "stress_east" in given:
            east, north = given["stress_east"], given["stress_north"]
            u_star = np.sqrt(np.hypot(east, north) / self._density)
            wind_heading = stress_heading = _heading_of(east, north, stress_heading)
        if "wind_east" in given:
            speed = np.hypot(given["wind_east"], given["wind_north"])
            wind_heading = _heading_of(given["wind_east"], given["wind_north"], stress_heading)
        elif "wind_direction" in given:
            wind_heading = _heading_from(given["wind_direction"])
        if "stress_east" not in given:
            stress_heading = wind_heading

        if speed is None:
            u_star = zero.copy() if u_star is None else u_star
            speed = np.asarray(physics.wind_from_friction_velocity(u_star, self._density))
        elif height != 10:
            speed = np.asarray(physics.wind_at_ten_metres(speed, height))
        if u_star is None:
            u_star = np.asarray(physics.friction_velocity(speed, self._density))
        return speed, u_star, wind_heading, stress_heading

    def _waves(self, given: dict[str, Floats], wind_speed: Floats) -> tuple[Floats, Floats, Floats]:
        """The surface Stokes drift along the waves, its decay depth and the wave height."""
        height = given.get("wave_height")
        if height is None:
            height = np.asarray(physics.developed_wave_height(wind_speed))
        period = given.get("wave_period")
        if "wave_mean_period" in given:
            period = given["wave_mean_period"] / OVER_PEAK_PERIOD[""]
        if "wavelength" in given:
            amplitude = given["wave_amplitude"]
            stokes = physics.stokes_from_wave(amplitude, given["wavelength"], self._wave_depth)
            height = math.sqrt(8) * amplitude  # four standard deviations of the surface
        elif period is not None:
            stokes = physics.stokes_from_sea_state(height, period)
        else:
            stokes = physics.stokes_from_wind(wind_speed)
        drift, decay_depth = np.asarray(stokes.surface), np.asarray(stokes.decay_depth)

        measured = given.get("stokes_surface")
        if "stokes_east" in given:
            measured = np.hypot(given["stokes_east"], given["stokes_north"])
        if measured is not None:
            if period is not None:  # height and period fix the transport far better than the drift
                transport = drift * decay_depth
                decay_depth = np.clip(
                    transport / np.maximum(np.abs(measured), 1e-12), *DECAY_DEPTHS
                )
            drift = measured
        if self._no_waves:
            drift = np.zeros_like(drift)
        decay_depth = given.get("stokes_decay_depth", np.maximum(decay_depth, DECAY_DEPTHS[0]))
        return drift, decay_depth, height


def _heading_of(east: Floats, north: Floats, otherwise: Heading) -> Heading:
    size = np.hypot(east, north)
    safe = np.where(size > 0, size, 1.0)
    return np.where(size > 0, east / safe, otherwise[0]), np.where(
        size > 0, north / safe, otherwise[1]
    )


def _heading_from(direction: Floats) -> Heading:
    """Where something goes that comes from `direction`; exact at the four cardinal points."""
    quarters = np.round(direction / 90)
    angle = np.radians(direction - 90 * quarters)
    turns = (-np.sin(angle), -np.cos(angle), np.sin(angle), np.cos(angle))
    quarter = quarters.astype(np.int64)
    return np.choose(quarter % 4, turns), np.choose((quarter + 1) % 4, turns)


def profile_values(
    source: ProfileSource,
    name: str,
    depths: ArrayLike,
    start: datetime | None = None,
    latitude: float | None = None,
    longitude: float | None = None,
) -> Floats:
    """The initial "temperature" (deg C) or "salinity" (psu) at the given depths."""
    depths = np.asarray(depths, dtype=float)
    with naming(f"ocean.{name}"):
        if isinstance(source, ProfileFile):
            options: dict[str, Any] = {"latitude": latitude, "longitude": longitude}
            options |= source.model_dump(exclude={"file"}, exclude_none=True)
            return initial_profile(source.file, name, depths, start, **options)
        if isinstance(source, InlineProfile):
            return np.interp(depths, source.depth, checked(np.array(source.value), name))
        return np.full(depths.shape, checked(np.array([source], dtype=float), name)[0])
