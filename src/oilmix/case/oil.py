"""The oil of a case."""

from typing import Any, Self

from pydantic import Field, model_validator

from oilmix.case.tables import CasePath, Density, Table, Temperature, Tension, Viscosity
from oilmix.errors import InputError
from oilmix.io.oils import TEMPERATURES, read_oil
from oilmix.physics.fluids import Oil


class OilTable(Table):
    """The [oil] table: three properties, or a record that holds those not given."""

    record: CasePath | None = Field(None, description="A JSON record of NOAA's ADIOS database.")
    temperature: Temperature | None = Field(
        None,
        ge=TEMPERATURES[0],
        le=TEMPERATURES[1],
        description="Temperature at which the record is read; else the water's.",
    )
    density: Density | None = Field(None, ge=400, le=2000, description="Density of the oil.")
    viscosity: Viscosity | None = Field(None, gt=0, le=1e9, description="Dynamic viscosity.")
    tension: Tension | None = Field(None, gt=0, le=0.2, description="Oil-water tension.")

    @model_validator(mode="after")
    def _complete(self) -> Self:
        missing = [key for key in ("density", "viscosity", "tension") if getattr(self, key) is None]
        if self.record is None and missing:
            raise InputError(f"needs {' and '.join(missing)}, or a record to read from")
        if self.record is None and self.temperature is not None:
            raise InputError("temperature only says where to read a record, and there is none")
        return self

    def resolve(self, water_temperature: float = 15.0) -> Oil:
        """The oil in water of this temperature, in deg C."""
        given: dict[str, Any] = self.model_dump(include={"density", "viscosity", "tension"})
        if self.record is None:
            return Oil(**given)
        temperature = water_temperature if self.temperature is None else self.temperature
        return read_oil(self.record, float(temperature), **given)
