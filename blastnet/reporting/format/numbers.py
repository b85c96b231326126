"""Figures as text. None is rounded to 1, to 0, or across a limit, and bounds are rounded outwards."""

import math
from collections.abc import Iterable, Sequence
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, Context, Decimal
from fractions import Fraction
from typing import Any, Self

from blastnet.analysis.requirements import ROUNDING
from blastnet.analysis.result import Chance, Interval, Judgement
from blastnet.model.laws import HOURS_PER_YEAR

_WIDE = Context(prec=400)
METHOD_WORDS = {"exact": "exact", "bounded": "certain bounds", "simulated": "simulated, 99 % confidence"}


class ShownRange(str):
    """A figure that is shown as its two bounds."""

    ends: tuple[str, str]

    def __new__(cls, low: str, high: str) -> Self:
        shown = super().__new__(cls, f"{low} to {high}")
        shown.ends = low, high
        return shown

    def __reduce__(self) -> tuple[Any, ...]:
        return ShownRange, self.ends


def rounded(value: float, digits: int = 4, rounding: str = ROUND_HALF_EVEN) -> Decimal:
    return Context(prec=digits, rounding=rounding).plus(Decimal(repr(float(value))))


def written(number: Decimal) -> str:
    number = number.normalize(_WIDE)
    if not number or -5 <= number.adjusted() < 12:
        return f"{number:,f}"
    return f"{number:e}".replace("e+", "e")


def amount(value: float | None, digits: int = 4, limits: Iterable[Decimal] = ()) -> str:
    if value is None or not math.isfinite(value):
        return "infinite" if value == math.inf else "unknown"
    return written(_faithful(value, digits, limits))


def exactly(value: float) -> str:
    return written(Decimal(repr(value)))


def as_fraction(limit: float) -> Fraction | None:
    """The fraction that a limit with no short decimal, such as 1/150, was typed as."""
    if len(exactly(limit)) <= 14 or not 1e-15 < limit < 1:
        return None
    near = Fraction(limit).limit_denominator(10**7)
    return near if float(near) == limit else None


def as_typed(limit: float) -> str:
    return str(as_fraction(limit) or exactly(limit))


def probability(value: float, complement: float | None = None, limits: Sequence[Decimal] = (), digits: int = 4) -> str:
    """A figure near 1 is written from its `complement`, which has the digits."""
    complement = 1 - value if complement is None else complement
    if value <= 0.9:
        return amount(value, digits, limits)
    return _from_complement(_faithful(complement, digits, (1 - limit for limit in limits)))


def one_in(failure: float) -> str:
    """A chance as "1 in 250", rounded down to the side of caution; empty for one over a half, or next to nothing."""
    if not 1e-300 < failure <= 0.5:
        return ""
    return f"1 in {written(rounded(1 / failure * (1 + ROUNDING), 4 if failure < 1e-3 else 3, ROUND_FLOOR))}"


def odds(failure: float, shown: str) -> str:
    """`one_in` for the upper bound of a failure that is `shown` beside it, as one figure or as a range."""
    words = one_in(failure)
    return f"{words} at worst" if words and isinstance(shown, ShownRange) else words


def interval(bounds: Interval, complements: Interval | None = None) -> str:
    """Bounds as text, with as many digits as tell the ends apart. Near 1, `complements` supply the digits."""
    near_one = complements is not None and bounds[0] > 0.9
    low, high = complements if complements and near_one else bounds
    if not math.isfinite(high):
        return f"{amount(low)} or more"
    digits = 3 if not 0 < high - low < high else min(12, 2 + math.ceil(math.log10(high / (high - low))))
    ends = rounded(low, digits, ROUND_FLOOR), rounded(high, digits, ROUND_CEILING)
    if near_one and not low and _is_tiny(ends[1]):
        return f"1, to within {written(ends[1])}"
    return ShownRange(*map(_from_complement, ends[::-1])) if near_one else ShownRange(*map(written, ends))


def chance_texts(chance: Chance, judgements: Sequence[Judgement] = ()) -> tuple[str, str]:
    """Reliability and failure; as ranges, unless the bounds agree in the digits that would be shown."""
    low, high = min(chance.failure_bounds, chance.reliability_bounds)
    undecided = any(
        judgement.verdict == "undecided" and judgement.name in ("reliability", "failure") for judgement in judgements
    )
    if high - low > 1e-4 * low or (undecided and high > low):
        bounds = chance.reliability_bounds, chance.failure_bounds
        return interval(*bounds), interval(*bounds[::-1])
    limits = limits_of(judgements, "failure") + [1 - limit for limit in limits_of(judgements, "reliability")]
    return (
        probability(chance.reliability, chance.failure, [1 - limit for limit in limits]),
        probability(chance.failure, chance.reliability, limits),
    )


def bounded(value: float, bounds: Interval | None, limits: Sequence[Decimal] = ()) -> str:
    if bounds and (bounds[1] - bounds[0] > 1e-4 * bounds[0] or any(bounds[0] < limit < bounds[1] for limit in limits)):
        return interval(bounds)
    return probability(value, None, limits) if value < 1 else amount(value, 4, limits)


def three_digits(value: float, bounds: Interval | None) -> str:
    """A figure to three digits, or its bounds if they differ in those."""
    if bounds and bounds[1] - bounds[0] > 1e-3 * abs(bounds[0]):
        return interval(bounds)
    return probability(value, digits=3) if value < 1 else amount(value, 3)


def duration(hours: float) -> str:
    years = hours / HOURS_PER_YEAR
    return f"{amount(years)} {'year' if years == 1 else 'years'}" if years >= 1 else f"{amount(hours)} h"


def roughly(value: float, bounds: Interval | None = None) -> str:
    """A figure or its bounds to two digits, as in "about 3.5"."""
    low, high = (amount(end, 2) for end in bounds or (value, value))
    return f"about {low}" if low == high else f"about {low} to {high}"


def marked(title: str, method: str) -> str:
    """A heading says how sure its figures are, unless they are exact."""
    return title if method == "exact" else f"{title} ({METHOD_WORDS[method]})"


def limits_of(judgements: Iterable[Judgement], name: str) -> list[Decimal]:
    return [Decimal(repr(judgement.limit)) for judgement in judgements if judgement.name == name]


def _faithful(value: float, digits: int, limits: Iterable[Decimal]) -> Decimal:
    true = Decimal(repr(float(value)))
    apart = [limit for limit in limits if abs(true - limit) > abs(limit) * Decimal(ROUNDING)]
    for count in range(digits, 17):
        shown = rounded(value, count)
        if all(shown.compare(limit) == true.compare(limit) for limit in apart):
            return shown
    return true


def _from_complement(complement: Decimal) -> str:
    return f"1 - {written(complement)}" if _is_tiny(complement) else written(_WIDE.subtract(1, complement))


def _is_tiny(complement: Decimal) -> bool:
    """Whether 1 minus it would have too many nines to read."""
    return bool(complement) and complement.adjusted() < -10
