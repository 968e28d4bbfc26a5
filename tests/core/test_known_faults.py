"""Inputs that broke other codes. Each docstring names the report."""

import pickle

import numpy as np
import pytest
from core.column_setups import LIU_OIL, LIU_WATER, faces_of, ocean, totals
from numpy.testing import assert_allclose, assert_array_equal

import oilmix
from oilmix import KPP, Aggregates, Breakup, Droplets, Forcing, Model, Oil

THICKNESS, WATER = ocean(0)


@pytest.fixture(
    params=["large1994", "mcwilliams2000", "smyth2002", "yang2015", "li2017", "liu", "sea"]
)
def model(request):
    return Model(kpp=KPP(request.param), droplets=Droplets(bins=8))


def flat(mixing):
    return np.hstack(list(vars(mixing).values()))


def assert_sound(model, thickness, forcing, time_step=600.0, **water):
    values = flat(model.mixing(thickness, forcing, **water))
    assert np.all(np.isfinite(values) & (values >= 0))
    state = np.full((len(thickness), model.class_count), 1e-3)
    model.step(state, thickness, time_step, forcing, **water)
    assert state.min() >= 0
    assert thickness @ state.sum(axis=1) == pytest.approx(8e-3 * thickness.sum(), rel=1e-12)


@pytest.mark.parametrize("flux", [-1e-7, 0.0, 1e-7])
@pytest.mark.parametrize(("u_star", "drift", "wind"), [(0, 0.1, 0), (0, 0, 0), (1e-12, 0.3, 20)])
def test_swell_without_wind_a_dead_calm_and_ice(model, u_star, drift, wind, flux):
    """gotm-model/code#10, MPAS-Dev/MPAS-Model#300, FESOM/fesom2#945."""
    assert_sound(model, THICKNESS, Forcing(u_star, flux, drift, wind_speed=wind), **WATER)


def test_waves_against_the_wind_do_not_enhance(model):
    """gotm-model/code#10."""
    against, none = (model.mixing(THICKNESS, Forcing(0.01, -1e-8, s), **WATER) for s in (-0.2, 0))
    assert np.isfinite(flat(against)).all()
    assert_array_equal(flat(against), flat(none))


@pytest.mark.parametrize("turn", [-1, 1j, np.exp(1j)])
def test_turning_the_current_changes_no_mixing(model, turn):
    """gotm-model/code#13. The core takes the Stokes drift along the wind, which turns with it."""
    current, forcing = (WATER["u"] + 1j * WATER["v"]) * turn, Forcing(0.01, -1e-8, 0.1)
    turned = model.mixing(THICKNESS, forcing, **WATER | {"u": current.real, "v": current.imag})
    assert_allclose(flat(turned), flat(model.mixing(THICKNESS, forcing, **WATER)), rtol=1e-10)


def test_the_top_layer_does_not_set_the_langmuir_number(model):
    """gotm-model/code#48."""
    forcing = Forcing(0.01, 0, 0.0625, boundary_layer_depth=30.0)
    thin, thick = model.mixing([0.1, 9.9, 30], forcing), model.mixing([10, 30], forcing)
    assert thin.langmuir_number == thick.langmuir_number == pytest.approx(0.4)
    assert thin.viscosity[2] == pytest.approx(thick.viscosity[1], rel=1e-12)


def test_under_pure_cooling_the_nonlocal_heat_flux_points_up():
    """CESR-lab/ucla-roms#94."""
    mixing = oilmix.kpp(THICKNESS, **WATER, u_star=0, buoyancy_flux=-1e-7)
    downward = mixing.nonlocal_shape * -200.0  # W m-2
    assert downward[0] == downward[-1] == 0
    assert np.all(downward[1:4] < 0)
    assert np.all((downward <= 0) & (downward >= -200))


@pytest.mark.parametrize("depth", [None, 0.0, 4.0, 500.0])
@pytest.mark.parametrize("thickness", [[4.0], [1.0, 3.0]])
def test_one_or_two_layers_in_a_gale(model, thickness, depth):
    """CVMix/CVMix-src#112."""
    forcing = Forcing(0.05, -1e-7, 0.4, boundary_layer_depth=depth, bottom_stress=1.0)
    assert_sound(model, np.array(thickness), forcing, buoyancy=0, u=0, v=0)


def test_steep_interior_mixing_at_the_base_leaves_no_negative_coefficient(model):
    """mom-ocean/MOM6#802."""
    depth = np.arange(20) + 0.5
    water = {"buoyancy": -1e-5 * depth, "u": np.maximum(depth - 10, 0), "v": 0}
    forcing = Forcing(1e-3, 1e-8, boundary_layer_depth=np.linspace(8, 13, 101))
    mixing = model.mixing(np.ones(20), forcing, **water)
    assert mixing.diffusivity.max() > 5e-3
    assert mixing.diffusivity[:, 1:].min() >= 1e-5
    assert mixing.viscosity[:, 1:].min() >= 1e-4


def test_millimetre_layers_in_a_sunny_calm_keep_their_background_mixing(model):
    """mom-ocean/MOM6#132: without it, the surface would heat without bound."""
    thickness = np.geomspace(1e-3, 5, 30)
    water = {"buoyancy": 1e-2 * np.exp(-faces_of(thickness)[1:]), "u": 0, "v": 0}
    forcing = Forcing(0.0, 5e-7, solar_buoyancy_flux=6e-7)
    assert model.mixing(thickness, forcing, **water).diffusivity[1:].min() >= 1e-5
    assert_sound(model, thickness, forcing, **water)


def test_a_restart_changes_no_bit():
    """ufs-community/ufs-weather-model#379."""

    def run(steps, model, state, bed):
        for _ in range(steps):
            model.step(state, THICKNESS, 300.0, Forcing(0.02, bottom_stress=0.05), **WATER, bed=bed)
        return model, state, bed

    model = Model(droplets=Droplets(bins=8), aggregates=Aggregates())
    start = model, np.full((30, model.class_count), 1e-4), np.ones(model.class_count)
    halfway = pickle.dumps(run(5, *pickle.loads(pickle.dumps(start))))
    assert pickle.dumps(run(5, *pickle.loads(halfway))[1:]) == pickle.dumps(run(10, *start)[1:])


@pytest.mark.parametrize("density", [850.0, 1060.0])
def test_a_closed_column_keeps_what_rises_and_what_sinks(density):
    """CliMA/Oceananigans.jl#4812."""
    model = Model(Oil(density, 0.1, 0.02), aggregates=Aggregates(collision_efficiency=0))
    state = np.ones((30, model.class_count))
    for _ in range(20):
        model.step(state, THICKNESS, 3600.0, Forcing(), diffusivity=1e-5)
    assert_allclose(THICKNESS @ state, THICKNESS.sum(), rtol=1e-12)
    assert state[:, 39].argmax() == (0 if density < 1025 else 29)
    assert state[:, -1].argmax() == 29


def test_stokes_law_takes_the_diameter():
    """OpenDrift/opendrift#982."""
    wanted = 9.81 * (1028 - 887) * 100e-6**2 / (18 * 1.08e-3)
    assert oilmix.rise_speed(100e-6, LIU_OIL, LIU_WATER, drag="stokes") == pytest.approx(wanted)
    assert oilmix.rise_speed(100e-6, LIU_OIL, LIU_WATER) == pytest.approx(wanted, rel=0.03)


@pytest.mark.parametrize("wind", [5.0, 10.0, 20.0])
def test_a_wind_and_the_sea_that_it_raises_mix_alike(wind):
    """OpenDrift/opendrift#33. The sea is Pierson and Moskowitz's, fully developed."""
    sea = oilmix.stokes_from_sea_state(0.0246 * wind**2, 2 * np.pi * 1.075 * wind / (0.877 * 9.81))
    from_wind, from_sea = (
        Model().mixing(THICKNESS, Forcing(oilmix.friction_velocity(wind), 0, *drift), **WATER)
        for drift in (oilmix.stokes_from_wind(wind), sea)
    )
    assert_allclose(from_sea.oil_diffusivity, from_wind.oil_diffusivity, rtol=0.1)


def test_a_setting_equal_to_a_default_is_honoured():
    """OpenDrift/opendrift#389. Each value here is the default of another configuration."""
    config = KPP("li2017", "large1994", interior_mixing=False, background_diffusivity=1e-5)
    mixing, plain = (
        Model(kpp=kpp).mixing(THICKNESS, Forcing(0.01, -1e-7, 0.1), **WATER)
        for kpp in (config, KPP("large1994"))
    )
    assert mixing.boundary_layer_depth == plain.boundary_layer_depth
    assert (mixing.diffusivity[-2], mixing.viscosity[-2]) == (1e-5, 0)
    windless = Forcing(0.03, wind_speed=0.0, boundary_layer_depth=9.0)
    assert not Model().sources(np.ones((1, 40)), [1.0], windless).concentration.any()


@pytest.mark.parametrize("time_step", [10.0, 21600.0])
def test_short_and_long_steps_neither_make_oil_nor_overdraw_it(time_step):
    """NOAA-ORR-ERD/PyGnome#75."""
    model = Model(breakup=Breakup("continuous", coalescence=True), aggregates=Aggregates())
    state, bed = np.zeros((30, model.class_count)), np.zeros(model.class_count)
    state[0, 39], state[:, model.classes.sediment] = 1 / THICKNESS[0], 0.05
    for _ in range(4):
        model.step(state, THICKNESS, time_step, Forcing(0.03, 0, 0.3), **WATER, bed=bed)
        assert min(state.min(), bed.min()) >= 0
        assert totals(model, state, THICKNESS, bed)[0] == pytest.approx(1, rel=1e-12)
