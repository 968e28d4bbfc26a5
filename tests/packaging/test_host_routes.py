"""A host gets the core with no Python by each route of docs/hosts/coupling.md and c.md."""

import json
import os
import re
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import numpy as np
import pytest

import oilmix

ROOT = Path(__file__).resolve().parents[2]
GUIDE = (ROOT / "docs/hosts/coupling.md").read_text()
C_GUIDE = (ROOT / "docs/hosts/c.md").read_text()
PATH = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"


def block(language, start, guide=GUIDE):
    (text,) = re.findall(rf"```{language}[^\n]*\n({re.escape(start)}.*?)```", guide, re.DOTALL)
    return text


def run(folder, *command, **variables):
    if shutil.which(command[0], path=PATH) is None and "/" not in command[0]:
        pytest.skip(f"needs {command[0]}")
    environment = os.environ | {"PATH": PATH} | variables
    done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture
def host(tmp_path):
    return with_sources(tmp_path)


def with_sources(folder):
    """A host's folder: the guide's program, and beside it oilmix with none of its Python."""
    shutil.copytree(ROOT / "fortran", folder / "oilmix/fortran")
    shutil.rmtree(folder / "oilmix/fortran/python")
    for name in ("meson.build", "meson.options", "fpm.toml"):
        shutil.copy(ROOT / name, folder / "oilmix")
    (folder / "host.f90").write_text(block("fortran", "program first_call"))
    return folder


def check(output):
    """The guide's program against the same step from Python."""
    model = oilmix.Model()
    thickness = [1.0, 2.0, 4.0, 8.0, 16.0]
    concentration = np.zeros((5, model.class_count))
    concentration[0, -1] = 0.1
    forcing = oilmix.Forcing(u_star=0.015, stokes_surface=0.15, boundary_layer_depth=25.0)
    model.step(concentration, thickness, 600.0, forcing)
    printed = [float(word) for word in output.split()[-5:]]
    assert printed == pytest.approx(concentration.sum(axis=1) * thickness, rel=1e-10)
    assert sum(printed) == pytest.approx(0.1, rel=1e-12)


@pytest.fixture(scope="module")
def prefix(tmp_path_factory):
    """Where Meson has installed the library, from sources that are then removed."""
    folder = with_sources(tmp_path_factory.mktemp("installed"))
    options = [f"--prefix={folder / 'prefix'}", "--libdir=lib", "--buildtype=plain"]
    run(folder / "oilmix", "meson", "setup", "build", *options)
    run(folder / "oilmix", "meson", "install", "-C", "build")
    shutil.rmtree(folder / "oilmix")
    return folder / "prefix"


def test_a_c_host_finds_the_cmake_package(prefix, tmp_path):
    (tmp_path / "host.c").write_text(block("c", "#include", C_GUIDE))
    (tmp_path / "CMakeLists.txt").write_text(block("cmake", "cmake_minimum", C_GUIDE))
    run(tmp_path, "cmake", "-B", "build", f"-DCMAKE_PREFIX_PATH={prefix}")
    run(tmp_path, "cmake", "--build", "build")
    model = oilmix.Model(physics="sea")
    concentration, slick = np.zeros((5, model.class_count)), model.empty_slick()
    model.lay_slick(slick, 1e-3, 0.1)
    forcing = oilmix.Forcing(u_star=0.01, stokes_surface=0.13, boundary_layer_depth=25.0)
    for _ in range(6):
        model.step(concentration, [1.0, 2.0, 4.0, 8.0, 16.0], 600.0, forcing, slick=slick)
    printed = [float(word) for word in re.findall(r"0\.\d+", run(tmp_path, "build/host"))]
    assert printed == pytest.approx(slick[[0, 7]], abs=1e-6)


def test_a_fortran_host_finds_the_cmake_package(prefix, host):
    project = block("cmake", "cmake_minimum", C_GUIDE).replace("host.c", "host.f90")
    (host / "CMakeLists.txt").write_text(project.replace("LANGUAGES C", "LANGUAGES Fortran"))
    run(host, "cmake", "-B", "build", f"-DCMAKE_PREFIX_PATH={prefix}")
    run(host, "cmake", "--build", "build")
    check(run(host, "build/host"))


def test_cmake_takes_every_listed_source(tmp_path):
    """It only configures, as the other routes compile the same list."""
    run(tmp_path, "cmake", "-S", str(ROOT), "-B", ".", "-DCMAKE_EXPORT_COMPILE_COMMANDS=ON")
    commands = json.loads((tmp_path / "compile_commands.json").read_text())
    sources = [
        path for top in ("core", "hosts") for path in (ROOT / "fortran" / top).rglob("*.f90")
    ]
    assert sorted(Path(command["file"]) for command in commands) == sorted(sources)


def test_meson_install_and_pkg_config(prefix, host):
    def pkg_config(option):
        search = str(prefix / "lib/pkgconfig")
        return run(host, "pkg-config", option, "oilmix", PKG_CONFIG_PATH=search).split()

    assert pkg_config("--modversion") == [oilmix.__version__]
    assert pkg_config("--cflags") == [f"-I{prefix}/include/oilmix"]  # nothing changes the host
    (host / "adapter.f90").write_text(
        "subroutine adapter(row)\n use oilmix_hycom\n type(oilmix_hycom_row) :: row\n"
        " call row%read_forcing(reshape([0d0], [1, 1]), reshape([0d0], [1, 1]))\nend\n"
    )
    flags = [*pkg_config("--cflags"), "host.f90", "adapter.f90", *pkg_config("--libs")]
    run(host, "gfortran", *flags, "-o", "host")
    check(run(host, "./host"))


@pytest.mark.parametrize(
    ("options", "flags", "may_be_wide"),
    [([], "", True), (["-Davx2=disabled"], "", False), ([], "-march=x86-64", False)],
)
def test_meson_builds_for_avx2_unless_told_otherwise(host, options, flags, may_be_wide):
    processor = Path("/proc/cpuinfo")
    if not (processor.exists() and " avx2" in processor.read_text()):
        pytest.skip("needs AVX2")
    printed = run(host / "oilmix", "meson", "setup", "build", *options, FFLAGS=flags)
    commands = (host / "oilmix/build/compile_commands.json").read_text()
    assert ("-mavx2" in commands) == ("-Davx2=disabled builds" in printed) == may_be_wide


def test_fpm_dependency(host):
    (host / "app").mkdir()
    (host / "host.f90").rename(host / "app/main.f90")
    (host / "fpm.toml").write_text('name = "host"\n' + block("toml", "[dependencies]"))
    check(run(host, "fpm", "run", "--flag", "-O0"))
    assert tomllib.loads((ROOT / "fpm.toml").read_text())["version"] == oilmix.__version__


def test_fpm_accepts_the_checkout_itself(host):
    """fpm checks module names only in the package that it is run in; --list compiles nothing."""
    run(host / "oilmix", "fpm", "build", "--list")


def test_sources_in_a_makefile(host):
    (host / "Makefile").write_text(block("make", "CORE"))
    run(host, "make", "FFLAGS=-O0")
    check(run(host, "./host"))


@pytest.mark.parametrize("folder", ["core", "hosts"])
def test_the_documented_order_lists_every_source(folder):
    top = ROOT / "fortran" / folder
    listed = [top / name for name in (top / "sources.txt").read_text().split()]
    assert sorted(listed) == sorted(top.rglob("*.f90"))


def test_pip_installs_no_host_library(tmp_path):
    pytest.importorskip("f90wrap")
    options = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["meson-python"]["args"]
    (tmp_path / "python.ini").write_text(f"[binaries]\npython = '{sys.executable}'\n")
    run(tmp_path, "meson", "setup", "build", ROOT, "--native-file=python.ini", *options["setup"])
    plan = json.loads(run(tmp_path, "meson", "introspect", "build", "--install-plan"))
    places = [entry["destination"] for group in plan.values() for entry in group.values()]
    assert any("_core" in place for place in places)
    assert all(place.startswith("{py_platlib}") for place in places), places
