"""Items in a line of words, close to how a file writes them."""

import math
import re

from blastnet.model import items, laws
from blastnet.model.common_cause import Common
from blastnet.model.hazards import Condition, Passing, Standing
from blastnet.model.items import Item, Member
from blastnet.model.timing import Delay, Scatter

_DIGITS_SHOWN, _MOST_DIGITS_TYPED, _DIGITS_COMPARED = 6, 9, 12
_DECIMAL = re.compile(r"(?<![^\s(\[-])(\d+(?:\.\d+)?)(?:e[-+]\d+)?(?=[\s,;\])]|$)")


def number(value: float) -> str:
    return f"{value:.{_DIGITS_COMPARED}g}"


def with_fewer_digits(*lines: str) -> list[str]:
    """Rounds the long numbers that a change of unit leaves, but never so far that two different ones look alike."""

    def rounded(found: re.Match[str], digits: int) -> str:
        value = float(found[0])
        if "." not in found[1] or len(found[1].replace(".", "").lstrip("0")) <= _MOST_DIGITS_TYPED:
            return found[0]
        nines = int(-math.log10(1 - value)) if 0.99 < value < 1 else 0
        return number(float(f"{value:.{digits + nines}g}"))

    numbers = {found[0]: found for line in lines for found in _DECIMAL.finditer(line)}
    for digits in range(_DIGITS_SHOWN, _DIGITS_COMPARED):
        shown = {text: rounded(found, digits) for text, found in numbers.items()}
        if len(set(shown.values())) == len(shown):
            break
    else:
        return list(lines)
    return [_DECIMAL.sub(lambda found: shown[found[0]], line) for line in lines]


def describe(item: Item | None) -> str:
    """Items that differ in meaning differ here, except inside a `network`, which is only named."""
    match item:
        case None:
            return "never fails"
        case items.TakenOut():
            return "taken out of service"
        case items.Fixed(fails, works):
            return f"fails {number(fails)}" if fails <= 0.5 else f"works {number(works)}"
        case items.Tested(size, failed, confidence):
            return f"{failed} failed of {size} tested" + (f", confidence {number(confidence)}" if confidence else "")
        case items.Timed(law, repair):
            return _law(law) + _modifiers(None, repair)
        case items.Ref(name):
            return name
        case items.Modified(inner, length, repair, delay, spread):
            return describe(inner) + _modifiers(length, repair) + _timing(delay, spread)
        case items.Series(members):
            return f"series [{members_of(members)}]"
        case items.Parallel(members):
            return f"parallel [{members_of(members)}]"
        case items.AtLeast(need, members):
            return f"at least {number(float(need))} of [{members_of(members)}]"
        case items.Accumulating(members, losses):
            return (
                f"accumulating [{members_of(members)}], loss given {', '.join(number(loss.fails) for loss in losses)}"
            )
        case items.Standby(unit, running, spares, start, waiting):
            starts = f", start fails {number(start.fails)}" if start.fails else ""
            waits = f", waiting at {number(waiting)} of the rate" if waiting else ""
            return f"standby of ({describe(unit)}), {running} running, {spares} spare{starts}{waits}"
        case items.Network():
            return "network"
    return "; ".join(f"{key} {value}" for key, value in layout_fields(item).items())


def layout_fields(layout: items.CrossedTies | items.Pattern) -> dict[str, str]:
    if isinstance(layout, items.CrossedTies):
        own = {"layout": "crossed_ties", "holes": layout.holes, "trunks": layout.trunks, "style": layout.style}
        own["every"] = layout.every
    else:
        own = {"layout": "pattern", "rows": layout.rows, "holes_per_row": layout.holes_per_row, "start": layout.start}
        own["ties"] = "all" if layout.ties is None else ", ".join(map(str, layout.ties))
        own["both_ways"] = str(layout.both_ways).lower()
        own["targets"] = "every hole" if layout.targets is None else ", ".join(layout.targets)
    parts = {"along": layout.along, "across": layout.across, "in_hole": layout.in_hole}
    own |= {key: describe(item) for key, item in parts.items() if item}
    return {key: str(value) for key, value in own.items()} | {"success": success(layout.success)}


def success(rule: items.Success) -> str:
    return rule if isinstance(rule, str) else f"at least {rule}"


def common(model: Common) -> str:
    return f"{model.model} {', '.join(map(number, model.factors))}"


def scatter(spread: Scatter) -> str:
    return f"{number(100 * spread.size)} %" if spread.relative else f"{number(spread.size)} ms"


def condition(one: Condition) -> str:
    if isinstance(one, Standing):
        return f"probability {number(one.probability)}, throughout the period"
    onset = f"onset {number(one.onset * laws.HOURS_PER_YEAR)} /year"
    if isinstance(one, Passing):
        return f"{onset}, lasts {number(one.lasts)} h"
    first = f" from {number(float(one.first_inspection))} h" * (one.first_inspection != one.inspected_every)
    finds = f", finds {number(one.finds)}" * (one.finds != 1)
    return f"{onset}, inspected every {number(float(one.inspected_every))} h{first}{finds}"


def members_of(members: tuple[Member, ...]) -> str:
    return ", ".join(
        f"{member.count} x " * (member.count != 1)
        + describe(member.item)
        + f" (weight {number(float(member.weight))})" * (member.weight != 1)
        + (f" (common cause, {common(member.common)})" if member.common else "")
        for member in members
    )


def _timing(delay: Delay | None, spread: Scatter | None) -> str:
    takes = f", delay {number(delay.ms)} ms{'/m' * delay.per_metre}" if delay else ""
    return takes + (f", scatter {scatter(spread)}" if spread else "")


def _modifiers(length: float | None, repair: float | None) -> str:
    return ("" if length is None else f", {number(length)} m") + (
        "" if repair is None else f", repair {number(repair)} h"
    )


def _law(law: laws.Law) -> str:
    match law:
        case laws.Exponential(rate):
            return f"rate {number(rate)} /h"
        case laws.PerLength(rate):
            return f"rate {number(rate * 1000 * laws.HOURS_PER_YEAR)} /km/year"
        case laws.Weibull(shape, scale):
            return f"weibull, shape {number(shape)}, scale {number(scale)} h"
        case laws.Normal(mean, sd):
            return f"normal, mean {number(mean)} h, sd {number(sd)} h"
        case laws.Lognormal(median, sigma):
            return f"lognormal, median {number(median)} h, sigma {number(sigma)}"
        case laws.Rayleigh(sigma):
            return f"rayleigh, sigma {number(sigma)} h"
    pressures = f"{number(law.supply / 1e6)} to {number(law.consumer / 1e6)} MPa"
    return f"leak of {number(law.flow)} W from {number(law.volume)} m3, {pressures}"
