"""The mixing options that are scored against observations and large-eddy simulations."""

from typing import Any, NamedTuple

from oilmix.validation.comparison import Comparison

# Each is a [mixing] table.
OPTIONS: dict[str, dict[str, Any]] = {
    "large1994": {"scheme": "large1994"},
    "mcwilliams2000": {"scheme": "mcwilliams2000"},
    "smyth2002": {"scheme": "smyth2002"},
    "liu": {"scheme": "liu"},
    "yang2015": {"scheme": "yang2015"},
    "li2017": {"scheme": "li2017"},
    "li2017 as in GOTM": {
        "scheme": "li2017",
        "interior_mixing": False,
        "richardson_depth_factor": 0.95,
    },
    "yang2015 + li2017": {"scheme": "yang2015", "entrainment": "li2017"},
    "yang2015 + calibrated": {"scheme": "yang2015", "entrainment": "calibrated"},
    "sea": {"scheme": "sea"},
}
DRAWN = ("large1994", "yang2015", "li2017", "sea")


class Peer(NamedTuple):
    """GOTM's scores with CVMix on one grid: plain, and with Li and Fox-Kemper (2017), its best."""

    layers: int
    plain: float
    best: float
    tolerance: float
    unit: str

    def row(self, quantity: str, option: str, layers: int, ours: float) -> Comparison:
        """On GOTM's grid, its two schemes and our own have a target; the rest are scores."""
        plain = option == "large1994"
        judged = plain or option in ("li2017 as in GOTM", "yang2015 + calibrated", "sea")
        return Comparison(
            "GOTM, plain KPP" if plain else "GOTM's best",
            quantity,
            self.plain if plain else self.best,
            ours,
            self.tolerance,
            self.unit,
            "at most" if judged and layers == self.layers else "none",
        )
