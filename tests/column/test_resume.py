"""Outputs that are written as the run goes, and runs that resume from them."""

import resource
import signal
import subprocess
import sys
import tracemalloc

import pytest
import xarray as xr

import oilmix
from oilmix import InputError, OilmixError, OilmixWarning
from oilmix.column import simulation

# Every kind of state: water, droplets, sediment, aggregates and the bed.
CASE = {
    "time.duration": "6 h",
    "time.output_every": "30 min",
    "grid.layers": 12,
    "droplets.bins": 10,
    "sediment.suspended": 0.01,
    "release.1": {"rate": 1e-6, "depth": 5, "diameter": 1e-4},
}


def write(path, changes=None, **options):
    oilmix.run("demo", CASE | (changes or {}), output=path, **options).close()
    return path.read_bytes()


def interrupt(stage, fraction):
    if fraction > 0.4:
        raise KeyboardInterrupt


@pytest.fixture
def whole(tmp_path, monkeypatch):
    written = write(tmp_path / "whole.nc")
    monkeypatch.setattr(simulation, "BATCH_EVENTS", 17)
    return written


@pytest.fixture
def stopped(tmp_path, whole):
    path = tmp_path / "out.nc"
    path.write_text("an earlier output")
    with pytest.raises(KeyboardInterrupt):
        write(path, progress=interrupt)
    assert path.read_text() == "an earlier output"
    return path


def test_the_file_holds_what_a_run_in_memory_returns(tmp_path, whole):
    with xr.open_dataset(tmp_path / "whole.nc") as file:
        xr.testing.assert_identical(file, oilmix.run("demo", CASE))


def test_an_interrupted_run_resumes_to_the_same_bytes(stopped, whole):
    checkpoint = stopped.with_name("out.nc.checkpoint")
    with xr.open_dataset(checkpoint) as partial:
        assert 1 < partial.sizes["time"] < 13
    with checkpoint.open("ab") as file:
        file.write(b"half a record" * 50)
    assert write(stopped, resume=True) == whole
    assert not checkpoint.exists()


def test_a_finished_run_can_be_lengthened(tmp_path, whole):
    write(tmp_path / "out.nc", {"time.duration": "3 h"})
    assert write(tmp_path / "out.nc", resume=True) == whole


def test_a_changed_case_is_refused_by_key_and_nothing_is_lost(stopped, whole):
    with pytest.raises(InputError, match=r"differs in mixing\.scheme"):
        write(stopped, {"mixing.scheme": "li2017"}, resume=True)
    with pytest.raises(InputError, match="no such record"):
        write(stopped, {"time.duration": "1 h"}, resume=True)
    assert write(stopped, resume=True) == whole


@pytest.mark.parametrize(("kept", "message"), [(-5000, "cut short"), (3, "cannot be read")])
def test_a_damaged_checkpoint_is_refused(stopped, kept, message):
    checkpoint = stopped.with_name("out.nc.checkpoint")
    checkpoint.write_bytes(checkpoint.read_bytes()[:kept])
    with pytest.raises(InputError, match=message):
        write(stopped, resume=True)


def test_a_fresh_run_keeps_an_old_checkpoint(stopped, whole):
    before = stopped.with_name("out.nc.checkpoint").read_bytes()
    with pytest.warns(OilmixWarning, match="unfinished run"):
        assert write(stopped) == whole
    assert stopped.with_name("out.nc.checkpoint.old").read_bytes() == before


def test_resuming_nothing_starts_from_the_beginning(tmp_path, whole):
    with pytest.warns(OilmixWarning, match="nothing to resume"):
        assert write(tmp_path / "out.nc", resume=True) == whole


def test_two_runs_cannot_share_an_output(tmp_path, whole):
    def intrude(stage, fraction):
        with pytest.raises(InputError, match="another run"):
            write(tmp_path / "out.nc", resume=True)

    assert write(tmp_path / "out.nc", progress=intrude) == whole


def test_a_full_disk_loses_nothing(stopped, whole):
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (len(whole) - 10_000, limits[1]))
    try:
        with pytest.raises(OilmixError, match="--resume goes on"):
            write(stopped, resume=True)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert stopped.read_text() == "an earlier output"
    assert write(stopped, resume=True) == whole


def test_an_output_too_large_for_any_disk_is_refused_at_once(tmp_path):
    with pytest.raises(InputError, match="output would take"):
        write(tmp_path / "out.nc", {"time.output_every": 0.003, "grid.layers": 300})
    assert not list(tmp_path.iterdir())


def test_memory_does_not_grow_with_the_length_of_the_run(tmp_path, whole):
    peaks = []
    for duration in ("2 h", "20 h"):
        tracemalloc.start()
        changes = {"time.duration": duration, "time.output_every": "2 min"}
        oilmix.run("demo", CASE | changes, output=tmp_path / "out.nc").close()
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < 1.3 * peaks[0]


@pytest.mark.parametrize("stop", [signal.SIGKILL, signal.SIGINT])
def test_a_killed_process_resumes_to_the_same_bytes(tmp_path, stop):
    """The process commits every batch, and waits half-way for the signal."""
    script = f"""
import signal, time, oilmix
from oilmix.column import simulation
from oilmix.io import checkpoint
signal.signal(signal.SIGINT, signal.default_int_handler)
simulation.BATCH_EVENTS, checkpoint.COMMIT_EVERY = 50, 0
def wait(stage, fraction):
    if fraction > 0.5:
        print(flush=True)
        time.sleep(100)
oilmix.run("demo", {CASE!r}, output="out.nc", progress=wait)
"""
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
    with subprocess.Popen([sys.executable, "-c", script], cwd=tmp_path, **pipes) as process:
        process.stdout.readline()
        process.send_signal(stop)
    with xr.open_dataset(tmp_path / "out.nc.checkpoint") as partial:
        assert partial.sizes["time"] == 7
    assert write(tmp_path / "out.nc", resume=True) == write(tmp_path / "whole.nc")
