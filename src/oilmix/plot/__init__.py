"""Figures of runs. ``oilmix.plot.figure(dataset)`` gives the one that ``oilmix plot`` saves."""

from oilmix.plot.saving import figure

__all__ = ["figure"]
