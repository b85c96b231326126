"""Like things that can fail together, in the parametric models of the Open-PSA format."""

import math
from dataclasses import dataclass
from typing import Literal

MOST_IN_A_GROUP = 6
"""For `mgl` and `alpha`, which have an event for every subset. A beta group may be of any size."""


@dataclass(frozen=True, slots=True)
class Common:
    """`factors` are (beta,), (r2, ..., rm) or (a1, ..., am)."""

    model: Literal["beta", "mgl", "alpha"]
    factors: tuple[float, ...]

    def shares(self, members: int) -> dict[int, float]:
        """For each size k, the share of a member's figure that goes to each event that fails just k of them."""
        if self.model == "beta":
            return {1: 1 - self.factors[0], members: self.factors[0]}
        sizes = range(1, members + 1)
        if self.model == "mgl":
            letters = (1.0, *self.factors, 0.0)
            totals = [math.prod(letters[:size]) * (1 - letters[size]) for size in sizes]
        else:
            weights = [size * alpha for size, alpha in zip(sizes, self.factors, strict=True)]
            totals = [weight / math.fsum(weights) for weight in weights]
        return {size: total / math.comb(members - 1, size - 1) for size, total in zip(sizes, totals, strict=True)}


@dataclass(frozen=True, slots=True)
class Group:
    """Elements that each lead, through names and modifiers, to the same fixed, tested or constant-rate leaf."""

    members: tuple[str, ...]
    common: Common
