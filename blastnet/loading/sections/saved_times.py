"""Holding a network's planned times against those that its hole list has of its own."""

import math
from collections.abc import Mapping
from contextlib import suppress

from blastnet.loading.tables.hole_times import Arc, SavedTime, compare_times
from blastnet.loading.text.log import Log
from blastnet.model.contents import has_delays
from blastnet.model.items import Item, Network
from blastnet.model.limits import checkpoint
from blastnet.model.model import Model
from blastnet.model.problems import NotApplicable
from blastnet.model.walk import arrivals
from blastnet.solve.timing.delays import planned_ms


def check_saved_times(model: Model, network: Network, saved: Mapping[str, SavedTime], log: Log) -> None:
    if not has_delays(model, network):
        return
    known: dict[tuple[int, float | None], float] = {}

    def planned(item: Item | None, span: float | None = None) -> float:
        checkpoint()
        if (id(item), span) not in known:
            known[id(item), span] = planned_ms(model, item, span)
        return known[id(item), span]

    # Times that cannot be worked out are refused where they are asked for.
    with suppress(NotApplicable):
        arcs: list[Arc] = []
        for _, tail, head, via, both_ways in network.links:
            ends = [network.positions[end] for end in (tail, head) if end in network.positions]
            delay = planned(via, math.dist(*ends) if len(ends) == 2 else None)
            arcs += [(tail, head, delay), (head, tail, delay)][: 1 + both_ways]
        live = arrivals({name: network.live_at.get(name, 0.0) for name in network.sources}, arcs)
        compare_times(saved, live, lambda name: planned(network.targets.get(name)), log)
