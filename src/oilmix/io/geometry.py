"""Horizontal grids on the sphere: their extent, orientation and cell corners."""

from collections.abc import Collection, Hashable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import xarray as xr

from oilmix.errors import InputError
from oilmix.io import cf
from oilmix.io.places import placed
from oilmix.io.quantities import Floats, listed

MOST_POINTS = 50_000_000  # coordinates and regridding weights are held whole

Window = tuple[slice, slice]  # rows and columns


@dataclass(frozen=True, eq=False)
class Mesh:
    """The points of a logically rectangular grid, in degrees, shaped (row, column)."""

    dimensions: tuple[str, str]
    latitude: Floats
    longitude: Floats
    regular: bool  # rows are parallels and columns are meridians

    @classmethod
    def of(cls, dataset: xr.Dataset, array: xr.DataArray) -> "Mesh":
        """The grid that a variable lies on."""
        return cls.along(dataset, array.dims, array.name)

    @classmethod
    def along(cls, dataset: xr.Dataset, dimensions: Collection[Hashable], name: object) -> "Mesh":
        """The grid on some dimensions, of which `name` is a variable."""
        found = cf.horizontal_coordinates(dataset, dimensions)
        if found is None:
            raise InputError(
                f"{name} has no latitude and longitude; name its coordinates so, give them the "
                "units degrees_north and degrees_east, or set grid_file to the model's grid"
            )
        sizes = {**found[0].sizes, **found[1].sizes}
        if len(sizes) != 2:
            raise InputError(
                f"the positions of {name} run along {listed(sizes) or 'nothing'}; "
                "allowed: a regular or curvilinear grid with two horizontal dimensions"
            )
        rows, columns = sizes.values()
        if not 0 < rows * columns <= MOST_POINTS:
            raise InputError(f"has {rows * columns:,} points; 1 to {MOST_POINTS:,} are allowed")
        north, east = positions(*found)
        regular = found[0].ndim == found[1].ndim == 1
        valid = (np.abs(north) <= 90) & (np.abs(east) <= 720)
        if not (valid.all() if regular else valid.any()):
            raise InputError(
                f"{found[0].name} and {found[1].name} are not positions in degrees; allowed: "
                "latitudes from -90 to 90 and longitudes from -720 to 720"
            )
        if not regular:
            north, east = placed(north, east)
        first, second = map(str, sizes)
        return cls((first, second), north, east, regular)

    @property
    def shape(self) -> tuple[int, int]:
        return self.latitude.shape[0], self.latitude.shape[1]

    @cached_property
    def meridians(self) -> Floats:
        """The longitudes of a regular grid, with no jump at 0 or 180 degrees."""
        return np.unwrap(self.longitude[0], period=360)

    @property
    def periodic(self) -> bool:
        """Whether the first column follows the last, as round a regular global grid."""
        if not self.regular or self.shape[1] < 3:
            return False
        widest = np.abs(np.diff(self.meridians)).max()
        return bool(1e-3 * widest < 360 - np.ptp(self.meridians) <= 1.5 * widest)

    @property
    def extent(self) -> str:
        east = self.meridians if self.regular else continuous_longitude(self.longitude)
        return (
            f"latitude {np.nanmin(self.latitude):.2f} to {np.nanmax(self.latitude):.2f}, "
            f"longitude {np.nanmin(east):.2f} to {np.nanmax(east):.2f}"
        )

    def angle(self, window: Window) -> Floats:
        """From east to the grid's x axis, which runs along a row; anticlockwise, in radians."""
        latitude, longitude = self.latitude[window], self.longitude[window]
        if self.regular:
            return np.zeros(latitude.shape)
        if self.shape[1] < 2:
            raise InputError("has one column of points, so the direction of its x axis is unknown")
        columns = np.arange(self.shape[1])[window[1]]
        ahead, behind = (
            unit_vectors(self.latitude[window[0], at], self.longitude[window[0], at])
            for at in (np.minimum(columns + 1, self.shape[1] - 1), np.maximum(columns - 1, 0))
        )
        here = unit_vectors(latitude, longitude)
        along = np.where(np.isnan(ahead), here, ahead) - np.where(np.isnan(behind), here, behind)
        east, north = tangents(latitude, longitude)
        return np.arctan2((along * north).sum(axis=0), (along * east).sum(axis=0))

    def corners(self) -> tuple[Floats, Floats]:
        """Latitude and longitude of the cell corners, midway between the points."""
        if min(self.shape) < 2 or np.isnan(self.latitude).any():
            raise InputError("cell corners need at least 2 by 2 points, each with a position")
        if self.regular:
            north = np.clip(midpoints(self.latitude[:, 0]), -90, 90)
            latitude, longitude = np.meshgrid(north, midpoints(self.meridians), indexing="ij")
            return latitude, longitude
        x, y, z = midpoints(midpoints(unit_vectors(self.latitude, self.longitude), 1), 2)
        return np.degrees(np.arctan2(z, np.hypot(x, y))), np.degrees(np.arctan2(y, x))


def positions(latitude: xr.DataArray, longitude: xr.DataArray) -> tuple[Floats, Floats]:
    """Both coordinates at every point, on the latitude's dimensions and then the longitude's."""
    sizes = {**latitude.sizes, **longitude.sizes}
    north, east = (
        part.variable.to_base_variable().copy(data=cf.load(part)).set_dims(sizes).values
        for part in (latitude, longitude)
    )
    return north, east


def joined_at_the_seam(dataset: xr.Dataset, dimensions: Collection[Hashable]) -> xr.Dataset:
    """The dataset with a region in one piece, if it was cut from both ends of a global grid."""
    found = cf.horizontal_coordinates(dataset, dimensions)
    if found is None or found[1].ndim != 1 or found[0].ndim != 1 or found[0].dims == found[1].dims:
        return dataset
    steps = np.diff(east := cf.load(found[1]))
    if steps.size < 2 or not ((steps > 0).all() or (steps < 0).all()):
        return dataset
    widest, across = int(np.argmax(np.abs(steps))), 360 - np.ptp(east)
    usual = np.delete(np.abs(steps), widest).max()
    if not (0 < across <= 1.5 * usual and abs(steps[widest]) > 2 * usual):
        return dataset
    return dataset.isel({found[1].dims[0]: np.roll(np.arange(east.size), -widest - 1)})


def midpoints(values: Floats, axis: int = 0) -> Floats:
    """The n + 1 edges of n points; the outer ones lie half a spacing beyond the ends."""
    points = np.moveaxis(values, axis, 0)
    padded = np.concatenate([2 * points[:1] - points[1:2], points, 2 * points[-1:] - points[-2:-1]])
    return np.moveaxis((padded[1:] + padded[:-1]) / 2, 0, axis)


def continuous_longitude(longitude: Floats) -> Floats:
    """The longitudes in whichever convention does not cut the region in two."""
    choices = (longitude, (longitude + 180) % 360 - 180, longitude % 360)
    return min(choices, key=lambda east: round(float(np.nanmax(east) - np.nanmin(east)), 3))


def unit_vectors(latitude: Floats, longitude: Floats) -> Floats:
    """Positions on the unit sphere; the first axis is x, y, z."""
    north, east = np.radians(latitude), np.radians(longitude)
    return np.stack([np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)])


def tangents(latitude: Floats, longitude: Floats) -> tuple[Floats, Floats]:
    """The unit vectors that point east and north."""
    return unit_vectors(0 * latitude, longitude + 90), unit_vectors(latitude + 90, longitude)


def rotated(x: Floats, y: Floats, angle: Floats) -> tuple[Floats, Floats]:
    """East and north parts of a vector that is given along a grid's axes."""
    cosine, sine = np.cos(angle), np.sin(angle)
    return x * cosine - y * sine, x * sine + y * cosine
