"""Common-cause groups as Open-PSA defines them. The solver would split them into events, which hides the group."""

import math
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import NamedTuple
from xml.etree.ElementTree import Element, SubElement

from blastnet.exchange.readers.open_psa.groups import MODELS
from blastnet.model import items, laws
from blastnet.model.common_cause import Common
from blastnet.model.frozen import FrozenMap
from blastnet.model.items import Item, Member, Ref
from blastnet.model.model import Model
from blastnet.solve.laws.standby_unit import unit_of


class Unsplit(NamedTuple):
    """A model without common causes. Each member that had `common` names a part of its own, which `marks` lists."""

    model: Model
    marks: dict[str, Common]


def unsplit(model: Model) -> Unsplit:
    marks: dict[str, Common] = {}
    parts: dict[str, Item] = {}
    known: dict[int, Item] = {}

    def member(member: Member) -> Member:
        if member.common is None or member.count < 2:
            return replace(member, item=plain(member.item), common=None)
        name = f"group {len(marks)}"
        while name in model.parts or name in model.elements:
            name += "'"
        marks[name], parts[name] = member.common, member.item
        return replace(member, item=Ref(name), common=None)

    def optional(item: Item | None) -> Item | None:
        return item and plain(item)

    def rebuilt(item: Item) -> Item:
        if isinstance(item, items.Block):
            return replace(item, members=tuple(map(member, item.members)))
        if isinstance(item, items.Modified):
            return replace(item, item=plain(item.item))
        if isinstance(item, items.Standby):
            # It is one event, whose rate needs the common causes that its parts are about to lose.
            unit = unit_of(item, model.parts)
            rates: list[laws.Law] = [laws.Exponential(unit.rate)]
            if unit.rate_per_metre:
                rates.append(laws.PerLength(unit.rate_per_metre))
            return replace(item, unit=items.Series(tuple(Member(items.Timed(law, None, unit.place)) for law in rates)))
        if isinstance(item, items.Network):
            return replace(
                item,
                links=tuple(link._replace(via=optional(link.via)) for link in item.links),
                nodes=FrozenMap((name, plain(own)) for name, own in item.nodes.items()),
                targets=FrozenMap((name, optional(own)) for name, own in item.targets.items()),
            )
        if isinstance(item, items.Pattern):
            return replace(
                item, along=optional(item.along), across=optional(item.across), in_hole=optional(item.in_hole)
            )
        if isinstance(item, items.CrossedTies):
            return replace(item, along=plain(item.along), across=optional(item.across), in_hole=optional(item.in_hole))
        return item

    def plain(item: Item) -> Item:
        if id(item) not in known:
            known[id(item)] = rebuilt(item)
        return known[id(item)]

    system = optional(model.system)
    elements = FrozenMap((name, plain(item)) for name, item in model.elements.items())
    parts |= {name: plain(item) for name, item in model.parts.items()}
    return Unsplit(replace(model, system=system, parts=FrozenMap(parts), elements=elements, groups=FrozenMap()), marks)


@dataclass(frozen=True)
class EventGroup:
    """Basic events that each have the figure `chance`. Where that comes of a rate, `exposure` is rate x mission."""

    name: str
    members: list[str]
    common: Common
    chance: float
    exposure: float | None

    def event_chances(self) -> dict[int, float]:
        """For each size, the chance of an event that fails just that many members."""
        shares = self.common.shares(len(self.members)).items()
        if self.exposure is None:
            return {size: share * self.chance for size, share in shares}
        return {size: -math.expm1(-share * self.exposure) for size, share in shares}

    def as_split_probability(self) -> tuple[float, tuple[float, ...]]:
        """The distribution and the factors that give the same events; the format cannot split a rate."""
        if self.exposure is None:
            return self.chance, self.common.factors
        members = len(self.members)
        totals = [math.comb(members - 1, size - 1) * chance for size, chance in self.event_chances().items()]
        whole = math.fsum(totals)
        if self.common.model == "alpha":
            weights = [total / size for size, total in enumerate(totals, 1)]
            return whole, tuple(weight / math.fsum(weights) for weight in weights)
        tails = [math.fsum(totals[start:]) for start in range(len(totals))]
        return whole, tuple(tail and tail / before for before, tail in pairwise(tails))

    def definition(self) -> Element:
        chance, factors = self.as_split_probability()
        group = Element("define-CCF-group", name=self.name, model=MODELS[self.common.model])
        if self.exposure is not None:
            SubElement(group, "label").text = (
                f"The factors {', '.join(map(repr, self.common.factors))} split a rate. "
                "Those below split a probability, into the same events at the mission."
            )
        members = SubElement(group, "members")
        for name in self.members:
            SubElement(members, "basic-event", name=name)
        SubElement(SubElement(group, "distribution"), "float", value=repr(chance))
        holder = group if self.common.model == "beta" else SubElement(group, "factors")
        for level, factor in enumerate(factors, len(self.members) - len(factors) + 1):
            SubElement(SubElement(holder, "factor", level=str(level)), "float", value=repr(factor))
        return group
