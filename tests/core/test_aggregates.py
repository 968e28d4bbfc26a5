"""Aggregation, sediment and the bed (Penaloza-Gutierrez et al., section 3)."""

import numpy as np
import pytest
from core.column_setups import faces_of, totals
from numpy.testing import assert_allclose, assert_array_equal
from scipy.integrate import quad, solve_ivp

from oilmix import Aggregates, Breakup, Droplets, Forcing, Model, Stepping

VISCOSITY = 1.08e-3 / 1025  # kinematic, m2 s-1
OIL_CLASSES = Droplets(diameters=1e-6 * np.array([40, 60, 80, 100, 120, 140]))
# Products fall below, between and beyond these aggregate classes.
OTHER_CLASSES = {
    "sediment_diameters": [1e-5, 9e-5],
    "sediment_settling_speeds": [1e-4, 1e-3],
    "critical_stresses": [0.05, 0.03],
    "diameters": [2e-4, 2.2e-4, 4e-4],
    "settling_speeds": [1e-3, 2e-3, 5e-3],
    "fractal_dimension": 2.39,
    "collision_efficiency": 0.55,
}


def aggregating(stepping=None, **settings):
    return Model(
        droplets=OIL_CLASSES,
        breakup=Breakup(activity="off"),
        aggregates=Aggregates(**settings),
        stepping=stepping,
    )


def mixture(model, oil=0.05, sediment=0.1):
    state = np.zeros(model.class_count)
    state[model.classes.droplets], state[model.classes.sediment] = oil / 6, sediment / 5
    return state


def collision_tendency(model):
    """Eqs 13-16 pair by pair, per unit of G, with the oil and mineral of each product."""
    droplets, sediment, mineral, oil = (np.arange(model.class_count)[s] for s in model.classes)
    d, masses, flocs = model.diameters, model.masses, model.masses[mineral]
    droplets = droplets[d[droplets] <= model.aggregates.largest_droplet]
    pairs = [(i, j) for i in droplets for j in [*sediment, *mineral]]
    pairs += [(i, j) for i in sediment for j in mineral]
    shares = []
    for i, j in pairs:
        rows = np.eye(len(flocs))
        shares.append(np.array([np.interp(masses[i] + masses[j], flocs, row) for row in rows]))

    def tendency(state):
        numbers, change = state / masses, np.zeros_like(state)
        numbers[mineral] += numbers[oil]
        for (i, j), share in zip(pairs, shares, strict=True):
            kernel = model.aggregates.collision_efficiency * (d[i] + d[j]) ** 3 / 6
            parts = [(i, j), (j, i), *([(j + len(flocs), i)] if j >= mineral[0] else [])]
            for part, partner in parts:
                lost = kernel * numbers[partner] * state[part]
                change[part] -= lost
                change[oil if model.is_oil[part] else mineral] += lost * share
        if model.aggregates.fixed_sediment:
            change[sediment] = 0
        return change

    return tendency


def test_the_default_classes_are_the_papers():
    model = aggregating()
    sediment, flocs = model.classes.sediment, model.classes.aggregate_mineral
    assert_allclose(1e6 * model.diameters[sediment], [30, 60, 100, 140, 180])
    assert_allclose(1e6 * model.diameters[flocs][4:], [180, 220, 280, 360, 440, 520, 600, 680])
    assert_allclose(-1e3 * model.rise_speeds[sediment], [0.135, 0.480, 1.105, 1.480, 1.886])
    speeds = [0.433, 0.597, 0.725, 1.459, 2.186, 2.873, 3.673, 5.497, 7.087, 8.348, 13.696, 11.003]
    assert_allclose(-1e3 * model.rise_speeds[flocs], speeds)
    assert_allclose(-1e3 * model.rise_speeds[model.classes.aggregate_oil], speeds)
    d = model.diameters[6:]
    assert_allclose(model.masses[6:], np.pi / 6 * d**3 * (2650 - 1025) * (4e-6 / d) ** 0.7)


@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"fixed_sediment": True},
        OTHER_CLASSES,
        {"largest_droplet": 90e-6},
        OTHER_CLASSES | {"largest_droplet": 130e-6},  # two heavy bins, of which one collides
    ],
)
def test_tendencies_match_equations_13_to_16(settings):
    model, random = aggregating(**settings), np.random.default_rng(0)
    state = random.uniform(0, 0.01, (11, model.class_count))
    dissipation = np.geomspace(1e-8, 1e-2, 11)
    change = model.sources(state, np.ones(11), Forcing(), diffusivity=0.01, dissipation=dissipation)
    tendency = collision_tendency(model)
    for found, cell, eps in zip(change.concentration, state, dissipation, strict=True):
        assert_allclose(found, np.sqrt(eps / VISCOSITY) * tendency(cell), rtol=1e-10)


@pytest.mark.parametrize(
    "settings", [{}, {"fixed_sediment": True}, OTHER_CLASSES, {"largest_droplet": 130e-6}]
)
def test_one_long_step_follows_the_equations(settings):
    """The strain is enough to trap most of the oil."""
    model = aggregating(**settings)
    tendency, state = collision_tendency(model), mixture(model)
    wanted = solve_ivp(lambda _, c: tendency(c), (0, 3000), state, rtol=1e-6, atol=1e-10).y[:, -1]
    model.collide(state, 10.0**2 * VISCOSITY, 300.0)
    misplaced = abs(state - wanted)[model.is_oil].sum() / 2 / 0.05
    print(f"{misplaced:.2%} of the oil is in the wrong class;", wanted[:6].sum() / 0.05, "is free")
    assert wanted[:6].sum() < 0.025
    assert misplaced < 0.01


@pytest.mark.parametrize(("steps", "tolerance"), [(1, 0.01), (30, 1e-7)])
def test_a_trace_of_oil_in_fixed_sediment_decays_at_the_analytic_rate(steps, tolerance):
    model = aggregating(fixed_sediment=True)
    state = mixture(model, oil=6e-15)
    sediment = model.classes.sediment
    kernel = 0.35 * 20 * np.add.outer(model.diameters[:6], model.diameters[sediment]) ** 3 / 6
    rates = kernel @ (state / model.masses)[sediment]
    for _ in range(steps):
        model.collide(state, 20.0**2 * VISCOSITY, 30 / steps)
    assert 1 < 30 * rates[-1] < 10
    assert_allclose(state[:6], 1e-15 * np.exp(-30 * rates), rtol=tolerance)
    assert_array_equal(state[sediment], 0.02)


def test_results_depend_on_shear_and_time_only_through_their_product():
    model = aggregating()
    slow, fast = mixture(model), mixture(model)
    model.collide(slow, 0.7**2 * VISCOSITY, 1000.0)
    model.collide(fast, 70.0**2 * VISCOSITY, 10.0)
    assert slow[model.classes.aggregate_oil].sum() > 0.01
    assert_allclose(slow, fast, rtol=1e-10)


def test_collisions_stop_at_the_oil_threshold():
    model = aggregating(fixed_sediment=True, oil_threshold=1e-3)
    state = mixture(model)
    model.collide(state, 0.02, 3600.0)
    assert 0.98e-3 < state[:6].sum() < 1e-3
    change = model.sources([state], [1.0], Forcing(), diffusivity=0, dissipation=0.02)
    assert not change.concentration.any()


def test_cells_do_not_feel_their_neighbours():
    model, random = aggregating(), np.random.default_rng(1)
    cells = 10 ** random.uniform(-6, -1, (3, 7, model.class_count))
    cells[1, ::2] = 0
    dissipation, alone = 10 ** random.uniform(-9, -2, (3, 7)), cells.copy()
    model.collide(cells, dissipation, 60.0)
    for index in np.ndindex(3, 7):
        model.collide(alone[index], dissipation[index], 60.0)
    assert_array_equal(cells, alone)


@pytest.mark.parametrize("wall", ["surface", "bed"])
def test_without_a_hosts_dissipation_the_shear_is_that_of_the_wall_layer(wall):
    model, thickness = aggregating(), np.array([1.0, 4.0, 2.0])
    forcing, distance = Forcing(u_star=0.02), faces_of(thickness) + 0.1
    if wall == "bed":
        forcing, distance = Forcing(bottom_stress=1025 * 0.02**2), 7.2 - distance
    state = np.tile(mixture(model), (3, 1))
    change = model.sources(state, thickness, forcing, diffusivity=0.01).concentration
    for k in range(3):
        shear = quad(lambda z: np.sqrt(0.02**3 / (0.4 * z) / VISCOSITY), *distance[k : k + 2])[0]
        wanted = abs(shear) / thickness[k] * collision_tendency(model)(state[k])
        assert_allclose(change[k], wanted, rtol=1e-3)  # the background adds a little


def test_convection_adds_half_the_buoyancy_flux_to_the_dissipation():
    model = aggregating()
    forcing = Forcing(buoyancy_flux=-2e-7, boundary_layer_depth=10.0)
    change = model.sources([mixture(model)] * 2, [10.0, 10.0], forcing).concentration
    shear = np.sqrt(np.array([1e-7 + 1e-9, 1e-9]) / VISCOSITY)
    assert_allclose(change, np.outer(shear, collision_tendency(model)(mixture(model))), rtol=1e-10)


def erosion(stress):
    """Eq. 19 with the paper's table 4."""
    critical = np.array([0.0599, 0.0434, 0.0343, 0.0295, 0.0263])
    return 5e-4 * (1 - 0.5) * np.maximum(stress / critical - 1, 0)


def test_erosion_starts_at_each_critical_stress():
    stress = np.array([0.0, 0.03, 0.05, 1.0])
    assert_allclose(aggregating().erosion(stress), erosion(stress[:, None]), rtol=1e-12)


@pytest.mark.parametrize("layers", [1, 5, 60])
def test_sediment_reaches_the_rouse_profile_and_balances_erosion(layers):
    model, thickness, stress = aggregating(), np.full(layers, 15 / layers), 0.1
    state, bed = np.zeros((layers, model.class_count)), np.zeros(model.class_count)
    bed[model.classes.sediment] = 1e6
    for _ in range(30):
        model.step(
            state, thickness, 1e6, Forcing(bottom_stress=stress, boundary_layer_depth=0), bed=bed
        )
    speeds, heights = -model.rise_speeds[model.classes.sediment], 15 - faces_of(thickness)
    for found, speed, flux in zip(state.T[6:11], speeds, erosion(stress), strict=True):
        power = speed / (0.4 * np.sqrt(stress / 1025))

        def rouse(z, power=power):  # over its value at the reference height, z = 0
            return ((15 - z) / (z + 0.1) * 0.1 / 15) ** power

        means = [quad(rouse, *heights[[k + 1, k]])[0] / thickness[k] for k in range(layers)]
        wanted = flux / speed * np.array(means)
        error = abs(found - wanted).sum() / wanted.sum()
        print(f"{layers} layers, Rouse number {power:.2f}: error {error:.2%}")
        assert error < 0.02
    change = model.sources(state, thickness, Forcing(0, 0, 0, 1, None, 0, 0, stress), bed=bed)
    assert_allclose(change.bed, 0, atol=1e-10 * erosion(stress).max())


def test_erosion_takes_no_more_than_the_bed_holds():
    model, thickness = aggregating(), np.ones(4)
    state, bed = np.zeros((4, model.class_count)), np.zeros(model.class_count)
    bed[6] = 1e-3
    model.step(state, thickness, 60.0, Forcing(bottom_stress=5.0), diffusivity=0.1, bed=bed)
    assert 0 <= bed[6] < 1e-5
    assert_allclose(totals(model, state, thickness, bed), [0, 1e-3], rtol=1e-13)


def test_aggregates_land_at_their_settling_speed_and_stay():
    model = aggregating(Stepping(longest_substep=0.1), collision_efficiency=0)
    state, bed = np.ones((1, model.class_count)), np.zeros(model.class_count)
    speeds = np.maximum(-model.rise_speeds, 0)
    change = model.sources(state, [5.0], Forcing(), diffusivity=1.0, bed=bed)
    assert_allclose(change.bed, speeds)
    assert_allclose(change.concentration[0], -speeds / 5)
    model.step(state, [5.0], 600.0, Forcing(), diffusivity=1.0, bed=bed)
    assert_allclose(bed, 5 * (1 - np.exp(-speeds * 600 / 5)), rtol=2e-4)
    landed = bed[11:].copy()
    model.step(state, [5.0], 60.0, Forcing(bottom_stress=9.0), diffusivity=1.0, bed=bed)
    assert np.all(bed[11:] > landed)


def storm(slick, sediment, step, duration):
    """All the trapped oil, and that on the bed, as shares of a release into a 15 m storm.

    The oil is a slick or the paper's droplets; the water is clear over ``sediment`` kg m-2 a class.
    """
    model = Model(droplets=Droplets(bins=16), aggregates=Aggregates()) if slick else aggregating()
    forcing = Forcing(0.015, 0, 0.1, boundary_layer_depth=15.0, bottom_stress=0.1)
    state, bed = np.zeros((15, model.class_count)), np.zeros(model.class_count)
    state[0, 15 if slick else slice(6)] = 0.09 if slick else 0.015
    bed[model.classes.sediment] = sediment
    for _ in range(round(duration / step)):
        model.step(state, np.ones(15), step, forcing, bed=bed)
    trapped = model.classes.aggregate_oil
    return np.array([state[:, trapped].sum() + bed[trapped].sum(), bed[trapped].sum()]) / 0.09


@pytest.mark.parametrize("slick", [False, True])
def test_host_steps_trap_and_deposit_as_much_oil_as_short_ones(slick):
    host, short = (storm(slick, 0.13, step, 7200) for step in (300.0, 1.0))
    print("errors of all the trapped oil and of that on the bed", host / short - 1)
    assert short.min() > 0.5
    assert_allclose(host, short, rtol=0.05)


def test_long_steps_follow_the_first_sediment_to_reach_a_fresh_slick():
    """One implicit step would bring it up early, while large droplets let aggregates multiply."""
    long, minute, short = (storm(True, 2e-4, step, 1800)[0] for step in (300.0, 60.0, 1.0))
    print("trapped with steps of 300, 60 and 1 s", long, minute, short)
    assert_allclose([long, minute], short, rtol=0.1)


def test_a_class_finer_than_the_default_grain_is_one_grain():
    clay = Aggregates(
        sediment_diameters=[2e-6], sediment_settling_speeds=[1e-5], critical_stresses=[0.1]
    )
    model = Model(droplets=OIL_CLASSES, aggregates=clay)
    assert_allclose(model.masses[model.classes.sediment], np.pi / 6 * 2e-6**3 * (2650 - 1025))
