"""What a model does with a slick besides stepping it: lay it, spray it, describe it and move it."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from oilmix.errors import InputError
from oilmix.physics.columns import Columns, Forcing
from oilmix.physics.core import (
    Array,
    absent,
    as_columns,
    binding,
    common_shape,
    fitted,
    numbers,
    require_shape,
    text_of,
    writeable,
)
from oilmix.physics.fluids import Oil, Water
from oilmix.physics.settings import Slick
from oilmix.physics.weathering import Weathering

# The slick's fields, as in the core's oilmix_state_layout. Without weathering there are three.
SLICK_FIELDS = (
    "oil",
    "treated",
    "cover",
    "loss_1",
    "loss_2",
    "loss_3",
    "water",
    "evaporated",
    "degraded",
)


class SlickState(NamedTuple):
    """A slick in plain terms. Where no oil is afloat, the film is the one that fresh oil forms."""

    afloat: Array  # oil, treated or not, as a mean over the cell, kg m-2
    thickness: Array  # of the oil where there is any, without its water, m
    cover: Array  # share of the cell
    evaporated_share: Array  # of this oil's mass as released
    water_fraction: Array  # of the emulsion's mass
    density: Array  # of the emulsion, kg m-3
    viscosity: Array  # of the emulsion, Pa s
    tension: Array  # N m-1


class Drift(NamedTuple):
    """What to add to a host's Eulerian current."""

    slick: Array  # along the wind: the forcing's Stokes drift and the windage, m s-1
    classes: Array  # (..., layer, class) along the wind, m s-1
    windage: Array  # the slick's part that follows the wind and not the waves, m s-1
    stokes_share: Array  # (..., layer, class) of the surface Stokes drift, whatever its direction
    rise_speeds: Array  # (..., layer, class) in each layer's own water, m s-1


class SlickCalls:
    """The part of `Model` that concerns the slick."""

    oil: Oil
    water: Water
    slick: Slick
    weathering: Weathering
    class_count: int
    bin_widths: Array
    slick_fields: tuple[str, ...]
    _handle: Any

    def empty_slick(self, shape: int | tuple[int, ...] = ()) -> Array:
        """The state (..., field) with no oil afloat; ``slick_fields`` names the fields."""
        return np.zeros((*np.atleast_1d(shape).astype(int), len(self.slick_fields)))

    def lay_slick(self, slick: Array, thickness: ArrayLike, mass: ArrayLike | None = None) -> None:
        """Add a film of fresh oil, in place. Its ``thickness`` is in m.

        It covers the whole cell, unless ``mass`` gives less oil, in kg m-2 as a mean over the cell.
        """
        film = fitted("thickness", thickness, self._columns_of(slick))
        amount = self.oil.density * film if mass is None else fitted("mass", mass, film.shape)
        self._change(binding.lay_slick, slick, amount.ravel(), film.ravel())

    def spray(self, slick: Array, share: ArrayLike) -> None:
        """Treat this share of the untreated oil with dispersant, in place."""
        self._change(binding.spray, slick, fitted("share", share, self._columns_of(slick)).ravel())

    def describe_slick(
        self,
        slick: ArrayLike,
        *,
        water_density: ArrayLike | None = None,
        temperature: ArrayLike | None = None,
    ) -> SlickState:
        """The film's thickness and properties, on water of this density and temperature (deg C)."""
        state = numbers("slick", slick)
        shape = self._columns_of(state)
        density = self.water.density if water_density is None else water_density
        warmth = self.weathering.temperature if temperature is None else temperature
        water = fitted("water_density", density, shape), fitted("temperature", warmth, shape)
        results = np.empty((len(SlickState._fields) - 1, *shape))
        if results.size:
            table = results.reshape(len(results), -1).T
            arguments = (*map(np.ravel, water), as_columns(state, shape, 1), table)
            _check(*binding.describe_slick(self._handle, *arguments))
        return SlickState(state[..., 0] + state[..., 1], *results)

    def entrained_sizes(
        self, thickness: ArrayLike, wave_height: ArrayLike, *, treated: bool = False
    ) -> Array:
        """The share (..., bin) of a film of fresh oil that one breaker puts in each bin.

        Both lengths are in m. Droplets larger than the last bin mostly rise straight back, and are
        left out.
        """
        self._columns_of(self.empty_slick())
        given = {"thickness": thickness, "wave_height": wave_height}
        shape = common_shape({name: numbers(name, value).shape for name, value in given.items()})
        shares = np.empty((*shape, self.bin_widths.size))
        if shares.size:
            lengths = (fitted(name, value, shape).ravel() for name, value in given.items())
            table = as_columns(shares, shape, 1)
            _check(*binding.entrained_sizes(self._handle, *lengths, int(treated), table))
        return shares

    def drift(
        self,
        concentration: ArrayLike,
        thickness: ArrayLike,
        forcing: Forcing,
        *,
        slick: ArrayLike | None = None,
        buoyancy: ArrayLike | None = None,
        u: ArrayLike | None = None,
        v: ArrayLike | None = None,
        diffusivity: ArrayLike | None = None,
        water_density: ArrayLike | None = None,
        water_viscosity: ArrayLike | None = None,
        temperature: ArrayLike | None = None,
        wet_layers: ArrayLike | None = None,
    ) -> Drift:
        """How wind and waves carry the slick and each class; arguments as for ``step``.

        A class takes the Stokes drift weighted by where it sits inside each layer.
        """
        state = numbers("concentration", concentration)
        profiles = {"thickness": thickness, "buoyancy": buoyancy, "u": u, "v": v}
        profiles |= {"diffusivity": diffusivity, "water_density": water_density}
        profiles |= {"water_viscosity": water_viscosity, "temperature": temperature}
        columns = Columns(forcing, wet_layers, profiles, state.shape[:-2])
        require_shape("concentration", state, (*columns.shape, columns.layers, self.class_count))
        windage, (shares, speeds) = np.empty(columns.count), np.empty((2, *state.shape))
        if columns.count:
            status, message = binding.drift(
                self._handle,
                *columns.state(),
                *columns.water(),
                as_columns(state, columns.shape, 2),
                self._slick_columns(slick, columns.shape),
                windage,
                *(as_columns(result, columns.shape, 2) for result in (shares, speeds)),
                columns.flags,
            )
            columns.check(status, message)
        stokes = fitted("stokes_surface", forcing.stokes_surface, columns.shape)
        windage = windage.reshape(columns.shape)[()]
        return Drift(stokes + windage, stokes[..., None, None] * shares, windage, shares, speeds)

    def _slick_columns(self, slick: ArrayLike | None, shape: tuple[int, ...]) -> Array:
        """Fortran's view of the slick of a call."""
        if slick is None:
            if self.slick_fields:
                raise InputError("the model has a slick; pass slick=, at first its empty_slick()")
            return absent(2)
        state = numbers("slick", slick)
        if self.slick_fields or state.size:
            self._columns_of(state)
        require_shape("slick", state, (*shape, len(self.slick_fields)))
        return as_columns(state, shape, 1)

    def _columns_of(self, slick: Array) -> tuple[int, ...]:
        if not self.slick_fields:
            raise InputError('the model has no slick; make it with physics="sea" or slick=Slick()')
        shape = np.shape(slick)[:-1]
        require_shape("slick", np.asarray(slick), (*shape, len(self.slick_fields)))
        return shape

    def _change(self, call: Any, slick: Array, *arguments: Array) -> None:
        """On a copy, so that a bad column leaves all of them as they were."""
        changed = writeable("slick", slick).copy()
        if changed.size:
            _check(*call(self._handle, *arguments, as_columns(changed, slick.shape[:-1], 1)))
        slick[...] = changed


def _check(status: int, message: bytes) -> None:
    if status:
        raise InputError(text_of(message))
