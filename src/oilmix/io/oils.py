"""Oils from the JSON records of NOAA's ADIOS oil database."""

import json
import math
import numbers
import os
import warnings
from pathlib import Path
from typing import Any

import numpy as np

from oilmix.errors import InputError, OilmixWarning, shown
from oilmix.io.record import naming
from oilmix.io.text import read_text
from oilmix.physics.fluids import Oil
from oilmix.units import convert

# Medians over the fresh oils of the database; docs/spill/input-files.md gives their spread.
TYPICAL_TENSION = 0.0223  # N m-1
TYPICAL_DENSITY_SLOPE = -0.73  # kg m-3 K-1
TYPICAL_WALTHER_SLOPE = -4.0  # of log log (viscosity in cSt + 0.7) against log temperature

TEMPERATURES = (-5.0, 150.0)  # deg C, from polar water to a wellhead
FAR_EXTRAPOLATION = 15.0  # K
LARGEST_RECORD = 32 * 2**20  # bytes
KELVIN = 273.15

Measurements = dict[float, float]  # by temperature in deg C

# Where each property is kept in a record, its unit, and the values that an oil can have.
_PROPERTIES = {
    "densities": ("density", "kg/m3", 400.0, 2000.0),
    "dynamic_viscosities": ("viscosity", "Pa s", 1e-5, 1e9),
    "kinematic_viscosities": ("viscosity", "m2/s", 1e-8, 1e6),
    "interfacial_tension_seawater": ("tension", "N/m", 1e-6, 0.2),
    "interfacial_tension_water": ("tension", "N/m", 1e-6, 0.2),
}


def read_oil(
    path: str | os.PathLike[str],
    temperature: float = 15.0,
    *,
    density: float | None = None,
    viscosity: float | None = None,
    tension: float | None = None,
) -> Oil:
    """The fresh oil of an ADIOS record at `temperature`, in deg C.

    `density` (kg m-3), `viscosity` (Pa s) and `tension` (N m-1) take the place of the record's.
    A record with no oil-water tension gives a typical one, with a warning.
    """
    low, high = TEMPERATURES
    if not isinstance(temperature, numbers.Real) or not low <= temperature <= high:
        raise InputError(f"temperature = {shown(temperature)} must be {low:g} to {high:g} deg C")
    with naming(path):
        metadata, properties = _fresh_sample(Path(path))
        densities: Measurements = {}
        if density is None or viscosity is None:
            densities = _measurements(properties, "densities") or _from_api_gravity(metadata)
        if not densities and density is not None:
            densities = {temperature: density}
        if not densities:
            raise InputError('has no density; set oil.density, such as "870 kg/m3"')
        if viscosity is None:
            viscosity = _viscosity(properties, densities, temperature, path)
        if tension is None:
            tension = _tension(properties, temperature, path)
        return Oil(
            _density(densities, temperature) if density is None else density, viscosity, tension
        )


def _fresh_sample(path: Path) -> tuple[dict[str, Any], dict[str, Any]]:
    text = read_text(path, LARGEST_RECORD)
    try:
        record = json.loads(text, parse_int=float)
    except (ValueError, RecursionError) as error:
        raise InputError(f"is not an ADIOS record in JSON ({error})") from None
    record = _table(_table(record, "data"), "attributes") or record  # as the web API wraps it
    samples = record.get("sub_samples") if isinstance(record, dict) else None
    if not isinstance(samples, list) or not samples:
        raise InputError("is not an ADIOS oil record: it has no sub_samples")
    return _table(record, "metadata"), _table(samples[0], "physical_properties")


def _table(parent: Any, key: str) -> dict[str, Any]:
    child = parent.get(key) if isinstance(parent, dict) else None
    return child if isinstance(child, dict) else {}


def _measurements(properties: dict[str, Any], key: str) -> Measurements:
    """Values by rising temperature. Repeats, as at several shear rates, give their median."""
    name, unit, low, high = _PROPERTIES[key]
    entries = properties.get(key)
    repeats: dict[float, list[float]] = {}
    for entry in entries if isinstance(entries, list) else ():
        with naming(key):
            value = _value(_table(entry, name), unit)
            temperature = _value(_table(entry, "ref_temp"), "degC")
            if not value or temperature is None:  # "too viscous to measure", or a bound alone
                continue
            if not (low <= value <= high and -100 <= temperature <= 400):
                raise InputError(
                    f"{value:g} {unit} at {temperature:g} deg C is not plausible; set oil.{name}"
                )
        # Old records put 15 deg C at 288.16 K.
        repeats.setdefault(round(temperature, 1), []).append(value)
    return {key: float(np.median(repeats[key])) for key in sorted(repeats)}


def _value(measurement: dict[str, Any], unit: str) -> float | None:
    value, bounds = (
        measurement.get("value"),
        [measurement.get(f"{e}_value") for e in ("min", "max")],
    )
    given = [value] if value is not None else bounds
    if None in given:
        return None
    try:
        mean = sum(float(str(number)) for number in given) / len(given)
    except ValueError:
        raise InputError(f"{shown(given[0])} is not a number") from None
    source = str(measurement.get("unit"))
    return convert(mean, "mPa s" if source == "mPas" else source, unit)


def _from_api_gravity(metadata: dict[str, Any]) -> Measurements:
    gravity = metadata.get("API")
    if not isinstance(gravity, float) or not -20 < gravity < 120:
        return {}
    return {15.56: 999.016 * 141.5 / (131.5 + gravity)}  # defined against water at 60 deg F


def _along(points: Measurements, at: float, typical_slope: float) -> float:
    """Linear between points. Beyond them, the slope of the nearest two, if that is credible."""
    x, y = list(points), list(points.values())
    if x[0] <= at <= x[-1]:
        return float(np.interp(at, x, y))
    end, neighbour = (0, 1) if at < x[0] else (-1, -2)
    slope = (y[end] - y[neighbour]) / (x[end] - x[neighbour]) if len(x) > 1 else typical_slope
    if not 1 / 3 < slope / typical_slope < 3:
        slope = typical_slope
    return y[end] + slope * (at - x[end])


def _density(densities: Measurements, temperature: float) -> float:
    return _along(densities, temperature, TYPICAL_DENSITY_SLOPE)


def _viscosity(
    properties: dict[str, Any], densities: Measurements, temperature: float, label: object
) -> float:
    """Dynamic viscosity by Walther's relation, on which the charts of ASTM D341 are drawn."""
    dynamic = _measurements(properties, "dynamic_viscosities")
    if temperature in dynamic:
        return dynamic[temperature]
    kinematic = _measurements(properties, "kinematic_viscosities")
    kinematic |= {at: value / _density(densities, at) for at, value in dynamic.items()}
    if not kinematic:
        raise InputError('has no viscosity; set oil.viscosity, such as "10 mPa s"')
    nearest = min(kinematic, key=lambda at: abs(at - temperature))
    points = {
        math.log(at + KELVIN): math.log(math.log(max(kinematic[at] * 1e6, 0.31) + 0.7))
        for at in sorted(kinematic)
    }
    line = _along(points, math.log(temperature + KELVIN), TYPICAL_WALTHER_SLOPE)
    if line > math.log(math.log(1e15)):
        raise InputError(f"extrapolates to a solid at {temperature:g} deg C; set oil.viscosity")
    viscosity = (math.exp(math.exp(line)) - 0.7) * 1e-6 * _density(densities, temperature)
    outside = not min(kinematic) <= temperature <= max(kinematic)
    if outside and abs(nearest - temperature) > FAR_EXTRAPOLATION:
        warnings.warn(
            f"{label}: the viscosity, {viscosity * 1e3:.3g} mPa s at {temperature:g} deg C, is "
            f"extrapolated from {nearest:g} deg C; set oil.viscosity if you know it",
            OilmixWarning,
            stacklevel=3,
        )
    return viscosity


def _tension(properties: dict[str, Any], temperature: float, label: object) -> float:
    """Against sea water, else fresh. Not extrapolated: the scatter is larger than the trend."""
    for key in ("interfacial_tension_seawater", "interfacial_tension_water"):
        if points := _measurements(properties, key):
            return float(np.interp(temperature, list(points), list(points.values())))
    warnings.warn(
        f"{label}: has no oil-water tension, so a typical {TYPICAL_TENSION * 1e3:g} mN/m is used; "
        "set oil.tension if you know it",
        OilmixWarning,
        stacklevel=3,
    )
    return TYPICAL_TENSION
