"""The working and the weak points, as sections."""

from collections import Counter
from collections.abc import Iterator

from blastnet.analysis.explain.explanation import Explanation
from blastnet.analysis.explain.ladder_working import LadderWorking
from blastnet.analysis.explain.working import LeakWorking, RuleOfThumb, Working
from blastnet.analysis.figures.cuts import SinglePoint
from blastnet.analysis.vocabulary import Vocabulary
from blastnet.model.problems import Problem
from blastnet.model.sentences import capitalised
from blastnet.reporting.content.advice import advice_sections
from blastnet.reporting.content.air import air_sections as air_sections
from blastnet.reporting.content.air import cut_off_sections as cut_off_sections
from blastnet.reporting.content.air import short_sections
from blastnet.reporting.content.result import contributor_table, hazard_section, matrix_table
from blastnet.reporting.format.numbers import ShownRange, amount, chance_texts, one_in, probability, three_digits
from blastnet.reporting.format.safe import few_names, shortened
from blastnet.reporting.format.sections import Section, Table, more
from blastnet.reporting.format.wording import weak_point_name

LEAK_CAVEAT = "A leak's rate is a pessimistic tightness index, with no make-up air; it is not a simulation of flow."
_SAID = ("always-fails", "rests-on-independence")
_CHANGES_IN_A_PASS = 3


def explanation_sections(explanation: Explanation, shown: int) -> Iterator[Section]:
    """All that follows the headline, with what to do first."""
    yield from first_sections(explanation, shown)
    yield from advice_sections(
        explanation.result, shown if explanation.result.fails_a_requirement else _CHANGES_IN_A_PASS, explanation.words
    )
    yield from independence_sections(explanation)
    yield from cut_off_sections(explanation, shown)
    yield from air_sections(explanation, shown)
    yield from weak_point_sections(explanation, shown)
    yield from hazard_sections(explanation)
    yield from working_sections(explanation)
    yield from left_out_sections(explanation)


def unsaid_notes(explanation: Explanation) -> list[Problem]:
    """The result's notes, less those that these sections say."""
    said = (*_SAID, "short-of-air") if explanation.shortage else _SAID
    return [note for note in explanation.result.notes if note.code not in said]


def first_sections(explanation: Explanation, shown: int = 6) -> Iterator[Section]:
    """What is wrong before anything has failed."""
    yield from short_sections(explanation, shown)
    if not (explanation.shortage and explanation.shortage.short):
        yield from _noted(explanation, "always-fails", "It fails with everything working")


def independence_sections(explanation: Explanation, shown: int = 6) -> Iterator[Section]:
    yield from _noted(explanation, "rests-on-independence", "Doubled parts")


def _noted(explanation: Explanation, code: str, title: str) -> Iterator[Section]:
    for note in explanation.result.notes:
        if note.code == code:
            yield Section(title, [capitalised(note.message) + "."])


def left_out_sections(explanation: Explanation, shown: int = 6) -> Iterator[Section]:
    if explanation.left_out:
        yield Section("Left out", list(explanation.left_out))


def working_sections(explanation: Explanation) -> Iterator[Section]:
    if working := explanation.working:
        yield _reduction(working)
        if working.rules_of_thumb:
            yield Section(
                "The rule of thumb for a long series", [_rule_words(rule) for rule in working.rules_of_thumb[:4]]
            )
        if working.leaks:
            yield Section("Leaks", [*(_leak_words(leak) for leak in working.leaks[:4]), LEAK_CAVEAT])
    yield from map(_ladder, explanation.ladders)


def hazard_sections(explanation: Explanation, shown: int = 8) -> Iterator[Section]:
    result = explanation.result
    if not (site := result.hazards):
        return
    note = (
        f"The site's probability is {amount(site.probability)} ({site.method}), with inspections at their real times; "
        f"the customary estimate is {amount(site.exponential_estimate)}."
    )
    yield Section("Hazards", [*hazard_section(site, result.requirements, shown).parts, note])
    shares = sorted(explanation.time_dangerous.items(), key=lambda entry: -entry[1])
    table = Table(
        [(name, amount(share, 3)) for name, share in shares[:shown]], ("condition", "share of time dangerous")
    )
    yield Section("Conditions", [table, *more(len(shares), shown)])


def weak_point_sections(explanation: Explanation, shown: int) -> Iterator[Section]:
    words = explanation.words
    # Under air, what leaves consumers short is the same list, with reasons.
    if (points := explanation.single_points) is not None and not (explanation.shortage or explanation.always_fails):
        alike = Counter(
            (weak_point_name(point.name, words), point.failure, _lost_words(point, words)) for point in points
        )
        listed = list(alike.items())[:shown]
        rows = [
            (shortened(name, 60) + (f", {count:,} alike" if count > 1 else ""), probability(failure), lost)
            for (name, failure, lost), count in listed
        ]
        if rows:
            table = Table(rows, ("", "failure", "loses" if any(row[2] for row in rows) else ""))
            rest = more(len(points), sum(count for _, count in listed))
            yield Section(f"Single points of failure: {len(points):,}", [table, *rest])
        else:
            yield Section("Single points of failure", ["None."])
    if targets := explanation.targets:
        weakest = []
        for name, failure in list(targets.items())[:shown]:
            low, high = (explanation.targets_bounds or {}).get(name, (failure, failure))
            figure = three_digits(failure, (low, high))
            weakest.append((name, figure, "" if isinstance(figure, ShownRange) else one_in(high)))
        method = f" ({explanation.targets_method})" if explanation.targets_method != "exact" else ""
        yield Section(f"Weakest of {words.targets(len(targets))}{method}", [Table(weakest, ("", "failure", ""))])
    if explanation.contributors and not explanation.result.advice:
        yield Section("What matters most", [contributor_table(explanation.contributors)])


def _reduction(working: Working) -> Section:
    rows = [
        (shortened(step.name, 40), chance_texts(step.chance)[1] if step.chance else "-", step.formula)
        for step in working.steps
    ]
    rest = ["Only the steps nearest to the system are shown."] if not working.complete else []
    return Section("The working", [Table(rows, ("", "failure q", "from")), *rest])


def _rule_words(rule: RuleOfThumb) -> str:
    sum_words = (
        f"the sum of {rule.count:,} failures" if rule.each is None else f"m x q = {rule.count:,} x {amount(rule.each)}"
    )
    validity = "valid here" if rule.valid else "not valid here: it holds only while it is under about 0.1"
    return (
        f"{rule.name}: {sum_words} gives {amount(rule.estimate, 3)}; "
        f"the exact figure is {probability(rule.exact, digits=3)}. The rule is {validity}."
    )


def _leak_words(leak: LeakWorking) -> str:
    sum_words = (
        f"{amount(leak.flow_w)} W / (volume {amount(leak.volume_m3)} m3 x margin {amount(leak.margin_pa / 1e6)} MPa)"
    )
    drains = f"; it drains the margin in {amount(1 / leak.rate_per_h)} h" if leak.rate_per_h else ""
    return f"{leak.name}: rate = {sum_words} = {amount(leak.rate_per_h)} /h{drains}."


def _ladder(ladder: LadderWorking) -> Section:
    parts: list[str | Table] = []
    if chain := ladder.chain:
        span = "hole" if ladder.every == 1 else f"{ladder.every} holes"
        rest = (ladder.holes - 1) % ladder.every
        parts += [
            f"The step matrix, for each {span}, given that any shared elements work:",
            matrix_table(chain, chain.step),
            f"To the power {ladder.power:,}"
            + (f", and {rest} more holes" if rest else "")
            + "; the last row starts with the chance that the trunks die:",
            matrix_table(chain, chain.total),
        ]
    parts.append(f"The trunks lose {amount(ladder.per_hole, 3)} of the reliability for each further hole.")
    return Section(f"Crossed ties: {ladder.trunks} trunks, {ladder.holes:,} holes", parts)


def _lost_words(point: SinglePoint, words: Vocabulary) -> str:
    return "" if point.lost is None else f"{words.targets(point.lost)}: {few_names(point.targets, total=point.lost)}"
