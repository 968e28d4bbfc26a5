import numpy as np
import pytest

from oilmix import viscosity_from_fluxes
from oilmix.errors import InputError

DEPTH = 60 * np.linspace(0, 1, 400) ** 1.3


def spiral(depth):
    """An Ekman spiral, and its derivative upward."""
    velocity = 0.05 * np.exp(-(1 + 1j) * depth / 20)
    return velocity, velocity * (1 + 1j) / 20


def equations_37_and_39(shear, flux):
    size = np.hypot(*flux) / np.hypot(*shear)
    scale = (shear[0] ** 2 + shear[1] ** 2) * size
    cosine = -(shear[0] * flux[0] + shear[1] * flux[1]) / scale
    sine = -(shear[0] * flux[1] - shear[1] * flux[0]) / scale
    return size, np.degrees(np.arctan2(sine, cosine))


@pytest.mark.parametrize("staggered", [False, True])
@pytest.mark.parametrize("order", [1, -1])
def test_a_known_tensor_is_recovered(staggered, order):
    depth = DEPTH[::order]
    at = (depth[1:] + depth[:-1]) / 2 if staggered else depth
    velocity, shear = spiral(depth)[0], spiral(at)[1]
    size, angle = 0.01 + 1e-3 * at, np.radians(25 - at)
    flux = -size * np.array(  # eqs 35, 36 and 38
        [
            np.cos(angle) * shear.real - np.sin(angle) * shear.imag,
            np.sin(angle) * shear.real + np.cos(angle) * shear.imag,
        ]
    )
    found = viscosity_from_fluxes(
        depth,
        velocity.real,
        velocity.imag,
        *flux,
        stokes_u=0.07 * np.exp(-depth / 5),
        stokes_v=-0.02 * np.exp(-depth / 5),
        flux_depth=at if staggered else None,
    )
    np.testing.assert_allclose(found.viscosity, size, rtol=1e-4)
    np.testing.assert_allclose(found.angle, np.degrees(angle), atol=0.01)
    shear = shear + (0.07 - 0.02j) / 5 * np.exp(-at / 5)
    size, angle = equations_37_and_39((shear.real, shear.imag), flux)
    np.testing.assert_allclose(found.lagrangian_viscosity, size, rtol=2e-4)
    np.testing.assert_allclose(found.lagrangian_angle, angle, atol=0.01)


def test_leading_axes_broadcast():
    u = np.array([1.0, 2.0])[:, None, None] * [0.3, 0.2, 0.1]
    found = viscosity_from_fluxes([1, 2, 3], u, 0, [[-1e-3], [-2e-3], [1e-3]], 0)
    np.testing.assert_allclose(found.viscosity[..., 1], [[0.01, 0.02, 0.01], [0.005, 0.01, 0.005]])
    np.testing.assert_allclose(np.abs(found.angle[0, :, 1]), [0, 0, 180])


def test_what_cannot_be_known_is_missing():
    u = [0.4, 0.3, 0.3, 0.2, 0.1, np.nan]
    uw = [-1e-3, -1e-3, -1e-3, 0, -1e-3, -1e-3, -1e-3]
    found = viscosity_from_fluxes(np.arange(6) + 0.5, u, 0, uw, 0, flux_depth=np.arange(7))
    np.testing.assert_allclose(found.viscosity, [np.nan, 0.01, np.nan, 0, 0.01, np.nan, np.nan])
    np.testing.assert_allclose(found.angle, [np.nan, 0, np.nan, np.nan, 0, np.nan, np.nan])


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"depth": [-1, -2, -3]}, "positive down"),
        ({"depth": [1, 3, 2]}, "turns back"),
        ({"depth": [1, 2]}, "at least 3"),
        ({"uw": [1, 2, 3, 4]}, "uw has shape"),
        ({"u": [1, np.inf, 2]}, "infinite"),
        ({"v": "fast"}, "real numbers"),
        ({"u": np.ones((2, 3)), "v": np.ones((4, 3))}, "do not broadcast"),
    ],
)
def test_bad_input_is_named(change, message):
    given = {"depth": [1, 2, 3], "u": [3, 2, 1], "v": 0, "uw": -1e-4, "vw": 0}
    with pytest.raises(InputError, match=message):
        viscosity_from_fluxes(**given | change)
