"""Work on an executor that ends when its caller is interrupted, whether it runs in threads, processes or Dask."""

import atexit
import os
import tempfile
import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor, Future
from contextlib import suppress
from pathlib import Path
from typing import TypeVar

from blastnet.model.limits import checkpoint, watched

Task = TypeVar("Task")
Done = TypeVar("Done")

_SECONDS_A_WAIT = 0.1
"""On Windows, Ctrl-C does not break into a wait, so each must be short."""
_SECONDS_TO_BE_SEEN = 0.5


def stoppable_map(executor: Executor, work: Callable[[Task], Done], tasks: Iterable[Task]) -> Iterator[Done]:
    """`executor.map`, except that a caller who stops early also stops the tasks.

    Those that wait are cancelled, and those that run are told by a stop file.
    """
    stop_file = os.path.join(tempfile.gettempdir(), f"blastnet-stop-{os.urandom(12).hex()}")
    futures: list[Future[list[Done]]] = []
    try:
        futures.extend(executor.submit(_until_stopped, work, task, stop_file) for task in tasks)
        for future in futures:
            while not future.done():
                with suppress(TimeoutError):
                    future.exception(_SECONDS_A_WAIT)
            yield from future.result()
    except BaseException:
        if not futures or not all(future.done() for future in futures):
            _stop(stop_file)
        for future in futures:
            future.cancel()
        raise


def _until_stopped(work: Callable[[Task], Done], task: Task, stop_file: str) -> list[Done]:
    """The answer, or none. A `KeyboardInterrupt` that left a task would take a Dask worker down with it."""
    try:
        with watched(stop_file=stop_file):
            checkpoint()
            return [work(task)]
    except KeyboardInterrupt:
        if os.path.exists(stop_file):
            return []
        raise


def _stop(stop_file: str) -> None:
    """The file stays until this process ends: Dask calls a task cancelled while its worker is still at it."""
    with suppress(OSError):
        Path(stop_file).touch(exist_ok=False)
        atexit.register(_remove, stop_file, time.monotonic() + _SECONDS_TO_BE_SEEN)


def _remove(stop_file: str, not_before: float) -> None:
    with suppress(OSError, KeyboardInterrupt):
        time.sleep(max(0.0, not_before - time.monotonic()))
        os.remove(stop_file)
