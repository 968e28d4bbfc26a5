"""Time series and profiles at one point of a NetCDF file."""

import warnings
from collections.abc import Hashable
from pathlib import Path

import numpy as np
import xarray as xr

from oilmix.errors import InputError, OilmixWarning
from oilmix.io import cf, spectra
from oilmix.io.quantities import Floats, in_standard_unit, listed
from oilmix.io.record import Record, Request, Times

EARTH_RADIUS = 6371.0  # km
FAR_STATION = 50.0  # km
_SPECTRA = ("efth", "d2fd", "density", "spectral_wave_density")  # WW3, ERA5, SWAN, NDBC


class Point:
    """Cuts variables down to the grid point or station nearest to the requested position."""

    def __init__(self, dataset: xr.Dataset, path: Path, request: Request) -> None:
        self.dataset, self.path, self.request = dataset, path, request
        self._indices: dict[tuple[Hashable, ...], dict[Hashable, int]] = {}

    def __call__(self, array: xr.DataArray) -> xr.DataArray:
        if coordinates := cf.horizontal_coordinates(self.dataset, array):
            grid = tuple(coordinate.name for coordinate in coordinates)
            if grid not in self._indices:
                self._indices[grid] = self._nearest(*coordinates)
            mask = cf.sea_mask(self.dataset, array)
            if mask is not None and not mask.isel(self._indices[grid]).all():
                raise InputError(f"{self.position} is on land")
            array = array.isel(self._indices[grid])
        cf.check_size(array)
        return array

    @property
    def position(self) -> str:
        return f"latitude {self.request.latitude}, longitude {self.request.longitude}"

    def _nearest(self, latitude: xr.DataArray, longitude: xr.DataArray) -> dict[Hashable, int]:
        sizes = {**latitude.sizes, **longitude.sizes}
        if not 0 < (count := np.prod(list(sizes.values()), dtype=float)) <= cf.MOST_VALUES:
            raise InputError(f"has {count:,.0f} points; 1 to {cf.MOST_VALUES:,} are allowed")
        north, east = (
            np.asarray(part.variable.set_dims(sizes).values, dtype=float)
            for part in (latitude, longitude)
        )
        placed = (np.abs(north) <= 90) & (np.abs(east) <= 720)
        if not placed.any():
            raise InputError("has no valid latitude and longitude")
        north, east = np.where(placed, north, np.nan), np.where(placed, east, np.nan)
        extent = (
            f"latitude {np.nanmin(north):g} to {np.nanmax(north):g}, "
            f"longitude {np.nanmin(east):g} to {np.nanmax(east):g}"
        )
        if self.request.latitude is None or self.request.longitude is None:
            if count > 1:
                raise InputError(f"has many points ({extent}); give latitude and longitude")
            return dict.fromkeys(sizes, 0)
        distance = _distance(north, east, self.request.latitude, self.request.longitude)
        at = np.unravel_index(np.nanargmin(distance), distance.shape)
        if len(sizes) == 2 and count > 1:
            near = tuple(slice(max(index - 1, 0), index + 2) for index in at)
            if distance[at] > np.nanmax(_distance(north[near], east[near], north[at], east[at])):
                raise InputError(f"{self.position} is outside the grid ({extent})")
        elif distance[at] > FAR_STATION:
            message = (
                f"{self.path}: the nearest point is {distance[at]:.0f} km from {self.position}"
            )
            warnings.warn(message, OilmixWarning, stacklevel=2)
        return dict(zip(sizes, map(int, at), strict=True))


def netcdf_record(path: Path, request: Request) -> Record:
    """The time series at a point, with the sea state of a wave spectrum if the file has one."""
    with cf.open_netcdf(path) as raw:
        dataset = cf.decode_time(raw, _time_name(request))
        if "time" not in dataset.coords or dataset["time"].dtype.kind != "M":
            raise InputError('has no time variable with units such as "hours since 2000-01-01"')
        point = Point(dataset, path, request)
        record = Record(_times(dataset), {}, [str(name) for name in dataset.data_vars])
        for quantity in request.wanted:
            name, unit = request.variables.get(quantity), request.units.get(quantity)
            array = cf.read_quantity(dataset, quantity, name, unit, point)
            if array is None:
                continue
            if extra := cf.other_dimensions(array):
                raise InputError(
                    f"{quantity} also varies along {listed(extra)}; select one entry first"
                )
            values = np.broadcast_to(cf.load(array).ravel(), record.time.shape)
            record.values[quantity] = values * request.scale
            record.averaged[quantity] = array.attrs["averaged"]
            if quantity in ("wind_speed", "wind_east"):
                record.wind_height = measuring_height(array) or record.wind_height
        if record.values and all(np.isnan(values).all() for values in record.values.values()):
            raise InputError(f"has no values at {point.position}, which may be on land")
        spectrum = next((name for name in _SPECTRA if name in dataset.data_vars), None)
        if spectrum and dataset[spectrum].ndim > 1 and "stokes_decay_depth" in request.wanted:
            sea = spectra.model_sea_state(point(dataset[spectrum]))
            record.values = {k: v for k, v in sea.items() if k in request.wanted} | record.values
        return record


class NetcdfProfiles:
    """The profiles of one quantity at a point, read one time at once."""

    def __init__(self, dataset: xr.Dataset, path: Path, request: Request, quantity: str) -> None:
        self.dataset = cf.decode_time(dataset, _time_name(request))
        self.path, self.request, self.quantity = path, request, quantity
        names = cf.find_variables(self.dataset, quantity, request.variables.get(quantity))
        if not names:
            raise InputError(
                f"has no {quantity} among {listed(self.dataset.data_vars)}; name it with variable"
            )
        self.name = names[0]
        self.point = Point(self.dataset, path, request)
        dated = "time" in self.dataset[self.name].dims and self.dataset["time"].dtype.kind == "M"
        self.time = _times(self.dataset) if dated else None

    def profile(self, index: int) -> tuple[Floats, Floats]:
        def select(array: xr.DataArray) -> xr.DataArray:
            return self.point(array.isel(time=index, missing_dims="ignore"))

        unit = self.request.units.get(self.quantity)
        array = cf.read_quantity(self.dataset, self.quantity, self.name, unit, select)
        assert array is not None
        if len(vertical := cf.other_dimensions(array)) != 1:
            raise InputError(f"{self.name} must vary with depth alone, not {listed(vertical)}")
        values = cf.load(array).ravel()
        if np.isnan(values).all():
            raise InputError(f"has no {self.quantity} at {self.point.position}; is that on land?")
        for name, variable in self.dataset.variables.items():
            if vertical[0] not in variable.dims:
                continue
            kind = str(variable.attrs.get("standard_name", ""))
            if kind in ("ocean_s_coordinate_g1", "ocean_s_coordinate_g2") and name == vertical[0]:
                words = str(variable.attrs.get("formula_terms", "")).replace(":", " ").split()
                pairs = zip(words[::2], words[1::2], strict=False)
                terms = {term: cf.load(select(self.dataset[key])) for term, key in pairs}
                return terrain_following_depth(kind, terms), values
            if kind == "depth" or str(name).lower() in ("depth", "deptht", "z", "lev", "zlev"):
                depth = cf.load(select(self.dataset[name])).ravel()
                unit = str(variable.attrs.get("units", ""))
                if depth.shape == values.shape and not kind.startswith("ocean_s"):
                    return in_standard_unit(depth, "depth", unit), values
        raise InputError(
            f"has no depths along {vertical[0]}, only z-levels and ROMS s-levels are read"
        )


def terrain_following_depth(kind: str, terms: dict[str, Floats]) -> Floats:
    """Depth below the free surface (CF conventions, appendix D)."""
    s, stretching, bed, critical = (terms[name] for name in ("s", "C", "depth", "depth_c"))
    if kind.endswith("g1"):
        fraction = (critical * s + (bed - critical) * stretching) / bed
    else:
        fraction = (critical * s + bed * stretching) / (critical + bed)
    return -(terms.get("eta", 0.0) + bed) * fraction


def _distance(north: Floats, east: Floats, latitude: float, longitude: float) -> Floats:
    """Great-circle distance in km, by the haversine."""
    across = np.cos(np.radians(north)) * np.cos(np.radians(latitude))
    half = np.sin(np.radians(north - latitude) / 2) ** 2
    half = half + across * np.sin(np.radians(east - longitude) / 2) ** 2
    return 2 * EARTH_RADIUS * np.arcsin(np.sqrt(np.clip(half, 0, 1)))


def measuring_height(array: xr.DataArray) -> float | None:
    for name, coordinate in array.coords.items():
        in_metres = coordinate.attrs.get("units") == "m" and coordinate.size == 1
        if str(name).lower().startswith("height") and in_metres:
            return height if 1 <= (height := float(coordinate.item())) <= 200 else None
    return None


def _times(dataset: xr.Dataset) -> Times:
    return dataset["time"].values.astype("datetime64[ms]")


def _time_name(request: Request) -> str | None:
    return str(request.variables["time"]) if "time" in request.variables else None
