"""Wind, waves and surface fluxes from gridded files, at the ocean's points."""

import dataclasses
import warnings
from collections.abc import Collection
from dataclasses import dataclass

import numpy as np
import xarray as xr

from oilmix.case.forcing import SEA_STATE, SINGLE_WAVE, ForcingTable
from oilmix.case.grid import ForcingFile, RegriddingTable, WindFile
from oilmix.errors import InputError, OilmixWarning
from oilmix.grid.fields import Fields, Piece, Source, at_time, bracket, written
from oilmix.grid.geometry import Mesh, Window, rotated
from oilmix.grid.ocean import Ocean, along_grid
from oilmix.grid.regridding import Regridder, Stencil
from oilmix.io import cf
from oilmix.io.netcdf import measuring_height
from oilmix.io.quantities import FORCING, VECTORS, Floats, components, listed
from oilmix.io.record import checked, naming
from oilmix.scenario.forcing import ColumnForcing, ForcingSeries
from oilmix.scenario.forcing_tracks import HEAT, STRESS, WAVES, WIND, drop_redundant

WEATHER = (*WIND, *STRESS, *HEAT, "buoyancy_flux")
DRIVING = {"wind_speed", "wind_east", *STRESS}  # a run needs one of these
_DIRECTIONS = ("wind_direction", "wave_direction")


def given_in(table: ForcingTable) -> set[str]:
    """The quantities that [forcing] sets, and that gridded files therefore do not."""
    keys = [key for key, value in table if value is not None and key in (*FORCING, *VECTORS)]
    given = {name for key in keys for name in VECTORS.get(key, (key,))}
    return given.union(WAVES if table.waves or table.spectrum else ())


class Surface(Fields):
    """A file of wind or waves, with the quantities that the run takes from it."""

    def __init__(
        self,
        source: Source,
        role: str,
        table: ForcingFile,
        wanted: Collection[str],
        given: Collection[str],
    ) -> None:
        self.variables = components(table.variables, "variables")
        self.units = components(table.units, "units")
        super().__init__(source, role, self.variables.get("time"))
        with self.reading():
            self.names = self._choose(wanted, set(given))
            if role == "wind" and DRIVING.isdisjoint({*self.names, *given}):
                raise InputError(
                    f"has no wind or stress among {listed(self.dataset.data_vars)}; name it, as "
                    'in variables = { wind = ["U", "V"] }'
                )
            if not self.names:
                raise InputError(
                    f"has nothing for the {role} that [forcing] does not give; it has "
                    f"{listed(self.dataset.data_vars)}, which variables can name"
                )
            arrays = {name: self.dataset[keys[0]] for name, keys in self.names.items()}
            first = next(iter(arrays.values()))
            self.mesh = Mesh.of(self.dataset, first)
            self.turned = [
                east
                for east, _ in VECTORS.values()
                if east in arrays and along_grid(arrays[east], table.frame, False)
            ]
            # Reading no records checks every variable's shape and unit.
            probes = self._read((slice(0, 0), slice(0, 0)), slice(0, 1))
        self.lags = {name: array.attrs["averaged"] / 2 for name, array in probes.items()}
        wind = arrays.get("wind_east", arrays.get("wind_speed"))
        height = table.height if isinstance(table, WindFile) else None
        self.wind_height = None if wind is None else height or measuring_height(wind) or 10.0

    def _choose(self, wanted: Collection[str], given: set[str]) -> dict[str, tuple[str, ...]]:
        """The variables of each quantity, chosen as a single column chooses from its file."""
        unwanted = given | {"wave_direction"} - set(self.variables)  # that is the swell's
        for keys, replaced in (
            (WIND, WIND),
            (STRESS, STRESS),
            (("buoyancy_flux",), HEAT),
            (("heat_flux",), ("buoyancy_flux",)),
            (set(WAVES) - {"wave_direction"}, WAVES),
        ):
            if given.intersection(keys):
                unwanted.update(replaced)
        if "wave_period" in self.variables and "wave_mean_period" not in self.variables:
            unwanted.add("wave_mean_period")
        names = {
            name: found
            for name in wanted
            if name not in unwanted
            and (found := cf.find_variables(self.dataset, name, self.variables.get(name)))
        }
        for east, north in VECTORS.values():
            if (east in names) != (north in names):
                raise InputError(f"has only one of {east} and {north}; name both in variables")
        kept = dict.fromkeys(names, np.zeros(0))
        drop_redundant(kept, given)
        if set(SEA_STATE) <= set(kept):
            del kept["wave_period"]
        if len(set(SINGLE_WAVE) & set(kept)) == 1:
            raise InputError("one wave needs both wavelength and wave_amplitude")
        return {name: names[name] for name in kept}

    def aim(self, ocean: Ocean, table: RegriddingTable) -> None:
        """Find the weights that lead to the ocean's points."""
        with self.reading():
            self.regridder = Regridder(
                self.mesh, ocean.mesh, table.method, table.engine, ocean.label
            )
        if self.regridder.outside > np.isnan(ocean.mesh.latitude).sum():
            warnings.warn(
                f"{self.label} covers {self.mesh.extent}, which leaves out "
                f"{self.regridder.outside:,} points of {ocean.label} ({ocean.mesh.extent}); "
                "column_status marks them",
                OilmixWarning,
                stacklevel=2,
            )

    def _read(self, window: Window, records: slice) -> dict[str, xr.DataArray]:
        cut = self.cutter(self.mesh.dimensions, window, records)
        arrays = {
            name: cf.read_quantity(
                self.dataset, name, self.variables.get(name), self.units.get(name), cut
            )
            for name in self.names
        }
        return {name: array for name, array in arrays.items() if array is not None}

    def pieces(
        self, stencil: Stencil, seconds: Floats, first: float, last: float
    ) -> tuple["Transfer", dict[str, Piece]]:
        """The fields for a span of time, unread if the dataset is chunked."""
        records = bracket(seconds, first, last + max(self.lags.values()))
        with self.reading():
            pieces = {name: a.data for name, a in self._read(stencil.window, records).items()}
            if "mask_rho" in self.dataset.variables:
                pieces["mask"] = self.plain("mask_rho", self.mesh, stencil.window)
            if self.turned:
                pieces["angle"] = self.angle(self.mesh, stencil.window)
        times = {name: seconds[records] - lag for name, lag in self.lags.items()}
        return Transfer(self.label, stencil, times, self.turned), pieces


@dataclass(frozen=True, eq=False)
class Transfer:
    """Takes the records of a file's window to the columns of a block."""

    label: str
    stencil: Stencil
    seconds: dict[str, Floats]
    turned: list[str]

    def __call__(self, pieces: dict[str, Piece]) -> dict[str, tuple[Floats, Floats]]:
        """The times and values (record, column) of each quantity."""
        fields = {}
        for name in self.seconds:
            values = written(pieces[name])
            if "mask" in pieces:
                values = np.where(pieces["mask"] > 0.5, values, np.nan)
            if name in SEA_STATE:  # 0 s marks a calm
                values = np.where(values > 0.1, values, np.nan)
            with naming(self.label):
                fields[name] = checked(values.ravel(), name).reshape(values.shape)
        for east, north in VECTORS.values():
            if east in self.turned:
                fields[east], fields[north] = rotated(fields[east], fields[north], pieces["angle"])
        for name, values in fields.items():
            if name in _DIRECTIONS:
                parts = (self.stencil(part(np.radians(values))) for part in (np.sin, np.cos))
                fields[name] = np.degrees(np.arctan2(*parts))
            else:
                fields[name] = self.stencil(values)
        return {name: (self.seconds[name], values) for name, values in fields.items()}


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
            name: at_time(*series, time, 360.0 if name in _DIRECTIONS else None)[columns]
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
