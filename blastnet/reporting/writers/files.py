"""Output files: written whole or not at all, and never over an input."""

import os
from collections.abc import Iterable
from pathlib import Path

from blastnet.model.problems import refusal
from blastnet.model.sentences import Option, Sentence


def for_excel(csv: str) -> str:
    """CSV with a byte-order mark unless it is ASCII. Without one, Excel reads UTF-8 in the local code page."""
    return csv if csv.isascii() else "\ufeff" + csv.removeprefix("\ufeff")


def check_output(path: Path, inputs: Iterable[str], overwrite: bool) -> None:
    if not os.path.exists(path):
        return
    if any(os.path.exists(read) and os.path.samefile(read, path) for read in inputs):
        raise refusal("cannot-write", "this is one of the inputs; choose another name for the output", str(path))
    if os.path.isdir(path):
        raise refusal("cannot-write", "this is a folder; name a file in it", str(path))
    if not overwrite and os.path.isfile(path):
        raise refusal(
            "cannot-write",
            Sentence("this file exists; give ", Option("--force"), " to replace it, or choose another name"),
            str(path),
        )


def write_output(path: Path, data: str | bytes, *, inputs: Iterable[str], overwrite: bool) -> None:
    check_output(path, inputs, overwrite)
    content = data.encode("utf-8", "backslashreplace") if isinstance(data, str) else data
    target = Path(os.path.realpath(path))
    partial = target.with_name(f".blastnet-{os.urandom(6).hex()}.part")
    try:
        if path.exists() and not path.is_file():
            # A pipe or a device is written to, never replaced.
            path.write_bytes(content)
            return
        target.parent.mkdir(parents=True, exist_ok=True)
        try:
            partial.write_bytes(content)
            partial.replace(target)
        finally:
            partial.unlink(missing_ok=True)
    except OSError as error:
        raise refusal("cannot-write", _why_not_written(error, target), str(path)) from None


def _why_not_written(error: OSError, target: Path) -> str:
    # Only the step that replaces the file names two files. Windows denies it while a program has the file open.
    if isinstance(error, PermissionError) and error.filename2 and os.access(target, os.W_OK):
        return (
            "it cannot be replaced, most likely because Excel or another program has it open; "
            "close it there and try again, or choose another name"
        )
    return f"it cannot be written: {(error.strerror or 'no reason given').lower()}"
