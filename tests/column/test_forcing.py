import subprocess
import sys
import tomllib
from dataclasses import asdict
from datetime import UTC, datetime

import numpy as np
import pytest
import xarray as xr
from pydantic import TypeAdapter

import oilmix
from oilmix import physics
from oilmix.case.forcing import ForcingTable
from oilmix.case.sources import ProfileSource
from oilmix.errors import InputError, OilmixWarning
from oilmix.scenario.forcing import ColumnForcing, profile_values

HOUR = 3600.0
BUOY = """#YY MM DD hh mm WDIR WSPD WVHT DPD APD MWD
2014 10 01 00 00 350  8.0 2.0 14.0 5.0 170
2014 10 01 01 00 999 99.0 2.0 14.0 5.0 170
2014 10 01 02 00  10 12.0 99. 99.0 99. 999
"""


def forcing(start=None, duration=2 * HOUR, **keys):
    return ColumnForcing(
        ForcingTable(**keys), start=start, duration=duration, water_density=1025.0, depth=10.0
    )


def at_start(**keys):
    return {name: value[0] for name, value in asdict(forcing(**keys).sample([0.0])).items()}


@pytest.fixture
def buoy(tmp_path):
    (tmp_path / "buoy.txt").write_text(BUOY)
    return tmp_path / "buoy.txt"


def test_nothing_given_is_a_calm():
    calm = at_start()
    assert calm.pop("stokes_decay_depth") > 0
    assert set(calm.values()) == {0}
    assert forcing().start == datetime(2000, 1, 1, tzinfo=UTC)


def test_wind_blows_east_and_raises_its_own_sea():
    now = at_start(wind_speed=10)
    assert now["stress_east"] == pytest.approx(1025 * now["u_star"] ** 2)
    assert now["stress_north"] == now["stokes_north"] == 0
    assert now["stokes_surface"] == now["stokes_east"] == pytest.approx(0.162)
    assert now == at_start(wind_speed=10, wind_direction=270) == at_start(wind=[10, 0])
    assert at_start(u_star=now["u_star"]) == pytest.approx(now)
    assert at_start(stress=[now["stress_east"], 0]) == pytest.approx(now)
    assert at_start(wind_speed=10, waves="none")["stokes_surface"] == 0


@pytest.mark.parametrize("direction", [0, 30, 135, 250])
def test_forcing_turned_by_180_degrees(direction):
    sea = {"wind_speed": 9, "wave_height": 2, "wave_period": 7}
    one = at_start(wind_direction=direction, wave_direction=direction - 60, **sea)
    two = at_start(wind_direction=direction - 180, wave_direction=direction - 240, **sea)
    for name, value in one.items():
        assert two[name] == (-value if name.endswith(("_east", "_north")) else value)
    assert one["stokes_surface"] == pytest.approx(physics.stokes_from_sea_state(2, 7).surface / 2)
    origin = np.degrees(np.arctan2(-one["stress_east"], -one["stress_north"]))
    assert origin % 360 == pytest.approx(direction)


def test_opposing_waves_and_swell_without_wind():
    assert at_start(u_star=0.01, stokes=[-0.1, 0.3])["stokes_surface"] == pytest.approx(-0.1)
    assert at_start(stokes=[0, -0.1])["stokes_surface"] == 0.1


def test_one_wave_in_deep_and_shallow_water():
    wave = {"wavelength": 60, "wave_amplitude": 0.8}
    k = 2 * np.pi / 60
    assert at_start(**wave)["stokes_surface"] == pytest.approx(0.64 * k * np.sqrt(9.81 * k))
    shallow = physics.stokes_from_wave(0.8, 60, 10).surface
    assert at_start(finite_depth=True, **wave)["stokes_surface"] == shallow


def test_given_drift_takes_its_transport_from_the_sea_state():
    sea = physics.stokes_from_sea_state(2, 7)
    now = at_start(stokes_surface=0.05, wave_height=2, wave_period=7)
    assert now["stokes_decay_depth"] * 0.05 == pytest.approx(sea.surface * sea.decay_depth)


def test_buoy_run_that_ends_on_the_last_record(buoy):
    column = forcing(file=buoy, wind_height=10)
    series = column.sample([0, HOUR, 2 * HOUR])
    assert column.start == datetime(2014, 10, 1, tzinfo=UTC)
    np.testing.assert_allclose(series.wind_speed, [8, 10, 12])
    assert series.stress_east[1] == 0 > series.stress_north[1]  # through north, not south
    # The mean period and the wind's direction stand for the wind sea; the swell is ignored.
    np.testing.assert_allclose(
        series.stokes_surface, physics.stokes_from_sea_state(2, 5 / 0.7104).surface
    )


def test_keys_replace_what_the_file_holds(buoy):
    now = at_start(file=buoy, wind_speed=5, wave_period=9)
    assert now == at_start(wind_speed=5, wind_direction=350, wave_height=2, wave_period=9)
    now = at_start(file=buoy, wind_height=5, waves="wind")
    assert now == at_start(wind_speed=8, wind_height=5, wind_direction=350)
    assert now["wind_speed"] > 8
    assert (
        at_start(file=buoy, wind_height=5, variables={"wave_direction": "MWD"})["stokes_surface"]
        < 0
    )


def test_peak_period_stands_in_for_a_missing_mean_period(buoy):
    buoy.write_text(BUOY.replace("14.0 5.0", "14.0 99.").replace("99. 99.0 99.", "2.0 14.0 5.0"))
    now = at_start(file=buoy, wind_speed=8, wind_direction=0, longest_gap="90 min")
    assert now["stokes_surface"] == physics.stokes_from_sea_state(2, 14).surface


def test_buoy_without_anemometer_height_warns(buoy):
    with pytest.warns(OilmixWarning, match="set forcing.wind_height"):
        forcing(file=buoy)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"duration": 3 * HOUR}, "2014-10-01 00:00 to 2014-10-01 02:00, but .* 2014-10-01 03:00"),
        ({"start": datetime(2014, 9, 30)}, "but the run from 2014-09-30 00:00"),
        ({"longest_gap": "90 min"}, "missing from 2014-10-01 00:00 to 2014-10-01 02:00"),
        ({"heat_flux": {"time": [0, 60], "value": [1, 2]}}, "forcing.heat_flux: its times span"),
    ],
)
def test_runs_that_the_forcing_does_not_cover(buoy, keys, message):
    with pytest.raises(InputError, match=message):
        forcing(file=buoy, **keys)


def test_unrecognised_wind_is_not_taken_for_a_calm(buoy):
    buoy.write_text(BUOY.replace("WSPD", "VENT"))
    with pytest.raises(InputError, match=r"no wind or stress among .*VENT"):
        forcing(file=buoy)


def test_quantities_from_files_of_their_own(tmp_path):
    (path := tmp_path / "a.dat").write_text(
        "2012-03-20 00:00:00 1 2 3\n2012-03-20 02:00:00 3 2 1\n"
    )
    (elapsed := tmp_path / "b.csv").write_text("time (h),Q\n0,0\n4,400\n")
    series = forcing(
        wind={"file": path, "columns": [3, 1], "units": "knot"},
        heat_flux={"file": elapsed, "scale": -1},
    ).sample([HOUR])
    assert series.wind_speed == pytest.approx(np.hypot(2, 2) * 1852 / 3600)
    assert series.heat_flux == -100


def test_hourly_sums_belong_to_the_middle_of_their_hour(tmp_path):
    xr.Dataset(
        {"ssr": ("time", [0, 3.6e5, 7.2e5], {"units": "J m**-2"})},
        {"time": ("time", [0, 1, 2], {"units": "hours since 2020-01-01"})},
    ).to_netcdf(tmp_path / "a.nc")
    assert forcing(shortwave={"file": tmp_path / "a.nc"}).sample([0.5 * HOUR]).shortwave == 100


def test_samples_do_not_depend_on_chunks(buoy):
    column = forcing(file=buoy, wind_height=4, variables={"wave_direction": "MWD"})
    time = np.linspace(0, 2 * HOUR, 101)
    chunks = [column.sample(part) for part in np.split(time, [1, 4, 37, 100])]
    for name, whole in asdict(column.sample(time)).items():
        np.testing.assert_array_equal(np.concatenate([getattr(c, name) for c in chunks]), whole)


def test_spectrum_file(shared):
    keys = {"spectrum": shared / "data/ndbc/41010.data_spec", "wind_speed": 6}
    series = forcing(duration=7 * 24 * HOUR, **keys).sample(np.arange(168) * HOUR)
    np.testing.assert_allclose(series.stokes_surface, series.stokes_east, atol=1e-15)
    assert series.wave_height.mean() == pytest.approx(1.27, abs=0.1)


def test_papa_stokes_drift_has_a_long_gap(shared):
    stokes = {"file": shared / "data/papa/us_surface.dat"}
    with pytest.raises(InputError, match=r"missing from 2012-09-2\d .* to 2012-10-0"):
        forcing(datetime(2012, 9, 17), 30 * 24 * HOUR, stokes=stokes)


@pytest.mark.parametrize("name", ["buoy-spill", "entrainment", "host-grid", "papa"])
def test_reference_cases(shared, name):
    case = tomllib.loads((shared / f"cases/{name}.toml").read_text())
    table = ForcingTable.model_validate(case["forcing"], context={"folder": shared / "cases"})
    column = ColumnForcing(
        table, start=case["time"].get("start"), duration=48 * HOUR, water_density=1025, depth=100
    )
    series = column.sample(np.arange(49) * HOUR)
    assert np.isfinite(list(asdict(series).values())).all()
    assert (series.u_star > 0).all()


def test_gotm_files_load_no_heavy_package(tmp_path):
    (tmp_path / "a.dat").write_text("2012-03-20 00:00:00 1 2\n2012-03-20 02:00:00 3 2\n")
    (tmp_path / "p.dat").write_text("2012-03-20 00:00:00 1 2\n-1 5\n")
    script = """
import sys
from oilmix.case.sources import ProfileFile
from oilmix.scenario.forcing import ColumnForcing, ForcingTable, profile_values
table = ForcingTable(wind={"file": "a.dat"}, longest_gap="1 d")
ColumnForcing(table, start=None, duration=60, water_density=1025, depth=1).sample([0])
profile_values(ProfileFile(file="p.dat"), "temperature", [1])
assert not {"xarray", "pandas", "scipy", "matplotlib", "pint", "netCDF4"} & set(sys.modules)
"""
    subprocess.run([sys.executable, "-c", script], cwd=tmp_path, check=True)


def test_constant_and_inline_profiles():
    parse = TypeAdapter(ProfileSource).validate_python
    inline = parse({"depth": [10, "0.03 km"], "value": ["285.15 K", 8]})
    np.testing.assert_allclose(profile_values(inline, "temperature", [0, 20, 99]), [12, 10, 8])
    np.testing.assert_array_equal(profile_values(parse("35 psu"), "salinity", [0, 1]), [35, 35])
    with pytest.raises(InputError, match=r"ocean\.temperature: temperature is 285 but must be"):
        profile_values(parse(285), "temperature", [0])


@pytest.mark.parametrize(
    ("header", "row", "words"),
    [
        ("wind (m/s),shortwave", "8,200", "sunlight but no other heat flux"),
        ("wind (m/s),heat_flux", "8,-200", "heat flux but no sunlight"),
        ("wind (m/s),stokes_east,stokes_north", "8,-0.1,0", "waves have a measured direction"),
        ("u10,v10,taux,tauy", "10,0,1.5,0", r"stress is used, but is 1\d.\d times"),
        ("wind (m/s),wdir,taux,tauy", "10,90,0.15,0", "points 180 degrees away"),
    ],
)
def test_forcing_that_does_not_add_up_is_warned_of(tmp_path, header, row, words):
    (tmp_path / "a.csv").write_text(f"time (h),{header}\n0,{row}\n2,{row}\n")
    with pytest.warns(OilmixWarning, match=words):
        forcing(file=tmp_path / "a.csv")


def test_mean_periods_of_a_pierson_moskowitz_sea_give_the_drift_of_its_peak(tmp_path):
    frequency = np.geomspace(0.03, 300, 20001)
    density = frequency**-5 * np.exp(-1.25 * (8 * frequency) ** -4)
    moment = {n: np.trapezoid(frequency**n * density, frequency) for n in (-1, 0, 1, 2)}
    periods = {"Tm02": np.sqrt(moment[0] / moment[2]), "Tm01": moment[0] / moment[1]}
    for name, period in (periods | {"mwp": moment[-1] / moment[0]}).items():
        (tmp_path / "a.csv").write_text(f"time (h),Hs,{name}\n0,2,{period}\n2,2,{period}\n")
        drift = at_start(file=tmp_path / "a.csv", wind_speed=8)["stokes_surface"]
        assert drift == pytest.approx(physics.stokes_from_sea_state(2, 8).surface, rel=3e-4)


def test_a_buoys_water_temperature_is_the_oils_unless_the_case_gives_one(tmp_path):
    (tmp_path / "a.csv").write_text(
        "time (h),wind (m/s),WTMP,heat_flux,swr\n0,8,3,-99,0\n2,8,5,-99,0\n"
    )
    case = {"time": {"duration": "2 h"}, "grid": {"depth": 9, "layers": 1}}
    case["forcing"] = {"file": tmp_path / "a.csv"}
    measured = oilmix.run(case)
    assert "4.0 deg C, is the oil's too" in measured.assumptions
    xr.testing.assert_equal(measured, oilmix.run(case, {"water.temperature": 4}))
    xr.testing.assert_equal(measured, oilmix.run(tomllib.loads(measured.case)))
    # A run that began at the default of 15 deg C is resumed at it.
    keys = {"time.output_every": "1 h", "time.duration": "1 h"}
    oilmix.run(case, keys | {"water.temperature": 15}, output=tmp_path / "a.nc").close()
    with oilmix.run(
        case, {"time.output_every": "1 h"}, output=tmp_path / "a.nc", resume=True
    ) as run:
        assert run.buoyancy_flux[-1] == run.buoyancy_flux[0] != measured.buoyancy_flux[0]
