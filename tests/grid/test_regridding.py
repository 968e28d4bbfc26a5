"""Regridding against analytic fields and SciPy's own interpolator."""

import importlib.util

import numpy as np
import pytest
import xarray as xr
from scipy.interpolate import RegularGridInterpolator

from oilmix.errors import InputError, MissingExtraError
from oilmix.grid import regrid

HAS_ESMPY = importlib.util.find_spec("esmpy") is not None
needs_esmpy = pytest.mark.skipif(not HAS_ESMPY, reason="esmpy is not installed")
engines = pytest.mark.parametrize("engine", ["scipy", pytest.param("esmpy", marks=needs_esmpy)])


def smooth(latitude, longitude):
    north, east = np.radians(latitude), np.radians(longitude)
    return 2 + np.cos(north) ** 2 * np.cos(2 * east) + np.sin(north)


def regular(latitude, longitude):
    grid = xr.Dataset(coords={"lat": np.array(latitude, float), "lon": np.array(longitude, float)})
    return smooth(grid.lat, grid.lon).rename("field")


def polar(reach, count, turn=0.0):
    """A stereographic grid round the North Pole."""
    x, y = np.meshgrid(*[np.linspace(-reach, reach, count)] * 2)
    latitude = 90 - 2 * np.degrees(np.arctan(np.hypot(x, y) / 2))
    longitude = np.degrees(np.arctan2(y, x)) + turn
    coords = {"lat": (("y", "x"), latitude), "lon": (("y", "x"), longitude)}
    return xr.DataArray(smooth(latitude, longitude), coords, ("y", "x"))


def test_uneven_axes_give_scipys_interpolation():
    random = np.random.default_rng(1)
    source = regular(*np.cumsum(random.uniform(0.2, 2, (2, 12)), axis=1))
    source[:] = random.normal(size=source.shape)
    target = regular(np.linspace(2, 9, 7), np.linspace(2, 9, 5))
    reference = RegularGridInterpolator((source.lat.values, source.lon.values), source.values)
    expected = reference(tuple(np.meshgrid(target.lat, target.lon, indexing="ij")))
    np.testing.assert_allclose(regrid(source, target, engine="scipy"), expected, atol=1e-13)


@engines
@pytest.mark.parametrize(
    "longitude",
    [np.arange(360), np.arange(-180, 180), np.arange(361), np.arange(359.5, 0, -1)],
    ids=["0 to 360", "-180 to 180", "repeated meridian", "descending"],
)
def test_a_global_grid_has_no_seam(engine, longitude):
    source = regular(np.arange(60, 39, -1), longitude)
    target = regular([45.3, 52.6], [-180, -179.7, -0.4, 0.2, 179.6, 359.7])
    # The error of linear interpolation is h**2 f'' / 8, at most 1.6e-4 here.
    np.testing.assert_allclose(regrid(source, target, engine=engine), target, atol=1.6e-4)


@engines
def test_a_region_across_the_date_line(engine):
    source = regular(np.arange(10), [177, 178, 179, -180, -179, -178])
    result = regrid(source, regular([4.5], [179.5, 181.5, -179.5, 0]), engine=engine).values[0]
    np.testing.assert_allclose(result[:3], smooth(4.5, [179.5, 181.5, -179.5]), atol=3e-4)
    assert np.isnan(result[3])


@engines
def test_curvilinear_over_the_pole_converges_at_second_order(engine):
    target = polar(0.2, 23, turn=31.0)
    errors = [abs(regrid(polar(0.4, n), target, engine=engine) - target).values for n in (20, 80)]
    assert errors[0].max() < 1e-3
    assert errors[1].max() < errors[0].max() / 12


@engines
def test_points_beyond_a_curvilinear_grid_are_empty(engine):
    target = regular([-88, -10, 40, 85], [10, 200])
    result = regrid(polar(0.4, 20), target, engine=engine)
    assert result.notnull().values.tolist() == [[False] * 2] * 3 + [[True] * 2]


def test_points_without_a_position_are_left_out():
    source = polar(0.4, 30)
    source = source.assign_coords(lat=source.lat.where(source.x > 5))
    result = regrid(source, regular([72, 85], [0, 180]))
    assert result.isnull().values.tolist() == [[False, True], [False, False]]


@engines
def test_land_takes_no_part_and_the_coast_is_filled(engine):
    source = regular(np.arange(10), np.arange(12))
    source = xr.where(source.lon < 5, 7.0, np.nan).broadcast_like(source)
    result = regrid(source, regular([4.3], [3.5, 4.5, 5.2, 6.2, 7.2]), engine=engine)
    np.testing.assert_allclose(result.values[0], [7, 7, 7, 7, np.nan])


def test_grids_that_do_not_overlap_give_both_extents():
    with pytest.raises(InputError, match=r"0\.00 to 9\.00.* 40\.00 to 41\.00.*do not overlap"):
        regrid(regular(np.arange(10), np.arange(10)), regular([40, 41], [3, 4]))


def test_other_dimensions_and_chunks_are_kept():
    pytest.importorskip("dask")
    source = regular(np.arange(10), np.arange(10)) * xr.DataArray([1.0, 2, 3], dims="time")
    target = regular([2.5, 3.5], [4.2, 5.2, 6.2])
    lazy = regrid(source.chunk(time=1, lat=4), target)
    assert lazy.chunks == ((1, 1, 1), (2,), (3,))
    xr.testing.assert_identical(lazy.compute(), regrid(source, target))


@pytest.mark.parametrize(
    ("source", "options", "message"),
    [
        (regular([0, 2, 1], [0, 1]), {"engine": "scipy"}, "latitudes must increase or decrease"),
        (regular([0], [0, 1]), {}, "needs 2 by 2"),
        (regular([0, 1e5], [0, 1]), {}, "not positions in degrees"),
        (xr.DataArray(np.ones((2, 2))), {}, "no latitude and longitude"),
        (np.ones((2, 2)), {}, "allowed: an xarray.DataArray"),
        (regular([0, 1], [0, 1]), {"method": "cubic"}, "allowed: bilinear, conservative"),
        (regular([0, 1], [0, 1]), {"method": "conservative", "engine": "scipy"}, "needs engine"),
    ],
)
def test_bad_input_is_named(source, options, message):
    with pytest.raises(InputError, match=message):
        regrid(source, regular([0.5], [0.5]), **options)


@pytest.mark.skipif(HAS_ESMPY, reason="esmpy is installed")
def test_conservative_without_esmpy_says_how_to_get_it():
    with pytest.raises(MissingExtraError, match="conda install"):
        regrid(regular([0, 1], [0, 1]), regular([0, 1], [0, 1]), "conservative")


@needs_esmpy
@pytest.mark.parametrize("order", [1, -1], ids=["ascending", "descending"])
def test_conservative_keeps_the_integral(order):
    source = regular(np.arange(40.125, 50, 0.25)[::order], np.arange(350.125, 370, 0.25) % 360)
    source[:] = np.random.default_rng(2).uniform(0, 1, source.shape) ** 8
    target = regular(np.arange(40.5, 50), np.arange(-9.5, 10))

    def mean(field):
        return float(field.weighted(np.cos(np.radians(field.lat))).mean())

    # ESMF's cell edges are great circles, which stray from these parallels by 1e-3 of a cell.
    assert mean(regrid(source, target, "conservative")) == pytest.approx(mean(source), rel=2e-4)
    assert mean(regrid(source, target)) != pytest.approx(mean(source), rel=1e-2)


@needs_esmpy
def test_conservative_from_a_global_grid_to_a_curvilinear_one():
    source, target = regular(np.arange(90, 59, -1), np.arange(360)), polar(0.2, 24)
    np.testing.assert_allclose(regrid(source, target, "conservative"), target, atol=3e-3)
