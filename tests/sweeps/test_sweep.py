import subprocess
import sys
import tomllib

import numpy as np
import pytest
import xarray as xr
from cf_conventions import assert_follows_cf

import oilmix
from oilmix.errors import InputError, MissingExtraError, OilmixError, OilmixWarning
from oilmix.sweeps import combine, schedulers

SMALL = {"grid.layers": 6, "grid.cells": 20, "grid.length": 6000}
SHORT = {"time.duration": 600, "time.step": 60, "time.output_every": 300}
VALUES = {"release.diameter": ["0.5 mm", "250 um"], "mixing.scheme": ["yang2015", "li2017", "liu"]}


def plumes(values, **options):
    return oilmix.sweep("blowout", values, **{"overrides": SMALL, "scheduler": "serial"} | options)


@pytest.fixture(scope="module")
def serial():
    return plumes(VALUES)


def test_each_point_of_a_product_is_the_single_run(serial):
    assert serial.release_diameter.attrs["units"] == "m"
    for diameter, scheme in [(500e-6, "liu"), (250e-6, "li2017")]:
        single = oilmix.run(
            "blowout", SMALL | {"release.diameter": diameter, "mixing.scheme": scheme}
        )
        member = serial.sel(mixing_scheme=scheme).sel(release_diameter=diameter, method="nearest")
        for name in single.data_vars:
            np.testing.assert_allclose(member[name], single[name], rtol=1e-9, atol=1e-15)
        again = oilmix.run(tomllib.loads(member["case"].item()))
        np.testing.assert_array_equal(again.oil_concentration, member.oil_concentration)


def test_threads_give_the_serial_bits(serial):
    pytest.importorskip("dask")
    fractions = []
    found = plumes(
        VALUES, scheduler="threads", workers=2, progress=lambda _, x: fractions.append(x)
    )
    xr.testing.assert_identical(found, serial)
    assert fractions == pytest.approx(np.arange(7) / 6)


def test_two_workers_on_loopback_give_the_serial_bits_and_name_a_failure(serial):
    distributed, psutil = pytest.importorskip("distributed"), pytest.importorskip("psutil")
    columns = ("demo", {"time.step": [30, 60]})
    with schedulers.local_cluster(2) as cluster, distributed.Client(cluster) as client:
        processes = [psutil.Process(), *psutil.Process().children(recursive=True)]
        sockets = [each for process in processes for each in process.net_connections()]
        assert {each.laddr.ip for each in sockets if each.status == "LISTEN"} == {"127.0.0.1"}
        assert schedulers.choose_scheduler(None, None) is client
        xr.testing.assert_identical(plumes(VALUES, scheduler=client), serial)
        xr.testing.assert_identical(
            oilmix.sweep(*columns, overrides=SHORT),
            oilmix.sweep(*columns, overrides=SHORT, scheduler="serial"),
        )
        with pytest.raises(InputError, match=r"member 1 \(oil.density = 1100\) failed"):
            plumes({"oil.density": [860, 1100]}, scheduler=client)


def test_without_dask_it_runs_in_turn(monkeypatch, serial):
    for name in ("dask", "dask.threaded", "distributed"):
        monkeypatch.setitem(sys.modules, name, None)
    xr.testing.assert_identical(plumes(VALUES, scheduler=None), serial)
    for scheduler in ("threads", "processes"):
        with pytest.raises(MissingExtraError, match=r"\[dask\]"):
            plumes(VALUES, scheduler=scheduler)


def test_paired_values_make_an_ensemble():
    values = {"release.rate": np.array([3.0, 1.0, 3.0]), "release.depth": iter([150, 120, 110])}
    found = plumes(values, paired=True, variables=["source_rate", "source_depth"])
    assert dict(found.sizes) == {"member": 3}
    np.testing.assert_array_equal(found.source_rate, [3, 1, 3])
    np.testing.assert_array_equal(found.source_depth, found.release_depth)
    assert found.release_depth.values.tolist() == [150, 120, 110]


def test_a_tuple_of_keys_shares_one_dimension_of_a_product():
    wave = ("forcing.wavelength", "forcing.wave_steepness")
    found = plumes({wave: [(60, 0.08), (30, 0.05)], "release.rate": [2, 1, 3]})
    assert found.stokes_surface.dims == ("forcing_wavelength", "release_rate_index")
    expected = np.sqrt(9.81 * found.forcing_wavelength / (2 * np.pi))
    expected = expected * found.forcing_wave_steepness**2
    np.testing.assert_allclose(found.stokes_surface.sel(release_rate=3), expected, rtol=1e-3)


def test_members_on_different_grids_keep_their_own_values(tmp_path):
    values = {"grid.layers": [4, 10], "time.duration": ["5 min", "10 min"]}
    kept = ["oil_concentration", "thickness"]
    found = oilmix.sweep("demo", values, overrides=SHORT, variables=kept, output=tmp_path / "a.nc")
    single = oilmix.run("demo", SHORT | {"grid.layers": 4, "time.duration": 300})
    for dataset in (found, xr.load_dataset(tmp_path / "a.nc")):
        member = dataset.oil_concentration.sel(grid_layers=4, time_duration=300)
        member = member.dropna("depth", how="all").dropna("time", how="all")
        np.testing.assert_array_equal(member, single.oil_concentration)
        np.testing.assert_array_equal(member.time, single.time)
    assert_follows_cf(tmp_path / "a.nc", "check_dimension_order")  # a column has its diameters last


def test_a_key_inside_a_list_gets_numbers_with_units():
    values = {"release.0.diameter": ["1 mm", "2 mm"]}
    found = oilmix.sweep("demo", values, overrides=SHORT, variables="column_d50")
    assert found.release_0_diameter.values.tolist() == pytest.approx([1e-3, 2e-3])
    assert found.release_0_diameter.attrs["units"] == "m"
    assert found.column_d50[0, 0] < found.column_d50[1, 0]


def test_a_cell_sweeps_too():
    small = {"grid.layers": 8, "grid.columns": 8, "time.duration": 240}
    found = oilmix.sweep("lake-cell", {"lake.wind_speed": [4, 8]}, overrides=small)
    single = oilmix.run("lake-cell", small | {"lake.wind_speed": 8})
    np.testing.assert_array_equal(found.suspended_share[1], single.suspended_share)


def test_dimensions_without_coordinates_are_padded_and_names_never_collide():
    outputs = {n: xr.Dataset({"x": ("point", np.arange(n + 1.0)), "a_b": n}) for n in (0, 1)}
    found = combine.combine(outputs, {}, [{"a.b": xr.Variable("member", [5, 6])}], False)
    np.testing.assert_array_equal(found.x.sel(swept_a_b=[5, 6]), [[0, np.nan], [0, 1]])


@pytest.mark.parametrize("scheduler", ["serial", None])
def test_a_failing_member_is_named(scheduler):
    message = r"member 1 \(oil.density = '1.1 g/cm3'\) failed: .*does not rise"
    with pytest.raises(InputError, match=message):
        plumes({"oil.density": [860, "1.1 g/cm3"]}, scheduler=scheduler)


def test_an_unforeseen_failure_is_named_too(monkeypatch):
    monkeypatch.setattr("oilmix.sweeps.driver.run", lambda case: 1 / 0)
    with pytest.raises(OilmixError, match=r"member 0 .* ZeroDivisionError"):
        plumes({"oil.density": [860]}, keep_going=True)


def test_keep_going_saves_the_other_members(tmp_path):
    values = {"oil.density": [1100, 860], "mixing.scheme": ["yang2015"]}
    with pytest.warns(OilmixWarning, match="member 0"):
        plumes(values, keep_going=True, variables=["regime", "u"], output=tmp_path / "a.nc")
    saved = xr.load_dataset(tmp_path / "a.nc").squeeze()
    np.testing.assert_array_equal(saved.regime, [np.nan, 1])
    assert "does not rise" in saved.failure.values[0] and saved.failure.values[1] == ""
    assert_follows_cf(tmp_path / "a.nc")


@pytest.mark.parametrize(
    ("values", "options", "message"),
    [
        ({}, {}, "values must be like"),
        ({"release.rate": 1}, {}, "needs a list"),
        ({"release.rate": "1 kg/s"}, {}, "needs a list"),
        ({"release.rate": []}, {}, "between 1 and"),
        ({"release.rate": range(10**12)}, {}, "between 1 and"),
        ({"release.rate": range(1000), "oil.density": range(1000)}, {}, "1,000,000 members"),
        ({"release.rate": [1, -1]}, {}, r"member 1 \(release.rate = -1\): blowout: release.rate"),
        ({"release.rat": [1]}, {}, "did you mean 'rate'"),
        ({"release.rate": [1], "release": [{}]}, {}, "would overwrite"),
        ({("release.rate", "oil.density"): [(1,)]}, {}, "2 values at a time"),
        ({"release.rate": [1], "oil.density": [1, 2]}, {"paired": True}, "same number"),
        ({"release.rate": [1]}, {"scheduler": "thread"}, "did you mean 'threads'"),
        ({"release.rate": [1]}, {"workers": 0}, "workers is 0"),
        ({"release.rate": [1]}, {"workers": 2}, "applies only"),
        ({"release.rate": [1]}, {"variables": []}, "a list of names"),
        ({"release.rate": [1]}, {"output": "absent/a.nc"}, "no folder"),
    ],
)
def test_bad_sweeps_are_refused_before_any_member_runs(values, options, message, monkeypatch):
    monkeypatch.setattr("oilmix.sweeps.driver.run_tasks", lambda *_: pytest.fail("members ran"))
    with pytest.raises(InputError, match=message):
        plumes(values, **options)


def test_a_wrong_variable_or_too_large_a_result_stops_at_the_first_member(monkeypatch):
    with pytest.raises(InputError, match=r"member 0 .*did you mean 'growth_rate'"):
        plumes(VALUES, variables="growthrate")
    monkeypatch.setattr(combine, "LARGEST_RESULT", 2e5)
    fractions = []
    with pytest.raises(InputError, match="keep fewer variables"):
        plumes(VALUES, progress=lambda _, fraction: fractions.append(fraction))
    assert fractions == [0]


def test_command_line(tmp_path, serial):
    def oilmix_sweep(*words):
        settings = [f"--set={key}={value}" for key, value in SMALL.items()]
        command = [sys.executable, "-c", "from oilmix.cli import main; main()", "sweep", "blowout"]
        return subprocess.run(
            [*command, *settings, *words], cwd=tmp_path, capture_output=True, text=True
        )

    done = oilmix_sweep(
        "--vary=release.diameter=0.5 mm, 250 um",
        '--vary=mixing.scheme=["yang2015", "li2017", "liu"]',
        "--keep=rise_speed,plume_direction",
    )
    assert done.returncode == 0, done.stderr
    saved = xr.load_dataset(tmp_path / "blowout-sweep.nc")
    xr.testing.assert_equal(saved.plume_direction.variable, serial.plume_direction.variable)
    last = serial.isel(release_diameter=-1, mixing_scheme_index=-1)
    numbers = [f"{float(last[name]):.5g}" for name in ("rise_speed", "plume_direction")]
    assert done.stdout.splitlines()[6].split() == ["0.00025", "liu", *numbers]

    done = oilmix_sweep("--vary=oil.density=860,1100", "--keep-going", "-o", "some.nc")
    assert done.returncode == 1
    assert "member 1 (oil.density = 1100) failed" in done.stderr
    assert "2, of which 1 failed" in done.stdout
