"""What each of OpenDrift's elements carries, and the same as parcels."""

from typing import Any

import numpy as np
from opendrift.models.oceandrift import Lagrangian3DArray

from oilmix.hosts.parcels.columns import LOSSES, as_released
from oilmix.hosts.parcels.state import Parcels
from oilmix.physics import SlickState
from oilmix.physics.core import Array
from oilmix.scenario.releases import FIRST_THICKNESS

# The parcels' fields that an element holds as they are. The masses have OpenOil's names.
_FIELDS = {
    "oil": "mass_oil",
    "evaporated": "mass_evaporated",
    "degraded": "mass_biodegraded",
    "diameter": "diameter",
    "film": "unweathered_thickness",
    "treated": "fraction_treated",
}
_LOSSES = ("fraction_lost_1", "fraction_lost_2", "fraction_lost_3")


def _variable(units: str, description: str, default: float = 0.0) -> dict[str, Any]:
    return {
        "dtype": np.float64,
        "units": units,
        "description": description,
        "seed": False,
        "default": default,
    }


class OilElements(Lagrangian3DArray):
    variables = Lagrangian3DArray.add_variables(
        {
            "mass_oil": _variable("kg", "Oil, without its water"),
            "mass_evaporated": _variable("kg", "Oil that has evaporated"),
            "mass_biodegraded": _variable("kg", "Oil that has biodegraded"),
            "diameter": _variable("m", "Of the droplets; 0 afloat"),
            "unweathered_thickness": _variable(
                "m", "Of the slick, as if nothing had evaporated", FIRST_THICKNESS
            ),
            "fraction_treated": _variable("1", "Share that dispersant has reached"),
            "water_fraction": _variable("1", "Share of water in the emulsion's mass"),
            "density": _variable("kg/m3", "Of the emulsion"),
            "dynamic_viscosity": _variable("Pa s", "Of the emulsion"),
            "oil_film_thickness": _variable("m", "Of the slick's oil, without its water"),
        }
        | {
            name: _variable("1", f"Share of the released mass lost from boiling band {name[-1]}")
            for name in _LOSSES
        }
    )


def values_of(elements: Any, name: str) -> Array:
    """OpenDrift keeps one number for a property that all elements share."""
    return np.array(np.broadcast_to(getattr(elements, name), len(elements)), dtype=float)


def read_parcels(elements: Any, slicks: Array) -> Parcels:
    lost = np.column_stack([values_of(elements, name) for name in _LOSSES])
    water = values_of(elements, "water_fraction")
    left = np.maximum(1 - lost.sum(axis=1, keepdims=True), 1e-9)
    return Parcels(
        depth=np.maximum(-values_of(elements, "z"), 0.0),
        weathering=np.column_stack([lost / left, water / (1 - water)]),
        slick=slicks,
        **{field: values_of(elements, name) for field, name in _FIELDS.items()},
    )


def write_parcels(elements: Any, parcels: Parcels, oil: SlickState) -> None:
    for field, name in _FIELDS.items():
        setattr(elements, name, getattr(parcels, field))
    lost = parcels.weathering[:, LOSSES].T / as_released(parcels.weathering)
    for name, values in zip(_LOSSES, lost, strict=True):
        setattr(elements, name, values)
    elements.z, elements.water_fraction = 0.0 - parcels.depth, oil.water_fraction
    elements.density, elements.dynamic_viscosity = oil.density, oil.viscosity
    elements.oil_film_thickness = oil.thickness
