"""`oilmix inspect` says what was found, assumed and ignored; `oilmix run` says what it assumed."""

import re
from pathlib import Path

import pytest
from typer.testing import CliRunner

from oilmix.cli import app
from oilmix.errors import InputError

INPUTS = Path(__file__).parent / "inputs"


def printed(*arguments):
    result = CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)
    return re.sub(r"\s+", " ", result.output)


@pytest.mark.parametrize(
    ("name", "options", "phrases"),
    [
        (
            "S02_meteostat.csv",
            "",
            "Format Meteostat|wind_speed wspd km/h 8 m s-1|Assumed wind_speed is taken to be"
            "|Ignored temp, dwpt",
        ),
        (
            "S10_open_meteo.csv",
            "",
            "2024-02-29 23:00 to|Zone in the file UTC+01:00|km/h 10 m 10 m s-1",
        ),
        ("S05_named_unit.csv", "--variable wind_speed=1", "wind_speed Speed_kts kts 10.29 m s-1"),
        ("S03_cast.cnv", "", "Sea-Bird cast; 1 profile|temperature t090C|in-situ|Ignored scan"),
        ("R02_argo.nc", "", "Argo profiles|latitude 57.1|depth PRES decibar 1.982 to 29.72 m"),
        ("S06_sun_only.nc", "", "2 by 2 points|heat_flux str + slhf|Warning the non-solar heat"),
        ("S08_zeros.nc", "", "20 z-levels|temperature votemper degC 9 degC"),
        ("S08_zeros.nc", "--latitude 57.1 --longitude 2.1", "model; 1 profile|salinity vosaline"),
        ("R08_croco.nc", "", "counted from the start|3 s-levels"),
    ],
)
def test_reports(name, options, phrases):
    text = printed("inspect", INPUTS / name, *options.split())
    assert [phrase for phrase in phrases.split("|") if phrase not in text] == []


def test_a_file_with_nothing_known_is_an_error_that_lists_its_names():
    with pytest.raises(InputError, match="among 'Speed_kts'"):
        printed("inspect", INPUTS / "S05_named_unit.csv")


def test_a_run_prints_what_it_assumed(tmp_path):
    text = printed("run", INPUTS / "S02_meteostat.toml", "-o", tmp_path / "a.nc")
    assert "Assumed S02_meteostat.csv: wind_speed is taken to be in km/h" in text
