"""Slicks, droplets, sediment and aggregates in the Veros ocean model.

Importing ``veros.core`` locks Veros's run-time settings, so this package does it only in functions.
"""

from oilmix.errors import import_extra

import_extra("veros", "veros")

from oilmix.hosts.veros.plugin import Plugin  # noqa: E402
from oilmix.hosts.veros.spills import Dispersant, Spill  # noqa: E402

__all__ = ["Dispersant", "Plugin", "Spill"]
