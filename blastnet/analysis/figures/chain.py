"""The Markov chain of a `crossed_ties`."""

from dataclasses import replace

import numpy as np

from blastnet.analysis.result import ChainMatrices, Result
from blastnet.analysis.study import NotApplicable, Study
from blastnet.model.items import CrossedTies
from blastnet.model.walk import present
from blastnet.solve.blocks.ladder import Chain
from blastnet.solve.budget import Budget
from blastnet.solve.circuit.build import build_circuit
from blastnet.solve.circuit.gates import PERFECT, AllOf, is_element
from blastnet.solve.pair import Floats


def ladders(study: Study) -> list[CrossedTies]:
    model = study.model
    items = present(model.system, model.definitions)
    return [item for item in items if isinstance(item, CrossedTies)]


def chain_of(study: Study, ladder: CrossedTies, budget: Budget) -> Chain:
    """Given that the elements which its links share work."""
    circuit = build_circuit(study.model, budget, extras=[item for item in (ladder.along, ladder.across) if item])
    gates = [AllOf(()) if is_element(gate) else gate for gate in circuit.gates]
    leaves = study.leaves(circuit, budget)
    along, across = (study.solve_exactly(gates, gate, leaves, budget) for gate in (*circuit.extras, PERFECT)[:2])
    return Chain(ladder, along, across, budget)


def matrices(chain: Chain) -> ChainMatrices:
    trunks = chain.layout.trunks
    chain.budget.need(200 * 4**trunks)

    def shown(matrix: Floats) -> tuple[tuple[float, ...], ...]:
        if trunks == 2:
            # The trunks are alike, so either one alone is the same state.
            matrix = matrix[[0, 1, 3]] @ np.eye(3)[[0, 1, 1, 2]]
        return tuple(map(tuple, matrix.tolist()))

    live = ("+".join(f"t{t + 1}" for t in range(trunks) if state >> t & 1) or "none" for state in range(2**trunks))
    states = ("none", "one", "both") if trunks == 2 else tuple(live)
    return ChainMatrices(states, shown(chain.step[0]), shown(chain.to_hole(chain.layout.holes)[0]))


def chain(study: Study, result: Result, budget: Budget) -> Result:
    found = ladders(study)
    if len(found) != 1:
        raise NotApplicable(f"it is about one `crossed_ties`, and the system has {len(found) or 'none'}")
    return replace(result, chain=matrices(chain_of(study, found[0], budget)))
