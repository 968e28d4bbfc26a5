"""What `oilmix inspect` says of a file."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from oilmix.errors import InputError
from oilmix.io import selection
from oilmix.io.quantities import FORCING, QUANTITIES, Floats, bare_unit
from oilmix.io.record import Clock, Record, date_text, remark
from oilmix.io.vocabulary import Reading

HEADINGS = ("Quantity", "Source", "Unit there", "Height", "Range", "Missing", "Note")


@dataclass
class Report:
    """`facts` describe the file, and `found` has a row for each quantity under `HEADINGS`."""

    facts: dict[str, str] = field(default_factory=dict)
    found: list[tuple[str, ...]] = field(default_factory=list)
    faults: dict[str, str] = field(default_factory=dict)
    assumptions: list[str] = field(default_factory=list)
    names: list[str] = field(default_factory=list)  # all that the file holds
    sources: set[str] = field(default_factory=set)  # those that were read

    @property
    def ignored(self) -> list[str]:
        """The names that were not read, either for themselves or for the quality of another."""
        ends = ("", "_adjusted", "_adjusted_qc", "_qc", "_flag_w", "_flag")
        read = {name.lower() + end for name in self.sources for end in ends}
        read |= {"latitude", "longitude", "lat", "lon", "juld", "data_mode", "mask_rho", ""}
        return [name for name in dict.fromkeys(self.names) if name.lower() not in read]

    def add(self, name: str, reading: Reading | None, values: Any, note: str = "") -> None:
        known, span = np.asarray(values)[np.isfinite(values)], "no value"
        if known.size:
            span = f"{_span(known)} {QUANTITIES[name].unit}"
        missing = 1 - known.size / max(np.size(values), 1)
        source, unit, height = "worked out", "", ""
        if reading is not None:
            entries = [term.entry for term in reading.terms]
            source = " + ".join(entry.name or f"column {entry.key + 1}" for entry in entries)
            unit = reading.entry.unit or bare_unit(reading.terms[0].unit) or "none"
            height = f"{reading.height:g} m" if reading.height and name.startswith("wind") else ""
            note = ", ".join(filter(None, (reading.kind, note)))
            self.sources |= {entry.name for entry in entries}
        share = f"{missing:.0%}" if missing >= 0.01 or not missing else "under 1%"
        self.found.append((name, source, unit, height, span, share, note))

    def add_times(self, clock: Clock | None) -> None:
        if clock is None or not (time := np.unique(clock.time[~np.isnat(clock.time)])).size:
            return
        step = clock.step
        size, unit = (86400, "d") if step >= 86400 else (3600, "h") if step >= 3600 else (60, "min")
        every = f", {time.size:,} times, mostly {step / size:.3g} {unit} apart" if step else ""
        span = " to ".join(dict.fromkeys(map(date_text, time[[0, -1]]))) + " UTC"
        self.facts["Time"] = ("counted from the start" if clock.elapsed else span) + every
        self.facts["Zone in the file"] = clock.zone

    def add_position(self, north: Floats, east: Floats) -> None:
        if (known := np.isfinite(north + east)).any():
            where = f"latitude {_span(north[known])}, longitude {_span(east[known])}"
            self.facts["Position"] = where

    def add_forcing(self, record: Record, values: Mapping[str, Any]) -> None:
        """Add the forcing, and say what a run would that took all of its own from this file."""
        held = [name for name in FORCING if name in values and np.isfinite(values[name]).any()]
        used = held
        with suppress(InputError):
            used = selection.in_use(held, record.readings, ("wind_speed",))
        for name in FORCING:
            if name in values or (name in record.readings and name not in record.faults):
                found = values.get(name, np.full(1, np.nan))
                self.add(name, record.readings.get(name), found, _use(name, used))
        self.faults |= record.faults
        readings = {name: record.readings.get(name) for name in used}
        for reading in filter(None, readings.values()):
            reading.announce()
        wind = readings.get("wind_east") or readings.get("wind_speed")
        if wind and not wind.height:
            is_buoy = record.layout.startswith("NDBC")
            usual = ", but most NDBC buoys measure it at 4 to 5 m" if is_buoy else ""
            remark(f"the wind is taken to be at 10 m{usual}", warn=is_buoy)
        names = [selection.for_run(name, reading)[0] for name, reading in readings.items()]
        if selection.DRIVING.intersection(names):
            selection.review(names, ())
        with suppress(ValueError):  # fields of different shapes
            selection.compare_stress({name: values[name] for name in used})


def _span(values: Floats) -> str:
    return " to ".join(dict.fromkeys(f"{end:.4g}" for end in (values.min(), values.max())))


def _use(name: str, used: list[str]) -> str:
    if name == "water_temperature":
        return "for the oil, if the case gives none"
    if name == "wave_direction":
        return "used only if variables names it"
    return "" if name in used else "not used by a run"
