"""Many columns: maps and spills on an ocean model's grid. Each name loads on first use."""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from oilmix.grid.driver import run
    from oilmix.grid.regridding import regrid

__all__ = ["regrid", "run"]

_MODULES = {"regrid": "regridding", "run": "driver"}


def __getattr__(name: str) -> Any:
    if name in _MODULES:
        return getattr(importlib.import_module(f"oilmix.grid.{_MODULES[name]}"), name)
    raise AttributeError(f"module 'oilmix.grid' has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted(__all__)
