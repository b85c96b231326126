"""A result's figures, as sections."""

from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal
from typing import Any

from blastnet.analysis.result import Availability, ChainMatrices, Chance, Contributor, HazardFigures, Judgement, Result
from blastnet.model.laws import HOURS_PER_YEAR
from blastnet.report.numbers import amount, as_typed, bounded, chance_texts, limits_of, one_in, probability
from blastnet.report.sections import Section, Table, more

SHOWN = 10
_IN_JSON = " in --format json"
_METHODS = {"exact": "exact", "bounded": "certain bounds", "simulated": "simulated, 99 % confidence"}


def method_words(chance: Chance | HazardFigures) -> str:
    stop = f"; stopped by the {chance.stopped_by.replace('-', ' ')}" if chance.stopped_by else ""
    return _METHODS[chance.method] + stop


def result_sections(result: Result) -> Iterator[Section]:
    if result.system or result.hazards:
        yield Section("", [Table(list(headline_rows(result)))])
    if result.elements and (names := result.quasi_elements):
        worst = sorted(names, key=lambda name: -(result.elements or {})[name].failure)[:SHOWN]
        rows = [(name, *chance_texts(result.elements[name])) for name in names if name in worst]
        yield Section(
            "", [Table(rows, ("quasi-element", "reliability", "failure")), *more(len(names), SHOWN, _IN_JSON)]
        )
    if result.hazards:
        yield hazard_section(result.hazards, result.requirements)
    yield from added_sections(result)
    if result.requirements:
        yield Section("requirements", [requirement_table(result.requirements, result)])
    if result.contributors:
        yield Section("largest contributors", [contributor_table(result.contributors)])


def headline_rows(result: Result) -> Iterator[tuple[str, str, str]]:
    if system := result.system:
        reliability, failure = chance_texts(system, result.requirements)
        odds = one_in(system.failure_bounds[1])
        yield "reliability", reliability, method_words(system)
        yield "failure", failure, odds + " at worst" * bool(odds and " to " in failure)
    if site := result.hazards:
        odds = one_in(site.probability_bounds[1])
        figure = bounded(site.probability, site.probability_bounds, limits_of(result.requirements, "hazard"))
        yield "hazard", figure, f"{odds} within {duration(site.period_h)}, {method_words(site)}".strip()


def duration(hours: float) -> str:
    years = hours / HOURS_PER_YEAR
    return f"{amount(years)} year{'s' * (years != 1)}" if years >= 1 else f"{amount(hours)} h"


def requirement_words(one: Judgement) -> str:
    side = "least" if one.name in ("reliability", "availability", "routes") else "most"
    return f"{one.name} at {side} {as_typed(one.limit)}"


def judged_value(one: Judgement, result: Result | None = None) -> str:
    limits = limits_of([one], one.name)
    if result and result.system and one.name in ("reliability", "failure"):
        return chance_texts(result.system, [one])[one.name == "failure"]
    if one.value is None:
        return "unknown"
    near_one = one.name in ("reliability", "availability") and one.bounds and one.bounds[0] > 0.9 > 1 - one.limit > 0
    if near_one and one.margin and one.verdict != "undecided":
        # The margin holds the digits that a value near 1 has lost.
        return probability(one.value, float(1 - limits[0]) / one.margin, limits)
    return bounded(one.value, one.bounds, limits)


def margin_words(one: Judgement) -> str:
    if one.verdict == "undecided":
        return "not worked out" if one.value is None else "the bounds lie on both sides of the limit"
    if one.margin is None or not 0 < one.margin < float("inf"):
        return ""
    what = {"reliability": "failure", "availability": "down time"}.get(one.name, "it")
    if one.verdict == "pass":
        share = 100 / one.margin
        if share > 99.999:
            return "at the limit"
        return (
            f"{what} is {amount(share, 2, [Decimal(100)])} % of what is allowed" if share >= 0.01 else "a wide margin"
        )
    return f"{what} is {amount(1 / one.margin, 3, [Decimal(1)])} times what is allowed"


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


def hazard_section(site: HazardFigures, judgements: Sequence[Judgement]) -> Section:
    limits = limits_of(judgements, "hazard")
    rows = [
        (
            name,
            bounded(one.probability, one.probability_bounds, limits),
            amount(one.exponential_estimate, 4, limits),
            "unknown" if one.mean_time_h is None else duration(one.mean_time_h),
        )
        for name, one in sorted(site.situations.items(), key=lambda entry: -entry[1].probability)[:SHOWN]
    ]
    table = Table(rows, ("situation", "probability", "customary estimate", "mean time to it"))
    main = f"most comes from the situation {site.main_situation!r} and the condition {site.main_condition!r}"
    return Section("", [table, *more(len(site.situations), SHOWN, _IN_JSON), main])


def matrix_table(chain: ChainMatrices, matrix: Sequence[Sequence[float]]) -> Table:
    rows = [
        (
            state,
            *(
                probability(entry, sum(row[:place]) + sum(row[place + 1 :]), digits=6)
                for place, entry in enumerate(row)
            ),
        )
        for state, row in zip(chain.states, matrix, strict=True)
    ]
    return Table(rows, ("live trunks, from \\ to", *chain.states))


def loss_rows(losses: Sequence[float], bounds: Mapping[str, Any], most: int) -> list[tuple[str, str]]:
    ends = bounds.get("losses") or [None] * len(losses)
    likeliest = sorted(sorted(range(len(losses)), key=lambda lost: -losses[lost])[:most])
    first = probability(losses[0], sum(losses[1:])) if ends[0] is None else bounded(losses[0], ends[0])
    return [(f"{lost:,}", bounded(losses[lost], ends[lost]) if lost else first) for lost in likeliest]


def added_sections(result: Result) -> Iterator[Section]:
    bounds = result.bounds or {}

    def titled(title: str, key: str) -> str:
        return f"{title} ({_METHODS[bounds['method']]})" if key in bounds else title

    if causes := result.causes:
        ends = bounds.get("causes") or [None] * len(causes)
        ranked = sorted(sorted(range(len(causes)), key=lambda number: -causes[number].probability)[:16])
        rows = [(" and ".join(causes[n].failed) or "none", bounded(causes[n].probability, ends[n])) for n in ranked]
        yield Section(
            titled("causes", "causes"), [Table(rows, ("failed", "probability")), *more(len(causes), 16, _IN_JSON)]
        )
    if (targets := result.targets) is not None and result.expected_lost is not None:
        limits, own = limits_of(result.requirements, "target_failure"), bounds.get("targets", {})
        worst = sorted(targets, key=lambda name: -targets[name])[:SHOWN]
        table = Table([(name, bounded(targets[name], own.get(name), limits), one_in(targets[name])) for name in worst])
        lost = bounded(
            result.expected_lost, bounds.get("expected_lost"), limits_of(result.requirements, "expected_lost")
        )
        rest = [*more(len(targets), SHOWN, _IN_JSON), f"expected number lost: {lost} of {len(targets):,}"]
        yield Section(titled("failure of each target, worst first", "targets"), [table, *rest])
    if losses := result.losses:
        table = Table(loss_rows(losses, bounds, SHOWN), ("targets lost", "probability"))
        yield Section(titled("losses", "losses"), [table, *more(len(losses), SHOWN, _IN_JSON)])
    if chain := result.chain:
        for title, matrix in (("step matrix", chain.step), ("from the first hole to the last", chain.total)):
            yield Section(
                title, [matrix_table(chain, matrix) if len(matrix) <= 8 else f"{len(matrix)} states;{_IN_JSON}"]
            )
    yield from _weak_point_sections(result, titled("importance", "importance"))
    if result.life:
        hours, ends = result.life.mttf_h, bounds.get("life", {}).get("mttf_h")
        words = "infinite: it may never fail" if hours == float("inf") else f"{bounded(hours, ends)} h"
        yield Section(
            "", [f"mean time to failure: {words}" + f" ({duration(hours)})" * (HOURS_PER_YEAR < hours < 1e300)]
        )
    if result.availability:
        yield _availability_section(result, result.availability, titled("steady state, with repair", "availability"))
    if spread := result.uncertainty:
        row = [probability(figure, digits=3) for figure in (spread.mean, spread.p05, spread.p50, spread.p95)]
        yield Section("failure, given the size of the samples", [Table([row], ("mean", "5 %", "median", "95 %"))])


def _weak_point_sections(result: Result, title: str) -> Iterator[Section]:
    def figure(value: float | None) -> str:
        return "-" if value is None else amount(value, 3)

    if each := result.importance:
        ranked = sorted(each.items(), key=lambda entry: -(entry[1].criticality or 0))[:SHOWN]
        rows = [(name, *map(figure, (one.birnbaum, one.criticality, one.raw, one.rrw))) for name, one in ranked]
        header = ("", "Birnbaum", "criticality", "RAW", "RRW")
        yield Section(title, [Table(rows, header), *more(len(each), SHOWN, _IN_JSON)])
    if parts := result.part_importance:
        by_part = sorted(parts.items(), key=lambda entry: -(entry[1].criticality or 0))[:SHOWN]
        table = Table(
            [(name, figure(one.birnbaum), figure(one.criticality)) for name, one in by_part],
            ("", "Birnbaum", "criticality"),
        )
        yield Section(f"{title} by part, over all its copies", [table, *more(len(parts), SHOWN, _IN_JSON)])
    if (cuts := result.cuts) is not None:
        lines = [" + ".join(cut) or "it fails with nothing failed" for cut in cuts[:SHOWN]] or ["none up to this order"]
        cut_short = ["the list is cut short; raise --max-cuts"] * bool(result.cuts_truncated)
        yield Section("minimal cuts, likeliest first", [*lines, *more(len(cuts), SHOWN, _IN_JSON), *cut_short])


def _availability_section(result: Result, steady: Availability, title: str) -> Section:
    limits, bounds = limits_of(result.requirements, "availability"), (result.bounds or {}).get("availability", {})

    def row(name: str, one: Availability, own: Mapping[str, Any]) -> tuple[str, ...]:
        up, down = one.availability, one.unavailability
        chance = Chance(up, down, own.get("unavailability", (down, down)), own.get("availability", (up, up)), "exact")
        shown = chance_texts(chance)[0] if own else probability(up, down, limits)
        yearly = (
            "unknown" if one.failures_per_year is None else bounded(one.failures_per_year, own.get("failures_per_year"))
        )
        return (
            name,
            shown,
            yearly,
            "-" if one.mean_down_h is None else f"{bounded(one.mean_down_h, own.get('mean_down_h'))} h",
        )

    each = sorted((steady.targets or {}).items(), key=lambda entry: -entry[1].unavailability)
    rows = [
        row("system", steady, bounds),
        *(row(n, one, bounds.get("targets", {}).get(n, {})) for n, one in each[:SHOWN]),
    ]
    header = ("", "availability", "failures a year", "mean down time")
    return Section(title, [Table(rows, header), *more(len(each), SHOWN, _IN_JSON)])
