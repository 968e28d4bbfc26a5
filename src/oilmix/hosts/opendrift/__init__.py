"""An OpenDrift model whose oil mixes, disperses, rises and weathers as in oilmix."""

from oilmix.errors import import_extra

import_extra("opendrift", "opendrift")

from oilmix.hosts.opendrift.model import OilmixDrift  # noqa: E402

__all__ = ["OilmixDrift"]
