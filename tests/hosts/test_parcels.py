"""Parcels against the core's own column. These need no particle model."""

import subprocess
import sys

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal

import oilmix
from oilmix.errors import InputError
from oilmix.hosts.parcels.budget import budget_of
from oilmix.hosts.parcels.columns import describe
from oilmix.hosts.parcels.state import Parcels, Sea
from oilmix.hosts.parcels.step import Stepper

OIL, WEATHERING = oilmix.read_oil_type("Arabian Light").in_water(15.0)
MODEL = oilmix.Model(OIL, weathering=WEATHERING, physics="sea")
HOUR = 3600.0


@pytest.fixture(scope="module")
def stepper():
    return Stepper(MODEL)


def sea_of(count, wind=0.0, **changes):
    given = {"mixed_layer_depth": 30, "water_depth": 2000, "temperature": 15, "salinity": 35}
    return Sea(count, wind=np.multiply.outer(wind, (0.6, 0.8)), **given | changes)


def fates(parcels):
    afloat = parcels.depth == 0
    masses = parcels.oil[afloat], parcels.oil[~afloat], parcels.evaporated, parcels.degraded
    return np.array([mass.sum() for mass in masses])


@pytest.mark.parametrize(("wind", "sprayed"), [(8.0, 0.0), (6.0, 0.7)])
def test_steady_weather_gives_the_budget_of_one_column(wind, sprayed):
    count, mass = 1000, 1000 * OIL.density
    sea = sea_of(count, wind)
    water = {name: float(sea.water[f"water_{name}"][0]) for name in ("density", "viscosity")}
    stepper = Stepper(
        oilmix.Model(OIL, oilmix.Water(**water), weathering=WEATHERING, physics="sea")
    )
    column = oilmix.run(
        {
            "physics": "sea",
            "time": {"duration": "8 h", "step": "2 min", "output_every": "1 h"},
            "grid": {"depth": 40.0, "layers": 40},
            "mixing": {"boundary_layer_depth": 30.0},
            "water": water,
            "forcing": {"wind_speed": wind},
            "oil": {"name": "Arabian Light"},
            "release": [{"volume": 1000.0}],
            "dispersant": [{"time": "1 h", "share": sprayed}],
        }
    ).isel(time=-1)
    parcels = Parcels.fresh(np.full(count, mass / count), film=0.01)
    for hour in range(8):
        stepper.spray(parcels, sprayed * (hour == 1))
        stepper.advance(parcels, sea, HOUR)
    names = ("in_slick", "in_droplets", "evaporated", "degraded")
    expected = [column[f"oil_{name}"] / column.oil_released for name in names]
    assert_allclose(fates(parcels) / mass, expected, atol=0.03)
    assert fates(parcels).sum() == pytest.approx(mass, rel=1e-12)
    afloat, oil = parcels.depth == 0, describe(MODEL, parcels, sea)
    assert_allclose(oil.thickness[afloat], float(column.slick_thickness), rtol=0.1)
    assert_allclose(oil.water_fraction[afloat], float(column.slick_water_fraction), atol=0.02)
    depth = np.average(parcels.depth[~afloat], weights=parcels.oil[~afloat])
    assert depth == pytest.approx(float(column.centre_of_mass_depth), rel=0.1)


def test_each_parcel_feels_its_own_wind_and_each_slick_weathers_alone(stepper):
    parcels, windy = Parcels.fresh(np.full(200, 100.0), film=1e-4), np.arange(200) < 100
    parcels.slick = 1.0 * windy
    sea = sea_of(200, np.where(windy, 20.0, 2.0), temperature=np.where(windy, 0, 30))
    stepper.advance(parcels, sea, HOUR)
    assert not parcels.depth[~windy].any() and (parcels.depth[windy] > 0).mean() > 0.5
    assert parcels.evaporated[~windy].min() > 2 * parcels.evaporated[windy].mean()


def test_the_slick_drifts_at_three_and_a_half_percent_and_droplets_by_their_depth():
    stepper = Stepper(oilmix.Model(slick=oilmix.Slick()))  # which does not weather
    parcels = Parcels.fresh(np.ones(4), film=1e-4, diameter=1e-4)
    parcels.depth = np.array([0.0, 2.0, 20.0, 500.0])
    stokes, windage = stepper.advance(parcels, sea_of(4, 10.0), 60.0)
    assert_allclose((stokes + windage)[0], 0.352 * np.array([0.6, 0.8]), rtol=0.01)
    decay = oilmix.stokes_from_wind(10.0).decay_depth
    assert stokes[1, 0] / stokes[0, 0] == pytest.approx(np.exp(-2.2 / decay), rel=0.1)
    assert stokes[2, 0] < 1e-4 and not stokes[3].any() and not windage[1:].any()
    assert_array_equal(parcels.oil, 1.0)
    swell = stepper.advance(Parcels.fresh([1.0], 1e-4), sea_of(1, stokes=(-0.1, 0.0)), 60.0)[0]
    assert_array_equal(swell, [[-0.1, 0.0]])


def test_deep_droplets_rise_at_their_own_speed_and_evaporate_only_afloat(stepper):
    size, sea = MODEL.diameters[MODEL.classes.droplets][-2], sea_of(20)
    water = oilmix.Water(*(sea.water[f"water_{name}"][0] for name in ("density", "viscosity")))
    speed = oilmix.rise_speed(size, OIL, water)
    parcels = Parcels.fresh(np.ones(20), 1e-4, depth=40 + 3 * HOUR * speed, diameter=size)
    for _ in range(2):
        stepper.advance(parcels, sea, HOUR)
    assert_allclose(parcels.depth - 40, HOUR * speed, rtol=0.05)
    assert not parcels.evaporated.any() and parcels.degraded.all()
    for _ in range(6):
        stepper.advance(parcels, sea, HOUR)
    assert not parcels.depth.any() and parcels.evaporated.min() > 0.1


def test_heavy_oil_sinks_to_the_floor_and_no_further():
    stepper = Stepper(oilmix.Model(oilmix.Oil(1100.0, 1.0, 0.02), slick=oilmix.Slick()))
    floors = np.repeat([0.0, 8.0, 200.0], 20)
    parcels, sea = Parcels.fresh(np.ones(60), 1e-3), sea_of(60, 5.0, water_depth=floors)
    for _ in range(12):
        stepper.advance(parcels, sea, 4 * HOUR)
    assert (parcels.depth <= np.maximum(floors, 0.1)).all()
    assert np.median(parcels.depth[40:]) == 200 and np.median(parcels.depth[20:40]) > 5


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Stepper(oilmix.Model()), "need a slick"),
        (lambda: Stepper(oilmix.Model(physics="sea", aggregates=oilmix.Aggregates())), "sediment"),
        (lambda: sea_of(2, temperature=[15, 288]), "temperature"),
        (lambda: sea_of(2, np.nan), "wind"),
        (lambda: budget_of(xr.Dataset({"z": 0})), "needs status, mass_oil"),
    ],
)
def test_bad_input_is_refused(make, message):
    with pytest.raises(InputError, match=message):
        make()


def test_the_budget_keeps_elements_that_have_stopped_and_waits_for_late_ones():
    no = np.nan
    fields = {
        "z": [[0, -5, 0], [0, 0, no], [no, 0, 0]],
        "status": [[0, 0, 0], [0, 2, no], [no, 0, 1]],
        "mass_oil": [[10, 8, 7], [20, 15, no], [no, 40, 30]],
        "mass_evaporated": [[0, 1, 1], [0, 5, no], [no, 0, 10]],
        "mass_biodegraded": [[0, 1, 2], [0, 0, no], [no, 0, 0]],
    }
    result = xr.Dataset({name: (("trajectory", "time"), rows) for name, rows in fields.items()})
    result.status.attrs["flag_meanings"] = "active outside stranded"
    assert {name: mass.values.tolist() for name, mass in budget_of(result).items()} == {
        "oil_in_slick": [30, 40, 7],
        "oil_in_droplets": [0, 8, 0],
        "oil_stranded": [0, 15, 15],
        "oil_untracked": [0, 0, 30],
        "oil_degraded": [0, 1, 2],
        "oil_evaporated": [0, 6, 16],
        "oil_released": [30, 70, 70],
    }


def test_missing_extra_names_the_line_that_installs_it():
    code = "import sys; sys.modules['opendrift'] = None; import oilmix; oilmix.hosts.opendrift"
    result = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert 'pip install ".[opendrift]"' in result.stderr.splitlines()[-1]
