"""A task for an executor. It is here since another process must be able to import it."""

import time
from pathlib import Path

from blastnet.model.limits import checkpoint


def work_until_stopped(mark):
    """The file `mark` tells how it ended. Without one, it ends at once."""
    if not mark:
        return
    Path(mark).write_text("never stopped")
    try:
        for _ in range(3000):
            checkpoint()
            time.sleep(0.01)
    except KeyboardInterrupt:
        Path(mark).write_text("stopped")
        raise
