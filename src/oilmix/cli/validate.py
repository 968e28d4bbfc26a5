"""``oilmix validate``."""

import importlib
from pathlib import Path
from typing import Annotated

import typer

from oilmix.cli.terminal import print_rows, progress_bar
from oilmix.errors import InputError
from oilmix.validation.comparison import Comparison
from oilmix.validation.suites import SUITES

_DATA = ("papa", "les", "cvmix", "weathering")
_HEADINGS = ("Source", "Quantity", "Published", "Ours", "Tolerance", "Verdict")


def validate(
    suites: Annotated[
        list[str] | None, typer.Argument(help=f"Only these, of: {', '.join(SUITES)}.")
    ] = None,
    data: Annotated[
        Path | None, typer.Option(help=f"Folder with any of {', '.join(_DATA)}, for their rows.")
    ] = None,
    figures: Annotated[Path, typer.Option(help="Folder for the figures.")] = Path("validation"),
    strict: Annotated[
        bool, typer.Option("--strict", help="Exit with 1 if any row differs beyond its tolerance.")
    ] = False,
) -> None:
    """Rerun the published comparisons. All of them take some minutes."""
    names = suites or list(SUITES)
    if unknown := [name for name in names if name not in SUITES]:
        raise InputError(f"there is no suite {unknown[0]!r}; the suites are {', '.join(SUITES)}")
    if data is not None and not any((data / name).is_dir() for name in _DATA):
        raise InputError(f"--data {data}: holds none of the folders {', '.join(_DATA)}")
    try:
        figures.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot make the folder {figures}: {error.strerror}") from None

    verdicts = []
    for name in names:
        with progress_bar() as progress:
            progress(name, names.index(name) / len(names))
            rows = importlib.import_module(SUITES[name]).compare(figures, data)
        print(f"\n{name}" if rows else f"\n{name}: skipped, as it needs its files in --data")
        if rows:
            print_rows([_HEADINGS, *map(_cells, rows)])
        verdicts += [row.passed for row in rows if row.bound != "none"]
    print(f"\nWithin tolerance: {sum(verdicts)} of {len(verdicts)} rows. Figures are in {figures}.")
    if strict and not all(verdicts):
        raise typer.Exit(1)


def _cells(row: Comparison) -> tuple[str, ...]:
    quantity = f"{row.quantity} ({row.unit})" if row.unit else row.quantity
    cells = (row.source, quantity, f"{row.published:.5g}", f"{row.ours:.5g}")
    if row.bound == "none":
        return (*cells, "", "score only")
    sign = {"both": "+/-", "at most": "at most +", "at least": "at least -"}[row.bound]
    return (*cells, f"{sign}{row.tolerance:.2g}", "agrees" if row.passed else "DIFFERS")
