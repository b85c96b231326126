"""Running units with spares that wait, cold or warm."""

from dataclasses import dataclass

import numpy as np

from blastnet.model.items import Fixed
from blastnet.model.problems import Place
from blastnet.solve.budget import Budget
from blastnet.solve.laws.binomial import tails
from blastnet.solve.pair import Floats, Pair, constant

_AS_GOOD_AS_COLD = 1e-30


@dataclass(frozen=True, slots=True)
class Spared:
    """A `standby` whose unit has been reduced to its constant rate. `repairs_differ` is why `repair` may be None."""

    rate: float
    repair: float | None
    running: int
    spares: int
    start: Fixed
    place: Place
    waiting: float = 0.0
    repairs_differ: bool = False


def standby_at(group: Spared, hours: Floats, budget: Budget) -> Pair:
    """Without repair, running units fail as a Poisson stream, and the group lasts while good spares cover them.

    With k warm spares, the k + 1 stages have rates that fall in equal steps, and their sum has a beta law.
    """
    from scipy.special import betainc, betaincc, gammainc, gammaincc

    budget.need(48 * (group.spares + 2) * hours.size)
    covered = np.arange(group.spares + 1)
    at_least, fewer = tails(group.spares, constant(group.start), np.arange(group.spares + 2))
    good_spares = np.where(at_least[0, :-1] < 0.5, -np.diff(at_least[0]), np.diff(fewer[0]))
    expected = (group.running * group.rate * hours if group.rate else np.zeros_like(hours))[:, None]
    if group.waiting > _AS_GOOD_AS_COLD:
        running, aged = group.running / group.waiting, expected * (group.waiting / group.running)
        # The argument must be the small side, whose digits are all good.
        early, gone, left = aged < 1, -np.expm1(-aged), np.exp(-aged)
        works = np.where(early, betaincc(covered + 1, running, gone), betainc(running, covered + 1, left))
        fails = np.where(early, betainc(covered + 1, running, gone), betaincc(running, covered + 1, left))
        return Pair(works @ good_spares, fails @ good_spares)
    return Pair(gammaincc(covered + 1, expected) @ good_spares, gammainc(covered + 1, expected) @ good_spares)


def standby_steady(group: Spared, repair: float, budget: Budget) -> tuple[Fixed, float]:
    """The long-run chance of being down, and the failures an hour, on the chain of the number of failed units.

    Each failed unit has its own crew. While the group is down, the units that can run keep running, and a repaired
    unit goes back into service without a start that could fail. The chain falls one state at a time, so the flow up
    across each cut gives the next state's weight with no subtraction.
    """
    units = group.running + group.spares
    budget.need(8 * units)
    weights = np.zeros(units + 1)
    weights[0] = 1.0
    upward = outages = 0.0
    for failed in range(units):
        budget.tick()
        # A start that fails carries the flow of the lower cuts across this one too, while there is a spare to call.
        carried = upward * group.start.fails if failed <= group.spares else 0.0
        upward = carried + weights[failed] * min(group.running, units - failed) * group.rate
        # A spare that fails as it waits calls for no start, so its flow is not carried on.
        idle = weights[failed] * max(group.spares - failed, 0) * group.waiting * group.rate
        weights[failed + 1] = (upward + idle) * repair / (failed + 1)
        if failed == group.spares:
            outages = upward
        if weights[failed + 1] > 1e100:
            weights, upward, outages = weights * 1e-100, upward * 1e-100, outages * 1e-100
    total = weights.sum()
    down, up = weights[group.spares + 1 :].sum(), weights[: group.spares + 1].sum()
    return Fixed(float(down / total), float(up / total)), float(outages / total)
