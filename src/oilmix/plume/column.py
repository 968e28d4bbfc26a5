"""The water column that carries a plume: its steady currents, and how oil moves up and down.

Horizontal vectors are complex numbers. Coefficients lie at the interfaces between layers.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Complex = NDArray[np.complex128]


@dataclass(frozen=True)
class OilColumn:
    """What moves oil, at every horizontal position alike. No oil crosses the top or the bottom."""

    edges: Array  # depths of the interfaces, m
    velocity: Complex  # Lagrangian, of each layer, m/s
    diffusivity: Array  # vertical, m2/s
    horizontal_diffusivity: Array  # of each layer, m2/s
    rise_speed: float  # above 0, m/s

    @cached_property
    def thickness(self) -> Array:
        return np.diff(self.edges)

    @cached_property
    def downward(self) -> Array:
        """At inner interfaces the upward flux is (rise_speed + this) * below - this * above.

        The flux is exponentially fitted, so it keeps concentrations positive on any grid.
        """
        distance = (self.thickness[1:] + self.thickness[:-1]) / 2
        with np.errstate(divide="ignore", over="ignore"):
            return self.rise_speed / np.expm1(self.rise_speed * distance / self.diffusivity[1:-1])

    @cached_property
    def equilibrium(self) -> Array:
        """The profile in which rising and mixing balance, with a depth integral of 1, m-1."""
        shape = np.cumprod([1.0, *(self.downward / (self.downward + self.rise_speed))])
        return shape / (shape @ self.thickness)

    @cached_property
    def drift(self) -> complex:
        """The velocity of oil in that profile, which the plume takes far from its source, m/s."""
        return complex((self.equilibrium * self.thickness) @ self.velocity)

    def response(self, along: NDArray, across: NDArray, layer: int) -> tuple[NDArray, NDArray]:
        """Steady profiles under a source exp(along * x + across * y) of 1 kg m-2 s-1 in a layer.

        Returns the profiles (layer, ...) and the least real part among the elimination's pivots.
        For real exponents, the mode decays in time exactly when that is positive.
        """
        count = self.thickness.size
        down = np.append(self.downward, 0.0)
        up = down + self.rise_speed
        curvature = along**2 + across**2
        profiles = np.zeros((count, *curvature.shape), curvature.dtype)
        ratios = np.empty_like(profiles)
        # Each pivot is carried as its excess over `down`, so that no large terms cancel.
        carried, inflow, least = 0.0, 0.0, np.full(curvature.shape, np.inf)
        for index, (size, velocity) in enumerate(zip(self.thickness, self.velocity, strict=True)):
            advection = along * (size * velocity.real) + across * (size * velocity.imag)
            excess = carried + advection - size * self.horizontal_diffusivity[index] * curvature
            pivot = excess + down[index]
            np.minimum(least, pivot.real, out=least)
            inverse = 1 / pivot
            ratios[index] = up[index] * inverse
            profiles[index] = (inflow + (index == layer)) * inverse
            carried, inflow = excess * ratios[index], down[index] * profiles[index]
        for index in range(count - 2, -1, -1):
            profiles[index] += ratios[index] * profiles[index + 1]
        return profiles, least
