"""The search for a set of ties: every set where they are few, and otherwise a beam search and then exchanges.

A set grows one tie at a time, from the shortlist of each set in the beam. Beside the best sets the beam keeps those
that end in an opener, whatever their own figure, so that ties which help only together are reached. Then one or two
ties at a time are taken out and the set is grown again, for as long as that improves it. Effort is counted.
"""

import math
from collections.abc import Iterator
from itertools import combinations, count

from blastnet.analysis.decide.reinforce.candidates import Ties
from blastnet.analysis.decide.reinforce.scoring import Scorer
from blastnet.analysis.decide.reinforce.shortlist import Shortlist
from blastnet.solve.budget import WORK_A_SECOND

_MOST_SETS_TRIED = 100_000
_PROOF_SECONDS = 8.0
_SECONDS_A_TIE, _SECONDS_A_TIE_AND_LINK = 0.7, 1.5e-4
_SECONDS_A_TIE_BY_STATES = 3.0
_FEWEST_SCORED, _MOST_SCORED, _BEAM = 2, 40, 4
_SLOWER_WITH_TIES = 1.5


class Search:
    """What it has found is in `scorer.scores`, whenever a limit interrupts. `tried_all` has sizes of sets."""

    def __init__(self, scorer: Scorer, work_a_solve: float) -> None:
        self.scorer, self.candidates, self.budget = scorer, scorer.candidates, scorer.budget
        self.tried_all = {0}
        self._shortlist: Shortlist | None = None
        self._a_solve = work_a_solve * _SLOWER_WITH_TIES
        network = self.candidates.network
        seconds = _SECONDS_A_TIE + _SECONDS_A_TIE_AND_LINK * len(network.links)
        self._a_tie = WORK_A_SECOND * (_SECONDS_A_TIE_BY_STATES if network.has_cut_offs_or_air else seconds)
        self._for_proofs = WORK_A_SECOND * _PROOF_SECONDS

    def best(self, size: int) -> Ties | None:
        scores = self.scorer.scores
        return min((ties for ties in scores if len(ties) == size), key=lambda t: (scores[t].rank, t), default=None)

    def best_of(self, size: int) -> None:
        """Where a link can harm, smaller sets are scored on the way."""
        sizes = range(1, size + 1) if self.candidates.network.has_cut_offs_or_air else [size]
        if not all(self._try_all(count) for count in reversed(sizes)):
            self._grow((), size, self._a_tie / 2)
            self._exchange(size, size * self._a_tie / 2)
        elif self.best(size) is None:  # Every set of this size changes some hole's time.
            self.best_of(size - 1)

    def fewest_that_pass(self) -> None:
        scores, growing, stalled = self.scorer.scores, self._growing((), math.inf, self._a_tie / 2), 0
        grown = 0
        for size in range(1, len(self.candidates) + 1):
            if size - 1 not in self.tried_all or not self._try_all(size):
                grown = next((reached for reached in growing if reached >= size), grown)
            best, before = self.best(size), self.best(size - 1)
            if best is None or before is None:
                return
            if scores[best].verdict == "pass":
                break
            stalled = 0 if scores[best].promise[:3] < scores[before].promise[:3] else stalled + 1
            if stalled > _BEAM and size not in self.tried_all:
                return
        # A set that was grown is seldom the best of its size, so a smaller one may pass after all.
        while size - 1 not in self.tried_all and (best := self.best(size)) and scores[best].verdict == "pass":
            self._exchange(size, size * self._a_tie / 4)
            self.scorer(list(combinations(self.best(size) or (), size - 1)))
            size -= 1
            self._exchange(size, size * self._a_tie / 4)
        if size not in self.tried_all and size - 1 in self.tried_all:
            self._exchange(size, self._a_tie / 2)

    def _try_all(self, size: int) -> bool:
        """If the effort that is left for proofs allows it."""
        candidates, scorer = self.candidates, self.scorer
        sets = math.comb(len(candidates), size)
        if sets > _MOST_SETS_TRIED:
            return False
        starts = len(set(candidates.tails.tolist()))
        solves = min(sets, 2 * math.comb(starts + size - 1, size)) if scorer.batches else sets
        if solves * self._a_solve > self._for_proofs:
            return False
        alike: dict[Ties, list[Ties]] = {}
        for ties in combinations(range(len(candidates)), size):
            if candidates.allows(ties):
                alike.setdefault(scorer.starts(ties), []).append(ties)
        for group in alike.values():
            for some in [group] if scorer.batches else ([ties] for ties in group):
                if self._for_proofs < 0:
                    return False
                before = self.budget.work
                scorer(some)
                self._for_proofs -= self.budget.work - before
        self.tried_all.add(size)
        return True

    def _grow(self, start: Ties, size: int, work: float) -> None:
        for _ in self._growing(start, size, work):
            pass

    def _growing(self, start: Ties, last: float, work: float) -> Iterator[int]:
        """Yields each size that it has reached. `work` is for one step, though the best set and the openers are
        followed whatever that costs."""
        scores = self.scorer.scores
        self._shortlist = self._shortlist or Shortlist(self.scorer)
        scored = int(min(max(work / 3 / self._a_solve, _FEWEST_SCORED), _MOST_SCORED))
        beam, opened = [start], list[Ties]()
        aim = (scores.get(start) or scores[()]).aim
        for size in count(len(start) + 1):
            if size > last:
                return
            until, grown, opening = self.budget.work + work, [], []
            for ties in dict.fromkeys([*beam[:1], *opened, *beam[1:]]):
                leads = ties in (*beam[:1], *opened[:1])
                if not leads and ties not in opened and self.budget.work > until:
                    break
                moves = self._shortlist(ties, aim, leads and size < last)
                sets = self._added(ties, moves.alone, scored)
                self.scorer(sets)
                grown += sets
                opening += self._added(ties, moves.openers, 1) if leads else []
            if not grown:
                return
            beam, opened = sorted(set(grown), key=lambda ties: (scores[ties].promise, ties))[:_BEAM], opening[::-1]
            aim = scores[beam[0]].aim
            yield size

    def _added(self, ties: Ties, moves: list[int], most: int) -> list[Ties]:
        sets = (tuple(sorted((*ties, tie))) for tie in moves)
        return [rival for rival, _ in zip(filter(self.candidates.allows, sets), range(most), strict=False)]

    def _exchange(self, size: int, work: float) -> None:
        until, tried = self.budget.work + work, set[Ties]()
        while self.budget.work < until and (best := self.best(size)):
            kept = (rival for fewer in (1, 2) if fewer < size for rival in combinations(best, size - fewer))
            if (start := next((subset for subset in kept if subset not in tried), None)) is None:
                return
            tried.add(start)
            self._grow(start, size, self._a_tie / 8)
