"""The profiles in a file of any format: a cast, a table, GOTM's profiles, Argo or a model."""

from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from dataclasses import replace
from pathlib import Path

import numpy as np

from oilmix.errors import InputError
from oilmix.io import dates
from oilmix.io.clocks import TableTime, find_time
from oilmix.io.columns import Table, open_sheet
from oilmix.io.gotm import GotmProfiles, is_gotm_profiles
from oilmix.io.labels import parse_label
from oilmix.io.quantities import PROFILE, listed
from oilmix.io.record import Clock, Request
from oilmix.io.sheet import Sheet
from oilmix.io.soundings import (
    CAST_LABEL,
    Rows,
    Soundings,
    add_helpers,
    covers_twice,
    find_vertical,
    parted,
    with_depth,
)
from oilmix.io.text import is_netcdf, read_text
from oilmix.io.vocabulary import Reading, is_known
from oilmix.io.workbook import is_workbook


@contextmanager
def open_soundings(path: Path, request: Request, quantity: str) -> Iterator[Soundings]:
    """The profiles of "temperature" or "salinity", with what else their cleaning needs."""
    if is_netcdf(path):
        from oilmix.io.fields import Fields
        from oilmix.io.netcdf_soundings import netcdf_soundings

        with closing(Fields(path, request)) as fields, fields.reading():
            yield netcdf_soundings(fields, quantity)
        return
    text = "" if is_workbook(path) else read_text(path)
    if is_gotm_profiles(text):
        yield _gotm_soundings(GotmProfiles(text, request), request, quantity)
    else:
        yield _table_soundings(open_sheet(path, request, PROFILE, text), request, quantity)


def _gotm_soundings(gotm: GotmProfiles, request: Request, quantity: str) -> Soundings:
    readings: dict[str, Reading] = {}

    def rows(index: int) -> Rows:
        found, values = _table_rows(gotm.sheet(index), request, quantity, None)[1:]
        readings.update(found)
        return with_depth(values, request.latitude)

    return Soundings(rows, readings, "GOTM profiles", gotm.time.size, Clock(gotm.time))


def _table_rows(
    sheet: Sheet, request: Request, quantity: str, time: TableTime | None
) -> tuple[Table, dict[str, Reading], Rows]:
    whole = Table(sheet, replace(request, variables={}), time)
    if sheet.names:
        readings = find_vertical(whole.catalogue)
    else:
        readings = {"depth": whole.catalogue.reading("depth", whole.entries[0])}
    if not readings:
        raise InputError(f"has no column of depth or pressure among {listed(sheet.names)}")
    # A number counts the columns that follow the depth, or the pressure where there is none.
    table = Table(sheet, request, time, [next(iter(readings.values())).entry.key])
    reading = table.catalogue.find(quantity)
    if reading is None and not sheet.names and len(table.entries) == 1:
        reading = table.catalogue.reading(quantity, table.entries[0])
    if reading is not None:
        readings[quantity] = reading
    add_helpers(table.catalogue, readings)
    if reading is None and not (
        quantity == "salinity" and {"conductivity", "temperature"} <= set(readings)
    ):
        if sheet.names:
            raise InputError(
                f"has no {quantity} among {listed(sheet.names)}; name its column with variable"
            )
        raise InputError(
            f"has {len(table.entries) + 1} columns and no header; add one that names the depth and "
            f"the {quantity} or, if the first column is the depth, count from it with variable"
        )
    rows = {}
    for name, each in list(readings.items()):
        try:
            rows[name] = whole.values(each)
        except InputError:
            if name == quantity or name == next(iter(readings)):
                raise
            del readings[name]
    return whole, readings, rows


def _table_soundings(sheet: Sheet, request: Request, quantity: str) -> Soundings:
    time, fault = None, None
    if sheet.names and sheet.layout != "Sea-Bird cast":  # whose clocks only time the descent
        try:
            time = find_time(sheet, request)
        except InputError as error:
            fault = error  # which is no harm to a single cast
    if wide := _wide_soundings(Table(sheet, request, time), quantity):
        if fault:
            raise fault
        return wide
    table, readings, rows = _table_rows(sheet, request, quantity, time)
    clock = time.clock if time else None
    if clock is None and "time" in sheet.facts:
        with suppress(InputError):
            clock = Clock(dates.parse_dates([sheet.facts["time"]], [1]).repeat(len(sheet.lines)))
    labels = [
        np.array(sheet.columns[e.key]) for e in table.entries if CAST_LABEL.fullmatch(e.plain)
    ]
    place = table.position("latitude"), table.position("longitude")
    soundings = parted(rows, readings, clock, labels, *place, request)
    if fault and (soundings.count > 1 or covers_twice(soundings.rows(0)["depth"])):
        raise fault
    return replace(soundings, layout=sheet.layout, names=[entry.name for entry in table.entries])


def _wide_soundings(table: Table, quantity: str) -> Soundings | None:
    """A mooring's table, with a column for each depth, such as "temp_5m"."""
    depths = {}
    for entry in table.entries:
        label = parse_label(entry.name, quantity)
        if label.height is not None and is_known(label.stem, [quantity]):
            depths[entry] = label.height
    if len(set(depths.values())) < 2 or quantity in table.request.variables:
        return None
    readings = [table.catalogue.reading(quantity, entry) for entry in depths]
    values, depth = (
        np.array([table.values(each) for each in readings]),
        np.array([*depths.values()]),
    )
    order = np.argsort(depth)
    return Soundings(
        lambda index: {"depth": depth[order], quantity: values[order, index]},
        {quantity: replace(readings[0], terms=tuple(each.terms[0] for each in readings))},
        "table with a column for each depth",
        values.shape[1],
        table.time.clock if table.time else None,
        names=[entry.name for entry in table.entries],
    )
