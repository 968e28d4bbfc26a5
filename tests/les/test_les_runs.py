"""The kind of case: its output, checkpoints, limits, figure and sweeps."""

import numpy as np
import pytest
import xarray as xr
from cf_conventions import assert_follows_cf
from les.tiny import CASE, SOURCE, simulation
from numpy.testing import assert_allclose

import oilmix
from oilmix.case.load import load_case
from oilmix.errors import ConvergenceError, InputError, OilmixWarning
from oilmix.les import driver
from oilmix.les.setup import set_up
from oilmix.les.summary import summarise
from oilmix.plot.saving import figure
from oilmix.scenario.plume_statistics import surface_plume

VARIANTS = {"spread": {}, "source": SOURCE, "no oil": {"release": None}}


@pytest.fixture(scope="module")
def outputs():
    return {name: oilmix.run(CASE, changes) for name, changes in VARIANTS.items()}


def stop_at(share):
    def progress(stage, fraction):
        if fraction > share:
            raise KeyboardInterrupt

    return progress


def test_the_output_has_w_and_fluxes_positive_up(outputs):
    output = outputs["spread"]
    assert output.elapsed.values.tolist() == [0, 400, 800, 1200] and output.samples == 9
    assert output.uw[0] == pytest.approx(-(output.u_star**2))
    assert output.wb[0] == pytest.approx(-output.buoyancy_flux) and output.wb[0] > 0
    assert_allclose(output.oil_in_droplets, 1e-3, rtol=1e-6)
    # Oil that gathers at the surface is carried down, so it lies in sinking water.
    assert (output.w_field * output.oil_field[1])[2].mean() < 0
    assert output.centre_depth[1] < output.centre_depth[0] < 10


def test_the_mean_fluxes_are_those_that_change_the_profiles():
    timing = {"duration": 600, "spin_up": 300.1, "output_every": 300, "sample_every": 3}
    output = oilmix.run(CASE, {"time": timing})
    oil = output.oil_concentration[..., 1]
    change = (oil[2] - oil[1]) * output.thickness / 300
    assert_allclose(change, np.diff(output.oil_flux[:, 1]), atol=0.03 * abs(change.values).max())
    turning = output.coriolis * (output.mean_v + output.stokes_v)
    change = ((output.u[2] - output.u[1]) / 300 - turning) * output.thickness
    assert_allclose(change, np.diff(output.uw), atol=0.03 * abs(change.values).max())


def test_viscosity_from_fluxes_takes_the_output(outputs):
    output = outputs["no oil"]
    profiles = (output[name] for name in ("depth", "mean_u", "mean_v", "uw", "vw"))
    eddy = oilmix.viscosity_from_fluxes(*profiles, flux_depth=output.interface)
    shear = np.hypot(np.diff(output.mean_u), np.diff(output.mean_v)) / np.diff(output.depth)
    assert eddy.viscosity[3] == pytest.approx(
        np.hypot(output.uw, output.vw).values[3] / shear[2], rel=0.1
    )
    assert_allclose(eddy.viscosity, output.viscosity)


@pytest.mark.parametrize("name", VARIANTS)
def test_a_stopped_run_resumes_to_the_same_bits_on_other_threads(outputs, name, tmp_path):
    path, checkpoint = tmp_path / "run.nc", tmp_path / "run.nc.checkpoint"
    with pytest.raises(KeyboardInterrupt):
        oilmix.run(CASE, VARIANTS[name], output=path, progress=stop_at(0.8))
    with xr.open_dataset(checkpoint, engine="netcdf4", decode_timedelta=False) as stopped:
        assert stopped.elapsed[-1] == 800 and not path.exists()
    with oilmix.run(CASE, VARIANTS[name] | {"threads": 3}, output=path, resume=True) as resumed:
        xr.testing.assert_equal(resumed, outputs[name])
    assert not checkpoint.exists()


def test_a_finished_run_can_be_lengthened_but_not_changed(outputs, tmp_path):
    path = tmp_path / "run.nc"
    oilmix.run(CASE, {"time.duration": 800}, output=path).close()
    with pytest.raises(InputError, match=r"differs in forcing\.wind_speed"):
        oilmix.run(CASE, {"forcing.wind_speed": 11}, output=path, resume=True)
    with pytest.raises(InputError, match="ends at 800 s, past the duration"):
        oilmix.run(CASE, {"time.duration": 500}, output=path, resume=True)
    with oilmix.run(CASE, output=path, resume=True) as longer:
        xr.testing.assert_equal(longer, outputs["spread"])


def test_checkpoints_are_written_as_the_run_goes_and_an_old_one_is_kept(tmp_path, monkeypatch):
    monkeypatch.setattr(driver, "CHECKPOINT_EVERY", 0.0)
    checkpoint, seen = tmp_path / "run.nc.checkpoint", []
    checkpoint.write_text("an earlier run")
    with pytest.warns(OilmixWarning, match="is kept as run.nc.checkpoint.old"):
        oilmix.run(
            CASE, output=tmp_path / "run.nc", progress=lambda *_: seen.append(checkpoint.exists())
        ).close()
    assert seen[-1] and not seen[1]
    assert (tmp_path / "run.nc.checkpoint.old").read_text() == "an earlier run"


@pytest.mark.parametrize("value", [np.nan, np.inf, 1e3])
def test_a_flow_that_blows_up_says_so(value):
    model = simulation()
    model.advance_to(100)
    model.mesh.inside(model.flow)[0, 2, 3, 3] = value
    with pytest.raises(ConvergenceError, match=r"blew up after \d+ s.*grid\.smagorinsky"):
        model.advance_to(200)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        (
            {
                "grid.cells": 4096,
                "grid.cells_across": 4096,
                "grid.thickness": 0.02,
                "grid.top_thickness": 0.02,
            },
            "GB of memory",
        ),
        (
            {
                "grid.cells": 256,
                "grid.cells_across": 256,
                "time.output_every": 1,
                "time.duration": 9e4,
            },
            "records would take",
        ),
        (
            {
                "grid.cells": 256,
                "grid.cells_across": 256,
                "time.output_every": 1e7,
                "time.duration": 1e8,
            },
            "would take months",
        ),
        ({"grid.depth": 21}, "at least 24 m"),
        ({"grid.top_thickness": 3}, r"is above grid\.thickness"),
        ({"grid.top_thickness": 8, "grid.thickness": 8}, "holds 2 layers"),
        ({"time.spin_up": 2000}, "nothing to average"),
        ({"forcing.buoyancy_flux": 1e-8}, "buoyancy_flux and heat_flux conflict"),
        ({"release.rate": 1}, "mass and rate conflict"),
        ({"release.depth": 1}, "depth belongs to a point source"),
        ({"release.diameter": [1e-4, 1e-4]}, "repeats a value"),
        (SOURCE | {"release.depth": 150}, "outside the box; allowed: 0 to 44"),
        (SOURCE | {"release.depth": None}, "needs the depth"),
        (SOURCE | {"release.start": 1200}, "no oil would enter"),
    ],
)
def test_limits_are_checked_before_the_run(changes, message):
    with pytest.raises(InputError, match=message):
        set_up(load_case(CASE, changes))


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"grid.length": 30}, "too narrow"),
        ({"grid.length": 300}, "cannot resolve"),
        ({"grid.fine_depth": 10, "forcing.heat_flux": -500}, "fine only to 10 m"),
    ],
)
def test_a_grid_that_cannot_hold_the_eddies_is_named(changes, message):
    with pytest.warns(OilmixWarning, match=message):
        oilmix.run(CASE, changes)


def test_rise_speeds_are_given_their_diameters():
    droplets = set_up(
        load_case(CASE, {"release": {"rise_speed": [0.01, 1e-3], "mass": 1}})
    ).droplets
    speeds = oilmix.rise_speed(droplets.diameter, oilmix.Oil(866.3, 0.012, 0.0202))
    assert_allclose(speeds, [1e-3, 0.01], rtol=1e-5)


def test_the_built_in_case_is_within_its_limits(recwarn):
    assert set_up(load_case("les")).cells < 100_000
    assert not recwarn


def test_the_output_follows_cf(outputs, tmp_path):
    outputs["source"].to_netcdf(path := tmp_path / "les.nc")
    assert_follows_cf(path, "check_dimension_order")


@pytest.mark.parametrize(("name", "panels"), [("spread", 7), ("source", 7), ("no oil", 5)])
def test_every_run_has_a_figure_and_a_summary(outputs, name, panels):
    titles = [axes.get_title(loc="left") for axes in figure(outputs[name]).axes]
    assert sum(map(bool, titles)) == panels
    summary = dict(summarise(outputs[name]))
    assert summary["Grid"].startswith("12 x 10 x ") and "nan" not in str(summary)
    assert ("Droplets of 400 um" in summary) == (name != "no oil")


def test_a_sweep_runs_members_side_by_side(outputs):
    swept = oilmix.sweep(CASE, {"forcing.wind_speed": [6, 10]}, scheduler="threads", workers=2)
    np.testing.assert_array_equal(swept.ww[1], outputs["spread"].ww)
    assert swept.ww[0].max() < swept.ww[1].max()


@pytest.mark.parametrize("angle", [30, 75, -140])
def test_the_direction_and_growth_of_a_gaussian_plume_are_recovered(angle):
    x = y = np.arange(-400, 401.0, 10)
    turned = (x + 1j * y[:, None]) * np.exp(1j * np.radians(angle))
    along, across = turned.real - 60, turned.imag - 25  # it surfaces off its line from the source
    width = 20 + 0.1 * np.maximum(along, 0)
    surface = np.exp(-(across**2 + np.minimum(along, 0) ** 2) / (2 * width**2)) / width
    plume = surface_plume(x, y, surface)
    assert plume.direction == pytest.approx(angle, abs=0.3)
    assert plume.growth_rate == pytest.approx(0.1, abs=0.005)
    assert plume.initial_width == pytest.approx(20, abs=2)
    assert np.isnan(surface_plume(x, y, 0 * surface)).all()
