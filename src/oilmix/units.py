"""Units, as people type them ("mPa s", "kg/m3") and as CF writes them ("m s-1").

A unit is split into names with small integer powers and is never evaluated as an expression.
Pint defines the names. It takes longer to load than most runs last, so the everyday ones are
repeated here, and a test holds them to Pint's values.
"""

import math
import re
import unicodedata
from functools import cache, lru_cache
from typing import Any, NamedTuple, TypeVar

from oilmix.errors import InputError, assume, shown

Values = TypeVar("Values")
LONGEST_UNIT = 64  # characters


class _Unit(NamedTuple):
    scale: float  # SI value of one unit
    powers: tuple[float, ...]  # of length, mass, time, temperature and angle
    offset: float = 0.0  # SI value of its zero


def _family(powers: tuple[int, ...], **scales: float) -> dict[str, _Unit]:
    return {name: _Unit(scale, powers) for name, scale in scales.items()}


_TEMPERATURE = (0, 0, 0, 1, 0)
EVERYDAY = {
    **_family((1, 0, 0, 0, 0), m=1.0, km=1e3, cm=1e-2, mm=1e-3, um=1e-6, ft=0.3048),
    **_family((1, 0, 0, 0, 0), mile=1609.344),
    **_family((3, 0, 0, 0, 0), L=1e-3, mL=1e-6),
    **_family((0, 1, 0, 0, 0), kg=1.0, g=1e-3, mg=1e-6),
    **_family((0, 0, 1, 0, 0), s=1.0, ms=1e-3, min=60.0, h=3600.0, d=86400.0, week=604800.0),
    **_family((1, 0, -1, 0, 0), knot=1852 / 3600, mph=0.44704, kph=1 / 3.6, mps=1.0),
    **_family((0, 0, -1, 0, 0), Hz=1.0),
    **_family((1, 1, -2, 0, 0), N=1.0, mN=1e-3, dyne=1e-5),
    **_family((-1, 1, -2, 0, 0), Pa=1.0, mPa=1e-3, hPa=100.0, dbar=1e4),
    **_family((-1, 1, -1, 0, 0), cP=1e-3),
    **_family((2, 0, -1, 0, 0), cSt=1e-6),
    **_family((2, 1, -2, 0, 0), J=1.0),
    **_family((2, 1, -3, 0, 0), W=1.0),
    **_family((0, 0, 0, 0, 1), radian=1.0, degree=math.pi / 180),
    **_family((0, 0, 0, 0, 0), percent=0.01, ppm=1e-6),
    "K": _Unit(1.0, _TEMPERATURE),
    "degC": _Unit(1.0, _TEMPERATURE, 273.15),
    "degF": _Unit(5 / 9, _TEMPERATURE, 459.67 * 5 / 9),
}

# Spellings of any case. To Pint, "C" is a coulomb, "F" a farad and "Knots" nothing.
_SPELLINGS = {
    spelling: name
    for name, spellings in {
        "m": "meter meters metre metres",
        "km": "kilometer kilometers kilometre kilometres",
        "cm": "centimeter centimeters centimetre centimetres",
        "mile": "mi miles",
        "um": "μm micron microns",
        "ft": "feet foot",
        "s": "sec secs second seconds",
        "min": "mins minute minutes",
        "h": "hr hrs hour hours",
        "d": "day days",
        "week": "weeks",
        "knot": "knot knots kt kts kn",
        "mph": "mph",
        "kph": "kph kmh kmph",
        "mps": "mps",
        "N": "newton newtons",
        "Pa": "pascal pascals",
        "dbar": "decibar decibars dbars",
        "cP": "cps centipoise",
        "J": "joule joules",
        "W": "watt watts",
        "degree": "deg degs degree degrees degt degree_true degrees_true ° °t",
        "radian": "rad radians",
        "percent": "%",
        "K": "kelvin kelvins degk °k deg_k degree_k degrees_k degree_kelvin degrees_kelvin",
        "degC": "c °c oc degc deg_c degree_c degrees_c celsius degree_celsius degrees_celsius "
        "degreec degreesc centigrade celcius",
        "degF": "f °f degf deg_f degree_f degrees_f fahrenheit degree_fahrenheit "
        "degrees_fahrenheit",
    }.items()
    for spelling in spellings.split()
}

_FACTOR = re.compile(r"([^\W\d]+|°[^\W\d]?|%)(?:(?:\^|\*\*)?([-+]?\d)(?!\d))?|1(?![\d.])")
_NUMBER = re.compile(r"[-+]?(?:\d+[.,]?\d*|\.\d+)(?:[eE][-+]?\d+)?")
_DEGREES_OF = re.compile(r"(?i)(°|\bdeg(?:rees?)?)[ .]+(c|f|k|celsius|fahrenheit|kelvin|true)\b")
# Units in words, and the viscosities that are written with no space.
_REWORDED = (
    (re.compile(r"\^[{(]([-+]?\d)[})]"), r"^\1"),
    (re.compile(r"(?i)[ _]per[ _]"), "/"),
    (re.compile(r"(?i)\bsq(?:uare|\.)?[ _]([a-z]+)"), r"\g<1>2"),
    (re.compile(r"(?i)\bcubic[ _]([a-z]+)"), r"\g<1>3"),
    (re.compile(r"\b(m?)[Pp]a-?[Ss]\b"), r"\1Pa s"),
)
# Names that mean another amount in the oil trade than to Pint, whose barrel is 31.5 gallons and
# whose "mt" is a kilogram. Each has its name in Pint, and the warning if it could be otherwise.
_TRADE = {
    spelling: meaning
    for spellings, meaning in {
        "bbl bbls barrel barrels": ("oil_barrel", ""),
        "gal gals gallon gallons": ("gallon", "a US gallon; the other is imperial_gallon"),
        "ton tons": ("ton", "a short ton of 907 kg; write t for 1000 kg"),
        "mt": ("tonne", "a metric tonne of 1000 kg; write t"),
    }.items()
    for spelling in f"{spellings} {spellings.upper()}".split()
}
_PARTS_OF_WATER = {"ppm": "mg/L", "ppb": "mg/m3"}


def convert(values: Values, source: str, target: str) -> Values:
    """Express a number or array, given in the unit `source`, in the unit `target`."""
    if (by_volume := _PARTS_OF_WATER.get(source.lower())) and convertible(by_volume, target):
        assume(f"a concentration in {source} is taken as {by_volume}")
        source = by_volume
    old, new = _parse(source), _parse(target)
    if old.powers != new.powers:
        raise InputError(f"the unit {shown(source)} cannot be converted to {target}")
    for name in re.findall(r"[^\W\d]+", _reworded(source)):
        if doubt := _TRADE.get(name, ("", ""))[1]:
            assume(f"{shown(name)} is taken as {doubt}", warn=True)
    if old == new:
        return values
    converted: Any = values * (old.scale / new.scale)  # type: ignore[operator]
    if old.offset != new.offset:
        converted = converted + (old.offset - new.offset) / new.scale
    return converted


def convertible(source: str, target: str) -> bool:
    """Whether `source` is a known unit of the same dimension as `target`."""
    try:
        return _parse(source).powers == _parse(target).powers
    except InputError:
        return False


def is_everyday(unit: str) -> bool:
    """Whether a unit is made of common names alone, so that it is hardly anything else."""
    names = re.findall(r"°[^\W\d]?|[^\W\d]+", _reworded(unit))
    return all(name in EVERYDAY or name.lower() in _SPELLINGS for name in names)


def parse_quantity(text: str, unit: str) -> float:
    """The value in `unit` of a text such as "0.5 mm". A number alone is in `unit` already."""
    plain = _plain(text[:200])
    number = _NUMBER.match(plain)
    if number is None or len(text) > 200:
        raise InputError(f'must be a number, or a number and a unit such as "2 {unit}"')
    digits, source = number[0], plain[number.end() :].strip()
    if re.fullmatch(r"[-+]?[1-9]\d{0,2},\d{3}", digits):
        raise InputError(
            f"the comma in {digits} is ambiguous; write {digits.replace(',', '')} "
            f"or {digits.replace(',', '.')}"
        )
    value = float(digits.replace(",", "."))
    if source:
        # Through 15 digits, so that "50 um" is the same float as 50e-6.
        converted = convert(value, source, unit)
        value = value if converted == value else float(f"{converted:.15g}")
    if not math.isfinite(value):
        raise InputError("must be a finite number")
    return value


def _plain(text: str) -> str:
    """Superscripts, typographic minus signs and hard spaces as their plain forms."""
    text = unicodedata.normalize("NFKC", text.replace("\N{MASCULINE ORDINAL INDICATOR}", "°"))
    return text.replace("\N{MINUS SIGN}", "-").strip()


def _reworded(text: str) -> str:
    text = _DEGREES_OF.sub(r"degree_\2", _plain(text))
    for pattern, replacement in _REWORDED:
        text = pattern.sub(replacement, text)
    return text


@lru_cache(maxsize=256)
def _parse(text: str) -> _Unit:
    unreadable = InputError(
        f'cannot read the unit {shown(text)}; write names and powers, as in "kg/m3" or "m s-1"'
    )
    if len(text) > LONGEST_UNIT:
        raise unreadable
    rest = _reworded(text)
    factors: list[tuple[_Unit, int]] = []
    sign, group = 1, 0  # the sign of the next power; that of an open bracket, or 0
    while rest := rest.lstrip(" .·⋅"):
        step = 1
        if factor := _FACTOR.match(rest):
            if factor[1]:
                factors.append((_lookup(factor[1]), sign * (group or 1) * int(factor[2] or 1)))
            sign, step = 1, factor.end()
        elif rest[0] == "/" and sign == 1:
            sign = -1
        elif rest[0] == "(" and not group:
            sign, group = 1, sign
        elif rest[0] == ")" and group:
            group = 0
        elif rest[0] != "*" or rest.startswith("**"):
            raise unreadable
        rest = rest[step:]
    if group or sign < 0:
        raise unreadable
    if len(factors) == 1 and factors[0][1] == 1:
        return factors[0][0]  # only a temperature that stands alone keeps its offset
    try:
        scale = math.prod(unit.scale**power for unit, power in factors)
    except OverflowError:
        raise unreadable from None
    if not 0 < scale < math.inf:
        raise unreadable
    return _Unit(scale, tuple(sum(u.powers[i] * power for u, power in factors) for i in range(5)))


def _lookup(name: str) -> _Unit:
    if name in _TRADE:
        return from_pint(_TRADE[name][0])
    if re.fullmatch(r"(?i)(k|m|mm|kilo|mega)(bbl|barrel)s?", name):  # the trade's M is a thousand
        raise InputError(f"{shown(name)} is ambiguous; give the amount in bbl")
    known = name if name in EVERYDAY or name in ("kN", "kT") else _SPELLINGS.get(name.lower())
    return EVERYDAY[known] if known in EVERYDAY else from_pint(name)


def from_pint(name: str) -> _Unit:
    """Pint's definition of one unit name."""
    registry = _registry()
    try:
        zero, one = (
            registry.Quantity(value, registry.get_name(name)).to_base_units() for value in (0, 1.0)
        )
        powers = dict(one.unit_items())
        base = tuple(powers.pop(b, 0) for b in ("meter", "kilogram", "second", "kelvin", "radian"))
    except Exception:  # Pint has many kinds of error, and each means the same here
        raise InputError(f"{shown(name)} is not a known unit") from None
    if powers or not one.magnitude > zero.magnitude:
        raise InputError(f"{shown(name)} is not a unit of anything that oilmix reads")
    return _Unit(float(one.magnitude - zero.magnitude), base, float(zero.magnitude))


@cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry()
