"""Calls of the core on a block, in batches that fit a thread's stack.

The binding reserves stack for a copy of each array that it is given.
"""

from collections.abc import Callable
from dataclasses import fields
from typing import Any, TypeVar

import numpy as np

from oilmix.errors import ColumnError
from oilmix.physics import Forcing, Mixing

BATCH_VALUES = 250_000

Result = TypeVar("Result")


def in_batches(
    call: Callable[..., Result], columns: int, column_values: int, **arguments: Any
) -> list[Result]:
    """The results of a call whose arrays all start with the column axis."""
    size, results = max(BATCH_VALUES // column_values, 1), []
    for first in range(0, columns, size):
        part = {name: _cut(value, slice(first, first + size)) for name, value in arguments.items()}
        try:
            results.append(call(**part))
        except ColumnError as error:
            raise ColumnError(str(error), (first + error.index[0],)) from None
    return results


def joined(parts: list[Mixing]) -> Mixing:
    return Mixing(*(np.concatenate([getattr(p, f.name) for p in parts]) for f in fields(Mixing)))


def _cut(value: Any, columns: slice) -> Any:
    if isinstance(value, Forcing):
        return Forcing(**{name: _cut(field, columns) for name, field in vars(value).items()})
    return value[columns] if np.ndim(value) else value
