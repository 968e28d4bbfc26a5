"""Prints docs/spill/case-reference.md from the schemas of the cases."""

import json
import pkgutil
from collections.abc import Iterator
from typing import Any

from oilmix.case.kinds import KINDS

Schema = dict[str, Any]

INTRODUCTION = """\
# Case reference

A case is a TOML file whose `kind` selects one of the schemas below. A bare number is in the unit
shown, which is SI; a string carries its own, as in `"12 mPa s"`. Paths are relative to the case
file. An unknown key is an error. Ranges are checked on loading, and the message gives them.

`tools/case_reference.py` writes this page from the schemas.
"""


def schema_of(kind: str) -> Schema:
    return pkgutil.resolve_name(KINDS[kind].schema).model_json_schema()


def forms(entry: Schema) -> list[Schema]:
    """The entry, and every alternative and item inside it."""
    parts = [*entry.get("anyOf", []), *entry.get("oneOf", []), *entry.get("prefixItems", [])]
    parts += [entry["items"]] if "items" in entry else []
    return [entry, *(form for part in parts for form in forms(part))]


def tables_in(entry: Schema) -> list[str]:
    return list(dict.fromkeys(f["$ref"].split("/")[-1] for f in forms(entry) if "$ref" in f))


def keys(schema: Schema, table: Schema, prefix: str = "") -> Iterator[str]:
    """The dotted name of every key."""
    for name, entry in table["properties"].items():
        yield prefix + name
        for inner in tables_in(entry):
            yield from keys(schema, schema["$defs"][inner], f"{prefix}{name}.")


def _row(name: str, entry: Schema, required: bool) -> str:
    unit = next((form["units"] for form in forms(entry) if "units" in form), "")
    default = "required" if required else ""
    if entry.get("default") not in (None, "", []):
        default = f"`{json.dumps(entry['default'])}`"
    meaning = entry.get("description", "")
    choices = [choice for form in forms(entry) for choice in form.get("enum", [])]
    if not all(str(choice) in meaning for choice in choices):
        meaning += f" One of {', '.join(f'`{choice}`' for choice in choices)}."
    return f"| `{name}` | {'' if unit == '1' else unit} | {default} | {meaning.strip()} |"


def _section(title: str, table: Schema, names: list[str], note: str = "") -> str:
    text = " ".join(f"{table.get('description', '')} {note}".split())
    rows = [
        _row(name, table["properties"][name], name in table.get("required", [])) for name in names
    ]
    head = ["| Key | Unit | Default | Meaning |", "|---|---|---|---|"] if rows else []
    return "\n".join([title, "", *([text, ""] if text else []), *head, *rows]).rstrip() + "\n"


def page() -> str:
    sections = [INTRODUCTION, "Kinds: " + ", ".join(f"[{k}](#kind-{k})" for k in KINDS) + ".\n"]
    seen: dict[str, str] = {}  # a table's schema: where it is described
    for kind in KINDS:
        schema = schema_of(kind)
        tables = {name: tables_in(entry) for name, entry in schema["properties"].items()}
        own = [name for name, inner in tables.items() if not inner]
        own = own if kind == "column" else own[3:]  # the first three are those of every kind
        sections.append(_section(f"## Kind `{kind}`", schema, own))
        shared: dict[str, list[str]] = {}
        place = len(sections)
        for name, (inner, *_) in ((name, inner) for name, inner in tables.items() if inner):
            table, entry = schema["$defs"][inner], schema["properties"][name]
            title = f"`[[{name}]]`" if entry.get("type") == "array" else f"`[{name}]`"
            if (first := seen.setdefault(json.dumps(table), kind)) != kind:
                shared.setdefault(first, []).append(title)
                continue
            note = entry.get("description", "") if kind == "column" else ""  # others repeat it
            sections.append(_section(f"### {title}", table, list(table["properties"]), note))
            for key, value in table["properties"].items():
                for form in (schema["$defs"][form] for form in tables_in(value)):
                    if json.dumps(form) not in seen:
                        seen[json.dumps(form)] = kind
                        source = "from a file" if "file" in form["properties"] else "in place"
                        title = f"#### A table for a key like `{name}.{key}`, {source}"
                        sections.append(_section(title, form, list(form["properties"])))
        for first, titles in shared.items():
            sections.insert(place, f"As for [{first}](#kind-{first}): {', '.join(titles)}.\n")
    return "\n".join(sections)


if __name__ == "__main__":
    print(page(), end="")
