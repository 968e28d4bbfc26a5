"""The records of a gridded file or dataset, placed against the times of a run."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from oilmix.errors import InputError
from oilmix.io.fields import Fields, Piece, Source
from oilmix.io.quantities import Floats
from oilmix.io.record import DEFAULT_START, SECOND, Times, date_text, remark
from oilmix.io.vocabulary import Reading

__all__ = ["Piece", "Records", "Source", "at_time", "bracket"]


class Records(Fields):
    """Attributes:

    time: The records' times, or None for fields that never change.
    undated: The file's clock has no dates, so its first record is at the start of the run.
    """

    time: Times | None = None
    undated = False

    def follow(self, key: str) -> None:
        """Take the records of a variable for those of the file."""
        clock, dimension = self.clock(key), self.time_dimension(key)
        if clock is None:
            if dimension and self.dataset.sizes[dimension] > 1:
                raise InputError(
                    f'{dimension} has no units such as "hours since 2000-01-01"; give it some, '
                    "or select one record"
                )
            return
        if not clock.time.size:
            raise InputError("has no records")
        if np.isnat(clock.time).any() or (clock.time[1:] <= clock.time[:-1]).any():
            raise InputError("its times must increase; sort them and drop repeated or missing ones")
        self.undated = clock.elapsed
        self.time = None if clock.elapsed and clock.time.size == 1 else clock.time

    def has_same_times(self, reading: Reading) -> bool:
        """Whether a quantity has the file's records, or never changes."""
        if self.time is None or (clock := self.clock(reading.entry.key)) is None:
            return True
        return np.array_equal(clock.time, self.time)

    def require_same_times(self, reading: Reading) -> None:
        if not self.has_same_times(reading):
            raise InputError(f"{reading.source} has times of its own; interpolate it to the others")

    def begin_at(self, start: np.datetime64) -> None:
        """Date an undated file."""
        if self.undated and self.time is not None:
            self.time = start + (self.time - DEFAULT_START)

    @property
    def period(self) -> str:
        assert self.time is not None
        first, last = date_text(self.time[0]), date_text(self.time[-1])
        return f"only {first}" if first == last else f"{first} to {last}"

    def seconds(self, start: np.datetime64) -> Floats:
        """The records' times since the start of the run."""
        return np.zeros(1) if self.time is None else (self.time - start) / SECOND

    def hold(self, key: str, record: int) -> None:
        """Keep one record of a variable, and of all the others, for all time."""
        dimension = self.time_dimension(key)
        count = self.dataset.sizes[dimension] if dimension else 1
        if not count:
            raise InputError("has no records")
        if not -count <= record < count:
            raise InputError(f"record is {record}; allowed: 0 to {count - 1}, or -1 for the last")
        if count > 1:
            remark(f"record {record % count} of its {count} is held for the whole run")
        if dimension:
            self.dataset = self.dataset.isel({dimension: record})

    def defer(self, chunks: Mapping[str, int], records: int) -> None:
        """Leave the reading of every variable to Dask's tasks."""
        timed = {name for key in self.times for name in self.dataset.variables[key].dims}
        sizes: dict[Any, int] = {**dict.fromkeys(timed, records), **chunks}
        self.dataset = self.dataset.assign(
            {
                name: array.variable.chunk({axis: sizes.get(axis, -1) for axis in array.dims})
                for name, array in self.dataset.data_vars.items()
                if array.chunks is None and array.ndim > 1 and array.dtype.kind in "fiub"
            }
        )


def bracket(seconds: Floats, first: float, last: float) -> slice:
    """The fewest records that span two times."""
    low = max(int(np.searchsorted(seconds, first, side="right")) - 1, 0)
    return slice(low, min(int(np.searchsorted(seconds, last)), seconds.size - 1) + 1)


def at_time(seconds: Floats, values: Floats, time: float, period: float | None = None) -> Floats:
    """Linear between records, the first axis, and constant beyond; angles turn the short way."""
    low = bracket(seconds, time, time).start
    if len(values) == 1 or low == len(values) - 1 or time <= seconds[low]:
        return values[min(low, len(values) - 1)]
    change = values[low + 1] - values[low]
    if period:
        change = (change + period / 2) % period - period / 2
    return change / (seconds[low + 1] - seconds[low]) * (time - seconds[low]) + values[low]
