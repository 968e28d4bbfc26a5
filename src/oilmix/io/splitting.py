"""Rows and columns of a text file, however it was saved.

This finds the separator, the header and the units; `vocabulary` gives them their meaning.
"""

import csv
import re
from collections.abc import Callable, Sequence

from oilmix.errors import InputError
from oilmix.io.record import remark
from oilmix.io.sheet import DATE, MISSING, MOST_CELLS, MOST_COLUMNS, Sheet, check_size

LONGEST_PREAMBLE = 1000  # lines before the data
MOST_WORDS = 8000  # cells of those lines that are looked up as names
LONGEST_CELL = 20  # lines of a quoted cell

_DECLARED = re.compile(
    r"(?i)(?:missing|fill|no ?data|bad)[ _]?(?:data|values?|flag|code)*"
    r"(?: (?:is|are|as|by|marked|coded|given|with))*[ \t:=,;]+(-?\d+(?:\.\d+)?)(?![\d.]| *%)"
)
_COMMENT = re.compile(r"\s*(?:#(?!N/A|[A-Z/0]{3,5}[!?])|[!%]|//)")
_SUMMARY = re.compile(r'(?i)[\s",;]*(total|sum|mean|average|min|max)')
_VALUE = re.compile(r"[-+\u2212]?[.,]?\d[-+\d.,:/ eETZ]*")  # a number, date or time
_CLOCK = re.compile(r"\d\d?:\d\d")
_SPACED = re.compile(r"[-+]?\d*,\d+([eE][-+]?\d+)?|[^,]*")
_NUMBERS_IN_ONE_CELL = re.compile(r"(?:^|\t) *[-+]?[\d.]+ +[-+]?[\d.]+(?:\s|$)")
_ENCLOSED = re.compile(r'"[^"]*"|\([^()]*\)')
_BRACKETS = re.compile(r"(.*?)\s*[(\[]((?:[^()\[\]]|\([^()]*\))*)[)\]]")
_WORDS = re.compile(r'"[^"]*"|[^\s(\[]+(?:\s*[(\[][^()\[\]]*[)\]])?|\S+')


def parse_sheet(text: str, is_known: Callable[[str], bool]) -> Sheet:
    """Split text into columns. The header is the row with most names that `is_known` accepts."""
    check_size(text)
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
        remark(f"line {numbers.pop()}, the last, is cut off and is left out", warn=True)
        rows.pop()

    if separator is None and names:
        one_name = len(rows[0]) == len(names) + 1 and _CLOCK.match(rows[0][1])  # date and time
        fits = is_known(names[0]) and (one_name or is_ndbc or len(rows[0]) == len(names))
        fits = fits and not any(map(_VALUE.fullmatch, names))
        if not fits and _COMMENT.match(lines[first - len(header)]):
            names, units = [], []  # a comment that only looked like a header
        elif one_name:
            rows = [[" ".join(row[:2]), *row[2:]] for row in rows]
    _square(rows, numbers, len(names) or len(rows[0]), separator, pad=bool(separator) or is_ndbc)
    columns: list[Sequence[str]] = list(zip(*rows, strict=True))
    title = "\n".join(lines[: first - len(header)])
    sheet = Sheet(names, units or [None] * len(columns), columns, numbers, separator, title)
    # A count of missing values is not a code for them, which is negative or a run of nines.
    sheet.missing = [float(code) for code in _DECLARED.findall(title) if code[0] in "-9"]
    return sheet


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
        holders = [line for line in sample if separator in _ENCLOSED.sub("", line).strip(" ")]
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
    words = len(filled) - values - sum(cell.lower() in MISSING - {"m", "x"} for cell in filled)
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
    rows, scores, run, words = [], [], 0, 0
    for line in lines[:LONGEST_PREAMBLE]:
        bare = line.lstrip(" #!%/")
        if separator is None:
            cells = [word.strip('"') for word in _WORDS.findall(bare[:20000])]
        else:
            cells = [cell.strip() for cell in _split([bare], separator)[0]]
        data = not _COMMENT.match(line) and _is_data(cells)
        wordy = len(cells) <= MOST_COLUMNS and not any(map(_VALUE.fullmatch, cells))
        words += len(cells) * wordy
        wordy &= words <= MOST_WORDS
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
