"""The absorbing chain of some situations. Bit i of a state says that condition i is dangerous."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from blastnet.model.hazards import Condition, Hidden, Passing, Standing
from blastnet.solve.budget import Budget
from blastnet.solve.laws.markov import absorption_moments, short_transition, squarings_for, stochastic
from blastnet.solve.pair import Floats, Integers, scatter

MOST_CONDITIONS = 20


def safe_states(count: int, situations: Sequence[int]) -> Integers:
    """The states in which no situation, a mask of conditions, has occurred."""
    states = np.arange(2**count)
    for mask in situations:
        states = states[states & mask != mask]
    return states


def customary_duration(condition: Condition) -> float:
    """How long the homogeneous chain takes a condition to last: for a hidden failure, about half its interval."""
    if isinstance(condition, Passing):
        return condition.lasts
    if isinstance(condition, Standing):
        return math.inf
    interval = float(condition.inspected_every)
    x = condition.onset * interval
    share = 1 / 2 + x / 12 - x**3 / 720 + x**5 / 30240 if x < 0.05 else -1 / math.expm1(-x) - 1 / x
    return interval * share + condition.overlooked


def customary_moments(conditions: Sequence[Condition], budget: Budget) -> tuple[float, float]:
    """Mean and standard deviation of the time until all the conditions coincide, in the homogeneous chain."""
    if not all(condition.onset for condition in conditions):
        return math.inf, math.inf
    budget.need(32 * 4 ** len(conditions))
    clearing = [1 / customary_duration(condition) for condition in conditions]
    with np.errstate(over="ignore", divide="ignore", invalid="ignore"):
        mean, deviation = absorption_moments(_rates(conditions, clearing, np.arange(2 ** len(conditions) - 1)), budget)
    return (mean, deviation) if mean < math.inf else (math.inf, math.inf)


def probability(conditions: Sequence[Condition], situations: Sequence[int], period: Fraction, budget: Budget) -> float:
    """The chance that any of the situations occurs within `period`, with the inspections at their real times."""
    states = safe_states(len(conditions), situations)
    schedules: dict[tuple[Fraction, Fraction, float, int], int] = {}
    for bit, condition in enumerate(conditions):
        if isinstance(condition, Hidden) and condition.first_inspection < period:
            # Inspections that can miss do so one by one.
            key = condition.inspected_every, condition.first_inspection, condition.finds, bit * (condition.finds < 1)
            schedules[key] = schedules.get(key, 0) | 1 << bit
    times = [period, *(time for key in schedules for time in (key[0], key[1]))]
    scale = math.lcm(*(time.denominator for time in times))
    tick = Fraction(math.gcd(*(int(time * scale) for time in times)), scale)
    if not tick:
        return 0.0
    clearing = [1 / condition.lasts if isinstance(condition, Passing) else 0.0 for condition in conditions]
    budget.need(8 * len(states) ** 2 * (8 + int(period / tick).bit_length()))
    drift = _Powers(_transition(_rates(conditions, clearing, states), float(tick), len(conditions), budget), budget)
    rounds = [
        _Inspection(
            int(every / tick), int(first / tick), np.append(np.searchsorted(states, states & ~mask), len(states)), finds
        )
        for (every, first, finds, _), mask in sorted(schedules.items())
    ]
    vector, now = _at_the_start(conditions, states), 0
    for end in sorted({*(inspection.first for inspection in rounds), int(period / tick)}):
        begun = [inspection for inspection in rounds if inspection.first <= now]
        vector = _Calendar(drift, begun, end - now, budget).advance(vector, now, end, len(begun))
        for inspection in rounds:
            if inspection.first == end:
                vector = inspection.applied(vector)
        now = end
    return float(vector[0, -1] / vector.sum())


def _at_the_start(conditions: Sequence[Condition], states: Integers) -> Floats:
    """Only what is simply so can be dangerous at time 0."""
    chances = np.ones(1)
    for condition in conditions:
        dangerous = condition.probability if isinstance(condition, Standing) else 0.0
        chances = np.concatenate([chances * (1 - dangerous), chances * dangerous])
    return np.append(chances[states], np.delete(chances, states).sum())[None]


def _rates(conditions: Sequence[Condition], clearing: Sequence[float], states: Integers) -> Floats:
    """Off-diagonal rates among `states`, and to one more, the last, for all the others."""
    place = np.full(2 ** len(conditions), len(states))
    place[states] = rows = np.arange(len(states))
    rates = np.zeros((len(states) + 1, len(states) + 1))
    for bit, (condition, clears) in enumerate(zip(conditions, clearing, strict=True)):
        rates[rows, place[states ^ 1 << bit]] += np.where(states >> bit & 1, clears, condition.onset)
    return rates


def _transition(rates: Floats, time: float, depth: int, budget: Budget) -> Floats:
    # Six more halvings cost less than the terms of the series that they save.
    squarings = squarings_for(rates, time) + 6
    matrix = short_transition(rates, math.ldexp(time, -squarings), depth + 1)
    for done in range(squarings):
        budget.tick("Solving the hazard chain", done / squarings)
        matrix = _squared(matrix)
    return matrix


def _squared(matrix: Floats) -> Floats:
    return stochastic(matrix @ matrix)


class _Powers:
    def __init__(self, matrix: Floats, budget: Budget) -> None:
        self.squares, self.budget = [matrix], budget

    def applied(self, rows: Floats, exponent: int) -> Floats:
        for bit in range(exponent.bit_length()):
            if bit == len(self.squares):
                self.budget.tick()
                self.squares.append(_squared(self.squares[-1]))
            if exponent >> bit & 1:
                rows = rows @ self.squares[bit]
        return rows


@dataclass(frozen=True)
class _Inspection:
    """Times are in ticks; `cleared` is the state that each state becomes."""

    every: int
    first: int
    cleared: Integers
    finds: float

    def applied(self, rows: Floats) -> Floats:
        found = scatter(self.cleared, rows, len(self.cleared))
        return found if self.finds == 1 else found * self.finds + rows * (1 - self.finds)


class _Calendar:
    """Inspections that have begun, the most frequent first. Where those up to some level repeat together very often,
    their cycle is one matrix, so that a check every minute costs no more than one a month."""

    def __init__(self, drift: _Powers, inspections: list[_Inspection], span: int, budget: Budget) -> None:
        self.drift, self.inspections, self.span, self.budget = drift, inspections, span, budget
        self.cycles: dict[int, _Powers] = {}

    def advance(self, rows: Floats, start: int, end: int, level: int) -> Floats:
        """From just after `start` to just after `end`, with the first `level` inspections."""
        if not level:
            return self.drift.applied(rows, end - start)
        size = rows.shape[1]
        cycle = math.lcm(*(inspection.every for inspection in self.inspections[:level]))
        first, last = -(-start // cycle), end // cycle
        if last - first < 2 or self.span < cycle * (8 + size // 4):
            return self._one_by_one(rows, start, end, level)
        if level not in self.cycles:
            self.budget.need(8 * size**2 * (len(self.cycles) + 2) * (4 + self.span.bit_length()))
            self.cycles[level] = _Powers(self._one_by_one(np.eye(size), 0, cycle, level), self.budget)
        rows = self.cycles[level].applied(self._one_by_one(rows, start, first * cycle, level), last - first)
        return self._one_by_one(rows, last * cycle, end, level)

    def _one_by_one(self, rows: Floats, start: int, end: int, level: int) -> Floats:
        inspection = self.inspections[level - 1]
        for time in range(end - (end - inspection.first) % inspection.every, start, -inspection.every)[::-1]:
            self.budget.tick()
            rows, start = inspection.applied(self.advance(rows, start, time, level - 1)), time
        return self.advance(rows, start, end, level - 1) if start < end else rows
