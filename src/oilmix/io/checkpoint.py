"""An output that grows as its run goes, and is the run's checkpoint until it is whole.

It is classic NetCDF, where records follow each other and the header counts them. The count rises
only after the records are on disk, so the file is valid whenever its writer is stopped. netCDF4
writes the header; records are appended here, because it would seek once for every variable of
every record.
"""

import fcntl
import os
import shutil
import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, replace
from io import FileIO
from pathlib import Path
from typing import Any

import netCDF4
import numpy as np

from oilmix.errors import InputError, OilmixError, OilmixWarning
from oilmix.io.atomic import check_writable, replacing
from oilmix.io.output import Description, Layout, Values, check_format, checkpoint_path, unreadable

LARGEST_FILE = 2e11  # bytes
COMMIT_EVERY = 1.0  # s of computing that a kill can cost, beyond the unfinished record
_COUNT = slice(4, 8)  # the bytes of the header that count the records
_MARK = b"\x01records"
# The variables that format 1 lacks, each with those whose sum it is.
_SINCE_FORMAT_1 = {
    "oil_in_slick": (),
    "oil_evaporated": (),
    "oil_degraded": (),
    "oil_sunk": ("oil_in_aggregates", "oil_on_bed"),
}


@dataclass(frozen=True)
class Stored:
    """What an earlier run left."""

    path: Path
    case: str
    version: int  # of its format
    count: int
    last: Values | None  # its last record, if it has any
    misfit: str = ""  # why its variables are not those of the layout


def read_stored(path: Path, layout: Layout) -> Stored:
    """The case and the last record of a checkpoint or an output."""
    try:
        with netCDF4.Dataset(path.resolve()) as file:
            check_format(file.__dict__, path)
            file.set_auto_mask(False)
            case, version = str(file.getncattr("case")), int(file.getncattr("format_version"))
            for name, shape in layout.record_shapes.items():
                if version == 1 and name in _SINCE_FORMAT_1:
                    continue
                if name not in file.variables or file[name].shape[1:] != shape:
                    return Stored(
                        path, case, version, 0, None, f"it has no {name} of this run's shape"
                    )
            count = len(file["time"])
            if file.data_model.startswith("NETCDF3"):  # the library reads zeros past the end
                own = _as_stored(layout, file)
                if (
                    path.stat().st_size
                    < len(_header(own, file.__dict__)) + count * own.record_bytes
                ):
                    return Stored(path, case, version, 0, None, "the file has been cut short")
            last = _records(file, layout, slice(count - 1, count)) if count else None
            return Stored(path, case, version, count, last)
    except (OSError, RuntimeError) as error:
        raise unreadable(path, error) from None


def _records(file: netCDF4.Dataset, layout: Layout, part: slice) -> Values:
    """Some records, with the variables that an earlier format lacks."""
    values = {name: file[name][part] for name in layout.record_shapes if name in file.variables}
    none = np.zeros_like(values["time"])
    added = [name for name in layout.record_shapes if name not in values]
    return values | {name: sum((values[n] for n in _SINCE_FORMAT_1[name]), none) for name in added}


def _as_stored(layout: Layout, file: netCDF4.Dataset) -> Layout:
    """The layout with the file's constants and attributes, which another release may have set."""
    descriptions = {
        name: Description(described.dimensions, file[name].__dict__)
        for name, described in layout.descriptions.items()
        if name in file.variables
    }
    constants = {
        name: values
        for name, values in layout.constants.items()
        if name in file.variables or layout.descriptions[name].dimensions == (name,)
    }
    shapes = {name: shape for name, shape in layout.record_shapes.items() if name in file.variables}
    descriptions = layout.descriptions | descriptions
    return replace(layout, descriptions=descriptions, constants=constants, record_shapes=shapes)


@contextmanager
def recording(
    output: Path, layout: Layout, attributes: dict[str, Any], stored: Stored | None = None
) -> Iterator[Callable[[Values], None]]:
    """Yield a function that appends records to the stored ones; then make them the output."""
    path, header = checkpoint_path(output), _header(layout, attributes)
    check_writable(output)
    _check_room(path, layout, stored)
    with ExitStack() as files:
        if path.exists():
            files.enter_context(_locked(path, output))
        if stored is None or stored.path != path or not _starts_with(path, header):
            _begin(path, header, layout, stored)
        files.close()
        writer = _Writer(files.enter_context(_locked(path, output)), len(header), layout)
        try:
            writer.seek(stored.count if stored else 0)
            yield writer.append
            writer.commit()
            if Path(output).exists():
                shutil.copymode(output, path)
            path.replace(os.path.realpath(output))
        except BaseException as error:
            with suppress(OSError):
                writer.commit()
            if isinstance(error, InputError) and stored is None:
                path.unlink()  # a resumed run would only fail again
            if isinstance(error, OSError):
                raise OilmixError(
                    f"cannot write {path}: {error.strerror}; any earlier {output} is intact, "
                    "and --resume goes on from the last whole record"
                ) from error
            raise


class _Writer:
    def __init__(self, file: FileIO, start: int, layout: Layout) -> None:
        self._file, self._start, self._count = file, start, -1
        self._record = np.dtype([(name, ">f8", s) for name, s in layout.record_shapes.items()])
        self._committed = time.monotonic()

    def seek(self, count: int) -> None:
        """Drop whatever follows this many records."""
        self._file.truncate(self._file.seek(self._start + count * self._record.itemsize))
        self._count = count

    def append(self, values: Values) -> None:
        records = np.empty(len(values["time"]), self._record)
        for name, series in values.items():
            records[name] = series
        rest = memoryview(records.view(np.uint8))  # type: ignore[arg-type]
        while rest:
            rest = rest[self._file.write(rest) :]
        self._count += len(records)
        if time.monotonic() - self._committed > COMMIT_EVERY:
            self.commit()

    def commit(self) -> None:
        if self._count >= 0:
            os.fsync(self._file.fileno())
            os.pwrite(self._file.fileno(), self._count.to_bytes(4, "big"), _COUNT.start)
            os.fsync(self._file.fileno())
        self._committed = time.monotonic()


def _header(layout: Layout, attributes: dict[str, Any]) -> bytes:
    """A file with its constants and no records."""
    file = netCDF4.Dataset("header", "w", format="NETCDF3_64BIT_OFFSET", memory=1)
    file.setncatts(attributes)
    file.createDimension("time", None)
    for name, values in layout.constants.items():
        if layout.descriptions[name].dimensions == (name,):
            file.createDimension(name, len(values))
    for name in (*layout.constants, *layout.record_shapes):
        dimensions, described = layout.descriptions[name]
        described = dict(described)
        fill = described.pop("_FillValue", None)
        file.createVariable(name, "f8", dimensions, fill_value=fill).setncatts(described)
    for name, values in layout.constants.items():
        file[name][:] = values
    # The image in memory is padded, so a marked first value shows where the records begin.
    file[next(iter(layout.record_shapes))][0] = np.frombuffer(_MARK, ">f8")[0]
    image = bytearray(file.close())
    image[_COUNT] = bytes(4)
    return bytes(image[: image.rindex(_MARK)])


def _check_room(path: Path, layout: Layout, stored: Stored | None) -> None:
    size = layout.record_bytes * layout.record_count
    needed = size - (layout.record_bytes * stored.count if stored and stored.path == path else 0)
    free = shutil.disk_usage(path.parent).free
    if size > LARGEST_FILE or needed > free:
        limit = f"the limit is {LARGEST_FILE / 1e9:g} GB"
        if size <= LARGEST_FILE:
            limit = f"{path.parent} has {free / 1e9:.3g} GB free"
        raise InputError(
            f"the output would take {size / 1e9:.3g} GB, and {limit}; "
            "raise time.output_every, or use fewer layers or bins"
        )


def _locked(path: Path, output: Path) -> FileIO:
    try:
        file = FileIO(path, "r+")
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None
    try:
        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        file.close()
        raise InputError(f"another run is writing {output}; choose another output") from None
    except OSError:
        pass  # some network file systems have no locks
    return file


def _starts_with(path: Path, header: bytes) -> bool:
    with path.open("rb") as file:
        return file.read(len(header))[_COUNT.stop :] == header[_COUNT.stop :]


def _begin(path: Path, header: bytes, layout: Layout, stored: Stored | None) -> None:
    """A new checkpoint, with a copy of the stored records."""
    if stored is None and path.exists():
        kept = path.replace(path.with_name(path.name + ".old"))
        message = f"an unfinished run left {path.name}; it is kept as {kept.name}"
        warnings.warn(message, OilmixWarning, stacklevel=2)
    with replacing(path) as temporary:
        temporary.write_bytes(header)
        if stored is None:
            return
        with FileIO(temporary, "r+") as file, netCDF4.Dataset(stored.path.resolve()) as source:
            source.set_auto_mask(False)
            writer = _Writer(file, len(header), layout)
            writer.seek(0)
            size = max(2**24 // layout.record_bytes, 1)
            for first in range(0, stored.count, size):
                part = slice(first, min(first + size, stored.count))
                writer.append(_records(source, layout, part))
            writer.commit()
