"""``oilmix cases``."""

from typing import Annotated

import typer

from oilmix.cli.terminal import print_rows


def cases(
    name: Annotated[str | None, typer.Argument(help="The case to print.")] = None,
) -> None:
    """List the built-in cases, or print one to edit."""
    from oilmix.case.load import builtin_cases, builtin_text

    if name is None:
        print_rows(list(builtin_cases().items()))
    else:
        print(builtin_text(name), end="")
