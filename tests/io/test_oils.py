import json

import pytest

from oilmix.errors import InputError, OilmixWarning
from oilmix.io.oils import read_oil


def measured(name, unit, points):
    return [
        {name: {"value": value, "unit": unit}, "ref_temp": {"value": at, "unit": "C"}}
        for at, value in points.items()
    ]


@pytest.fixture
def record(tmp_path):
    def record(metadata=None, **properties):
        content = {"metadata": metadata, "sub_samples": [{"physical_properties": properties}]}
        (tmp_path / "oil.json").write_text(json.dumps(content))
        return tmp_path / "oil.json"

    return record


def test_between_measurements(record):
    path = record(
        densities=measured("density", "g/mL", {40: 0.86, 100: 0.824}),
        kinematic_viscosities=measured("viscosity", "cSt", {40: 100, 100: 11.4}),
        interfacial_tension_water=measured("tension", "dyne/cm", {40: 20, 100: 14}),
    )
    oil = read_oil(path, 60)
    assert (oil.density, oil.tension) == pytest.approx((848, 0.018))
    # By hand: log10 log10 (nu + 0.7) is 0.30169 and 0.03454, and 60 C is 0.35316 of the way.
    assert oil.viscosity / oil.density == pytest.approx((10**10**0.20734 - 0.7) * 1e-6, rel=1e-3)
    with pytest.warns(OilmixWarning, match="extrapolated from 40 deg C"):
        assert read_oil(path, 10).density == pytest.approx(878)


def test_what_a_record_lacks(record):
    path = record({"API": 10})
    with pytest.raises(InputError, match=r"oil.json: has no viscosity; set oil.viscosity"):
        read_oil(path)
    with pytest.warns(OilmixWarning, match="typical 22.3 mN/m"):
        oil = read_oil(path, 15.56, viscosity=0.5)
    assert (oil.density, oil.viscosity) == pytest.approx((999.016, 0.5))  # API 10 is water


def test_a_key_replaces_an_implausible_entry(record):
    path = record({"API": 30}, interfacial_tension_seawater=measured("tension", "N/m", {15: 43}))
    with pytest.raises(InputError, match=r"43 N/m .* not plausible; set oil.tension"):
        read_oil(path, viscosity=0.01)
    assert read_oil(path, viscosity=0.01, tension=0.043).tension == 0.043


def test_kelvin_for_celsius_is_refused(record):
    with pytest.raises(InputError, match="-5 to 150 deg C"):
        read_oil(record(), 288.15)


@pytest.mark.parametrize(
    ("name", "expected"), [("EC00698", (838.9, 0.007, 0.022)), ("EC00507", (866.3, 0.012, 0.0202))]
)
def test_complete_records(shared, name, expected):
    oil = read_oil(shared / f"data/oils/{name}.json")
    assert (oil.density, oil.viscosity, oil.tension) == pytest.approx(expected)


def test_incomplete_records(shared):
    with pytest.raises(InputError, match=r"oil\.viscosity"):
        read_oil(shared / "data/oils/EC01598.json")
    oil = read_oil(shared / "data/oils/EC01598.json", viscosity=0.004)
    assert (oil.density, oil.tension) == pytest.approx((837.9, 0.0378))
    with pytest.warns(OilmixWarning, match="tension"):
        oil = read_oil(shared / "data/oils/AD02069.json")
    assert (oil.density, oil.viscosity) == pytest.approx((1000, 235))
