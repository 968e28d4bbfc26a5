"""Plug-ins for ocean models that are written in Python. Each needs the extra of its name."""

import importlib
from types import ModuleType


def __getattr__(name: str) -> ModuleType:
    if name in ("opendrift", "veros"):
        return importlib.import_module(f"{__name__}.{name}")
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
