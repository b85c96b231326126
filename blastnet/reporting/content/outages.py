"""Sections for single states of a network: its planned times, its air with everything working, and each outage."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from decimal import ROUND_FLOOR, Decimal

from blastnet.analysis.result import Outage, Result, Shortfall, TimingFigures
from blastnet.analysis.vocabulary import GENERAL, SHOT, SUPPLY, Vocabulary
from blastnet.reporting.format.numbers import amount, bounded, limits_of, marked, probability, rounded, written
from blastnet.reporting.format.safe import few_names
from blastnet.reporting.format.sections import IN_JSON, SHOWN, Section, Table, more

SHORTFALL_WORDS: Mapping[Shortfall, str] = {
    "disconnected": "disconnected",
    "cut-off": "cut off by an earlier hole",
    "low-pressure": "too little pressure",
    "shed": "shed",
    "own-item": "its own item",
    "not-converged": "not known: the flow could not be solved",
}
_NAMES_IN_A_CELL, _HARMLESS_NAMED, _LETTERS_IN_A_NAME = 4, 200, 60
_FEWEST_PAIRS, _NEGLIGIBLE = 3, 1e-9
"""A short list of pairs stops early, rather than go on to those that are as good as never reversed."""


def timing_sections(result: Result, shown: int = SHOWN, words: Vocabulary = SHOT) -> Iterator[Section]:
    if not (timing := result.timing):
        return
    yield Section("planned times", list(_planned(timing, words)))
    if exposures := sorted(timing.exposures, key=lambda exposure: (exposure.back_up, -exposure.by_ms)):
        rows = [
            (
                exposure.link,
                exposure.hole,
                f"{_ms(exposure.by_ms)} ms",
                f"{amount(exposure.distance_m, 3)} m",
                "a back-up" if exposure.back_up else "",
            )
            for exposure in exposures[:shown]
        ]
        table = Table(rows, (words.link, "exposed by", "too late by", "distance", ""))
        yield Section(f"exposed {words.link}s: {len(timing.exposed):,}", [table, *more(len(exposures), shown, IN_JSON)])
    if (pairs := timing.pairs) and not any(pair.probability_bounds[1] for pair in pairs):
        least = min(pairs, key=lambda pair: pair.gap_ms)
        line = (
            f"no pair of neighbours, of {len(pairs):,}, can fire out of order with the scatter that is stated, if any; "
            f"the least gap is {_ms(least.gap_ms)} ms, from {least.first} to {least.second}"
        )
        yield Section(marked("firing order", timing.method), [line])
    elif pairs:
        limits = limits_of(result.requirements, "out_of_sequence")
        if shown == SHOWN:
            shown = min(shown, max(_FEWEST_PAIRS, sum(pair.probability_bounds[1] > _NEGLIGIBLE for pair in pairs)))
        table = Table(
            [
                (
                    pair.first,
                    pair.second,
                    f"{_ms(pair.gap_ms)} ms",
                    bounded(pair.probability, pair.probability_bounds, limits),
                )
                for pair in pairs[:shown]
            ],
            ("first", "second", "gap", "chance of the reverse"),
        )
        yield Section(marked("firing order, worst first", timing.method), [table, *more(len(pairs), shown, IN_JSON)])


def _planned(timing: TimingFigures, words: Vocabulary) -> Iterator[str]:
    if times := {name: time for name, time in timing.times_ms.items() if math.isfinite(time)}:
        first, last = min(times, key=times.__getitem__), max(times, key=times.__getitem__)
        yield f"{words.targets(len(times))}, from {_ms(times[first])} ms ({first}) to {_ms(times[last])} ms ({last})"
    if timing.clearance_m is None:
        yield "clearance: not known without positions in metres"
    elif math.isinf(timing.clearance_m):
        yield f"clearance: every {words.link} that is first to its end delivers before any {words.target} fires"
    else:
        metres = written(rounded(timing.clearance_m * (1 + 1e-12), 3, ROUND_FLOOR))
        yield f"clearance: {metres} m from a {words.target} as it fires to a {words.link} that has yet to deliver"


def air_sections(result: Result, shown: int = SHOWN, words: Vocabulary = SUPPLY) -> Iterator[Section]:
    if not (air := result.air):
        return
    supplied, leak = air.supplied_m3_min, air.leak_m3_min
    share = f" ({amount(100 * leak / supplied, 2)} %)" if supplied > 0 and leak > 0 else ""
    lines = [f"{amount(supplied, 3)} m3/min supplied, of which {amount(leak, 3)} m3/min leaks{share}"]
    if air.unserved:
        lines.append(f"{words.targets(len(air.unserved))} unserved: {_by_cause(air.unserved, air.why, shown)}")
    if air.margin_bar is not None:
        lines.append(f"the worst-off {words.target} that is served has {_spare(air.margin_bar)} to spare")
    others = " else" if any(note.code == "taken-out" for note in result.notes) else ""
    yield Section(f"air, with everything{others} working", lines)
    lowest = sorted(air.pressure_bar.items(), key=lambda entry: entry[1])[:shown]
    rows = [
        (name, f"{bar:z.2f} bar", SHORTFALL_WORDS[air.why[name]] if name in air.why else "") for name, bar in lowest
    ]
    yield Section("pressure, lowest first", [Table(rows), *more(len(air.pressure_bar), shown, IN_JSON)])
    largest = sorted(air.flow_m3_min.items(), key=lambda entry: -abs(entry[1]))[:shown]
    rows = [
        (name, f"{abs(flow):,.2f} m3/min", "from its second end" if round(flow, 2) < 0 else "")
        for name, flow in largest
    ]
    yield Section("flow, largest first", [Table(rows), *more(len(air.flow_m3_min), shown, IN_JSON)])


def outage_sections(result: Result, shown: int = SHOWN, words: Vocabulary = GENERAL) -> Iterator[Section]:
    """Two lists, since those that lose nothing are what may be taken out for a shift."""
    if (outages := result.outages) is None:
        return
    if not outages:
        yield Section("outages", ["nothing here can fail"])
        return
    words = SUPPLY if result.by_pressure else words
    losing = sorted((n for n in outages if outages[n].lost), key=lambda n: (-len(outages[n].lost), -outages[n].failure))
    harmless = sorted((n for n in outages if not outages[n].lost), key=lambda n: -(outages[n].margin_bar or 0))
    for names, what in ((losing, f"lose {words.target}s, worst first"), (harmless, f"lose no {words.target}")):
        title = f"outages that {what}: {len(names):,} of {len(outages):,}"
        table = _outage_table({name: outages[name] for name in names[:shown]}, max(_NAMES_IN_A_CELL, shown // 3))
        rest = more(len(names), shown, IN_JSON)
        if rest and names is harmless:
            rest = ["and also " + _names(names[shown:], _HARMLESS_NAMED)]
        yield Section(title, [table, *rest] if names else [])


def _outage_table(outages: Mapping[str, Outage], most: int) -> Table:
    columns = {
        "out": list(outages),
        "part": [outage.part or "" for outage in outages.values()],
        "its failure": [probability(outage.failure, digits=3) for outage in outages.values()],
        "loses": [_by_cause(outage.lost, outage.why or {}, most) for outage in outages.values()],
        "to spare": ["" if outage.margin_bar is None else _spare(outage.margin_bar) for outage in outages.values()],
        "valves to close": [_names(outage.valves or (), most) for outage in outages.values()],
    }
    columns = {heading: cells for heading, cells in columns.items() if any(cells)}
    return Table(list(zip(*columns.values(), strict=True)), list(columns))


def _by_cause(names: Sequence[str], why: Mapping[str, Shortfall], most: int) -> str:
    groups: dict[Shortfall | None, list[str]] = defaultdict(list)
    for name in names:
        groups[why.get(name, "disconnected" if why else None)].append(name)
    return "; ".join(
        _names(group, most) + (f" ({SHORTFALL_WORDS[cause]})" if cause else "") for cause, group in groups.items()
    )


def _names(names: Sequence[str], most: int) -> str:
    return few_names(names, most, _LETTERS_IN_A_NAME)


def _spare(bar: float) -> str:
    """A margin of pressure as text, rounded down to the side of caution."""
    return f"{Decimal(repr(round(bar, 9))).quantize(Decimal('0.01'), ROUND_FLOOR):z} bar"


def _ms(time: float) -> str:
    return amount(round(time, 3), 7)
