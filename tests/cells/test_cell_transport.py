from dataclasses import replace

import numpy as np
import pytest

from oilmix.cells.transport import Transport, steady_state
from oilmix.scenario.lake_cell import lake_plane
from oilmix.scenario.plane import Plane, centres, face_velocities
from oilmix.validation.ogata_banks import front


def uniform_plane(layers, columns, across=0.0, diffusivity=0.0):
    cells, faces = np.ones((layers, columns)), np.ones((layers + 1, columns))
    return Plane(
        across * cells,
        0 * faces,
        diffusivity * cells,
        diffusivity * faces,
        1 / columns,
        1 / layers,
        periodic=True,
    )


@pytest.mark.parametrize("speed", [1e-3, 9.5e-3])
def test_front_matches_ogata_banks(speed):
    _, computed, exact = front(speed, 400)
    assert np.abs(computed - exact).max() < 0.005
    assert computed.min() >= 0
    assert computed.max() <= 1 + 1e-14


@pytest.mark.parametrize("speed", [1.0, -1.0])
def test_smooth_solution_converges_at_second_order(speed):
    def error(cells):
        x = centres(1.0, cells)
        field = 1 + np.outer(np.cos(np.pi * x), np.sin(2 * np.pi * x))
        Transport(uniform_plane(cells, cells, speed, 2e-3)).advance(field, 0.7)
        wave = np.outer(np.cos(np.pi * x), np.sin(2 * np.pi * (x - 0.7 * speed)))
        return np.abs(field - 1 - wave * np.exp(-5 * np.pi**2 * 2e-3 * 0.7)).mean()

    assert np.log2(error(32) / error(64)) > 1.9


@pytest.mark.parametrize("seed", range(4))
def test_rough_flow_keeps_mass_and_bounds(seed):
    random = np.random.default_rng(seed)
    stream = np.pad(random.normal(size=(11, 9)), ((1, 1), (0, 0)))
    across, down = face_velocities(np.hstack([stream, stream[:, :1]]), 1 / 9, 1 / 12)
    plane = replace(uniform_plane(12, 9, diffusivity=0.01 * seed), across=across, down=down)
    transport = Transport(plane)
    field = random.integers(0, 2, plane.shape).astype(float)
    mass = field.sum()
    for _ in range(20):
        transport.advance(field, transport.longest_step)
        assert field.min() >= 0
        assert field.max() <= 1 + 1e-14
    assert field.sum() == pytest.approx(mass, rel=1e-13)


@pytest.mark.parametrize("rise", [-0.05, -1e-3, 1e-3, 0.05])
def test_budget_closes_with_a_source_and_a_deposit(rise):
    field, source = np.ones((16, 12)), np.linspace(0, 1e-3, 12)
    plane = lake_plane(2.0, 16, 12).with_rise(rise, deposits=True)
    deposit = Transport(plane).advance(field, 300.0, source)
    assert field.min() >= 0
    assert field.mean() + deposit.mean() == pytest.approx(1 + 300 * source.mean(), rel=1e-12)
    assert deposit.any() == (rise < 0)


def test_steady_sediment_in_still_water_is_exponential():
    plane = uniform_plane(200, 4, diffusivity=0.5).with_rise(-1.0, deposits=True)
    field = steady_state(plane, np.full(4, 3.0))
    depth = centres(1.0, 200)
    assert field[:, 0] == pytest.approx(3 * np.exp((depth - depth[-1]) / 0.5), rel=2e-4)
    assert not steady_state(plane, np.zeros(4)).any()


def test_steady_state_is_where_time_stepping_ends():
    plane = lake_plane(2.0, 20, 20).with_rise(1e-3)
    field = np.ones(plane.shape)
    Transport(plane).advance(field, 4e4)
    assert steady_state(plane) == pytest.approx(field, abs=1e-5)
