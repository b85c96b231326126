"""Bounds on a site's hazard probability over many picks at once, from each situation's own."""

import math
from collections.abc import Sequence
from fractions import Fraction
from itertools import product

import numpy as np

from blastnet.analysis.decide.improve.menu import MOST_IN_A_TABLE, LeastFigures, Menu, Pick, Unknown
from blastnet.model.frozen import FrozenMap
from blastnet.model.hazards import Condition, Hazards, Hidden, Passing, Standing
from blastnet.solve.hazards.bounds import occurs_after
from blastnet.solve.hazards.site import SiteSolver, essential
from blastnet.solve.pair import Floats, Integers

_WORK_A_CHAIN = 2e4


class HazardGauge:
    def __init__(self, menu: Menu) -> None:
        self.menu, self.solver = menu, SiteSolver(menu.budget)
        site = self._site((0,) * len(menu.sizes))
        if menu.moving(lambda pick: (self._site(pick).period, self._site(pick).situations)):
            raise Unknown
        self.period, self.situations = site.period, essential(list(site.situations.values()))
        self.choices: dict[str, list[int]] = {}
        self.variants: dict[str, dict[Pick, Condition]] = {}
        for name in {name for names in self.situations for name in names}:
            choices = self.choices[name] = menu.moving(lambda pick: self._site(pick).conditions[name])  # noqa: B023
            self.variants[name] = {_part(p, choices): self._site(p).conditions[name] for p in menu.picks_over(choices)}
        self.moved_by = [sorted({c for name in names for c in self.choices[name]}) for names in self.situations]
        self.tables = [
            LeastFigures(menu, choices, [self._chance(names, pick) for pick in menu.picks_over(choices)])
            if menu.combinations(choices) <= MOST_IN_A_TABLE
            else None
            for names, choices in zip(self.situations, self.moved_by, strict=True)
        ]
        worst = {name: one for name, own in self.variants.items() if (one := _worst(list(own.values())))}
        # Bonferroni: of each situation's chance, at least this share is not followed by another that shares with it.
        self.alone = [
            max(0.0, 1 - sum(occurs_after(other, set(names), worst, float(self.period)) for other in others))
            if len(worst) == len(self.variants)
            else 0.0
            for names in self.situations
            for others in [[other for other in self.situations if other is not names]]
        ]
        self.independent = sum(map(len, self.situations)) == len(self.variants)

    def bounds(self, codes: Integers) -> tuple[Floats, Floats]:
        each = np.array([self._chances(number, codes) for number in range(len(self.situations))])
        with np.errstate(divide="ignore"):
            high = -np.expm1(np.log1p(-each).sum(axis=0))
        return high if self.independent else np.maximum(self.alone @ each, each.max(axis=0)), high

    def _site(self, pick: Pick) -> Hazards:
        site = self.menu.model(pick).hazards
        assert site is not None
        return site

    def _chances(self, number: int, codes: Integers) -> Floats:
        if table := self.tables[number]:
            return table.at(codes)
        return np.array([self._chance(self.situations[number], tuple(row)) for row in codes.tolist()])

    def _chance(self, names: Sequence[str], codes: Pick) -> float:
        self.menu.budget.tick()
        self.menu.budget.spend(_WORK_A_CHAIN)
        self.solver.budget = self.menu.budget
        conditions = {}
        for name in names:
            sizes = [(codes[choice], self.menu.sizes[choice]) for choice in self.choices[name]]
            allowed = product(*([code] if code < size else range(code - size + 1) for code, size in sizes))
            conditions[name] = _best([self.variants[name][options] for options in allowed])
        low, high = self.solver.solve(Hazards(self.period, FrozenMap(conditions), FrozenMap({"": tuple(names)}))).site
        if low != high:
            self.menu.budget.tick()
            raise Unknown
        return low


def _part(pick: Pick, choices: Sequence[int]) -> Pick:
    return tuple(pick[choice] for choice in choices)


def _best(variants: list[Condition]) -> Condition:
    """No more dangerous than any of them. A shorter interval is not enough: its dates must include theirs."""
    if len(set(variants)) == 1:
        return variants[0]
    if standing := [variant for variant in variants if isinstance(variant, Standing)]:
        return min(standing, key=lambda one: one.probability)
    if passing := [variant for variant in variants if isinstance(variant, Passing)]:
        return Passing(min(condition.onset for condition in passing), min(condition.lasts for condition in passing))
    hidden = [variant for variant in variants if isinstance(variant, Hidden)]
    times = [time for condition in hidden for time in (condition.inspected_every, condition.first_inspection)]
    scale = math.lcm(*(time.denominator for time in times))
    every = Fraction(math.gcd(*(int(time * scale) for time in times)), scale)
    return Hidden(
        min(condition.onset for condition in hidden), every, every, max(condition.finds for condition in hidden)
    )


def _worst(variants: list[Condition]) -> Condition | None:
    """For `occurs_after`, which reads only the rate and the longest stay; None where a stay has no longest."""
    if passing := [variant for variant in variants if isinstance(variant, Passing)]:
        return Passing(max(condition.onset for condition in passing), max(condition.lasts for condition in passing))
    hidden = [variant for variant in variants if isinstance(variant, Hidden) and variant.finds == 1]
    if len(hidden) < len(variants):
        return None
    longest = max(time for condition in hidden for time in (condition.inspected_every, condition.first_inspection))
    return Hidden(max(condition.onset for condition in hidden), longest, longest)
