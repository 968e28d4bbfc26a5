"""Damaged input gives a result or an InputError: no other exception, and no hang."""

import json
import os
import re
import warnings
from contextlib import contextmanager, suppress
from datetime import datetime

import numpy as np
import pytest
import xarray as xr
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from oilmix.case.load import builtin_cases, builtin_text, load_case, parse_override, resolved_text
from oilmix.errors import InputError, OilmixWarning
from oilmix.io.forcing import read_forcing
from oilmix.io.oils import read_oil
from oilmix.io.profiles import initial_profile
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
}
PROFILES = {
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
