"""Which of a file's positions is the one that was asked for."""

import numpy as np

from oilmix.errors import InputError
from oilmix.io.quantities import Floats
from oilmix.io.record import Request, remark

EARTH_RADIUS = 6371.0  # km
FAR = 50.0  # km


def distance(north: Floats, east: Floats, latitude: float, longitude: float) -> Floats:
    """Great-circle distance in km, by the haversine."""
    across = np.cos(np.radians(north)) * np.cos(np.radians(latitude))
    half = np.sin(np.radians(north - latitude) / 2) ** 2
    half = half + across * np.sin(np.radians(east - longitude) / 2) ** 2
    return 2 * EARTH_RADIUS * np.arcsin(np.sqrt(np.clip(half, 0, 1)))


def placed(north: Floats, east: Floats) -> tuple[Floats, Floats]:
    """The positions, with NaN for those that a file left empty.

    Models write no position on the tiles that are all land, and NEMO leaves -1 or 0 in both.
    """
    valid = (np.abs(north) <= 90) & (np.abs(east) <= 720)
    for fill in (-1.0, 0.0):
        filled = (north == fill) & (east == fill)
        if filled.any() and (others := valid & ~filled).any():
            spread = distance(north[others], east[others], north[others][0], east[others][0]).max()
            away = distance(north[others], east[others], fill, fill).min()
            if filled.sum() > 1 or (north.ndim == 2 and others.sum() > 2 and away > 2 * spread):
                valid &= ~filled
    if valid.all():
        return north, east
    return np.where(valid, north, np.nan), np.where(valid, east, np.nan)


def position(request: Request) -> str:
    return f"latitude {request.latitude}, longitude {request.longitude}"


def nearest(north: Floats, east: Floats, request: Request) -> tuple[int, ...]:
    """The index of the point that is nearest to the request's: of a grid, or among stations."""
    north, east = placed(north, east)
    if np.isnan(north).all():
        raise InputError("has no valid latitude and longitude")
    extent = (
        f"latitude {np.nanmin(north):g} to {np.nanmax(north):g}, "
        f"longitude {np.nanmin(east):g} to {np.nanmax(east):g}"
    )
    if request.latitude is None or request.longitude is None:
        if north.size > 1:
            raise InputError(f"has many points ({extent}); give latitude and longitude")
        return (0,) * north.ndim
    away = distance(north, east, request.latitude, request.longitude)
    at = np.unravel_index(np.nanargmin(away), away.shape)
    if north.ndim == 2 and north.size > 1:
        near = tuple(slice(max(index - 1, 0), index + 2) for index in at)
        if away[at] > np.nanmax(distance(north[near], east[near], north[at], east[at])):
            raise InputError(f"{position(request)} is outside the grid ({extent})")
        remark(f"the nearest point is at latitude {north[at]:.4g}, longitude {east[at]:.5g}")
    elif away[at] > FAR:
        remark(f"the nearest point is {away[at]:.0f} km from {position(request)}", warn=True)
    return tuple(map(int, at))


def nearest_rows(north: Floats, east: Floats, request: Request) -> np.ndarray:
    """Which rows of a table lie at the place that is nearest to the request's."""
    places, slot = np.unique(np.nan_to_num([north, east], nan=999.0), axis=1, return_inverse=True)
    if places.shape[1] == 1 or places.shape[1] > 0.5 * north.size:  # one place, or a track
        return np.ones(north.size, dtype=bool)
    return slot.ravel() == nearest(places[0], places[1], request)[0]
