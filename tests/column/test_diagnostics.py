import numpy as np
import pytest

from oilmix.scenario import diagnostics

SCALE = 3.0  # of an exponential profile, m
THICKNESS = np.full(6000, 0.01)
PROFILE = np.exp(-(np.cumsum(THICKNESS) - 0.005) / SCALE)


def test_every_depth_of_an_exponential_profile_is_its_scale():
    np.testing.assert_allclose(diagnostics.oil_depths(PROFILE, THICKNESS), SCALE, rtol=2e-3)


def test_intrusion_depth_and_entrained_mass_of_an_exponential_profile():
    by_bin = PROFILE[:, None]
    assert diagnostics.intrusion_depth(by_bin, THICKNESS) == pytest.approx(SCALE * np.log(100))
    below = diagnostics.mass_below(by_bin, THICKNESS, 2.005)
    assert below == pytest.approx(SCALE * np.exp(-2.005 / SCALE), rel=1e-5)


def test_one_uniform_layer_has_the_spread_of_a_box():
    depths = diagnostics.oil_depths(np.array([2.0, 0.0]), np.array([6.0, 1.0]))
    np.testing.assert_allclose(depths, [3.0, 6 / np.sqrt(12), 6.0])


def test_median_diameter_interpolates_the_cumulative_volume():
    diameters = np.array([1.0, 2.0, 4.0, 8.0])
    mass = np.array([[1.0, 2.0, 4.0, 1.0], [9.0, 0.0, 0.0, 1.0], [0.0, 0.0, 0.0, 0.0]])
    expected = [np.interp(0.5, np.cumsum(row) / row.sum(), diameters) for row in mass[:2]]
    np.testing.assert_allclose(
        diagnostics.median_diameter(mass, diameters, "liu"), [*expected, np.nan]
    )
