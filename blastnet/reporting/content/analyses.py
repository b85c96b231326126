"""The figures that `--with` adds, as sections. `shown` is the most rows of a list."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from blastnet.analysis.result import Availability, ChainMatrices, Chance, Interval, Result
from blastnet.analysis.vocabulary import GENERAL, Vocabulary
from blastnet.model.laws import HOURS_PER_YEAR
from blastnet.model.sentences import Option, Sentence, joined
from blastnet.reporting.format.numbers import (
    ShownRange,
    amount,
    bounded,
    chance_texts,
    duration,
    interval,
    limits_of,
    marked,
    odds,
    probability,
)
from blastnet.reporting.format.sections import IN_JSON, SHOWN, Section, Table, more

FILE_WORDS = replace(GENERAL, target="target")
"""As a network file's own keys have it."""
_CAUSES_SHOWN = 16
_MOST_STATES_SHOWN = 8


def added_sections(result: Result, shown: int = SHOWN, words: Vocabulary = FILE_WORDS) -> Iterator[Section]:
    yield from cause_sections(result, max(shown, _CAUSES_SHOWN))
    yield from target_sections(result, shown, words)
    yield from loss_sections(result, shown, words)
    yield from chain_sections(result)
    yield from importance_sections(result, shown)
    yield from cut_sections(result, shown)
    yield from life_sections(result)
    yield from availability_sections(result, shown)
    yield from uncertainty_sections(result)
    if result.timing or result.air or result.outages is not None:
        from blastnet.reporting.content.outages import air_sections, outage_sections, timing_sections

        yield from timing_sections(result, shown)
        yield from air_sections(result, shown)
        yield from outage_sections(result, shown, words)


def cause_sections(result: Result, shown: int = _CAUSES_SHOWN) -> Iterator[Section]:
    if causes := result.causes:
        ends = _bounds(result, "causes") or [None] * len(causes)
        ranked = sorted(sorted(range(len(causes)), key=lambda number: -causes[number].probability)[:shown])
        rows = [(" and ".join(causes[n].failed) or "none", bounded(causes[n].probability, ends[n])) for n in ranked]
        table = Table(rows, ("failed", "probability"))
        yield Section(_titled("causes", result, "causes"), [table, *more(len(causes), shown, IN_JSON)])


def target_sections(result: Result, shown: int = SHOWN, words: Vocabulary = FILE_WORDS) -> Iterator[Section]:
    if (targets := result.targets) is None or result.expected_lost is None:
        return
    limits, own = limits_of(result.requirements, "target_failure"), _bounds(result, "targets")
    rows = []
    for name in sorted(targets, key=lambda name: -targets[name])[:shown]:
        figure = bounded(targets[name], own.get(name), limits)
        rows.append((name, figure, odds(own[name][1] if name in own else targets[name], figure)))
    ends = _bounds(result, "expected_lost") or None
    lost = bounded(result.expected_lost, ends, limits_of(result.requirements, "expected_lost"))
    rest = [*more(len(targets), shown, IN_JSON), f"expected number lost: {lost} of {len(targets):,}"]
    yield Section(_titled(f"failure of each {words.target}, worst first", result, "targets"), [Table(rows), *rest])


def loss_sections(result: Result, shown: int = SHOWN, words: Vocabulary = FILE_WORDS) -> Iterator[Section]:
    if losses := result.losses:
        table = Table(loss_rows(losses, result.bounds or {}, shown), (f"{words.target}s lost", "probability"))
        yield Section(_titled("losses", result, "losses"), [table, *more(len(losses), shown, IN_JSON)])


def loss_rows(losses: Sequence[float], bounds: Mapping[str, Any], most: int) -> list[tuple[str, str]]:
    ends = bounds.get("losses") or [None] * len(losses)
    likeliest = sorted(sorted(range(len(losses)), key=lambda lost: -losses[lost])[:most])
    if ends[0] is None:
        first = probability(losses[0], sum(losses[1:]))
    else:
        # Near 1, what counts is the width beside the distance from 1; a rounded figure could lie outside the bounds.
        low, high = ends[0]
        first = chance_texts(Chance(losses[0], 1 - losses[0], (1 - high, 1 - low), (low, high), "bounded"))[0]
    return [(f"{lost:,}", bounded(losses[lost], ends[lost]) if lost else first) for lost in likeliest]


def chain_sections(result: Result) -> Iterator[Section]:
    if chain := result.chain:
        for title, matrix in (("step matrix", chain.step), ("from the first hole to the last", chain.total)):
            small = len(matrix) <= _MOST_STATES_SHOWN
            yield Section(title, [matrix_table(chain, matrix) if small else f"{len(matrix)} states;{IN_JSON}"])


def matrix_table(chain: ChainMatrices, matrix: Sequence[Sequence[float]]) -> Table:
    def cells(row: Sequence[float]) -> Iterator[str]:
        return (probability(entry, sum(row[:n]) + sum(row[n + 1 :]), digits=6) for n, entry in enumerate(row))

    rows = [(state, *cells(row)) for state, row in zip(chain.states, matrix, strict=True)]
    return Table(rows, ("live trunks, from \\ to", *chain.states))


def importance_sections(result: Result, shown: int = SHOWN) -> Iterator[Section]:
    headings = {"birnbaum": "Birnbaum", "criticality": "criticality", "raw": "RAW", "rrw": "RRW"}
    for key, each, title, columns in (
        ("importance", result.importance, "importance", list(headings)),
        ("part_importance", result.part_importance, "importance by part, over all its copies", list(headings)[:2]),
    ):
        if each:
            own = _bounds(result, key)
            rows = [
                (name, *(_three_digits(getattr(measures, column), own.get(name, {}).get(column)) for column in columns))
                for name, measures in sorted(each.items(), key=lambda entry: -(entry[1].criticality or 0))[:shown]
            ]
            table = Table(rows, ("", *(headings[column] for column in columns)))
            yield Section(_titled(title, result, key), [table, *more(len(each), shown, IN_JSON)])


def cut_sections(result: Result, shown: int = SHOWN) -> Iterator[Section]:
    if (cuts := result.cuts) is not None:
        lines = [joined(" + ", cut) or "it fails with nothing failed" for cut in cuts[:shown]] or [
            "none up to this order"
        ]
        cut_short = [Sentence("the list is cut short; raise ", Option("--max-cuts"))] if result.cuts_truncated else []
        yield Section("minimal cuts, likeliest first", [*lines, *more(len(cuts), shown, IN_JSON), *cut_short])


def life_sections(result: Result) -> Iterator[Section]:
    if result.life:
        hours, ends = result.life.mttf_h, _bounds(result, "life").get("mttf_h")
        figure = bounded(hours, ends)
        words = "infinite: it may never fail" if (ends[0] if ends else hours) == math.inf else f"{figure} h"
        years = f" ({duration(hours)})" if HOURS_PER_YEAR < hours < 1e300 and not isinstance(figure, ShownRange) else ""
        yield Section("", [f"{_titled('mean time to failure', result, 'life')}: {words}{years}"])


def availability_chance(steady: Availability, bounds: Mapping[str, Any]) -> Chance:
    up, down = steady.availability, steady.unavailability
    return Chance(up, down, bounds.get("unavailability", (down, down)), bounds.get("availability", (up, up)), "bounded")


def availability_sections(result: Result, shown: int = SHOWN) -> Iterator[Section]:
    if not (steady := result.availability):
        return
    bounds = _bounds(result, "availability")
    judged = [
        replace(judgement, name="reliability") for judgement in result.requirements if judgement.name == "availability"
    ]

    def row(name: str, figures: Availability, own: Mapping[str, Any]) -> tuple[str, ...]:
        yearly, down = figures.failures_per_year, figures.mean_down_h
        return (
            name,
            chance_texts(availability_chance(figures, own), judged)[0],
            "unknown" if yearly is None else bounded(yearly, own.get("failures_per_year")),
            "-" if down is None else f"{bounded(down, own.get('mean_down_h'))} h",
        )

    each = sorted((steady.targets or {}).items(), key=lambda entry: -entry[1].unavailability)
    rows = [row("system", steady, bounds)]
    rows += [row(name, figures, bounds.get("targets", {}).get(name, {})) for name, figures in each[:shown]]
    header = ("", "availability", "failures a year", "mean down time")
    listed = [steady, *(own for _, own in each[:shown])]
    known = len(header) if any((own.failures_per_year, own.mean_down_h) != (None, None) for own in listed) else 2
    table = Table([row[:known] for row in rows], header[:known])
    title = _titled("steady state, with repair", result, "availability")
    yield Section(title, [table, *more(len(each), shown, IN_JSON)])


def uncertainty_sections(result: Result) -> Iterator[Section]:
    if not (spread := result.uncertainty):
        return
    own, rows = _bounds(result, "uncertainty"), []
    for key, name in (("mean", "mean"), ("p05", "5 %"), ("p50", "median"), ("p95", "95 %")):
        low, high = own.get(key, (0, 0))
        error = interval((low, high)) if low < high else "exact"
        error = "between {} and {}".format(*error.ends) if isinstance(error, ShownRange) else error
        rows.append((name, probability(getattr(spread, key), digits=3), error))
    yield Section(_titled("failure, given the size of the samples", result, "uncertainty"), [Table(rows)])


def _bounds(result: Result, key: str) -> Any:
    return (result.bounds or {}).get(key, {})


def _titled(title: str, result: Result, key: str) -> str:
    return marked(title, result.bounds["method"]) if result.bounds and key in result.bounds else title


def _three_digits(value: float | None, ends: Interval | None) -> str:
    if value is None:
        return "-"
    if ends and None not in ends and amount(ends[0], 3) != amount(ends[1], 3):
        return interval(ends)
    return amount(value, 3)
