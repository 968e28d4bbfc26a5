"""Cases whose oil takes up mineral by the ballast model."""

import shutil
from pathlib import Path

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import oilmix
from oilmix import InputError, OilmixWarning

MUDDY = {
    "physics": "sea",
    "time": {"duration": "6 h", "step": "300 s", "output_every": "1 h"},
    "grid": {"depth": "15 m", "layers": 8},
    "ocean": {"latitude": 45.0, "temperature": {"depth": [0, 15], "value": [16.0, 15.0]}},
    "forcing": {
        "wind_speed": 11.0,
        "bottom_stress": {"time": ["0 h", "4 h", "5 h", "6 h"], "value": [0, 0, 0.5, 0.5]},
    },
    "oil": {"name": "Alaska North Slope"},
    "sediment": {"suspended": "5 g/m3", "bed": 0.0},
    "release": [{"slick_thickness": "0.1 mm"}],
}
FIRST_FORMAT = Path(__file__).parents[1] / "compatibility" / "format-1"


@pytest.fixture(scope="module")
def muddy():
    return oilmix.run(MUDDY)


def test_the_output_accounts_for_oil_and_mineral(muddy):
    fates = ("in_slick", "in_droplets", "in_aggregates", "on_bed", "evaporated", "degraded")
    assert_allclose(sum(muddy[f"oil_{fate}"] for fate in fates), muddy.oil_released, rtol=1e-10)
    assert_allclose(muddy.sediment_in_water + muddy.sediment_on_bed, 15 * 0.025, rtol=1e-10)
    assert_allclose(muddy.aggregate_mineral, muddy.aggregate_oil * muddy.aggregate_load)
    assert (np.diff(muddy.aggregate_diameter) > 0).all()
    assert muddy.oil_on_bed[-1] < muddy.oil_on_bed[4]  # the storm


def test_sunk_oil_includes_the_classes_that_sink_only_because_it_has_weathered(muddy):
    by_class = (muddy.aggregate_oil * muddy.thickness).sum("depth")
    if_fresh = by_class.where(muddy.aggregate_rise_speed < 0).sum("aggregate_diameter")
    sinking = muddy.oil_sunk - muddy.oil_on_bed
    assert 1.02 * if_fresh[-1] < sinking[-1] <= muddy.oil_in_aggregates[-1]


def test_a_run_resumes_with_the_same_bits(muddy, tmp_path):
    path = tmp_path / "muddy.nc"
    oilmix.run(MUDDY, {"time.duration": "3 h"}, output=path).close()
    with oilmix.run(MUDDY, output=path, resume=True) as resumed:
        xr.testing.assert_equal(resumed, muddy)


def test_a_lake_keeps_the_slick_and_says_what_it_leaves_alone():
    with pytest.warns(OilmixWarning, match="ballasted oil sinks as in still water"):
        lake = oilmix.run(MUDDY, {"lake.spacing_ratio": 2.5, "time.duration": "1 h"})
    assert lake.oil_evaporated[-1] > 0


def test_a_run_of_the_first_format_keeps_its_grains_unless_others_are_asked_for(tmp_path):
    shutil.copy(FIRST_FORMAT / "stopped.nc.checkpoint", tmp_path)
    case, stopped = FIRST_FORMAT / "case.toml", {"output": tmp_path / "stopped.nc", "resume": True}
    with pytest.raises(InputError, match="differs in aggregates"):
        oilmix.run(case, {"aggregates.primary_diameter": "4 um"}, **stopped)
    with pytest.warns(OilmixWarning, match="grains of 1 um"):
        oilmix.run(case, **stopped).close()
    longer = {"aggregates.primary_diameter": "1 um", "time.duration": "40 min"}
    with oilmix.run(case, longer, **stopped) as resumed:
        assert resumed.sizes["time"] == 5
