"""The oil of a case."""

import re
from contextlib import suppress
from dataclasses import replace
from itertools import pairwise
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, WrapValidator, field_validator, model_validator

from oilmix.case.tables import CasePath, Density, Number, Table, Temperature, Tension, Viscosity
from oilmix.errors import InputError
from oilmix.io.oil_data import EmulsionTest, OilData, Sample, density_from_api
from oilmix.io.oil_fresh import TEMPERATURES, measured_oil
from oilmix.io.oil_library import NAMES, named_oil
from oilmix.io.oil_record import MOST_SAMPLES, read_record
from oilmix.io.oil_type import OilType
from oilmix.physics.fluids import Oil
from oilmix.physics.weathering import MAX_CUTS, MOST_WATER, Weathering
from oilmix.units import parse_quantity

_API = re.compile(r"(?i)\s*(?:°|deg(?:rees?)?)?\s*API(?: gravity)?\s*")


def _or_api_gravity(value: Any, handler: Any) -> Any:
    """API gravity stays as text, since the density that it means depends on the temperature."""
    if not isinstance(value, str) or not _API.search(value[:200]):
        return handler(value)
    with suppress(ValueError):
        if -20 < (gravity := float(_API.sub("", value[:200]))) < 120:
            return f"{gravity!r} API"
    raise InputError('must be an API gravity of -20 to 120, as in "32 API"')


def _or_kinematic(value: Any, handler: Any) -> Any:
    """A kinematic viscosity stays as text until the density is known."""
    kinematic = None
    if isinstance(value, str) and re.search(r"(?i)st|/s|s\W*1", value[:200]):
        with suppress(InputError):
            kinematic = parse_quantity(value, "m2/s")
    if kinematic is None:
        return handler(value)
    if not 1e-8 <= kinematic <= 1e4:
        raise InputError("must be 0.01 to 1e10 cSt")
    return f"{kinematic!r} m2/s"


OilDensity = Annotated[Density, Field(ge=400, le=2000), WrapValidator(_or_api_gravity)]
OilViscosity = Annotated[Viscosity, Field(gt=0, le=1e9), WrapValidator(_or_kinematic)]
Share = Annotated[Number, Field(ge=0, le=1)]


class _Properties(Table):
    density: OilDensity | None = Field(None, description='Density, or a gravity such as "32 API".')
    viscosity: OilViscosity | None = Field(
        None, description='Dynamic viscosity, or a kinematic one such as "12 cSt".'
    )
    tension: Tension | None = Field(None, gt=0, le=0.2, description="Oil-water tension.")

    def _measured_at(self, temperature: float) -> Sample:
        density: float | str | None = self.density
        viscosity: float | str | None = self.viscosity
        sample = Sample(tensions={} if self.tension is None else {temperature: self.tension})
        if isinstance(density, str):
            sample.densities.update(density_from_api(float(density.split()[0])))
        elif density is not None:
            sample.densities[temperature] = density
        if isinstance(viscosity, str):
            sample.kinematic_viscosities[temperature] = float(viscosity.split()[0])
        elif viscosity is not None:
            sample.viscosities[temperature] = viscosity
        return sample


class SampleTable(_Properties):
    """What a laboratory measured of the fresh or the weathered oil, at one temperature."""

    evaporated: Share = Field(0.0, description="Share of the mass that the sample has lost.")
    temperature: Temperature = Field(15.0, ge=-5, le=150, description="Of the measurements.")
    emulsion_water: Number | None = Field(
        None, ge=0, le=MOST_WATER, description="Share of water in its emulsion; 0 if none formed."
    )


class CutsTable(Table):
    """A distillation curve."""

    temperature: tuple[Annotated[Temperature, Field(ge=-200, le=1200)], ...] = Field(
        min_length=3, max_length=MAX_CUTS, description="Vapour temperatures, lowest first."
    )
    fraction: tuple[Share, ...] = Field(description="Share distilled by each temperature.")
    basis: Literal["mass", "volume"] = Field("mass", description="Shares of mass or of volume.")

    @model_validator(mode="after")
    def _rising(self) -> Self:
        if len(self.fraction) != len(self.temperature):
            raise InputError("needs one fraction for each temperature")
        for key, values in (("temperature", self.temperature), ("fraction", self.fraction)):
            if any(second < first for first, second in pairwise(values)):
                raise InputError(f"{key} must not fall from one cut to the next")
        return self


def _cuts_from_pairs(value: Any) -> Any:
    if not isinstance(value, list | tuple):
        return value
    if not all(isinstance(pair, list | tuple) and len(pair) == 2 for pair in value):
        raise InputError("must be pairs of temperature and fraction, as in [[100, 0.1], ...]")
    return {"temperature": [pair[0] for pair in value], "fraction": [pair[1] for pair in value]}


class OilTable(_Properties):
    """The [oil] table: a name, a record or measurements. Keys replace what the first two hold."""

    name: str | None = Field(None, description=f"A built-in oil: {', '.join(NAMES)}.")
    record: CasePath | None = Field(None, description="A JSON record of NOAA's ADIOS database.")
    temperature: Temperature | None = Field(
        None,
        ge=TEMPERATURES[0],
        le=TEMPERATURES[1],
        description="At which the name, record or samples are read; else the water's.",
    )
    api_gravity: Number | None = Field(None, gt=-20, lt=120, description="In place of density.")
    sample: tuple[SampleTable, ...] | None = Field(
        None, max_length=MOST_SAMPLES, description="Measurements at other temperatures and ages."
    )
    cuts: Annotated[CutsTable, BeforeValidator(_cuts_from_pairs)] | None = Field(
        None, description="The fresh oil's distillation: a table, or [temperature, fraction] pairs."
    )
    crude: bool | None = Field(None, description="False for a refined product.")
    asphaltenes: Share | None = Field(None, description="Share of the fresh oil's mass.")
    pour_point: Temperature | None = Field(
        None, ge=-200, le=200, description="A run in colder water warns."
    )
    emulsion_onset: Share | None = Field(
        None, description="Share evaporated when water uptake starts."
    )
    emulsion_water: Number | None = Field(
        None, ge=0, le=MOST_WATER, description="Greatest share of water in the emulsion's mass."
    )

    @field_validator("name")
    @classmethod
    def _built_in(cls, name: str | None) -> str | None:
        return name if name is None else named_oil(name).name

    @model_validator(mode="after")
    def _complete(self) -> Self:
        for one, other in (("name", "record"), ("density", "api_gravity")):
            if getattr(self, one) is not None and getattr(self, other) is not None:
                raise InputError(f"takes {one} or {other}, not both")
        samples = self._samples()
        if self.record is not None or self.name is not None:
            return self
        fresh = self._given(15.0, samples)
        found = {"density": fresh.densities, "viscosity": fresh.has_viscosity}
        if not samples:  # a laboratory seldom measures the tension, so samples may lack it
            found["tension"] = fresh.tensions
        if missing := [key for key, value in found.items() if not value]:
            raise InputError(
                f"needs {' and '.join(missing)}, or a record to read from, or a built-in name"
            )
        if self.temperature is not None and not samples:
            raise InputError(
                "temperature only says where to read a record, and there is none; give properties "
                "measured at another temperature as an [[oil.sample]]"
            )
        return self

    def resolve(self, water_temperature: float = 15.0) -> Oil:
        """The fresh oil in water of this temperature, in deg C."""
        temperature = self._read_at(water_temperature)
        return measured_oil(self._data(temperature), temperature)

    def resolve_weathering(self, water_temperature: float = 15.0) -> tuple[Oil, Weathering]:
        """The same, with the settings by which it weathers. What is missing is estimated."""
        temperature = self._read_at(water_temperature)
        return OilType(self._data(temperature)).in_water(temperature)

    def _read_at(self, water_temperature: float) -> float:
        return float(water_temperature if self.temperature is None else self.temperature)

    def _samples(self) -> dict[float, Sample]:
        """The entries of `sample`, gathered by the share evaporated."""
        gathered: dict[float, Sample] = {}
        for entry in sorted(self.sample or (), key=lambda e: (e.evaporated, e.temperature)):
            sample = gathered.get(entry.evaporated, Sample(entry.evaporated))
            new, merged = entry._measured_at(entry.temperature), dict[str, Any]()
            for key in ("densities", "viscosities", "kinematic_viscosities", "tensions"):
                if twice := getattr(sample, key).keys() & getattr(new, key).keys():
                    raise InputError(
                        f"has two {key.replace('_', ' ')} at {min(twice):g} deg C and "
                        f"{entry.evaporated:g} evaporated; keep one sample"
                    )
                merged[key] = dict(sorted((getattr(sample, key) | getattr(new, key)).items()))
            if (water := entry.emulsion_water) is not None:
                merged["emulsion"] = EmulsionTest(water > 0, water, None, entry.temperature)
            gathered[entry.evaporated] = replace(sample, **merged)
        return gathered

    def _given(self, temperature: float, samples: dict[float, Sample]) -> Sample:
        given = self._measured_at(temperature)
        if self.api_gravity is not None:
            given = replace(given, densities=density_from_api(self.api_gravity))
        return given.over(samples.get(0.0, Sample()))

    def _data(self, temperature: float) -> OilData:
        data = OilData("oil") if self.name is None else named_oil(self.name)
        if self.record is not None:
            data = read_record(self.record)
        samples = self._samples()
        data = replace(data, given=self._given(temperature, samples))
        if weathered := tuple(sample for lost, sample in samples.items() if lost):
            fresh = samples.get(0.0, Sample()).over(data.fresh)
            data = replace(data, fresh=fresh, weathered=weathered)
        if self.cuts is not None:
            cuts = tuple(zip(self.cuts.temperature, self.cuts.fraction, strict=True))
            data = replace(data, cuts=cuts, cut_basis=self.cuts.basis)
        keys = ("crude", "asphaltenes", "pour_point", "emulsion_onset", "emulsion_water")
        return replace(data, **{key: v for key in keys if (v := getattr(self, key)) is not None})
