"""A result as sections: its headline figures, its requirements, and all the rest in order."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from decimal import Decimal

from blastnet.analysis.result import Chance, Contributor, HazardFigures, Judgement, Result
from blastnet.report.added_figures import added_sections as added_sections
from blastnet.report.added_figures import availability_chance
from blastnet.report.added_figures import loss_rows as loss_rows
from blastnet.report.added_figures import matrix_table as matrix_table
from blastnet.report.numbers import (
    METHOD_WORDS,
    amount,
    as_typed,
    bounded,
    chance_texts,
    interval,
    limits_of,
    marked,
    one_in,
    probability,
)
from blastnet.report.numbers import duration as duration
from blastnet.report.sections import IN_JSON, SHOWN, Section, Table, more
from blastnet.report.site_figures import record_sections

_JUDGED_BY_COMPLEMENT = ("reliability", "availability")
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
    if result.requirements:
        yield Section("requirements", [requirement_table(result.requirements, result)])


def _unless_exact(chance: Chance) -> str:
    return "" if chance.method == "exact" else chance.method


def headline_rows(result: Result) -> Iterator[tuple[str, str, str]]:
    if system := result.system:
        reliability, failure = chance_texts(system, result.requirements)
        odds = one_in(system.failure_bounds[1])
        yield "reliability", reliability, method_words(system)
        yield "failure", failure, odds + " at worst" * bool(odds and " to " in failure)
    if connected := result.connected:
        yield "by connection", chance_texts(connected)[1], f"failure by connection alone; {method_words(connected)}"
    if site := result.hazards:
        odds = one_in(site.probability_bounds[1])
        figure = bounded(site.probability, site.probability_bounds, limits_of(result.requirements, "hazard"))
        yield "hazard", figure, f"{odds} within {duration(site.period_h)}, {method_words(site)}".strip()


def headline_figures(result: Result) -> list[str]:
    """Each in a few words, for where a file has only one line."""
    chances = {"by connection": result.connected, "hazard": result.hazards}
    methods = ((name, value, chances.get(name, result.system)) for name, value, _ in headline_rows(result))
    return [marked(f"{name} {value}", chance.method) for name, value, chance in methods if chance]


def requirement_words(one: Judgement) -> str:
    side = "least" if one.name in ("reliability", "availability", "routes") else "most"
    return f"{one.name} at {side} {as_typed(one.limit)}"


def judged_value(one: Judgement, result: Result | None = None) -> str:
    limits = limits_of([one], one.name)
    if result and result.system and one.name in ("reliability", "failure"):
        return chance_texts(result.system, [one])[one.name == "failure"]
    if result and result.availability and one.name == "availability":
        chance = availability_chance(result.availability, (result.bounds or {}).get("availability", {}))
        return chance_texts(chance, [replace(one, name="reliability")])[0]
    if one.value is None:
        return "unknown"
    if one.name in _JUDGED_BY_COMPLEMENT and one.bounds and one.bounds[0] > 0.9 and (worst := _worst_case(one)):
        # The margin holds the digits that a value near 1 has lost, though only those of the unfavourable end.
        if one.verdict == "undecided" or _is_a_range(one):
            return interval(one.bounds, (min(1 - one.bounds[1], worst), worst))
        return probability(one.value, worst, limits)
    return bounded(one.value, one.bounds, limits)


def margin_words(one: Judgement) -> str:
    if one.verdict == "undecided":
        return "not worked out" if one.value is None else "the bounds lie on both sides of the limit"
    if one.margin is None or not 0 < one.margin < float("inf"):
        return ""
    what = {"reliability": "failure", "availability": "down time"}.get(one.name, "it")
    end = ", at worst" * _is_a_range(one)
    if one.verdict != "pass":
        return f"{what} is {amount(1 / one.margin, 3, [Decimal(1)])} times what is allowed{end}"
    share = 100 / one.margin
    if share > 99.999:
        return f"at the limit{end}"
    if share < 0.01:
        return "a wide margin"
    return f"{what} is {amount(share, 2, [Decimal(100)])} % of what is allowed{end}"


def _worst_case(one: Judgement) -> float:
    """The figure on the side of failure, at the unfavourable end of its bounds; 0 where the margin does not tell."""
    allowed = float(1 - limits_of([one], one.name)[0]) if one.name in _JUDGED_BY_COMPLEMENT else one.limit
    return allowed / one.margin if one.margin else 0.0


def _is_a_range(one: Judgement) -> bool:
    return bool(one.bounds and one.bounds[1] - one.bounds[0] > _WIDE_ENOUGH_TO_SAY * _worst_case(one))


def requirement_table(judgements: Sequence[Judgement], result: Result | None = None) -> Table:
    return Table(
        [
            (one.verdict.upper(), requirement_words(one), judged_value(one, result), margin_words(one))
            for one in judgements
        ]
    )


def contributor_table(contributors: Sequence[Contributor]) -> Table:
    words = "making it 1 % better cuts the failure by about {} %"
    return Table([(one.name, one.kind, words.format(amount(one.criticality, 2))) for one in contributors])


def hazard_section(site: HazardFigures, judgements: Sequence[Judgement], shown: int = SHOWN) -> Section:
    limits = limits_of(judgements, "hazard")
    rows = [
        (
            name,
            bounded(one.probability, one.probability_bounds, limits),
            amount(one.exponential_estimate, 4, limits),
            "unknown" if one.mean_time_h is None else duration(one.mean_time_h),
        )
        for name, one in sorted(site.situations.items(), key=lambda entry: -entry[1].probability)[:shown]
    ]
    table = Table(rows, ("situation", "probability", "customary estimate", "mean time to it"))
    main = f"most comes from the situation {site.main_situation!r} and the condition {site.main_condition!r}"
    return Section("", [table, *more(len(site.situations), shown, IN_JSON), main])
