"""Planned times, so that no tie is proposed that would change when a hole fires."""

import math
from collections.abc import Callable, Mapping, Sequence

import numpy as np

from blastnet.model.items import Item, Network
from blastnet.model.limits import checkpoint
from blastnet.model.model import Model
from blastnet.model.walk import arrivals
from blastnet.solve.pair import Flags, Floats, Integers
from blastnet.solve.timing.delays import planned_ms
from blastnet.solve.timing.spread import SAME_TIME_MS

Arc = tuple[int, int, float]
"""From a node to a node, in so many ms."""

_MOST_LENGTHS = 4000


class Schedule:
    """`live` is when each node goes live. A node that went live before its `latest` would make some hole fire sooner.

    A hole that no route reaches has no time yet, and may be given any.
    """

    def __init__(self, model: Model, network: Network, number: Mapping[str, int]) -> None:
        self.model, self.size = model, len(number)
        self._sources = [(network.live_at.get(name, 0.0), number[name]) for name in network.sources]
        self._arcs: list[Arc] = []
        known: dict[tuple[int, float | None], float] = {}
        for link in network.links:
            checkpoint()
            ends = [network.positions[end] for end in (link.tail, link.head) if end in network.positions]
            key = id(link.via), math.dist(*ends) if len(ends) == 2 else None
            if key not in known:
                known[key] = planned_ms(model, link.via, key[1])
            tail, head = number[link.tail], number[link.head]
            self._arcs += [(tail, head, known[key]), (head, tail, known[key])][: 1 + link.both_ways]
        self.live = _soonest(self.size, self._sources, self._arcs)
        self._holes = [number[name] for name in network.targets if self.live[number[name]] < math.inf]
        backwards = [(head, tail, delay) for tail, head, delay in self._arcs]
        self.latest = -_soonest(self.size, [(-self.live[hole], hole) for hole in self._holes], backwards)

    def delays(self, via: Callable[[float | None], Item | None], lengths: Floats) -> Floats:
        """Of links of these lengths. Where there are very many, those between the ones worked out are interpolated."""
        if not len(lengths):
            return np.zeros(0)
        if np.isnan(lengths).any():
            return np.full(len(lengths), planned_ms(self.model, via(None), None))
        some = np.unique(lengths) if len(lengths) <= _MOST_LENGTHS else np.linspace(0, lengths.max(), _MOST_LENGTHS)
        return np.interp(lengths, some, [planned_ms(self.model, via(length), length) for length in some.tolist()])

    def too_quick(self, tails: Integers, heads: Integers, delays: Floats) -> Flags:
        return self.live[tails] + delays < self.latest[heads] - SAME_TIME_MS

    def stands_with(self, added: Sequence[Arc]) -> bool:
        """Links that change no hole's time one by one may do so together, through a node that is no hole."""
        if len(added) < 2 or all(self.live[tail] + delay >= self.live[head] for tail, head, delay in added):
            return True
        live = _soonest(self.size, self._sources, [*self._arcs, *added])
        return bool((live[self._holes] >= self.live[self._holes] - SAME_TIME_MS).all())


def _soonest(size: int, starts: Sequence[tuple[float, int]], arcs: Sequence[Arc]) -> Floats:
    live = arrivals({node: time for time, node in starts}, arcs)
    return np.array([live[node][0] if node in live else math.inf for node in range(size)])
