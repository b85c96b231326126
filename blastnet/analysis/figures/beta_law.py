"""The beta law of a sample's true failure figure."""

import math
from typing import NamedTuple

import numpy as np

from blastnet.solve.budget import Budget
from blastnet.solve.pair import Floats, Pair


class BetaLaw(NamedTuple):
    bad: float
    good: float

    def at(self, levels: Floats, budget: Budget, tilt: Floats | float = 0.0) -> Pair:
        """The figure that each share of the law lies under, had the sample shown `tilt` more failures."""
        from scipy.special import betainccinv, betaincinv

        budget.tick()
        works, fails = betainccinv(self.good, self.bad + tilt, levels), betaincinv(self.bad + tilt, self.good, levels)
        return Pair(np.asarray(works, float), np.asarray(fails, float))

    def log_moment(self, powers: Floats) -> Floats:
        from scipy.special import betaln

        return np.asarray(betaln(self.bad + powers, self.good) - betaln(self.bad, self.good))

    def quadrature(self, count: int) -> tuple[Pair, Floats]:
        """Gauss-Jacobi nodes and weights, exact for a polynomial of a degree under 2 x `count`.

        scipy's own rule overflows for a large sample, and keeps no digits of a node near 0. Here the recurrence on
        [0, 1] is built from products, and the weights from the Christoffel sum, so that the least keep their digits.
        """
        from scipy.linalg import eigvalsh_tridiagonal

        bad, good, total = self.bad, self.good, self.bad + self.good
        if bad > good:
            figures, weights = BetaLaw(good, bad).quadrature(count)
            return figures.swapped(), weights
        if count == 1:
            return Pair(np.array([good / total]), np.array([bad / total])), np.ones(1)
        step = np.arange(1.0, count)
        even = np.append(0, step * (good + step - 1) / ((total + 2 * step - 2) * (total + 2 * step - 1)))
        odd = np.append(bad / total, (bad + step) * (total + step - 1) / ((total + 2 * step - 1) * (total + 2 * step)))
        diagonal, beside = even + odd, np.sqrt(odd[:-1] * even[1:])
        nodes = eigvalsh_tridiagonal(diagonal, beside).clip(0, 1)
        before, now, squares = np.zeros(count), np.ones(count), np.ones(count)
        with np.errstate(over="ignore", invalid="ignore"):
            for middle, lower, upper in zip(diagonal, np.append(0, beside), beside, strict=False):
                before, now = now, ((nodes - middle) * now - lower * before) / upper
                squares += now * now
        kept = np.isfinite(squares)
        return Pair(1 - nodes[kept], nodes[kept]), 1 / squares[kept] / math.fsum(1 / squares[kept])
