from dataclasses import replace

import numpy as np
import pytest

from oilmix.case.load import load_case
from oilmix.cells import supercell
from oilmix.cells.diffusivity import equilibrium
from oilmix.cells.flow import SAVED, stokes_drift
from oilmix.cells.momentum import Equations, State
from oilmix.cells.supercell import obtain_flow, solve_flow
from oilmix.errors import ConvergenceError, InputError
from oilmix.scenario.plane import centres, face_velocities

U_STAR = 0.01


def test_one_pair_of_cells_fills_the_depth(flow):
    down = flow.plane().down[1:-1]
    assert (np.sum(np.sign(down) != np.sign(np.roll(down, 1, 1)), axis=1) == 2).all()
    assert (down[:, 12] > 0).all()
    assert down.max() > -down.min() > U_STAR


def test_bed_balances_the_wind_and_feels_the_downwelling(flow):
    assert flow.bottom_stress.mean() == pytest.approx(0.1, rel=0.005)
    assert flow.bottom_stress[12] > 0.12 > 0.06 > flow.bottom_stress[0]
    variance = flow.u.var(axis=1)
    assert variance[-1] > 3 * variance[12]


def test_cells_and_eddies_carry_the_wind_stress_at_every_depth(flow):
    lagrangian = flow.u + stokes_drift(flow.case, centres(15, 24))[:, None]
    plane = flow.plane()
    viscosity = (flow.eddy_viscosity[1:] + flow.eddy_viscosity[:-1]) / 2
    by_eddies = -viscosity * np.diff(lagrangian, axis=0) / plane.layer_thickness
    by_cells = plane.down[1:-1] * (flow.u[1:] + flow.u[:-1]) / 2
    # Beside a wall the velocity is logarithmic, and the mean of two layers is not its face value.
    assert (by_cells + by_eddies).mean(axis=1)[1:-1] == pytest.approx(U_STAR**2, rel=0.02)
    assert by_cells[12].mean() > 0.5 * U_STAR**2


def test_without_waves_the_cells_die_and_the_log_layer_remains():
    overrides = {"forcing.wave_amplitude": 0, "grid.layers": 32, "grid.columns": 8}
    flow = solve_flow(load_case("supercell", overrides))
    assert np.abs(flow.plane().down).max() < 0.01 * U_STAR
    height = 15 - centres(15, 32)[-5:]
    log_law = U_STAR / 0.41 * np.log(height / (1e-3 / 30))
    assert flow.u[-5:].mean(axis=1) == pytest.approx(log_law, rel=0.02)
    assert flow.tke[1:-1] == pytest.approx(U_STAR**2 / 0.3, rel=0.03)


def test_vortex_force_grows_a_cell_at_the_inviscid_rate():
    """With uniform shears U' and S', a mode (l, m) grows at sqrt(U' S') l / sqrt(l² + m²)."""
    cells, shear, stokes_shear = 32, 0.04, 0.01
    height = 1 - centres(1.0, cells)
    equations = Equations(cells, 2 / cells, 1 / cells, stokes_shear * height, 1e-16, 0, 1e-30, 0)
    equations.drag = 0.0
    corners = np.linspace(0, np.pi, cells + 1)
    across, down = face_velocities(
        1e-9 * np.outer(np.sin(corners), np.sin(2 * corners)), 2 / cells, 1 / cells
    )
    ones = np.ones((cells, cells))
    state = State(shear * height[:, None] * ones, across, down, 1e-16 * ones, 1e-18 * ones)
    for _ in range(200):
        state = equations.step(state, 0.5)._replace(tke=1e-16 * ones, dissipation=1e-18 * ones)
    growth = state.down.max() / down.max()
    assert growth == pytest.approx(np.cosh(100 * np.sqrt(shear * stokes_shear / 2)), rel=0.01)


def test_stokes_drift_has_the_deep_water_limit():
    overrides = {"forcing.wavelength": 1, "forcing.wave_amplitude": 0.05, "grid.depth": 100}
    case = load_case("supercell", {**overrides, "forcing.wave_period": None})
    k, depth = 2 * np.pi, np.array([0, 0.1, 100])
    expected = np.sqrt(9.81 * k) * k * 0.05**2 * np.exp(-2 * k * depth)
    assert stokes_drift(case, depth) == pytest.approx(expected)


@pytest.mark.parametrize("turnovers", [1, 15])
def test_unconverged_solve_says_so(turnovers):
    overrides = {"grid.layers": 12, "grid.columns": 12, "flow.tolerance": 1e-6}
    with pytest.raises(ConvergenceError, match=f"did not converge in {turnovers} turnovers"):
        solve_flow(load_case("supercell", {**overrides, "flow.most_turnovers": turnovers}))


def test_saved_flow_comes_back_exactly(flow, reusing):
    again = obtain_flow(load_case("supercell-droplets", reusing))
    for name in SAVED:
        assert np.array_equal(getattr(again, name), getattr(flow, name))


def test_saved_flow_must_suit_the_case(flow, reusing, tmp_path):
    (tmp_path / "text.nc").write_text("not NetCDF")
    flow.dataset().drop_vars("tke").to_netcdf(tmp_path / "part.nc")
    flow.dataset().isel(depth=slice(3)).to_netcdf(tmp_path / "cut.nc")
    replace(flow, tke=-flow.tke).dataset().to_netcdf(tmp_path / "negative.nc")
    for overrides, message in (
        ({"forcing.wind_stress": 0.025}, "solved for forcing.wind_stress = 0.1,"),
        ({"grid.layers": 32}, "solved for grid.layers = 24,"),
        ({"flow.tolerance": 1e-6}, "flow.tolerance"),
        ({"flow.file": tmp_path / "absent.nc"}, "absent.nc is not a file"),
        ({"flow.file": tmp_path / "text.nc"}, "text.nc cannot be read"),
        ({"flow.file": tmp_path / "part.nc"}, "no variable tke"),
        ({"flow.file": tmp_path / "cut.nc"}, "must have the sizes"),
        ({"flow.file": tmp_path / "negative.nc"}, "impossible values"),
    ):
        with pytest.raises(InputError, match=message):
            obtain_flow(load_case("supercell", {**reusing, **overrides}))


@pytest.mark.parametrize(
    ("key", "value"),
    [
        ("grid.layers", 100_000),
        ("grid.width", 2),
        ("forcing.wind_stress", 0),
        ("forcing.wave_amplitude", 7),
        ("forcing.surface_roughness", 20),
        ("bed.roughness_length", 0.1),
    ],
)
def test_unresolvable_case_is_refused(key, value):
    with pytest.raises(InputError, match=key):
        load_case("supercell", {key: value})


def test_fine_grid_starts_from_a_coarser_one_and_ends_the_same(flow, monkeypatch):
    monkeypatch.setattr(supercell, "MOST_CELLS_FROM_REST", 200)
    stages = set()
    again = solve_flow(flow.case, lambda stage, _: stages.add(stage))
    assert stages == {"Flow", "Flow, coarser"}
    assert again.plane().down == pytest.approx(flow.plane().down, abs=0.02 * U_STAR)
    assert again.bottom_stress == pytest.approx(flow.bottom_stress, rel=0.01)


@pytest.mark.parametrize("rise", [0.0, 2e-3, -2e-3])
def test_effective_diffusivity_without_cells_is_the_eddies(flow, rise):
    still = replace(
        flow, stream_function=0 * flow.stream_function, eddy_viscosity=0.007 + 0 * flow.u
    )
    profile, diffusivity = equilibrium(still, rise)
    assert diffusivity == pytest.approx(0.01, rel=0.003)
    exact = np.exp(-rise * centres(15, 24) / 0.01)
    assert profile == pytest.approx(exact / exact.mean(), rel=0.01)
