"""Random models, as plain data, that are small enough to enumerate.

`network_file(random)` is a whole file, which draws on every key of the schema. The others are its pieces.
"""

from tests.support.models.files import NetworkFile, network_file
from tests.support.models.networks import mine
from tests.support.models.plain import (
    FIGURES,
    a_common,
    block,
    document,
    enumerated,
    layout,
    leaf,
    network,
    randoms,
    unnamed,
)

__all__ = [
    "FIGURES",
    "NetworkFile",
    "a_common",
    "block",
    "document",
    "enumerated",
    "layout",
    "leaf",
    "mine",
    "network",
    "network_file",
    "randoms",
    "unnamed",
]
