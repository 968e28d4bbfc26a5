"""The schema of a plume case: a steady release under steady wind and waves."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from oilmix.case.oil import OilTable
from oilmix.case.physics import WaterTable
from oilmix.case.tables import (
    Case,
    Diffusivity,
    Duration,
    Length,
    Number,
    Rate,
    Speed,
    Table,
    Units,
)
from oilmix.errors import InputError
from oilmix.physics import KPP

LEAST_CORIOLIS = 2.5e-6  # s-1, one degree from the equator
_WAVES = (
    ("wavelength", "wave_amplitude"),
    ("wavelength", "wave_steepness"),
    ("wave_height", "wave_period"),
    ("stokes_surface", "stokes_decay_depth"),
    ("waves",),
)


def _one_of(table: Table, first: str, second: str) -> None:
    given = [key for key in (first, second) if getattr(table, key) is not None]
    if len(given) == 2:
        raise InputError(f"{first} and {second} conflict; give only one of them")
    if not given:
        raise InputError(f"needs {first} or {second}")


class PlumeGrid(Table):
    """A box that lies along the plume, from a quarter of `length` upstream of the source."""

    layers: int = Field(50, ge=4, le=1000, description="Equal layers in the boundary layer.")
    length: Length = Field(1000.0, ge=10, le=1e6, description="Extent downstream of the source.")
    width: Length | None = Field(
        None, ge=10, le=1e6, description="Extent across the plume; else 1.5 `length`."
    )
    cells: int = Field(100, ge=20, le=1000, description="Square cells along `length`.")


class PlumeForcing(Table):
    """Steady forcing, with waves that run with the wind. Without wave keys the wind raises them."""

    wind_speed: Speed | None = Field(None, ge=0.5, le=80, description="Wind speed at 10 m.")
    u_star: Speed | None = Field(
        None, ge=5e-4, le=0.2, description="Friction velocity in the water, in place of the wind."
    )
    buoyancy_flux: Annotated[float, Units("m2/s3")] = Field(
        0.0, ge=-1e-5, le=1e-5, description="Surface flux; positive stabilises."
    )
    latitude: Number | None = Field(
        None, ge=-90, le=90, description="Degrees north, at least 1 from the equator."
    )
    coriolis: Rate | None = Field(
        None, ge=-1e-3, le=1e-3, description="Coriolis parameter, in place of the latitude."
    )
    waves: Literal["none", "wind"] | None = Field(
        None, description='"none" for no Stokes drift; "wind" for a fully developed sea.'
    )
    wavelength: Length | None = Field(
        None, ge=0.1, le=2000, description="Wavelength of a single wave."
    )
    wave_amplitude: Length | None = Field(None, ge=0, le=50, description="Amplitude of that wave.")
    wave_steepness: Number | None = Field(
        None, ge=0, le=0.44, description="Its wavenumber times amplitude, in place of the latter."
    )
    wave_height: Length | None = Field(None, ge=0, le=50, description="Significant wave height.")
    wave_period: Duration | None = Field(None, ge=0.1, le=60, description="Peak period.")
    stokes_surface: Speed | None = Field(None, ge=0, le=2, description="Surface Stokes drift.")
    stokes_decay_depth: Length | None = Field(
        None, ge=0.01, le=200, description="Stokes transport over surface drift."
    )

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        _one_of(self, "wind_speed", "u_star")
        _one_of(self, "latitude", "coriolis")
        if abs(self.latitude or 0) < 1 and abs(self.coriolis or 0) < LEAST_CORIOLIS:
            raise InputError(
                "no steady Ekman layer exists at the equator; give a latitude of at least 1 "
                f"degree, or a coriolis of at least {LEAST_CORIOLIS:g} 1/s, of either sign"
            )
        given = {key for keys in _WAVES for key in keys if getattr(self, key) is not None}
        if given and given not in map(set, _WAVES):
            allowed = "; ".join(" with ".join(keys) for keys in _WAVES)
            raise InputError(
                f"the waves are given by {' and '.join(sorted(given))}; give one of: {allowed}"
            )
        return self


class PlumeMixing(Table):
    """Mixing in the boundary layer. There is none below it."""

    boundary_layer_depth: Length = Field(ge=1, le=2000, description="Depth of the boundary layer.")
    scheme: Literal["yang2015", "large1994", "mcwilliams2000", "smyth2002", "li2017", "liu"] = (
        Field("yang2015", description="The KPP scheme.")
    )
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
