"""A gridded file or dataset, read one window and a few records at once."""

import os
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from oilmix.errors import InputError
from oilmix.grid.geometry import Mesh, Window
from oilmix.io import cf
from oilmix.io.quantities import Floats, listed
from oilmix.io.record import SECOND, Times, date_text, naming
from oilmix.units import convert

Source = xr.Dataset | str | os.PathLike[str]
Piece = Any  # a NumPy array, or a Dask array that becomes one before a task sees it


class Fields:
    """Attributes:

    label: What messages call it.
    time: The records' times, or None for fields that never change.
    """

    def __init__(self, source: Source, role: str, time_name: str | None = None) -> None:
        self.is_file = not isinstance(source, xr.Dataset)
        if isinstance(source, xr.Dataset):
            self.label = f"the {role} dataset"
            self.dataset = xr.decode_cf(source, decode_times=False, decode_timedelta=False)
            self.chunked = any(variable.chunks for variable in source.variables.values())
        elif isinstance(source, str | os.PathLike):
            self.label, self.chunked = Path(source).name, False
            with cf.open_netcdf(source) as dataset:
                self.dataset = dataset  # xarray opens the file again to read from it
        else:
            raise InputError(
                f"{role} is a {type(source).__name__}; allowed: an xarray.Dataset or a path"
            )
        self._opened = self.dataset
        with self.reading():
            self.time, self.time_dimension = _times(self.dataset, time_name)

    def close(self) -> None:
        if self.is_file:
            self._opened.close()

    @contextmanager
    def reading(self) -> Iterator[None]:
        """Name this file in the errors of the block."""
        with naming(self.label):
            try:
                yield
            except (OSError, RuntimeError) as error:
                if not self.is_file:
                    raise
                raise InputError(f"cannot be read; it may be damaged ({error})") from error

    @property
    def period(self) -> str:
        assert self.time is not None
        first, last = date_text(self.time[0]), date_text(self.time[-1])
        return f"only {first}" if first == last else f"{first} to {last}"

    def seconds(self, start: np.datetime64) -> Floats:
        """The records' times since the start of the run."""
        return np.zeros(1) if self.time is None else (self.time - start) / SECOND

    def hold(self, record: int) -> None:
        """Keep one record for all time."""
        count = 1 if self.time is None else self.time.size
        if not -count <= record < count:
            raise InputError(f"record is {record}; allowed: 0 to {count - 1}, or -1 for the last")
        if self.time_dimension is not None:
            self.dataset = self.dataset.isel({self.time_dimension: record})
        self.time = self.time_dimension = None

    def defer(self, chunks: Mapping[str, int], records: int) -> None:
        """Leave the reading of every variable to Dask's tasks."""
        sizes: dict[Any, int] = {self.time_dimension: records, **chunks}
        self.dataset = self.dataset.assign(
            {
                name: array.variable.chunk({axis: sizes.get(axis, -1) for axis in array.dims})
                for name, array in self.dataset.data_vars.items()
                if array.chunks is None and array.ndim > 1 and array.dtype.kind in "fiub"
            }
        )

    def cutter(
        self, axes: tuple[str, ...], window: Window, records: slice = slice(0, 1)
    ) -> Callable[[xr.DataArray], xr.DataArray]:
        """Cuts a variable to (record, *axes), where the last two axes are the window's."""
        time = self.time_dimension or "record"

        def cut(array: xr.DataArray) -> xr.DataArray:
            variable, where = array.variable, {time: records}
            where |= dict(zip(axes[-2:], window, strict=True))
            spare = [name for name in variable.dims if name not in (time, "expver", *axes)]
            if extra := [name for name in spare if variable.sizes[name] != 1]:
                raise InputError(
                    f"{array.name} also varies along {listed(extra)}; select one entry first"
                )
            if absent := [name for name in axes if name not in variable.dims]:
                raise InputError(f"{array.name} does not vary along {listed(absent)}, as it must")
            variable = variable.isel(where | dict.fromkeys(spare, 0), missing_dims="ignore")
            variable = variable.astype(float)
            variable = variable.set_dims([time, *(n for n in variable.dims if n != time)])
            return xr.DataArray(variable.transpose(time, ..., *axes), name=array.name)

        return cut

    def plain(self, name: str, mesh: Mesh, window: Window, records: slice = slice(0, 1)) -> Piece:
        """A horizontal field, as (record, row, column)."""
        return self.cutter(mesh.dimensions, window, records)(self.dataset[name]).data

    def angle(self, mesh: Mesh, window: Window) -> Piece:
        """From east to the grid's x axis: the file's own, as ROMS writes it, else by geometry."""
        own = self.dataset.get("angle")
        if own is None or set(own.dims) != set(mesh.dimensions):
            return mesh.angle(window)
        unit = str(own.attrs.get("units") or "radian")
        return convert(self.plain("angle", mesh, window)[0], unit, "radian")


def _times(dataset: xr.Dataset, name: str | None) -> tuple[Times | None, str | None]:
    # Only small variables go in: giving a field a time axis would load it.
    small = {
        key: variable
        for key, variable in dataset.variables.items()
        if variable.ndim <= 1 or key in (name, "valid_time")
    }
    for key, variable in small.items():
        if variable.dtype.kind == "O" and "time" in str(key).lower() and key in dataset.dims:
            raise InputError(
                f"{key} is not in the standard calendar; convert it with "
                'dataset.convert_calendar("standard")'
            )
    before = xr.Dataset(small)
    after = cf.decode_time(before, name)
    if "time" not in after.dims or after["time"].dtype.kind != "M":
        return None, None
    time = after["time"].values.astype("datetime64[ms]")
    if not time.size:
        raise InputError("has no records")
    if np.isnat(time).any() or (time[1:] <= time[:-1]).any():
        raise InputError("its times must increase; sort them and drop repeated or missing ones")
    renamed = [str(axis) for axis in before.dims if axis not in after.dims]
    own = "time" if "time" in before.dims and "other_time" not in after.dims else None
    return time, renamed[0] if renamed else own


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


def written(values: Floats) -> Floats:
    """NaN in place of the huge numbers that stand where a model wrote nothing."""
    return np.where(np.abs(values) < 1e19, values, np.nan)
