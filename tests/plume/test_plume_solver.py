import numpy as np
import pytest
from scipy.integrate import quad
from scipy.special import k0e

from oilmix.errors import InputError
from oilmix.plume.column import OilColumn
from oilmix.plume.field import steady_plume
from oilmix.scenario import plume_statistics as statistics
from oilmix.scenario.steady import layer_stokes_drift, stokes_ekman_current


def equation_12(z, viscosity, u_star, f, stokes, k):
    gamma = 1j * f * stokes / (4 * k**2 * viscosity - 1j * f)
    ekman = (1 - 1j) / np.sqrt(2 * f * viscosity) * (u_star**2 - 2 * k * viscosity * gamma)
    spiral = np.exp((1 + 1j) / np.sqrt(2) * np.sqrt(f / viscosity) * z)
    return ekman * spiral + gamma * np.exp(2 * k * z)


def test_currents_converge_to_yangs_equation_12_at_second_order():
    k, errors = 2 * np.pi / 60, []
    for layers in (300, 600):
        edges = 300 * np.linspace(0, 1, layers + 1) ** 1.5
        stokes = layer_stokes_drift(edges, 0.068, 1 / (2 * k))
        ours = stokes_ekman_current(edges, np.full(layers + 1, 1.16e-2), stokes, 6.1e-3, 1e-4)
        exact = equation_12(-(edges[1:] + edges[:-1]) / 2, 1.16e-2, 6.1e-3, 1e-4, 0.068, k)
        errors.append(np.abs(ours - exact).max() / np.abs(exact).max())
    assert errors[1] < 1e-4
    assert errors[0] / errors[1] == pytest.approx(4, rel=0.05)


def column(velocity, diffusivity=0.05, horizontal=0.5, rise=2e-3, depth=40.0, layers=20):
    return OilColumn(
        np.linspace(0, depth, layers + 1),
        np.full(layers, velocity, complex),
        np.full(layers + 1, diffusivity),
        np.full(layers, horizontal),
        rise,
    )


def axes(field, cells, spacing):
    half = field.shape[1] // 2
    return spacing * np.array(cells), spacing * np.arange(-half, half + 1)


def test_equilibrium_under_constant_mixing_is_exponential():
    oil = column(0.1)
    shape = np.exp(-2e-3 * 2.0 * np.arange(20) / 0.05)
    np.testing.assert_allclose(oil.equilibrium, shape / (2 * shape.sum()), rtol=1e-12)


@pytest.mark.parametrize("speed", [0.05, 0.004])  # the slow plume diffuses far upstream
def test_depth_integral_in_a_uniform_current_is_the_bessel_plume(speed):
    oil, cells, radius = column(speed), range(-15, 61), 20.0
    field = steady_plume(oil, 19, radius, 10.0, cells, 30)
    x, y = axes(field, cells, 10.0)
    x, y = np.meshgrid(x, y[np.abs(y) <= 300])
    ours = np.tensordot(oil.thickness, field, 1)[np.abs(axes(field, cells, 10.0)[1]) <= 300]
    distance, rate = np.hypot(x, y), speed / (2 * 0.5)
    away = distance > 8 * radius
    # A Gaussian source acts from afar as a point, radius**2 * rate upstream and a little stronger.
    shifted = x[away] + radius**2 * rate
    distance = np.hypot(shifted, y[away])
    exact = k0e(rate * distance) * np.exp(rate * (shifted - distance)) / (2 * np.pi * 0.5)
    np.testing.assert_allclose(ours[away], exact, atol=1e-5 * exact.max())


def test_field_is_the_time_integral_of_puffs_from_a_deep_source():
    speed, vertical, horizontal, rise, radius, source = 0.05, 0.02, 0.3, 1e-3, 20.0, 150.25
    oil = column(speed, vertical, horizontal, rise, depth=300.0, layers=600)
    cells = range(-10, 41)
    field = steady_plume(oil, 300, radius, 10.0, cells, 10)
    x, y = axes(field, cells, 10.0)

    def puff(time, x, y, depth):
        across, down = radius**2 + 2 * horizontal * time, 2 * vertical * time
        exponent = ((x - speed * time) ** 2 + y**2) / across
        exponent += (depth - source + rise * time) ** 2 / down
        return np.exp(-exponent / 2) / ((2 * np.pi) ** 1.5 * across * np.sqrt(down))

    middle = y.size // 2
    for layer, row, cell in [(290, middle, 30), (260, middle + 4, 45), (320, middle - 3, 35)]:
        point = (x[cell], y[row], 0.25 + 0.5 * layer)
        exact = quad(puff, 0, 1e5, point, points=[2e3, 5e3, 1e4], epsabs=0)[0]
        assert field[layer, row, cell] == pytest.approx(exact, rel=1e-3)


def test_crosswise_shear_spreads_the_plume_as_taylor_predicts():
    shear, depth, vertical, horizontal = 1e-3, 20.0, 0.02, 0.02
    velocity = 0.1 + 1j * shear * ((np.arange(40) + 0.5) / 2 - depth / 2)
    oil, cells = column(velocity, vertical, horizontal, 1e-12, depth, 40), range(-20, 81)
    field = steady_plume(oil, 20, 80.0, 40.0, cells, 10).sum(axis=0)
    x, y = axes(field[None], cells, 40.0)
    variance = (y[:, None] ** 2 * field).sum(axis=0) / field.sum(axis=0)
    ours = 0.1 * (variance[-1] - variance[-20]) / (2 * (x[-1] - x[-20]))
    assert ours == pytest.approx(horizontal + shear**2 * depth**4 / (120 * vertical), rel=2e-3)


def test_a_plume_too_broad_for_its_cells_is_refused_before_it_is_solved():
    with pytest.raises(InputError, match=r"upstream.*longer grid\.length"):
        steady_plume(column(1e-3, horizontal=1e3), 0, 2.0, 1.0, range(-25, 101), 50)


def test_gaussian_fits_recover_a_plume_and_skip_empty_water():
    y = np.linspace(-500, 500, 101)
    amplitude, centre, width = np.array([[2.0, 1.0, 0.0], [13.0, -41.0, 0.0], [30.0, 80.0, 1.0]])
    surface = amplitude * np.exp(-((y[:, None] - centre) ** 2) / (2 * width**2))
    found = np.array(statistics.gaussian_sections(y, surface, 0.0))
    np.testing.assert_allclose(found[:, :2], [amplitude[:2], centre[:2], width[:2]])
    assert np.isnan(found[:, 2]).all()


def test_depths_of_uniform_and_exponential_profiles():
    edges = np.linspace(0, 200, 4001)
    depth = (edges[1:] + edges[:-1]) / 2
    uniform = statistics.plume_depths(edges, 1.0 * (depth < 30))
    assert uniform == pytest.approx((30, 15, 30 / np.sqrt(12)))
    assert statistics.plume_depths(edges, np.exp(-depth / 8)) == pytest.approx((8, 8, 8), rel=4e-3)


def test_regimes_are_those_the_paper_names_for_case_l2():
    found = [
        statistics.REGIMES[statistics.regime(ratio)] for ratio in (3.2, 6.3, 12.6, 25.2, 100.7)
    ]
    assert found == ["fingered", "fingered", "blurred", "diffused", "diffused"]
