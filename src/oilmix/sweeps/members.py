"""The members of a sweep: their cases, their names, and the coordinates that place them."""

import itertools
import json
import math
import tomllib
from collections.abc import Iterable, Mapping, Set
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from oilmix.case.load import CaseLike, key_parts, load_case, resolved_text
from oilmix.case.tables import unit_of
from oilmix.errors import InputError, shown
from oilmix.runner import input_files

MOST_MEMBERS = 100_000
Values = Mapping[Any, Iterable[Any]]  # a key or a tuple of keys: its values


@dataclass(frozen=True)
class Axis:
    """Keys that vary together, and one row of their values for each place along the axis."""

    keys: tuple[str, ...]
    rows: list[tuple[Any, ...]]


@dataclass(frozen=True)
class Member:
    name: str
    text: str  # its resolved case, which any worker can load
    files: list[Path]  # that it reads


def read_axes(values: Values, paired: bool) -> list[Axis]:
    """The axes of a product, or the one axis of an ensemble."""
    if not isinstance(values, Mapping) or not values:
        raise InputError(
            f'values must be like {{"time.step": ["60 s", "5 min"]}}, not {shown(values)}'
        )
    axes = [_axis(key, listed) for key, listed in values.items()]
    keys = [key for axis in axes for key in axis.keys]
    spelled = [".".join(key_parts(key)) for key in keys]
    for (first, key), (later, other) in itertools.combinations(enumerate(spelled), 2):
        if f"{key}.".startswith(f"{other}."):
            raise InputError(f"{keys[later]} would overwrite {keys[first]}; vary only one of them")
    if paired:
        if len({len(axis.rows) for axis in axes}) > 1:
            counts = ", ".join(f"{axis.keys[0]} has {len(axis.rows)}" for axis in axes)
            raise InputError(f"paired keys need the same number of values, but {counts}")
        rows = zip(*(axis.rows for axis in axes), strict=True)
        axes = [Axis(tuple(keys), [sum(row, ()) for row in rows])]
    if (count := math.prod(len(axis.rows) for axis in axes)) > MOST_MEMBERS:
        raise InputError(f"the sweep has {count:,} members, and the limit is {MOST_MEMBERS:,}")
    return axes


def _axis(key: Any, listed: Any) -> Axis:
    keys = key if isinstance(key, tuple) else (key,)
    if not keys or not all(isinstance(each, str) for each in keys):
        raise InputError(f'{shown(key)} must be a key such as "time.step", or a tuple of keys')
    rows = _listed(listed, str(key))
    if not isinstance(key, tuple):
        return Axis(keys, [(row,) for row in rows])
    rows = [tuple(_listed(row, str(key))) for row in rows]
    for row in rows:
        if len(row) != len(keys):
            raise InputError(f"{key} needs {len(keys)} values at a time, not {shown(row)}")
    return Axis(keys, rows)


def _listed(values: Any, key: str) -> list[Any]:
    if isinstance(values, xr.DataArray):
        values = values.values
    is_list = isinstance(values, Iterable) and getattr(values, "ndim", 1) > 0
    if not is_list or isinstance(values, str | bytes | Mapping | Set):
        raise InputError(f"{key} needs a list of values, not {shown(values)}")
    items = list(itertools.islice(values, MOST_MEMBERS + 1))
    if not 0 < len(items) <= MOST_MEMBERS:
        raise InputError(f"{key} needs between 1 and {MOST_MEMBERS:,} values")
    return [item.item() if isinstance(item, np.number | np.str_) else item for item in items]


def load_members(
    case: CaseLike, axes: list[Axis], overrides: Mapping[str, Any] | None
) -> tuple[list[Member], list[dict[str, xr.Variable]]]:
    """Check every member's case, last axis fastest. Also gives each axis's values, by key."""
    if overrides is not None and not isinstance(overrides, Mapping):
        raise InputError(f'overrides must be like {{"time.step": "60 s"}}, not {shown(overrides)}')
    keys = [key for axis in axes for key in axis.keys]
    fixed = {key: value for key, value in (overrides or {}).items() if key not in keys}
    members, kinds = [], set()
    resolved: dict[str, dict[int, Any]] = {key: {} for key in keys}
    units: dict[str, str] = {}
    for number, places in enumerate(np.ndindex(*(len(axis.rows) for axis in axes))):
        changes = {
            key: value
            for axis, place in zip(axes, places, strict=True)
            for key, value in zip(axis.keys, axis.rows[place], strict=True)
        }
        name = f"member {number} ({', '.join(f'{k} = {shown(v)}' for k, v in changes.items())})"
        try:
            loaded = load_case(case, fixed | changes)
        except InputError as error:
            raise InputError(f"{name}: {error}") from None
        kinds.add(loaded.kind)
        if len(kinds) > 1:
            raise InputError(f"{name} is of another kind than the rest; a sweep takes one kind")
        members.append(Member(name, resolved_text(loaded), input_files(loaded)))
        for axis, place in zip(axes, places, strict=True):
            for key in (key for key in axis.keys if place not in resolved[key]):
                resolved[key][place] = _value(tomllib.loads(members[-1].text), key)
                units[key] = units.get(key) or unit_of(type(loaded), key_parts(key))
    return members, [
        {key: _labels(key, list(resolved[key].values()), units[key]) for key in axis.keys}
        for axis in axes
    ]


def _value(node: Any, key: str) -> Any:
    """What the resolved case holds at a key; None if it is unset."""
    for part in key_parts(key):
        if isinstance(node, list):
            node = {str(place): item for place, item in enumerate(node)}
        node = node.get(part) if isinstance(node, dict) else None
    return node


def _labels(key: str, values: list[Any], unit: str) -> xr.Variable:
    """Numbers in SI units where all values are numbers, and text otherwise."""
    attributes = {"long_name": key}
    if all(isinstance(value, list) and len(value) == 1 for value in values):
        values = [value[0] for value in values]  # a key that takes one value or several
    kinds = {type(value) for value in values}
    if kinds == {bool}:
        labels = np.array(values)
    elif kinds <= {int, float}:
        labels = np.array(values)
        attributes["units"] = unit or "1"
        if unit == "degC":
            attributes["units_metadata"] = "temperature: on_scale"
    else:
        labels = np.array([_text(value) for value in values])
    return xr.Variable("member", labels, attributes, {"_FillValue": None})


def _text(value: Any) -> str:
    if isinstance(value, list | dict | bool):
        return json.dumps(value, default=str)
    return "unset" if value is None else str(value)
