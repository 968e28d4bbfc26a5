"""Made-up files in the layout of real ones, each of which stands for a kind of fault."""

import warnings
from pathlib import Path

import numpy as np
import pytest

import oilmix
from oilmix import physics
from oilmix.errors import InputError, OilmixWarning
from oilmix.io.forcing import read_forcing

INPUTS = Path(__file__).parent / "inputs"
KNOT = 1852 / 3600
pytestmark = pytest.mark.filterwarnings("ignore::oilmix.OilmixWarning")


def run(name, **overrides):
    return oilmix.run(INPUTS / f"{name}.toml", overrides)


def warned(name, words):
    with pytest.warns(OilmixWarning, match=words):
        result = run(name)
    assert any(line.startswith("warning: ") for line in result.assumptions.splitlines())
    return result


@pytest.mark.parametrize(
    ("name", "first", "expected"),
    [
        ("R01_gnome_wind.osm", "03-13T00:00", {"wind_speed": 20 * KNOT, "wind_direction": 240}),
        ("R05_compass.csv", "03-01T00:00", {"wind_speed": 20 * KNOT, "wind_direction": 247.5}),
        ("R05_tens_of_degrees.csv", "03-01T00:00", {"wind_speed": 10, "wind_direction": 240}),
        (
            "R06_ndbc_summary.spec",
            "03-01T00:40",
            {"wave_height": 2, "wave_mean_period": 6, "wave_direction": 250},
        ),
        ("R06_spotter.csv", "03-01T00:00", {"wave_height": 2, "wave_period": 8}),
        ("R07_heights.nc", "03-01T00:00", {"wind_speed": 10}),
        ("S02_meteostat.csv", "03-01T00:00", {"wind_speed": 8, "wind_direction": 240}),
        ("S10_header_zone.csv", "02-29T16:00", {"wind_speed": 8}),
        ("S10_open_meteo.csv", "02-29T23:00", {"wind_speed": 10}),
        ("S10_title_zone.csv", "02-29T14:00", {"wind_speed": 8}),
        (
            "S11_marine.csv",
            "03-01T00:00",
            {"wave_height": 2, "wave_period": 7.4, "wave_mean_period": 6},
        ),
        ("S14_flagged.nc", "03-01T00:00", {"wind_speed": [8, 8, np.nan]}),
    ],
)
def test_series(name, first, expected):
    record = read_forcing(INPUTS / name)
    assert record.time[0] == np.datetime64(f"2024-{first}")
    assert set(record.data_vars) == set(expected)
    for quantity, value in expected.items():
        np.testing.assert_allclose(record[quantity], value)


def test_continuous_winds():
    record = read_forcing(INPUTS / "R06_ndbc_cwind.txt")
    np.testing.assert_array_equal(record.to_array(), [[8] * 3, [240] * 3])


def test_instruments_with_clocks_of_their_own():
    record = read_forcing(INPUTS / "R07_cdip.nc")
    waves, water = (record[name].dropna("time") for name in ("wave_height", "water_temperature"))
    assert (waves.values.tolist(), waves.time.dt.minute.values.tolist()) == ([2] * 3, [0] * 3)
    assert (water.values.tolist(), water.time.dt.minute.values.tolist()) == ([12] * 2, [20] * 2)


@pytest.mark.parametrize("variables", [None, {"wind": ["x_wind_10m", "y_wind_10m"]}])
def test_a_wind_along_a_turned_grid(variables):
    record = read_forcing(
        INPUTS / "S19_x_wind.nc", latitude=57.1, longitude=2.1, variables=variables
    )
    np.testing.assert_allclose(record.wind_direction, 180, atol=1e-6)


@pytest.mark.parametrize(
    ("name", "depths", "temperatures"),
    [
        # 15 and 30 dbar are 14.86 and 29.72 m; in-situ is 0.003 K over potential at 30 m.
        ("R02_argo", [14.86, 29.72], [12, 8]),
        ("R03_exchange", [14.86, 29.72], [12, 8]),
        ("R04_castaway", [1, 29.8], [12, 8]),
        ("S03_cast", [10.899, 12.88], [14, 6]),
        ("S03_cast_plain", [10.899, 12.88], [14, 6]),
        ("S04_three_casts", [19.41, 22.38], [18, 8]),
        ("S08_below_bed", [0], [9]),
        ("S14_in_air", [0], [12]),
    ],
)
def test_profiles(name, depths, temperatures):
    start = run(name).isel(time=0)
    expected = np.interp(start.depth, depths, temperatures)
    np.testing.assert_allclose(start.temperature, expected, atol=0.01)
    np.testing.assert_allclose(start.salinity, 35)


def test_a_column_on_nemos_land_is_refused(tmp_path):
    import xarray as xr

    with xr.open_dataset(INPUTS / "S08_zeros.nc") as ocean:
        (0 * ocean).to_netcdf(land := tmp_path / "land.nc")
    with pytest.raises(InputError, match="on land"):
        run("S08_below_bed", **{"ocean.temperature.file": land})


@pytest.mark.parametrize(("name", "speed"), [("S02_meteostat", 8), ("S05_named_unit", 20 * KNOT)])
def test_units_of_the_wind(name, speed):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        np.testing.assert_allclose(run(name).wind_speed, speed)


def test_a_net_heat_flux_holds_the_sun():
    same = run("S06_net_flux", forcing={"wind_speed": 5, "heat_flux": -350, "shortwave": 100})
    np.testing.assert_allclose(run("S06_net_flux").buoyancy_flux, same.buoyancy_flux)
    assert (same.buoyancy_flux < 0).all()
    np.testing.assert_allclose(read_forcing(INPUTS / "S06_net_flux.csv").heat_flux, -350)


def test_part_of_a_heat_budget():
    assert (warned("S06_sun_only", "no sensible flux").buoyancy_flux < 0).all()


def test_water_is_not_invented_down_to_the_bed():
    whole, top = (
        run("S07_whole"),
        warned("S07_top_50m", "ends at 55 m, above a bed as deep as 3000"),
    )
    np.testing.assert_allclose(whole.boundary_layer_depth, 63, atol=1)
    assert (whole.column_status == 1).all()
    assert (top.boundary_layer_depth <= 55).all()
    assert (top.column_status == 4).all()


def test_a_direction_beside_the_wind_is_the_winds():
    result = run("S09_direction")
    np.testing.assert_allclose(result.langmuir_number, 0.3, atol=0.02)
    assert "'Direction' is taken as where the wind comes from" in result.assumptions


def test_the_exact_period_beats_the_generic_one():
    np.testing.assert_allclose(run("S11_marine").stokes_surface, 0.134, atol=5e-4)


def test_monthly_sums_are_those_of_a_day():
    np.testing.assert_allclose(run("S12_monthly").u_star, np.sqrt(0.15 / 1025), rtol=1e-3)


def test_a_grid_uses_the_mean_period():
    # The energy period of a Pierson-Moskowitz sea is 0.857 of its peak period.
    expected = physics.stokes_from_sea_state(1.0, 9 / 0.8572).surface
    np.testing.assert_allclose(run("S13_mwp").stokes_surface, expected)


def test_rain_is_not_a_wave_period():
    assert "wave_period" not in read_forcing(INPUTS / "S18_era5.csv")
    result = warned("S18_era5", "no wave period")
    np.testing.assert_allclose(result.stokes_surface, physics.stokes_from_wind(10).surface)


def test_fill_values_in_positions_turn_no_current():
    result = run("S20_land_blocks")
    wet = result.column_status.values == 1
    np.testing.assert_allclose(result.current_east.values[wet], 0.3, atol=1e-4)
    np.testing.assert_allclose(result.current_north.values[wet], 0, atol=1e-3)


def test_a_clipped_release():
    warned("S21_lognormal", "of the release about 0.003 m lies beyond the largest bin")


def test_mean_rates_are_as_timely_as_sums():
    np.testing.assert_allclose(run("S22_mean_rate").buoyancy_flux, run("S22_control").buoyancy_flux)


def test_native_model_output():
    np.testing.assert_allclose(run("R08_croco").column_depth, 50)
    assert run("R08_croco", **{"ocean.fixed": False}).sizes["time"] == 2
    np.testing.assert_allclose(run("R08_depthu").current_east, 0.3)


def test_a_wind_cut_across_greenwich():
    np.testing.assert_allclose(run("R09_meridian").wind_speed, 10)
