from dataclasses import replace

import numba
import numpy as np
import pytest
from scipy.stats import chisquare

from oilmix.cells.diffusivity import equilibrium
from oilmix.cells.transport import Transport
from oilmix.cells.walks import Walk


def walk(flow, count, *, rise=0.0, top=0.0, bottom=15.0, well_mixed=True, seed=1, relaxation=0.012):
    random = np.random.default_rng(0)
    return Walk(
        flow,
        random.uniform(top, bottom, count),
        random.uniform(0, 62.8, count),
        rise_speed=rise,
        relaxation_time=relaxation,
        well_mixed=well_mixed,
        seed=seed,
    )


def counts(droplets, layers, columns):
    edges = np.linspace(0, 15, layers + 1), np.linspace(0, 62.8, columns + 1)
    return np.histogram2d(droplets.depth, droplets.crosswind, edges)[0]


def test_well_mixed_walk_keeps_neutral_particles_uniform(flow):
    droplets = walk(flow, 20_000)
    droplets.advance(2000.0)
    assert chisquare(counts(droplets, 24, 1).ravel()).pvalue > 0.01
    assert chisquare(counts(droplets, 8, 8).ravel()).pvalue > 0.01


def test_eddy_interaction_walk_gathers_neutral_particles_at_the_walls(flow):
    droplets = walk(flow, 20_000, well_mixed=False)
    droplets.advance(2000.0)
    profile = counts(droplets, 24, 1).ravel()
    assert profile.sum() == 20_000
    assert min(profile[0], profile[-1]) > 1.15 * profile.mean()


@pytest.mark.parametrize("rise", [0.0, 2e-3])
def test_well_mixed_walk_agrees_with_the_eulerian_solution(flow, rise):
    droplets = walk(flow, 20_000, rise=rise, bottom=2.5)
    droplets.advance(900.0)
    field = np.zeros((24, 24))
    field[:4] = 1 / 96
    Transport(flow.plane().with_rise(rise)).advance(field, 900.0)
    blocks = field.reshape(6, 4, 6, 4).sum(axis=(1, 3))
    assert np.abs(counts(droplets, 6, 6) / 20_000 - blocks).sum() / 2 < 0.04


def test_well_mixed_walk_agrees_with_the_eulerian_film_of_fast_droplets(flow):
    droplets = walk(flow, 2000, rise=0.0105)
    droplets.advance(6000.0)
    profile = equilibrium(flow, 0.0105)[0]
    assert np.mean(droplets.depth < 15 / 8) == pytest.approx(profile[:3].sum() / 24, abs=0.04)


def still(flow, tke, dissipation):
    ones = np.ones_like(flow.tke)
    return replace(
        flow,
        stream_function=0 * flow.stream_function,
        tke=tke * ones,
        dissipation=dissipation * ones,
        eddy_viscosity=0.09 * tke**2 / dissipation * ones,
    )


@pytest.mark.parametrize(
    ("well_mixed", "diffusivity"),
    [(True, 0.09 * 1e-8 / 3e-6 / 0.7), (False, 2e-4 / 3 * 10.0 / 2)],  # nu / Sc; u'^2 T / 2
)
def test_walks_spread_and_rise_as_theory_says(flow, well_mixed, diffusivity):
    water = still(flow, 1e-4, 3e-6)
    droplets = walk(water, 20_000, rise=5e-3, top=9, bottom=9, well_mixed=well_mixed)
    droplets.advance(400.0)
    assert droplets.depth.mean() == pytest.approx(7.0, abs=0.015)
    assert droplets.depth.var() == pytest.approx(2 * diffusivity * 400, rel=0.03)


def test_drag_is_solved_exactly(flow):
    calm = still(flow, 1e-30, 1e-40)
    droplets = walk(calm, 1, rise=0.1, top=9, bottom=9, well_mixed=False, relaxation=2.0)
    droplets.advance(3.0)
    assert droplets.depth[0] == pytest.approx(9 - 0.1 * (3 - 2 * (1 - np.exp(-1.5))))


@pytest.mark.parametrize("well_mixed", [True, False])
def test_seed_alone_decides_the_paths(flow, well_mixed):
    def depths(seed, threads):
        numba.set_num_threads(threads)
        droplets = walk(flow, 101, well_mixed=well_mixed, seed=seed)
        droplets.advance(200.0)
        return droplets.depth

    most = numba.config.NUMBA_NUM_THREADS
    assert np.array_equal(depths(1, 1), depths(1, most))
    assert not np.array_equal(depths(1, most), depths(2, most))
