"""Parcels as the core's columns: one for each, with all of its oil in one place."""

from typing import Any

import numpy as np

from oilmix.hosts.parcels.state import Parcels, Sea
from oilmix.physics import Model, SlickState
from oilmix.physics.core import Array

FACES = 2.5 * (1.2 ** np.arange(52) - 1)  # of the layers: 0.5 m thick, and each a fifth more, m
REACH = 1.2  # of the weather, over the depth of the mixed layer or of the breakers
STILL_LAYER = 2e4  # holds a parcel that is deeper, so that next to none of it surfaces, m
MARKER = 1e-9  # share of a submerged parcel that is left afloat, to tell the core of the film

OIL, TREATED, COVER = range(3)  # the slick's first fields; its tracers follow
LOSSES = slice(3)  # of the tracers, those that are evaporated oil


def as_released(weathering: Array) -> Array:
    """The mass that a unit of this oil had before any evaporated."""
    return 1 + weathering[..., LOSSES].sum(axis=-1)


def slick_tracers(model: Model) -> slice:
    return slice(COVER + 1, COVER + 1 + model.class_count - model.tracers.start)


def slick_of(model: Model, film: Array, weathering: Array, treated: Array | float) -> Array:
    """The state (parcel, field) of a slick so small that it cannot fill its column's area."""
    load = model.oil.density * film
    released = 0.5 * np.minimum(load, model.oil.density * model.slick.final_thickness)
    oil = released / as_released(weathering)
    slick = model.empty_slick(film.size)
    slick[:, OIL], slick[:, TREATED] = oil * (1 - treated), oil * treated
    slick[:, COVER] = released / load
    if model.weathering.enabled:
        slick[:, slick_tracers(model)] = oil[:, None] * weathering
    return slick


def describe(model: Model, parcels: Parcels, sea: Sea) -> SlickState:
    """The properties of each parcel's oil, in its own water."""
    return model.describe_slick(
        slick_of(model, parcels.film, parcels.weathering, 0.0),
        water_density=sea.water["water_density"],
        temperature=sea.water["temperature"],
    )


def in_layers(water: dict[str, Array], thickness: Array) -> dict[str, Any]:
    return {name: np.broadcast_to(value[:, None], thickness.shape) for name, value in water.items()}


class Columns:
    """``deep`` parcels are out of the weather's reach, and have one layer of still water."""

    def __init__(self, model: Model, parcels: Parcels, sea: Sea) -> None:
        self.model, self.parcels = model, parcels
        self.each = np.arange(parcels.oil.size)
        self.afloat = parcels.depth <= 0
        self.depth = np.minimum(parcels.depth, sea.water_depth)
        # Under the layers that the weather reaches lies one more, by which heavy oil leaves.
        reached = np.searchsorted(FACES, REACH * np.maximum(sea.mixed_layer_depth, sea.wave_height))
        self.reach = FACES[reached]
        self.deep = self.depth > self.reach
        self.wet = np.minimum(reached + 1, np.searchsorted(FACES, sea.water_depth))
        self.wet[self.deep] = 1
        self.faces = np.minimum(FACES[: self.wet.max() + 1], sea.water_depth[:, None])
        self.thickness = np.diff(self.faces)
        self.thickness[self.deep, 0] = STILL_LAYER
        self.layer = np.clip(np.searchsorted(FACES, self.depth) - 1, 0, self.wet - 1)
        sizes = model.diameters[model.classes.droplets]
        self.bin = np.searchsorted(np.sqrt(sizes[1:] * sizes[:-1]), parcels.diameter)
        self.bin[parcels.diameter <= 0] = sizes.size - 1
        self.arguments: dict[str, Any] = in_layers(sea.water, self.thickness) | {
            "thickness": self.thickness,
            "forcing": sea.forcing(np.where(self.deep, 0.0, 1.0)),
        }

    def fill(self, film: Array, weathering: Array) -> tuple[Array, Array, Array]:
        """The concentration, the slick and all the oil per area, given what the slick is like."""
        model, cell = self.model, (self.each, self.layer)
        slick = slick_of(model, film, weathering, self.parcels.treated)
        amount = slick[:, OIL] + slick[:, TREATED]
        floating = np.where(self.afloat, 1.0, MARKER)
        concentration = np.zeros((*self.thickness.shape, model.class_count))
        mean = amount * (1 - floating) / self.thickness[cell]
        concentration[(*cell, self.bin)] = mean
        if model.weathering.enabled:
            concentration[(*cell, model.tracers)] = mean[:, None] * self.parcels.weathering
        return concentration, slick * floating[:, None], amount

    def mark_layers(self, concentration: Array, amount: Array, weathering: Array) -> None:
        """Add a trace of the oil (parcel, layer, tracer) that the other parcels put in each layer.

        Droplets rise by the density of their layer's oil. Where a layer has under a millionth of
        the oil above it, the core takes that oil instead, which may be a slow, wet emulsion.
        """
        layers = self.thickness.shape[1]
        trace = np.full(self.thickness.shape, MARKER)
        trace[self.each, np.minimum(self.layer + ~self.afloat, layers - 1)] = 1e-5
        trace *= amount[:, None] * (np.arange(layers) < self.wet[:, None]) * ~self.deep[:, None]
        concentration[self.each, :, self.bin] += trace
        concentration[..., self.model.tracers] += trace[..., None] * weathering
