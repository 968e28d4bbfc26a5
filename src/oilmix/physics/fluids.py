"""Properties of the oil and of the water."""

from dataclasses import dataclass

from oilmix.errors import InputError
from oilmix.physics.core import in_range


def _set(fluid: object, label: str, name: str, low: float, high: float, unit: str) -> None:
    value = in_range(f"{label} {name}", getattr(fluid, name), low, high, unit)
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
        _set(self, "oil", "density", 100, 5000, "kg/m3")
        _set(self, "oil", "viscosity", 1e-5, 1e7, "Pa s")
        _set(self, "oil", "tension", 1e-7, 1, "N/m")


@dataclass(frozen=True)
class Water:
    """Sea water; the defaults are typical at 20 degrees C. Units are kg/m3 and Pa s."""

    density: float = 1025.0  # kg m-3
    viscosity: float = 1.08e-3  # dynamic, Pa s

    def __post_init__(self) -> None:
        _set(self, "water", "density", 500, 2000, "kg/m3")
        _set(self, "water", "viscosity", 1e-5, 0.1, "Pa s")


SEA_WATER = Water()
ALASKA_NORTH_SLOPE = Oil(866.3, 0.012, 0.0202)  # at 15 C; NOAA ADIOS record EC00507
