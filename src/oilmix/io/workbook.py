"""The sheets of an Excel workbook, as the text that a table of them would be."""

import datetime
import warnings
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from oilmix.errors import InputError, OilmixError, shown, suggestion
from oilmix.io.quantities import listed
from oilmix.io.sheet import MOST_CELLS, MOST_ROWS
from oilmix.io.text import LARGEST_TEXT, read_bytes

MOST_SHEETS = 100


def is_workbook(path: Path) -> bool:
    if read_bytes(path, 4) != b"PK\x03\x04":
        return False
    try:
        with zipfile.ZipFile(path) as archive:
            return "xl/workbook.xml" in archive.namelist()
    except (zipfile.BadZipFile, OSError, ValueError, NotImplementedError):
        return False


def workbook_sheets(path: Path, chosen: str | None) -> Iterator[tuple[str, str]]:
    """The name and the tab-separated text of each visible sheet, or of the chosen one."""
    import openpyxl

    with zipfile.ZipFile(path) as archive:
        if sum(member.file_size for member in archive.infolist()) > LARGEST_TEXT:
            raise InputError(f"unpacks to more than the limit of {LARGEST_TEXT / 2**20:g} MiB")
    try:
        with path.open("rb") as stream:  # given a name, openpyxl would judge by its ending
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")  # about styles and extensions
                book = openpyxl.load_workbook(stream, read_only=True, data_only=True)
            sheets = {sheet.title: sheet for sheet in book.worksheets}
            if chosen is not None and chosen not in sheets:
                hint = suggestion(chosen, sheets) or f"; it has {listed(sheets)}"
                raise InputError(f"has no sheet {shown(chosen)}{hint}")
            visible = [name for name, sheet in sheets.items() if sheet.sheet_state == "visible"]
            for name in visible[:MOST_SHEETS] if chosen is None else [chosen]:
                yield name, _text(sheets[name])
    except OilmixError:
        raise
    except Exception as error:  # openpyxl lets through whatever its zip and XML readers raise
        raise InputError(f"is a damaged workbook ({shown(str(error))})") from None


def _text(sheet: Any) -> str:
    sheet.reset_dimensions()  # many writers state them wrongly
    lines, cells, size = ["sep=\t"], 0, 0
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        for row in sheet.iter_rows(values_only=True):
            lines.append("\t".join(map(_cell, row)).rstrip("\t"))
            cells, size = cells + len(row), size + len(lines[-1])
            if cells > MOST_CELLS or len(lines) > MOST_ROWS or size > LARGEST_TEXT:
                raise InputError(
                    f"is over the limit of {MOST_ROWS:,} rows, {MOST_CELLS:,} cells or "
                    f"{LARGEST_TEXT / 2**20:g} MiB of text"
                )
    return "\n".join(lines) + "\n"


def _cell(value: object) -> str:
    if isinstance(value, datetime.datetime):  # Excel keeps times as fractions of a day
        rounded = (value + datetime.timedelta(seconds=0.5)).replace(microsecond=0)
        return rounded.isoformat(" ").removesuffix(" 00:00:00")
    if isinstance(value, datetime.timedelta):
        seconds = round(value.total_seconds())
        return f"{seconds // 3600:02d}:{seconds // 60 % 60:02d}:{seconds % 60:02d}"
    return "" if value is None else " ".join(str(value).replace('"', "").split())
