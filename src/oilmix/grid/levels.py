"""The grid's name for what `oilmix.io.levels` holds."""

from oilmix.io.levels import Levels

__all__ = ["Levels"]
