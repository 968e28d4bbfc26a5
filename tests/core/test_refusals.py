"""Bad input is refused by name, and changes nothing."""

import pickle
import re

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import oilmix
from oilmix import (
    KPP,
    Aggregates,
    Breakup,
    ColumnError,
    Droplets,
    Forcing,
    InputError,
    Model,
    Oil,
    Stepping,
    Water,
)

OIL = Oil(887.0, 0.0222, 0.0139)
MODEL = Model(droplets=Droplets(bins=3), aggregates=Aggregates())
CLASSES = MODEL.class_count
FORCING = Forcing(0.01, boundary_layer_depth=3.0)


def refused(phrase):
    return pytest.raises(InputError, match=re.escape(phrase))


@pytest.mark.parametrize(
    ("settings", "phrase"),
    [
        (KPP("yang"), "kpp.scheme is 'yang'; allowed: large1994"),
        (KPP("50%"), "kpp.scheme is '50%'"),
        (KPP("liu' /"), "kpp.scheme is 'liu' /'"),
        (KPP("liu" + 40 * " " + "x"), "kpp.scheme is"),
        (KPP("liü\n"), "kpp.scheme is"),
        (KPP(3), "kpp.scheme is '3'"),
        (KPP(entrainment="fast"), "kpp.entrainment is 'fast'"),
        (KPP(langmuir_floor=-1), "kpp.langmuir_floor is -1; allowed: 0 to 10"),
        (KPP(critical_richardson=np.nan), "kpp.critical_richardson is NaN"),
        (KPP(surface_roughness=np.inf), "kpp.surface_roughness is not finite"),
        (KPP(surface_roughness=[1, 2]), "kpp.surface_roughness has shape (2,)"),
        (KPP(interior_mixing="no"), "kpp.interior_mixing is 'no'; allowed: True or False"),
        (Droplets(bins=501), "droplets.bins is 501; allowed: 1 to 500"),
        (Droplets(bins=2.5), "droplets.bins is 2.5; allowed: a whole number"),
        (Droplets(bins=1), "one bin needs"),
        (Droplets(smallest=1e-2), "droplets.smallest must be less than droplets.largest"),
        (Droplets(largest=4), "droplets.largest is 4; allowed: 1e-7 to 0.1 m"),
        (Droplets(largest="4 mm"), "droplets.largest is '4 mm'; allowed: real numbers, in SI"),
        (Droplets(diameters=[2e-4, 1e-4]), "droplets.diameters must be sorted"),
        (Droplets(diameters=[]), "droplets.diameters has shape (0,); allowed: 1 to 500"),
        (Droplets(rise_speeds=[0.1]), "droplets.rise_speeds has 1 values for 40 diameters"),
        (Breakup("sometimes"), "allowed: whitecaps, continuous, off"),
        (Breakup(dissipation=-0.1), "breakup.dissipation is -0.1"),
        (Aggregates(diameters=[2e-4, 2e-4]), "aggregates.diameters must be sorted"),
        (Aggregates(sediment_diameters=[2e-4, 1e-4]), "aggregates.sediment_diameters must be"),
        (Aggregates(diameters=[1e-4]), "aggregates.settling_speeds has 0 values for 1"),
        (Aggregates(critical_stresses=[1, 2]), "aggregates.critical_stresses has 2 values for 5"),
        (Aggregates(diameters=np.ones(33)), "allowed: 1 to 32 values"),
        (Aggregates(fractal_dimension=0.35), "aggregates.fractal_dimension is 0.35"),
        (Aggregates(collision_efficiency=2.3), "aggregates.collision_efficiency is 2.3"),
        (Aggregates(primary_diameter=1e-4), "aggregates.primary_diameter must not exceed"),
        (Stepping(longest_substep=0), "stepping.longest_substep is 0"),
    ],
)
def test_bad_settings(settings, phrase):
    with refused(phrase):
        Model(**{type(settings).__name__.lower(): settings})


def one_step(**changes):
    given = {"concentration": np.ones((4, CLASSES)), "thickness": np.ones(4), "time_step": 60.0}
    MODEL.step(**given | {"forcing": FORCING} | changes)


def one_kpp(**changes):
    given = {"thickness": np.ones(4), "buoyancy": 0, "u": 0, "v": 0}
    oilmix.kpp(**given | {"u_star": 0.01, "buoyancy_flux": 0} | changes)


def one_profile(depth=1.0, **changes):
    given = {"boundary_layer_depth": 9.0, "u_star": 0.01, "buoyancy_flux": 0}
    oilmix.kpp_profile(depth, **given | changes)


@pytest.mark.parametrize(
    ("call", "phrase"),
    [
        (lambda: Oil(0.887, 0.02, 0.02), "oil density is 0.887; allowed: 100 to 5000 kg/m3"),
        (lambda: Oil(887, 0.02, 13.9), "oil tension is 13.9"),
        (lambda: Water(viscosity=None), "water viscosity is None"),
        (lambda: Model(oil=887), "oil is 887; allowed: an oilmix.Oil"),
        (lambda: Model(aggregates=False), "aggregates is False; allowed: an oilmix.Aggregates"),
        (lambda: Model(droplets=np.ones(3)), "allowed: an oilmix.Droplets"),
        (lambda: oilmix.rise_speed([1e-4, 100], OIL), "diameter at index 1 is 100; allowed: 0 to"),
        (lambda: oilmix.rise_speed(1e-4, Water()), "allowed: an oilmix.Oil"),
        (lambda: oilmix.rise_speed(1e-4, OIL, drag=["stokes"]), "drag is ['stokes']"),
        (lambda: oilmix.rise_speed(1e-4j, OIL), "allowed: real numbers"),
        (lambda: oilmix.breakage_rate([0, 0], [1, 1, 1], OIL), "diameter (2,), dissipation (3,)"),
        (lambda: oilmix.friction_velocity(np.ma.masked_all(2)), "wind_speed at index 0 is nan"),
        (lambda: oilmix.slick_droplet_diameter(1e-4, OIL, 0.0), "dissipation is 0"),
        (lambda: oilmix.delvigne_sweeney_entrainment(0, 0, 1, 887), "an oilmix.Oil"),
        (lambda: oilmix.delvigne_sweeney_entrainment([0, 0], [0] * 3, 1, OIL), "bin_width (3,)"),
        (lambda: one_kpp(u_star=-0.01), "u_star is -0.01; allowed: 0 to 1 m/s"),
        (lambda: one_kpp(buoyancy_flux=-100), "buoyancy_flux is -100"),
        (lambda: one_kpp(buoyancy=np.zeros(5)), "buoyancy has 5 values"),
        (lambda: one_kpp(u=None), "buoyancy, u and v must be given together"),
        (lambda: one_kpp(thickness=1.0), "thickness is one number"),
        (lambda: one_kpp(thickness=[]), "the number of layers is 0"),
        (lambda: one_kpp(thickness=np.ones(100001)), "allowed: 1 to 100000"),
        (lambda: one_kpp(wet_layers=5), "wet_layers is 5; allowed: 0 to 4"),
        (lambda: one_kpp(wet_layers=1.5), "wet_layers must be whole numbers"),
        (lambda: one_kpp(config="yang2015"), "allowed: an oilmix.KPP"),
        (lambda: one_kpp(out=np.zeros(5)), "allowed: an oilmix.Mixing"),
        (lambda: one_profile(-1.0), "depth is -1; allowed: 0 to"),
        (lambda: one_profile(boundary_layer_depth=None), "boundary_layer_depth is not set"),
        (lambda: one_step(time_step=0), "time_step is 0"),
        (lambda: one_step(time_step=[1, 2]), "time_step has shape (2,)"),
        (lambda: one_step(time_step=np.timedelta64(5, "m")), "allowed: real numbers, in SI"),
        (lambda: one_step(forcing=0.01), "allowed: an oilmix.Forcing"),
        (lambda: one_step(forcing=Forcing(0.01)), "nothing sets the mixing"),
        (lambda: one_step(forcing=Forcing([0.01, 0.02])), "concentration has leading axes ()"),
        (lambda: one_step(diffusivity=np.ones(4)), "4 layers need 5"),
        (lambda: one_step(diffusivity=-1), "diffusivity at interface 1 is -1"),
        (lambda: one_step(dissipation=[0, 0, np.inf, 0]), "dissipation in layer 3 is not finite"),
        (lambda: one_step(class_diffusivity=np.ones(3)), "class_diffusivity (3,)"),
        (lambda: one_step(concentration=np.ones((4, 3))), f"expected (4, {CLASSES})"),
        (lambda: one_step(concentration=[[1.0], [1.0, 2.0]]), "changed in place"),
        (lambda: one_step(concentration=np.ones((4, CLASSES), "f4")), "float64"),
        (lambda: one_step(concentration=np.ones((CLASSES, 4)).T), "C-contiguous"),
        (lambda: one_step(concentration=np.broadcast_to(1.0, (4, CLASSES))), "writeable"),
        (lambda: one_step(concentration=np.ma.masked_all((4, CLASSES))), "masked"),
        (lambda: one_step(bed=-np.ones(CLASSES)), "bed of class 1 is -1"),
        (lambda: one_step(on_error="ignore"), "allowed: raise, skip"),
        (lambda: MODEL.collide(-np.ones((2, CLASSES)), 0, 1), "in cell 1 of class 1 is -1"),
        (lambda: MODEL.collide(np.ones((2, CLASSES)), [0, -1], 1), "dissipation in cell 2 is -1"),
        (lambda: Model().collide(np.ones(40), 0, 1), "aggregates.enabled"),
        (lambda: MODEL.erosion(-1), "bottom_stress is -1"),
    ],
)
def test_bad_arguments(call, phrase):
    with refused(phrase):
        call()


def test_a_step_of_too_many_substeps_is_refused():
    model = Model(stepping=Stepping(longest_substep=1e-3))
    with refused("time_step is 3600; allowed: 1e-9 to 100 s"):
        model.step(np.ones((1, 40)), [1.0], 3600.0, FORCING)


@pytest.fixture
def batch():
    """Thousands of columns, of which one is bad."""
    state = np.full((40, 50, 2, CLASSES), 1e-6)
    state[31, 7, 1, 2] = -1e-9
    return state, np.ones((40, 50, CLASSES))


def test_a_bad_column_is_named_and_no_column_changes(batch):
    state, bed = (values.copy() for values in batch)
    with refused("column at index (31, 7): concentration in layer 2 of class 3 is -1e-9") as caught:
        MODEL.step(state, [1.0, 2.0], 60.0, FORCING, bed=bed)
    assert isinstance(caught.value, ColumnError)
    assert pickle.loads(pickle.dumps(caught.value)).index == (31, 7)
    assert_array_equal(state, batch[0])
    assert_array_equal(bed, batch[1])
    with refused("column at index (31, 7)"):
        MODEL.sources(state, [1.0, 2.0], FORCING)


def test_a_bad_column_can_be_skipped(batch):
    state, bed = (values.copy() for values in batch)
    skipped = MODEL.step(state, [1.0, 2.0], 60.0, FORCING, bed=bed, on_error="skip")
    assert np.argwhere(skipped).tolist() == [[31, 7]]
    assert_array_equal((state == batch[0]).all(axis=(2, 3)), skipped)
    assert_array_equal((bed == batch[1]).all(axis=2), skipped)
    with refused("time_step"):
        MODEL.step(state, [1.0, 2.0], -1.0, FORCING, on_error="skip")


def test_a_bad_cell_stops_all_collisions(batch):
    state = batch[0].copy()
    with refused("of class 3 is -1e-9"):
        MODEL.collide(state, 1e-3, 60.0)
    assert_array_equal(state, batch[0])


def test_land_and_the_cells_under_the_bed_may_hold_anything():
    state, thickness = np.full((2, 3, CLASSES), np.nan), np.full((2, 3), np.nan)
    state[1, :2], thickness[1, :2] = 1e-3, 1.0
    forcing = Forcing([np.nan, 0.01], boundary_layer_depth=3.0)
    alone = state[1, :2].copy()
    MODEL.step(state, np.ma.masked_invalid(thickness), 60.0, forcing, wet_layers=[0, 2])
    MODEL.step(alone, [1.0, 1.0], 60.0, FORCING)
    assert_array_equal(state[1, :2], alone)
    assert np.isnan(state).sum() == 4 * CLASSES
    assert not MODEL.mixing(thickness, forcing, wet_layers=[0, 2]).viscosity[0].any()


def test_negative_zero_and_empty_batches_are_accepted():
    state = np.full((4, CLASSES), -0.0)
    state[0] = 1e-3
    assert not MODEL.step(state, np.ones(4), 60.0, FORCING)
    assert MODEL.step(np.empty((0, 4, CLASSES)), np.ones(4), 60.0, FORCING).shape == (0,)
    assert MODEL.mixing(np.ones((0, 4)), FORCING).viscosity.shape == (0, 5)
    assert MODEL.collide(np.empty((0, CLASSES)), 0.1, 60.0) is None
