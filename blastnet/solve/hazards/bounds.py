"""Certain bounds, for situations whose joint chain is too large."""

import math
from collections.abc import Mapping, Sequence
from typing import TypeAlias

from blastnet.model.hazards import Condition, Passing, Standing

Interval: TypeAlias = tuple[float, float]


def any_of(chances: Sequence[float]) -> float:
    """That at least one of some independent events occurs."""
    return 1.0 if 1.0 in chances else 0.0 - math.expm1(math.fsum(math.log1p(-chance) for chance in chances))


def longest_stay(condition: Condition) -> float:
    """A bound on the mean time for which a condition stays dangerous."""
    if isinstance(condition, Passing):
        return condition.lasts
    if isinstance(condition, Standing) or not condition.finds:
        return math.inf
    return float(max(condition.inspected_every, condition.first_inspection)) + condition.overlooked


def most_dangerous(condition: Condition, period: float) -> float:
    """A bound on the chance that a condition is dangerous, at any time in the period."""
    if isinstance(condition, Passing):
        load = condition.onset * condition.lasts
        return min(load / (1 + load), -math.expm1(-condition.onset * period))
    if isinstance(condition, Standing):
        return condition.probability
    return -math.expm1(-condition.onset * min(longest_stay(condition), period))


def occurs_after(
    names: Sequence[str], dangerous: set[str], conditions: Mapping[str, Condition], period: float
) -> float:
    """A bound on the chance of a situation from a moment at which `dangerous` conditions are so, the others unseen.

    It is there at once, or some condition comes on while the others are present; the expected number of such onsets
    bounds their chance. A condition that was dangerous stays more likely than usual for `longest_stay` in all.
    """
    level = {name: most_dangerous(conditions[name], period) for name in names}
    known = sorted(dangerous.intersection(names), key=lambda name: (longest_stay(conditions[name]), name))
    unseen = [name for name in names if name not in dangerous]
    at_once = known or all(isinstance(conditions[name], Standing) for name in names)
    chance = math.prod(level[name] for name in unseen) if at_once else 0.0
    for last in names:
        hours, usual = 0.0, 1.0
        for name in known:
            if name != last:
                hours += usual * min(longest_stay(conditions[name]), period)
                usual *= level[name]
        others = math.prod(level[name] for name in unseen if name != last)
        chance += conditions[last].onset * others * (hours + usual * period)
    return min(chance, 1.0)


def union(
    situations: Sequence[Sequence[str]], each: Sequence[Interval], conditions: Mapping[str, Condition], period: float
) -> Interval:
    """Bounds on any of the situations, from each one's own.

    Above: every situation is made likelier by the same things, so they are positively associated, and independence is
    the worst case. Below: Bonferroni's and de Caen's inequalities, with a bound on each pair.
    """
    ranked = sorted(range(len(each)), key=lambda number: -each[number][0])[:400]
    sets = {number: set(situations[number]) for number in ranked}

    def both(one: int, other: int) -> float:
        first, second = each[one][1], each[other][1]
        if sets[one].isdisjoint(sets[other]):
            return first * second
        follows = first * occurs_after(situations[other], sets[one], conditions, period)
        return min(first, second, follows + second * occurs_after(situations[one], sets[other], conditions, period))

    overlap = dict.fromkeys(ranked, 0.0)
    in_turn = 0.0
    for place, one in enumerate(ranked):
        for other in ranked[:place]:
            shared = both(one, other)
            overlap[one] += shared
            overlap[other] += shared
        in_turn += max(0.0, each[one][0] - overlap[one])
    de_caen = sum(each[one][0] / (1 + overlap[one] / each[one][0]) for one in ranked if each[one][0])
    high = any_of([high for _, high in each])
    return min(max(in_turn, de_caen), high), high
