"""Droplets that rise through still water under a slick, on a host's thick layers."""

import numpy as np
import pytest

from oilmix import Breakup, Droplets, Forcing, Model, Slick, Weathering

CALM = Forcing(wind_speed=0.0)
LAYERS = np.full(40, 5.0)
CENTRES = np.cumsum(LAYERS) - 2.5
SPEED = 1e-3  # m s-1


def rising_model(slick):
    droplets = Droplets(diameters=[1e-4, 2e-4], rise_speeds=[SPEED, 2 * SPEED])
    return Model(droplets=droplets, breakup=Breakup(activity="off"), slick=Slick(enabled=slick))


def run(model, concentration, steps, diffusivity=0.0):
    slick = model.empty_slick() if model.slick_fields else None
    for _ in range(steps):
        model.step(concentration, LAYERS, 900.0, CALM, diffusivity=diffusivity, slick=slick)
    return slick


def test_a_cloud_keeps_its_shape_far_better_than_upwind():
    def cloud(depth):
        return np.exp(-0.5 * ((depth - 140) / 15) ** 2)

    errors = {}
    for slick in (False, True):
        concentration = np.outer(cloud(CENTRES), [1.0, 0.0])
        run(rising_model(slick), concentration, 80)
        assert concentration.min() >= 0 and concentration.max() <= 1
        errors[slick] = abs(concentration[:, 0] - cloud(CENTRES + SPEED * 80 * 900)).sum()
    assert errors[True] < 0.4 * errors[False]


def test_the_equilibrium_profile_is_left_exact():
    """Mixing balances the rise everywhere, and one step takes only the top layers' oil."""
    scale = 4.0  # K / w, m
    start = np.outer(np.exp(-CENTRES / scale), [1.0, 0.0])
    concentration = start.copy()
    run(rising_model(True), concentration, 1, diffusivity=scale * SPEED)
    assert concentration[12:16, 0] == pytest.approx(start[12:16, 0], rel=1e-4)
    assert concentration[0, 0] < 0.9 * start[0, 0]


def test_the_weathering_tracers_follow_the_oil():
    model = Model(weathering=Weathering(evaporation=False, half_life=1e12), physics="sea")
    droplets, ratios = model.classes.droplets, np.array([0.1, 0.05, 0.02, 0.3])
    concentration = np.zeros((LAYERS.size, model.class_count))
    concentration[20:26, droplets] = 1e-3
    concentration[:, -4:] = np.outer(concentration[:, droplets].sum(axis=1), ratios)
    run(model, concentration, 10)
    oil = concentration[:, droplets].sum(axis=1)
    assert oil[10] > 1e-5
    np.testing.assert_allclose(concentration[:, -4:], np.outer(oil, ratios), rtol=1e-9, atol=1e-20)
