"""How long an item takes, from the delays written on it and inside it."""

from collections.abc import Hashable
from typing import NamedTuple, TypeAlias

from blastnet.model.items import Item, Member, Modified, Parallel, Ref, Series
from blastnet.model.model import Model
from blastnet.model.problems import NotApplicable
from blastnet.model.timing import Delay, Scatter
from blastnet.model.walk import Recursion, unwind

MOST_WAYS = 64
"""Of one link or hole to work, and of scattered delays along one of them."""
TOO_MANY_WAYS = f"a link or a hole has over {MOST_WAYS} delays of its own; give the whole item one `delay`"


class Lapse(NamedTuple):
    """One delay, in ms. Those of an element have a `shared` key, which is the same wherever it is mentioned."""

    mean: float
    sd: float = 0.0
    shared: Hashable = None


class SummedTime(NamedTuple):
    """An item that takes the sum of its `lapses` whenever it works."""

    lapses: tuple[Lapse, ...]


class Race(NamedTuple):
    """A block whose time depends on which of its members work. It is the whole of the `elements`, if there are any."""

    block: Series | Parallel
    length: float | None
    members: tuple[tuple[Member, "Timeline"], ...]
    elements: tuple[str, ...]


Timeline: TypeAlias = SummedTime | Race


class Timelines:
    """`scatter` is for delays that have none. A `span` is the distance along a link, for its delays per length."""

    def __init__(self, model: Model, scatter: Scatter | None = None) -> None:
        self.definitions, self.elements, self.scatter = model.definitions, model.elements, scatter
        self._known: dict[Hashable, Timeline] = {}
        self._spans_used = 0

    def of(self, item: Item | None, span: float | None = None) -> Timeline:
        return SummedTime(()) if item is None else unwind(self._timeline(item, None, None, None, span))

    def _timeline(
        self, item: Item, length: float | None, delay: Delay | None, scatter: Scatter | None, span: float | None
    ) -> Recursion[Timeline]:
        elements = []
        while isinstance(item, Modified | Ref):
            if isinstance(item, Ref):
                if item.name in self.elements:
                    # An element's length is its own, and does not time the link that it is in.
                    elements.append(item.name)
                    delay = delay and self._over(delay, span)
                item = self.definitions[item.name]
            else:
                length = length if item.length is None else item.length
                delay, scatter, item = delay or item.delay, scatter or item.scatter, item.item
                # A length further in does not take the place of the one that has reached the delay.
                delay = delay if delay is None or length is None else self._over(delay, length)
        key = id(item), length, delay, scatter, *elements
        if found := self._known.get(key) or self._known.get((key, span)):
            self._spans_used += key not in self._known
            return found
        spans_used = self._spans_used
        if isinstance(item, Parallel) or (isinstance(item, Series) and not delay):
            members = []
            for member in item.members:
                if member.count:
                    members.append((member, (yield self._timeline(member.item, length, delay, scatter, span))))
            found = _merged(item, members) or Race(item, length, tuple(members), tuple(elements))
            if isinstance(item, Series) and isinstance(found, SummedTime) and scatter:
                # A series' own scatter is that of its whole time.
                found = SummedTime((_lapse(Delay(sum(lapse.mean for lapse in found.lapses)), scatter),))
        else:
            found = SummedTime((_lapse(self._over(delay, span), scatter or self.scatter),) if delay else ())
        if isinstance(found, SummedTime) and elements:
            keyed = (lapse._replace(shared=lapse.shared or (elements[-1], n)) for n, lapse in enumerate(found.lapses))
            found = SummedTime(tuple(keyed))
        self._known[key if spans_used == self._spans_used else (key, span)] = found
        return found

    def _over(self, delay: Delay, metres: float | None) -> Delay:
        """The whole time that it takes, if it is given for each metre."""
        if not delay.per_metre:
            return delay
        if metres is None:
            raise NotApplicable("a delay per length has no `length`, and its link no positions in metres")
        self._spans_used += 1
        return Delay(delay.ms * metres)


def _lapse(delay: Delay, scatter: Scatter | None) -> Lapse:
    return Lapse(delay.ms, scatter.size * (delay.ms if scatter.relative else 1) if scatter else 0.0)


def _merged(block: Series | Parallel, members: list[tuple[Member, Timeline]]) -> SummedTime | None:
    """The block as one step, if it takes the same time whichever members work."""
    steps = [(member.count, timeline) for member, timeline in members if isinstance(timeline, SummedTime)]
    if len(steps) < len(members):
        return None
    scattered = [(count, lapse) for count, step in steps for lapse in step.lapses if lapse.sd]
    if isinstance(block, Parallel) and sum(count for count, _ in steps) > 1:
        means = {sum(lapse.mean for lapse in step.lapses) for _, step in steps}
        return None if scattered or len(means) > 1 else SummedTime((Lapse(means.pop()),))
    if sum(count for count, _ in scattered) > MOST_WAYS:
        raise NotApplicable(TOO_MANY_WAYS)
    steady = sum(count * lapse.mean for count, step in steps for lapse in step.lapses if not lapse.sd)
    return SummedTime((Lapse(steady), *(lapse for count, lapse in scattered for _ in range(count))))


def planned_ms(model: Model, item: Item | None, span: float | None = None) -> float:
    """An item's time with everything working and no scatter."""

    def time(timeline: Timeline) -> Recursion[float]:
        if isinstance(timeline, SummedTime):
            return sum(lapse.mean for lapse in timeline.lapses)
        times = []
        for member, inner in timeline.members:
            times.append((yield time(inner)) * (member.count if isinstance(timeline.block, Series) else 1))
        return float(sum(times) if isinstance(timeline.block, Series) else min(times))

    return unwind(time(Timelines(model).of(item, span)))
