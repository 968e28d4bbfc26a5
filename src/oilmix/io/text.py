"""The one place where a text file is opened and decoded."""

import codecs
import gzip
import os
import re
import zlib
from pathlib import Path

from oilmix.errors import InputError, assume, suggestion

LARGEST_TEXT = 128 * 2**20  # bytes after decompression; a century of hourly buoy rows is 80 MB

_MARKS = (  # UTF-32 first: its little-endian mark starts with that of UTF-16
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_WINDOWS_1252 = {0xDC00 + b: bytes([b]).decode("cp1252", "replace") for b in range(128, 256)}
_NOT_TEXT = {
    b"PK\x03\x04": "a zip archive or a spreadsheet; unpack it, or save it as CSV or .xlsx",
    b"\xd0\xcf\x11\xe0": "an old spreadsheet; save it as CSV or .xlsx",
    b"\x89HDF": "a NetCDF or HDF5 file, where text is expected",
    b"CDF\x01": "a NetCDF file, where text is expected",
    b"CDF\x02": "a NetCDF file, where text is expected",
    b"GRIB": "a GRIB file; convert it to NetCDF",
}


def read_text(
    path: str | os.PathLike[str], limit: int = LARGEST_TEXT, *, worded: bool = False
) -> str:
    """The text of a file, gzipped or not, with line feeds for line ends and no byte-order mark.

    Where the letters matter (`worded`), as in a title or a path, a guess at them is warned of.
    """
    data = read_bytes(path, limit + 1, decompress=True)
    if len(data) > limit:
        raise InputError(f"{path}: holds more than the limit of {limit / 2**20:g} MiB of text")
    for start, what in _NOT_TEXT.items():
        if data.startswith(start):
            raise InputError(f"{path}: is {what}")
    text = (
        _decode(data, path, worded).lstrip("\ufeff").rstrip("\x1a")
    )  # DOS ends a file with Ctrl-Z
    if "\0" in text:
        if "file_type = binary" in text[:100_000]:
            raise InputError(f"{path}: is a binary Sea-Bird file; translate it to ASCII")
        raise InputError(f"{path}: is not a text file (it holds NUL bytes)")
    return text.replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text


def read_bytes(path: str | os.PathLike[str], count: int, *, decompress: bool = False) -> bytes:
    """At most the first `count` bytes of a file."""
    try:
        with Path(path).open("rb") as stream:
            source = stream
            if decompress and stream.peek(2)[:2] == b"\x1f\x8b":
                source = gzip.GzipFile(fileobj=stream)  # type: ignore[assignment]
            blocks = []
            while count > 0 and (block := source.read(min(count, 2**22))):
                blocks.append(block)
                count -= len(block)
            return b"".join(blocks)
    except FileNotFoundError:
        raise InputError(f"{path}: no such file{_similar_file(Path(path))}") from None
    except IsADirectoryError:
        raise InputError(f"{path}: is a folder, not a file") from None
    except (gzip.BadGzipFile, EOFError, zlib.error) as error:
        raise InputError(f"{path}: is a damaged or cut-off gzip file ({error})") from None
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"{path}: cannot be read ({reason})") from None


def is_netcdf(path: str | os.PathLike[str]) -> bool:
    return read_bytes(path, 4) in (b"CDF\x01", b"CDF\x02", b"CDF\x05", b"\x89HDF")


def _similar_file(path: Path) -> str:
    try:
        return suggestion(path.name, [entry.name for entry in path.parent.iterdir()])
    except OSError:
        return f" (and no folder {path.parent})"


def _decode(data: bytes, path: object, worded: bool) -> str:
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    if encoding is None and len(head := data[:400]) >= 4:
        # Without a mark, mostly-ASCII UTF-16 shows as a zero in every other byte.
        if head[1::2].count(0) > 0.4 * len(head) and not head[0::2].count(0):
            encoding = "utf-16-le"
        elif head[0::2].count(0) > 0.4 * len(head) and not head[1::2].count(0):
            encoding = "utf-16-be"
    try:
        return data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding:
            raise InputError(f"{path}: is damaged {encoding} text ({error.reason})") from None
    # Numbers and keys are ASCII in every code page; this one also keeps degree and micro signs.
    text = data.decode("utf-8", errors="surrogateescape")
    guessed = worded and re.search(r"(?m)^[^#\n]*?[\udc80-\udcaf\udcb6-\udcff]", text)
    if guessed:
        line = text.count("\n", 0, guessed.start()) + 1
        message = f"{path}: line {line} is not UTF-8 and is read as Windows-1252; save it as UTF-8"
        assume(message, warn=True)
    return text.translate(_WINDOWS_1252)
