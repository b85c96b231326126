"""Processes for `--jobs`."""

import os
import signal
import sys
from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import contextmanager

_MOST_ON_WINDOWS = 61
"""Python refuses a larger pool there."""


@contextmanager
def workers(jobs: int, tasks: int) -> Iterator[Executor | None]:
    """A pool of processes, or None where one is enough. Ctrl-C reaches only the parent, which ends the others."""
    count = min(jobs or os.cpu_count() or 1, tasks)
    if sys.platform == "win32":
        count = min(count, _MOST_ON_WINDOWS)
    if count < 2:
        yield None
        return
    import multiprocessing
    from concurrent.futures import ProcessPoolExecutor

    # A core each: threads inside each process's BLAS would only get in each other's way.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    context = multiprocessing.get_context("spawn")
    before = set(context.active_children())
    with ProcessPoolExecutor(count, context, signal.signal, (signal.SIGINT, signal.SIG_IGN)) as pool:
        try:
            yield pool
        except BaseException:
            pool.shutdown(wait=False, cancel_futures=True)
            for child in set(context.active_children()) - before:
                child.terminate()
            raise
