"""A column's run, in batches of events small enough to bound memory and to report progress."""

from collections.abc import Iterator
from dataclasses import fields, replace

import numpy as np

from oilmix.case.column import ColumnCase, OceanTable
from oilmix.column import records
from oilmix.errors import InputError
from oilmix.io.output import Layout, Values
from oilmix.physics import Forcing
from oilmix.physics.core import Array
from oilmix.physics.timeline import SURFACE_FIELDS, Events
from oilmix.progress import Progress
from oilmix.scenario import seawater
from oilmix.scenario.forcing import ForcingSeries
from oilmix.scenario.schedule import MOST_UPDATES, Moments, Schedule
from oilmix.scenario.setup import set_up
from oilmix.scenario.variables import VARIABLES, time_description

BATCH_UPDATES = 4_000_000
BATCH_EVENTS = 4096
BATCH_VALUES = 500_000  # in the snapshots of one batch


class Simulation:
    """``layout`` describes the output, and ``batches`` computes its records."""

    def __init__(self, case: ColumnCase) -> None:
        self.schedule = Schedule(case.time)
        self.setup = set_up(case)
        self._size = self.setup.state.concentration.size + 8 * case.grid.layer_count
        if self.schedule.event_count * self._size > MOST_UPDATES:
            raise InputError(
                f"the run needs {self.schedule.event_count:,} steps of {self._size:,} values, and "
                f"the limit is {MOST_UPDATES:.0e} updates; raise time.step, shorten "
                "time.duration, or use fewer layers or bins"
            )
        if case.sediment is not None and case.sediment.equilibrium:
            self._balance_sediment()
        self._first = self._advance(0, 1, None)
        start = self.setup.forcing.start.replace(tzinfo=None).isoformat()
        self.layout = Layout(
            descriptions=VARIABLES | {"time": time_description(start)},
            constants=records.constant_values(self.setup),
            record_shapes={name: values.shape[1:] for name, values in self._first.items()},
            record_count=self.schedule.record_count,
        )

    def batches(
        self, progress: Progress, stored: int = 0, last: Values | None = None
    ) -> Iterator[Values]:
        """The records that follow the ``stored`` ones, of which ``last`` is the last."""
        if last is None:
            stored, last = 1, self._first
            yield last
        else:
            records.restore(self.setup.state, self.setup.column.model, last)
        schedule = self.schedule
        by_memory = BATCH_VALUES * (schedule.steps_per_record + 1) // self._size
        size = max(min(BATCH_EVENTS, BATCH_UPDATES // self._size, by_memory), 1)
        for first in range(schedule.event_of(stored - 1) + 1, schedule.event_count, size):
            stop = min(first + size, schedule.event_count)
            if values := self._advance(first, stop, last):
                last = values
                yield values
            progress("Column", stop / schedule.event_count)

    def time_of(self, record: int) -> float:
        """Seconds from the start to a record."""
        event = self.schedule.event_of(record)
        return float(self.schedule.moments(event, event + 1).ends[0])

    def _advance(self, first: int, stop: int, earlier: Values | None) -> Values:
        setup = self.setup
        moments = self.schedule.moments(max(first - 1, 0), stop)
        released = setup.spill.released_by(moments)
        sprays = setup.spill.sprayed_in(moments)
        if first == 0:
            amounts = released
        else:
            amounts, released = np.diff(released, axis=0), released[1:]
            sprays = sprays[1:]
            moments = Moments(*(series[1:] for series in moments))
        series = setup.forcing.sample(moments.middles)
        snapshots = setup.column.run(setup.state, self._events(moments, series, amounts, sprays))
        taken = moments.steps == 0
        if not taken.any():
            return {}
        series = ForcingSeries(*(getattr(series, field.name)[taken] for field in fields(series)))
        total = released[taken].sum(axis=-1)
        return records.record_values(setup, snapshots, moments.ends[taken], series, total, earlier)

    def _events(
        self, moments: Moments, series: ForcingSeries, amounts: Array, sprays: Array
    ) -> Events:
        forcing = series.for_core(self.setup.boundary_layer_depth)
        forcing = replace(forcing, wave_height=series.wave_height, cell_area=self.setup.spill.area)
        heated = {"heat_flux", "shortwave", "freshwater_flux"} & set(self.setup.forcing.origins)
        if heated and self.setup.case.ocean is None:
            forcing = self._with_buoyancy_of_fluxes(forcing, series)
        surface = {name: getattr(series, name) for name in SURFACE_FIELDS}
        return Events(moments.ends, moments.steps, forcing, surface, amounts, sprays)

    def _with_buoyancy_of_fluxes(self, forcing: Forcing, series: ForcingSeries) -> Forcing:
        """With no ocean of its own, the water has its table's temperature and typical salt."""
        water, defaults = self.setup.case.water, OceanTable.model_fields
        salinity, heat_capacity = defaults["salinity"].default, defaults["heat_capacity"].default
        equation = seawater.teos10_buoyancy(water.density)
        flux, solar = seawater.surface_buoyancy(
            series, equation, water.temperature, salinity, water.density * heat_capacity
        )
        return replace(forcing, buoyancy_flux=flux, solar_buoyancy_flux=solar)

    def _balance_sediment(self) -> None:
        """Long implicit steps under the first forcing, over a bed that cannot run out."""
        setup, steps = self.setup, np.full(12, 1e6)
        column, state = setup.column, setup.state
        if (column.model.rise_speeds[column.model.classes.sediment] >= 0).any():
            raise InputError("sediment.equilibrium needs every settling speed to be above 0")
        bed = np.where(state.bed > 0, 1e9, 0.0)
        moments = Moments(0 * steps, 0 * steps, steps)
        amounts = np.zeros((steps.size, len(setup.spill.sources)))
        replace(column, ocean=replace(column.ocean, fixed=True)).run(
            replace(state, bed=bed),
            self._events(moments, setup.forcing.sample(moments.middles), amounts, 0 * steps),
        )
