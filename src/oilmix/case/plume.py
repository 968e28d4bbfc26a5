"""The schema of a plume case: a steady release under steady wind and waves."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from oilmix.case.oil import OilTable
from oilmix.case.physics import WaterTable
from oilmix.case.steady import LEAST_CORIOLIS, SteadyForcing
from oilmix.case.tables import (
    Case,
    Diffusivity,
    Length,
    Number,
    Table,
    Units,
)
from oilmix.errors import InputError
from oilmix.physics import KPP


class PlumeGrid(Table):
    """A box that lies along the plume, from a quarter of `length` upstream of the source."""

    layers: int = Field(50, ge=4, le=1000, description="Equal layers in the boundary layer.")
    length: Length = Field(1000.0, ge=10, le=1e6, description="Extent downstream of the source.")
    width: Length | None = Field(
        None, ge=10, le=1e6, description="Extent across the plume; else 1.5 `length`."
    )
    cells: int = Field(100, ge=20, le=1000, description="Square cells along `length`.")


class PlumeForcing(SteadyForcing):
    """Steady forcing, with waves that run with the wind. Without wave keys the wind raises them."""

    @model_validator(mode="after")
    def _rotating(self) -> Self:
        if abs(self.latitude or 0) < 1 and abs(self.coriolis or 0) < LEAST_CORIOLIS:
            raise InputError(
                "no steady Ekman layer exists at the equator; give a latitude of at least 1 "
                f"degree, or a coriolis of at least {LEAST_CORIOLIS:g} 1/s, of either sign"
            )
        return self


class PlumeMixing(Table):
    """Mixing in the boundary layer. There is none below it."""

    boundary_layer_depth: Length = Field(ge=1, le=2000, description="Depth of the boundary layer.")
    scheme: Literal[
        "yang2015", "large1994", "mcwilliams2000", "smyth2002", "li2017", "liu", "sea"
    ] = Field("yang2015", description="The KPP scheme.")
    langmuir_floor: Number = Field(
        KPP.langmuir_floor, ge=0.1, le=1, description="Least turbulent Langmuir number."
    )
    horizontal_diffusivity: Diffusivity | None = Field(
        None, ge=1e-4, le=1e5, description="Of oil; else the peak of its vertical diffusivity."
    )


class PlumeRelease(Table):
    """A steady source of droplets of one size."""

    rate: Annotated[float, Units("kg/s")] = Field(ge=1e-12, le=1e6, description="Oil released.")
    depth: Length = Field(ge=0, le=11000, description="Depth of the source.")
    diameter: Length = Field(ge=1e-6, le=0.02, description="Diameter of the droplets.")
    drag: Literal["schiller-naumann", "stokes"] = Field(
        "schiller-naumann", description="Drag law that gives their rise speed."
    )
    radius: Length = Field(
        0.0,
        ge=0,
        le=1e5,
        description="Standard deviation of the Gaussian source; never under two cells.",
    )


class PlumeCase(Case):
    """The mean plume of a blowout in a Stokes-Ekman layer (Yang et al. 2015, section 3)."""

    grid: PlumeGrid = Field(
        default_factory=dict, validate_default=True, description="The box and its cells."
    )
    water: WaterTable = Field(
        default_factory=dict, validate_default=True, description="The sea water."
    )
    forcing: PlumeForcing = Field(description="Wind, waves and rotation.")
    mixing: PlumeMixing = Field(description="The boundary layer.")
    oil: OilTable = Field(description="The oil.")
    release: PlumeRelease = Field(description="The source.")
