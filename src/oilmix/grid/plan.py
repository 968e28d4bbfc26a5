"""A gridded case, checked and cut into tasks: blocks of columns by spans of time."""

import math
from contextlib import ExitStack
from itertools import pairwise
from typing import Any

import numpy as np
import xarray as xr

from oilmix.case.grid import GridCase
from oilmix.errors import InputError, assume
from oilmix.grid.columns import Job, Task
from oilmix.grid.fields import Piece, Source, bracket
from oilmix.grid.ocean import Ocean
from oilmix.grid.regridding import Stencil
from oilmix.grid.surface import WEATHER, Surface, given_in
from oilmix.grid.timing import find_timing
from oilmix.grid.variables import Layout, attributes_of
from oilmix.io.geometry import Window
from oilmix.io.record import to_time
from oilmix.io.selection import DRIVING, WAVES
from oilmix.physics.core import GRAVITY
from oilmix.scenario.schedule import MOST_UPDATES, Moments
from oilmix.scenario.setup import set_up
from oilmix.scenario.variables import time_description

CHUNK = 10_000  # columns
CHUNK_VALUES = 4_000_000  # of a block's concentrations, and of one task's records
MOST_CHUNK_VALUES = 500_000_000
SPAN_RECORDS = 24  # of a wind or wave file, and of the output, in one task
MOST_TASKS = 1_000_000


class Plan:
    """Everything that can be checked without reading a field is checked here."""

    def __init__(self, case: GridCase, given: dict[str, Source | None], stack: ExitStack) -> None:
        self.case = case
        sources = {role: _source(case, role, given.get(role)) for role in ("wind", "waves")}
        if (source := _source(case, "ocean", given.get("ocean"))) is None:
            raise InputError("ocean.file is required")
        self.ocean = ocean = Ocean(source, case.ocean)
        stack.callback(ocean.close)
        self.surfaces = _surfaces(case, sources, stack)
        for surface in self.surfaces:
            surface.aim(ocean, case.regridding)
        table, self.moments = find_timing(case, ocean, self.surfaces)
        setup = set_up(case.column(table), [q for each in self.surfaces for q in each.quantities])
        self.start = to_time(setup.forcing.start)
        model = setup.column.model
        _say_where_the_oil_is_read(case)
        self.released = setup.spill.released_by(self.moments)
        self.sprays = setup.spill.sprayed_in(self.moments)
        self.amounts = np.diff(self.released, axis=0, prepend=0.0)

        layers = ocean.levels.count if case.grid is None else case.grid.layer_count
        bins = model.classes.droplets.stop if case.release else 0
        self.layout = Layout(layers, bins, case.output.profiles, bool(bins and model.slick_fields))
        height = next((s.wind_height for s in self.surfaces if s.wind_height), None)
        self.job = Job(
            setup=setup,
            own_layers=case.grid is None,
            levels=ocean.levels,
            ocean_label=ocean.label,
            buoyancy_noise=GRAVITY * ocean.density_noise / case.water.density,
            wind_height=height,
            layout=self.layout,
        )
        self.lazy = any(fields.chunked for fields in (ocean, *self.surfaces))
        self._divide(max(layers, ocean.levels.count) * max(model.class_count * bool(bins), 8))
        if self.lazy:
            self._defer()

    def _divide(self, column_values: int) -> None:
        mesh, events = self.ocean.mesh, self.moments.ends.size
        if (work := events * mesh.latitude.size * column_values) > MOST_UPDATES:
            raise InputError(
                f"the run needs {work:.1e} updates, and the limit is {MOST_UPDATES:.0e}; raise "
                "time.step, shorten time.duration, or use fewer points, layers or bins"
            )
        chunk = self.case.compute.chunk or max(min(CHUNK, CHUNK_VALUES // column_values), 1)
        if min(chunk, mesh.latitude.size) * column_values > MOST_CHUNK_VALUES:
            most = max(MOST_CHUNK_VALUES // column_values, 1)
            raise InputError(
                f"compute.chunk is {chunk:,}; with these layers and bins, at most {most:,}"
            )
        held = self.ocean.temperature.variable.chunksizes
        rows, columns = (
            held.get(name, (size,)) for name, size in zip(mesh.dimensions, mesh.shape, strict=True)
        )
        # Square blocks need the smallest windows of the other grids.
        width = min(max(columns), max(math.isqrt(chunk), chunk // max(rows)))
        self.rows, self.columns = _cuts(rows, chunk // width), _cuts(columns, width)

        time, taken = self.moments.middles, np.cumsum(self.moments.steps == 0)
        together = min(max(CHUNK_VALUES // (chunk * self.layout.values), 1), SPAN_RECORDS)
        marks = [(taken - (self.moments.steps == 0)) // together]
        for fields in (self.ocean, *self.surfaces):
            record = np.searchsorted(fields.seconds(self.start), time, side="right") - 1
            marks.append(record // (1 if fields is self.ocean else SPAN_RECORDS))
        breaks = np.flatnonzero(np.diff(marks, axis=1).any(axis=0)) + 1
        self.spans = [slice(*ends) for ends in pairwise([0, *breaks.tolist(), events])]
        self.records = [slice(*ends) for ends in pairwise([0, *taken[breaks - 1], taken[-1]])]
        self.record_count = int(taken[-1])
        if (tasks := len(self.rows) * len(self.columns) * len(self.spans)) > MOST_TASKS:
            raise InputError(
                f"the run has {tasks:,} tasks, and the limit is {MOST_TASKS:,}; use larger chunks "
                "or a shorter time"
            )

    def _defer(self) -> None:
        """Where one input is chunked, no other is read while the graph is built."""
        sizes = (self.rows[0].stop, self.columns[0].stop)
        self.ocean.defer(dict(zip(self.ocean.mesh.dimensions, sizes, strict=True)), 1)
        for surface in self.surfaces:
            surface.defer(dict.fromkeys(surface.mesh.dimensions, 128), SPAN_RECORDS)

    def stencils(self, block: Window) -> list[Stencil]:
        return [surface.regridder.stencil(block) for surface in self.surfaces]

    def task(
        self, block: Window, stencils: list[Stencil], span: slice
    ) -> tuple[Task, list[dict[str, Piece]]]:
        """A task and its fields, which are read here unless they are chunked."""
        moments = Moments(*(series[span] for series in self.moments))
        first, last = moments.middles[[0, -1]]
        seconds = self.ocean.seconds(self.start)
        records = bracket(seconds, first, last)
        surfaces = [
            surface.pieces(stencil, surface.seconds(self.start), first, last)
            for surface, stencil in zip(self.surfaces, stencils, strict=True)
        ]
        task = Task(
            latitude=self.ocean.mesh.latitude[block],
            longitude=self.ocean.mesh.longitude[block],
            moments=moments,
            amounts=self.amounts[span],
            sprays=self.sprays[span],
            released=self.released[span].sum(axis=1),
            ocean_seconds=seconds[records],
            transfers=[transfer for transfer, _ in surfaces],
        )
        return task, [self.ocean.pieces(block, records), *(pieces for _, pieces in surfaces)]

    def dimensions(self, name: str) -> tuple[str, ...]:
        return ("time", *self.layout.axes[name], *self.ocean.mesh.dimensions)

    def dataset(self, values: dict[str, Any]) -> xr.Dataset:
        """The output, with its coordinates, holding these arrays."""
        mesh = self.ocean.mesh
        north = {"standard_name": "latitude", "long_name": "latitude", "units": "degrees_north"}
        east = {"standard_name": "longitude", "long_name": "longitude", "units": "degrees_east"}
        time = time_description(str(self.start.astype("datetime64[s]"))).attributes
        offset = (self.start - self.start.astype("datetime64[s]")) / np.timedelta64(1, "s")
        places: dict[str, Any] = {
            "time": ("time", offset + self.moments.ends[self.moments.steps == 0], time)
        }
        if mesh.regular:
            rows, columns = mesh.dimensions
            places[rows] = (rows, mesh.latitude[:, 0], north | {"axis": "Y"})
            places[columns] = (columns, mesh.meridians, east | {"axis": "X"})
        else:
            places["latitude"] = (mesh.dimensions, mesh.latitude, north)
            places["longitude"] = (mesh.dimensions, mesh.longitude, east)
        if "oil_concentration" in self.layout.axes:
            diameters = self.job.setup.column.model.diameters[: self.layout.bins]
            places["diameter"] = ("diameter", diameters, attributes_of("diameter"))
        dataset = xr.decode_cf(xr.Dataset(coords=places))
        for name in dataset.indexes:
            dataset[name].encoding["_FillValue"] = None
        dataset.encoding["unlimited_dims"] = {"time"}
        dataset.attrs["density_noise"] = self.ocean.density_noise
        if self.surfaces:
            methods = (surface.regridder.description for surface in self.surfaces)
            dataset.attrs["regridding"] = ", ".join(dict.fromkeys(methods))
        if self.case.release:
            dataset.attrs["comment"] = "Each point is a column of its own; they exchange no oil."
        return dataset.assign(
            {
                name: (self.dimensions(name), held, attributes_of(name))
                for name, held in values.items()
            }
        )


def _say_where_the_oil_is_read(case: GridCase) -> None:
    oil = case.oil
    measured = (
        oil is not None and oil.temperature is None and (oil.record or oil.name or oil.sample)
    )
    if measured and case.release and not case.weathering.enabled:
        assume(
            f"the oil is as it is at {case.water.temperature:g} deg C at every point; set "
            'oil.temperature, or physics = "sea" for it to follow the ocean\'s'
        )


def _source(case: GridCase, role: str, given: Source | None) -> Source | None:
    table = getattr(case, role)
    if table is not None and given is None and table.file is None:
        raise InputError(f"{role}.file is required")
    return given if given is not None else table and table.file


def _surfaces(case: GridCase, sources: dict[str, Source | None], stack: ExitStack) -> list[Surface]:
    given, surfaces = given_in(case.forcing), []
    if case.forcing.file is not None and any(source is not None for source in sources.values()):
        raise InputError(
            "forcing.file conflicts with gridded wind and waves; take single quantities from it, "
            'as in forcing.heat_flux = { file = "NAME" }'
        )
    if sources["wind"] is None and case.forcing.file is None and not given & DRIVING:
        raise InputError("there is no wind; give wind.file, or forcing.wind_speed (0 for a calm)")
    if sources["wind"] is not None and "wind_direction" in given and "wind_speed" not in given:
        raise InputError("forcing.wind_direction conflicts with a gridded wind; remove one of them")
    weather = WEATHER if sources["waves"] is not None else WEATHER + WAVES
    for role, wanted in (("wind", weather), ("waves", WAVES)):
        if (source := sources[role]) is not None:
            surfaces.append(Surface(source, role, getattr(case, role), wanted, given))
            stack.callback(surfaces[-1].close)
    return surfaces


def _cuts(chunks: tuple[int, ...], longest: int) -> list[slice]:
    """Each chunk in the fewest parts no longer than ``longest``, equal but for the last."""
    edges = [0]
    for size in filter(None, chunks):
        length, first = math.ceil(size / math.ceil(size / longest)), edges[-1]
        edges += [*range(first + length, first + size, length), first + size]
    return [slice(*ends) for ends in pairwise(edges)]
