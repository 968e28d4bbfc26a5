"""The schema of a large-eddy simulation."""

import math
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from oilmix.case.oil import OilTable
from oilmix.case.physics import ONE_OR_MORE, WaterTable
from oilmix.case.steady import SteadyForcing, one_of_two
from oilmix.case.tables import Case, Duration, Length, MassPerArea, Number, Speed, Table, Units
from oilmix.errors import InputError

MOST_SIZES = 32
MOST_RECORDS = 100_000

_Angle = Annotated[float, Field(ge=-180, le=180)]
_Diameters = Annotated[tuple[Annotated[Length, Field(ge=1e-6, le=0.02)], ...], ONE_OR_MORE]
_RiseSpeeds = Annotated[tuple[Annotated[Speed, Field(ge=1e-6, le=0.1)], ...], ONE_OR_MORE]


class LesTime(Table):
    """The flow sets the length of each step."""

    duration: Duration = Field(ge=1, le=1e8, description="Length of the run.")
    spin_up: Duration | None = Field(
        None, ge=0, description="Time left out of the means; else a third of the run as begun."
    )
    output_every: Duration = Field(
        1800.0, ge=1, description="Between records of profiles and snapshots; a run resumes at one."
    )
    sample_every: Duration = Field(300.0, ge=1, description="Longest time between means' samples.")
    step: Duration = Field(30.0, ge=1e-3, le=600, description="Longest time step.")

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.spin_up is not None and self.spin_up > self.duration:
            raise InputError("spin_up is longer than duration, which leaves nothing to average")
        if (count := self.duration / self.output_every) > MOST_RECORDS:
            raise InputError(
                f"gives {count:.3g} records, and the limit is {MOST_RECORDS:,}; "
                "raise output_every or shorten duration"
            )
        return self


class LesGrid(Table):
    """A periodic box with x along the wind. Unset lengths follow the mixed layer's depth, h."""

    length: Length | None = Field(None, ge=1, le=1e5, description="Along the wind; else 4 h.")
    cells: int = Field(32, ge=8, le=4096, description="Along `length`. Cells are square.")
    cells_across: int | None = Field(None, ge=8, le=4096, description="Else as many as `cells`.")
    depth: Length | None = Field(None, ge=1, le=11000, description="Of the box; else 2.2 h.")
    top_thickness: Length | None = Field(
        None, ge=0.01, description="Of the first layer; else h / 50. Each next one is 8 % thicker."
    )
    thickness: Length | None = Field(
        None, ge=0.01, description="Greatest thickness above `fine_depth`; else h / 22."
    )
    fine_depth: Length | None = Field(
        None, ge=1, description="Below it each layer is 25 % thicker than the last; else 1.4 h."
    )
    smagorinsky: Number = Field(0.15, ge=0, le=0.5, description="The subgrid model's constant.")


class LesOcean(Table):
    """The water at the start: a mixed layer over an even gradient of temperature."""

    mixed_layer_depth: Length = Field(ge=1, le=5000, description="Depth h of the mixed layer.")
    temperature_gradient: Annotated[float, Units("K/m")] = Field(
        0.01, ge=0, le=5, description="Fall of the temperature with depth, below it."
    )
    thermal_expansion: Annotated[float, Units("1/K")] = Field(
        2e-4, ge=1e-6, le=1e-2, description="Of the linear equation of state."
    )
    current: Literal["ekman", "rest"] = Field(
        "ekman", description="The steady Stokes-Ekman layer, or no Lagrangian current."
    )


class Swell(Table):
    """One more deep-water wave. Several make up a spectrum of any shape."""

    wavelength: Length = Field(ge=0.1, le=2000, description="Of the wave.")
    amplitude: Length = Field(ge=0, le=50, description="Half its height.")
    angle: _Angle = Field(0.0, description="Where it runs, in degrees clockwise from downwind.")


class LesForcing(SteadyForcing):
    """Steady forcing, with the wind along x. Without wave keys the wind raises the waves."""

    heat_flux: Annotated[float, Units("W/m2")] | None = Field(
        None, ge=-3000, le=3000, description="In place of `buoyancy_flux`; positive warms."
    )
    wave_angle: _Angle = Field(
        0.0, description="Where the waves run, in degrees clockwise from downwind."
    )
    stokes_profile: Literal["exponential", "phillips"] | None = Field(
        None, description="Unset: a Phillips spectrum's for a wind or a sea state, else one wave's."
    )
    swell: Annotated[tuple[Swell, ...], ONE_OR_MORE] = Field(
        (), max_length=1000, description="Waves whose drift adds to that of the others."
    )

    @model_validator(mode="after")
    def _one_flux(self) -> Self:
        if self.heat_flux is not None and self.buoyancy_flux:
            raise InputError("buoyancy_flux and heat_flux conflict; give only one of them")
        return self


class LesRelease(Table):
    """Droplets: a `mass` spread evenly, or a point source of a `rate`, with open sides."""

    diameter: _Diameters | None = Field(
        None, min_length=1, max_length=MOST_SIZES, description="Sizes that share the oil equally."
    )
    drag: Literal["schiller-naumann", "stokes"] = Field(
        "schiller-naumann", description="Drag law that gives their rise speeds."
    )
    rise_speed: _RiseSpeeds | None = Field(
        None, min_length=1, max_length=MOST_SIZES, description="In place of the diameters."
    )
    mass: MassPerArea | None = Field(
        None, ge=1e-9, le=100, description="Oil per area, in the mixed layer from the start."
    )
    rate: Annotated[float, Units("kg/s")] | None = Field(
        None, ge=1e-6, le=1e4, description="Oil that enters one cell."
    )
    depth: Length | None = Field(None, ge=0, description="Of the source.")
    x: Length | None = Field(None, ge=0, description="Of the source; else a quarter of the box.")
    y: Length | None = Field(
        None, ge=0, description="Of the source; else a quarter in from the side that oil leaves."
    )
    start: Duration = Field(0.0, ge=0, description="When the source opens.")
    buoyant: bool = Field(True, description="Whether the oil's buoyancy acts on the flow.")

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        one_of_two(self, "diameter", "rise_speed")
        one_of_two(self, "mass", "rate")
        if self.rate is not None and self.depth is None:
            raise InputError("rate needs the depth of the source")
        placed = [key for key in ("depth", "x", "y") if getattr(self, key) is not None]
        if self.mass is not None and (placed or self.start):
            key = placed[0] if placed else "start"
            raise InputError(f"{key} belongs to a point source; give a rate in place of the mass")
        sizes = self.diameter or self.rise_speed or ()
        if any(math.isclose(a, b) for index, a in enumerate(sizes) for b in sizes[:index]):
            raise InputError(f"{'diameter' if self.diameter else 'rise_speed'} repeats a value")
        return self


class LesCase(Case):
    """Langmuir turbulence and the droplets in it, resolved (Yang et al. 2015, section 2)."""

    seed: int = Field(1, ge=0, lt=2**63, description="Of the noise that starts the turbulence.")
    threads: int | None = Field(
        None, ge=1, le=1024, description="Unset: as many as help. The result does not depend on it."
    )
    time: LesTime = Field(description="The run and its records.")
    grid: LesGrid = Field(
        default_factory=dict, validate_default=True, description="The box and its cells."
    )
    water: WaterTable = Field(
        default_factory=dict, validate_default=True, description="The sea water."
    )
    ocean: LesOcean = Field(description="The mixed layer and the stratification.")
    forcing: LesForcing = Field(description="Wind, waves, heat and rotation.")
    oil: OilTable | None = Field(None, description="Unset: Alaska North Slope crude at 15 deg C.")
    release: LesRelease | None = Field(None, description="Unset: the flow alone.")

    @model_validator(mode="after")
    def _source_opens(self) -> Self:
        if self.release is not None and self.release.start >= self.time.duration:
            raise InputError("release.start is not before time.duration, so no oil would enter")
        return self
