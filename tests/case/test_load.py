import sys
from datetime import UTC, datetime
from typing import Literal

import numpy as np
import pytest
from pydantic import Field

from oilmix.case import load
from oilmix.case.kinds import KINDS, Kind
from oilmix.case.load import load_case, parse_override, resolved_text
from oilmix.case.tables import Case, CasePath, Duration, Instant, Length, Table
from oilmix.errors import InputError


class Time(Table):
    start: Instant | None = None
    step: Duration = Field(600.0, gt=0)


class Release(Table):
    depth: Length | None = Field(None, ge=0)
    count: int = 1


class Toy(Case):
    time: Time = Time()
    release: tuple[Release, ...] = ()
    file: CasePath | None = None
    scheme: Literal["one", "two"] = "one"
    on: bool = True


TEXT = """# A toy.
kind = "toy"
title = "20 °C"
file = "data/wind.csv"
[time]
start = 2014-10-01T02:00:00+02:00
step = "2 min"
[[release]]
depth = "50 um"
"""


@pytest.fixture
def path(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "toy_schema", type(sys)("toy_schema"))
    sys.modules["toy_schema"].Toy = Toy
    monkeypatch.setitem(KINDS, "toy", Kind("toy_schema:Toy", "", "", ""))
    (tmp_path / "toy.toml").write_text(TEXT)
    return tmp_path / "toy.toml"


def test_units_times_and_paths_are_resolved(path):
    case = load_case(path)
    assert case.time == Time(start=datetime(2014, 10, 1, tzinfo=UTC), step=120)
    assert case.release[0].depth == 50e-6
    assert case.file == path.parent / "data" / "wind.csv"


def test_resolved_text_loads_back_from_another_folder(path):
    case = load_case(path)
    (path.parent / "other").mkdir()
    (copy := path.parent / "other" / "copy.toml").write_text(resolved_text(case))
    assert load_case(copy) == case
    assert 'scheme = "one"' in copy.read_text()


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
def test_case_saved_on_windows(path, encoding):
    clean = load_case(path)
    path.write_bytes(TEXT.replace("\n", "\r\n").replace("data/", "data\\\\").encode(encoding))
    assert load_case(path) == clean


def test_overrides_set_add_and_remove(path):
    changes = {"time.step": np.float32(30), "release.1.depth": "2 cm", "time.start": None}
    for case in (load_case(path, changes), load_case(load_case(path), changes)):
        assert case.time == Time(step=30)
        assert [release.depth for release in case.release] == [50e-6, 0.02]


def test_mapping_is_left_unchanged(path):
    mapping = {"kind": "toy", "time": {"step": 5}}
    assert load_case(mapping, {"time.step": 6}).time.step == 6
    assert mapping == {"kind": "toy", "time": {"step": 5}}


def test_setting_equal_to_its_default_is_honoured(path):
    case = load_case(path, {"time.step": 600.0})
    assert case.time.step == 600
    assert "step" in case.time.model_fields_set


@pytest.mark.parametrize(
    ("key", "value", "message"),
    [
        ("time.stpe", 1, r"toy.toml: time.stpe: unknown key; did you mean 'step'"),
        ("step", 1, r"did you mean 'time.step'"),
        ("time.step", "-1 h", r"time.step = '-1 h': must be greater than 0"),
        ("time.step", "3 m", r"time.step = '3 m': the unit 'm' cannot be converted to s"),
        ("time.step", float("nan"), "finite"),
        ("time.step", 10**400, "finite"),
        ("time.step", True, "must be a number"),
        ("time.step", "9**9**9 s", "cannot read the unit"),
        ("time.start", "01/02/2014", "year first"),
        ("release.0.count", True, "release.0.count = True: must be a number"),
        ("release.3.depth", 1, "list of 1"),
        ("release", {"depth": 1}, r"write \[\[release\]\]"),
        ("scheme", "three", "'one' or 'two'"),
        ("format_version", 3, "upgrade oilmix"),
        ("kind", "boat", "must be one of column"),
    ],
)
def test_errors_name_key_value_and_what_is_allowed(path, key, value, message):
    with pytest.raises(InputError, match=message):
        load_case(path, {key: value})


@pytest.mark.parametrize(
    ("line", "hint"),
    [("a = 2 h", "in quotes"), ("a = 0,5", "a point"), ("a = \u201cb\u201d", "straight quotes")],
)
def test_syntax_errors_say_how_to_mend_the_line(path, line, hint):
    path.write_text(f"\n{line}\n")
    with pytest.raises(InputError, match=f"line 2.*{hint}"):
        load_case(path)


def test_parse_override():
    assert parse_override('time.step="60 s"') == ("time.step", "60 s")
    assert parse_override("time.step=60 s") == ("time.step", "60 s")
    assert parse_override("a.b = [1, 2.5]") == ("a.b", [1, 2.5])
    with pytest.raises(InputError, match="KEY=VALUE"):
        parse_override("time.step")


def test_builtin_cases(path, monkeypatch):
    monkeypatch.setattr(load, "BUILTIN", path.parent)
    assert load.builtin_cases() == {"toy": "A toy."}
    assert load_case("toy").time.step == 120
    with pytest.raises(InputError, match="did you mean 'toy'"):
        load_case("toys")
