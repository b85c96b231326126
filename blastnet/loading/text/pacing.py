"""Checkpoints in a loop whose steps are too short to pay for one each."""

from collections.abc import Iterable, Iterator
from itertools import chain, islice
from typing import TypeVar

from blastnet.model.limits import checkpoint

STEPS_BETWEEN_CHECKPOINTS = 1024

Step = TypeVar("Step")


def paced(steps: Iterable[Step]) -> Iterator[Step]:
    pending = iter(steps)

    def batch() -> list[Step]:
        checkpoint()
        return list(islice(pending, STEPS_BETWEEN_CHECKPOINTS))

    return chain.from_iterable(iter(batch, []))
