"""The standalone column's time loop, which runs in the core."""

from dataclasses import dataclass, field

import numpy as np

from oilmix.errors import InputError
from oilmix.physics.columns import Forcing, forcing_arrays, pack
from oilmix.physics.core import Array, absent, binding, text_of
from oilmix.physics.model import Model

STATE_EQUATION_DEGREE = 6
WATER_FIELDS = ("temperature", "salinity", "u", "v")
OIL_WATER = ("density", "viscosity", "temperature")
MIXING_FIELDS = ("viscosity", "diffusivity", "oil_diffusivity")
SCALAR_FIELDS = (
    "boundary_layer_depth",
    "langmuir_number",
    "langmuir_floored",
    "bottom_stress",
    "buoyancy_flux",
    "heat_input",
    "salt_input",
    "momentum_input_east",
    "momentum_input_north",
)
SURFACE_FIELDS = (
    "stress_east",
    "stress_north",
    "stokes_east",
    "stokes_north",
    "heat_flux",
    "shortwave",
    "freshwater_flux",
)


def _no_equation() -> Array:
    return np.zeros((STATE_EQUATION_DEGREE + 1,) * 2)


@dataclass(frozen=True)
class Ocean:
    """Constants of a column that evolves its own temperature, salinity and currents."""

    coriolis: float = 0.0  # s-1
    heat_capacity: float = 1.0  # J kg-1 K-1
    roughness_length: float = 0.0  # of the bed; 0 for no drag, m
    fixed: bool = False  # the water keeps its first state
    # Buoyancy is the sum of state_equation[i, j] * temperature**i * salinity**j, m s-2.
    state_equation: Array = field(default_factory=_no_equation)
    # The properties of the water around the oil that follow each layer, among OIL_WATER.
    oil_water: tuple[str, ...] = ()
    density_equation: Array = field(default_factory=_no_equation)  # the buoyancy of that water


@dataclass(frozen=True)
class State:
    """All that changes in a run. An array that the run does not need has no rows."""

    concentration: Array  # (layer, class), kg m-3
    bed: Array  # (class,), kg m-2
    slick: Array  # (field,)
    water: Array  # (WATER_FIELDS, layer)
    inputs: Array  # the last four SCALAR_FIELDS


@dataclass(frozen=True)
class Events:
    """Each event releases and sprays oil, then takes a step or, if that is 0, a snapshot."""

    times: Array  # for messages, s
    steps: Array  # s
    forcing: Forcing
    surface: dict[str, Array]  # SURFACE_FIELDS
    amounts: Array  # (event, release), kg m-2
    sprays: Array  # the share of the slick that is treated


@dataclass(frozen=True)
class Snapshots:
    """The first axis is the record."""

    concentration: Array
    bed: Array
    slick: Array
    water: Array
    mixing: Array  # (record, MIXING_FIELDS, interface)
    scalars: Array  # (record, SCALAR_FIELDS)


@dataclass(frozen=True)
class Column:
    """What stays the same through a run."""

    model: Model
    thickness: Array  # m
    release_patterns: Array  # (release, layer, class) concentration per unit amount, m-1
    release_films: Array  # (release,) thickness of one that is a slick, else 0, m
    ocean: Ocean = field(default_factory=Ocean)
    class_diffusivity: Array = field(default_factory=lambda: absent(2))  # (interface, class)
    dissipation: float | None = None  # uniform, in place of the core's own, m2 s-3

    def run(self, state: State, events: Events) -> Snapshots:
        """Advance ``state`` in place through the events."""
        records = int(np.count_nonzero(events.steps == 0))
        snapshots = Snapshots(
            np.empty((records, *state.concentration.shape)),
            np.empty((records, *state.bed.shape)),
            np.empty((records, *state.slick.shape)),
            np.empty((records, *state.water.shape)),
            np.empty((records, len(MIXING_FIELDS), len(self.thickness) + 1)),
            np.empty((records, len(SCALAR_FIELDS))),
        )
        ocean = self.ocean
        dissipation = -1.0 if self.dissipation is None else self.dissipation
        constants = [ocean.coriolis, ocean.heat_capacity, ocean.roughness_length, ocean.fixed]
        event, status, message = binding.run_column(
            self.model._handle,
            np.array([*constants, dissipation, *(name in ocean.oil_water for name in OIL_WATER)]),
            ocean.state_equation,
            ocean.density_equation,
            events.steps,
            pack(forcing_arrays(events.forcing), events.steps.shape),
            pack({name: events.surface[name] for name in SURFACE_FIELDS}, events.steps.shape),
            self.release_patterns.T,
            self.release_films,
            events.amounts.T,
            events.sprays,
            self.thickness,
            self.class_diffusivity.T,
            *(values.T for values in vars(state).values()),
            *(values.T for values in vars(snapshots).values()),
        )
        if status:
            cause = text_of(message).removeprefix("column 1: ")
            raise InputError(f"at {events.times[event - 1]:g} s into the run, {cause}")
        return snapshots
