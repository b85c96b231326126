"""Items in a line of words, close to how a file writes them."""

from blastnet.model import items, laws
from blastnet.model.common_cause import Common
from blastnet.model.hazards import Condition, Passing, Standing
from blastnet.model.items import Item, Member
from blastnet.model.sentences import TARGETS, Default, Part, Quantity, Sentence, joined
from blastnet.model.timing import Scatter

_EVERY_HOLE = "every hole"


def number(value: float, unit: str = "") -> Sentence:
    return Sentence(Quantity(value, unit))


def describe(item: Item | None) -> str:
    """An item in one line. Two items with the same line mean the same, unless they hold a `network`."""
    match item:
        case None:
            return "never fails"
        case items.TakenOut():
            return "taken out of service"
        case items.Fixed(fails, works):
            return Sentence("fails ", Quantity(fails)) if fails <= 0.5 else Sentence("works ", Quantity(works))
        case items.Tested(size, failed, confidence):
            return f"{failed} failed of {size} tested" + _given(", confidence ", confidence)
        case items.Timed(law, repair):
            return _law(law) + _given(", repair ", repair, "h")
        case items.Ref(name):
            return name
        case items.Modified(inner, length, repair, delay, spread):
            takes = ", delay " + number(delay.ms, "ms/m" if delay.per_metre else "ms") if delay else ""
            scatters = ", scatter " + scatter(spread) if spread else ""
            return Sentence(
                describe(inner), _given(", ", length, "m"), _given(", repair ", repair, "h"), takes, scatters
            )
        case items.Series(members):
            return "series [" + members_of(members) + "]"
        case items.Parallel(members):
            return "parallel [" + members_of(members) + "]"
        case items.AtLeast(need, members):
            return "at least " + number(float(need)) + " of [" + members_of(members) + "]"
        case items.Accumulating(members, losses):
            chances = joined(", ", (Quantity(loss.fails) for loss in losses))
            return "accumulating [" + members_of(members) + "], loss given " + chances
        case items.Standby(unit, running, spares, start, waiting):
            starts = _given(", start fails ", start.fails or None)
            waits = ", waiting at " + number(waiting) + " of the rate" if waiting else ""
            return Sentence("standby of (", describe(unit), f"), {running} running, {spares} spare", starts, waits)
        case items.Network():
            return "network"

    def setting(key: str, value: str) -> Part:
        if key != "targets":
            return f"; {key} " + value
        return Default(f"; {key} {value}") if value == _EVERY_HOLE else Sentence("; ", TARGETS, f" {value}")

    (first, kind), *settings = layout_fields(item).items()
    return Sentence(f"{first} {kind}", *(setting(key, value) for key, value in settings))


def layout_fields(layout: items.CrossedTies | items.Pattern) -> dict[str, str]:
    if isinstance(layout, items.CrossedTies):
        own = {"layout": "crossed_ties", "holes": layout.holes, "trunks": layout.trunks, "style": layout.style}
        own["every"] = layout.every
    else:
        own = {"layout": "pattern", "rows": layout.rows, "holes_per_row": layout.holes_per_row, "start": layout.start}
        own["ties"] = "all" if layout.ties is None else ", ".join(map(str, layout.ties))
        own["both_ways"] = str(layout.both_ways).lower()
        own["targets"] = _EVERY_HOLE if layout.targets is None else ", ".join(layout.targets)
    parts = {"along": layout.along, "across": layout.across, "in_hole": layout.in_hole}
    described = {key: describe(item) for key, item in parts.items() if item}
    return {key: str(value) for key, value in own.items()} | described | {"success": success(layout.success)}


def success(rule: items.Success) -> str:
    return rule if isinstance(rule, str) else f"at least {rule}"


def common(model: Common) -> str:
    return f"{model.model} " + joined(", ", map(Quantity, model.factors))


def scatter(spread: Scatter) -> str:
    return number(100 * spread.size, "%") if spread.relative else number(spread.size, "ms")


def condition(danger: Condition) -> str:
    if isinstance(danger, Standing):
        return "probability " + number(danger.probability) + ", throughout the period"
    words = "onset " + number(danger.onset * laws.HOURS_PER_YEAR, "/year")
    if isinstance(danger, Passing):
        return words + ", lasts " + number(danger.lasts, "h")
    words += ", inspected every " + number(float(danger.inspected_every), "h")
    if danger.first_inspection != danger.inspected_every:
        words += " from " + number(float(danger.first_inspection), "h")
    return words if danger.finds == 1 else words + ", finds " + number(danger.finds)


def members_of(members: tuple[Member, ...]) -> str:
    return joined(", ", map(_member, members))


def _member(member: Member) -> str:
    count = "" if member.count == 1 else f"{member.count} x "
    weight = "" if member.weight == 1 else " (weight " + number(float(member.weight)) + ")"
    cause = " (common cause, " + common(member.common) + ")" if member.common else ""
    return Sentence(count, describe(member.item), weight, cause)


def _given(label: str, value: float | None, unit: str = "") -> str:
    """The label and the value, or nothing if there is no value."""
    return "" if value is None else Sentence(label, Quantity(value, unit))


def _law(law: laws.Law) -> str:
    match law:
        case laws.Exponential(rate):
            return "rate " + number(rate, "/h")
        case laws.PerLength(rate):
            return "rate " + number(rate * 1000 * laws.HOURS_PER_YEAR, "/km/year")
        case laws.Weibull(shape, scale):
            return "weibull, shape " + number(shape) + ", scale " + number(scale, "h")
        case laws.Normal(mean, sd):
            return "normal, mean " + number(mean, "h") + ", sd " + number(sd, "h")
        case laws.Lognormal(median, sigma):
            return "lognormal, median " + number(median, "h") + ", sigma " + number(sigma)
        case laws.Rayleigh(sigma):
            return "rayleigh, sigma " + number(sigma, "h")
    pressures = number(law.supply / 1e6) + " to " + number(law.consumer / 1e6, "MPa")
    return "leak of " + number(law.flow, "W") + " from " + number(law.volume, "m3") + ", " + pressures
