"""The droplets that a breaker makes, against VDROP integrated directly and against measurements."""

import numpy as np
import pytest
from scipy.linalg import expm

import oilmix
from oilmix import Droplets, Forcing, Model, Oil, Slick
from oilmix.scenario.diagnostics import median_diameter
from oilmix.validation import slick as suite

CRUDE = suite.CRUDE
FINE = Model(CRUDE, droplets=suite.BINS, slick=Slick())


def integrated(oil, height, film):
    """The mean over a log-normal dissipation of the exponential of the core's breakup matrix."""
    model, scale = Model(oil, droplets=suite.BINS), np.sqrt(height / 0.3)
    first = np.searchsorted(model.diameters, oilmix.slick_droplet_diameter(film, oil))
    nodes, shares = np.linspace(-4, 4, 33), np.zeros(60)
    for node in nodes:
        dissipation = [min(0.1 * scale * np.exp(2.5 * node), 1e4)]
        unit, still = np.eye(60)[:, None], Forcing(boundary_layer_depth=1.0)
        matrix = model.sources(unit, [1.0], still, dissipation=dissipation).concentration[:, 0]
        shares += np.exp(-(node**2) / 2) * expm(matrix * scale)[min(first, 59)]
    return shares / shares.sum()


@pytest.mark.parametrize("height, film", [(0.3, 1e-3), (0.9, 2e-4), (7.0, 3e-5)])
def test_the_table_gives_vdrop_under_a_patchy_dissipation(height, film):
    ours, direct = FINE.entrained_sizes(film, height), integrated(CRUDE, height, film)
    broken = FINE.diameters < oilmix.slick_droplet_diameter(film, CRUDE) / 3
    np.testing.assert_allclose(np.cumsum(ours)[broken], np.cumsum(direct)[broken], atol=0.01)
    small = FINE.diameters < 70e-6
    assert ours[small].sum() == pytest.approx(direct[small].sum(), rel=0.02)


@pytest.mark.parametrize(
    "height, treated, d50, sauter",
    [(0.3, False, 1295, 405), (2.5, False, 432, 189), (2.5, True, 41, 29)],
)
def test_check_values(height, treated, d50, sauter):
    model = Model(CRUDE, droplets=suite.BINS, slick=Slick(viscous_relief=0.0))
    shares = model.entrained_sizes(1e-3, height, treated=treated)
    assert 1e6 * median_diameter(shares, model.diameters) == pytest.approx(d50, rel=0.02)
    assert 1e6 / (shares / model.diameters).sum() == pytest.approx(sauter, rel=0.02)


@pytest.mark.parametrize(
    "wind, plain, treated", [(6, 305.2, 22.5), (10, 179.8, 13.3), (20, 87.7, 6.5)]
)
def test_medians_of_li(wind, plain, treated):
    bins = Droplets(smallest=1e-6, largest=8e-3, bins=200)
    model = Model(CRUDE, droplets=bins, slick=Slick(sizes="li2017"))
    for sprayed, expected in ((False, plain), (True, treated)):
        shares = model.entrained_sizes(1e-3, 0.0246 * wind**2, treated=sprayed)
        assert 1e6 * median_diameter(shares, model.diameters) == pytest.approx(
            expected, rel=3e-3, abs=0.05
        )


def test_sizes_do_not_depend_on_the_hosts_bins():
    coarse = Model(CRUDE, droplets=Droplets(diameters=FINE.diameters[1::3]), slick=Slick())
    grouped = FINE.entrained_sizes(1e-3, 2.0).reshape(20, 3).sum(axis=1)
    np.testing.assert_allclose(coarse.entrained_sizes(1e-3, 2.0), grouped, atol=1e-9)


def test_the_four_measured_sizes_are_within_a_factor_of_two():
    assert suite.error_factor(suite.measured_sizes("vdrop")) < 2


def test_delvigne_and_sweeneys_law_lies_between_the_two_films_of_liu():
    """The law takes no account of the film, and our entrainment is proportional to it."""
    winds = np.array([6.0, 10.0, 15.0])
    thin, thick = (suite.small_droplets_over_delvigne(winds, film) for film in (1e-4, 1e-3))
    assert (thin < 1).all() and (thick > 1).all()
    np.testing.assert_allclose(thick / thin, 10, rtol=0.02)


def test_dispersant_at_depth_follows_the_weber_number_for_a_thin_oil():
    """Well above the Kolmogorov scale, size goes as tension**(3/5) (Hinze 1955)."""
    thin = Oil(850.0, 1e-4, 0.02)
    sizes = oilmix.treated_diameter(5e-3, thin, tension_factor=[1.0, 10.0])
    assert sizes == pytest.approx([5e-3, 5e-3 * 10**-0.6], rel=0.02)
    assert sizes[0] == pytest.approx(5e-3, rel=1e-6)


@pytest.mark.parametrize("bins", [8, 16, 40, 200])
def test_d50_does_not_depend_on_the_bins(bins):
    case = {
        "time": {"duration": 1},
        "grid": {"depth": 1, "layers": 1},
        "droplets": {"bins": bins},
        "release": {"mass": 1, "diameter": "300 um", "geometric_deviation": 2},
    }
    assert oilmix.run(case).column_d50[0] == pytest.approx(300e-6, rel=0.03)
