"""``oilmix run``."""

import pkgutil
import sys
from pathlib import Path
from typing import Annotated

import typer

from oilmix.cli.terminal import print_rows, progress_bar
from oilmix.errors import WARNING_MARK, collecting


def run(
    case: Annotated[str, typer.Argument(help="A TOML file, or the name of a built-in case.")],
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="NetCDF file; else the case's name.nc.")
    ] = None,
    settings: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="KEY=VALUE", help='Change a key: --set time.step="60 s".'),
    ] = None,
    plot: Annotated[
        Path | None, typer.Option(help="Also draw it: .png, .pdf, .svg, or .gif for a cell.")
    ] = None,
    resume: Annotated[
        bool, typer.Option("--resume", help="Go on with a stopped run, or lengthen a finished one.")
    ] = False,
) -> None:
    """Run a case, write it as NetCDF and print a summary."""
    from oilmix.case.load import load_case, parse_override
    from oilmix.io.output import checkpoint_path
    from oilmix.runner import input_files, refuse_overwriting, run_to_file

    with collecting({}) as assumed:
        loaded = load_case(case, dict(map(parse_override, settings or [])))
    output = output or Path(Path(case).stem + ".nc")
    case_file = [Path(case)] if Path(case).is_file() else []
    refuse_overwriting(output, case_file)
    if plot is not None:
        from oilmix.plot.saving import check_picture

        check_picture(plot, loaded.kind)
        refuse_overwriting(plot, [output, *case_file, *input_files(loaded)])
    try:
        with collecting(assumed), progress_bar() as progress:
            run_to_file(loaded, output, resume, progress)
    except KeyboardInterrupt:
        hint = "; add --resume to go on" if checkpoint_path(output).exists() else ""
        print(f"Stopped{hint}.", file=sys.stderr)
        raise typer.Exit(130) from None

    print_rows([*_summary(output, loaded.kind), *_assumed(output), ("Output", str(output))])
    if plot is not None:
        from oilmix.cli.plot import draw

        draw(output, plot)


def _summary(output: Path, kind: str) -> list[tuple[str, str]]:
    from oilmix.case.kinds import KINDS

    summarise = pkgutil.resolve_name(KINDS[kind].summary)
    if kind == "column":  # importing xarray takes longer than most columns do
        import netCDF4

        with netCDF4.Dataset(output.resolve()) as file:
            file.set_auto_mask(False)
            return summarise(file)
    from oilmix.io.output import open_output

    with open_output(output) as dataset:
        return summarise(dataset)


def _assumed(output: Path) -> list[tuple[str, str]]:
    """The stored assumptions, apart from those that were shown as warnings."""
    import netCDF4

    with netCDF4.Dataset(output.resolve()) as file:
        lines = getattr(file, "assumptions", "").splitlines()
    return [("Assumed", line) for line in lines if not line.startswith(WARNING_MARK)]
