"""Forcing that does not change, for plumes and large-eddy simulations."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from oilmix.case.tables import Duration, Length, Number, Rate, Speed, Table, Units
from oilmix.errors import InputError

LEAST_CORIOLIS = 2.5e-6  # s-1, one degree from the equator
_WAVES = (
    ("wavelength", "wave_amplitude"),
    ("wavelength", "wave_steepness"),
    ("wave_height", "wave_period"),
    ("stokes_surface", "stokes_decay_depth"),
    ("waves",),
)


def one_of_two(table: Table, first: str, second: str) -> None:
    given = [key for key in (first, second) if getattr(table, key) is not None]
    if len(given) == 2:
        raise InputError(f"{first} and {second} conflict; give only one of them")
    if not given:
        raise InputError(f"needs {first} or {second}")


class SteadyForcing(Table):
    """Steady wind, waves and rotation. Without wave keys the wind raises the waves."""

    wind_speed: Speed | None = Field(None, ge=0.5, le=80, description="Wind speed at 10 m.")
    u_star: Speed | None = Field(
        None, ge=5e-4, le=0.2, description="Friction velocity in the water, in place of the wind."
    )
    buoyancy_flux: Annotated[float, Units("m2/s3")] = Field(
        0.0, ge=-1e-5, le=1e-5, description="Surface flux; positive stabilises."
    )
    latitude: Number | None = Field(None, ge=-90, le=90, description="Degrees north.")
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
        one_of_two(self, "wind_speed", "u_star")
        one_of_two(self, "latitude", "coriolis")
        given = {key for keys in _WAVES for key in keys if getattr(self, key) is not None}
        if given and given not in map(set, _WAVES):
            allowed = "; ".join(" with ".join(keys) for keys in _WAVES)
            raise InputError(
                f"the waves are given by {' and '.join(sorted(given))}; give one of: {allowed}"
            )
        return self
