"""Cut-offs and shortages of air, in plain words."""

from collections.abc import Iterator, Mapping

from blastnet.analysis.explain.explanation import Explanation
from blastnet.analysis.explain.unserved import LateBackUp, Shortage
from blastnet.analysis.result import Exposure, Result, Shortfall
from blastnet.analysis.vocabulary import Vocabulary
from blastnet.model.sentences import Sentence
from blastnet.reporting.format.numbers import amount, chance_texts, probability, three_digits
from blastnet.reporting.format.safe import few_names, shortened
from blastnet.reporting.format.sections import Section, Table, more
from blastnet.reporting.format.wording import weak_point_name

_REASONS: Mapping[Shortfall, str] = {
    "disconnected": "disconnected",
    "cut-off": "cut off",
    "low-pressure": "too little pressure",
    "shed": "shed",
    "own-item": "own equipment failed",
    "not-converged": "could not be solved",
}


def short_sections(explanation: Explanation, shown: int) -> Iterator[Section]:
    shortage, air = explanation.shortage, explanation.result.air
    if not shortage or not air or not shortage.short:
        return
    rows = [
        (name, _REASONS[why], f"{amount(air.pressure_bar[name], 3)} bar" if why == "low-pressure" else "")
        for name, why in shortage.short.items()
    ]
    title = f"Short of air with everything working: {explanation.words.targets(len(rows))}"
    yield Section(title, [Table(rows[:shown]), *more(len(rows), shown)])


def cut_off_sections(explanation: Explanation, shown: int, lists: bool = True) -> Iterator[Section]:
    """Sections on cut-offs, late back-ups and firing order. Without `lists`, exposed links and pairs are not listed."""
    result, words = explanation.result, explanation.words
    if found := explanation.cut_offs:
        parts: list[str | Table] = [*_beside_connection(result, "cut-offs")]
        if found.exposures:
            backups = sum(exposure.back_up for exposure in found.exposures)
            count = len(found.exposures)
            parts.append(
                f"With everything working, {count:,} {words.link}{'s are' if count > 1 else ' is'} exposed"
                + (f" (back-ups: {backups:,})" if backups else "")
                + (":" if lists else ".")
            )
            if lists:
                parts += [*map(_exposed, found.exposures[:shown]), *more(count, shown)]
        else:
            parts.append(f"With everything working, no {words.link} is exposed.")
        yield Section("Cut-offs", parts)
        if found.late:
            lines = [_late(back_up, words) for back_up in found.late[:shown]]
            yield Section("Back-up routes that come too late", [*lines, *more(len(found.late), shown)])
    if lists and result.timing and result.timing.out_of_sequence:
        pairs = [pair for pair in result.timing.pairs if pair.probability]
        rows = [
            (
                f"{pair.second} before {pair.first}",
                f"{amount(pair.gap_ms)} ms",
                three_digits(pair.probability, pair.probability_bounds),
            )
            for pair in pairs[:shown]
        ]
        table = Table(rows, ("out of order", "planned gap", "chance"))
        yield Section("Firing order", [table, *more(len(pairs), shown)])


def _beside_connection(result: Result, what: str) -> Iterator[str]:
    if result.system and result.connected:
        whole, connected = chance_texts(result.system)[1], chance_texts(result.connected)[1]
        yield f"The failure is {whole} with {what}, and {connected} on connection alone."


def _exposed(exposure: Exposure) -> str:
    link = shortened(exposure.link, 40) + (" (a back-up)" if exposure.back_up else "")
    hole = shortened(exposure.hole, 24)
    return (
        link
        + f": {hole} fires {amount(exposure.by_ms)} ms before it delivers, {amount(exposure.distance_m, 3)} m away."
    )


def _late(back_up: LateBackUp, words: Vocabulary) -> str:
    worst = back_up.cut[0]
    others = ", and others are cut too" if len(back_up.cut) > 1 else ""
    failed, late = shortened(weak_point_name(back_up.out, words), 40), shortened(worst.link, 40)
    return Sentence("If ", failed, " fails, ", late, " is ") + (
        f"{amount(worst.by_ms)} ms too late: {shortened(worst.hole, 24)} fires first{others}. "
        f"That can lose {words.targets(len(back_up.lost))}: {few_names(back_up.lost)}"
    )


def air_sections(explanation: Explanation, shown: int) -> Iterator[Section]:
    if not (shortage := explanation.shortage):
        return
    yield Section(
        "Air", [*_beside_connection(explanation.result, "pressure counted"), *_air_lines(explanation, shortage)]
    )
    if (causes := shortage.causes) is None:
        return
    rows = [
        (
            shortened(weak_point_name(cause.name, explanation.words), 40),
            probability(cause.failure, digits=3),
            "; ".join(f"{_REASONS[why]}: {few_names(names)}" for why, names in cause.lost.items()),
        )
        for cause in causes[:shown]
    ]
    table = Table(rows, ("if it alone fails", "chance", "who goes without"))
    nothing = f"No one failure leaves {'another' if shortage.short else 'a'} consumer short."
    yield Section("What leaves consumers short", [table, *more(len(causes), shown)] if rows else [nothing])


def _air_lines(explanation: Explanation, shortage: Shortage) -> Iterator[str]:
    if worst := shortage.worst_off:
        hours = three_digits(worst.hours_a_year, worst.hours_a_year_bounds)
        simulated = " (simulated)" if worst.method == "simulated" else ""
        name = shortened(worst.name, 40)
        yield f"The worst-off consumer, {name}, is without air for {hours} hours a year{simulated}."
    if (air := explanation.result.air) and shortage.leak_share is not None:
        supplied = f"the {amount(air.supplied_m3_min, 3)} m3/min supplied"
        share = f"{amount(100 * shortage.leak_share, 2)} %" if shortage.leak_share else "none"
        yield f"With everything working, {share} of {supplied} leaks away."
