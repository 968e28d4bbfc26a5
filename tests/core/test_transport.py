"""Rising and mixing against analytic solutions. Run with -s to see the measured orders."""

import numpy as np
import pytest
from core.column_setups import faces_of, ocean, orders, totals, tracers
from numpy.testing import assert_allclose, assert_array_equal
from scipy.integrate import quad
from scipy.special import eval_legendre

import oilmix
from oilmix import KPP, Breakup, Droplets, Forcing, Model, Stepping

FOREVER = 1e12  # one step this long reaches the steady state, s


def layer_means(function, thickness):
    faces = faces_of(thickness)
    return (
        np.array([quad(function, *faces[k : k + 2])[0] for k in range(len(thickness))]) / thickness
    )


def steady(model, thickness, forcing, **mixing):
    """The steady state of 1 kg m-2 of each class."""
    state = np.full((len(thickness), model.class_count), 1 / thickness.sum())
    for _ in range(3):
        model.step(state, thickness, FOREVER, forcing, **mixing)
    return state


@pytest.mark.parametrize("speed", [-0.02, -1e-4, 1e-10, 1e-7, 1e-3, 0.02])
def test_the_exponential_equilibrium_is_exact_on_any_grid(speed):
    thickness = np.array([3.0, 0.01, 7.0, 1e-6, 0.5, 12.0])
    state = steady(tracers(speed), thickness, Forcing(), diffusivity=0.01)[:, 0]
    wanted = layer_means(lambda z: np.exp(-speed * z / 0.01), thickness)
    assert_allclose(state, wanted / (wanted @ thickness), rtol=1e-9)


@pytest.mark.parametrize("speed", [-3e-3, 1e-3, 4e-3, 0.02])
def test_the_power_law_of_a_wall_layer_is_exact_on_any_grid(speed):
    thickness = np.array([5.0, 2.0, 0.3, 10.0])
    diffusivity = 4e-3 * (faces_of(thickness) + 0.1)
    state = steady(tracers(speed), thickness, Forcing(), diffusivity=diffusivity)[:, 0]
    wanted = layer_means(lambda z: (z + 0.1) ** (-speed / 4e-3), thickness)
    assert_allclose(state, wanted / (wanted @ thickness), rtol=1e-8)


@pytest.mark.parametrize("layer", [0.5, 2.0, 10.0])
@pytest.mark.parametrize("scheme", ["liu", "yang2015"])
def test_the_equilibrium_under_kpp_holds_on_a_hosts_layers(scheme, layer):
    """K = W (z + z0) (1 - z / h)**2, for which the integral of dz / K has a closed form."""
    h, z0, speeds = 40.0, 0.1, (5e-4, 2e-3, 8e-3)
    scale = 0.4 * 0.01 * (1 / 0.9 if scheme == "liu" else 0.6 * 0.62)
    thickness = np.full(round(h / layer), layer)
    model = tracers(*speeds, kpp=KPP(scheme, background_diffusivity=1e-9))
    state = steady(model, thickness, Forcing(u_star=0.01, boundary_layer_depth=h))

    def resistance(z):
        logarithm = np.log((z + z0) / z0 * h / (h - z))
        return h**2 / (scale * (h + z0)) * (logarithm / (h + z0) + 1 / (h - z) - 1 / h)

    for found, speed in zip(state.T, speeds, strict=True):
        wanted = layer_means(lambda z, w=speed: np.exp(-w * resistance(z)), thickness)
        misplaced = abs(found - wanted / (wanted @ thickness)) @ thickness / 2
        print(f"{scheme}, {layer} m layers, {speed} m/s: {misplaced:.2%} of the oil misplaced")
        assert misplaced < 0.02


def transient_error(layers, steps, stretch=0.0, speed=2e-3):
    """The slowest mode of a closed 10 m column with K = 0.01, on top of its equilibrium."""
    a, k = speed / 0.02, np.pi / 10

    def exact(time):
        decay = np.exp(-0.01 * (a**2 + k**2) * time)
        return lambda z: (
            9 * np.exp(-2 * a * z)
            + decay * np.exp(-a * z) * (np.cos(k * z) - a / k * np.sin(k * z))
        )

    place = np.linspace(0, 1, layers + 1)
    thickness = np.diff(10 * place * (1 - stretch + stretch * place))
    state = layer_means(exact(0), thickness)[:, None]
    model = tracers(speed, stepping=Stepping(longest_substep=600 / steps))
    model.step(state, thickness, 600.0, Forcing(), diffusivity=0.01)
    return abs(state[:, 0] - layer_means(exact(600), thickness)) @ thickness


@pytest.mark.parametrize("stretch", [0.0, 0.8])
@pytest.mark.parametrize("speed", [0.0, 2e-3, -2e-3])
def test_a_transient_is_second_order_in_depth(stretch, speed):
    found = orders([transient_error(layers, 100000, stretch, speed) for layers in (16, 32, 64)])
    print("order in depth", found)
    assert_allclose(found, 2, atol=0.1)


def test_a_transient_is_first_order_in_time():
    found = orders([transient_error(400, steps) for steps in (16, 32, 64)])
    print("order in time", found)
    assert_allclose(found, 1, atol=0.05)


def test_a_transient_converges_where_the_diffusivity_vanishes_at_both_ends():
    """With K = 1 - x**2 on -1 < x < 1, the Legendre polynomial P_2 decays as exp(-6 t).

    The flux in an end layer is far from constant, so the error goes as log(n) / n**2.
    """
    errors = []
    for layers in (16, 32, 64):
        thickness = np.full(layers, 2 / layers)
        mode = layer_means(lambda z: eval_legendre(2, z - 1), thickness)
        state = 1 + mode[:, None]
        model = tracers(0, kpp=KPP(surface_roughness=1e-5), stepping=Stepping(longest_substep=2e-6))
        faces = np.linspace(-1, 1, layers + 1)
        model.step(state, thickness, 0.1, Forcing(), diffusivity=1 - faces**2)
        errors.append(abs(state[:, 0] - 1 - mode * np.exp(-0.6)) @ thickness)
    print("order in depth with K = 0 at the ends", orders(errors))
    growth = np.diff(np.array(errors) * [16**2, 32**2, 64**2])
    assert growth[1] == pytest.approx(growth[0], rel=0.1)
    assert errors[-1] < 0.01 * (abs(mode) @ thickness) * np.exp(-0.6)


@pytest.mark.parametrize("diffusivity", [0.0, 1e-300, 1e-9])
def test_without_mixing_the_centre_of_mass_moves_at_the_rise_speed(diffusivity):
    state, depth = np.zeros((400, 2)), np.arange(400) + 0.5
    state[200] = 1
    for _ in range(10):
        tracers(0.01, -0.003).step(state, np.ones(400), 300.0, Forcing(), diffusivity=diffusivity)
    assert_allclose(depth @ state, 200.5 - np.array([0.01, -0.003]) * 3000, rtol=1e-6)


def test_each_class_may_have_its_own_diffusivity():
    thickness, by_class = np.array([1.0, 2.0, 4.0]), np.array([0.002, 0.01])
    state = steady(tracers(1e-3, 1e-3), thickness, Forcing(), class_diffusivity=by_class)
    for found, diffusivity in zip(state.T, by_class, strict=True):
        wanted = layer_means(lambda z, k=diffusivity: np.exp(-1e-3 * z / k), thickness)
        assert_allclose(found, wanted / (wanted @ thickness), rtol=1e-9)


def test_the_step_mixes_with_the_oil_diffusivity_that_kpp_reports():
    thickness, water = ocean(0)
    model, forcing = Model(), Forcing(0.01, -1e-8, 0.08)
    own, given = np.zeros((2, 30, 40))
    own[0] = given[0] = 1e-3
    diffusivity = model.mixing(thickness, forcing, **water).oil_diffusivity
    model.step(own, thickness, 600.0, forcing, **water)
    model.step(given, thickness, 600.0, forcing, **water, diffusivity=diffusivity)
    assert own[5, 0] > 1e-6
    assert_array_equal(given, own)


@pytest.mark.parametrize("time_step", [1.0, 300.0, 86400.0])
def test_leaving_out_the_clean_deep_layers_changes_nothing(time_step):
    """A sinking class makes the core solve every layer."""
    thickness, water = ocean(5, layers=80)
    short, whole = np.zeros((2, 80, 3))
    short[0, :2] = whole[0, :2] = 1
    for _ in range(5):
        tracers(0, 1e-3, 0).step(short, thickness, time_step, Forcing(0.01), **water)
        tracers(0, 1e-3, -1).step(whole, thickness, time_step, Forcing(0.01), **water)
    assert_allclose(short, whole, rtol=1e-12, atol=1e-16)


@pytest.mark.parametrize("thin", [0.0, 1e-15])
def test_massless_layers_take_no_part_and_copy_their_neighbour(thin):
    thickness, water = ocean(6, layers=12)
    model, places = Model(aggregates=oilmix.Aggregates()), [0, 0, 3, 7, 7, 12]
    plain = np.random.default_rng(0).uniform(0, 1e-3, (12, model.class_count))
    state = np.insert(plain, places, 5.0, axis=0)
    padded = {name: np.insert(values, places, 9.0) for name, values in water.items()}
    layers, beds = np.insert(thickness, places, thin), np.ones((2, model.class_count))
    forcing = Forcing(0.02, bottom_stress=0.1)
    change = model.sources(state, layers, forcing, **padded).concentration
    wanted = model.sources(plain, thickness, forcing, **water).concentration
    assert_array_equal(change, np.insert(wanted, places, 0.0, axis=0))
    model.step(plain, thickness, 300.0, forcing, **water, bed=beds[0])
    model.step(state, layers, 300.0, forcing, **padded, bed=beds[1])
    assert_array_equal(state, np.insert(plain, places, plain[[0, 0, 2, 6, 6, 11]], axis=0))
    assert_array_equal(*beds)


def test_a_column_of_massless_layers_is_left_alone():
    state = np.arange(6.0).reshape(3, 2)
    tracers(0.1, -0.1).step(state, np.zeros(3), 60.0, Forcing(), diffusivity=1.0)
    assert_array_equal(state.ravel(), np.arange(6.0))


def test_transport_can_be_left_to_the_host():
    state = np.array([[1.0, 2.0], [3.0, 0.0]])
    model = tracers(0.1, -0.1, stepping=Stepping(transport=False))
    model.step(state, [1.0, 3.0], 60.0, Forcing(), diffusivity=1.0)
    assert_allclose(state, [[1, 2], [3, 0]], rtol=1e-14)


def test_a_month_of_storms_keeps_oil_and_mineral():
    thickness, water = ocean(7, layers=15)
    model = Model(
        droplets=Droplets(bins=16),
        breakup=Breakup(coalescence=True),
        aggregates=oilmix.Aggregates(),
    )
    state, bed = np.zeros((15, model.class_count)), np.zeros(model.class_count)
    state[0, 15], bed[model.classes.sediment] = 0.1, 0.2
    before = totals(model, state, thickness, bed)
    for step in range(4320):
        storm = np.sin(step / 200) ** 2
        forcing = Forcing(0.03 * storm, -1e-8, 0.2 * storm, bottom_stress=0.1 * storm)
        model.step(state, thickness, 600.0, forcing, **water, bed=bed)
        assert state.min() >= 0
        assert bed.min() >= 0
    error = totals(model, state, thickness, bed) / before - 1
    print("budget errors of oil and mineral", error)
    assert bed[model.is_oil].sum() > 0.1 * before[0]
    assert abs(error).max() < 1e-10
