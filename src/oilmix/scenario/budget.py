"""Where the oil of a column is, and what its slick is like. Leading axes are free."""

import numpy as np
from numpy.typing import NDArray

from oilmix.physics import Forcing, Model
from oilmix.physics.core import Array

# The fates, which sum to oil_released, as a summary names them.
FATES = {
    "oil_in_slick": "afloat",
    "oil_in_droplets": "dispersed",
    "oil_in_aggregates": "in aggregates",
    "oil_on_bed": "on the bed",
    "oil_evaporated": "evaporated",
    "oil_degraded": "degraded",
}
SLICK_PROPERTIES = (
    "slick_thickness",
    "slick_cover",
    "slick_density",
    "slick_viscosity",
    "slick_water_fraction",
)


def fates(
    model: Model,
    concentration: Array,
    thickness: Array,
    bed: Array | None,
    slick: Array | None,
    water: dict[str, Array],
) -> dict[str, Array]:
    """With ``oil_sunk``, kg m-2. ``water`` holds each layer's own, as `oil_water` names them."""
    trapped = model.classes.aggregate_oil
    masses = concentration * thickness[..., None]
    suspended = masses.sum(axis=-2)
    none = np.zeros(suspended.shape[:-1])
    fields = dict(
        zip(model.slick_fields, () if slick is None else np.moveaxis(slick, -1, 0), strict=True)
    )
    landed = none if bed is None else bed[..., trapped].sum(axis=-1)
    sinking = masses[..., trapped] * _sinks(model, concentration, slick, water)[..., trapped]
    return {
        "oil_in_slick": fields.get("oil", none) + fields.get("treated", none),
        "oil_in_droplets": suspended[..., model.classes.droplets].sum(axis=-1),
        "oil_in_aggregates": suspended[..., trapped].sum(axis=-1),
        "oil_on_bed": landed,
        "oil_evaporated": fields.get("evaporated", none),
        "oil_degraded": fields.get("degraded", none),
        "oil_sunk": sinking.sum(axis=(-2, -1)) + landed,
    }


def _sinks(
    model: Model, concentration: Array, slick: Array | None, water: dict[str, Array]
) -> NDArray[np.bool_]:
    """Whether ballasted oil sinks depends on how it has weathered, and on the water round it."""
    if not (model.aggregates.enabled and model.aggregates.model == "ballast"):
        return model.rise_speeds < 0
    layers, still = np.ones(concentration.shape[-2]), Forcing(boundary_layer_depth=1.0)
    return model.drift(concentration, layers, still, slick=slick, **water).rise_speeds < 0


def slick_properties(model: Model, slick: Array, water: dict[str, Array]) -> dict[str, Array]:
    """NaN where there is no slick. ``water`` holds the top layer's, as `oil_water` names them."""
    state = model.describe_slick(
        slick, water_density=water.get("water_density"), temperature=water.get("temperature")
    )
    there = state.afloat > 1e-30
    values = {
        name: np.where(there, getattr(state, name.removeprefix("slick_")), np.nan)
        for name in SLICK_PROPERTIES
    }
    return values | {"slick_cover": slick[..., model.slick_fields.index("cover")]}
