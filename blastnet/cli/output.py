"""Where a command's document goes. A file is written whole or not at all, and never over an input."""

import os
import stat
import sys
from collections.abc import Iterable
from pathlib import Path

import click

from blastnet.cli.progress import show
from blastnet.report.files import check_output as check_output
from blastnet.report.files import for_excel
from blastnet.report.files import write_output as write_output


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


def _starts_a_file() -> bool:
    try:
        found = os.fstat(sys.stdout.fileno())
    except (OSError, ValueError):
        return False
    return stat.S_ISREG(found.st_mode) and not found.st_size
