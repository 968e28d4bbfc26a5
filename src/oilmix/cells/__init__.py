"""Resolved Langmuir cells in the crosswind-vertical plane.

The cells run as cases through ``oilmix.run``; see docs/science/cells.md.
"""

from oilmix.scenario.lake_cell import effective_sinking_ratio

__all__ = ["effective_sinking_ratio"]
