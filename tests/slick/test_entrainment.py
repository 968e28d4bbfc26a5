"""Entrainment, resurfacing, spreading and drift against closed forms and independent values."""

import numpy as np
import pytest

from oilmix import Breakup, Droplets, Forcing, Model, Oil, Slick, Stepping
from oilmix.scenario.diagnostics import median_diameter
from oilmix.validation.slick_column import SlickColumn, wind_sea

CRUDE = Oil(866.3, 0.012, 0.0202)
LI = Model(CRUDE, slick=Slick(sizes="li2017"))
THICK = np.full(5, 10.0)
CHECKED = [np.argmin(abs(LI.diameters - size)) for size in (49e-6, 284e-6, 1016e-6)]
# From a separate NumPy model with 250 segments: by wind, the rate in 1/s, the share of three bins
# that rises straight back, and the drift of the slick and of those bins in m/s.
REFERENCE = {
    6: (1.005e-4, [0.031, 0.552, 0.916], 0.211, [0.006, 0.011, 0.043]),
    10: (2.065e-3, [0.012, 0.264, 0.706], 0.352, [0.026, 0.032, 0.062]),
    20: (1.329e-2, [0.002, 0.047, 0.200], 0.704, [0.165, 0.167, 0.176]),
}


def sources(column, forcing, **water):
    state = (column.concentration, column.thickness, forcing)
    return column.model.sources(*state, slick=column.slick, **water)


@pytest.mark.parametrize("wind", REFERENCE)
def test_rates_sources_and_drift_match_the_reference(wind):
    rate, returned, slick_drift, drifts = REFERENCE[wind]
    treated = SlickColumn(LI, THICK, treated=1)
    assert -sources(treated, wind_sea(wind)).slick[1] / treated.released == pytest.approx(
        rate, 1e-3
    )

    wide = Model(CRUDE, slick=Slick())  # VDROP puts some oil in every bin
    column = SlickColumn(wide, THICK)
    entrained = rate * column.released * wide.entrained_sizes(1e-3, 0.0246 * wind**2)
    staying = THICK @ sources(column, wind_sea(wind)).concentration[:, CHECKED] / entrained[CHECKED]
    np.testing.assert_allclose(1 - staying, returned, atol=0.01)

    drift = LI.drift(column.concentration, THICK, wind_sea(wind), slick=column.slick)
    assert drift.slick == pytest.approx(slick_drift, abs=1e-3)
    np.testing.assert_allclose(drift.classes[0, CHECKED], drifts, atol=1e-3)
    assert (np.diff(drift.stokes_share, axis=0) <= 0).all()


@pytest.mark.parametrize("layer, afloat, d50", [(10, 0.0639, 129.1e-6), (0.25, 0.0616, 129.6e-6)])
def test_an_hour_of_wind_matches_the_reference(layer, afloat, d50):
    column = SlickColumn(LI, np.full(round(50 / layer), layer)).run(wind_sea(10.0), 3600, 300)
    assert column.afloat == pytest.approx(afloat, abs=0.003)
    assert median_diameter(column.below(0), LI.diameters) == pytest.approx(d50, rel=0.01)


@pytest.mark.parametrize("layer", [1.0, 10.0])
def test_the_steady_share_under_water_is_exact_on_any_layers(layer):
    """It is rate * (H / 2w + K / w**2)."""
    speed = diffusivity = 0.01
    one_bin = Droplets(diameters=[0.05], rise_speeds=[speed])
    model = Model(CRUDE, droplets=one_bin, breakup=Breakup("off"), slick=Slick(sizes="li2017"))
    column = SlickColumn(model, np.full(round(40 / layer), layer))
    for _ in range(3):
        model.step(
            column.concentration, column.thickness, 1e9, Forcing(wind_speed=10.0),
            diffusivity=diffusivity, slick=column.slick,
        )  # fmt: skip
    rate = 3.18e-5 * 6.3**3 / 3.85 / (1 + (0.012 / 1.4) ** 2)
    exact = rate * (2.46 / (2 * speed) + diffusivity / speed**2)
    assert column.below(0).sum() / column.afloat == pytest.approx(exact, rel=1e-4)


def test_a_volume_spreads_by_fay_and_stops():
    area, slick = 1e7, LI.empty_slick()
    LI.lay_slick(slick, 0.01, mass=100 * CRUDE.density / area)
    calm, water = Forcing(boundary_layer_depth=10.0, cell_area=area), np.zeros((5, 40))
    for _ in range(6):
        LI.step(water, THICK, 600.0, calm, slick=slick)
    assert LI.describe_slick(slick).thickness == pytest.approx(1.022e-3, rel=1e-3)
    LI.step(water, THICK, 1e7, calm, slick=slick)
    assert LI.describe_slick(slick).thickness == pytest.approx(1e-4)


def test_entrainment_takes_cover_and_leaves_the_thickness():
    column = SlickColumn(LI, THICK).run(wind_sea(10.0), 1800)
    state = LI.describe_slick(column.slick)
    assert (state.thickness, state.cover) == pytest.approx((1e-3, column.afloat))


def test_a_host_that_carries_no_cover_has_a_film_that_has_spread():
    state = LI.describe_slick([0.01, 0.0, 0.0])
    assert (state.thickness, state.cover) == pytest.approx((1e-4, 0.01 / 0.08663))


def test_oil_from_below_surfaces_into_a_slick():
    column = SlickColumn(LI, THICK)
    column.slick[:], column.concentration[3, CHECKED[2]] = 0.0, column.released / 10
    assert column.run(wind_sea(2.0), 6 * 3600, 600).afloat == pytest.approx(1, abs=1e-6)


def test_droplets_from_below_break_in_the_waves():
    column = SlickColumn(LI, THICK)
    column.slick[:], column.concentration[0, -1] = 0.0, 1e-3
    change = THICK @ sources(column, wind_sea(15.0)).concentration
    assert change[:-1].min() >= 0 and change[:-1].sum() > 1e-3 * -change[-1]


def test_a_film_that_is_denser_than_the_water_goes_under_in_a_calm():
    model = Model(Oil(1015.0, 5.0, 0.025), slick=Slick(sizes="li2017"))
    shares = []
    for density in (1005.0, 1025.0):
        column = SlickColumn(model, THICK)
        for _ in range(6):
            model.step(
                column.concentration, THICK, 600.0, wind_sea(1.0), slick=column.slick,
                water_density=density,
            )  # fmt: skip
        shares.append(column.afloat)
    assert shares == pytest.approx([0, 1], abs=1e-6)


@pytest.mark.parametrize("physics", ["papers", "sea"])
def test_tendencies_are_those_of_a_short_step(physics):
    model = Model(CRUDE, slick=Slick(sizes="li2017"), physics=physics)
    forcing = wind_sea(9.0)
    column = SlickColumn(model, THICK, treated=0.4).run(forcing, 1800)
    alone = Model(CRUDE, stepping=Stepping(transport=False), slick=model.slick, physics=physics)
    rates, before = sources(column, forcing), (column.concentration.copy(), column.slick.copy())
    alone.step(column.concentration, THICK, 1e-2, forcing, slick=column.slick)
    for rate, old, new in zip(
        rates[::2], before, (column.concentration, column.slick), strict=True
    ):
        np.testing.assert_allclose((new - old) / 1e-2, rate, rtol=2e-3, atol=1e-6 * abs(rate).max())
