"""Damaged input gives a result or an InputError: no other exception, and no hang."""

import io
import json
import os
import re
import warnings
import zipfile
from contextlib import contextmanager, suppress
from datetime import datetime
from pathlib import Path

import numpy as np
import openpyxl
import pytest
import xarray as xr
from hypothesis import HealthCheck, given, reject, settings
from hypothesis import strategies as st

from oilmix.case.load import builtin_cases, builtin_text, load_case, parse_override, resolved_text
from oilmix.errors import InputError, OilmixWarning
from oilmix.io.forcing import read_forcing
from oilmix.io.inspection import inspect_file
from oilmix.io.oils import read_oil
from oilmix.io.profiles import initial_profile
from oilmix.io.record import Request
from oilmix.units import parse_quantity

fuzz = settings(
    max_examples=int(os.environ.get("OILMIX_FUZZ_EXAMPLES", 100)),
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)
PIECES = st.sampled_from(
    [
        *' \t\n,;|"#()[]{}=:/.-+*^_%0129eTZ\0\xa0²°',
        *("", "nan", "inf", "1e308", "1e-320", "9" * 30, "-999", "MM", "time", "since", "true"),
    ]
) | st.text(max_size=3)
EDITS = st.lists(st.tuples(st.integers(0, 9999), st.integers(0, 8), PIECES), min_size=1, max_size=4)

SERIES = {
    "csv": "time (UTC),wind (kt),Hs\n2014-10-13T00:00Z,5.5,1\n2014-10-13T01:00+01:00,7,2\n",
    "european": 'Title\nDate;Time;u10;v10\n;;m/s;m/s\n13/10/2014;1:00 PM;"5,5";1\n',
    "counted": "time (hours since 2000-01-01),wind\n0,5\n1.5,6\n",
    "elapsed": "time (h)\twind\n0\t5\n1.5\t6\n",
    "ndbc": "#YY MM DD hh mm WDIR WSPD\n#yr mo dy hr mn degT m/s\n2014 07 03 01 50 348 2.8\n",
    "gotm": "2012-03-20 00:00:00 9.9 -9.6\n2012-03-20 01:00:00 9.4 -9.7\n",
    "spectra": "YY MM DD hh .030 .040 .050\n99 01 01 00 .00 1.2 .33\n99 01 01 01 .1 .2 .3\n",
    "live spectra": "#YY MM DD hh mm Sep_Freq <\n2020 06 08 03 50 0.2 0.1 (0.033) 0.2 (0.038)\n",
    "gnome": "Name\n57.0, 2.0\nknots\n-8, PST\n13, 3, 24, 0, 0, 20.0, WSW\n13,3,24,1,0,9,240\n",
    "parts": "Times are AEST\nyear,doy,hhmm,wind_10m_kt,wind_qc\n2024,60,0,8,1\n2024,60,130,9,4\n",
    "open-meteo": "lat,utc_offset_seconds\n57,3600\n\ntime,wave_period (s)\n2024-03-01T00:00,6\n",
    "json": '{"utc_offset_seconds":0,"hourly":{"time":["2024-03-01T00:00"],"wind_speed_10m":[5]}}',
    "spotter": '{"data":{"spotterId":1,"waves":[{"peakPeriod":8,"timestamp":"2018-02-14"}]}}',
    "era5": "valid_time,lat,lon,ssr,tp,e\n" + "2024-03-01,57,2,7e5,1e-4,0\n2024-03-01,58,2,0,0,0\n",
}
PROFILES = {
    "sea-bird": "* NMEA Latitude = 02 00.07 S\n# name 0 = prDM: [db]\n# name 1 = t090C: [deg C]\n"
    "# name 2 = c0S/m: [S/m]\n# bad_flag = -9.9e-29\n*END*\n"
    "0 9 0\n2 8 3.6\n1 8 3.6\n9 7 3.5\n8 7 3.5\n",
    "exchange": "CTD,1\nDATE = 20120320\nLATITUDE = 57\nCTDPRS,CTDTMP,CTDTMP_FLAG_W\nDBAR,ITS-90,\n"
    "1,5,2\n9,-999,9\nEND_DATA\n",
    "stations": "cast,lat,lon,depth,temp,sal\n1,57,2,0.1,5,0\n1,57,2,2,4,35\n"
    "2,58,2,1,6,35\n2,58,2,3,5,35\n",
    "mooring": "time,temp_1m,temp_5m\n2012-03-20,5,4\n2012-03-21,6,\n",
    "gotm": "2012-03-20 00:00:00 2 2\n-1 4.9\n-5 4.8\n2012-03-21 00:00:00 1 1\n-1 5.0\n",
    "csv": "time,pres (dbar),temp\n2012-03-20,1,5\n2012-03-20,9,4\n2012-03-21,1,6\n",
}
OIL = {
    name: [
        {key: {"value": value * factor, "unit": unit}, "ref_temp": {"value": at, "unit": "C"}}
        for at, factor in ((0, 1.01), (10, 1))
    ]
    for name, key, value, unit in (
        ("densities", "density", 0.9, "g/mL"),
        ("dynamic_viscosities", "viscosity", 12, "cP"),
        ("interfacial_tension_water", "tension", 20, "mN/m"),
    )
}


def damaged(text, edits):
    for position, length, piece in edits:
        position %= len(text) + 1
        text = text[:position] + piece + text[position + length :]
    return text


@contextmanager
def result_or_input_error():
    with warnings.catch_warnings(), suppress(InputError):
        warnings.simplefilter("error", RuntimeWarning)
        warnings.simplefilter("ignore", OilmixWarning)
        yield


@pytest.mark.parametrize("form", SERIES)
@fuzz
@given(edits=EDITS)
def test_series(tmp_path, form, edits):
    (tmp_path / "u10.dat").write_text(damaged(SERIES[form], edits))
    with result_or_input_error():
        dataset = read_forcing(tmp_path / "u10.dat")
        assert (np.diff(dataset.time.values.astype("datetime64[ms]")).astype(int) > 0).all()
        assert not np.isinf(dataset.to_array()).any()


@pytest.mark.parametrize("form", PROFILES)
@fuzz
@given(edits=EDITS)
def test_profiles(tmp_path, form, edits):
    (path := tmp_path / "p.dat").write_text(damaged(PROFILES[form], edits))
    with result_or_input_error():
        values = initial_profile(path, "temperature", np.arange(5.0), datetime(2012, 3, 20, 6))
        assert ((values >= -5) & (values <= 50)).all()


@fuzz
@given(edits=EDITS)
def test_oils(tmp_path, edits):
    text = json.dumps({"sub_samples": [{"physical_properties": OIL}]})
    (tmp_path / "oil.json").write_text(damaged(text, edits))
    with result_or_input_error():
        oil = read_oil(tmp_path / "oil.json")
        assert all(0 < value < np.inf for value in (oil.density, oil.viscosity, oil.tension))


@fuzz
@given(edits=EDITS, part=st.integers(0, 3), values=st.lists(st.floats(), min_size=2, max_size=2))
def test_netcdf_attributes_and_coordinates(tmp_path, edits, part, values):
    texts = ["m s-1", "hours since 2000-01-01 00:00", "noleap", ""]
    texts[part] = damaged(texts[part], edits).replace("\0", "")
    time, latitude = (values, [0, 1]) if part == 3 else ([0, 1], values if part == 0 else [0, 1])
    xr.Dataset(
        {"wind_speed": (("time", "lat"), [[5.0, 6.0], [7.0, 8.0]], {"units": texts[0]})},
        {
            "time": ("time", time, {"units": texts[1], "calendar": texts[2]}),
            "lat": latitude,
            "lon": 0.0,
        },
    ).to_netcdf(tmp_path / "a.nc", engine="netcdf4")
    with result_or_input_error():
        dataset = read_forcing(tmp_path / "a.nc", latitude=0, longitude=0)
        assert np.isfinite(dataset.wind_speed).all()


@fuzz
@given(edits=EDITS)
def test_quantities(edits):
    with result_or_input_error():
        assert np.isfinite(parse_quantity(damaged("1.5e2 g/(cm s**1)", edits), "Pa s"))


@pytest.mark.parametrize("name", list(builtin_cases())[::3])
@fuzz
@given(edits=EDITS, override=st.booleans())
def test_cases(tmp_path, name, edits, override):
    head, text = re.split(r"(?m)^(?=\[)", builtin_text(name), maxsplit=1)
    with result_or_input_error():
        if override:
            key, value = parse_override(damaged("forcing.wind_speed={time=[0],value=[1]}", edits))
            case = load_case(name, {key: value})
        else:
            (tmp_path / "case.toml").write_text(head + damaged(text, edits))
            case = load_case(tmp_path / "case.toml")
        (tmp_path / "again.toml").write_text(resolved_text(case))
        try:
            assert load_case(tmp_path / "again.toml") == case
        except InputError as error:
            pytest.fail(f"a resolved case does not load: {error}")


@pytest.mark.parametrize("form", [*SERIES, *PROFILES][::4])
@fuzz
@given(edits=EDITS)
def test_inspection(tmp_path, form, edits):
    (path := tmp_path / "u10.dat").write_text(damaged((PROFILES | SERIES)[form], edits))
    with result_or_input_error():
        assert inspect_file(path, Request()).facts


@pytest.fixture(scope="module")
def workbook_parts():
    book = openpyxl.Workbook()
    for row in (["time", "wind (kt)"], [datetime(2024, 3, 1), 5.5], [datetime(2024, 3, 2), 7]):
        book.active.append(row)
    book.save(content := io.BytesIO())
    with zipfile.ZipFile(content) as archive:
        return {name: archive.read(name).decode() for name in archive.namelist()}


@fuzz
@given(edits=EDITS, part=st.sampled_from(["xl/worksheets/sheet1.xml", "xl/workbook.xml", ""]))
def test_workbooks(tmp_path, workbook_parts, edits, part):
    with zipfile.ZipFile(path := tmp_path / "a.xlsx", "w") as archive:
        for name, text in workbook_parts.items():
            archive.writestr(name, damaged(text, edits[:1]) if name == part else text)
    if not part:
        content = damaged(path.read_bytes().decode("latin-1"), edits)
        path.write_bytes(content.encode("latin-1", "replace"))
    with result_or_input_error():
        assert not np.isinf(read_forcing(path).to_array()).any()


ATTRIBUTES = (
    *("units", "standard_name", "long_name", "valid_range", "valid_max", "positive", "height"),
    *("flag_values", "flag_masks", "flag_meanings", "ancillary_variables", "cell_methods"),
    *("bounds", "edges", "formula_terms", "calendar", "time_zone", "coordinates"),
)
WORDS = "m|dbar|J m-2|up|time: sum|bad good|depth|sea_water_temperature|days since 1-1-1|x_wind"


@settings(fuzz, max_examples=fuzz.max_examples // 10)
@given(
    changes=st.lists(
        st.tuples(
            st.integers(0, 99),
            st.sampled_from([*ATTRIBUTES, "drop", "fill"]),
            st.sampled_from(WORDS.split("|"))
            | st.floats()
            | st.lists(st.integers(-9, 9), max_size=3),
        ),
        min_size=1,
        max_size=4,
    )
)
@pytest.mark.parametrize("name", ["R02_argo", "R08_croco", "S06_sun_only", "S14_flagged"])
def test_netcdf_layouts(tmp_path, name, changes):
    dataset = xr.load_dataset(Path(__file__).parent / f"inputs/{name}.nc", decode_cf=False)
    for index, attribute, value in changes:
        key = list(dataset.variables)[index % len(dataset.variables)]
        if attribute == "drop":
            dataset = dataset.drop_vars(key)
        elif attribute == "fill" and isinstance(value, float):
            dataset[key] = dataset[key].variable.copy(data=np.full(dataset[key].shape, value))
        elif attribute != "coordinates" or isinstance(value, str):
            dataset[key].attrs[attribute] = value
    try:
        dataset.to_netcdf(path := tmp_path / "a.nc")
    except (TypeError, ValueError, AttributeError):
        reject()
    for request in (Request(), Request(latitude=57.1, longitude=2)):
        with result_or_input_error():
            assert inspect_file(path, request).facts
