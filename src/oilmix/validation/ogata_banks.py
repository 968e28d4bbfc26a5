"""The cells' transport scheme against the front of Ogata and Banks (1961)."""

import numpy as np
from scipy.special import erfc, erfcx

from oilmix.cells.transport import Transport
from oilmix.scenario.plane import Array, Plane

DIFFUSIVITY = 2e-5  # the test of Buranathanitt (1979), section 6.5, in the lake cell's units


def front(speed: float, layers: int) -> tuple[Array, Array, Array]:
    """Distance, and the computed and exact concentration, when the front is half way along."""
    distance, time = np.arange(layers) / layers, 0.5 / speed
    still, faces = np.zeros((layers, 2)), np.ones((layers + 1, 2))
    transport = Transport(
        Plane(still, speed * faces, still, DIFFUSIVITY * faces, 1.0, 1 / layers, periodic=True)
    )
    field = np.zeros((layers, 2))
    field[0] = 1.0  # the inlet is the centre of the first cell
    steps = int(time / transport.longest_step) + 1
    for _ in range(steps):
        transport.advance(field, time / steps)
        field[0] = 1.0
    spread = 2 * np.sqrt(DIFFUSIVITY * time)
    behind, ahead = (distance - speed * time) / spread, (distance + speed * time) / spread
    return distance, field[:, 0], (erfc(behind) + np.exp(-(behind**2)) * erfcx(ahead)) / 2
