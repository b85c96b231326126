"""How many failures it takes to fail each gate, once what is certain to fail or to work is folded in."""

import math
from collections.abc import Sequence

from blastnet.solve.circuit.gates import Accumulate, AllOf, AnyOf, Gate, Leaf, Named, Threshold
from blastnet.solve.laws.leaves import LeafSpec
from blastnet.solve.laws.standby import Spared
from blastnet.solve.pair import Pair

ALWAYS_FAILS, ONE, SEVERAL, NEVER_FAILS = 0, 1, 2, math.inf


def failures_needed(gates: Sequence[Gate], specs: Sequence[LeafSpec], leaves: Pair) -> list[float]:
    """One of the four, for each gate. It is true of those that hold no network and no shared element."""
    needed: list[float] = []
    for gate in gates:
        if isinstance(gate, Leaf):
            spec, (works, fails) = specs[gate.row], leaves.at((gate.row, 0))
            spared = isinstance(spec, Spared) and spec.spares and spec.start.works
            needed.append(ALWAYS_FAILS if not works else NEVER_FAILS if not fails else SEVERAL if spared else ONE)
        elif isinstance(gate, AllOf | Named):
            needed.append(min((needed[child] for child, count in gate.inputs if count), default=NEVER_FAILS))
        elif isinstance(gate, AnyOf | Threshold | Accumulate):
            needed.append(_of_block(gate, [needed[child] for child, _ in gate.inputs]))
        else:
            needed.append(ONE)
    return needed


def _of_block(gate: AnyOf | Threshold | Accumulate, inputs: list[float]) -> float:
    weights = gate.weights if isinstance(gate, Threshold) else (1,) * len(inputs)
    members = [
        (operand, weight, count) for operand, weight, (_, count) in zip(inputs, weights, gate.inputs, strict=True)
    ]
    total = sum(weight * count for _, weight, count in members)
    dead = sum(weight * count for member, weight, count in members if member == ALWAYS_FAILS)
    most = sum(weight * count for member, weight, count in members if member != NEVER_FAILS)
    heaviest = max((weight for member, weight, count in members if count and member == ONE), default=0)
    if isinstance(gate, Accumulate):
        if dead and not gate.loss_given[:dead][-1].works:
            return ALWAYS_FAILS
        fatal = next((failed for failed, loss in enumerate(gate.loss_given, 1) if loss.fails), math.inf)
    else:
        fatal = total - gate.need + 1 if isinstance(gate, Threshold) else total
        if dead >= fatal:
            return ALWAYS_FAILS
    return ONE if dead + heaviest >= fatal else SEVERAL if most >= fatal else NEVER_FAILS
