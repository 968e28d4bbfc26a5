"""When a gridded run starts, steps and records, given the times that its files cover."""

from collections.abc import Sequence
from datetime import UTC, datetime
from typing import NamedTuple

import numpy as np

from oilmix.case.grid import GridCase
from oilmix.case.physics import TimeTable
from oilmix.errors import InputError, assume
from oilmix.grid.fields import Records
from oilmix.io.record import DEFAULT_START, SECOND, date_text, to_time
from oilmix.scenario.forcing_tracks import longest_gap
from oilmix.scenario.schedule import Moments, Schedule

MOST_EVENTS = 2_000_000
_HOLD = "; to hold the ocean's state whatever its date, set ocean.fixed = true"


class Timing(NamedTuple):
    table: TimeTable  # with its start, unless no gridded file has dates
    moments: Moments


def find_timing(case: GridCase, ocean: Records, surfaces: Sequence[Records]) -> Timing:
    """The events of the run, each of which every file covers."""
    _date_the_undated(case, [ocean, *surfaces])
    dated = [(fields, fields.time) for fields in (ocean, *surfaces) if fields.time is not None]
    hint = _HOLD if ocean.time is not None else ""
    table = case.time or TimeTable.model_validate({})
    seconds = np.zeros(1)
    if dated:
        late, early = max(dated, key=lambda d: d[1][0]), min(dated, key=lambda d: d[1][-1])
        first, last = late[1][0], early[1][-1]
        if first > last:
            raise InputError(
                f"{early[0].label} covers {early[0].period}, but {late[0].label} covers "
                f"{late[0].period}; they do not overlap in time"
                + (hint if ocean in (early[0], late[0]) else "")
            )
        shared = (time[(time >= first) & (time <= last)] for _, time in dated)
        times = next(time for time in shared if time.size)
        if case.time is None and not case.release:
            first, seconds = times[0], (times - times[0]) / SECOND
        if table.start is None:
            start = datetime.fromisoformat(str(first)).replace(tzinfo=UTC)
            table = table.model_copy(update={"start": start})

    if case.time is None and not case.release:
        table = table.model_copy(update={"duration": max(float(seconds[-1]), 1e-6)})
        moments = Moments(seconds, seconds, np.zeros(seconds.size))
    else:
        moments = _scheduled(table, bool(case.release))
    for fields, time in dated:
        assert table.start is not None
        begin = to_time(table.start)
        end = begin + np.timedelta64(round(moments.ends[-1] * 1e3), "ms")
        if begin < time[0] or end > time[-1]:
            raise InputError(
                f"{fields.label} covers {fields.period}, but the run lasts from {date_text(begin)} "
                f"to {date_text(end)}; change time.start or time.duration"
                + (hint if fields is ocean else "")
            )
        if fields is not ocean:
            _check_gaps(fields.label, time, begin, end, case.forcing.longest_gap)
    return Timing(table, moments)


def _date_the_undated(case: GridCase, files: Sequence[Records]) -> None:
    """A model's clock that has no dates starts with the run, or else with the dated files."""
    firsts = [fields.time[0] for fields in files if fields.time is not None and not fields.undated]
    given = case.time and case.time.start
    start = to_time(given) if given else max(firsts, default=DEFAULT_START)
    for fields in files:
        fields.begin_at(start)
        if fields.undated and fields.time is not None and firsts and not given:
            assume(
                f"{fields.label}: has no dates, and is taken to begin at {date_text(start)} with "
                "the other files; set time.start",
                warn=True,
            )


def _scheduled(table: TimeTable, stepping: bool) -> Moments:
    if not stepping:  # maps have no memory, so they need no steps between records
        table = table.model_copy(update={"output_every": table.interval, "step": table.duration})
    schedule = Schedule(table)
    if schedule.event_count > MOST_EVENTS:
        raise InputError(
            f"time gives {schedule.event_count:,} steps and records, and the limit on a grid is "
            f"{MOST_EVENTS:,}; raise time.step or time.output_every, or shorten time.duration"
        )
    moments = schedule.moments(0, schedule.event_count)
    return moments if stepping else Moments(*(series[moments.steps == 0] for series in moments))


def _check_gaps(
    label: str, time: np.ndarray, begin: np.datetime64, end: np.datetime64, longest: float | None
) -> None:
    gaps = np.diff(time) / SECOND
    if gaps.size:
        longest = longest_gap(time, longest)
        if (wide := np.flatnonzero((gaps > longest) & (time[1:] > begin) & (time[:-1] < end))).size:
            raise InputError(
                f"{label} has no record from {date_text(time[wide[0]])} to "
                f"{date_text(time[wide[0] + 1])}, longer than the {longest / 3600:g} h that may "
                "be interpolated; choose another period or raise forcing.longest_gap"
            )
