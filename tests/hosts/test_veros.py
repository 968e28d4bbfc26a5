"""The plug-in inside real Veros, on a corner of its ACC set-up with a shelf added."""

import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import xarray as xr

import oilmix
from oilmix.errors import ColumnError, InputError, OilmixWarning

pytest.importorskip("veros")

from hosts.veros_corner import HOST, INSIDE, STEP, advance, class_masses, simulation, volumes

from oilmix.hosts.veros import Plugin, Spill
from oilmix.hosts.veros.advection import advect

DROPLETS = oilmix.Droplets(smallest=20e-6, largest=2e-3, bins=6)
MODEL = oilmix.Model(droplets=DROPLETS)
SPILLS = (
    Spill(12.5, -31.0, 1e6, duration=5.5 * STEP),  # beside the cyclic boundary
    Spill(3.0, -17.0, 2e6, start=STEP, depth=60.0, diameter=20e-6),  # beside the coast
)


@pytest.fixture(autouse=True)
def _in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="module")
def plain():
    return advance(simulation(), 8)


@pytest.mark.parametrize("mixing", ["host", "oil", "all"])
def test_budget_closes_and_only_supplied_mixing_changes_the_host(plain, mixing):
    vs = advance(simulation(Plugin(MODEL, SPILLS), oilmix_mixing=mixing), 8)
    assert sum(class_masses(vs)).sum() == pytest.approx(3e6, rel=1e-13)
    assert vs.oilmix_released == pytest.approx(3e6, rel=1e-15)
    assert vs.oilmix_in_droplets == pytest.approx(3e6, rel=1e-13)
    assert vs.oilmix_concentration.min() == 0
    assert not vs.oilmix_concentration[vs.maskT == 0].any()
    assert vs.oilmix_oil[2].any()  # it has crossed the cyclic boundary
    assert class_masses(vs)[0][-1] < 0.5e6  # whitecaps have broken the largest droplets
    for name in HOST:
        assert np.array_equal(getattr(vs, name), getattr(plain, name)) == (mixing != "all"), name


def test_switched_off_leaves_the_host_bitwise_unchanged(plain):
    simulation(Plugin(MODEL), oilmix_mixing="all")  # so that Veros's functions are wrapped
    off = simulation(Plugin(MODEL, SPILLS), enable_oilmix=False, oilmix_mixing="all")
    vs = advance(off, 8)
    assert list(vs.fields()) == list(plain.fields())
    for name, values in plain.items():
        assert getattr(vs, name).tobytes() == values.tobytes(), name


def with_sediment(model):
    def initial(vs):
        concentration, bed = np.array(vs.oilmix_concentration), np.array(vs.oilmix_bed)
        concentration[..., model.classes.sediment] = 0.01
        bed[..., model.classes.sediment] = 1.0
        vs.oilmix_concentration, vs.oilmix_bed = concentration, bed

    return initial


def test_aggregates_reach_the_bed_and_a_restart_gives_the_same_bits():
    model = oilmix.Model(droplets=DROPLETS, aggregates=oilmix.Aggregates())
    plugin = Plugin(model, [Spill(11.0, -15.0, 1e9, duration=4 * STEP, diameter=50e-6)])
    options = {"oilmix_mixing": "all", "initial": with_sediment(model)}
    first = simulation(plugin, restart_output_filename="half.h5", **options)
    vs = first.state.variables
    sediments = model.diameters[model.classes.sediment].size
    area = (vs.area_t * vs.maskT[..., -1])[INSIDE].sum()
    mineral = sediments * (0.01 * volumes(vs).sum() + area)
    advance(first, 2)
    second = simulation(plugin, restart_input_filename="half.h5", oilmix_mixing="all")
    whole, resumed = advance(first, 3), advance(second, 3)
    for name in (*HOST, "oilmix_concentration", "oilmix_bed", "oilmix_oil"):
        assert getattr(whole, name)[INSIDE].tobytes() == getattr(resumed, name)[INSIDE].tobytes()
    assert whole.oilmix_released == resumed.oilmix_released == 1e9

    suspended, bed = class_masses(resumed)
    assert (suspended + bed)[model.is_oil].sum() == pytest.approx(1e9, rel=1e-12)
    assert (suspended + bed)[~model.is_oil].sum() == pytest.approx(mineral, rel=1e-12)
    assert resumed.oilmix_on_bed == pytest.approx(bed[model.is_oil].sum())
    assert resumed.oilmix_on_bed > 1e3
    assert resumed.oilmix_in_aggregates == pytest.approx(
        suspended[model.classes.aggregate_oil].sum()
    )

    with pytest.raises(InputError, match="restart with the classes that wrote it"):
        simulation(Plugin(MODEL), restart_input_filename="half.h5")
    with pytest.raises(InputError, match="holds oil"):
        simulation(plugin, restart_input_filename="half.h5", enable_oilmix=False)


def test_spill_after_a_spin_up_without_oil_is_in_snapshots_and_restarts():
    advance(simulation(restart_output_filename="spun.h5"), 2)
    with pytest.warns(OilmixWarning, match="left out"):
        simulation(Plugin(MODEL, SPILLS), restart_input_filename="spun.h5")
    plugin = Plugin(MODEL, [Spill(365.0, -31.0, 1e6, start=2 * STEP, duration=4 * STEP)])
    files = {"restart_input_filename": "spun.h5", "restart_output_filename": "oiled.h5"}
    vs = advance(simulation(plugin, snapshots=STEP, **files), 2)
    with xr.open_dataset("acc.snapshot.nc", decode_timedelta=False) as output:
        np.testing.assert_allclose(output.oilmix_released, [2.5e5, 5e5])
        mass = (output.oilmix_concentration * output.dzt * output.area_t).sum(["xt", "yt", "zt"])
        np.testing.assert_allclose(mass.sum("oilmix_class"), [2.5e5, 5e5])
        np.testing.assert_array_equal(output.oilmix_diameter, MODEL.diameters)
        first = output.oilmix_oil[0]
        assert first.sel(xt=5, yt=-31) == first.sum() > 0
    resumed = simulation(plugin, restart_input_filename="oiled.h5").state.variables
    assert np.array_equal(resumed.oilmix_concentration[INSIDE], vs.oilmix_concentration[INSIDE])


def cold_air(vs):
    vs.t_star = vs.t_star - 20.0


def test_supplied_mixing_is_that_of_one_column_and_keeps_heat():
    run = simulation(Plugin(MODEL), initial=cold_air, oilmix_mixing="all", enable_tke=False)
    vs, settings = advance(run, 2), run.state.settings
    i, j = 5, 5  # cooled, in the channel
    temperature, u, v = (np.array(field[..., vs.tau]) for field in (vs.temp, vs.u, vs.v))
    buoyancy = -settings.grav / settings.rho_0 * vs.prho[i, j, ::-1]
    advance(run, 1)

    u_star = np.sqrt(vs.surface_taux[i, j] / settings.rho_0)
    waves = oilmix.stokes_from_wind(oilmix.wind_from_friction_velocity(u_star, settings.rho_0))
    flux = -settings.grav / settings.rho_0 * vs.forc_rho_surface[i, j]
    expected = oilmix.kpp(
        vs.dzt[::-1],
        buoyancy,
        (u[i, j, ::-1] + u[i - 1, j, ::-1]) / 2,
        (v[i, j, ::-1] + v[i, j - 1, ::-1]) / 2,
        u_star=u_star,
        buoyancy_flux=flux,
        stokes_surface=waves.surface,
        stokes_decay_depth=waves.decay_depth,
    )
    # Veros's own density flux is of the water a step later, hence the tolerance.
    assert flux < 0 and expected.diffusivity[1] > 1e-3 and expected.nonlocal_shape[1] > 0
    np.testing.assert_allclose(vs.kappaH[i, j, :-6:-1], expected.diffusivity[:5], rtol=0.01)
    np.testing.assert_allclose(vs.kappaM[i, j, :-6:-1], expected.viscosity[:5], rtol=0.01)

    gained = ((vs.temp[..., vs.tau] - temperature)[INSIDE] * volumes(vs)).sum()
    assert gained == pytest.approx(STEP * (vs.forc_temp_surface * vs.area_t)[INSIDE].sum(), 1e-9)


def test_nonlocal_flux_takes_heat_from_below_under_cooling():
    from oilmix.hosts.veros.mixing import _add_nonlocal_fluxes

    state = (run := simulation(Plugin(MODEL), initial=cold_air, oilmix_mixing="all")).state
    vs = advance(run, 2)
    before = np.array(vs.temp[5, 5, :, vs.taup1])
    with vs.unlock():
        _add_nonlocal_fluxes(state)
    gain = (vs.temp[5, 5, :, vs.taup1] - before) * vs.dzt
    upward = -STEP * vs.forc_temp_surface[5, 5] * vs.oilmix_nonlocal_shape[5, 5, -2]
    assert upward > 0 and gain[-1] == pytest.approx(upward)
    assert abs(gain.sum()) < 1e-10 * upward


def test_advection_is_that_of_veros_for_smooth_fields_and_positive_for_rough_ones():
    from veros.core.thermodynamics import advect_tracer

    run = simulation(enable_superbee_advection=True)
    vs, state = advance(run, 4), run.state
    smooth = 20.0 + vs.temp[..., vs.tau] * vs.maskT
    expected = smooth + STEP * advect_tracer(state, smooth)
    result = np.array(smooth[..., None])
    advect(state, result)
    np.testing.assert_allclose(result[..., 0][INSIDE], expected[INSIDE], rtol=1e-13)

    with vs.unlock():
        vs.u, vs.v, vs.w = 100 * vs.u, 100 * vs.v, 100 * vs.w
    rough = np.random.default_rng(0).random(smooth.shape) ** 8 * vs.maskT
    assert (rough + STEP * advect_tracer(state, rough))[INSIDE].min() < 0
    result = np.array(rough[..., None])
    advect(state, result)
    assert result.min() >= 0
    before, after = ((field[INSIDE] * volumes(vs)).sum() for field in (rough, result[..., 0]))
    assert after == pytest.approx(before, rel=1e-14)


@pytest.mark.parametrize(
    ("spill", "settings", "message"),
    [
        (Spill(-1.0, -15.0, 1.0), {}, "x = -1, y = -15 is on land"),
        (Spill(5.0, 60.0, 1.0), {}, "outside the grid; allowed: x from -2 to 14"),
        (Spill(11.0, -15.0, 1.0, depth=50.0), {}, "allowed: 0 to 48 m"),
        (Spill(5.0, -31.0, 1.0, diameter=0.01), {}, "allowed: 2e-05 to 0.002 m"),
        (SPILLS[0], {"oilmix_mixing": "kpp"}, "allowed: host, oil, all"),
        (SPILLS[0], {"oilmix_mixing": "all", "enable_explicit_vert_friction": True}, "implicit"),
    ],
)
def test_bad_set_up_is_refused(spill, settings, message):
    with pytest.raises(InputError, match=message):
        simulation(Plugin(MODEL, [spill]), **settings)


@pytest.mark.parametrize("name", ["oilmix_concentration", "oilmix_stokes_surface"])
def test_bad_column_is_named_by_position(name):
    def initial(vs):
        values = np.array(getattr(vs, name))
        values[5, 7] = np.nan
        setattr(vs, name, values)

    run = simulation(Plugin(MODEL, SPILLS), initial=initial, oilmix_waves="given")
    with pytest.raises(ColumnError, match="x = 5, y = -31") as caught:
        advance(run, 1)
    assert caught.value.index == (5, 7)


def test_missing_extra_names_the_line_that_installs_it():
    code = "import sys; sys.modules['veros'] = None; import oilmix; oilmix.hosts.veros"
    result = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert 'pip install ".[veros]"' in result.stderr.splitlines()[-1]


def test_example_runs_in_the_whole_acc():
    example = Path(__file__).parents[2] / "examples/veros_spill.py"
    command = [sys.executable, example, "--days", "1", "--spin-up", "0"]
    printed = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    assert "Released 3.33333e+06 kg; accounted for 3.33333e+06 kg" in printed
    assert Path("veros-spill/veros-spill.png").stat().st_size > 10_000
