"""The core's weathering against check values, analytic solutions and a 30-component reference."""

import shutil
import subprocess
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from oilmix import InputError, Oil, Weathering
from oilmix.physics.weathering import OilFormulas

HOUR = 3600.0


def test_check_values_of_the_properties(north_slope):
    oil = north_slope()
    constants = [
        oil.constants()[name] for name in ("walther_slope", "density_gain", "viscosity_gain")
    ]
    assert constants == pytest.approx([2.615, 205.3, 3.230], rel=3e-4)
    assert oil.states(0.368)[:4] == pytest.approx([939.5, 1.048, 0.0217, 0.697], rel=6e-4)
    assert oil.states(0.0)[:3] == (863.9, 0.010, 0.0198)
    assert oil.states(0.0, 0.0).viscosity == pytest.approx(0.0179, rel=0.01)  # as measured


def test_check_values_of_evaporation(north_slope):
    pan = north_slope().film(HOUR * np.array([1, 6, 24, 48]), 1.318 / 863.9, 0.0)
    assert pan.evaporated == pytest.approx([0.149, 0.219, 0.264, 0.285], abs=6e-4)
    assert pan.evaporated == pytest.approx([0.139, 0.199, 0.246, 0.270], abs=0.025)  # as measured
    sea = north_slope().film(HOUR * np.array([1, 6, 24, 72]), 1e-3, 5.0)
    assert sea.evaporated == pytest.approx([0.223, 0.274, 0.310, 0.337], abs=6e-4)


def thirty_components(oil, load, wind, times):
    """Raoult's law for each component, with no bands. Only the oil's properties are the core's."""
    boiling, kelvin = np.arange(6.0, 360, 12) + 273.15, oil.settings.temperature + 273.15
    c = 0.19 * boiling - 18
    entropy = (8.75 + 1.987 * np.log(boiling)) * (boiling - c) ** 2 / (0.97 * 1.987 * boiling)
    vapour = 101325 * np.exp(entropy * (1 / (boiling - c) - 1 / (kelvin - c))) / (8.314 * kelvin)
    molar_mass = 1e-3 * ((6.98291 - np.log(1070 - boiling)) / 0.02013) ** 1.5
    fresh = load * np.diff(oil.distilled(boiling + 6 - 273.15), prepend=0)
    residue = load - fresh.sum()

    def change(_, masses):
        mass = masses.sum() + residue
        density, viscosity = oil.states(np.clip(1 - mass / load, 0, 1))[:2]
        inside = mass / density / (2.25e-5 * (viscosity / 0.03) ** -0.923)
        moles = (masses / molar_mass).sum() + residue / 0.45
        return -masses * vapour / (moles * (1 / (0.0025 * wind**0.78) + inside))

    solved = solve_ivp(change, (0, times[-1]), fresh, "LSODA", times, rtol=1e-5, atol=1e-9 * load)
    return 1 - (solved.y.sum(axis=0) + residue) / load


@pytest.mark.parametrize(("thickness", "wind", "temperature"), [(1e-3, 5, 15), (1e-4, 10, 28)])
def test_three_bands_follow_thirty_components(north_slope, thickness, wind, temperature):
    oil, times = north_slope(temperature=temperature), HOUR * np.array([0.1, 1, 24, 240])
    expected = thirty_components(oil, thickness * 863.9, wind, times)
    assert oil.film(times, thickness, wind).evaporated == pytest.approx(expected, abs=0.004)


@pytest.mark.parametrize("onset", [None, 0.25])
def test_steps_of_ten_seconds_and_of_an_hour_agree(north_slope, onset):
    oil = north_slope(emulsion_onset=onset)
    short = oil.film(np.arange(1, 8641) * 10.0, 1e-3, 8.0)
    long = oil.film(np.arange(1, 25) * HOUR, 1e-3, 8.0)
    assert long.evaporated == pytest.approx(short.evaporated[359::360], abs=0.001)
    assert long.water_fraction == pytest.approx(short.water_fraction[359::360], abs=0.01)
    assert long.water_fraction[-1] > 0.6


def test_water_uptake_is_the_analytic_one(north_slope):
    oil = north_slope(evaporation=False, emulsion_onset=0, emulsion_water=0.8)
    times = HOUR * np.array([0.5, 2, 6])
    film = oil.film(times, 1e-3, 10.0)
    water = 0.8 * (1 - np.exp(-2e-6 * 100 * times / 0.8))
    assert (film.evaporated < 1e-15).all()
    assert film.water_fraction == pytest.approx(water)
    assert film.density == pytest.approx(1 / (water / 1025 + (1 - water) / 863.9))
    assert film.viscosity == pytest.approx(0.010 * (1 - water) ** -2.74)


def test_no_water_before_the_onset(north_slope):
    film = north_slope(emulsion_onset=0.3).film(HOUR * np.arange(1, 49), 1e-3, 10.0)
    assert 0 < (film.evaporated < 0.3).sum() < 48
    assert ((film.water_fraction > 0) == (film.evaporated > 0.3)).all()


def test_emulsion_tests_set_the_capacity_unless_one_figure_does(north_slope):
    tests = {"emulsion_onset": 0, "tested_evaporated": (0.1, 0.3), "tested_water": (0.8, 0.4)}
    capacity = north_slope(**tests).states([0, 0.2, 0.5]).water_capacity
    assert capacity == pytest.approx([0.8, 0.6, 0.4])
    assert north_slope(**tests, emulsion_water=0.3).states(0.2).water_capacity == 0.3


def test_the_losses_are_the_mass_that_left_and_fresh_oil_renews_evaporation(north_slope):
    oil, state = north_slope(), np.array([1.0, 0, 0, 0, 0])
    aged = oil.advance(state, np.full(24, HOUR), 5.0)[-1, 0]
    assert state[:4].sum() == pytest.approx(1, abs=1e-14)
    assert 1 - state[0] == pytest.approx(aged)
    state[0] += 1  # a second release needs no tracer
    assert oil.advance(state, np.zeros(1), 5.0)[0, 0] == pytest.approx(aged / 2)
    assert oil.advance(state, np.array([HOUR]), 5.0)[0, 0] > aged / 2 + 0.05


def test_biodegradation(north_slope):
    rates = north_slope().states(0, [15, 15, 15, 25, 5], 0, [1e-5, 1e-4, 1e-3, 1e-5, 1e-5])
    half_lives = np.log(2) / rates.biodegradation_rate / 86400
    assert half_lives == pytest.approx([10, 10, 100, 5, 20])


def test_light_cuts_weigh_less_than_their_volume(north_slope):
    # By hand from Watson's factor, the four cuts below 148 deg C have 688, 726, 746 and 764 kg/m3.
    ratio = north_slope(cut_basis="volume").distilled(148) / north_slope().distilled(148)
    assert ratio == pytest.approx(731 / 863.9, abs=0.01)


def test_a_condensate_whose_assay_starts_late_stays_afloat():
    cuts = Weathering(cut_temperatures=(149, 232, 342), cut_fractions=(0.62, 0.76, 0.89))
    oil = OilFormulas(Oil(776, 9e-4, 0.022), cuts)
    assert oil.states(oil.film(48 * HOUR, 1e-3, 10).evaporated).density < 950


def test_evaporation_does_not_undo_a_dispersant():
    assert OilFormulas(Oil(870, 0.01, 2e-4), Weathering()).states(0.3).tension == 2e-4


def test_the_estimates_give_the_same_oil_again(north_slope):
    oil = north_slope(asphaltenes=None, temperature=4)
    again = OilFormulas(oil.oil, replace(oil.settings, **oil.constants()))
    assert again.states(0.3, 10, 0.5) == oil.states(0.3, 10, 0.5)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"temperature": 288.15}, r"weathering\.temperature is 288\.15"),
        ({"asphaltenes": 4}, r"weathering\.asphaltenes is 4; allowed: 0 to 1"),
        ({"emulsion_water": 80}, r"weathering\.emulsion_water is 80"),
        ({"half_life": np.nan}, r"weathering\.half_life is NaN"),
        ({"cut_basis": "weight"}, "allowed: mass, volume"),
        ({"cut_fractions": (0.1, 0.2)}, "differ in length"),
        ({"cut_temperatures": (99, 200), "cut_fractions": (10, 30)}, "at entry 1 is 10"),
        ({"cut_temperatures": (200, 99), "cut_fractions": (0.1, 0.3)}, "must not fall"),
        ({"cut_temperatures": (99,), "cut_fractions": (0.1,)}, "two cuts or more"),
        ({"tested_water": (0.5,)}, "tested_water differ in length"),
    ],
)
def test_bad_settings_are_named(north_slope, changes, message):
    with pytest.raises(InputError, match=message):
        north_slope(**changes)


@pytest.mark.skipif(not shutil.which("gfortran"), reason="needs gfortran")
def test_odd_oils_and_tracers_raise_no_floating_point_trap(tmp_path):
    core = Path(__file__).parents[2] / "fortran/core"
    names = (core / "sources.txt").read_text().split()
    last = names.index("weathering/oilmix_film_weathering.f90")
    sources = [core / name for name in names[: last + 1]]
    flags = ["-fcheck=bounds", "-finit-real=snan", "-ffpe-trap=invalid,zero,overflow"]
    program = Path(__file__).with_name("check_film.f90")
    subprocess.run(["gfortran", *flags, *sources, program], cwd=tmp_path, check=True)
    assert subprocess.check_output([tmp_path / "a.out"], text=True) == "passed\n"
