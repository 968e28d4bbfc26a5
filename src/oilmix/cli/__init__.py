"""The ``oilmix`` command. Each command imports what it needs when it runs, to start quickly."""

import sys
import warnings
from typing import Annotated

import typer

from oilmix import __version__
from oilmix.cli import cases, inspect, namelist, plot, run, sweep, validate
from oilmix.cli.terminal import show_warning
from oilmix.errors import OilmixError

app = typer.Typer(
    help="Column physics for oil in the upper ocean. Try: oilmix run demo --plot demo.png",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
app.command()(run.run)
app.command()(sweep.sweep)
app.command()(inspect.inspect)
app.command()(cases.cases)
app.command()(plot.plot)
app.command()(namelist.namelist)
app.command()(validate.validate)


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"oilmix {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Print the version.")
    ] = False,
) -> None:
    pass


def main() -> None:
    """Exit with 1 after an error, 2 after a wrong command line and 130 after Ctrl-C."""
    warnings.showwarning = show_warning
    try:
        app(prog_name="oilmix")
    except OilmixError as error:
        sys.exit(f"error: {error}")
    except MemoryError:
        sys.exit("error: out of memory; use fewer layers, bins or records")
