"""Dates and times as files spell them, turned into UTC."""

import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import UTC, datetime, timedelta, timezone, tzinfo

import numpy as np

from oilmix.errors import InputError, shown
from oilmix.io.quantities import Floats
from oilmix.io.record import Times
from oilmix.io.zones import ZONES, parse_zone

FIRST_YEAR, LAST_YEAR = 1678, 2261  # what NumPy's nanosecond times, and so xarray, can hold
DATE_ORDERS = ("dmy", "mdy", "ymd")

MONTHS = (
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
)

_PLAIN_ISO = re.compile(r"(?:[12]\d{3}-\d\d-\d\d(?:[ T]\d\d:\d\d(?::\d\d)?)?\n)*+", re.ASCII)
_STAMP = re.compile(
    r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?"
    r"(?:(?P<a>\d{1,4}|[a-z]{3,9})(?P<mark>[-/. ]) ?(?P<b>\d{1,2}|[a-z]{3,9})(?:st|nd|rd|th)?"
    r"[-/., ] ?(?P<c>\d{4}|\d{1,2})|(?P<packed>\d{8}))"
    r"(?:(?:, |[ t_]|(?<=\d{8}))(?P<hour>\d{1,2})(?:[:.h]?(?P<minute>\d\d)"
    r"(?:[:.]?(?P<second>\d\d(?:[.,]\d+)?))?)? ?(?P<half>[ap]\.?m\.?)?)?"
    r" ?(?P<zone>[-+a-z].*)?",
    re.ASCII,
)


def parse_dates(
    cells: Sequence[str],
    lines: Sequence[int],
    date_order: str | None = None,
    zone: tzinfo | None = None,
) -> Times:
    """A column of dates. `zone` is that of cells which name none; `lines` are for messages."""
    if date_order not in (None, *DATE_ORDERS):
        raise InputError(f"date_order = {shown(date_order)} must be one of {DATE_ORDERS}")
    if (zone is None or isinstance(zone, timezone)) and _PLAIN_ISO.fullmatch(
        "\n".join(cells) + "\n"
    ):
        with suppress(ValueError):  # the slow way below finds the line
            return from_zone(within_years(np.array(cells, dtype="datetime64[ms]")), zone)
    stamps = []
    for cell, line in zip(cells, lines, strict=True):
        stamp = _STAMP.fullmatch(" ".join(cell.lower().split())) if len(cell) < 80 else None
        if stamp is None:
            raise InputError(
                f"line {line}: {shown(cell)} is not a date and time such as 2014-10-01 06:00"
            )
        stamps.append(stamp)
    order = date_order or _date_order(stamps, lines)
    times, seen = [], set()
    for stamp, cell, line in zip(stamps, cells, lines, strict=True):
        try:
            local = _local_time(stamp, order)
            # The hour that comes twice when clocks go back is the later one the second time.
            aware = local.replace(tzinfo=_zone_of(stamp, zone), fold=local in seen)
            seen.add(local)
            times.append(round(aware.timestamp() * 1000))
        except (ValueError, OverflowError) as error:
            raise InputError(f"line {line}: {shown(cell)} is not a valid time: {error}") from None
    return within_years(np.array(times, dtype="datetime64[ms]"))


def from_parts(parts: Sequence[Floats], lines: Sequence[int]) -> Times:
    """Times from columns of year, month, day and, if there are any, hour, minute and second."""
    year, month, day, hour, minute, second = [*parts] + [np.zeros(len(lines))] * (6 - len(parts))
    year = np.where((year >= 0) & (year < 100), _century(year) + year, year)
    limits = ((FIRST_YEAR, LAST_YEAR), (1, 12), (1, 31), (0, 24), (0, 59), (0, 60))
    good = np.ones(len(lines), dtype=bool)
    for part, (low, high) in zip((year, month, day, hour, minute, second), limits, strict=True):
        good &= (part >= low) & (part <= high)
    if good.all():
        months = ((year - 1970) * 12 + month - 1).astype("datetime64[M]")
        days = months.astype("datetime64[D]") + (day - 1).astype("timedelta64[D]")
        good = (days.astype("datetime64[M]") == months) & (year % 1 + month % 1 + day % 1 == 0)
    if not good.all():
        row = int(np.argmin(good))
        found = " ".join(f"{part[row]:g}" for part in parts)
        raise InputError(f"line {lines[row]}: {found} is not a valid year, month, day and time")
    return after(days, hour * 3600 + minute * 60 + second)


def from_zone(time: Times, zone: tzinfo | None) -> Times:
    """Times on the clocks of a zone, in UTC."""
    if zone is None or (offset := zone.utcoffset(None)) is not None:
        return time if zone is None else time - np.timedelta64(offset).astype("timedelta64[ms]")
    return parse_dates(time.astype(str).tolist(), range(1, time.size + 1), zone=zone)


def after(origin: np.datetime64 | Times, seconds: Floats) -> Times:
    """The times that lie `seconds` after `origin`, to the millisecond."""
    if not (np.abs(seconds) < 1e11).all():
        raise InputError(f"has times that are missing, or outside {FIRST_YEAR} to {LAST_YEAR}")
    return within_years(origin + np.round(seconds * 1000).astype("timedelta64[ms]"))


def within_years(time: Times) -> Times:
    years = time.astype("datetime64[Y]").astype(np.int64) + 1970
    if (bad := (years < FIRST_YEAR) | (years > LAST_YEAR)).any():
        raise InputError(
            f"the time {np.asarray(time)[bad].flat[0]} is outside the years "
            f"{FIRST_YEAR} to {LAST_YEAR}"
        )
    return time


def _century(year: Floats | int) -> Floats:
    return np.where(year >= 69, 1900.0, 2000.0)  # as POSIX reads two-digit years


def _date_order(stamps: list[re.Match[str]], lines: Sequence[int]) -> str:
    """The order of all-number dates that do not start with the year, if the column shows it."""
    unclear = [
        (stamp, line)
        for stamp, line in zip(stamps, lines, strict=True)
        if stamp["a"] and len(stamp["a"]) <= 2 and (stamp["a"] + stamp["b"]).isdigit()
    ]
    if not unclear:
        return "dmy"
    stamp, line = unclear[0]
    example = f"line {line}: the date {shown(stamp.string)} is ambiguous"
    if all(stamp["mark"] == "." for stamp, _ in unclear):
        return "dmy"  # no country writes the month first with points
    if any(len(stamp["c"]) < 4 for stamp, _ in unclear):
        raise InputError(
            f'{example}: which are day, month and year? Set date_order to "dmy", "mdy" or "ymd"'
        )
    day_first, month_first = (any(int(s[part]) > 12 for s, _ in unclear) for part in "ab")
    if day_first and month_first:
        raise InputError(f"{example}: some rows have the day first and others the month")
    if not day_first and not month_first:
        raise InputError(
            f'{example}: is the day or the month first? Set date_order to "dmy" or "mdy"'
        )
    return "dmy" if day_first else "mdy"


def _local_time(stamp: re.Match[str], order: str) -> datetime:
    if packed := stamp["packed"]:
        fields, order = (packed[:4], packed[4:6], packed[6:]), "ymd"
    else:
        fields = (stamp["a"], stamp["b"], stamp["c"])
        if fields[0].isalpha():
            order = "mdy"
        elif len(fields[0]) > 2:
            order = "ymd"
        elif fields[1].isalpha() and order == "mdy":
            order = "dmy"
    year, month, day = (fields[order.index(letter)] for letter in "ymd")
    named = [number for number, name in enumerate(MONTHS, 1) if name.startswith(month)]
    if month.isalpha() and not named:
        raise ValueError(f"{month!r} is not the English name of a month")
    hour, minute = int(stamp["hour"] or 0), int(stamp["minute"] or 0)
    second = float((stamp["second"] or "0").replace(",", "."))
    if hour * 60 + minute > 24 * 60 or minute > 59 or second >= 61 or (stamp["half"] and hour > 12):
        raise ValueError("no such time of day")
    if stamp["half"]:
        hour = hour % 12 + 12 * stamp["half"].startswith("p")
    full_year = int(year) + (int(_century(int(year))) if len(year) <= 2 else 0)
    midnight = datetime(full_year, named[0] if named else int(month), int(day))
    return midnight + timedelta(hours=hour, minutes=minute, seconds=second)


def _zone_of(stamp: re.Match[str], default: tzinfo | None) -> tzinfo:
    name = stamp["zone"]
    if not name or (default and name.isalpha() and name not in ZONES):
        return default or UTC
    return parse_zone(name.title() if "/" in name else name)  # the cell was put in lower case
