"""A NetCDF file or dataset, read one window and a few records at once.

A run on a grid reads blocks of points and a single column reads one point, both through `Fields`.
"""

import os
import re
from collections.abc import Hashable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from oilmix.errors import InputError
from oilmix.io import cf, companions, places
from oilmix.io.geometry import Mesh, joined_at_the_seam, positions
from oilmix.io.quality import believed
from oilmix.io.quantities import ALONG_GRID, in_standard_unit, listed
from oilmix.io.record import Clock, Request, about, remark
from oilmix.io.staggering import Faces, centred, find_faces
from oilmix.io.vocabulary import Catalogue, Entry, Reading, Term
from oilmix.units import convert

Source = xr.Dataset | str | os.PathLike[str]
Piece = Any  # a NumPy array, or a Dask array that becomes one before a task sees it
FIRST = slice(0, 1)
LARGEST_SAMPLE = 2_000_000  # values

_HEIGHT_NAME = re.compile(r"(?i)height.*|.*height|altitude|z|zlev|dep(th|h)?\w?")
_ANGLES = (("SINALPHA", "COSALPHA", 1), ("sin_rot", "cos_rot", -1))  # WRF's and MOM6's
_SEA_MASKS = ("mask_rho", "wet", "tmaskutil")


@dataclass(frozen=True, eq=False)
class Place:
    """Where to read: a window on a grid, one of several stations, or a file's only point."""

    axes: tuple[str, ...] = ()
    window: tuple[slice, ...] = ()
    mesh: Mesh | None = None

    @classmethod
    def on(cls, mesh: Mesh, window: tuple[slice, slice]) -> "Place":
        return cls(mesh.dimensions, window, mesh)


class Fields:
    """Attributes:

    label: What messages call it.
    catalogue: Finds the reading of each quantity among its variables.
    """

    def __init__(self, source: Source, request: Request, role: str = "") -> None:
        self.request, self.is_file = request, not isinstance(source, xr.Dataset)
        self._opened: list[xr.Dataset] = []
        self._clocks: dict[str, Clock] = {}
        self._faces: dict[tuple[Hashable, ...], Faces] = {}
        if isinstance(source, xr.Dataset):
            self.label, self.dataset = f"the {role} dataset", cf.unpacked(source)
            self.chunked = any(variable.chunks for variable in source.variables.values())
        elif isinstance(source, str | os.PathLike):
            self.label, self.chunked = Path(source).name if role else str(source), False
            self.dataset = self._open(source)
        else:
            raise InputError(
                f"{role} is a {type(source).__name__}; allowed: an xarray.Dataset or a path"
            )
        with self.reading():
            if request.grid_file is not None:
                self.dataset = companions.with_grid(self.dataset, self._open(request.grid_file))
            beside = (
                {} if isinstance(source, xr.Dataset) else companions.nemo_currents(Path(source))
            )
            for point, path in beside.items():
                self.dataset = companions.with_faces(
                    self.dataset, self._open(path), point, path.name
                )
            self.times = cf.time_variables(self.dataset)
            if role != "ocean":  # whose order of points is that of the output
                self.dataset = joined_at_the_seam(self.dataset, self.dataset.dims)
            entries = [
                self._entry(str(key))
                for key, variable in self.dataset.variables.items()
                if variable.dtype.kind in "fiu" and key not in self.times
            ]
        self.catalogue = Catalogue(entries, request, lambda entry: self.clock(entry.key))

    def _open(self, path: str | os.PathLike[str]) -> xr.Dataset:
        self._opened.append(cf.open_netcdf(path))
        return self._opened[-1]

    def close(self) -> None:
        for dataset in self._opened:
            dataset.close()

    @contextmanager
    def reading(self) -> Iterator[None]:
        """Name this file in the errors and remarks of the block."""
        with about(self.label):
            if self.is_file:
                with cf.forgiving():
                    yield
            else:
                yield

    @property
    def names(self) -> list[str]:
        return [str(name) for name in self.dataset.data_vars]

    def _entry(self, key: str) -> Entry:
        variable = self.dataset.variables[key]
        stated = dict(variable.attrs)
        stated["series"] = variable.ndim == 1 or (variable.ndim == 2 and "DEPH" in self.dataset)
        stated["along_grid"] = (
            "MemoryOrder" in stated or str(stated.get("GRIB_uvRelativeToGrid")) == "1"
        )
        stated["height"] = self._heights(key)[0]
        if stated["height"] is None:
            for name, sign in (("height", 1), ("sensor_height", 1), ("sensor_depth", -1)):
                if found := re.fullmatch(r"(-?\d+\.?\d*) *m?", cf.attribute(variable, name)):
                    stated["height"] = sign * float(found[1])
        return Entry(key, key, cf.attribute(variable, "units") or None, stated)

    @cached_property
    def _height_coordinates(self) -> dict[str, np.ndarray]:
        """The small variables of heights or depths, in m."""
        found = {}
        for key, variable in self.dataset.variables.items():
            unit = cf.attribute(variable, "units")
            called = _HEIGHT_NAME.fullmatch(str(key)) and "wave" not in str(key).lower()
            called = called or cf.attribute(variable, "standard_name") in ("height", "altitude")
            small = (
                variable.ndim <= 1 and 0 < variable.size <= 2000 and variable.dtype.kind in "fiu"
            )
            if called and small and (key in self.dataset.coords or variable.ndim) and unit:
                with suppress(InputError):
                    found[str(key)] = in_standard_unit(cf.load(self.dataset[key]), "depth", unit)
        return found

    def _heights(self, key: str) -> tuple[float | None, dict[Hashable, int]]:
        """The height at which a surface quantity is taken, and its index among several."""
        variable = self.dataset.variables[key]
        listed_by = str(variable.encoding.get("coordinates", "")).split()
        for name, values in self._height_coordinates.items():
            axes = self.dataset.variables[name].dims
            if name == key or not set(axes) <= set(variable.dims) or np.isnan(values).all():
                continue
            if axes and axes[0] == self.time_dimension(key, quiet=True):
                continue
            in_water = name.lower().startswith(("dep", "z"))
            if not axes and (in_water or (listed_by and name not in listed_by)):
                continue
            heights = np.ravel(-values if name.lower().startswith("dep") else values)
            in_air = re.search(r"(?i)wind|wspd|wdir", f"{key} {variable.attrs}") or not in_water
            aim = (self.request.height or 10.0) if in_air else 0.0
            index = int(np.nanargmin(np.abs(heights - aim)))
            return float(heights[index]), dict.fromkeys(axes, index)
        return None, {}

    def time_key(self, key: str) -> str | None:
        dimensions, name = self.dataset.variables[key].dims, self.request.variables.get("time")
        return cf.time_variable(self.dataset, self.times, dimensions, name)

    def time_dimension(self, key: str, *, quiet: bool = False) -> str | None:
        """The dimension of a variable's records, even where the file gives them no times."""
        try:
            time = self.time_key(key)
            if time and (own := cf.time_dimension(self.dataset.variables[time], time)):
                return own
        except InputError:
            if not quiet:
                raise
        dimensions = map(str, self.dataset.variables[key].dims)
        return next((name for name in dimensions if re.fullmatch(r"(?i)\w*time", name)), None)

    def clock(self, key: str, *, gaps: bool = False) -> Clock | None:
        """The times of a variable's records, or None if it has none."""
        if (time := self.time_key(key)) is None:
            return None
        cf.time_dimension(self.dataset.variables[time], time)
        if time not in self._clocks:
            self._clocks[time] = cf.clock_of(self.dataset, time, gaps=gaps)
        return self._clocks[time]

    def centre_dimensions(self, key: str, partner: str | None = None) -> tuple[Hashable, ...]:
        """A variable's dimensions; for the two components of a staggered vector, the cells'."""
        own = self.dataset.variables[key].dims
        other = own if partner is None else self.dataset.variables[partner].dims
        if set(own) == set(other) or min(len(own), len(other)) < 2:
            return own
        tracers = (held.dims[-2:] for held in self.dataset.variables.values() if held.ndim > 1)
        for plane in (("eta_rho", "xi_rho"), (own[-2], other[-1]), *tracers):
            found = cf.horizontal_coordinates(self.dataset, plane)
            if found and len({*found[0].dims, *found[1].dims}) == 2:
                return plane
        return own

    def point(self, dimensions: tuple[Hashable, ...]) -> Place:
        """The grid point or station that is nearest to the requested position."""
        found = cf.horizontal_coordinates(self.dataset, dimensions)
        if found is None:
            return Place()
        sizes = {**found[0].sizes, **found[1].sizes}
        if not 0 < (count := np.prod(list(sizes.values()), dtype=float)) <= cf.MOST_VALUES:
            raise InputError(f"has {count:,.0f} points; 1 to {cf.MOST_VALUES:,} are allowed")
        at = places.nearest(*positions(*found), self.request)
        axes, window = tuple(map(str, sizes)), tuple(slice(i, i + 1) for i in at)
        mesh = None
        with suppress(InputError):
            mesh = Mesh.along(self.dataset, dimensions, "")
        place = Place(axes, window, mesh)
        if not np.all(self.sea(place)):
            raise InputError(f"{places.position(self.request)} is on land")
        return place

    def sample(self, dimensions: tuple[Hashable, ...], levels: int = 1) -> tuple[Place, slice]:
        """As much of the middle of a grid, and as many records, as is quick to read."""
        found = cf.horizontal_coordinates(self.dataset, dimensions)
        sizes = {} if found is None else {**found[0].sizes, **found[1].sizes}
        side = int((LARGEST_SAMPLE / levels) ** (1 / max(len(sizes), 1)))
        window = tuple(
            slice(max(n - side, 0) // 2, min((n + side) // 2, n)) for n in sizes.values()
        )
        points = int(np.prod([part.stop - part.start for part in window]))
        mesh = Mesh.along(self.dataset, dimensions, "") if len(sizes) == 2 else None
        records = slice(0, max(LARGEST_SAMPLE // max(points * levels, 1), 1))
        return Place(tuple(map(str, sizes)), window, mesh), records

    def read(
        self, reading: Reading, place: Place, records: slice = FIRST, vertical: str | None = None
    ) -> Piece:
        """A quantity in its standard unit, as (record, level if any, *axes); NaN where missing."""

        def fetch(term: Term) -> Piece:
            return self._centred(term.entry.key, reading.quantity, place, records, vertical)

        return reading.evaluate(fetch)

    def plain(
        self, key: str, place: Place, records: slice = FIRST, vertical: str | None = None
    ) -> Piece:
        """A variable in its own unit, shaped as `read` gives it."""
        axes = (vertical, *place.axes) if vertical else place.axes
        time, where = self.time_dimension(key), dict(zip(place.axes, place.window, strict=True))
        picks = {} if vertical else self._heights(key)[1]

        def cut(array: xr.DataArray) -> Piece:
            return _cut(array, time, records, axes, where, picks)

        values = believed(self.dataset, key, cut)
        if "expver" in self.dataset.variables[key].dims:  # each is missing where the other is not
            return np.where(np.isnan(values[:, 0]), values[:, -1], values[:, 0])
        return values

    def _centred(
        self, key: str, quantity: str, place: Place, records: slice, vertical: str | None
    ) -> Piece:
        array, is_current = self.dataset[key], quantity in ("u", "v")
        is_vector = is_current or quantity.endswith(("_east", "_north"))
        if place.mesh is None or not is_vector or set(place.axes) <= set(array.dims):
            values = self.plain(key, place, records, vertical)
            return centred(values, [None, None], closed=True) if is_current else values
        if (faces := self._faces.get((key, *place.axes))) is None:
            time = self.time_dimension(key)
            own = [
                str(name)
                for name, size in array.sizes.items()
                if name not in (time, vertical) and (size != 1 or name in array.dims[-2:])
            ]
            is_east = quantity == "u" or quantity.endswith("_east")
            faces = find_faces(self.dataset, array, own, place.mesh, is_east)
            self._faces[key, *place.axes] = faces
        window, sides = faces.window((place.window[0], place.window[1]))
        values = self.plain(key, Place(faces.axes, window), records, vertical)
        for name in ("mask_u", "mask_v"):
            if name in self.dataset and set(self.dataset[name].dims) == set(faces.axes):
                values = np.where(self.plain(name, Place(faces.axes, window)) > 0.5, values, np.nan)
        return centred(values, sides, closed=is_current)

    def sea(self, place: Place) -> Piece:
        """True over water, by a model's mask, under which its land may hold numbers."""
        for key, variable in self.dataset.variables.items():
            kind = cf.attribute(variable, "standard_name")
            is_mask = key in _SEA_MASKS or kind == "sea_binary_mask"
            if is_mask and place.axes and set(variable.dims) == set(place.axes):
                return self.plain(str(key), place) > 0.5  # even masks may be packed
        return True

    def angle(self, reading: Reading, place: Place) -> Piece | None:
        """From east to the x axis of a vector, in radians; None if that is east already."""
        if reading.kind != ALONG_GRID:
            return None

        def held(name: str) -> bool:
            variable = self.dataset.variables.get(name)
            return variable is not None and set(place.axes) <= set(variable.dims)

        if held("angle"):
            unit = cf.attribute(self.dataset["angle"], "units") or "radian"
            return convert(self.plain("angle", place)[0], unit, "radian")
        for sine, cosine, sign in _ANGLES:
            if held(sine) and held(cosine):
                return sign * np.arctan2(self.plain(sine, place)[0], self.plain(cosine, place)[0])
        if place.mesh is None or (place.mesh.shape[1] < 2 and not place.mesh.regular):
            remark(
                f"{reading.source} follows the axes of a grid whose direction the file does not "
                "give; x is taken as east",
                warn=True,
            )
            return None
        return place.mesh.angle((place.window[0], place.window[1]))

    def vertical(self, key: str, place: Place) -> list[str]:
        """The dimensions of a variable, beside its records and its place, that have length."""
        time = self.time_dimension(key)
        sizes = self.dataset.variables[key].sizes.items()
        return [str(n) for n, size in sizes if n not in (time, "expver", *place.axes) and size != 1]


def _cut(
    array: xr.DataArray,
    time: str | None,
    records: slice,
    axes: tuple[str, ...],
    where: Mapping[str, slice],
    picks: Mapping[Hashable, int],
) -> Piece:
    """A variable as (record, ERA5's versions if any, *axes)."""
    variable, time = array.variable, time or "record"
    spare = [name for name in variable.dims if name not in (time, "expver", *axes)]
    if extra := [name for name in spare if variable.sizes[name] != 1 and name not in picks]:
        raise InputError(f"{array.name} also varies along {listed(extra)}; select one entry first")
    if absent := [name for name in axes if name not in variable.dims]:
        raise InputError(f"{array.name} does not vary along {listed(absent)}, as it must")
    chosen = {name: picks.get(name, 0) for name in spare} | dict(where) | {time: records}
    variable = variable.isel(chosen, missing_dims="ignore").to_base_variable()
    if variable.chunks is None:
        cf.check_size(xr.DataArray(variable, name=array.name))
    variable = variable.set_dims([time, *(name for name in variable.dims if name != time)])
    return variable.transpose(time, ..., *axes).data
