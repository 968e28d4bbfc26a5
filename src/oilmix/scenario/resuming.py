"""Finding the file that a run goes on from, and checking that it is the same run."""

import tomllib
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from oilmix.case.load import load_case, resolved_text
from oilmix.errors import InputError, OilmixWarning
from oilmix.io.output import checkpoint_path


def file_to_resume(output: Path) -> Path | None:
    """The checkpoint of this output, else the output itself."""
    source = next((file for file in (checkpoint_path(output), output) if file.exists()), None)
    if source is None:
        message = f"there is nothing to resume at {output}, so the run starts from the beginning"
        warnings.warn(message, OilmixWarning, stacklevel=2)
    return source


def check_same_case(
    source: Path, stored: str, wanted: str, may_change: Sequence[str], ignored: Sequence[str] = ()
) -> None:
    """Refuse a stored case that differs from the wanted one in more than these dotted keys."""
    try:  # loading it fills in any keys that a later release has added
        earlier = resolved_text(load_case(tomllib.loads(stored)))
    except (tomllib.TOMLDecodeError, InputError):
        raise InputError(f"cannot resume from {source}: its case is damaged") from None
    changes = _changes(tomllib.loads(earlier), tomllib.loads(wanted))
    allowed = (*may_change, *ignored, "title", "format_version")
    if changes := [key for key in changes if key not in allowed]:
        raise InputError(
            f"cannot resume from {source}: its case differs in {', '.join(changes[:6])}; "
            f"only {', '.join(may_change)} and the title may change"
        )


def _changes(old: Any, new: Any, key: str = "") -> list[str]:
    """The dotted keys whose values differ."""
    if not (isinstance(old, dict) and isinstance(new, dict)):
        return [] if old == new else [key]
    return [
        change
        for name in old | new
        for change in _changes(old.get(name), new.get(name), f"{key}.{name}".lstrip("."))
    ]
