"""The [forcing] table: wind, waves and surface fluxes."""

from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, ValidationInfo, field_validator, model_validator

from oilmix.case.sources import FileOptions, check_points, one_of
from oilmix.case.tables import CasePath, Duration, Length, Number, Table, to_number
from oilmix.errors import InputError, shown
from oilmix.io.quantities import FORCING, VECTORS, allowed_range, components
from oilmix.io.selection import SEA_STATE, SINGLE_WAVE

_Column = Annotated[int, Field(ge=1)]
_Name = str | _Column


class InlineSeries(Table):
    """Values at times, linear between them."""

    time: tuple[Duration, ...] = Field(description="Increasing times since the start of the run.")
    value: tuple[float | tuple[float, float], ...] = Field(description="The value at each time.")

    @model_validator(mode="after")
    def _points(self) -> Self:
        check_points(self.time, "time", self.value)
        return self


class SeriesFile(FileOptions):
    """One quantity from a file of its own."""

    file: CasePath = Field(description="A table, a workbook or NetCDF.")
    variable: str | tuple[str, str] | None = Field(
        None, description="Its name in the file; [east, north] for a vector."
    )
    columns: tuple[_Column, ...] | None = Field(
        None, description="Its columns, counted from 1 after the time, in a file with no header."
    )
    units: str | None = Field(None, description="Its unit, where the file gives none.")
    scale: Number = Field(1.0, description="A factor, such as -1 for a flux that is positive up.")


if TYPE_CHECKING:
    Scalar = float | InlineSeries | SeriesFile
    Vector = tuple[float, float] | InlineSeries | SeriesFile
else:
    Scalar = one_of(float, InlineSeries, SeriesFile)
    Vector = one_of(tuple[float, float], InlineSeries, SeriesFile)

STOKES = ("stokes", "stokes_surface", "stokes_decay_depth")

# No key on the left may be given with one on the right.
_CONFLICTS = (
    (("wind",), ("wind_speed", "wind_direction")),
    (("stress",), ("u_star",)),
    (("buoyancy_flux",), ("heat_flux",)),
    (("wave_period",), ("wave_mean_period",)),
    (("stokes",), ("stokes_surface", "wave_direction")),
    (("stokes_decay_depth",), SEA_STATE),
    (SINGLE_WAVE, (*STOKES, *SEA_STATE, "wave_height")),
    (("spectrum",), (*STOKES, *SEA_STATE, *SINGLE_WAVE, "wave_height")),
    (("waves",), (*STOKES, *SEA_STATE, *SINGLE_WAVE, "spectrum", "wave_direction")),
)


def _key(name: str, description: str) -> Any:
    unit = FORCING[VECTORS.get(name, (name,))[0]].unit
    return Field(None, description=description, json_schema_extra={"units": unit})


def _path_alone(value: Any) -> Any:
    return value["file"] if isinstance(value, dict) and set(value) == {"file"} else value


class ForcingTable(FileOptions):
    """Each quantity is a constant, { time = [...], value = [...] } or { file = ... }.

    Those not given come from `file`, if it has them. Directions are those that the wind and
    waves come from, in degrees clockwise from north.
    """

    file: CasePath | None = Field(None, description="A record: a table, a workbook or NetCDF.")
    variables: dict[str, _Name | tuple[_Name, _Name]] | None = Field(
        None, description='Names in `file` by quantity, as in { wind_speed = "U" }.'
    )
    units: dict[str, str] | None = Field(
        None, description='Units in `file` by quantity, as in { wind_speed = "knot" }.'
    )
    longest_gap: Duration | None = Field(
        None, gt=0, description="Longest gap to interpolate; else 12 h, or more in sparse records."
    )

    wind_speed: Scalar | None = _key("wind_speed", "Wind speed at `wind_height`.")
    wind_direction: Scalar | None = _key("wind_direction", "Where the wind comes from; else 270.")
    wind: Vector | None = _key("wind", "Wind as [east, north], at `wind_height`.")
    wind_height: Length | None = Field(
        None, ge=1, le=200, description="Height at which the wind is given; else 10 m."
    )
    u_star: Scalar | None = _key("u_star", "Friction velocity in the water; else from the wind.")
    stress: Vector | None = _key("stress", "Surface stress as [east, north]; else from the wind.")
    bottom_stress: Scalar | None = _key("bottom_stress", "Magnitude of the stress on the bed.")

    buoyancy_flux: Scalar | None = _key("buoyancy_flux", "Surface flux; positive stabilises.")
    heat_flux: Scalar | None = _key("heat_flux", "Non-solar heat flux; positive warms.")
    shortwave: Scalar | None = _key("shortwave", "Net sunlight that enters the water.")
    freshwater_flux: Scalar | None = _key("freshwater_flux", "Precipitation minus evaporation.")

    waves: Literal["none", "wind"] | None = Field(
        None, description='"none" for no Stokes drift; "wind" to ignore the waves in `file`.'
    )
    wave_height: Scalar | None = _key("wave_height", "Significant wave height.")
    wave_period: Scalar | None = _key("wave_period", "Peak period.")
    wave_mean_period: Scalar | None = _key("wave_mean_period", "Mean zero-crossing period.")
    wave_direction: Scalar | None = _key(
        "wave_direction", "Where waves come from; else the wind's."
    )
    wavelength: Scalar | None = _key("wavelength", "Wavelength of a single wave.")
    wave_amplitude: Scalar | None = _key("wave_amplitude", "Amplitude of that wave.")
    finite_depth: bool = Field(False, description="Whether that wave feels the column's bed.")
    spectrum: Annotated[CasePath, BeforeValidator(_path_alone)] | None = Field(
        None, description="A file of wave spectra, NDBC text or NetCDF."
    )
    stokes_surface: Scalar | None = _key("stokes_surface", "Surface Stokes drift along the waves.")
    stokes: Vector | None = _key("stokes", "Surface Stokes drift as [east, north].")
    stokes_decay_depth: Scalar | None = _key(
        "stokes_decay_depth", "Stokes transport over surface drift; else from the waves or wind."
    )

    @field_validator("*", mode="before")
    @classmethod
    def _in_standard_units(cls, given: Any, info: ValidationInfo) -> Any:
        name = str(info.field_name)
        if given is None or (name not in FORCING and name not in VECTORS):
            return given
        if isinstance(given, Table):
            given = given.model_dump(exclude_unset=True)
        if not isinstance(given, dict):
            return _constant(given, name)
        if isinstance(given.get("value"), list | tuple):
            values = []
            for value in given["value"]:
                try:
                    values.append(_constant(value, name))
                except InputError as error:
                    raise InputError(f"the value {shown(value)}: {error}") from None
            return given | {"value": values}
        return given

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        given = {name for name, value in self if value is not None}
        for left, right in _CONFLICTS:
            first, second = ([key for key in keys if key in given] for keys in (left, right))
            if first and second:
                raise InputError(f"{first[0]} and {second[0]} conflict; give only one of them")
        for key in ("variables", "units"):
            if components(getattr(self, key), key) and self.file is None:
                raise InputError(f"{key} describes the table's file, and there is none")
        if self.file is None:
            for key, needs in (
                ("wavelength", ("wave_amplitude",)),
                ("wave_amplitude", ("wavelength",)),
                ("wave_period", ("wave_height",)),
                ("wave_mean_period", ("wave_height",)),
                ("wind_height", ("wind_speed", "wind")),
            ):
                if key in given and not given.intersection(needs):
                    raise InputError(f"{key} needs {' or '.join(needs)} as well")
            if {"stress", "wind_direction"} <= given and "wind_speed" not in given:
                raise InputError("stress and wind_direction conflict; give only one of them")
        if self.finite_depth and not given.intersection(SINGLE_WAVE):
            raise InputError("finite_depth applies to one wave; give wavelength and wave_amplitude")
        for name, source in self:
            if isinstance(source, SeriesFile):
                _check_choice(source, name)
        return self


def _constant(value: Any, name: str) -> float | tuple[float, ...]:
    if name in VECTORS:
        if not isinstance(value, list | tuple) or len(value) != 2:
            scalar = {"wind": "wind_speed", "stress": "u_star", "stokes": "stokes_surface"}[name]
            raise InputError(f"must be a pair, [east, north]; for one number use {scalar}")
        return tuple(map(_scalar, value, VECTORS[name]))
    return _scalar(value, name)


def _scalar(value: Any, name: str) -> float:
    quantity = FORCING[name]
    number = to_number(value, quantity.unit)
    if not quantity.low <= number <= quantity.high:
        raise InputError(f"must be {allowed_range(name)}")
    if name in SEA_STATE and number < 0.1:
        raise InputError("must be at least 0.1 s")
    return number


def _check_choice(source: SeriesFile, name: str) -> None:
    count = len(VECTORS.get(name, (name,)))
    if source.variable is not None and source.columns is not None:
        raise InputError(f"{name}: variable and columns conflict; give only one of them")
    choice = source.columns if source.variable is None else source.variable
    if choice is not None and (1 if isinstance(choice, str) else len(choice)) != count:
        wanted = "two, [east, north]" if count == 2 else "one"
        raise InputError(
            f"{name}: {shown(choice)} names the wrong number of columns; give {wanted}"
        )
