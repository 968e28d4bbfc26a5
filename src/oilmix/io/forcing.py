"""Weather and wave records of every supported format, told apart by their content."""

import numbers
import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from oilmix.errors import InputError, shown
from oilmix.io import spectra
from oilmix.io.columns import text_record
from oilmix.io.gotm import is_gotm_profiles
from oilmix.io.quantities import FORCING, components, listed
from oilmix.io.record import Record, Request, naming, tidy
from oilmix.io.text import is_netcdf, read_text

if TYPE_CHECKING:
    import xarray as xr


def read_forcing(
    path: str | os.PathLike[str],
    *,
    latitude: float | None = None,
    longitude: float | None = None,
    variables: Mapping[str, str | int | Sequence[str | int]] | None = None,
    units: Mapping[str, str] | None = None,
    date_order: str | None = None,
    time_zone: str | None = None,
) -> "xr.Dataset":
    """Read an NDBC, CSV, GOTM or NetCDF record of weather or waves, as it was measured.

    Times are UTC, sorted and unique; units are SI, degrees and deg C; missing values are NaN.
    The wind stays at the height of its anemometer. A quantity with no value at all is left out.

    Args:
        latitude, longitude: The point to take from a NetCDF file that has several.
        variables: The column or variable of a quantity, such as ``{"wind_speed": "U"}``.
            A number counts columns after the time, from 1. A vector takes ``[east, north]``.
        units: The unit of a quantity, where the file gives none or a wrong one.
        date_order: "dmy", "mdy" or "ymd", for dates such as 01/02/2014.
        time_zone: The zone of times that name none, such as "+02:00" or "Europe/Oslo".
    """
    import xarray as xr

    for name, value, limit in (("latitude", latitude, 90), ("longitude", longitude, 360)):
        if value is not None and not (isinstance(value, numbers.Real) and abs(value) <= limit):
            raise InputError(f"{name} = {shown(value)} must be between -{limit} and {limit}")
    request = Request(
        variables=components(variables, "variables"),
        units=components(units, "units"),
        latitude=latitude,
        longitude=longitude,
        date_order=date_order,
        time_zone=time_zone,
    )
    record = read_record(Path(path), request)
    values = record.values
    if "wind_east" in values and "wind_north" in values:
        east, north = values["wind_east"], values["wind_north"]
        values.setdefault("wind_speed", np.hypot(east, north))
        values.setdefault("wind_direction", np.degrees(np.arctan2(-east, -north)) % 360)
    dataset = xr.Dataset(coords={"time": record.time.astype("datetime64[ns]")})
    dataset.attrs["source"] = Path(path).name
    for name, quantity in FORCING.items():
        if name in values:
            attributes = {"units": quantity.unit, "long_name": quantity.long_name}
            if quantity.standard_names:
                attributes["standard_name"] = quantity.standard_names.split()[0]
            dataset[name] = ("time", values[name], attributes)
    return dataset


def read_record(path: Path, request: Request) -> Record:
    """The requested quantities that a file holds; at least one. Only NetCDF loads xarray."""
    with naming(path):
        if is_netcdf(path):
            from oilmix.io.netcdf import netcdf_record

            record = netcdf_record(path, request)
        elif spectra.is_ndbc_spectrum(text := read_text(path)):
            record = spectra.ndbc_record(text, path)
            record.values = {k: v for k, v in record.values.items() if k in request.wanted}
        elif is_gotm_profiles(text):
            raise InputError(
                "holds profiles, not a time series; give it as ocean.temperature or ocean.salinity"
            )
        elif text.lstrip().startswith("{"):
            raise InputError("is JSON, not a table; an oil record goes in oil.record")
        else:
            record = text_record(text, path, request)
        found = list(record.values)
        if not tidy(record, path).values:
            if found:
                raise InputError(f"every value of {', '.join(found)} is missing")
            sought = ", ".join(request.wanted) if request.sole else "wind, waves or surface fluxes"
            how = 'variable = "NAME"' if request.sole else 'variables = { wind_speed = "NAME" }'
            raise InputError(
                f"has no {sought} under a known name, among {listed(record.names)}; "
                f"say which is which, as in {how}"
            )
        return record
