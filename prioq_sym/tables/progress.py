"""A progress bar, shown only on a terminal."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager


@contextmanager
def progress_bar(total: int, unit: str = "cells") -> Iterator[Callable[[int], None]]:
    """A function to call with each number of cells or steps done."""
    if not (sys.stderr and sys.stderr.isatty()):
        yield lambda cells: None
        return
    from rich.console import Console
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeElapsedColumn, TimeRemainingColumn

    columns = (
        BarColumn(),
        MofNCompleteColumn(),
        f"{unit} in",
        TimeElapsedColumn(),
        "to go",
        TimeRemainingColumn(),
    )
    with Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task("", total=total)
        yield lambda cells: bar.advance(task, cells)
