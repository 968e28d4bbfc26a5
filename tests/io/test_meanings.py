"""Names, units, zones, flags and layouts of tables mean what their producers mean."""

import json
import warnings

import numpy as np
import openpyxl
import pytest

from oilmix.errors import InputError, OilmixWarning
from oilmix.io.forcing import read_forcing

KNOT = 1852 / 3600
NOON = np.datetime64("2024-03-13T12:00")
pytestmark = pytest.mark.filterwarnings("ignore:.*has no unit")


@pytest.fixture
def read(tmp_path):
    def read(text, name="a.csv", **options):
        (tmp_path / name).write_text(text)
        return read_forcing(tmp_path / name, **options)

    return read


def table(header, *rows):
    return f"time,{header}\n" + "".join(f"2024-03-13 1{2 + i}:00,{r}\n" for i, r in enumerate(rows))


@pytest.mark.parametrize(
    ("name", "speed", "height"),
    [
        ("WindSpeedKnots", KNOT, None),
        ("windspeedmph", 0.44704, None),
        ("wind_speed_km_h", 1 / 3.6, None),
        ("wind_speed_km_per_hour", 1 / 3.6, None),
        ("Wind.Speed..m.s.", 1, None),
        ("knots_wind", KNOT, None),
        ("Wind speed (kt) at 4.1 m", KNOT, 4.1),
        ('"Wind speed (10 m, knots)"', KNOT, 10),
        ("wind_speed_100m (m/s)", 1, 100),
        ("WS50M [ms-1]", 1, 50),
        ("Mean wind speed (miles per hour)", 0.44704, None),
        ("wind speed (0.1 m/s)", 0.1, None),
        ("wspd_cm_s", 0.01, None),
        ('"Wind Speed, mph (logger S/N: 1)"', 0.44704, None),
        ("wind (km/h; 10 min mean)", 1 / 3.6, None),
    ],
)
def test_a_unit_and_a_height_anywhere_in_a_name(read, name, speed, height):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        wind = read(table(name, 20)).wind_speed
    assert (wind.item(), wind.attrs.get("height")) == (pytest.approx(20 * speed), height)


@pytest.mark.parametrize(
    "name", ["Speed_kts", "SPEED KT", "kts_avg", "speedkts", "sknt", "FF [kn]"]
)
def test_the_unit_of_a_column_that_the_user_names(read, name):
    record = read(table(name, 20), variables={"wind_speed": name})
    assert record.wind_speed.item() == pytest.approx(20 * KNOT)


def test_a_force_is_no_speed(read):
    with pytest.raises(InputError, match="beaufort"):
        read(table("wind_bft", 5), variables={"wind_speed": "wind_bft"})


def test_a_flux_that_says_it_is_upward(read):
    assert read(table("heat flux (W/m2; positive upward)", 250)).heat_flux == -250


def test_a_wind_with_no_unit_is_warned_of(read):
    with pytest.warns(OilmixWarning, match="'wind' has no unit and is taken to be in m s-1"):
        assert "warning: a.csv: 'wind' has no unit" in read(table("wind", 8)).assumptions


def test_the_wind_nearest_ten_metres_and_not_its_gusts(read):
    header = "wind_gusts_10m (m/s),wind_speed_80m (m/s),wind_speed_10m (m/s),wind_speed_max (m/s)"
    assert read(table(header, "14,11,8,15")).wind_speed.item() == 8


@pytest.mark.parametrize(
    ("name", "cells", "expected"),
    [
        (
            "wind direction",
            ["N", "ssw", "North-East", "CALM", "VRB"],
            [0, 202.5, 45, np.nan, np.nan],
        ),
        ("Wind direction (towards)", [90, 270], [270, 90]),
        ("wind_to_direction", [0], [180]),
        ("wind dir (10's deg)", [36, 99], [360, np.nan]),
        ("wind_dir_deg", [10, -99, 990, -1], [10, np.nan, np.nan, np.nan]),
        ("wdir (degrees from north)", [-99, -20], [-99, -20]),
    ],
)
def test_directions(read, name, cells, expected):
    np.testing.assert_allclose(read(table(name, *cells)).wind_direction, expected)


@pytest.mark.parametrize(
    "mark", ["M", "n.a.", "ND", "***", "////", ".", "<NA>", "-9", "-99.9", "-32767", "9.96921e36"]
)
def test_marks_of_a_missing_value(read, mark):
    np.testing.assert_array_equal(read(table("wind", 8, mark, 9)).wind_speed, [8, np.nan, 9])


def test_a_declared_missing_value(read):
    record = read("Missing values: -99\n" + table("heat_flux", -99, -100))
    np.testing.assert_array_equal(record.heat_flux, [np.nan, -100])


@pytest.mark.parametrize(
    ("name", "flags"),
    [("wspd_qc", "1 4 2"), ("QC_WSPD", "1.0 3.0 0.0"), ("quality", "good suspect good")],
)
def test_flagged_values_are_missing(read, name, flags):
    record = read(table(f"wspd,{name}", *(f"8,{flag}" for flag in flags.split())))
    np.testing.assert_array_equal(record.wind_speed, [8, np.nan, 8])


@pytest.mark.parametrize(
    "text",
    [
        "year,month,day,time,wind\n2024,3,13,12:00,8",
        "Year,Month,Day,HHMM,wind\n2024,Mar,13,1200,8",
        "year,doy,hour,wind\n2024,73,12,8",
        "year,day of year,wind\n2024,73.5,8",
        "date,hour,wind\n2024-03-13,12,8",
        "date,hour,minute,wind\n13/03/2024,12,0,8",
        "date,time,wind\n20240313,1200,8",
        "Date,Time (UTC+10),wind\n2024-03-13,22:00,8",
        "Date/Time (UTC),Year,Month,Day,Time (UTC),wind\n2024-03-13 12:00,2024,03,13,12:00,8",
        "station,valid,wind\nBOS,2024-03-13 12:00,8",
        "timestamp,wind\n1710331200000,8",
        "time_SGT,wind\n2024-03-13 20:00,8",
        "time (America/New_York),wind\n2024-03-13 08:00,8",
        "time,wind\n2024-03-13 21:30 ACST,8",
        "time,tz,wind\n2024-03-13 04:00,PST,8",
        "time,timezone,wind\n2024-03-13 13:00,Europe/Oslo,8",
        "# Time zone: UTC+5:30\ntime,wind\n2024-03-13 17:30,8",
        "Times are given in NZDT\ntime,wind\n2024-03-14 01:00,8",
        "Saved 09:00 UTC+2. All times are UTC\ntime,wind\n2024-03-13 12:00,8",
        "time (hours since 2024-03-13 00:00 -6:00),wind\n6,8",
        "time (hours since 2024-03-13 00:00:00 AEST),wind\n22,8",
    ],
)
def test_dates_and_zones(read, text):
    assert read(text).time.values == [NOON]


@pytest.mark.parametrize(
    "start", ["time (LST)", "Time (IST)", "time (XYT)", "All times are local\ntime", "TZ=CST\ntime"]
)
def test_a_zone_that_cannot_be_known_is_refused_until_it_is_given(read, start):
    text = f"{start},wind\n2024-03-13 14:00,8\n"
    with pytest.raises(InputError, match="set time_zone"):
        read(text)
    assert read(text, time_zone="+02:00").time.values == [NOON]


def test_a_fault_in_what_no_run_uses_is_not_fatal(read):
    text = table("u10,v10,wind speed (Beaufort),sst (psu),mwd (m)", "3,4,3,12,1")
    with pytest.warns(OilmixWarning, match="is left out"):
        assert read(text).wind_speed.item() == 5


def test_era5_as_a_table_of_several_points(read):
    rows = [
        f"2024-03-13 {hour}:00:00,{north},2,{north - 50},0,720000,-180000,-36000,-144000,285.15\n"
        for hour in (12, 13)
        for north in (57, 58)
    ]
    text = "valid_time,latitude,longitude,u10,v10,ssr,str,sshf,slhf,sst\n" + "".join(rows)
    record = read(text, latitude=57.9, longitude=2).isel(time=0)
    found = [record[name] for name in ("wind_speed", "shortwave", "heat_flux", "water_temperature")]
    np.testing.assert_allclose(found, [8, 200, -100, 12])
    with pytest.raises(InputError, match="many points"):
        read(text)


GNOME_ROWS = "13,03,24,12,00,20,WSW\n13,03,24,13,00,20,90\n"


@pytest.mark.parametrize(
    ("header", "hours", "speed"),
    [
        ("Name\n57.0, 2.0\nMPS\n", 0, 20),
        ("Name\n57.0, 2.0\nknots\n-8, PST\n", 8, 20 * KNOT),
        ("Name\nPosition\nMilesPerHour\n5.5\n0,0,0,0,0,0,0,0\n", -5.5, 8.9408),
        ("\n\nkph\nUTC\n0,0,0,0,0,0,0,0\n", 0, 20 / 3.6),
    ],
)
def test_gnome_winds(read, header, hours, speed):
    record = read(header + GNOME_ROWS, "wind.txt")
    assert record.time[0] == NOON + np.timedelta64(int(60 * hours), "m")
    np.testing.assert_allclose(record.to_array(), [[speed] * 2, [247.5, 90]])


def test_what_a_gnome_wind_leaves_open(read):
    with pytest.warns(OilmixWarning, match="times are local"):
        read("Name\nPosition\nknots\nLTime\n0,0,0,0,0,0,0,0\n" + GNOME_ROWS)
    with pytest.raises(InputError, match="no unit on its third line"):
        read(GNOME_ROWS, "a.wnd")
    assert read(GNOME_ROWS, "a.wnd", units={"wind_speed": "m/s"}).wind_speed[0] == 20


def test_meteostats_bulk_files(read):
    old = "2024-03-13,12,7.1,3.0,75,0.0,,240,28.8,44.0,1011.0,,3\n"
    new = "year,month,day,hour,temp,rhum,wdir,wspd,wspd_source,wpgt\n"
    new += "2024,3,13,12,7,75,240,28.8,metar,44"
    for record in map(read, (old, new)):
        assert (record.time.values, record.wind_speed.item()) == ([NOON], pytest.approx(8))


def test_open_meteo_keeps_one_offset_and_may_hold_several_tables(read):
    text = (
        "latitude,longitude,elevation,utc_offset_seconds,timezone,timezone_abbreviation\n"
        "40.7,-74.0,0.0,-18000,America/New_York,EST\n\n"
        "time,wind_speed_10m (kn)\n2024-03-13T07:00,20\n2024-03-13T08:00,20\n"
        "2024-03-13T09:00,20\n\n"
        "time,wind_speed_10m_max (kn)\n2024-03-13,30\n"
    )
    answer = {
        "utc_offset_seconds": -18000,
        "hourly_units": {"time": "iso8601", "wind_speed_10m": "kn"},
        "hourly": {"time": ["2024-03-13T07:00", "2024-03-13T08:00"], "wind_speed_10m": [20, None]},
    }
    for record in map(read, (text, text.replace(",", ";").replace(".", ","), json.dumps(answer))):
        assert (record.time[0], record.wind_speed[0]) == (NOON, pytest.approx(20 * KNOT))


def test_an_offset_with_a_thousands_mark_is_not_three_seconds(read):
    with pytest.raises(InputError, match="utc_offset_seconds is '3'"):
        read('latitude,utc_offset_seconds\n57,"3,600"\n\n' + table("wind", 8))


def test_spotters_card_and_service(read):
    card = (
        "# year , month , day, hour ,min, sec, milisec , Significant Wave Height, Mean Period, "
        "Peak Period\n2024,3,13,12,0,0,0,2.0,6.0,8.0\n"
    )
    waves = {"significantWaveHeight": 2, "peakPeriod": 8, "meanPeriod": 6}
    service = {"data": {"spotterId": "S", "waves": [waves | {"timestamp": f"{NOON}:00.000Z"}]}}
    for record in map(read, (card, json.dumps(service))):
        assert (record.time.values, record.to_array().values.ravel().tolist()) == (
            [NOON],
            [2, 8, 6],
        )
        assert record.wave_mean_period.long_name == "first-moment mean wave period"


@pytest.fixture
def book(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Notes on the survey", 2024])
    for name, speed in (("North buoy", 20), ("South buoy", 30.125)):
        sheet = book.create_sheet(name)
        for row in (["Hourly means"], [], ["Date", "Time", "Wind (kt)", "Hs (m)"]):
            sheet.append(row)
        moment = NOON.item()
        sheet.append([moment.date(), moment.time(), speed, None])
        sheet.append([moment.date(), moment.time().replace(hour=13), "#N/A", 1.25])
    book.save(tmp_path / "survey.xlsx")
    return tmp_path / "survey.xlsx"


def test_a_sheet_of_a_workbook(book):
    with pytest.warns(OilmixWarning, match="'North buoy' is read, though 'South buoy'"):
        record = read_forcing(book)
    assert record.time[0] == NOON
    np.testing.assert_allclose(record.to_array(), [[20 * KNOT, np.nan], [np.nan, 1.25]])
    assert read_forcing(book, sheet="South buoy").wind_speed[0] == pytest.approx(30.125 * KNOT)
    with pytest.raises(InputError, match="did you mean 'South buoy'"):
        read_forcing(book, sheet="south")


def test_a_workbook_that_unpacks_to_too_much(book, monkeypatch):
    monkeypatch.setattr("oilmix.io.workbook.LARGEST_TEXT", 2000)
    with pytest.raises(InputError, match="unpacks to more than the limit"):
        read_forcing(book)


@pytest.mark.parametrize(
    "text",
    [
        "Name\n57.0, 2.0\nMPS\n" + GNOME_ROWS * 20,
        "* Sea-Bird\n# name 0 = prDM: [db]\n# name 1 = t090C: [deg C]\n*END*\n" + "1 2\n" * 40,
        json.dumps({"hourly": {"time": list(range(40)), "wind": list(range(40))}}),
    ],
    ids=["gnome", "sea-bird", "json"],
)
def test_every_layout_keeps_the_limit_on_cells(read, monkeypatch, text):
    for module in ("sheet", "casts", "layouts"):
        monkeypatch.setattr(f"oilmix.io.{module}.MOST_CELLS", 50)
    with pytest.raises(InputError, match="50 cells"):
        read(text)
