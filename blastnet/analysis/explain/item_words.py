"""Items in a line of words, close to how a file writes them."""

from blastnet.model import items, laws
from blastnet.model.hazards import Condition, Passing
from blastnet.model.items import Item, Member


def number(value: float) -> str:
    return f"{value:.12g}"


def describe(item: Item | None) -> str:
    """Items that differ in meaning differ here, except inside a `network`, which is only named."""
    match item:
        case None:
            return "never fails"
        case items.Fixed(fails, works):
            return f"fails {number(fails)}" if fails <= 0.5 else f"works {number(works)}"
        case items.Tested(size, failed, confidence):
            return f"{failed} failed of {size} tested" + (f", confidence {number(confidence)}" if confidence else "")
        case items.Timed(law, repair):
            return _law(law) + _modifiers(None, repair)
        case items.Ref(name):
            return name
        case items.Modified(inner, length, repair):
            return describe(inner) + _modifiers(length, repair)
        case items.Series(members):
            return f"series [{_members(members)}]"
        case items.Parallel(members):
            return f"parallel [{_members(members)}]"
        case items.AtLeast(need, members):
            return f"at least {number(float(need))} of [{_members(members)}]"
        case items.Accumulating(members, losses):
            return f"accumulating [{_members(members)}], loss given {', '.join(number(loss.fails) for loss in losses)}"
        case items.Standby(unit, running, spares, start):
            starts = f", start fails {number(start.fails)}" if start.fails else ""
            return f"standby of ({describe(unit)}), {running} running, {spares} spare{starts}"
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


def condition(one: Condition) -> str:
    onset = f"onset {number(one.onset * laws.HOURS_PER_YEAR)} /year"
    if isinstance(one, Passing):
        return f"{onset}, lasts {number(one.lasts)} h"
    first = f" from {number(float(one.first_inspection))} h" * (one.first_inspection != one.inspected_every)
    return f"{onset}, inspected every {number(float(one.inspected_every))} h{first}"


def _members(members: tuple[Member, ...]) -> str:
    return ", ".join(
        f"{member.count} x " * (member.count != 1)
        + describe(member.item)
        + f" (weight {number(float(member.weight))})" * (member.weight != 1)
        for member in members
    )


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
