"""The public Fortran module, built with strict flags, bounds checks, NaN memory and traps."""

import os
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest

import oilmix

ROOT = Path(__file__).resolve().parents[2]

pytestmark = pytest.mark.skipif(
    not (shutil.which("gfortran") and shutil.which("make")), reason="needs gfortran and make"
)


@pytest.fixture(scope="module")
def programs(tmp_path_factory):
    folder = tmp_path_factory.mktemp("checked")
    command = ["make", "-s", "-f", "tests/fortran/Makefile", f"BUILD={folder}", "programs"]
    built = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    assert built.returncode == 0, built.stdout + built.stderr
    return folder


def run(folder, command, stack_kilobytes=4096):
    settings = {
        "OMP_NUM_THREADS": "2",
        "OMP_STACKSIZE": f"{stack_kilobytes}K",
        "MALLOC_PERTURB_": "1",
    }
    result = subprocess.run(
        ["sh", "-c", f"ulimit -s {stack_kilobytes} && exec ./{command}"],
        cwd=folder,
        env=os.environ | settings,
        capture_output=True,
        text=True,
        timeout=600,
    )
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout + result.stderr


@pytest.mark.parametrize("name", ["check_settings", "check_levels", "check_errors", "check_slick"])
def test_program_passes_and_the_core_prints_nothing(programs, name):
    assert run(programs, name) == "passed\n"


def test_the_largest_columns_run_on_a_small_stack(programs):
    assert run(programs, "check_sizes", stack_kilobytes=256) == "passed\n"


def test_random_columns(programs):
    assert run(programs, "stress 5000 1").startswith("passed: 5000 columns")


@pytest.mark.filterwarnings("ignore:.*has no distillation cuts")
def test_the_buoy_example_gives_the_budget_of_the_same_case(programs, shared):
    """The example holds each row for an hour, where a case interpolates."""
    example = ROOT / "examples/buoy_host"
    link = ["gfortran", "-fopenmp", example / "host.f90", "libchecked.a", "-o", "buoy_host"]
    subprocess.run(link, cwd=programs, check=True)
    record = (shared / "data/ndbc/46035h2014.txt").read_text()
    (programs / "buoy.txt").write_text(record[record.index("2014 10 01 00 50") :])
    table = np.loadtxt(run(programs, f"buoy_host {example}/oilmix.nml buoy.txt").splitlines()[1:])
    same = {"physics": "sea", "time.start": "2014-10-01T00:50", "water.temperature": 15}
    end = oilmix.run(shared / "cases/buoy-spill.toml", same).isel(time=-1)
    fates = [end.oil_in_slick, end.oil_in_droplets, end.oil_evaporated, end.oil_degraded]
    np.testing.assert_allclose(table[-1, 1:5], np.array(fates) / float(end.oil_released), atol=0.03)
