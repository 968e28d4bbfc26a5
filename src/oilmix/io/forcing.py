"""Weather and wave records of every supported format, told apart by their content."""

import numbers
import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from oilmix.errors import InputError, collecting, shown
from oilmix.io import spectra
from oilmix.io.columns import open_sheet, table_record
from oilmix.io.fluxes import refuse_running_sums
from oilmix.io.gotm import is_gotm_profiles
from oilmix.io.quantities import ENERGY, FIRST_MOMENT, FORCING, NET, components, listed
from oilmix.io.record import Record, Request, about, remark, tidy
from oilmix.io.selection import in_use
from oilmix.io.text import is_netcdf, read_text
from oilmix.io.vocabulary import Reading
from oilmix.io.workbook import is_workbook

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
    sheet: str | None = None,
    frame: str | None = None,
    grid_file: str | os.PathLike[str] | None = None,
) -> "xr.Dataset":
    """Read a record of weather or waves, in a table, a workbook or NetCDF, as it was measured.

    Times are UTC, sorted and unique; units are SI, degrees and deg C; missing values are NaN.
    The wind stays at the height of its anemometer, which is its attribute "height" if the file
    gives it. A quantity with no value at all is left out. The attribute "assumptions" lists what
    was taken for granted.

    Args:
        latitude, longitude: The point to take from a NetCDF file that has several.
        variables: The column or variable of a quantity, such as ``{"wind_speed": "U"}``.
            A number counts columns after the time, from 1. A vector takes ``[east, north]``.
        units: The unit of a quantity, where the file gives none or a wrong one.
        date_order: "dmy", "mdy" or "ymd", for dates such as 01/02/2014.
        time_zone: The zone of times that name none, such as "+02:00" or "Europe/Oslo".
        sheet: The sheet of a workbook; else the first that serves.
        frame: "geographic" or "grid", for vectors whose names do not say which way they point.
        grid_file: A model's file of positions and masks, if its output has none.
    """
    import xarray as xr

    for name, value, limit in (("latitude", latitude, 90), ("longitude", longitude, 360)):
        if value is not None and not (isinstance(value, numbers.Real) and abs(value) <= limit):
            raise InputError(f"{name} = {shown(value)} must be between -{limit} and {limit}")
    if frame not in (None, "geographic", "grid"):
        raise InputError(f'frame = {shown(frame)} must be "geographic" or "grid"')
    request = Request(
        variables=components(variables, "variables"),
        units=components(units, "units"),
        latitude=latitude,
        longitude=longitude,
        date_order=date_order,
        time_zone=time_zone,
        sheet=sheet,
        frame=frame,
        grid_file=None if grid_file is None else Path(grid_file),
    )
    with collecting({}) as assumed, about(path):
        record = read_record(Path(path), request)
        settle(record, request)
    values, readings = record.values, record.readings
    if "wind_east" in values and "wind_north" in values:
        east, north = values["wind_east"], values["wind_north"]
        values.setdefault("wind_speed", np.hypot(east, north))
        values.setdefault("wind_direction", np.degrees(np.arctan2(-east, -north)) % 360)
    dataset = xr.Dataset(coords={"time": record.time.astype("datetime64[ns]")})
    dataset.attrs["source"] = Path(path).name
    dataset.attrs |= assumed
    for name in FORCING:
        if name in values:
            dataset[name] = ("time", values[name], _attributes(name, readings))
    return dataset


def settle(record: Record, request: Request) -> None:
    """Refuse a record that a run could not use, and say what its reading assumes."""
    values, readings = record.values, record.readings
    record.require(in_use([*values, *record.faults], readings, ("wind_speed",)))
    for name, fault in record.faults.items():
        remark(f"{name} is left out: {fault}", warn=True)
    for name in values:
        if name in readings:
            readings[name].announce()
    if "heat_flux" in values and readings["heat_flux"].kind == NET:
        if "shortwave" in values:
            values["heat_flux"] = values["heat_flux"] - np.maximum(values["shortwave"], 0.0)
            remark(f"heat_flux is {readings['heat_flux'].source} less the sunlight that it holds")
        else:
            remark(f"heat_flux is {readings['heat_flux'].source}, which holds the sunlight")


def _attributes(name: str, readings: Mapping[str, Reading]) -> dict[str, object]:
    quantity, reading = FORCING[name], readings.get(name)
    attributes: dict[str, object] = {"units": quantity.unit, "long_name": quantity.long_name}
    names = quantity.names
    if reading and reading.kind in (FIRST_MOMENT, ENERGY):
        names = quantity.kinds[reading.kind]
        attributes["long_name"] = f"{reading.kind} mean wave period"
    if names.standard:
        attributes["standard_name"] = names.standard.split()[0]
    wind = (reading or readings.get("wind_east")) if name.startswith("wind_") else None
    return attributes | ({"height": wind.height} if wind and wind.height else {})


def read_record(path: Path, request: Request) -> Record:
    """The requested quantities that a file holds; at least one. Only NetCDF loads xarray."""
    with about(path):
        if is_netcdf(path):
            from oilmix.io.netcdf import netcdf_record

            record = netcdf_record(path, request)
        elif spectra.is_ndbc_spectrum(text := "" if is_workbook(path) else read_text(path)):
            record = spectra.ndbc_record(text, path)
            record.layout = "NDBC spectra"
            record.values = {k: v for k, v in record.values.items() if k in request.wanted}
        elif is_gotm_profiles(text):
            raise InputError(
                "holds profiles, not a time series; give it as ocean.temperature or ocean.salinity"
            )
        else:
            record = table_record(open_sheet(path, request, FORCING, text), path, request)
        if "shortwave" in record.values and record.readings["shortwave"].is_sum:
            with record.attempting("shortwave"):
                refuse_running_sums(record.values["shortwave"])
        found = list(record.values)
        tidy(record)
        record.require(request.wanted if request.sole or not record.values else request.variables)
        if not record.values:
            if found:
                raise InputError(f"every value of {', '.join(found)} is missing or marked as bad")
            sought = ", ".join(request.wanted) if request.sole else "wind, waves or surface fluxes"
            how = 'variable = "NAME"' if request.sole else 'variables = { wind_speed = "NAME" }'
            raise InputError(
                f"has no {sought} under a known name, among {listed(record.names)}; "
                f"say which is which, as in {how}"
            )
        return record
