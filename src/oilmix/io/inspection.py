"""What oilmix finds in a file, what it assumes, and what it leaves alone."""

import warnings
from contextlib import closing, suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from oilmix.errors import InputError, OilmixWarning, assume, collecting
from oilmix.io import selection
from oilmix.io.forcing import read_record
from oilmix.io.profiles import profile_of
from oilmix.io.quantities import CURRENTS, QUANTITIES, bare_unit
from oilmix.io.record import Clock, Record, Request, about, date_text, remark
from oilmix.io.sounding_files import open_soundings
from oilmix.io.text import is_netcdf, read_bytes
from oilmix.io.vocabulary import Reading
from oilmix.io.water import announce_kind

if TYPE_CHECKING:
    from oilmix.io.fields import Fields

MOST_PROFILES = 200  # that are read for a range
TRACERS = ("temperature", "salinity")


@dataclass
class Report:
    """`facts` describe the file, and `found` has a row for each quantity under `HEADINGS`."""

    facts: dict[str, str] = field(default_factory=dict)
    found: list[tuple[str, ...]] = field(default_factory=list)
    faults: dict[str, str] = field(default_factory=dict)
    assumptions: list[str] = field(default_factory=list)
    ignored: list[str] = field(default_factory=list)

    HEADINGS = ("Quantity", "Source", "Unit there", "Height", "Range", "Missing", "Note")

    def add(self, name: str, reading: Reading | None, values: Any, note: str = "") -> None:
        known = np.asarray(values)[np.isfinite(values)]
        span = (
            f"{known.min():.4g} to {known.max():.4g} {QUANTITIES[name].unit}" if known.size else ""
        )
        missing = 1 - known.size / max(np.size(values), 1)
        source, unit, height = "worked out", "", ""
        if reading is not None:
            source = " + ".join(t.entry.name or f"column {t.entry.key + 1}" for t in reading.terms)
            unit = reading.entry.unit or bare_unit(reading.terms[0].unit) or "none"
            height = "" if reading.height is None else f"{reading.height:g} m"
            note = ", ".join(filter(None, (reading.kind, note)))
            self.ignored = [
                n for n in self.ignored if all(n != t.entry.name for t in reading.terms)
            ]
        share = f"{missing:.0%}" if missing >= 0.01 or not missing else "under 1%"
        self.found.append((name, source, unit, height, span or "no value", share, note))

    def add_times(self, clock: Clock | None) -> None:
        if clock is None or not (time := np.unique(clock.time[~np.isnat(clock.time)])).size:
            return
        step = clock.step
        size, unit = (86400, "d") if step >= 86400 else (3600, "h") if step >= 3600 else (60, "min")
        every = f", {time.size:,} times, mostly {step / size:.3g} {unit} apart" if step else ""
        span = " to ".join(dict.fromkeys(map(date_text, time[[0, -1]]))) + " UTC"
        self.facts["Time"] = ("counted from the start" if clock.elapsed else span) + every
        self.facts["Zone in the file"] = clock.zone


def inspect_file(path: Path, request: Request) -> Report:
    """Read a file in every way that it can be read. It is an error if there is none."""
    report = Report()
    with collecting({}) as attributes, warnings.catch_warnings(), about(path):
        warnings.simplefilter("ignore", OilmixWarning)
        if is_netcdf(path):
            _netcdf(report, path, request)
        elif b'"sub_samples"' in read_bytes(path, 2**22, decompress=True):
            _oil(report, path)
        else:
            _series_or_profiles(report, path, request)
    lines = attributes.get("assumptions", "").splitlines()
    report.assumptions = [line.replace(f"{path.name}: ", "", 1) for line in lines]
    return report


def _oil(report: Report, path: Path) -> None:
    from oilmix.io.oils import read_oil

    oil = read_oil(path)
    report.facts = {
        "Format": "oil record of NOAA's ADIOS database, read fresh at 15 deg C",
        "Density": f"{oil.density:.1f} kg/m3",
        "Viscosity": f"{oil.viscosity * 1e3:.4g} mPa s",
        "Tension": f"{oil.tension * 1e3:.3g} mN/m",
    }


def _series_or_profiles(report: Report, path: Path, request: Request) -> None:
    """A file of profiles is never a time series, though its rows may have times."""
    errors = []
    for quantity in TRACERS:
        try:
            with collecting({}, alone=True) as assumed:
                _profiles(report, path, request, quantity)
        except InputError as error:
            errors.append((quantity, error))
        else:
            _repeat(assumed)
    is_cast = bool(report.found)
    if is_cast and not is_netcdf(path):
        report.faults |= {name: str(e) for name, e in errors if f"has no {name}" not in str(e)}
        return
    try:
        with collecting({}, alone=True) as assumed:
            _series(report, read_record(path, request), request)
    except InputError as error:
        if is_cast:
            return
        lacking = ("has no column of depth", "has no temperature", "must vary with depth")
        if any(words in str(errors[0][1]) for words in lacking) or not any(
            words in str(error) for words in ("holds profiles", "no column of times", "known name")
        ):
            raise
        raise errors[0][1] from None
    _repeat(assumed)


def _repeat(assumed: dict[str, Any]) -> None:
    for line in assumed.get("assumptions", "").splitlines():
        assume(line)


def _profiles(report: Report, path: Path, request: Request, quantity: str) -> None:
    request = replace(request, wanted=(quantity,), variables={}, units={})
    with open_soundings(path, request, quantity) as soundings:
        some = np.unique(np.linspace(0, soundings.count - 1, MOST_PROFILES).astype(int))
        profiles = [profile_of(soundings, int(index), quantity) for index in some]
        depth, values = (np.concatenate(parts) for parts in zip(*profiles, strict=True))
        if not report.found:
            report.ignored = list(soundings.names)
        count = f"{soundings.count:,} profile{'s' * (soundings.count > 1)}"
        report.facts["Format"] = f"{soundings.layout}; {count}"
        report.add_times(soundings.clock)
        if soundings.north is not None and soundings.east is not None:
            report.facts["Position"] = _extent(soundings.north, soundings.east)
        if reading := soundings.readings.get(quantity):
            announce_kind(reading)
        if not report.found:
            report.add("depth", None, depth)
            vertical = [
                soundings.readings[n] for n in ("depth", "pressure") if n in soundings.readings
            ]
            if vertical:
                report.found.clear()
                report.add("depth", vertical[0], depth)
        report.add(quantity, reading, values)


def _extent(north: np.ndarray, east: np.ndarray) -> str:
    if np.isnan(north + east).all():
        return "none"
    spans = (
        dict.fromkeys(f"{f(each):.4g}" for f in (np.nanmin, np.nanmax)) for each in (north, east)
    )
    return "latitude {}, longitude {}".format(*map(" to ".join, spans))


def _series(report: Report, record: Record, request: Request) -> None:
    report.facts.setdefault("Format", record.layout)
    report.ignored = report.ignored if report.found else list(record.names)
    report.add_times(Clock(record.time, record.zone, record.elapsed))
    used = _used(record, [*record.values, *record.faults], request)
    for name, values in record.values.items():
        report.add(name, record.readings.get(name), values, _use(name, used))
    for name in record.readings.keys() - record.values.keys() - record.faults.keys():
        report.add(name, record.readings[name], np.full(1, np.nan))
    report.faults |= record.faults
    _review(record, used, record.values)


def _used(record: Record, held: list[str], request: Request) -> list[str]:
    with suppress(InputError):
        return selection.in_use(held, record.readings, ("wind_speed",), request.variables)
    return held


def _use(name: str, used: list[str]) -> str:
    if name == "water_temperature":
        return "for the oil, where the case gives none"
    if name == "wave_direction" and name not in used:
        return "used only if variables names it"
    return "" if name in used else "not used by a run"


def _review(record: Record, used: list[str], values: dict[str, Any]) -> None:
    """What a run would say that took all its forcing from this file."""
    readings = {name: record.readings.get(name) for name in used if name in values}
    for reading in filter(None, readings.values()):
        reading.announce()
    wind = readings.get("wind_east") or readings.get("wind_speed")
    if wind and not wind.height:
        is_buoy = record.layout.startswith("NDBC")
        usual = ", but most NDBC buoys measure it at 4 to 5 m" if is_buoy else ""
        remark(f"the wind is taken to be at 10 m{usual}", warn=is_buoy)
    names = [selection.for_run(name, reading)[0] for name, reading in readings.items()]
    if selection.DRIVING.intersection(names) or set(selection.HEAT).intersection(names):
        selection.review(names, ())
    with suppress(ValueError):  # fields of different shapes
        selection.compare_stress({name: values[name] for name in readings})


def _netcdf(report: Report, path: Path, request: Request) -> None:
    """A grid with no position asked for is described by a sample; all else as it is read."""
    from oilmix.io.fields import Fields

    if request.latitude is None or request.longitude is None:
        with closing(Fields(path, request)) as fields, fields.reading():
            if _grid(report, fields):
                return
    _series_or_profiles(report, path, request)


def _grid(report: Report, fields: "Fields") -> bool:
    from oilmix.io import cf, models
    from oilmix.io.geometry import positions
    from oilmix.io.levels import LAYERS, find_levels
    from oilmix.io.netcdf import dimensions_of, find_readings
    from oilmix.io.places import placed

    record, tracer, values = find_readings(fields), None, {}
    for name in TRACERS:
        with suppress(InputError):
            tracer = record.readings[name] = models.require_tracer(fields, name, "")
    for name in CURRENTS:
        with record.attempting(name):
            deep = [e for e in fields.catalogue.entries if fields.dataset[e.key].ndim > 2]
            if reading := fields.catalogue.find(name, deep):
                record.readings[name] = reading
    keys = [each.entry.key for each in (tracer, *record.readings.values()) if each]
    keys += [name for name in ("efth", "d2fd") if name in fields.dataset]
    located = keys and cf.horizontal_coordinates(fields.dataset, fields.dataset[keys[0]].dims)
    if not located or located[0].size * located[1].size == 1:
        return False
    north, east = placed(*positions(*located))
    report.ignored = [name for name in fields.names if fields.dataset[name].ndim > 1]
    report.facts["Format"] = f"NetCDF; {' by '.join(f'{n:,}' for n in north.shape)} points"
    report.facts["Position"] = _extent(north, east)
    with record.attempting("time"):
        report.add_times(fields.clock(keys[0]))
    used = _used(
        record, [name for name in record.readings if name in fields.request.wanted], fields.request
    )
    partial = False
    for name, reading in record.readings.items():
        with record.attempting(name):
            key, in_water = reading.entry.key, name in (*TRACERS, *CURRENTS)
            dimensions = (
                fields.dataset[key].dims
                if in_water
                else dimensions_of(fields, record.readings, name)
            )
            if name in CURRENTS:
                dimensions = fields.dataset[tracer.entry.key].dims if tracer else dimensions
            place, records = fields.sample(dimensions, 20)
            vertical = [
                str(axis)
                for axis in fields.vertical(key, place)
                if axis not in fields.dataset[key].dims[-2:]
            ]
            held = np.asarray(fields.read(reading, place, records, *vertical[: int(in_water)]))
            sea = np.asarray(fields.sea(place))
            held = np.where(
                sea[:, None] if sea.ndim and held.ndim > sea.ndim else sea, held, np.nan
            )
            partial |= held.size < 0.8 * fields.dataset[key].size and (in_water or not vertical)
            if name in TRACERS:
                held = np.where(held == 0, np.nan, held) if np.nanmax(held, initial=0) > 0 else held
                announce_kind(reading)
            if name == "temperature" and vertical:
                with record.attempting("depth"):
                    levels = find_levels(fields.dataset, fields.dataset[key], vertical[0])
                    kind = {None: "z-levels", LAYERS: "layers"}.get(levels.transform, "s-levels")
                    span = f", {levels.centres[0]:.4g} to {levels.centres[-1]:.4g} m"
                    report.facts["Depth"] = (
                        f"{levels.count} {kind}{'' if levels.transform else span}"
                    )
            values[name] = held
            report.add(name, reading, held, "" if in_water else _use(name, used))
    if partial:
        report.facts["Ranges"] = "of the first records, or of the middle of the grid"
    if not report.found:
        report.facts["Holds"] = "wave spectra; give --latitude and --longitude to read one point"
    report.faults |= record.faults
    _review(record, used, values)
    return True
