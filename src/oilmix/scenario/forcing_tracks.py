"""From the [forcing] table and its files to one track in time for each quantity in use."""

import re
import warnings
from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import datetime
from pathlib import Path

import numpy as np

from oilmix.case.forcing import (
    SEA_STATE,
    SINGLE_WAVE,
    ForcingTable,
    InlineSeries,
    SeriesFile,
)
from oilmix.case.sources import FileOptions
from oilmix.errors import InputError, OilmixWarning
from oilmix.io.forcing import read_record
from oilmix.io.quantities import FORCING, VECTORS, Floats, components, listed, names_of, squeezed
from oilmix.io.record import DEFAULT_START, SECOND, Record, Request, date_text, naming, to_time

LONGEST_GAP = 12 * 3600.0  # s; or 1.5 record intervals, if that is more

WIND = ("wind_speed", "wind_direction", *VECTORS["wind"])
STRESS = (*VECTORS["stress"], "u_star")
_STOKES = (*VECTORS["stokes"], "stokes_surface")
HEAT = ("heat_flux", "shortwave", "freshwater_flux")
WAVES = (*_STOKES, "stokes_decay_depth", *SEA_STATE, *SINGLE_WAVE, "wave_height", "wave_direction")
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
    """The tracks by quantity, each checked to cover the run."""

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
        self._position = Request(latitude=latitude, longitude=longitude)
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
        for name, measured in self._measured.items():
            try:
                self[name] = self._track(measured)
            except InputError:
                if name != "wave_mean_period" or spare_period is None:
                    raise
                self["wave_period"] = self._track(spare_period)
                self.origins["wave_period"] = self.origins.pop(name)
        for name in {"wind_direction", "wave_direction"} & set(self):  # turn the short way
            self[name] = replace(self[name], values=np.unwrap(self[name].values, period=360))
        self.wind_height = self._wind_height()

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
        wanted = (*_STOKES, "stokes_decay_depth", "wave_height")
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
        unwanted = {"water_temperature", *given}
        # A buoy's or model's wave direction is that of the swell, which carries little drift.
        unwanted |= {"wave_direction"} - set(variables)
        for keys, replaced in (
            (VECTORS["wind"], WIND),
            (STRESS, STRESS),
            (("buoyancy_flux",), HEAT),
            (("heat_flux",), ("buoyancy_flux",)),
            (_STOKES, (*_STOKES, *SINGLE_WAVE, "stokes_decay_depth")),
            (SEA_STATE, (*_STOKES, *SINGLE_WAVE, *SEA_STATE, "stokes_decay_depth")),
            (("wave_height",), (*_STOKES, *SINGLE_WAVE, "stokes_decay_depth")),
            (SINGLE_WAVE, set(WAVES) - {*SINGLE_WAVE, "wave_direction"}),
        ):
            if given.intersection(keys):
                unwanted.update(replaced)
        if table.waves or table.spectrum:
            unwanted.update(WAVES)
        if "wave_period" in variables and "wave_mean_period" not in variables:
            unwanted.add("wave_mean_period")
        request = replace(
            self._request(table, [name for name in FORCING if name not in unwanted]),
            variables=variables,
            units=components(table.units, "units"),
        )
        record = read_record(path, request)
        values = record.values
        if missing := [name for name in request.wanted if name in variables and name not in values]:
            raise InputError(f"{path}: every value of {missing[0]} is missing")
        for east, north in VECTORS.values():
            if (east in values) != (north in values):
                hint = ', or a speed as in variables = { wind_speed = "NAME" }'
                raise InputError(
                    f"{path}: has only one of {east} and {north}; name both in variables"
                    + (hint if east in WIND else "")
                )
        drop_redundant(values, given)

        held = given | set(values)
        if held.isdisjoint({"wind_speed", "wind_east", *STRESS}):
            raise InputError(
                f"{path}: has no wind or stress among {listed(record.names)}; name its column, as "
                'in variables = { wind_speed = "NAME" }, or set wind_speed'
            )
        if len(held.intersection(SINGLE_WAVE)) == 1:
            raise InputError(f"{path}: one wave needs both wavelength and wave_amplitude")
        if given.intersection(SEA_STATE) and "wave_height" not in held:
            raise InputError(f"{path}: has no wave_height to go with the period")
        about_waves = "wave_height" in values or any(
            _ABOUT_WAVES.search(name) or squeezed(name) in names_of("wave_height")
            for name in record.names
        )
        drift_known = not held.isdisjoint({*SEA_STATE, *SINGLE_WAVE, *_STOKES})
        if about_waves and not (drift_known or table.waves or table.spectrum):
            lacking = "wave period" if "wave_height" in held else "wave height with a period"
            warnings.warn(
                f"{path}: no {lacking} was found among {listed(record.names)}, so the "
                "Stokes drift comes from the wind; name them, as in variables = { wave_height = "
                '"NAME", wave_period = "NAME" }, or set waves = "wind"',
                OilmixWarning,
                stacklevel=2,
            )
        spare = set(SEA_STATE) <= set(values)
        self._take(record, [n for n in values if not (spare and n == "wave_period")], path, True)
        return _Measured(record, "wave_period", path, True) if spare else None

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
        # A mean over the time before each record belongs in the middle of that time.
        return Track(seconds - record.averaged.get(name, 0.0) / 2, values)

    def _wind_height(self) -> float:
        wind = self._measured.get("wind_speed") or self._measured.get("wind_east")
        if self._table.wind_height is not None or wind is None:
            return self._table.wind_height or 10.0
        if wind.record.is_buoy:
            warnings.warn(
                f"{wind.path.name}: the wind is taken to be at 10 m, but most NDBC buoys measure "
                "it at 4 to 5 m; set forcing.wind_height",
                OilmixWarning,
                stacklevel=2,
            )
        return wind.record.wind_height or 10.0


def drop_redundant(values: dict[str, Floats], given: set[str]) -> None:
    """Leave one account of the wind, the stress and the waves, where a file has several."""
    if "wind_east" in values and given.intersection(("wind_speed", "wind_direction")):
        east, north = values.pop("wind_east"), values.pop("wind_north")
        polar = {
            "wind_speed": np.hypot(east, north),
            "wind_direction": np.degrees(np.arctan2(-east, -north)),
        }
        values.update({name: series for name, series in polar.items() if name not in given})
    for kept, dropped in (
        ("wind_east", ("wind_speed", "wind_direction")),
        ("stress_east", ("u_star",)),
        ("heat_flux", ("buoyancy_flux",)),
        ("stokes_east", ("stokes_surface", "wave_direction", *SINGLE_WAVE)),
        ("stokes_surface", SINGLE_WAVE),
        ("wave_amplitude", SEA_STATE),
    ):
        for name in dropped if kept in values else ():
            values.pop(name, None)
    held = given | set(values)
    stokes_is_whole = "stokes_decay_depth" in held and held.intersection(_STOKES)
    for name in SEA_STATE if stokes_is_whole or "wave_height" not in held else ():
        values.pop(name, None)
    if "wave_amplitude" not in held and "wavelength" not in given:
        values.pop("wavelength", None)


def longest_gap(time: np.ndarray, given: float | None) -> float:
    """The longest gap between these times that may be interpolated, s."""
    steps = np.sort(np.diff(time)) / SECOND
    usual = steps[(steps.size - 1) // 2] if steps.size else 0.0
    return given or max(LONGEST_GAP, 1.5 * usual)
