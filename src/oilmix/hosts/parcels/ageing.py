"""Spreading and weathering, which the parcels of one slick go through together.

Breakers turn a slick over in minutes, and the droplets that surface renew it. So how it ages
depends on all of its oil, and a parcel cannot age alone: it would emulsify far too early. The
parcels are summed into one column, in their mean weather, and the core steps that.
"""

import math
from dataclasses import fields, replace

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from oilmix.hosts.parcels.columns import (
    COVER,
    FACES,
    LOSSES,
    Columns,
    as_released,
    in_layers,
    slick_of,
    slick_tracers,
)
from oilmix.hosts.parcels.state import Sea
from oilmix.physics import Model
from oilmix.physics.core import UNSET, Array
from oilmix.physics.weathering import TRACERS

LONGEST_STEP = 120.0  # a slick that breakers renew emulsifies too soon with long steps, s
MOST_EVAPORATED = 1 - 1e-9  # a parcel stays a parcel


class AgedSlicks:
    """The slicks through one step. ``film`` and ``weathering`` are those at its middle.

    Both have a row for each parcel, and a deep parcel keeps its own.
    """

    def __init__(self, columns: Columns, sea: Sea, time_step: float) -> None:
        self._model, self._parcels = model, parcels = columns.model, columns.parcels
        self.film = parcels.film.copy()
        # In the logarithm of viscosity or of thickness, weighted by the oil afloat.
        self.change = 0.0
        # (parcel, place, tracer): of the oil afloat, and then of that in each layer.
        self.weathering = np.repeat(parcels.weathering[:, None], columns.faces.shape[1], axis=1)
        self._members = members = np.flatnonzero(~columns.deep & (parcels.oil > 0))
        if not members.size:
            return
        self._slicks = np.unique(parcels.slick[members], return_inverse=True)[1]

        concentration, slick, amount = columns.fill(parcels.film, parcels.weathering)
        areas = parcels.oil / amount
        by_area, by_oil = self._means(areas), self._means(parcels.oil)
        masses = concentration * columns.thickness[..., None]
        masses = (by_area @ masses.reshape(areas.size, -1)).reshape(-1, *masses.shape[1:])
        slick = by_area @ slick
        floor, wet = np.zeros((2, len(slick)))
        np.maximum.at(floor, self._slicks, sea.water_depth[members])
        np.maximum.at(wet, self._slicks, columns.wet[members])
        thickness = np.diff(np.minimum(FACES[: masses.shape[1] + 1], floor[:, None]))
        concentration = masses / np.where(thickness > 0, thickness, 1.0)[..., None]

        weather = columns.arguments["forcing"]
        given = {field.name: getattr(weather, field.name) for field in fields(weather)}
        means = {name: by_oil @ values for name, values in given.items() if np.ndim(values)}
        area = np.clip(np.bincount(self._slicks, areas[members]), 1e-6, 1e15)
        means["cell_area"] = np.where(by_oil @ columns.afloat > 0, area, UNSET)
        water = in_layers({name: by_oil @ values for name, values in sea.water.items()}, thickness)
        forcing = replace(weather, **means)
        films, places, looks = [], [], []
        parts = math.ceil(time_step / 2 / LONGEST_STEP)
        step = time_step / 2 / parts
        for steps in (0, parts, parts):
            for _ in range(steps):
                model.step(
                    concentration, thickness, step, forcing, wet_layers=wet, slick=slick, **water
                )
            film, make_up, self._lost = _read(model, concentration * thickness[..., None], slick)
            films.append(film[self._slicks])
            places.append(make_up)
            state = model.describe_slick(slick_of(model, film, make_up[:, 0], 0.0))
            looks.append(np.log([state.viscosity, film]))
        self.film[members], self._last_film = films[1:]
        self.weathering[members], self._last_places = places[1][self._slicks], places[2]
        change = abs(looks[2] - looks[0]).max(axis=0)[self._slicks] * columns.afloat[members]
        self.change = float(np.average(change, weights=parcels.oil[members]))

    def _means(self, weights: Array) -> sparse.csr_array:
        """The matrix (slick, parcel) that takes weighted means."""
        chosen = weights[self._members]
        shares = chosen / np.bincount(self._slicks, chosen)[self._slicks]
        shape = (self._slicks.max() + 1, weights.size)
        return sparse.csr_array((shares, (self._slicks, self._members)), shape=shape)

    def share_out(self, places: NDArray[np.intp]) -> None:
        """Give each parcel the oil of its new place. It keeps its mass as released.

        The parcels only sample the places, so their losses are scaled to those of the column.
        """
        parcels, members = self._parcels, self._members
        if not members.size:
            return
        parcels.film[members] = self._last_film
        if not self._model.weathering.enabled:
            return
        released = parcels.oil * as_released(parcels.weathering)
        weathering = self._last_places[self._slicks, places[members]]
        lost = np.zeros_like(parcels.weathering[:, LOSSES])
        lost[members] = weathering[:, LOSSES] / as_released(weathering)[:, None]
        sampled, wanted = (self._means(released) @ lost)[self._slicks], self._lost[self._slicks]
        scaled = lost[members] * wanted / np.maximum(sampled, 1e-100)
        lost = np.where(2 * sampled > wanted, scaled, wanted)
        lost /= np.maximum(lost.sum(axis=1, keepdims=True) / MOST_EVAPORATED, 1.0)
        left = 1 - lost.sum(axis=1)
        weathering[:, LOSSES] = lost / left[:, None]
        parcels.weathering[members] = weathering
        parcels.evaporated[members] += parcels.oil[members] - released[members] * left
        parcels.oil[members] = released[members] * left


def _read(model: Model, masses: Array, slick: Array) -> tuple[Array, Array, Array]:
    """Of each slick: its film, its oil's make-up in each place, and its share lost by band."""
    droplets = masses[..., model.classes.droplets].sum(axis=2)
    oil = np.column_stack([slick[:, :COVER].sum(axis=1), droplets])[..., None]
    tracers = np.zeros((*oil.shape[:2], TRACERS))
    if model.weathering.enabled:
        tracers[:, 0], tracers[:, 1:] = slick[:, slick_tracers(model)], masses[..., model.tracers]
    whole = np.maximum(oil.sum(axis=1, keepdims=True), 1e-100)
    mean, there = tracers.sum(axis=1, keepdims=True) / whole, oil > 1e-12 * whole
    released = oil[:, 0, 0] + tracers[:, 0, LOSSES].sum(axis=1)
    film = np.full(len(slick), model.slick.final_thickness)
    np.divide(released, model.oil.density * slick[:, COVER], out=film, where=there[:, 0, 0])
    make_up = np.where(there, tracers / np.maximum(oil, 1e-100), mean)
    return film, make_up, mean[:, 0, LOSSES] / as_released(mean)
