"""Where a case takes its profiles from."""

from itertools import pairwise
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Discriminator, Field, Tag, model_validator

from oilmix.case.tables import (
    CasePath,
    Length,
    Table,
    to_number,
)
from oilmix.errors import InputError
from oilmix.io.zones import parse_zone


def _known_zone(name: str) -> str:
    parse_zone(name)
    return name


Latitude = Annotated[
    float | None,
    Field(ge=-90, le=90, description="Point to take from NetCDF, degrees north; else the ocean's."),
]
Longitude = Annotated[
    float | None,
    Field(
        ge=-360, le=360, description="Point to take from NetCDF, degrees east; else the ocean's."
    ),
]
Frame = Literal["geographic", "grid"]
GridFile = Annotated[
    CasePath | None,
    Field(description="The model's file of positions, depths and masks, if its output has none."),
]


class FileOptions(Table):
    """What a file may leave unsaid."""

    latitude: Latitude = None
    longitude: Longitude = None
    date_order: Literal["dmy", "mdy", "ymd"] | None = Field(
        None, description="Order of day, month and year in dates such as 01/02/2014."
    )
    time_zone: Annotated[str, AfterValidator(_known_zone)] | None = Field(
        None, description='Zone of times that name none, such as "+02:00"; else UTC.'
    )
    sheet: str | None = Field(None, description="Of a workbook; else the first that serves.")
    frame: Frame | None = Field(
        None, description="Of vectors in NetCDF. Unset: geographic, unless their names say x."
    )
    grid_file: GridFile = None


def one_of(constant: Any, inline: Any, file: Any) -> Any:
    """The annotation of a key that takes a constant, an inline table or a file."""

    def form(value: Any) -> str:
        keys = type(value).model_fields if isinstance(value, Table) else value
        if not isinstance(keys, dict):
            return "<constant>"
        of_file = {"file", "variable", "columns"} & set(keys) or not {
            "value",
            "time",
            "depth",
        } & set(keys)
        return "<file>" if of_file else "<inline>"

    return Annotated[
        Annotated[constant, Tag("<constant>")]
        | Annotated[inline, Tag("<inline>")]
        | Annotated[file, Tag("<file>")],
        Discriminator(form),
    ]


def check_points(axis: tuple[float, ...], name: str, values: tuple[Any, ...]) -> None:
    if len(axis) != len(values) or not axis:
        raise InputError(
            f"{name} has {len(axis)} entries and value has {len(values)}; "
            "they must have the same number, at least 1"
        )
    for earlier, later in pairwise(axis):
        if later <= earlier:
            raise InputError(f"{name} must increase, but {later:g} follows {earlier:g}")


def _temperature_or_salinity(value: Any) -> float:
    if isinstance(value, str) and value.strip().lower().endswith("psu"):
        return to_number(value.strip()[:-3], "1")
    return to_number(value, "degC")


_ProfileValue = Annotated[float, BeforeValidator(_temperature_or_salinity)]


class InlineProfile(Table):
    """Values at depths, linear between them and constant beyond."""

    depth: tuple[Annotated[Length, Field(ge=0)], ...] = Field(description="Increasing depths.")
    value: tuple[_ProfileValue, ...] = Field(description="The value at each depth, deg C or psu.")

    @model_validator(mode="after")
    def _points(self) -> Self:
        check_points(self.depth, "depth", self.value)
        return self


class ProfileFile(FileOptions):
    """A profile from a file, at the start of the run."""

    file: CasePath = Field(description="A CTD cast, a table, GOTM profiles or NetCDF.")
    variable: str | Annotated[int, Field(ge=1)] | None = Field(
        None, description="Its name in the file, or its column's number after the depth."
    )
    units: str | None = Field(None, description="Its unit, where the file gives none.")


if TYPE_CHECKING:
    ProfileSource = float | InlineProfile | ProfileFile
else:
    ProfileSource = one_of(_ProfileValue, InlineProfile, ProfileFile)
