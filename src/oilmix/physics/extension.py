"""Loads the build of the core that suits this processor. Every build gives the same bits."""

import importlib.util
import os

from numpy._core import _multiarray_umath  # type: ignore[attr-defined]

_WIDE = "oilmix.physics._core_avx2"
_has_avx2 = getattr(_multiarray_umath, "__cpu_features__", {}).get("AVX2")
_use_wide = _has_avx2 and os.environ.get("OILMIX_AVX2") != "0" and importlib.util.find_spec(_WIDE)

compiled = importlib.import_module(_WIDE if _use_wide else "oilmix.physics._core")
