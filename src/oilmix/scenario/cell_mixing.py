"""A cell's effective diffusivity on the layers of a column, and the column's equilibrium."""

from dataclasses import replace

import numpy as np

from oilmix.physics import Breakup, Forcing, Model
from oilmix.scenario.plane import Array

SLOWEST = 1e-5  # m s-1; the diffusivity of slower droplets is the same, but lost in rounding
EMPTY = 1e-6  # a share of the peak concentration below which a layer is not fitted
POINTS = 8192  # of the integrals over depth
FITTING_ROUNDS = 30


def resistance_to(edges: Array, depths: Array, diffusivity: Array) -> Array:
    """The integral of dz / K from the surface to each edge, s m-1; K is linear between depths."""
    fine, step = np.linspace(0, edges[-1], POINTS + 1, retstep=True)
    parts = step / np.interp(fine[1:] - step / 2, depths, diffusivity)
    return np.interp(edges, fine, np.append(0.0, np.cumsum(parts)))


def column_equilibrium(
    model: Model, thickness: Array, forcing: Forcing, diffusivity: Array | None = None
) -> Array:
    """The core's steady profiles (layer, class), each with a mean of 1, in a closed column.

    Without a ``diffusivity`` (interface, class), KPP does the mixing.
    """
    profiles = np.ones((thickness.size, model.class_count))
    for _ in range(3):
        model.step(profiles, thickness, 1e7, forcing, class_diffusivity=diffusivity)
    return profiles


def class_diffusivity(
    model: Model, thickness: Array, depths: Array, speeds: Array, table: Array
) -> Array:
    """K (interface, class), m2 s-1, from a cell's ``table`` (depth, size) and its rise ``speeds``.

    A class is placed in the table by its rise speed, which is all that the cell knows of it. One
    that moves the other way takes the slowest size, which follows the water.
    """
    known = np.log(np.maximum(np.abs(speeds), SLOWEST))
    wanted = np.log(np.maximum(model.rise_speeds * np.sign(speeds[-1]), SLOWEST))
    profiles = np.array([1 / np.interp(wanted, known, 1 / row) for row in table]).T
    interfaces = np.append(0.0, np.cumsum(thickness))
    result = np.array([np.interp(interfaces, depths, profile) for profile in profiles]).T.copy()
    droplets = model.classes.droplets
    if thickness.size > 1:
        _fit(model, thickness, depths, profiles[droplets], result[:, droplets])
    return result


def _fit(model: Model, thickness: Array, depths: Array, profiles: Array, values: Array) -> None:
    """Adjust the inner ``values`` until the core's layer means are those that ``profiles`` give.

    K grows a thousandfold in the top metres, so a line between two interfaces overstates it.
    """
    speeds = model.rise_speeds[model.classes.droplets]
    speeds = np.copysign(np.maximum(np.abs(speeds), SLOWEST), speeds)
    droplets = replace(model.droplets, rise_speeds=tuple(speeds))
    plain = Model(model.oil, model.water, model.kpp, droplets, Breakup(activity="off"))
    means = np.transpose(
        [_layer_means(thickness, depths, *each) for each in zip(profiles, speeds, strict=True)]
    )
    wanted = _steps(means)
    fitted = (np.minimum(means[1:], means[:-1]) > EMPTY * means.max(axis=0)) & (wanted > 1e-7)
    for _ in range(FITTING_ROUNDS):
        found = _steps(column_equilibrium(plain, thickness, Forcing(), values))
        factor = np.clip(np.divide(found, wanted, out=np.ones_like(found), where=fitted), 0.5, 2)
        values[1:-1] = np.clip(values[1:-1] * factor, profiles.min(axis=1), profiles.max(axis=1))


def _layer_means(thickness: Array, depths: Array, diffusivity: Array, speed: float) -> Array:
    parts = max(POINTS // thickness.size, 1)
    edges = np.append(0.0, np.cumsum(np.repeat(thickness / parts, parts)))
    exponent = -speed * resistance_to(edges, depths, diffusivity)
    exponent = (exponent[1:] + exponent[:-1]) / 2
    return np.exp(exponent - exponent.max()).reshape(-1, parts).mean(axis=1)


def _steps(means: Array) -> Array:
    """The size of the logarithm of the ratio between neighbouring layers."""
    return np.abs(np.diff(np.log(np.maximum(means, 1e-300)), axis=0))
