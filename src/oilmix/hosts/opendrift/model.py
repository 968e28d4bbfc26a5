"""The model that OpenDrift runs."""

from datetime import datetime
from typing import Any, ClassVar, NamedTuple

import numpy as np
import xarray as xr
from opendrift.config import CONFIG_LEVEL_ADVANCED
from opendrift.models.oceandrift import OceanDrift

from oilmix.errors import InputError, assume
from oilmix.hosts.opendrift.elements import OilElements, read_parcels, values_of, write_parcels
from oilmix.hosts.parcels.budget import budget_of
from oilmix.hosts.parcels.columns import describe
from oilmix.hosts.parcels.state import Sea
from oilmix.hosts.parcels.step import Stepper
from oilmix.io.oils import read_oil_type
from oilmix.physics import Model
from oilmix.physics.core import Array, in_range
from oilmix.physics.weathering import one_number

_STOKES = tuple(f"sea_surface_wave_stokes_drift_{axis}_velocity" for axis in "xy")
# What changes the budget much, with the fallback that stands in where no reader gives it.
_GUESSES = {
    "x_wind": "a calm",
    "ocean_mixed_layer_thickness": "a mixed layer of {:g} m",
    "sea_water_temperature": "water of {:g} deg C",
}


class _Spraying(NamedTuple):
    time: datetime
    share: float
    lon: Array
    lat: Array


class OilmixDrift(OceanDrift):
    """Oil in OpenDrift. ``model`` needs a slick; without one, the oil is Alaska North Slope crude.

    Other arguments are OpenDrift's, such as ``loglevel``. Its ``seed`` also sets oilmix's draws.
    """

    ElementType = OilElements
    required_variables: ClassVar[dict[str, Any]] = {
        name: options
        for name, options in OceanDrift.required_variables.items()
        if name != "ocean_vertical_diffusivity"
    } | {
        "ocean_mixed_layer_thickness": {"fallback": 50},
        "sea_water_temperature": {"fallback": 15},
        "sea_water_salinity": {"fallback": 35},
    }

    def __init__(self, model: Model | None = None, **options: Any) -> None:
        if model is None:
            oil, weathering = read_oil_type("Alaska North Slope").in_water()
            model = Model(oil, weathering=weathering, physics="sea")
        self._stepper = Stepper(model, options.get("seed", 0))
        self._sprayings: list[_Spraying] = []
        self.model = model
        super().__init__(**options)
        self._add_config(
            {
                "oilmix:slick_hours": {
                    "type": "float",
                    "default": 6.0,
                    "min": 0.01,
                    "max": 1e6,
                    "units": "hours",
                    "level": CONFIG_LEVEL_ADVANCED,
                    "description": "Oil that one seeding releases in this time is one slick",
                }
            }
        )
        self._set_config_default("drift:vertical_advection", False)
        self._set_config_default("drift:vertical_mixing", True)

    def seed_elements(
        self, *where: Any, volume: float | None = None, thickness: float | None = None, **rest: Any
    ) -> None:
        """Release ``volume`` m3 of oil in all, or ``mass_oil`` kg in each element.

        At the surface it is a slick, ``thickness`` m thick at first. Under water it needs the
        droplets' ``diameter``, in m. Other arguments are OpenDrift's.
        """
        if (volume is None) == ("mass_oil" not in rest):
            raise InputError("give either volume (m3, in all) or mass_oil (kg, for each element)")
        if volume is None:
            in_range("mass_oil", rest["mass_oil"], 0, 1e15, "kg")
        else:
            volume = one_number("volume", volume, 1e-9, 1e9, "m3")
        if thickness is not None:
            rest["unweathered_thickness"] = in_range("thickness", thickness, 1e-9, 10, "m")
        self._check_droplets(rest)
        before = self.num_elements_scheduled()
        super().seed_elements(*where, **rest)
        if volume is not None:
            masses = values_of(self.elements_scheduled, "mass_oil")
            masses[before:] = volume * self.model.oil.density / (masses.size - before)
            self.elements_scheduled.mass_oil = masses

    def _check_droplets(self, seeded: dict[str, Any]) -> None:
        if (z := seeded.get("z")) is None:
            z = "seafloor" if self.get_config("seed:seafloor") else self.get_config("seed:z")
        under = True if isinstance(z, str) else np.less(z, 0)
        sizes = self.model.diameters[self.model.classes.droplets]
        given = in_range("diameter", seeded.get("diameter", 0.0), 0, 1, "m")
        if np.any(under & ((given < sizes[0] / 1.001) | (given > sizes[-1] * 1.001))):
            raise InputError(
                f"oil under water needs a diameter from {sizes[0]:.3g} to {sizes[-1]:.3g} m, the "
                "range of the model's droplets; oilmix.Droplets sets that range"
            )

    def add_dispersant(
        self,
        time: datetime,
        share: float = 1.0,
        lon: tuple[float, float] = (-180.0, 180.0),
        lat: tuple[float, float] = (-90.0, 90.0),
    ) -> None:
        """Spray this share of the untreated oil that is afloat within the limits, at a UTC time."""
        if not isinstance(time, datetime) or time.tzinfo is not None:
            raise InputError(f"time is {time!r:.60}; allowed: a datetime in UTC, with no tzinfo")
        limits = in_range("lon", lon, -360, 360, "deg"), in_range("lat", lat, -90, 90, "deg")
        if any(ends.shape != (2,) or ends[0] >= ends[1] for ends in limits):
            raise InputError(f"lon is {lon} and lat {lat}; allowed: two limits, the lower first")
        self._sprayings.append(_Spraying(time, one_number("share", share, 0, 1, ""), *limits))

    def prepare_run(self) -> None:
        if self.time_step.total_seconds() <= 0:
            raise InputError("oil cannot weather backwards; use OceanDrift to trace it back")
        if not self.get_config("drift:vertical_mixing"):
            raise InputError("drift:vertical_mixing is False, but oilmix always mixes its oil")
        for name, guess in _GUESSES.items():
            fallback = self.get_config(f"environment:fallback:{name}")
            untouched = fallback == self.required_variables[name]["fallback"]
            if untouched and name not in self.env.priority_list and not self.env._lazy_readers():
                assume(
                    f"no reader gives {name}, so {guess.format(fallback)} is assumed; add a "
                    f"reader, or set the config environment:constant:{name}",
                    warn=True,
                )
        for spraying in self._sprayings:
            if not self.start_time <= spraying.time < self.expected_end_time:
                assume(f"the dispersant at {spraying.time} falls outside the run", warn=True)
        self.add_metadata("oilmix_settings", self.model.namelist())
        super().prepare_run()

    def update(self) -> None:
        """OpenDrift's currents move the elements, and oilmix does the rest."""
        self.water_column_stretching()
        self.advect_ocean_current()
        parcels, sea = read_parcels(self.elements, self._slicks()), self._sea()
        for spraying in self._sprayings:
            if self.time <= spraying.time < self.time + self.time_step:
                self._stepper.spray(parcels, spraying.share * self._within(spraying))
        stokes, windage = self._stepper.advance(parcels, sea, self.time_step.total_seconds())
        write_parcels(self.elements, parcels, describe(self.model, parcels, sea))
        self.update_positions(*(windage + stokes * self.get_config("drift:stokes_drift")).T)
        self.vertical_advection()

    def oil_budget(self) -> xr.Dataset:
        """The fates through time, in kg, after a run or `opendrift.open`."""
        if getattr(self, "result", None) is None:
            raise InputError("there is no budget before a run")
        return budget_of(self.result)

    def _within(self, spraying: _Spraying) -> Array:
        (west, east), (south, north) = spraying.lon, spraying.lat
        lon, lat = values_of(self.elements, "lon"), values_of(self.elements, "lat")
        return ((lon - west) % 360 <= east - west) & (south <= lat) & (lat <= north)

    def _slicks(self) -> Array:
        """A label for each seeding, and for each span of time in which it releases oil."""
        seedings = np.unique(values_of(self.elements, "origin_marker"), return_inverse=True)[1]
        ages, oldest = values_of(self.elements, "age_seconds"), np.zeros(seedings.max() + 1)
        np.maximum.at(oldest, seedings, ages)
        spans = (oldest[seedings] - ages) // (3600 * self.get_config("oilmix:slick_hours"))
        return spans * oldest.size + seedings

    def _sea(self) -> Sea:
        here = self.environment
        stokes = [getattr(here, name, 0 * here.x_wind) for name in _STOKES]
        return Sea(
            self.num_elements_active(),
            wind=np.column_stack([here.x_wind, here.y_wind]),
            mixed_layer_depth=here.ocean_mixed_layer_thickness,
            water_depth=here.sea_floor_depth_below_sea_level + here.sea_surface_height,
            temperature=here.sea_water_temperature,
            salinity=here.sea_water_salinity,
            wave_height=here.sea_surface_wave_significant_height,
            stokes=np.column_stack(stokes),
        )
