"""Plain KPP against stored output of CVMix."""

import json
from pathlib import Path

import numpy as np

from oilmix.errors import InputError
from oilmix.physics import KPP, kpp
from oilmix.validation.comparison import Comparison

AS_CVMIX = KPP(
    "large1994", richardson_depth_factor=0.95, enhanced_diffusion=False, interior_mixing=False
)
_RESULTS = {"boundary_layer_depth": "obl_depth"}
_RESULTS |= {name: name for name in ("viscosity", "diffusivity", "nonlocal_shape")}


def compare(figures: Path | None, data: Path | None) -> list[Comparison]:
    if data is None or not (data / "cvmix").is_dir():
        return []
    path, worst = data / "cvmix" / "columns.json", dict.fromkeys(_RESULTS, 0.0)
    try:
        columns = json.loads(path.read_text())["columns"]
        for column in columns:
            mixing = kpp(
                np.diff(column["depth_interfaces"]),
                *(column[name] for name in ("buoyancy", "u", "v")),
                u_star=column["u_star"],
                buoyancy_flux=column["buoyancy_flux"],
                config=AS_CVMIX,
            )
            for ours, theirs in _RESULTS.items():
                expected = np.array(column["cvmix"][theirs])
                error = abs(getattr(mixing, ours) - expected).max() / (expected.max() or 1.0)
                worst[ours] = max(worst[ours], error)
    except (OSError, KeyError, TypeError, ValueError) as error:
        raise InputError(f"{path}: is not a table of CVMix columns ({error})") from None
    return [
        Comparison("CVMix", f"Relative error of {name}, {len(columns)} columns", 0.0, error, 1e-10)
        for name, error in worst.items()
    ]
