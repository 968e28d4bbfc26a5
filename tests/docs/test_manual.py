"""The code in the README and the manual runs, and its links and references are current."""

import re
import subprocess
import tomllib
from pathlib import Path

import pytest
from case_reference import page

import oilmix
from oilmix.case.load import load_case
from oilmix.scenario.variables import VARIABLES

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def blocks(path, language):
    """Whole examples; a block fenced as a "fragment" is not one."""
    return re.findall(rf"^```{language}\n(.*?)^```", path.read_text(), re.M | re.S)


def pages_with(language):
    paths = [path for path in PAGES if blocks(path, language)]
    return pytest.mark.parametrize("path", paths, ids=lambda path: path.name)


@pages_with("python")
def test_python_examples_run(path, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    namespace = {"__name__": "example"}
    for block in blocks(path, "python"):
        exec(compile(block, path.name, "exec"), namespace)
    printed, shown = capsys.readouterr().out, "".join(blocks(path, "python"))
    assert "nan" in shown or not re.search(r"\bnan\b", printed)


@pages_with("toml")
def test_case_examples_load(path):
    for block in blocks(path, "toml"):
        tables = tomllib.loads(block)
        assert load_case(tables).kind == tables.get("kind", "column")


def test_the_first_spill_runs_with_its_buoy_and_its_ocean(tmp_path):
    path = ROOT / "docs/spill/first-spill.md"
    case = tomllib.loads(blocks(path, "toml")[0])
    assert 0.1 < float(oilmix.run(case).oil_evaporated[-1] / (100 * 866 / 1e6)) < 0.4
    buoy, spray, ocean, sediment = map(tomllib.loads, blocks(path, "toml fragment"))
    (tmp_path / "buoy.csv").write_text(blocks(path, "text")[0])
    forcing = buoy["forcing"] | {"file": tmp_path / "buoy.csv"}
    output = oilmix.run(case | spray | ocean | sediment | {"forcing": forcing, "mixing": {}})
    assert output.wave_height[-1] == 3.0
    assert output.slick_treated.max() > 0 and output.oil_in_aggregates[-1] > 0
    assert 27 * 0.5144 < output.wind_speed[-1] < 1.15 * 27 * 0.5144


def test_fortran_examples_keep_their_oil(tmp_path):
    core = ROOT / "fortran/core"
    sources = [core / name for name in (core / "sources.txt").read_text().split()]
    subprocess.run(["gfortran", "-c", *sources], cwd=tmp_path, check=True)
    programs = [b for path in PAGES for b in blocks(path, "fortran") if b.startswith("program")]
    assert len(programs) >= 2
    for program in programs:
        (tmp_path / "host.f90").write_text(program)
        subprocess.run(["gfortran", "host.f90", *tmp_path.glob("*.o")], cwd=tmp_path, check=True)
        printed = subprocess.check_output([tmp_path / "a.out"], text=True)
        assert sum(map(float, printed.split())) == pytest.approx(0.1)


def test_the_case_reference_is_that_of_the_schemas():
    assert (ROOT / "docs/spill/case-reference.md").read_text() == page(), (
        "see tools/case_reference.py"
    )


def test_every_public_name_and_output_is_in_the_manual():
    api, columns = (
        (ROOT / f"docs/{name}.md").read_text() for name in ("hosts/api", "spill/columns")
    )
    assert [name for name in oilmix.__all__ if not re.search(rf"\b{name}\b", api)] == []
    assert [name for name in VARIABLES if f"`{name}`" not in columns] == []


@pytest.mark.parametrize("path", PAGES, ids=lambda path: path.name)
def test_links_lead_somewhere(path):
    for target, anchor in re.findall(r"\]\((?!http)([^)#\s]*)#?([^)\s]*)\)", path.read_text()):
        linked = path.parent / target if target else path
        assert linked.exists(), target
        if anchor:
            titles = re.findall(r"^#+ (.*)", linked.read_text(), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", t.lower()).replace(" ", "-") for t in titles]


def test_the_index_leads_to_every_page():
    index = ROOT / "docs/index.md"
    linked = {index.parent / name for name in re.findall(r"\]\(([^)#]+)", index.read_text())}
    assert [path for path in PAGES[1:] if path not in {index, *linked}] == []
