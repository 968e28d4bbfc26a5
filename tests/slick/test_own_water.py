"""Droplets rise or sink by the water of the layer that they are in."""

import numpy as np
import pytest

import oilmix
from oilmix import Breakup, Droplets, Forcing, Model, Oil, Water

HEAVY = Oil(1015.0, 5.0, 0.025)
STILL = Forcing(boundary_layer_depth=0.0)
BRACKISH = {
    "time": {"duration": "6 h"},
    "grid": {"depth": 40, "layers": 20},
    "ocean": {"latitude": 58, "temperature": 10, "salinity": 7},  # 1005 kg m-3
    "forcing": {"wind_speed": 2},
    "oil": {"density": 1015, "viscosity": "5 Pa s", "tension": "25 mN/m"},
    "release": [{"mass": 0.1, "depth": 20, "diameter": "1 mm"}],
}


@pytest.mark.parametrize("drag", ["schiller-naumann", "stokes"])
def test_each_layers_speed_is_the_drag_laws(drag):
    model = Model(HEAVY, droplets=Droplets(smallest=1e-6, largest=0.05, drag=drag))
    densities, viscosities = [1000.0, 1015.0, 1030.0], [1.8e-3, 1e-3, 0.8e-3]
    speeds = model.drift(
        np.zeros((3, 40)), np.ones(3), STILL, water_density=densities, water_viscosity=viscosities
    ).rise_speeds
    exact = [
        oilmix.rise_speed(model.diameters, HEAVY, Water(*water), drag=drag)
        for water in zip(densities, viscosities, strict=True)
    ]
    np.testing.assert_allclose(speeds, exact, rtol=1e-3)


def test_water_that_is_the_settings_changes_nothing():
    model, results = Model(), []
    for water in ({}, {"water_density": 1025.0, "water_viscosity": 1.08e-3}):
        oil = np.zeros((10, 40))
        oil[0, -1] = 0.1
        forcing = Forcing(u_star=0.015, stokes_surface=0.15, boundary_layer_depth=20.0)
        model.step(oil, np.full(10, 3.0), 1800.0, forcing, **water)
        results.append(oil)
    np.testing.assert_allclose(*results, rtol=2e-3, atol=1e-9)


def test_oil_gathers_at_its_own_density_in_a_gaussian():
    """With a speed of -a z about that level and a constant K, the variance is K / a."""
    model = Model(HEAVY, droplets=Droplets(diameters=[3e-4], drag="stokes"), breakup=Breakup("off"))
    depth, gradient, diffusivity = np.arange(0.25, 60, 0.5), 0.5, 2e-4
    oil = np.ones((120, 1))
    for _ in range(4):
        density = 1015 + gradient * (depth - 25)
        model.step(
            oil, np.full(120, 0.5), 1e8, STILL, diffusivity=diffusivity, water_density=density
        )
    assert oil.sum() == pytest.approx(120, rel=1e-12)
    assert np.average(depth, weights=oil[:, 0]) == pytest.approx(25, abs=1e-3)
    steepness = gradient * 9.81 * 3e-4**2 / (18 * 1.08e-3)
    variance = np.average((depth - 25) ** 2, weights=oil[:, 0])
    assert variance == pytest.approx(diffusivity / steepness, rel=0.01)


@pytest.mark.parametrize("physics", ["papers", "sea"])
@pytest.mark.filterwarnings("ignore:.*has no distillation cuts")
def test_heavy_oil_sinks_in_brackish_water(physics):
    output = oilmix.run(BRACKISH, {"physics": physics})
    assert output.centre_of_mass_depth[-1] == pytest.approx(38.9, abs=0.3)
    assert (output.top_rise_speed < 0).all()


def test_a_density_that_the_case_gives_is_kept_even_if_it_is_the_default():
    assert oilmix.run(BRACKISH, {"water.density": 1025}).centre_of_mass_depth[-1] < 5
