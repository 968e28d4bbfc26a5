"""A NetCDF file's own marks of quality: valid ranges, flags, and Argo's adjusted values."""

import re
from collections.abc import Callable
from typing import Any

import numpy as np
import xarray as xr

from oilmix.io.cf import attribute
from oilmix.io.quantities import BAD_FLAGS, BAD_MEANING

_NEGATED = re.compile(r"(?i)^(no|not)_|interpolated|replaced|filled")

Cut = Callable[[xr.DataArray], Any]  # takes the wanted part of a variable, as an array


def believed(dataset: xr.Dataset, key: str, cut: Cut) -> Any:
    """A variable's values as floats, with NaN for those that the file rejects or never wrote."""
    values = _judged(dataset, key, cut)
    twin = next((key + end for end in ("_ADJUSTED", "_adjusted") if key + end in dataset), None)
    if twin is None or dataset[twin].dims != dataset[key].dims:
        return values
    adjusted = _judged(dataset, twin, cut)
    if "DATA_MODE" in dataset and set(dataset["DATA_MODE"].dims) <= set(dataset[key].dims):
        mode = cut(dataset["DATA_MODE"].broadcast_like(dataset[key]))
        return np.where(np.isin(_texts(mode), ["A", "D"]), adjusted, values)
    is_adjusted = np.isfinite(cut(dataset[twin]).astype(float)).reshape(len(values), -1).any(axis=1)
    return np.where(is_adjusted.reshape(-1, *[1] * (values.ndim - 1)), adjusted, values)


def _judged(dataset: xr.Dataset, key: str, cut: Cut) -> Any:
    array = dataset[key]
    values = cut(array).astype(float)
    low, high = valid_range(array)
    good = (values >= low) & (values <= high)
    for flags in _flag_variables(dataset, array):
        if flags.dims != array.dims:
            flags = flags.broadcast_like(array).rename(flags.name).assign_attrs(flags.attrs)
        good = good & ~_rejected(flags, cut(flags))
    return np.where(good, values, np.nan)


def valid_range(array: xr.DataArray) -> tuple[float, float]:
    """In unpacked units. Its widest leaves out the huge numbers of values never written."""
    widest = (-1e19, 1e19)
    try:
        stated = [array.attrs.get("valid_min"), array.attrs.get("valid_max")]
        stated = list(np.ravel(array.attrs.get("valid_range", stated)))
        low, high = (widest[i] if bound is None else float(bound) for i, bound in enumerate(stated))
    except (ValueError, TypeError, IndexError):
        return widest
    scale, offset = (array.encoding.get(name) for name in ("scale_factor", "add_offset"))
    whole = any(isinstance(bound, int | np.integer) for bound in stated)
    if whole and (scale is not None or offset is not None):
        step = float(np.ravel(1.0 if scale is None else scale)[0])
        ends = (np.array([low - 0.5, high + 0.5]) * step + np.ravel(offset or 0.0)[0]).tolist()
        return max(min(ends), widest[0]), min(max(ends), widest[1])
    # The packed range of a file that was unpacked and saved again means nothing.
    stale = whole and any(5000 < abs(bound) < widest[1] for bound in (low, high))
    if stale or not low < high:
        return widest
    return max(low - 1e-6 * abs(low), widest[0]), min(high + 1e-6 * abs(high), widest[1])


def _flag_variables(dataset: xr.Dataset, array: xr.DataArray) -> list[xr.DataArray]:
    by_name = [f"{array.name}{end}" for end in ("_QC", "_qc", "_qc_agg", "_quality_control")]
    names = dict.fromkeys(
        [*attribute(array, "ancillary_variables").replace(",", " ").split(), *by_name]
    )
    return [
        dataset[name]
        for name in names
        if name in dataset.variables
        and set(dataset[name].dims) <= set(array.dims)
        and (name in by_name or "flag_meanings" in dataset[name].attrs)
    ]


def _rejected(flags: xr.DataArray, values: Any) -> Any:
    meanings = attribute(flags, "flag_meanings").replace(",", " ").split()
    bad = [bool(BAD_MEANING.search(word)) and not _NEGATED.search(word) for word in meanings]
    codes, masks = (_numbers(flags.attrs.get(name)) for name in ("flag_values", "flag_masks"))
    if len(masks) == len(meanings) > 0 and not len(codes) and values.dtype.kind in "fiu":
        mask = np.bitwise_or.reduce(masks[bad].astype(np.int64), initial=0)
        return (np.nan_to_num(values).astype(np.int64) & mask) != 0
    rejected = codes[bad] if len(codes) == len(meanings) > 0 else np.array(BAD_FLAGS)
    if values.dtype.kind in "SUO":
        return np.isin(_texts(values), [f"{code:g}" for code in rejected])
    return np.isin(values, rejected)


def _numbers(value: Any) -> np.ndarray:
    if isinstance(value, str):
        return np.array(re.findall(r"-?\d{1,15}", value), dtype=float)
    numbers = np.ravel([] if value is None else value)
    return numbers.astype(float) if numbers.dtype.kind in "fiu" else np.zeros(0)


def _texts(values: Any) -> np.ndarray:
    """Characters as text; xarray leaves NaN among them where they were filled."""
    cells = np.asarray(values)
    texts = [
        c.decode("latin-1") if isinstance(c, bytes) else str(c) for c in cells.ravel().tolist()
    ]
    return np.array(texts, dtype=str).reshape(cells.shape)
