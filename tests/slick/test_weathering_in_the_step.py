"""The tracers ride with the oil, and the step's properties follow them."""

import numpy as np
import pytest

import oilmix
from oilmix import Droplets, Model, Oil, Slick, Weathering
from oilmix.case.oil import OilTable
from oilmix.physics.weathering import OilFormulas
from oilmix.validation.slick_column import SlickColumn, wind_sea

OIL, WEATHERING = OilTable.model_validate({"name": "Alaska North Slope"}).resolve_weathering(15)
MODEL = Model(OIL, weathering=WEATHERING, physics="sea")
LAYERS = np.full(20, 2.0)


def evaporated(column):
    return column.slick[..., column.model.slick_fields.index("evaporated")] / column.released


def test_a_slick_in_a_calm_weathers_as_a_film_alone_does():
    column = SlickColumn(MODEL, LAYERS).run(wind_sea(3.0), 86400, 1800)
    film = OilFormulas(OIL, WEATHERING).film(86400, 1e-3, 3.0)
    state = MODEL.describe_slick(column.slick)
    assert evaporated(column) == pytest.approx(film.evaporated, abs=1e-3)
    assert state.viscosity == pytest.approx(film.viscosity, rel=0.03)
    assert state.water_fraction == pytest.approx(film.water_fraction, abs=0.005)


def test_steps_of_ten_seconds_and_of_an_hour_agree():
    short, long = (
        SlickColumn(MODEL, LAYERS, treated=np.zeros(4)).run(
            wind_sea([4, 7, 11, 20]), 6 * 3600, step
        )
        for step in (10, 3600)
    )
    np.testing.assert_allclose(evaporated(long), evaporated(short), atol=0.01)


def test_the_tracers_hold_all_that_has_evaporated():
    lasting = oilmix.Weathering(half_life=1e30)
    model = Model(OIL, weathering=lasting, slick=Slick(sizes="li2017"), physics="sea")
    column = SlickColumn(model, LAYERS, treated=0.3).run(wind_sea(9.0), 6 * 3600, 600)
    carried = (LAYERS @ column.concentration[:, model.tracers])[:3].sum() + column.slick[3:6].sum()
    assert carried == pytest.approx(column.slick[7], rel=1e-10)


def test_oil_of_one_age_keeps_it_wherever_it_goes():
    inert = Weathering(evaporation=False, emulsion_water=0.0)
    model = Model(OIL, weathering=inert, slick=Slick(sizes="li2017"), physics="sea")
    column, ratios = SlickColumn(model, LAYERS, treated=0.5), np.array([0.1, 0.05, 0.01, 0.3])
    column.slick[3:7] = ratios * column.released
    column.run(wind_sea(12.0), 3 * 3600, 900)
    oil = column.concentration[:, model.is_oil].sum(axis=1, keepdims=True)
    np.testing.assert_allclose(
        column.concentration[:15, model.tracers] / oil[:15], [ratios] * 15, rtol=1e-9
    )


def test_oil_under_water_does_not_evaporate_until_it_surfaces():
    column = SlickColumn(MODEL, LAYERS)
    column.slick[:], column.concentration[-1, 3] = 0.0, column.released / 2
    assert evaporated(column.run(wind_sea(2.0, 1.0), 3600, 300)) < 1e-12
    assert evaporated(column.run(wind_sea(2.0, 1.0), 3 * 86400, 1800)) > 0.25


@pytest.mark.parametrize(
    "diameter, temperature, days", [(5e-5, 15, 10), (4e-4, 15, 40), (5e-5, 5, 20)]
)
def test_droplets_degrade_with_their_half_life(diameter, temperature, days):
    one_bin = Droplets(diameters=[diameter], rise_speeds=[0.0])
    model = Model(OIL, droplets=one_bin, slick=Slick(sizes="li2017"), physics="sea")
    oil, slick = np.ones((1, 5)), model.empty_slick()
    for _ in range(days):
        model.step(oil, [1.0], 86400, wind_sea(0.0), slick=slick, temperature=temperature)
    np.testing.assert_allclose([*oil[0], slick[-1]], 0.5, rtol=1e-6)


def test_weathered_oil_rises_more_slowly_and_is_entrained_less():
    column = SlickColumn(MODEL, LAYERS, treated=[1, 1])
    column.concentration[..., 0] = 1.0
    column.concentration[1, :, MODEL.tracers] = column.slick[1, 3:7] = [0.15, 0.15, 0.05, 1.0]
    state = (column.concentration, LAYERS, wind_sea(10.0))
    aged = OilFormulas(OIL, WEATHERING).states(0.35 / 1.35, 15.0, 0.5)
    speeds = MODEL.drift(*state, slick=column.slick).rise_speeds[1, 5, :8]
    expected = oilmix.rise_speed(MODEL.diameters[:8], Oil(*map(float, aged[:3])))
    np.testing.assert_allclose(speeds, expected, rtol=1e-3)
    column.slick[:, 2] = 1.0
    fresh, old = MODEL.sources(*state, slick=column.slick).slick[:, 1]
    assert abs(old) < 0.5 * abs(fresh)


def test_oil_that_grows_denser_than_the_water_submerges():
    oil, weathering = OilTable.model_validate({"name": "Cold Lake Blend"}).resolve_weathering(15)
    afloat = []
    for density in (985.0, 1025.0):
        water = oilmix.Water(density)
        model = Model(oil, water, weathering=weathering, slick=Slick(sizes="li2017"), physics="sea")
        afloat.append(SlickColumn(model, LAYERS, 1e-4).run(wind_sea(3.0), 5 * 86400, 3600).afloat)
    assert oil.density < 985 and afloat[0] < 0.05 and afloat[1] > 0.6
