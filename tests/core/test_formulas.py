"""Single formulas against their defining equations and check values."""

import doctest

import numpy as np
import pint
import pytest
import xarray as xr
from core.column_setups import LIU_OIL, LIU_WATER
from numpy.testing import assert_allclose
from scipy.integrate import quad

import oilmix
from oilmix import Droplets, Model, Oil, Water
from oilmix.physics import formulas, mixing


@pytest.mark.parametrize("module", [formulas, mixing])
def test_examples_in_docstrings(module):
    result = doctest.testmod(module)
    assert result.attempted
    assert not result.failed


@pytest.mark.parametrize("density", [650.0, 887.0, 1027.0, 1060.0])
def test_rise_speed_balances_buoyancy_and_drag(density):
    """Liu et al., eq. 10, away from the jump in the drag coefficient at Re = 1000."""
    diameter = np.geomspace(1e-7, 0.1, 200)
    speed = oilmix.rise_speed(diameter, Oil(density, 0.01, 0.02), LIU_WATER)
    reynolds = abs(speed) * diameter * 1028 / 1.08e-3
    drag = np.where(reynolds < 1000, 24 / reynolds * (1 + 0.15 * reynolds**0.687), 0.44)
    buoyancy = 4 * 9.81 * diameter * (1028 - density) / (3 * 1028)
    smooth = abs(reynolds - 1000) > 1e-6
    assert_allclose((drag * speed * abs(speed))[smooth], buoyancy[smooth], rtol=1e-12)
    assert np.all(np.diff(abs(speed)) > 0)


def test_nothing_rises_without_size_or_buoyancy():
    assert oilmix.rise_speed(0.0, LIU_OIL) == 0
    assert oilmix.rise_speed(1e-3, Oil(1025.0, 0.01, 0.02), Water(1025.0)) == 0


@pytest.mark.parametrize(
    ("drag", "spacing"), [("stokes", "linear"), ("schiller-naumann", "geometric")]
)
def test_a_models_tables_describe_its_bins(drag, spacing):
    model = Model(LIU_OIL, droplets=Droplets(2e-5, 3e-3, 9, spacing, drag))
    diameters = (np.linspace if spacing == "linear" else np.geomspace)(2e-5, 3e-3, 9)
    assert_allclose(model.diameters, diameters, rtol=1e-13)
    assert_allclose(model.rise_speeds, oilmix.rise_speed(diameters, LIU_OIL, drag=drag), rtol=1e-12)
    assert_allclose(model.masses, 887 * np.pi / 6 * diameters**3, rtol=1e-12)
    assert_allclose(model.bin_widths, np.gradient(diameters), rtol=1e-12)


@pytest.mark.parametrize("height", [2.0, 4.1, 10.0, 100.0])
def test_friction_velocity_solves_the_log_law(height):
    """Liu et al., eqs 4-5."""
    wind = np.geomspace(0.01, 70, 40)
    in_air = oilmix.friction_velocity(wind, 1028.0, height) * np.sqrt(1028 / 1.2)
    roughness = np.exp(-12.5 * 0.4) * in_air**2 / 9.81
    assert_allclose(in_air / 0.4 * np.log(height / roughness), wind, rtol=1e-12)
    at_ten = in_air / 0.4 * np.log(10 / roughness)
    assert_allclose(oilmix.wind_at_ten_metres(wind, height), at_ten, rtol=1e-12)
    u_star = oilmix.friction_velocity(wind, 1028.0, height)
    assert_allclose(oilmix.wind_from_friction_velocity(u_star, 1028.0), at_ten, rtol=1e-12)


def test_a_calm_gives_zeros():
    assert oilmix.friction_velocity(0.0) == oilmix.wind_from_friction_velocity(0.0) == 0
    assert oilmix.whitecap_cover(0.0) == oilmix.stokes_from_wind(0.0).surface == 0


def test_whitecaps_cover_at_most_the_whole_sea():
    assert_allclose(oilmix.whitecap_cover([10, 60]), [3.84e-6 * 10**3.41, 1], rtol=1e-12)


@pytest.mark.parametrize("depth", [3.0, 15.0, 500.0])
def test_stokes_drift_of_one_wave(depth):
    k = 2 * np.pi / 90
    frequency = np.sqrt(9.81 * k * np.tanh(k * depth))

    def drift(z):
        return frequency * k * 0.6**2 * np.cosh(2 * k * (depth - z)) / (2 * np.sinh(k * depth) ** 2)

    found = oilmix.stokes_from_wave(0.6, 90.0, depth)
    assert_allclose(found, [drift(0), quad(drift, 0, depth)[0] / drift(0)], rtol=1e-9)


def test_stokes_drift_of_a_sea_state_integrates_its_spectrum():
    peak = 2 * np.pi / 8.0

    def moment(power):
        return quad(lambda w: w ** (power - 5) * np.exp(-1.25 * (peak / w) ** 4), 0.1, np.inf)[0]

    variance = (2.5 / 4) ** 2 / moment(0)
    surface, transport = 2 * variance * moment(3) / 9.81, 0.667 * variance * moment(1)
    assert_allclose(oilmix.stokes_from_sea_state(2.5, 8.0), [surface, transport / surface], 1e-7)


def test_stokes_drift_from_wind_is_that_of_a_developed_sea():
    """Li et al. (2017): height 0.0246 U**2, mean frequency 1.296 of the peak, 0.667 left."""
    frequency = 1.296 * 0.877 * 9.81 / (1.075 * 12)
    transport = 0.667 * frequency * (0.0246 * 12**2 / 4) ** 2
    surface, decay_depth = oilmix.stokes_from_wind(12.0)
    assert surface == pytest.approx(0.0162 * 12)
    assert surface * decay_depth == pytest.approx(transport, rel=2e-3)


def test_slick_droplets_have_the_volume_of_a_disc_of_the_taylor_microscale():
    thickness, dissipation = np.array([1e-4, 1e-3]), np.array([[0.1], [2.0]])
    kolmogorov = ((0.0222 / 887) ** 3 / dissipation) ** 0.25
    disc = np.pi * (np.sqrt(10) * kolmogorov ** (2 / 3) * 0.1 ** (1 / 3)) ** 2 * thickness
    found = oilmix.slick_droplet_diameter(thickness, LIU_OIL, dissipation)
    assert_allclose(np.pi / 6 * found**3, disc, rtol=1e-12)
    assert_allclose(found[0], [4.12e-3, 8.87e-3], atol=5e-6)  # Liu et al.'s cases 1 and 2


def test_bottom_drag_follows_the_log_law_and_is_bounded_in_a_thin_layer():
    found = oilmix.bottom_drag_coefficient([2.0, 0.0], 1e-3)
    assert_allclose(found, [(0.4 / np.log(1001)) ** 2, 0.16], rtol=1e-12)


def test_delvigne_sweeney_constant():
    """Liu et al. take C* = 1400 at 22.2 cSt; the two branches of eq. 24 meet at 132 cSt."""
    light, below, above = (
        oilmix.delvigne_sweeney_entrainment(1e-4, 1e-5, 600.0, Oil(1000.0, viscosity, 0.02))
        for viscosity in (0.0222, 0.1319, 0.1321)
    )
    assert light == pytest.approx(1400 * 600**0.57 * 1e-4**0.7 * 1e-5, rel=0.02)
    assert above == pytest.approx(below, rel=0.01)


def test_formulas_broadcast_and_keep_empty_shapes():
    rates = oilmix.breakage_rate([[1e-3], [2e-3]], [0.1, 1.0, 10.0], LIU_OIL)
    assert rates.shape == (2, 3)
    assert rates[1, 2] == oilmix.breakage_rate(2e-3, 10.0, LIU_OIL)
    assert oilmix.rise_speed(np.empty((0, 3)), LIU_OIL).shape == (0, 3)


def test_labels_that_position_would_contradict_are_refused():
    height = xr.DataArray([[1.0, 2.0], [3.0, 4.0]], dims=("x", "y"), attrs={"units": "metres"})
    period = xr.DataArray([[6.0, 7.0], [8.0, 9.0]], dims=("x", "y"))
    plain = oilmix.stokes_from_sea_state(height.values, period.values)
    assert_allclose(oilmix.stokes_from_sea_state(height, period), plain)
    assert_allclose(oilmix.stokes_from_sea_state(height, period[0]).surface[0], plain.surface[0])
    series = height[0].to_series()
    for pair in [(height, period.T), (height[0], period[:, 0]), (series, series[::-1] + 6)]:
        with pytest.raises(oilmix.InputError, match="wave_height and peak_period have different"):
            oilmix.stokes_from_sea_state(*pair)


def test_a_stated_unit_must_be_si():
    for wind in (xr.DataArray([20.0], attrs={"units": "knots"}), pint.Quantity(20.0, "knot")):
        with pytest.raises(oilmix.InputError, match="wind_speed is labelled 'knot"):
            oilmix.friction_velocity(wind)
    wind = xr.DataArray([20.0], attrs={"units": "m s**-1"})
    assert oilmix.friction_velocity(wind) == oilmix.friction_velocity(20.0)


def test_slips_with_waves_are_named():
    for wave in [(1.0, 8.0), (1.0, 60.0, 0.5)]:  # a period for the wavelength; too shallow
        with pytest.warns(oilmix.OilmixWarning, match="would break"):
            oilmix.stokes_from_wave(*wave)
    calm = {"boundary_layer_depth": 30.0, "u_star": 0.01, "buoyancy_flux": 0.0}
    with pytest.raises(oilmix.InputError, match="stokes_surface is a whole StokesDrift"):
        oilmix.kpp_profile(5.0, stokes_surface=oilmix.stokes_from_wind(10.0), **calm)
    depths = xr.DataArray([2.0, 5.0], coords={"decay_depth": [2.0, 5.0]})  # not a StokesDrift
    assert oilmix.kpp_profile(5.0, stokes_decay_depth=depths, **calm).viscosity.shape == (2,)
