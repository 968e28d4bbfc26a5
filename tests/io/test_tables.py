"""Tables as people save them give the clean file's result."""

import gzip

import numpy as np
import pytest
import xarray as xr

from oilmix.errors import InputError, OilmixWarning
from oilmix.io.forcing import read_forcing

TIMES = np.array(["2014-10-13T00:00", "2014-10-13T12:30"], dtype="datetime64[ns]")
CLEAN = "time,wind_speed,wave_height\n2014-10-13 00:00,5.5,1.25\n2014-10-13 12:30,7,\n"


@pytest.fixture
def read(tmp_path):
    def read(text, name="a.csv", **options):
        (tmp_path / name).write_bytes(text if isinstance(text, bytes) else text.encode())
        return read_forcing(tmp_path / name, **options)

    return read


def with_times(first, second, header="time"):
    text = CLEAN.replace("2014-10-13 00:00", first).replace("2014-10-13 12:30", second)
    return text.replace("time", header)


def assert_clean(dataset):
    assert (dataset.time.values == TIMES).all()
    np.testing.assert_allclose(dataset.wind_speed, [5.5, 7], rtol=1e-9)
    np.testing.assert_allclose(dataset.wave_height, [1.25, np.nan], rtol=1e-9)


SAVED = {
    "clean": CLEAN,
    "gzip": gzip.compress(CLEAN.encode()),
    "excel unicode": CLEAN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "quoted decimal commas": CLEAN.replace("5.5", '"5,5"').replace("1.25", '"1,25"'),
    "three decimals": CLEAN.replace(",", ";").replace(".", ",").replace("1,25", "1,250"),
    "sep line": "sep=|\n" + CLEAN.replace(",", "|"),
    "spaces": CLEAN.replace(",\n", ",NaN\n").replace(",", "  "),
    "spaces and decimal commas": CLEAN.replace(",\n", ",NA\n").replace(",", " ").replace(".", ","),
    "header case": CLEAN.replace("wind_speed,wave_height", "Wind Speed (M/S), HS [M]"),
    "units in brackets": "time,wind (km/h),Hs (cm)\n2014-10-13,19.8,125\n2014-10-13 12:30,25.2,",
    "units in names": "time,wspd_kmh,hs_cm\n2014-10-13,19.8,125\n2014-10-13 12:30,25.2,\n",
    "units row": "time,wspd,hs\nUTC,km/h,cm\n2014-10-13,19.8,125\n2014-10-13 12:30,25.2,\n",
    "title rows": "Buoy 7: wind, waves\nDate:,2024-01-01\nlat,lon\n50.1,-144.9\n,,\n" + CLEAN,
    "blank rows and notes": CLEAN.replace("\n", "\n\n,,\n# note\n") + "Source: our buoy\n",
    "total row": CLEAN + "Total,12.5,1.25\n",
    "dashes for units": CLEAN.replace("height\n", "height\n,-,-\n"),
    "spreadsheet error": CLEAN.replace("7,", "7,#DIV/0!"),
    "remarks": (
        'a,b,c,d,time,wind,hs\nw,x,y,"two\nlines",2014-10-13,5.5,1.25\nw,x,y,z,2014-10-13 12:30,7,'
    ),
    "joined files": CLEAN + CLEAN,
    "unsorted": "\n".join(CLEAN.splitlines()[row] for row in (0, 2, 1)) + "\n",
    "trailing separator": CLEAN.replace("\n", ",\n"),
    "index and text columns": ",id,time,wind,hs\n0,A,2014-10-13,5.5,1.25\n1,A,2014-10-13 12:30,7,",
    "missing code": CLEAN.replace("7,", "7,-999"),
    "zones": with_times("2014-10-12T17:00:00-07:00", "2014-10-13T12:30:00.000Z"),
    "zone in header": with_times("2014-10-13 02:00", "2014-10-13 14:30", "Time (UTC+2)"),
    "named zone": with_times("2014-10-13 02:00", "2014-10-13 14:30", "time (Europe/Oslo)"),
    "day first": with_times("13/10/2014 00:00", "13/10/2014 12:30"),
    "month first": with_times("10/13/2014 12:00 AM", "10/13/2014 12:30 PM"),
    "order in header": with_times("13/10/14 00:00", "13/10/14 12:30", "Date (dd/mm/yy hh:mm)"),
    "points": with_times("13.10.2014", "13.10.2014 12:30"),
    "month names": with_times("13-Oct-2014 00:00", '"October 13, 2014 12:30"'),
    "packed": with_times("201410130000", "201410131230"),
    "hour 24": with_times("2014-10-12 24:00", "2014-10-13 12:30"),
    "unix": with_times("1413158400", "1413203400"),
    "since": with_times("0", "12.5", "time (hours since 2014-10-13)"),
    "date and time": with_times("2014-10-13,00:00", "2014-10-13,12:30", "Date,Time"),
    "parts": with_times("2014,10,13,0,0", "2014,10,13,12,30", "year,month,day,hour,minute"),
    "ndbc tabs and short rows": (
        "YYYY\tMM DD hh mm WSPD WVHT TIDE\n\n2014\t10 13 00 00  5.5\t1.25\n"
        "2014\t10 13 12 30 7.0 99.00 99.00\n"
    ),
    "ndbc two-digit years": "YY MM DD hh mm WSPD WVHT\n14 10 13 0 0 5.5 1.25\n14 10 13 12 30 7 MM",
}


@pytest.mark.parametrize("form", SAVED)
def test_saved_forms(read, form):
    assert_clean(read(SAVED[form]))


def test_options_say_what_the_file_does_not(read):
    text = "Zeit;U;H\n13/10/14 02:00;19,8;1,25\n13/10/14 14:30;25,2;\n"
    options = {"units": {"wind_speed": "km/h"}, "date_order": "dmy", "time_zone": "+02:00"}
    assert_clean(read(text, variables={"wind_speed": "u", "wave_height": 2}, **options))


def test_nines_are_missing_only_where_they_cannot_be_measured(read):
    dataset = read("YY MM DD hh WD WSPD\n91 1 1 0 99 99.0\n91 1 1 1 999 9.9\n")
    np.testing.assert_array_equal(dataset.wind_direction, [99, np.nan])
    np.testing.assert_array_equal(dataset.wind_speed, [np.nan, 9.9])


def test_the_hour_that_comes_twice(read):
    rows = "".join(f"2014-10-26 0{hour}:30,5\n" for hour in (1, 2, 2, 3))
    time = read("time,wind\n" + rows, time_zone="Europe/Oslo").time.values
    assert (np.diff(time) == np.timedelta64(1, "h")).all()


def test_repeated_times_that_differ_warn(read):
    with pytest.warns(OilmixWarning, match="same time differ, as at 2014-10-13 00:00"):
        assert_clean(read(CLEAN + "2014-10-13 00:00,9,1.25\n"))


def test_cut_off_last_line_is_not_read_as_a_number(read):
    with pytest.warns(OilmixWarning, match="cut off"):
        assert_clean(read(CLEAN + "2014-10-13 13:00,1"))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (with_times("01/02/2014", "01/03/2014"), "line 2.*day or the month first.*date_order"),
        (with_times("13/02/2014", "02/13/2014"), "some rows have the day first"),
        (with_times("2014-02-30", "2014-03-01"), "line 2.*not a valid time"),
        (with_times("2014-10-13 00:00 CST", "2014-10-14"), "ambiguous; set time_zone"),
        (CLEAN.replace("time", "time (local)"), "set time_zone"),
        ("lat,timezone\n60,Europe/Oslo\n" + CLEAN, "mentions 'Europe/Oslo'.*set time_zone"),
        (with_times("41925", "41925.5"), "bare number"),
        (CLEAN.replace("5.5", "calm"), "line 2: 'calm' in column 'wind_speed' is not a number"),
        (CLEAN.replace("5.5", "5,5"), "line 2: has 4 columns, not 3; with decimal commas"),
        (CLEAN.replace("5.5", '"1,234"'), "ambiguous"),
        ("time;wind;swr\n2014-10-13;5,5;1.250\n", "line 2: '1.250' is ambiguous"),
        ("time;wind;swr\n2014-10-13;5.5;1,250\n", "line 2: '1,250' is ambiguous"),
        ("time\tswr\n2014-10-13\t900\n2014-10-14\t1,250\n", "line 3: '1,250' is ambiguous"),
        (CLEAN.replace("5.5", "550"), "550 at 2014-10-13 00:00 but must be between 0 and 98"),
        (CLEAN.replace("wind_speed", "wind (kg)"), "cannot be converted"),
        (CLEAN.replace("wind_speed,wave_height", "wspd,ws"), "could each be wind_speed"),
        (CLEAN.replace("wind_speed,wave_height", "a,b"), "among 'a', 'b'"),
        ("2014-10-13 00:00:00 1 2 3\n", "3 columns after the time and no header"),
        ("time,wind\n", "no rows"),
        ("", "no rows"),
    ],
)
def test_refusals_name_the_cause(read, text, message):
    with pytest.raises(InputError, match=f"a.csv: .*{message}"):
        read(text)


def test_gotm_series_by_customary_name_or_by_number(read):
    text = "# wind at 10 m\n2012/03/20 00:00:00  3.0 -4.0\n2012/03/20 01:00:00  0.0 2.0d0\n"
    dataset = read(text, "u10.dat")
    np.testing.assert_allclose(dataset.wind_speed, [5, 2])
    np.testing.assert_allclose(dataset.wind_direction, [323.130102, 180])
    xr.testing.assert_equal(read(text, "b.dat", variables={"wind": [1, 2]}), dataset)


@pytest.mark.parametrize(("others", "wanted"), [(80, 27.5), (30, np.nan)])
def test_99_is_a_wind_only_among_winds_near_it(read, others, wanted):
    dataset = read(f"time,wind (km/h)\n2014-10-13 00:00,{others}\n2014-10-13 01:00,99\n")
    np.testing.assert_allclose(dataset.wind_speed, [others / 3.6, wanted])
