"""From a case file, a built-in name or a mapping to a checked case, and back to text."""

import math
import os
import pkgutil
import re
import tomllib
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from pydantic import BaseModel, ValidationError

from oilmix.case.kinds import KINDS
from oilmix.case.tables import FORMAT_VERSION, Case, unit_of
from oilmix.errors import InputError, shown, suggestion
from oilmix.io.text import read_text

BUILTIN = Path(__file__).parent / "builtin"
LARGEST_CASE = 4 * 2**20  # bytes
DEEPEST_NESTING = 16

CaseLike = str | os.PathLike[str] | Mapping[str, Any] | Case


def load_case(name_or_path: CaseLike, overrides: Mapping[str, Any] | None = None) -> Case:
    """Read and check a case.

    `overrides` maps dotted keys ("time.step", "release.0.depth") to values; None removes a key.
    Paths are relative to the case file, or to the working folder where there is no file.
    """
    folder, label = Path(), "case"
    if isinstance(name_or_path, Case) and not overrides:
        return name_or_path
    if isinstance(name_or_path, Case | Mapping):
        data = _plain(name_or_path)
        if isinstance(name_or_path, Case):
            data["kind"] = name_or_path.kind
    elif isinstance(name_or_path, str | os.PathLike):
        label = os.fspath(name_or_path)
        is_file = os.path.isfile(label)  # noqa: PTH113 (Path.is_file raises on a long name)
        if not is_file and re.fullmatch(r"[\w-]*", label):
            text = builtin_text(label)
        else:
            text, folder = read_text(label, LARGEST_CASE, worded=True), Path(label).parent
        data = _plain(_parse(text, label))
    else:
        raise InputError(f"a case is a path, a name or a mapping, not {shown(name_or_path)}")
    if overrides is not None and not isinstance(overrides, Mapping):
        raise InputError(f'overrides must be like {{"time.step": "60 s"}}, not {shown(overrides)}')
    for key, value in (overrides or {}).items():
        _override(data, str(key), _plain(value))
    schema = _schema(data, label)
    try:
        return schema.model_validate(data, context={"folder": folder})
    except ValidationError as error:
        problems = list(dict.fromkeys(_describe(each, data, schema) for each in error.errors()))
        raise InputError("\n".join(f"{label}: {problem}" for problem in problems[:10])) from None


def parse_override(text: str) -> tuple[str, Any]:
    """The key and value of KEY=VALUE. The value is TOML, or else a string that lost its quotes."""
    key, equals, value = (part.strip() for part in text.partition("="))
    if not key or not equals or not value:
        raise InputError(f'{shown(text)} must have the form KEY=VALUE, such as time.step="60 s"')
    with suppress(InputError):
        if len(parsed := _parse(f"value = {value}", key)) == 1:
            return key, parsed["value"]
    return key, value


def builtin_cases() -> dict[str, str]:
    """The name of each built-in case, with the comment on its first line."""
    return {
        path.stem: read_text(path).partition("\n")[0].lstrip("# ")
        for path in sorted(BUILTIN.glob("*.toml"), key=lambda path: path.stem)
    }


def builtin_text(name: str) -> str:
    """The TOML of a built-in case."""
    names = sorted(path.stem for path in BUILTIN.glob("*.toml"))
    if name not in names:
        files = [path.name for path in Path().glob("*.toml")]
        hint = suggestion(name, names + files) or f"; the built-in cases are {', '.join(names)}"
        raise InputError(f"{shown(name)} is neither a built-in case nor a file{hint}")
    return read_text(BUILTIN / f"{name}.toml")


def resolved_text(case: Case) -> str:
    """TOML with every default filled in, in SI units, that loads back to the same case."""
    import tomli_w

    tables = _plain(case, defaults=True)
    if leaves_water_to_its_file(case):
        del tables["water"]["temperature"]
    return tomli_w.dumps(tables)


def leaves_water_to_its_file(case: Case) -> bool:
    """Whether a column takes the water's temperature from its forcing file, if that has one."""
    tables = dict(case)
    if case.kind != "column" or tables["ocean"] is not None or tables["forcing"].file is None:
        return False
    return "temperature" not in tables["water"].model_fields_set


def _parse(text: str, label: str) -> dict[str, Any]:
    if re.search(r"(?:\.[^.,=#\n]++){100}", text):  # tomllib's memory grows as its square
        raise InputError(f"{label}: has a key of 100 parts or more, so it is not a case")
    try:
        return tomllib.loads(text)
    except RecursionError:
        raise InputError(f"{label}: is nested too deeply to be a case") from None
    except ValueError as error:
        message = f"{label}: is not valid TOML: {error}"
    if place := re.search(r"at line (\d+)", message):
        line = text.split("\n")[int(place[1]) - 1].strip(" \t")
        message += f" in {shown(line, 100)}"
        for pattern, hint in (
            ("^```", "remove the code fence"),
            ("[\u201c\u201d\u2018\u2019]", 'use straight quotes (")'),
            ("[\u00a0\u200b\u202f\ufeff]", "retype the line, which holds an invisible character"),
            (r"\\", "write paths with / or in single quotes"),
            (r"=\s*[-+]?\d+,\d", "write decimals with a point"),
            (r"=\s*[-+]?\.\d", "write a zero before the point"),
            (r"=\s*[-+\d.eE]+ *[^\W\d]", 'put a value with units in quotes, as in "2 h"'),
            (r"=\s*(True|False)", "write true and false in lower case"),
            (r"=\s*[^\W\d]", "put text in quotes"),
        ):
            if re.search(pattern, line[:200]):
                raise InputError(f"{message}; {hint}")
    raise InputError(message)


def _plain(value: Any, *, defaults: bool = False, depth: int = 0) -> Any:
    """A copy made of what TOML holds. Of a table, only the keys given, unless `defaults`."""
    if depth > DEEPEST_NESTING:
        raise InputError(f"a case may nest tables and lists at most {DEEPEST_NESTING} deep")
    if isinstance(value, BaseModel):
        fields = type(value).model_fields
        value = {
            fields[name].alias or name: item
            for name, item in value
            if name in value.model_fields_set
            or (defaults and not (isinstance(item, float) and math.isinf(item)))
        }
    if isinstance(value, Mapping):
        return {
            str(key): _plain(item, defaults=defaults, depth=depth + 1)
            for key, item in value.items()
            if item is not None
        }
    if hasattr(value, "tolist"):  # NumPy scalars and arrays
        value = str(value) if getattr(value.dtype, "kind", "") == "M" else value.tolist()
    if isinstance(value, list | tuple):
        return [_plain(item, defaults=defaults, depth=depth + 1) for item in value]
    return os.fspath(value) if isinstance(value, os.PathLike) else value


def key_parts(key: str) -> list[str]:
    """The steps of a dotted key; release[0].depth is release.0.depth."""
    return re.sub(r"\[(\d+)\]", r".\1", key).split(".")


def _override(data: dict[str, Any], key: str, value: Any) -> None:
    parts = key_parts(key)
    if not all(parts) or len(parts) > DEEPEST_NESTING:
        raise InputError(f"cannot set {shown(key)}: a key looks like time.step or release.0.depth")
    node: Any = data
    for position, part in enumerate(parts):
        parent, last = ".".join(parts[:position]), position == len(parts) - 1
        slot: Any = part
        if isinstance(node, list):
            if not re.fullmatch("[0-9]{1,9}", part) or int(part) > len(node):
                raise InputError(
                    f"cannot set {key}: {parent} is a list of {len(node)}, counted from 0; "
                    f"write {parent}.0 for its first entry or {parent}.{len(node)} to add one"
                )
            slot = int(part)
            absent = slot == len(node)
        else:
            absent = slot not in node
        if value is None and (absent or last):
            if not absent:
                del node[slot]
            return
        if absent and isinstance(node, list):
            node.append(None)
        if last:
            node[slot] = value
        elif absent or not isinstance(node[slot], dict | list):
            node[slot] = [] if parts[position + 1].isdecimal() else {}
        node = node[slot]


def _schema(data: dict[str, Any], label: str) -> type[Case]:
    version = data.get("format_version")
    if isinstance(version, int) and version > FORMAT_VERSION:
        raise InputError(
            f"{label}: format_version = {shown(version)}, but this oilmix reads versions up to "
            f"{FORMAT_VERSION}; upgrade oilmix"
        )
    kind = data.setdefault("kind", "column")
    if not isinstance(kind, str) or kind not in KINDS:
        raise InputError(f"{label}: kind = {shown(kind)}: must be one of {', '.join(KINDS)}")
    return pkgutil.resolve_name(KINDS[kind].schema)


def _describe(problem: Any, data: Any, schema: type[Case]) -> str:
    """One pydantic error as "key = value: what is allowed", with the value as it was typed."""
    keys, value = [], data
    for part in problem["loc"]:  # it also holds the names of union members, which are skipped
        in_list = isinstance(value, list) and isinstance(part, int) and part < len(value)
        if in_list or (isinstance(value, dict) and part in value):
            keys.append(str(part))
            value = value[part]
    kind = problem["type"]
    if kind == "missing":
        return f"{'.'.join([*keys, str(problem['loc'][-1])])} is required"
    if kind == "unknown_key":
        name = problem["ctx"]["key"]
        return (
            f"{'.'.join([*keys, name if name.isidentifier() else shown(name)])}: {problem['msg']}"
        )
    key = ".".join(keys)
    message = problem["msg"].removeprefix("Value error, ")
    message = re.sub(r"^(Input|String|List|Tuple|Value) should", "must", message)
    if kind in ("model_type", "dict_type"):
        message = "must be a table"
    elif kind in ("list_type", "tuple_type"):
        message = (
            f"must be a list; write [[{key}]]" if isinstance(value, dict) else "must be a list"
        )
    elif kind.startswith(("less_than", "greater_than")) and any(problem["ctx"].values()):
        unit = unit_of(schema, keys)
        message += f" {unit}" if unit not in ("", "1") else ""
    if isinstance(value, dict):
        return f"{key}: {message}" if key else message
    return f"{key} = {shown(value)}: {message}"
