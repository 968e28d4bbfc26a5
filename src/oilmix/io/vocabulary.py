"""Which column or variable is which quantity, and what turns its numbers into ours.

Tables, points and grids describe what they hold as entries with CF's attributes. All that follows
from a name, a unit or an attribute is decided here, once, and no value is read.
"""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache, cached_property
from typing import Any, NamedTuple

from oilmix.errors import InputError, shown, suggestion
from oilmix.io import fluxes
from oilmix.io.labels import parse_label, stated_unit
from oilmix.io.quantities import (
    ALONG_GRID,
    DIRECTIONS,
    NET,
    PROFILE,
    QUANTITIES,
    TOWARDS,
    UPWARD,
    bare_unit,
    fits,
    in_standard_unit,
    listed,
    squeezed,
)
from oilmix.io.record import Clock, Request, naming, remark

WIND_HEIGHTS = (1.0, 200.0)  # m
_WINDS = ("wind_speed", "wind_east", "wind_north")
_PERIODS = ("wave_period", "wave_mean_period")
_METRIC_WINDS = re.compile(r"(u|v|si)10+m?|10[uv]|[uv]as|sfcwind|[uv]grd10m")  # by convention
_SOMETHING_ELSE = re.compile(r"^air_|swell|wind_wave|gust|at_bottom|sea_floor|barotropic")
_ERA5_STOKES = {"stokes_east": "ust", "stokes_north": "vst"}  # elsewhere, "ust" is u*
# Ranks of names: exact ones lie below the vague, and either may have a unit or a height added.
_VAGUE, _DECORATED, _UNNAMED = 10, 20, 99


@dataclass(frozen=True, eq=False)
class Entry:
    """A column or a variable, as its file describes it."""

    key: Any  # by which the file gives its values
    name: str
    unit: str | None = None
    attributes: Mapping[str, Any] = field(default_factory=dict)

    def text(self, attribute: str) -> str:
        return str(self.attributes.get(attribute, "")).strip()[:200]

    @cached_property
    def plain(self) -> str:
        return squeezed(self.name)


class Term(NamedTuple):
    entry: Entry
    unit: str | None
    factor: float = 1.0


@dataclass(frozen=True)
class Reading:
    """How to read a quantity: as a sum of terms, which most often has one."""

    quantity: str
    terms: tuple[Term, ...]
    kind: str = ""
    height: float | None = None  # of a wind, or the depth of a sensor, m
    lag: float = 0.0  # s by which each time follows the middle of what it stands for
    notes: tuple[tuple[str, bool], ...] = ()  # what was assumed, and whether to warn of it

    @property
    def entry(self) -> Entry:
        return self.terms[0].entry

    @property
    def source(self) -> str:
        return " + ".join(shown(term.entry.name, 40) for term in self.terms)

    @property
    def is_sum(self) -> bool:
        """Whether the file holds it as a sum over time."""
        return (self.terms[0].unit or "").endswith(" h-1")

    def noting(self, text: str, *, warn: bool = False) -> "Reading":
        return replace(self, notes=(*self.notes, (text, warn)))

    def announce(self) -> None:
        """Say what was assumed, once the quantity is known to be used."""
        for text, warn in self.notes:
            remark(text, warn=warn)

    def converted(self, term: Term, values: Any) -> Any:
        values = in_standard_unit(values, self.quantity, term.unit)
        return values if term.factor == 1 else values * term.factor

    def evaluate(self, fetch: Callable[[Term], Any]) -> Any:
        """The values in the quantity's unit, from the file's own. They may be lazy."""
        first, *rest = (self.converted(term, fetch(term)) for term in self.terms)
        total = sum(rest, first)
        return (total + 180) % 360 if self.kind == TOWARDS else total


class Catalogue:
    """The entries of one file. `clock` gives the times of an entry, where it has any."""

    def __init__(
        self,
        entries: Sequence[Entry],
        request: Request,
        clock: Callable[[Entry], Clock | None] = lambda _: None,
        noun: str = "variable",
    ) -> None:
        self.entries, self.request, self.clock, self.noun = entries, request, clock, noun

    def find(self, quantity: str, among: Iterable[Entry] | None = None) -> Reading | None:
        """The reading of a quantity: from the entry that the user names, else by its names."""
        entries = list(self.entries if among is None else among)
        if (choice := self.request.variables.get(quantity)) is not None:
            reading = self.reading(quantity, entry := self.chosen(choice, entries))
            if quantity in _PERIODS and not _match(entry, quantity):
                for other in (other for other in _PERIODS if _match(entry, other)):
                    text = f"{reading.source} is read as {quantity}, but its name says {other}"
                    reading = reading.noting(text, warn=entry.plain != "waveperiod")
            return reading
        taken = [self._named(choice) for choice in self.request.variables.values()]
        entries = [entry for entry in entries if entry not in taken]
        best = self._best(quantity, entries)
        found = None if best is None else self.reading(quantity, best)
        if found is None or found.kind == NET:
            parts, lacking = fluxes.parts_of(quantity, entries)
            if parts and not (lacking and found):
                return self._sum(quantity, parts, lacking)
        return found

    def chosen(self, choice: str | int, among: Sequence[Entry]) -> Entry:
        """The entry that the user names, or counts from 1."""
        if (entry := self._named(choice)) is not None and entry in among:
            return entry
        if not isinstance(choice, str) and self.noun == "column":
            count = len(self.entries)
            raise InputError(f"has no column {shown(choice)}: it has {count} to choose from")
        names = [entry.name for entry in among if entry.name]
        hint = suggestion(str(choice), names) or f"; it has {listed(names) or 'no header'}"
        raise InputError(f"has no {self.noun} {shown(choice)}{hint}")

    def _named(self, choice: str | int) -> Entry | None:
        if self.noun != "column":
            return next((entry for entry in self.entries if entry.name == choice), None)
        if not isinstance(choice, str):
            return self.entries[int(choice) - 1] if 1 <= choice <= len(self.entries) else None
        for simple in (str, squeezed):
            for entry in self.entries:
                spellings = (simple(entry.name), simple(f"{entry.name} ({entry.unit})"))
                if entry.name and simple(choice) in spellings:
                    return entry
        return None

    def _best(self, quantity: str, entries: list[Entry]) -> Entry | None:
        ranks = {}
        for entry in entries:
            if match := _match(entry, quantity):
                height = height_of(entry, quantity)
                aim = (self.request.height or 10.0) if quantity.startswith("wind_") else 0.0
                far = 1e4 if height is None else abs(height - aim)
                asked_for = self.request.height is not None and far < 0.01
                ranks[entry] = (not asked_for, *match[0], far)
        if not ranks and quantity in _ERA5_STOKES:
            named = {entry.name: entry for entry in entries}
            if set(_ERA5_STOKES.values()) <= set(named):
                return named[_ERA5_STOKES[quantity]]
        best = [entry for entry, rank in ranks.items() if rank == min(ranks.values())]
        if len(best) > 1:
            best = [entry for entry in best if fits(entry.unit, quantity)] or best
        if len(best) > 1:
            raise InputError(
                f"the {self.noun}s {listed(entry.name for entry in best)} could each be "
                f"{quantity}; choose one with variables, or variable"
            )
        return best[0] if best else None

    def reading(self, quantity: str, entry: Entry) -> Reading:
        """The reading of an entry that is known to hold this quantity."""
        kind = _kind(entry, quantity, self.request.frame)
        sign = -1.0 if kind == UPWARD or fluxes.is_upward(entry, quantity) else 1.0
        # A negative scale is the user's own way to turn an upward flux round.
        reading = self._term(quantity, entry, 1.0 if self.request.scale < 0 else sign)
        reading = replace(reading, kind=kind, height=height_of(entry, quantity))
        if quantity == "wave_period" and entry.plain == "waveperiod" and not _standard(entry):
            reading = reading.noting(f"{reading.source} is taken as the peak period")
        return reading

    def _sum(self, quantity: str, parts: list[tuple[Entry, float]], lacking: list[str]) -> Reading:
        readings = [self._term(quantity, entry, sign) for entry, sign in parts]
        terms = tuple(reading.terms[0] for reading in readings)
        notes = tuple(note for reading in readings for note in reading.notes)
        total = replace(readings[0], terms=terms, notes=notes)
        if not lacking:
            return total
        return total.noting(
            f"the non-solar heat flux is only {total.source}: the file has no "
            f"{' or '.join(lacking)} flux, so the heat budget is incomplete",
            warn=True,
        )

    def _term(self, quantity: str, entry: Entry, sign: float) -> Reading:
        unit = self.request.units.get(quantity) or unit_of(entry, quantity)
        with naming(f"{self.noun} {shown(entry.name) if entry.name else entry.key + 1}"):
            period = fluxes.period_of(entry, unit, quantity, self.clock)
            try:
                in_standard_unit(1.0, quantity, period.unit)
            except InputError as error:
                raise InputError(
                    f"{error}; if it is {quantity}, give its unit with the key units, and if not, "
                    f"name the right {self.noun} with variables"
                ) from None
        term = Term(entry, period.unit, sign * period.factor)
        reading = Reading(quantity, (term,), lag=period.lag, notes=period.notes)
        if (origin := entry.text("unit_origin")) and quantity not in self.request.units:
            return reading.noting(f"{quantity} is taken to be in {unit}, {origin}")
        if unit or quantity == "salinity":
            return reading
        doubtful = quantity in _WINDS and not _METRIC_WINDS.fullmatch(entry.plain)
        subject = shown(entry.name) if entry.name else quantity
        return reading.noting(
            f"{subject} has no unit and is taken to be in {QUANTITIES[quantity].unit}"
            + ("; if it is in knots or km/h, say so with the key units" if doubtful else ""),
            warn=doubtful,
        )


def unit_of(entry: Entry, quantity: str) -> str | None:
    """The unit beside an entry's name, else the one in it."""
    is_bare = entry.plain in _index(quantity).customary  # the d of "pp1d" is not a day
    return stated_unit("" if is_bare else entry.name, entry.unit, entry.text("long_name"), quantity)


def height_of(entry: Entry, quantity: str) -> float | None:
    """The height of a wind or the depth of a sensor, wherever the entry states it, m."""
    stated = [entry.attributes.get("height")]
    for text in (entry.name, entry.unit, entry.text("long_name")):
        stated.append(parse_label(text, quantity).height if text else None)
    height = next((float(value) for value in stated if value is not None), None)
    if quantity.startswith("wind_") and height is not None:
        return height if WIND_HEIGHTS[0] <= height <= WIND_HEIGHTS[1] else None
    return height


def is_known(name: str, quantities: Iterable[str]) -> bool:
    """Whether a name is that of any of these quantities."""
    entry = Entry(None, name)
    return any(_match(entry, quantity) for quantity in quantities)


class _Index(NamedTuple):
    standard: dict[str, tuple[int, str]]  # the rank and the kind, by name
    customary: dict[str, tuple[int, str]]
    pattern: re.Pattern[str]  # finds any customary name inside another


@cache
def _index(quantity: str) -> _Index:
    described = QUANTITIES[quantity]
    standard: dict[str, tuple[int, str]] = {}
    customary = {squeezed(quantity): (0, "")}
    for order, (kind, names) in enumerate({"": described.names, **described.kinds}.items()):
        for name in names.standard.split():
            standard[name] = (len(standard), kind)
            customary.setdefault(squeezed(name), (1 + order, kind))
        customary |= dict.fromkeys(names.customary.split(), (1 + order, kind))
        for name in names.vague.split():
            customary[name] = (_VAGUE + order + (name != squeezed(quantity)), kind)
    return _Index(standard, customary, re.compile("|".join(customary)))


@cache
def _all_standard_names() -> set[str]:
    return {name for quantity in QUANTITIES for name in _index(quantity).standard}


def _standard(entry: Entry) -> str:
    return re.sub(r"_at_[uv]_location$", "", entry.text("standard_name"))  # as CROCO writes them


def _match(entry: Entry, quantity: str) -> tuple[tuple[int, int], str] | None:
    """How well an entry's names fit a quantity, lower being better, and the kind they give."""
    index, standard = _index(quantity), _standard(entry)
    rank, kind = index.customary.get(entry.plain, (_UNNAMED, ""))
    if rank == _UNNAMED and index.pattern.search(entry.plain):
        label = parse_label(entry.name, quantity)
        # "t2m" is the air's temperature, and a mooring's "t_2m" is no whole profile.
        one_level = label.height is not None and quantity in PROFILE
        if label.stem in index.customary and (label.unit or len(label.stem) > 1) and not one_level:
            rank, kind = index.customary[label.stem]
            rank += _DECORATED
    if standard in index.standard:
        return (index.standard[standard][0], rank), index.standard[standard][1]
    if quantity == "water_temperature" and standard == "sea_water_temperature":
        return ((_UNNAMED, rank), "") if entry.attributes.get("series") else None
    if _SOMETHING_ELSE.search(standard) or (
        standard in _all_standard_names() and quantity != "water_temperature"
    ):
        return None
    described = squeezed(entry.text("long_name"))
    if quantity == "wave_period":  # to ECMWF, "tp" is total precipitation
        is_rain = entry.plain == "tp" and not fits(bare_unit(entry.unit), quantity)
        if is_rain or described in _index("wave_mean_period").customary:
            return None
    if len(described) > 8 and described in index.customary and described != "temperature":
        own_rank, own_kind = index.customary[described]
        if rank % _DECORATED >= _VAGUE:  # a long name settles a vague one
            rank, kind = min(rank, 2 * _DECORATED + own_rank), own_kind
    return None if rank == _UNNAMED else ((_UNNAMED, rank), kind)


def _kind(entry: Entry, quantity: str, frame: str | None) -> str:
    match = _match(entry, quantity)
    kind = match[1] if match else ""
    standard = _standard(entry)
    if quantity in DIRECTIONS:
        texts = (entry.name, entry.unit or "", entry.text("long_name"))
        towards = any(parse_label(text, quantity).towards for text in texts[:2])
        towards |= bool(re.search(r"(?i)\btowards?\b|\bto direction", texts[2]))
        if standard.endswith(("_to_direction", "_from_direction")):
            towards = standard.endswith("_to_direction")
        return TOWARDS if towards else ""
    if ALONG_GRID not in QUANTITIES[quantity].kinds:
        described = squeezed(entry.text("long_name")) if quantity in PROFILE else ""
        if standard in ("", "sea_water_temperature") and "potential" in described:
            return ""  # many models give potential temperature the general standard name
        stated = [each for each in QUANTITIES[quantity].kinds if squeezed(each) in described]
        return stated[0] if stated and not (kind or "potential" in standard) else kind
    if frame is not None:
        return ALONG_GRID if frame == "grid" else ""
    words = set(standard.split("_"))
    if words & {"x", "y", "grid"} or entry.attributes.get("along_grid"):
        return ALONG_GRID
    geographic = re.search(
        "(?i)eastward|northward", f"{standard} {entry.name} {entry.text('long_name')}"
    )
    # A model's currents follow its grid unless they say otherwise; its forcing does the reverse.
    return ALONG_GRID if not geographic and (kind or quantity in ("u", "v")) else ""
