"""Tables of measurements from NOAA's oil database, as the oils that they describe."""

import csv
from collections import defaultdict
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from oilmix.errors import InputError
from oilmix.io.oil_data import EmulsionTest, Measurements, OilData, Sample
from oilmix.io.oil_fresh import densities_of
from oilmix.io.oil_record import CRUDES, NO_EMULSION, NOT_PETROLEUM

Row = dict[str, str]


@dataclass(frozen=True)
class MeasuredOil:
    """One record. Oils of one family, such as one field in several years, share a fold."""

    family: str
    data: OilData
    pan: dict[float, float]  # share evaporated, by time in s


def read_oils(folder: Path) -> list[MeasuredOil]:
    """The petroleum oils whose fresh density and viscosity were measured."""
    try:
        tables = {
            name: _by_oil(folder / f"{name}.csv")
            for name in ("oils", "properties", "cuts", "composition", "emulsions", "pan")
        }
        oils = [
            _oil(**{name: table[key] for name, table in tables.items()}) for key in tables["oils"]
        ]
    except (OSError, KeyError, TypeError, ValueError, csv.Error) as error:
        raise InputError(f"{folder}: does not hold the tables of oils ({error!r})") from None
    return [
        oil
        for oil in oils
        if oil.data.petroleum and densities_of(oil.data) and oil.data.fresh.has_viscosity
    ]


def _by_oil(path: Path) -> dict[str, list[Row]]:
    rows = defaultdict(list)
    with path.open(encoding="utf-8-sig") as file:
        for row in csv.DictReader(file):
            rows[row["id"]].append(row)
    return rows


def _oil(
    oils: list[Row],
    properties: list[Row],
    cuts: list[Row],
    composition: list[Row],
    emulsions: list[Row],
    pan: list[Row],
) -> MeasuredOil:
    [about] = oils
    lost = {int(row["sample"]): float(row["evaporated"]) for row in properties + emulsions}
    samples = {
        number: _sample(share, _of(properties, number), _of(emulsions, number))
        for number, share in sorted(lost.items())
    }
    cuts, kind = _of(cuts, 0), about["product"].lower()
    shares = [row["value"] for row in _of(composition, 0) if row["property"] == "asphaltenes"]
    data = OilData(
        label=about["id"],
        fresh=samples.get(0, Sample()),
        weathered=tuple(sample for sample in samples.values() if sample.evaporated),
        api_gravity=float(about["api"]) if about["api"] else None,
        cuts=tuple(sorted((float(row["temperature_C"]), float(row["fraction"])) for row in cuts)),
        cut_basis=cuts[0]["basis"] if cuts else "mass",
        asphaltenes=float(shares[0]) if shares else None,
        crude=kind in CRUDES,
        petroleum=kind not in NOT_PETROLEUM,
    )
    scored = [row for row in _of(pan, 0) if "not scored" not in row["note"]]
    losses = {3600 * float(row["hours"]): float(row["lost"]) for row in scored}
    return MeasuredOil(about["family"], data, dict(sorted(losses.items())))


def _of(rows: list[Row], sample: int) -> list[Row]:
    return [row for row in rows if int(row["sample"]) == sample]


def _sample(evaporated: float, properties: list[Row], emulsions: list[Row]) -> Sample:
    def measured(name: str, least: float = 0.0) -> Measurements:
        repeats = defaultdict(list)
        for row in properties:
            if row["property"] == name and float(row["value"]) > least:
                repeats[round(float(row["temperature_C"]), 1)].append(float(row["value"]))
        return {at: float(np.median(repeats[at])) for at in sorted(repeats)}

    sample = Sample(
        evaporated,
        densities=measured("density", 400),  # one is filed in the wrong unit
        viscosities=measured("dynamic_viscosity"),
        kinematic_viscosities=measured("kinematic_viscosity"),
        tensions={
            at: value
            for at, value in (measured("tension_seawater") or measured("tension_water")).items()
            if value < 0.2
        },
    )
    for row in emulsions:  # The oldest records have no class of stability, and are left out.
        if row["stability"] and not float(row["age_days"] or 0):
            numbers: list[Any] = [
                float(row[key]) if row[key] else None for key in ("water", "complex_viscosity")
            ]
            test = EmulsionTest(row["stability"].lower() not in NO_EMULSION, *numbers)
            return replace(sample, emulsion=test)
    return sample
