"""A slick under breaking waves on a host's layers and step, against a fine grid and short steps.

Run with -s to see the table of docs/science/accuracy.md.
"""

import functools

import numpy as np
import pytest
from core.column_setups import LIU_OIL, LIU_WATER, faces_of

import oilmix
from oilmix import KPP, Breakup, Droplets, Forcing, Model, Oil

OILS = {"medium": LIU_OIL, "light": Oil(820.0, 0.003, 0.025), "heavy": Oil(960.0, 0.5, 0.02)}
TIMES = (600, 3600)  # s
LAYERINGS = {
    "20 x 0.5 m": [0.5] * 20,
    "5 x 2 m": [2.0] * 5,
    "1, 1, 3, 5 m": [1.0, 1.0, 3.0, 5.0],
    "2 x 5 m": [5.0] * 2,
}


def fine_layers(depth):
    """From 5 mm at the surface, with an interface at every half metre."""
    top = [0.005] * 20 + [0.02] * 20 + [0.05] * 30
    return np.array(top + [0.1] * round(10 * (depth - 2)))


def spill(thickness, step, wind, oil, scheme, times=TIMES, bins=80):
    """The oil in each layer and bin (time, layer, bin) as a share of all, and the diameters."""
    model = Model(
        OILS[oil],
        LIU_WATER,
        KPP(scheme, background_diffusivity=1e-6),
        Droplets(5e-5, 4e-3, bins, "linear"),
        Breakup("continuous" if scheme == "liu" else "whitecaps"),
    )
    forcing = Forcing(
        oilmix.friction_velocity(wind, 1028.0),
        0.0,
        *oilmix.stokes_from_wind(wind),
        boundary_layer_depth=round(thickness.sum()),
    )
    state, records = np.zeros((len(thickness), bins)), []
    state[0, -1] = 1 / thickness[0]
    for span in np.diff([0, *times]):
        for _ in range(round(span / step)):
            model.step(state, thickness, step, forcing)
        records.append(state * thickness[:, None])
    return np.array(records), model.diameters


@functools.cache
def fine_spill(depth, *setup):
    return spill(fine_layers(depth), 2.0, *setup)


def d50(records, diameters):
    return np.array([np.interp(0.5, np.cumsum(oil.sum(axis=0)), diameters) for oil in records])


def share_below(records, thickness, depth):
    return records[:, faces_of(thickness)[:-1] > depth - 1e-6].sum(axis=(1, 2))


def errors(thickness, depth, *setup):
    """At each time: the relative errors of the column's d50 and of the share of oil below a
    depth, and the error of that share as a part of all the oil."""
    thickness, bottom = np.array(thickness), round(sum(thickness))
    host, fine = spill(thickness, 300.0, *setup), fine_spill(bottom, *setup)
    found = share_below(host[0], thickness, depth)
    wanted = share_below(fine[0], fine_layers(bottom), depth)
    size, share = d50(*host) / d50(*fine) - 1, found / wanted - 1
    print(f"\n{setup[:3]}, layers {thickness[:4]}: share below {depth} m {wanted.round(4)}")
    print("errors in %: d50", (100 * size).round(2), "share", (100 * share).round(1))
    return abs(size), abs(share), abs(found - wanted)


SIX_HOURS = (6.0, "medium", "liu", (600, 3600, 21600))


def test_the_fine_grid_matches_an_independent_prototype():
    """The prototype used quadrature and a matrix exponential, on 5 mm layers."""
    records, diameters = fine_spill(10, *SIX_HOURS)
    assert 1e6 * d50(records, diameters)[1:] == pytest.approx([253.3, 224.5], rel=0.005)
    assert share_below(records, fine_layers(10), 2)[1:] == pytest.approx([0.0882, 0.1318], rel=0.02)


def test_two_metre_layers_and_five_minute_steps_are_within_two_percent():
    size, share, _ = errors([2.0] * 5, 2, *SIX_HOURS)
    assert size.max() < 0.02
    assert share[1:].max() < 0.02


@pytest.mark.parametrize("layering", LAYERINGS)
@pytest.mark.parametrize(
    "setup", [(3.0, "medium", "liu"), (15.0, "light", "liu"), (10.0, "heavy", "liu")]
)
def test_other_winds_oils_and_layerings(setup, layering):
    """Thick layers cannot hold the share below them to 2 % of itself while the oil spreads."""
    size, share, misplaced = errors(LAYERINGS[layering], 5 if layering == "2 x 5 m" else 2, *setup)
    assert size.max() < 0.02
    assert misplaced.max() < 0.01
    if layering == "20 x 0.5 m":
        assert share[1] < 0.02


@pytest.mark.parametrize("layer", [1.0, 2.0, 5.0, 10.0])
def test_langmuir_mixing_and_whitecaps_in_a_deep_mixed_layer(layer):
    """Layers of 5 m and more miss 2 % in d50 in the first minutes, and meet it after an hour."""
    size, share, misplaced = errors([layer] * round(40 / layer), 10, 12.0, "medium", "yang2015")
    assert size[0] < (0.02 if layer < 5 else 0.04)
    assert size[1] < 0.02
    assert misplaced.max() < 0.01
    if layer < 10:
        assert share[1] < 0.02
