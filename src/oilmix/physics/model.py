"""The model object: settings and tables, and the three levels of use."""

from copy import deepcopy
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from oilmix.errors import InputError
from oilmix.physics.columns import Columns, Forcing
from oilmix.physics.core import (
    Array,
    absent,
    as_columns,
    binding,
    common_shape,
    in_range,
    namelist,
    numbers,
    require_kind,
    text_of,
)
from oilmix.physics.fluids import ALASKA_NORTH_SLOPE, SEA_WATER, Oil, Water
from oilmix.physics.settings import KPP, Aggregates, Breakup, Droplets, Stepping

_BAD_VALUE = 3  # the core's status for a fault in a column


@dataclass(frozen=True)
class Mixing:
    """KPP's results. Coefficients are in m2 s-1, along the last axis."""

    boundary_layer_depth: Array  # m
    langmuir_number: Array  # La_t after the floor; 1000 without waves
    viscosity: Array  # goes with the Eulerian shear
    lagrangian_viscosity: Array  # goes with the shear of current plus Stokes drift
    diffusivity: Array  # heat and salt
    oil_diffusivity: Array
    nonlocal_shape: Array  # times a surface flux, the downward non-local flux
    langmuir_floored: NDArray[np.bool_]  # where the floor on La_t acted


class Sources(NamedTuple):
    """Rates of change by everything but transport."""

    concentration: Array  # (..., layer, class), kg m-3 s-1
    bed: Array | None  # (..., class), kg m-2 s-1


class Classes(NamedTuple):
    """Slices of the class axis."""

    droplets: slice
    sediment: slice
    aggregate_mineral: slice
    aggregate_oil: slice


class Model:
    """Checked settings and precomputed tables. It never changes, so threads may share it.

    Concentrations are layer means in kg m-3, shaped (..., layer, class). ``classes`` slices the
    last axis; ``diameters``, ``rise_speeds``, ``masses`` and ``is_oil`` describe it.
    """

    def __init__(
        self,
        oil: Oil = ALASKA_NORTH_SLOPE,
        water: Water = SEA_WATER,
        kpp: KPP | None = None,
        droplets: Droplets | None = None,
        breakup: Breakup | None = None,
        aggregates: Aggregates | None = None,
        stepping: Stepping | None = None,
    ) -> None:
        self.oil, self.water = oil, water
        self.kpp = KPP() if kpp is None else kpp
        self.breakup = Breakup() if breakup is None else breakup
        self.stepping = Stepping() if stepping is None else stepping
        # These two hold tables, which may be lists that the caller goes on to change.
        self.droplets = Droplets() if droplets is None else deepcopy(droplets)
        self.aggregates = Aggregates(enabled=False) if aggregates is None else deepcopy(aggregates)
        kinds = (Oil, Water, KPP, Droplets, Breakup, Aggregates, Stepping)
        for (name, group), kind in zip(self._groups().items(), kinds, strict=True):
            require_kind(name, group, kind)
        self._handle = binding.handle()
        status, message = binding.build(self._handle, self.namelist())
        if status:
            raise InputError(text_of(message))

        bins, sediments, flocs = binding.count_classes(self._handle)
        ends = np.cumsum([0, bins, sediments, flocs, flocs]).tolist()
        self.classes = Classes(*(slice(ends[i], ends[i + 1]) for i in range(4)))
        self.class_count: int = ends[-1]
        self.diameters, self.rise_speeds, self.masses = np.empty((3, self.class_count))
        self.bin_widths = np.empty(bins)
        tables = (self.diameters, self.rise_speeds, self.masses, self.bin_widths)
        binding.describe_classes(self._handle, *tables)
        self.is_oil = np.ones(self.class_count, dtype=bool)
        self.is_oil[ends[1] : ends[3]] = False
        for table in (*tables, self.is_oil):
            table.flags.writeable = False

    def _groups(self) -> dict[str, Any]:
        names = ("oil", "water", "kpp", "droplets", "breakup", "aggregates", "stepping")
        return {name: getattr(self, name) for name in names}

    def __reduce__(self) -> tuple[type, tuple[Any, ...]]:
        """A copy builds its own tables: the handle is a raw pointer."""
        return Model, tuple(self._groups().values())

    def namelist(self) -> str:
        """These settings as a file for ``oilmix_read_settings`` in Fortran."""
        return namelist(self._groups())

    def mixing(
        self,
        thickness: ArrayLike,
        forcing: Forcing,
        *,
        buoyancy: ArrayLike | None = None,
        u: ArrayLike | None = None,
        v: ArrayLike | None = None,
        wet_layers: ArrayLike | None = None,
        out: Mixing | None = None,
    ) -> Mixing:
        """KPP at the interfaces. Give buoyancy, u and v, or the forcing's boundary-layer depth.

        ``out``, an earlier result of the same shape, lends its five profile arrays. After an
        error their contents are undefined.
        """
        profiles = {"thickness": thickness, "buoyancy": buoyancy, "u": u, "v": v}
        columns = Columns(forcing, wet_layers, profiles)
        if out is not None:
            require_kind("out", out, Mixing)
        shape = (*columns.shape, columns.layers + 1)
        names = ("viscosity", "lagrangian_viscosity", "diffusivity", "oil_diffusivity")
        results = {
            name: np.empty(shape) if out is None else _state(name, getattr(out, name), shape)
            for name in (*names, "nonlocal_shape")
        }
        depth, number = np.empty((2, columns.count))
        floored = np.empty(columns.count, dtype=np.intc)
        if columns.count:
            views = (values.reshape(columns.count, -1).T for values in results.values())
            outputs = (*views, depth, number, floored, columns.flags)
            columns.check(*binding.mixing(self._handle, *columns.state(), *outputs))
        return Mixing(
            boundary_layer_depth=depth.reshape(columns.shape)[()],
            langmuir_number=number.reshape(columns.shape)[()],
            langmuir_floored=floored.reshape(columns.shape) != 0,
            **results,
        )

    def step(
        self,
        concentration: Array,
        thickness: ArrayLike,
        time_step: float,
        forcing: Forcing,
        *,
        buoyancy: ArrayLike | None = None,
        u: ArrayLike | None = None,
        v: ArrayLike | None = None,
        diffusivity: ArrayLike | None = None,
        dissipation: ArrayLike | None = None,
        class_diffusivity: ArrayLike | None = None,
        bed: Array | None = None,
        wet_layers: ArrayLike | None = None,
        on_error: Literal["raise", "skip"] = "raise",
    ) -> NDArray[np.bool_]:
        """Break, aggregate, mix, lift and settle every class, in place.

        Mixing comes from ``buoyancy``, ``u`` and ``v``, or the forcing's boundary-layer depth, or
        the host's ``diffusivity`` (..., interface) or ``class_diffusivity`` (..., interface,
        class). ``bed`` (..., class), in kg m-2, changes in place too; without it the bottom is
        closed. A bad column raises and leaves every column as it was; with ``on_error="skip"``
        the others run. Returns where columns were skipped.
        """
        if on_error not in ("raise", "skip"):
            raise InputError(f"on_error is {on_error!r}; allowed: raise, skip")
        profiles = {"thickness": thickness, "buoyancy": buoyancy, "u": u, "v": v}
        profiles |= {"diffusivity": diffusivity, "dissipation": dissipation}
        leading = _state("concentration", concentration).shape[:-2]
        columns = Columns(forcing, wet_layers, profiles, leading)
        _require_shape("concentration", concentration, (*leading, columns.layers, self.class_count))
        if bed is not None:
            _state("bed", bed, (*columns.shape, self.class_count))
        by_class = absent(3)
        if class_diffusivity is not None:
            shape = (*columns.shape, columns.layers + 1, self.class_count)
            by_class = as_columns(
                _fit("class_diffusivity", class_diffusivity, shape), shape[:-2], 2
            )
        if columns.count:
            status, message = binding.step(
                self._handle,
                _seconds(time_step),
                *columns.state(),
                columns.profile("diffusivity"),
                columns.profile("dissipation"),
                by_class,
                as_columns(concentration, columns.shape, 2),
                absent(2) if bed is None else as_columns(bed, columns.shape, 1),
                columns.flags if on_error == "skip" else columns.flags[:0],
            )
            if on_error == "raise" or status != _BAD_VALUE:
                columns.check(status, message)
        return columns.flags.reshape(columns.shape) != 0

    def sources(
        self,
        concentration: ArrayLike,
        thickness: ArrayLike,
        forcing: Forcing,
        *,
        buoyancy: ArrayLike | None = None,
        u: ArrayLike | None = None,
        v: ArrayLike | None = None,
        diffusivity: ArrayLike | None = None,
        dissipation: ArrayLike | None = None,
        bed: ArrayLike | None = None,
        wet_layers: ArrayLike | None = None,
    ) -> Sources:
        """Tendencies of breakup, coalescence, aggregation and the bed; arguments as for ``step``.

        Mixing is needed because it sets how much of a layer's oil lies in the breaking zone.
        """
        state = numbers("concentration", concentration)
        profiles = {"thickness": thickness, "buoyancy": buoyancy, "u": u, "v": v}
        profiles |= {"diffusivity": diffusivity, "dissipation": dissipation}
        columns = Columns(forcing, wet_layers, profiles, state.shape[:-2])
        _require_shape("concentration", state, (*columns.shape, columns.layers, self.class_count))
        change = np.empty(state.shape)
        bed_shape = (*columns.shape, self.class_count)
        bed_change = None if bed is None else np.empty(bed_shape)
        if columns.count:
            status, message = binding.sources(
                self._handle,
                *columns.state(),
                columns.profile("diffusivity"),
                columns.profile("dissipation"),
                as_columns(state, columns.shape, 2),
                absent(2)
                if bed is None
                else as_columns(_fit("bed", bed, bed_shape), columns.shape, 1),
                as_columns(change, columns.shape, 2),
                absent(2) if bed_change is None else as_columns(bed_change, columns.shape, 1),
                columns.flags,
            )
            columns.check(status, message)
        return Sources(change, bed_change)

    def collide(self, concentration: Array, dissipation: ArrayLike, time_step: float) -> None:
        """Aggregation alone, in place, in cells (..., class) that need not form a column."""
        cells = _state("concentration", concentration).shape[:-1]
        _require_shape("concentration", concentration, (*cells, self.class_count))
        rates = np.ravel(_fit("dissipation", dissipation, cells))
        if not rates.size:
            return
        status, message = binding.collide(
            self._handle, _seconds(time_step), rates, as_columns(concentration, cells, 1)
        )
        if status:
            raise InputError(text_of(message))

    def erosion(self, bottom_stress: ArrayLike) -> Array:
        """Erosion flux of each sediment class (..., class), kg m-2 s-1, at a stress in Pa."""
        stress = in_range("bottom_stress", bottom_stress, 0, 1e3, "Pa")
        flux = np.zeros((*stress.shape, len(self.diameters[self.classes.sediment])))
        if flux.size:
            binding.erosion(self._handle, stress.ravel(), flux.reshape(stress.size, -1).T)
        return flux


def _seconds(time_step: float) -> float:
    return float(_fit("time_step", time_step, ()))


def _fit(name: str, value: ArrayLike, shape: tuple[int, ...]) -> Array:
    values = numbers(name, value)
    if common_shape({name: values.shape, "what is needed": shape}) != shape:
        _require_shape(name, values, shape)
    return np.broadcast_to(values, shape)


def _require_shape(name: str, values: Array, shape: tuple[int, ...]) -> None:
    if values.shape != shape:
        raise InputError(f"{name} has shape {values.shape}; expected {shape}")


def _state(name: str, values: Array, shape: tuple[int, ...] | None = None) -> Array:
    """An array that the core may write to: a silent copy would lose the result."""
    if not (isinstance(values, np.ndarray) and values.dtype == np.float64 and values.flags.carray):
        raise InputError(
            f"{name} is changed in place, so it must be a writeable, C-contiguous float64 array; "
            f"np.ascontiguousarray({name}, dtype=float) makes one"
        )
    if np.any(getattr(values, "mask", False)):
        raise InputError(
            f"{name} has masked entries, which would be used as they are; pass {name}.data, "
            "with wet_layers to leave out land"
        )
    if shape is not None:
        _require_shape(name, values, shape)
    return values
