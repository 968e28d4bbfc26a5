"""Runs a case of any kind."""

import os
import pkgutil
import tomllib
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

from oilmix.case.attributes import global_attributes
from oilmix.case.kinds import KINDS
from oilmix.case.load import CaseLike, leaves_water_to_its_file, load_case
from oilmix.case.tables import Case
from oilmix.errors import InputError, collecting
from oilmix.io.output import check_output, checkpoint_path, open_output, save_output
from oilmix.progress import Progress, silent

if TYPE_CHECKING:
    import xarray as xr


def run(
    case: CaseLike,
    overrides: Mapping[str, Any] | None = None,
    *,
    output: str | os.PathLike[str] | None = None,
    resume: bool = False,
    progress: Progress = silent,
) -> "xr.Dataset":
    """Run a case: the path of a TOML file, a built-in name, or a mapping of its tables.

    ``overrides`` sets dotted keys, as in ``{"time.step": "60 s"}``. With ``output`` the run is
    written to that NetCDF file, which is returned open; a column then needs little memory, and
    ``resume`` goes on from where an earlier run to that file stopped. ``progress`` is called with
    the name of a stage and the fraction of it that is done. The attribute "assumptions" of the
    result lists, one a line, what the run took for granted.
    """
    with collecting({}) as assumed:
        loaded = load_case(case, overrides)
        if output is not None:
            run_to_file(loaded, Path(output), resume, progress)
            return open_output(output)
        if resume:
            raise InputError("resume needs the output of the run that it is to continue")
        dataset = pkgutil.resolve_name(KINDS[loaded.kind].run)(loaded, progress)
    dataset.attrs |= global_attributes(loaded) | assumed
    return dataset


def run_to_file(case: Case, path: Path, resume: bool, progress: Progress) -> None:
    """Write the run of a loaded case. An earlier file stays until the new one is whole."""
    check_output(path)
    refuse_overwriting(path, input_files(case))
    if resume and leaves_water_to_its_file(case):
        case = _with_stored_water(case, path)
    if (stream := KINDS[case.kind].stream) is not None:
        # The attributes gain the assumptions of the set-up before the stream writes them.
        with collecting(global_attributes(case)) as attributes:
            pkgutil.resolve_name(stream)(case, path, attributes, resume, progress)
    elif resume:
        raise InputError(f"only a single column or an LES can resume, and this is a {case.kind}")
    else:
        save_output(run(case, progress=progress), path)


def _with_stored_water(case: Case, path: Path) -> Case:
    """A run that began with the default water temperature goes on with it, not with its buoy's."""
    import netCDF4

    source = checkpoint_path(path) if checkpoint_path(path).exists() else path
    with suppress(OSError, AttributeError, ValueError, KeyError, TypeError):  # resuming says why
        with netCDF4.Dataset(source.resolve()) as file:
            stored = tomllib.loads(file.case)["water"]["temperature"]
        if stored == dict(case)["water"].temperature:
            return load_case(case, {"water.temperature": stored})
    return case


def input_files(case: Case) -> list[Path]:
    """Every file that the case reads."""

    def paths(value: Any) -> list[Path]:
        if isinstance(value, dict | list | tuple):
            items = value.values() if isinstance(value, dict) else value
            return [path for item in items for path in paths(item)]
        return [value] if isinstance(value, Path) else []

    return paths(case.model_dump(warnings=False))


def refuse_overwriting(target: Path, sources: list[Path]) -> None:
    if os.path.realpath(target) in map(os.path.realpath, sources):
        raise InputError(f"cannot write {target}: the run needs that file; choose another name")
