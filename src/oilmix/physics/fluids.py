"""Properties of the oil and of the water."""

from dataclasses import dataclass, fields

from oilmix.errors import InputError
from oilmix.physics.core import DEFAULTS, RANGES, in_range


def _set(fluid: object, label: str, name: str) -> None:
    value = in_range(f"{label} {name}", getattr(fluid, name), *RANGES[f"{label}_{name}"])
    if value.ndim:
        raise InputError(f"{label} {name} has shape {value.shape}; allowed: one number")
    object.__setattr__(fluid, name, float(value))


@dataclass(frozen=True)
class Oil:
    """An oil at the water's temperature.

    ``density`` is in kg/m3, the dynamic ``viscosity`` in Pa s (1 cP is 0.001), and the oil-water
    ``tension`` in N/m.
    """

    density: float  # kg m-3
    viscosity: float  # dynamic, Pa s
    tension: float  # oil-water interfacial, N m-1

    def __post_init__(self) -> None:
        _set(self, "oil", "density")
        _set(self, "oil", "viscosity")
        _set(self, "oil", "tension")


@dataclass(frozen=True)
class Water:
    """Sea water; the defaults are typical at 20 degrees C. Units are kg/m3 and Pa s."""

    density: float = DEFAULTS["water.density"]  # kg m-3
    viscosity: float = DEFAULTS["water.viscosity"]  # dynamic, Pa s

    def __post_init__(self) -> None:
        _set(self, "water", "density")
        _set(self, "water", "viscosity")


SEA_WATER = Water()
# At 15 C; NOAA ADIOS record EC00507.
ALASKA_NORTH_SLOPE = Oil(*(DEFAULTS[f"oil.{field.name}"] for field in fields(Oil)))
