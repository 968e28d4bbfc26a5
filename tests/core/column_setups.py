"""Models and columns that several test files share."""

import numpy as np

from oilmix import Breakup, Droplets, Model, Oil, Water

LIU_OIL = Oil(887.0, 0.0222, 0.0139)
LIU_WATER = Water(1028.0, 1.08e-3)


def tracers(*speeds, **settings):
    """A model whose classes only rise, at these speeds, and mix."""
    droplets = Droplets(diameters=1e-5 * np.arange(1, len(speeds) + 1), rise_speeds=speeds)
    return Model(droplets=droplets, breakup=Breakup(activity="off"), **settings)


def faces_of(thickness):
    return np.concatenate([[0], np.cumsum(thickness)])


def ocean(seed, layers=30):
    """Uneven layers, a sheared mixed layer and a thermocline."""
    random = np.random.default_rng(seed)
    thickness = random.uniform(0.5, 6, layers)
    depth = np.cumsum(thickness) - thickness / 2
    buoyancy = -1e-7 * depth - 1e-4 * np.maximum(depth - random.uniform(15, 45), 0)
    u = 0.2 * np.exp(-depth / 15) + random.normal(0, 0.01, layers)
    return thickness, {"buoyancy": buoyancy, "u": u, "v": random.normal(0, 0.02, layers)}


def totals(model, concentration, thickness, bed=0.0):
    """Oil and mineral in kg m-2."""
    each = thickness @ concentration + bed
    return np.array([each[model.is_oil].sum(), each @ model.mineral_ratios])


def orders(errors):
    """Orders of convergence of errors whose step is halved each time."""
    return np.log2(np.divide(errors[:-1], errors[1:]))
