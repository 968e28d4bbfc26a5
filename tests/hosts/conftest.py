import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
# HYCOM's own promotion of reals, with bounds checks and poisoned memory.
FLAGS = "-O0 -fopenmp -fdefault-real-8 -fdefault-double-8 -fcheck=bounds,pointer -finit-real=snan"


@pytest.fixture(scope="session")
def compile_driver(tmp_path_factory):
    """Builds a program of this folder against the core and the adapters, with traps on."""
    folder = tmp_path_factory.mktemp("fortran_hosts")
    make = ["make", "-f", ROOT / "examples/Makefile", f"FFLAGS={FLAGS}", "liboilmix.a"]
    subprocess.run(make, cwd=folder, check=True)
    hosts = ROOT / "fortran/hosts"
    adapters = [hosts / name for name in (hosts / "sources.txt").read_text().split()]
    subprocess.run(["gfortran", *FLAGS.split(), "-c", *adapters], cwd=folder, check=True)

    def build(name):
        command = ["gfortran", *FLAGS.split(), "-ffpe-trap=invalid,zero,overflow"]
        command += [ROOT / f"tests/hosts/{name}.f90", *(f"{path.stem}.o" for path in adapters)]
        subprocess.run([*command, "liboilmix.a", "-o", name], cwd=folder, check=True)
        return folder / name

    return build
