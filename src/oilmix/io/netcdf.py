"""Time series at one point of a NetCDF file."""

from collections.abc import Hashable
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import numpy as np

from oilmix.errors import InputError, MissingExtraError
from oilmix.io import cf, places, spectra
from oilmix.io.fields import Fields, Place
from oilmix.io.geometry import rotated
from oilmix.io.quantities import VECTORS, Floats
from oilmix.io.record import Clock, Record, Request, remark
from oilmix.io.vocabulary import Reading

ALL = slice(None)
SPECTRA = ("efth", "d2fd", "density", "spectral_wave_density")  # WW3, ERA5, SWAN, NDBC


def netcdf_record(path: Path, request: Request) -> Record:
    """The time series at a point, with the sea state of a wave spectrum if the file has one."""
    with closing(Fields(path, request)) as fields, fields.reading():
        return _Point(fields).record()


def find_readings(fields: Fields) -> Record:
    """A record with no values yet: how to read each wanted quantity, or why that cannot be."""
    record = Record(np.array([], dtype="datetime64[ms]"), {}, fields.names, layout="NetCDF")
    series = [entry for entry in fields.catalogue.entries if entry.key not in fields.dataset.dims]
    for quantity in fields.request.wanted:
        with record.attempting(quantity):
            if reading := fields.catalogue.find(quantity, series):
                record.readings[quantity] = reading
    return record


def dimensions_of(fields: Fields, readings: dict[str, Reading], name: str) -> tuple[Hashable, ...]:
    """The dimensions on which a quantity is wanted; a staggered vector's are those of the cells."""
    for east, north in VECTORS.values():
        if name in (east, north) and east in readings and north in readings:
            return fields.centre_dimensions(readings[east].entry.key, readings[north].entry.key)
    return fields.centre_dimensions(readings[name].entry.key)


class _Point:
    def __init__(self, fields: Fields) -> None:
        self.fields = fields
        self.places: dict[object, Place] = {}
        self.series: dict[str, tuple[Clock | None, Floats]] = {}

    def place(self, dimensions: tuple[Hashable, ...]) -> Place:
        if (key := frozenset(dimensions)) not in self.places:
            self.places[key] = self.fields.point(dimensions)
        return self.places[key]

    def record(self) -> Record:
        fields, record = self.fields, find_readings(self.fields)
        for name in list(record.readings):
            with record.attempting(name):
                self._read(record, name)
        for east, north in VECTORS.values():
            if east in self.series and north in self.series:
                with record.attempting(east):
                    self._turn(record, east, north)
        self._add_spectrum(record)
        clocks = [clock for clock, _ in self.series.values() if clock is not None]
        if self.series and not clocks:
            raise InputError('has no time variable with units such as "hours since 2000-01-01"')
        if not clocks:
            return record
        record.time, record.elapsed, record.zone = clocks[0].time, clocks[0].elapsed, clocks[0].zone
        if any(clock is not clocks[0] for clock in clocks):  # as a buoy's instruments have
            record.time = np.unique(np.concatenate([clock.time for clock in clocks]))
        for name, (clock, values) in self.series.items():
            if clock is None or clock.time is record.time:
                record.values[name] = np.broadcast_to(values, record.time.shape)
            elif name not in record.faults:
                record.values[name] = np.full(record.time.size, np.nan)
                record.values[name][np.searchsorted(record.time, clock.time)] = values
        is_nemo = any(str(name).startswith("nav_lat") for name in fields.dataset.variables)
        empty = [np.isnan(v) | (is_nemo & (v == 0)) for v in record.values.values()]
        if empty and np.all(empty) and any(place.axes for place in self.places.values()):
            raise InputError(
                f"has no values at {places.position(fields.request)}, which may be on land"
            )
        return record

    def _read(self, record: Record, name: str) -> None:
        fields, reading = self.fields, record.readings[name]
        place, key = self.place(dimensions_of(fields, record.readings, name)), reading.entry.key
        clock, spare = fields.clock(key), fields.vertical(key, place)
        if len(spare) == 1 and "DEPH" in fields.dataset and spare[0] in fields.dataset["DEPH"].dims:
            # Copernicus's moorings give every quantity at every level, and fill those it is not at.
            values = fields.read(reading, place, ALL, spare[0])
            depth = fields.plain("DEPH", Place(), ALL, spare[0])[0]
            level = np.argmin(np.where(np.isnan(values).all(axis=0).ravel(), np.inf, np.abs(depth)))
            values = values[:, level]
            if name.startswith("wind_") and depth[level] <= -1:
                record.readings[name] = replace(reading, height=-float(depth[level]))
        else:
            values = fields.read(reading, place, ALL)
        self.series[name] = clock, np.asarray(values).ravel() * fields.request.scale

    def _turn(self, record: Record, east: str, north: str) -> None:
        place = self.place(dimensions_of(self.fields, record.readings, east))
        angle = self.fields.angle(record.readings[east], place)
        (clock, x), (other, y) = self.series[east], self.series[north]
        if angle is not None and (angle := np.ravel(angle))[0] != 0:
            x, y = rotated(x, y, angle)
            self.series[east], self.series[north] = (clock, x), (other, y)
            turn = f"{np.degrees(angle[0]):.0f} degrees from the grid's axes to east and north"
            record.readings[east] = record.readings[east].noting(f"{east[:-5]} is turned {turn}")

    def _add_spectrum(self, record: Record) -> None:
        dataset, wanted = self.fields.dataset, self.fields.request.wanted
        held = [dataset[name] for name in SPECTRA if name in dataset.data_vars]
        held = [a for a in held if any(str(axis).lower().startswith("freq") for axis in a.dims)]
        if not held or "stokes_decay_depth" not in wanted:
            return
        key = str(held[0].name)
        with record.attempting("stokes_decay_depth"):
            place, time = self.place(held[0].dims), self.fields.time_dimension(key)
            spectrum = held[0].isel(
                {a: w.start for a, w in zip(place.axes, place.window, strict=True)}
            )
            spectrum = spectrum.rename({time: "time"}) if time else spectrum.expand_dims("time")
            cf.check_size(spectrum)
            try:
                sea = spectra.model_sea_state(spectrum)
            except MissingExtraError as error:
                if "wave_height" not in self.series or "wind_speed" not in wanted:
                    raise
                remark(f"its spectra are not read: {error}", warn=True)
                return
            clock = self.fields.clock(key)
            self.series = {k: (clock, v) for k, v in sea.items() if k in wanted} | self.series
