"""Columns that evolve their own temperature, salinity and currents."""

import gsw
import numpy as np
import pytest
from numpy.polynomial.polynomial import polyval2d

import oilmix
from oilmix.scenario import seawater

BASE = {
    "time": {"duration": "1 d", "step": "5 min", "output_every": "1 h"},
    "grid": {"depth": 60, "layers": 30},
    "ocean": {
        "latitude": 45,
        "temperature": {"depth": [0, 15, 60], "value": [15, 15, 10]},
        "salinity": {"depth": [0, 60], "value": [34, 35]},
    },
    "forcing": {"wind_speed": 12, "heat_flux": -150, "shortwave": 100, "freshwater_flux": 1e-7},
}
HEAT_CAPACITY = 1025 * 3991.86795711963


def gained(output, name):
    return ((output[name] - output[name][0]) * output.thickness).sum("depth").values


@pytest.mark.parametrize(
    "overrides",
    [
        {},
        {"grid.depth": 3, "grid.layers": 6, "forcing.shortwave": 900},
        {"grid.layers": 1},
        {"grid.layers": 2, "forcing.wind_speed": 35},
        {"mixing.boundary_layer_depth": 90},
        {"mixing.entrainment": "calibrated"},
    ],
)
def test_heat_salt_and_momentum_budgets_close(overrides):
    output = oilmix.run(BASE, overrides)
    flux = overrides.get("forcing.shortwave", 100) - 150
    expected = flux * 3600 * np.arange(25)
    np.testing.assert_allclose(HEAT_CAPACITY * gained(output, "temperature"), expected, rtol=1e-10)
    np.testing.assert_allclose(output.heat_input, expected, rtol=1e-12)
    np.testing.assert_allclose(gained(output, "salinity"), output.salt_input, atol=1e-10)
    assert output.salt_input[-1] == pytest.approx(-1e-7 * 86400 * 34.2, rel=0.01)
    np.testing.assert_allclose(gained(output, "u"), output.momentum_input_east, atol=1e-11)
    np.testing.assert_allclose(gained(output, "v"), output.momentum_input_north, atol=1e-11)


def test_the_transport_is_an_inertial_circle_about_ekman_minus_stokes():
    forcing = {"u_star": 0.01, "stokes_surface": 0.1, "stokes_decay_depth": 3.0}
    overrides = {"ocean.coriolis": 1e-4, "ocean.roughness_length": 0, "forcing": forcing}
    output = oilmix.run(BASE, overrides)
    mean = 0.01**2 / 1e-4j - 0.1 * 3.0
    expected = mean * (1 - np.exp(-1e-4j * 3600 * np.arange(25)))
    transport = gained(output, "u") + 1j * gained(output, "v")
    np.testing.assert_allclose(transport, expected, atol=2e-4)


def test_the_bed_takes_up_the_wind_stress_in_shallow_water():
    shallow = {"grid.depth": 5, "grid.layers": 20, "ocean.coriolis": 0}
    output = oilmix.run(BASE, shallow | {"forcing": {"stress": [0.2, 0]}})
    assert output.bottom_stress[-1] == pytest.approx(0.2, rel=1e-3)


def test_sunlight_warms_still_water_by_the_jerlov_profile():
    still = {"interior_mixing": False, "boundary_layer_depth": 1e-3}
    overrides = {"forcing": {"shortwave": 200}, "mixing": still, "ocean.water_type": "II"}
    output = oilmix.run(BASE, overrides)
    depth = output.interface.values
    light = 0.77 * np.exp(-depth / 1.5) + 0.23 * np.exp(-depth / 14)  # Paulson and Simpson 1977
    expected = -np.diff(light) * 200 * 86400 / HEAT_CAPACITY / 2
    warming = (output.temperature[-1] - output.temperature[0]).values
    np.testing.assert_allclose(warming[:-1], expected[:-1], rtol=1e-8)


def test_millimetre_layers_in_a_calm_under_strong_sun_do_not_run_away():
    calm = {"forcing": {"shortwave": 1000}, "time.duration": "6 h", "grid.layers": 60}
    thin, thick = (
        oilmix.run(BASE, calm | {"grid.top_thickness": top}).temperature[-1, 0]
        for top in (1e-3, 0.1)
    )
    assert thin == pytest.approx(float(thick), abs=0.5)
    assert thin < 25


def test_forcing_turned_half_way_round_gives_the_same_mixing():
    west, east = (oilmix.run(BASE, {"forcing.wind_direction": angle}) for angle in (270, 90))
    np.testing.assert_array_equal(west.temperature, east.temperature)
    np.testing.assert_array_equal(west.u, -east.u)


def test_a_fixed_ocean_keeps_its_profiles_and_matches_kpp():
    linear = {"ocean.thermal_expansion": 2e-4, "ocean.haline_contraction": 8e-4}
    current = {"depth": [0, 20], "value": [0.2, 0]}
    forcing = {"u_star": 0.01, "buoyancy_flux": -1e-8, "stokes_surface": 0.05}
    end = oilmix.run(BASE, linear | {"ocean.fixed": True, "ocean.u": current, "forcing": forcing})
    end = end.isel(time=-1)
    np.testing.assert_allclose(end.u[0], 0.19)
    buoyancy = 9.81 * (2e-4 * end.temperature - 8e-4 * end.salinity)
    mixing = oilmix.kpp(end.thickness, buoyancy, end.u, end.v, **forcing)
    np.testing.assert_allclose(end.oil_diffusivity, mixing.oil_diffusivity, rtol=1e-8)


def test_the_equation_of_state_follows_teos10():
    temperature, salinity = np.meshgrid(np.linspace(-2, 38, 41), np.linspace(0, 41, 42))
    buoyancy = polyval2d(temperature, salinity, seawater.teos10_buoyancy(1025.0))
    absolute = gsw.SR_from_SP(salinity)
    density = gsw.sigma0(absolute, gsw.CT_from_pt(absolute, temperature)) + 1000
    np.testing.assert_allclose(1025 * (1 - buoyancy / 9.81), density, atol=0.005)


@pytest.mark.parametrize("name", ["papa", "entrainment"])
def test_reference_cases_run_and_a_release_leaves_the_water_alone(shared, name):
    path = shared / f"cases/{name}.toml"
    clean, spill = oilmix.run(path), oilmix.run(path, {"release.0.slick_thickness": "0.1 mm"})
    np.testing.assert_array_equal(clean.temperature, spill.temperature)
    assert not clean.oil_released.any()
    np.testing.assert_allclose(spill.oil_in_droplets, 866.3e-4, rtol=1e-10)


def test_calibrated_entrainment_carries_its_flux_across_the_base():
    thickness, buoyancy = np.full(20, 4.0), np.where(np.arange(20) < 10, 0.0, -1e-3)
    config = oilmix.KPP(entrainment="calibrated")
    mixing = oilmix.kpp(thickness, buoyancy, 0, 0, u_star=0.01, buoyancy_flux=-1e-8, config=config)
    flux = 0.21 * 0.01**3 / mixing.boundary_layer_depth + 0.20 * 1e-8
    assert mixing.diffusivity[10] * 1e-3 / 4.0 == pytest.approx(flux)
