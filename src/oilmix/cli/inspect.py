"""``oilmix inspect``."""

import textwrap
from itertools import compress
from pathlib import Path
from typing import Annotated

import typer

from oilmix.cli.terminal import print_rows
from oilmix.errors import WARNING_MARK, InputError, shown

MOST_IGNORED = 60  # names


def inspect(
    file: Annotated[Path, typer.Argument(help="Weather, waves, profiles, an ocean or an oil.")],
    latitude: Annotated[
        float | None, typer.Option(min=-90, max=90, help="Read one point of a grid.")
    ] = None,
    longitude: Annotated[float | None, typer.Option(min=-360, max=360)] = None,
    variables: Annotated[
        list[str] | None,
        typer.Option("--variable", metavar="QUANTITY=NAME", help="Say which column is which."),
    ] = None,
    units: Annotated[
        list[str] | None,
        typer.Option("--unit", metavar="QUANTITY=UNIT", help="Give a unit: wind_speed=knot."),
    ] = None,
    time_zone: Annotated[str | None, typer.Option(help="Of times that name none.")] = None,
    date_order: Annotated[str | None, typer.Option(help="dmy, mdy or ymd.")] = None,
    sheet: Annotated[str | None, typer.Option(help="Of a workbook.")] = None,
    grid_file: Annotated[Path | None, typer.Option(help="A model's separate grid.")] = None,
) -> None:
    """Show what oilmix finds in a file, what it assumes and what it ignores."""
    from oilmix.io.inspection import inspect_file
    from oilmix.io.quantities import components
    from oilmix.io.record import Request
    from oilmix.io.report import HEADINGS

    request = Request(
        variables=components(_pairs(variables, numbers=True), "variables"),
        units=components(_pairs(units), "units"),
        latitude=latitude,
        longitude=longitude,
        date_order=date_order,
        time_zone=time_zone,
        sheet=sheet,
        grid_file=grid_file,
    )
    report = inspect_file(file, request)
    print_rows([("File", str(file)), *report.facts.items()])
    if report.found:
        shown_columns = [any(column) for column in zip(*report.found, strict=True)]
        print()
        print_rows([tuple(compress(row, shown_columns)) for row in (HEADINGS, *report.found)])
    ignored = ", ".join(report.ignored[:MOST_IGNORED])
    if len(report.ignored) > MOST_IGNORED:
        ignored += f" and {len(report.ignored) - MOST_IGNORED} more"
    warned = [line for line in report.assumptions if line.startswith(WARNING_MARK)]
    remarks = [
        *(("Unreadable", f"{name}: {fault}") for name, fault in report.faults.items()),
        *(("Warning", line.removeprefix(WARNING_MARK)) for line in warned),
        *(("Assumed", line) for line in report.assumptions if line not in warned),
        *((("Ignored", ignored),) if ignored else ()),
    ]
    if remarks:
        print()
        print_rows(
            [
                ("" if number else label, line)
                for label, text in remarks
                for number, line in enumerate(textwrap.wrap(text, 88))
            ]
        )


def _pairs(given: list[str] | None, *, numbers: bool = False) -> dict[str, object]:
    """QUANTITY=VALUE as a mapping. A vector takes EAST,NORTH, and a column may be a number."""
    from oilmix.io.quantities import VECTORS

    result: dict[str, object] = {}
    for text in given or ():
        name, equals, value = (part.strip() for part in text.partition("="))
        if not (equals and value):
            raise InputError(f"{shown(text)} must have the form QUANTITY=VALUE")
        parts = value.split(",") if name in VECTORS else [value]
        values = [int(p) if numbers and p.isascii() and p.isdigit() else p.strip() for p in parts]
        result[name] = values if len(values) > 1 else values[0]
    return result
