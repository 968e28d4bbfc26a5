"""Runs a large-eddy simulation into memory, or into a file from which it can resume.

The output at any record holds the whole state, so a checkpoint is the output of a shorter run.
"""

import math
import time
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from oilmix.case.les import LesCase
from oilmix.errors import InputError, OilmixWarning, assume
from oilmix.io.output import checkpoint_path, open_output, save_output
from oilmix.les import records, statistics
from oilmix.les.output import les_dataset
from oilmix.les.records import Values
from oilmix.les.setup import Setup, set_up
from oilmix.les.simulation import Simulation
from oilmix.progress import Progress, silent
from oilmix.scenario.resuming import check_same_case, file_to_resume

CHECKPOINT_EVERY = 20.0  # s of computing, at least
CHECKPOINT_SHARE = 0.05  # of the time that writing them may take
MAY_CHANGE = ("time.duration", "threads")


class Run:
    """A simulation, and all that is known of it at its last record."""

    def __init__(self, setup: Setup) -> None:
        self.setup, self.simulation, timing = setup, Simulation(setup), setup.case.time
        self.spin_up = timing.duration / 3 if timing.spin_up is None else timing.spin_up
        self._records = [records.record(self.simulation)]
        self._means, self._samples = records.sample(self.simulation), 0
        self._keep()

    def resume(self, stored: xr.Dataset) -> None:
        """Raises KeyError or ValueError if `stored` is not of this run's shape."""
        series = {name: stored[name].transpose("time", ...).values for name in self._records[0]}
        self._records = [
            {name: values[index] for name, values in series.items()}
            for index in range(stored.sizes["time"])
        ]
        self._means = {
            name: stored[name].values.reshape(mean.shape) for name, mean in self._means.items()
        }
        self._samples, self.spin_up = int(stored["samples"]), float(stored["spin_up"])
        state = {name: stored[name].values for name in records.state(self.simulation)}
        records.restore(self.simulation, state, float(series["elapsed"][-1]))
        self._keep()

    def advance(self, progress: Progress) -> Iterator[None]:
        """Run to the end, and pause after each record."""
        timing, simulation = self.setup.case.time, self.simulation
        while (start := simulation.time) < timing.duration:
            end = (math.floor(start / timing.output_every + 1e-9) + 1) * timing.output_every
            end = end if end < timing.duration * (1 - 1e-12) else timing.duration
            count = max(math.ceil((end - start) / timing.sample_every - 1e-9), 1)
            for moment in np.linspace(start, end, count + 1)[1:].tolist():
                simulation.advance_to(moment)
                if moment >= self.spin_up:
                    self._samples += 1
                    self._means = {
                        name: self._means[name] + (value - self._means[name]) / self._samples
                        for name, value in records.sample(simulation).items()
                    }
                progress("simulating", moment / timing.duration)
            self._records = [*self._records, records.record(simulation)]
            self._keep()
            yield

    def _keep(self) -> None:
        """In one assignment, so that an interruption finds the parts in step."""
        counts = {"samples": float(self._samples), "spin_up": self.spin_up}
        self._kept = (self._records, self._means | records.state(self.simulation) | counts)

    def dataset(self) -> xr.Dataset:
        """The output as of the last record. Before the first sample, its means are the start's."""
        taken, values = self._kept
        series: Values = {name: np.array([each[name] for each in taken]) for name in taken[0]}
        if "surface_oil" in series:
            series["surface_oil"] = series["surface_oil"].swapaxes(0, 1)
        values = values | series | statistics.constants(self.setup)
        return les_dataset(values | statistics.derived(self.setup, values))


def run_les(case: LesCase, progress: Progress = silent) -> xr.Dataset:
    """The whole run, in memory."""
    run = _begin(set_up(case), progress)
    for _ in run.advance(progress):
        pass
    return _finished(run)


def stream_les(
    case: LesCase, path: Path, attributes: dict[str, Any], resume: bool, progress: Progress
) -> None:
    """Write checkpoints as the run goes. With ``resume``, go on from one or from an output."""
    setup, checkpoint = set_up(case), checkpoint_path(path)
    source = file_to_resume(path) if resume else None
    if source is not None:
        with open_output(source) as stored:
            check_same_case(source, stored.attrs["case"], attributes["case"], MAY_CHANGE)
            run = _resumed(setup, stored, source, progress)
    else:
        run = _begin(setup, progress)
        if checkpoint.exists():
            kept = checkpoint.replace(checkpoint.with_name(checkpoint.name + ".old"))
            message = f"an unfinished run left {checkpoint.name}; it is kept as {kept.name}"
            warnings.warn(message, OilmixWarning, stacklevel=2)

    due = time.monotonic() + CHECKPOINT_EVERY
    try:
        for _ in run.advance(progress):
            if (begun := time.monotonic()) > due:
                save_output(run.dataset().assign_attrs(attributes), checkpoint)
                ended = time.monotonic()
                due = ended + max(CHECKPOINT_EVERY, (ended - begun) / CHECKPOINT_SHARE)
    except BaseException:  # after a blow-up too, the last record shows what led to it
        save_output(run.dataset().assign_attrs(attributes), checkpoint)
        raise
    save_output(_finished(run).assign_attrs(attributes), path)
    checkpoint.unlink(missing_ok=True)


def _begin(setup: Setup, progress: Progress) -> Run:
    progress("compiling", 0.0)
    return Run(setup)


def _resumed(setup: Setup, stored: xr.Dataset, source: Path, progress: Progress) -> Run:
    run = _begin(setup, progress)
    try:
        run.resume(stored)
    except (KeyError, ValueError, IndexError):
        raise InputError(f"cannot resume from {source}: it lacks this run's state") from None
    if run.simulation.time > setup.case.time.duration:
        raise InputError(
            f"cannot resume from {source}: it ends at {run.simulation.time:g} s, past the duration"
        )
    if run.spin_up > setup.case.time.duration:
        raise InputError(
            f"cannot resume from {source}: its means begin at {run.spin_up:g} s, past the duration"
        )
    return run


def _finished(run: Run) -> xr.Dataset:
    dataset = run.dataset()
    if (depth := float(dataset["mean_boundary_layer_depth"])) > run.setup.fine_depth:
        assume(
            f"the boundary layer reached {depth:.3g} m, and the grid is fine only to "
            f"{run.setup.fine_depth:.3g} m; raise grid.fine_depth and grid.depth",
            warn=True,
        )
    return dataset
