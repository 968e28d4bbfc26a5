"""Resolved Langmuir cells in the crosswind-vertical plane.

The cells run as cases through ``oilmix.run``; see docs/cells.md.
"""

from oilmix.cells.lake import effective_sinking_ratio

__all__ = ["effective_sinking_ratio"]
