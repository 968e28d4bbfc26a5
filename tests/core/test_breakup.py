"""VDROP breakup and coalescence against plain readings of their equations."""

import numpy as np
import pytest
from core.column_setups import LIU_OIL, LIU_WATER, orders
from numpy.testing import assert_allclose, assert_array_equal
from scipy.integrate import quad, solve_ivp
from scipy.linalg import expm

import oilmix
from oilmix import KPP, Breakup, Droplets, Forcing, Model, Oil, Stepping

OILS = [LIU_OIL, Oil(750.0, 8e-4, 0.03), Oil(980.0, 5.0, 0.025), Oil(866.0, 0.012, 2e-4)]
BINS = [Droplets(5e-5, 4e-3, 30, "linear"), Droplets(2e-5, 5e-3, 24, "geometric")]
CELL = {"thickness": [0.05], "forcing": Forcing(), "diffusivity": 1.0}  # inside the breaking layer


def added_surface(d, y):
    return np.pi * ((d**3 - y**3) ** (2 / 3) + y**2 - d**2)


def surface_range(d):
    return added_surface(d, 1e-6) + added_surface(d, d / 2 ** (1 / 3))


def reference_rate(d, eps, oil):
    """Liu et al., eqs 12 and 14."""
    kolmogorov = ((1.08e-3 / 1028) ** 3 / eps) ** 0.25
    viscous = (
        np.pi / 6 * eps ** (1 / 3) * d ** (7 / 3) * oil.viscosity * np.sqrt(1028 / oil.density)
    )
    resistance = oil.tension * surface_range(d) / 2 + viscous

    def collisions(x):
        speed = np.sqrt(5.15 * (eps * x) ** (2 / 3) + 1.06 * (eps * d) ** (2 / 3))
        energy = 1.35 * 1028 * eps ** (2 / 3) * x ** (11 / 3)
        return (
            np.pi / 4 * (x + d) ** 2 * speed * np.exp(-resistance / (1.3 * energy)) * 0.812 / x**4
        )

    return quad(collisions, kolmogorov, d, epsabs=0, limit=200)[0] if d > kolmogorov else 0.0


def mass_shares(volumes, volume):
    """A particle's volume in each bin: number and volume are both kept between the end bins."""
    numbers = np.array([np.interp(volume, volumes, row) for row in np.eye(len(volumes))])
    return numbers * volumes * volume / (numbers @ volumes)


def breakup_matrix(model, eps):
    """dc/dt = matrix @ c."""
    d = model.diameters
    matrix = np.zeros((len(d), len(d)))
    for j in range(1, len(d)):
        chance = (surface_range(d[j]) - added_surface(d[j], d[:j])) * np.gradient(d)[:j]
        for i, share in enumerate(chance / chance.sum()):
            matrix[i, j] += share * (d[i] / d[j]) ** 3
            matrix[:, j] += share * mass_shares(d**3, d[j] ** 3 - d[i] ** 3) / d[j] ** 3
        matrix[j, j] -= 1
    return matrix * oilmix.breakage_rate(d, eps, model.oil, model.water)


def breaking(droplets=BINS[1], oil=LIU_OIL, stepping=None, **breakup):
    settings = Breakup(**{"activity": "continuous", **breakup})
    return Model(oil, LIU_WATER, KPP("liu"), droplets, settings, stepping=stepping)


def test_breakage_check_values():
    found = oilmix.breakage_rate([2e-4, 5e-4, 1e-3, 2e-3, 4e-3], 0.1, LIU_OIL, LIU_WATER)
    assert_allclose(found, [1.51722e-9, 0.155656, 8.12874, 38.2053, 77.9788], rtol=5e-6)


@pytest.mark.parametrize("oil", OILS)
def test_breakage_rate_matches_adaptive_quadrature(oil):
    for eps in (1e-6, 1e-3, 0.1, 10.0, 1e4):
        diameters = np.geomspace(1e-5, 2e-2, 12)
        wanted = [reference_rate(d, eps, oil) for d in diameters]
        found = oilmix.breakage_rate(diameters, eps, oil, LIU_WATER)
        assert_allclose(found, wanted, rtol=1e-6, atol=1e-200)
    assert oilmix.breakage_rate(1e-3, 0.0, oil) == 0


@pytest.mark.parametrize("droplets", BINS)
def test_tendencies_match_the_population_balance(droplets):
    model = breaking(droplets, dissipation=0.4, coefficient=0.7)
    state = np.random.default_rng(0).uniform(0, 1, (1, droplets.bins))
    change = model.sources(state, **CELL).concentration[0]
    assert_allclose(change, 0.7 * breakup_matrix(model, 0.4) @ state[0], rtol=1e-9)
    assert abs(change.sum()) < 1e-13 * abs(change).sum()


def test_each_breakup_adds_one_droplet():
    model = breaking(BINS[0])
    change = model.sources(np.eye(30)[-1:], **CELL).concentration[0]
    breakups = oilmix.breakage_rate(4e-3, 0.1, LIU_OIL, LIU_WATER) / model.masses[-1]
    assert (change / model.masses).sum() == pytest.approx(breakups, rel=1e-10)


def test_the_step_converges_to_the_matrix_exponential():
    wanted = expm(2.0 * breakup_matrix(breaking(), 0.1))[:, -1]
    errors = []
    for steps in (32, 64, 128):
        state = np.eye(24)[-1:]
        breaking(stepping=Stepping(longest_substep=2 / steps)).step(state, time_step=2.0, **CELL)
        errors.append(abs(state[0] - wanted).sum())
    print("order of breakup in time", orders(errors))
    assert_allclose(orders(errors), 1, atol=0.05)
    assert errors[-1] < 0.01


def test_the_mean_size_converges_with_the_number_of_bins():
    """The mass-weighted mean diameter of 5 mm droplets after a minute of breaking."""
    means = []
    for bins in (16, 40, 80, 500):
        model = breaking(Droplets(bins=bins), stepping=Stepping(longest_substep=0.1))
        state = np.eye(bins)[-1:]
        model.step(state, time_step=60.0, **CELL)
        means.append(state[0] @ model.diameters)
    errors = np.array(means[:-1]) / means[-1] - 1
    print("errors of the mean size with 16, 40 and 80 bins", errors)
    assert abs(errors[1:]).max() < 0.01
    assert abs(errors[0]) < 0.05


def test_only_the_oil_in_the_breaking_layer_breaks():
    """Under K = W (z + z0), that is a share of the power law (z + z0)**(-w / W)."""
    model, faces = breaking(), np.array([0.0, 4.0, 9.0])
    state = np.tile(np.linspace(1, 2, 24), (2, 1))
    change = model.sources(state, np.diff(faces), Forcing(), diffusivity=0.01 * (faces + 0.1))
    power = 1 - model.rise_speeds / 0.01
    share = (0.2**power - 0.1**power) / (4.1**power - 0.1**power)
    assert_allclose(change.concentration[0], breakup_matrix(model, 0.1) @ (share * state[0]), 1e-9)
    assert not change.concentration[1].any()


def test_whitecaps_scale_the_rates_with_the_wind_or_its_friction_velocity():
    state = np.ones((1, 24))
    wanted = 3.84e-6 * 12**3.41 * breaking().sources(state, **CELL).concentration
    for forcing in (Forcing(wind_speed=12.0), Forcing(oilmix.friction_velocity(12.0, 1028.0))):
        found = breaking(activity="whitecaps").sources(state, **CELL | {"forcing": forcing})
        assert_allclose(found.concentration, wanted, rtol=1e-10)
    assert not breaking(activity="whitecaps").sources(state, **CELL).concentration.any()
    assert not breaking(activity="off").sources(state, **CELL, dissipation=1).concentration.any()


@pytest.mark.parametrize("oil", OILS)
def test_a_hosts_dissipation_profile_sets_the_rate_in_every_layer(oil):
    """Rates come from a table against dissipation. Compared: all above one a day."""
    model, dissipation = breaking(oil=oil), np.geomspace(1e4, 1e-10, 523)
    leaving = -np.diag(breakup_matrix(model, 1e4))
    leaving /= np.maximum(oilmix.breakage_rate(model.diameters, 1e4, oil, LIU_WATER), 1e-300)
    state = np.broadcast_to(np.eye(24)[:, None], (24, 523, 24))
    change = model.sources(state, np.ones(523), Forcing(), diffusivity=1, dissipation=dissipation)
    found = -np.einsum("iki->ki", change.concentration)
    wanted = leaving * oilmix.breakage_rate(model.diameters, dissipation[:, None], oil, LIU_WATER)
    matters = wanted > 1e-5
    print("greatest error of the table", abs(found[matters] / wanted[matters] - 1).max())
    assert_allclose(found, wanted, rtol=0.01, atol=1e-7)


def test_the_step_breaks_droplets_at_depth_under_a_hosts_dissipation():
    model = breaking(stepping=Stepping(transport=False, longest_substep=1e-3))
    dissipation, state = [0.0, 0.01, 0.0, 1.0], np.tile(np.eye(24)[-1], (4, 1))
    model.step(state, [1, 2, 3, 4], 2.0, Forcing(), diffusivity=0.01, dissipation=dissipation)
    for found, eps in zip(state, dissipation, strict=True):
        assert_allclose(found, expm(2 * breakup_matrix(model, eps))[:, -1], atol=5e-4)


def test_the_breaking_layer_can_be_kept_beside_a_hosts_dissipation():
    state = np.ones((1, 24))
    waves = breaking().sources(state, **CELL).concentration
    host = breaking().sources(state, **CELL, dissipation=0.01).concentration
    both = breaking(keep_breaking_layer=True).sources(state, **CELL, dissipation=0.01)
    assert_allclose(both.concentration, waves + host, rtol=1e-10)


def coalescence_tendency(model, state, eps):
    """Smoluchowski's equation with the dilute kernel of Coulaloglou and Tavlarides (1977)."""
    a, b = np.meshgrid(model.diameters, model.diameters)
    drainage = 2.28e13 * 1.08e-3 * 1028 * eps / model.oil.tension**2 * (a * b / (a + b)) ** 4
    kernel = 2.17e-4 * eps ** (1 / 3) * (a + b) ** 2 * np.sqrt(a ** (2 / 3) + b ** (2 / 3))
    numbers = state / model.masses
    collisions = kernel * np.exp(-drainage) * np.outer(numbers, numbers)
    change = -collisions.sum(axis=1) * model.masses
    for (i, j), rate in np.ndenumerate(collisions):
        change += rate / 2 * mass_shares(model.masses, model.masses[i] + model.masses[j])
    return change


SMALL_DROPLETS = Droplets(2e-5, 2e-4, 6)


@pytest.mark.parametrize("host", [{}, {"dissipation": 0.02}])
def test_coalescence_matches_smoluchowskis_equation(host):
    model = breaking(SMALL_DROPLETS, coefficient=0, coalescence=True)
    state = np.linspace(3, 1, 6)
    change = model.sources([state], **CELL, **host).concentration[0]
    wanted = coalescence_tendency(model, state, host.get("dissipation", 0.1))
    assert_allclose(change, wanted, rtol=1e-10)
    assert (change / model.masses).sum() < 0


def test_the_step_integrates_coalescence():
    stepping = Stepping(longest_substep=0.5)
    model = breaking(SMALL_DROPLETS, stepping=stepping, coefficient=0, coalescence=True)
    state = np.array([[5.0, 0, 0, 0, 0, 0]])
    wanted = solve_ivp(lambda _, c: coalescence_tendency(model, c, 0.1), (0, 600), state[0])
    model.step(state, time_step=600.0, **CELL)
    assert state[0, 0] < 2.5
    assert_allclose(state[0], wanted.y[:, -1], atol=0.01)
    assert state.sum() == pytest.approx(5, rel=1e-12)


def test_one_bin_has_nowhere_to_break_to():
    model = breaking(Droplets(4e-3, 4e-3, 1), coalescence=True)
    assert_array_equal(model.sources([[1.0]], **CELL).concentration, 0)
