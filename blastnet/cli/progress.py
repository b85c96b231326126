"""A progress bar on a terminal, for work that has lasted over a second."""

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import click

from blastnet.cli.streams import garbles_colour
from blastnet.solve.budget import Progress


class _Bar:
    showing: "_Bar | None" = None

    def __init__(self) -> None:
        self.due = time.monotonic() + 1
        self.bar: Any = None

    def __call__(self, task: str, done: float) -> None:
        if time.monotonic() < self.due:
            return
        self.due = time.monotonic() + 0.1
        if self.bar is None:
            from rich.console import Console
            from rich.progress import BarColumn, TaskProgressColumn, TimeElapsedColumn
            from rich.progress import Progress as Rich

            columns = "{task.description}", BarColumn(), TaskProgressColumn(), TimeElapsedColumn()
            self.bar = Rich(
                *columns, console=Console(stderr=True), transient=True, auto_refresh=False, redirect_stdout=False
            )
            self.bar.add_task(task, total=1)
            self.bar.start()
            _Bar.showing = self
        self.bar.update(self.bar.task_ids[0], description=task, completed=done, refresh=True)


def _clear() -> None:
    if bar := _Bar.showing:
        bar.bar.stop()
        bar.bar = _Bar.showing = None
        bar.due = time.monotonic() + 1


@contextmanager
def terminal_progress() -> Iterator[Progress | None]:
    try:
        yield _Bar() if sys.stderr.isatty() else None
    finally:
        _clear()


def show(text: str, err: bool = False) -> None:
    """Print finished text, with the bar out of its way."""
    _clear()
    if garbles_colour(sys.stderr if err else sys.stdout):
        text = click.unstyle(text)
    click.echo(text, nl=False, err=err)
