"""Column physics for oil in the upper ocean.

Importing this loads NumPy and the compiled core; files, cases and plots load on first use.
"""

import importlib
from typing import TYPE_CHECKING, Any

from oilmix import physics
from oilmix.errors import ColumnError, ConvergenceError, InputError, OilmixError, OilmixWarning
from oilmix.physics import *  # noqa: F403

if TYPE_CHECKING:
    from oilmix import cells
    from oilmix.io.forcing import read_forcing
    from oilmix.io.oil_type import OilType
    from oilmix.io.oils import read_oil, read_oil_type
    from oilmix.physics.fluxes import viscosity_from_fluxes
    from oilmix.runner import run
    from oilmix.sweeps.driver import sweep

__version__ = "0.2.0"

__all__ = [
    "ColumnError",
    "ConvergenceError",
    "InputError",
    "OilType",
    "OilmixError",
    "OilmixWarning",
    "cells",
    "read_forcing",
    "read_oil",
    "read_oil_type",
    "run",
    "sweep",
    "viscosity_from_fluxes",
]
__all__ += physics.__all__

_PACKAGES = ("cells", "grid", "hosts", "plot")
_FUNCTIONS = {
    "OilType": "io.oil_type",
    "read_forcing": "io.forcing",
    "read_oil": "io.oils",
    "read_oil_type": "io.oils",
    "run": "runner",
    "sweep": "sweeps.driver",
    "viscosity_from_fluxes": "physics.fluxes",
}


def __getattr__(name: str) -> Any:
    if name in _PACKAGES:
        return importlib.import_module(f"oilmix.{name}")
    if name in _FUNCTIONS:
        return getattr(importlib.import_module(f"oilmix.{_FUNCTIONS[name]}"), name)
    raise AttributeError(f"module 'oilmix' has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted(__all__)
