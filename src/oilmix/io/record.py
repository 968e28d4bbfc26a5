"""Time series as the readers hand them over, and the choices that steer a reader."""

import warnings
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import datetime, timedelta

import numpy as np
from numpy.typing import NDArray

from oilmix.errors import InputError, OilmixWarning
from oilmix.io.quantities import FORCING, QUANTITIES, Floats, allowed_range, outside_range

Times = NDArray[np.datetime64]  # UTC, in milliseconds
DEFAULT_START = np.datetime64("2000-01-01", "ms")
SECOND = np.timedelta64(1, "s")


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


@dataclass
class Record:
    """Quantities in their standard units at increasing times; NaN where missing."""

    time: Times
    values: dict[str, Floats]
    names: list[str] = field(default_factory=list)  # all that the file holds, for messages
    elapsed: bool = False  # the file counts time from the start, here from DEFAULT_START
    averaged: dict[str, float] = field(default_factory=dict)  # means over the preceding seconds
    wind_height: float | None = None  # m, where the file says
    is_buoy: bool = False  # in NDBC's layout


@contextmanager
def naming(label: object) -> Iterator[None]:
    """Put a file's name, or a key, in front of the input errors raised in the block."""
    try:
        yield
    except InputError as error:
        if str(error).startswith(f"{label}:"):
            raise
        raise InputError(f"{label}: {error}") from None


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


def tidy(record: Record, label: object) -> Record:
    """Check ranges, sort by time, merge repeated times and drop quantities with no value."""
    values = {
        name: checked(series, name, record.time)
        for name, series in record.values.items()
        if not np.isnan(series).all()
    }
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
            warnings.warn(
                f"{label}: rows with the same time differ, as at {date_text(min(clashes))}; "
                "the first of each is used",
                OilmixWarning,
                stacklevel=2,
            )
        record.time = time
    record.values = values
    return record
