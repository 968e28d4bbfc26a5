"""Wind, waves and surface fluxes from gridded files, at the ocean's points."""

import dataclasses
from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from oilmix.case.forcing import ForcingTable
from oilmix.case.grid import ForcingFile, RegriddingTable, WindFile
from oilmix.errors import InputError, assume
from oilmix.grid.fields import Records, at_time, bracket
from oilmix.grid.ocean import Ocean
from oilmix.grid.regridding import Regridder, Stencil
from oilmix.io import selection
from oilmix.io.fields import Piece, Place, Source
from oilmix.io.fluxes import refuse_running_sums
from oilmix.io.geometry import Mesh, rotated
from oilmix.io.netcdf import dimensions_of, find_readings
from oilmix.io.quantities import DIRECTIONS, FORCING, VECTORS, Floats, components, listed
from oilmix.io.record import Request, checked, naming, remark
from oilmix.io.selection import DRIVING, HEAT, SEA_STATE, SINGLE_WAVE, STRESS, WAVES, WIND
from oilmix.io.vocabulary import Reading
from oilmix.scenario.forcing import ColumnForcing, ForcingSeries

WEATHER = (*WIND, *STRESS, *HEAT, "buoyancy_flux")


def given_in(table: ForcingTable) -> set[str]:
    """The quantities that [forcing] sets, and that gridded files therefore do not."""
    keys = [key for key, value in table if value is not None and key in (*FORCING, *VECTORS)]
    given = {name for key in keys for name in VECTORS.get(key, (key,))}
    return given.union(WAVES if table.waves or table.spectrum else ())


class Surface(Records):
    """A file of wind or waves, with the quantities that the run takes from it."""

    def __init__(
        self,
        source: Source,
        role: str,
        table: ForcingFile,
        wanted: Collection[str],
        given: Collection[str],
    ) -> None:
        variables = components(table.variables, "variables")
        height = table.height if isinstance(table, WindFile) else None
        given = set(given)
        for group in (WIND, set(WAVES) - {"wave_direction"}):  # a grid's are replaced whole
            given |= set(group) if given.intersection(group) else set()
        unwanted = selection.unwanted(given, variables)
        request = Request(
            wanted=[name for name in wanted if name not in unwanted],
            variables=variables,
            units=components(table.units, "units"),
            height=height,
            frame=table.frame,
            grid_file=table.grid_file,
        )
        super().__init__(source, request, role)
        with self.reading():
            self.readings = self._choose(role, given)
            first, reading = next(iter(self.readings.items()))
            self.follow(reading.entry.key)
            dimensions = dimensions_of(self, self.readings, first)
            self.mesh = Mesh.along(self.dataset, dimensions, reading.entry.name)
            self._drop_other_times()
            # Reading no points checks every variable's shape.
            self._read(Place.on(self.mesh, (slice(0, 0), slice(0, 0))), slice(0, 1))
            for reading in self.readings.values():
                reading.announce()
            self.uses = {name: selection.for_run(name, r) for name, r in self.readings.items()}
            wind = self.readings.get("wind_east") or self.readings.get("wind_speed")
            self.wind_height = None if wind is None else height or wind.height or 10.0
            if wind and not (height or wind.height):
                remark("the wind is taken to be at 10 m")
            sun = self.readings.get("shortwave")
            if not self.chunked and ((sun and sun.is_sum) or "stress_east" in self.readings):
                sample = _turned(self._read(*self.sample(self.mesh.dimensions, 100)))
                selection.compare_stress(sample)
                if sun and sun.is_sum:
                    refuse_running_sums(sample["shortwave"])

    @property
    def quantities(self) -> list[str]:
        """What a run takes from it."""
        return [name for name, _ in self.uses.values()]

    def _choose(self, role: str, given: set[str]) -> dict[str, Reading]:
        """The reading of each quantity, chosen as a single column chooses from its file."""
        found, named = find_readings(self), self.request.variables
        others = given if role == "wind" else {*given, "wind_speed"}
        used = selection.in_use([*found.readings, *found.faults], found.readings, others, named)
        found.require([*used, *named])
        if role == "wind" and DRIVING.isdisjoint({*used, *given}):
            raise InputError(
                f"has no wind or stress among {listed(self.names)}; name it, as "
                'in variables = { wind = ["U", "V"] }'
            )
        if not used:
            raise InputError(
                f"has nothing for the {role} that [forcing] does not give; it has "
                f"{listed(self.names)}, which variables can name"
            )
        if len(set(SINGLE_WAVE).intersection(used)) == 1:
            raise InputError("one wave needs both wavelength and wave_amplitude")
        if "wave_height" in used and not {*SEA_STATE, *selection.DRIFT}.intersection(used):
            remark(
                f"no wave period was found among {listed(self.names)}, so the Stokes drift comes "
                'from the wind; name it, as in variables = { wave_mean_period = "NAME" }',
                warn=True,
            )
        return {name: found.readings[name] for name in used}

    def _drop_other_times(self) -> None:
        for name, reading in list(self.readings.items()):
            if (
                name in HEAT
                and name not in self.request.variables
                and not self.has_same_times(reading)
            ):
                remark(f"{reading.source} has times of its own, and is not used", warn=True)
                del self.readings[name]
            else:
                self.require_same_times(reading)

    def aim(self, ocean: Ocean, table: RegriddingTable) -> None:
        """Find the weights that lead to the ocean's points."""
        with self.reading():
            self.regridder = Regridder(
                self.mesh, ocean.mesh, table.method, table.engine, ocean.label
            )
        if self.regridder.outside > np.isnan(ocean.mesh.latitude).sum():
            assume(
                f"{self.label} covers {self.mesh.extent}, which leaves out "
                f"{self.regridder.outside:,} points of {ocean.label} ({ocean.mesh.extent}); "
                "column_status marks them",
                warn=True,
            )

    def _read(self, place: Place, records: slice) -> dict[str, Piece]:
        pieces = {name: self.read(each, place, records) for name, each in self.readings.items()}
        if (sea := self.sea(place)) is not True:
            pieces["sea"] = sea
        for east, _ in VECTORS.values():
            if east in pieces and (angle := self.angle(self.readings[east], place)) is not None:
                pieces[f"{east}_angle"] = angle
        return pieces

    def pieces(
        self, stencil: Stencil, seconds: Floats, first: float, last: float
    ) -> tuple["Transfer", dict[str, Piece]]:
        """The fields for a span of time, unread if the dataset is chunked."""
        lags = {name: reading.lag for name, reading in self.readings.items()}
        records = bracket(seconds, first + min(0, *lags.values()), last + max(0, *lags.values()))
        with self.reading():
            pieces = self._read(Place.on(self.mesh, stencil.window), records)
        times = {name: seconds[records] - lag for name, lag in lags.items()}
        return Transfer(self.label, stencil, times, self.uses), pieces


def _turned(pieces: dict[str, Piece]) -> dict[str, Piece]:
    """The fields over water, with their vectors east and north."""
    fields = {name: values for name, values in pieces.items() if name in FORCING}
    if "sea" in pieces:
        fields = {name: np.where(pieces["sea"], values, np.nan) for name, values in fields.items()}
    for east, north in VECTORS.values():
        if (angle := pieces.get(f"{east}_angle")) is not None:
            fields[east], fields[north] = rotated(fields[east], fields[north], angle)
    return fields


@dataclass(frozen=True, eq=False)
class Transfer:
    """Takes the records of a file's window to the columns of a block."""

    label: str
    stencil: Stencil
    seconds: dict[str, Floats]
    uses: dict[str, tuple[str, float]]  # each quantity's name in the run, and its factor

    def __call__(self, pieces: dict[str, Piece]) -> dict[str, tuple[Floats, Floats]]:
        """The times and values (record, column) of each quantity."""
        result = {}
        for name, values in _turned(pieces).items():
            if name in SEA_STATE:  # 0 s marks a calm
                values = np.where(values > 0.1, values, np.nan)
            with naming(self.label):
                values = checked(values.ravel(), name).reshape(values.shape)
            if name in DIRECTIONS:
                parts = (self.stencil(part(np.radians(values))) for part in (np.sin, np.cos))
                values = np.degrees(np.arctan2(*parts))
            else:
                values = self.stencil(values)
            used_as, factor = self.uses[name]
            result[used_as] = self.seconds[name], values * factor
        return result


class BlockForcing:
    """The forcing of a block: its gridded quantities over those that are the same everywhere.

    What is not given is derived by the single column's own code.
    """

    def __init__(
        self,
        uniform: ColumnForcing,
        gridded: dict[str, tuple[Floats, Floats]],
        wind_height: float | None,
    ) -> None:
        self.uniform, self.gridded, self.wind_height = uniform, gridded, wind_height

    def at(self, time: float, columns: np.ndarray) -> tuple[ForcingSeries, np.ndarray, np.ndarray]:
        """The forcing of some columns; where it is missing; and where only the waves are."""
        values = {
            name: at_time(*series, time, 360.0 if name in DIRECTIONS else None)[columns]
            for name, series in self.gridded.items()
        }
        missing, no_waves = np.zeros((2, columns.size), dtype=bool)
        for name, column in values.items():
            gaps = np.isnan(column)
            (no_waves if name in WAVES else missing)[gaps] = True
            values[name] = np.where(gaps, 1.0 if name in WAVES else 0.0, column)
        times = np.full(columns.size, time)
        series = self.uniform.sample(times, values, self.wind_height)
        if no_waves.any():
            rest = {name: column for name, column in values.items() if name not in WAVES}
            wind_sea = self.uniform.sample(times, rest, self.wind_height)
            mixed = {
                name: np.where(no_waves, getattr(wind_sea, name), column)
                for name, column in vars(series).items()
            }
            series = dataclasses.replace(series, **mixed)
        return series, missing, no_waves
