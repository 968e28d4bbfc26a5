"""Moves parcels between the slick, the droplet sizes and the depths, by the core's own step.

Each parcel gets a column that holds only its own oil. The core steps that column, and the parcel
then goes to one of the places that the oil reached, with the odds of the masses. So the parcels'
mean is the column's solution at any time step, and no random walk has to resolve the mixing.
"""

from dataclasses import replace
from inspect import signature
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from oilmix.errors import InputError
from oilmix.hosts.parcels.ageing import AgedSlicks
from oilmix.hosts.parcels.columns import COVER, TREATED, Columns, slick_of
from oilmix.hosts.parcels.state import Parcels, Sea
from oilmix.physics import Model
from oilmix.physics.core import Array, require_kind

SUBSTEPS = 16  # the most that the core chooses by itself
LARGEST_CHANGE = 0.25  # of the slicks in one part of a step, as `AgedSlicks` measures it
MOST_PARTS = 16
GOLDEN = (5**0.5 - 1) / 2  # any run of its multiples spreads evenly over 0 to 1


class Stepper:
    """Steps parcels with a model that has a slick. The same ``seed`` gives the same draws."""

    def __init__(self, model: Model, seed: int | None = 0) -> None:
        require_kind("model", model, Model)
        if not model.slick_fields:
            raise InputError('parcels need a slick; make the model with physics="sea"')
        if model.tracers.start > model.classes.droplets.stop:
            raise InputError("parcels carry no sediment; make the model without aggregates")
        if not model.stepping.transport:
            raise InputError("stepping.transport is False, but nothing else mixes the parcels")
        self.model, self._random = model, np.random.default_rng(seed)
        self._movers: dict[float, Model] = {}

    def _mover(self, time_step: float) -> Model:
        """The model, with oil that does not age.

        The core takes more substeps where more changes. Parcels in different places would then
        obey different odds, and gather where they should not, so all take the most.
        """
        if time_step not in self._movers:
            model = self.model
            settings = {name: getattr(model, name) for name in signature(Model).parameters}
            substep = min(time_step / SUBSTEPS, model.stepping.longest_substep)
            settings["stepping"] = replace(model.stepping, longest_substep=substep)
            settings["weathering"] = replace(
                model.weathering, evaporation=False, uptake_coefficient=0.0
            )
            self._movers[time_step] = Model(**settings)
        return self._movers[time_step]

    def spray(self, parcels: Parcels, share: ArrayLike) -> None:
        """Dispersant reaches this share of the untreated oil of the parcels that are afloat."""
        slick = slick_of(self.model, parcels.film, parcels.weathering, parcels.treated)
        self.model.spray(slick, share)
        parcels.treated = _treated_share(slick) * (parcels.depth <= 0)

    def advance(self, parcels: Parcels, sea: Sea, time_step: float) -> tuple[Array, Array]:
        """One step, in place. Gives the Stokes drift and the windage (parcel, 2), in m/s."""
        stokes, windage = self._advance_part(parcels, sea, time_step, time_step / MOST_PARTS)
        return stokes[:, None] * sea.stokes, windage[:, None] * sea.downwind

    def _advance_part(self, parcels: Parcels, sea: Sea, time_step: float, shortest: float) -> Array:
        """Parcels move as oil of one age, so the step is halved where a slick changes quickly."""
        columns = Columns(self.model, parcels, sea)
        aged = AgedSlicks(columns, sea, time_step)
        if aged.change <= LARGEST_CHANGE or time_step <= shortest:
            return self._move(parcels, sea, time_step, columns, aged)
        first = self._advance_part(parcels, sea, time_step / 2, shortest)
        return (first + self._advance_part(parcels, sea, time_step / 2, shortest)) / 2

    def _move(
        self, parcels: Parcels, sea: Sea, time_step: float, columns: Columns, aged: AgedSlicks
    ) -> Array:
        """Gives each parcel's share of the surface Stokes drift, and its windage."""
        model = self._mover(time_step)
        concentration, slick, amount = columns.fill(aged.film, aged.weathering[:, 0])
        if model.weathering.enabled:
            columns.mark_layers(concentration, amount, aged.weathering[:, 1:])
        arguments: dict[str, Any] = columns.arguments | {"slick": slick}
        each, afloat, deep = columns.each, columns.afloat, columns.deep

        drift = model.drift(concentration, wet_layers=np.where(afloat, 1, columns.wet), **arguments)
        origin = (each, columns.layer, columns.bin)
        stokes_share = np.where(afloat, 1.0, drift.stokes_share[origin] * ~deep)
        windage = drift.windage * afloat
        risen = columns.depth - time_step * drift.rise_speeds[origin]

        model.step(concentration, time_step=time_step, wet_layers=columns.wet, **arguments)
        if model.weathering.enabled:
            share = slick[:, model.slick_fields.index("degraded")] / amount
            parcels.degraded += parcels.oil * share
            parcels.oil -= parcels.oil * share
        droplets = concentration[..., model.classes.droplets] * columns.thickness[..., None]
        places = self._draw(np.column_stack([slick[:, :COVER].sum(axis=1), droplets.sum(axis=2)]))
        aged.share_out(places)

        cell, afloat = (each, np.maximum(places - 1, 0)), (places == 0) & ~deep
        within = (
            columns.faces[cell] + (1 - self._random.random(each.size)) * columns.thickness[cell]
        )
        beneath = np.minimum(np.maximum(risen, 0.999 * columns.reach), sea.water_depth)
        parcels.depth = np.where(deep, beneath, within * ~afloat)
        bins = np.where(deep, columns.bin, self._draw(droplets[cell]))
        parcels.diameter = model.diameters[bins] * ~afloat
        parcels.treated = _treated_share(slick) * afloat
        return np.array([stokes_share, windage])

    def _draw(self, weights: Array) -> NDArray[np.intp]:
        """For each row, an index with these odds.

        Rows with like odds get evenly spaced numbers, in a random order. Each draw is still fair,
        but the budget is far less noisy.
        """
        totals = np.cumsum(weights, axis=1)
        totals /= np.maximum(totals[:, -1:], 1e-300)
        order = np.lexsort((self._random.random(len(totals)), totals.sum(axis=1).round(2)))
        numbers = np.empty(order.size)
        numbers[order] = (self._random.random() + GOLDEN * np.arange(order.size)) % 1
        return np.argmax(totals > numbers[:, None], axis=1)


def _treated_share(slick: Array) -> Array:
    return slick[:, TREATED] / np.maximum(slick[:, :COVER].sum(axis=1), 1e-100)
