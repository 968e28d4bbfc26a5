"""KPP against CVMix, Yang et al.'s values and a plain NumPy reading."""

import dataclasses
import json

import numpy as np
import pytest
from core import kpp_reference as reference
from core.column_setups import faces_of, ocean
from numpy.testing import assert_allclose, assert_array_equal

import oilmix
from oilmix import KPP

SCHEMES = ["large1994", "mcwilliams2000", "smyth2002", "yang2015", "li2017", "liu"]
PROFILES = ["viscosity", "lagrangian_viscosity", "diffusivity", "oil_diffusivity", "nonlocal_shape"]
BARE = {"enhanced_diffusion": False, "interior_mixing": False}
# u*, buoyancy flux, Stokes drift and its decay depth: each branch of phi, and the floor on La_t.
FORCINGS = [
    (0.01, 3e-8, 0.06, 4.0),
    (0.012, 0.0, 0.03, 2.0),
    (0.015, -2e-8, 0.1, 6.0),
    (0.006, -1e-7, 0.2, 3.0),
    (0.001, -3e-7, 0.004, 1.0),
]
NAMES = ("u_star", "buoyancy_flux", "stokes_surface", "stokes_decay_depth")


def named(forcing):
    return dict(zip(NAMES, forcing, strict=True))


def test_large1994_matches_cvmix_columns(shared):
    columns = json.loads((shared / "data/cvmix/columns.json").read_text())["columns"]
    assert len(columns) == 16
    for column in columns:
        mixing = oilmix.kpp(
            np.diff(column["depth_interfaces"]),
            *(column[name] for name in ("buoyancy", "u", "v")),
            u_star=column["u_star"],
            buoyancy_flux=column["buoyancy_flux"],
            config=KPP("large1994", richardson_depth_factor=0.95, **BARE),
        )
        cvmix = column["cvmix"]
        assert_allclose(mixing.boundary_layer_depth, cvmix["obl_depth"], rtol=1e-10)
        for name in ("viscosity", "diffusivity", "nonlocal_shape"):
            assert_allclose(getattr(mixing, name), cvmix[name], rtol=1e-10, err_msg=column["name"])


def test_velocity_scales_match_cvmix(shared):
    table = np.genfromtxt(shared / "data/cvmix/scales.csv", delimiter=",", names=True)
    table = table[(table["sigma"] > 0) & (table["sigma"] < 1)]
    assert len(table) > 100
    sigma, depth = table["sigma"], table["obl_depth"]
    mixing = oilmix.kpp_profile(
        (sigma * depth)[:, None],
        boundary_layer_depth=depth,
        u_star=table["u_star"],
        buoyancy_flux=table["buoyancy_flux"],
        config=KPP("large1994"),
    )
    length = depth * sigma * (1 - sigma) ** 2
    assert_allclose(mixing.viscosity[:, 0] / length, table["w_m"], rtol=1e-10)
    assert_allclose(mixing.diffusivity[:, 0] / length, table["w_s"], rtol=1e-10)


@pytest.mark.parametrize(
    ("wavelength", "number", "d", "e", "lagrangian", "viscosity", "oil"),
    [
        (120, 0.361, 1.4018, 4.5966, 4.4837, 0.47650, 0.30070),
        (60, 0.429, 1.2885, 3.2558, 1.1585, 0.31023, 0.19577),
        (15, 0.607, 0.7079, 1.6797, 1.0000, 0.08793, 0.05549),
    ],
)
def test_yang2015_check_values(wavelength, number, d, e, lagrangian, viscosity, oil):
    waves = oilmix.stokes_from_wave(wavelength / 75, wavelength)
    given = {"boundary_layer_depth": 100.0, **named((0.0125, -6.8257e-9, *waves))}
    mixing = oilmix.kpp_profile(25.0, **given)
    plain = oilmix.kpp_profile(25.0, **given, config=KPP("large1994"))
    assert mixing.langmuir_number == pytest.approx(number, abs=5e-4)
    assert mixing.viscosity / plain.viscosity == pytest.approx(d * e, rel=1e-4)
    assert mixing.viscosity / mixing.lagrangian_viscosity == pytest.approx(lagrangian, abs=5e-5)
    assert mixing.viscosity == pytest.approx(viscosity, abs=5e-6)
    assert mixing.oil_diffusivity == pytest.approx(oil, abs=5e-6)


@pytest.mark.parametrize("scheme", SCHEMES)
@pytest.mark.parametrize("forcing", FORCINGS)
def test_profiles_match_the_reference(scheme, forcing):
    thickness, water = ocean(1)
    mixing = oilmix.kpp(thickness, **water, **named(forcing), config=KPP(scheme, **BARE))
    h, faces = mixing.boundary_layer_depth, faces_of(thickness)
    at_depths = oilmix.kpp_profile(
        faces, boundary_layer_depth=h, **named(forcing), config=KPP(scheme)
    )
    wanted = np.transpose([reference.profile(scheme, z, h, *forcing) for z in faces])
    for name, values in zip(PROFILES, wanted, strict=True):
        assert_allclose(getattr(mixing, name), values, rtol=1e-10, err_msg=name)
        assert_allclose(getattr(at_depths, name), values, rtol=1e-10, err_msg=name)


@pytest.mark.parametrize("entrainment", ["large1994", "li2017"])
@pytest.mark.parametrize("interpolation", ["linear", "quadratic"])
@pytest.mark.parametrize("forcing", FORCINGS)
def test_boundary_layer_depth_matches_the_reference(entrainment, interpolation, forcing):
    config = KPP(entrainment=entrainment, interpolation=interpolation)
    for seed in range(5):
        thickness, water = ocean(seed)
        z, number = reference.richardson_numbers(thickness, *water.values(), *forcing, entrainment)
        k = np.argmax(number > 0.3)
        assert k > 1
        h = oilmix.kpp(thickness, **water, **named(forcing), config=config).boundary_layer_depth
        assert z[k - 1] <= h <= z[k]
        span, slopes = z[k] - z[k - 1], np.diff(number) / np.diff(z)
        slope = slopes[k - 1 if interpolation == "linear" else k - 2]
        curve = [(slopes[k - 1] - slope) / span, slope, number[k - 1]]
        assert np.polyval(curve, h - z[k - 1]) == pytest.approx(0.3, rel=1e-9)


@pytest.mark.parametrize("scheme", SCHEMES)
def test_each_scheme_has_its_own_entrainment(scheme):
    thickness, water = ocean(2)
    own = "li2017" if scheme == "li2017" else "large1994"
    found, wanted = (
        oilmix.kpp(thickness, **water, **named(FORCINGS[2]), config=config).boundary_layer_depth
        for config in (KPP(scheme), KPP("large1994", entrainment=own))
    )
    assert found == wanted


def test_interior_mixing_follows_the_gradient_richardson_number():
    number = np.array([-1, 0, 0.1, 0.35, 0.69, 0.7, 5])
    buoyancy = -np.cumsum([0, *number]) * 0.05**2 * 2
    mixing = oilmix.kpp(
        np.full(8, 2.0), buoyancy, 0.06 * np.arange(8), 0.08 * np.arange(8),
        u_star=0, buoyancy_flux=0, boundary_layer_depth=0.5,
    )  # fmt: skip
    shear = 5e-3 * (1 - np.clip(number / 0.7, 0, 1) ** 2) ** 3
    assert_allclose(mixing.viscosity[1:-1], shear + 1e-4, rtol=1e-10)
    assert_allclose(mixing.diffusivity[1:-1], shear + 1e-5, rtol=1e-10)
    assert_array_equal(mixing.oil_diffusivity, mixing.diffusivity)


@pytest.mark.parametrize("h", [26.0, 29.0, 31.0, 34.0])
def test_enhanced_diffusion_is_that_of_appendix_d(h):
    """Centres at 25 and 35 m bracket h; only the interface between them changes."""
    forcing = FORCINGS[2]
    plain, enhanced = (
        oilmix.kpp(
            np.full(6, 10.0), 0, 0, 0, **named(forcing), boundary_layer_depth=h,
            config=KPP(enhanced_diffusion=on, interior_mixing=False),
        )
        for on in (False, True)
    )  # fmt: skip
    delta = (h - 25) / 10
    centre, face = (reference.profile("yang2015", z, h, *forcing) for z in (25, 30))
    blend = delta * ((1 - delta) ** 2 * centre + delta**2 * face)
    for index in (0, 2, 3):
        wanted = getattr(plain, PROFILES[index])
        wanted[3] = blend[index]
        assert_allclose(getattr(enhanced, PROFILES[index]), wanted, rtol=1e-10)


def test_sunlight_that_passes_the_boundary_layer_does_not_stabilise_it():
    given = {"u_star": 0.01, "boundary_layer_depth": 12.0, "config": KPP(water_type="II")}
    passing = 0.77 * np.exp(-12 / 1.5) + 0.23 * np.exp(-12 / 14)  # Paulson and Simpson (1977)
    sunny = oilmix.kpp(np.ones(20), 0, 0, 0, buoyancy_flux=1e-7, solar_buoyancy_flux=3e-7, **given)
    opaque = oilmix.kpp(np.ones(20), 0, 0, 0, buoyancy_flux=1e-7 - 3e-7 * passing, **given)
    assert_allclose(sunny.diffusivity, opaque.diffusivity, rtol=1e-12)


def test_bottom_stress_gives_a_parabolic_bottom_layer():
    mixing = oilmix.kpp(
        np.ones(30), 0, 0, 0, u_star=0, buoyancy_flux=0, bottom_stress=1025 * 0.005**2,
        config=KPP(**BARE),
    )  # fmt: skip
    height, top = 30 - np.arange(31), 0.005 * 4000
    wanted = 0.4 * 0.005 * (height + 0.1) * np.maximum(top - height, 0) / (top + 0.1)
    assert_allclose(mixing.oil_diffusivity, wanted, rtol=1e-12, atol=1e-16)


def test_the_langmuir_floor_is_a_setting_and_is_reported():
    given = {"boundary_layer_depth": 30, "u_star": 0.01, "buoyancy_flux": 0}
    given["stokes_surface"] = 0.01 / np.array([0.1, 0.25, 0.4]) ** 2
    for floor, acted in [(0.3, [True, True, False]), (0.2, [True, False, False])]:
        mixing = oilmix.kpp_profile([5.0], **given, config=KPP(langmuir_floor=floor))
        assert_allclose(mixing.langmuir_number, np.maximum([0.1, 0.25, 0.4], floor))
        assert_array_equal(mixing.langmuir_floored, acted)


def test_massless_layers_change_no_coefficient():
    thickness, water = ocean(3, layers=20)
    places = [0, 0, 4, 9, 9, 9, 20, 20]
    padded = {name: np.insert(values, places, 7.0) for name, values in water.items()}
    plain = oilmix.kpp(thickness, **water, **named(FORCINGS[2]))
    thin = np.insert(thickness, places, 0.0)
    mixing = oilmix.kpp(thin, **padded, **named(FORCINGS[2]))
    assert mixing.boundary_layer_depth == plain.boundary_layer_depth
    same = np.searchsorted(faces_of(thickness), faces_of(thin))
    for name in PROFILES:
        assert_array_equal(getattr(mixing, name), getattr(plain, name)[same])


def test_forcing_broadcasts_over_leading_axes_and_out_is_reused():
    thickness, water = ocean(4)
    given = {"u_star": [[0.005], [0.01]], "buoyancy_flux": [-1e-8, 0, 1e-8]}
    mixing = oilmix.kpp(thickness, **water, **given)
    one = oilmix.kpp(thickness, **water, u_star=0.01, buoyancy_flux=-1e-8)
    for field in dataclasses.fields(one):
        assert_array_equal(getattr(mixing, field.name)[1, 0], getattr(one, field.name))
    wanted = mixing.viscosity.copy()
    mixing.viscosity[...] = -1
    assert oilmix.kpp(thickness, **water, **given, out=mixing).viscosity is mixing.viscosity
    assert_array_equal(mixing.viscosity, wanted)
