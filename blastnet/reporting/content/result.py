"""A result as sections: its headline figures, its requirements, and all the rest in order."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from decimal import Decimal

from blastnet.analysis.result import Chance, Contributor, HazardFigures, Judgement, Result
from blastnet.model.metrics import METRICS
from blastnet.reporting.content.analyses import FILE_WORDS
from blastnet.reporting.content.analyses import added_sections as added_sections
from blastnet.reporting.content.analyses import loss_rows as loss_rows
from blastnet.reporting.content.analyses import matrix_table as matrix_table
from blastnet.reporting.content.records import record_sections
from blastnet.reporting.format.numbers import (
    METHOD_WORDS,
    amount,
    as_typed,
    bounded,
    chance_texts,
    limits_of,
    marked,
    odds,
    one_in,
)
from blastnet.reporting.format.numbers import duration as duration
from blastnet.reporting.format.sections import IN_JSON, SHOWN, Section, Table, more

_WIDE_ENOUGH_TO_SAY = 1e-4


def method_words(chance: Chance | HazardFigures) -> str:
    stop = f"; stopped by the {chance.stopped_by.replace('-', ' ')}" if chance.stopped_by else ""
    return METHOD_WORDS[chance.method] + stop


def result_sections(result: Result) -> Iterator[Section]:
    """All but the problems, the notes and the advice."""
    if result.system or result.hazards:
        yield Section("", [Table(list(headline_rows(result)))])
    yield from record_sections(result)
    if (elements := result.elements) and (names := result.quasi_elements):
        worst = sorted(names, key=lambda name: -elements[name].failure)[:SHOWN]
        rows = [(name, *chance_texts(elements[name]), _unless_exact(elements[name])) for name in names if name in worst]
        table = Table(rows, ("quasi-element", "reliability", "failure", ""))
        yield Section("", [table, *more(len(names), SHOWN, IN_JSON)])
    if result.hazards:
        yield hazard_section(result.hazards, result.requirements)
    yield from added_sections(result)
    required = {judgement.name for judgement in result.requirements}
    for name, figure in (result.metrics or {}).items():
        if name not in required:
            label = marked(FILE_WORDS.label(name), figure.method)
            yield Section("", [f"{label}: {bounded(figure.value, figure.bounds)}"])
    if result.requirements:
        yield Section("requirements", [requirement_table(result.requirements)])


def _unless_exact(chance: Chance) -> str:
    return "" if chance.method == "exact" else chance.method


def headline_rows(result: Result) -> Iterator[tuple[str, str, str]]:
    if system := result.system:
        reliability, failure = chance_texts(system, result.requirements)
        yield "reliability", reliability, method_words(system)
        yield "failure", failure, odds(system.failure_bounds[1], failure)
    if connected := result.connected:
        yield "by connection", chance_texts(connected)[1], f"failure by connection alone; {method_words(connected)}"
    if site := result.hazards:
        chance = one_in(site.probability_bounds[1])
        figure = bounded(site.probability, site.probability_bounds, limits_of(result.requirements, "hazard"))
        yield "hazard", figure, f"{chance} within {duration(site.period_h)}, {method_words(site)}".strip()


def headline_figures(result: Result) -> list[str]:
    """A result's main figures in a few words each, for a list in which a file has one line."""
    chances = {"by connection": result.connected, "hazard": result.hazards}
    methods = ((name, value, chances.get(name, result.system)) for name, value, _ in headline_rows(result))
    return [marked(f"{name} {value}", chance.method) for name, value, chance in methods if chance]


def requirement_words(judgement: Judgement) -> str:
    side = "least" if METRICS[judgement.name].better == "higher" else "most"
    return f"{judgement.name} at {side} {as_typed(judgement.limit)}"


def judged_value(judgement: Judgement) -> str:
    metric, risk, limits = METRICS[judgement.name], judgement.risk, limits_of([judgement], judgement.name)
    if judgement.value is None or judgement.bounds is None:
        return "unknown"
    if risk and metric.better == "higher":
        # The risk holds the digits that a value near 1 has lost.
        chance = Chance(judgement.value, risk.value, risk.bounds, judgement.bounds, risk.method)
        return chance_texts(chance, [replace(judgement, name="reliability")])[0]
    return bounded(judgement.value, judgement.bounds, limits)


def margin_words(judgement: Judgement) -> str:
    if judgement.verdict == "undecided":
        return "not worked out" if judgement.value is None else "the bounds lie on both sides of the limit"
    if judgement.margin is None or not 0 < judgement.margin < float("inf"):
        return ""
    what = {"reliability": "failure", "availability": "down time"}.get(judgement.name, "it")
    end = ", at worst" if _is_a_range(judgement) else ""
    if judgement.verdict != "pass":
        return f"{what} is {amount(1 / judgement.margin, 3, [Decimal(1)])} times what is allowed{end}"
    share = 100 / judgement.margin
    if share > 99.999:
        return f"at the limit{end}"
    if share < 0.01:
        return "a wide margin"
    return f"{what} is {amount(share, 2, [Decimal(100)])} % of what is allowed{end}"


def _is_a_range(judgement: Judgement) -> bool:
    risk = judgement.risk
    return bool(risk and risk.high - risk.low > _WIDE_ENOUGH_TO_SAY * risk.high)


def requirement_table(judgements: Sequence[Judgement]) -> Table:
    return Table(
        [
            (judgement.verdict.upper(), requirement_words(judgement), judged_value(judgement), margin_words(judgement))
            for judgement in judgements
        ]
    )


def contributor_table(contributors: Sequence[Contributor]) -> Table:
    words = "making it 1 % better cuts the failure by about {} %"
    return Table(
        [
            (contributor.name, contributor.kind, words.format(amount(contributor.criticality, 2)))
            for contributor in contributors
        ]
    )


def hazard_section(site: HazardFigures, judgements: Sequence[Judgement], shown: int = SHOWN) -> Section:
    limits = limits_of(judgements, "hazard")
    rows = [
        (
            name,
            bounded(situation.probability, situation.probability_bounds, limits),
            amount(situation.exponential_estimate, 4, limits),
            "unknown" if situation.mean_time_h is None else duration(situation.mean_time_h),
        )
        for name, situation in sorted(site.situations.items(), key=lambda entry: -entry[1].probability)[:shown]
    ]
    table = Table(rows, ("situation", "probability", "customary estimate", "mean time to it"))
    main = f"most comes from the situation {site.main_situation!r} and the condition {site.main_condition!r}"
    return Section("", [table, *more(len(site.situations), shown, IN_JSON), main])
