"""Results and problems for a terminal."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

import click

from blastnet.analysis.result import VERDICTS, Result, Verdict
from blastnet.model.problems import Problem
from blastnet.report.figures import result_sections
from blastnet.report.safe import log_line, plain, shortened
from blastnet.report.sections import Section, as_text, display_width

_COLOURS = {"pass": "green", "undecided": "yellow", "fail": "red", "invalid": "magenta"}
_EXCERPT_WIDTH = 110


def title(result: Result) -> str:
    return ": ".join(part for part in (result.path, result.name) if part)


def verdict_line(verdict: Verdict, words: str, label: str = "") -> str:
    return f"{click.style(label or verdict.upper(), fg=_COLOURS[verdict], bold=True)}  {plain(words)}".rstrip()


def problem_lines(problem: Problem) -> Iterator[str]:
    yield plain(str(problem))
    if problem.excerpt is None:
        return
    line, start = problem.excerpt.replace("\t", " "), max((problem.column or 1) - 1, 0)
    skipped = max(0, start - _EXCERPT_WIDTH // 2) if len(line) > _EXCERPT_WIDTH else 0
    lead, end = "..." * bool(skipped) + plain(line[skipped:start]), skipped + _EXCERPT_WIDTH
    marked = plain(line[start : min(start + problem.width, end)])
    if not problem.width:
        yield f"{problem.line or '':>5} | {shortened(line, _EXCERPT_WIDTH)}"
        return
    yield f"{problem.line or '':>5} | {lead}{plain(line[start:end])}" + "..." * (len(line) > end)
    if problem.column:
        yield f"{'':>5} | {' ' * display_width(lead)}{'^' * max(display_width(marked), 1)}"


def page(lines: Iterable[str]) -> str:
    return "".join(log_line(line) + "\n" for line in lines)


def problems_text(problems: Iterable[Problem]) -> str:
    return page(line for problem in problems for line in problem_lines(problem))


def sections_text(sections: Iterable[Section]) -> str:
    return page(line for section in sections for line in ("", *as_text(section)))


def result_text(result: Result, solved: bool = True) -> str:
    lines = [verdict_line(result.verdict, title(result), "" if solved or result.verdict != "pass" else "VALID")]
    for number, section in enumerate(result_sections(result)):
        lines += [*[""] * bool(number), *as_text(section, "  ")]
    only_warnings = result.problems and all(problem.severity == "warning" for problem in result.problems)
    if result.verdict == "fail" and only_warnings and all(one.verdict != "fail" for one in result.requirements):
        lines.append("  --strict makes its warnings fail it: mend them, or list their codes under `allow`")
    return page(lines) + problems_text(result.problems)


def summary(results: Sequence[Result]) -> str:
    counts = Counter(result.verdict for result in results)
    return f"{len(results)} files: " + ", ".join(f"{counts[one]} {one}" for one in reversed(VERDICTS) if counts[one])


def summary_text(results: Sequence[Result]) -> str:
    """What did not pass is named again, since a long log hides it."""
    return page(
        [summary(results), *("  " + verdict_line(one.verdict, title(one)) for one in results if one.verdict != "pass")]
    )
