"""Whole runs of columns that carry oil."""

import numpy as np
import pytest

import oilmix
from oilmix import InputError, OilmixWarning

BASE = {
    "time": {"duration": "1 h", "step": "60 s", "output_every": "10 min"},
    "grid": {"depth": 20, "layers": 10},
    "mixing": {"boundary_layer_depth": 15},
    "forcing": {"wind_speed": 10},
    "droplets": {"bins": 20},
    "release": [{"slick_thickness": "0.1 mm"}],
}


def assert_budget_closes(output):
    found = output.oil_in_droplets + output.oil_in_aggregates + output.oil_on_bed
    np.testing.assert_allclose(found, output.oil_released, rtol=1e-10)
    in_water = (output.oil_concentration * output.thickness).sum(["depth", "diameter"])
    np.testing.assert_allclose(in_water, output.oil_in_droplets, rtol=1e-12)
    assert output.oil_concentration.min() >= 0


@pytest.mark.parametrize("name", ["demo", "opa-column", "opa-jar"])
def test_built_in_cases_keep_their_oil_and_sediment(name):
    output = oilmix.run(name, {"aggregates.fixed_sediment": False} if "opa" in name else None)
    assert_budget_closes(output)
    if "opa" in name:
        sediment = output.sediment_in_water + output.sediment_on_bed
        np.testing.assert_allclose(sediment, sediment[0], rtol=1e-10)
        assert output.oil_in_aggregates[-1] > 0


@pytest.mark.parametrize("step", ["10 s", "6 h"])
def test_a_buoy_drives_a_spill_at_any_step(shared, step):
    output = oilmix.run(shared / "cases/buoy-spill.toml", {"time.step": step})
    assert_budget_closes(output)
    assert output.time[0] == np.datetime64("2014-10-01")
    assert output.oil_released[0] == pytest.approx(866.3 * 0.5e-3)
    assert 200e-6 < output.column_d50[-1] < 600e-6


def test_the_host_grid_case_is_within_two_percent_of_a_fine_grid(shared):
    path = shared / "cases/host-grid.toml"
    fine = {"grid.layers": 200, "grid.top_thickness": "5 mm", "time.step": "1 s"}
    results = []
    for overrides in (None, fine):
        end = oilmix.run(path, {"diagnostics.entrainment_depth": 2.0} | (overrides or {}))
        results.append([end.column_d50[-1], end.entrained_mass[-1].sum()])
    np.testing.assert_allclose(*results, rtol=0.02)


def test_host_steps_trap_and_deposit_the_oil_of_short_steps():
    coarse, fine = (
        oilmix.run("opa-column", {"time.step": step, "time.output_every": "1 h"}).isel(time=-1)
        for step in (300, 1)
    )
    for name in ("oil_in_aggregates", "oil_on_bed"):
        assert coarse[name] == pytest.approx(float(fine[name]), rel=0.05)


def test_equilibrium_sediment_does_not_change():
    output = oilmix.run("opa-column", {"release": None, "time.step": "5 min"})
    sediment = output.sediment_concentration
    np.testing.assert_allclose(sediment[-1], sediment[0], rtol=1e-8)
    assert sediment.min() > 0


def test_one_run_breaks_aggregates_and_settles_a_slick():
    sediment = {"sediment.equilibrium": True, "forcing.bottom_stress": 0.1, "time.duration": "6 h"}
    with pytest.warns(OilmixWarning, match="outweigh the largest aggregate"):
        output = oilmix.run(BASE, sediment)
    assert_budget_closes(output)
    assert output.oil_on_bed[-1] > 0.01 * output.oil_released[-1]


@pytest.mark.filterwarnings("error::oilmix.OilmixWarning")
def test_with_the_advised_largest_droplet_a_trace_of_sediment_traps_in_proportion():
    with pytest.warns(OilmixWarning, match="largest_droplet") as caught:
        oilmix.run(BASE, {"sediment.suspended": 1e-9})
    limit = {"aggregates.largest_droplet": str(caught[0].message).split('"')[1]}
    little, twice = (
        float(oilmix.run(BASE, limit | {"sediment.suspended": amount}).oil_in_aggregates[-1])
        for amount in (1e-9, 2e-9)
    )
    assert 0 < little < 1e-6
    assert twice == pytest.approx(2 * little, rel=1e-3)


def test_releases_enter_on_time():
    releases = [
        {"mass": 1.0, "start": "20 min", "diameter": 1e-4},
        {"rate": 1e-3, "start": 330, "duration": 1000, "depth": 9, "diameter": 1e-4},
        {"mass": 4.0, "start": "40 min", "duration": "40 min", "diameter": 1e-4},
    ]
    output = oilmix.run(BASE, {"release": releases})
    np.testing.assert_allclose(output.oil_released, [0, 0.27, 1.87, 2, 2, 3, 4])
    assert_budget_closes(output)
    assert np.isnan(output.column_d50[0])


def test_a_release_fills_its_range_and_keeps_the_number_of_droplets():
    release = {"concentration": 0.3, "depth": 3, "thickness": 4, "diameter": "123 um"}
    start = oilmix.run(BASE, {"release": [release]}).oil_concentration[0]
    np.testing.assert_allclose(start.sum("diameter")[:5], [0, 0.15, 0.3, 0.15, 0])
    assert (start[2] / start.diameter**3).sum() == pytest.approx(0.3 / 123e-6**3)


def test_a_log_normal_release_has_its_median_and_width():
    release = {"mass": 1, "diameter": "200 um", "geometric_deviation": 1.8}
    start = oilmix.run(BASE, {"release": [release], "droplets.bins": 100}).oil_concentration[0, 0]
    logarithm = np.log(start.diameter).weighted(start)
    np.testing.assert_allclose(np.exp([logarithm.mean(), logarithm.std()]), [200e-6, 1.8], 1e-3)


def test_the_entrainment_rate_sums_to_the_entrained_mass():
    output = oilmix.run(BASE)
    total = 600 * output.entrainment_rate.sum("time")
    np.testing.assert_allclose(total, output.entrained_mass[-1], atol=1e-15)
    below = (output.oil_concentration * output.thickness)[:, 1:].sum("depth")
    np.testing.assert_allclose(output.entrained_mass, below, rtol=1e-12)


def test_cooling_without_an_ocean_is_a_buoyancy_flux():
    output = oilmix.run(BASE, {"forcing.heat_flux": -200})
    expansion = 2.14e-4  # of sea water at 15 C
    assert output.buoyancy_flux[0] == pytest.approx(-9.81 * expansion * 200 / 1025 / 3992, rel=0.01)


def test_stretched_layers_grow_by_one_ratio():
    thickness = oilmix.run(BASE, {"grid.top_thickness": 0.1}).thickness.values
    np.testing.assert_allclose([thickness[0], thickness.sum()], [0.1, 20])
    np.testing.assert_allclose(np.diff(np.log(thickness), 2), 0, atol=1e-12)


def test_assumptions_are_announced():
    with pytest.warns(OilmixWarning, match="fills the whole column"):
        oilmix.run(BASE, {"mixing.boundary_layer_depth": None})
    with pytest.warns(OilmixWarning, match="after the end"):
        oilmix.run(BASE, {"release.0.start": "2 h"})


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        ({"mixing.sheme": "liu"}, "did you mean 'scheme'"),
        ({"mixing.scheme": "yang"}, "mixing.scheme.*yang2015"),
        ({"droplets.diameters": [2e-4, 1e-4]}, "droplets.diameters"),
        ({"aggregates.settling_speeds": [1e-3]}, "aggregates.settling_speeds"),
        ({"sediment.suspended": -1}, "sediment.suspended"),
        ({"sediment.bed": [1, 2]}, "sediment.bed has 2 values"),
        ({"release.0.mass": 1}, "exactly one of"),
        ({"release.0.diameter": "2 cm"}, "the bins span"),
        ({"release": [{"mass": 1, "depth": 30, "diameter": 1e-4}]}, "below the bed"),
        ({"grid.top_thickness": 5}, "at most depth / layers"),
        ({"grid.layers": 10**7}, "grid.layers"),
        ({"droplets.bins": 10**6}, "droplets.bins"),
        ({"grid.layers": 10**4, "droplets.bins": 500, "sediment.bed": 1}, "fewer layers, bins"),
        ({"time.step": 1e-6}, "steps, and the limit"),
        ({"time.output_every": 1e-4}, "records, and the limit"),
        ({"time.output_every": 1e-3}, "limit in memory"),
        ({"time.step": 1e-5, "grid.layers": 5000}, "updates"),
        ({"ocean.temperature": 10}, "needs a latitude"),
    ],
)
def test_bad_cases_are_refused_by_name(overrides, message):
    with pytest.raises(InputError, match=message):
        oilmix.run(BASE, overrides)


def test_wave_columns_are_used_or_announced(tmp_path):
    def run(header):
        rows = "3/13/2024,12:00 AM,15,4,6\n3/13/2024,6:00 AM,15,4,6\n"
        (tmp_path / "buoy.csv").write_text(f"Date,Time,Wind Speed (mph),{header}\n{rows}")
        return oilmix.run(BASE, {"forcing": {"file": tmp_path / "buoy.csv"}})

    output = run("Sig. Wave Height (ft),Dominant Period (sec)")
    assert output.wave_height[0] == pytest.approx(4 * 0.3048)
    with pytest.warns(OilmixWarning, match="Stokes drift comes from the wind"):
        run("Height of waves (ft),T")


def test_a_sea_state_too_steep_to_exist_is_announced():
    with pytest.warns(OilmixWarning, match="swapped"):
        oilmix.stokes_from_sea_state(8.0, 2.0)


@pytest.mark.parametrize(
    ("header", "lacking"), [("Hsig,T", "no wave period"), ("Swell,Period", "no wave height")]
)
def test_waves_that_go_unused_are_reported(tmp_path, header, lacking):
    (tmp_path / "buoy.csv").write_text(f"time (h),wind,{header}\n0,10,2,8\n1,10,2,8\n")
    with pytest.warns(OilmixWarning, match=lacking):
        oilmix.run(BASE, {"forcing": {"file": tmp_path / "buoy.csv"}})


def test_a_top_layer_that_hides_the_boundary_layer_is_reported():
    with pytest.warns(OilmixWarning, match=r"370 m thick .* grid\.top_thickness"):
        oilmix.run(BASE, {"grid.depth": 3700})


def test_a_limit_comes_with_its_unit():
    with pytest.raises(InputError, match=r"slick_thickness = 100: must be .* 10 m$"):
        oilmix.run(BASE, {"release.0.slick_thickness": 100})
