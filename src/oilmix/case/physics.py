"""The tables that columns share, whether they run alone or on a grid."""

import dataclasses
from collections.abc import Sequence
from typing import Annotated, Any, Literal, Self, TypeVar

from pydantic import BeforeValidator, Field, create_model, model_validator

from oilmix.case.tables import (
    CasePath,
    Concentration,
    Density,
    Dissipation,
    Duration,
    Instant,
    Length,
    MassFlux,
    MassPerArea,
    Number,
    Table,
    Temperature,
    Units,
    Viscosity,
    quantity,
)
from oilmix.errors import InputError
from oilmix.physics import KPP, Aggregates, Breakup, Droplets, Water

MOST_STEPS = 1_000_000_000
MOST_RECORDS = 10_000_000
MOST_RELEASES = 100
_ROUND_INTERVALS = (1e-3, 1e-2, 0.1, 1.0, 10.0, 30.0, 60.0, 300.0, 600.0, 900.0, 1800.0, 3600.0)

Settings = TypeVar("Settings")


def table_of(settings: type, *without: str) -> Any:
    """A table with the keys, defaults, units and descriptions of the core's settings."""
    keys: dict[str, Any] = {}
    for field in dataclasses.fields(settings):
        kind: Any = field.type
        number = quantity(field.metadata["unit"] or "1")
        if kind == Sequence[float] | None:
            kind = Annotated[tuple[number, ...], Field(max_length=field.metadata["longest"])] | None  # type: ignore[valid-type]
        elif kind in (float, float | None):
            kind = number if kind is float else number | None
        if field.name not in without:
            description = field.metadata["description"] + "."
            default = field.metadata.get("default", field.default)  # without its mark
            keys[field.name] = (kind, Field(default, description=description))
    return create_model(f"{settings.__name__}Keys", __base__=Table, **keys)


def settings_of(table: Table, settings: type[Settings], **more: Any) -> Settings:
    """The core's settings that a table holds. The core checks their ranges."""
    names = {field.name for field in dataclasses.fields(settings)}  # type: ignore[arg-type]
    return settings(**{name: value for name, value in table if name in names}, **more)


def _as_list(value: Any) -> Any:
    return value if isinstance(value, list | tuple) else [value]


ONE_OR_MORE = BeforeValidator(_as_list)


class TimeTable(Table):
    """Each interval between records is cut into equal steps, none longer than `step`."""

    start: Instant | None = Field(None, description="Unset: where the forcing files begin.")
    duration: Duration = Field(86400.0, ge=1e-6, le=4e9, description="Length of the run.")
    step: Duration = Field(60.0, ge=1e-6, le=1e8, description="Longest time step.")
    output_every: Duration | None = Field(
        None, ge=1e-6, description="Unset: a round time that gives about 100 records, at most 1 h."
    )

    @property
    def interval(self) -> float:
        """The time between records, s."""
        if self.output_every is not None:
            return self.output_every
        return max([self.step, *(time for time in _ROUND_INTERVALS if time <= self.duration / 96)])

    @model_validator(mode="after")
    def _within_limits(self) -> Self:
        for count, limit, name, key in (
            (self.duration / self.step, MOST_STEPS, "steps", "step"),
            (self.duration / self.interval, MOST_RECORDS, "records", "output_every"),
        ):
            if count > limit:
                raise InputError(
                    f"gives {count:.3g} {name}, and the limit is {limit:,}; "
                    f"raise {key} or shorten duration"
                )
        return self


class WaterTable(Table):
    """The sea water."""

    density: Density = Field(Water.density, ge=500, le=2000, description="Reference density.")
    viscosity: Viscosity = Field(Water.viscosity, ge=1e-5, le=0.1, description="Dynamic viscosity.")
    temperature: Temperature = Field(
        15.0,
        ge=-2,
        le=40,
        description="For an oil record and heat fluxes, where there is no ocean.",
    )
    from_ocean: tuple[Literal["density", "viscosity"], ...] = Field(
        (),
        description="What droplets take from each layer of an ocean. Unset: those not given here.",
    )

    @model_validator(mode="after")
    def _follow_the_ocean(self) -> Self:
        if "from_ocean" not in self.model_fields_set:
            left = [key for key in ("density", "viscosity") if key not in self.model_fields_set]
            self.__dict__["from_ocean"] = tuple(left)
        return self


_KPPKeys: Any = table_of(KPP, "water_type")
_DropletKeys: Any = table_of(Droplets)
_BreakupKeys: Any = table_of(Breakup)
_AggregateKeys: Any = table_of(Aggregates)


class MixingTable(_KPPKeys):
    """The mixing scheme."""

    boundary_layer_depth: Length | None = Field(
        None, gt=0, le=2e4, description="Unset: KPP's own with an ocean, else the whole column."
    )
    dissipation: Dissipation | None = Field(
        None, ge=0, le=1e4, description="Uniform, for breakup and collisions, as in a stirred tank."
    )
    diffusivity_file: CasePath | None = Field(
        None, description="Output of a supercell, whose effective diffusivity mixes the oil."
    )


class DropletsTable(_DropletKeys):
    """The droplet size bins and how they rise."""


class BreakupTable(_BreakupKeys):
    """VDROP breakup, and coalescence."""


class AggregatesTable(_AggregateKeys):
    """Classes of sediment and aggregates. Unset lists are those of Penaloza-Gutierrez et al."""


class Release(Table):
    """Oil that enters the sea. Give one of volume, slick_thickness, mass, concentration and rate.

    Without a diameter it is a slick.
    """

    volume: Annotated[float, Units("m3")] | None = Field(
        None, ge=1e-9, le=1e8, description="Of oil in all. As a slick, it spreads."
    )
    slick_thickness: Length | None = Field(
        None, gt=0, le=10, description="Of a slick that covers the column."
    )
    mass: MassPerArea | None = Field(None, gt=0, le=1e5, description="Oil per area.")
    concentration: Concentration | None = Field(
        None, gt=0, le=2000, description="Oil per volume, throughout `thickness`."
    )
    rate: MassFlux | None = Field(None, gt=0, le=1e3, description="Oil per area and time.")
    start: Duration = Field(0.0, ge=0, description="Time since the start of the run.")
    duration: Duration | None = Field(
        None, ge=1e-6, description="Unset: an amount enters at once, and a rate never ends."
    )
    depth: Length = Field(0.0, ge=0, description="Top of the range that the oil enters.")
    thickness: Length | None = Field(
        None, ge=1e-6, description="Of that range. Unset: the one layer that holds `depth`."
    )
    diameter: Annotated[tuple[Annotated[Length, Field(gt=0)], ...], ONE_OR_MORE] | None = Field(
        None,
        min_length=1,
        max_length=500,
        description="One size, or several that share the oil equally. Unset: a slick's own.",
    )
    geometric_deviation: Number = Field(
        1.0, ge=1, le=10, description="Above 1, mass is log-normal about each diameter."
    )

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        amounts = ("slick_thickness", "mass", "concentration", "rate", "volume")
        given = [key for key in amounts if getattr(self, key) is not None]
        if len(given) != 1:
            found = f", not {' and '.join(given)}" if given else ""
            raise InputError(f"needs exactly one of {', '.join(amounts)}{found}")
        submerged = self.depth > 0 or self.thickness is not None
        if self.slick_thickness is None and self.diameter is None and submerged:
            raise InputError("needs a diameter; only a slick has a size of its own")
        if self.slick_thickness is not None and self.depth > 0:
            raise InputError("a slick lies on the surface; for oil at a depth, give mass or rate")
        if self.concentration is not None and self.thickness is None:
            raise InputError("concentration needs a thickness")
        return self
