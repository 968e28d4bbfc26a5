"""The supercell-opa case: oil meets the sediment that the cells lift from the bed.

Penaloza-Gutierrez et al., sections 4 to 6. The core supplies erosion and collisions, by the
paper's model or the ballast model.
"""

import math

import numpy as np
import xarray as xr

from oilmix.case.cells import SupercellAggregatesCase
from oilmix.case.physics import settings_of
from oilmix.cells import output
from oilmix.cells.flow import Flow, fluids, friction_velocity
from oilmix.cells.output import variable
from oilmix.cells.supercell import obtain_flow
from oilmix.cells.supercell_run import flow_summary
from oilmix.cells.transport import Transport, steady_state
from oilmix.errors import InputError
from oilmix.physics import Aggregates, Droplets, Model
from oilmix.progress import Progress, silent
from oilmix.scenario.aggregate_axis import AggregateAxis
from oilmix.scenario.plane import Array
from oilmix.scenario.steady import time_coordinate

COUPLING = 0.1  # time between collision steps, in layer thickness / friction velocity
HISTORY_GROWTH = 1.02  # the free oil is noted at times that grow by this factor


class Suspension:
    """Every class of droplet, sediment and aggregate in the plane, kg m-3."""

    def __init__(self, case: SupercellAggregatesCase, model: Model, flow: Flow) -> None:
        self.model, self._dissipation = model, flow.dissipation
        plane, classes = flow.plane(), np.arange(model.class_count)
        droplets, sediments = classes[model.classes.droplets], classes[model.classes.sediment]
        self._transports = {
            index: Transport(plane.with_rise(rise, deposits=index not in droplets))
            for index, rise in enumerate(model.rise_speeds)
        }
        erosion = np.ascontiguousarray(model.erosion(flow.bottom_stress_magnitude).T)
        self._erosion = dict(zip(sediments, erosion, strict=True))
        lifting = model.lifting(flow.bottom_stress_magnitude).T
        trapped = classes[model.classes.aggregate_oil]
        self._lifting = {i: rate for i, rate in zip(trapped, lifting, strict=True) if rate.any()}
        self.fields = np.zeros((classes.size, *plane.shape))
        self.deposit = np.zeros((classes.size, plane.shape[1]))  # kg m-2
        self.fields[model.classes.droplets] = _released(case, flow)
        for index, source in self._erosion.items():
            self.fields[index] = steady_state(self._transports[index].plane, source)
            if case.aggregates.fixed_sediment:
                del self._transports[index]
        self.longest_step = COUPLING * plane.layer_thickness / friction_velocity(case)
        self.updates_per_second = sum(
            1 / min(each.longest_step, self.longest_step) for each in self._transports.values()
        )

    def carry(self, duration: float) -> None:
        """Move every class with the flow, the eddies and its own buoyancy."""
        for index, transport in self._transports.items():
            source = self._erosion.get(index)
            if index in self._lifting and duration > 0:
                lifted = self.deposit[index] * -np.expm1(-duration * self._lifting[index])
                self.deposit[index] -= lifted
                source = lifted / duration
            self.deposit[index] += transport.advance(self.fields[index], duration, source)

    def collide(self, duration: float) -> None:
        """Form aggregates."""
        by_cell = np.ascontiguousarray(np.moveaxis(self.fields, 0, -1))
        self.model.collide(by_cell, self._dissipation, duration)
        self.fields[:] = np.moveaxis(by_cell, -1, 0)


def _released(case: SupercellAggregatesCase, flow: Flow) -> Array:
    """The spill, centred on the strongest downwelling; a cell gets the part that it covers."""
    grid, release, plane = case.grid, case.release, flow.plane()
    # The first Fourier mode places the limb between cell centres, and is indifferent to ties.
    phase = np.exp(2j * np.pi * (np.arange(grid.columns) + 0.5) / grid.columns)
    centre = np.angle(plane.down.sum(axis=0) @ phase) / (2 * np.pi) * grid.width
    edges = np.linspace(0, grid.width, grid.columns + 1) - (centre - release.width / 2)
    laps, rest = np.divmod(edges, grid.width)
    across = np.diff(laps * release.width + np.minimum(rest, release.width)) / plane.column_width
    down = np.clip(release.thickness / plane.layer_thickness - np.arange(grid.layers), 0, 1)
    return release.concentration * np.outer(down, np.maximum(across, 0.0))


def _model(case: SupercellAggregatesCase) -> Model:
    oil, water = fluids(case)
    model = Model(
        oil=oil,
        water=water,
        droplets=Droplets(**case.droplets.model_dump(exclude_none=True)),
        aggregates=settings_of(case.aggregates, Aggregates),
    )
    if (model.rise_speeds[model.classes.sediment] >= 0).any():
        raise InputError(
            "aggregates.sediment_settling_speeds must all be above 0, or erosion has no balance"
        )
    return model


def run_aggregates(case: SupercellAggregatesCase, progress: Progress = silent) -> xr.Dataset:
    """Find the steady sediment, release the oil, and follow it into aggregates and to the bed."""
    model, grid = _model(case), case.grid
    case.time.check_size(model.class_count * grid.layers * grid.columns)
    flow = obtain_flow(case, progress)
    suspension = Suspension(case, model, flow)
    output.check_work(case.time.duration * suspension.updates_per_second, flow.u.size)

    seconds = output.record_seconds(case.time)
    fields = np.empty((model.class_count, seconds.size, *flow.u.shape), np.float32)
    masses = np.empty(fields.shape[:2])  # kg m-2, kept in double precision for the budget
    deposit = np.empty((seconds.size, grid.columns))
    history = {0.0: suspension.fields[model.classes.droplets].sum(axis=(1, 2))}
    time = carried = noted = 0.0
    for record, end in enumerate(seconds):
        # Strang splitting. Transport does not change the amount of free oil.
        while time < end:
            # Fresh oil is trapped in seconds, so the first steps are short.
            longest = min(0.02 * suspension.longest_step + 0.1 * time, suspension.longest_step)
            step = (end - time) / math.ceil((end - time) / longest)
            suspension.carry(time + step / 2 - carried)
            suspension.collide(step)
            carried, time = time + step / 2, time + step if end - time > 1.5 * step else end
            if time >= HISTORY_GROWTH * noted or time == seconds[-1]:
                noted = time
                history[time] = suspension.fields[model.classes.droplets].sum(axis=(1, 2))
            progress("Aggregates", time / seconds[-1])
        suspension.carry(end - carried)
        carried = end
        fields[:, record] = suspension.fields
        masses[:, record] = grid.depth * suspension.fields.mean(axis=(1, 2))
        deposit[record] = suspension.deposit[model.classes.aggregate_oil].sum(axis=0)

    return (
        flow.dataset()
        .assign_coords(time=time_coordinate(seconds))
        .merge(_fields(model, fields))
        .merge(_budget(model, masses, deposit, history))
    )


def _fields(model: Model, fields: np.ndarray) -> xr.Dataset:
    axis, by_class = AggregateAxis(model), np.moveaxis(fields, 0, -1)
    whole = np.moveaxis(axis.oil(by_class) + axis.mineral(by_class), -1, 0).astype(fields.dtype)
    sizes = {
        "diameter": (model.diameters[model.classes.droplets], "droplet diameter"),
        "sediment_diameter": (model.diameters[model.classes.sediment], "sediment floc diameter"),
        "aggregate_diameter": (axis.diameters, "aggregate diameter"),
    }
    plane, oil = "time depth crosswind", fields[model.classes.aggregate_oil]
    variables = {
        "oil_concentration": (
            f"diameter {plane}",
            fields[model.classes.droplets],
            "oil in droplets",
        ),
        "sediment_concentration": (
            f"sediment_diameter {plane}",
            fields[model.classes.sediment],
            "suspended sediment",
        ),
        "aggregate_concentration": (
            f"aggregate_diameter {plane}",
            whole,
            "aggregates, oil and mineral together",
        ),
        "aggregate_oil_concentration": (plane, oil.sum(axis=0), "oil in aggregates"),
    }
    return xr.Dataset(
        {
            name: variable(dimensions, values, "kg m-3", f"concentration of {what}")
            for name, (dimensions, values, what) in variables.items()
        },
        {
            name: output.coordinate(name, values, "m", what)
            for name, (values, what) in sizes.items()
        },
    )


def _budget(model: Model, masses: Array, deposit: Array, history: dict[float, Array]) -> xr.Dataset:
    free = masses[model.classes.droplets].sum(axis=0)
    trapped = masses[model.classes.aggregate_oil].sum(axis=0)
    trapped_sinks = model.rise_speeds[model.classes.aggregate_oil] < 0
    sunk = masses[model.classes.aggregate_oil][trapped_sinks].sum(axis=0) + deposit.mean(axis=1)
    shares = np.transpose(list(history.values())) / history[0.0][:, None]
    variables = {
        "oil_released": variable("time", np.full_like(free, free[0]), "kg m-2", "oil released"),
        "oil_in_droplets": variable("time", free, "kg m-2", "oil in droplets"),
        "oil_in_aggregates": variable("time", trapped, "kg m-2", "oil in suspended aggregates"),
        "oil_on_bed": variable("time", deposit.mean(axis=1), "kg m-2", "oil on the bed"),
        "oil_sunk": variable("time", sunk, "kg m-2", "oil in sinking aggregates or on the bed"),
        "oil_deposit": variable("time crosswind", deposit, "kg m-2", "local oil on the bed"),
        "free_share": variable("diameter age", shares, "1", "share of the class not aggregated"),
    }
    age = output.coordinate("age", list(history), "s", "time since the release")
    return xr.Dataset(variables, {"age": age})


def trapping_time(free_share: xr.DataArray, trapped: float) -> float:
    """When the share ``trapped`` of some oil is in aggregates, s; infinite if it never is."""
    return float(np.interp(trapped, 1 - free_share.values, free_share["age"], right=np.inf))


def summarise(dataset: xr.Dataset) -> list[tuple[str, str]]:
    """The flow, the sediment, and the fate of the oil."""
    last, lines = dataset.isel(time=-1), flow_summary(dataset)
    sediment = float(last["sediment_concentration"].sum("sediment_diameter").mean())
    lines.append(("Mean suspended sediment", f"{sediment:.3g} kg/m3"))
    for share in dataset["free_share"]:
        time = trapping_time(share, 0.9)
        label = f"90% of {1e6 * float(share['diameter']):g} um oil trapped"
        lines.append((label, f"after {time:.0f} s" if math.isfinite(time) else "not in this run"))
    for place in ("in_droplets", "in_aggregates", "on_bed"):
        share = float(last[f"oil_{place}"] / last["oil_released"])
        lines.append((f"Oil {place.replace('_', ' ')} at the end", f"{share:.1%}"))
    return lines
