"""The `blastnet` command: arguments in, exit code out."""

import gc
import io
import itertools
import os
import sys
from collections.abc import Sequence
from importlib import import_module

import click

from blastnet._version import VERSION
from blastnet.analysis.result import Result, Verdict
from blastnet.model.problems import InputError, Problem
from blastnet.model.suggest import mend
from blastnet.report.ci import FORMATS
from blastnet.report.safe import plain
from blastnet.report.text import page, problems_text

EXIT_CODES: dict[Verdict, int] = {"pass": 0, "fail": 1, "invalid": 2, "undecided": 3}
INTERRUPTED, PIPE_CLOSED = 130, 141

_MODULES = {
    "checking": ("check", "validate"),
    "deciding": ("explain", "sweep", "limit", "improve", "diff"),
    "pictures": ("report", "draw"),
    "exchange": ("import", "export"),
    "starting": ("init", "schema"),
}


class _Commands(click.Group):
    """A command's code is imported when it is run, so that `check` starts quickly."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return [name for names in _MODULES.values() for name in names]

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        for module, names in _MODULES.items():
            if cmd_name in names:
                command: click.Command = getattr(import_module(f"blastnet.cli.{module}"), f"{cmd_name}_command")
                return command
        if cmd_name.startswith("-") or ctx.resilient_parsing:
            return None
        return ctx.fail(f"there is no command called {cmd_name!r}; {mend(cmd_name, self.list_commands(ctx))}")


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100})
@click.version_option(VERSION, prog_name="blastnet")
def commands() -> None:
    """The reliability of blast initiation and mine air networks, and a site's hazard against a norm.

    Start with `blastnet init tie-up -o shot.yaml`, then `blastnet check shot.yaml`.

    Exit codes: 0 pass, 1 fail, 2 invalid file or usage, 3 undecided.
    """


def main(arguments: Sequence[str] | None = None) -> int:
    """A command returns its verdict, or nothing if it only had a job to do."""
    words = list(sys.argv[1:] if arguments is None else arguments)
    # A large network is millions of objects that live to the end, and next to no garbage.
    gc.set_threshold(100_000, 50, 50)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        try:
            with commands.make_context("blastnet", list(words)) as context:
                return EXIT_CODES[commands.invoke(context) or "pass"]
        except click.exceptions.Exit as done:
            return done.exit_code
        except click.ClickException as error:
            if not _in_ci_format(words, [Problem("error", "usage", error.format_message())]):
                shown = io.StringIO()
                error.show(shown)
                click.echo(page(map(plain, shown.getvalue().removesuffix("\n").split("\n"))), nl=False, err=True)
        except InputError as error:
            if not _in_ci_format(words, error.problems):
                click.echo(problems_text(error.problems), nl=False, err=True)
        return EXIT_CODES["invalid"]
    except KeyboardInterrupt:
        click.echo("\ninterrupted", err=True)
        return INTERRUPTED
    except BrokenPipeError:
        # Python would complain again as it flushes on the way out.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return PIPE_CLOSED


def _in_ci_format(words: list[str], problems: Sequence[Problem]) -> bool:
    """Whoever asked for a format gets a document in it, even when the command line itself is at fault."""
    asked = [later for word, later in itertools.pairwise(words) if word == "--format"]
    asked += [word.removeprefix("--format=") for word in words if word.startswith("--format=")]
    if not asked or asked[-1] not in FORMATS:
        return False
    path = next((problem.file for problem in problems if problem.file), None)
    click.echo(FORMATS[asked[-1]]([Result(path, None, "invalid", tuple(problems))]), nl=False)
    return True
