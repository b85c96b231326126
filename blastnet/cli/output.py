"""Where a command's document goes. A file is written whole or not at all, and never over an input."""

import os
import stat
import sys
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any, Protocol

import click

from blastnet.cli.progress import show
from blastnet.reporting.content.outline import Outline, markdown_text
from blastnet.reporting.format.fitting import fitted_to, terminal_columns
from blastnet.reporting.writers.ci import json_text
from blastnet.reporting.writers.files import check_output as check_output
from blastnet.reporting.writers.files import for_excel
from blastnet.reporting.writers.files import write_output as write_output
from blastnet.reporting.writers.text import outline_text


class _Answer(Protocol):
    def to_dict(self) -> dict[str, Any]: ...


def deliver(
    text: str, output: Path | None, *, inputs: Iterable[str] = (), overwrite: bool = True, csv: bool = False
) -> None:
    """Print a command's document, or write it to the file of `-o`."""
    if output:
        text = click.unstyle(text)
        write_output(output, for_excel(text) if csv else text, inputs=inputs, overwrite=overwrite)
    else:
        # A program at the end of a pipe would take Excel's mark for a part of the first heading.
        show(for_excel(text) if csv and _starts_a_file() else text)


def deliver_answer(
    answer: _Answer, outline: Callable[[], Outline], style: str, output: Path | None, inputs: Iterable[str] = ()
) -> None:
    """Prints or writes an answer as text, JSON or Markdown. Only text for a terminal is wrapped."""
    with fitted_to(None if output else terminal_columns()):
        if style == "json":
            text = json_text(answer.to_dict())
        else:
            text = outline_text(outline()) if style == "text" else markdown_text(outline())
    deliver(text, output, inputs=inputs)


def _starts_a_file() -> bool:
    try:
        found = os.fstat(sys.stdout.fileno())
    except (OSError, ValueError):
        return False
    return stat.S_ISREG(found.st_mode) and not found.st_size
