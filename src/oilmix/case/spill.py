"""What a case with oil holds, whether it is one column or a grid of them."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from oilmix.case.oil import OilTable
from oilmix.case.physics import (
    MOST_RELEASES,
    ONE_OR_MORE,
    AggregatesTable,
    BreakupTable,
    DropletsTable,
    MixingTable,
    Release,
    WaterTable,
    table_of,
)
from oilmix.case.tables import Case, Duration, Number, Table, Units
from oilmix.errors import InputError
from oilmix.physics import Slick, Weathering
from oilmix.physics.core import PHYSICS

# The rest of the weathering settings describe the oil, and come from [oil].
WEATHERING_KEYS = ("evaporation", "emulsion_thickening", "uptake_coefficient", "half_life")

_SlickKeys: Any = table_of(Slick, "enabled")
_WeatheringKeys: Any = table_of(
    Weathering, *(set(Weathering.__dataclass_fields__) - set(WEATHERING_KEYS))
)


class SlickTable(_SlickKeys):
    """Oil afloat, which breakers take down and droplets rise into."""

    enabled: bool | None = Field(
        None, description='Unset: on under physics = "sea", with this table or with weathering.'
    )
    area: Annotated[float, Units("m2")] | None = Field(
        None,
        ge=1e-6,
        le=1e15,
        description="That the column stands for. Unset: what the volumes released spread over.",
    )


class WeatheringTable(_WeatheringKeys):
    """Evaporation, water uptake and biodegradation. The oil's own part is in [oil]."""

    enabled: bool | None = Field(
        None, description='Unset: on under physics = "sea", or with this table.'
    )


class Dispersant(Table):
    """Dispersant that is sprayed on the slick, or injected into a release at depth."""

    time: Duration = Field(0.0, ge=0, description="Time since the start of the run.")
    share: Number = Field(
        1.0, ge=0, le=1, description="Of the untreated slick, or of the release, that it reaches."
    )
    tension_factor: Number | None = Field(
        None, ge=1, le=1e4, description="By which it divides the tension; else the slick's."
    )
    release: int | None = Field(
        None,
        ge=0,
        description="The release of droplets, counted from 0, that it treats from `time` on.",
    )


class SpillCase(Case):
    """The tables that columns share, whether they run alone or on a grid."""

    physics: Literal["papers", "sea"] = Field(
        "papers",
        description="Sets defaults: the source papers as published, or those for a real spill.",
    )
    water: WaterTable = Field(default_factory=dict, validate_default=True)
    mixing: MixingTable = Field(default_factory=MixingTable)
    oil: OilTable | None = Field(None, description="Unset: Alaska North Slope crude.")
    slick: SlickTable = Field(default_factory=SlickTable)
    weathering: WeatheringTable = Field(default_factory=WeatheringTable)
    droplets: DropletsTable = Field(default_factory=DropletsTable)
    breakup: BreakupTable = Field(default_factory=BreakupTable)
    aggregates: AggregatesTable | None = Field(
        None, description="This table or [sediment] adds sediment and aggregates."
    )
    release: Annotated[tuple[Release, ...], ONE_OR_MORE] = Field((), max_length=MOST_RELEASES)
    dispersant: Annotated[tuple[Dispersant, ...], ONE_OR_MORE] = Field((), max_length=MOST_RELEASES)

    @model_validator(mode="after")
    def _follow_the_physics(self) -> Self:
        at_sea, given = self.physics == "sea", self.model_fields_set
        slick, weathering = (
            table.enabled if "enabled" in table.model_fields_set else None
            for table in (self.slick, self.weathering)
        )
        if weathering is None:
            weathering = "weathering" in given or (at_sea and slick is not False)
        if slick is None:
            slick = at_sea or weathering or "slick" in given
        if weathering and not slick:
            raise InputError("weathering needs the slick, since only a slick evaporates")
        defaults = PHYSICS[self.physics] | {
            "slick.enabled": slick,
            "weathering.enabled": weathering,
        }
        if factors := {d.tension_factor for d in self.dispersant if d.release is None} - {None}:
            if "tension_factor" in self.slick.model_fields_set:
                factors.add(self.slick.tension_factor)
            if len(factors) > 1:
                raise InputError(
                    "a slick has one kind of treated oil, so every dispersant that is sprayed on "
                    "it, and slick.tension_factor, must have the same tension_factor"
                )
            defaults["slick.tension_factor"] = factors.pop()
        for name, value in defaults.items():
            group, key = name.replace("kpp.", "mixing.").split(".")
            if (table := getattr(self, group)) is not None:
                self.__dict__[group] = table.with_defaults(**{key: value})
        self._check_slick(slick)
        return self

    def _check_slick(self, enabled: bool) -> None:
        advice = 'needs a slick; set physics = "sea" at the top of the case'
        for index, release in enumerate(self.release):
            if release.volume is not None and not enabled:
                raise InputError(f"release.{index}.volume {advice}")
            if release.diameter is None and release.slick_thickness is None and not enabled:
                raise InputError(f"release.{index} needs a diameter, or it {advice}")
        treated = [d.release for d in self.dispersant if d.release is not None]
        for index, dispersant in enumerate(self.dispersant):
            if (number := dispersant.release) is None:
                if not enabled:
                    raise InputError(f"dispersant.{index} {advice}, or name the release it treats")
            elif number >= len(self.release) or self.release[number].diameter is None:
                raise InputError(
                    f"dispersant.{index}.release is {number}, which is not a release of droplets; "
                    "releases count from 0, and to spray a slick, leave this key out"
                )
            elif treated.count(number) > 1:
                raise InputError(f"release.{number} has two dispersants; keep one")
        if enabled and self.mixing.diffusivity_file is not None:
            raise InputError("mixing.diffusivity_file cannot be used with a slick")
