"""What oilmix finds in a file, what it assumes, and what it leaves alone."""

import warnings
from collections.abc import Callable
from contextlib import closing
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from oilmix.errors import InputError, OilmixWarning, collecting
from oilmix.io.forcing import read_record
from oilmix.io.profiles import profile_of
from oilmix.io.record import Clock, Request, about
from oilmix.io.report import Report
from oilmix.io.sounding_files import open_soundings
from oilmix.io.text import is_netcdf, read_bytes
from oilmix.io.water import announce_kind

MOST_PROFILES = 200  # that are read for a range

_NO_SERIES = ("holds profiles", "no column of times", "under a known name", "and no header")
_NO_PROFILE = ("has no column of depth", "has no temperature", "has no salinity", "must vary with")


def inspect_file(path: Path, request: Request) -> Report:
    """Read a file in every way that it can be read. It is an error if there is none."""
    report = Report()

    def attempt(read: Callable[[Report, Path, Request], object]) -> InputError | None:
        try:
            with collecting({}, alone=True) as assumed:
                read(report, path, request)
        except InputError as error:
            return error
        lines = assumed.get("assumptions", "").splitlines()
        lines = [line.replace(f"{path.name}: ", "", 1) for line in lines]
        report.assumptions = list(dict.fromkeys(report.assumptions + lines))
        return None

    with warnings.catch_warnings(), about(path):
        warnings.simplefilter("ignore", OilmixWarning)
        netcdf = is_netcdf(path)
        if path.suffix.lower() == ".toml":
            raise InputError(
                "is a case; run it to see what it assumes, or inspect one of its files"
            )
        is_whole = netcdf and None in (request.latitude, request.longitude)
        is_oil = not netcdf and b'"sub_samples"' in read_bytes(path, 2**22, decompress=True)
        if (is_whole or is_oil) and (error := attempt(_oil if is_oil else _grid)):
            raise error
        if report.facts:
            return report
        as_series = attempt(_series)
        # A weather station has a temperature and a pressure too, but of the air.
        if not netcdf and any(row[0] != "water_temperature" for row in report.found):
            return report
        series, as_profiles = replace(report), {}
        if not netcdf:
            report = Report()
        for quantity in ("temperature", "salinity"):
            if error := attempt(partial(_profiles, quantity=quantity)):
                as_profiles[quantity] = error
        faults = {q: e for q, e in as_profiles.items() if not _says(e, _NO_PROFILE)}
        if report.found:
            report.faults |= {quantity: str(error) for quantity, error in faults.items()}
            return report
        if as_series is None:
            return series
        raise next(iter(faults.values())) if faults and _says(as_series, _NO_SERIES) else as_series


def _says(error: InputError, phrases: tuple[str, ...]) -> bool:
    return any(phrase in str(error) for phrase in phrases)


def _grid(report: Report, path: Path, request: Request) -> None:
    from oilmix.io.fields import Fields
    from oilmix.io.grid_inspection import describe_grid

    with closing(Fields(path, request)) as fields, fields.reading():
        describe_grid(report, fields)


def _oil(report: Report, path: Path, request: Request) -> None:
    from oilmix.io.oils import read_oil

    oil = read_oil(path)
    report.facts = {
        "Format": "oil record of NOAA's ADIOS database, read fresh at 15 deg C",
        "Density": f"{oil.density:.1f} kg/m3",
        "Viscosity": f"{oil.viscosity * 1e3:.4g} mPa s",
        "Tension": f"{oil.tension * 1e3:.3g} mN/m",
    }


def _series(report: Report, path: Path, request: Request) -> None:
    record = read_record(path, request)
    report.facts["Format"], report.names = record.layout, record.names
    report.add_times(Clock(record.time, record.zone, record.elapsed))
    report.add_forcing(record, record.values)


def _profiles(report: Report, path: Path, request: Request, quantity: str) -> None:
    request = replace(request, wanted=(quantity,), variables={}, units={})
    with open_soundings(path, request, quantity) as soundings:
        some = np.unique(np.linspace(0, soundings.count - 1, MOST_PROFILES).astype(int))
        profiles = [profile_of(soundings, int(index), quantity) for index in some]
        depth, values = (np.concatenate(parts) for parts in zip(*profiles, strict=True))
        reading = soundings.readings.get(quantity)
        # With no header, only the file's name tells which of the two it holds.
        is_salinity = path.name.lower().startswith("s")
        if reading and not reading.entry.name and is_salinity != (quantity == "salinity"):
            return
        count = f"{soundings.count:,} profile{'s' * (soundings.count > 1)}"
        report.facts["Format"], report.names = f"{soundings.layout}; {count}", soundings.names
        report.add_times(soundings.clock)
        if soundings.north is not None and soundings.east is not None:
            report.add_position(soundings.north, soundings.east)
        if all(row[0] != "depth" for row in report.found):
            vertical = soundings.readings.get("depth") or soundings.readings.get("pressure")
            report.add("depth", vertical, depth)
        if reading is None:
            report.sources.add(soundings.readings["conductivity"].entry.name)
        else:
            announce_kind(reading)
        report.add(quantity, reading, values, "" if reading else "from conductivity")
