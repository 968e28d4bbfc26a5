"""Oils from the JSON records of NOAA's ADIOS oil database, or from the built-in list."""

import os
from dataclasses import replace

from oilmix.io.oil_data import Measurements, OilData, Sample
from oilmix.io.oil_fresh import checked_temperature, measured_oil
from oilmix.io.oil_library import find_oil, named_oil
from oilmix.io.oil_record import read_record
from oilmix.io.oil_type import OilType
from oilmix.io.record import naming
from oilmix.physics.core import RANGES
from oilmix.physics.fluids import Oil
from oilmix.physics.weathering import one_number


def read_oil(
    path: str | os.PathLike[str],
    temperature: float = 15.0,
    *,
    density: float | None = None,
    viscosity: float | None = None,
    tension: float | None = None,
) -> Oil:
    """The fresh oil of an ADIOS record, or of a built-in name, at `temperature` in deg C.

    `density` (kg m-3), `viscosity` (Pa s) and `tension` (N m-1) take the place of the record's.
    A record with no oil-water tension gives a typical one, with a warning.
    """
    temperature = checked_temperature(temperature)
    given = _given(temperature, density, viscosity, tension)
    return measured_oil(replace(_read(path), given=given), temperature)


def read_oil_type(
    path: str | os.PathLike[str],
    *,
    density: float | None = None,
    viscosity: float | None = None,
    tension: float | None = None,
) -> OilType:
    """An ADIOS record, or a built-in name such as "Arabian Light", as an oil that can weather.

    `density` (kg m-3), `viscosity` (Pa s) and `tension` (N m-1) are the fresh oil's at 15 deg C,
    and take the place of the record's. What is missing is estimated.
    """
    return OilType(replace(_read(path), given=_given(15.0, density, viscosity, tension)))


def _read(path: str | os.PathLike[str]) -> OilData:
    """A file comes before a built-in oil of the same name."""
    if isinstance(path, str) and not os.path.lexists(path):
        if oil := find_oil(path):
            return oil
        if not {".", "/", os.sep} & set(path):
            with naming("there is no such file"):
                return named_oil(path)
    return read_record(path)


def _given(
    temperature: float, density: float | None, viscosity: float | None, tension: float | None
) -> Sample:
    def measured(name: str, value: float | None) -> Measurements:
        if value is None:
            return {}
        return {temperature: one_number(f"oil {name}", value, *RANGES[f"oil_{name}"])}

    return Sample(
        densities=measured("density", density),
        viscosities=measured("viscosity", viscosity),
        tensions=measured("tension", tension),
    )
