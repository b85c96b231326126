"""Reliability of blast initiation and mine air networks. `__all__` is the public surface; the rest may change.

`load` a file and `evaluate` it; each command is a function here too. See `help(blastnet.evaluate)`.
"""

import gc as _gc

from blastnet._start import quiet_interrupts as _quiet_interrupts

_quiet_interrupts()

# Importing makes many objects and no garbage; looking through them would be a tenth of a small check's time.
_collecting = _gc.isenabled()
_gc.disable()
try:
    from blastnet._api.public import (
        check,
        diff,
        draw,
        edit,
        evaluate,
        explain,
        export,
        from_dict,
        from_networkx,
        import_file,
        improve,
        limit,
        load,
        loads,
        reinforce,
        report,
        sweep,
    )
    from blastnet._version import VERSION as __version__
    from blastnet.analysis.result import Result
    from blastnet.model.model import Model
    from blastnet.model.problems import InputError, Problem
finally:
    if _collecting:
        _gc.enable()

__all__ = [
    "InputError",
    "Model",
    "Problem",
    "Result",
    "__version__",
    "check",
    "diff",
    "draw",
    "edit",
    "evaluate",
    "explain",
    "export",
    "from_dict",
    "from_networkx",
    "import_file",
    "improve",
    "limit",
    "load",
    "loads",
    "reinforce",
    "report",
    "sweep",
]
