import pytest

from oilmix.errors import InputError, OilmixWarning
from oilmix.units import EVERYDAY, from_pint, parse_quantity


def test_everyday_units_are_those_of_pint():
    for name, unit in EVERYDAY.items():
        reference = from_pint(name)
        assert unit.powers == reference.powers, name
        assert (unit.scale, unit.offset) == pytest.approx((reference.scale, reference.offset))


@pytest.mark.parametrize(
    ("text", "unit", "value"),
    [
        ("12 mPa s", "Pa s", 0.012),
        ("12 mPa·s", "Pa s", 0.012),
        ("12 mPas", "Pa s", 0.012),
        ("12 cps", "Pa s", 0.012),
        ("40 ppm", "kg/m3", 0.04),
        ("40 ppm", "1", 4e-5),
        ("5 watts per square metre", "W/m2", 5),
        ("0.8663 g/cm³", "kg/m3", 866.3),
        ("3 m s**-1", "m/s", 3),
        ("3 m s⁻¹", "m/s", 3),
        ("36 km/h", "m/s", 10),
        ("2 g/(m2 s)", "kg/m2/s", 0.002),
        ("2e-4 1/degC", "1/K", 2e-4),
        ("20 /s", "1/s", 20),
        ("59 °F", "degC", 15),
        ("288.15 K", "degC", 15),
        ("15 degrees C", "degC", 15),
        ("50 µm", "m", 50e-6),
        ("0,5 mm", "m", 5e-4),
        ("1 inch", "m", 0.0254),
        ("1 bbl", "m3", 0.158987294928),  # 42 US gallons, by NIST Handbook 44
        ("86400 barrels per day", "m3/s", 0.158987294928),
        ("5 %", "1", 0.05),
        ("2d", "s", 172800),
        ("7", "m", 7),
    ],
)
def test_quantities(text, unit, value):
    assert parse_quantity(text, unit) == pytest.approx(value, rel=1e-13)


@pytest.mark.parametrize(
    "text",
    ["", "m", "9**9**9", "1 m**9**9**9", "1e999 m", "nan m", "1,000 m", "1 s", "1 blob", "1 m 2 m"],
)
def test_bad_quantities(text):
    with pytest.raises(InputError):
        parse_quantity(text, "m")


@pytest.mark.parametrize(
    ("text", "unit", "value", "words"),
    [
        ("1 gal", "L", 3.785411784, "US gallon"),
        ("1 ton/s", "kg/s", 907.18474, "short ton"),
        ("1 mt", "kg", 1000, "metric tonne"),
        ("1 MT", "kg", 1000, "metric tonne"),
    ],
)
def test_a_unit_with_two_meanings_in_the_oil_trade_says_which_it_took(text, unit, value, words):
    with pytest.warns(OilmixWarning, match=words):
        assert parse_quantity(text, unit) == pytest.approx(value)


@pytest.mark.parametrize("unit", ["Mbbl", "MMbbl", "kbbl"])
def test_barrels_with_a_prefix_are_refused(unit):
    with pytest.raises(InputError, match="ambiguous"):
        parse_quantity(f"2 {unit}", "m3")
