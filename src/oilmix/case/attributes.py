"""The global attributes by which an output records its case."""

from typing import Any

import numpy as np

from oilmix import __version__
from oilmix.case.load import resolved_text
from oilmix.case.tables import Case
from oilmix.io.output import FORMAT_VERSION


def global_attributes(case: Case) -> dict[str, Any]:
    """They hold no date, so that the same run gives the same file."""
    return {
        "Conventions": "CF-1.11",
        "title": case.title or f"oilmix {case.kind}",
        "source": f"oilmix {__version__}",
        "history": f"Run by oilmix {__version__} from the attribute 'case'",
        "oilmix_version": __version__,
        "format_version": np.int32(FORMAT_VERSION),
        "kind": case.kind,
        "case": resolved_text(case),
    }
