"""The scheme `sea`: its form, its fit, its limits, and the front that it finds within a layer."""

import numpy as np
import pytest
from core import kpp_reference as reference
from core.column_setups import faces_of, ocean, tracers
from numpy.testing import assert_allclose, assert_array_equal
from scipy.integrate import cumulative_trapezoid
from scipy.optimize import least_squares

import oilmix
from oilmix import KPP
from oilmix.scenario.equilibrium import FORCING, equilibrium_centres
from oilmix.validation import les_seas

PROFILES = ["viscosity", "lagrangian_viscosity", "diffusivity", "oil_diffusivity", "nonlocal_shape"]
SEA, QUIET = KPP("sea"), KPP("sea", interior_mixing=False)
WIND_SEA = dict(zip(FORCING, (0.012, -2e-8, 0.16, 1.6), strict=True))
DEPTHS = np.linspace(0, 42, 22)


def profiles(config=SEA, **forcing):
    mixing = oilmix.kpp_profile(DEPTHS, boundary_layer_depth=40, config=config, **forcing)
    return np.array([getattr(mixing, name) for name in PROFILES])


@pytest.mark.parametrize("flux", [1e-7, 0, -2e-8, -2e-7, -2e-6])
@pytest.mark.parametrize("stokes", [-0.1, 0, 0.05, 0.6])
def test_profiles_match_the_reference(flux, stokes):
    forcing = (0.012, flux, stokes, 3.0)
    wanted = np.transpose([reference.profile("sea", z, 40, *forcing) for z in DEPTHS])
    assert_allclose(profiles(**dict(zip(FORCING, forcing, strict=True))), wanted, rtol=1e-10)


@pytest.mark.parametrize("flux", [0, 5e-8])
def test_without_waves_or_cooling_it_is_plain_kpp(flux):
    forcing = {"u_star": 0.01, "buoyancy_flux": flux}
    plain = profiles(KPP("large1994"), **forcing)
    assert_array_equal(profiles(**forcing), plain)
    assert_allclose(profiles(**forcing, stokes_surface=1e-9), plain, rtol=1e-5)


def test_it_needs_no_floor_and_a_dying_wind_leaves_no_mixing():
    u_star = np.array([1e-2, 1e-3, 1e-4, 1e-6, 1e-12, 0])
    swell = {"buoyancy_flux": 0, "stokes_surface": 0.1, "stokes_decay_depth": 10}
    mixing = oilmix.kpp_profile([10], boundary_layer_depth=30, u_star=u_star, config=SEA, **swell)
    assert not mixing.langmuir_floored.any()
    assert (np.diff(mixing.oil_diffusivity[:, 0]) < 0).all() and mixing.oil_diffusivity[-1] == 0
    assert np.isfinite(mixing.lagrangian_viscosity).all()


def test_the_constants_are_the_least_squares_fit_to_the_runs_marked_for_it():
    """Fast droplets count 0.3, since their depth follows the simulation's top layer."""
    table = les_seas.read_table()
    speeds = np.array(list(les_seas.SPEEDS.values()))

    def misfits(constants):
        found = []
        for row in table[table["use"] == "fit"]:
            h, forcing = row["boundary_layer_depth"], [row[name] for name in FORCING]
            z = np.geomspace(0.1001, 0.999 * h + 0.1, 120) - 0.1
            z = np.append(z, h * np.array(list(les_seas.LEVELS.values())))
            mixing = np.transpose([reference.sea_profile(at, h, *forcing, constants) for at in z])
            z, oil, viscosity = z[:-3], mixing[3, :-3], mixing[1, -3:]
            resistance = cumulative_trapezoid(z / (z + 0.1) / oil, z, initial=0)
            shapes = np.exp(-np.outer(speeds * row["u_star"], resistance))
            centres = np.trapezoid(shapes * z, z) / np.trapezoid(shapes, z)
            found.append(
                [
                    np.log(centres / [row[f"centre_{size}"] for size in les_seas.SPEEDS]),
                    np.log(viscosity / [row[f"viscosity_{level}"] for level in les_seas.LEVELS]),
                ]
            )
        return np.array(found)

    *of_oil, of_shear = reference.SEA
    oil = least_squares(
        lambda x: (misfits([*x, of_shear])[:, 0] * [1, 1, 0.3]).ravel(), of_oil, ftol=1e-3
    )
    shear = least_squares(lambda x: misfits([*of_oil, *x])[:, 1].ravel(), [of_shear], ftol=1e-3)
    assert_allclose([*oil.x, *shear.x], reference.SEA, rtol=0.05)


def test_the_scored_equilibrium_is_the_one_that_the_step_reaches():
    speeds, thickness = np.array([1e-3, 5e-3, 1e-2]), np.full(200, 0.2)
    model, oil = tracers(*speeds, kpp=QUIET), np.ones((200, 3))
    forcing = oilmix.Forcing(**WIND_SEA, boundary_layer_depth=40)
    for _ in range(20):
        model.step(oil, thickness, 1e5, forcing)
    centres = (faces_of(thickness)[1:] - 0.1) @ oil / oil.sum(0)
    assert_allclose(equilibrium_centres(speeds, 40, SEA, **WIND_SEA), centres, rtol=5e-3)


def front(thickness, depth, jump=2e-3, squared_frequency=5e-5):
    """Layer means of mixed water over a step and an even stratification."""
    below = np.maximum(faces_of(thickness) - depth, 0)
    return -np.diff(jump * below + squared_frequency * below**2 / 2) / thickness


@pytest.mark.parametrize("depth", [31.0, 33.3, 34.9, 35.0, 37.5])
@pytest.mark.parametrize("layers", ["1 m", "5 m", "10 m", "uneven"])
def test_a_sharp_front_is_found_within_its_layer(depth, layers):
    thickness = ocean(1)[0] if layers == "uneven" else np.full(100, float(layers[:-2]))
    mixing = oilmix.kpp(thickness, front(thickness, depth), 0, 0, config=SEA, **WIND_SEA)
    assert mixing.boundary_layer_depth == pytest.approx(depth, rel=1e-9)


@pytest.mark.parametrize("size", [0.5, 2, 5])
def test_the_entrainment_flux_does_not_depend_on_the_layers(size):
    """In a mixed layer that is neither heated nor cooled, it falls linearly to 0 at the surface."""
    thickness, forcing, depth = np.full(200, size), WIND_SEA | {"buoyancy_flux": 0}, 37.2
    buoyancy = front(thickness, depth)
    mixing = oilmix.kpp(thickness, buoyancy, 0, 0, config=QUIET, **forcing)
    fluxes = mixing.diffusivity[1:-1] * -np.diff(buoyancy) / size
    waves = reference.surface_layer_number(depth, 0.012, 0.16, 1.6) ** -2
    at_front, above = (0.127 + 0.134 * waves) * 0.012**3 / depth, int(depth / size)
    assert fluxes[above - 1] == pytest.approx(at_front * above * size / depth)
    assert not fluxes[above:].any()


def test_shear_across_a_weak_front_carries_the_layer_past_it():
    thickness = np.full(30, 5.0)
    buoyancy, current = front(thickness, 32, jump=2e-4), 0.3 * (np.arange(30) < 6)
    calm, sheared = (
        oilmix.kpp(thickness, buoyancy, u, 0, config=QUIET, **WIND_SEA) for u in (0, current)
    )
    # The bulk Richardson number under the front is 32 * 2e-4 / 0.3**2 = 0.07, and 0.3 at 42 m.
    assert calm.boundary_layer_depth == pytest.approx(32)
    assert sheared.boundary_layer_depth == pytest.approx(42, abs=1.5)
    assert sheared.diffusivity[6] > 10 * calm.diffusivity[6]


def test_shear_instability_mixes_across_the_front():
    """Without it storms entrain too little, and the error at Papa grows from 0.22 to 0.30 K."""
    thickness, current = np.ones(60), 0.15 * (np.arange(60) < 32)
    buoyancy = front(thickness, 32.2)
    mixing = oilmix.kpp(thickness, buoyancy, current, 0, config=SEA, **WIND_SEA)
    richardson = (buoyancy[31] - buoyancy[32]) / 0.15**2
    assert mixing.boundary_layer_depth == pytest.approx(32.2)
    assert mixing.diffusivity[32] == pytest.approx(5e-3 * (1 - (richardson / 0.7) ** 2) ** 3)


def test_swell_without_wind_does_not_deepen_a_warm_layer():
    thickness, calm = np.full(40, 0.5), {"u_star": 1e-5, "buoyancy_flux": 1e-7}
    swell = {"stokes_surface": 0.1, "stokes_decay_depth": 2}
    buoyancy = -2e-4 * np.cumsum(thickness)
    assert (
        oilmix.kpp(thickness, buoyancy, 0, 0, config=SEA, **calm, **swell).boundary_layer_depth < 1
    )


@pytest.mark.parametrize("layers", [1, 2, 3, 4, 5, 6])
def test_columns_too_short_for_a_front_still_mix(layers):
    thickness = np.full(layers, 5.0)
    for depth in np.linspace(5, 5 * layers, 12):
        mixing = oilmix.kpp(thickness, front(thickness, depth), 0, 0, config=SEA, **WIND_SEA)
        assert abs(mixing.boundary_layer_depth - depth) <= 5
        assert all((getattr(mixing, name) >= 0).all() for name in PROFILES)
