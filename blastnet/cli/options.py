"""The options that commands share."""

import functools
import re
import sys
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any, TypeAlias

import click

from blastnet._api.arguments import Options, settings_of
from blastnet._api.inputs import File
from blastnet.analysis.jobs import Job
from blastnet.analysis.paths import YAML_SUFFIXES
from blastnet.analysis.result import Verdict
from blastnet.analysis.settings import ANALYSES, Settings
from blastnet.cli.progress import terminal_progress
from blastnet.loading.text.decoding import MOST_BYTES
from blastnet.loading.text.values import duration
from blastnet.model.laws import SECONDS_PER_HOUR
from blastnet.model.problems import refusal

Command: TypeAlias = Callable[..., Any]

STANDARD_INPUT = "<stdin>"
_FORMAT_OF_SUFFIX = {".json": "json", ".csv": "csv", ".md": "markdown", ".sarif": "sarif", ".xml": "junit"}
_BYTES = {"b": 1, "kb": 1e3, "mb": 1e6, "gb": 1e9, "tb": 1e12, "kib": 2**10, "mib": 2**20, "gib": 2**30}


def pairs(context: click.Context, option: click.Parameter, given: Sequence[str]) -> dict[str, str]:
    overrides: dict[str, str] = {}
    for text in given:
        name, equals, value = text.partition("=")
        if not equals or not name.strip():
            raise click.BadParameter(f"{text!r} has no name and value; write {option.metavar}")
        overrides[name.strip()] = value.strip()
    return overrides


def _analyses(context: click.Context, option: click.Parameter, given: Sequence[str]) -> tuple[str, ...]:
    return tuple(word.strip() for words in given for word in words.split(",") if word.strip())


def _seconds(context: click.Context, option: click.Parameter, text: str) -> float:
    try:
        return float(text)
    except ValueError:
        try:
            return float(duration(text) * SECONDS_PER_HOUR)
        except ValueError:
            raise click.BadParameter(f"{text!r} is not a time; write it like 30, 30s or 5min") from None


def _bytes(context: click.Context, option: click.Parameter, text: str) -> float:
    found = re.fullmatch(r"\s*(\d+\.?\d*(?:e\+?\d\d?)?|\.\d+)\s*([a-z]*)\s*", text.lower())
    if found and (scale := _BYTES.get(found[2]) or _BYTES.get(found[2] + "b")):
        if found[2] or float(found[1]) >= 1e6:
            return float(found[1]) * scale
        if float(found[1]) <= 64:
            return float(found[1]) * _BYTES["gb"]
    raise click.BadParameter(f"{text!r} is not a size; write it like 500MB or 2GB")


def format_option(*formats: str) -> Callable[[Command], Command]:
    return click.option(
        "--format", "style", type=click.Choice(formats), default=formats[0], show_default=True, help="What to print."
    )


paths_argument = click.argument("paths", nargs=-1, required=True, metavar="PATH...")
set_option = click.option(
    "--set",
    "overrides",
    multiple=True,
    metavar="NAME=VALUE",
    callback=pairs,
    help="Give a parameter, or `mission`, another value.",
)
encoding_option = click.option(
    "--encoding", metavar="NAME", help="For files that are not UTF-8 or UTF-16, such as cp1251 or gbk."
)
strict_option = click.option("--strict", is_flag=True, help="Warnings fail a file.")
with_option = click.option(
    "--with", "analyses", multiple=True, metavar="A,B", callback=_analyses, help=f"Add figures: {', '.join(ANALYSES)}."
)
jobs_option = click.option(
    "--jobs",
    type=click.IntRange(0),
    default=1,
    show_default=True,
    metavar="N",
    help="Files to work on at once; 0 for one on each core.",
)
output_option = click.option(
    "-o", "--output", type=Path, metavar="OUT", help="Write it to this file, not to standard output."
)
out_option = click.option(
    "--out", multiple=True, metavar="NAME", help="A link, node, element or compressor to take out. May be repeated."
)
force_option = click.option("--force", is_flag=True, help="Replace the output if it exists.")

_SOLVER_OPTIONS = (
    click.option(
        "--tolerance",
        type=float,
        show_default="1e-6; 1e-2 under cut-offs or air",
        help="The width of bounds, as a share of the figure; 0 asks for exact.",
    ),
    click.option(
        "--time-limit", default="60 s", show_default=True, metavar="TIME", callback=_seconds, help="For each file."
    ),
    click.option(
        "--memory-limit", default="2 GB", show_default=True, metavar="SIZE", callback=_bytes, help="For each file."
    ),
    click.option(
        "--method",
        type=click.Choice(["auto", "simulated"]),
        default="auto",
        show_default=True,
        help="`simulated` cross-checks a figure by seeded simulation.",
    ),
    click.option("--seed", type=int, default=Settings.seed, show_default=True, help="For simulation and uncertainty."),
)


def asking(command: Command) -> Command:
    """Adds the options of every command that solves. Those that the library calls `Options` arrive as `asked`."""

    @functools.wraps(command)
    def with_options(**given: Any) -> Any:
        own = {name: given.pop(name) for name in Options.__annotations__ if name in given}
        with terminal_progress() as progress:
            return command(asked=own | {"progress": progress}, **given)

    for option in reversed((set_option, encoding_option, *_SOLVER_OPTIONS)):
        with_options = option(with_options)
    return with_options


def solving(command: Command) -> Command:
    """The same for a command that runs jobs: they arrive, with the words of `--with`, as `settings`."""

    @functools.wraps(command)
    def with_settings(asked: Options, analyses: Sequence[str] = (), **given: Any) -> Any:
        return command(settings=settings_of(analyses, asked), **given)

    return asking(with_settings)


def document_options(*formats: str) -> Callable[[Command], Command]:
    """`--format` and `-o`, for a command that prints a document. The output's name may choose the format."""

    def add(command: Command) -> Command:
        @functools.wraps(command)
        def with_style(style: str | None, output: Path | None, **given: Any) -> Any:
            suffix = output.suffix.lower() if output else ""
            if output and suffix in YAML_SUFFIXES and output.is_file():
                raise refusal("cannot-write", "this would replace a network file; choose another name", str(output))
            by_name = _FORMAT_OF_SUFFIX.get(suffix)
            return command(style=style or (by_name if by_name in formats else formats[0]), output=output, **given)

        help_text = f"What to print: {formats[0]}, unless the name given to -o says otherwise."
        return click.option("--format", "style", type=click.Choice(formats), help=help_text)(output_option(with_style))

    return add


def jobs_for(
    files: Sequence[str], settings: Settings, overrides: Mapping[str, str], encoding: str | None, solve: bool = True
) -> list[Job]:
    return [
        Job(STANDARD_INPUT, settings, overrides, encoding, solve, _standard_input())
        if path == "-"
        else Job(path, settings, overrides, encoding, solve)
        for path in files
    ]


def input_file(path: str, encoding: str | None) -> File:
    """A path, or `-` for standard input, as a file that the library will read within the time limit."""
    return File(STANDARD_INPUT, encoding, _standard_input()) if path == "-" else File(path, encoding)


def _standard_input() -> bytes:
    """The bytes of standard input, up to one more than the size limit."""
    return sys.stdin.buffer.read(MOST_BYTES + 1)


def done_unless_invalid(verdict: Verdict) -> Verdict:
    """A command that only shows things has done its job whatever the figures are; `check` is the gate."""
    return verdict if verdict == "invalid" else "pass"
