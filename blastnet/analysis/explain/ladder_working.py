"""The step matrix of a `crossed_ties`, and what each further hole costs."""

from dataclasses import dataclass

import numpy as np

from blastnet.analysis.figures.chain import chain_of, ladders, matrices
from blastnet.analysis.result import ChainMatrices
from blastnet.analysis.study import Study
from blastnet.solve.budget import Budget


@dataclass(frozen=True)
class LadderWorking:
    """`chain.total` is about `chain.step` to the `power`. `per_hole` is the share of the reliability that each further
    hole costs, apart from its own in-hole item. Wide ladders have no `chain`."""

    holes: int
    trunks: int
    every: int
    power: int
    chain: ChainMatrices | None
    per_hole: float


def ladder_working(study: Study, number: int, budget: Budget) -> LadderWorking:
    layout = ladders(study)[number]
    chain = chain_of(study, layout, budget)
    live = chain.to_hole(layout.holes)[0, -1, 1:]
    if not live.any():
        live = np.eye(len(live))[-1]
    # One more repeat, from wherever in a repeat the last hole stands, costs the same in the long run.
    dying = float(live @ chain.step[0, 1:, 0] / live.sum())
    per_hole = -float(np.expm1(np.log1p(-dying) / layout.every)) if dying < 1 else 1.0
    shown = matrices(chain) if layout.trunks <= 3 else None
    return LadderWorking(layout.holes, layout.trunks, layout.every, (layout.holes - 1) // layout.every, shown, per_hole)
