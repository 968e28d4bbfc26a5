"""The unit, height and sense that the name of a column or variable holds.

"Speed_kts", "WindSpeedMPH", "wind_speed_100m" and "Wind direction (towards)" each say more than
what is measured.
"""

import re
from functools import lru_cache
from typing import NamedTuple

from oilmix.io.quantities import DIRECTIONS, file_unit, fits, squeezed
from oilmix.units import is_everyday

MOST_WORDS = 14
LONGEST_UNIT = 5  # words

_WORD = re.compile(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+|°[A-Za-z]?|[^\W\d_]+|-?\d+(?:\.\d+)?")
_HEIGHT = re.compile(
    r"(?<![\d.])(\d{1,4}(?:[.p]\d+)?)[ _-]?((?i:m|met(?:er|re)s?|ft))"
    r"(?![a-z/]|[ _.]?(?:[sS](?![a-z])|[Pp]er))"
)
_BARE_HEIGHT = re.compile(r"(?i)(?:u|v|si|ws)(10|100)")
_JOINED_UNIT = re.compile(r"(?i)(?<=[a-z]{2})(knots?|kts?|mph|kmh|kph|kmph|mps)$|(?<=^s)knt$")
_FACTOR = re.compile(r"(?i)^(10'?s|tens|tenths|0\.0*1)( of)?")
_FILLERS = {"at", "in", "above", "ground", "agl", "asl"}
_OF_WIND = {"mean", "avg", "ave", "average", "hourly"}
_TOWARDS = {"to", "toward", "towards", "going", "blowing"}
_OF_DIRECTIONS = {"from", "coming", "true"} | _TOWARDS
_HAVE_HEIGHTS = ("wind_", "temperature", "water_temperature", "salinity")


class Label(NamedTuple):
    stem: str  # squeezed, without the rest
    unit: str | None
    height: float | None  # or depth, m
    towards: bool


@lru_cache(maxsize=4096)
def parse_label(name: str, quantity: str) -> Label:
    """A name taken apart on the understanding that it is of this quantity."""
    name, height = name[:200], None
    if quantity.startswith(_HAVE_HEIGHTS):
        if found := _HEIGHT.search(name):
            height = float(found[1].replace("p", ".")) * (0.3048 if found[2].lower() == "ft" else 1)
            name = f"{name[: found.start()]} {name[found.end() :]}"
        elif found := _BARE_HEIGHT.fullmatch(name):
            height = float(found[1])
    name, unit = _without_unit(name, quantity)
    words = [word.lower() for word in _WORD.findall(name)]
    dropped = _FILLERS | (_OF_WIND if quantity.startswith("wind_") else set())
    dropped |= _OF_DIRECTIONS if quantity in DIRECTIONS else set()
    stem = squeezed("".join(word for word in words if word not in dropped))
    towards = quantity in DIRECTIONS and not _TOWARDS.isdisjoint(words) and "from" not in words
    return Label(stem, unit, height, towards)


def stated_unit(name: str, beside: str | None, long_name: str, quantity: str) -> str | None:
    """The unit in the brackets or attribute `beside` a name, else in the name or the long name.

    What is beside the name is returned even if it cannot be read, unless it is a mere remark.
    """
    if beside and fits(beside, quantity):
        return beside
    in_name = parse_label(name, quantity).unit
    if beside:
        parts = [part.strip() for part in re.split("[,;]", beside[:200])]
        units = [part for part in parts if _as_unit(part, quantity)]
        label = parse_label(beside, quantity)  # such as "knots at 10 m"
        if units or (label.unit and not label.stem):
            return units[0] if units else label.unit
        if label.stem and not (in_name and len(_WORD.findall(beside)) > 2):
            return beside
    if quantity == "wind_speed" and re.search(r"(?i)beaufort|bft", name):
        return "Beaufort"
    described = re.search(r"[(\[]([^()\[\]]+)[)\]]$", long_name)
    return in_name or (parse_label(f"_ {described[1]}", quantity).unit if described else None)


def _without_unit(name: str, quantity: str) -> tuple[str, str | None]:
    """The longest run of words that is a unit of the quantity; of two such, the later."""
    words = list(_WORD.finditer(name))[:MOST_WORDS]
    for length in range(min(LONGEST_UNIT, len(words)), 0, -1):
        for first in range(len(words) - length, -1, -1):
            start, end = words[first].start(), words[first + length - 1].end()
            # A letter that opens a name is a symbol, and one in the middle is an abbreviation.
            if end - start == 1 and (first == 0 or first + length < len(words)):
                continue
            if name[start].isdigit() and not _FACTOR.match(name[start:end]):
                continue
            if unit := _as_unit(name[start:end], quantity):
                return f"{name[:start]} {name[end:]}", unit
    if (joined := _JOINED_UNIT.search(name)) and fits(joined[0], quantity):
        return name[: joined.start()], joined[0]
    return name, None


def _as_unit(text: str, quantity: str) -> str | None:
    if text.lower() in ("min", "day", "d", "hour", "h", "hr") or not re.search(r"[^\d\W]|°", text):
        return None  # a minimum, or the period of a mean
    if quantity == "salinity":
        return text if squeezed(text) in ("psu", "ppt", "pss", "gkg") else None
    spaced = re.sub(r"[_.]+(?!\d)", " ", text)
    for unit in (text, spaced, spaced.replace(" ", "/")):
        plain = file_unit(_FACTOR.sub("", unit))
        if (quantity == "conductivity" or is_everyday(plain)) and fits(unit, quantity):
            return unit
    return None
