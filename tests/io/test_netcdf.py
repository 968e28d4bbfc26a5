import netCDF4
import numpy as np
import pytest
import xarray as xr

from oilmix.errors import InputError
from oilmix.io.forcing import read_forcing

POINT = {"latitude": 50.1, "longitude": -144.9}


def era5(time="time"):
    """ERA5's layout: latitude descends, longitude runs to 360 and fluxes are hourly sums."""
    field = np.arange(12.0).reshape(3, 2, 2)  # the point gives 2, 6, 10
    fields = {
        "u10": (field, "m s**-1"),
        "v10": (0 * field, "m s**-1"),
        "ssr": (3600 * field, "J m**-2"),
        "str": (-3600 * field, "J m**-2"),
        "sshf": (-7200 * field, "J m**-2"),
        "slhf": (-10800 * field, "J m**-2"),
        "tp": (3.6e-4 * field, "m"),
        "e": (-1.8e-4 * field, "m of water equivalent"),
        "sst": (273.15 + field, "K"),
    }
    dimensions = (time, "latitude", "longitude")
    return xr.Dataset(
        {name: (dimensions, values, {"units": unit}) for name, (values, unit) in fields.items()},
        {
            time: (time, [0, 1, 2], {"units": "Hour since 2020-02-01 02:00:00 +02:00"}),
            "latitude": [51.0, 50.0],
            "longitude": [215.0, 216.0],
        },
    )


@pytest.fixture
def read(tmp_path):
    def read(dataset, **options):
        dataset.to_netcdf(tmp_path / "a.nc", engine="netcdf4")
        return read_forcing(tmp_path / "a.nc", **options)

    return read


def test_era5_at_a_point(read):
    dataset, expected = read(era5(), **POINT), np.array([2, 6, 10])
    assert dataset.time[0] == np.datetime64("2020-02-01T00:00")
    for name in ("wind_speed", "shortwave", "water_temperature"):
        np.testing.assert_allclose(dataset[name], expected)
    np.testing.assert_allclose(dataset.heat_flux, -6 * expected)
    np.testing.assert_allclose(dataset.freshwater_flux, 5e-8 * expected)
    assert "wave_period" not in dataset  # tp is rain here


def test_valid_time_gives_the_same_result_as_time(read):
    expected = read(era5(), **POINT)
    xr.testing.assert_identical(read(era5("valid_time"), **POINT), expected)
    forecast = era5("valid_time").rename_dims(valid_time="step").reset_index("valid_time")
    forecast = forecast.assign_coords(time=((), 0, {"units": "days since 2020-01-01"}))
    xr.testing.assert_identical(read(forecast, **POINT), expected)


def test_standard_names_mapping_and_model_calendar(read):
    dataset = xr.Dataset(
        {
            "a": ("t", [36, 72], {"standard_name": "wind_speed", "units": "km h-1"}),
            "b": ("t", [90, 0], {"standard_name": "wind_to_direction", "units": "degrees"}),
            "c": ("t", [1e-4, 0], {"units": "kg m-2 s-1"}),
        },
        {"t": ("t", [58, 59], {"units": "days since 2020-01-01", "calendar": "noleap"})},
    )
    result = read(dataset, variables={"freshwater_flux": "c"})
    np.testing.assert_allclose(result.to_array(), [[10, 20], [270, 180], [1e-7, 0]])
    assert result.time[1] == np.datetime64("2020-03-01")


@pytest.mark.parametrize(
    ("dataset", "options", "message"),
    [
        (era5(), {}, r"many points \(latitude 50 to 51.*give latitude and longitude"),
        (era5(), {"latitude": 40, "longitude": 215}, "outside the grid"),
        (era5().where(False), POINT, "on land"),
        (era5().expand_dims(member=2), POINT, "varies along 'member'"),
        (era5().drop_vars("time"), POINT, "no time variable"),
        (era5(), POINT | {"variables": {"wind_speed": "U10"}}, "did you mean 'u10'"),
    ],
)
def test_refusals(read, dataset, options, message):
    with pytest.raises(InputError, match=message):
        read(dataset, **options)


@pytest.mark.parametrize("kind", ["NETCDF3_CLASSIC", "NETCDF4"])
@pytest.mark.parametrize("lost", [8, 600])
def test_cut_off_download(tmp_path, kind, lost):
    era5().to_netcdf(path := tmp_path / "a.nc", format=kind, engine="netcdf4")
    path.write_bytes(path.read_bytes()[:-lost])
    with pytest.raises(InputError, match=r"cut off|damaged"):
        read_forcing(path, **POINT)


def test_small_file_that_declares_a_huge_dimension(tmp_path):
    with netCDF4.Dataset(tmp_path / "a.nc", "w") as raw:
        raw.createDimension("time", 10**11)
        raw.createVariable("time", "f8", ("time",), chunksizes=(100,))
    with pytest.raises(InputError, match="100,000,000,000 entries; the limit is"):
        read_forcing(tmp_path / "a.nc")


def series(**variables):
    time = ("time", [0, 6, 12], {"units": "hours since 2020-01-01"})
    return xr.Dataset({k: ("time", *v) for k, v in variables.items()}, {"time": time})


def test_a_packed_valid_range_and_flags_by_their_meanings(read):
    flags = {"flag_values": [0, 1, 2], "flag_meanings": "good bad not_bad_yet"}
    dataset = series(
        wspd=([8.0, 9.0, 50.0], {"units": "m/s", "valid_range": np.int16([0, 4000])}),
        hs=([1.0, 2.0, 3.0], {"units": "m", "ancillary_variables": "state"}),
        state=([0, 1, 2], flags),
    )
    dataset["wspd"].encoding = {"dtype": "int16", "scale_factor": 0.01, "_FillValue": -1}
    np.testing.assert_allclose(read(dataset).to_array(), [[8, 9, np.nan], [1, np.nan, 3]])


def test_fluxes_by_their_own_signs_and_periods(read):
    def flux(value, name, unit="W m-2"):
        return [value] * 3, {"standard_name": name, "units": unit}

    dataset = series(
        a=flux(30.0, "surface_upward_sensible_heat_flux"),
        b=flux(-70.0, "surface_downward_latent_heat_flux"),
        c=flux(50.0, "surface_net_upward_longwave_flux"),
        sun=flux(200 * 21600.0, "surface_net_downward_shortwave_flux", "J m-2"),
    )
    with pytest.raises(InputError, match="does not say over what time"):
        read(dataset)
    dataset["edges"] = ("time", "side"), [[-6, 0], [0, 6], [6, 12]]
    dataset["time"].attrs["bounds"] = "edges"
    np.testing.assert_allclose(read(dataset).to_array(), [[-150] * 3, [200] * 3])


def test_a_moorings_quantities_each_at_its_own_level(read):
    dataset = series()
    dataset["DEPH"] = ("time", "DEPTH"), [[-4.0, 0.0, 1.0]] * 3, {"units": "m"}
    dataset["WSPD"] = ("time", "DEPTH"), [[8, np.nan, np.nan]] * 3, {"units": "m s-1"}
    in_situ = {"standard_name": "sea_water_temperature", "units": "degrees_C"}
    dataset["TEMP"] = ("time", "DEPTH"), [[np.nan, np.nan, 12]] * 3, in_situ
    record = read(dataset)
    assert (record.to_array()[:, 0].values.tolist(), record.wind_speed.height) == ([8, 12], 4)


def test_every_day_of_a_360_day_year_has_a_date(read):
    days = ("time", np.arange(360.0), {"units": "days since 2001-01-01", "calendar": "360_day"})
    time = read(xr.Dataset({"si10": ("time", np.ones(360))}, {"time": days})).time
    assert (time.size, time[30], time[330].dt.month) == (360, np.datetime64("2001-02-01"), 12)


@pytest.mark.parametrize("unit", ["meter second-1", "m.s^{-1}", "M/S", "ms-1", "meters per second"])
def test_spellings_of_a_unit(read, unit):
    assert read(series(wspd=([8.0] * 3, {"units": unit}))).wind_speed[0] == 8


def test_sunlight_that_is_summed_since_midnight_is_refused(read):
    hourly = 1e6 * np.maximum(np.sin((np.arange(48) - 6) * np.pi / 12), 0).round(3)
    time = ("time", np.arange(48), {"units": "hours since 2020-01-01"})
    dataset = xr.Dataset({"ssr": ("time", hourly / 2, {"units": "J m**-2"})}, {"time": time})
    assert read(dataset).shortwave.max() == pytest.approx(5e5 / 3600)
    dataset["ssr"][:] = np.cumsum(hourly.reshape(2, 24) / 2, axis=1).ravel()
    with pytest.raises(InputError, match="running sum"):
        read(dataset)
