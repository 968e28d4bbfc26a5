"""Ocean, wind and wave files of many conventions, and those that cannot be used."""

import numpy as np
import pytest
import xarray as xr
from grid.samples import HOUR, SPILL, START, roms_ocean, sea_state, weather, wind_at, z_ocean

import oilmix
from oilmix import grid
from oilmix.errors import InputError, OilmixWarning

STEADY = {"forcing.wind_speed": 10, "output.profiles": True}
SCIPY = {"regridding.engine": "scipy"}


def steady(ocean, **settings):
    return grid.run(ocean, settings=STEADY | settings).isel(time=0)


def heading(result):
    return np.angle(result["stress_east"] + 1j * result["stress_north"])


def upside_down(ocean):
    ocean = ocean.isel(depth=slice(None, None, -1))
    return ocean.assign_coords(depth=("depth", -100 * ocean.depth.values, {"units": "cm"}))


@pytest.mark.parametrize(
    "change",
    [
        upside_down,
        lambda ocean: ocean.transpose("lon", "depth", "lat"),
        lambda ocean: ocean.fillna(0.0),
        lambda ocean: ocean.fillna(1e37),
        lambda ocean: ocean.expand_dims(member=1),
        lambda ocean: ocean.assign(thetao=(ocean.thetao + 273.15).assign_attrs(units="K")),
        lambda ocean: ocean.assign(uo=(100 * ocean.uo).assign_attrs(units="centimeter/s")),
    ],
    ids=["bottom first", "transposed", "zero land", "huge land", "spare axis", "kelvin", "cm/s"],
)
def test_conventions_do_not_change_the_maps(change):
    xr.testing.assert_allclose(steady(change(z_ocean())), steady(z_ocean()), rtol=1e-8, atol=1e-14)


def test_land_shallows_bounds_and_partial_cells():
    ocean = z_ocean()
    result = steady(ocean)
    assert (result["column_status"] == 0).sum() == 1
    assert result["boundary_layer_depth"][0, 0].isnull()
    assert result["column_depth"][1, :3].values.tolist() == [60, 20, 60]
    ocean["bed"] = (("lat", "lon"), np.full((5, 6), 58.0), {"standard_name": "sea_floor_depth"})
    ocean["bed"][1, 1] = 18
    ocean["edges"] = (("depth", "side"), np.add.outer(ocean.depth.values, [-3, 2]))
    ocean["depth"].attrs["bounds"] = "edges"
    expected = [4.5, 5, 5, 3.5] + [np.nan] * 8
    np.testing.assert_allclose(steady(ocean)["thickness"][:, 1, 1], expected)
    given = steady(ocean, grid={"depth": 40, "layers": 5})["thickness"]
    np.testing.assert_allclose(given[:, 1, 1], [8, 10, np.nan, np.nan, np.nan])


@pytest.mark.parametrize("kind", ["g1", "g2", "ROMS", "sigma"])
def test_s_levels_follow_the_cf_formulas(kind):
    ocean = roms_ocean()
    s, stretching, h, eta = ocean["s_w"], ocean["Cs_w"], ocean["h"], ocean["zeta"]
    height = eta + (eta + h) * (10 * s + h * stretching) / (10 + h)
    if kind == "g1":
        ocean["s_rho"].attrs["standard_name"] = "ocean_s_coordinate_g1"
        still = 10 * s + (h - 10) * stretching
        height = still + eta * (1 + still / h)
    elif kind == "ROMS":
        ocean["s_rho"].attrs = {}
    elif kind == "sigma":
        ocean = ocean.drop_vars(["Cs_r", "Cs_w"])
        ocean["s_rho"].attrs["standard_name"] = "ocean_sigma_coordinate"
        ocean["s_rho"].attrs["formula_terms"] = "sigma: s_rho eta: zeta depth: h"
        height = eta + s * (h + eta)
    result = steady(ocean)
    expected = (eta - height).transpose("s_w", ...)[::-1, 2, 3]
    np.testing.assert_allclose(result["interface_depth"][:, 2, 3], expected, atol=1e-12)
    np.testing.assert_allclose(result["temperature"][:, 2, 3], ocean["temp"][::-1, 2, 3])


@pytest.mark.parametrize(
    "layout", ["ROMS", "subset", "faces first", "no positions", "zeros", "angle"]
)
def test_staggered_currents_are_centred_and_turned_east_and_north(layout):
    ocean, first = roms_ocean(angle=2.0), 0
    if layout in ("subset", "zeros"):  # as many faces as cells
        ocean = ocean.isel(xi_rho=slice(6), xi_v=slice(6), eta_rho=slice(4), eta_u=slice(4))
    elif layout == "faces first":  # as in MITgcm
        ocean, first = ocean.isel(dict.fromkeys(["xi_rho", "xi_v"], slice(1, None))), 1
    elif layout == "no positions":
        ocean = ocean.drop_vars(["lat_u", "lon_u", "lat_v", "lon_v"])
    elif layout == "angle":
        ocean["angle"] = (0 * ocean["h"] + np.degrees(2.0)).assign_attrs(units="degrees")
    if layout == "zeros":
        ocean = ocean.assign_coords({k: ocean[k] * 0 for k in ("lat_u", "lon_u", "lat_v", "lon_v")})
    result = steady(ocean, compute={"chunk": 4})
    j, i = np.mgrid[1:4, 1:5]
    expected = (0.1 * (i + first) - 0.05j * j) * np.exp(2.0j)
    found = result["current_east"] + 1j * result["current_north"]
    np.testing.assert_allclose(found[1:4, 1:5], expected, atol=1e-5)


def test_a_wind_along_a_turned_grid_is_turned_east_and_north():
    ocean = roms_ocean(angle=-0.4)
    wind = xr.Dataset({"U": 0 * roms_ocean()["h"] + 10, "V": 0 * roms_ocean()["h"]})
    names = {"wind.variables": {"wind": ["U", "V"]}}
    with pytest.warns(OilmixWarning, match="leaves out"):
        turned = grid.run(ocean, wind, settings=names | {"wind.frame": "grid"})
        plain = grid.run(ocean, wind, settings=names)
        wind["U"].attrs["standard_name"] = "x_wind"
        by_name = grid.run(ocean, wind, settings=names)
    assert heading(turned)[0, 2, 1] == pytest.approx(0.6, abs=1e-4)
    assert heading(plain)[0, 2, 1] == 0
    assert heading(by_name)[0, 2, 1] == heading(turned)[0, 2, 1]


def test_wind_and_ocean_are_linear_between_records():
    settings = SCIPY | {"output.profiles": True, "time": {"duration": 5400, "output_every": 5400}}
    ocean = z_ocean([0, 3])
    result = grid.run(ocean, weather(), settings=settings).isel(time=1, lon=slice(2, None))
    expected = np.hypot(*wind_at(1.5, result.lat, result.lon)).transpose("lat", "lon")
    np.testing.assert_allclose(result["wind_speed"], expected, rtol=1e-13)
    np.testing.assert_allclose(result["temperature"], ocean["thetao"].mean("time")[..., 2:])


def test_directions_turn_the_short_way_in_space_and_time():
    zero = xr.zeros_like(weather([0, 2])["u10"]).drop_attrs()
    direction = (350 + 2 * zero.longitude + xr.DataArray([0, 20], dims="time") + zero) % 360
    wind = xr.Dataset({"wspd": zero + 9, "wdir": direction})
    result = grid.run(z_ocean(), wind, settings={"time": {"duration": 3600, "output_every": 3600}})
    expected = np.radians(-90 - 2 * result.lon)
    np.testing.assert_allclose(heading(result)[1, 2], expected, atol=1e-5)


def test_accumulated_sunlight_and_wind_height_are_read_as_for_one_column(tmp_path):
    wind = weather().drop_vars("swr").rename(time="valid_time")
    wind["ssr"] = (3600 * 20 * wind["u10"]).assign_attrs(units="J m**-2")
    wind.to_netcdf(tmp_path / "wind.nc")
    at = {"latitude": float(wind.latitude[4]), "longitude": float(wind.longitude[6])}
    ocean = z_ocean().isel(lat=[3], lon=[3])
    ocean = ocean.assign_coords(lat=[at["latitude"]], lon=[at["longitude"]])
    time = {"duration": "3 h", "output_every": "40 min"}
    point = grid.run(ocean, tmp_path / "wind.nc", settings=SCIPY | {"time": time, "wind.height": 4})
    top = {"temperature": ocean.thetao[0].item(), "salinity": ocean.so[0].item(), "fixed": True}
    forcing = {"file": tmp_path / "wind.nc", "wind_height": 4}
    column = oilmix.run({"time": time, "grid": {"depth": 9}, "ocean": top | at, "forcing": forcing})
    for name in ("buoyancy_flux", "u_star"):
        np.testing.assert_allclose(point[name][:, 0, 0], column[name], rtol=1e-10)


def test_default_times_and_a_fixed_state():
    def hours(result):
        return ((result.time.values - START) / HOUR).tolist()

    assert hours(grid.run(z_ocean([-1, 1, 2, 9]), weather())) == [1, 2]
    assert hours(grid.run(z_ocean([-12, 12]), weather())) == [0, 1, 2, 3]
    held = grid.run(z_ocean([50, 90]), weather(), None, {"ocean": {"fixed": True, "record": -1}})
    same = z_ocean([90]).isel(time=0, drop=True)
    xr.testing.assert_equal(held, grid.run(same, weather()))


def test_points_without_wind_are_empty_and_those_without_waves_take_the_winds():
    wind = weather().sel(longitude=slice(None, 1.5))
    waves = sea_state().sel(lat=slice(51.5, None)).reindex(lat=np.arange(51.6, 55))
    waves = waves.fillna(2.0)
    with pytest.warns(OilmixWarning, match="leaves out"):
        result = grid.run(z_ocean(), wind, waves, SPILL).isel(time=-1)
    assert result["column_status"][1].values.tolist() == [2, 2, 2, 2, 3, 3]
    assert result["column_status"][4].values.tolist() == [1, 1, 1, 1, 3, 3]
    assert result["oil_in_droplets"][:, 4:].isnull().all()
    without = grid.run(z_ocean(), weather(), None, SPILL).isel(time=-1)
    np.testing.assert_allclose(result["column_d50"][1, :4], without["column_d50"][1, :4], 1e-6)


def test_one_step_of_packed_salinity_does_not_end_the_boundary_layer(tmp_path):
    ocean = z_ocean()
    ocean["uo"] = 0 * ocean["uo"]
    ocean["thetao"] = ocean["uo"] + 12 - 0.1 * (ocean.depth - 40).clip(0)
    ocean["so"] = ocean["uo"] + 35 + 0.001 * (ocean.depth > 5)
    packing = {"dtype": "int16", "scale_factor": 0.001, "add_offset": 20.0, "_FillValue": -32000}
    ocean.to_netcdf(tmp_path / "packed.nc", encoding={"so": packing})
    assert steady(tmp_path / "packed.nc")["boundary_layer_depth"][2, 2] > 37
    literal = steady(tmp_path / "packed.nc", **{"ocean.density_noise": 0})
    assert literal["boundary_layer_depth"][2, 2] < 5


def test_an_ocean_without_currents_is_warned_of():
    with pytest.warns(OilmixWarning, match="has no currents"):
        assert steady(z_ocean().drop_vars(["uo", "vo"]))["current_east"].max() == 0


def south(wind):
    return wind.assign_coords(latitude=wind.latitude - 60)


@pytest.mark.parametrize(
    ("ocean", "wind", "settings", "message"),
    [
        (z_ocean([50, 90]), weather(), {}, "03-01 00:00 to 2020-03-01 03:00.*03-03 02:00 to 2020"),
        (z_ocean([50]), weather(), {}, r"only 2020-03-03 02:00.*ocean\.fixed = true"),
        (z_ocean(), south(weather()), {}, r"-12\.30 to -6\.00.*50\.00 to 52\.00.*not overlap"),
        (z_ocean(), weather(), {"time.duration": "5 h"}, "03:00, but the run lasts from.*05:00"),
        (z_ocean(), weather([0, 1, 2, 40]), {}, "no record from 2020-03-01 02:00"),
        (z_ocean(), weather([0, 2, 1]), {}, "times must increase"),
        (z_ocean(), weather().drop_vars("v10"), {}, "only one of wind_east and wind_north"),
        (z_ocean(), weather().drop_vars(["u10", "v10"]), {}, "has no wind or stress among"),
        (z_ocean(), weather().expand_dims(number=2), {}, "also varies along 'number'"),
        (z_ocean(), weather() * np.nan, {}, "has no value at any wet point"),
        (z_ocean(), weather(), {"wind.units": {"wind": "km/s"}}, "must be between -98 and 98"),
        (z_ocean(), weather(), {"forcing.wind_direction": 3}, "conflicts with a gridded wind"),
        (z_ocean(), None, {}, "there is no wind"),
        (z_ocean(), None, {"wind.height": 4}, r"wind\.file is required"),
        (z_ocean() * np.nan, weather(), {}, "has no wet point"),
        (z_ocean().drop_vars("so"), weather(), {}, "has no salinity among"),
        (z_ocean().drop_vars("vo"), weather(), {}, "only one of the currents"),
        (z_ocean().isel(depth=0), weather(), {}, "one vertical dimension"),
        (z_ocean().rename(depth="k"), weather(), {}, "has no depths along k"),
        (z_ocean(), weather(), {"ocean.units": {"u": "km/s"}}, "a current is"),
        (z_ocean(), weather(), {"ocean.variables": {"u": "uoo"}}, "did you mean 'uo'"),
        (z_ocean([0]), weather(), {"ocean": {"fixed": True, "record": 1}}, "allowed: 0 to 0"),
        (z_ocean(), weather(), {"sediment.suspended": 1}, r"add a \[\[release"),
        (z_ocean(), weather(), SPILL | {"time.step": "1 ms"}, "the limit on a grid"),
        (roms_ocean().drop_vars("h"), None, STEADY, "need the variable h"),
        (roms_ocean().isel(xi_u=slice(3)), None, STEADY, "not the faces of 5 by 7"),
        ("absent.nc", None, STEADY, r"absent\.nc"),
        (np.ones(3), None, STEADY, "allowed: an xarray.Dataset or a path"),
    ],
)
def test_bad_input_is_named(ocean, wind, settings, message):
    with pytest.raises(InputError, match=message):
        grid.run(ocean, wind, settings=settings)


def test_nordic_under_a_given_wind(shared):
    path = shared / "data/netcdf/Nordic_subset.nc"
    result = grid.run(path, settings=STEADY)
    with xr.open_dataset(path) as roms:
        wet = roms["mask_rho"].values > 0.5
        depth = (roms["h"] + roms["zeta"]).transpose("ocean_time", ...).values
        plume = roms["salt"].values[:, -1] - roms["salt"].values[:, -8] < -0.5
        along, across = roms["ubar"].values[0, 10, 4:6], roms["vbar"].values[0, 9:11, 5]
        barotropic = (along + 1j * across).mean() * np.exp(1j * roms["angle"].values[10, 5])
    assert ((result["column_status"] == 1) == wet).all()
    np.testing.assert_allclose(result["column_depth"].values[:, wet], depth[:, wet], rtol=1e-6)
    point = result.isel(time=0, eta_rho=10, xi_rho=5)
    mean = ((point["u"] + 1j * point["v"]) * point["thickness"]).sum() / point["column_depth"]
    assert mean.item() == pytest.approx(barotropic, abs=2e-3)
    layer = result["boundary_layer_depth"].values
    assert 30 < np.median(layer[:, wet]) < 100  # February on the Norwegian shelf
    assert np.median(layer[plume & wet]) < 3


def test_glorys_held_under_era5(shared):
    folder = shared / "data/netcdf"
    files = folder / "GLORYS_coarse_test_data.nc", folder / "ERA5_regional_test_data.nc"
    with pytest.raises(InputError, match=r"2020-02-01 01:00.*2021-06-29.*not overlap in time"):
        grid.run(*files)
    settings = {"ocean.fixed": True, "grid": {"depth": 100, "layers": 50}}
    result = grid.run(*files, settings=settings).isel(time=1)
    with xr.open_dataset(files[1]) as era5:
        wind = era5.isel(time=1).interp(latitude=result.latitude, longitude=result.longitude)
    expected = np.hypot(wind["u10"], wind["v10"]).where(result["column_status"] == 1)
    np.testing.assert_allclose(result["wind_speed"], expected, atol=0.01)
    assert xr.corr(result["wind_speed"], result["peak_oil_diffusivity"]) > 0.8


def test_a_column_that_fails_is_named_by_its_position():
    ocean = z_ocean([0, 3])
    ocean["thetao"][1, 5:, 3, 4] = np.nan
    with pytest.raises(InputError, match=r"latitude 51\.5000, longitude 2\.0000, 300 s .* NaN"):
        grid.run(ocean, weather(), settings=SPILL)
