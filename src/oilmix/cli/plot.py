"""``oilmix plot``."""

from pathlib import Path
from typing import Annotated

import typer


def plot(
    run: Annotated[Path, typer.Argument(help="The NetCDF output of a run, or its checkpoint.")],
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", help="A .png (the default), .pdf, .svg or .gif file."),
    ] = None,
) -> None:
    """Draw the output of a run."""
    draw(run, output or Path(f"{str(run).removesuffix('.nc')}.png"))


def draw(run: Path, picture: Path) -> None:
    from oilmix.io.output import open_output
    from oilmix.plot.saving import save_picture
    from oilmix.runner import refuse_overwriting

    refuse_overwriting(picture, [run])
    with open_output(run) as dataset:
        save_picture(dataset, picture)
    print(f"Drew {picture}")
