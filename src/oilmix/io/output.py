"""The output of a run: its layout, and saving and opening it."""

import math
import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from oilmix.errors import InputError
from oilmix.io.atomic import check_writable, replacing

if TYPE_CHECKING:
    import xarray as xr

FORMAT_VERSION = 2  # of outputs and checkpoints
LARGEST_IN_MEMORY = 4e9  # bytes
_OTHER_FORMATS = (".csv", ".tsv", ".txt", ".json", ".xls", ".xlsx", ".png", ".pdf", ".svg", ".gif")

Values = dict[str, NDArray[np.float64]]


class Description(NamedTuple):
    dimensions: tuple[str, ...]
    attributes: dict[str, Any]


@dataclass(frozen=True)
class Layout:
    """Variables in double precision: constants, and records along a leading time axis."""

    descriptions: dict[str, Description]
    constants: Values
    record_shapes: dict[str, tuple[int, ...]]
    record_count: int

    @property
    def record_bytes(self) -> int:
        return 8 * sum(math.prod(shape) for shape in self.record_shapes.values())


def gather(layout: Layout, batches: Iterable[Values]) -> "xr.Dataset":
    """All the records, as a dataset in memory."""
    import xarray as xr

    if (size := layout.record_bytes * layout.record_count) > LARGEST_IN_MEMORY:
        raise InputError(
            f"the output would take {size / 1e9:,.1f} GB, and the limit in memory is "
            f"{LARGEST_IN_MEMORY / 1e9:g} GB; raise time.output_every, or write it to a file"
        )
    values = {
        name: np.empty((layout.record_count, *shape))
        for name, shape in layout.record_shapes.items()
    }
    done = 0
    for batch in batches:
        count = len(batch["time"])
        for name, records in batch.items():
            values[name][done : done + count] = records
        done += count
    variables = {}
    for name, array in (layout.constants | values).items():
        dimensions, attributes = layout.descriptions[name]
        attributes = dict(attributes)
        encoding = {"_FillValue": attributes.pop("_FillValue", None)}
        variables[name] = xr.Variable(dimensions, array, attributes, encoding)
    return xr.decode_cf(xr.Dataset(variables), mask_and_scale=False, decode_timedelta=False)


def checkpoint_path(output: Path) -> Path:
    target = Path(os.path.realpath(output))
    return Path(f"{target}.checkpoint")


def check_output(path: str | os.PathLike[str]) -> None:
    """Refuse, before a run, a path that cannot be written or that promises another format."""
    check_writable(path)
    if Path(path).suffix.lower() in _OTHER_FORMATS:
        raise InputError(
            f"cannot write {path}: the output is NetCDF, so call it {Path(path).stem}.nc; "
            "xarray turns it into a table, and --plot draws it"
        )


def save_output(dataset: "xr.Dataset", path: str | os.PathLike[str]) -> None:
    """Write NetCDF in place of any earlier file, or leave that file as it was."""
    with replacing(path) as temporary:
        dataset.to_netcdf(temporary, engine="netcdf4")


def open_output(path: str | os.PathLike[str]) -> "xr.Dataset":
    """An output or a checkpoint of oilmix; its values load when they are used."""
    import xarray as xr

    if not Path(path).is_file():
        stopped = checkpoint_path(Path(path))
        hint = f"; an unfinished run left {stopped.name}" if os.path.lexists(stopped) else ""
        raise InputError(f"{path}: there is no such file{hint}")
    try:
        dataset = xr.open_dataset(Path(path).resolve(), engine="netcdf4", decode_timedelta=False)
    except (OSError, ValueError, OverflowError) as error:
        raise unreadable(path, error) from None
    try:
        check_format(dataset.attrs, path)
    except InputError:
        dataset.close()
        raise
    return dataset


def unreadable(path: str | os.PathLike[str], error: Exception) -> InputError:
    cause = getattr(error, "strerror", None) or error
    return InputError(f"{path}: cannot be read as a NetCDF output of oilmix ({cause})")


def check_format(attributes: Mapping[Any, Any], path: str | os.PathLike[str]) -> None:
    """Refuse a file that oilmix did not write, or that a later release did."""
    version = attributes.get("format_version")
    if not isinstance(version, int | np.integer) or not {"kind", "case"} <= set(attributes):
        raise InputError(f"{path}: is not an output of oilmix")
    if version > FORMAT_VERSION:
        raise InputError(
            f"{path}: has format version {version}, but this oilmix reads versions up to "
            f"{FORMAT_VERSION}; upgrade oilmix"
        )
