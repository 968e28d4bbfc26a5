"""The commands, as a user types them."""

import io
import shlex
import subprocess
import sys

import pytest
import xarray as xr
from compliance_checker.runner import CheckSuite, ComplianceChecker
from matplotlib.image import imread

import oilmix
from oilmix.case.load import builtin_cases, load_case
from oilmix.cli import main, terminal

SHORT = '--set time.duration="2 h" --set grid.layers=10'


@pytest.fixture
def command(tmp_path, monkeypatch, capsys):
    """Runs a command line in an empty folder; gives its exit status or message, and its output."""
    monkeypatch.chdir(tmp_path)

    def call(line):
        monkeypatch.setattr(sys, "argv", ["oilmix", *shlex.split(line)])
        with pytest.raises(SystemExit) as stop:
            main()
        return stop.value.code, capsys.readouterr().out

    return call


def test_the_summary_gives_the_oil_and_what_aggregates_hold(command):
    settings = '--set sediment.suspended=1e-3 --set oil.viscosity="1.2 Pa s"'
    _, printed = command(f"run demo {SHORT} {settings}")
    assert "866 kg/m3, 1200 mPa s, 20.2 mN/m" in printed
    end = xr.load_dataset("demo.nc").isel(time=-1)
    free = (end.sediment_concentration * end.thickness).sum() + end.bed_sediment.sum()
    bound = end.sediment_in_water + end.sediment_on_bed - free
    assert f"{(end.oil_released - end.oil_in_droplets) / bound:.3g} kg of oil for each" in printed


def test_run_writes_prints_and_draws(command, tmp_path):
    status, text = command(f"run demo {SHORT} --plot out.png")
    assert status == 0
    assert "0.1733 kg/m2" in text  # 0.2 mm of oil at 866.3 kg/m3
    assert sorted(path.name for path in tmp_path.iterdir()) == ["demo.nc", "out.png"]
    assert imread("out.png").std() > 0.1
    assert command("plot demo.nc")[0] == 0
    assert (imread("demo.png") == imread("out.png")).all()


def test_an_output_records_a_case_that_gives_it_again(command, tmp_path):
    command(f"run demo {SHORT}")
    with xr.open_dataset("demo.nc") as output:
        assert output.attrs["oilmix_version"] == oilmix.__version__
        (tmp_path / "again.toml").write_text(output.attrs["case"])
    assert command("run again.toml")[0] == 0
    assert (tmp_path / "again.nc").read_bytes() == (tmp_path / "demo.nc").read_bytes()


def test_every_listed_case_prints_as_a_file_that_loads(command, tmp_path):
    listed = [line.split()[0] for line in command("cases")[1].splitlines()]
    assert listed == list(builtin_cases())
    for name in listed:
        (tmp_path / "mine.toml").write_text(command(f"cases {name}")[1])
        assert load_case("mine.toml") == load_case(name)


def test_the_output_passes_the_cf_checker(command):
    command(f"run demo {SHORT} --set sediment.suspended=0.1")
    CheckSuite.load_all_available_checkers()
    # CF prefers other axes before time; the order (time, depth, diameter) is oilmix's on purpose.
    passed, failed_to_run = ComplianceChecker.run_checker(
        "demo.nc", ["cf:1.11"], 0, "strict", skip_checks=["check_dimension_order"]
    )
    assert passed
    assert not failed_to_run


@pytest.mark.parametrize(
    "line",
    [
        "run opa-jar --set time.duration=60",
        "run opa-column --set time.duration=600",
        f"run demo {SHORT} --set release=[]",
        f"run demo {SHORT} --set forcing.wind_speed=0 --set 'title=$\\broken{{$'",
    ],
)
def test_every_layout_of_the_figure_is_drawn(command, line):
    assert command(f"{line} --plot out.png")[0] == 0
    assert imread("out.png").std() > 0.05


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("run dmeo", "did you mean 'demo'"),
        ("run missing.toml", "missing.toml"),
        ("run demo --set time.stpe=5", "did you mean 'step'"),
        ("run demo --set time.step", "KEY=VALUE"),
        ("run demo -o nowhere/out.nc", "there is no folder"),
        ("run demo --plot out.doc", "is drawn as .png"),
        ("run demo -o out.png --plot out.png", "choose another name"),
        ("run notes.toml -o notes.toml", "choose another name"),
        ("run lake-cell --resume", "only a single column"),
        ("plot notes.toml", "cannot be read as a NetCDF"),
        ("plot missing.nc", "no such file"),
        ("validate lui", "the suites are"),
        ("validate --data nowhere", "holds none of"),
    ],
)
def test_mistakes_get_a_sentence_and_leave_no_file(command, tmp_path, line, message):
    (tmp_path / "notes.toml").write_text("[grid]\ndepth = 10\n")
    assert message in command(line)[0]
    assert [path.name for path in tmp_path.iterdir()] == ["notes.toml"]


def test_validate_says_when_a_row_differs(command, tmp_path):
    status, text = command("validate jar papa")
    assert status == 0
    assert "DIFFERS" in text
    assert "papa: skipped" in text
    assert (tmp_path / "validation/jar.png").exists()
    assert command("validate jar --strict")[0] == 1


def test_a_terminal_gets_a_progress_bar(monkeypatch):
    screen = io.StringIO()
    screen.isatty = lambda: True
    monkeypatch.setattr(sys, "stderr", screen)
    monkeypatch.setenv("TERM", "xterm")
    with terminal.progress_bar() as progress:
        progress("Column", 0.5)
    assert "50%" in screen.getvalue()


def test_a_column_runs_without_the_slow_imports(tmp_path):
    line = [sys.executable, "-X", "importtime", "-m", "oilmix", "run", "demo", *shlex.split(SHORT)]
    imports = subprocess.run(line, cwd=tmp_path, capture_output=True, text=True, check=True).stderr
    loaded = {row.split("|")[-1].strip() for row in imports.splitlines()}
    assert "numpy" in loaded
    assert not loaded & {"xarray", "pandas", "numba", "scipy", "matplotlib", "pint"}


def test_an_output_is_not_named_as_another_format(command, tmp_path):
    assert "call it out.nc" in command("run demo -o out.csv")[0]
    assert "call it out.nc" in command("sweep demo --vary time.step=30,60 -o out.csv")[0]
    assert not list(tmp_path.iterdir())


def test_a_missing_output_points_to_its_checkpoint(command, tmp_path):
    (tmp_path / "out.nc.checkpoint").touch()
    assert "an unfinished run left out.nc.checkpoint" in command("plot out.nc")[0]


def test_a_sweep_prints_where_each_series_ends(command):
    vary = "--vary oil.viscosity=0.01,1 --keep column_d50 --scheduler serial"
    _, printed = command(f"sweep demo {SHORT} {vary}")
    assert "final column_d50 (m)" in printed
    for value in xr.load_dataset("demo-sweep.nc").column_d50[:, -1].values:
        assert f"{value:.5g}" in printed
