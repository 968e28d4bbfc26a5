"""From the [forcing] table and its files to one track in time for each quantity in use."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import datetime
from pathlib import Path

import numpy as np

from oilmix.case.forcing import ForcingTable, InlineSeries, SeriesFile
from oilmix.case.sources import FileOptions
from oilmix.errors import InputError, assume
from oilmix.io import selection
from oilmix.io.forcing import read_record
from oilmix.io.layouts import NDBC
from oilmix.io.quantities import FORCING, VECTORS, Floats, components, listed
from oilmix.io.record import (
    DEFAULT_START,
    SECOND,
    Record,
    Request,
    about,
    date_text,
    naming,
    remark,
    to_time,
)
from oilmix.io.selection import DRIFT, DRIVING, SEA_STATE, SINGLE_WAVE, WAVES
from oilmix.io.vocabulary import is_known

LONGEST_GAP = 12 * 3600.0  # s; or 1.5 record intervals, if that is more
NEAREST_TEMPERATURE = 3 * 86400.0  # s from the run within which a measured one stands for it

_ABOUT_WAVES = re.compile(r"(?i)(?<!short)(?<!long)(?<!short.)(?<!long.)wave|swell|^period$")


@dataclass(frozen=True)
class Track:
    """A quantity that is linear between points in time, and constant beyond them."""

    seconds: Floats  # since the start of the run
    values: Floats

    def __call__(self, seconds: Floats) -> Floats:
        return np.interp(seconds, self.seconds, self.values)


@dataclass(frozen=True)
class _Measured:
    """A quantity in a record, not yet placed against the start of the run."""

    record: Record
    name: str
    path: Path
    shared: bool  # from the table's own file, so that a key can replace it

    @property
    def known(self) -> np.ndarray:
        values = self.record.values[self.name]
        return values > 0.1 if self.name in SEA_STATE else ~np.isnan(values)  # 0 s marks a calm


class Tracks(dict[str, Track]):
    """The tracks by quantity, each checked to cover the run.

    A heat flux that holds the sunlight is the track "net_heat_flux".
    """

    def __init__(
        self,
        table: ForcingTable,
        start: datetime | None,
        duration: float,
        latitude: float | None,
        longitude: float | None,
    ) -> None:
        super().__init__()
        self._table, self._duration = table, duration
        self._position = Request(latitude=latitude, longitude=longitude, height=table.wind_height)
        self._sea_temperature: _Measured | None = None
        self._measured: dict[str, _Measured] = {}
        self.origins: dict[str, str] = {}
        for key, source in table:
            if source is not None and (key in FORCING or key in VECTORS):
                with naming(f"forcing.{key}"):
                    self._add_key(VECTORS.get(key, (key,)), source)
        if table.spectrum is not None:
            with naming("forcing.spectrum"):
                self._add_spectrum(table.spectrum)
        spare_period = None
        if table.file is not None:
            with naming("forcing.file"):
                spare_period = self._add_file(table.file)
        self.start = self._first_time(spare_period) if start is None else to_time(start)
        for name in list(self._measured):
            try:
                self._place(name)
            except InputError:
                if name != "wave_mean_period" or spare_period is None:
                    raise
                assume(f"{spare_period.path.name}: the peak period stands in for the mean period")
                del self._measured[name]
                self._measured["wave_period"] = spare_period
                self.origins["wave_period"] = self.origins.pop(name)
                self._place("wave_period")
        for name in {"wind_direction", "wave_direction"} & set(self):  # turn the short way
            self[name] = replace(self[name], values=np.unwrap(self[name].values, period=360))
        self.wind_height = self._wind_height()
        self.measured = {name for name in self if name.removeprefix("net_") in self._measured}
        if "stress_east" in self.measured:
            seconds = np.linspace(0, duration, 101)
            values = {name: track(seconds) for name, track in self.items()}
            with about(self.origins["stress_east"]):
                selection.compare_stress(values)

    def water_temperature(self) -> float | None:
        """The mean over the run of what the table's file measured, deg C."""
        if (measured := self._sea_temperature) is None:
            return None
        record = measured.record
        origin = DEFAULT_START if record.elapsed else self.start
        seconds = ((record.time - origin) / SECOND)[measured.known]
        values = record.values[measured.name][measured.known]
        away = np.maximum(np.maximum(-seconds, seconds - self._duration), 0.0)
        if away.min() > NEAREST_TEMPERATURE:
            return None
        mean = float(np.clip(values[away == away.min()].mean(), -2, 40))
        assume(f"{measured.path.name}: its water temperature, {mean:.1f} deg C, is the oil's too")
        return mean

    def _place(self, name: str) -> None:
        measured = self._measured[name]
        track, reading = self._track(measured), measured.record.readings.get(name)
        with about(measured.path):
            if reading:
                reading.announce()
            name, factor = selection.for_run(name, reading)
        self[name] = replace(track, values=track.values * factor)

    def _request(self, options: FileOptions, wanted: Iterable[str]) -> Request:
        """Each option from the source, else from the table, else from the column."""
        request = replace(self._position, wanted=tuple(wanted))
        for table in (self._table, options):
            chosen = {key: getattr(table, key) for key in FileOptions.model_fields}
            request = replace(request, **{k: v for k, v in chosen.items() if v is not None})
        return request

    def _take(self, record: Record, names: Iterable[str], path: Path, shared: bool = False) -> None:
        for name in names:
            self._measured[name] = _Measured(record, name, path, shared)
            self.origins[name] = path.name

    def _add_key(self, names: tuple[str, ...], source: object) -> None:
        if isinstance(source, SeriesFile):
            choice = [source.variable] if isinstance(source.variable, str) else source.variable
            request = replace(
                self._request(source, names),
                variables=dict(zip(names, choice or source.columns or (), strict=False)),
                units=dict.fromkeys(names, source.units) if source.units else {},
                scale=source.scale,
                sole=True,
            )
            record = read_record(source.file, request)
            if missing := [name for name in names if name not in record.values]:
                raise InputError(f"{source.file}: has no {missing[0]} among {listed(record.names)}")
            self._take(record, names, source.file)
            return
        inline = isinstance(source, InlineSeries)
        time, value = (
            (source.time, source.value) if isinstance(source, InlineSeries) else ([0], source)
        )
        if inline and (time[0] > 0 or time[-1] < self._duration * (1 - 1e-12)):
            raise InputError(
                f"its times span {time[0] / 3600:g} to {time[-1] / 3600:g} h, but the run lasts "
                f"from 0 to {self._duration / 3600:g} h; add points, or shorten time.duration"
            )
        for name, values in zip(names, np.reshape(np.array(value), (len(time), -1)).T, strict=True):
            self[name] = Track(np.array(time, dtype=float), values.copy())
            self.origins[name] = "series" if inline else "constant"

    def _add_spectrum(self, path: Path) -> None:
        wanted = (*DRIFT, "stokes_decay_depth", "wave_height")
        record = read_record(path, self._request(self._table, wanted))
        if "stokes_decay_depth" not in record.values:
            raise InputError(f"{path}: holds no wave spectra")
        if "stokes_east" in record.values and "wave_direction" in self.origins:
            raise InputError(f"{path}: has directions of its own; remove wave_direction")
        self._take(record, record.values, path)

    def _add_file(self, path: Path) -> _Measured | None:
        """Take from the table's file what no key gives. Returns a peak period to fall back on."""
        table, given = self._table, set(self.origins)
        variables = components(table.variables, "variables")
        unwanted = selection.unwanted(given, variables)
        if table.waves or table.spectrum:
            unwanted.update(WAVES)
        request = replace(
            self._request(table, [name for name in FORCING if name not in unwanted]),
            variables=variables,
            units=components(table.units, "units"),
        )
        record = read_record(path, request)
        values = record.values
        with about(path):
            if lost := [
                name for name in request.wanted if name in variables and name not in values
            ]:
                raise InputError(f"every value of {lost[0]} is missing")
            used = selection.in_use([*values, *record.faults], record.readings, given, variables)
            record.require(used)
            if "wind_east" in used and given.intersection(("wind_speed", "wind_direction")):
                used = [name for name in used if name not in VECTORS["wind"]] + _polar(
                    record, given
                )
            if fault := record.faults.get("water_temperature"):
                remark(f"its water temperature is not read: {fault}")
            self._check_file(record, set(used), given)
        self._take(record, used, path, True)
        if "water_temperature" in values:
            self._sea_temperature = _Measured(record, "water_temperature", path, True)
        spare = "wave_mean_period" in used and "wave_period" in values
        return _Measured(record, "wave_period", path, True) if spare else None

    def _check_file(self, record: Record, used: set[str], given: set[str]) -> None:
        held, names = used | given, listed(record.names)
        if held.isdisjoint(DRIVING):
            raise InputError(
                f"has no wind or stress among {names}; name its column, as "
                'in variables = { wind_speed = "NAME" }, or set wind_speed'
            )
        if len(held.intersection(SINGLE_WAVE)) == 1:
            raise InputError("one wave needs both wavelength and wave_amplitude")
        if given.intersection(SEA_STATE) and "wave_height" not in held:
            raise InputError("has no wave_height to go with the period")
        about_waves = "wave_height" in used or any(
            _ABOUT_WAVES.search(name) or is_known(name, ["wave_height"]) for name in record.names
        )
        drift_known = not held.isdisjoint({*SEA_STATE, *SINGLE_WAVE, *DRIFT})
        if about_waves and not (drift_known or self._table.waves or self._table.spectrum):
            lacking = "wave period" if "wave_height" in held else "wave height with a period"
            remark(
                f"no {lacking} was found among {names}, so the Stokes drift comes from the wind; "
                "name the significant height and the peak or mean period, as in variables = { "
                'wave_height = "NAME", wave_mean_period = "NAME" }, or set waves = "wind"',
                warn=True,
            )

    def _first_time(self, spare_period: _Measured | None) -> np.datetime64:
        """The first time at which every record has begun."""
        times = []
        for name, measured in self._measured.items():
            if name == "wave_mean_period":
                measured = spare_period or measured
            record = measured.record
            if not record.elapsed:
                first = record.time[np.argmax(measured.known)]
                longest = longest_gap(record.time, self._table.longest_gap)
                late = (first - record.time[0]) / SECOND > longest
                times.append(first if late else record.time[0])
        return max(times, default=DEFAULT_START)

    def _track(self, measured: _Measured) -> Track:
        record, name, duration = measured.record, measured.name, self._duration
        origin = DEFAULT_START if record.elapsed else self.start
        everything = (record.time - origin) / SECOND

        def date(seconds: float) -> str:
            if record.elapsed or abs(seconds) > 1e12:
                return f"{seconds / 3600:g} h"
            return date_text(origin + np.timedelta64(round(seconds), "s"))

        if everything[0] > 0 or everything[-1] < duration - 1e-3:
            raise InputError(
                f"{measured.path}: the record runs from {date(everything[0])} to "
                f"{date(everything[-1])}, but the run from {date(0)} to {date(duration)}; "
                "change time.start or time.duration"
            )
        seconds, values = everything[measured.known], record.values[name][measured.known]
        edges = np.concatenate([everything[:1], seconds, everything[-1:]])
        longest = longest_gap(record.time, self._table.longest_gap)
        gaps = (np.diff(edges) > longest) & (edges[1:] > 0) & (edges[:-1] < max(duration, 1e-3))
        if gaps.any() or not seconds.size:
            first, last = edges[np.argmax(gaps) :][:2]
            other = 'waves = "wind"' if name in WAVES else f"{name.removesuffix('_east')} itself"
            raise InputError(
                f"{measured.path}: {name} is missing from {date(first)} to {date(last)}, longer "
                f"than the {longest / 3600:g} h that may be interpolated; choose another period"
                + (f", set forcing.{other}," if measured.shared else "")
                + " or raise forcing.longest_gap"
            )
        # A sum or a mean belongs in the middle of the time that it covers.
        return Track(
            seconds - (record.readings[name].lag if name in record.readings else 0), values
        )

    def _wind_height(self) -> float:
        wind = self._measured.get("wind_speed") or self._measured.get("wind_east")
        given = self._table.wind_height
        if wind is None:
            return given or 10.0
        reading = wind.record.readings.get(wind.name)
        stated, file = reading and reading.height, wind.path.name
        if given and stated and abs(given - stated) > 0.05:
            assume(
                f"{file}: the wind is taken to be at {given:g} m, not its own {stated:g} m",
                warn=True,
            )
        elif not (given or stated) and wind.record.layout.startswith(NDBC):
            assume(
                f"{file}: the wind is taken to be at 10 m, but most NDBC buoys measure it at 4 to "
                "5 m; set forcing.wind_height",
                warn=True,
            )
        elif not (given or stated):
            assume(f"{file}: the wind is taken to be at 10 m")
        return given or stated or 10.0


def _polar(record: Record, given: set[str]) -> list[str]:
    """Add the speed or the direction, whichever is not given, of the record's wind vector."""
    east, north = record.values["wind_east"], record.values["wind_north"]
    polar = {
        "wind_speed": np.hypot(east, north),
        "wind_direction": np.degrees(np.arctan2(-east, -north)),
    }
    names = [name for name in polar if name not in given]
    record.values |= {name: polar[name] for name in names}
    record.readings |= dict.fromkeys(names, record.readings["wind_east"])
    return names


def longest_gap(time: np.ndarray, given: float | None) -> float:
    """The longest gap between these times that may be interpolated, s."""
    steps = np.sort(np.diff(time)) / SECOND
    usual = steps[(steps.size - 1) // 2] if steps.size else 0.0
    return given or max(LONGEST_GAP, 1.5 * usual)
