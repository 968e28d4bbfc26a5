"""Builds the example hosts with their own Makefile, and runs them."""

import dataclasses
import os
import re
import runpy
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import oilmix

EXAMPLES = Path(__file__).resolve().parents[2] / "examples"
FLAGS = "FFLAGS=-O0 -fopenmp -std=f2008 -fcheck=bounds"
C_FLAGS = "-std=c99 -Wall -Wextra -pedantic -Werror"
HEADER = EXAMPLES.parent / "fortran/core/calls/oilmix.h"
# The ranks talk through shared memory, so nothing listens on a network.
ENVIRONMENT = os.environ | {
    "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}",
    "MPIR_CVAR_CH4_NETMOD": "ucx",
    "UCX_TLS": "self,posix",
    "UCX_NET_DEVICES": "lo",
    "FI_PROVIDER": "shm",
    "OMP_WAIT_POLICY": "passive",
}
LAUNCHER = shutil.which("mpiexec.gforker", path=ENVIRONMENT["PATH"])
CLASSES, LAYERS = 16, 8
SMALL = {"nx": 24, "ny": 15, "last_step": 6, "bad_step": 0}  # two ranks still use their threads


def run(command, folder, **variables):
    return subprocess.run(
        command,
        cwd=folder,
        env=ENVIRONMENT | variables,
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
        timeout=300,
    )


def output_of(command, folder):
    done = run(command, folder)
    assert done.returncode == 0, done.stderr
    return done.stdout


def table(text):
    return np.loadtxt(text.splitlines(), skiprows=1)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("examples")
    output_of(["make", "-f", EXAMPLES / "Makefile", FLAGS, "column_host"], folder)
    return folder


@pytest.fixture(scope="module")
def column_table(folder):
    return output_of(["./column_host", EXAMPLES / "column_host/oilmix.nml"], folder)


def test_fortran_and_python_hosts_print_the_same_table(column_table, capsys):
    runpy.run_path(str(EXAMPLES / "column_host/host.py"), run_name="__main__")
    python = capsys.readouterr().out
    assert python.splitlines()[0] == column_table.splitlines()[0]
    assert_allclose(table(python), table(column_table), rtol=1e-10)


def test_the_column_keeps_its_oil_while_aggregates_take_it_to_the_bed(column_table):
    oil = table(column_table)[:, 3:]
    assert_allclose(oil.sum(axis=1), 0.1, rtol=1e-10)
    assert oil[0, 1] > 0.01
    assert np.all(np.diff(oil[:, 2]) > 0)


def test_python_settings_serve_as_the_fortran_namelist(folder, column_table):
    model = runpy.run_path(str(EXAMPLES / "column_host/host.py"))["MODEL"]
    (folder / "python.nml").write_text(model.namelist())
    assert output_of(["./column_host", "python.nml"], folder) == column_table


def test_a_bad_namelist_reaches_the_host_as_a_message(folder):
    (folder / "bad.nml").write_text("&oilmix oil%density = -1 /\n")
    done = run(["./column_host", "bad.nml"], folder)
    assert done.returncode == 1
    assert "oil%density is -1; allowed" in done.stderr


def test_the_c_host_prints_the_fortran_hosts_table(folder, column_table):
    output_of(["make", "-f", EXAMPLES / "Makefile", FLAGS, f"CFLAGS={C_FLAGS}", "c_host"], folder)
    printed = output_of(["./c_host", EXAMPLES / "column_host/oilmix.nml"], folder)
    assert printed.splitlines()[0] == column_table.splitlines()[0]
    assert_allclose(table(printed), table(column_table), rtol=1e-10)


@pytest.fixture(scope="module")
def c_calls(folder):
    source = Path(__file__).with_name("c_calls.c")
    output_of(["cc", *C_FLAGS.split(), f"-I{HEADER.parent}", "-c", source], folder)
    output_of(["gfortran", "-fopenmp", "c_calls.o", "liboilmix.a", "-o", "c_calls"], folder)
    return dict(line.split(": ", 1) for line in output_of(["./c_calls"], folder).splitlines())


def test_each_call_from_c_gives_what_python_gives(c_calls):
    model = oilmix.Model(physics="sea")
    concentration, slick = np.zeros((2, 3, model.class_count)), model.empty_slick(2)
    model.lay_slick(slick, 0.002, 0.1)
    model.spray(slick, [0.5, 0.0])
    forcing = oilmix.Forcing(
        [0.01, 0.02], stokes_surface=0.1, boundary_layer_depth=12, wave_height=2, cell_area=1e6
    )
    columns = {"thickness": [[1, 4, 10], [2, 5, 0]], "forcing": forcing, "wet_layers": [3, 2]}
    arguments = columns | {
        "slick": slick,
        "temperature": [[20, 15, 10], [8, 7, 6]],
        "water_density": [[1020, 1024, 1026], [1027, 1027, 1028]],
        "water_viscosity": [[1e-3, 1.1e-3, 1.2e-3], [1.3e-3, 1.4e-3, 1.5e-3]],
    }
    model.step(concentration, time_step=600.0, **arguments)
    sources, drift = (call(concentration, **arguments) for call in (model.sources, model.drift))
    mixing = model.mixing(**columns)
    expected = {
        "layout": [12, 8, 8, 4, 9, 7, 7, 8, model.oil.density],
        "classes": model.diameters + model.is_oil,
        "concentration": concentration,
        "slick": slick,
        "change": sources.concentration,
        "slick_change": sources.slick,
        "windage": drift.windage,
        "shares": drift.stokes_share,
        "speeds": drift.rise_speeds,
        "film": model.describe_slick(slick[0], temperature=5.0)[1:],
    }
    for name in ("viscosity", "lagrangian_viscosity", "oil_diffusivity", "langmuir_number"):
        expected[name] = getattr(mixing, name)
    assert {c_calls[name] for name in ("create", "step", "sources", "drift", "kpp")} == {"0 "}
    for name, values in expected.items():
        printed = np.array(c_calls[name].split(), dtype=float)
        assert_allclose(printed, np.ravel(values), rtol=1e-7, atol=1e-16, err_msg=name)


@pytest.mark.parametrize(
    ("call", "start"),
    [
        ("bad setting", "1 oil%density is -1; allowed"),
        ("no model", "2 model is NULL"),
        ("no file", "1 absent.nml: "),
        ("no slick", "2 the model has a slick"),
        ("no columns", "2 columns->forcing is NULL"),
        ("bad share", "3 share is 80"),
        ("bad column", "3 column 2: u_star is -1"),
        ("flags", "0 3"),
    ],
)
def test_a_fault_reaches_a_c_host_and_leaves_its_state(c_calls, call, start):
    assert c_calls[call].startswith(start)
    assert c_calls["untouched"] == c_calls["slick"]


def test_the_c_header_keeps_up_with_the_core(c_calls):
    members = re.findall(r"\{([^{]*)\} oilmix_forcing;", HEADER.read_text())[0]
    fields = dataclasses.fields(oilmix.Forcing)
    assert re.findall(r"double (\w+);", members) == [field.name for field in fields]
    checks = (HEADER.parents[1] / "base/oilmix_checks.f90").read_text()
    length = int(re.findall(r"message_length = (\d+)", checks)[0])
    assert c_calls["constants"] == f"1 2 3 {length + 1}"


@pytest.fixture(scope="module")
def tiled(folder):
    """Runs the shipped namelist with some of the host's entries changed."""
    if LAUNCHER is None:
        pytest.skip("needs MPICH, which the test extra installs")
    output_of(["make", "-f", EXAMPLES / "Makefile", FLAGS, "tiled_host"], folder)

    def call(name, ranks=1, threads=1, fails=False, **entries):
        text = (EXAMPLES / "tiled_host/oilmix.nml").read_text()
        for key, value in (entries | {"restart_out": f'"{name}"'}).items():
            text, count = re.subn(rf"(?m)^  {key} = .*", f"  {key} = {value}", text)
            assert count == 1
        (folder / "tiled.nml").write_text(text)
        command = [LAUNCHER, "-n", str(ranks), "./tiled_host", "tiled.nml"]
        done = run(command, folder, OMP_NUM_THREADS=str(threads))
        assert (done.returncode != 0) == fails, done.stderr
        return done.stderr if fails else (done.stdout, (folder / name).read_bytes())

    return call


@pytest.fixture(scope="module")
def reference(tiled):
    return tiled("reference", **SMALL)


def water_of(restart):
    classes, nx, ny, _ = np.frombuffer(restart, np.int32, 4)
    values = np.frombuffer(restart, np.float64, classes * LAYERS * nx * ny, offset=16)
    return values.reshape(ny, nx, LAYERS, classes)


def test_the_tiled_host_conserves_oil_around_land_and_over_varying_depth(reference):
    log, restart = reference
    start, end = (np.array(re.findall(r"\S+E[-+]\d+", line), float) for line in log.splitlines())
    assert end.sum() == pytest.approx(start.sum(), rel=1e-12)
    assert np.all(end > 1e-3 * start.sum())
    water = water_of(restart)
    assert water.shape[-1] == CLASSES
    assert water.min() == 0
    assert set(np.count_nonzero(water.any(axis=-1), axis=-1).flat) >= {0, 3, 5, LAYERS}
    assert water[6:8, :, :, :8].any(axis=(1, 2, 3)).all()  # oil lies across the ranks' border


@pytest.mark.parametrize(("ranks", "threads"), [(2, 1), (1, 2), (2, 2), (3, 1)])
def test_ranks_and_threads_give_the_same_bits(tiled, reference, ranks, threads):
    assert tiled("layout", ranks, threads, **SMALL) == reference


def test_a_restart_on_other_ranks_gives_the_same_bits(tiled, reference):
    _, half = tiled("half", **SMALL | {"last_step": 3})
    _, whole = tiled("whole", ranks=2, restart_in='"half"', **SMALL)
    assert half != whole
    assert whole == reference[1]


def test_a_restart_from_another_grid_is_refused(tiled, reference):
    errors = tiled("unused", fails=True, restart_in='"reference"', **SMALL | {"nx": 25})
    assert "reference was written with other classes or another grid" in errors


def test_one_bad_column_among_thousands_is_named_and_the_host_carries_on(tiled):
    _, good = tiled("good", last_step=1, bad_step=0)
    log, bad = tiled("bad", ranks=2, last_step=1, bad_step=1)
    assert "step 1, rank 1: column 340: u_star is NaN; allowed: 0 to 1 m/s" in log
    assert re.findall("skipped i, j = (.*)", log) == ["20, 30"]
    assert water_of(bad).shape[:2] == (48, 64)
    assert_array_equal(np.argwhere((water_of(good) != water_of(bad)).any(axis=(2, 3))), [[29, 19]])

    log, later = tiled("later", restart_in='"bad"', last_step=2, bad_step=1)
    assert "skipped" not in log
    assert np.isfinite(water_of(later)).all()
