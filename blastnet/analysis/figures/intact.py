"""Networks with everything working, and what can be read from one state of them."""

from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

import numpy as np

from blastnet.analysis.result import Exposure, Shortfall
from blastnet.analysis.study import Study
from blastnet.model.items import Layout
from blastnet.model.outage import holders
from blastnet.solve.budget import Budget
from blastnet.solve.pair import Flags, Floats
from blastnet.solve.service.build import WiringBuilder
from blastnet.solve.service.system import SystemEvaluator
from blastnet.solve.timing.geometry import distances
from blastnet.solve.timing.shot import Shot
from blastnet.solve.timing.spread import SAME_TIME_MS
from blastnet.solve.wiring.network import Service, Wiring


class Intact(NamedTuple):
    """`works` is the one state in which only what was taken out has failed, and no exposure cuts."""

    prefix: str
    wiring: Wiring
    works: Flags


def intact_networks(
    study: Study, wanted: Callable[[Layout], bool], budget: Budget, timed: bool = False
) -> list[Intact]:
    built = WiringBuilder(study.model, wanted, budget, timed)
    judge = SystemEvaluator(built, built.system, None, budget)

    def unexamined(_: int, wiring: Wiring, works: Flags) -> Service:
        served = np.ones((len(wiring.targets), 1), bool)
        return Service(served, served, works, np.zeros(1))

    found = judge.outcome(np.ones((judge.variables, 1), bool), unexamined, budget)
    prefixes = {id(layout): prefix for layout, prefix in holders(study.model)}
    states = {gate: works for gate, works, _ in found.services}
    return [
        Intact(prefixes[id(built.wired[gate].layout)], built.wired[gate].wiring, state)
        for gate, state in states.items()
    ]


def exposures(
    shot: Shot, prefix: str, links: Iterable[int], delivers: Floats, first: Flags, fires: Floats, budget: Budget
) -> Iterator[Exposure]:
    """Those of `links` beside which a hole fires before they deliver, given the times of one state."""
    names = list(shot.network.targets)
    for link in links:
        holes = shot.holes_near(link, budget)
        if len(holes) and fires[hole := holes[fires[holes].argmin()]] < delivers[link] - SAME_TIME_MS:
            apart = distances(*shot.places[[shot.tail[link], shot.head[link], shot.targets[hole]]])
            early = round(float(delivers[link] - fires[hole]), 9)
            name = prefix + shot.network.links[link].name
            yield Exposure(name, prefix + names[hole], early, round(float(apart), 9), not first[link])


def shortfalls(connected: Flags, own_works: Flags, *causes: tuple[Shortfall, Flags]) -> dict[int, Shortfall]:
    """Why each target is unserved, by its number: the first cause that applies."""
    found: dict[int, Shortfall] = {}
    first: tuple[tuple[Shortfall, Flags], ...] = (("disconnected", ~connected), ("own-item", ~own_works))
    for cause, applies in reversed((*first, *causes)):
        found |= dict.fromkeys(np.flatnonzero(applies).tolist(), cause)
    return found
