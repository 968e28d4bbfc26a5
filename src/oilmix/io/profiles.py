"""Initial temperature and salinity: the profiles around the start of a run, at its depths."""

import os
from datetime import datetime
from pathlib import Path
from typing import Any

import numpy as np

from oilmix.errors import InputError
from oilmix.io import places
from oilmix.io.quantities import Floats
from oilmix.io.record import SECOND, Request, Times, about, checked, date_text, remark, to_time
from oilmix.io.sounding_files import open_soundings
from oilmix.io.soundings import Soundings, cleaned
from oilmix.io.water import announce_kind

LONGEST_GAP = 32 * 86400.0  # s between profiles, so that monthly means will do
UNREMARKED_EXTENSION = 1.1  # a column may be this much deeper than its profile
DEEPEST_TOP = 15.0  # m; a profile that starts below it has missed the mixed layer
MOST_EMPTY = 50  # profiles with no good value that are passed over

Profile = tuple[Floats, Floats]  # depths and values


def initial_profile(
    path: str | os.PathLike[str],
    quantity: str,
    depths: Floats,
    start: datetime | None = None,
    *,
    variable: str | int | None = None,
    units: str | None = None,
    **options: Any,
) -> Floats:
    """The temperature (deg C) or salinity (psu) at `depths`, linear in depth and in time.

    A file with one profile gives it whatever the date; with no `start`, the first is taken.
    `options` are those of a `Request`, such as `latitude` and `time_zone`.
    """
    path = Path(path)
    request = Request(
        wanted=(quantity,),
        variables={} if variable is None else {quantity: variable},
        units={} if units is None else {quantity: units},
        **options,
    )
    with about(path), open_soundings(path, request, quantity) as soundings:
        levels = _around(soundings, quantity, start, request)
        if quantity in soundings.readings:
            announce_kind(soundings.readings[quantity])
        else:
            remark("salinity is worked out from its conductivity and temperature")
        if (deepest := min(depth[-1] for (depth, _), _ in levels)) * UNREMARKED_EXTENSION < np.max(
            depths
        ):
            remark(
                f"{quantity} ends at {deepest:g} m; its last value is kept from there "
                f"to {np.max(depths):g} m",
                warn=True,
            )
        if (top := max(depth[0] for (depth, _), _ in levels)) > max(DEEPEST_TOP, np.min(depths)):
            remark(f"{quantity} starts at {top:g} m; its first value is kept above", warn=True)
    return np.sum([share * np.interp(depths, *level) for level, share in levels], axis=0)


def profile_of(soundings: Soundings, index: int, quantity: str) -> Profile:
    """The good values of one profile at increasing depths; repeated depths are averaged."""
    rows = soundings.rows(index)
    rows = rows if soundings.is_model else cleaned(rows, soundings.readings)
    values = rows.get(quantity, rows["depth"] * np.nan)
    known = ~np.isnan(rows["depth"]) & ~np.isnan(values)
    depth, slot = np.unique(rows["depth"][known], return_inverse=True)
    return depth, np.bincount(slot, checked(values[known], quantity)) / np.bincount(slot)


def _around(
    soundings: Soundings, quantity: str, start: datetime | None, request: Request
) -> list[tuple[Profile, float]]:
    """The profiles that are used, and the share of each."""
    clock, left = soundings.clock, np.arange(soundings.count)
    time = None if clock is None or clock.elapsed else clock.time
    if time is not None and not np.isnat(time).all():
        left = left[~np.isnat(time)]
    else:
        time = None
    for _ in range(min(MOST_EMPTY, left.size)):
        near = _nearest(soundings, left, time, start, request)
        weights = _weights(None if time is None else time[near], start)
        chosen = [(int(near[index]), share) for index, share in weights]
        profiles = [(profile_of(soundings, index, quantity), share) for index, share in chosen]
        empty = [
            i for (i, _), (profile, _) in zip(chosen, profiles, strict=True) if not profile[0].size
        ]
        if not empty:
            _announce(soundings, [index for index, _ in chosen], near.size, time, request)
            return profiles
        if not (left := np.setdiff1d(left, empty)).size:
            break
    raise InputError(f"has no value of {quantity} at the start")


def _nearest(
    soundings: Soundings,
    among: np.ndarray,
    time: Times | None,
    start: datetime | None,
    request: Request,
) -> np.ndarray:
    """Of profiles at several places, those near the requested one."""
    away = _distances(soundings, request)
    if away is None or np.isnan(away[among]).all():
        return among
    if time is not None and start is not None:  # the season matters more than a few leagues
        recent = among[np.abs(time[among] - to_time(start)) / SECOND <= LONGEST_GAP]
        among = recent if np.isfinite(away[recent]).any() else among
    least = np.nanmin(away[among])
    # A float's profiles are a series in time; a ship's stations each stand for their place.
    slack = places.FAR if soundings.layout.startswith("Argo") else max(1.0, least / 10)
    return among[away[among] <= least + slack]


def _distances(soundings: Soundings, request: Request) -> Floats | None:
    north, east = soundings.north, soundings.east
    if north is None or east is None or request.latitude is None or request.longitude is None:
        return None
    return places.distance(*places.placed(north, east), request.latitude, request.longitude)


def _announce(
    soundings: Soundings, chosen: list[int], among: int, time: Times | None, request: Request
) -> None:
    if time is not None:
        plural = "profiles of {} are" if len(chosen) > 1 else "profile of {} is"
        remark(f"the {plural.format(' and '.join(date_text(time[i]) for i in chosen))} used")
    elif among > 1 and soundings.clock is None:
        remark(f"holds {among} profiles with no times; the first is used", warn=True)
    away = _distances(soundings, request)
    if away is not None and (farthest := np.nan_to_num(away[chosen]).max()) > places.FAR:
        remark(f"the profile is {farthest:.0f} km from {places.position(request)}", warn=True)
    elif away is None and soundings.north is not None and soundings.east is not None:
        north, east = places.placed(soundings.north, soundings.east)
        apart = np.nan_to_num(places.distance(north, east, north[chosen[0]], east[chosen[0]]))
        if apart.max() > places.FAR and not soundings.layout.startswith("Argo"):
            remark(
                f"its profiles lie up to {apart.max():.0f} km apart and are chosen by time alone; "
                "give latitude and longitude",
                warn=True,
            )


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
