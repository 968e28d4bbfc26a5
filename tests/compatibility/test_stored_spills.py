"""The stored files of a weathering spill, whose oil has more fates than droplets and aggregates."""

import shutil
from pathlib import Path

import numpy as np
import pytest

import oilmix
from oilmix.io.output import open_output

FATES = ["oil_in_slick", "oil_in_droplets", "oil_in_aggregates", "oil_on_bed", "oil_evaporated"]

pytestmark = pytest.mark.parametrize(
    "folder", sorted(Path(__file__).parent.glob("spill-format-*")), ids=lambda folder: folder.name
)


def test_a_stored_spill_opens_whole(folder):
    fresh = oilmix.run(folder / "case.toml")
    with open_output(folder / "output.nc") as stored:
        for name, values in stored.variables.items():
            assert fresh[name].dims == values.dims
            assert fresh[name].attrs.get("units") == values.attrs.get("units")
        np.testing.assert_allclose(fresh.oil_released, stored.oil_released)
        assert oilmix.plot.figure(stored).axes


def test_a_stopped_spill_resumes_and_keeps_its_oil(folder, tmp_path):
    shutil.copy(folder / "stopped.nc.checkpoint", tmp_path)
    with (
        open_output(folder / "stopped.nc.checkpoint") as stopped,
        oilmix.run(folder / "case.toml", output=tmp_path / "stopped.nc", resume=True) as resumed,
    ):
        assert (stopped.sizes["time"], resumed.sizes["time"]) == (2, 4)
        for name, values in stopped.data_vars.items():
            if "time" in values.dims:
                np.testing.assert_array_equal(resumed[name][:2], values)
        oil = sum(resumed[name] for name in FATES) + resumed.oil_degraded
        np.testing.assert_allclose(oil, resumed.oil_released, rtol=1e-10)
