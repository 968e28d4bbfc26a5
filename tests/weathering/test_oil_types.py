"""Records, names and a case's measurements as oils that weather, and as namelists."""

import json
import pickle
import tomllib
import warnings

import numpy as np
import pytest
from typer.testing import CliRunner

from oilmix import InputError, OilmixWarning, read_oil, read_oil_type
from oilmix.case.load import load_case, resolved_text
from oilmix.cli import app
from oilmix.errors import collecting
from oilmix.io.oil_fitting import residues
from oilmix.io.oil_library import NAMES, named_oil
from oilmix.physics.core import binding
from oilmix.physics.weathering import fitted_constants
from oilmix.validation.weathering_data import read_oils
from oilmix.validation.weathering_fits import LAYOUT, QUANTITIES, cross_validate, mean_error

pytestmark = pytest.mark.filterwarnings("error::oilmix.OilmixWarning")


def value(number, unit):
    return {"value": number, "unit": unit}


def sample(percent=0, density=870, viscosity=12, emulsion=None, **more):
    at = {"ref_temp": value(15, "C")}
    properties = {"interfacial_tension_seawater": [{"tension": value(20, "mN/m"), **at}]}
    if density:
        properties["densities"] = [{"density": value(density, "kg/m^3"), **at}]
    if viscosity:
        properties["dynamic_viscosities"] = [{"viscosity": value(viscosity, "cP"), **at}]
    return {
        "metadata": {"fraction_evaporated": value(percent, "%")},
        "physical_properties": properties,
        "environmental_behavior": {"emulsions": emulsion or []},
        **more,
    }


def cuts(*shares):
    pairs = zip((100, 200, 300), shares, strict=True)
    entries = [{"vapor_temp": value(t, "C"), "fraction": value(f, "fraction")} for t, f in pairs]
    return {"distillation_data": {"type": "volume fraction", "cuts": entries}}


CUTS = cuts(0.1, 0.25, 0.4)


def shaken(stability, water=None, days=0):
    test = {"visual_stability": stability, "age": value(days, "day")}
    return [test | ({} if water is None else {"water_content": value(water, "%")})]


@pytest.fixture
def record(tmp_path):
    def record(*samples, **metadata):
        (tmp_path / "oil.json").write_text(
            json.dumps({"metadata": metadata, "sub_samples": samples})
        )
        return tmp_path / "oil.json"

    return record


def table(text):
    return load_case(tomllib.loads("[grid]\ndepth = 10\n[oil]\n" + text)).oil


def test_a_weathered_sample_comes_back_and_is_no_estimate(record):
    oil = read_oil_type(record(sample(**CUTS), sample(20, 915, 300), name="Made up"))
    aged = pickle.loads(pickle.dumps(oil)).at(0.2)
    assert (aged.density, aged.viscosity) == pytest.approx((915, 0.3))
    assert oil.name == "Made up"
    assert oil.estimated == (
        "asphaltenes", "expansion", "walther_slope", "emulsion_onset", "emulsion_water",
    )  # fmt: skip
    with collecting({}) as said:
        assert oil.in_water(5)[1].cut_basis == "volume"
    assert "estimated from the fresh oil: the asphaltenes;" in said["assumptions"]


def test_a_replaced_density_keeps_the_gain_of_the_record(record):
    oil = read_oil_type(record(sample(**CUTS), sample(20, 915, 300)), density=880)
    assert oil.at(0.2).density == pytest.approx(925)


def test_emulsion_tests_give_onset_and_water(record):
    path = record(
        sample(emulsion=shaken("Unstable"), **CUTS),
        sample(10, 890, 40, shaken("Unstable", 4)),
        sample(20, 910, 300, shaken("Stable", 50, days=7) + shaken("Stable", 80)),
        sample(30, 930, 9e4, shaken("Did not form")),
    )
    settings = read_oil_type(path).in_water()[1]
    assert settings.emulsion_onset == pytest.approx(0.15)
    assert (*settings.tested_evaporated, *settings.tested_water) == pytest.approx(
        (0.2, 0.3, 0.8, 0)
    )


def test_tests_that_all_failed_only_put_the_onset_off(record):
    thick = record(sample(0, 900, 200, shaken("Unstable"), **CUTS))
    assert read_oil_type(thick).in_water()[1].emulsion_onset == 0.05
    thin = record(sample(0, 840, 4, shaken("Unstable"), **CUTS))
    assert read_oil_type(thin).in_water()[1].emulsion_onset is None


@pytest.mark.parametrize(
    ("samples", "message"),
    [
        ([sample()], "has no distillation cuts, so it weathers as a crude"),
        ([sample(viscosity=None, **CUTS)], "has no viscosity, so 21 mPa s"),
        ([sample(density=None, **CUTS)], "has no density, so 852 kg/m3"),
        ([sample(**cuts(0.1, 0.3, 0.2))], "less has distilled by 300|too few"),
        ([sample(**cuts(0.5, 0.8, 0.9))], "for most oils of its density and viscosity"),
        ([sample(**CUTS), sample(20, 840, 99)], "lighter than fresh"),
        ([sample(**CUTS), sample(20, 900, 2)], "thinner than fresh"),
        (
            [sample(**CUTS), sample(20, 0.9, 99)],
            "20.0% evaporated, densities: 0.9 kg/m3 .* left out",
        ),
    ],
)
def test_gaps_and_contradictions_warn_and_the_oil_still_weathers(record, samples, message):
    with pytest.warns(OilmixWarning, match=message):
        oil = read_oil_type(record(*samples))
    assert oil.at(0.2).density > oil.at().density + 10
    assert oil.at(0.2).viscosity > 2 * oil.at().viscosity


def test_refusals_name_their_cause(record):
    with pytest.raises(InputError, match=r"oil\.json: has neither density nor viscosity"):
        read_oil_type(record(sample(0, None, None)))
    with pytest.raises(InputError, match=r"only petroleum's can be estimated; set oil\.cuts"):
        read_oil_type(record(sample(), product_type="Natural Plant Oil"))
    with pytest.raises(InputError, match="did you mean 'Arabian Light'"):
        read_oil_type("Arab Light")
    with pytest.raises(InputError, match=r"evaporated is 20; .*20 % is 0\.2"):
        read_oil_type("Arabian Light").at(20)


@pytest.mark.parametrize("read", [read_oil, lambda path: read_oil_type(path).at()])
@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("contradictory", "its density rises from 660 kg/m3 at 0 deg C to 850"),
        ("contradictory", "its viscosity rises from 20 mPa s at 15 deg C to 45"),
        ("pour_point", "15 deg C is below the pour point, 33 deg C"),
    ],
)
def test_doubtful_records_warn(shared, read, name, message):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        read(shared / f"inputs/S17_{name}.json")
    assert any(message in str(warning.message) for warning in caught)


@pytest.mark.parametrize("temperature", [0, 7, 15])
def test_the_built_in_north_slope_is_its_record(shared, temperature):
    path = shared / "data/oils/EC00507.json"
    named, whole = read_oil_type("alaska-north-slope"), read_oil_type(path)
    assert whole.at(0, temperature) == read_oil(path, temperature)
    ours, theirs = (oil.film(86400, temperature=temperature) for oil in (named, whole))
    assert ours.evaporated == pytest.approx(theirs.evaporated, abs=0.01)
    assert ours.water_fraction == pytest.approx(theirs.water_fraction, abs=0.1)


@pytest.mark.parametrize("name", NAMES)
def test_built_in_oils_follow_their_samples(name):
    oil = read_oil_type(name)
    assert oil.estimated == () or name == "South Louisiana"  # which held no water in any test
    for lost, at, density in residues(named_oil(name), "density"):
        assert oil.at(lost, at).density == pytest.approx(density, abs=6)
    samples = residues(named_oil(name), "viscosity")
    decades = np.log10([oil.at(lost, at).viscosity / value for lost, at, value in samples])
    assert abs(decades).mean() < 0.36  # the mean error where the samples are hidden


@pytest.mark.parametrize(
    ("keys", "temperature", "density", "viscosity"),
    [
        ('density = 870\nviscosity = "12 cSt"', 4, 870, 0.01044),
        ('density = 870\nviscosity = "12 mm2/s"', 4, 870, 0.01044),
        ('density = "10 °API"\nviscosity = "1000 cSt"', 15.56, 999.016, 0.999016),
        ('api_gravity = 10\nviscosity = "2 Pa s"', 5.56, 999.016 + 7.3, 2),
    ],
)
def test_a_case_takes_centistokes_and_api_gravity(keys, temperature, density, viscosity):
    oil = table(keys + "\ntension = 0.02").resolve(temperature)
    assert (oil.density, oil.viscosity) == pytest.approx((density, viscosity))


BY_HAND = """
tension = "20 mN/m"
cuts = [["100 degC", "10 %"], [200, 0.25], [300, 0.4]]
asphaltenes = "3 %"
emulsion_water = 0.7
sample = [
  {temperature = 0, density = 880, viscosity = "30 cSt"},
  {density = 868, viscosity = "12 cP", emulsion_water = 0},
  {evaporated = "20 %", density = 908, viscosity = "150 cP", emulsion_water = 0.8},
]
"""


def test_a_case_describes_an_oil_by_hand_and_records_it():
    case = load_case(tomllib.loads("[grid]\ndepth = 10\n[oil]\n" + BY_HAND))
    assert load_case(tomllib.loads(resolved_text(case))).oil == case.oil
    oil, settings = case.oil.resolve_weathering(0)
    assert oil == case.oil.resolve(0)
    assert (oil.density, oil.viscosity) == pytest.approx((880, 0.0264))
    found = (
        settings.expansion,
        settings.density_gain,
        settings.asphaltenes,
        settings.emulsion_onset,
    )
    assert found == pytest.approx((0.8, 200, 0.03, 0.1))
    assert (settings.emulsion_water, settings.cut_fractions) == (0.7, (0.1, 0.25, 0.4))


def test_three_properties_weather_as_a_crude_with_a_warning():
    oil = table("density = 900\nviscosity = 0.05\ntension = 0.02")
    with pytest.warns(OilmixWarning, match="oil: has no distillation cuts"):
        fresh, settings = oil.resolve_weathering(4)
    assert (fresh.density, fresh.viscosity, settings.temperature) == (900, 0.05, 4)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ('name = "Brent"', "not a built-in oil. Those are Alaska North Slope"),
        ('name = "IFO 180"\nrecord = "a.json"', "name or record, not both"),
        ('name = "IFO 180"\ndensity = "300 API"', "API gravity of -20 to 120"),
        ('name = "IFO 180"\nviscosity = "-3 cSt"', "0.01 to 1e10 cSt"),
        ('name = "IFO 180"\nviscosity = "3 m/s"', "cannot be converted to Pa s"),
        ('name = "IFO 180"\nasphaltenes = 4', r"oil\.asphaltenes"),
        ('name = "IFO 180"\ncuts = [100, 200]', "pairs of temperature and fraction"),
        ('name = "IFO 180"\ncuts = [[99, 0.3], [200, 0.2], [300, 0.4]]', "fraction must not fall"),
        ("sample = [{density = 870}]", "needs viscosity"),
        ("sample = [{density = 870}, {density = 880}]", "two densities at 15 deg C"),
    ],
)
def test_a_bad_oil_table_is_refused(keys, message):
    with pytest.raises(InputError, match=message):
        table(keys)


def command(*words):
    return CliRunner().invoke(app, ["namelist", *map(str, words)], catch_exceptions=False).stdout


def test_the_namelist_of_a_record_builds_a_model_and_keeps_the_assumptions(record, tmp_path):
    path, target = record(sample(**CUTS), sample(20, 915, 300)), tmp_path / "oil.nml"
    command(path, "--set", "oil.emulsion_water=0.6", "-o", target)
    text = target.read_text()
    assert binding.build(binding.handle(), text)[0] == 0
    assert "estimated from the fresh oil" in " ".join(text.replace("!", "").split())
    entries = dict(line.strip().split(" = ") for line in text.splitlines() if " = " in line)
    assert float(entries["weathering%density_gain"]) == pytest.approx(225)
    assert (entries["weathering%enabled"], entries["weathering%emulsion_water"]) == (
        ".true.",
        "0.6",
    )
    with pytest.raises(InputError, match="cannot write"):
        command(path, "-o", path)


def test_the_namelist_of_a_name_and_of_a_case():
    assert "oil%density = 877.7\n" in command("Alaska North Slope", "--temperature", 0)
    assert "droplets%bins = 12\n" in command("demo", "--set", "droplets.bins=12")
    with pytest.raises(InputError, match="is of the kind plume"):
        command("blowout")


def test_density_and_viscosity_hold_for_unseen_canadian_families(shared):
    """`oilmix validate weathering` refits every constant, and takes half a minute."""
    assert sum(LAYOUT.values()) == fitted_constants().size
    oils = [oil for oil in read_oils(shared / "data/weathering") if oil.data.label[:2] == "EC"]
    quantities = [each for each in QUANTITIES if each.constants.endswith("_gain")]
    (density, _), (viscosity, count) = (mean_error(r) for _, r in cross_validate(oils, quantities))
    assert count > 50
    assert density < 9
    assert viscosity < 0.42
