"""Making a figure smaller, by a half and then to a tenth."""

from collections.abc import Callable
from dataclasses import replace

from blastnet.analysis.advice.changes import Change
from blastnet.model import laws
from blastnet.model.items import Fixed, Item, Tested, Timed
from blastnet.solve.laws.leaves import tested_figure

_SHARES = ((0.5, "halve {}"), (0.1, "cut {} to a tenth"))


def lessened(what: str, change: Callable[[str, float], Change]) -> tuple[Change, ...]:
    """The steps of a lever that makes some figure smaller."""
    return tuple(change(words.format(what), share) for share, words in _SHARES)


def scaled(leaf: Item, share: float) -> Item:
    """The leaf with that share of its probability or its rate; one that ages lives longer in proportion."""
    if isinstance(leaf, Fixed | Tested):
        figure = tested_figure(leaf) if isinstance(leaf, Tested) else leaf
        return Fixed(figure.fails * share, figure.works + figure.fails * (1 - share))
    assert isinstance(leaf, Timed)
    law: laws.Law
    match leaf.law:
        case laws.Exponential(rate):
            law = laws.Exponential(rate * share)
        case laws.PerLength(rate):
            law = laws.PerLength(rate * share)
        case laws.Leak(flow):
            law = replace(leaf.law, flow=flow * share)
        case laws.Weibull(shape, scale):
            law = laws.Weibull(shape, scale / share)
        case laws.Normal(mean, sd):
            law = laws.Normal(mean / share, sd / share)
        case laws.Lognormal(median, sigma):
            law = laws.Lognormal(median / share, sigma)
        case laws.Rayleigh(sigma):
            law = laws.Rayleigh(sigma / share)
    return replace(leaf, law=law)
