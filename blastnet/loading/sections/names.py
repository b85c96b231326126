"""What can be checked only when every name is defined: cycles, and what lengths and repair times reach."""

from collections import Counter
from collections.abc import Collection, Mapping
from typing import NamedTuple

from blastnet.loading.sections.delays import Delays
from blastnet.loading.sections.items import Sightings
from blastnet.loading.sections.leaves import STAND_IN
from blastnet.loading.text.document import Node
from blastnet.loading.text.log import Log
from blastnet.loading.text.pacing import paced
from blastnet.model import laws
from blastnet.model.items import Block, Item, Layout, Member, Modified, Ref, Series, Standby, Timed
from blastnet.model.limits import checkpoint
from blastnet.model.suggest import quoted, skeleton
from blastnet.model.walk import children, reachable


def warn_of_look_alikes(places: Mapping[str, Node], log: Log) -> None:
    first: dict[str, str] = {}
    for name, place in paced(places.items()):
        if (other := first.setdefault(skeleton(name), name)) != name:
            how = (
                "case"
                if name.lower() == other.lower()
                else "look-alike letters, such as Latin and Cyrillic, or unseen characters"
            )
            log.add(
                place,
                "look-alike",
                f"{quoted(name)} and {quoted(other)} are two names that differ only by {how}; if they are one thing, "
                "spell them alike",
            )


def in_order_of_use(definitions: Mapping[str, Item], places: Mapping[str, Node], log: Log) -> list[str]:
    """The names, ordered so that each comes after those that it mentions. Cycles are logged."""
    order: dict[str, None] = {}
    for root in definitions:
        path = {} if root in order else {root: iter(_mentions(definitions[root]))}
        stack = list(path)
        while stack:
            checkpoint()
            name = next(path[stack[-1]], None)
            if name is None:
                del path[stack[-1]]
                order[stack.pop()] = None
            elif name in path:
                log.add(places[name], "cycle", lambda: _cycle_words([*stack[stack.index(name) :], name]))  # noqa: B023
            elif name not in order:
                path[name] = iter(_mentions(definitions[name]))
                stack.append(name)
    return list(order)


def _mentions(item: Item) -> Collection[str]:
    return (
        [item.name]
        if isinstance(item, Ref)
        else dict.fromkeys(inner.name for inner in reachable(item, {}) if isinstance(inner, Ref))
    )


def _cycle_words(names: list[str]) -> str:
    shown = names if len(names) <= 9 else [*names[:5], "...", *names[-3:]]
    return f"{quoted(names[0])} is made of itself, in the cycle {' -> '.join(shown)}; remove one of these mentions"


class Traits(NamedTuple):
    unmeasured: bool = False
    """It has a rate per length that still waits for its length."""
    measured: bool = False
    repairable: bool = False
    constant_rate: bool = False
    only_elements: bool = False
    """Its copies are all one and the same."""
    element: str | None = None
    faulty: bool = False
    """It holds something that could not be read, so nothing is to be said of what it lacks."""


class Meanings:
    def __init__(self, definitions: Mapping[str, Item], elements: Collection[str], order: list[str]) -> None:
        self._of_name: dict[str, Traits] = {}
        self._of_item: dict[int, Traits] = {}
        for name in order:
            self._of_name[name] = (
                Traits(only_elements=True, element=name) if name in elements else self.of(definitions[name])
            )

    def of(self, item: Item) -> Traits:
        if isinstance(item, Ref):
            return self._of_name.get(item.name, Traits(faulty=True))
        if id(item) not in self._of_item:
            checkpoint()
            self._of_item[id(item)] = self._worked_out(item)
        return self._of_item[id(item)]

    def _worked_out(self, item: Item) -> Traits:
        if isinstance(item, Timed):
            constant = isinstance(item.law, laws.Exponential | laws.PerLength | laws.Leak)
            return Traits(isinstance(item.law, laws.PerLength), repairable=True, constant_rate=constant)
        if isinstance(item, Modified):
            inner = self.of(item.item)
            return (
                inner
                if item.length is None
                else inner._replace(unmeasured=False, measured=inner.measured or inner.unmeasured)
            )
        if isinstance(item, Standby):
            return self.of(item.unit)._replace(repairable=True, constant_rate=False)
        if isinstance(item, Layout) or not isinstance(item, Block):
            return Traits(faulty=item is STAND_IN)
        inside = [self.of(child) for child in children(item)]
        return Traits(
            any(traits.unmeasured for traits in inside),
            any(traits.measured for traits in inside),
            constant_rate=isinstance(item, Series) and all(traits.constant_rate for traits in inside),
            only_elements=all(traits.only_elements for traits in inside),
            element=inside[0].element if len(inside) == 1 else None,
            faulty=not inside or any(traits.faulty for traits in inside),
        )

    def check(self, seen: Sightings, delays: Delays, log: Log) -> None:
        sound = not log.errors
        for item, node in seen.closed.values():
            if self.of(item).unmeasured:
                message = (
                    "this holds a rate per length, and no length reaches it; add `length: "
                    "400 m` here (`step_length` on a chain), since a length does not reach into elements or networks"
                )
                log.add(node, "missing-length", message)
        for written, node in seen.lengths:
            item = seen.delayed_with_length.get(id(written), written.item)
            if self.of(item).measured or delays.of(item).measured:
                log.add(
                    node,
                    "two-lengths",
                    f"this length reaches a {'rate' if self.of(item).measured else 'delay'} that already has one; "
                    "keep only one of the two lengths",
                )
            elif sound and not (self.of(item).unmeasured or delays.of(item).unmeasured or node in seen.pipe_lengths):
                log.add(
                    node,
                    "unused-length",
                    "this length reaches no rate per length, so it changes nothing; "
                    "give a rate such as '0.2 /km/year', or remove it",
                )
        for item, node in seen.repairs:
            if not (self.of(item).repairable or self.of(item).faulty):
                message = (
                    "`repair` belongs to a leaf with a lifetime law, not to a block, "
                    "a fixed figure or an element's name; move it beside the `rate` or `mttf`"
                )
                log.add(node, "misplaced-modifier", message)
        for item, node in seen.standbys:
            if not (self.of(item).constant_rate or self.of(item).faulty):
                log.add(
                    node,
                    "bad-standby",
                    "a `standby` needs a part with a constant rate, and no element; give it a `rate` or an `mttf`, "
                    "or a series of them",
                )
        for members, node in seen.redundant if sound else ():
            self._check_spares(members, node, log)

    def _check_spares(self, members: tuple[Member, ...], node: Node, log: Log) -> None:
        copies: Counter[str | int] = Counter()
        for member in members:
            if (traits := self.of(member.item)).only_elements:
                copies[traits.element or (member.item.name if isinstance(member.item, Ref) else id(member.item))] += (
                    member.count
                )
        for key in (key for key, count in copies.items() if count > 1):
            log.add(node, "self-parallel", own_spare(key if isinstance(key, str) else None))


def own_spare(name: str | None) -> str:
    what = quoted(name) if name else "a member"
    return (
        f"{what} stands in parallel with itself: an element is one thing however often it is mentioned, "
        "so this adds no redundancy; for separate copies, make it a part"
    )
