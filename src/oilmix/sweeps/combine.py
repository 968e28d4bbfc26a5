"""One dataset from the outputs of a sweep's members."""

import math
import re
from collections.abc import Hashable
from functools import reduce

import numpy as np
import xarray as xr

from oilmix.errors import InputError

LARGEST_RESULT = 4 * 2**30  # bytes; joining needs about three times as much memory
_MEMBER = "sweep member"  # no output has a name with a space


def check_size(size: float, advice: str = "") -> None:
    if size > LARGEST_RESULT:
        raise InputError(
            f"the sweep's result would take {size / 2**30:.3g} GiB, and the limit is "
            f"{LARGEST_RESULT / 2**30:.3g} GiB{advice}; keep fewer variables, or split the sweep"
        )


def combine(
    outputs: dict[int, xr.Dataset],
    texts: dict[str, tuple[str, list[str]]],
    axes: list[dict[str, xr.Variable]],
    paired: bool,
) -> xr.Dataset:
    """Lay the members, by their numbers, along the axes. What a member lacks is missing.

    ``texts`` adds variables by name, each with its meaning and a text for every member.
    """
    shape = tuple(next(iter(axis.values())).size for axis in axes)
    count = math.prod(shape)
    stacked = _stack(dict(sorted(outputs.items())), count)
    for name, (meaning, lines) in texts.items():
        stacked[name] = (_MEMBER, np.array(lines, object), {"long_name": meaning})

    taken = {*stacked.variables, *stacked.dims}
    dimensions, coordinates, labels = [], {}, []
    for axis in axes:
        names = [_new_name(key, taken) for key in axis]
        if paired:
            dimension = _new_name("member", taken)
            attributes = {"standard_name": "realization", "long_name": "member", "units": "1"}
            coordinates[dimension] = xr.Variable(
                dimension, np.arange(count, dtype=np.int32), attributes
            )
        elif _is_monotonic(next(iter(axis.values())).values):
            dimension = names[0]
        else:  # CF allows only monotonic numbers under a dimension's own name
            dimension = _new_name(f"{names[0]}_index", taken)
            labels.append(names[0])
        dimensions.append(dimension)
        for name, values in zip(names, axis.values(), strict=True):
            coordinates[name] = xr.Variable(dimension, values.data, values.attrs, values.encoding)

    def spread(variable: xr.Variable) -> xr.Variable:
        if _MEMBER not in variable.dims:
            return variable
        data = variable.values.reshape(shape + variable.shape[1:])
        own = variable.dims[1:]
        return xr.Variable((*dimensions, *own), data, variable.attrs, variable.encoding)

    result = xr.Dataset(
        {name: spread(each.variable) for name, each in stacked.data_vars.items()},
        coordinates | {str(name): each.variable for name, each in stacked.coords.items()},
        stacked.attrs,
    )
    for name in labels:
        result = result.set_xindex(name)
    return result


def _stack(outputs: dict[int, xr.Dataset], count: int) -> xr.Dataset:
    """Join the members along a new first dimension, on the union of their coordinates."""
    members = list(outputs.values())
    sizes = _joint_sizes(members)
    originals = {name: each for member in members[::-1] for name, each in member.variables.items()}
    bounds = {each.attrs["bounds"] for each in originals.values() if "bounds" in each.attrs}
    first = members[0]
    shared = [
        name
        for name in first.variables
        if (name in first.coords or name in bounds)
        and name not in first.indexes
        and all(name in member.variables and member[name].equals(first[name]) for member in members)
        and all(first.sizes[dimension] == sizes[dimension] for dimension in first[name].dims)
    ]
    check_size(
        sum(
            count * max(each.dtype.itemsize, 4) * math.prod(sizes[d] for d in each.dims)
            for name, each in originals.items()
            if name not in shared and name not in sizes
        ),
        ", on the union of the members' coordinates",
    )

    def padded(member: xr.Dataset) -> xr.Dataset:
        short = {
            dimension: (0, sizes[dimension] - size)
            for dimension, size in member.sizes.items()
            if dimension not in member.indexes and size < sizes[dimension]
        }
        member = member.drop_vars(shared).reset_coords()
        return member.pad(short, keep_attrs=True) if short else member

    stacked = xr.concat(
        [padded(member) for member in members],
        _MEMBER,
        data_vars="all",
        coords="minimal",
        compat="equals",
        join="outer",
        combine_attrs="drop_conflicts",
    )
    lines = (
        line for member in members for line in member.attrs.get("assumptions", "").splitlines()
    )
    if assumed := "\n".join(dict.fromkeys(lines)):
        stacked.attrs["assumptions"] = assumed  # of any member
    if len(members) < count:
        stacked = stacked.assign_coords({_MEMBER: list(outputs)})
        stacked = stacked.reindex({_MEMBER: range(count)}).drop_vars(_MEMBER)
    stacked = stacked.assign({name: first[name].variable for name in shared})
    stacked = stacked.set_coords([name for name in shared if name in first.coords])
    for name, variable in stacked.variables.items():
        original = originals[name]
        variable.encoding = {
            key: value
            for key, value in original.encoding.items()
            if key not in ("chunksizes", "original_shape", "coordinates")
        }
        if variable.attrs.get("bounds") not in shared:
            variable.attrs.pop("bounds", None)
        if original.dtype.kind == "i" and variable.dtype.kind == "f":  # filled with NaN
            variable.encoding |= {
                "dtype": original.dtype,
                "_FillValue": np.iinfo(original.dtype).min,
            }
    return stacked


def _joint_sizes(members: list[xr.Dataset]) -> dict[Hashable, int]:
    sizes: dict[Hashable, int] = {}
    for dimension in {dimension for member in members for dimension in member.dims}:
        sizes[dimension] = max(member.sizes.get(dimension, 0) for member in members)
        indexes = [member.indexes[dimension] for member in members if dimension in member.indexes]
        if any(not index.equals(indexes[0]) for index in indexes):
            if not all(index.is_unique for index in indexes):
                raise InputError(
                    f"the members differ in {dimension}, whose values repeat, so they cannot be "
                    "joined; keep only variables without that dimension"
                )
            sizes[dimension] = reduce(lambda one, other: one.union(other), indexes).size
    return sizes


def _new_name(key: str, taken: set[Hashable]) -> str:
    name = re.sub(r"[^A-Za-z0-9]+", "_", key).strip("_")
    while name in taken:
        name = f"swept_{name}"
    taken.add(name)
    return name


def _is_monotonic(values: np.ndarray) -> bool:
    if values.dtype.kind not in "if":
        return False
    return bool((np.diff(values) > 0).all() or (np.diff(values) < 0).all())
