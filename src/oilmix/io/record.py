"""Time series as the readers hand them over, and the choices that steer a reader."""

import os
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from oilmix.errors import InputError, assume
from oilmix.io.quantities import FORCING, QUANTITIES, Floats, allowed_range, outside_range

if TYPE_CHECKING:
    from oilmix.io.vocabulary import Reading

Times = NDArray[np.datetime64]  # UTC, in milliseconds
DEFAULT_START = np.datetime64("2000-01-01", "ms")
SECOND = np.timedelta64(1, "s")

_SUBJECT = ContextVar("subject", default="")


@dataclass(frozen=True)
class Request:
    """What to read from a file, and what the file does not say about itself."""

    wanted: Collection[str] = tuple(FORCING)
    variables: Mapping[str, str | int] = field(default_factory=dict)  # by quantity, or "time"
    units: Mapping[str, str] = field(default_factory=dict)
    sole: bool = False  # the file is given for `wanted` alone, whatever its columns are called
    scale: float = 1.0
    latitude: float | None = None
    longitude: float | None = None
    date_order: str | None = None
    time_zone: str | None = None
    height: float | None = None  # of the wind to take, where there are several, m
    sheet: str | None = None  # of a workbook
    frame: str | None = None  # of vectors: "geographic" or "grid"
    grid_file: Path | None = None  # holds the positions, depths and masks that a model's file lacks


@dataclass(frozen=True, eq=False)
class Clock:
    """The times of a file's records."""

    time: Times
    zone: str = "UTC"  # as the file keeps them, for a report
    elapsed: bool = False  # they have no dates, and count from DEFAULT_START
    span: float = 0.0  # s that a record covers, where the file gives its bounds
    lag: float = 0.0  # s from the middle of those bounds to the record's time

    @property
    def step(self) -> float:
        """The usual time between records, s; 0 for one record."""
        steps = np.diff(np.unique(self.time[~np.isnat(self.time)])) / SECOND
        return float(np.median(steps)) if steps.size else 0.0


@dataclass
class Record:
    """Quantities in their standard units at increasing times; NaN where missing."""

    time: Times
    values: dict[str, Floats]
    names: list[str] = field(default_factory=list)  # all that the file holds, for messages
    elapsed: bool = False  # the file counts time from the start, here from DEFAULT_START
    readings: dict[str, "Reading"] = field(default_factory=dict)
    faults: dict[str, str] = field(default_factory=dict)  # why a quantity could not be read
    layout: str = "table"
    zone: str = "UTC"

    @contextmanager
    def attempting(self, quantity: str) -> Iterator[None]:
        """Keep the block's error for later: it counts only if the quantity is used."""
        try:
            yield
        except InputError as error:
            self.values.pop(quantity, None)
            self.faults[quantity] = str(error)

    def require(self, quantities: Collection[str]) -> None:
        """Raise the fault of any of these quantities."""
        for quantity, fault in self.faults.items():
            if quantity in quantities:
                raise InputError(fault)


@contextmanager
def naming(label: object) -> Iterator[None]:
    """Put a file's name, or a key, in front of the input errors raised in the block."""
    try:
        yield
    except InputError as error:
        if str(error).startswith(f"{label}:"):
            raise
        raise InputError(f"{label}: {error}") from None


@contextmanager
def about(file: str | os.PathLike[str]) -> Iterator[None]:
    """Name a file in the errors and remarks of the block."""
    token = _SUBJECT.set(f"{Path(file).name}: ")
    try:
        with naming(file):
            yield
    finally:
        _SUBJECT.reset(token)


def remark(text: str, *, warn: bool = False) -> None:
    """An assumption about the file that is being read."""
    assume(_SUBJECT.get() + text, warn=warn)


def to_time(moment: datetime) -> np.datetime64:
    """A datetime as NumPy's; one without a zone is UTC."""
    offset = moment.utcoffset() or timedelta(0)
    return np.datetime64(moment.replace(tzinfo=None) - offset, "ms")


def date_text(time: np.datetime64) -> str:
    return str(time.astype("datetime64[s]")).replace("T", " ").removesuffix(":00")


def checked(values: Floats, quantity: str, time: Times | None = None) -> Floats:
    """Refuse values that no sea has, which mean a wrong unit, column or missing-value code."""
    if (bad := np.flatnonzero(outside_range(values, quantity))).size:
        when = "" if time is None else f" at {date_text(time[bad[0]])}"
        raise InputError(
            f"{quantity} is {values[bad[0]]:g}{when} but must be {allowed_range(quantity)}; "
            "check its units, and leave missing values empty"
        )
    return np.clip(values, QUANTITIES[quantity].low, QUANTITIES[quantity].high)


def tidy(record: Record) -> Record:
    """Check ranges, sort by time, merge repeated times and drop quantities with no value."""
    values = {}
    for name, series in list(record.values.items()):
        if not np.isnan(series).all():
            with record.attempting(name):
                values[name] = checked(series, name, record.time)
    if not (record.time[1:] > record.time[:-1]).all():
        time, slot = np.unique(record.time, return_inverse=True)
        clashes = []
        for name, series in values.items():
            rows = np.flatnonzero(~np.isnan(series))
            slots, first = np.unique(slot[rows], return_index=True)
            values[name] = np.full(time.size, np.nan)
            values[name][slots] = series[rows[first]]
            clashes += list(record.time[rows[values[name][slot[rows]] != series[rows]]][:1])
        if clashes:
            remark(
                f"rows with the same time differ, as at {date_text(min(clashes))}; "
                "the first of each is used",
                warn=True,
            )
        record.time = time
    record.values = values
    return record
