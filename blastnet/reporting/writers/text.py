"""Results and problems for a terminal."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

import click

from blastnet.analysis.result import VERDICTS, Result, Verdict
from blastnet.model.problems import Problem
from blastnet.model.sentences import how_many
from blastnet.reporting.content.outline import Outline, of_result
from blastnet.reporting.content.outline import title as title
from blastnet.reporting.content.records import totals_sentences
from blastnet.reporting.format.fitting import display_width, terminal_columns, wrapped, wrapped_at_last_clause
from blastnet.reporting.format.safe import log_line, plain
from blastnet.reporting.format.sections import as_text

_COLOURS = {"pass": "green", "undecided": "yellow", "fail": "red", "invalid": "magenta"}
_EXCERPT_WIDTH = 110
_EXCERPT_MARGIN = len("12345 | ......")
_PROBLEM_HANG = 4


def verdict_line(verdict: Verdict, words: str, label: str = "") -> str:
    return f"{click.style(label or verdict.upper(), fg=_COLOURS[verdict], bold=True)}  {plain(words)}".rstrip()


def problem_lines(problem: Problem) -> Iterator[str]:
    yield from wrapped_at_last_clause(plain(str(problem)), columns := terminal_columns(), _PROBLEM_HANG)
    if problem.excerpt is not None and problem.severity != "note":
        yield from _excerpt_lines(problem, problem.excerpt.replace("\t", " "), columns)


def _excerpt_lines(problem: Problem, line: str, columns: int | None) -> Iterator[str]:
    room = min(_EXCERPT_WIDTH, columns - _EXCERPT_MARGIN) if columns else _EXCERPT_WIDTH
    start = max((problem.column or 1) - 1, 0) if problem.width else 0
    first, end = _window(line, start, room)
    lead = ("..." if first else "") + plain(line[first:start])
    yield f"{problem.line or '':>5} | {lead}{plain(line[start:end])}" + ("..." if len(line) > end else "")
    if problem.column and problem.width:
        pointed_at = plain(line[start : min(start + problem.width, end)])
        yield f"{'':>5} | {' ' * display_width(lead)}{'^' * max(display_width(pointed_at), 1)}"


def _window(line: str, start: int, room: int) -> tuple[int, int]:
    """As much of the line round `start` as fits, ending between words where that leaves anything."""
    first = 0 if len(line) <= room and display_width(plain(line)) <= room else max(0, start - room // 2)
    while display_width(plain(line[first:start])) > room // 2 and display_width(plain(line[: room + 1])) > room:
        first += 1
    if first and " " in line[first - 1 : start]:
        first = line.index(" ", first - 1) + 1
    end = first + room
    while display_width(plain(line[first:end])) > room:
        end -= 1
    if end < len(line) and " " in line[start + 1 : end + 1]:
        end = line.rindex(" ", start + 1, end + 1)
    return first, end


def page(lines: Iterable[str]) -> str:
    columns = terminal_columns()
    return "".join(log_line(piece) + "\n" for line in lines for piece in wrapped(line, columns))


def problems_text(problems: Iterable[Problem]) -> str:
    return page(line for problem in problems for line in problem_lines(problem))


def outline_text(outline: Outline, compact: bool = False) -> str:
    """What to do comes last, where a terminal leaves the eye. `compact` indents the sections under the verdict."""
    indent = "  " if compact else ""
    head = [verdict_line(outline.verdict, outline.heading, outline.label)] if outline.verdict else []
    head += [line for note in outline.first_notes for line in problem_lines(note)]
    body = [line for section in outline.sections for line in ("", *as_text(section, indent))]
    closing = [line for section in outline.closing for line in ("", *as_text(section, indent))]
    tight = (compact and not outline.first_notes) or not head
    return page([*head, *body[tight:]]) + problems_text(outline.problems) + page(closing)


def result_text(result: Result) -> str:
    return outline_text(of_result(result), compact=True)


def summary(results: Sequence[Result]) -> str:
    counts = Counter(result.verdict for result in results)
    verdicts = ", ".join(f"{counts[verdict]} {verdict}" for verdict in reversed(VERDICTS) if counts[verdict])
    return how_many(len(results), "file") + (f": {verdicts}" if results else "")


def summary_text(results: Sequence[Result]) -> str:
    """What did not pass is named again, since a long log hides it."""
    again = ("  " + verdict_line(result.verdict, title(result)) for result in results if result.verdict != "pass")
    return page([*totals_sentences(results), summary(results), *again])
