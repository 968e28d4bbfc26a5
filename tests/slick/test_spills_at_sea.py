"""Whole spills under physics = "sea": what a spill scientist expects, and how cases say it."""

import numpy as np
import pytest
from cf_conventions import assert_follows_cf

import oilmix
from oilmix import InputError, Model
from oilmix.case.load import load_case
from oilmix.scenario.budget import FATES
from oilmix.validation import slick as suite
from oilmix.validation import slick_grids
from oilmix.validation.slick_column import SlickColumn, wind_sea

CASE = {
    "physics": "sea",
    "time": {"duration": "6 h", "step": "5 min", "output_every": "1 h"},
    "grid": {"depth": 50, "layers": 25},
    "mixing": {"boundary_layer_depth": 30},
    "forcing": {"wind_speed": 8},
    "release": [{"slick_thickness": "1 mm"}],
}
FIXED = CASE | {"weathering": {"enabled": False}}
BLOWOUT = FIXED | {"release": [{"rate": 1e-5, "depth": 45, "diameter": "3 mm"}]}


def share(output, name="oil_in_slick"):
    return (output[name] / output.oil_released).values


def assert_budget_closes(output):
    np.testing.assert_allclose(sum(output[name] for name in FATES), output.oil_released, rtol=1e-10)


def test_oil_stays_afloat_in_a_breeze_and_not_in_a_storm():
    assert share(oilmix.run(FIXED, {"forcing.wind_speed": 3}))[-1] == pytest.approx(1)
    assert share(oilmix.run(CASE, {"forcing.wind_speed": 25}))[-1] < 0.01


def test_a_slick_forms_again_after_a_storm():
    wind = {"time": ["0 h", "6 h", "7 h", "24 h"], "value": [15, 15, 2, 2]}
    afloat = share(oilmix.run(FIXED, {"forcing.wind_speed": wind, "time.duration": "24 h"}))
    assert afloat[6] < 0.05 and afloat[-1] > 0.6 and (np.diff(afloat[6:]) > 0).all()


def test_treated_ifo_180_disperses_and_ifo_380_hardly_does():
    light, heavy = (
        SlickColumn(Model(oil, slick=oilmix.Slick()), suite.LAYERS, treated=[0, 1])
        .run(wind_sea(7.2), 1800)
        .below(1.0)
        .sum(axis=-1)
        for oil in suite.FUELS.values()
    )
    assert light[0] < 0.01 and light[1] > 0.1 and heavy[1] < 0.02


def test_thick_layers_long_steps_and_few_bins_keep_the_shares_within_three_points():
    oil, weathering = slick_grids.oils()[0]
    winds, model = np.array([8.0, 17.0]), Model(oil, weathering=weathering, physics="sea")
    many = Model(oil, droplets=slick_grids.FINE_BINS, weathering=weathering, physics="sea")
    fine = slick_grids.shares(model, 0.5, 60.0, winds)
    assert abs(slick_grids.shares(model, 5.0, 900.0, winds) - fine).max() < 3
    few = slick_grids.shares(model, 2.0, 900.0, winds)
    assert abs(slick_grids.shares(many, 2.0, 900.0, winds) - few).max() < 3


def test_dispersant_treats_its_share_at_its_time():
    calm = FIXED | {"forcing": {"wind_speed": 2}}
    runs = [{"time": "2 h", "share": 0.8}, {"time": "3.5 h", "share": 0.5}]
    output = oilmix.run(calm | {"dispersant": runs})
    np.testing.assert_allclose(share(output, "slick_treated"), [0, 0, 0.8, 0.8, 0.9, 0.9, 0.9])
    plain, sprayed = (oilmix.run(CASE | {"dispersant": each}) for each in ([], runs))
    assert share(sprayed, "oil_in_droplets")[-1] > share(plain, "oil_in_droplets")[-1] + 0.05
    assert_budget_closes(sprayed)


def test_dispersant_at_depth_keeps_its_share_of_a_blowout_down():
    calm = {"forcing.wind_speed": 2}
    treated = oilmix.run(
        BLOWOUT | {"dispersant": {"release": 0, "time": "3 h", "share": 0.5}}, calm
    )
    plain = oilmix.run(BLOWOUT, calm)
    np.testing.assert_array_equal(treated.oil_in_slick[:4], plain.oil_in_slick[:4])
    assert share(plain)[-1] > 0.95
    assert share(plain)[-1] - share(treated)[-1] == pytest.approx(0.25, abs=0.05)
    assert_budget_closes(treated)


def test_a_volume_sets_the_area_and_spreads_over_it():
    output = oilmix.run(FIXED | {"release": {"volume": "100 m3"}, "forcing": {"wind_speed": 1}})
    assert output.area == pytest.approx(1e6)
    assert output.oil_released[-1] * output.area == pytest.approx(100 * 866.3)
    assert output.slick_thickness[1] == pytest.approx(1.022e-3, rel=1e-3)


def test_a_slick_under_papers_says_what_it_leaves_out():
    assert 'set physics = "sea"' in oilmix.run(CASE, {"physics": "papers"}).attrs["assumptions"]
    assert "papers" not in oilmix.run(CASE).attrs.get("assumptions", "")


def test_each_part_can_be_chosen_alone():
    def parts(**tables):
        case = load_case(
            {key: value for key, value in (CASE | tables).items() if value is not None}
        )
        return case.mixing.scheme, case.slick.enabled, case.weathering.enabled

    assert parts() == ("sea", True, True)
    assert parts(physics=None) == ("yang2015", False, False)
    assert parts(physics=None, slick={"sizes": "li2017"}) == ("yang2015", True, False)
    assert parts(physics=None, weathering={"enabled": True}) == ("yang2015", True, True)
    assert parts(slick={"enabled": False}, mixing={"scheme": "yang2015"}) == (
        "yang2015",
        False,
        False,
    )
    assert load_case(load_case(CASE), {"physics": "papers"}).mixing.scheme == "yang2015"


@pytest.mark.parametrize(
    "change, message",
    [
        ({"physics": "papers", "release": {"volume": 1}}, "release.0.volume needs a slick"),
        ({"physics": "papers", "dispersant": {}}, "dispersant.0 needs a slick"),
        ({"dispersant": {"release": 0}}, "not a release of droplets"),
        ({"dispersant": {"share": 80}}, "dispersant.share"),
        ({"dispersant": [{"tension_factor": 10}, {"tension_factor": 20}]}, "the same tension_f"),
        ({"slick": {"enabled": False}, "weathering": {"enabled": True}}, "needs the slick"),
        ({"release": {"volume": 1, "depth": 10}}, "needs a diameter"),
    ],
)
def test_slips_in_a_case_are_named(change, message):
    with pytest.raises(InputError, match=message):
        oilmix.run(CASE | change)


def test_a_resumed_spill_has_the_same_bits(tmp_path):
    whole = oilmix.run("spill", {"time.duration": "20 h"})
    oilmix.run("spill", {"time.duration": "4 h"}, output=tmp_path / "spill.nc").close()
    with oilmix.run(
        "spill", {"time.duration": "20 h"}, output=tmp_path / "spill.nc", resume=True
    ) as resumed:
        for name in whole.data_vars:
            np.testing.assert_array_equal(resumed[name], whole[name], err_msg=name)


def test_the_built_in_spill_tells_its_story(tmp_path):
    output = oilmix.run("spill", output=tmp_path / "spill.nc")
    assert_budget_closes(output)
    assert 0.2 < share(output, "oil_evaporated")[-1] < 0.4
    assert share(output).min() < share(output)[-1] - 0.05
    assert output.slick_viscosity[-1] > 50 * output.slick_viscosity[0]
    assert "viscosity and water" in str(
        [axes.get_title("left") for axes in oilmix.plot.figure(output).axes]
    )
    assert_follows_cf(tmp_path / "spill.nc", "check_dimension_order")


def test_a_buoy_record_drives_a_slick(shared):
    output = oilmix.run(shared / "cases/buoy-spill.toml", {"physics": "sea"})
    assert_budget_closes(output)
    assert 0.05 < share(output)[-1] < 0.7


def test_a_sweep_carries_the_slick():
    winds = oilmix.sweep(FIXED, {"forcing.wind_speed": [3, 8, 15]})
    assert (np.diff(share(winds.isel(time=-1))) < 0).all()


def test_a_sweep_keeps_what_any_member_assumed():
    both = oilmix.sweep(FIXED, {"physics": ["papers", "sea"]}, overrides={"time.duration": "1 h"})
    assert 'set physics = "sea"' in both.attrs["assumptions"]
