"""Reliability of blast initiation and mine air networks. `__all__` is the public surface; the rest may change."""

from blastnet._api import check, evaluate, from_dict, from_networkx, load, loads
from blastnet._version import VERSION as __version__
from blastnet.analysis.result import Result
from blastnet.model.model import Model
from blastnet.model.problems import InputError, Problem

__all__ = [
    "InputError",
    "Model",
    "Problem",
    "Result",
    "__version__",
    "check",
    "evaluate",
    "from_dict",
    "from_networkx",
    "load",
    "loads",
]
