"""``oilmix namelist``."""

import os
import textwrap
from pathlib import Path
from typing import Annotated, Any

import typer

from oilmix.errors import InputError, collecting


def namelist(
    source: Annotated[
        str, typer.Argument(help="An oil's record (.json) or built-in name, or a case.")
    ],
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="File to write; else it is printed.")
    ] = None,
    temperature: Annotated[
        float | None, typer.Option(help="For an oil: the water's, in deg C; else 15.")
    ] = None,
    settings: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="KEY=VALUE", help="Change a key: --set oil.tension=0.02."),
    ] = None,
) -> None:
    """Write an oil, or a case's settings, as a namelist for a Fortran host."""
    from oilmix.case.load import parse_override
    from oilmix.io.atomic import replacing
    from oilmix.io.oil_library import find_oil
    from oilmix.runner import refuse_overwriting

    overrides = dict(map(parse_override, settings or []))
    oil = None
    if source.lower().endswith(".json"):
        oil = {"record": source}
    elif find_oil(source) and not os.path.lexists(source):
        oil = {"name": source}
    elif temperature is not None:
        raise InputError("--temperature is for an oil; for a case, --set water.temperature=5")
    with collecting({}) as said:
        if oil is None:
            group, inputs = _of_case(source, overrides)
        else:
            group, inputs = (
                _of_oil(oil, overrides, 15.0 if temperature is None else temperature),
                [],
            )
    notes = [f"Settings for oilmix, from {source}.", *said.get("assumptions", "").splitlines()]
    text = "".join(map(_comment, notes)) + group
    if output is None:
        print(text, end="")
        return
    refuse_overwriting(output, [Path(source), *inputs])
    with replacing(output) as temporary:
        temporary.write_text(text, encoding="ascii")


def _of_oil(oil: dict[str, str], overrides: dict[str, Any], temperature: float) -> str:
    from oilmix.case.load import load_case
    from oilmix.case.oil import OilTable
    from oilmix.physics import core

    if others := [key for key in overrides if not key.startswith("oil.")]:
        raise InputError(f"cannot set {others[0]} for an oil; its keys are like oil.viscosity")
    table: OilTable = load_case({"grid": {"depth": 1}, "oil": oil}, overrides).oil  # type: ignore[attr-defined]
    fresh, weathering = table.resolve_weathering(temperature)
    # Only a slick evaporates, and the sea's physics has one.
    return core.namelist({"oil": fresh, "weathering": weathering}, "sea")


def _of_case(source: str, overrides: dict[str, Any]) -> tuple[str, list[Path]]:
    """The namelist of the model that the case would run, and the files that the case reads."""
    from oilmix.case.column import ColumnCase
    from oilmix.case.load import load_case
    from oilmix.runner import input_files
    from oilmix.scenario.setup import set_up

    case = load_case(source, overrides)
    if not isinstance(case, ColumnCase):
        raise InputError(
            f"{source}: is of the kind {case.kind}; a namelist comes from a column's case, so copy "
            "its [oil] and its tables of physics into one"
        )
    return set_up(case).column.model.namelist(), input_files(case)


def _comment(note: str) -> str:
    plain = "".join(letter if " " <= letter <= "~" else "?" for letter in note)
    return textwrap.fill(plain, 100, initial_indent="! ", subsequent_indent="!   ") + "\n"
