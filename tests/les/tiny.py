"""A simulation small enough to run in a moment."""

from oilmix.case.load import load_case
from oilmix.les.setup import set_up
from oilmix.les.simulation import Simulation

CASE = {
    "kind": "les",
    "time": {"duration": 1200, "spin_up": 400, "output_every": 400, "sample_every": 100},
    "grid": {"length": 60, "cells": 12, "cells_across": 10, "top_thickness": 1, "thickness": 2.5},
    "ocean": {"mixed_layer_depth": 20, "temperature_gradient": 0.05},
    "forcing": {"wind_speed": 10, "heat_flux": -100, "latitude": 45},
    "release": {"diameter": ["150 um", "400 um"], "mass": 1e-3},
}
SOURCE = {"release.mass": None, "release.rate": 0.01, "release.depth": 10, "release.start": 50}


def simulation(overrides=None):
    return Simulation(set_up(load_case(CASE, overrides)))
