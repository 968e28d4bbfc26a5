"""Times that are counted from an origin, in the real calendar or a model's."""

import re
import warnings
from datetime import UTC, tzinfo

import numpy as np

from oilmix.errors import InputError, shown
from oilmix.io import dates
from oilmix.io.quantities import Floats
from oilmix.io.record import DEFAULT_START, Clock, Times, remark
from oilmix.io.zones import parse_zone
from oilmix.units import convert

_REAL = ("standard", "gregorian", "proleptic_gregorian")
_SPELLINGS = {
    "gregorian_proleptic": "proleptic_gregorian",
    "proleptic": "proleptic_gregorian",
    "no_leap": "noleap",
    "365.25_day": "julian",
    "thirty_day_months": "360_day",
    "none": "standard",
    "": "standard",
}
_ORIGIN = re.compile(
    r"(?P<date>-?\d+-\d\d?(?:-\d\d?)?)(?:[ T_]+(?P<clock>\d\d?(?::\d\d?){0,2})(?P<part>\.\d*)?)?"
    r" *\(?(?P<zone>[^()]*)\)?"
)


def counted_times(
    values: Floats, units: str, calendar: str = "", zone: tzinfo | None = None
) -> Clock:
    """The times of numbers in CF's "hours since 1900-01-01" form, or in "hours" with no origin.

    `zone` is that of an origin which names none. Times with no origin, and a model's that count
    from the year 1, have no dates.
    """
    step, _, origin = re.sub("(?i) since ", " since ", units).partition(" since ")
    if not (np.abs(values) < 1e20).all() or not values.size:
        raise InputError("has missing times")
    seconds = convert(np.asarray(values, dtype=float), step.strip().lower(), "s")
    if not re.match(r" *-?\d", origin):
        return _undated(seconds, "its times have no date")
    calendar = re.sub(r"(days|day)$", "day", calendar.lower().replace(" ", "_"))
    calendar = _SPELLINGS.get(calendar, calendar)
    if parts := _ORIGIN.fullmatch(origin.strip().replace("/", "-")):
        stated = re.sub(r"^(?=\d)", "+", parts["zone"].strip())
        zone = parse_zone(stated) if stated else zone
        clock = ":".join([*(parts["clock"] or "0").split(":"), "0", "0"][:3])
        origin = f"{parts['date']}{'-1' * (2 - parts['date'][1:].count('-'))} {clock}"
        seconds = seconds + float(f"0{parts['part'] or ''}")
    real = calendar in _REAL
    named = _named_dates(seconds.flat[:1] if real else seconds.ravel(), origin, calendar, units)
    if named[0].year < 1000:
        return _undated(seconds, f"its clock stands in the year {named[0].year}")
    if real:
        time = dates.after(_real_dates(named, units)[0], seconds - seconds.flat[0])
    else:
        time = dates.within_years(_real_dates(named, units).reshape(seconds.shape))
        if calendar != "julian":
            remark(f"the dates of its {calendar} calendar are taken as the real ones")
    return Clock(dates.from_zone(time, zone), str(zone or UTC))


def _undated(seconds: Floats, reason: str) -> Clock:
    if seconds.size > 1:
        remark(f"{reason}, so its first record is taken as the start of the run")
    return Clock(dates.after(DEFAULT_START, seconds - seconds.min()), "no dates", elapsed=True)


def _named_dates(seconds: Floats, origin: str, calendar: str, units: str) -> list:
    import cftime

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about years before 1
            return list(np.ravel(cftime.num2date(seconds, f"seconds since {origin}", calendar)))
    except (ValueError, TypeError, OverflowError, KeyError) as error:
        raise InputError(
            f"times in {shown(units)} on the {shown(calendar)} calendar are not real dates: {error}"
        ) from None


def _real_dates(named: list, units: str) -> Times:
    """The real dates of the same name; where some have none, each month is fitted to the real."""
    fields = ("year", "month", "day", "hour", "minute", "second", "microsecond", "daysinmonth")
    year, month, day, hour, minute, second, micro, length = np.array(
        [[getattr(date, field) for field in fields] for date in named]
    ).T
    if year.max() > dates.LAST_YEAR or year.min() < dates.FIRST_YEAR:
        raise InputError(
            f"times in {shown(units)} are outside the years {dates.FIRST_YEAR} to {dates.LAST_YEAR}"
        )
    months = ((year - 1970) * 12 + month - 1).astype("datetime64[M]")
    real_length = ((months + 1).astype("datetime64[D]") - months.astype("datetime64[D]")).astype(
        int
    )
    seconds = (day - 1) * 86400.0 + hour * 3600 + minute * 60 + second + micro * 1e-6
    if (day > real_length).any():
        remark("some of its dates do not exist, so each month is stretched to the real one")
        seconds = seconds * real_length / length
    return dates.after(months.astype("datetime64[ms]"), seconds)
