"""A report on a whole grid, from a sample of its points and records."""

from contextlib import suppress

import numpy as np

from oilmix.errors import InputError
from oilmix.io import cf, models
from oilmix.io.fields import Fields
from oilmix.io.geometry import positions
from oilmix.io.levels import LAYERS, find_levels
from oilmix.io.netcdf import SPECTRA, dimensions_of, find_readings
from oilmix.io.places import placed
from oilmix.io.quantities import CURRENTS, FORCING, Floats
from oilmix.io.record import Record
from oilmix.io.report import Report
from oilmix.io.water import announce_kind, is_land

TYPICAL_LEVELS = 20


def describe_grid(report: Report, fields: Fields) -> None:
    """Fill in the report, if the file has many points."""
    record, dataset = find_readings(fields), fields.dataset
    deep = [entry for entry in fields.catalogue.entries if dataset[entry.key].ndim > 2]
    for name in (*models.TRACERS, *CURRENTS):
        with record.attempting(name):
            if reading := fields.catalogue.find(name, deep):
                record.readings[name] = reading
    spectra = [name for name in SPECTRA if name in dataset.data_vars]
    first = sorted(record.readings, key=lambda name: name not in models.TRACERS)
    keys = [record.readings[name].entry.key for name in first] + spectra
    located = cf.horizontal_coordinates(dataset, dataset[keys[0]].dims) if keys else None
    if located is None or located[0].size * located[1].size == 1:
        return
    north, east = placed(*positions(*located))
    report.names = [name for name in fields.names if dataset[name].ndim > 1]
    report.facts["Format"] = f"NetCDF; {' by '.join(f'{size:,}' for size in north.shape)} points"
    report.add_position(north, east)
    with record.attempting("time"):
        report.add_times(fields.clock(keys[0]))
    if spectra:
        report.facts["Spectra"] = f"{spectra[0]}; give --latitude and --longitude to read them"
        report.sources.add(spectra[0])
    values = {}
    for name in record.readings:
        with record.attempting(name):
            values[name] = _sample(report, fields, record, name, keys[0])
    if set(models.TRACERS) <= set(values):
        with suppress(ValueError):  # fields of different shapes
            land = is_land(values["temperature"], values["salinity"])
            values |= {name: np.where(land, np.nan, values[name]) for name in models.TRACERS}
    for name in (name for name in values if name not in FORCING):
        report.add(name, reading := record.readings[name], values[name])
        if name in models.TRACERS:
            announce_kind(reading)
    report.add_forcing(record, values)


def _sample(report: Report, fields: Fields, record: Record, name: str, central: str) -> Floats:
    reading = record.readings[name]
    array = fields.dataset[reading.entry.key]
    dimensions = dimensions_of(fields, record.readings, name)
    if name in CURRENTS:
        dimensions = fields.centre_dimensions(central)
    place, records = fields.sample(dimensions, 1 if name in FORCING else TYPICAL_LEVELS)
    vertical = [] if name in FORCING else fields.vertical(reading.entry.key, place)
    vertical = [axis for axis in vertical if axis not in array.dims[-2:]][:1]
    values = np.asarray(fields.read(reading, place, records, *vertical))
    if values.size < 0.5 * array.size:
        report.facts["Ranges"] = "of the first records, or of the middle of the grid"
    if name == "temperature" and vertical:
        try:
            levels = find_levels(fields.dataset, array, vertical[0])
        except InputError as error:
            record.faults["depth"] = str(error)
        else:
            kind = {None: "z-levels", LAYERS: "layers"}.get(levels.transform, "s-levels")
            if levels.transform is None:
                kind += f", {levels.centres[0]:.4g} to {levels.centres[-1]:.4g} m"
            report.facts["Depth"] = f"{levels.count} {kind}"
            report.sources |= {str(key) for key in (levels.bed, levels.surface, levels.thickness)}
    return np.where(fields.sea(place), values, np.nan)
