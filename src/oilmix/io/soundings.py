"""Rows of depth, temperature and salinity: parted into profiles, and cleaned as a cast needs."""

import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field, replace

import numpy as np

from oilmix.errors import InputError
from oilmix.io.quantities import Floats, outside_range
from oilmix.io.record import SECOND, Clock, Request, Times, checked, remark
from oilmix.io.vocabulary import Catalogue, Entry, Reading
from oilmix.io.water import TYPICAL_SALINITY, depth_of_pressure, in_our_kinds

PAUSE = 1800.0  # s between rows that parts one cast from the next
DEEPEST_SOAK = 30.0  # m to which an instrument is lowered and raised again before its cast
RAW_CAST = 100  # rows, from which an impossible one is taken for a spike and not a wrong unit
MOST_SPIKES = 0.05  # of the rows
SPLASH = 1.0  # m within which a sensor may be out of the water
CAST_LABEL = re.compile(r"(station|stn|cast|profile|cycle|platform)(id|no|nbr|num|number|name)?")

Rows = dict[str, Floats]  # by quantity of `quantities.PROFILE`; NaN where missing


@dataclass
class Soundings:
    """The profiles of a file. `rows` reads one of them."""

    rows: Callable[[int], Rows]
    readings: dict[str, Reading]
    layout: str
    count: int = 1
    clock: Clock | None = None
    north: Floats | None = None
    east: Floats | None = None
    names: list[str] = field(default_factory=list)  # all that the file holds
    is_model: bool = False  # its rows are of our kinds already, and none is in the air


def add_helpers(catalogue: Catalogue, readings: dict[str, Reading]) -> None:
    """Add the readings that help with the wanted one. No fault in them is fatal."""
    for name in ("temperature", "salinity", "conductivity"):
        if name not in readings and not (name == "conductivity" and "salinity" in readings):
            with suppress(InputError):
                if (found := catalogue.find(name)) and all(
                    found.entry is not reading.entry for reading in readings.values()
                ):
                    readings[name] = found


def find_vertical(catalogue: Catalogue, among: list[Entry] | None = None) -> dict[str, Reading]:
    """The readings of depth and of pressure, of which one is enough."""
    readings, fault = {}, None
    for name in ("depth", "pressure"):
        try:
            if found := catalogue.find(name, among):
                readings[name] = found
        except InputError as error:
            fault = fault or error
    if fault and not readings:
        raise fault
    return readings


def parted(
    rows: Rows,
    readings: dict[str, Reading],
    clock: Clock | None,
    labels: list[np.ndarray],
    north: Floats | None,
    east: Floats | None,
    request: Request,
) -> Soundings:
    """The profiles among rows that each have their own time and position."""
    latitude = request.latitude
    if latitude is None and north is not None and np.abs(north[0]) <= 90:
        latitude = float(north[0])
    rows = with_depth(rows, latitude)
    if north is not None and east is not None and not labels:
        places = np.nan_to_num([north, east]).round(1)
        few = 3 * np.unique(places, axis=1).shape[1] <= north.size
        steps = np.abs(np.diff(places)).max(axis=0, initial=0)
        labels = [np.append(0, np.cumsum(steps > 0.15))] if few and steps.size else []
    numbers = _numbers(rows["depth"], clock.time if clock else None, labels)
    order = np.argsort(numbers, kind="stable")
    starts = np.searchsorted(numbers[order], np.arange(numbers.max() + 2))
    first = order[starts[:-1]]
    return Soundings(
        lambda i: {name: values[order[starts[i] : starts[i + 1]]] for name, values in rows.items()},
        readings,
        "table",
        first.size,
        clock and replace(clock, time=clock.time[first]),
        None if north is None else north[first],
        None if east is None else east[first],
    )


def with_depth(rows: Rows, latitude: float | None) -> Rows:
    """The rows with a depth that is positive down, from depths, heights or pressures."""
    depth = rows.get("depth")
    varies = depth is not None and np.unique(depth[~np.isnan(depth)]).size > 1
    if "pressure" in rows and not varies and not np.isnan(rows["pressure"]).all():
        depth = depth_of_pressure(checked(rows["pressure"], "pressure"), latitude)
    if depth is None or np.isnan(depth).all():
        depth = np.full(len(next(iter(rows.values()))), np.nan)
    depth = checked(depth, "depth")
    if -np.nanmin(depth, initial=0) > np.nanmax(depth, initial=0):
        depth = -depth
    if np.nanmin(depth, initial=0) < -15:
        raise InputError("has both positive and negative depths; give all of them one sign")
    return rows | {"depth": depth}


def _numbers(depth: Floats, time: Times | None, labels: list[np.ndarray]) -> np.ndarray:
    """The number of each row's profile, from the rows' times and any labels of their casts."""
    numbers = np.zeros(depth.size, dtype=int)
    if labels:
        codes = [np.unique(label, return_inverse=True)[1] for label in labels]
        _, first, slot = np.unique(codes, axis=1, return_index=True, return_inverse=True)
        if 2 * first.size <= depth.size:  # else they count rows, not casts
            numbers = np.argsort(np.argsort(first))[slot.ravel()]
    if time is None:
        return numbers
    keys, slot = np.unique([numbers, time.astype(np.int64)], axis=1, return_inverse=True)
    slot = slot.ravel()
    top, bottom = np.full(keys.shape[1], np.inf), np.full(keys.shape[1], -np.inf)
    np.fmin.at(top, slot, depth)
    np.fmax.at(bottom, slot, depth)
    with np.errstate(invalid="ignore"):
        shorter = np.minimum((bottom - top)[1:], (bottom - top)[:-1])
        overlap = np.minimum(bottom[1:], bottom[:-1]) - np.maximum(top[1:], top[:-1])
        # A cast that is timed as it goes down covers new water at each time; a mooring does not.
        again = (overlap >= shorter / 2) & (shorter > 0.2 * (bottom.max() - top.min()))
    paused = np.diff(keys[1]).astype("timedelta64[ms]") / SECOND > PAUSE
    parted = np.append(0, np.cumsum(again | paused | (np.diff(keys[0]) != 0)))[slot]
    one_each = np.bincount(parted).max() == 1 and np.unique(depth).size == depth.size
    return numbers if one_each else parted


def covers_twice(depth: Floats) -> bool:
    """Whether rows may be of several profiles: they leap back, or repeat their depths."""
    depth = depth[~np.isnan(depth)]
    steps, span = np.diff(depth), np.ptp(depth) if depth.size else 0.0
    leaps_back = (steps < -span / 2).any() and (steps > 0).any()
    return bool(leaps_back or np.unique(depth).size <= depth.size / 2)


def cleaned(rows: Rows, readings: dict[str, Reading]) -> Rows:
    """One way down through the water, as potential temperature and practical salinity."""
    rows = _taken(rows, ~np.isnan(rows["depth"]))
    if not rows["depth"].size:
        return rows
    nothing = np.full(rows["depth"].size, np.nan)
    if "conductivity" in rows and "temperature" in rows and "salinity" not in rows:
        import gsw

        conductivity = np.maximum(rows["conductivity"], 0.0)
        with np.errstate(all="ignore"):
            rows["salinity"] = gsw.SP_from_C(
                conductivity, rows["temperature"], np.abs(rows["depth"])
            )
    rows = _without_spikes({"temperature": nothing, "salinity": nothing} | rows)
    rows = _in_water(rows)
    rows = _taken(rows, _downcast(rows["depth"]))
    kinds: dict[str, str] = {
        name: readings[name].kind for name in ("temperature", "salinity") if name in readings
    }
    salinity = np.where(
        (rows["salinity"] >= 0) & (rows["salinity"] < 70), rows["salinity"], TYPICAL_SALINITY
    )
    with np.errstate(all="ignore"):
        temperature, practical = in_our_kinds(rows["temperature"], salinity, rows["depth"], kinds)
    return rows | {
        "temperature": np.where(np.abs(rows["temperature"]) < 60, temperature, rows["temperature"]),
        "salinity": np.where(salinity == rows["salinity"], practical, rows["salinity"]),
    }


def _taken(rows: Rows, which: np.ndarray) -> Rows:
    return {name: values[which] for name, values in rows.items()}


def _without_spikes(rows: Rows) -> Rows:
    """Without the few rows of a raw cast that no sea has, or that leap out of its descent."""
    depth = rows["depth"]
    if depth.size < RAW_CAST:
        return rows
    windows = np.lib.stride_tricks.sliding_window_view(np.pad(depth, 3, mode="reflect"), 7)
    leap = np.abs(depth - np.median(windows, axis=1))
    bad = leap > max(5.0, 10 * np.percentile(np.abs(np.diff(depth)), 90))
    if (np.diff(depth) >= 0).all():
        bad[:] = False
    wild = outside_range(rows["temperature"], "temperature") | outside_range(
        rows["salinity"], "salinity"
    )
    bad |= wild if wild.mean() <= MOST_SPIKES else False
    if bad.any():
        remark(f"{bad.sum()} of its {bad.size:,} rows are spikes, and are left out", warn=True)
    return _taken(rows, ~bad)


def _in_water(rows: Rows) -> Rows:
    """Without the rows that were measured on deck, or while the sensor was filling."""
    depth, salinity = rows["depth"], rows["salinity"]
    dry = (depth < 0) & (depth > 0).any()
    below = (depth >= SPLASH) & (salinity > 0)
    if below.any() and (near := below & (depth <= depth[below].min() + SPLASH)).any():
        usual = np.median(salinity[near])
        # A dry cell reads next to nothing. No river lies so thin and so fresh on the sea.
        if usual > 5 and depth[below].min() < 5 and (salinity[depth < SPLASH] < 0.1 * usual).any():
            dry |= (depth < SPLASH) & ~(salinity > 0.9 * usual)
    if dry.any():
        remark(
            f"{dry.sum()} rows at the top were measured in the air, and are left out",
            warn=bool((depth[dry] >= 0).any()),
        )
    return _taken(rows, ~dry)


def _downcast(depth: Floats) -> np.ndarray:
    """The rows of the first descent, where the rows are in the order in which they were logged."""
    steps, everything = np.diff(depth), np.arange(depth.size)
    span = np.ptp(depth) if depth.size else 0.0
    if (steps >= 0).all() or (steps <= 0).all() or np.median(np.abs(steps)) > 0.25 * span:
        return everything
    reached = np.maximum.accumulate(depth)
    retreat = reached - depth
    returned = (retreat > span / 2) & (reached - depth.min() > 0.6 * span)
    end = int(np.argmax(returned)) if returned.any() else depth.size
    deepest = int(np.argmax(depth[:end]))
    if depth[deepest] - depth[: deepest + 1].min() < span / 2:  # it begins at the bottom
        return everything
    if (depth[end:] - np.minimum.accumulate(depth[end:]) > span / 2).any():
        if np.isin(depth[end:], depth[:end]).all() and depth.size < 2000:
            remark("holds several profiles with no times, and they are averaged", warn=True)
            return everything
        remark("holds several casts with no times; the first is used", warn=True)
    soaked = np.where(reached[: deepest + 1] <= DEEPEST_SOAK, retreat[: deepest + 1], 0.0)
    start = int(np.argmax(soaked)) if soaked.max() > 2 else 0
    descent = depth[start : deepest + 1]
    kept = start + np.flatnonzero(descent >= np.maximum.accumulate(descent))
    if kept.size < depth.size:
        remark(f"the descent is used: {kept.size:,} of its {depth.size:,} rows")
    return kept
