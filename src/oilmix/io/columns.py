"""A table of any layout, opened and read by quantity."""

import re
from collections.abc import Collection
from dataclasses import replace
from pathlib import Path

import numpy as np

from oilmix.errors import InputError, shown
from oilmix.io import casts, layouts, workbook
from oilmix.io.clocks import TableTime, find_time, is_time
from oilmix.io.places import nearest_rows
from oilmix.io.quantities import (
    BAD_FLAGS,
    BAD_MEANING,
    DIRECTIONS,
    FORCING,
    Floats,
    listed,
    outside_range,
    squeezed,
)
from oilmix.io.record import Record, Request, remark
from oilmix.io.sheet import Sheet
from oilmix.io.splitting import parse_sheet
from oilmix.io.text import read_text
from oilmix.io.vocabulary import Catalogue, Entry, Reading, Term, is_known

_NINES = (99, 99.9, 99.99, 999, 999.9, 999.99, 9999, 9999.9, 9999.99, 99999, 99999.9, 999999)
_CODES = (*_NINES, 9999999, 888, 8888, 7777, 6999, 7999, 990, 32767, 32768, 65535)
_SMALL_CODES = (-1, -9, -9.9, -9.99, -9.999)
_FLAG = r"(?:qc|qcflag|flagw?|qf|qv|quality(?:flag|code)?|qcagg|qcprimaryflag)"
_POSITIONS = {"latitude": ("lat", "latitude"), "longitude": ("lon", "long", "longitude")}


def open_sheet(path: Path, request: Request, quantities: Collection[str], text: str = "") -> Sheet:
    """The table of a file, whose header names a time, some `quantities` or what is requested."""
    named = {squeezed(str(name)) for name in request.variables.values()}

    def known(name: str) -> bool:
        return squeezed(name) in named or is_time(name) or is_known(name, quantities)

    def table(text: str) -> Sheet:
        sheet = casts.sea_bird(text) or layouts.gnome_wind(text, path, request)
        if sheet is None and text.lstrip().startswith("{"):
            sheet = layouts.json_table(text)
        elif sheet is None:
            sheet = parse_sheet(layouts.prepared(text), known)
            layouts.recognise(sheet)
            casts.recognise(sheet)
        return sheet

    if not workbook.is_workbook(path):
        return table(text or read_text(path))
    useful: dict[str, Sheet] = {}
    others: list[Sheet | InputError] = []
    for name, content in workbook.workbook_sheets(path, request.sheet):
        try:
            sheet = table(content)
        except InputError as error:
            others.append(InputError(f"sheet {shown(name)}: {error}"))
            continue
        sheet.lines = [line - 1 for line in sheet.lines]  # the workbook's own row numbers
        sheet.layout = f"{sheet.layout} in the sheet {shown(name)} of a workbook"
        if any(squeezed(n) in named or is_known(n, request.wanted) for n in sheet.names):
            useful[name] = sheet
        else:
            others.append(sheet)
        if len(useful) > 1:
            first, second = map(shown, useful)
            text = f"the sheet {first} is read, though {second} would serve too; set the key sheet"
            remark(text, warn=True)
            break
    best = next(iter([*useful.values(), *others]), InputError("has no visible sheet"))
    if isinstance(best, InputError):
        raise best
    return best


class Table:
    """The columns of a sheet, apart from those of its times and any that are `skipped`."""

    def __init__(
        self, sheet: Sheet, request: Request, time: TableTime | None, skipped: Collection[int] = ()
    ) -> None:
        self.sheet, self.request, self.time = sheet, request, time
        used = {*(time.columns if time else ()), *skipped}
        self.entries = [
            Entry(i, sheet.names[i] if sheet.names else "", sheet.units[i], sheet.attributes[i])
            for i in range(len(sheet.columns))
            if i not in used
        ]
        self.catalogue = Catalogue(self.entries, request, lambda _: time and time.clock, "column")

    def values(self, reading: Reading) -> Floats:
        """A quantity in its standard unit, with NaN for what is missing or flagged as bad."""
        with np.errstate(over="ignore", invalid="ignore"):
            return reading.evaluate(lambda term: self._column(reading, term))

    def position(self, axis: str) -> Floats | None:
        """The "latitude" or "longitude" of each row, from a column or from the title."""
        columns = [entry.key for entry in self.entries if entry.plain in _POSITIONS[axis]]
        try:
            if columns:
                return self.sheet.numbers(columns[0])
            return np.full(len(self.sheet.lines), float(self.sheet.facts[axis]))
        except (KeyError, ValueError):
            return None

    def _column(self, reading: Reading, term: Term) -> Floats:
        quantity, index = reading.quantity, term.entry.key
        raw = self.sheet.numbers(index, compass=quantity in DIRECTIONS)
        values = reading.converted(term, raw) * self.request.scale
        # A code marks a missing value wherever it cannot be a measurement: 99 is a direction but
        # not a wind speed, nor one in km/h unless the other rows come near it.
        code = np.isin(np.abs(raw), _CODES) | np.isin(raw, _SMALL_CODES) | (np.abs(raw) >= 1e20)
        others = raw[~code & np.isfinite(raw)]
        isolated = raw > 1.5 * others.max(initial=0.0)
        impossible = outside_range(values, quantity)
        if not reading.is_sum:
            impossible |= outside_range(raw, quantity) & isolated
        if quantity not in ("depth", "pressure") or not (others < -5).any():
            impossible |= raw <= -999
        if quantity in DIRECTIONS and not (others < 0).any():
            impossible |= raw < 0
        missing = (code & impossible) | np.isin(raw, self.sheet.missing)
        return np.where(missing | self._flagged(term.entry, missing | np.isnan(raw)), np.nan, raw)

    def _flagged(self, entry: Entry, missing: np.ndarray) -> np.ndarray:
        """The rows that the entry's own column of quality flags rejects."""
        stem = re.escape(entry.plain)
        pattern = re.compile(f"{stem}{_FLAG}|{_FLAG}{stem}")
        flags = next((other for other in self.entries if pattern.fullmatch(other.plain)), None)
        following = [e for e in self.entries if e.key == entry.key + 1 and e.plain != "flag"]
        flags = flags or next((e for e in following if re.fullmatch(_FLAG, e.plain)), None)
        if flags is None or not entry.name:
            return np.zeros_like(missing)
        is_woce = flags.plain.endswith("flagw")
        codes = [str(code) for code in BAD_FLAGS] + ["5"] * is_woce
        cells = [cell.strip().removesuffix(".0") for cell in self.sheet.columns[flags.key]]
        verdicts = {cell: cell in codes or bool(BAD_MEANING.search(cell)) for cell in set(cells)}
        bad = np.array([verdicts[cell] for cell in cells]) & ~missing
        if bad.any() and (bad | missing).all() and not is_woce and set(cells) <= set(codes):
            remark(f"{shown(flags.name)} would reject every value, so it is ignored", warn=True)
            return np.zeros_like(missing)
        if bad.any():
            remark(f"{bad.sum()} values of {shown(entry.name)} are flagged as bad and left out")
        return bad


def table_record(sheet: Sheet, path: Path, request: Request) -> Record:
    """The time series in a table."""
    if sheet.layout.endswith(("cast", "WHP-Exchange")):
        raise InputError(
            "holds profiles, not a time series; give it as ocean.temperature or ocean.salinity"
        )
    time = find_time(sheet, request)
    if time is None:
        raise InputError(
            f"has no column of times among {listed(sheet.names or [c[0] for c in sheet.columns])}; "
            'call it "time", or name it with variables.time'
        )
    if not sheet.names and not time.clock.elapsed and sheet.separator is None:
        sheet.layout = layouts.GOTM
    table = Table(sheet, request, time)
    names = [entry.name for entry in table.entries if entry.name]
    record = Record(time.clock.time, {}, names, time.clock.elapsed)
    record.layout, record.zone = sheet.layout, time.clock.zone
    for quantity in request.wanted:
        with record.attempting(quantity):
            if reading := table.catalogue.find(quantity):
                record.readings[quantity] = reading
    if not (record.readings or record.faults):
        record.readings = _by_place(table, path)
    elif "wind_direction" in request.wanted and (reading := _direction_beside(table, record)):
        record.readings["wind_direction"] = reading
    for quantity, reading in list(record.readings.items()):
        record.readings[quantity] = _in_context(reading, sheet)
        with record.attempting(quantity):
            record.values[quantity] = table.values(reading) * request.scale
    _keep_one_place(table, record)
    return record


def _by_place(table: Table, path: Path) -> dict[str, Reading]:
    """The columns of a file that is given for one key, or that has one of GOTM's names."""
    request, entries = table.request, table.entries
    unnamed = tuple(request.wanted)
    if not request.sole:
        unnamed = layouts.GOTM_FILES.get(squeezed(path.name.partition(".")[0]), ())
    if len(unnamed) == len(entries) and not any(is_known(e.name, FORCING) for e in entries):
        pairs = zip(unnamed, entries, strict=True)
        return {q: table.catalogue.reading(q, entry) for q, entry in pairs if q in request.wanted}
    if not table.sheet.names:
        fix = "columns = [1]" if request.sole else "variables = { wind_speed = 1 }"
        raise InputError(
            f"has {len(entries)} columns after the time and no header to say what they are; "
            f"choose by number, as in {fix}"
        )
    return {}


def _direction_beside(table: Table, record: Record) -> Reading | None:
    """A column called "direction" next to the wind's speed, in a file with no other."""
    speed = record.readings.get("wind_speed")
    if speed is None or {"wind_direction", "wind_east"} & {*record.readings, *record.faults}:
        return None
    taken = [reading.entry for reading in record.readings.values()]
    for entry in table.entries:
        beside = abs(entry.key - speed.entry.key) == 1 and entry not in taken
        if beside and re.fullmatch(r"dir(ection)?(deg(rees)?)?(true|from)?", entry.plain):
            try:
                reading = table.catalogue.reading("wind_direction", entry)
            except InputError:
                return None
            return reading.noting(f"{reading.source} is taken as where the wind comes from")
    return None


def _in_context(reading: Reading, sheet: Sheet) -> Reading:
    """What the rest of the file says about a wind."""
    if sheet.layout == layouts.GOTM:  # whose series are in SI units
        return replace(reading, notes=tuple((t.partition(";")[0], False) for t, _ in reading.notes))
    pattern = r"(?i)(?:anemometer|wind|sensor) ?height[^\d\n]{1,12}(\d{1,3}(?:\.\d+)?) ?m?(?! ?f)\b"
    stated = reading.quantity.startswith("wind_") and re.search(pattern, sheet.title)
    if stated and reading.height is None and 1 <= float(stated[1]) <= 200:
        return replace(reading, height=float(stated[1]))
    return reading


def _keep_one_place(table: Table, record: Record) -> None:
    """A table made from a grid, or of several stations, repeats each time at each place."""

    if np.unique(record.time).size > 0.5 * record.time.size:
        return
    north, east = table.position("latitude"), table.position("longitude")
    if north is not None and east is not None:
        rows = nearest_rows(north, east, table.request)
        record.time = record.time[rows]
        record.values = {name: values[rows] for name, values in record.values.items()}
