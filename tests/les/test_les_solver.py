"""The solver against exact solutions and plain NumPy readings of its equations."""

import numpy as np
import pytest
from les.tiny import SOURCE, simulation
from numpy.testing import assert_allclose
from scipy.integrate import quad

import oilmix
from oilmix.les import momentum, records, scalars
from oilmix.les.setup import phillips_stokes_drift

# Even layers of 1 m in a box 32 m each way, with no subgrid mixing.
EVEN = {
    "grid": {"length": 32, "cells": 32, "depth": 32, "smagorinsky": 0},
    "grid.top_thickness": 1,
    "grid.thickness": 1,
    "grid.fine_depth": 32,
    "ocean.mixed_layer_depth": 16,
    "forcing": {"u_star": 5e-4, "coriolis": 0, "waves": "none"},
}


def still(overrides=None):
    """No flow, wind, sponge or stratification; also its coordinates (depth, y, x) of corners."""
    model = simulation(EVEN | (overrides or {}))
    model.forces = model.forces._replace(stress=np.float32(0), sponge=0 * model.forces.sponge)
    model.flow[:] = model.fields[:] = model.rate = 0
    return model, np.meshgrid(*[np.arange(32.0)] * 3, indexing="ij")


def tendency(model):
    """The flow's acceleration, with pressure."""
    model.fill_rims()
    model.update_viscosity()
    after = np.zeros_like(model.flow)
    state = (model.mesh, model.forces, model.flow, model.fields[0], model.viscosity)
    model.team.share(momentum.advance, *state, 1.0, 0.0, model.tendency, after)
    after -= model.flow
    model.projection.apply(after)
    return model.mesh.inside(after)


def test_the_flow_has_no_divergence_on_a_stretched_oblong_grid():
    model = simulation()
    model.advance_to(300)
    u, v, w = model.mesh.inside(model.flow).astype(float)
    sideways = (np.roll(u, -1, 2) - u + np.roll(v, -1, 1) - v) / model.setup.spacing
    downward = np.diff(w, axis=0, append=0) / model.setup.thickness[:, None, None]
    assert abs(downward).max() > 1e-3
    assert abs(sideways + downward).max() < 1e-7
    assert not w[0].any()


def test_an_internal_wave_has_its_frequency():
    model, (z, _, x) = still({"time.step": 2})
    frequency, k, m = 0.02, 2 * np.pi / 32, np.pi / 32
    mode = np.cos(k * x) * np.sin(m * (z + 0.5))
    buoyancy = model.mesh.inside(model.fields)[0]
    buoyancy[:] = -(frequency**2) * (z + 0.5) + 1e-5 * mode
    model.fill_rims()
    period = 2 * np.pi / (frequency * k / np.hypot(k, m))
    for share, expected in ((0.25, 0), (0.5, -1)):
        model.advance_to(share * period)
        amplitude = (model.mesh.inside(model.fields)[0] * mode).sum() / (mode**2).sum()
        assert amplitude / 1e-5 == pytest.approx(expected, abs=0.03)


@pytest.mark.parametrize("angle", [0, 60, -135])
def test_the_vortex_force_is_the_drift_crossed_with_the_vorticity(angle):
    waves = {"stokes_surface": 0.1, "stokes_decay_depth": 8, "wave_angle": angle}
    model, (z, y, x) = still({"forcing": {"u_star": 5e-4, "coriolis": 0} | waves})
    k, size = 2 * np.pi / 32, 1e-5  # weak, so that the flow does not advect itself
    # u = cos(k y) and v = sin(k x), both times exp(-z / 16); here z is down.
    flow = model.mesh.inside(model.flow)
    flow[0] = size * np.cos(k * (y + 0.5)) * np.exp(-(z + 0.5) / 16)
    flow[1] = size * np.sin(k * (x + 0.5)) * np.exp(-(z + 0.5) / 16)

    def force(z, y, x):
        """Component i is S_j (d_i u_j - d_j u_i)."""
        drift, fade = 0.1 * np.exp(-z / 8 - 1j * np.radians(angle)), size * np.exp(-z / 16)
        spin = k * (np.cos(k * x) + np.sin(k * y)) * fade
        down = -(drift.real * np.cos(k * y) + drift.imag * np.sin(k * x)) * fade / 16
        return drift.imag * spin, -drift.real * spin, down

    expected = np.zeros_like(model.flow)
    inside = model.mesh.inside(expected)
    inside[0], inside[1] = force(z + 0.5, y + 0.5, x)[0], force(z + 0.5, y, x + 0.5)[1]
    inside[2, 1:] = force(z, y + 0.5, x + 0.5)[2][1:]
    for plane in expected.reshape(-1, expected.shape[-1]):
        scalars.wrap(model.mesh, plane)
    model.projection.apply(expected)
    assert_allclose(tendency(model), inside, atol=0.02 * abs(inside).max())


def test_the_subgrid_viscosity_is_smagorinskys_reduced_by_stratification():
    model, (z, _, _) = still({"grid.smagorinsky": 0.2})
    shear = 0.01
    model.mesh.inside(model.flow)[1] = shear * z
    for richardson, share in ((0, 1), (0.3, 0.5), (0.5, 0), (-1, 1)):
        model.mesh.inside(model.fields)[0] = -richardson * shear**2 * z
        model.fill_rims()
        model.update_viscosity()
        found = model.mesh.inside(model.viscosity)[1:-1]
        assert_allclose(found, 0.2**2 * shear * share, rtol=1e-3)


def test_momentum_and_heat_follow_their_exact_budgets():
    """From rest, the Lagrangian transport circles the Ekman transport, whatever the waves."""
    model = simulation({"ocean.current": "rest", "forcing.wave_angle": 50, "forcing.latitude": 80})
    setup, before = model.setup, records.sample(model)
    model.advance_to(2000)
    after, (u_star, coriolis, *_) = records.sample(model), setup.steady
    transport = (after["mean_u"] + 1j * after["mean_v"] + setup.stokes) @ setup.thickness
    exact = u_star**2 / (1j * coriolis) * (1 - np.exp(-1j * coriolis * 2000))
    assert transport == pytest.approx(exact, rel=1e-4)
    heat = (after["mean_buoyancy"] - before["mean_buoyancy"]) @ setup.thickness
    assert heat * 1025 * 3992 / (9.81 * 2e-4) == pytest.approx(-100 * 2000, rel=2e-3)


def test_a_sharp_patch_stays_within_its_bounds_and_keeps_its_mass():
    neutral = {"oil": {"density": 1025, "viscosity": 0.01, "tension": 0.02}}
    model = simulation(neutral | {"time.step": 600})
    model.advance_to(600)
    oil = model.mesh.inside(model.fields)[1:]
    oil[:], oil[:, :5, 2:6, 3:8] = 0, 1
    model.fill_rims()
    mass = oil.sum((2, 3), dtype=float) @ model.setup.thickness
    for end in range(650, 1200, 50):
        model.advance_to(end)
        oil = model.mesh.inside(model.fields)[1:]
        assert oil.min() >= 0 and oil.max() <= 1 + 1e-6
    assert oil.max() < 0.6
    assert_allclose(oil.sum((2, 3), dtype=float) @ model.setup.thickness, mass, rtol=1e-6)


def test_a_flow_that_outruns_the_step_still_leaves_no_negative_oil():
    model, _ = still({"release.buoyant": False})
    model.mesh.inside(model.flow)[0] = 0.1  # three cells in the step of 30 s that rest allows
    model.mesh.inside(model.fields)[1:, 20, :, 4] = 1
    model.fill_rims()
    model.advance_to(30)
    oil = model.mesh.inside(model.fields)[1].sum((0, 1))
    assert model.steps == 1 and model.fields.min() >= 0
    assert oil.sum() == pytest.approx(32, rel=1e-6)  # so nothing negative was cut off
    assert oil @ np.arange(32) / oil.sum() == pytest.approx(7, abs=0.05)


def test_a_smooth_cloud_moves_with_current_drift_and_rise():
    waves = {"stokes_surface": 0.02, "stokes_decay_depth": 200, "wave_angle": 90}
    release = {"rise_speed": 0.01, "mass": 1, "buoyant": False}
    changes = {"forcing": {"u_star": 5e-4, "coriolis": 0} | waves, "release": release}
    model, (z, y, x) = still(changes | {"time.step": 2})
    model.mesh.inside(model.flow)[0] = 0.03

    def cloud(depth, north, east):
        return np.exp(-((z - depth) ** 2 + (y - north) ** 2 + (x - east) ** 2) / 32)

    model.mesh.inside(model.fields)[1] = cloud(18, 18, 13)
    model.fill_rims()
    model.advance_to(200)
    moved = cloud(16, 18 - 200 * 0.02 * np.exp(-17.5 / 200), 19)
    oil = model.mesh.inside(model.fields)[1]
    for axis in (z, y, x):
        assert np.average(axis, weights=oil) == pytest.approx(
            np.average(axis, weights=moved), abs=0.05
        )
    assert abs(oil - moved).sum() < 0.03 * moved.sum()


def test_open_sides_let_oil_out_and_none_in():
    model = simulation(SOURCE | {"release.x": 55, "release.depth": 0, "release.buoyant": False})
    model.mesh.inside(model.flow)[0] += 0.3
    model.fill_rims()
    model.advance_to(400)
    record = records.record(model)
    assert record["oil_released"] == pytest.approx(0.01 * 350 / (60 * 50))
    assert record["oil_escaped"] > 0.8 * record["oil_released"]
    total = record["oil_in_droplets"] + record["oil_escaped"]
    assert total == pytest.approx(record["oil_released"], rel=1e-5)
    oil = model.mesh.inside(model.fields)[1:]
    assert oil.min() >= 0 and oil[..., :4].max() < 1e-9 * oil.max()


def test_oil_lifts_the_water_as_heat_of_the_same_density_would():
    flows = []
    for index, amount in ((1, 0.1), (0, 0.1 * 9.81 / 1025 * (1025 / 866.3 - 1))):
        model, _ = still()
        model.mesh.inside(model.fields)[index, 10:14, 4:9, 4:9] = amount
        model.fill_rims()
        model.advance_to(1)
        flows.append(records.state(model)["w_field"])
    assert flows[0][12, 6, 6] > 5e-5
    assert_allclose(*flows, atol=1e-8)


def test_the_drift_of_a_sea_is_that_of_a_phillips_spectrum():
    """Its density falls as the fifth power of the frequency, above the peak."""
    edges, peak = np.array([0, 0.5, 2, 10, 30]), 0.05

    def transport_below(depth):  # over frequency / peak frequency
        return quad(lambda s: s**-4 * np.exp(-2 * peak * s**2 * depth), 1, np.inf)[0] / (2 * peak)

    exact = -np.diff([transport_below(depth) for depth in edges]) / np.diff(edges)
    assert_allclose(phillips_stokes_drift(edges, 1.0, 1 / (6 * peak)), exact, rtol=1e-6)


def test_swell_adds_its_drift_in_its_own_direction():
    swell = {"wavelength": 30, "amplitude": 0.5, "angle": 90}
    alone, both = (simulation({"forcing.swell": waves}).setup for waves in ([], [swell]))
    surface, decay_depth = oilmix.stokes_from_wave(0.5, 30)
    added = (both.stokes - alone.stokes) @ both.thickness
    assert added == pytest.approx(-1j * surface * decay_depth)
    assert both.steady.stokes_surface == pytest.approx(0.162)
