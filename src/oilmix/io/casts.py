"""The text files of CTD casts: Sea-Bird, WHP-Exchange and CastAway."""

import re
from contextlib import suppress

from oilmix.errors import InputError, shown
from oilmix.io.quantities import squeezed
from oilmix.io.sheet import MOST_CELLS, MOST_COLUMNS, Sheet, check_size

FIELD_WIDTH = 11  # characters of a number in a Sea-Bird file, which may touch the next

_IN_SITU = "sea_water_temperature"
# Sea-Bird's short names, primary sensors first; the first pattern that fits a column takes it.
_SEA_BIRD = {
    _IN_SITU: (r"t(0|v2|4|nc)?(90|68)[CF]?|t[0v]9?0?", r"t1(90|68)[CF]?"),
    "sea_water_practical_salinity": (r"sal(00)?", r"sal11"),
    "sea_water_electrical_conductivity": (r"c(ond)?0\w*/\w+", r"c(ond)?1\w*/\w+"),
    "sea_water_pressure": (r"pr[DdS]?M?", r"pr[DdS]?E|pr\w*"),
    "depth": (r"dep[SF]M?", r"dep[SF]F"),
}
_COLUMN = re.compile(r"(?m)^# *name +\d+ *= *([^:\n]*):?([^\[\n]*)(?:\[([^\]\n]*)\])?")
_END = re.compile(r"(?m)^\*END\*.*\n?")


def sea_bird(text: str) -> Sheet | None:
    """A converted (.cnv) file: a header of "*" and "#" lines, "*END*", and columns of numbers."""
    if text[:1000].lstrip()[:1] not in ("*", "#") or "name" not in text[:100_000]:
        return None
    if not _COLUMN.search(text := text.replace("\xa0", " "), 0, 100_000):
        return None
    if not (end := _END.search(text)):
        raise InputError("is a Sea-Bird file with no *END* line, so it is cut off or damaged")
    check_size(text)
    title, described = text[: end.start()], _COLUMN.findall(text[: end.start()])
    width, rows, lines = len(described), [], []
    if not 0 < width <= MOST_COLUMNS or width * text.count("\n") > MOST_CELLS:
        raise InputError(f"must have 1 to {MOST_COLUMNS} columns, and at most {MOST_CELLS:,} cells")
    body, last = text[end.end() :].split("\n"), text.count("\n") + 1
    for number, line in enumerate(body, title.count("\n") + 2):
        cells = line.split()
        if len(cells) != width and len(line.rstrip()) == width * FIELD_WIDTH:
            cells = [
                line[at : at + FIELD_WIDTH] for at in range(0, width * FIELD_WIDTH, FIELD_WIDTH)
            ]
        if len(cells) == width:
            rows.append(cells)
            lines.append(number)
        elif rows and number == last:
            continue  # a logger may stop within a line
        elif any(map(str.isdigit, line)) or (rows and cells):  # but not a heading added by hand
            raise InputError(f"line {number}: {shown(line.strip())} is not {width} numbers")
    if not rows:
        raise InputError("holds no rows of numbers")
    names = [name.strip()[:200] for name, _, _ in described]
    units = [unit.strip()[:100] or None for _, _, unit in described]
    sheet = Sheet(names, units, list(zip(*rows, strict=True)), lines, None, title, "Sea-Bird cast")
    for standard, patterns in _SEA_BIRD.items():
        found = [i for p in patterns for i, name in enumerate(names) if re.fullmatch(p, name)]
        if found:
            sheet.attributes[found[0]]["standard_name"] = standard
    if flag := re.search(r"(?m)^# *bad_flag *= *([-+.\deE]+)", title):
        with suppress(ValueError):
            sheet.missing.append(float(flag[1]))
    for axis in ("latitude", "longitude"):
        pattern = rf"(?im)^\*+ *(?:NMEA )?{axis} *[=:] *(\d+) +(\d+(?:\.\d*)?) *([NSEW])\b"
        if place := re.search(pattern, title):
            sign = -1 if place[3].upper() in "SW" else 1
            sheet.facts[axis] = str(sign * (float(place[1]) + float(place[2]) / 60))
    if start := re.search(r"(?m)^# *start_time *= *(\w+ +\d+ +\d+ +[\d:]+)", title):
        sheet.facts["time"] = start[1]
    return sheet


def recognise(sheet: Sheet) -> None:
    """Add what a cast's table says above its header, and what its producer is known to mean."""
    names = set(map(squeezed, sheet.names))
    stated = {}
    for cells in sheet.title_cells():
        key, *values = re.split("[=,:]", cells[0], maxsplit=1) + cells[1:]
        stated[squeezed(key)] = next((value.strip() for value in values if value.strip()), "")
    for axis in ("latitude", "longitude"):
        if value := stated.get(axis) or stated.get(f"start{axis}"):
            sheet.facts[axis] = value.replace(",", ".")
    if {"ctdprs", "ctdtmp"} <= names:
        sheet.layout, sheet.zone = "WHP-Exchange", "UTC"
        sheet.missing.append(-999.0)
        sheet.describe("depth", standard_name="sea_floor_depth")
        sheet.describe("ctdtmp", standard_name=_IN_SITU)
        sheet.describe("ctdsal", standard_name="sea_water_practical_salinity")
        if "date" in stated:
            sheet.facts["time"] = f"{stated['date']} {stated.get('time', '0').zfill(4)}"
    elif "casttimeutc" in stated:
        sheet.layout, sheet.facts["time"] = "CastAway cast", stated["casttimeutc"]
        sheet.describe("temperature", standard_name=_IN_SITU)
