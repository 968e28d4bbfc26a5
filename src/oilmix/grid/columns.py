"""The columns of one block through a span of time. This is all that a task runs."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from oilmix import physics
from oilmix.errors import ColumnError, InputError
from oilmix.grid.fields import Piece
from oilmix.grid.layers import Layers, layers_of, water_on
from oilmix.grid.ocean import OceanBlock
from oilmix.grid.surface import BlockForcing, Transfer
from oilmix.grid.variables import FORCING_MAPS, Layout, Status
from oilmix.io.levels import Levels
from oilmix.io.quantities import Floats
from oilmix.io.record import naming
from oilmix.scenario import budget, diagnostics, seawater
from oilmix.scenario.forcing import ForcingSeries
from oilmix.scenario.releases import layer_shares
from oilmix.scenario.schedule import Moments
from oilmix.scenario.setup import Setup

Values = dict[str, np.ndarray]


@dataclass(frozen=True, eq=False)
class Job:
    """What all tasks share."""

    setup: Setup  # of a single column with the same settings
    own_layers: bool  # the model's, and not that column's
    levels: Levels
    ocean_label: str
    buoyancy_noise: float  # m s-2
    wind_height: float | None
    layout: Layout


@dataclass(frozen=True, eq=False)
class Task:
    """One block and one span of time, apart from its fields."""

    latitude: Floats
    longitude: Floats
    moments: Moments
    amounts: Floats  # (event, source), kg m-2
    sprays: Floats  # the share of the slick that each event treats
    released: Floats  # by the end of each event, kg m-2
    ocean_seconds: Floats
    transfers: list[Transfer]


@dataclass(frozen=True, eq=False)
class Spill:
    """What a block carries from one task to the next."""

    layers: Layers
    concentration: Floats  # (column, layer, class), kg m-3
    bed: Floats | None  # (column, class), kg m-2
    slick: Floats | None  # (column, field)
    lost: np.ndarray  # columns whose forcing has failed


def advance(
    job: Job, task: Task, pieces: list[dict[str, Piece]], spill: Spill | None
) -> tuple[Values, Spill | None]:
    """The task's records, and the oil at its end. The arguments are left as they were."""
    with naming(job.ocean_label):
        ocean = OceanBlock(pieces[0], job.levels, task.ocean_seconds)
    gridded = {}
    for transfer, fields in zip(task.transfers, pieces[1:], strict=True):
        gridded.update(transfer(fields))
    surface = BlockForcing(job.setup.forcing, gridded, job.wind_height)
    return _Block(job, task, ocean, surface, spill).run()


class _Block:
    def __init__(
        self, job: Job, task: Task, ocean: OceanBlock, surface: BlockForcing, spill: Spill | None
    ) -> None:
        self.job, self.task, self.ocean, self.surface = job, task, ocean, surface
        self.setup, self.model = job.setup, job.setup.column.model
        self.spill = spill and replace(
            spill,
            concentration=spill.concentration.copy(),
            bed=None if spill.bed is None else spill.bed.copy(),
            slick=None if spill.slick is None else spill.slick.copy(),
            lost=spill.lost.copy(),
        )

    def run(self) -> tuple[Values, Spill | None]:
        moments = self.task.moments
        records = self.job.layout.empty(int((moments.steps == 0).sum()), self.task.latitude)
        done = 0
        for event, time in enumerate(moments.middles):
            if event == 0 or self.task.ocean_seconds.size > 1:
                self._sample_ocean(time)
            if not self.layers.columns.size:
                done += moments.steps[event] == 0
                continue
            try:
                values = self._event(event, time)
            except ColumnError as error:
                at = self.layers.columns[error.index[0]]
                raise InputError(
                    f"at latitude {self.task.latitude.flat[at]:.4f}, longitude "
                    f"{self.task.longitude.flat[at]:.4f}, {time:g} s into the run: "
                    f"{str(error).partition(': ')[2]}"
                ) from None
            for name, held in records.items() if values else ():
                flat = held[done].reshape(*held.shape[1:-2], -1)
                flat[..., self.layers.columns] = np.moveaxis(values[name], 0, -1)
            done += bool(values)
        return records, self.spill

    def _sample_ocean(self, time: float) -> None:
        """A spill keeps the layers that it starts with, so that it keeps its mass."""
        profiles = self.ocean.at(time)
        given = None if self.job.own_layers else self.setup.column.thickness
        self.layers = self.spill.layers if self.spill else layers_of(profiles, given)
        if self.setup.case.release and not self.spill:
            state, count = self.setup.state, self.layers.columns.size
            concentration = state.concentration[0] * (self.layers.thickness > 0)[..., None]
            bed = np.tile(state.bed, (count, 1)) if state.bed.size else None
            slick = self.model.empty_slick(count) if self.model.slick_fields else None
            self.spill = Spill(self.layers, concentration, bed, slick, np.zeros(count, dtype=bool))
        self.water = water_on(self.layers, profiles, self.job.own_layers)
        self.buoyancy = seawater.evaluate(self.setup.column.ocean.state_equation, *self.water[:2])
        if self.spill:
            density = self.model.water.density
            filled = np.nan_to_num(self.water[:2])  # below the bed
            self.oil_water: dict[str, Any] = seawater.oil_water(
                self.setup.column.ocean, density, *filled
            )
        if noise := self.job.buoyancy_noise:
            # Over a neutral layer KPP has no unresolved shear, so one step of a packed file's
            # salinity would end the boundary layer in its first metre.
            top = self.buoyancy[:, :1]
            self.buoyancy = np.where(abs(self.buoyancy - top) <= noise, top, self.buoyancy)

    def _event(self, event: int, time: float) -> Values:
        """Release oil, then take a step or return a record, as a single column does."""
        layers, spill, step = self.layers, self.spill, self.task.moments.steps[event]
        series, missing, wind_sea = self.surface.at(time, layers.columns)
        if spill:
            spill.lost[missing] = True
            missing = spill.lost
            self._release(spill, self.task.amounts[event])
            if spill.slick is not None and self.task.sprays[event]:
                self.model.spray(spill.slick, self.task.sprays[event])
        wet, forcing = np.where(missing, 0, layers.wet), self._forcing(series)
        u, v = self.water[2:]
        mixing = self.model.mixing(
            layers.thickness, forcing, buoyancy=self.buoyancy, u=u, v=v, wet_layers=wet
        )
        if spill and step:
            self.model.step(
                spill.concentration,
                layers.thickness,
                step,
                replace(forcing, boundary_layer_depth=mixing.boundary_layer_depth),
                diffusivity=mixing.oil_diffusivity,
                dissipation=self.setup.column.dissipation,
                bed=spill.bed,
                wet_layers=wet,
                slick=spill.slick,
                **self.oil_water,
            )
            return {}
        values = self._mixing_values(series, forcing, mixing)
        if spill:
            values |= self._oil_values(spill, self.task.released[event])
        for name, held in values.items() if missing.any() else ():
            values[name] = np.where(missing.reshape(-1, *[1] * (held.ndim - 1)), np.nan, held)
        status = np.where(wind_sea, Status.WAVES_FROM_WIND, Status.COMPUTED)
        above_last = (
            layers.thickness.sum(axis=1) - layers.thickness[np.arange(wet.size), layers.wet - 1]
        )
        status[layers.cut & (mixing.boundary_layer_depth > above_last)] = Status.WATER_CUT_OFF
        return values | {"column_status": np.where(missing, Status.NO_FORCING, status)}

    def _release(self, spill: Spill, amounts: Floats) -> None:
        thickness = spill.layers.thickness
        for source, amount in zip(self.setup.spill.sources, amounts, strict=True):
            if amount <= 0:
                continue
            if spill.slick is not None and source.film:
                self.model.lay_slick(spill.slick, source.film, amount)
                continue
            with np.errstate(invalid="ignore"):
                shares = layer_shares(source.release, thickness)
            shallow = np.flatnonzero(np.isnan(shares[:, 0]))  # the bed lies above the whole range
            shares[shallow] = np.arange(shares.shape[1]) == spill.layers.wet[shallow, None] - 1
            shares /= np.where(thickness > 0, thickness, 1.0)
            pattern = shares[..., None] * source.shares
            pattern *= amount
            spill.concentration[...] += pattern

    def _forcing(self, series: ForcingSeries) -> physics.Forcing:
        """The fluxes of buoyancy and the stress on the bed, which a host works out for the core."""
        constants, density = self.setup.column.ocean, self.model.water.density
        temperature, salinity = self.water[:2, :, 0]
        heat_capacity = density * constants.heat_capacity
        flux, solar = seawater.surface_buoyancy(
            series, constants.state_equation, temperature, salinity, heat_capacity
        )
        stress = series.bottom_stress
        if constants.roughness_length:
            lowest = np.arange(temperature.size), self.layers.wet - 1
            drag = physics.bottom_drag_coefficient(
                self.layers.thickness[lowest], constants.roughness_length
            )
            speed_squared = self.water[2][lowest] ** 2 + self.water[3][lowest] ** 2
            stress = np.maximum(stress, density * drag * speed_squared * ~self.layers.cut)
        forcing = series.for_core(self.setup.boundary_layer_depth)
        forcing = replace(forcing, wave_height=series.wave_height, cell_area=self.setup.spill.area)
        return replace(forcing, buoyancy_flux=flux, solar_buoyancy_flux=solar, bottom_stress=stress)

    def _mixing_values(
        self, series: ForcingSeries, forcing: physics.Forcing, mixing: physics.Mixing
    ) -> Values:
        layers = self.layers
        bottoms = np.cumsum(layers.thickness, axis=1)
        within = (
            bottoms - layers.thickness < mixing.boundary_layer_depth[:, None]
        ) & layers.in_water
        values = {name: getattr(series, name) for name in FORCING_MAPS}
        values |= {
            "buoyancy_flux": np.asarray(forcing.buoyancy_flux),
            "boundary_layer_depth": mixing.boundary_layer_depth,
            "langmuir_number": mixing.langmuir_number,
            "langmuir_floored": mixing.langmuir_floored,
            "peak_oil_diffusivity": np.where(within, mixing.oil_diffusivity[:, 1:], 0).max(axis=1),
            "column_depth": bottoms[:, -1],
            "top_thickness": layers.thickness[:, 0],
            "current_east": self.water[2, :, 0],
            "current_north": self.water[3, :, 0],
        }
        if self.job.layout.profiles:
            at_layers = dict(zip(("temperature", "salinity", "u", "v"), self.water, strict=True))
            for name, held in (at_layers | {"thickness": layers.thickness}).items():
                values[name] = np.where(layers.in_water, held, np.nan)
            at_interfaces = {"interface_depth": np.pad(bottoms, ((0, 0), (1, 0)))}
            for name in ("viscosity", "diffusivity", "oil_diffusivity"):
                at_interfaces[name] = getattr(mixing, name)
            bounding = np.pad(layers.in_water, ((0, 0), (1, 0)), constant_values=True)
            for name, held in at_interfaces.items():
                values[name] = np.where(bounding, held, np.nan)
        return values

    def _oil_values(self, spill: Spill, released: float) -> Values:
        classes, thickness = self.model.classes, spill.layers.thickness
        by_class = (spill.concentration * thickness[..., None]).sum(axis=1)
        droplets = spill.concentration[..., classes.droplets]
        profile = droplets.sum(axis=-1)
        depths = diagnostics.oil_depths(profile, thickness)
        values = budget.fates(
            self.model, spill.concentration, thickness, spill.bed, spill.slick, self.oil_water
        )
        if spill.slick is not None:
            top = {name: held[:, 0] for name, held in self.oil_water.items()}
            values |= budget.slick_properties(self.model, spill.slick, top)
        values |= {
            "oil_released": np.full(len(thickness), released),
            "column_d50": diagnostics.median_diameter(
                by_class[:, classes.droplets], self.model.diameters[classes.droplets]
            ),
            "surface_concentration": profile[:, 0],
            "centre_of_mass_depth": depths.centre_of_mass,
            "vertical_spread": depths.spread,
        }
        if self.job.layout.profiles:
            in_water = spill.layers.in_water[:, None]
            values["oil_concentration"] = np.where(in_water, droplets.swapaxes(1, 2), np.nan)
        return values
