"""The part of a rare outcome that comes from cuts which have been seen: Karp and Luby's estimator.

Every trial that has the outcome belongs to one minimal cut: the one that is left when its variables recover one by one,
the least likely first, as far as the outcome allows. The part that belongs to known cuts is sampled from inside them,
where it is common. The rest is left to plain trials, so nothing is lost by a cut that has not been seen.

Worked case. The known cuts {a} and {b}, each at 0.1, have a mass of 0.2. A trial from inside {a} belongs to {b} when b
has failed too, so 0.95 of the trials belong where they came from, and the part is 0.19.
"""

import numpy as np

from blastnet.solve.pair import Flags, Integers
from blastnet.solve.simulation.trials import Sampler, Trials


class KnownCuts:
    """`seen` are trials that have the outcome. A cut is known by the sum of its variables' random marks."""

    def __init__(self, sampler: Sampler, seen: Trials) -> None:
        self.sampler = sampler
        self._marks = sampler.random.integers(-(2**63), 2**63, size=len(sampler.chances), dtype=np.int64)
        cuts = self._minimal(seen)
        self._known, firsts = np.unique(self._marked(cuts), return_index=True)
        self._cuts = cuts.picked(firsts)
        logs = np.bincount(self._cuts.trials, np.log(sampler.chances)[self._cuts.variables], self._cuts.size)
        self._masses = np.exp(logs)
        self.mass = float(self._masses.sum())

    def hits(self, count: int) -> int:
        """Of trials from inside the known cuts, how many belong to the cut that they came from."""
        chosen = self.sampler.random.choice(len(self._masses), count, p=self._masses / self.mass)
        trials = self._cuts.picked(chosen).along_with(self.sampler.drawn(self.sampler.chances, count))
        return int((self._marked(self._minimal(trials)) == self._known[chosen]).sum())

    def explain(self, trials: Trials) -> Flags:
        """Which of some trials that have the outcome belong to a known cut."""
        return np.isin(self._marked(self._minimal(trials)), self._known, kind="sort")

    def _minimal(self, trials: Trials) -> Trials:
        variables, owners, size = trials.tidied()
        rank = np.arange(len(owners)) - np.searchsorted(owners, owners)
        kept = np.ones(len(owners), bool)
        for turn in range(rank.max(initial=-1) + 1):
            trying = kept & (rank != turn)
            (persists,) = self.sampler.outcomes(Trials(variables[trying], owners[trying], size))
            kept = np.where(persists[owners], trying, kept)
        return Trials(variables[kept], owners[kept], size)

    def _marked(self, cuts: Trials) -> Integers:
        sums = np.zeros(cuts.size, np.int64)
        np.add.at(sums, cuts.trials, self._marks[cuts.variables])
        return sums
