"""A forward pass read backwards, in little memory: what does not fit is worked out again from a checkpoint."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import TypeVar

import numpy as np

from blastnet.solve.budget import Budget

Step = TypeVar("Step")
State = TypeVar("State", bound=Iterable[object])
Record = TypeVar("Record", bound=Iterable[object])

_TASK = "Weighing each link"
_WORK_A_STEP, _WORK_A_BYTE = 30_000, 0.12
_KEPT_SHARE = 0.25
"""Of the memory: beyond it, only checkpoints are kept."""
_FORWARD_SHARE = 0.25
"""Of the time that both directions take."""


def replayed(
    state: State, steps: Sequence[Step], advance: Callable[[State, Step], tuple[State, Record]], budget: Budget
) -> tuple[State, Iterator[Record]]:
    """The last state, and each step's record from the last to the first."""

    def through(state: State, stretch: Sequence[Step]) -> tuple[State, list[Record]]:
        records = []
        for step in stretch:
            budget.tick()
            state, record = advance(state, step)
            records.append(record)
            budget.spend(_bytes(record) * _WORK_A_BYTE + _WORK_A_STEP)
            budget.need(held + (len(stretch) + 4) * _bytes(record))
        return state, records

    stride, held, started = math.isqrt(len(steps)) + 1, 0, budget.work
    stretches: list[tuple[State, Sequence[Step], list[Record] | None]] = []
    for start in range(0, len(steps), stride):
        first, stretch = state, steps[start : start + stride]
        budget.keep_pace(_TASK, _FORWARD_SHARE * start / len(steps), started)
        state, records = through(first, stretch)
        size = sum(map(_bytes, records))
        kept = held + size < _KEPT_SHARE * budget.room
        stretches.append((first, stretch, records if kept else None))
        held += _bytes(first) + size * kept

    def backwards() -> Iterator[Record]:
        while stretches:
            first, stretch, known = stretches.pop()
            budget.tick(_TASK, 1 - (1 - _FORWARD_SHARE) * len(stretches) * stride / len(steps))
            yield from reversed(known or through(first, stretch)[1])

    return state, backwards()


def _bytes(parts: Iterable[object]) -> int:
    return sum(part.nbytes for part in parts if isinstance(part, np.ndarray))
