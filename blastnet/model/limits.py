"""How a time limit or a cancellation reaches long loops that have no budget of their own, such as a reader's."""

import math
import os
import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Literal, TypeAlias

from blastnet.model.sentences import Option, Sentence

Limit: TypeAlias = Literal["time-limit", "memory-limit"]

_SECONDS_BETWEEN_LOOKS = 0.1


class LimitReached(Exception):
    def __init__(self, limit: Limit) -> None:
        super().__init__(limit)
        self.limit: Limit = limit


def limit_message(limit: Limit, did: str) -> Sentence:
    """What a limit did to the work, such as "came first", and the option that raises it."""
    return Sentence(f"the {limit.replace('-', ' ')} ", did, "; raise ", Option(f"--{limit}"))


@dataclass
class _Watch:
    deadline: float
    stop_file: str | None
    next_look: float = 0.0


_WATCH: ContextVar[_Watch | None] = ContextVar("watch", default=None)


@contextmanager
def watched(seconds: float = math.inf, stop_file: str | None = None) -> Iterator[None]:
    """Inside, `checkpoint` raises `LimitReached` after `seconds`, and `KeyboardInterrupt` once `stop_file` exists.

    A file is the one signal that reaches a thread, another process and a Dask worker alike, on Windows too.
    """
    outer = _WATCH.get() or _Watch(math.inf, None)
    token = _WATCH.set(_Watch(min(outer.deadline, time.monotonic() + seconds), stop_file or outer.stop_file))
    try:
        yield
    finally:
        _WATCH.reset(token)


def checkpoint() -> None:
    """Raises if the work is out of time or cancelled; see `watched`. A long loop calls it every few milliseconds."""
    if (watch := _WATCH.get()) is None:
        return
    now = time.monotonic()
    if watch.stop_file and now > watch.next_look:
        if os.path.exists(watch.stop_file):
            raise KeyboardInterrupt
        watch.next_look = now + _SECONDS_BETWEEN_LOOKS
    if now > watch.deadline:
        raise LimitReached("time-limit")
