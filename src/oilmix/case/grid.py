"""The schema of a gridded run: maps, or a spill column at every wet point of an ocean model."""

from typing import Any, Literal, Self

from pydantic import Field, create_model, model_validator

from oilmix.case.column import ColumnCase, GridTable, OceanTable, SedimentTable
from oilmix.case.forcing import ForcingTable
from oilmix.case.physics import (
    TimeTable,
)
from oilmix.case.sources import Frame, GridFile
from oilmix.case.spill import SpillCase
from oilmix.case.tables import CasePath, Density, Length, Table
from oilmix.errors import InputError
from oilmix.io.quantities import components

_Field = Literal["temperature", "salinity", "u", "v"]

_OCEAN_KEYS = (
    "water_type",
    "thermal_expansion",
    "haline_contraction",
    "heat_capacity",
    "roughness_length",
)
_fields: dict[str, Any] = OceanTable.model_fields
_OceanKeys: Any = create_model(
    "OceanKeys",
    __base__=Table,
    **{key: (_fields[key].annotation, _fields[key]) for key in _OCEAN_KEYS},  # type: ignore[call-overload]
)


def _defaults() -> Any:
    return Field(default_factory=dict, validate_default=True)


class OceanFile(_OceanKeys):
    """An ocean model's output: potential temperature, practical salinity and currents."""

    file: CasePath | None = Field(
        None, description="NetCDF; needed unless Python passes a dataset."
    )
    fixed: bool = Field(False, description="Hold one record for the whole run, whatever its date.")
    record: int | None = Field(None, description="The record held, from 0; -1 is the last.")
    variables: dict[Literal[_Field, "time"], str] = Field(
        default_factory=dict, description='Names in the file, as in { temperature = "THETA" }.'
    )
    units: dict[_Field, str] = Field(
        default_factory=dict, description='Units in the file, as in { u = "cm/s" }.'
    )
    density_noise: Density | None = Field(
        None,
        ge=0,
        le=1,
        description="Water this close to the top layer's density counts as mixed with it. "
        "Unset: one step of a packed file's temperature and salinity; 0 if it is not packed.",
    )
    frame: Frame | None = Field(
        None, description="Of the currents. Unset: the grid's, unless they are called eastward."
    )
    grid_file: GridFile = None

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.record is not None and not self.fixed:
            raise InputError("record chooses the state to hold; set fixed = true as well")
        if self.haline_contraction is not None and self.thermal_expansion is None:
            raise InputError("haline_contraction needs thermal_expansion as well")
        return self


class ForcingFile(Table):
    """Forcing on a grid of its own, with the quantities and names of [forcing]."""

    file: CasePath | None = Field(
        None, description="NetCDF; needed unless Python passes a dataset."
    )
    variables: dict[str, str | tuple[str, str]] = Field(
        default_factory=dict, description='Names in the file, as in { wind = ["U", "V"] }.'
    )
    units: dict[str, str] = Field(
        default_factory=dict, description='Units in the file, as in { wind = "knot" }.'
    )
    frame: Frame | None = Field(
        None, description="Of its vectors. Unset: geographic, unless their standard names say x."
    )
    grid_file: GridFile = None

    @model_validator(mode="after")
    def _known_quantities(self) -> Self:
        components(self.variables, "variables")
        components(self.units, "units")
        return self


class WindFile(ForcingFile):
    """Wind or stress, and any surface fluxes and waves, on a grid of their own."""

    height: Length | None = Field(
        None, ge=1, le=200, description="Of the wind; else as the file says, or 10 m."
    )


class RegriddingTable(Table):
    """How wind and waves reach the ocean's points."""

    method: Literal["bilinear", "conservative"] = Field(
        "bilinear", description="Conservative takes means over the ocean's cells, and needs esmpy."
    )
    engine: Literal["auto", "scipy", "esmpy"] = Field(
        "auto", description="What finds the weights; auto is esmpy where that is installed."
    )


class OutputTable(Table):
    """What is kept beside the maps."""

    profiles: bool = Field(False, description="Keep every layer of the water, mixing and oil.")


class ComputeTable(Table):
    """How the work is divided. The results do not depend on it."""

    chunk: int | None = Field(
        None,
        ge=1,
        le=1_000_000,
        description="Most columns in one task. Unset: 10,000, or fewer with many layers and bins.",
    )
    threads: int = Field(1, ge=1, le=1024, description="Tasks at once, where Dask is not in use.")


class GridCase(SpillCase):
    """Maps of mixing on an ocean model's grid; with a release, a spill column at every wet point.

    The columns exchange no oil.
    """

    kind: str = Field("grid", description="The model that runs the case.")
    time: TimeTable | None = Field(
        None, description="Unset: maps at the files' own times, or a spill of one day."
    )
    ocean: OceanFile = _defaults()
    wind: WindFile | None = None
    waves: ForcingFile | None = Field(None, description="Unset: from [wind]'s file, or the wind.")
    forcing: ForcingTable = Field(
        default_factory=dict,
        validate_default=True,
        description="The same at every point; it replaces what the gridded files hold.",
    )
    regridding: RegriddingTable = _defaults()
    grid: GridTable | None = Field(
        None, description="Layers that every column uses down to its bed. Unset: the model's own."
    )
    sediment: SedimentTable | None = None
    output: OutputTable = _defaults()
    compute: ComputeTable = _defaults()

    @model_validator(mode="after")
    def _for_a_grid(self) -> Self:
        for key, given in (
            ("forcing.finite_depth", self.forcing.finite_depth),
            ("mixing.diffusivity_file", self.mixing.diffusivity_file),
            ("sediment.equilibrium", self.sediment and self.sediment.equilibrium),
        ):
            if given:
                raise InputError(f"{key} is for a single column; remove it")
        if not self.release and (self.sediment or self.aggregates):
            raise InputError("sediment and aggregates take no part in maps; add a [[release]]")
        return self

    def column(self, time: TimeTable) -> ColumnCase:
        """A single column with every setting that the points share."""
        ocean = {key: getattr(self.ocean, key) for key in _OCEAN_KEYS}
        ocean |= {"fixed": True, "temperature": self.water.temperature}
        given = self.model_fields_set & set(ColumnCase.model_fields)
        shared = {name: table for name, table in self if name in given}
        own = {"time": time, "ocean": ocean, "grid": self.grid or {"depth": 2e4, "layers": 1}}
        return ColumnCase.model_validate(shared | own | {"kind": "column"})
