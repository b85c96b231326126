"""The few candidates that are worth a true solve, given the ties that have been chosen so far."""

from collections import Counter
from collections.abc import Iterator
from itertools import chain, zip_longest
from typing import NamedTuple

import numpy as np

from blastnet.analysis.decide.reinforce.candidates import Ties
from blastnet.analysis.decide.reinforce.failure_states import Failures, Mask, State, Wiring
from blastnet.analysis.decide.reinforce.ranking import Loss, Ranking
from blastnet.analysis.decide.reinforce.scoring import Scorer
from blastnet.analysis.decide.reinforce.units import Chances
from blastnet.analysis.decide.reinforce.unserved import Outages
from blastnet.model.layouts import targets_needed
from blastnet.solve.budget import WORK_A_SECOND
from blastnet.solve.pair import Floats

_LISTED = 400
_AT_ONE_NODE = 2
"""So many ties to one node come before any other node's; more of them would mostly be the same tie again."""
_WORTH_OPENING = 1 / 3
"""An opener is followed if its credit is this share of the best gain alone."""
_LARGER_CUTS_MATTER = 0.25
"""Cuts of several units are sought if they could be this share of what the best tie mends."""
_SECONDS_OF_OUTAGES, _MOST_BY_OUTAGES = 1.0, 40
_SECONDS_OF_CUTS = 0.15
_POINTS_FOR_THE_WORST = 16
_PART_CREDIT = 1e-6
_ANY_CHANCE = 0.01
"""Routes are counted whatever their links' figures, so for those each is given the same."""


class Moves(NamedTuple):
    """Best first."""

    alone: list[int]
    openers: list[int]


class Shortlist:
    def __init__(self, scorer: Scorer) -> None:
        self.scorer, self.candidates, self.budget = scorer, scorer.candidates, scorer.budget
        self._ranking = Ranking(self.candidates)
        self._chances = {steady: Chances(self.candidates.model, steady, self.budget) for steady in (False, True)}
        self._targets = np.array([name in self.candidates.network.targets for name in self.candidates.names])
        self._costly_cuts: dict[str, list[State]] = {}
        self._known: dict[tuple[Ties, str], tuple[Moves, bool]] = {}

    def __call__(self, ties: Ties, aim: str, openers: bool) -> Moves:
        known = self._known.get((ties, aim))
        if known is None or openers > known[1]:
            known = self._known[ties, aim] = self._moves(ties, aim, openers), openers
        return known[0]

    def _moves(self, ties: Ties, aim: str, openers: bool) -> Moves:
        candidates, budget, number = self.candidates, self.budget, self.candidates.number
        network = candidates.network_with(ties)
        links = [(number[link.tail], number[link.head], link.both_ways) for link in network.links]
        wiring = Wiring(len(number), [number[name] for name in network.sources], links)
        chances = self._chances[aim == "unavailability"]
        units = chances.units(network, number)
        if aim == "routes":
            units = [unit._replace(fails=_ANY_CHANCE) for unit in units]
        spare = len(network.targets) - targets_needed(network) if aim in ("failure", "unavailability") else 0
        failures = Failures(wiring, units, self._targets, spare > 0, budget)
        one_more = min(0.5, sum(unit.fails for unit in units) + sum(chances(network.targets.values())))

        def gains(states: list[State]) -> tuple[Floats, Floats, float]:
            live = wiring.live(states, budget)
            loss = self._loss(aim, states, live, spare, one_more, chances)
            alone, opening = self._ranking.gains(wiring, states, live, loss, openers, budget)
            return alone, opening, float(loss.harm[loss.points.max()])

        outages = Outages(self.scorer, network) if network.has_cut_offs_or_air else None
        likely = failures.singles + (outages.states() if outages else [])
        alone, opening, for_one_target = gains(likely)
        if spare or failures.most_in_larger * for_one_target > _LARGER_CUTS_MATTER * alone.max():
            alone, opening, _ = gains(likely + self._larger(failures, aim))
        works = self._works(chances)
        alone, opening = alone * works, opening * works
        alone[list(ties)] = opening[list(ties)] = -1
        worth_it = [tie for tie in self._best_first(opening) if opening[tie] > _WORTH_OPENING * max(alone.max(), 0)]
        lists = [self._best_first(alone)]
        if outages and (reliefs := outages.reliefs()) is not None:
            reliefs[list(ties)] = -1
            lists.append(self._best_first(reliefs))
        in_turn = (tie for tie in chain(*zip_longest(*lists)) if tie is not None)
        listed = list(dict.fromkeys(in_turn))
        return Moves(self._by_outages(ties, listed, aim, spare) if outages else listed, worth_it)

    def _larger(self, failures: Failures, aim: str) -> list[State]:
        """Where they are costly to find, the first that were found serve for every set of ties."""
        if aim in self._costly_cuts:
            return self._costly_cuts[aim]
        before = self.budget.work
        found = failures.larger()
        if self.budget.work - before > _SECONDS_OF_CUTS * WORK_A_SECOND:
            links = len(self.candidates.network.links)
            self._costly_cuts[aim] = [state for state in found if max(state.links, default=0) < links]
        return found

    def _by_outages(self, ties: Ties, listed: list[int], aim: str, spare: int) -> list[int]:
        """A tie that connects may come too late, or take air from others: its single outages show that cheaply."""
        harms: dict[int, tuple[int, float]] = {}
        until = self.budget.work + _SECONDS_OF_OUTAGES * WORK_A_SECOND
        for tie in listed[:_MOST_BY_OUTAGES]:
            if self.budget.work < until:
                harms[tie] = Outages(self.scorer, self.candidates.network_with((*ties, tie))).harm(aim, spare)
        return sorted(harms, key=harms.__getitem__) + listed[len(harms) :]

    def _loss(self, aim: str, states: list[State], live: Mask, spare: int, one_more: float, chances: Chances) -> Loss:
        points = self._targets.astype(np.int8)
        if aim in ("failure", "unavailability"):
            # Where `spare` targets may be lost, each short of that takes `one_more` failure elsewhere.
            lost = np.arange(points.sum() + 1)
            harm = one_more ** np.maximum(spare + 1 - lost, 0) * (lost > 0)
            return Loss(points, harm + _PART_CREDIT * one_more**spare * lost / len(points))
        if aim == "target_failure":
            own = chances(self.candidates.network.targets.get(name) for name in self.candidates.names)
            failure = (
                np.array(own) + sum(state.weight * ~row for state, row in zip(states, live, strict=True))
            ) * points
            share = failure / failure.max() if failure.any() else failure
            points = np.round(_POINTS_FOR_THE_WORST * share**4).astype(np.int8)
        return Loss(points, np.arange(points.sum() + 1.0))

    def _works(self, chances: Chances) -> Floats | float:
        """A longer tie of the same kind fails more often."""
        if not self.candidates.needs_length:
            return 1.0
        usual = float(np.median(self.candidates.lengths))
        (fails,) = chances([self.candidates.via(usual)])
        (longer,) = chances([self.candidates.via(2 * usual)])
        return 1.0 if longer == fails else np.asarray((1 - fails) ** (self.candidates.lengths / usual))

    def _best_first(self, gains: Floats) -> list[int]:
        """Among equals, the shortest first."""
        candidates = self.candidates
        self.budget.spend(3 * len(gains))
        mark = np.partition(gains, -_LISTED)[-_LISTED] if len(gains) > _LISTED else 0
        some = np.flatnonzero(gains >= max(mark, 0))
        level = (gains[some] / max(gains.max(), 1e-300)).round(9)
        some = some[np.lexsort((candidates.lengths[some], -level))[:_LISTED]]
        met: Counter[int] = Counter()

        def turns() -> Iterator[int]:
            for tie in some.tolist():
                ends = [candidates.heads[tie], *[candidates.tails[tie]] * candidates.both_ways]
                yield max(met[end] for end in ends) // _AT_ONE_NODE if gains[tie] else _LISTED
                met.update(ends)

        return list(some[np.argsort(list(turns()), kind="stable")].tolist())
