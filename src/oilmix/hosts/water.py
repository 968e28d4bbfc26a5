"""The water around the oil, from a host's temperature and salinity."""

import gsw
import numpy as np
from numpy.typing import ArrayLike

from oilmix.physics import seawater_viscosity
from oilmix.physics.core import Array


def water_of(temperature: ArrayLike, salinity: ArrayLike) -> dict[str, Array]:
    """Arguments of a step. A host's own density may be an anomaly, so this is TEOS-10's.

    It is the potential density at the surface, as the oil is not compressed either.
    """
    warmth = np.asarray(temperature, dtype=float)
    salt = np.maximum(np.asarray(salinity, dtype=float), 0.0)  # advection undershoots near rivers
    absolute = gsw.SR_from_SP(salt)
    return {
        "water_density": gsw.rho(absolute, gsw.CT_from_pt(absolute, warmth), 0.0),
        "water_viscosity": seawater_viscosity(warmth, salt),
        "temperature": warmth,
    }
