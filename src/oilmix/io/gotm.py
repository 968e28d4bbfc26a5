"""GOTM profile files: a line `date time N order`, then N rows of `z value`, over and over."""

import re

import numpy as np

from oilmix.errors import InputError, shown
from oilmix.io import dates
from oilmix.io.record import Request
from oilmix.io.sheet import Sheet
from oilmix.io.zones import parse_zone

_FIRST = re.compile(
    r"^[ \t]*\d{4}[-/]\d\d?[-/]\d\d?[ \tT]+\d\d?:\d\d:\d\d[ \t]+\d+[ \t]+[12][ \t]*\n"
    r"\s*[-+]?[\d.,]+(?:[eEdD][-+]?\d+)?[ \t]",
    re.MULTILINE,
)
# It starts at the first colon, since a search for one rare character is fast.
_HEADER_END = re.compile(r":\d\d:\d\d(?=[ \t]++(\d{1,7})[ \t]++[12]\b)")


def is_gotm_profiles(text: str) -> bool:
    return bool(_FIRST.search(text[:5000]))


class GotmProfiles:
    """The times of all profiles in a file; the rows of one are parsed only when asked for."""

    def __init__(self, text: str, request: Request) -> None:
        self.text = text
        self.headers = list(_HEADER_END.finditer(text))
        ends = [header.end() for header in self.headers]
        stamps = [text[max(end - 80, 0) : end].rpartition("\n")[2].strip() for end in ends]
        stamps = [stamp.replace("/", "-") for stamp in stamps]
        zone = parse_zone(request.time_zone) if request.time_zone else None
        try:
            self.time = dates.parse_dates(stamps, range(len(stamps)), zone=zone)
        except InputError:  # again, now that the line numbers are worth counting
            counts = [text.count("\n", *span) for span in zip([0, *ends], ends, strict=False)]
            self.time = dates.parse_dates(stamps, (np.cumsum(counts) + 1).tolist(), zone=zone)

    def sheet(self, index: int) -> Sheet:
        """The rows of one profile."""
        header = self.headers[index]
        line = self.text.count("\n", 0, header.end()) + 1
        following = self.headers[index + 1].start() if index + 1 < len(self.headers) else None
        block = self.text[header.end() : following].split("\n")[1 : -1 if following else None]
        rows = {
            number: cells
            for number, row in enumerate(block, line + 1)
            if (cells := row.split()) and not cells[0].startswith(("#", "!"))
        }
        if len(rows) != int(header[1]) or not rows:
            raise InputError(f"line {line}: announces {header[1]} levels, but {len(rows)} follow")
        width = max(2, len(next(iter(rows.values()))))
        for number, cells in rows.items():
            if len(cells) != width:
                raise InputError(f"line {number}: {shown(' '.join(cells))} is not {width} numbers")
        return Sheet([], [None] * width, list(zip(*rows.values(), strict=True)), list(rows), None)
