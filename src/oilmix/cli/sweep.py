"""``oilmix sweep``."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from oilmix.cli.terminal import print_rows, progress_bar
from oilmix.errors import InputError, shown

if TYPE_CHECKING:
    import xarray as xr

MOST_ROWS = 100


def sweep(
    case: Annotated[str, typer.Argument(help="A TOML file, or the name of a built-in case.")],
    vary: Annotated[
        list[str],
        typer.Option(metavar="KEY=VALUES", help='A key and its values: time.step="1 min,5 min".'),
    ],
    paired: Annotated[
        bool, typer.Option("--paired", help="Vary the keys together, not in every combination.")
    ] = False,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="NetCDF file; else CASE-sweep.nc.")
    ] = None,
    settings: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="KEY=VALUE", help="Change a key in every member."),
    ] = None,
    keep: Annotated[
        list[str] | None,
        typer.Option(metavar="NAMES", help="Keep only these variables; print their final values."),
    ] = None,
    scheduler: Annotated[
        str | None, typer.Option(help="serial, threads or processes; else threads, with Dask.")
    ] = None,
    workers: Annotated[
        int | None, typer.Option(help="Threads or processes; else one a core.")
    ] = None,
    keep_going: Annotated[
        bool, typer.Option("--keep-going", help="Leave failed members missing; then exit with 1.")
    ] = False,
) -> None:
    """Run a case with many values of its keys, and write one NetCDF file."""
    from oilmix.case.load import parse_override
    from oilmix.sweeps.driver import sweep as run_sweep

    values: dict[str, list[Any]] = {}
    for key, listed in map(_parse_values, vary):
        if key in values:
            raise InputError(f"--vary has {shown(key)} twice; list its values once, with commas")
        values[key] = listed
    names = [name.strip() for text in keep or [] for name in text.split(",")]
    output = output or Path(Path(case).stem + "-sweep.nc")
    with progress_bar() as progress:
        dataset = run_sweep(
            case,
            values,
            paired=paired,
            overrides=dict(map(parse_override, settings or [])),
            variables=names or None,
            scheduler=scheduler,
            workers=workers,
            keep_going=keep_going,
            output=output,
            progress=progress,
        )
    _print_numbers(dataset, names)
    count = dataset["case"].size
    failed = int((dataset["failure"] != "").sum()) if keep_going else 0
    members = f"{count}, of which {failed} failed" if failed else str(count)
    print_rows([("Members", members), ("Output", str(output))])
    if failed:
        raise typer.Exit(1)


def _parse_values(text: str) -> tuple[str, list[Any]]:
    """KEY=A,B,C, or KEY=[...] with a TOML list for values that hold commas themselves."""
    from oilmix.case.load import parse_override

    key, value = parse_override(text)
    if isinstance(value, list):
        return key, value
    items = text.partition("=")[2].strip().removeprefix("[").removesuffix("]").split(",")
    if not all(map(str.strip, items)):
        raise InputError(f"--vary {key} has an empty value; write {key}=A,B,C")
    return key, [parse_override(f"{key}={item}")[1] for item in items]


def _print_numbers(dataset: "xr.Dataset", names: list[str]) -> None:
    """A row for each member, of those named variables that are one number, or one series, each."""
    dimensions = dataset["case"].dims
    series = [name for name in names if dataset[name].dims == (*dimensions, "time")]
    dataset = dataset.assign({name: dataset[name].isel(time=-1, drop=True) for name in series})
    names = [name for name in names if dataset[name].dims == dimensions]
    if not names or dataset["case"].size > MOST_ROWS:
        return
    columns = []
    for name in [*dataset["case"].coords, *names]:
        unit = dataset[name].attrs.get("units", "1")
        values = dataset[name].broadcast_like(dataset["case"]).values.ravel().tolist()
        heading = str(name) if unit == "1" else f"{name} ({unit})"
        heading = f"final {heading}" if name in series else heading
        columns.append([heading, *(f"{x:.5g}" if isinstance(x, float) else str(x) for x in values)])
    print_rows(list(zip(*columns, strict=True)))
    print()
