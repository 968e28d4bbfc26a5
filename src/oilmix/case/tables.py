"""The parts that every case schema is built from."""

import math
import numbers
import os
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, date, datetime
from pathlib import Path
from typing import Annotated, Any, Self, get_args

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationInfo,
    field_validator,
    model_validator,
)
from pydantic_core import PydanticCustomError, core_schema

from oilmix.errors import InputError, suggestion
from oilmix.units import parse_quantity

FORMAT_VERSION = 2


class Table(BaseModel):
    """A table of a case file: read-only, and with no key that the schema lacks."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)

    def with_defaults(self, **defaults: Any) -> Self:
        """A copy with these values for the keys that were not given. They still count as unset."""
        left = {key: value for key, value in defaults.items() if key not in self.model_fields_set}
        return self.model_construct(set(self.model_fields_set), **dict(self) | left)

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, data: Any) -> Any:
        if isinstance(data, dict):
            keys = [field.alias or name for name, field in cls.model_fields.items()]
            for key in data:
                if key not in keys:
                    hint = suggestion(str(key), keys) or cls._home_of(str(key))
                    hint = hint or f"; the keys here are {', '.join(keys)}"
                    raise PydanticCustomError(
                        "unknown_key", "unknown key{hint}", {"key": str(key), "hint": hint}
                    )
        return data

    @classmethod
    def _home_of(cls, key: str) -> str:
        for name, field in cls.model_fields.items():
            for kind in _types_in(field.annotation):
                if isinstance(kind, type) and issubclass(kind, Table) and key in kind.model_fields:
                    return f"; did you mean '{name}.{key}'?"
        return ""

    @field_validator("*", mode="before")
    @classmethod
    def _no_boolean_for_number(cls, value: Any, info: ValidationInfo) -> Any:
        items = value if isinstance(value, list | tuple) else [value]
        if any(isinstance(item, bool) for item in items):
            allowed = _types_in(cls.model_fields[str(info.field_name)].annotation)
            if bool not in allowed and (int in allowed or float in allowed):
                raise InputError("must be a number, not true or false")
        return value


class Case(Table):
    """The top level of a case file."""

    kind: str = Field("column", description="The model that runs the case.")
    format_version: int = Field(
        FORMAT_VERSION, ge=1, le=FORMAT_VERSION, description="Version of the case format."
    )
    title: str = Field("", description="A line that names the run in its output and figures.")


def _types_in(annotation: Any) -> list[Any]:
    return [annotation, *(kind for part in get_args(annotation) for kind in _types_in(part))]


@dataclass(frozen=True)
class Units:
    """Lets a float be given as a string with units. The JSON schema shows it as "units"."""

    unit: str

    def __get_pydantic_core_schema__(self, source: Any, handler: Any) -> Any:
        return core_schema.no_info_before_validator_function(
            lambda value: to_number(value, self.unit), handler(source)
        )

    def __get_pydantic_json_schema__(self, schema: Any, handler: Any) -> Any:
        return {**handler(schema), "units": self.unit}


def unit_of(schema: type[BaseModel], keys: Sequence[str]) -> str:
    """The unit of the innermost field along these keys that declares one."""
    tables, unit = [schema], ""
    for key in (key for key in keys if not key.isdecimal()):
        fields = (
            field
            for table in tables
            for name, field in table.model_fields.items()
            if (field.alias or name) == key
        )
        if (field := next(fields, None)) is None:
            break
        parts = [*field.metadata, *_types_in(field.annotation)]
        extra = field.json_schema_extra if isinstance(field.json_schema_extra, dict) else {}
        declared = [*(part.unit for part in parts if isinstance(part, Units)), extra.get("units")]
        unit = str(next(filter(None, declared), unit))
        tables = [part for part in parts if isinstance(part, type) and issubclass(part, Table)]
    return unit


def to_number(value: Any, unit: str) -> float:
    """A finite float in `unit`, from a bare number or from a string that carries units."""
    if isinstance(value, str):
        return parse_quantity(value, unit)
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        example = "" if unit == "1" else f' in {unit}, or a string with a unit such as "2 {unit}"'
        raise InputError(f"must be a number{example}")
    if abs(value) > 1e300 or math.isnan(value):  # type: ignore[operator]
        raise InputError("must be a finite number")
    return float(value)


def quantity(unit: str) -> Any:
    """The annotation of a float in `unit`; mypy needs it spelled Annotated[float, Units(unit)]."""
    return Annotated[float, Units(unit)]


def _resolve_path(value: Any, info: ValidationInfo) -> Path:
    if not isinstance(value, str | os.PathLike) or not str(value).strip() or "\0" in str(value):
        raise InputError("must be the path of a file, in quotes")
    folder = (info.context or {}).get("folder", "")
    text = os.path.expanduser(value)  # noqa: PTH111 (Path.expanduser raises on an unknown user)
    if "://" in text:
        raise InputError("must be a local file; download it first")
    if "\\" in text and not os.path.lexists(Path(folder, text)):
        text = text.replace("\\", "/")  # a case written on Windows
    return Path(os.path.realpath(Path(folder, text)))


def to_instant(value: Any) -> datetime:
    """A time in UTC, from a TOML date or ISO 8601 text. One without a zone is UTC already."""
    try:
        if isinstance(value, str):
            value = datetime.fromisoformat(value.strip().removesuffix("UTC").strip())
        if isinstance(value, datetime):
            return value.astimezone(UTC) if value.tzinfo else value.replace(tzinfo=UTC)
        if isinstance(value, date):
            return datetime(value.year, value.month, value.day, tzinfo=UTC)
    except (ValueError, OverflowError):
        pass
    raise InputError("must be a date and time, year first, such as 2014-10-01T06:00:00Z")


CasePath = Annotated[Path, BeforeValidator(_resolve_path)]
Instant = Annotated[datetime, BeforeValidator(to_instant)]

Number = Annotated[float, Units("1")]
Length = Annotated[float, Units("m")]
Duration = Annotated[float, Units("s")]
Speed = Annotated[float, Units("m/s")]
Rate = Annotated[float, Units("1/s")]
Density = Annotated[float, Units("kg/m3")]
Concentration = Annotated[float, Units("kg/m3")]
Viscosity = Annotated[float, Units("Pa s")]
Tension = Annotated[float, Units("N/m")]
Stress = Annotated[float, Units("Pa")]
Diffusivity = Annotated[float, Units("m2/s")]
Dissipation = Annotated[float, Units("m2/s3")]
Temperature = Annotated[float, Units("degC")]
MassPerArea = Annotated[float, Units("kg/m2")]
MassFlux = Annotated[float, Units("kg/m2/s")]
