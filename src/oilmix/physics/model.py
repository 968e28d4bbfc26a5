"""The model object: settings and tables, and the three levels of use."""

from copy import deepcopy
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from oilmix.errors import InputError
from oilmix.physics.columns import Columns, Forcing
from oilmix.physics.core import (
    PHYSICS,
    Array,
    absent,
    as_columns,
    binding,
    fitted,
    in_range,
    namelist,
    numbers,
    require_kind,
    require_shape,
    text_of,
    writeable,
)
from oilmix.physics.fluids import ALASKA_NORTH_SLOPE, SEA_WATER, Oil, Water
from oilmix.physics.settings import KPP, Aggregates, Breakup, Droplets, Slick, Stepping, under
from oilmix.physics.slick import SLICK_FIELDS, SlickCalls
from oilmix.physics.weathering import Weathering

_BAD_VALUE = 3  # the core's status for a fault in a column
_GROUPS = {
    "oil": Oil,
    "water": Water,
    "kpp": KPP,
    "droplets": Droplets,
    "breakup": Breakup,
    "aggregates": Aggregates,
    "stepping": Stepping,
    "slick": Slick,
    "weathering": Weathering,
}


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


class SlickSources(NamedTuple):
    """The same for a model with a slick."""

    concentration: Array
    bed: Array | None
    slick: Array  # (..., field), per second


class Classes(NamedTuple):
    """Slices of the class axis."""

    droplets: slice
    sediment: slice
    aggregate_mineral: slice
    aggregate_oil: slice


class Model(SlickCalls):
    """Checked settings and precomputed tables. It never changes, so threads may share it.

    Concentrations are layer means in kg m-3, shaped (..., layer, class). ``classes`` slices the
    last axis; ``diameters``, ``rise_speeds``, ``masses`` and ``is_oil`` describe it, and a state
    times ``mineral_ratios`` is its mineral. With weathering the axis ends in the four ``tracers``,
    which are 0 for fresh oil.

    ``physics`` is "papers" or "sea", and sets the default of whatever the other arguments leave.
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
        slick: Slick | None = None,
        weathering: Weathering | None = None,
        physics: str = "papers",
    ) -> None:
        if not isinstance(physics, str) or physics not in PHYSICS:
            raise InputError(f"physics is {physics!r:.60}; allowed: {', '.join(PHYSICS)}")
        given = (oil, water, kpp, droplets, breakup, aggregates, stepping, slick, weathering)
        for (name, kind), group in zip(_GROUPS.items(), given, strict=True):
            if group is not None or name in ("oil", "water"):
                require_kind(name, group, kind)
        self.oil, self.water, self.physics = oil, water, physics
        self.kpp = under(physics, "kpp", kpp or KPP())
        self.breakup, self.stepping = breakup or Breakup(), stepping or Stepping()
        # Some hold tables, which may be lists that the caller goes on to change.
        self.droplets = under(physics, "droplets", deepcopy(droplets or Droplets()))
        aggregates = deepcopy(aggregates or Aggregates(enabled=False))
        self.aggregates = under(physics, "aggregates", aggregates)
        at_sea = PHYSICS[physics].get("slick.enabled", False)
        self.slick = slick or Slick(enabled=at_sea or bool(weathering and weathering.enabled))
        self.weathering = deepcopy(weathering or Weathering(enabled=at_sea and self.slick.enabled))
        self._handle = binding.handle()
        status, message = binding.build(self._handle, self.namelist())
        if status:
            raise InputError(text_of(message))

        *counts, fields = binding.count_classes(self._handle)
        ends = np.cumsum([0, *counts]).tolist()
        *kinds, self.tracers = (slice(*pair) for pair in pairwise(ends))
        self.classes = Classes(*kinds)
        self.class_count: int = ends[-1]
        self.slick_fields = SLICK_FIELDS[:fields]
        by_class = np.empty((4, self.class_count))
        self.diameters, self.rise_speeds, self.masses, self.mineral_ratios = by_class
        self.bin_widths = np.empty(counts[0])
        tables = (
            self.diameters,
            self.rise_speeds,
            self.masses,
            self.mineral_ratios,
            self.bin_widths,
        )
        binding.describe_classes(self._handle, *tables)
        self.is_oil = np.zeros(self.class_count, dtype=bool)
        self.is_oil[self.classes.droplets] = self.is_oil[self.classes.aggregate_oil] = True
        for table in (*tables, self.is_oil):
            table.flags.writeable = False

    def _groups(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in _GROUPS}

    def __reduce__(self) -> tuple[type, tuple[Any, ...]]:
        """A copy builds its own tables: the handle is a raw pointer."""
        return Model, (*self._groups().values(), self.physics)

    def namelist(self) -> str:
        """These settings as a file for ``oilmix_read_settings`` in Fortran."""
        return namelist(self._groups(), self.physics)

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
        mixings = ("viscosity", "lagrangian_viscosity", "diffusivity", "oil_diffusivity")
        names = (*mixings, "nonlocal_shape")
        if out is None:
            # The allocator reuses one freed block, where five would each get fresh pages.
            results = dict(zip(names, np.empty((len(names), *shape)), strict=True))
        else:
            results = {name: writeable(name, getattr(out, name), shape) for name in names}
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
        slick: Array | None = None,
        water_density: ArrayLike | None = None,
        water_viscosity: ArrayLike | None = None,
        temperature: ArrayLike | None = None,
    ) -> NDArray[np.bool_]:
        """Break, aggregate, mix, lift and settle every class, in place.

        Mixing comes from ``buoyancy``, ``u`` and ``v``, or the forcing's boundary-layer depth, or
        the host's ``diffusivity`` (..., interface) or ``class_diffusivity`` (..., interface,
        class). ``bed`` (..., class), in kg m-2, changes in place too; without it the bottom is
        closed. A bad column raises and leaves every column as it was; with ``on_error="skip"``
        the others run. Returns where columns were skipped.

        A model with a slick needs its state, ``slick`` (..., field), which changes in place.
        ``water_density``, ``water_viscosity`` and ``temperature`` (..., layer) give each layer its
        own water.
        """
        if on_error not in ("raise", "skip"):
            raise InputError(f"on_error is {on_error!r}; allowed: raise, skip")
        profiles = {"thickness": thickness, "buoyancy": buoyancy, "u": u, "v": v}
        profiles |= {"diffusivity": diffusivity, "dissipation": dissipation}
        profiles |= {"water_density": water_density, "water_viscosity": water_viscosity}
        profiles |= {"temperature": temperature}
        leading = writeable("concentration", concentration).shape[:-2]
        columns = Columns(forcing, wet_layers, profiles, leading)
        require_shape("concentration", concentration, (*leading, columns.layers, self.class_count))
        if bed is not None:
            writeable("bed", bed, (*columns.shape, self.class_count))
        afloat = self._slick_columns(slick if slick is None else writeable("slick", slick), leading)
        by_class = absent(3)
        if class_diffusivity is not None:
            shape = (*columns.shape, columns.layers + 1, self.class_count)
            by_class = as_columns(
                fitted("class_diffusivity", class_diffusivity, shape), shape[:-2], 2
            )
        if columns.count:
            status, message = binding.step(
                self._handle,
                _seconds(time_step),
                *columns.state(),
                *columns.water(),
                columns.profile("dissipation"),
                by_class,
                as_columns(concentration, columns.shape, 2),
                absent(2) if bed is None else as_columns(bed, columns.shape, 1),
                afloat,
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
        slick: ArrayLike | None = None,
        water_density: ArrayLike | None = None,
        water_viscosity: ArrayLike | None = None,
        temperature: ArrayLike | None = None,
    ) -> Any:
        """Tendencies of breakup, coalescence, aggregation and the bed; arguments as for ``step``.

        Mixing is needed because it sets how much of a layer's oil lies in the breaking zone.
        Returns `Sources`, or `SlickSources` for a model with a slick, which adds the tendencies of
        entrainment, resurfacing, spreading and weathering.
        """
        state = numbers("concentration", concentration)
        profiles = {"thickness": thickness, "buoyancy": buoyancy, "u": u, "v": v}
        profiles |= {"diffusivity": diffusivity, "dissipation": dissipation}
        profiles |= {"water_density": water_density, "water_viscosity": water_viscosity}
        profiles |= {"temperature": temperature}
        columns = Columns(forcing, wet_layers, profiles, state.shape[:-2])
        require_shape("concentration", state, (*columns.shape, columns.layers, self.class_count))
        change = np.empty(state.shape)
        bed_shape = (*columns.shape, self.class_count)
        bed_change = None if bed is None else np.empty(bed_shape)
        afloat = self._slick_columns(slick, columns.shape)
        slick_change = self.empty_slick(columns.shape)
        if columns.count:
            status, message = binding.sources(
                self._handle,
                *columns.state(),
                *columns.water(),
                columns.profile("dissipation"),
                as_columns(state, columns.shape, 2),
                absent(2)
                if bed is None
                else as_columns(fitted("bed", bed, bed_shape), columns.shape, 1),
                afloat,
                as_columns(change, columns.shape, 2),
                absent(2) if bed_change is None else as_columns(bed_change, columns.shape, 1),
                as_columns(slick_change, columns.shape, 1),
                columns.flags,
            )
            columns.check(status, message)
        if self.slick_fields:
            return SlickSources(change, bed_change, slick_change)
        return Sources(change, bed_change)

    def collide(self, concentration: Array, dissipation: ArrayLike, time_step: float) -> None:
        """Aggregation alone, in place, in cells (..., class) that need not form a column."""
        cells = writeable("concentration", concentration).shape[:-1]
        require_shape("concentration", concentration, (*cells, self.class_count))
        rates = np.ravel(fitted("dissipation", dissipation, cells))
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

    def lifting(self, bottom_stress: ArrayLike) -> Array:
        """Share of each aggregate class (..., class) that a stress in Pa lifts off the bed, s-1.

        It is for fresh oil, and 0 unless the model is "ballast".
        """
        stress = in_range("bottom_stress", bottom_stress, 0, 1e3, "Pa")
        rates = np.zeros((*stress.shape, len(self.diameters[self.classes.aggregate_oil])))
        if rates.size:
            binding.lifting(self._handle, stress.ravel(), rates.reshape(stress.size, -1).T)
        return rates


def _seconds(time_step: float) -> float:
    return float(fitted("time_step", time_step, ()))
