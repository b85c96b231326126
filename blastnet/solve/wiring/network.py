"""One network's nodes, links and targets by number, and which of them are connected in each state."""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from blastnet.model.items import Network
from blastnet.model.layouts import targets_needed
from blastnet.model.segments import node_names, segments
from blastnet.solve.budget import Budget
from blastnet.solve.pair import Flags, Floats, Integers
from blastnet.solve.wiring.routes import Routes
from blastnet.solve.wiring.ways import Draws, Way, Ways


class Service(NamedTuple):
    """A network's targets, in each state of a batch. A `served` target is always a `connected` one.

    `looked` are the slots, apart from the targets' own, on whose working it depends which connected targets are not
    served. `doubt` is as in `Findings`.
    """

    connected: Flags
    served: Flags
    looked: Flags
    doubt: Floats


class Wiring:
    """A network is evaluated on its *slots*: the things in it that work or fail. States have a row for each, and a last
    row that always works. `supplies` are the slots of the compressors, for each source that lists any."""

    has_shed = False
    """Whether any state so far has had targets shut off on purpose."""

    def __init__(
        self,
        network: Network,
        links: Sequence[Sequence[Way]],
        nodes: Sequence[Sequence[Way]],
        own: Sequence[Sequence[Way]],
        supplies: dict[str, list[int]],
        slots: int,
    ) -> None:
        self.network, self.slots, self.supplies = network, slots, supplies
        self.links, self.nodes, self.own = Ways(links), Ways(nodes), Ways(own)
        self.names = node_names(network)
        self.number = number = {name: place for place, name in enumerate(self.names)}
        self.sources = [number[name] for name in network.sources]
        self.targets = np.array([number[name] for name in network.targets], dtype=int)
        self.need = targets_needed(network)
        self.tail = np.array([number[link.tail] for link in network.links], dtype=int)
        self.head = np.array([number[link.head] for link in network.links], dtype=int)
        self.both_ways = np.array([link.both_ways for link in network.links], dtype=bool)
        self.segments = segments(network)
        found = [*self.segments.of_link, *map(self.segments.of_node.__getitem__, self.names)]
        self._segment = np.unique(found, return_inverse=True)[1]
        self._owner = np.full(slots + 1, -1)
        for owner, ways in enumerate((*links, *nodes)):
            self._owner[[slot for way in ways for slot in way.slots]] = owner

    @property
    def is_random(self) -> bool:
        return False

    @cached_property
    def routes(self) -> Routes:
        links = np.append(np.arange(len(self.tail)), np.flatnonzero(self.both_ways))
        tails, heads = np.append(self.tail, self.head[self.both_ways]), np.append(self.head, self.tail[self.both_ways])
        return Routes(len(self.names), self.sources, tails, heads, links, self.links.planned)

    def usable(self, works: Flags, draws: Floats | None = None) -> tuple[Floats, Floats]:
        """For `Routes.times`: when each node starts, and each link's time. A link needs both its ends alive."""
        costs, alive = self.links.times(works, draws), self.nodes.working(works)
        if self.network.valves is not None:
            dead = self._whole_segments(np.vstack([costs == np.inf, ~alive]))
            costs[dead[: len(costs)]], alive = np.inf, ~dead[len(costs) :]
        if not alive.all():
            costs[~(alive[self.tail] & alive[self.head])] = np.inf
        starts = np.full(alive.shape, np.inf)
        for name, source in zip(self.network.sources, self.sources, strict=True):
            supplied = works[self.supplies[name]].any(axis=0) if name in self.supplies else True
            starts[source, alive[source] & supplied] = self.network.live_at.get(name, 0.0)
        return starts, costs

    def relied_on(self, links: Flags, nodes: Flags) -> Flags:
        """The slots of some links and nodes, and of all else in their segments."""
        used = np.vstack([links, nodes, np.zeros_like(nodes[:1])])
        if self.network.valves is not None:
            used[:-1] = self._whole_segments(used[:-1])
        found: Flags = used[self._owner]
        return found

    def evaluate(self, works: Flags, draws: Draws | None, budget: Budget) -> Service:
        """By connection alone, so no connected target is ever unserved."""
        live = self.routes.times(*self.usable(works), budget) < np.inf
        connected = live[self.targets] & self.own.working(works)
        return Service(connected, connected, np.zeros_like(works), np.zeros(works.shape[1]))

    def _whole_segments(self, marked: Flags) -> Flags:
        things, states = np.nonzero(marked)
        whole = np.zeros((self._segment.max() + 1, marked.shape[1]), bool)
        whole[self._segment[things], states] = True
        return whole[self._segment]


def slots_of(ways: Sequence[Way]) -> Integers:
    return np.array([slot for way in ways for slot in way.slots], dtype=int)
