"""Runs a column into memory, or into a file from which it can resume."""

import math
import tomllib
from pathlib import Path
from typing import TYPE_CHECKING, Any

from oilmix.case.column import ColumnCase
from oilmix.case.load import load_case, resolved_text
from oilmix.column.simulation import Simulation
from oilmix.errors import InputError, assume
from oilmix.io.checkpoint import Stored, read_stored, recording
from oilmix.io.output import gather
from oilmix.progress import Progress, silent
from oilmix.scenario.resuming import check_same_case, file_to_resume

if TYPE_CHECKING:
    import xarray as xr

# By the format of a stored run, the keys whose defaults have since been corrected. It goes on with
# the corrected ones.
CORRECTED = {1: ("water.from_ocean", "diagnostics.median")}
# Format 1's default grains. They set the masses of the classes that such a run has stored, so it
# keeps them to its end.
FIRST_GRAINS = {"aggregates.primary_diameter": 1e-6}


def run_column(case: ColumnCase, progress: Progress = silent) -> "xr.Dataset":
    """The whole run, in memory."""
    simulation = Simulation(case)
    return gather(simulation.layout, simulation.batches(progress))


def stream_column(
    case: ColumnCase, path: Path, attributes: dict[str, Any], resume: bool, progress: Progress
) -> None:
    """Write the run as it goes. With ``resume``, go on from a checkpoint or an earlier output."""
    simulation = Simulation(case)
    stored = _stored(simulation, path) if resume else None
    if stored is not None:
        earlier = _stored_case(stored)
        if stored.version == 1 and _keeps_first_grains(case, earlier):
            message = (
                f"{stored.path} was begun with grains of 1 um and goes on with them, though the "
                'default is 4 um; to resume it once more, set aggregates.primary_diameter = "1 um"'
            )
            assume(message, warn=True)
            case, earlier = (_with_first_grains(each) for each in (case, earlier))
            simulation = Simulation(case)
            attributes["case"] = resolved_text(case)
        _check_resumable(simulation, stored, resolved_text(earlier), attributes["case"])
    with recording(path, simulation.layout, attributes, stored) as append:
        start = (stored.count, stored.last) if stored else ()
        for records in simulation.batches(progress, *start):
            append(records)


def _stored(simulation: Simulation, path: Path) -> Stored | None:
    source = file_to_resume(path)
    return None if source is None else read_stored(source, simulation.layout)


def _stored_case(stored: Stored) -> Any:
    try:  # loading it fills in any keys that a later release has added
        return load_case(tomllib.loads(stored.case))
    except (tomllib.TOMLDecodeError, InputError):
        raise InputError(f"cannot resume from {stored.path}: its case is damaged") from None


def _keeps_first_grains(case: ColumnCase, earlier: Any) -> bool:
    """Whether a run of format 1 had them, and the case chooses no others."""
    if not isinstance(earlier, ColumnCase) or not (case.aggregates or case.sediment):
        return False
    (first,) = FIRST_GRAINS.values()
    chosen = case.aggregates and "primary_diameter" in case.aggregates.model_fields_set
    grains = [earlier.aggregates.primary_diameter] if earlier.aggregates else []
    grains += [case.aggregates.primary_diameter] if case.aggregates and chosen else []
    on = all(each.aggregates is None or each.aggregates.enabled for each in (case, earlier))
    return on and all(math.isclose(grain, first) for grain in grains)


def _with_first_grains(case: ColumnCase) -> Any:
    return load_case(case, FIRST_GRAINS)


def _check_resumable(simulation: Simulation, stored: Stored, earlier: str, case_text: str) -> None:
    source = stored.path
    corrected = CORRECTED.get(stored.version, ())
    check_same_case(source, earlier, case_text, ["time.duration"], corrected)
    if stored.misfit:
        raise InputError(f"cannot resume from {source}: {stored.misfit}")
    if stored.last is not None:
        end, within = stored.last["time"][-1], stored.count <= simulation.layout.record_count
        if not within or end != simulation.time_of(stored.count - 1):
            raise InputError(
                f"cannot resume from {source}: it ends at {end:g} s, where this run has no such "
                "record; a run can be lengthened from a whole number of time.output_every, "
                "whose default changes with the duration, so set it before the first run"
            )
