"""What the ballast model must do in any column: keep oil and mineral, and sink oil by weight."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import oilmix
from oilmix import Aggregates, Droplets, Forcing, Model, Oil, Slick
from oilmix.validation.ballast_spills import MANY_CLASSES, MuddySpill

THICKNESS = np.array([0.5, 1.5, 3.0, 5.0, 5.0])
SEDIMENT = np.array([0.0, 1e-9, 1e-6, 1e-4, 1e-3, 0.01, 0.1])  # kg m-3, a column each


def power(low, high):
    return st.floats(low, high).map(lambda exponent: 10**exponent)


@cache
def model_for(physics, density):
    return Model(
        Oil(density, 0.012, 0.0202),
        droplets=Droplets(bins=12) if physics == "papers" else None,
        aggregates=Aggregates(model="ballast"),
        slick=Slick(sizes="li2017") if physics == "sea" else None,
        physics=physics,
    )


def spill(model, film, wind, stress, step, steps, sediment=SEDIMENT):
    """The masses (column, class) in the water, on the bed and sinking, and the slick."""
    water = np.zeros((sediment.size, THICKNESS.size, model.class_count))
    water[..., model.classes.sediment] = sediment[:, None, None] / 5
    bed, slick = np.zeros_like(water[:, 0]), None
    if model.slick_fields:
        slick = model.empty_slick(sediment.size)
        model.lay_slick(slick, film)
    else:
        water[:, 0, model.classes.droplets] = film * model.oil.density / THICKNESS[0] / 12
    u_star = oilmix.friction_velocity(wind)
    forcing = Forcing(u_star, wind_speed=wind, boundary_layer_depth=15.0, bottom_stress=stress)
    for _ in range(steps):
        model.step(water, THICKNESS, step, forcing, bed=bed, slick=slick)
    assert min(water.min(), bed.min()) >= 0
    sinks = model.drift(water, THICKNESS, forcing, slick=slick).rise_speeds < 0
    return THICKNESS @ water, bed, THICKNESS @ (water * sinks), slick


@settings(max_examples=40, deadline=None, derandomize=True)
@given(
    physics=st.sampled_from(["papers", "sea"]),
    density=st.sampled_from([820.0, 866.3, 930.0]),
    film=power(-6, -3),
    wind=st.floats(5, 20),
    stress=st.sampled_from([0.0, 0.02, 0.5]),
    step=power(1, 3.3),
)
def test_oil_sinks_only_as_far_as_mineral_weighs_it_down(
    physics, density, film, wind, stress, step
):
    model = model_for(physics, density)
    suspended, bed, sinking, slick = spill(model, film, wind, stress, step, 6)
    oil, mineral = (suspended + bed) @ model.is_oil, (suspended + bed) @ model.mineral_ratios
    if slick is not None:
        oil += slick[:, [0, 1, -2, -1]].sum(axis=-1)
    assert_allclose(oil, film * density, rtol=1e-10)
    assert_allclose(mineral, 15 * SEDIMENT, rtol=1e-10)

    sunk = (sinking + bed)[:, model.classes.aggregate_oil].sum(axis=-1)
    assert sunk[0] == 0
    assert (np.diff(sunk) >= -1e-3 * sunk[1:]).all()  # level once all that can sink has sunk
    assert sunk[-1] > 100 * sunk[1]
    # Oil that has lost all it can to the air is under 1000 kg m-3 for these three.
    heaviest = density if physics == "papers" else 1000.0
    assert (sunk * (1025 / heaviest - 1) / (1 - 1025 / 2650) <= mineral).all()


@settings(max_examples=40, deadline=None, derandomize=True)
@given(seed=st.integers(0, 2**32), density=st.sampled_from([820.0, 930.0]), step=power(-3, 7))
def test_collisions_keep_oil_mineral_and_sign_in_any_cell(seed, density, step):
    model, random = model_for("papers", density), np.random.default_rng(seed)
    shape = (50, model.class_count)
    cells = 10 ** random.uniform(-14, 2, shape) * (random.random(shape) < 0.6)
    weights = np.transpose([model.is_oil, model.mineral_ratios])
    before = cells @ weights
    model.collide(cells, 10 ** random.uniform(-10, 3, 50), step)
    assert cells.min() >= 0
    assert_allclose(cells @ weights, before, rtol=1e-12)


def test_a_column_keeps_its_bits_in_any_batch():
    model, weather = model_for("sea", 866.3), (1e-4, 12.0, 0.3, 300.0, 5)
    together, alone = spill(model, *weather), spill(model, *weather, SEDIMENT[-1:])
    for index in (1, 3):  # the bed and the slick, which no sum over layers has touched
        assert_array_equal(together[index][-1], alone[index][0])


def test_landed_oil_keeps_its_weathering_through_a_storm():
    model = model_for("sea", 866.3)
    water, bed = np.zeros((THICKNESS.size, model.class_count)), np.zeros(model.class_count)
    heaviest, ratios = model.classes.aggregate_oil.stop - 1, np.array([0.2, 0.1, 0.05, 0.5])
    bed[heaviest], bed[model.tracers] = 1.0, ratios
    storm = Forcing(boundary_layer_depth=15.0, bottom_stress=1.0)
    model.step(water, THICKNESS, 900.0, storm, bed=bed, slick=model.empty_slick())
    assert bed[heaviest] < 0.999
    assert_allclose(bed[model.tracers], ratios * bed[heaviest], rtol=1e-10)
    assert_allclose(water[:, model.tracers], np.outer(water[:, heaviest], ratios), rtol=1e-10)


@pytest.mark.parametrize("physics", ["papers", "sea"])
def test_host_steps_and_fifteen_classes_are_close_to_short_steps_and_many(physics):
    case = MuddySpill(physics, depth=30.0, hours=6.0, sediment=(0.03, 0.1))
    usual = case.run()
    assert_allclose(usual.sunk, case.run(15.0).sunk, rtol=0.05)
    assert_allclose(usual, replace(case, settings=MANY_CLASSES).run(), rtol=0.3)
    assert usual.landed.min() > 0.01
