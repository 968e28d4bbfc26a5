"""The schema of a single column."""

import math
from typing import TYPE_CHECKING, Annotated, Literal, Self

from pydantic import Field, model_validator

from oilmix.case.forcing import ForcingTable
from oilmix.case.physics import (
    ONE_OR_MORE,
    TimeTable,
)
from oilmix.case.sources import InlineProfile, ProfileSource, one_of
from oilmix.case.spill import SpillCase
from oilmix.case.tables import (
    Concentration,
    Length,
    MassPerArea,
    Number,
    Rate,
    Speed,
    Table,
    Units,
)
from oilmix.errors import InputError

MOST_LAYERS = 10_000
DEEPEST = 2e4  # m

_Thickness = Annotated[Length, Field(ge=1e-6, le=DEEPEST)]
_Current = Annotated[Speed, Field(ge=-20, le=20)]


class GridTable(Table):
    """The layers, top first: `depth` and `layers`, or a list of `thickness`."""

    depth: _Thickness | None = Field(None, description="Depth of the column.")
    layers: int | None = Field(None, ge=1, le=MOST_LAYERS, description="Number of layers; else 50.")
    top_thickness: _Thickness | None = Field(
        None, description="Of the first layer; the others grow by one ratio. Unset: equal layers."
    )
    thickness: tuple[_Thickness, ...] | None = Field(
        None, min_length=1, max_length=MOST_LAYERS, description="Of each layer."
    )

    @property
    def layer_count(self) -> int:
        return len(self.thickness) if self.thickness else self.layers or 50

    @property
    def total_depth(self) -> float:
        return self.depth or math.fsum(self.thickness or ())

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.thickness is not None and (self.depth or self.layers or self.top_thickness):
            raise InputError("thickness lists every layer, so it stands alone in this table")
        if not 0 < self.total_depth <= DEEPEST:
            raise InputError(f"needs a depth, or a list of thickness, of at most {DEEPEST:g} m")
        even = self.total_depth / self.layer_count
        if self.top_thickness is not None and self.top_thickness > even * (1 + 1e-12):
            raise InputError(f"top_thickness must be at most depth / layers, which is {even:g} m")
        return self


class CurrentProfile(InlineProfile):
    """Speeds at depths, linear between them and constant beyond."""

    value: tuple[_Current, ...] = Field(description="The speed at each depth.")


if TYPE_CHECKING:
    Current = float | CurrentProfile
else:
    Current = one_of(_Current, CurrentProfile, CurrentProfile)


class OceanTable(Table):
    """With this table the column evolves its own temperature, salinity and currents.

    A profile is a constant, { depth = [...], value = [...] } or, for temperature and salinity,
    { file = ... }.
    """

    latitude: float | None = Field(None, ge=-90, le=90, description="Degrees north.")
    longitude: float | None = Field(
        None, ge=-360, le=360, description="Degrees east, to take a point from NetCDF files."
    )
    coriolis: Rate | None = Field(None, ge=-1, le=1, description="Unset: from the latitude.")
    temperature: ProfileSource = Field(description="Potential temperature at the start, deg C.")
    salinity: ProfileSource = Field(35.0, description="Practical salinity at the start.")
    u: Current = Field(0.0, description="Eastward current at the start.")
    v: Current = Field(0.0, description="Northward current at the start.")
    fixed: bool = Field(False, description="Hold these profiles; KPP still finds its depth.")
    water_type: Literal["I", "IA", "IB", "II", "III"] = Field(
        "I", description="Jerlov type, which sets how deep sunlight goes."
    )
    thermal_expansion: Annotated[float, Units("1/K")] | None = Field(
        None, gt=0, le=1e-2, description="Selects a linear equation of state. Unset: TEOS-10."
    )
    haline_contraction: Number | None = Field(
        None, ge=0, le=1e-2, description="Of the linear equation of state; else 7.6e-4."
    )
    heat_capacity: Annotated[float, Units("J/kg/K")] = Field(
        3991.86795711963, ge=1000, le=10000, description="The default is TEOS-10's."
    )
    roughness_length: Length = Field(
        1e-3, ge=0, le=1, description="Of the bed, for its drag law; 0 for no drag."
    )

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.latitude is None and self.coriolis is None and not self.fixed:
            raise InputError("needs a latitude, or a coriolis parameter (0 for no rotation)")
        if self.haline_contraction is not None and self.thermal_expansion is None:
            raise InputError("haline_contraction needs thermal_expansion as well")
        return self


_Suspended = Annotated[tuple[Annotated[Concentration, Field(ge=0, le=2000)], ...], ONE_OR_MORE]
_OnBed = Annotated[tuple[Annotated[MassPerArea, Field(ge=0, le=1e6)], ...], ONE_OR_MORE]


class SedimentTable(Table):
    """Sediment at the start: one value for every class, or a list with one for each."""

    suspended: _Suspended = Field((0.0,), description="Uniform concentration in the water.")
    equilibrium: bool = Field(
        False, description="Start instead from the balance of erosion and deposition."
    )
    bed: _OnBed = Field((100.0,), description="Erodible sediment on the bed.")
    closed_bottom: bool = Field(False, description="No erosion or deposition, as in a jar.")

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.equilibrium and (self.closed_bottom or any(self.suspended)):
            raise InputError("equilibrium conflicts with suspended and with closed_bottom")
        return self


class LakeTable(Table):
    """Langmuir cells slow the sinking of particles in a shallow lake (Buranathanitt 1979)."""

    spacing_ratio: Number = Field(ge=0.1, le=20, description="Row spacing over the depth.")
    wind_speed: Speed | None = Field(
        None, gt=0, le=100, description="That drives the cells; else the forcing's at the start."
    )


class DiagnosticsTable(Table):
    """What the diagnostics refer to."""

    median: Literal["edges", "liu"] = Field(
        "edges", description="For d50, a bin's oil fills the bin, or lies below its diameter."
    )
    entrainment_depth: Length | None = Field(
        None, gt=0, description="Oil below it is entrained; else the base of the top layer."
    )
    breaking_energy: Annotated[float, Units("J/m2")] = Field(
        600.0, ge=0, le=1e6, description="Of one breaker, for Delvigne and Sweeney's law."
    )


class ColumnCase(SpillCase):
    """One water column under wind and waves, with or without oil."""

    time: TimeTable = Field(default_factory=dict, validate_default=True)
    grid: GridTable
    ocean: OceanTable | None = None
    forcing: ForcingTable = Field(default_factory=dict, validate_default=True)
    sediment: SedimentTable | None = None
    lake: LakeTable | None = None
    diagnostics: DiagnosticsTable = Field(default_factory=dict, validate_default=True)
