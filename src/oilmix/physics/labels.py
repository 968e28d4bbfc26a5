"""Formulas take plain SI arrays; labelled ones are refused where their labels say otherwise.

Units are not converted: xarray keeps a unit through arithmetic that may have changed it.
"""

from collections.abc import Mapping
from itertools import combinations
from typing import Any

from oilmix.errors import InputError, shown


def check_unit(name: str, value: Any, unit: str) -> None:
    """Refuse an xarray or Pint value that states another unit."""
    stated = getattr(value, "attrs", {}).get("units", getattr(value, "units", ""))
    if not (text := str(stated).strip()):
        return
    from oilmix.units import convert, convertible  # plain arrays need not load it

    if not (convertible(text, unit) and abs(convert(1.0, text, unit) - 1) < 1e-12):
        raise InputError(f"{name} is labelled {shown(text)}; give plain numbers in {unit}")


def check_axes(given: Mapping[str, Any]) -> None:
    """Refuse xarray or pandas values that would be paired against their labels."""
    for (name, one), (other_name, other) in combinations(given.items(), 2):
        for (dimension, labels), (other_dimension, other_labels) in zip(
            reversed(_axes(one)), reversed(_axes(other)), strict=False
        ):
            both_named = None not in (dimension, other_dimension)
            both_labelled = labels is not None and other_labels is not None
            if (both_named and dimension != other_dimension) or (
                both_labelled and not labels.equals(other_labels)
            ):
                raise InputError(
                    f"{name} and {other_name} have different dimensions or labels, and would be "
                    "paired by position; align them first, as xarray.broadcast does"
                )


def _axes(value: Any) -> list[tuple[Any, Any]]:
    """The name and the index of each axis, where it has them."""
    if hasattr(value, "dims"):
        return [(name, getattr(value, "indexes", {}).get(name)) for name in value.dims]
    return [(None, index) for index in getattr(value, "axes", ())]
