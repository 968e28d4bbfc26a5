import pkgutil

import numpy as np
import pytest
import xarray as xr
from cf_conventions import assert_follows_cf
from matplotlib.animation import PillowWriter

from oilmix import run
from oilmix.case.kinds import KINDS
from oilmix.cells import aggregates_run
from oilmix.cells.droplets_run import arrival_time
from oilmix.cells.output import elapsed
from oilmix.cells.supercell_run import cell_pairs, misplaced_share
from oilmix.errors import InputError
from oilmix.io.output import save_output


@pytest.fixture(scope="module")
def results(reusing, coarse, cell_file):
    short = {"time.duration": 1500, "time.output_every": 400}
    return {
        "lake-cell": run("lake-cell", coarse | short),
        "supercell": xr.load_dataset(cell_file),
        "supercell-droplets": run("supercell-droplets", reusing | short | {"droplets.count": 500}),
        "supercell-opa": run("supercell-opa", reusing | short),
    }


NAMES = ["lake-cell", "supercell", "supercell-droplets", "supercell-opa"]


@pytest.mark.parametrize("name", NAMES)
def test_output_follows_the_cf_conventions(results, cell_file, name, tmp_path):
    path = tmp_path / "out.nc"
    if name == "supercell":
        path = cell_file
    else:
        save_output(results[name], path)
    # CF would put the diameter first; the supercell's profiles keep the column's order instead.
    skipped = ["check_dimension_order"] if name == "supercell" else []
    assert_follows_cf(path, *skipped)


@pytest.mark.parametrize("name", NAMES)
def test_saved_output_is_summarised_and_drawn(results, name, tmp_path):
    results[name].assign_attrs(title=r"$\not maths{$").to_netcdf(tmp_path / "out.nc")
    saved, kind = xr.load_dataset(tmp_path / "out.nc"), KINDS[name]
    summarise = pkgutil.resolve_name(kind.summary)
    assert summarise(saved) == summarise(results[name])
    pkgutil.resolve_name(kind.figure)(saved).savefig(tmp_path / "out.png", dpi=30)
    assert (tmp_path / "out.png").stat().st_size > 5000
    if kind.animation:
        animation = pkgutil.resolve_name(kind.animation)(saved.isel(time=[0, -1]))
        animation.save(tmp_path / "out.gif", writer=PillowWriter(), dpi=30)
        assert (tmp_path / "out.gif").stat().st_size > 2000


def test_effective_diffusivity_is_nearer_the_cells_than_kpp(results):
    dataset = results["supercell"]
    assert cell_pairs(dataset) == 1
    assert dataset["w"].isel(crosswind=12).max() < 0
    assert dataset["effective_diffusivity"].dims == ("depth", "diameter")
    effective = misplaced_share(dataset, "effective_profile")
    assert (effective < 0.06).all()
    assert (misplaced_share(dataset, "kpp_profile") > 3 * effective).all()


def test_droplets_gather_over_the_downwelling_and_are_carried_down(results):
    dataset = results["supercell-droplets"]
    assert elapsed(dataset).tolist() == [0, 400, 800, 1200, 1500]
    assert not dataset["droplet_depth"][:, 0].any()
    assert dataset["downwelling_share"][0] < 0.5 < 0.9 < dataset["downwelling_share"][-1]
    assert 400 < arrival_time(dataset) <= 1500


def test_progress_runs_from_the_flow_to_the_end():
    calls = []
    overrides = {"grid.layers": 8, "grid.columns": 12, "time.duration": 20}
    run("supercell-opa", overrides, progress=lambda *call: calls.append(call))
    for stage in ("Flow", "Aggregates"):
        fractions = [fraction for name, fraction in calls if name == stage]
        assert fractions == sorted(fractions)
        assert fractions[0] < fractions[-1] == 1


def test_ballasted_oil_lands_and_is_lifted_again(reusing):
    overrides = {"time.duration": 1200, "aggregates.model": "ballast"}
    usual, held = (
        run("supercell-opa", reusing | overrides | {"aggregates.active_layer": depth})
        for depth in (5e-3, 10.0)
    )
    oil = usual.oil_in_droplets + usual.oil_in_aggregates + usual.oil_on_bed
    np.testing.assert_allclose(oil, usual.oil_released, rtol=1e-10)
    assert (np.diff(usual.aggregate_diameter) > 0).all()
    assert 0 < usual.oil_on_bed[-1] < 0.999 * held.oil_on_bed[-1]
    assert usual.oil_on_bed[-1] < usual.oil_sunk[-1] <= oil[-1] - usual.oil_in_droplets[-1]


@pytest.mark.parametrize("fixed", [True, False])
def test_oil_budget_closes_down_to_the_bed(reusing, fixed):
    overrides = {"time.duration": 1200, "aggregates.fixed_sediment": fixed}
    dataset = run("supercell-opa", reusing | overrides)
    total = dataset["oil_in_droplets"] + dataset["oil_in_aggregates"] + dataset["oil_on_bed"]
    assert total.values == pytest.approx(6 * 0.1 * 20 * 0.15625 / 62.8, rel=1e-11)
    assert dataset["oil_on_bed"][-1] > 0.3 * total[-1]
    assert dataset["oil_concentration"].min() >= 0
    assert dataset["aggregate_concentration"].min() >= 0
    sediment = dataset["sediment_concentration"]
    assert (sediment[:, 1] == sediment[:, 0]).all() == fixed


def test_steady_sediment_settles_as_fast_as_the_bed_erodes(results):
    dataset = results["supercell-opa"]
    stress = dataset["bottom_stress_magnitude"].values
    eroded = 5e-4 * 0.5 * np.maximum(stress / 0.0599 - 1, 0)  # eq. 19, the smallest floc
    sediment = dataset["sediment_concentration"].values[:, 0]
    assert 0.135e-3 * sediment[0, -1].mean() == pytest.approx(eroded.mean(), rel=1e-5)
    assert sediment[-1, 12, 0] > sediment[-1, 12, 12]  # the upwelling limb holds the large flocs


def test_oil_starts_over_the_downwelling_and_large_droplets_go_first(results):
    dataset = results["supercell-opa"]
    spill = dataset["oil_concentration"].values[0, 0, 0]
    assert spill == pytest.approx(spill[::-1], rel=1e-5)  # stored in single precision
    assert spill[12] > 0 == spill[0]
    times = [aggregates_run.trapping_time(share, 0.5) for share in dataset["free_share"]]
    assert (np.diff(times) < 0).all()


def test_trapping_does_not_depend_on_the_splitting_step(reusing, monkeypatch):
    def free_oil():
        return run("supercell-opa", reusing | {"time.duration": 40})["oil_in_droplets"].values[-1]

    usual = free_oil()
    monkeypatch.setattr(aggregates_run, "COUPLING", aggregates_run.COUPLING / 10)
    assert usual == pytest.approx(free_oil(), rel=0.02)


def test_no_aggregates_form_over_a_bed_that_does_not_erode(reusing):
    overrides = {"time.duration": 300, "aggregates.critical_stresses": [1.0] * 5}
    dataset = run("supercell-opa", reusing | overrides)
    assert not dataset["aggregate_concentration"].any()
    assert "not in this run" in dict(aggregates_run.summarise(dataset)).values()


@pytest.mark.parametrize(
    ("name", "overrides", "message"),
    [
        ("supercell-opa", {"release.width": 100}, "release.width"),
        ("supercell-opa", {"release.thickness": 16}, "release.thickness"),
        ("supercell-opa", {"droplets.rise_speeds": [1e-3]}, "rise_speeds"),
        ("supercell-opa", {"aggregates.sediment_settling_speeds": [0] * 5}, "settling_speeds"),
        ("supercell-opa", {"aggregates.settling_speeds": [5] * 12}, "equal to 0.5 m/s"),
        ("supercell-opa", {"aggregates.sediment_diameters": [0.05]}, "equal to 0.01 m"),
        ("supercell-opa", {"time.output_every": 1}, "output_every"),
        ("supercell-droplets", {"droplets.count": 10**6}, "output_every"),
        ("supercell-droplets", {"time.duration": 3e7, "time.output_every": 1e7}, "shorten"),
        ("supercell", {"droplets.diameters": [2e-4, 1e-4]}, "increasing"),
    ],
)
def test_bad_case_is_refused(reusing, name, overrides, message):
    with pytest.raises(InputError, match=message):
        run(name, reusing | overrides)
