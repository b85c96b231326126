"""Pressures and flows with everything working."""

from dataclasses import replace

import numpy as np

from blastnet.analysis.figures.intact import intact_networks, shortfalls
from blastnet.analysis.figures.served import has_cut_offs_or_air
from blastnet.analysis.result import AirFigures, Result, Shortfall
from blastnet.analysis.study import NotApplicable, Study
from blastnet.solve.air.laws import FREE_AIR_KG_M3
from blastnet.solve.air.mains import Mains
from blastnet.solve.budget import Budget
from blastnet.solve.pair import Flags

_M3_MIN = 60 / FREE_AIR_KG_M3
_DIGITS = 6
"""Of a bar, and of a cubic metre a minute: the solver's own rounding is finer."""


def air(study: Study, result: Result, budget: Budget) -> Result:
    pressures: dict[str, float] = {}
    flows: dict[str, float] = {}
    why: dict[str, Shortfall] = {}
    supplied, leaking, margins = 0.0, 0.0, []
    for prefix, mains, works in intact_networks(study, has_cut_offs_or_air, budget):
        if not isinstance(mains, Mains):
            continue
        found = mains.supply(works, budget)
        if not found.converged.all():
            raise NotApplicable("its flow could not be solved; check for extreme lengths and diameters")
        balance, network = mains.flow.balance(found.potentials, found.setting, budget), mains.network
        bars = mains.bars(found.potentials)[:, 0].round(_DIGITS)
        pressures |= {prefix + name: bar for name, bar in zip(mains.names, bars.tolist(), strict=True)}
        carried = (balance.pipes.flow[:, 0] * _M3_MIN).round(_DIGITS) + 0.0
        flows |= {prefix + link.name: flow for link, flow in zip(network.links, carried.tolist(), strict=True)}
        supplied += float(balance.openings.flow.sum()) * _M3_MIN
        leaking += float(balance.openings.flow[: len(mains.flow.leaks)].sum()) * _M3_MIN
        causes: tuple[tuple[Shortfall, Flags], ...] = ("shed", found.shed[:, 0]), ("low-pressure", found.short[:, 0])
        unserved = shortfalls(found.setting.reached[mains.targets, 0], mains.own.working(works)[:, 0], *causes)
        names = list(network.targets)
        why |= {prefix + names[target]: cause for target, cause in unserved.items()}
        margins += np.delete(mains.margins(found.potentials)[:, 0], list(unserved)).tolist()
    if not pressures:
        raise NotApplicable("no network has `air`")
    totals = round(supplied, _DIGITS), round(leaking, _DIGITS)
    margin = round(min(margins), _DIGITS) if margins else None
    return replace(
        result, air=AirFigures(pressures, flows, *totals, tuple(sorted(why)), dict(sorted(why.items())), margin)
    )
