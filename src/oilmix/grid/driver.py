"""Runs a gridded case into memory, into a file, or as a Dask graph."""

import os
import shutil
from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from oilmix.case.attributes import global_attributes
from oilmix.case.grid import GridCase
from oilmix.case.load import load_case
from oilmix.errors import InputError, collecting
from oilmix.grid.columns import Spill, advance
from oilmix.grid.fields import Source
from oilmix.grid.graph import lazy_values
from oilmix.grid.plan import Plan
from oilmix.grid.variables import Status, attributes_of, type_of
from oilmix.io.atomic import replacing
from oilmix.io.output import LARGEST_IN_MEMORY
from oilmix.progress import Progress, silent


def run(
    ocean: Source,
    wind: Source | None = None,
    waves: Source | None = None,
    settings: Mapping[str, Any] | None = None,
    *,
    progress: Progress = silent,
) -> xr.Dataset:
    """Maps of mixing on an ocean model's grid or, given a release, a spill at every wet point.

    ``ocean``, ``wind`` and ``waves`` are datasets or NetCDF files, each on its own grid.
    ``settings`` holds the other keys of a "grid" case, dotted or nested, as in
    ``{"ocean.fixed": True, "release": {"slick_thickness": "0.1 mm"}}``. The columns exchange no
    oil. If a dataset is chunked the result is too, and Dask computes it when it is used.
    """
    if settings is not None and not isinstance(settings, Mapping):
        raise InputError('settings must be a mapping, such as {"ocean.fixed": True}')
    given = {"ocean": ocean, "wind": wind, "waves": waves}
    keys = dict(settings or {})
    tables: dict[str, Any] = {}
    for role, source in given.items():
        if source is not None:
            tables[role] = {}
        if isinstance(source, str | os.PathLike):
            keys[f"{role}.file"] = source
    case = load_case(tables, keys | {"kind": "grid"})
    assert isinstance(case, GridCase)
    given = {role: source for role, source in given.items() if f"{role}.file" not in keys}
    with collecting(global_attributes(case)) as attributes:
        return run_grid(case, progress, given).assign_attrs(attributes)


def run_grid(
    case: GridCase, progress: Progress = silent, given: dict[str, Source | None] | None = None
) -> xr.Dataset:
    """The whole run: in memory, or lazy if a dataset in ``given`` is chunked."""
    with ExitStack() as stack:
        plan = Plan(case, given or {}, stack)
        if plan.lazy:
            return plan.dataset(lazy_values(plan))
        if (size := _bytes(plan)) > LARGEST_IN_MEMORY:
            raise InputError(
                f"the output would take {size / 1e9:,.1f} GB, and the limit in memory is "
                f"{LARGEST_IN_MEMORY / 1e9:g} GB; raise time.output_every, write it to a file, "
                "or pass a chunked dataset"
            )
        values = plan.layout.empty(plan.record_count, plan.ocean.mesh.latitude)
        _fill(plan, values, progress)
        return plan.dataset(values)


def stream_grid(
    case: GridCase, path: Path, attributes: dict[str, Any], resume: bool, progress: Progress
) -> None:
    """Write each block as it is done, so that the output need not fit in memory."""
    import netCDF4

    if resume:
        raise InputError("only a single column or an LES can resume, and this case is a grid")
    with ExitStack() as stack:
        plan = Plan(case, {}, stack)
        size, free = _bytes(plan), shutil.disk_usage(path.resolve().parent).free
        if size > free:
            raise InputError(
                f"the output would take {size / 1e9:,.1f} GB, and the disk has "
                f"{free / 1e9:,.1f} GB free; raise time.output_every"
            )
        temporary = stack.enter_context(replacing(path))
        frame = plan.dataset({}).assign_attrs(attributes).reset_coords()
        frame.to_netcdf(temporary, engine="netcdf4")
        file = stack.enter_context(netCDF4.Dataset(temporary, "a"))
        variables, block = {}, (plan.rows[0].stop, plan.columns[0].stop)
        for name, shape in plan.layout.shapes.items():
            for axis, length in zip(plan.layout.axes[name], shape, strict=True):
                if axis not in file.dimensions:
                    file.createDimension(axis, length)
            fill = np.nan if type_of(name) is np.float64 else None
            variables[name] = file.createVariable(
                name,
                np.dtype(type_of(name)),
                plan.dimensions(name),
                fill_value=fill,
                chunksizes=(1, *[1] * len(shape), *block),
            )
            variables[name].set_var_chunk_cache(size=2**20)
            variables[name].setncatts(attributes_of(name))
            if not plan.ocean.mesh.regular:
                variables[name].coordinates = "latitude longitude"
        _fill(plan, variables, progress)


def _bytes(plan: Plan) -> int:
    return 8 * plan.layout.values * plan.record_count * plan.ocean.mesh.latitude.size


def _fill(plan: Plan, outputs: Mapping[str, Any], progress: Progress) -> None:
    """Run the tasks, a few blocks at once. Files are read and written by this thread alone."""
    blocks, threads = list(product(plan.rows, plan.columns)), plan.case.compute.threads
    found = np.zeros(len(Status), dtype=int)
    with ThreadPoolExecutor(threads) as pool:
        for first in range(0, len(blocks), threads):
            group = blocks[first : first + threads]
            stencils = [plan.stencils(block) for block in group]
            spills: list[Spill | None] = [None] * len(group)
            for span, records in zip(plan.spans, plan.records, strict=True):
                futures = [
                    pool.submit(advance, plan.job, *plan.task(block, weights, span), spill)
                    for block, weights, spill in zip(group, stencils, spills, strict=True)
                ]
                for index, future in enumerate(futures):
                    values, spills[index] = future.result()
                    found += np.bincount(values["column_status"].ravel(), minlength=len(Status))
                    for name, held in values.items() if records.stop > records.start else ():
                        outputs[name][(records, ..., *group[index])] = held
                done = first + len(group) * span.stop / plan.moments.ends.size
                progress("Grid", done / len(blocks))
    if found[Status.LAND] == found.sum():
        raise InputError(f"{plan.ocean.label}: has no wet point; all of it is land or missing")
    if found[Status.LAND] + found[Status.NO_FORCING] == found.sum():
        wind = plan.surfaces[0]
        raise InputError(
            f"{wind.label} ({wind.mesh.extent}) has no value at any wet point of "
            f"{plan.ocean.label} ({plan.ocean.mesh.extent})"
        )
