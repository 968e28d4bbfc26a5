"""Casts of instruments and floats: their flags, their kinds, and which rows make a profile."""

from datetime import datetime

import gsw
import numpy as np
import pytest
import xarray as xr

from oilmix.errors import InputError, OilmixWarning
from oilmix.io.profiles import initial_profile

DEPTHS = np.array([2.0, 20.0])
JUNE = datetime(2024, 6, 11)


@pytest.fixture
def read(tmp_path):
    def read(content, quantity="temperature", depths=DEPTHS, start=JUNE, **options):
        path = tmp_path / "cast"
        path.write_text(content) if isinstance(content, str) else content.to_netcdf(path)
        return initial_profile(path, quantity, depths, start, **options)

    return read


def rows(*columns, width=""):
    joint = "" if width else ","
    return "".join(
        joint.join(f"{cell:{width}}" for cell in row) + "\n" for row in zip(*columns, strict=True)
    )


def sea_bird(depth, temperature, conductivity):
    return (
        "* Sea-Bird SBE 9 Data File:\n# name 0 = depSM: Depth [salt water, m]\n"
        "# name 1 = t190C: Temperature, 2 [ITS-90, deg C]\n"
        "# name 2 = t090C: Temperature [ITS-90, deg C]\n# name 3 = c0S/m: Conductivity [S/m]\n"
        "# bad_flag = -9.990e-29\n*END*\n"
    ) + rows(depth, 0 * depth - 1000.123456, temperature, conductivity, width="11.5f")


def test_a_raw_cast_gives_its_descent(read):
    """It waits on deck, soaks at 8 m with a warm sensor, goes down to 40 m and comes up."""
    legs = [(-0.5, -0.1), (0.5, 8), (8, 1), (1, 40), (40, 0.5)]
    depth = np.concatenate([np.linspace(*leg, 60) for leg in legs])
    temperature = 14 - depth / 5 + np.repeat([9, 2, 1, 0, -1], 60)
    conductivity = gsw.C_from_SP(34.0, temperature, np.abs(depth)) / 10 * (depth > 0)
    depth[190], temperature[200] = 900, -40
    text = sea_bird(depth, temperature, conductivity).replace(
        f"{temperature[210]:11.5f}", " -9.990e-29"
    )
    with pytest.warns(OilmixWarning, match="2 of its 300 rows are spikes"):
        np.testing.assert_allclose(read(text), [13.6, 10], atol=0.01)
        np.testing.assert_allclose(read(text, "salinity"), 34, atol=1e-3)


def test_exchange_flags_and_the_nearest_station(read):
    text = (
        "BOTTLE,20240611\nSTNNBR,DATE,TIME,LATITUDE,LONGITUDE,DEPTH,CTDPRS,CTDTMP,CTDSAL,"
        "CTDSAL_FLAG_W\n,,,,,METERS,DBAR,ITS-90,PSS-78,\n"
    )
    for station, north, salinity in ((1, 57, 34), (2, 58, 35)):
        for pressure, value, flag in (
            (30, salinity, 2),
            (20, 20, 4),
            (10, -999, 9),
            (1, salinity, 2),
        ):
            text += f"{station},20240611,0{station}30,{north},2,90,{pressure},8,{value},{flag}\n"
    text += "END_DATA\n"
    np.testing.assert_allclose(read(text, "salinity", latitude=58.1, longitude=2), 35)
    with pytest.warns(OilmixWarning, match="chosen by time alone"):
        read(text, "salinity", start=None)


def casts(stamp):
    """Three casts at levels of their own, of 12, 15 and 18 degrees."""
    return "".join(
        f"{stamp(cast, level)},{1 + 3 * level + 0.3 * cast},{12 + 3 * cast}\n"
        for cast in range(3)
        for level in range(9)
    )


def test_casts_that_are_timed_as_they_go_down(read):
    text = "time,depth,temp\n" + casts(lambda cast, level: f"2024-06-{cast}1 00:00:0{level}")
    np.testing.assert_allclose(read(text), 15)


@pytest.mark.parametrize("header", ["cast", "note"])
def test_casts_with_no_times_are_not_merged(read, header):
    with pytest.warns(OilmixWarning, match="the first is used"):
        np.testing.assert_allclose(read(f"{header},depth,temp\n" + casts(lambda cast, _: cast)), 12)


@pytest.mark.parametrize(
    "text",
    [
        "time,temp_2m,T_20m,air_temp_2m\n2024-06-10,11,7,30\n2024-06-12,13,9,30\n",
        "depth,pres,temp\n90,2.016,12\n90,20.17,8\n",
        "depth,temperature,water temperature\n2,25,12\n20,25,8\n",
        "depth,temp,temp_qc\n2,12,1\n11,30,4\n20,8,1\n",
        "depth,temp\n-0.4,25\n2,12\n20,8\n",
        "time (local),depth,temp\n01/02/24 10:00,2,12\n01/02/24 10:01,20,8\n",
        "Pressure,Sea pressure,Temperature\n12.15,2.016,12\n30.3,20.17,8\n",
    ],
    ids=[
        "a column a depth",
        "the bed's depth",
        "air and water",
        "flags",
        "on deck",
        "odd times",
        "absolute",
    ],
)
def test_tables(read, text):
    np.testing.assert_allclose(read(text), [12, 8], atol=0.01)


def test_the_times_of_several_casts_must_be_readable(read):
    with pytest.raises(InputError, match="set time_zone"):
        read("time (local),depth,temp\n" + casts(lambda cast, _: f"2024-06-{cast}1"))


def test_a_river_is_not_taken_for_air(read):
    text = "depth,salinity\n0.2,8\n0.6,12\n1.5,30\n20,33\n"
    assert read(text, "salinity", np.array([0.2])) == 8


def test_a_profile_that_misses_the_top(read):
    with pytest.warns(OilmixWarning, match="starts at 40 m"):
        read("depth,temp\n40,8\n90,7\n")


def test_kinds_of_temperature_and_salinity(read):
    # Check values of the TEOS-10 toolbox: gsw_pt0_from_t, gsw_CT_from_t and gsw_SR_from_SP.
    at = np.array([-gsw.z_from_p(1000, 45)])
    header = "pressure,{},{}\n999,{t},{s}\n1001,{t},{s}\n"
    for name, value in (("in-situ temperature", 4.4036), ("Conservative Temperature", 4.3236)):
        text = header.format(name, "absolute salinity (g/kg)", t=value, s=34.7324)
        assert read(text, depths=at) == pytest.approx(4.3245, abs=3e-4)
    assert read(text, "salinity", at) == pytest.approx(34.7324 * 35 / 35.16504)


def argo():
    """Three cycles: delayed and adjusted, all bad, and real-time with one bad level."""
    levels, shape = ("N_PROF", "N_LEVELS"), (3, 3)
    raw = np.array([[0.0], [0.0], [16.0]]) + np.zeros(shape)
    flags = np.full(shape, b"1")
    flags[1], flags[2, 1], raw[2, 1] = b"4", b"4", 30
    adjusted = np.full(shape, np.nan)
    adjusted[0] = 12
    in_situ = {"standard_name": "sea_water_temperature", "units": "degree_Celsius"}
    return xr.Dataset(
        {
            "PRES": (levels, np.tile([1.0, 10.0, 30.0], (3, 1)), {"units": "decibar"}),
            "TEMP": (levels, raw, in_situ),
            "TEMP_QC": (levels, flags),
            "TEMP_ADJUSTED": (levels, adjusted, in_situ),
            "DATA_MODE": ("N_PROF", np.array([b"D", b"R", b"R"])),
            "JULD": ("N_PROF", [0.0, 10.0, 20.0], {"units": "days since 2024-06-01 00:00:00 UTC"}),
            "LATITUDE": ("N_PROF", [57.0, 57.1, 57.2]),
            "LONGITUDE": ("N_PROF", [2.0, 2.0, 2.0]),
        }
    )


def test_argo(read):
    np.testing.assert_allclose(read(argo(), latitude=57.1, longitude=2), 14, atol=0.005)
    with pytest.warns(OilmixWarning, match="km from latitude 50"):
        read(argo(), latitude=50, longitude=2)
    with pytest.raises(InputError, match="no value of temperature"):
        read(argo().isel(N_PROF=[1]))


def test_samples_in_one_long_row(read):
    days, depth = np.repeat([0.0, 20.0], 3), np.array([1, 9, 25, 1.5, 12, 26])
    dataset = xr.Dataset(
        {
            "time": ("row", days, {"units": "days since 2024-06-01"}),
            "depth": ("row", depth, {"units": "m"}),
            "temp": ("row", 10 + days / 5),
        }
    )
    np.testing.assert_allclose(read(dataset), 12)
