"""Sweeps and ensembles: one case run with many values of its keys."""

import os
import threading
import tomllib
import warnings
from collections.abc import Iterable, Mapping
from contextlib import nullcontext
from functools import partial
from pathlib import Path
from typing import Any

import xarray as xr

from oilmix import __version__
from oilmix.case.load import CaseLike, load_case
from oilmix.errors import (
    ConvergenceError,
    InputError,
    OilmixError,
    OilmixWarning,
    shown,
    suggestion,
)
from oilmix.io.output import check_output, save_output
from oilmix.io.text import is_netcdf
from oilmix.progress import Progress, silent
from oilmix.runner import refuse_overwriting, run
from oilmix.sweeps.combine import check_size, combine
from oilmix.sweeps.members import Member, Values, load_members, read_axes
from oilmix.sweeps.schedulers import choose_scheduler, run_tasks

_LOADING = threading.Lock()  # schemas are built on first use, which threads must not share
# Neither the netCDF library nor Numba's parallel loops may be entered by two threads at once.
_ALONE = threading.Lock()
_PARALLEL_KINDS = ("supercell-droplets",)


def sweep(
    case: CaseLike,
    values: Values,
    *,
    paired: bool = False,
    overrides: Mapping[str, Any] | None = None,
    variables: Iterable[str] | None = None,
    scheduler: Any = None,
    workers: int | None = None,
    keep_going: bool = False,
    output: str | os.PathLike[str] | None = None,
    progress: Progress = silent,
) -> xr.Dataset:
    """Run a case for every combination of ``values``, such as {"time.step": ["1 min", "5 min"]}.

    Each key becomes a dimension, with ``_`` for ``.`` and its values in SI units. Keys given as a
    tuple, with a tuple of values at each place, share one. With ``paired``, all keys vary together
    along the dimension ``member``. ``overrides`` apply to every member, and ``variables`` names
    the outputs to keep. The result is also written to the NetCDF file ``output``, if given.

    ``scheduler`` is "serial", "threads", "processes" (a local Dask cluster of ``workers``) or a
    ``distributed.Client``; all give the same bits. Unset, it is the open client if there is one,
    else threads if Dask is installed, else serial.

    Every member's case is checked before any runs. A member that fails raises an error that names
    it; with ``keep_going`` it is left missing, and the variable ``failure`` says why.
    """
    scheduler = choose_scheduler(scheduler, workers)
    kept = _names(variables)
    members, axes = load_members(case, read_axes(values, paired), overrides)
    if output is not None:
        check_output(output)
        sources = {path for member in members for path in member.files}
        sources |= {Path(case)} if isinstance(case, str | os.PathLike) else set()
        refuse_overwriting(Path(output), list(sources))
    outputs: dict[int, xr.Dataset] = {}
    failures: dict[int, str] = {}
    size = 0

    def receive(number: int, outcome: xr.Dataset | Exception) -> None:
        nonlocal size
        if isinstance(outcome, Exception):
            known = isinstance(outcome, OilmixError)
            failures[number] = str(outcome) if known else f"{type(outcome).__name__}: {outcome}"
            if not keep_going or len(failures) == len(members):
                kinds = (InputError, ConvergenceError)
                kind = next((kind for kind in kinds if isinstance(outcome, kind)), OilmixError)
                raise kind(f"{members[number].name} failed: {failures[number]}") from outcome
        else:
            outputs[number] = outcome
            size += outcome.nbytes
            check_size(size / len(outputs) * len(members))
        progress("members", (len(outputs) + len(failures)) / len(members))

    progress("members", 0.0)
    run_tasks([partial(_run, member, kept) for member in members], receive, scheduler, workers)
    for number, reason in sorted(failures.items()):
        warnings.warn(f"{members[number].name} failed: {reason}", OilmixWarning, stacklevel=2)
    texts = {"case": ("resolved case of each member", [member.text for member in members])}
    if keep_going:
        reasons = [failures.get(number, "") for number in range(len(members))]
        texts["failure"] = ("why a member failed; empty if it ran", reasons)
    result = combine(outputs, texts, axes, paired)
    result.attrs.setdefault("title", "oilmix sweep")
    result.attrs |= {
        "history": f"Run by oilmix {__version__} from the variable 'case'",
        "case": "# Each member's is in the variable 'case'.",
        "kind": "sweep",
        "member_kind": result.attrs["kind"],
    }
    if output is not None:
        save_output(result, Path(output))
    return result


def _names(variables: Iterable[str] | None) -> list[str] | None:
    if variables is None:
        return None
    is_list = isinstance(variables, Iterable) and not isinstance(variables, str)
    names: list[Any] = list(variables) if is_list else [variables]
    if not names or not all(isinstance(name, str) for name in names):
        raise InputError(f"variables is {shown(variables)}; allowed: a list of names, or None")
    return names


def _run(member: Member, kept: list[str] | None) -> xr.Dataset:
    """One member, cut down to the kept variables before it leaves its worker."""
    with _LOADING:
        case = load_case(tomllib.loads(member.text))
    alone = case.kind in _PARALLEL_KINDS or any(
        not path.is_file() or is_netcdf(path) for path in member.files
    )
    with _ALONE if alone else nullcontext():
        output = run(case).load()
    if kept is None:
        return output
    for name in kept:
        if name not in output.variables:
            names = list(map(str, output.data_vars))
            hint = suggestion(name, names) or f"; it has {', '.join(names)}"
            raise InputError(f"its output has no variable {shown(name)}{hint}")
    coordinates = output[kept].coords.values()
    return output[kept + [each.attrs["bounds"] for each in coordinates if "bounds" in each.attrs]]
