"""The generated wrapper, and the conversions that every call to it needs."""

import dataclasses
import importlib
import math
import re
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from oilmix.errors import InputError

_wrapper = importlib.import_module("oilmix.physics._wrapper")
binding: Any = _wrapper.oilmix_binding
formulas: Any = _wrapper.oilmix_formulas
oil_formulas: Any = _wrapper.oilmix_oil_formulas

Array = NDArray[np.float64]

GRAVITY = 9.81  # as in the core, m s-2
UNSET = -np.finfo(np.float64).max  # the core's mark for a value that is not given


def _core_defaults(physics: str) -> dict[str, Any]:
    """Each setting's default by its dotted name; ``None`` where the core leaves it unset."""
    defaults: dict[str, Any] = {}
    text = binding.default_settings(physics).decode()
    for group, name, word, plain in re.findall(r'ALL%(\w+)%(\w+)=\s*(?:"(.*?)"|([^,\s]+))', text):
        value: Any = word.strip() or None
        if plain in ("T", "F"):
            value = plain == "T"
        elif plain.isdecimal():
            value = int(plain)
        elif plain and (number := float(plain.rpartition("*")[2])) != UNSET:
            value = number
        defaults[f"{group}.{name}".lower()] = value
    return defaults


def _core_ranges() -> dict[str, tuple[float, float, str]]:
    """The least and greatest value, and the unit, of each quantity that the core limits."""
    ranges: dict[str, tuple[float, float, str]] = {}
    while True:
        name, low, high, unit = binding.describe_range(len(ranges) + 1)
        if not name.strip():
            return ranges
        endless = high == -UNSET
        ranges[name.decode().strip()] = (low, math.inf if endless else high, unit.decode().strip())


DEFAULTS = _core_defaults("papers")
# For each set of physics, the defaults that differ from those.
PHYSICS: dict[str, dict[str, Any]] = {
    physics: {
        key: value for key, value in _core_defaults(physics).items() if value != DEFAULTS[key]
    }
    for physics in ("papers", "sea")
}
RANGES = _core_ranges()


def numbers(name: str, value: ArrayLike | None) -> Array:
    """The value as an array of doubles; masked entries become NaN."""
    if isinstance(value, tuple) and hasattr(value, "decay_depth"):
        raise InputError(f"{name} is a whole StokesDrift; give its .surface or its .decay_depth")
    try:
        values = np.asanyarray(value)
        # NumPy would drop an imaginary part, and the unit of a date or a duration.
        if value is None or values.dtype.kind in "cmM":
            raise TypeError
        if hasattr(values, "filled"):
            return np.asarray(np.ma.asarray(values, dtype=np.float64).filled(np.nan))
        return np.asarray(values, dtype=np.float64)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{name} is {value!r:.60}; allowed: real numbers, in SI units") from None


def in_range(name: str, value: ArrayLike, low: float, high: float, unit: str) -> Array:
    """The value as an array, every entry of which lies between the bounds."""
    values = numbers(name, value)
    valid = (values >= low) & (values <= high)
    if not valid.all():
        index = tuple(int(i) for i in np.argwhere(~valid)[0])
        place = f" at index {index[0] if len(index) == 1 else index}" if index else ""
        allowed = f"{low:g} to {high:g} {unit}".rstrip()
        hint = "; fill or drop the gaps first" if index and np.isnan(values[index]) else ""
        raise InputError(f"{name}{place} is {values[index]:g}; allowed: {allowed}{hint}")
    return values


def common_shape(shapes: dict[str, tuple[int, ...]], what: str = "shapes") -> tuple[int, ...]:
    try:
        return np.broadcast_shapes(*shapes.values())
    except ValueError:
        listed = ", ".join(f"{name} {shape}" for name, shape in shapes.items() if shape)
        raise InputError(f"these {what} do not broadcast together: {listed}") from None


def as_columns(values: Array, columns: tuple[int, ...], own_axes: int) -> Array:
    """Broadcast over the columns, and give Fortran's view (..., column) of the result."""
    own = values.shape[values.ndim - own_axes :]
    if values.shape != columns + own:
        values = np.broadcast_to(values, columns + own)
    return np.ascontiguousarray(values).reshape(math.prod(columns), *own).T


def fitted(name: str, value: ArrayLike, shape: tuple[int, ...]) -> Array:
    """The value broadcast to this shape."""
    values = numbers(name, value)
    if common_shape({name: values.shape, "what is needed": shape}) != shape:
        require_shape(name, values, shape)
    return np.broadcast_to(values, shape)


def require_shape(name: str, values: Array, shape: tuple[int, ...]) -> None:
    if values.shape != shape:
        raise InputError(f"{name} has shape {values.shape}; expected {shape}")


def writeable(name: str, values: Array, shape: tuple[int, ...] | None = None) -> Array:
    """An array that the core may write to: a silent copy would lose the result."""
    if not (isinstance(values, np.ndarray) and values.dtype == np.float64 and values.flags.carray):
        raise InputError(
            f"{name} is changed in place, so it must be a writeable, C-contiguous float64 array; "
            f"np.ascontiguousarray({name}, dtype=float) makes one"
        )
    if np.any(getattr(values, "mask", False)):
        raise InputError(
            f"{name} has masked entries, which would be used as they are; pass {name}.data, "
            "with wet_layers to leave out land"
        )
    if shape is not None:
        require_shape(name, values, shape)
    return values


def require_kind(name: str, value: object, kind: type) -> None:
    if not isinstance(value, kind):
        raise InputError(f"{name} is {value!r:.60}; allowed: an oilmix.{kind.__name__}")


def absent(axes: int) -> Array:
    """What the binding takes for an argument that is left out."""
    return np.empty((0,) * axes)


def text_of(message: bytes) -> str:
    """The core's message, with settings spelled as Python and case files spell them."""
    return re.sub(r"(?<=[a-z])%(?=[a-z])", ".", message.decode(errors="replace").strip())


def namelist(groups: dict[str, Any], physics: str = "papers") -> str:
    """Dataclasses of settings as the core's namelist. ``None`` leaves the core's default."""
    lines = ["&oilmix"] + [f"  physics = '{physics}'"] * (physics != "papers")
    for group, settings in groups.items():
        for field in dataclasses.fields(settings):
            value = getattr(settings, field.name)
            if value is not None:
                literal = _literal(f"{group}.{field.name}", value, field)
                lines.append(f"  {group}%{field.name} = {literal}")
    return "\n".join([*lines, "/", ""])


def _literal(name: str, value: Any, field: dataclasses.Field[Any]) -> str:
    if field.type is bool:
        if not isinstance(value, bool | np.bool_):
            raise InputError(f"{name} is {value!r}; allowed: True or False")
        return ".true." if value else ".false."
    if field.type in (str, str | None):
        printable = isinstance(value, str) and value.isascii() and value.isprintable()
        word = value if printable else ascii(value)
        word = word if len(word) <= 32 else word[:29] + "..."  # the core's words hold 32
        return "'" + word.replace("'", "''") + "'"
    values = numbers(name, value)
    longest = field.metadata.get("longest")
    if longest and (values.ndim != 1 or not 1 <= values.size <= longest):
        raise InputError(f"{name} has shape {values.shape}; allowed: 1 to {longest} values")
    if not longest and values.ndim:
        raise InputError(f"{name} has shape {values.shape}; allowed: one number")
    if field.type is int:
        if not (abs(values) < 2**31 and values == np.round(values)):
            raise InputError(f"{name} is {value!r}; allowed: a whole number")
        return str(int(values))
    return ", ".join(repr(number) for number in values.ravel().tolist())
