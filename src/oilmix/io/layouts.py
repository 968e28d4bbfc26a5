"""The weather and wave tables of known producers: what their files leave unsaid."""

import json
import re
from pathlib import Path
from typing import Any

import numpy as np

from oilmix.errors import InputError, shown
from oilmix.io.quantities import FORCING, VECTORS, squeezed
from oilmix.io.record import Request
from oilmix.io.sheet import MOST_CELLS, MOST_COLUMNS, Sheet, check_size

NDBC = "NDBC"
GOTM = "GOTM series"
# What GOTM's own cases call their series, which have no header.
GOTM_FILES = {
    "u10": VECTORS["wind"],
    "momentumflux": VECTORS["stress"],
    "ussurface": VECTORS["stokes"],
    "heatflux": ("heat_flux",),
    "swr": ("shortwave",),
    "pme": ("freshwater_flux",),
    "sst": ("water_temperature",),
}

_OFFSET = "utcoffsetseconds"
_GNOME_ROW = re.compile(
    r"\s*(\d\d?)[, \t]+(\d\d?)[, \t]+(\d{4}|\d\d?)[, \t]+(\d\d?)[, \t]+(\d\d?)[, \t]+"
    r"([-\d.]+)[, \t]+([-\d.]+|[A-Za-z]{1,4})[, \t]*"
)
_GNOME_UNIT = re.compile(r"(?i)kn(ot)?s?|kts?|mps|mph|kph|[a-z]+ ?(/|per) ?[a-z]+")
_METEOSTAT = "date,hour,temp,dwpt,rhum,prcp,snow,wdir,wspd,wpgt,pres,tsun,coco"
_METEOSTAT_ROW = re.compile(r"\d{4}-\d\d-\d\d,[012]?\d(,[-\d.]*){11}\n")
_METEOSTAT_NAMES = {"dwpt", "rhum", "prcp", "wpgt", "tsun", "coco", "tavg", "snwd", "cldc"}
_ERA5_UNITS = (  # names, their unit, and the sizes by which to tell that they are still in it
    (("ssr", "str", "sshf", "slhf"), "J m-2", 5000, np.inf),
    (("ewss", "nsss"), "N m-2 s", 20, np.inf),
    (("tp", "e"), "m", -1, 0.5),
    (("sst",), "K", 200, np.inf),
)


def gnome_wind(text: str, path: Path, request: Request) -> Sheet | None:
    """GNOME's OSSM wind file: name, position, unit, zone and bounds, of which the last two may
    be absent, then rows of day, month, year, hour, minute, speed and direction."""
    head = text[:3000].split("\n")
    first = next((row for row, line in enumerate(head[:6]) if _GNOME_ROW.fullmatch(line)), None)
    header = [line.strip(" \t,") for line in head[: first or 0]]
    by_name = path.suffix.lower() in (".wnd", ".osm", ".ossm")
    has_unit = len(header) > 2 and bool(_GNOME_UNIT.fullmatch(header[2]))
    by_position = len(header) > 2 and re.fullmatch(r"[-\d.]+ *, *[-\d.]+", header[1])
    if first is None or not (has_unit or ((by_name or by_position) and "," in head[first])):
        return None
    if not has_unit and any(re.search(r"(?i)\b(day|dd)\b", line) for line in header):
        return None  # an ordinary table
    check_size(text)
    unit = header[2] if len(header) > 2 else ""
    if not unit and "wind_speed" in request.wanted and "wind_speed" not in request.units:
        raise InputError(
            "is a GNOME wind file with no unit on its third line; give the key units, as in "
            'units = { wind_speed = "knot" }'
        )
    rows, lines = [], []
    for number, line in enumerate(text.split("\n")[first:], first + 1):
        if row := _GNOME_ROW.fullmatch(line[:200]):
            rows.append(row.groups())
            lines.append(number)
        elif line.strip(" \t,"):
            raise InputError(
                f"line {number}: {shown(line)} is not day, month, year, hour, minute, speed "
                "and direction"
            )
    names = ["day", "month", "year", "hour", "minute", "wind speed", "wind direction"]
    units = [*[None] * 5, unit or None, "degree"]
    sheet = Sheet(names, units, list(zip(*rows, strict=True)), lines, ",", layout="GNOME wind")
    if len(header) > 3 and not re.fullmatch(
        r"([-\d.]+[ ,]*){4,}", header[3][:80].replace(", ", ",")
    ):
        zone = re.sub(r"^(?=\d)", "+", header[3].partition(",")[0].strip())
        sheet.zone = "local" if zone.lower() in ("ltime", "local", "local time", "") else zone
    return sheet


def json_table(text: str) -> Sheet:
    """The series in an answer of Open-Meteo or of Sofar's Spotter service."""
    try:
        content = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"is damaged JSON ({error})") from None
    block = next((key for key in ("minutely_15", "hourly", "daily") if key in content), None)
    data = content.get("data")
    if block and isinstance(content[block], dict):
        units = content.get(f"{block}_units")
        sheet = _of_columns(content[block], units if isinstance(units, dict) else {})
        _open_meteo(sheet, str(content.get("utc_offset_seconds", 0)))
        return sheet
    if isinstance(data, dict) and "spotterId" in data:
        return _spotter(data)
    raise InputError("is JSON, not a table; an oil record goes in oil.record")


def _of_columns(columns: dict[str, Any], units: dict[str, Any]) -> Sheet:
    lengths = {len(cells) if isinstance(cells, list) else 0 for cells in columns.values()}
    if len(lengths) != 1 or not (length := lengths.pop()):
        raise InputError("holds no series, or series of different lengths")
    if len(columns) > MOST_COLUMNS or length * len(columns) > MOST_CELLS:
        raise InputError(f"is over the limit of {MOST_COLUMNS} columns or {MOST_CELLS:,} cells")
    cells = [[str(cell)[:100] for cell in column] for column in columns.values()]
    stated = [str(units[name])[:100] if name in units else None for name in columns]
    return Sheet([name[:200] for name in columns], stated, [*cells], [*range(1, length + 1)], ",")


def _spotter(data: dict[str, Any]) -> Sheet:
    fields = {
        "waves": {"significantWaveHeight": "m", "peakPeriod": "s", "meanPeriod": "s"},
        "wind": {"speed": "m/s", "direction": "degree"},
        "surfaceTemp": {"degrees": "degC"},
    }
    names = {"speed": "wind speed", "direction": "wind direction", "degrees": "sea temperature"}
    rows = [
        {"time": row.get("timestamp")} | {names.get(key, key): row.get(key) for key in keys}
        for group, keys in fields.items()
        for row in (data[group] if isinstance(data.get(group), list) else ())
        if isinstance(row, dict)
    ]
    units = {names.get(key, key): unit for keys in fields.values() for key, unit in keys.items()}
    sheet = _of_columns({name: [row.get(name) for row in rows] for name in ("time", *units)}, units)
    sheet.layout = "Spotter"
    return sheet


def prepared(text: str) -> str:
    """The text with the header that Meteostat's old files lack, or with one of Open-Meteo's
    tables. Lines that are left out are blanked, so that the others keep their numbers."""
    if _METEOSTAT_ROW.match(text[:200]):
        return f"{_METEOSTAT}\n{text}"
    if "utc_offset_seconds" not in text[:200].partition("\n")[0]:
        return text
    check_size(text)
    parts = re.split(r"(?m)^(?=(?:location_id.)?(?:current_weather_)?time[,;\t])", text)
    longest = max(parts[1:], key=lambda part: part.count("\n"), default="")
    return "".join(p if p is parts[0] or p is longest else "\n" * p.count("\n") for p in parts)


def recognise(sheet: Sheet) -> None:
    """Add what the producer of a table is known to mean."""
    names = set(map(squeezed, sheet.names))
    title = sheet.title_cells()
    if sheet.names and sheet.names[0].upper() in ("YY", "YYYY"):
        _ndbc(sheet)
    elif "wspd" in names and len(names & _METEOSTAT_NAMES) >= 2:
        sheet.layout = "Meteostat"
        sheet.imply("wspd", "km/h", "as in Meteostat's files")
        sheet.imply("wdir", "degree")
    elif heads := [row for row, cells in enumerate(title) if _OFFSET in map(squeezed, cells)]:
        keys, places = list(map(squeezed, title[heads[0]])), title[heads[0] + 1 :]
        places = [cells for cells in places if any(map(str.isdigit, "".join(cells)))]
        if len(places) > 1 and "locationid" in keys:
            raise InputError("holds several locations of Open-Meteo; ask it for one")
        _open_meteo(
            sheet, dict(zip(keys, places[0] if places else (), strict=False)).get(_OFFSET, "")
        )
    elif {"epochtime", "significantwaveheight"} <= names:
        sheet.layout = "Spotter"
        sheet.describe("surfacetemperature", standard_name="sea_surface_temperature")
    else:
        _era5(sheet)


def _ndbc(sheet: Sheet) -> None:
    sheet.layout = NDBC
    if not sheet.title:
        sheet.zone = "UTC"
    sheet.describe("spd", standard_name="wind_speed")
    sheet.describe("dir", standard_name="wind_from_direction")
    if "wvht" in map(squeezed, sheet.names):
        sheet.describe("swh", standard_name="sea_surface_swell_wave_significant_height")
    for unit, names in {
        "m/s": "wspd spd", "degree": "wd wdir dir mwd", "m": "wvht", "s": "dpd apd", "degC": "wtmp"
    }.items():  # fmt: skip
        for name in names.split():
            sheet.imply(name, unit)


def _open_meteo(sheet: Sheet, offset: str) -> None:
    """Its times have one offset throughout, whatever the clocks of the place do."""
    offset = re.sub(r"[.,]0+$", "", offset.strip())
    if not re.fullmatch(r"-?\d{1,5}", offset) or int(offset) % 60:
        raise InputError(f"utc_offset_seconds is {shown(offset)}, and not whole minutes in seconds")
    minutes = abs(int(offset)) // 60
    sheet.layout = "Open-Meteo"
    sheet.zone = f"{'-' if int(offset) < 0 else '+'}{minutes // 60:02d}:{minutes % 60:02d}"
    # Its "wave_period" is the mean period of the wave models that it serves.
    sheet.describe("waveperiod", standard_name=FORCING["wave_mean_period"].kinds["energy"].standard)


def _era5(sheet: Sheet) -> None:
    """A table made from ERA5's NetCDF keeps the names and loses the units."""
    for names, unit, least, most in _ERA5_UNITS:
        bare = [
            i for i, name in enumerate(sheet.names) if name.lower() in names and not sheet.units[i]
        ]
        try:
            size = max((np.nanmax(np.abs(sheet.numbers(i)), initial=0) for i in bare), default=0)
        except InputError:
            continue
        if least < size < most and not re.fullmatch(r"9+(\.9*|\.0)?", str(size)):
            for index in bare:
                sheet.imply(squeezed(sheet.names[index]), unit, "as in ERA5")
