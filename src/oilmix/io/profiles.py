"""Initial temperature and salinity from GOTM profile files, tables and NetCDF."""

import os
import warnings
from collections.abc import Callable
from datetime import datetime
from pathlib import Path

import numpy as np

from oilmix.errors import InputError, OilmixWarning
from oilmix.io.columns import column_values, find_column, find_time, read_sheet
from oilmix.io.gotm import GotmProfiles, is_gotm_profiles
from oilmix.io.quantities import PROFILE, Floats, listed
from oilmix.io.record import SECOND, Request, Times, checked, date_text, naming, to_time
from oilmix.io.sheet import Sheet
from oilmix.io.text import is_netcdf, read_text

LONGEST_GAP = 32 * 86400.0  # s between profiles, so that monthly means will do
UNREMARKED_EXTENSION = 1.1  # a column may be this much deeper than its profile

Profile = tuple[Floats, Floats]  # depths and values


def initial_profile(
    path: str | os.PathLike[str],
    quantity: str,
    depths: Floats,
    start: datetime | None = None,
    *,
    variable: str | int | None = None,
    units: str | None = None,
    latitude: float | None = None,
    longitude: float | None = None,
    date_order: str | None = None,
    time_zone: str | None = None,
) -> Floats:
    """The temperature (deg C) or salinity (psu) at `depths`, linear in depth and in time.

    A file with one profile gives it whatever the date; with no `start`, the first is taken.
    """
    path = Path(path)
    request = Request(
        wanted=(quantity,),
        variables={} if variable is None else {quantity: variable},
        units={} if units is None else {quantity: units},
        latitude=latitude,
        longitude=longitude,
        date_order=date_order,
        time_zone=time_zone,
    )
    with naming(path):
        if is_netcdf(path):
            from oilmix.io import cf, netcdf

            with cf.open_netcdf(path) as dataset:
                model = netcdf.NetcdfProfiles(dataset, path, request, quantity)
                profiles = [(model.profile(i), share) for i, share in _weights(model.time, start)]
        else:
            time, profile = _text_profiles(read_text(path), path, request, quantity)
            profiles = [(profile(index), share) for index, share in _weights(time, start)]
        levels = [(_levels(*profile, quantity), share) for profile, share in profiles]
    deepest = min(depth[-1] for (depth, _), _ in levels)
    if np.max(depths) > UNREMARKED_EXTENSION * deepest:
        warnings.warn(
            f"{path}: {quantity} ends at {deepest:g} m; its last value is kept from there "
            f"to {np.max(depths):g} m",
            OilmixWarning,
            stacklevel=2,
        )
    return np.sum([share * np.interp(depths, *level) for level, share in levels], axis=0)


def _text_profiles(
    text: str, path: Path, request: Request, quantity: str
) -> tuple[Times | None, Callable[[int], Profile]]:
    if is_gotm_profiles(text):
        gotm = GotmProfiles(text, request)
        return gotm.time, lambda index: _depth_and_values(gotm.sheet(index), [], request, quantity)
    sheet = read_sheet(text, path, request, PROFILE)
    found = find_time(sheet, request) if sheet.names else None
    depth, values = _depth_and_values(sheet, found[1] if found else [], request, quantity)
    if found is None:
        return None, lambda _: (depth, values)
    time, slot = np.unique(found[0], return_inverse=True)
    if np.bincount(slot).max() == 1 or np.unique(depth).size > 0.5 * depth.size > time.size**2:
        return None, lambda _: (depth, values)  # one cast, timed as it went down
    return time, lambda index: (depth[slot == index], values[slot == index])


def _depth_and_values(sheet: Sheet, used: list[int], request: Request, quantity: str) -> Profile:
    rest = [index for index in range(len(sheet.columns)) if index not in used]
    unmapped = Request()
    vertical = "depth"
    level = find_column(sheet, rest, vertical, unmapped) if sheet.names else (0, None)
    if level is None and (level := find_column(sheet, rest, "pressure", unmapped)):
        vertical = "pressure"
    if level is None:
        raise InputError(f"has no column of depth or pressure among {listed(sheet.names)}")
    rest.remove(level[0])
    column = find_column(sheet, rest, quantity, request)
    if column is None and not sheet.names and len(rest) == 1:
        column = rest[0], None
    if column is None:
        held = listed(sheet.names) or f"{len(rest)} unnamed columns after the depth"
        raise InputError(f"has no {quantity} among {held}; choose a column with variable")
    depth = checked(column_values(sheet, *level, vertical, unmapped), vertical)
    if vertical == "pressure":
        import gsw

        depth = -gsw.z_from_p(depth, 45.0 if request.latitude is None else request.latitude)
    return depth, column_values(sheet, *column, quantity, request)


def _weights(time: Times | None, start: datetime | None) -> list[tuple[int, float]]:
    """The one or two profiles around the start, and the share of each."""
    if time is None:
        return [(0, 1.0)]
    time, index = np.unique(time, return_index=True)
    if start is None or time.size == 1:
        return [(int(index[0]), 1.0)]
    seconds = (time - to_time(start)) / SECOND
    spacing = float(np.sort(np.diff(seconds))[(time.size - 2) // 2])
    slack = min(spacing, LONGEST_GAP) / 2  # a daily mean is stamped at noon but covers its day
    if seconds[0] > slack or seconds[-1] < -slack:
        raise InputError(
            f"has profiles from {date_text(time[0])} to {date_text(time[-1])}, but the run starts "
            f"at {date_text(to_time(start))}; set time.start"
        )
    later = min(int(np.searchsorted(seconds, 0.0)), time.size - 1)
    if later == 0 or seconds[later] <= 0:
        return [(int(index[later]), 1.0)]
    if (gap := seconds[later] - seconds[later - 1]) > LONGEST_GAP:
        raise InputError(
            f"has no profile between {date_text(time[later - 1])} and {date_text(time[later])}, "
            f"when the run starts; the longest gap allowed is {LONGEST_GAP / 86400:g} days"
        )
    share = seconds[later] / gap
    return [(int(index[later - 1]), share), (int(index[later]), 1 - share)]


def _levels(depth: Floats, values: Floats, quantity: str) -> Profile:
    """Increasing depths, from depths or heights in any order; repeated ones are averaged."""
    known = ~np.isnan(depth) & ~np.isnan(values)
    if not known.any():
        raise InputError(f"has no value of {quantity} at the start")
    depth, values = checked(depth[known], "depth"), checked(values[known], quantity)
    if -depth.min() > depth.max():
        depth = -depth
    if depth.min() < -5:
        raise InputError("has both positive and negative depths; give all of them one sign")
    depth, slot = np.unique(depth, return_inverse=True)
    return depth, np.bincount(slot, values) / np.bincount(slot)
