"""A gridded run as a Dask graph.

It is written out as one plain layer: with a delayed call for each task, Dask spends far
longer on the graph than the columns take to run.
"""

import uuid
from functools import partial
from itertools import product
from typing import Any

import numpy as np

from oilmix.errors import import_extra
from oilmix.grid.columns import Job, Spill, Task, Values, advance
from oilmix.grid.fields import Piece
from oilmix.grid.plan import Plan
from oilmix.grid.variables import type_of

Result = tuple[Values, Spill | None]


def lazy_values(plan: Plan) -> dict[str, Any]:
    """A Dask array for each variable. The tasks of a spill's block form a chain."""
    arrays = import_extra("dask.array", "dask")
    from dask.highlevelgraph import HighLevelGraph

    token = uuid.uuid4().hex
    columns_name, job = f"oilmix-columns-{token}", f"oilmix-job-{token}"
    graph: dict[Any, Any] = {job: (partial(_same, plan.job),)}
    layers = {}
    places = list(product(range(len(plan.rows)), range(len(plan.columns))))
    for j, i in places:
        block, before = (plan.rows[j], plan.columns[i]), None
        stencils = plan.stencils(block)
        for k, span in enumerate(plan.spans):
            task, pieces = plan.task(block, stencils, span)
            slots, keys = [], []
            for index, fields in enumerate(pieces):
                for name in [n for n, piece in fields.items() if isinstance(piece, arrays.Array)]:
                    whole = fields.pop(name).rechunk(-1)
                    layers.update(whole.dask.layers)
                    slots.append((index, name))
                    keys.append((whole.name, *[0] * whole.ndim))
            graph[columns_name, k, j, i] = (partial(_run, task, pieces, slots), job, before, keys)
            before = (columns_name, k, j, i) if plan.case.release else None
    for layer in layers.values():
        graph.update(layer)

    recorded = [k for k, records in enumerate(plan.records) if records.stop > records.start]
    times, rows, columns = (
        tuple(int(cut.stop - cut.start) for cut in cuts)
        for cuts in ([plan.records[k] for k in recorded], plan.rows, plan.columns)
    )
    shared, values = HighLevelGraph({columns_name: graph}, {columns_name: set()}), {}
    for name, shape in plan.layout.shapes.items():
        label, own = f"{name}-{token}", [0] * len(shape)
        picks: dict[Any, Any] = {
            (label, time, *own, j, i): (partial(_pick, name), (columns_name, k, j, i))
            for (time, k), (j, i) in product(enumerate(recorded), places)
        }
        values[name] = arrays.Array(
            HighLevelGraph(
                {**shared.layers, label: picks}, {columns_name: set(), label: {columns_name}}
            ),
            label,
            (times, *((size,) for size in shape), rows, columns),
            meta=np.empty((0,) * (len(shape) + 3), dtype=type_of(name)),
        )
    return values


def _same(job: Job) -> Job:
    return job


def _run(
    task: Task,
    pieces: list[dict[str, Piece]],
    slots: list[tuple[int, str]],
    job: Job,
    before: Result | None,
    read: list[np.ndarray],
) -> Result:
    pieces = [dict(fields) for fields in pieces]
    for (index, name), values in zip(slots, read, strict=True):
        pieces[index][name] = values
    return advance(job, task, pieces, before[1] if before else None)


def _pick(name: str, result: Result) -> np.ndarray:
    return result[0][name]
