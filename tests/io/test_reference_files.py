"""Every real file reads as a plain reading of it does, or is refused with its cause."""

from datetime import datetime

import netCDF4
import numpy as np
import pytest

from oilmix.errors import InputError
from oilmix.io.forcing import read_forcing
from oilmix.io.profiles import initial_profile


@pytest.mark.parametrize(
    ("name", "date_parts", "first"),
    [
        ("46035h1991.txt", 4, "1991-01-01T00:00"),
        ("46035h2014.txt", 5, "2014-07-03T01:50"),
        ("46097.txt", 5, "2019-02-16T00:00"),
    ],
)
def test_ndbc_weather(shared, name, date_parts, first):
    dataset = read_forcing(shared / "data/ndbc" / name)
    table = np.genfromtxt(shared / "data/ndbc" / name, skip_header=1)
    table = table[np.lexsort(table[:, :date_parts].T[::-1])][:, date_parts:]
    assert dataset.time[0] == np.datetime64(first)
    for quantity, column, missing in (
        ("wind_direction", 0, 999),
        ("wind_speed", 1, 99),
        ("wave_height", 3, 99),
        ("wave_period", 4, 99),
        ("water_temperature", 9, 999),
    ):
        expected = np.where(table[:, column] == missing, np.nan, table[:, column])
        np.testing.assert_array_equal(dataset[quantity], expected)


@pytest.mark.parametrize(
    ("name", "quantities"),
    {
        "heat_flux": ["heat_flux"],
        "momentum_flux": ["stress_east", "stress_north"],
        "pme": ["freshwater_flux"],
        "sst": ["water_temperature"],
        "swr": ["shortwave"],
        "u10": ["wind_east", "wind_north"],
        "us_surface": ["stokes_east", "stokes_north"],
    }.items(),
)
def test_papa_series(shared, name, quantities):
    dataset = read_forcing(path := shared / f"data/papa/{name}.dat")
    expected = np.loadtxt(path, usecols=range(2, 2 + len(quantities)), ndmin=2)
    np.testing.assert_array_equal(dataset[quantities].to_array().T, expected)


def test_papa_profiles(shared):
    start, depths = datetime(2012, 3, 21, 0, 30), np.array([1.0, 150.0])
    temperature = initial_profile(shared / "data/papa/t_prof.dat", "temperature", depths, start)
    salinity = initial_profile(shared / "data/papa/s_prof.dat", "salinity", depths, start)
    np.testing.assert_allclose(temperature, [(4.923 + 4.913) / 2, (4.547 + 4.430) / 2])
    np.testing.assert_allclose(salinity, [(32.702 + 32.701) / 2, (33.556 + 33.636) / 2])


@pytest.mark.parametrize(
    ("name", "variable", "coordinates", "first"),
    [
        ("ERA5_regional_test_data", "u10", ("latitude", "longitude"), "2020-02-01"),
        ("GFS_Global_0p25deg", "air_u", ("lat", "lon"), "2023-03-02"),
    ],
)
def test_weather_models(shared, name, variable, coordinates, first):
    with netCDF4.Dataset(path := shared / f"data/netcdf/{name}.nc") as raw:
        north, east = float(raw[coordinates[0]][5]), float(raw[coordinates[1]][2])
        expected = raw[variable][:, 5, 2]
    dataset = read_forcing(path, latitude=north + 0.05, longitude=east % 360)
    np.testing.assert_allclose(dataset.wind_east, expected, rtol=1e-6)
    assert dataset.time[0] == np.datetime64(first)


@pytest.mark.parametrize(("quantity", "variable"), [("temperature", "thetao"), ("salinity", "so")])
def test_glorys_profile(shared, quantity, variable):
    with netCDF4.Dataset(path := shared / "data/netcdf/GLORYS_coarse_test_data.nc") as raw:
        point = {"latitude": float(raw["latitude"][3]), "longitude": float(raw["longitude"][2])}
        depths, expected = raw["depth"][:4].data, raw[variable][:4, 3, 2]
    np.testing.assert_allclose(initial_profile(path, quantity, depths, **point), expected)
    with pytest.raises(InputError, match="on land"):
        initial_profile(path, quantity, depths, latitude=48, longitude=3)


@pytest.mark.filterwarnings("ignore:WARNING")  # its fill values do not fit its packed type
@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_roms_levels_and_packed_mask(shared):
    with netCDF4.Dataset(path := shared / "data/netcdf/Nordic_subset.nc") as raw:
        raw.set_auto_mask(False)
        sea, land = (
            {"latitude": float(raw["lat_rho"][at]), "longitude": float(raw["lon_rho"][at])}
            for at in ((15, 10), (0, 4))
        )
        bed, surface = raw["h"][15, 10], raw["zeta"][1, 15, 10]
        z = surface + (surface + bed) * (30 * raw["s_rho"][:] + bed * raw["Cs_r"][:]) / (30 + bed)
        expected, sun = raw["temp"][1, :, 15, 10], raw["swrad"][:, 15, 10]
    start = datetime(2016, 2, 3, 12)
    result = initial_profile(path, "temperature", surface - z, start, **sea)
    np.testing.assert_allclose(result, expected, rtol=1e-5)
    np.testing.assert_allclose(read_forcing(path, **sea).shortwave, sun, rtol=1e-5)
    with pytest.raises(InputError, match="on land"):
        initial_profile(path, "temperature", surface - z, start, **land)


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("ndbc/41010.swdir", "directions, not energy"),
        ("ndbc/41010.swr1", "directions, not energy"),
        ("papa/t_prof.dat", "profiles, not a time series"),
        ("netcdf/GLORYS_coarse_test_data.nc", "no wind, waves or surface fluxes"),
        ("netcdf/ww3file.nc", "give latitude and longitude"),
        ("oils/EC00507.json", "oil.record"),
    ],
)
def test_refused_as_forcing(shared, name, cause):
    with pytest.raises(InputError, match=cause):
        read_forcing(shared / "data" / name)
