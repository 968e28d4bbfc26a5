import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.optimize import brentq

from oilmix.case.load import load_case
from oilmix.cells import effective_sinking_ratio
from oilmix.cells.lake_run import run_lake_cell, summarise
from oilmix.cells.output import elapsed
from oilmix.errors import InputError
from oilmix.scenario import lake_cell as lake


@pytest.mark.parametrize(
    ("spacing", "speed", "expected"),
    [(2.5, 1e-3, 0.3798), (2.5, 1e-4, 0.910), (0.5, 1e-3, 1.0105), (2.0, 1e-5, 0.9945)],
)
def test_sinking_ratio_matches_an_independent_solution(spacing, speed, expected):
    assert effective_sinking_ratio(spacing, speed) == pytest.approx(expected, rel=5e-4)


def test_decay_without_cells_is_the_analytic_eigenvalue(monkeypatch):
    monkeypatch.setattr(lake, "DOWNWELLING", 0.0)
    half_peclet = 1e-4 / (2 * lake.DIFFUSIVITY)
    root = brentq(lambda k: k - 2 * np.arctan(half_peclet / k), 1e-9, np.pi)
    exact = lake.DIFFUSIVITY * (root**2 + half_peclet**2)
    assert lake._slowest_decay(1.0, 1e-4, 60) == pytest.approx(exact, rel=1e-3)


@pytest.mark.parametrize("spacing", [0.1, 0.5, 20.0])
def test_sinking_ratio_is_continuous_and_one_at_both_ends(spacing):
    for speed in (0, 1e-9, lake.PASSES_THROUGH * 0.999, 1.0, np.inf):
        assert effective_sinking_ratio(spacing, speed) == pytest.approx(1, abs=1e-4)
    edge = effective_sinking_ratio(spacing, 1e-3)
    assert effective_sinking_ratio(spacing, 1.0001e-3) == pytest.approx(edge, rel=1e-3)


@pytest.mark.parametrize(
    ("spacing", "speed", "name"),
    [
        (0, 1e-3, "spacing_ratio"),
        (np.nan, 1e-3, "spacing_ratio"),
        ("2", 1e-3, "spacing_ratio"),
        (2, -1e-3, "speed_ratio"),
        (2, np.nan, "speed_ratio"),
    ],
)
def test_bad_ratio_is_named(spacing, speed, name):
    with pytest.raises(InputError, match=name):
        effective_sinking_ratio(spacing, speed)


def test_row_spacing_is_that_seen_in_eglwys_nynydd():
    # George and Edwards, as quoted by Buranathanitt (1979), section 4.5.3.
    assert 1.14 < lake.row_spacing(5.0, 800.0, 3.5) < 1.70
    assert lake.row_spacing(5.0, 1e6, 3.5) == lake.row_spacing(5.0, 1e7, 3.5)


def test_cell_has_the_speeds_of_the_thesis():
    plane = lake.lake_plane(2.0, 100, 200)
    assert plane.down.max() == pytest.approx(0.85e-2, rel=1e-3)
    assert plane.down.min() == pytest.approx(-0.85e-2 / 4, rel=1e-3)
    assert np.mean(plane.down[50] > 0) == 0.2


def test_retention_zone_is_where_particles_stay():
    """Follow particles with the velocities of eqs 5.1 and 5.2, for a spacing of 2."""

    def velocity(_, position):
        y, z = position.reshape(2, -1)
        phase = np.where(y < 0.8, 5 * np.pi * y / 8, 5 * np.pi * (1 - y) / 2)
        down = np.where(y < 0.8, -0.25, 1) * 0.85e-2 * np.cos(phase) * np.sin(np.pi * z)
        across = 0.4 * 0.85e-2 * np.sin(phase) * np.cos(np.pi * z)
        return np.concatenate([across * (z < 1), np.where(z < 1, down + 1e-3, 1e-3)])

    start = np.meshgrid(*[(np.arange(30) + 0.5) / 30] * 2)
    end = solve_ivp(velocity, (0, 4000), np.ravel(start), max_step=5).y[900:, -1]
    assert lake.retention_share(2.0, -1e-3) == pytest.approx(np.mean(end < 1), abs=0.015)
    assert lake.retention_share(2.0, 0.0) == pytest.approx(1)
    assert lake.retention_share(2.0, -2.2e-3) == 0 < lake.retention_share(2.0, 2.2e-3)


@pytest.fixture(scope="module")
def result():
    overrides = {"lake.spacing_ratio": 2.5, "grid.layers": 50, "grid.columns": 50}
    return run_lake_cell(load_case("lake-cell", {**overrides, "time.duration": 7000}))


def test_run_decays_at_the_late_time_rate_and_keeps_mass(result):
    seconds, suspended = elapsed(result), result["suspended_share"].values
    assert seconds[-1] == 7000
    speed = 5.0 * np.log(suspended[0, -5] / suspended[0, -1]) / (seconds[-1] - seconds[-5])
    assert speed / 5e-3 == pytest.approx(0.3798, rel=0.005)
    assert suspended + result["settled_share"].values == pytest.approx(1, abs=1e-11)
    assert "0.380 of the fall speed" in dict(summarise(result))["Sinking at 5 mm/s"]


def test_effective_speeds_give_simple_models_the_same_loss(result):
    one = result.isel(rise_speed=0, time=-1)
    suspended = float(one["suspended_share"])
    assert np.exp(-float(one["layer_sinking_speed"]) * 7000 / 5) == pytest.approx(suspended)
    # In the late-time pattern, the flux through a depth drains the water above it.
    profile = one["relative_concentration"].mean("crosswind").values
    flux = one["column_sinking_speed"].values[1:-1] * (profile[1:] + profile[:-1]) / 2
    flux -= float(one["diffusivity"]) * np.diff(profile) / 0.1
    drained = 0.3798 * 5e-3 / 5 * np.cumsum(profile)[:-1] * 0.1
    assert flux == pytest.approx(drained, abs=0.02 * drained.max())


def test_buoyant_particles_gather_under_the_windrow(result):
    field = result["relative_concentration"].values[-1, -1]
    assert field[0, -1] == field.max()


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        ({"lake.fetch": None}, "fetch or spacing_ratio"),
        ({"lake.fetch": 1}, "lake.fetch of 1 m"),
        ({"lake.wind_speed": 1}, "wind_speed"),
        ({"particles.rise_speeds": [0.1, 0.1]}, "increasing"),
        ({"time.output_every": 0.1}, "output_every"),
        ({"time.duration": "300 d", "time.output_every": "9 d", "lake.depth": 1}, "shorten"),
    ],
)
def test_bad_case_is_refused(overrides, message):
    with pytest.raises(InputError, match=message):
        run_lake_cell(load_case("lake-cell", overrides))
