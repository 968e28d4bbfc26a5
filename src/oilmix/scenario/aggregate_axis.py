"""The aggregate classes as an output lists them: in order of size, with their oil and mineral."""

import numpy as np

from oilmix.physics import Model
from oilmix.physics.core import Array


class AggregateAxis:
    """The ballast model keeps its classes by droplet size, and stores no mineral for them."""

    def __init__(self, model: Model) -> None:
        self._model = model
        self.is_ballast = model.aggregates.model == "ballast"
        oil = model.classes.aggregate_oil
        # The place on the model's class axis of each one's oil.
        self.places = oil.start + np.argsort(model.diameters[oil], kind="stable")

    @property
    def diameters(self) -> Array:
        """Strictly increasing, as a coordinate must be: equal ones are parted by round-off, m."""
        diameters = self._model.diameters[self.places]
        for index in range(1, diameters.size):
            diameters[index] = max(diameters[index], (1 + 1e-12) * diameters[index - 1])
        return diameters

    def oil(self, state: Array) -> Array:
        """Of a state (..., class), in its unit."""
        return state[..., self.places]

    def mineral(self, state: Array) -> Array:
        """Likewise."""
        if self.is_ballast:
            return self.oil(state) * self._model.mineral_ratios[self.places]
        return state[..., self._model.classes.aggregate_mineral]
