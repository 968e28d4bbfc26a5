"""The schemas of the cases that resolve Langmuir cells."""

from itertools import pairwise
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from oilmix.case.physics import table_of
from oilmix.case.tables import (
    Case,
    CasePath,
    Concentration,
    Density,
    Duration,
    Length,
    Number,
    Speed,
    Stress,
    Table,
    Tension,
    Viscosity,
)
from oilmix.errors import InputError
from oilmix.physics import Aggregates

MOST_CELLS = 256  # layers, and columns
MOST_RECORDS = 10_000
MOST_VALUES = 100_000_000  # in one output


def _increasing(values: tuple[float, ...]) -> tuple[float, ...]:
    if any(later <= earlier for earlier, later in pairwise(values)):
        raise InputError("must be in increasing order, with no value twice")
    return values


Diameter = Annotated[Length, Field(ge=1e-6, le=1e-2)]
Diameters = Annotated[
    tuple[Diameter, ...], Field(min_length=1, max_length=40), AfterValidator(_increasing)
]


class CellTime(Table):
    """The length of the run. Time steps are chosen for stability."""

    duration: Duration = Field(default=3600.0, ge=1e-3, le=3e7, description="Length of the run.")
    output_every: Duration = Field(default=60.0, ge=1e-3, description="Time between records.")

    def check_size(self, values_per_record: int) -> None:
        """Refuse an output that is too large."""
        records = self.duration / self.output_every + 1
        if records > MOST_RECORDS or records * values_per_record > MOST_VALUES:
            raise InputError(
                f"the output would hold {records:,.0f} records of {values_per_record:,} values; "
                f"the limits are {MOST_RECORDS:,} records and {MOST_VALUES:,} values in all, "
                "so raise time.output_every"
            )


class CellGrid(Table):
    """Equal cells in the crosswind-vertical plane."""

    layers: int = Field(default=64, ge=8, le=MOST_CELLS, description="Cells in the vertical.")
    columns: int = Field(default=64, ge=8, le=MOST_CELLS, description="Cells across the wind.")


class Lake(Table):
    """The mixed layer and its wind."""

    depth: Length = Field(ge=0.1, le=200, description="Depth of the mixed layer and of the cell.")
    wind_speed: Speed = Field(
        ge=3, le=40, description="Wind speed at 10 m. Cells do not form below 3 m/s."
    )
    fetch: Length | None = Field(
        default=None,
        ge=1,
        description="Open water upwind. It sets the row spacing unless that is given.",
    )
    spacing_ratio: Number | None = Field(
        default=None, ge=0.1, le=20, description="Distance between windrows over the depth."
    )

    @model_validator(mode="after")
    def _has_spacing(self) -> Self:
        if self.fetch is None and self.spacing_ratio is None:
            raise InputError("needs fetch or spacing_ratio")
        return self


class LakeParticles(Table):
    """Classes of particles, each spread evenly at the start."""

    rise_speeds: Annotated[
        tuple[Annotated[Speed, Field(ge=-0.5, le=0.5)], ...], AfterValidator(_increasing)
    ] = Field(
        min_length=1,
        max_length=12,
        description="Still-water speed of each class in increasing order; negative sinks.",
    )


class LakeCellCase(Case):
    """Particles in the empirical cell of Buranathanitt (1979)."""

    time: CellTime = Field(default_factory=CellTime, description="Length of the run.")
    grid: CellGrid = Field(default_factory=CellGrid, description="Cells in the plane.")
    lake: Lake = Field(description="The mixed layer and its wind.")
    particles: LakeParticles = Field(description="The particles.")

    @model_validator(mode="after")
    def _fits(self) -> Self:
        self.time.check_size(self.grid.layers * self.grid.columns * len(self.particles.rise_speeds))
        return self


class ShelfGrid(CellGrid):
    """The water column, periodic across the wind."""

    depth: Length = Field(default=15.0, ge=1, le=200, description="Depth of the water.")
    width: Length = Field(default=62.8, ge=1, le=4000, description="Width of one pair of cells.")


class ShelfWater(Table):
    """Unstratified water."""

    density: Density = Field(default=1000.0, ge=900, le=1300, description="Density.")
    viscosity: Viscosity = Field(default=1e-3, ge=2e-4, le=1e-2, description="Dynamic viscosity.")


class ShelfOil(Table):
    """The oil of the droplets."""

    density: Density = Field(default=887.0, ge=500, le=1300, description="Density.")
    viscosity: Viscosity = Field(default=0.02, ge=1e-4, le=1e4, description="Dynamic viscosity.")
    tension: Tension = Field(
        default=0.02, ge=1e-6, le=0.1, description="Oil-water interfacial tension."
    )


class ShelfForcing(Table):
    """A steady wind, and one train of waves that runs with it."""

    wind_stress: Stress = Field(default=0.1, ge=1e-3, le=10, description="Wind stress.")
    wave_amplitude: Length = Field(default=0.6, ge=0, description="Wave amplitude; 0 for no waves.")
    wavelength: Length = Field(default=90.0, ge=1, le=2000, description="Wavelength.")
    wave_period: Duration | None = Field(
        default=None,
        ge=0.5,
        le=60,
        description="Wave period. Left out, linear dispersion gives it.",
    )
    surface_roughness: Length = Field(
        default=0.0, ge=0, description="Roughness length of the surface; breaking waves raise it."
    )


class ShelfBed(Table):
    """A flat, rough bed."""

    roughness_length: Length = Field(
        default=1e-3 / 30,
        ge=1e-7,
        description="Roughness length z0, a thirtieth of the grain size.",
    )


class FlowSolver(Table):
    """How the steady flow is found."""

    file: CasePath | None = Field(
        default=None,
        description="Output of a run with the same grid, water, forcing and bed, to reuse.",
    )
    tolerance: Number = Field(
        default=5e-3,
        ge=1e-6,
        le=0.02,
        description="Largest change of the mean flow between averaging spans, in friction "
        "velocities, and largest relative gap between the bottom stress and the wind stress.",
    )
    most_turnovers: int = Field(
        default=200,
        ge=1,
        le=2000,
        description="The solve fails after this many times depth / friction velocity.",
    )


class ShelfCase(Case):
    """What every case in a Langmuir supercell has."""

    grid: ShelfGrid = Field(default_factory=ShelfGrid, description="The plane and its cells.")
    water: ShelfWater = Field(default_factory=ShelfWater, description="The water.")
    forcing: ShelfForcing = Field(default_factory=ShelfForcing, description="Wind and waves.")
    bed: ShelfBed = Field(default_factory=ShelfBed, description="The bed.")
    flow: FlowSolver = Field(default_factory=FlowSolver, description="The flow solver.")
    oil: ShelfOil = Field(default_factory=ShelfOil, description="The oil.")

    @model_validator(mode="after")
    def _is_resolvable(self) -> Self:
        grid, forcing = self.grid, self.forcing
        if not 0.5 <= grid.width / grid.depth <= 20:
            raise InputError(
                f"grid.width is {grid.width:g} m; it must be 0.5 to 20 times grid.depth"
            )
        if self.bed.roughness_length > (roughest := grid.depth / grid.layers / 10):
            raise InputError(
                f"bed.roughness_length is {self.bed.roughness_length:g} m; the wall function "
                f"needs at most a tenth of a layer, {roughest:.3g} m"
            )
        # Waves break at a height of a seventh of their length, or of 0.78 depths.
        if forcing.wave_amplitude > (highest := min(forcing.wavelength / 14, 0.39 * grid.depth)):
            raise InputError(
                f"forcing.wave_amplitude is {forcing.wave_amplitude:g} m; waves of this length "
                f"and depth break above {highest:.3g} m"
            )
        self.check_within_depth("forcing.surface_roughness", forcing.surface_roughness)
        return self

    def check_within_depth(self, key: str, length: float) -> None:
        """Refuse a length that is greater than the depth."""
        if length > self.grid.depth:
            raise InputError(
                f"{key} is {length:g} m; it must be at most grid.depth, {self.grid.depth:g} m"
            )


class MixedDroplets(Table):
    """The sizes whose effective vertical diffusivity is derived."""

    diameters: Diameters = Field(
        default=(50e-6, 100e-6, 200e-6, 300e-6, 400e-6, 500e-6, 600e-6, 700e-6, 1e-3),
        description="Droplet diameters, in increasing order.",
    )


class SupercellCase(ShelfCase):
    """The flow of Perez et al. (2021), and the mixing that it gives a column."""

    droplets: MixedDroplets = Field(default_factory=MixedDroplets, description="Droplet sizes.")


class TrackedDroplets(Table):
    """Droplets that are followed one by one."""

    diameter: Diameter = Field(default=500e-6, description="Diameter of every droplet.")
    count: int = Field(default=5000, ge=1, le=1_000_000, description="Number of droplets.")
    release_thickness: Length = Field(
        default=0.0,
        ge=0,
        description="The droplets start evenly spread from the surface to this depth.",
    )
    walk: Literal["well-mixed", "eddy-interaction"] = Field(
        default="well-mixed", description="The model of unresolved turbulence."
    )
    seed: int = Field(default=1, ge=0, lt=2**63, description="Seed of the random numbers.")


class SupercellDropletsCase(ShelfCase):
    """Droplets tracked through a supercell."""

    time: CellTime = Field(default_factory=CellTime, description="Length of the run.")
    droplets: TrackedDroplets = Field(default_factory=TrackedDroplets, description="The droplets.")

    @model_validator(mode="after")
    def _fits(self) -> Self:
        self.check_within_depth("droplets.release_thickness", self.droplets.release_thickness)
        self.time.check_size(2 * self.droplets.count)
        return self


Speeds = tuple[Annotated[Speed, Field(ge=-0.5, le=0.5)], ...]


class SpilledDroplets(Table):
    """The classes of droplet in the spill."""

    diameters: Diameters = Field(
        default=(40e-6, 60e-6, 80e-6, 100e-6, 120e-6, 140e-6),
        description="Droplet diameters, in increasing order.",
    )
    rise_speeds: Speeds | None = Field(
        default=None, description="Rise speed of each class. Left out, the drag law gives them."
    )


class Windrow(Table):
    """Oil at the surface, centred on the downwelling limb."""

    concentration: Concentration = Field(
        default=0.1, ge=1e-12, le=100, description="Concentration of each class of droplet."
    )
    width: Length = Field(default=20.0, ge=1e-3, description="Width across the wind.")
    thickness: Length = Field(default=15 / 96, ge=1e-6, description="Depth that the oil reaches.")


_AggregateKeys: Any = table_of(Aggregates, "enabled")


class ShelfAggregates(_AggregateKeys):
    """Sediment, aggregates and the bed. Unset lists are those of Penaloza-Gutierrez et al."""

    # A cell's explicit transport has narrower limits than the core.
    sediment_diameters: Diameters | None = Field(default=None, description="Floc diameters.")
    sediment_settling_speeds: Speeds | None = Field(default=None, description="Positive down.")
    diameters: Diameters | None = Field(default=None, description="Aggregate diameters.")
    settling_speeds: Speeds | None = Field(
        default=None, description="Of aggregates, positive down."
    )


class SupercellAggregatesCase(ShelfCase):
    """Sediment and oil-particle aggregates in a supercell (Penaloza-Gutierrez et al.)."""

    time: CellTime = Field(default_factory=CellTime, description="Length of the run.")
    droplets: SpilledDroplets = Field(default_factory=SpilledDroplets, description="Droplet sizes.")
    release: Windrow = Field(default_factory=Windrow, description="The spill.")
    aggregates: ShelfAggregates = Field(
        default_factory=ShelfAggregates, description="Sediment, aggregates and the bed."
    )

    @model_validator(mode="after")
    def _fits(self) -> Self:
        self.check_within_depth("release.thickness", self.release.thickness)
        if self.release.width > self.grid.width:
            raise InputError(
                f"release.width is {self.release.width:g} m; it must be at most grid.width, "
                f"{self.grid.width:g} m"
            )
        return self
