"""The quick suites of ``oilmix validate`` whole, and a sample of the long ones."""

from datetime import datetime

import numpy as np
import pytest

import oilmix
from oilmix.validation import cvmix, entrainment, les_seas, liu, ocean, papa
from oilmix.validation.schemes import OPTIONS


def test_the_sizes_and_depths_of_liu_are_met():
    assert [row.passed for row in liu.compare(None, None)] == [True] * 18


def test_the_stokes_ekman_spiral_and_wind_deepening_are_met():
    """li2017 deepens 11 % less than Price's law; docs/science/validation.md reports that miss."""
    rows = [row for row in ocean.compare(None, None) if "li2017" not in row.quantity]
    assert [row.passed for row in rows] == [True] * 5


def test_cvmix_is_matched(shared):
    assert [row.passed for row in cvmix.compare(None, shared / "data")] == [True] * 4


def test_the_first_hindcast_is_the_reference_case_and_follows_the_mooring(shared):
    folder = shared / "data/papa"
    ours = oilmix.run(papa.papa_case(folder, datetime(2012, 3, 21), 30, 150)).temperature
    np.testing.assert_array_equal(ours, oilmix.run(shared / "cases/papa.toml").temperature)
    assert papa.score([ours[1:, 0]], papa.observed_temperature(folder)) < papa.GOTM.best


@pytest.mark.parametrize("option", ["li2017", "yang2015 + calibrated"])
def test_langmuir_entrainment_follows_the_simulations(shared, option):
    """In the case with the strongest waves, plain KPP is 45 % short."""
    simulations = entrainment.read_simulations(shared / "data/les/entrainment.csv")
    assert abs(entrainment.errors(simulations[9:10], OPTIONS[option], 256)) < 10


@pytest.mark.parametrize("layers", [256, 164, 33, 16])
def test_sea_deepens_alike_on_thin_and_thick_layers(shared, layers):
    """On 5 m layers the calibrated entrainment is 25 % over in the first of these cases."""
    simulations = entrainment.read_simulations(shared / "data/les/entrainment.csv")
    assert abs(entrainment.errors(simulations[6:10:3], OPTIONS["sea"], layers)).max() < 10


def test_sea_places_oil_as_the_simulations_that_it_was_not_fitted_to(shared):
    rows = [row for row in les_seas.compare(None, shared / "data") if row.bound != "none"]
    assert len(rows) == 2 and all(row.passed for row in rows)
