"""Which column of a sheet is the time and which is each quantity.

One reader serves CSV, NDBC weather files and GOTM series: they differ only in their headers.
"""

import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import tzinfo
from pathlib import Path

import numpy as np

from oilmix.errors import InputError, shown, suggestion
from oilmix.io import dates
from oilmix.io.quantities import (
    FORCING,
    VECTORS,
    Floats,
    file_unit,
    in_standard_unit,
    listed,
    names_of,
    outside_range,
    squeezed,
)
from oilmix.io.record import DEFAULT_START, Record, Request, Times, naming
from oilmix.io.sheet import DATE, Sheet, parse_sheet
from oilmix.units import convert, convertible, is_everyday

_TIME = re.compile(
    r"(?i)(?:utc|gmt)?[\W_]*(date[\W_]*(?:and)?[\W_]*time|time[\W_]*stamp|valid[\W_]*time|date|time)"
    r"(?:[\W_]+(.*)|(utc|gmt))?"
)
_PARTS = (
    ("yy", "yyyy", "year", "yr"),
    ("mm", "mo", "month", "mon"),
    ("dd", "dy", "day"),
    ("hh", "hr", "hour"),
    ("mm", "mn", "min", "minute"),
    ("ss", "sec", "second"),
)
_CLOCK_NAMES = ("time", "hour", "hhmm", "hh", "hr", "timeutc")
_ZONE_NOTE = re.compile(
    r"(?i)(?:utc|gmt)(?: ?[-+][\d:]+)?|[-+]\d\d:?\d\d|\b[a-z]{4,}/[a-z_]{4,}\b|local|\blt\b"
    r"|\b(?:[a-z]{1,2}[sd]t|[cew]et)\b"
)
_OTHER_ZONE = re.compile(
    r"(?:UTC|GMT) ?[-+]0?[1-9][\d:]*|(?i:local (?:standard )?time)"
    r"|(?:Africa|America|Asia|Atlantic|Australia|Europe|Pacific)/[A-Z]\w+"
)
# What GOTM's own cases call their series, which have no header.
_GOTM_FILES = {
    "u10": VECTORS["wind"],
    "momentumflux": VECTORS["stress"],
    "ussurface": VECTORS["stokes"],
    "heatflux": ("heat_flux",),
    "swr": ("shortwave",),
    "pme": ("freshwater_flux",),
    "sst": ("water_temperature",),
}
_NINES = (99, 99.9, 99.99, 999, 999.9, 999.99, 9999, 9999.9, 99999, 999999, 32767, 32768)


def read_sheet(text: str, path: Path, request: Request, quantities: Iterable[str]) -> Sheet:
    """The sheet whose header names a time, any of `quantities`, or what `request` asks for."""
    known = {name for quantity in quantities for name in names_of(quantity)}
    known |= {name for names in _PARTS for name in names}
    known |= {squeezed(str(name)) for name in request.variables.values()}
    return parse_sheet(text, lambda name: squeezed(name) in known or _is_time(name), path)


def text_record(text: str, path: Path, request: Request) -> Record:
    """The time series in a table."""
    sheet = read_sheet(text, path, request, FORCING)
    found = find_time(sheet, request)
    if found is None:
        raise InputError(
            f"has no column of times among {listed(sheet.names or [c[0] for c in sheet.columns])}; "
            'call it "time", or name it with variables.time'
        )
    time, used, elapsed = found
    rest = [index for index in range(len(sheet.columns)) if index not in used]
    chosen = {name: find_column(sheet, rest, name, request) for name in request.wanted}
    if not any(chosen.values()):
        unnamed = tuple(request.wanted) if request.sole else ()
        if not request.sole:
            unnamed = _GOTM_FILES.get(squeezed(path.name.partition(".")[0]), ())
        if len(unnamed) == len(rest) and not _holds_other(sheet, rest):
            pairs = zip(unnamed, rest, strict=True)
            chosen = {name: (i, sheet.units[i]) for name, i in pairs if name in request.wanted}
        elif not sheet.names:
            fix = "columns = [1]" if request.sole else "variables = { wind_speed = 1 }"
            raise InputError(
                f"has {len(rest)} columns after the time and no header to say what they are; "
                f"choose by number, as in {fix}"
            )
    values = {name: column_values(sheet, *at, name, request) for name, at in chosen.items() if at}
    is_buoy = bool(sheet.names) and sheet.names[0].upper() in ("YY", "YYYY")
    names = [sheet.names[index] for index in rest] if sheet.names else []
    return Record(time, values, names, elapsed=elapsed, is_buoy=is_buoy)


def find_column(
    sheet: Sheet, among: list[int], quantity: str, request: Request
) -> tuple[int, str | None] | None:
    """The index and unit of the column that holds a quantity, if any does."""
    if (choice := request.variables.get(quantity)) is not None:
        index = _chosen_column(sheet, among, choice)
        return index, sheet.units[index] or _unit_in_name(sheet, index, quantity)
    if not sheet.names:
        return None
    taken = {
        _chosen_column(sheet, among, choice)
        for name, choice in request.variables.items()
        if name != "time"
    }
    aliases = names_of(quantity)
    free = [index for index in among if index not in taken]
    matches = [i for i in free if squeezed(sheet.names[i]) in aliases]
    matches = [i for i in matches if squeezed(sheet.names[i]) == aliases[0]] or matches
    matches = matches or [i for i in free if _unit_in_name(sheet, i, quantity)]
    if len(matches) > 1:
        raise InputError(
            f"the columns {listed(sheet.names[i] for i in matches)} could each be {quantity}; "
            "choose one with variables, or variable"
        )
    if not matches:
        return None
    return matches[0], sheet.units[matches[0]] or _unit_in_name(sheet, matches[0], quantity)


def column_values(
    sheet: Sheet, index: int, unit: str | None, quantity: str, request: Request
) -> Floats:
    """A column in the quantity's standard unit, with NaN for missing values."""
    raw = sheet.numbers(index)
    with naming(f"column {shown(sheet.names[index]) if sheet.names else index + 1}"):
        try:
            with np.errstate(over="ignore", invalid="ignore"):
                values = in_standard_unit(raw, quantity, request.units.get(quantity, unit))
                values = values * request.scale
        except InputError as error:
            raise InputError(f"{error}; give the right one with the key units") from None
    # A run of nines marks a missing value wherever it cannot be a measurement: 99 is a
    # direction but not a wind speed, nor one in km/h unless the other rows come near it.
    code = np.isin(np.abs(raw), _NINES) | (np.isfinite(raw) & (np.abs(raw) >= 1e20))
    isolated = raw > 1.5 * raw.max(initial=0.0, where=~code & np.isfinite(raw))
    impossible = outside_range(values, quantity) | outside_range(raw, quantity) & isolated
    if quantity not in ("depth", "pressure"):
        impossible |= raw <= -999
    return np.where(code & impossible, np.nan, values)


def find_time(sheet: Sheet, request: Request) -> tuple[Times, list[int], bool] | None:
    """The times, the columns that they came from, and whether they count from the start."""
    everything = list(range(len(sheet.columns)))
    zone = dates.parse_zone(request.time_zone) if request.time_zone else None
    if (choice := request.variables.get("time")) is not None:
        used = [_chosen_column(sheet, everything, choice)]
    elif parts := _part_columns(sheet):
        zone = zone or _header_zone(sheet, parts)
        return dates.from_parts([sheet.numbers(i) for i in parts], sheet.lines, zone), parts, False
    else:
        named = [index for index, name in enumerate(sheet.names) if _is_time(name)]
        named.sort(key=lambda i: not re.search("(?i)utc|gmt", f"{sheet.names[i]}{sheet.units[i]}"))
        used = [i for i in [*named, 0] if DATE.match(sheet.columns[i][0])][:1] or named[:1]
        if not used:
            return None
    cells = list(map(str.strip, sheet.columns[used[0]]))
    if ":" not in "".join(cells):  # the time of day may have a column of its own
        clocks = [i for i in everything if re.match(r" *\d\d?:\d\d", sheet.columns[i][0])]
        clocks += [i for i, name in enumerate(sheet.names) if squeezed(name) in _CLOCK_NAMES]
        if DATE.match(cells[0]) and (clocks := [i for i in clocks if i != used[0]]):
            used.append(min(clocks, key=lambda i: (abs(i - used[0]), -i)))
            cells = list(map(" ".join, zip(cells, sheet.columns[used[1]], strict=True)))

    unit = request.units.get("time") or sheet.units[used[0]] or ""
    if not unit and sheet.names and (parts_of_name := _TIME.fullmatch(sheet.names[used[0]])):
        unit = parts_of_name[2] or ""
    if re.fullmatch(r"[-+]?[\d.,]+([eE][-+]?\d+)?", cells[0]) and cells[0].count(".") < 2:
        if " since " in unit.lower():
            return dates.from_offsets(sheet.numbers(used[0]), unit), used, False
        if not DATE.match(cells[0]):
            return _counted_time(sheet.numbers(used[0]), unit, cells[0], used)
    if not re.search(r":\d\d.*([-+]\d|Z|UTC)", cells[0]):
        zone = zone or _header_zone(sheet, used)
    layout = re.match(r"(?i)([dmy])\1+\W([dmy])\2+\W([dmy])", unit)  # as in "date (dd/mm/yyyy)"
    order = request.date_order or (layout and "".join(layout.groups()).lower())
    return dates.parse_dates(cells, sheet.lines, order, zone), used, False


def _counted_time(
    numbers: Floats, unit: str, example: str, used: list[int]
) -> tuple[Times, list[int], bool]:
    if ((numbers > 1e8) & (numbers < 5e9)).all() and unit.lower() in ("", "s", "unix", "utc"):
        return dates.after(np.datetime64(0, "ms"), numbers), used, False  # Unix time
    if unit and convertible(unit.lower(), "s"):
        with np.errstate(over="ignore"):
            return dates.after(DEFAULT_START, convert(numbers, unit.lower(), "s")), used, True
    raise InputError(
        f'the time {shown(example)} is a bare number; give its unit, as in "time (h)" for time '
        'since the start or "time (days since 1899-12-30)" for a spreadsheet\'s dates'
    )


def _header_zone(sheet: Sheet, used: list[int]) -> tzinfo | None:
    for index in used if sheet.names else ():
        note = f"{sheet.names[index].replace('_', ' ')} {sheet.units[index] or ''}"
        note = re.sub("(?i)date/time", "", note)
        if zone := _ZONE_NOTE.search(note):
            return dates.parse_zone(zone[0])
    # A zone in the title may be that of the rows, or only that of the computer that saved them.
    if zone := _OTHER_ZONE.search(sheet.title):
        raise InputError(
            f"mentions {shown(zone[0])} above its header; set time_zone to the zone of its rows"
        )
    return None


def _is_time(name: str) -> bool:
    return bool(_TIME.fullmatch(name)) and "zone" not in name.lower()


def _part_columns(sheet: Sheet) -> list[int]:
    """The columns of year, month, day, hour and so on, for as far as they go."""
    names = [squeezed(name) for name in sheet.names]
    parts: list[int] = []
    for spellings in _PARTS:
        found = [i for i, name in enumerate(names) if name in spellings and i not in parts]
        if not found:
            break
        parts.append(found[0])
    if len(parts) == 3 and any(map(_is_time, sheet.names)):
        return []
    return parts if len(parts) >= 3 else []


def _chosen_column(sheet: Sheet, among: list[int], choice: str | int) -> int:
    if not isinstance(choice, str):
        if choice not in range(1, len(among) + 1):
            raise InputError(f"has no column {shown(choice)}: it has {len(among)} after the time")
        return among[int(choice) - 1]
    for simplify in (str, squeezed):
        for index in among if sheet.names else ():
            name, unit = sheet.names[index], sheet.units[index]
            if simplify(choice) in (simplify(name), simplify(f"{name} ({unit})")):
                return index
    hint = suggestion(choice, sheet.names) or f"; it has {listed(sheet.names) or 'no header'}"
    raise InputError(f"has no column {shown(choice)}{hint}")


def _unit_in_name(sheet: Sheet, index: int, quantity: str) -> str | None:
    """The unit that ends a name such as "wind_speed_kt" or "Hs, m"."""
    name = sheet.names[index] if sheet.names else ""
    aliases = names_of(quantity)
    for gap in re.finditer(r"[ _,/]+(?:in )?", name):
        if squeezed(name[: gap.start()]) in aliases and (ending := name[gap.end() :]):
            for unit in (ending, ending.replace("_per_", "/").replace("_", "/")):
                # "min" in a name is a minimum far more often than a minute.
                plain = is_everyday(file_unit(unit)) and unit.lower() != "min"
                with suppress(InputError):
                    if plain or quantity in ("salinity", "pressure"):
                        in_standard_unit(1.0, quantity, unit)
                        return unit
    return None


def _holds_other(sheet: Sheet, among: list[int]) -> bool:
    """Whether the header calls any of these columns by the name of a known quantity."""
    known = {name for quantity in FORCING for name in names_of(quantity)}
    return bool(sheet.names) and any(squeezed(sheet.names[index]) in known for index in among)
