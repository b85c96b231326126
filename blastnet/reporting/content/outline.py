"""What an answer says and in what order, whether it goes to a terminal, Markdown or a notebook."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from blastnet.analysis.result import Result, Verdict
from blastnet.model.display import notebook_block
from blastnet.model.problems import Problem
from blastnet.model.sentences import Option, Sentence
from blastnet.reporting.content.advice import advice_sections
from blastnet.reporting.content.result import contributor_table, result_sections
from blastnet.reporting.format.safe import log_line, markdown, plain
from blastnet.reporting.format.sections import Section, as_html, as_markdown

_SAID_FIRST = ("always-fails", "short-of-air", "cut-as-planned", "taken-out")
"""Notes without which the figures would be misread."""


@dataclass(frozen=True)
class Outline:
    """`label` stands in place of the verdict's own word. `closing` says what to do."""

    verdict: Verdict | None
    heading: str
    sections: Sequence[Section]
    problems: Sequence[Problem] = ()
    first_notes: Sequence[Problem] = ()
    closing: Sequence[Section] = ()
    label: str = ""

    @property
    def headline(self) -> str:
        return f"{self.label or (self.verdict or '').upper()} {self.heading}".strip()


def title(result: Result) -> str:
    return ": ".join(part for part in (result.path, result.name) if part)


def verdict_label(result: Result) -> str:
    """The word that heads a result. Where nothing is required, nothing has been passed."""
    if result.verdict != "pass" or result.requirements:
        return result.verdict.upper()
    if result.says_nothing:
        return "NO ANSWER"
    return "NOT JUDGED" if result.system or result.hazards else "VALID"


def first_and_other(notes: Sequence[Problem]) -> tuple[list[Problem], list[Problem]]:
    first = sorted((note for note in notes if note.code in _SAID_FIRST), key=lambda n: _SAID_FIRST.index(n.code))
    return first, [note for note in notes if note.code not in _SAID_FIRST]


def of_result(result: Result) -> Outline:
    first, others = first_and_other(result.notes)
    sections, problems = list(result_sections(result)), [*others, *result.problems]
    closing = list(what_to_do(result))
    return Outline(result.verdict, title(result), sections, problems, first, closing, verdict_label(result))


def what_to_do(result: Result) -> Iterator[Section]:
    if result.advice:
        yield from advice_sections(result)
    elif result.contributors:
        yield Section("largest contributors", [contributor_table(result.contributors)])
    only_warnings = result.problems and all(problem.severity == "warning" for problem in result.problems)
    if (
        result.verdict == "fail"
        and only_warnings
        and all(judgement.verdict != "fail" for judgement in result.requirements)
    ):
        yield Section(
            "",
            [
                Sentence(
                    Option("--strict"), " makes its warnings fail it: correct them, or list their codes under `allow`"
                )
            ],
        )


def markdown_lines(outline: Outline, level: str = "##") -> Iterator[str]:
    def listed(problems: Sequence[Problem]) -> list[str]:
        return [*(f"- {markdown(str(problem))}" for problem in problems), ""] if problems else []

    yield from (f"{level} {markdown(outline.headline)}", "", *listed(outline.first_notes))
    yield from (line for section in (*outline.sections, *outline.closing) for line in as_markdown(section))
    yield from listed(outline.problems)


def markdown_text(outline: Outline) -> str:
    return "\n".join(map(log_line, markdown_lines(outline))).rstrip() + "\n"


def outline_html(outline: Outline) -> str:
    first, last = (Section("", list(map(str, problems))) for problems in (outline.first_notes, outline.problems))
    parts = [part for section in (first, *outline.sections, *outline.closing, last) for part in as_html(section)]
    return notebook_block(plain(outline.headline), "".join(parts))
