"""Turns the broadcast arguments of a call into the core's batch of columns."""

import dataclasses
import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from oilmix.errors import ColumnError, InputError
from oilmix.physics.core import (
    UNSET,
    Array,
    absent,
    as_columns,
    common_shape,
    numbers,
    require_kind,
    text_of,
)

DEFAULT_DECAY_DEPTH = 4.8  # of a 60 m wave, m


@dataclass(frozen=True)
class Forcing:
    """What drives the columns: for each field, one number or one for each column."""

    u_star: ArrayLike = 0.0  # friction velocity in the water, m s-1
    buoyancy_flux: ArrayLike = 0.0  # with sunlight; positive stabilises, m2 s-3
    stokes_surface: ArrayLike = 0.0  # surface Stokes drift along the wind, m s-1
    stokes_decay_depth: ArrayLike = DEFAULT_DECAY_DEPTH  # 1/(2k), m
    wind_speed: ArrayLike | None = None  # at 10 m, for whitecaps; None: from u_star, m s-1
    boundary_layer_depth: ArrayLike | None = None  # None: KPP's own, m
    solar_buoyancy_flux: ArrayLike = 0.0  # sunlight's part of buoyancy_flux, m2 s-3
    bottom_stress: ArrayLike = 0.0  # Pa
    wave_height: ArrayLike | None = None  # significant, for a slick; None: the wind's own sea, m
    cell_area: ArrayLike | None = None  # within which a slick spreads; None: it does not, m2


_OPTIONAL = ("wind_speed", "boundary_layer_depth", "wave_height", "cell_area")
_FIELDS = tuple(field.name for field in dataclasses.fields(Forcing))


def forcing_arrays(forcing: Forcing) -> dict[str, Array]:
    require_kind("forcing", forcing, Forcing)
    values = {name: getattr(forcing, name) for name in _FIELDS}
    return {
        name: numbers(name, UNSET if value is None and name in _OPTIONAL else value)
        for name, value in values.items()
    }


def pack(fields: dict[str, Array], shape: tuple[int, ...]) -> Array:
    """Fortran's table (field, column) of the fields."""
    table = np.empty((*shape, len(fields)))
    for index, values in enumerate(fields.values()):
        table[..., index] = values
    return table.reshape(-1, len(fields)).T


class Columns:
    """``shape`` is that of the leading axes; where state is changed in place, it is the state's."""

    def __init__(
        self,
        forcing: Forcing,
        wet_layers: ArrayLike | None,
        profiles: dict[str, ArrayLike | None],
        shape: tuple[int, ...] | None = None,
    ) -> None:
        fields = forcing_arrays(forcing)
        self._profiles = {
            name: numbers(name, value)
            for name, value in profiles.items()
            if value is not None or name == "thickness"
        }
        lengths = [
            value.shape[-1] for name, value in self._profiles.items()
            if value.ndim and name != "diffusivity"
        ]  # fmt: skip
        if not lengths:
            raise InputError("thickness is one number; allowed: an array whose last axis is layers")
        self.layers = lengths[0]
        if not self.layers:
            raise InputError("the number of layers is 0; allowed: 1 or more")
        wet = numbers("wet_layers", self.layers if wet_layers is None else wet_layers)
        if wet_layers is not None and not np.all((wet == np.round(wet)) & (abs(wet) < 2**31)):
            raise InputError("wet_layers must be whole numbers")
        shapes = {name: value.shape[:-1] for name, value in self._profiles.items()}
        shapes |= {name: value.shape for name, value in fields.items()}
        shapes |= {"wet_layers": wet.shape, "concentration": shape or ()}
        self.shape = common_shape(shapes, "leading axes")
        if shape is not None and self.shape != shape:
            raise InputError(
                f"concentration has leading axes {shape}, but the other arguments have {self.shape}"
            )
        self.count = math.prod(self.shape)
        self.forcing = pack(fields, self.shape)
        self.wet_layers = np.full(self.shape, wet, dtype=np.intc).reshape(-1)
        self.flags: NDArray[np.intc] = np.zeros(self.count, dtype=np.intc)

    def profile(self, name: str) -> Array:
        """Fortran's view of one profile; a single number stands for a uniform one."""
        if name not in self._profiles:
            return absent(2)
        values = self._profiles[name]
        length = self.layers + (name == "diffusivity")
        if values.ndim == 0:
            values = np.full(length, values)
        if values.shape[-1] != length:
            raise InputError(
                f"{name} has {values.shape[-1]} values along its last axis; "
                f"{self.layers} layers need {length}"
            )
        return as_columns(values, self.shape, 1)

    def state(self) -> tuple[Array | NDArray[np.intc], ...]:
        """The arguments that every call of the binding starts with."""
        profiles = (self.profile(name) for name in ("thickness", "buoyancy", "u", "v"))
        return (self.forcing, *profiles, self.wet_layers)

    def water(self) -> tuple[Array, ...]:
        """The arguments that follow those in every call that concerns the oil."""
        names = ("diffusivity", "water_density", "water_viscosity", "temperature")
        return tuple(self.profile(name) for name in names)

    def check(self, status: int, message: bytes) -> None:
        """Raise the core's error, with the failing column as an index of the leading axes."""
        if status == 0:
            return
        text = text_of(message)
        if not text.startswith("column "):
            raise InputError(text)
        number, _, cause = text.removeprefix("column ").partition(": ")
        index = tuple(int(i) for i in np.unravel_index(int(number) - 1, self.shape or (1,)))
        if self.shape:
            cause = f"column at index {index[0] if len(index) == 1 else index}: {cause}"
        raise ColumnError(cause, index if self.shape else ())
