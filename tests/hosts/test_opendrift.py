"""The model inside real OpenDrift. test_parcels.py covers its physics where that is absent."""

import re
import runpy
import socket
import sys
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

import oilmix
from oilmix.errors import InputError, OilmixWarning
from oilmix.hosts.water import water_of

opendrift = pytest.importorskip(
    "opendrift", reason="OpenDrift takes 0.6 GB, so only the extra `opendrift` installs it"
)

from oilmix.hosts.opendrift import OilmixDrift  # noqa: E402

ROOT = Path(__file__).parents[2]
START, HOUR = datetime(2020, 1, 1), timedelta(hours=1)
WATER = {name: float(water_of(15.0, 35.0)[f"water_{name}"]) for name in ("density", "viscosity")}
FATES = ("oil_in_slick", "oil_in_droplets", "oil_evaporated", "oil_degraded")


@pytest.fixture(autouse=True)
def _offline_in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for owner, name in ((socket.socket, "connect"), (socket, "getaddrinfo")):
        monkeypatch.setattr(owner, name, lambda *_, **__: pytest.fail("it tried to download"))


def open_sea(oil="Arabian Light", **environment):
    fresh, weathering = oilmix.read_oil_type(oil).in_water(15.0)
    model = oilmix.Model(fresh, oilmix.Water(**WATER), weathering=weathering, physics="sea")
    drift = OilmixDrift(model, loglevel=40)
    drift.set_config("general:use_auto_landmask", False)
    given = {"land_binary_mask": 0, "x_wind": 0, "y_wind": 0, "sea_water_temperature": 15}
    for name, value in (given | {"ocean_mixed_layer_thickness": 30} | environment).items():
        if value is not None:
            drift.set_config(f"environment:constant:{name}", value)
    return drift


@pytest.mark.parametrize(
    ("oil", "wind", "hours", "share"),
    [
        ("Arabian Light", 8.0, 0, 0.0),
        ("Alaska North Slope", 5.0, 3, 0.0),
        ("Alaska North Slope", 9.0, 0, 0.0),
        ("South Louisiana", 7.0, 0, 0.8),
    ],
)
def test_steady_weather_gives_the_budget_of_one_column(oil, wind, hours, share):
    drift = open_sea(oil, x_wind=wind)
    drift.seed_elements(0, 0, [START, START + hours * HOUR], number=1000, volume=1000)
    drift.add_dispersant(START + 2 * HOUR, share)
    drift.run(duration=48 * HOUR, time_step=3600, time_step_output=6 * HOUR, stop_on_error=True)
    column = oilmix.run(
        {
            "physics": "sea",
            "time": {"duration": "48 h", "step": "2 min", "output_every": "6 h"},
            "grid": {"depth": 40.0, "layers": 40},
            "mixing": {"boundary_layer_depth": 30.0},
            "water": WATER,
            "forcing": {"wind_speed": wind},
            "oil": {"name": oil},
            "release": [{"volume": 1000.0} | ({"duration": f"{hours} h"} if hours else {})],
            "dispersant": [{"time": "2 h", "share": share}],
        }
    )
    budget = drift.oil_budget()
    assert_allclose(budget.oil_released[1:], 1000 * drift.model.oil.density, rtol=1e-6)
    for fate in FATES:
        shares = ((run[fate] / run.oil_released).values[1:] for run in (budget, column))
        assert_allclose(*shares, atol=0.03, err_msg=fate)


def test_a_slick_moves_with_the_current_and_the_wind_and_its_file_reopens():
    drift = open_sea("IFO 180", y_wind=10, x_sea_water_velocity=0.2)
    drift.seed_elements(0, 0, START, number=1, mass_oil=500.0)
    drift.run(duration=HOUR, time_step=1800, outfile="out.nc", stop_on_error=True)
    last = drift.result.isel(time=-1, trajectory=0)
    assert_allclose([last.lon * 111_319, last.lat * 110_574], [720, 0.352 * 3600], rtol=0.01)
    assert last.dynamic_viscosity > 19
    assert opendrift.open("out.nc").oil_budget().equals(drift.oil_budget())


def test_dispersant_acts_only_within_its_limits_and_each_seeding_has_its_own_mass():
    drift = open_sea(x_wind=2)
    drift.seed_elements(-10, 0, START, number=2, volume=1)
    drift.seed_elements(10, 0, START, number=4, volume=10, thickness=1e-3)
    drift.seed_elements(-10, 0, START, number=1, mass_oil=5, z=-900, diameter=1e-4)
    drift.add_dispersant(START + HOUR / 2, 0.6, lon=(345, 355))
    last = drift.run(duration=HOUR, time_step=1800, stop_on_error=True).isel(time=-1)
    assert_allclose(last.fraction_treated, [0.6] * 2 + [0] * 5, atol=1e-5)
    released = last.mass_oil + last.mass_evaporated + last.mass_biodegraded
    density = drift.model.oil.density
    assert_allclose(released, [density / 2] * 2 + [2.5 * density] * 4 + [5], rtol=1e-6)
    assert -900 < last.z[-1] < -890


def test_guesses_are_said_and_bad_input_is_refused():
    drift = open_sea(ocean_mixed_layer_thickness=None)
    with pytest.raises(InputError, match="either volume"):
        drift.seed_elements(0, 0, START)
    with pytest.raises(InputError, match="under water needs a diameter"):
        drift.seed_elements(0, 0, START, volume=1, z=-50)
    with pytest.raises(InputError, match="a datetime in UTC"):
        drift.add_dispersant(3600)
    drift.seed_elements(0, 0, START, volume=1)
    with pytest.warns(OilmixWarning, match="a mixed layer of 50 m is assumed"):
        drift.run(steps=1)
    backward = open_sea()
    backward.seed_elements(0, 0, START, volume=1)
    with pytest.raises(InputError, match="backwards"):
        backward.run(steps=1, time_step=-900)


def test_the_manuals_example_runs(capsys):
    page = (ROOT / "docs/hosts/opendrift.md").read_text()
    exec(re.findall(r"```python[^\n]*\n(.*?)```", page, re.S)[0], {})
    assert "oil_evaporated" in capsys.readouterr().out


def test_the_example_strands_oil_on_the_coast_of_norway(shared, monkeypatch, capsys):
    currents = shared / "data/netcdf/Nordic_subset.nc"
    monkeypatch.setattr(sys, "argv", ["", str(currents), "--hours", "30", "--elements", "100"])
    runpy.run_path(str(ROOT / "examples/opendrift_spill.py"), run_name="__main__")
    shares = dict(re.findall(r"(.*): (\S+) %", capsys.readouterr().out))
    assert np.sum(list(map(float, shares.values()))) == pytest.approx(100, abs=0.3)
    assert float(shares["Stranded"]) > 1
    assert Path("opendrift-spill/opendrift-map.png").stat().st_size > 10_000
