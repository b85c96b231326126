"""Answers by enumerating every state of every leaf. It reads plain data, and shares no code with the product."""

from tests.support.oracle.enumeration import Oracle, TooLarge
from tests.support.oracle.layouts import ladder_network, pattern_network
from tests.support.oracle.service import NeedsFlow

__all__ = ["NeedsFlow", "Oracle", "TooLarge", "ladder_network", "pattern_network"]
