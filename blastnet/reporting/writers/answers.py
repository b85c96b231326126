"""The outline of each kind of answer, and the views of it that a Python prompt and a notebook show."""

from collections.abc import Iterable
from dataclasses import replace
from itertools import islice

import click

from blastnet.analysis.answer import Answer
from blastnet.analysis.decide.diff import Difference
from blastnet.analysis.decide.improve.cheapest import Improvement
from blastnet.analysis.decide.limit import Boundary
from blastnet.analysis.decide.reinforce.proposal import Reinforcement
from blastnet.analysis.decide.sweep import Sweep
from blastnet.analysis.explain.explanation import Explanation
from blastnet.analysis.result import Result
from blastnet.model.metrics import METRICS
from blastnet.model.suggest import listed
from blastnet.reporting.content import decisions, explanation
from blastnet.reporting.content.advice import best_change
from blastnet.reporting.content.outline import Outline, first_and_other, of_result, outline_html, title, verdict_label
from blastnet.reporting.content.records import record_sections
from blastnet.reporting.content.reinforcement import reinforce_sections
from blastnet.reporting.content.result import headline_figures, headline_rows, requirement_table
from blastnet.reporting.format.fitting import fitted_to
from blastnet.reporting.format.numbers import amount, bounded
from blastnet.reporting.format.safe import shortened
from blastnet.reporting.format.sections import Section, Table, as_text, more
from blastnet.reporting.writers.text import outline_text

_WEAK_POINTS_SHOWN = 6
_POINTS_SHOWN = 25
_BRIEF_LINES, _BRIEF_WIDTH = 4, 160


def outline_of(answer: object, heading: str = "") -> Outline:
    """`heading` is for the answers that do not know their file."""
    match answer:
        case Result():
            return of_result(answer)
        case Explanation():
            return _of_explanation(answer)
        case Sweep():
            return _without_verdict(answer.path or heading, [_sweep_section(answer)], answer)
        case Boundary():
            return _without_verdict(heading, decisions.limit_sections(answer), answer)
        case Improvement():
            return _without_verdict(heading, decisions.improve_sections(answer), answer)
        case Reinforcement():
            return _without_verdict(heading, reinforce_sections(answer), answer)
        case Difference(old=old, new=new):
            heading = f"{old.path or old.name or 'old'} -> {new.path or new.name or 'new'}"
            outline = _without_verdict(heading, decisions.diff_sections(answer), new)
            return replace(outline, verdict=new.verdict, label=verdict_label(new))
    raise TypeError(f"a {type(answer).__name__} is not an answer")


def answer_text(answer: Answer) -> str:
    return click.unstyle(outline_text(outline_of(answer), compact=isinstance(answer, Result))).rstrip()


def answer_html(answer: Answer) -> str:
    return outline_html(outline_of(answer))


def brief(answer: Answer) -> str:
    """A few lines, however large the answer is."""
    result = answer.result if isinstance(answer, Explanation) else answer
    outline = outline_of(result)
    if isinstance(result, Result):
        lines = ["; ".join(headline_figures(result)), *map(str, result.problems[:1])]
    else:
        with fitted_to(None):
            lines = list(islice((line for section in outline.sections for line in as_text(section)), _BRIEF_LINES))
    tables = [name for name in answer.tables if name not in ("problems", "notes")]
    lines = [f"{type(answer).__name__} {outline.headline}".rstrip(), *lines, f"tables: {listed(tables)}"]
    return "<" + "\n  ".join(shortened(line, _BRIEF_WIDTH) for line in lines if line) + ">"


def _without_verdict(
    heading: str, sections: Iterable[Section], answer: Sweep | Boundary | Improvement | Reinforcement | Result
) -> Outline:
    first, others = first_and_other(answer.notes)
    return Outline(None, heading, list(sections), [*others, *answer.problems], first)


def _of_explanation(found: Explanation) -> Outline:
    result = found.result
    sections = [
        Section("", [Table(list(headline_rows(result))), requirement_table(result.requirements)]),
        *record_sections(result),
        *explanation.explanation_sections(found, _WEAK_POINTS_SHOWN),
    ]
    first, others = first_and_other(explanation.unsaid_notes(found))
    # The advice leads a long page, so its best line is said again where a terminal leaves the eye.
    best = best_change(result, found.words) if result.verdict == "fail" else None
    problems, closing = [*others, *result.problems], [Section("", [best])] if best else []
    return Outline(result.verdict, title(result), sections, problems, first, closing, verdict_label(result))


def _sweep_section(found: Sweep) -> Section:
    points = found.points[:_POINTS_SHOWN]
    figures = [point.figures() for point in points]
    keys = [key for key in dict.fromkeys(key for row in figures for key in row) if not key.endswith(("_low", "_high"))]
    keys = [key for key in keys if key not in METRICS or METRICS[key].risk in (key, None)]

    def cell(row: dict[str, float | str], key: str) -> str:
        value, low, high = (row.get(key + end, "") for end in ("", "_low", "_high"))
        if isinstance(value, str):
            return value
        return amount(value) if isinstance(low, str) or isinstance(high, str) else bounded(value, (low, high))

    rows = [
        (*(setting.text for setting in point.settings), *(cell(row, key) for key in keys))
        for point, row in zip(points, figures, strict=True)
    ]
    table = Table(rows, (*(axis.name for axis in found.axes), *keys))
    return Section("", [table, *more(len(found.points), _POINTS_SHOWN, " in .table()")])
