import tomllib

import pytest
from pydantic import ValidationError

from oilmix.case.forcing import ForcingTable
from oilmix.case.oil import OilTable


def test_units_in_constants_series_and_vectors():
    table = ForcingTable(
        wind_speed={"time": ["0 h", "6 h"], "value": ["36 km/h", 3]}, stokes=["5 cm/s", 0]
    )
    assert (table.wind_speed.time, table.wind_speed.value) == ((0, 21600), (10, 3))
    assert table.stokes == (0.05, 0)
    assert ForcingTable(**table.model_dump()) == table


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("wind_speed = -1", "between 0 and 98"),
        ("wind_speed = true", "must be a number"),
        ("wind = 5", "use wind_speed"),
        ("wind_speed = {time = [0, 1], value = [1, nan]}", "finite"),
        ("wind_speed = {time = [0, 1], value = [1]}", "same number"),
        ("wind_speed = {time = [1, 0], value = [1, 1]}", "must increase"),
        ("wind_speed = {fiel = 'a'}", "did you mean 'file'"),
        ("wind = {file = 'a', columns = [1]}", "give two"),
        ("wind = [1, 2]\nwind_speed = 3", "wind and wind_speed conflict"),
        ("stress = [1, 2]\nu_star = 0.01", "stress and u_star conflict"),
        ("waves = 'none'\nstokes_surface = 0.1", "waves and stokes_surface conflict"),
        ("wavelength = 60", "needs wave_amplitude"),
        ("wave_period = 6", "needs wave_height"),
        ("file = 'a'\nvariables = {windspeed = 'U'}", "did you mean 'wind_speed'"),
        ("file = 'a'\ntime_zone = 'Mars'", "time zone"),
    ],
)
def test_bad_tables(text, message):
    with pytest.raises(ValidationError, match=message):
        ForcingTable(**tomllib.loads(text))


def test_oil_needs_three_properties_or_a_record():
    assert OilTable(density=900, viscosity="2 cP", tension=0.02).resolve(4).viscosity == 0.002
    with pytest.raises(ValidationError, match="needs viscosity and tension, or a record"):
        OilTable(density=900)


def test_oil_record_at_the_temperature_of_the_water(shared):
    record = shared / "data/oils/EC00507.json"
    cold = OilTable(record=record, tension="5 mN/m").resolve(0.0)
    assert (cold.density, cold.viscosity, cold.tension) == pytest.approx((877.7, 0.023, 0.005))
    assert OilTable(record=record, temperature="59 degF").resolve(0.0).viscosity == 0.012
