"""Properties of the oil and of the water."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Oil:
    """An oil at the water's temperature."""

    density: float  # kg m-3
    viscosity: float  # dynamic, Pa s
    tension: float  # oil-water interfacial, N m-1


@dataclass(frozen=True)
class Water:
    """Sea water; the defaults are typical at 18 degrees C."""

    density: float = 1025.0  # kg m-3
    viscosity: float = 1.08e-3  # dynamic, Pa s
