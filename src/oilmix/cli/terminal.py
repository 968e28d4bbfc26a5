"""What the commands show: progress, warnings and aligned lines."""

import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from oilmix.progress import Progress, silent


@contextmanager
def progress_bar() -> Iterator[Progress]:
    """A bar for each stage, where standard error is a terminal."""
    if not sys.stderr.isatty():
        yield silent
        return
    from rich import console, progress

    tasks: dict[str, progress.TaskID] = {}
    with progress.Progress(
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.TaskProgressColumn(),
        progress.TimeRemainingColumn(),
        console=console.Console(stderr=True),
        transient=True,
    ) as bars:

        def report(stage: str, fraction: float) -> None:
            if stage not in tasks:
                tasks[stage] = bars.add_task(stage, total=1.0)
            bars.update(tasks[stage], completed=fraction)

        yield report


def show_warning(message: Warning | str, *details: Any, **more: Any) -> None:
    print(f"warning: {message}", file=sys.stderr)


def print_rows(rows: Sequence[Sequence[str]]) -> None:
    """Columns that line up. Control characters, which a terminal would act on, are left out."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        line = "  ".join(text.ljust(width) for text, width in zip(row, widths, strict=True))
        print("".join(filter(str.isprintable, line)).rstrip())
