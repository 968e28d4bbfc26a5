"""The cells of a table, and the numbers that they stand for."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from oilmix.errors import InputError, shown
from oilmix.io.quantities import Floats, squeezed

MOST_COLUMNS = 2000
MOST_ROWS = 5_000_000
MOST_CELLS = 30_000_000
MISSING = {"", "mm", "na", "n/a", "#n/a", "nan", "null", "none", "missing", "-", "--", "---", "?"}
MISSING |= {"#div/0!", "#value!", "#num!", "#ref!", "#name?"}  # a spreadsheet's errors
MISSING |= {"m", "n.a.", "n.a", "nd", "n.d.", "nil", "no data", "nodata", "<na>", "nat", "x", "\\n"}

_BLANK = re.compile(r"[-*/#?._\u2013\u2014]+|m+")  # asterisks of an overflow, slashes of WMO codes
_POINTS = "n nne ne ene e ese se sse s ssw sw wsw w wnw nw nnw"
_COMPASS = {point: 22.5 * index for index, point in enumerate(_POINTS.split())}
_COMPASS |= dict.fromkeys(("calm", "c", "var", "vrb", "variable"), np.nan)
DATE = re.compile(
    r"(?i)\s*(?:\d{1,4}([-/.])\d\d?\1\d|(?:19|20)\d\d[01]\d[0-3]\d|\d{4} \d\d? \d|"
    r"(?:[a-z]{3,9},? )?(?:\d{1,4}[-/. ])?(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)"
    r"[a-z]*[-/., ] ?\d)"
)
_THOUSANDS = re.compile(r"(?<=\d)[ \xa0\u202f'](?=\d{3}\b)")
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}(,\d{3})+")
# By mark: a number in which it may separate thousands, and one in which it cannot.
_MAYBE_GROUPED = {m: re.compile(rf"(?m)^ *[-+]?[1-9]\d{{0,2}}[{m}]\d{{3}} *$") for m in ".,"}
_DECIMAL = {
    m: re.compile(rf"(?m)^ *+[-+]?(?![1-9]\d{{0,2}}[{m}]\d{{3}} *$)\d*+[{m}]\d++ *$") for m in ".,"
}


@dataclass
class Sheet:
    names: list[str]  # without units; empty where there is no header
    units: list[str | None]
    columns: list[Sequence[str]]
    lines: list[int]  # of each row in the file
    separator: str | None  # None for white space
    title: str = ""  # the lines above the header
    layout: str = "table"
    zone: str = ""  # of its times, where the layout gives it
    missing: list[float] = field(default_factory=list)  # numbers that are declared to be no value
    facts: dict[str, str] = field(default_factory=dict)  # of a cast: time, latitude and longitude

    @cached_property
    def attributes(self) -> list[dict[str, str]]:
        """What is known of each column, in CF's words."""
        return [{} for _ in self.columns]

    def title_cells(self) -> list[list[str]]:
        """The cells of each line above the header."""
        lines = [line[:2000] for line in self.title.split("\n")]
        rows = (line.split(self.separator) if self.separator else [line] for line in lines)
        return [[cell.strip(' "\xa0') for cell in row] for row in rows]

    def describe(self, name: str, **attributes: str) -> None:
        """Add to the attributes of the columns that have this squeezed name."""
        for index, own in enumerate(self.names):
            if squeezed(own) == name:
                self.attributes[index].update(attributes)

    def imply(self, name: str, unit: str, origin: str = "") -> None:
        """Give a unit to the columns of this name that state none; `origin` says why."""
        for index, own in enumerate(self.names):
            if squeezed(own) == name and not self.units[index]:
                self.units[index], self.attributes[index]["unit_origin"] = unit, origin

    def numbers(self, index: int, *, compass: bool = False) -> Floats:
        """A column as floats, with NaN for the marks of a missing value.

        With `compass`, a point such as "WSW" is its bearing in degrees.
        """
        cells = self.columns[index]
        self._refuse_doubtful_thousands(index)
        with suppress(ValueError):
            if "_" not in "".join(cells):  # Python would read 1_0 as 10
                return np.array(cells, dtype=float)
        cells = [_THOUSANDS.sub("", cell.strip()).replace("\u2212", "-") for cell in cells]
        commas = [cell for cell in cells if "," in cell]
        grouping = all(_GROUPED.fullmatch(cell.partition(".")[0]) for cell in commas)
        points = any("." in cell for cell in cells)
        values = np.full(len(cells), np.nan)
        for row, cell in enumerate(cells):
            if is_missing(cell):
                continue
            if compass and (point := _point(cell)) in _COMPASS:
                values[row] = _COMPASS[point]
                continue
            where = f"line {self.lines[row]}: {shown(cell)}"
            if "," in cell and grouping and not points and self.separator == ",":
                raise InputError(
                    f"{where} is ambiguous; write decimals with a point, and no thousands separator"
                )
            if commas and grouping and points:
                cell = cell.replace(",", "")
            elif commas:
                cell = re.sub(r"\.(?=\d{3}.*,)", "", cell).replace(",", ".")
            try:
                values[row] = float(re.sub(r"(?<=\d)[dD](?=[-+\d])", "e", cell).replace("_", "?"))
            except ValueError:
                name = shown(self.names[index]) if self.names else index + 1
                raise InputError(f"{where} in column {name} is not a number") from None
        return values

    @cached_property
    def _decimal_marks(self) -> set[str]:
        """The marks that some cell shows to be decimal; a file with no comma has no doubt."""
        texts = ["\n".join(column) for column in self.columns]
        if not any("," in text for text in texts):
            return {"."}
        return {mark for mark in ".," if any(map(_DECIMAL[mark].search, texts))}

    def _refuse_doubtful_thousands(self, index: int) -> None:
        """Refuse 1.250 among decimal commas, and 1,250 among decimal points in other columns."""
        marks = self._decimal_marks
        if marks == {","}:
            doubtful = "."
        elif marks == {"."} or (not marks and self.separator == "\t"):  # as from any locale
            doubtful = ","
        else:
            return
        text = "\n".join(self.columns[index])
        found = doubtful in text and _MAYBE_GROUPED[doubtful].search(text)
        if not found:
            return
        # The column itself settles a comma, by a decimal point or by having one in every number.
        whole = re.search(r"(?m)^ *[-+]?\d+ *$", text)
        if doubtful == "." or ("." not in text and (marks or whole)):
            line = self.lines[text.count("\n", 0, found.start())]
            raise InputError(
                f"line {line}: {shown(found[0].strip())} is ambiguous; write all decimals with "
                "the same mark, and no thousands separator"
            )


def is_missing(cell: str) -> bool:
    return cell.lower() in MISSING or bool(_BLANK.fullmatch(cell.lower()))


def _point(cell: str) -> str:
    return re.sub(r"(?<=[ns])o[ru]th|(?<=[ew])[ae]st|[- ]", "", cell.lower())


def check_size(text: str) -> None:
    if text.count("\n") > MOST_ROWS or sum(map(text.count, ",;\t|")) > MOST_CELLS:
        raise InputError(f"is over the limit of {MOST_ROWS:,} lines or {MOST_CELLS:,} cells")
