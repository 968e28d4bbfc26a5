"""How a long computation reports its progress."""

from collections.abc import Callable

# Called with a short name for the stage and the fraction of it that is done, from 0 to 1.
Progress = Callable[[str, float], None]


def silent(stage: str, fraction: float) -> None:
    """Report nothing."""
