"""The unit of a `standby`, reduced to one constant rate."""

import math
from collections.abc import Mapping
from typing import NamedTuple

from blastnet.model import laws
from blastnet.model.items import Item, Member, Modified, Ref, Series, Standby, Timed
from blastnet.model.limits import checkpoint
from blastnet.model.problems import Place
from blastnet.model.walk import Recursion, unwind
from blastnet.solve.laws.standby import Spared


class Unit(NamedTuple):
    """`rate_per_metre` still waits for a length. `repairs` are those of its leaves, and `place` is the first leaf's."""

    rate: float
    rate_per_metre: float
    repairs: frozenset[float | None]
    place: Place

    def measured(self, length: float | None) -> "Unit":
        if length is None:
            return self
        return self._replace(rate=self.rate + self.rate_per_metre * length, rate_per_metre=0.0)


def spared(standby: Standby, parts: Mapping[str, Item], length: float | None, repair: float | None) -> Spared:
    """`length` and `repair` are those that stand beside the `standby`."""
    unit = unit_of(standby, parts).measured(length)
    assert not unit.rate_per_metre
    if repair is None and len(unit.repairs) == 1:
        (repair,) = unit.repairs
    differ = len(unit.repairs - {None}) > 1
    return Spared(
        unit.rate, repair, standby.running, standby.spares, standby.start, unit.place, standby.waiting, differ
    )


def unit_of(standby: Standby, parts: Mapping[str, Item]) -> Unit:
    """Any event fails a series, so its rate is the sum of the rates of its distinct events."""
    known: dict[str, Unit] = {}

    def reduced(item: Item) -> Recursion[Unit]:
        checkpoint()
        if isinstance(item, Timed):
            repairs = frozenset([item.repair])
            if isinstance(item.law, laws.PerLength):
                return Unit(0.0, item.law.rate_per_metre, repairs, item.place)
            assert isinstance(item.law, laws.Exponential | laws.Leak)
            return Unit(item.law.rate, 0.0, repairs, item.place)
        if isinstance(item, Ref):
            if item.name not in known:
                known[item.name] = yield reduced(parts[item.name])
            return known[item.name]
        if isinstance(item, Modified):
            inner: Unit = (yield reduced(item.item)).measured(item.length)
            return inner if item.repair is None else inner._replace(repairs=frozenset([item.repair]))
        assert isinstance(item, Series)
        members: list[tuple[Unit, float]] = []
        for member in item.members:
            if member.count:
                members.append(((yield reduced(member.item)), _rate_multiple(member)))
        return Unit(
            math.fsum(unit.rate * times for unit, times in members),
            math.fsum(unit.rate_per_metre * times for unit, times in members),
            frozenset(repair for unit, _ in members for repair in unit.repairs),
            next((unit.place for unit, _ in members if unit.repairs), Place()),
        )

    return unwind(reduced(standby.unit))


def _rate_multiple(member: Member) -> float:
    """The rate of all its copies, over that of one. A cause that takes several of them counts once."""
    if not member.common or member.count < 2:
        return member.count
    return math.fsum(
        math.comb(member.count, size) * share for size, share in member.common.shares(member.count).items()
    )
