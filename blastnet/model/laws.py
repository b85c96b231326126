"""Lifetime laws. Times are in hours."""

from dataclasses import dataclass
from typing import TypeAlias

HOURS_PER_YEAR = 8760
SECONDS_PER_HOUR = 3600


@dataclass(frozen=True, slots=True)
class Exponential:
    rate: float


@dataclass(frozen=True, slots=True)
class PerLength:
    """A constant rate for each metre; an enclosing `Modified` gives the length."""

    rate_per_metre: float


@dataclass(frozen=True, slots=True)
class Weibull:
    shape: float
    scale: float


@dataclass(frozen=True, slots=True)
class Normal:
    mean: float
    sd: float


@dataclass(frozen=True, slots=True)
class Lognormal:
    median: float
    sigma: float


@dataclass(frozen=True, slots=True)
class Rayleigh:
    sigma: float


@dataclass(frozen=True, slots=True)
class Leak:
    """A tightness index: `flow` in W (Pa m3/s), pressures in Pa, `volume` in m3."""

    flow: float
    supply: float
    consumer: float
    volume: float

    @property
    def rate(self) -> float:
        return SECONDS_PER_HOUR * self.flow / self.volume / (self.supply - self.consumer)


Law: TypeAlias = Exponential | PerLength | Weibull | Normal | Lognormal | Rayleigh | Leak
