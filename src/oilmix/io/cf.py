"""NetCDF files, opened safely, and the times and positions of their variables.

Nothing here picks a point or loads a field.
"""

import os
import re
import warnings
from collections.abc import Collection, Hashable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import numpy as np
import xarray as xr

from oilmix.errors import InputError, OilmixError, shown
from oilmix.io import dates
from oilmix.io.calendars import counted_times
from oilmix.io.quantities import listed, squeezed
from oilmix.io.record import Clock, naming
from oilmix.io.text import read_bytes
from oilmix.io.zones import parse_zone
from oilmix.units import convert, convertible

MOST_VALUES = 100_000_000  # read from one variable
LONGEST_DIMENSION = 20_000_000

_TIME_NAME = re.compile(r"(?i)t|mt|\w*times?|time_\w+")
_LIBRARY_ERRORS = (OSError, RuntimeError, ValueError, TypeError, LookupError, AttributeError)


def open_netcdf(path: str | os.PathLike[str]) -> xr.Dataset:
    """Open a local file lazily, unpacked but with its times still numbers."""
    classic = read_bytes(path, 4) in (b"CDF\x01", b"CDF\x02")
    with naming(path), forgiving():
        if classic:
            _check_length(path)
        _check_dimensions(path)
        with xr.open_dataset(Path(path).resolve(), engine="netcdf4", decode_cf=False) as raw:
            return unpacked(raw)  # xarray opens the file again to read from it


def unpacked(raw: xr.Dataset) -> xr.Dataset:
    """Characters stay apart, since Argo has one as the flag of each level."""
    dataset = xr.decode_cf(raw, decode_times=False, decode_timedelta=False, concat_characters=False)
    if raw.sizes.get("string1") != 1:
        return dataset
    single = dataset.isel(string1=0)  # as xarray saves them
    single.set_close(dataset.close)
    return single


@contextmanager
def forgiving() -> Iterator[None]:
    """Turn what the libraries raise for a strange file into an error for the user."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", xr.SerializationWarning)
        try:
            yield
        except OilmixError:
            raise
        except _LIBRARY_ERRORS as error:
            reason = getattr(error, "strerror", None) or error
            raise InputError(f"is a damaged or unsupported NetCDF file ({reason})") from error


def _check_dimensions(path: str | os.PathLike[str]) -> None:
    """xarray loads coordinates as it opens a file, and a small file can declare huge ones."""
    import netCDF4

    with netCDF4.Dataset(Path(path).resolve()) as raw:
        for name, dimension in raw.dimensions.items():
            if dimension.size > LONGEST_DIMENSION:
                raise InputError(
                    f"its dimension {shown(name)} has {dimension.size:,} entries; "
                    f"the limit is {LONGEST_DIMENSION:,}"
                )


def _check_length(path: str | os.PathLike[str]) -> None:
    """The netCDF library reads the lost end of a classic file as zeros; SciPy's reader notices."""
    from scipy.io import netcdf_file

    with warnings.catch_warnings():
        warnings.simplefilter("ignore", RuntimeWarning)  # about the map of a file that failed
        try:
            netcdf_file(Path(path), mmap=True).close()
            return
        except (ValueError, TypeError, LookupError, OverflowError, MemoryError, OSError):
            pass
    raise InputError("is cut off or damaged: its content does not match its header")


def time_variables(dataset: xr.Dataset) -> list[str]:
    """The variables that hold times, with dates or without, the likeliest first."""

    def holds_times(key: str, variable: xr.Variable) -> bool:
        unit, called = attribute(variable, "units"), bool(_TIME_NAME.fullmatch(key))
        if variable.dtype.kind == "O":
            return called and key in dataset.dims
        if variable.dtype.kind == "M" or " since " in unit.lower():
            return True
        called = called or "time" in (attribute(variable, "standard_name"), key.lower())
        return called and variable.ndim == 1 and bool(unit) and convertible(unit.lower(), "s")

    def rank(key: str) -> tuple[bool, ...]:
        variable = dataset.variables[key]
        return (
            variable.ndim == 0,
            variable.dtype.kind not in "MO" and not re.search(r"(?i)since +-?\d", _unit(variable)),
            key != "valid_time",  # in a forecast, "time" is when the forecast began
            key not in dataset.dims,
            key != "time",
            attribute(variable, "standard_name") != "time",
            variable.ndim != 1,
        )

    found = [str(key) for key, held in dataset.variables.items() if holds_times(str(key), held)]
    return sorted(found, key=rank)


def time_variable(
    dataset: xr.Dataset, times: list[str], dimensions: Collection[Hashable], name: object = None
) -> str | None:
    """Which of `times` is the time of a variable with these dimensions."""
    if name is not None and name not in times:
        raise InputError(f"has no times called {shown(name)}; it has {listed(times)}")
    fitting = [key for key in times if set(dataset.variables[key].dims) <= set(dimensions)]
    if name in fitting:
        return str(name)
    if "valid_time" in fitting and all(dataset[key].size == 1 for key in fitting):
        return "valid_time"
    return next(iter(fitting), None)


def time_dimension(variable: xr.Variable, key: str) -> str | None:
    long = [name for name, size in variable.sizes.items() if size != 1]
    if len(long) > 1:
        raise InputError(f"{key} has the dimensions {variable.dims}; select one forecast first")
    return str((long or variable.dims)[0]) if variable.ndim else None


def clock_of(dataset: xr.Dataset, key: str, *, gaps: bool = False) -> Clock:
    """The times in a variable. With `gaps`, a missing one is NaT and not an error."""
    variable = dataset.variables[key]
    if variable.dtype.kind == "M":
        return Clock(variable.values.ravel().astype("datetime64[ms]"))
    if variable.dtype.kind == "O":
        return _object_clock(variable.values.ravel(), key)
    values = load(dataset[key]).ravel()
    known = np.isfinite(values) if gaps else np.ones(values.size, dtype=bool)
    zones = [
        attribute(holder, name)
        for holder in (variable, dataset)
        for name in ("time_zone", "timezone")
    ]
    calendar = attribute(variable, "calendar") or attribute(variable, "calendar_type")
    unit, zone = _unit(variable), None
    if (stated := next(filter(None, zones), None)) and not re.search(r"(?i)(utc|gmt|z)$", unit):
        zone = parse_zone(stated)
    clock = counted_times(values[known], unit, calendar, zone)
    time = np.full(values.size, np.datetime64("NaT", "ms"))
    time[known] = clock.time
    clock = replace(clock, time=time)
    bounds = attribute(variable, "bounds") or variable.encoding.get("bounds")
    if bounds in dataset.variables and dataset[bounds].shape == (values.size, 2):
        second = convert(1.0, unit.lower().partition(" since ")[0].strip(), "s")
        edges = load(dataset[bounds])[known]
        span, lag = np.ptp(edges, axis=1), values[known] - edges.mean(axis=1)
        if (np.abs(lag) <= span).all() and span.max() < 1.2 * span.min():
            return replace(clock, span=second * np.median(span), lag=second * np.median(lag))
    return clock


def _unit(variable: xr.Variable) -> str:
    unit, origin = attribute(variable, "units"), attribute(variable, "time_origin")
    if " since " not in unit.lower() and re.match(r"\d{4}-\d", origin):
        return f"{unit} since {origin}"
    return unit


def _object_clock(values: np.ndarray, key: str) -> Clock:
    """Times that are text, or that xarray has decoded into a model's calendar."""
    if values.size and hasattr(values[0], "calendar"):
        import cftime

        unit = "seconds since 1900-01-01"
        return counted_times(cftime.date2num(values, unit), unit, values[0].calendar)
    with naming(key):
        return Clock(dates.parse_dates(list(map(str, values)), range(1, values.size + 1)))


def horizontal_coordinates(
    dataset: xr.Dataset, dimensions: Collection[Hashable]
) -> tuple[xr.DataArray, xr.DataArray] | None:
    """The latitude and longitude of the points along some dimensions; None if they have none.

    Positions that are given at every time are taken at the first.
    """
    found = []
    timed = {dataset[key].dims[0] for key in time_variables(dataset) if dataset[key].ndim == 1}
    timed |= {name for name in dataset.dims if str(name).lower() == "time"}
    for name, short, unit in (("latitude", "lat", "north"), ("longitude", "lon", "east")):
        called = re.compile(rf"{name}|(nav_|x|geo)?{short}g?|{short}_(rho|u|v)")
        keys = [
            key
            for key, variable in dataset.variables.items()
            if set(variable.dims) <= set(dimensions)
            and variable.dtype.kind in "fiu"
            and (
                called.fullmatch(str(key).lower())
                or attribute(variable, "standard_name") == name
                or (
                    squeezed(attribute(variable, "units")) in (f"degree{unit}", f"degrees{unit}")
                    and "direction" not in f"{key} {variable.attrs}".lower()
                )
            )
        ]
        if not keys:
            return None
        coordinate = dataset[max(keys, key=lambda key: dataset[key].ndim)].reset_coords(drop=True)
        first = {axis: 0 for axis in timed if coordinate.sizes.get(axis)}
        found.append(coordinate.isel(first, drop=True))
    return found[0], found[1]


def load(array: xr.DataArray) -> np.ndarray:
    """The values as floats, unless there are too many. Unwritten values are NaN."""
    check_size(array)
    values = np.asarray(array.values, dtype=float)
    return np.where(np.abs(values) < 1e30, values, np.nan)


def check_size(array: xr.DataArray) -> None:
    if array.size > MOST_VALUES:
        raise InputError(f"{array.name} has {array.size:,} values; the limit is {MOST_VALUES:,}")


def attribute(holder: xr.Dataset | xr.DataArray | xr.Variable, name: str) -> str:
    return str(holder.attrs.get(name, "")).strip()
