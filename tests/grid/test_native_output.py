"""The output of ocean and weather models as they write it, read at a point and on the grid."""

import numpy as np
import pytest
import xarray as xr
from grid.samples import SPILL, roms_ocean, weather, z_ocean

import oilmix
from oilmix import grid
from oilmix.errors import InputError, OilmixWarning
from oilmix.io.profiles import initial_profile

STEADY = {"forcing.wind_speed": 10, "output.profiles": True, "regridding.engine": "scipy"}
pytestmark = pytest.mark.filterwarnings("ignore:.*has no currents")


def steady(ocean, **settings):
    return grid.run(ocean, settings=STEADY | settings).isel(time=0)


def saved(dataset, path):
    dataset.to_netcdf(path)
    return path


def place_of(ocean, j=2, i=3):
    return {"latitude": ocean.lat_rho[j, i].item(), "longitude": ocean.lon_rho[j, i].item()}


def test_croco_with_its_levels_in_attributes_and_its_grid_apart(tmp_path):
    ocean = roms_ocean()
    fixed = ["h", "mask_rho", *(name for name in ocean.coords if name.startswith(("lat", "lon")))]
    output = ocean.drop_vars([*fixed, "Cs_r", "Cs_w", "hc", "Vtransform", "s_rho", "s_w"])
    output.attrs = {"Cs_r": ocean.Cs_r.values, "Cs_w": ocean.Cs_w.values, "hc": 10.0}
    path, grid_file = saved(output, tmp_path / "his.nc"), saved(ocean[fixed], tmp_path / "grd.nc")
    expected = steady(ocean)
    xr.testing.assert_allclose(steady(path, **{"ocean.grid_file": grid_file}), expected)
    top = initial_profile(path, "temperature", np.zeros(1), grid_file=grid_file, **place_of(ocean))
    assert top[0] == expected.temperature[0, 2, 3]
    with pytest.raises(InputError, match="set grid_file"):
        steady(path)


def test_roms_forces_itself_with_a_staggered_stress_on_a_clock_without_dates(tmp_path):
    ocean = roms_ocean(angle=0.6)
    ocean["sustr"], ocean["svstr"] = (
        ocean.u[0].drop_vars("s_rho"),
        0 * ocean.v[0].drop_vars("s_rho"),
    )
    ocean["shflux"], ocean["swrad"] = 0 * ocean.h - 100, 0 * ocean.h + 60
    for name in ("sustr", "svstr", "shflux", "swrad"):
        unit = "newton meter-2" if name.endswith("str") else "watt meter-2"
        ocean[name] = ocean[name].expand_dims(ocean_time=2).assign_attrs(units=unit)
    clock = {"units": "seconds since 0001-01-01 00:00:00", "calendar": "gregorian_proleptic"}
    path = saved(
        ocean.assign_coords(ocean_time=("ocean_time", [9e5, 9.036e5], clock)), tmp_path / "a.nc"
    )
    stress = 0.3 * np.exp(0.6j)
    record = oilmix.read_forcing(path, **place_of(ocean))
    np.testing.assert_allclose(record.stress_east + 1j * record.stress_north, stress, rtol=1e-4)
    np.testing.assert_allclose(record.heat_flux, -160)
    maps = grid.run(path, path, settings={"regridding.engine": "scipy"}).isel(eta_rho=2, xi_rho=3)
    np.testing.assert_allclose(maps.stress_east + 1j * maps.stress_north, stress, rtol=1e-4)
    assert (maps.buoyancy_flux < 0).all()
    assert "first record is taken as the start" in maps.assumptions


def test_nemos_currents_are_read_from_the_files_beside(tmp_path):
    north, east = np.meshgrid(50 + 0.1 * np.arange(4), 0.1 * np.arange(5), indexing="ij")
    for point, shift, fields in (
        ("T", (0, 0), {"toce": 10 + 0 * east, "soce": 35 + 0 * east}),
        ("U", (0, 0.05), {"uoce": east + 0.05}),
        ("V", (0.05, 0), {"voce": 0 * east}),
    ):
        depth = f"depth{point.lower()}"
        xr.Dataset(
            {k: (("time_counter", depth, "y", "x"), [[v, v]]) for k, v in fields.items()},
            {
                "nav_lat": (("y", "x"), north + shift[0]),
                "nav_lon": (("y", "x"), east + shift[1]),
                depth: [2.0, 8.0],
                "time_counter": (
                    "time_counter",
                    [59.5],
                    {"units": "days since 2001-01-01", "calendar": "360_day"},
                ),
            },
        ).to_netcdf(tmp_path / f"run_grid_{point}.nc")
    result = steady(tmp_path / "run_grid_T.nc")
    np.testing.assert_allclose(result.current_east[:, 1:], east[:, 1:], atol=1e-5)
    assert str(result.time.values).startswith("2001-02-28")  # the middle of February's 30th


@pytest.mark.parametrize("given", ["h", "e"])
def test_mom6s_layers(tmp_path, given):
    thickness = np.array([1e-9, 4, 1e-3, 16, 30, 1e-9])[:, None, None] + np.zeros((1, 2, 2))
    cells = ("zl", "yh", "xh")
    ocean = xr.Dataset(
        {"temp": (cells, np.array([30, 12, 30, 11, 8, 30])[:, None, None] + 0 * thickness)},
        {
            "zl": ("zl", np.arange(1020.0, 1026), {"units": "kg m-3", "axis": "Z"}),
            "yh": ("yh", [50.0, 51.0], {"units": "degrees_north"}),
            "xh": ("xh", [0.0, 1.0], {"units": "degrees_east"}),
        },
    )
    ocean["salt"] = 0 * ocean.temp + 35
    with pytest.raises(InputError, match="the thickness h of each layer"):
        steady(ocean)
    ocean["h"] = cells, thickness
    ocean["e"] = ("zi", "yh", "xh"), -np.cumsum(np.pad(thickness, [(1, 0), (0, 0), (0, 0)]), axis=0)
    path = saved(ocean[["temp", "salt", given]], tmp_path / "a.nc")
    column = steady(path).isel(yh=0, xh=0)
    np.testing.assert_allclose(column.thickness, [4, 16, 30] + [np.nan] * 3)
    np.testing.assert_allclose(column.temperature[:3], [12, 11, 8])
    found = initial_profile(path, "temperature", np.array([2, 12, 35]), latitude=50, longitude=0)
    np.testing.assert_allclose(found, [12, 11, 8])
    assert np.isfinite(grid.run(path, settings=STEADY | SPILL).column_d50).all()


def test_hycoms_in_situ_temperature_and_its_second_clock():
    import gsw

    ocean = z_ocean([0]).rename(thetao="water_temp", so="salinity", uo="water_u", vo="water_v")
    ocean["water_temp"].attrs["standard_name"] = "sea_water_temperature"
    ocean["water_temp_bottom"] = ocean.water_temp.isel(depth=-1, drop=True)
    ocean["tau"] = "time", [0.0], {"units": "hours since analysis"}
    column = ocean.isel(time=0, lat=2, lon=2)
    pressure = gsw.p_from_z(-column.depth.values, 51)
    expected = gsw.pt0_from_t(
        gsw.SR_from_SP(column.salinity.values), column.water_temp.values, pressure
    )
    np.testing.assert_allclose(steady(ocean).temperature[:, 2, 2], expected, atol=1e-4)
    assert np.abs(expected - column.water_temp).max() > 0.005


def test_wrfs_wind_follows_its_grid(tmp_path):
    ocean = roms_ocean(angle=0.5)
    plane, field = ("Time", "south_north", "west_east"), np.zeros((2, 5, 7))
    described = {"MemoryOrder": "XY ", "units": "m s-1"}
    wind = xr.Dataset(
        {
            "U10": (plane, field + 10, described),
            "V10": (plane, field, described),
            "XLAT": (plane, field + ocean.lat_rho.values),
            "XLONG": (plane, field + ocean.lon_rho.values),
            "XTIME": ("Time", [0.0, 60.0], {"units": "minutes since 2020-03-01 00:00:00"}),
        }
    )
    record = oilmix.read_forcing(saved(wind, tmp_path / "wrfout"), **place_of(ocean))
    maps = grid.run(ocean, wind, settings={"regridding.engine": "scipy"})
    stress = (maps.stress_east + 1j * maps.stress_north)[:, 2, 3]
    for vector in (record.wind_east + 1j * record.wind_north, stress):
        np.testing.assert_allclose(np.angle(vector), 0.5, atol=1e-4)


def test_a_grid_believes_flags_and_ranges_and_doubts_a_wrong_stress():
    wind = weather().copy(deep=True)
    wind["u10"][:, 4, 6], wind["u10"].attrs["valid_max"] = 90, 60.0
    expected = grid.run(z_ocean(), weather()).wind_speed
    np.testing.assert_allclose(grid.run(z_ocean(), wind).wind_speed, expected, atol=1)
    wind = weather()
    wind["taux"], wind["tauy"] = (-0.015 * wind[name].drop_attrs() for name in ("u10", "v10"))
    with pytest.warns(OilmixWarning, match="points 180 degrees away from its wind"):
        grid.run(z_ocean(), wind)
    with pytest.warns(OilmixWarning, match="sunlight but no other heat flux"):
        grid.run(z_ocean(), weather().drop_vars("qns"))
