"""Inputs on which other oil-spill models went wrong. The expected values are measurements."""

import numpy as np
import pytest

from oilmix import Oil, OilmixWarning, Weathering, read_oil_type
from oilmix.case.oil import OilTable
from oilmix.physics.weathering import OilFormulas

HOUR = 3600.0


def test_evaporation_goes_on_after_a_day(north_slope):  # OpenDrift 1277
    day, three = north_slope().film([24 * HOUR, 72 * HOUR], 1e-3, 5.0).evaporated
    assert three > day + 0.02


def test_heavy_fuel_takes_up_water():  # OpenDrift 1797
    assert 0.42 <= read_oil_type("IFO 180").film(24 * HOUR, wind_speed=10).water_fraction <= 0.44


def test_an_onset_of_zero_is_at_once_and_not_never():
    oil = read_oil_type("Arabian Light")
    assert oil.in_water()[1].emulsion_onset == 0
    assert 84 <= round(100 * oil.film(6 * HOUR, wind_speed=15).water_fraction) <= 91


def test_evaporated_oil_is_dense_and_thick(north_slope):
    aged = north_slope().states(0.368)  # others give 0.07 Pa s, and the fresh 863.9 kg/m3
    assert aged.density == pytest.approx(944.4, abs=9)
    assert np.log10(aged.viscosity / 1.4) == pytest.approx(0, abs=0.42)


def test_viscosity_does_not_lag_a_step(north_slope):
    one = north_slope().film(6 * HOUR, 1e-3, 5.0)
    many = north_slope().film(np.arange(1, 181) * 120.0, 1e-3, 5.0)
    assert one.viscosity == pytest.approx(many.viscosity[-1], rel=0.03)


@pytest.mark.parametrize("step", [HOUR, 1e6, 1e10])
def test_a_long_step_leaves_a_positive_mass_of_petrol(step):  # PyGnome 75
    cuts = Weathering(crude=False, cut_temperatures=(30, 100, 180), cut_fractions=(0, 0.5, 1))
    state = np.array([0.1, 0, 0, 0, 0])
    OilFormulas(Oil(730, 5e-4, 0.02), cuts).advance(state, np.array([step]), 20.0)
    assert 0 < state[0] < 1e-3
    assert state[:4].sum() == pytest.approx(0.1, abs=1e-15)


def test_no_film_is_no_fault(north_slope):  # PyGnome 61, 127 and 160
    state = np.zeros(5)
    assert not north_slope().advance(state, np.array([HOUR]), 5.0).any()
    assert not state.any()


def test_a_measured_viscosity_comes_back():  # OilLibrary 12: Balder, for which it gave 1.58 Pa s
    samples = [
        {"density": 914},
        {"temperature": "286.15 K", "viscosity": 0.219},
        {"temperature": 13, "evaporated": 0.07, "viscosity": 0.394},
    ]
    with pytest.warns(OilmixWarning, match="no distillation cuts"):
        formulas = OilFormulas(*OilTable(sample=samples, tension=0.02).resolve_weathering(13))
    assert formulas.states([0, 0.07]).viscosity == pytest.approx([0.219, 0.394])


def test_one_density_still_changes_with_temperature():  # adios_db gives 860.01
    table = OilTable(sample=[{"density": 860}], viscosity=0.01, tension=0.02)
    assert table.resolve(0).density == pytest.approx(871, abs=0.2)
    cooled = OilFormulas(Oil(860, 0.01, 0.02), Weathering()).states(0, 0)
    assert cooled.density == pytest.approx(871, abs=0.2)


@pytest.mark.parametrize(
    "name", ["Alaska North Slope", "Arabian Light", "South Louisiana", "West Texas Intermediate"]
)
def test_a_crude_without_cuts_boils_like_its_hidden_ones(name):  # adios_db: 22 points too much
    oil, settings = read_oil_type(name).in_water()
    estimate = OilFormulas(oil, Weathering()).distilled(210)
    assert estimate == pytest.approx(OilFormulas(oil, settings).distilled(210), abs=0.07)
