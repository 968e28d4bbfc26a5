"""The times of a table's rows, from one column or from several."""

import re
from collections.abc import Sequence
from datetime import UTC, tzinfo
from typing import NamedTuple

import numpy as np

from oilmix.errors import InputError, shown, suggestion
from oilmix.io import dates
from oilmix.io.calendars import counted_times
from oilmix.io.quantities import Floats, listed, squeezed
from oilmix.io.record import DEFAULT_START, Clock, Request, remark
from oilmix.io.sheet import DATE, Sheet
from oilmix.io.zones import parse_zone, zone_in_header, zone_in_title
from oilmix.units import convert, convertible

_TIME = re.compile(
    r"(?i)(?:utc|gmt|unix|epoch|local|obs(?:ervation)?)?[\W_]*"
    r"(date[\W_]*(?:and)?[\W_]*time|time[\W_]*stamp|valid[\W_]*time|date|time|epoch)"
    r"(?:[\W_]+(.*)|(utc|gmt))?"
)
_PARTS = {
    "year": ("yy", "yyyy", "year", "yr"),
    "month": ("mm", "mo", "month", "mon"),
    "day": ("dd", "dy", "day"),
    "hour": ("hh", "hr", "hour", "hhmm", "hrmn", "hours"),
    "minute": ("mm", "mn", "min", "minute", "mi", "minutes"),
    "second": ("ss", "sec", "second"),
}
_DAY_OF_YEAR = ("doy", "dayofyear", "jday", "julianday", "yearday", "yday", "jd")
_ZONE_COLUMNS = ("timezone", "tz", "zone", "utcoffset", "tzcd")
_NUMBER = re.compile(r"[-+]?[\d.,]+([eE][-+]?\d+)?")
_CLOCK = re.compile(r" *\d\d?:\d\d")


class TableTime(NamedTuple):
    clock: Clock
    columns: list[int]  # that it came from


def is_time(name: str) -> bool:
    """Whether a column is called after a time or a part of one."""
    return _is_stamp(name) or any(squeezed(name) in names for names in _PARTS.values())


def find_time(sheet: Sheet, request: Request) -> TableTime | None:
    """The times of the rows, if the table has any."""
    if (choice := request.variables.get("time")) is not None:
        column = _chosen(sheet, choice)
    else:
        named = [index for index, name in enumerate(sheet.names) if _is_stamp(name)]
        named.sort(key=lambda i: not re.search("(?i)utc|gmt", _header(sheet, [i])))
        dated = [index for index in [*named, 0] if DATE.match(sheet.columns[index][0])]
        parts = _part_columns(sheet)
        if parts and ("hour" in parts or not set(dated) & set(named)):
            return _from_parts(sheet, parts, request)
        if not (dated or named):  # a column of dates, whatever it is called
            dated = [index for index, cells in enumerate(sheet.columns) if DATE.match(cells[0])]
            dated = dated if len(dated) == 1 and sheet.names else []
        if not (dated or named):
            return None
        column = (dated or named)[0]
    cells, used = list(map(str.strip, sheet.columns[column])), [column]
    unit = request.units.get("time") or sheet.units[column] or ""
    if not unit and sheet.names and (parts_of_name := _TIME.fullmatch(sheet.names[column])):
        unit = parts_of_name[2] or ""
    if _NUMBER.fullmatch(cells[0]) and cells[0].count(".") < 2:
        if " since " in unit.lower():
            zone = parse_zone(request.time_zone) if request.time_zone else None
            return TableTime(counted_times(sheet.numbers(column), unit, zone=zone), used)
        if not DATE.match(cells[0]) or re.search("(?i)epoch|unix", _header(sheet, used)):
            return TableTime(_counted(sheet.numbers(column), unit, cells[0]), used)
    if ":" not in "".join(cells) and DATE.match(cells[0]):
        columns, clocks = _time_of_day(sheet, used, column)
        if columns:
            used += columns
            if isinstance(clocks, np.ndarray):
                clocks = [f"{s // 3600:02.0f}:{s // 60 % 60:02.0f}:{s % 60:06.3f}" for s in clocks]
            cells = [f"{date} {clock}" for date, clock in zip(cells, clocks, strict=True)]
    in_cells = bool(re.search(r":\d\d.*([-+]\d|Z|[A-Z]{3})", cells[0]))
    zones = [i for i, name in enumerate(sheet.names) if squeezed(name) in _ZONE_COLUMNS]
    if zones and not (in_cells or request.time_zone or zone_in_header(_header(sheet, used))):
        names = (re.sub(r"^(?=\d)", "+", name.strip()) for name in sheet.columns[zones[0]])
        cells = [f"{c}{'' if ':' in c else ' 0:00'} {z}" for c, z in zip(cells, names, strict=True)]
        used, in_cells = [*used, zones[0]], True
    if in_cells:
        zone = parse_zone(request.time_zone) if request.time_zone else None
    else:
        zone = _zone(sheet, used, request)
    layout = re.match(r"(?i)([dmy])\1+\W([dmy])\2+\W([dmy])", unit)  # as in "date (dd/mm/yyyy)"
    order = request.date_order or (layout and "".join(layout.groups()).lower())
    time = dates.parse_dates(cells, sheet.lines, order, zone)
    return TableTime(Clock(time, "in each row" if in_cells else str(zone or UTC)), used)


def _is_stamp(name: str) -> bool:
    return bool(_TIME.fullmatch(name)) and "zone" not in name.lower()


def _header(sheet: Sheet, columns: list[int]) -> str:
    return " ".join(f"{sheet.names[i]} {sheet.units[i] or ''}" for i in columns if sheet.names)


def _chosen(sheet: Sheet, choice: str | int) -> int:
    if not isinstance(choice, str):
        if choice not in range(1, len(sheet.columns) + 1):
            raise InputError(f"has no column {shown(choice)}: it has {len(sheet.columns)}")
        return int(choice) - 1
    for simple in (str, squeezed):
        for index, name in enumerate(sheet.names):
            if simple(choice) in (simple(name), simple(f"{name} ({sheet.units[index]})")):
                return index
    hint = suggestion(choice, sheet.names) or f"; it has {listed(sheet.names) or 'no header'}"
    raise InputError(f"has no column {shown(choice)}{hint}")


def _zone(sheet: Sheet, used: list[int], request: Request) -> tzinfo | None:
    """The zone of times that name none: the user's, else the file's, else UTC."""
    if request.time_zone:
        return parse_zone(request.time_zone)
    for column in used:
        if zone := zone_in_header(_header(sheet, [column])):
            return zone
    if sheet.zone == "local":
        remark("its times are local, but are taken as UTC; set time_zone", warn=True)
        return None
    zone = parse_zone(sheet.zone) if sheet.zone else zone_in_title(sheet.title)
    if zone is None:
        remark("its times name no zone and are taken as UTC")
    return zone


def _part_names(sheet: Sheet) -> list[str]:
    return [re.sub("(utc|gmt|lst|local)$", "", squeezed(name)) for name in sheet.names]


def _part_columns(sheet: Sheet) -> dict[str, int]:
    """The columns of the year, then month and day or day of the year, and of the hour."""
    names = _part_names(sheet)
    parts: dict[str, int] = {}
    for part, spellings in list(_PARTS.items())[:4]:
        if found := [i for i, name in enumerate(names) if name in spellings]:
            parts[part] = found[0]
    if "month" not in parts or "day" not in parts:
        days = [i for i, name in enumerate(names) if name in _DAY_OF_YEAR]
        parts = {part: i for part, i in parts.items() if part in ("year", "hour")}
        parts |= {"day": days[0]} if days else {}
    return parts if {"year", "day"} <= set(parts) else {}


def _from_parts(sheet: Sheet, parts: dict[str, int], request: Request) -> TableTime:
    used = [index for part, index in parts.items() if part != "hour"]
    year, day = sheet.numbers(parts["year"]), sheet.numbers(parts["day"])
    if "month" in parts:
        days = dates.from_parts([year, _months(sheet, parts["month"]), day], sheet.lines)
    else:
        if (bad := ~((day >= 1) & (day < 367))).any():
            row = int(np.argmax(bad))
            raise InputError(f"line {sheet.lines[row]}: {day[row]:g} is not a day of the year")
        first = dates.from_parts([year, np.ones_like(year), np.ones_like(year)], sheet.lines)
        days = dates.after(first, (day - 1) * 86400)
    columns, clocks = _time_of_day(sheet, used, parts["day"])
    zone = _zone(sheet, used + columns, request)
    if isinstance(clocks, np.ndarray):
        time = dates.from_zone(dates.after(days, clocks), zone)
    else:
        dated = days.astype("datetime64[D]").astype(str)
        cells = [f"{date} {clock}" for date, clock in zip(dated, clocks, strict=True)]
        time = dates.parse_dates(cells, sheet.lines, zone=zone)
    return TableTime(Clock(time, str(zone or UTC)), used + columns)


def _months(sheet: Sheet, column: int) -> Floats:
    if not sheet.columns[column][0].strip().isalpha():
        return sheet.numbers(column)
    numbers = {name[:3]: number for number, name in enumerate(dates.MONTHS, 1)}
    return np.array([numbers.get(c.strip().lower()[:3], np.nan) for c in sheet.columns[column]])


def _time_of_day(
    sheet: Sheet, used: list[int], near: int
) -> tuple[list[int], Sequence[str] | Floats]:
    """The columns that hold the time of day, and what they say: in words, or as seconds."""
    names = [name if i not in used else "" for i, name in enumerate(_part_names(sheet))]
    free = [i for i in range(len(sheet.columns)) if i not in used]
    hours = [i for i, name in enumerate(names) if name in _PARTS["hour"]]
    written = [i for i in free if _CLOCK.match(sheet.columns[i][0])]
    written = [i for i in written if i in hours or not hours or names[i] == "time"]
    found = written or hours or [i for i, name in enumerate(names) if name == "time"]
    if not found:
        return [], np.zeros(len(sheet.lines))
    column = min(found, key=lambda i: (abs(i - near), -i))
    if written or not _NUMBER.fullmatch(sheet.columns[column][0].strip()):
        return [column], sheet.columns[column]
    hour, columns = np.clip(sheet.numbers(column), -1, 1e7), [column]
    width = max(len(cell.strip().partition(".")[0]) for cell in sheet.columns[column])
    fields = [hour, np.zeros(hour.size), np.zeros(hour.size)]
    if width > 4:
        fields = [hour // 10000, hour // 100 % 100, hour % 100]
    elif width > 2 or names[column] in ("hhmm", "hrmn"):
        fields[:2] = hour // 100, hour % 100
    else:
        for place, part in enumerate(("minute", "second"), 1):
            if not (more := [i for i, name in enumerate(names) if name in _PARTS[part]]):
                break
            fields[place] = sheet.numbers(more[0])
            columns.append(more[0])
    limits = zip(fields, (24, 59.999, 60), strict=True)
    if not (
        good := np.all([(field >= 0) & (field <= most) for field, most in limits], axis=0)
    ).all():
        row = int(np.argmin(good))
        cells = " ".join(sheet.columns[i][row].strip() for i in columns)
        raise InputError(f"line {sheet.lines[row]}: {shown(cells)} is not a valid time of day")
    return columns, np.round(fields[0] * 3600 + fields[1] * 60 + fields[2], 3)


def _counted(numbers: Floats, unit: str, example: str) -> Clock:
    if unit.lower() in ("", "s", "ms", "unix", "utc", "epoch", "unixtime"):
        for scale in (1.0, 1000.0):  # Unix time, in seconds or milliseconds
            if ((numbers > 1e8 * scale) & (numbers < 5e9 * scale)).all():
                return Clock(dates.after(np.datetime64(0, "ms"), numbers / scale))
    if unit and convertible(unit.lower(), "s"):
        with np.errstate(over="ignore"):
            seconds = convert(numbers, unit.lower(), "s")
        return Clock(dates.after(DEFAULT_START, seconds), "no dates", elapsed=True)
    raise InputError(
        f'the time {shown(example)} is a bare number; give its unit, as in "time (h)" for time '
        'since the start or "time (days since 1899-12-30)" for a spreadsheet\'s dates'
    )
