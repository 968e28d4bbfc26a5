"""Temperature, salinity and currents of an ocean model, as columns at its tracer points."""

import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr

from oilmix.case.grid import OceanFile
from oilmix.errors import InputError, OilmixWarning, shown, suggestion
from oilmix.grid.fields import Fields, Piece, Source, at_time, written
from oilmix.grid.geometry import Mesh, Window, rotated, unit_vectors
from oilmix.grid.levels import Levels, find_levels
from oilmix.io import cf
from oilmix.io.quantities import Floats, file_unit, listed, squeezed
from oilmix.io.record import checked, naming
from oilmix.units import convert

SHALLOWEST = 0.01  # m; less water than this is dry land
FASTEST = 20.0  # m s-1
DENSITY_SLOPES = {"temperature": 0.4, "salinity": 0.82}  # the most in sea water, kg m-3 per unit

# Standard names and then customary ones, in order of preference.
_CURRENTS = {
    "u": "eastward_sea_water_velocity sea_water_x_velocity x_sea_water_velocity "
    "u_eastward water_u uo u uvel vozocrtx",
    "v": "northward_sea_water_velocity sea_water_y_velocity y_sea_water_velocity "
    "v_northward water_v vo v vvel vomecrty",
}


class Ocean(Fields):
    """An ocean model's output. Nothing but its coordinates is read here."""

    def __init__(self, source: Source, table: OceanFile) -> None:
        super().__init__(source, "ocean", table.variables.get("time"))
        self.table = table
        self.variables: dict[Any, str] = table.variables
        self.units: dict[Any, str] = table.units
        with self.reading():
            if table.fixed:
                self.hold(table.record or 0)
            self.names = {name: self._tracer(name) for name in ("temperature", "salinity")}
            self.temperature = self.dataset[self.names["temperature"]]
            self.mesh = Mesh.of(self.dataset, self.temperature)
            self.levels = find_levels(self.dataset, self._vertical())
            currents = {name: found for name in _CURRENTS if (found := self._current(name))}
            if len(currents) == 1:
                raise InputError("has only one of the currents u and v; name both in variables")
            self.faces = {name: self._faces(self.dataset[key]) for name, key in currents.items()}
            self.names |= currents
        if not currents:
            message = f"{self.label}: has no currents, so no shear deepens the boundary layer"
            warnings.warn(message, OilmixWarning, stacklevel=2)
        self.turned = bool(currents) and along_grid(self.dataset[currents["u"]], table.frame, True)

    @property
    def density_noise(self) -> float:
        """The density differences that rounding in the file can make, kg m-3."""
        if self.table.density_noise is not None:
            return self.table.density_noise
        steps = {
            name: self.dataset[self.names[name]].encoding.get("scale_factor", 0.0)
            for name in DENSITY_SLOPES
            if np.dtype(self.dataset[self.names[name]].encoding.get("dtype", float)).kind in "iu"
        }
        return sum(DENSITY_SLOPES[name] * abs(float(step)) for name, step in steps.items())

    def _tracer(self, quantity: str) -> str:
        found = cf.find_variables(self.dataset, quantity, self.variables.get(quantity))
        if not found:
            raise InputError(
                f"has no {quantity} among {listed(self.dataset.data_vars)}; "
                f'name it, as in variables = {{ {quantity} = "NAME" }}'
            )
        return found[0]

    def _vertical(self) -> str:
        others = [
            str(name)
            for name, size in self.temperature.sizes.items()
            if name not in (self.time_dimension, *self.mesh.dimensions) and size != 1
        ]
        if len(others) != 1:
            raise InputError(
                f"{self.temperature.name} must have one vertical dimension of 2 or more levels "
                f"beside its dates and positions, but has {listed(others) or 'none'}"
            )
        return others[0]

    def _current(self, name: str) -> str | None:
        held = {
            str(key): array
            for key, array in self.dataset.data_vars.items()
            if self.levels.dimension in array.dims
        }
        if (chosen := self.variables.get(name)) is not None:
            if chosen not in held:
                hint = suggestion(chosen, list(held)) or f"; it has {listed(held)}"
                raise InputError(f"has no variable {shown(chosen)} on its levels{hint}")
            return chosen
        for wanted in _CURRENTS[name].split():
            for key, array in held.items():
                if wanted in (array.attrs.get("standard_name"), key.lower()):
                    return key
        return None

    def _faces(self, array: xr.DataArray) -> tuple[tuple[str, ...], tuple[int | None, ...]]:
        """A current's horizontal dimensions, and for each the index of the face before cell 0.

        That is None where the current lies at the tracer points.
        """
        own = [
            str(name)
            for name, size in array.sizes.items()
            if name not in (self.time_dimension, self.levels.dimension)
            and (size != 1 or name in self.mesh.dimensions)
        ]
        if set(own) == set(self.mesh.dimensions):
            return self.mesh.dimensions, (None, None)
        placed = cf.horizontal_coordinates(self.dataset, array) is not None
        mesh = Mesh.of(self.dataset, array) if placed else None
        axes = mesh.dimensions if mesh else tuple(own)
        sizes = [array.sizes[axis] for axis in axes]
        if len(axes) != 2 or np.abs(np.subtract(sizes, self.mesh.shape)).max() > 1:
            raise InputError(
                f"{array.name} has {' by '.join(map(str, sizes))} points, which are not the faces "
                f"of {self.mesh.shape[0]} by {self.mesh.shape[1]} cells"
            )
        firsts: list[int | None] = []
        for axis, (size, cells) in enumerate(zip(sizes, self.mesh.shape, strict=True)):
            if size != cells:
                firsts.append(-1 if size < cells else 0)
            elif mesh is not None and (shift := _shift(self.mesh, mesh, axis)) is not None:
                firsts.append(None if abs(shift) < 0.25 else -1 if shift > 0 else 0)
            else:  # ROMS: u lies after its cell along a row, and v along a column
                firsts.append(-1 if (array.name == self._current("u")) == (axis == 1) else None)
        return axes, tuple(firsts)

    def pieces(self, block: Window, records: slice) -> dict[str, Piece]:
        """What `OceanBlock` needs, unread if the dataset is chunked."""
        vertical, units = self.levels.dimension, self.units
        pieces: dict[str, Piece] = {}
        with self.reading():
            cut = self.cutter((vertical, *self.mesh.dimensions), block, records)
            for name in ("temperature", "salinity"):
                array = cf.read_quantity(self.dataset, name, self.names[name], units.get(name), cut)
                pieces[name] = None if array is None else array.data
            for name, (axes, firsts) in self.faces.items():
                array = self.dataset[self.names[name]]
                window, beyond = _face_window(block, firsts, [array.sizes[axis] for axis in axes])
                values = self.cutter((vertical, *axes), window, records)(array).data
                with naming(f"variable {shown(array.name)}"):
                    unit = units.get(name) or array.attrs.get("units") or "m/s"
                    values = convert(values, file_unit(str(unit)), "m/s")
                mask = self.dataset.get(f"mask_{name}")
                if mask is not None and set(mask.dims) == set(axes):
                    values = np.where(self.cutter(axes, window)(mask).data > 0.5, values, 0.0)
                pieces[name], pieces[f"{name}_beyond"] = values, beyond
            if self.turned:
                pieces["angle"] = self.angle(self.mesh, block)
            if "mask_rho" in self.dataset.variables:
                pieces["mask"] = self.plain("mask_rho", self.mesh, block)
            for name, key in (("bed", self.levels.bed), ("surface", self.levels.surface)):
                if key is not None:
                    pieces[name] = self.plain(key, self.mesh, block, records)
        return pieces


def along_grid(array: xr.DataArray, frame: str | None, otherwise: bool) -> bool:
    """Whether a vector's first component points along the grid's x axis, and not east."""
    if frame is not None:
        return frame == "grid"
    standard = str(array.attrs.get("standard_name", ""))
    if "x" in standard.split("_") or "grid_eastward" in standard:
        return True
    described = f"{standard} {array.name} {array.attrs.get('long_name', '')}"
    return otherwise and "eastward" not in squeezed(described)


def _shift(cells: Mesh, faces: Mesh, axis: int) -> float | None:
    """How far the faces lie after the cells of the same index, in cells.

    None if the faces are nowhere near: some files hold zeros in place of their positions.
    """
    if min(*cells.shape, *faces.shape) < 2:
        return None
    rows, columns = (
        np.unique(np.linspace(0, min(sizes) - 2, 9).astype(int))
        for sizes in zip(cells.shape, faces.shape, strict=True)
    )
    j, i = np.meshgrid(rows, columns)
    here = unit_vectors(cells.latitude[j, i], cells.longitude[j, i])
    face, *steps = (
        unit_vectors(mesh.latitude[at], mesh.longitude[at]) - here
        for mesh, at in ((faces, (j, i)), (cells, (j + 1, i)), (cells, (j, i + 1)))
    )
    if not np.nansum(face**2) < np.nansum(np.square(steps)):
        return None
    return float(np.nansum(face * steps[axis]) / np.nansum(steps[axis] ** 2))


def _face_window(
    block: Window, firsts: tuple[int | None, ...], sizes: list[int]
) -> tuple[Window, list[tuple[int, int] | None]]:
    """The faces round a block, and how many of them lie beyond each end of the file's."""
    window: list[slice] = []
    beyond: list[tuple[int, int] | None] = []
    for cells, first, size in zip(block, firsts, sizes, strict=True):
        low, high = cells.start + (first or 0), cells.stop + (first or 0) + (first is not None)
        window.append(slice(max(low, 0), min(high, size)))
        beyond.append(None if first is None else (max(-low, 0), max(high - size, 0)))
    return (window[0], window[1]), beyond


@dataclass(frozen=True)
class Profiles:
    """Columns at one time, top first, on the model's own levels."""

    water: Floats  # (temperature, salinity, east, north; column; level)
    depth: Floats  # (column, level), m
    interfaces: Floats  # (column, level + 1), m
    wet: np.ndarray  # levels in the water; 0 on land


class OceanBlock:
    """The records of one block, at tracer points and with currents east and north."""

    def __init__(self, pieces: dict[str, Piece], levels: Levels, seconds: Floats) -> None:
        self.levels, self.seconds = levels, seconds
        temperature, salinity = written(pieces["temperature"]), written(pieces["salinity"])
        count = temperature[0, 0].size
        land = (temperature == 0) & (salinity == 0)  # how NEMO and MITgcm mark it
        land |= np.isnan(temperature) | np.isnan(salinity)
        if "mask" in pieces:
            land |= ~(pieces["mask"][:, None] > 0.5)
        # Advection schemes undershoot at river mouths.
        salinity = np.where((salinity < 0) & (salinity > -5), 0.0, salinity)
        fields = [
            checked(np.where(land, np.nan, values).ravel(), name).reshape(land.shape)
            for name, values in (("temperature", temperature), ("salinity", salinity))
        ]
        u, v = (
            _centred(pieces[name], pieces[f"{name}_beyond"]) if name in pieces else np.zeros(1)
            for name in "uv"
        )
        if "angle" in pieces:
            u, v = rotated(u, v, pieces["angle"])
        if (fastest := np.where(land, 0.0, np.maximum(abs(u), abs(v))).max()) > FASTEST:
            raise InputError(
                f"a current is {fastest:g} m/s but must be under {FASTEST:g}; check its units"
            )
        stack = np.stack(np.broadcast_arrays(*fields, u, v), axis=1)[:, :, levels.order]
        self.water = np.ascontiguousarray(stack.reshape(*stack.shape[:3], count).swapaxes(2, 3))
        self.bed, self.surface = (
            written(pieces[name]).reshape(-1, count)
            if name in pieces
            else np.full((1, count), fill)
            for name, fill in (("bed", np.nan), ("surface", 0.0))
        )

    def at(self, time: float) -> Profiles:
        water, bed, surface = (
            at_time(self.seconds, values, time) for values in (self.water, self.bed, self.surface)
        )
        wet = np.logical_and.accumulate(~np.isnan(water[0]), axis=1).sum(axis=1)
        if self.levels.transform is not None:
            dry = ~((bed + surface > SHALLOWEST) & (bed + self.levels.critical_depth > 0))
            depth, interfaces = self.levels.depths(
                np.where(dry, 1e3, bed), np.where(dry, 0.0, surface)
            )
            return Profiles(water, depth, interfaces, np.where(dry, 0, wet))
        depth, interfaces = self.levels.depths(bed, surface)
        column = np.flatnonzero((wet > 0) & np.isfinite(bed))
        column = column[bed[column] > interfaces[column, wet[column] - 1] + SHALLOWEST]
        interfaces[column, wet[column]] = bed[column]  # a partial bottom cell
        return Profiles(water, depth, interfaces, wet)


def _centred(values: Floats, beyond: list[tuple[int, int] | None]) -> Floats:
    """The mean of the faces on each side. A face on land is closed; an edge cell has just one."""
    values = np.nan_to_num(written(values))
    for axis, ends in zip((2, 3), beyond, strict=True):
        if ends is not None:
            widths = [ends if index == axis else (0, 0) for index in range(4)]
            faces = np.moveaxis(np.pad(values, widths, mode="edge"), axis, 0)
            values = np.moveaxis((faces[1:] + faces[:-1]) / 2, 0, axis)
    return values
