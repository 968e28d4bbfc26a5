"""The profile in which the rise of droplets balances a KPP scheme's mixing."""

from typing import Any

import numpy as np
from scipy.integrate import cumulative_trapezoid

from oilmix import physics
from oilmix.physics.core import Array

POINTS = 400
FORCING = ("u_star", "buoyancy_flux", "stokes_surface", "stokes_decay_depth")


def forcing_of(values: Any) -> dict[str, Any]:
    """KPP's keywords from an output, or a row of a table, that holds them."""
    return {name: float(values[name]) for name in FORCING}


def equilibrium_oil(
    rise_speeds: Array, layer_depth: float, config: physics.KPP, **forcing: Any
) -> tuple[Array, Array]:
    """Depths in m, and the share of each size's oil per metre there (size, depth).

    `forcing` holds the keywords of :func:`oilmix.kpp_profile`. As in the column's step, the
    diffusivity near the surface grows with the depth plus the surface roughness.
    """
    roughness = config.surface_roughness
    depth = np.geomspace(1.001 * roughness, 0.999 * layer_depth + roughness, POINTS) - roughness
    mixing = physics.kpp_profile(depth, boundary_layer_depth=layer_depth, config=config, **forcing)
    rough = mixing.oil_diffusivity * (1 if config.scheme == "liu" else 1 + roughness / depth)
    shapes = np.exp(-np.outer(rise_speeds, cumulative_trapezoid(1 / rough, depth, initial=0)))
    return depth, shapes / np.trapezoid(shapes, depth)[:, None]


def equilibrium_centres(
    rise_speeds: Array, layer_depth: float, config: physics.KPP, **forcing: Any
) -> Array:
    """The depth of each size's centre of mass, m."""
    depth, shares = equilibrium_oil(rise_speeds, layer_depth, config, **forcing)
    return np.asarray(np.trapezoid(shares * depth, depth))
