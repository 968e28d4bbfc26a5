"""The mixing options that are scored against observations and large-eddy simulations."""

from typing import Any

# Each is a [mixing] table.
OPTIONS: dict[str, dict[str, Any]] = {
    "large1994": {"scheme": "large1994"},
    "mcwilliams2000": {"scheme": "mcwilliams2000"},
    "smyth2002": {"scheme": "smyth2002"},
    "liu": {"scheme": "liu"},
    "yang2015": {"scheme": "yang2015"},
    "li2017": {"scheme": "li2017"},
    "yang2015 + li2017": {"scheme": "yang2015", "entrainment": "li2017"},
    "yang2015 + calibrated": {"scheme": "yang2015", "entrainment": "calibrated"},
}
