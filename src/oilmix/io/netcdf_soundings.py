"""The profiles of a NetCDF file: a model's columns at a point, or those of floats and moorings."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from oilmix.errors import InputError
from oilmix.io import models
from oilmix.io.fields import Fields, Place
from oilmix.io.levels import Levels, find_levels
from oilmix.io.places import position
from oilmix.io.quantities import Floats, listed, squeezed
from oilmix.io.record import remark
from oilmix.io.soundings import (
    CAST_LABEL,
    Rows,
    Soundings,
    add_helpers,
    find_vertical,
    parted,
    with_depth,
)
from oilmix.io.vocabulary import Reading


def netcdf_soundings(fields: Fields, quantity: str) -> Soundings:
    """A model's columns at the requested point, or the profiles of floats, casts and moorings."""
    readings = {quantity: models.require_tracer(fields, quantity, "name it with variable")}
    key, dataset = readings[quantity].entry.key, fields.dataset
    add_helpers(fields.catalogue, readings)
    readings = {n: r for n, r in readings.items() if dataset[r.entry.key].dims == dataset[key].dims}
    north, east = (_track(fields, key, axis) for axis in ("latitude", "longitude"))
    place = Place() if north is not None and east is not None else fields.point(dataset[key].dims)
    vertical, time = fields.vertical(key, place), fields.time_dimension(key)
    count, clock = dataset.sizes[time] if time else 1, None
    if len(vertical) > 1 or not (vertical or count > 1):
        raise InputError(f"{key} must vary with depth alone, not {listed(vertical) or 'nothing'}")
    try:
        clock = fields.clock(key, gaps=True)
    except InputError:
        if count > 1:  # one profile needs no date
            raise
    soundings = Soundings(lambda _: {}, readings, "model", count, clock, north, east, fields.names)
    along = vertical[0] if vertical else time
    beside = [
        entry
        for entry in fields.catalogue.entries
        if along in (own := dataset[entry.key].dims) and set(own) <= set(dataset[key].dims)
    ]
    found = find_vertical(fields.catalogue, beside)
    if vertical and (place.mesh is not None or not found):
        try:
            levels = find_levels(dataset, dataset[key], vertical[0])
        except InputError:
            if not found:  # else its depths differ from point to point
                raise
        else:
            readings.pop("conductivity", None)
            rows = _model_rows(fields, readings, levels, place, quantity)
            return replace(soundings, rows=rows, is_model=True)
    if not found:
        raise InputError(f"has no depth or pressure along {along}")
    readings |= found
    return _measured(soundings, fields, key, place, vertical)


def _measured(
    soundings: Soundings, fields: Fields, key: str, place: Place, vertical: list[str]
) -> Soundings:
    """Profiles whose depths or pressures are variables like any other."""
    dataset, readings, north = fields.dataset, soundings.readings, soundings.north

    def read(records: slice) -> Rows:
        rows = {}
        for name, reading in readings.items():
            own = place if set(place.axes) <= set(dataset[reading.entry.key].dims) else Place()
            rows[name] = np.ravel(fields.read(reading, own, records, *vertical))
        return rows

    if not vertical:  # one long row of samples, as from ERDDAP or a glider
        labels = [
            dataset[name].values.astype(str)
            for name, variable in dataset.variables.items()
            if variable.dims == dataset[key].dims and CAST_LABEL.fullmatch(squeezed(str(name)))
        ]
        clock, east = soundings.clock, soundings.east
        soundings = parted(read(slice(None)), readings, clock, labels, north, east, fields.request)
        return replace(soundings, layout="NetCDF samples", names=fields.names)

    def one(index: int) -> Rows:
        latitude = fields.request.latitude
        if north is not None and abs(north[index]) <= 90:
            latitude = float(north[index])
        return with_depth(read(slice(index, index + 1)), latitude)

    if f"{key}_ADJUSTED" in dataset:
        remark("the adjusted values are used where it has them")
    layout = "Argo profiles" if "N_PROF" in dataset.dims else "NetCDF profiles"
    return replace(soundings, rows=one, layout=layout)


def _track(fields: Fields, key: str, axis: str) -> Floats | None:
    """The "latitude" or "longitude" of each record, where it has one of its own."""
    time = fields.time_dimension(key)
    for entry in fields.catalogue.entries:
        called = entry.plain in (axis, axis[:3]) or entry.text("standard_name") == axis
        if called and fields.dataset[entry.key].dims == (time,):
            return np.ravel(fields.plain(entry.key, Place(), slice(None)))
    return None


def _model_rows(
    fields: Fields, readings: dict[str, Reading], levels: Levels, place: Place, quantity: str
) -> Callable[[int], Rows]:
    def rows(index: int) -> Rows:
        pieces = models.water_pieces(fields, readings, levels, place, slice(index, index + 1))
        count = levels.count
        water = np.stack(models.tracers_of(pieces)).reshape(2, 1, count)[..., levels.order]
        vertical: dict[str, Floats] = {
            name: np.ravel(pieces[name]) for name in ("bed", "surface") if name in pieces
        }
        if "thickness" in pieces:
            vertical["thickness"] = pieces["thickness"].reshape(1, count)
        kinds = {name: reading.kind for name, reading in readings.items()}
        profiles = models.profiles_of(water, levels, vertical, kinds)
        wet = slice(profiles.wet[0] if levels.transform else None)
        temperature, salinity = profiles.water[:, 0, wet]
        found = {"depth": profiles.depth[0, wet], "temperature": temperature, "salinity": salinity}
        if np.isnan(found[quantity]).all():
            raise InputError(f"has no {quantity} at {position(fields.request)}; is that on land?")
        return found

    return rows
