"""Rows and columns of a text file, however it was saved.

This finds the separator, the header and the units; `columns` gives them their meaning.
"""

import csv
import re
import warnings
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from oilmix.errors import InputError, OilmixWarning, shown
from oilmix.io.quantities import Floats

LONGEST_PREAMBLE = 1000  # lines before the data
MOST_COLUMNS = 2000
MOST_ROWS = 5_000_000
MOST_CELLS = 30_000_000
MISSING = {"", "mm", "na", "n/a", "#n/a", "nan", "null", "none", "missing", "-", "--", "---", "?"}
MISSING |= {"#div/0!", "#value!", "#num!", "#ref!", "#name?"}  # a spreadsheet's errors
LONGEST_CELL = 20  # lines of a quoted cell

_COMMENT = re.compile(r"\s*(?:#(?!N/A|[A-Z/0]{3,5}[!?])|[!%]|//)")
_SUMMARY = re.compile(r'(?i)[\s",;]*(total|sum|mean|average|min|max)')
_VALUE = re.compile(r"[-+\u2212]?[.,]?\d[-+\d.,:/ eETZ]*")  # a number, date or time
DATE = re.compile(
    r"(?i)\s*(?:\d{1,4}([-/.])\d\d?\1\d|(?:19|20)\d\d[01]\d[0-3]\d|\d{4} \d\d? \d|"
    r"(?:[a-z]{3,9},? )?(?:\d{1,4}[-/. ])?(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)"
    r"[a-z]*[-/., ] ?\d)"
)
_CLOCK = re.compile(r"\d\d?:\d\d")
_SPACED = re.compile(r"[-+]?\d*,\d+([eE][-+]?\d+)?|[^,]*")
_NUMBERS_IN_ONE_CELL = re.compile(r"(?:^|\t) *[-+]?[\d.]+ +[-+]?[\d.]+(?:\s|$)")
_THOUSANDS = re.compile(r"(?<=\d)[ \xa0\u202f'](?=\d{3}\b)")
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}(,\d{3})+")
# By mark: a number in which it may separate thousands, and one in which it cannot.
_MAYBE_GROUPED = {m: re.compile(rf"(?m)^ *[-+]?[1-9]\d{{0,2}}[{m}]\d{{3}} *$") for m in ".,"}
_DECIMAL = {
    m: re.compile(rf"(?m)^ *+[-+]?(?![1-9]\d{{0,2}}[{m}]\d{{3}} *$)\d*+[{m}]\d++ *$") for m in ".,"
}
_BRACKETS = re.compile(r"(.*?)\s*[(\[]((?:[^()\[\]]|\([^()]*\))*)[)\]]")
_WORDS = re.compile(r'"[^"]*"|[^\s(\[]+(?:\s*[(\[][^()\[\]]*[)\]])?|\S+')


@dataclass
class Sheet:
    names: list[str]  # without units; empty where there is no header
    units: list[str | None]
    columns: list[Sequence[str]]
    lines: list[int]  # of each row in the file
    separator: str | None  # None for white space
    title: str = ""  # the lines above the header

    def numbers(self, index: int) -> Floats:
        """A column as floats, with NaN for the marks of a missing value."""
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
            if cell.lower() in MISSING:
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


def parse_sheet(text: str, is_known: Callable[[str], bool], label: object) -> Sheet:
    """Split text into columns. The header is the row with most names that `is_known` accepts."""
    if text.count("\n") > MOST_ROWS or sum(map(text.count, ",;\t|")) > MOST_CELLS:
        raise InputError(f"is over the limit of {MOST_ROWS:,} lines or {MOST_CELLS:,} cells")
    if plain := _plain_series(text):
        return plain
    lines = text.split("\n")
    if '"' in text:
        _join_quoted(lines)
    numbers = [number for number, line in enumerate(lines, 1) if line.strip(' \t,;|"\xa0')]
    lines = [lines[number - 1] for number in numbers]
    separator = _separator(lines)
    header, first = _find_header(lines, separator, is_known)
    names, units = _names_and_units(header)
    is_ndbc = bool(names) and names[0].upper() in ("YY", "YYYY")

    preamble = set(lines[:first])  # it comes again where files were joined
    kept = [
        row
        for row in range(first, len(lines))
        if lines[row][:1].isdigit() or not (lines[row] in preamble or _COMMENT.match(lines[row]))
    ]
    while kept and _is_note(lines[kept[-1]], separator):
        kept.pop()
    if not kept:
        raise InputError("holds no rows of numbers")
    rows = _split([lines[row] for row in kept], separator)
    numbers = [numbers[row] for row in kept]
    if len(rows) > 1 and len(rows[-1]) < len(rows[-2]) and not text.endswith("\n"):
        message = f"{label}: line {numbers.pop()}, the last, is cut off and is left out"
        warnings.warn(message, OilmixWarning, stacklevel=2)
        rows.pop()

    if separator is None and names:
        one_name = len(rows[0]) == len(names) + 1 and _CLOCK.match(rows[0][1])  # date and time
        fits = is_known(names[0]) and (one_name or is_ndbc or len(rows[0]) == len(names))
        if not fits and _COMMENT.match(lines[first - len(header)]):
            names, units = [], []  # a comment that only looked like a header
        elif one_name:
            rows = [[" ".join(row[:2]), *row[2:]] for row in rows]
    _square(rows, numbers, len(names) or len(rows[0]), separator, pad=bool(separator) or is_ndbc)
    columns: list[Sequence[str]] = list(zip(*rows, strict=True))
    title = "\n".join(lines[: first - len(header)])
    return Sheet(names, units or [None] * len(columns), columns, numbers, separator, title)


def _plain_series(text: str) -> Sheet | None:
    """A short cut for files of nothing but `date time number...` rows, as GOTM's are."""
    width = len(text[:500].partition("\n")[0].split())
    row = r"\d{4}-\d\d-\d\d \d\d:\d\d:\d\d" + r" ++[-+.\deE]++" * (width - 2) + r" *+\n"
    if width < 3 or width * text.count("\n") > MOST_CELLS or not re.fullmatch(f"(?:{row})++", text):
        return None
    cells = text.split()
    lines = list(range(1, len(cells) // width + 1))
    return Sheet([], [None] * width, [cells[i::width] for i in range(width)], lines, None)


def _separator(lines: list[str]) -> str | None:
    if lines and (declared := re.fullmatch(r'"?sep=([^"])"?', lines[0], re.IGNORECASE)):
        return declared[1]
    sample = [line for line in lines[-40:] if not _COMMENT.match(line)]
    sample = [line[:5000] for line in sample if sum(map(str.isdigit, line[:200])) > 1]
    for separator in ";\t|,":
        holders = [line for line in sample if separator in re.sub('"[^"]*"', "", line).strip(" ")]
        if 2 * len(holders) < len(sample) or not holders:
            continue
        if separator == "\t" and any(map(_NUMBERS_IN_ONE_CELL.search, holders)):
            continue  # tabs and spaces both align the columns
        words = [line.split() for line in holders]
        if separator == "," and all(len(w) > 1 and all(map(_SPACED.fullmatch, w)) for w in words):
            continue  # decimal commas between spaces
        return separator
    return None


def _split(lines: list[str], separator: str | None) -> list[list[str]]:
    if separator is None:
        quoted = any('"' in line for line in lines[:1])
        if not quoted:
            return [line.split() for line in lines]
        lines, separator = [" ".join(line.split()) for line in lines], " "
    try:  # line by line, so that a stray quote cannot swallow the rows after it
        return [
            next(csv.reader([line], delimiter=separator, skipinitialspace=True))
            if '"' in line
            else line.split(separator)
            for line in lines
        ]
    except csv.Error as error:
        raise InputError(f"is not a readable table ({error})") from None


def _is_data(cells: list[str]) -> bool:
    filled = [cell.strip() for cell in cells if cell.strip()]
    values = sum(bool(_VALUE.fullmatch(cell) or DATE.match(cell)) for cell in filled)
    words = len(filled) - values - sum(cell.lower() in MISSING for cell in filled)
    dated = any(map(DATE.match, filled if values > 1 else filled[:1]))
    return dated or values >= max(words, 1)


def _is_note(line: str, separator: str | None) -> bool:
    """Whether a line below the table is a remark or a total."""
    cells = _split([line], separator)[0]
    return not _is_data(cells) or bool(_SUMMARY.match(line) and not any(map(DATE.match, cells)))


def _join_quoted(lines: list[str]) -> None:
    """Put a quoted cell that spans lines on its first, and leave the others empty."""
    odd = [row for row, line in enumerate(lines) if line.count('"') % 2]
    while len(odd) > 1:
        last, first = odd.pop(), odd[-1]
        opens = re.search(r'(^|[,;\t|])"', lines[first]) and not _COMMENT.match(lines[first])
        if opens and last - first < LONGEST_CELL and re.search(r'"($|[,;\t|])', lines[last]):
            lines[first : last + 1] = [" ".join(lines[first : last + 1])] + [""] * (last - first)
            odd.pop()


def _find_header(
    lines: list[str], separator: str | None, is_known: Callable[[str], bool]
) -> tuple[list[list[str]], int]:
    """The row of names with the rows between it and the data, and where the data begin."""
    rows, scores, run = [], [], 0
    for line in lines[:LONGEST_PREAMBLE]:
        bare = line.lstrip(" #!%/")
        if separator is None:
            cells = [word.strip('"') for word in _WORDS.findall(bare[:20000])]
        else:
            cells = [cell.strip() for cell in _split([bare], separator)[0]]
        data = not _COMMENT.match(line) and _is_data(cells)
        wordy = len(cells) <= MOST_COLUMNS and not any(map(_VALUE.fullmatch, cells))
        rows.append((cells, data))
        scores.append(sum(is_known(_name_and_unit(cell)[0]) for cell in cells) if wordy else 0)
        scores[-1] *= len(cells) > 1
        run = run + 1 if data else 0
        if run == 30:
            break
    best = scores.index(max(scores)) if any(scores) else -1
    first = next((row for row in range(best + 1, len(rows)) if rows[row][1]), None)
    if first is None:
        raise InputError("holds no rows of numbers")
    if best >= 0:  # of rows that score alike, such as a title and the header, the later
        best = max(row for row in range(first) if scores[row] == scores[best])
    elif first and len(rows[first - 1][0]) == len(rows[first][0]):
        best = first - 1
    return [cells for cells, _ in rows[best:first]] if best >= 0 else [], first


def _names_and_units(header: list[list[str]]) -> tuple[list[str], list[str | None]]:
    if not header:
        return [], []
    names, units = map(list, zip(*map(_name_and_unit, header[0]), strict=True))
    if len(header) > 1 and len(header[1]) == len(names):
        below = [re.sub(r"^[(\[](.*)[)\]]$", r"\1", cell).strip("-=") for cell in header[1]]
        units = [unit or cell or None for unit, cell in zip(units, below, strict=True)]
    return names, units


def _name_and_unit(cell: str) -> tuple[str, str | None]:
    if len(cell) < 200 and (parts := _BRACKETS.fullmatch(cell)) and parts[1]:
        return parts[1], parts[2].strip()
    return cell[:200], None


def _square(
    rows: list[list[str]], lines: list[int], width: int, separator: str | None, *, pad: bool
) -> None:
    """Give every row `width` cells, where that cannot move a value to another column."""
    if width > MOST_COLUMNS or width * len(rows) > MOST_CELLS:
        raise InputError(f"is over the limit of {MOST_COLUMNS} columns or {MOST_CELLS:,} cells")
    if set(map(len, rows)) == {width}:
        return
    for row, line in zip(rows, lines, strict=True):
        if any(cell.strip() for cell in row[width:]) or (len(row) < width and not pad):
            hint = ""
            if separator == "," and len(row) > width:
                hint = "; with decimal commas, separate the columns with semicolons"
            raise InputError(f"line {line}: has {len(row)} columns, not {width}{hint}")
        row[:] = row[:width] + [""] * (width - len(row))
