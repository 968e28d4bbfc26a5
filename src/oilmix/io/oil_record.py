"""The JSON records of NOAA's ADIOS oil database."""

import json
import math
import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from oilmix.errors import InputError, shown
from oilmix.io.oil_data import Cuts, EmulsionTest, Measurements, OilData, Sample
from oilmix.io.record import naming
from oilmix.io.text import read_text
from oilmix.units import convert

LARGEST_RECORD = 32 * 2**20  # bytes
MOST_SAMPLES = 100

# By the record's product type. A record that names none counts as a crude.
CRUDES = ("", "crude oil nos", "condensate", "tight oil", "bitumen", "bitumen blend")
NOT_PETROLEUM = ("bio-fuel oil", "natural plant oil", "solvent", "other")
NO_EMULSION = ("unstable", "did not form")  # classes of stability

# Where each property is kept in a record, its unit, and the values that an oil can have.
_PROPERTIES = {
    "densities": ("density", "kg/m3", 400.0, 2000.0),
    "dynamic_viscosities": ("viscosity", "Pa s", 1e-5, 1e9),
    "kinematic_viscosities": ("viscosity", "m2/s", 1e-8, 1e6),
    "interfacial_tension_seawater": ("tension", "N/m", 1e-6, 0.2),
    "interfacial_tension_water": ("tension", "N/m", 1e-6, 0.2),
}

Faults = list[tuple[str, str]]


def read_record(path: str | os.PathLike[str]) -> OilData:
    """All that oilmix uses of a record. An entry that cannot be read goes to `faults`."""
    with naming(path):
        metadata, samples = _load(Path(path))
    faults: Faults = []
    weathered = []
    for entry in samples[1:MOST_SAMPLES]:
        with _noting(faults, "weathered", "fraction_evaporated"):
            # An assay's other samples are boiling ranges, which have no share evaporated.
            if lost := _share(_table(_table(entry, "metadata"), "fraction_evaporated")):
                own: Faults = []
                weathered.append(replace(_sample(entry, own), evaporated=lost))
                faults += [("weathered", f"at {lost:.1%} evaporated, {text}") for _, text in own]
    gravity, kind = metadata.get("API"), str(metadata.get("product_type") or "").lower()
    distillation = _table(samples[0], "distillation_data")
    return OilData(
        label=str(path),
        name=str(metadata.get("name") or ""),
        fresh=_sample(samples[0], faults),
        weathered=tuple(sorted(weathered, key=lambda sample: sample.evaporated)),
        api_gravity=gravity if isinstance(gravity, float) and -20 < gravity < 120 else None,
        cuts=_cuts(distillation, faults),
        cut_basis="volume" if "volume" in str(distillation.get("type")).lower() else "mass",
        asphaltenes=_asphaltenes(samples[0], faults),
        pour_point=_pour_point(samples[0], faults),
        crude=kind in CRUDES,
        petroleum=kind not in NOT_PETROLEUM,
        faults=tuple(faults),
    )


def _load(path: Path) -> tuple[dict[str, Any], list[Any]]:
    text = read_text(path, LARGEST_RECORD)
    try:
        record = json.loads(text, parse_int=float)
    except (ValueError, RecursionError) as error:
        raise InputError(f"is not an ADIOS record in JSON ({error})") from None
    record = _table(_table(record, "data"), "attributes") or record  # as the web API wraps it
    samples = record.get("sub_samples") if isinstance(record, dict) else None
    if not isinstance(samples, list) or not samples:
        raise InputError("is not an ADIOS oil record: it has no sub_samples")
    return _table(record, "metadata"), samples


@contextmanager
def _noting(faults: Faults, quantity: str, key: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        faults.append((quantity, f"{key}: {error}"))


def _table(parent: Any, key: str) -> dict[str, Any]:
    child = parent.get(key) if isinstance(parent, dict) else None
    return child if isinstance(child, dict) else {}


def _entries(parent: Any, key: str) -> list[dict[str, Any]]:
    entries = parent.get(key) if isinstance(parent, dict) else None
    return [e for e in entries if isinstance(e, dict)] if isinstance(entries, list) else []


def _sample(entry: Any, faults: Faults) -> Sample:
    properties = _table(entry, "physical_properties")
    return Sample(
        densities=_measurements(properties, "densities", faults),
        viscosities=_measurements(properties, "dynamic_viscosities", faults),
        kinematic_viscosities=_measurements(properties, "kinematic_viscosities", faults),
        tensions=_measurements(properties, "interfacial_tension_seawater", faults)
        or _measurements(properties, "interfacial_tension_water", faults),
        emulsion=_emulsion(entry, faults),
    )


def _measurements(properties: dict[str, Any], key: str, faults: Faults) -> Measurements:
    """Values by rising temperature. Repeats, as at several shear rates, give their median."""
    name, unit, low, high = _PROPERTIES[key]
    repeats: dict[float, list[float]] = {}
    for entry in _entries(properties, key):
        with _noting(faults, name, key):
            value = _value(_table(entry, name), unit)
            temperature = _value(_table(entry, "ref_temp"), "degC")
            if not value or temperature is None:  # "too viscous to measure", or a bound alone
                continue
            if not (low <= value <= high and -100 <= temperature <= 400):
                raise InputError(f"{value:g} {unit} at {temperature:g} deg C is not plausible")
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
    return convert(mean, {"mPas": "mPa s", "fraction": "1"}.get(source, source), unit)


def _within(measurement: dict[str, Any], unit: str, low: float, high: float) -> float | None:
    value = _value(measurement, unit)
    if value is not None and not low <= value <= high:
        raise InputError(f"{value:g} {'of the whole' if unit == '1' else unit} is not plausible")
    return value


def _share(measurement: dict[str, Any]) -> float | None:
    return _within(measurement, "1", 0, 1)


def _cuts(distillation: dict[str, Any], faults: Faults) -> Cuts:
    cuts = []
    for entry in _entries(distillation, "cuts"):
        with _noting(faults, "cuts", "cuts"):
            temperature = _within(_table(entry, "vapor_temp"), "degC", -200, 1200)
            fraction = _share(_table(entry, "fraction"))
            if temperature is not None and fraction is not None:
                cuts.append((temperature, fraction))
    return tuple(sorted(cuts))


def _asphaltenes(sample: Any, faults: Faults) -> float | None:
    found = [_table(_table(sample, "SARA"), "asphaltenes")]
    found += [
        _table(entry, "measurement")
        for entry in _entries(sample, "bulk_composition")
        if "asphaltenes" in str(entry.get("name")).lower()
    ]
    for measurement in found:
        with _noting(faults, "asphaltenes", "asphaltenes"):
            if (share := _share(measurement)) is not None:
                return share
    return None


def _pour_point(sample: Any, faults: Faults) -> float | None:
    measurement = _table(_table(_table(sample, "physical_properties"), "pour_point"), "measurement")
    if measurement.get("value") is None and measurement.get("max_value") is None:
        measurement = measurement | {"value": measurement.get("min_value")}  # "above 30 deg C"
    with _noting(faults, "pour_point", "pour_point"):
        return _within(measurement, "degC", -200, 200)
    return None


def _emulsion(sample: Any, faults: Faults) -> EmulsionTest | None:
    """The youngest test: an emulsion at sea is stirred all the time, and does not rest a week."""
    tests = []
    for entry in _entries(_table(sample, "environmental_behavior"), "emulsions"):
        with _noting(faults, "emulsion", "emulsions"):
            content = _table(entry, "water_content")
            water, stability = _share(content), str(entry.get("visual_stability") or "").lower()
            # Old records mark an emulsion of unknown water content as "more than 0".
            if water is None and not stability and content.get("min_value") is None:
                continue
            temperature = _within(_table(entry, "ref_temp"), "degC", -5, 100)
            test = EmulsionTest(
                formed=stability not in NO_EMULSION and water != 0,
                water=water,
                viscosity=_within(_table(entry, "complex_viscosity"), "Pa s", 0, 1e9),
                temperature=15.0 if temperature is None else temperature,
            )
            tests.append((_within(_table(entry, "age"), "s", 0, math.inf) or 0.0, test))
    return min(tests, key=lambda pair: pair[0])[1] if tests else None
