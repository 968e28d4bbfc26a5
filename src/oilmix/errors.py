"""The errors and warnings that oilmix raises on purpose."""

import importlib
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


def import_extra(module: str, extra: str) -> ModuleType:
    """Import an optional dependency, or say which line installs it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise MissingExtraError(
            f'{module} is not installed; in the oilmix checkout, run: pip install ".[{extra}]"'
        ) from error
