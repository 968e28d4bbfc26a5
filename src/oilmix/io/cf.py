"""Variables, coordinates and times in CF datasets of any shape.

Nothing here picks a point or loads a field, so it serves gridded input as well:

    with open_netcdf(path) as raw:
        dataset = decode_time(raw)
        wind = read_quantity(dataset, "wind_east")  # in m s-1, or None
"""

import os
import warnings
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import xarray as xr

from oilmix.errors import InputError, OilmixError, shown, suggestion
from oilmix.io import dates
from oilmix.io.quantities import QUANTITIES, file_unit, in_standard_unit, listed, names_of, squeezed
from oilmix.io.record import naming
from oilmix.io.text import read_bytes
from oilmix.units import convertible

MOST_VALUES = 100_000_000  # read from one variable
LONGEST_DIMENSION = 20_000_000
ACCUMULATION = 3600.0  # s; ERA5 sums its fluxes over the hour before each time

# ERA5 has no non-solar or freshwater flux, but has their parts, all positive down.
_SUMS = {
    "heat_flux": (
        ("str", "sshf", "slhf"),
        ("msnlwrf", "msshf", "mslhf"),
        ("avg_snlwrf", "avg_ishf", "avg_slhtf"),
    ),
    "freshwater_flux": (("tp", "e"), ("mtpr", "mer"), ("avg_tprate", "avg_ie")),
}
_ERA5_ACCUMULATED = ("ssr", "ssrd", "str", "strd", "sshf", "slhf", "tp", "e", "ewss", "nsss")
_ERA5_STOKES = {"stokes_east": "ust", "stokes_north": "vst"}  # elsewhere, "ust" is u*


@contextmanager
def open_netcdf(path: str | os.PathLike[str]) -> Iterator[xr.Dataset]:
    """Open a local file lazily, unpacked but with its times still numbers."""
    classic = read_bytes(path, 4) in (b"CDF\x01", b"CDF\x02")
    with naming(path), warnings.catch_warnings():
        warnings.simplefilter("ignore", xr.SerializationWarning)
        if classic:
            _check_length(path)
        try:
            _check_dimensions(path)
            with xr.open_dataset(Path(path).resolve(), engine="netcdf4", decode_cf=False) as raw:
                yield xr.decode_cf(raw, decode_times=False, decode_timedelta=False)
        except OilmixError:
            raise
        except (OSError, RuntimeError, ValueError, TypeError, LookupError, AttributeError) as error:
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


def decode_time(dataset: xr.Dataset, name: str | None = None) -> xr.Dataset:
    """The dataset with its time as a UTC dimension called "time". One with no time is unchanged."""
    candidates = [
        key
        for key, variable in dataset.variables.items()
        if variable.dtype.kind == "M" or " since " in _attribute(variable, "units").lower()
    ]
    if name is not None and name not in candidates:
        raise InputError(f"has no times called {shown(name)}; it has {listed(candidates)}")
    if not candidates:
        return dataset
    key = name or min(
        candidates,
        key=lambda key: (
            key != "valid_time",  # in a forecast, "time" is when the forecast began
            key not in dataset.dims,
            key != "time",
            _attribute(dataset[key], "standard_name") != "time",
            dataset[key].ndim != 1,
        ),
    )
    variable = dataset[key].variable
    if variable.ndim > 1:
        raise InputError(f"{key} has the dimensions {variable.dims}; select one forecast first")
    time = load(dataset[key]) if variable.dtype.kind != "M" else variable.values
    if variable.dtype.kind != "M":
        calendar = _attribute(variable, "calendar") or "standard"
        time = dates.from_offsets(np.atleast_1d(time), variable.attrs["units"], calendar)
    dataset = dataset.drop_vars({key, "time"}, errors="ignore")
    if "time" in dataset.dims and variable.dims != ("time",):
        dataset = dataset.rename_dims(time="other_time")
    if variable.ndim == 0:
        dataset = dataset.expand_dims("time")
    elif variable.dims != ("time",) and variable.dims[0] in dataset.dims:
        dataset = dataset.drop_vars([variable.dims[0]], errors="ignore")
        dataset = dataset.rename_dims({variable.dims[0]: "time"})
    return dataset.assign_coords(time=np.atleast_1d(time).astype("datetime64[ns]"))


def find_variables(dataset: xr.Dataset, quantity: str, name: object = None) -> tuple[str, ...]:
    """The variables whose sum is a quantity: the one named, else by standard or customary name."""
    held = [str(key) for key in dataset.data_vars]
    if name is not None:
        if name not in held:
            hint = suggestion(str(name), held) or f"; it has {listed(held)}"
            raise InputError(f"has no variable {shown(name)}{hint}")
        return (str(name),)
    standard_names, aliases = QUANTITIES[quantity].standard_names.split(), names_of(quantity)
    customary = [key for key in held if squeezed(key) in aliases]
    if quantity == "wave_period":  # to ECMWF, "tp" is total precipitation
        customary = [k for k in customary if not convertible(_attribute(dataset[k], "units"), "m")]
    if set(_ERA5_STOKES.values()) <= set(held) and quantity in _ERA5_STOKES:
        customary.append(_ERA5_STOKES[quantity])
    by_standard_name = [
        [key for key in held if _attribute(dataset[key], "standard_name") == standard_name]
        for standard_name in standard_names
    ]
    matches = next(filter(None, by_standard_name), customary)
    if len(matches) > 1:
        matches = sorted(set(matches) & set(customary), key=held.index) or matches
        own = [key for key in matches if squeezed(key) == aliases[0]]
        if len(matches := own or matches) > 1:
            raise InputError(
                f"the variables {listed(matches)} could each be {quantity}; "
                "choose one with variables, or variable"
            )
    sums = [parts for parts in _SUMS.get(quantity, ()) if set(parts) <= set(held)]
    return tuple(matches) or (sums[0] if sums else ())


def read_quantity(
    dataset: xr.Dataset,
    quantity: str,
    name: object = None,
    unit: str | None = None,
    select: Callable[[xr.DataArray], xr.DataArray] = lambda array: array,
) -> xr.DataArray | None:
    """A quantity of `quantities.QUANTITIES` in its standard unit, or None if it is absent.

    `select` cuts each variable down before any arithmetic loads it. The attribute "averaged"
    of the result is the time, in seconds, of the mean that ends at each record; 0 for none.
    """
    total, averaged = None, 0.0
    for key in find_variables(dataset, quantity, name):
        array = dataset[key]
        source = unit or _attribute(array, "units").replace(" of water equivalent", "")
        if key in _ERA5_ACCUMULATED and convertible(
            f"{file_unit(source)} s-1", QUANTITIES[quantity].unit
        ):
            source, averaged = f"{source} h-1", ACCUMULATION
        values = select(array).astype(float)
        if "expver" in values.dims:  # final and provisional ERA5, each missing where the other is
            values = values.mean("expver")
        with naming(f"variable {shown(key)}"):
            try:
                values = in_standard_unit(values, quantity, source)
            except InputError as error:
                raise InputError(f"{error}; give the right one with the key units") from None
        if _attribute(array, "standard_name").endswith("_to_direction"):
            values = (values + 180) % 360
        total = values if total is None else total + values
    if total is not None:
        total = total.rename(quantity)
        total.attrs = {"units": QUANTITIES[quantity].unit, "averaged": averaged}
    return total


def horizontal_coordinates(
    dataset: xr.Dataset, array: xr.DataArray
) -> tuple[xr.DataArray, xr.DataArray] | None:
    """The latitude and longitude of a variable's points, on any grid; None if it has none."""
    found = []
    for name, short, unit in (("latitude", "lat", "north"), ("longitude", "lon", "east")):
        keys = [
            key
            for key, variable in dataset.variables.items()
            if set(variable.dims) <= set(array.dims)
            and (
                str(key).lower() in (name, short, f"nav_{short}", f"x{name[:3]}")
                or _attribute(variable, "standard_name") == name
                or squeezed(_attribute(variable, "units")) in (f"degree{unit}", f"degrees{unit}")
            )
        ]
        if not keys:
            return None
        coordinate = dataset[max(keys, key=lambda key: dataset[key].ndim)].reset_coords(drop=True)
        found.append(coordinate.isel(time=0, drop=True, missing_dims="ignore"))
    return found[0], found[1]


def sea_mask(dataset: xr.Dataset, array: xr.DataArray) -> xr.DataArray | None:
    """True over water, for ROMS output, whose land may hold numbers and whose masks be packed."""
    mask = dataset.get("mask_rho")
    return mask > 0.5 if mask is not None and set(mask.dims) <= set(array.dims) else None


def load(array: xr.DataArray) -> np.ndarray:
    """The values as floats, unless there are too many. Unwritten values are NaN."""
    check_size(array)
    values = np.asarray(array.values, dtype=float)
    return np.where(np.abs(values) < 1e30, values, np.nan)


def check_size(array: xr.DataArray) -> None:
    if array.size > MOST_VALUES:
        raise InputError(f"{array.name} has {array.size:,} values; the limit is {MOST_VALUES:,}")


def other_dimensions(array: xr.DataArray) -> list[Hashable]:
    """The dimensions, apart from time, that have more than one entry."""
    return [name for name, size in array.sizes.items() if name != "time" and size != 1]


def _attribute(variable: xr.DataArray | xr.Variable, name: str) -> str:
    return str(variable.attrs.get(name, "")).strip()
