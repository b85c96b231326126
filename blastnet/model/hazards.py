"""Dangerous conditions and the situations in which they coincide."""

import math
from dataclasses import dataclass
from fractions import Fraction

from blastnet.model.frozen import FrozenMap


@dataclass(frozen=True, slots=True)
class Passing:
    """Turns dangerous at `onset` per hour, and stays so for `lasts` hours on average."""

    onset: float
    lasts: float


@dataclass(frozen=True, slots=True)
class Hidden:
    """Stays dangerous until an inspection `finds` it. Times are exact fractions, so that equal dates coincide."""

    onset: float
    inspected_every: Fraction
    first_inspection: Fraction
    finds: float = 1.0

    @property
    def overlooked(self) -> float:
        """The mean hours for which it stays after the first inspection that could have cleared it."""
        return float(self.inspected_every) * (1 - self.finds) / self.finds if self.finds else math.inf


@dataclass(frozen=True, slots=True)
class Standing:
    """Dangerous throughout the period, or not at all."""

    probability: float

    @property
    def onset(self) -> float:
        return 0.0


Condition = Passing | Hidden | Standing


@dataclass(frozen=True, slots=True)
class Hazards:
    period: Fraction
    conditions: FrozenMap[Condition]
    situations: FrozenMap[tuple[str, ...]]
