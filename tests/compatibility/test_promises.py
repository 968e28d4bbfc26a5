"""What a release has promised: its names, and the files that it wrote."""

import shutil
from pathlib import Path

import numpy as np
import pytest
from public_names import public_names

import oilmix
from oilmix.io.output import open_output

HERE = Path(__file__).parent
FORMATS = sorted(HERE.glob("format-*"))


def test_no_public_name_has_gone_and_none_is_unlisted():
    listed, found = set((HERE / "names.txt").read_text().splitlines()), public_names()
    assert sorted(listed - found) == [], "released names must keep working"
    assert sorted(found - listed) == [], "list new names; see tools/public_names.py"


@pytest.mark.parametrize("folder", FORMATS, ids=lambda folder: folder.name)
def test_a_stored_case_gives_its_stored_output(folder):
    fresh = oilmix.run(folder / "case.toml")
    with open_output(folder / "output.nc") as stored:
        for name, values in stored.variables.items():
            assert fresh[name].dims == values.dims
            assert fresh[name].attrs.get("units") == values.attrs.get("units")
        np.testing.assert_allclose(fresh.oil_released, stored.oil_released)
        np.testing.assert_allclose(fresh.temperature, stored.temperature, atol=0.01)
        assert oilmix.plot.figure(stored).axes


@pytest.mark.parametrize("folder", FORMATS, ids=lambda folder: folder.name)
def test_a_stored_checkpoint_resumes(folder, tmp_path):
    shutil.copy(folder / "stopped.nc.checkpoint", tmp_path)
    with (
        open_output(folder / "stopped.nc.checkpoint") as stopped,
        oilmix.run(folder / "case.toml", output=tmp_path / "stopped.nc", resume=True) as resumed,
    ):
        assert (stopped.sizes["time"], resumed.sizes["time"]) == (2, 4)
        for name, values in stopped.variables.items():
            if "time" in values.dims:  # records are kept; constants are worked out afresh
                np.testing.assert_array_equal(resumed[name][:2], values)
            else:
                np.testing.assert_allclose(resumed[name], values, rtol=1e-12)
        oil = resumed.oil_in_droplets + resumed.oil_in_aggregates + resumed.oil_on_bed
        np.testing.assert_allclose(oil, resumed.oil_released, rtol=1e-10)


def test_a_later_format_is_refused_with_advice(tmp_path):
    with open_output(FORMATS[0] / "output.nc") as stored:
        stored.assign_attrs(format_version=99).to_netcdf(tmp_path / "later.nc")
    with pytest.raises(oilmix.InputError, match="upgrade oilmix"):
        open_output(tmp_path / "later.nc")
