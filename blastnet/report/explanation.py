"""The working and the weak points, as sections."""

from collections.abc import Iterator
from typing import Any

from blastnet.analysis.explain.explanation import Explanation, LadderWorking
from blastnet.analysis.explain.working import LeakWorking, RuleOfThumb, Working
from blastnet.report.figures import contributor_table, hazard_section, matrix_table
from blastnet.report.numbers import amount, chance_texts, one_in, probability
from blastnet.report.safe import shortened
from blastnet.report.sections import Section, Table, more

LEAK_CAVEAT = "A leak's rate is a pessimistic tightness index, with no make-up air; it is not a simulation of flow."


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


def hazard_sections(explanation: Explanation) -> Iterator[Section]:
    result = explanation.result
    if not (site := result.hazards):
        return
    note = (
        f"The site's probability is {amount(site.probability)} ({site.method}), with inspections at their real times; "
        f"the customary estimate is {amount(site.exponential_estimate)}."
    )
    yield Section("Hazards", [*hazard_section(site, result.requirements).parts, note])
    shares = sorted(explanation.time_dangerous.items(), key=lambda entry: -entry[1])
    table = Table([(name, amount(share, 3)) for name, share in shares[:8]], ("condition", "share of time dangerous"))
    yield Section("Conditions", [table, *more(len(shares), 8)])


def weak_point_sections(explanation: Explanation, shown: int) -> Iterator[Section]:
    if (points := explanation.single_points) is not None:
        rows = [
            (shortened(one.name, 60), probability(one.failure), _lost_words(one.lost, one.targets))
            for one in points[:shown]
        ]
        table: Any = Table(rows, ("", "failure", "loses" * any(row[2] for row in rows))) if rows else "None."
        yield Section(
            f"Single points of failure: {len(points):,}" if rows else "Single points of failure",
            [table, *more(len(points), shown)],
        )
    if targets := explanation.targets:
        weakest = [(name, probability(q, digits=3), one_in(q)) for name, q in list(targets.items())[:shown]]
        method = f" ({explanation.targets_method})" * (explanation.targets_method != "exact")
        yield Section(f"Weakest of {len(targets):,} targets{method}", [Table(weakest, ("", "failure", ""))])
    if explanation.contributors:
        yield Section("What matters most", [contributor_table(explanation.contributors)])
    if explanation.left_out:
        yield Section("Left out, as too large", list(explanation.left_out))


def _reduction(working: Working) -> Section:
    rows = [
        (shortened(step.name, 40), chance_texts(step.chance)[1] if step.chance else "unknown", step.formula)
        for step in working.steps
    ]
    rest = ["Only the steps nearest to the system are shown."] * (not working.complete)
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
            + f", and {rest} more holes" * bool(rest)
            + "; the last row starts with the chance that the trunks die:",
            matrix_table(chain, chain.total),
        ]
    parts.append(f"The trunks lose {amount(ladder.per_hole, 3)} of the reliability for each further hole.")
    return Section(f"Crossed ties: {ladder.trunks} trunks, {ladder.holes:,} holes", parts)


def _lost_words(lost: int | None, names: tuple[str, ...]) -> str:
    if lost is None:
        return ""
    listed = ", ".join(shortened(name, 24) for name in names[:3]) + ", ..." * (lost > 3)
    return f"{lost:,} target{'s' * (lost != 1)}: {listed}"
