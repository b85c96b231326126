"""Delays, and the user's own figures for cut-offs. Times are in milliseconds, and lengths in metres."""

from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Delay:
    """A delay in ms.

    With `per_metre` it is multiplied by the length that reaches it, or else by the distance along its link.
    """

    ms: float
    per_metre: bool = False


@dataclass(frozen=True, slots=True)
class Scatter:
    """A standard deviation: in milliseconds, or if `relative`, as a share of the delay."""

    size: float
    relative: bool = False


@dataclass(frozen=True, slots=True)
class CutOff:
    reach: float
    chance: float = 1.0


@dataclass(frozen=True, slots=True)
class Timing:
    """`scatter` is for delays that have none of their own."""

    cut_off: CutOff | None = None
    neighbours: float | None = None
    scatter: Scatter | None = None
