"""The errors and warnings that oilmix raises on purpose, and the parts of their messages."""

import importlib
from collections.abc import Iterable
from types import ModuleType


class OilmixError(Exception):
    """A failure whose message is meant for the user."""


class InputError(OilmixError, ValueError):
    """A value, file or case that cannot be used. The message names it and what is allowed."""


class ColumnError(InputError):
    """A bad value in a column. ``index`` places the first such column along the leading axes."""

    def __init__(self, message: str, index: tuple[int, ...] = ()) -> None:
        super().__init__(message)
        self.index = index


class ConvergenceError(OilmixError, RuntimeError):
    """A solve that did not converge."""


class MissingExtraError(OilmixError, ImportError):
    """An optional dependency is not installed."""


class OilmixWarning(UserWarning):
    """The run goes on, with an assumption that the user should know of."""


def suggestion(word: str, choices: Iterable[str]) -> str:
    """The end of a message that offers the nearest choice; empty if none is near."""
    import difflib  # only an error needs it

    spelled = {choice.lower(): choice for choice in choices}
    nearest = difflib.get_close_matches(word.lower()[:100], spelled, n=1)
    return f"; did you mean {spelled[nearest[0]]!r}?" if nearest else ""


def shown(value: object, width: int = 60) -> str:
    """A value as a message quotes it: control characters escaped, and cut to `width`."""
    if isinstance(value, int) and abs(value) > 10**width:
        return "a huge integer"
    text = repr(value)
    return text if len(text) <= width else text[: width - 3] + "..."


def import_extra(module: str, extra: str) -> ModuleType:
    """Import an optional dependency, or say which line installs it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise MissingExtraError(
            f'{module} is not installed; in the oilmix checkout, run: pip install ".[{extra}]"'
        ) from error
