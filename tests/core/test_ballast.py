"""The ballast model: its classes, its collisions and its bed."""

import numpy as np
import pytest
from core.column_setups import totals
from numpy.testing import assert_allclose, assert_array_equal
from scipy.integrate import solve_ivp
from scipy.linalg import expm

import oilmix
from oilmix import Aggregates, Breakup, Droplets, Forcing, InputError, Model, Oil, Stepping

VISCOSITY = 1.08e-3 / 1025  # kinematic, m2 s-1
NEUTRAL = (1025 / 866.3 - 1) / (1 - 1025 / 2650)  # mineral per oil
RUNGS = (0.3, 0.6, 0.9, 1.4, 2.4)


def ladder(bins=(242.15e-6, 260e-6), groups=(260e-6,), breakup="off", stepping=None, **settings):
    return Model(
        droplets=Droplets(diameters=bins),
        breakup=Breakup(activity=breakup),
        aggregates=Aggregates(model="ballast", group_diameters=groups, loads=RUNGS, **settings),
        stepping=stepping,
    )


def rates_of(model, state, dissipation=1e-5, forcing=None, **more):
    arguments = {"diffusivity": 0.01, "dissipation": dissipation, **more}
    return model.sources(state, np.ones(len(state)), forcing or Forcing(), **arguments)


def plain_tendency(model, dissipation, entries):
    """Pair by pair. ``entries`` gives each bin's shares of the groups."""
    settings, d, w, r = model.aggregates, model.diameters, model.rise_speeds, model.mineral_ratios
    bins, flocs, _, trapped = (np.arange(model.class_count)[kind] for kind in model.classes)
    rungs = trapped.reshape(-1, len(RUNGS))
    moves = [(i, rungs[:, 0], np.array(shares)) for i, shares in zip(bins, entries, strict=False)]
    moves += [(i, [i + 1], np.ones(1)) for i in rungs[:, :-1].ravel()]

    def tendency(state):
        change = np.zeros_like(state)
        for i, to, shares in moves:
            gain = shares @ r[to] - r[i]
            plain_coat = (i in bins) & (r[to] > 0.3001 * NEUTRAL)
            kolmogorov = settings.size_limit * (VISCOSITY**3 / dissipation) ** 0.25
            gate = max(1 - shares @ (~plain_coat * (d[to] / kolmogorov) ** 4), 0)
            for j in flocs:
                small, p = min(d[i], d[j]), min(d[i], d[j]) / max(d[i], d[j])
                shear = np.sqrt(dissipation / VISCOSITY) * (d[i] + d[j]) ** 3 / 6
                if settings.shear_kernel == "curvilinear":
                    shear *= 1 - (1 + 5 * p + 2.5 * p**2) / (1 + p) ** 5
                straight = settings.settling_kernel == "rectilinear"
                area = np.pi / 4 * (d[i] + d[j]) ** 2 if straight else np.pi / 8 * small**2
                needed = max(gain * model.masses[i] / (1 + r[i]), (i in bins) * model.masses[j])
                kernel = 0.35 * (shear + area * abs(w[i] - w[j]))
                moved = gate * kernel / needed * state[i] * state[j]
                change[i] -= moved
                change[to] += moved * shares
                change[j] -= moved * gain * (not settings.fixed_sediment)
        return change

    return tendency


def test_the_ladder_of_a_260_um_droplet():
    model = ladder()
    trapped = model.classes.aggregate_oil
    loads, sizes = [0.1030, 0.1926, 0.2822, 0.4316, 0.7303], [300.4, 339.5, 375.8, 429.7, 519.6]
    assert_allclose(model.mineral_ratios[trapped], loads, atol=5e-5)
    assert_allclose(1e6 * model.diameters[trapped], sizes, atol=0.05)
    speeds = [2.727, 1.358, 0.202, -1.326, -3.242]
    assert_allclose(1e3 * model.rise_speeds[trapped], speeds, atol=5e-4)
    assert not model.diameters[model.classes.aggregate_mineral].size


def test_an_hour_in_a_box():
    model = ladder()
    state = np.zeros(model.class_count)
    state[0], state[model.classes.sediment] = 0.01, 0.02
    for _ in range(360):
        model.collide(state, 1e-5, 10.0)
    shares = [0.008, 0, 0.119, 0.581, 6.50, 44.45, 48.34]
    assert_allclose(1e4 * state[model.is_oil], shares, rtol=1e-3, atol=5e-4)


@pytest.mark.parametrize(("physics", "count"), [("papers", 15), ("sea", 11)])
def test_the_usual_classes_are_at_most_fifteen_and_the_default_at_sea(physics, count):
    chosen = {"model": "ballast"} if physics == "papers" else {}
    model = Model(aggregates=Aggregates(**chosen), physics=physics)
    assert model.aggregates.model == "ballast"
    assert model.diameters[model.classes.aggregate_oil].size == count


# Bins at a group, between two, beyond the last, and too large to be coated.
BINS = (2e-5, 5e-5, 1e-4, 4e-4, 6e-4, 2e-3)
ENTRIES = ([1, 0], [1, 0], [2 / 3, 1 / 3], [0, 1], [0, 1])
VARIANTS = [
    {},
    {"fixed_sediment": True},
    {"shear_kernel": "curvilinear", "settling_kernel": "rectilinear", "size_limit": 2.0},
]


@pytest.mark.parametrize("settings", VARIANTS)
def test_tendencies_match_a_sum_over_pairs(settings):
    model = ladder(BINS, (5e-5, 4e-4), **settings)
    state = np.random.default_rng(0).uniform(0, 0.01, (11, model.class_count))
    dissipation = np.geomspace(1e-8, 1e-1, 11)
    change = rates_of(model, state, dissipation).concentration
    for found, cell, eps in zip(change, state, dissipation, strict=True):
        assert_allclose(found, plain_tendency(model, eps, ENTRIES)(cell), rtol=1e-9, atol=1e-22)


@pytest.mark.parametrize("settings", VARIANTS[:2])
def test_one_long_step_follows_the_equations(settings):
    model = ladder(BINS, (5e-5, 4e-4), **settings)
    state = np.zeros(model.class_count)
    state[model.classes.droplets], state[model.classes.sediment] = 0.01, 0.01
    tendency = plain_tendency(model, 1e-5, ENTRIES)
    wanted = solve_ivp(lambda _, c: tendency(c), (0, 3600), state, rtol=1e-5, atol=1e-9).y[:, -1]
    model.collide(state, 1e-5, 3600.0)
    assert wanted[model.classes.aggregate_oil].sum() > 0.02
    assert abs(state - wanted)[model.is_oil].sum() / 2 < 0.01 * 0.06


def test_growth_stops_at_the_kolmogorov_length():
    model = ladder()
    state = np.zeros(model.class_count)
    state[1], state[model.classes.sediment] = 0.01, 1.0
    model.collide(state, VISCOSITY**3 / 400e-6**4, 1e6)
    assert_allclose(state[model.classes.aggregate_oil], [0, 0, 0.01, 0, 0], atol=1e-9)


def test_scarce_droplets_take_no_coat_under_a_threshold_but_coated_ones_climb():
    model = ladder(oil_threshold=1e-3)
    state = np.zeros(model.class_count)
    state[1], state[model.classes.sediment], state[7] = 5e-4, 0.1, 5e-4
    model.collide(state, 1e-5, 600.0)
    assert state[1] == 5e-4
    assert state[7] < 1e-4


def test_cells_do_not_feel_their_neighbours():
    model, random = ladder(BINS, (5e-5, 4e-4)), np.random.default_rng(1)
    cells = 10 ** random.uniform(-6, 0, (3, 7, model.class_count))
    cells[1, ::2], cells[2, ::3, model.classes.sediment] = 0, 0
    dissipation, alone = 10 ** random.uniform(-9, -2, (3, 7)), cells.copy()
    model.collide(cells, dissipation, 600.0)
    for index in np.ndindex(3, 7):
        model.collide(alone[index], dissipation[index], 600.0)
    assert_array_equal(cells, alone)


def test_a_coated_droplet_breaks_as_a_bare_one_does_and_sheds_its_mineral():
    bins = (1e-4, 4e-4, 5e-4)
    model = ladder(bins, (5e-4,), "continuous", Stepping(False), collision_efficiency=0)
    state = np.zeros((1, model.class_count))
    state[0, -1] = 1.0
    rate = oilmix.breakage_rate(5e-4, 1.0, model.oil, model.water)
    wanted = np.zeros(model.class_count)
    wanted[[1, 3, -1]] = rate, rate * model.mineral_ratios[-1], -rate
    assert rate > 1e-3
    assert_allclose(rates_of(model, state, 1.0).concentration[0], wanted, rtol=1e-3)
    model.step(state, [1.0], 0.3 / rate, Forcing(), diffusivity=0.01, dissipation=1.0)
    assert state[0, -1] == pytest.approx(np.exp(-0.3), rel=1e-3)
    assert_allclose(totals(model, state, np.ones(1)), [1, model.mineral_ratios[-1]], rtol=1e-13)


def test_speeds_follow_each_layers_water():
    model, density, viscosity = ladder(), np.array([1000.0, 1025, 1060]), [8e-4, 1.08e-3, 2e-3]
    state, trapped = np.zeros((3, model.class_count)), model.classes.aggregate_oil
    water = {"water_density": density, "water_viscosity": viscosity}
    found = model.drift(state, np.ones(3), Forcing(), diffusivity=0.01, **water).rise_speeds
    d, load = model.diameters[trapped], model.mineral_ratios[trapped]
    oil = model.masses[trapped] / (1 + load)
    for speeds, rho, mu in zip(found[:, trapped], density, viscosity, strict=True):
        excess = oil * (1 - rho / 866.3 + load * (1 - rho / 2650)) / (np.pi / 6 * d**3)
        bodies = zip(d, (Oil(rho + each, 0.01, 0.02) for each in excess), strict=True)
        wanted = [oilmix.rise_speed(*body, oilmix.Water(rho, mu)) for body in bodies]
        assert_allclose(speeds, wanted, rtol=2e-4)
    assert found[0, trapped][2] < 0 < found[2, trapped][2]


def test_weathered_oil_sinks_under_a_smaller_load_and_its_water_changes_no_sign():
    model = Model(aggregates=Aggregates(), physics="sea")
    state, trapped = np.zeros((3, model.class_count)), model.classes.aggregate_oil
    state[:, 0], state[1:, model.tracers.start], state[2, -1] = 1.0, 0.5, 2.0
    arguments = {"diffusivity": 0.01, "slick": model.empty_slick()}
    speeds = model.drift(state, np.ones(3), Forcing(), **arguments).rise_speeds[:, trapped]
    fresh, weathered, emulsified = speeds
    assert (weathered < fresh).all()
    assert (weathered < 0).sum() > (fresh < 0).sum()
    assert_array_equal(np.sign(emulsified), np.sign(weathered))
    assert (abs(emulsified) < abs(weathered)).all()


def critical_stress(excess, diameter, viscosity):
    reduced = diameter * (9.81 * excess / 1025 / viscosity**2) ** (1 / 3)
    return (0.24 / reduced - 0.055 * np.expm1(-0.02 * reduced)) * 9.81 * excess * diameter


def test_aggregates_lift_by_the_curve_that_gives_table_4_for_grains_of_4_um():
    flocs = 1e-6 * np.array([30, 60, 100, 140, 180])
    excess = 1625 * (Aggregates().primary_diameter / flocs) ** 0.7
    table = [0.0599, 0.0434, 0.0343, 0.0295, 0.0263]
    assert_allclose(critical_stress(excess, flocs, 1e-6), table, atol=6e-5)
    model = ladder()
    d, load, mass = model.diameters[-1], model.mineral_ratios[-1], model.masses[-1]
    excess = mass / (1 + load) * (load - NEUTRAL) * (1 - 1025 / 2650) / (np.pi / 6 * d**3)
    threshold = critical_stress(excess, d, VISCOSITY)
    rates = model.lifting([0.99 * threshold, 3 * threshold])[:, -1]
    assert_allclose(rates, [0, 2 * 5e-4 / (2650 * 5e-3)], rtol=1e-10)


def test_a_storm_lifts_landed_oil_as_the_tendencies_say_at_any_step():
    model, storm = ladder(collision_efficiency=0), Forcing(bottom_stress=1.0)
    unit, none = np.eye(model.class_count)[-1], np.zeros(model.class_count)
    changes = [rates_of(model, [c], 0, storm, bed=b) for c, b in ((unit, none), (none, unit))]
    matrix = np.array([[each.concentration[0, -1], each.bed[-1]] for each in changes]).T
    assert matrix[1, 0] == -model.rise_speeds[-1]
    assert 0.1 < matrix[0, 1] / model.lifting(1.0)[-1] <= 1
    for step, steps, time in ((1.0, 300, 300.0), (1e9, 1, 1e6)):
        state, bed = np.array([none]), unit.copy()
        for _ in range(steps):
            model.step(state, [1.0], step, storm, diffusivity=0.01, bed=bed)
        assert_allclose([state[0, -1], bed[-1]], expm(matrix * time) @ [0, 1], rtol=3e-3)


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"model": "ladder"}, "penaloza"),
        ({"diameters": [1e-4], "settling_speeds": [1e-3]}, "need aggregates.model 'penaloza'"),
        ({"model": "penaloza", "loads": [1.0]}, "need aggregates.model 'ballast'"),
        ({"group_diameters": [1e-4]}, "needs aggregates.loads"),
        ({"group_diameters": [2e-4, 1e-4], "loads": [1.0]}, "must be sorted"),
        ({"loads": [1.0, 2.0, 1.0]}, "2 rising ladders for 4"),
        ({"loads": [0.0]}, "aggregates.loads"),
        ({"size_limit": 0.0}, "aggregates.size_limit"),
        ({"shear_kernel": "straight"}, "rectilinear"),
    ],
)
def test_bad_settings_are_named(settings, words):
    with pytest.raises(InputError, match=words):
        Model(aggregates=Aggregates(**{"model": "ballast", **settings}))
