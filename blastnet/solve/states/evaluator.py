"""What the engine asks of whoever evaluates its states.

A state says which of some independent variables work. A batch of states is an array with a row for each variable and a
column for each state.
"""

from typing import NamedTuple, Protocol

import numpy as np

from blastnet.solve.budget import Budget
from blastnet.solve.pair import Flags, Floats


class Findings(NamedTuple):
    """`events` has a row for each thing whose probability is wanted.

    The events would be the same if any of the working variables that were not `looked` at failed as well. A state has a
    `doubt` of 1 if it could not be evaluated, and otherwise the chance that its events are not those given.
    """

    events: Flags
    looked: Flags
    doubt: Floats


class StateEvaluator(Protocol):
    @property
    def events(self) -> int: ...

    @property
    def batch(self) -> int:
        """The most states to evaluate at once."""

    @property
    def is_random(self) -> bool:
        """Whether a state's events also depend on draws of the evaluator's own."""

    def __call__(self, works: Flags, random: np.random.Generator | None, budget: Budget) -> Findings:
        """Without `random`, an evaluator that draws gives the events at its means, and its doubt of them."""
