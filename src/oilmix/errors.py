"""The errors and warnings that oilmix raises on purpose, and the parts of their messages."""

import importlib
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from types import ModuleType
from typing import Any

WARNING_MARK = "warning: "  # starts a stored assumption that was also warned of
MOST_ASSUMPTIONS = 200

_COLLECTORS: ContextVar[tuple[dict[str, Any], ...]] = ContextVar("collectors", default=())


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


def assume(text: str, *, warn: bool = False) -> None:
    """Say what was taken for granted. A run prints it and stores it in its output.

    With `warn`, for an assumption that can change the answer much, it is an OilmixWarning too.
    The same words count once in a run.
    """
    line = WARNING_MARK * warn + " ".join(text.split())
    collectors, new = _COLLECTORS.get(), False
    for attributes in collectors:
        lines = attributes.get("assumptions", "").splitlines()
        if line not in lines:
            new = True
            if len(lines) < MOST_ASSUMPTIONS:
                attributes["assumptions"] = "\n".join([*lines, line])
    if warn and (new or not collectors):
        warnings.warn(text, OilmixWarning, stacklevel=2)


@contextmanager
def collecting(attributes: dict[str, Any], *, alone: bool = False) -> Iterator[dict[str, Any]]:
    """Keep what this thread assumes in `attributes["assumptions"]`, one a line, as it goes.

    It starts with what an enclosing block has collected, and adds to that too, unless `alone`.
    """
    outer = () if alone else _COLLECTORS.get()
    if outer and "assumptions" in outer[-1]:
        attributes["assumptions"] = outer[-1]["assumptions"]
    token = _COLLECTORS.set((*outer, attributes))
    try:
        yield attributes
    finally:
        _COLLECTORS.reset(token)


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
