"""The water of an ocean model, as columns at its tracer points: a block of them, or one."""

from dataclasses import dataclass

import numpy as np

from oilmix.errors import InputError
from oilmix.io import cf
from oilmix.io.fields import Fields, Piece, Place
from oilmix.io.levels import LAYERS, Levels
from oilmix.io.quantities import Floats, fits, in_standard_unit, listed
from oilmix.io.record import checked
from oilmix.io.vocabulary import Reading
from oilmix.io.water import in_our_kinds, is_land

SHALLOWEST = 0.01  # m; less water than this is dry land, and a thinner layer has vanished
TRACERS = ("temperature", "salinity")
HYCOM_METRE = 9806.0  # Pa, in which HYCOM gives its layers' thickness


@dataclass(frozen=True)
class Profiles:
    """Columns at one time, top first, on the model's own levels."""

    water: Floats  # (temperature, salinity, and any currents east and north; column; level)
    depth: Floats  # (column, level), m
    interfaces: Floats  # (column, level + 1), m
    wet: np.ndarray  # levels in the water; 0 on land
    cut: np.ndarray  # the levels end well above the bed, and the column ends with them
    moving: bool = False  # a level is not the same water from one time to the next


def water_pieces(
    fields: Fields, readings: dict[str, Reading], levels: Levels, place: Place, records: slice
) -> dict[str, Piece]:
    """The tracers and what places them in the vertical, unread if the dataset is chunked."""
    pieces = {
        name: fields.read(readings[name], place, records, levels.dimension)
        for name in TRACERS
        if name in readings
    }
    if (sea := fields.sea(place)) is not True:
        pieces["sea"] = sea
    for name, key in (("bed", levels.bed), ("surface", levels.surface)):
        if key is not None and set(place.axes) <= set(fields.dataset[key].dims):
            pieces[name] = fields.plain(key, place, records)
    if (key := levels.thickness) is not None:
        (own,) = fields.vertical(key, place)
        values, unit = (
            fields.plain(key, place, records, own),
            cf.attribute(fields.dataset[key], "units"),
        )
        if own != levels.dimension:
            values = values[:, :-1] - values[:, 1:]
        if unit and not fits(unit, "depth"):
            values, unit = in_standard_unit(values, "pressure", unit) * 1e4 / HYCOM_METRE, ""
        pieces["thickness"] = in_standard_unit(values, "depth", unit)
    return pieces


def tracers_of(pieces: dict[str, Piece]) -> list[Floats]:
    """Temperature and salinity (record, level, ...), checked, with NaN on land."""
    held = [pieces[name] for name in TRACERS if name in pieces]
    land = is_land(held[0], held[-1])
    if len(held) == 1:  # a lone tracer may well be 0 in the water, but not from there to the bed
        land = np.isnan(held[0]) | (land & (land[:, :1] | land[:, -1:]))
    if "sea" in pieces:
        land = land | ~pieces["sea"][:, None]
    result = []
    for name in TRACERS:
        values = np.where(land, np.nan, pieces.get(name, np.nan))
        if name == "salinity":  # advection schemes undershoot at river mouths
            values = np.where((values < 0) & (values > -5), 0.0, values)
        result.append(checked(values.ravel(), name).reshape(values.shape))
    return result


def by_column(values: Floats, levels: Levels) -> Floats:
    """From (record, ..., level, row, column) to (record, ..., column, level), top first."""
    flat = values.reshape(*values.shape[:-2], -1)[..., levels.order, :]
    return np.ascontiguousarray(flat.swapaxes(-1, -2))


def profiles_of(
    water: Floats, levels: Levels, vertical: dict[str, Floats], kinds: dict[str, str]
) -> Profiles:
    """The columns of one time, from `water` (field, column, level) and any of the bed's depth,
    the surface's height and the layers' thickness."""
    count = water.shape[1]
    bed, surface = (
        vertical.get("bed", np.full(count, np.nan)),
        vertical.get("surface", np.zeros(count)),
    )
    held = ~(np.isnan(water[0]) & np.isnan(water[1]))
    cut = np.zeros(count, dtype=bool)
    if levels.transform == LAYERS:
        held &= vertical["thickness"] > SHALLOWEST
        order = np.argsort(~held, axis=1, kind="stable")  # vanished layers go to the bottom
        water = np.take_along_axis(water, order[None], axis=2)
        thickness = np.take_along_axis(np.where(held, vertical["thickness"], 1.0), order, axis=1)
        interfaces = np.pad(np.cumsum(thickness, axis=1), ((0, 0), (1, 0)))
        depth, wet = interfaces[:, 1:] - thickness / 2, held.sum(axis=1)
    elif levels.transform is not None:
        dry = ~((bed + surface > SHALLOWEST) & (bed + levels.critical_depth > 0))
        depth, interfaces = levels.depths(np.where(dry, 1e3, bed), np.where(dry, 0.0, surface))
        wet = np.where(dry, 0, np.logical_and.accumulate(held, axis=1).sum(axis=1))
    else:
        depth, interfaces = levels.depths(bed, surface)
        wet = np.logical_and.accumulate(held, axis=1).sum(axis=1)
        cut = ends_above_bed(levels.edges, wet, bed)
        column = np.flatnonzero((wet > 0) & np.isfinite(bed) & ~cut)
        column = column[bed[column] > interfaces[column, wet[column] - 1] + SHALLOWEST]
        interfaces[column, wet[column]] = bed[column]  # a partial bottom cell
    if any(kinds.values()):
        water = np.concatenate([in_our_kinds(water[0], water[1], depth, kinds), water[2:]])
    return Profiles(water, depth, interfaces, wet, cut, levels.transform == LAYERS)


def ends_above_bed(edges: Floats, wet: np.ndarray, bed: Floats) -> np.ndarray:
    """Where the bed lies too far below the last wet z-level for that level to stand for the rest.

    A download that stops at some depth leaves such columns. Where the file has a further level
    that is dry, its mask and its bathymetry may simply disagree, so they get more room.
    """
    bottom, last = edges[wet], wet == edges.size - 1
    next_bottom = edges[np.minimum(wet + 1, edges.size - 1)]
    reach = np.where(last, 2 * bottom - edges[np.maximum(wet - 1, 0)], 2 * next_bottom)
    return (wet > 0) & (bed > reach)


def require_tracer(fields: Fields, quantity: str, advice: str) -> Reading:
    """The reading of a temperature or salinity that varies with depth, if the file has one."""
    entries = fields.catalogue.entries
    most = [e for e in entries if fields.dataset.variables[e.key].ndim >= 3]
    named = quantity in fields.request.variables
    reading = None if named else fields.catalogue.find(quantity, most)
    if (reading := reading or fields.catalogue.find(quantity)) is None:
        raise InputError(f"has no {quantity} among {listed(fields.names)}; {advice}")
    return reading
