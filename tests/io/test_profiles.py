from datetime import datetime

import numpy as np
import pytest

from oilmix.errors import InputError, OilmixWarning
from oilmix.io.profiles import initial_profile

DEPTHS = np.array([0.0, 6.0, 11.0])
START = datetime(2012, 3, 20, 6)
GOTM = """2012-03-20 00:00:00  2  2
 -1.0  11.0
-11.0   5.0
2012-03-21 00:00:00  3  1
-11.0   9.0
 -6.0  12.0
 -1.0  15.0
"""
FORMS = {
    "gotm": GOTM,
    "gotm by hand": "# mooring\n"
    + GOTM.replace("\n", "\n\n").replace(".", ",").replace("-03-", "/3/"),
    "csv": "Depth (m),Salinity,Temp (°C)\n1,35,12\n11,35,6\n",
    "heights and kelvin": "z [cm];T [K]\n-1100;279,15\n-500;\n-100;285,15\n",
    "ctd": "Depth (m),Temperature (ITS-90 deg C),Salinity (PSS-78)\n1,12,35\n11,6,35\n",
    "sea-bird": "Depth [m];Temperature [ITS-90, deg C]\n1;12\n11;6\n",
    "no header": "1 12\n11 6\n",
    "timed cast": "time,depth,temp\n2020-01-01 00:00,1,12\n2020-01-01 00:01,11,6\n",
    "long table": (
        "date,depth,temp\n2012-03-20,1,11\n2012-03-20,11,5\n2012-03-21,1,15\n2012-03-21,11,9"
    ),
}


@pytest.fixture
def read(tmp_path):
    def read(text, depths=DEPTHS, start=START):
        (tmp_path / "p.txt").write_text(text)
        return initial_profile(tmp_path / "p.txt", "temperature", depths, start)

    return read


@pytest.mark.parametrize("form", FORMS)
def test_forms(read, form):
    np.testing.assert_allclose(read(FORMS[form]), [12, 9, 6])


def test_pressure_for_depth(read):
    # 1000 dbar is 989.5 m at 45 degrees (Saunders and Fofonoff 1976).
    assert read("pres,temp\n0,20\n1000,0\n", np.array([494.75])) == pytest.approx(10, abs=0.002)


def test_short_profile_is_extended_with_a_warning(read):
    with pytest.warns(OilmixWarning, match="ends at 11 m"):
        assert read(GOTM, np.array([50.0]), None) == 5


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (GOTM.replace("2012", "2013"), "from 2013-03-20 00:00 to 2013-03-21 00:00, but the run"),
        (GOTM.replace("03-21", "06-21"), "no profile between 2012-03-20 00:00 and 2012-06-21"),
        (GOTM.replace(" -6.0  12.0\n", ""), "line 4: announces 3 levels, but 2 follow"),
        (GOTM.replace("03-21", "03-41"), "line 4: .* not a valid time"),
        pytest.param(GOTM + ":00:00 1 2" * 2000, "line 8: .* not a date", id="one long line"),
        (GOTM.replace("12.0", "warm"), "line 6: 'warm'"),
        ("depth,temp\n0,285\n20,280\n", "285 but must be between -5 and 50"),
        ("depth,salt\n0,35\n20,35\n", "no temperature among 'depth', 'salt'"),
    ],
)
def test_refusals(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_missing_profile_file_is_named(tmp_path):
    with pytest.raises(InputError, match=r"t_prof\.dat: no such file"):
        initial_profile(tmp_path / "t_prof.dat", "temperature", DEPTHS)
