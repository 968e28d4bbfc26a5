"""Temperature, salinity and currents of an ocean model, as columns at its tracer points."""

import numpy as np

from oilmix.case.grid import OceanFile
from oilmix.errors import InputError
from oilmix.grid.fields import Records, at_time
from oilmix.io import cf, models
from oilmix.io.fields import Piece, Place, Source
from oilmix.io.geometry import Mesh, Window, rotated
from oilmix.io.levels import Levels, find_levels
from oilmix.io.models import TRACERS, Profiles
from oilmix.io.quantities import CURRENTS, Floats, listed
from oilmix.io.record import Request, remark
from oilmix.io.vocabulary import Reading
from oilmix.io.water import announce_kind

FASTEST = CURRENTS["u"].high  # m s-1
DENSITY_SLOPES = {"temperature": 0.4, "salinity": 0.82}  # the most in sea water, kg m-3 per unit


class Ocean(Records):
    """An ocean model's output. Little but its coordinates is read here."""

    def __init__(self, source: Source, table: OceanFile) -> None:
        request = Request(
            variables={str(name): key for name, key in table.variables.items()},
            units={str(name): unit for name, unit in table.units.items()},
            frame=table.frame,
            grid_file=table.grid_file,
        )
        super().__init__(source, request, "ocean")
        self.table = table
        with self.reading():
            self.readings = {
                name: models.require_tracer(
                    self, name, f'name it, as in variables = {{ {name} = "NAME" }}'
                )
                for name in TRACERS
            }
            key = self.readings["temperature"].entry.key
            if table.fixed:
                self.hold(key, table.record or 0)
            else:
                self.follow(key)
            self.temperature = self.dataset[key]
            self.mesh = Mesh.of(self.dataset, self.temperature)
            self.levels = find_levels(self.dataset, self.temperature, self._vertical())
            self._add_currents()
            for name in TRACERS:
                announce_kind(self.readings[name])
            self._check_depth()

    @property
    def density_noise(self) -> float:
        """The density differences that rounding in the file can make, kg m-3."""
        if self.table.density_noise is not None:
            return self.table.density_noise
        encodings = {name: self.dataset[self.readings[name].entry.key].encoding for name in TRACERS}
        return sum(
            DENSITY_SLOPES[name] * abs(float(encoding.get("scale_factor", 0.0)))
            for name, encoding in encodings.items()
            if np.dtype(encoding.get("dtype", float)).kind in "iu"
        )

    def _vertical(self) -> str:
        others = self.vertical(str(self.temperature.name), Place(self.mesh.dimensions))
        if len(others) != 1:
            raise InputError(
                f"{self.temperature.name} must have one vertical dimension of 2 or more levels "
                f"beside its dates and positions, but has {listed(others) or 'none'}"
            )
        return others[0]

    def _levels_of(self, key: str) -> str | None:
        """A variable's dimension of the tracers' levels, which NEMO calls depthu or depthv."""
        own, variables = self.levels.dimension, self.dataset.variables
        if own in variables[key].dims:
            return own
        for name in variables[key].dims:
            comparable = (
                name in variables and own in variables and variables[name].dtype.kind in "fiu"
            )
            if comparable and variables[name].shape == variables[own].shape:
                first, second = (cf.load(self.dataset[each]) for each in (name, own))
                if np.allclose(first, second, rtol=1e-4) and variables[key].ndim > 2:
                    return str(name)
        return None

    def _add_currents(self) -> None:
        entries = [entry for entry in self.catalogue.entries if self._levels_of(entry.key)]
        found = {name: self.catalogue.find(name, entries) for name in CURRENTS}
        currents = {name: reading for name, reading in found.items() if reading}
        if len(currents) == 1:
            raise InputError("has only one of the currents u and v; name both in variables")
        if not currents:
            remark("has no currents, so no shear deepens the boundary layer", warn=True)
        self.readings |= currents
        # Reading no points checks each one's shape.
        self._currents(Place.on(self.mesh, (slice(0, 0), slice(0, 0))), slice(0, 1))
        for reading in currents.values():
            self.require_same_times(reading)
            reading.announce()

    def _check_depth(self) -> None:
        """Warn of a file that stops above the bed, judging by its first record."""
        levels = self.levels
        if levels.transform is not None:
            return
        if levels.bed is None:
            remark("has no bathymetry, so the bed is put under the last level with water")
            return
        if self.chunked:  # none of it may be read yet
            remark("a column whose levels end far above the bed is taken to end with them")
            return
        place, _ = self.sample(self.mesh.dimensions, levels.count)
        pieces = models.water_pieces(self, self.readings, levels, place, slice(0, 1))
        if "bed" not in pieces:
            return
        held = ~np.isnan(models.by_column(models.tracers_of(pieces)[0], levels)[0])
        wet, bed = np.logical_and.accumulate(held, axis=1).sum(axis=1), pieces["bed"][0].ravel()
        if (cut := models.ends_above_bed(levels.edges, wet, bed)).any():
            remark(
                f"its water ends at {levels.edges[wet[cut]].max():.4g} m, above a bed as deep as "
                f"{bed[cut].max():.4g} m; those columns end there too, and column_status marks "
                "the ones whose boundary layer reaches that depth",
                warn=True,
            )

    def _currents(self, place: Place, records: slice) -> dict[str, Piece]:
        currents: dict[str, Reading] = {n: r for n, r in self.readings.items() if n in CURRENTS}
        return {
            name: self.read(reading, place, records, self._levels_of(reading.entry.key))
            for name, reading in currents.items()
        }

    def pieces(self, block: Window, records: slice) -> dict[str, Piece]:
        """What `OceanBlock` needs, unread if the dataset is chunked."""
        place = Place.on(self.mesh, block)
        with self.reading():
            pieces = models.water_pieces(self, self.readings, self.levels, place, records)
            pieces |= self._currents(place, records)
            if "u" in pieces and (angle := self.angle(self.readings["u"], place)) is not None:
                pieces["angle"] = angle
        return pieces | {"kinds": {name: self.readings[name].kind for name in TRACERS}}


class OceanBlock:
    """The records of one block, at tracer points and with currents east and north."""

    def __init__(self, pieces: dict[str, Piece], levels: Levels, seconds: Floats) -> None:
        self.levels, self.seconds, self.kinds = levels, seconds, pieces["kinds"]
        tracers = models.tracers_of(pieces)
        u, v = (pieces.get(name, np.zeros(1)) for name in CURRENTS)
        if "angle" in pieces:
            u, v = rotated(u, v, pieces["angle"])
        speeds = np.where(np.isnan(tracers[0]), 0.0, np.maximum(abs(u), abs(v)))
        if (fastest := speeds.max()) > FASTEST:
            raise InputError(
                f"a current is {fastest:g} m/s but must be under {FASTEST:g}; check its units"
            )
        self.water = models.by_column(np.stack(np.broadcast_arrays(*tracers, u, v), axis=1), levels)
        self.vertical: dict[str, Floats] = {
            name: pieces[name].reshape(-1, self.water.shape[2])
            for name in ("bed", "surface")
            if name in pieces
        }
        if "thickness" in pieces:
            self.vertical["thickness"] = models.by_column(pieces["thickness"], levels)

    def at(self, time: float) -> Profiles:
        vertical = {name: at_time(self.seconds, held, time) for name, held in self.vertical.items()}
        water = at_time(self.seconds, self.water, time)
        return models.profiles_of(water, self.levels, vertical, self.kinds)
