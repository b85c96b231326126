"""A network's compressed air, in SI units. Pressures are gauge, and flows are of free air, in m3/s."""

from dataclasses import dataclass, field

from blastnet.model.frozen import FrozenMap

ATMOSPHERE_PA = 101_325
FREE_AIR_K = 293.15
GAS_CONSTANT = 287.05
VISCOSITY_PA_S = 1.81e-5
GRAVITY = 9.80665
USUAL_ROUGHNESS_M = 0.15e-3


@dataclass(frozen=True, slots=True)
class Pipe:
    length: float
    diameter: float
    roughness: float = USUAL_ROUGHNESS_M


@dataclass(frozen=True, slots=True)
class Consumer:
    """Class 1 of `shed` is shut off first; None never is."""

    needs: float
    demand: float = 0.0
    shed: int | None = None


@dataclass(frozen=True, slots=True)
class Air:
    """`pipes` has every link, by its name, and `consumers` every target."""

    pressure: float
    pipes: FrozenMap[Pipe]
    consumers: FrozenMap[Consumer]
    leaks: FrozenMap[float] = field(default_factory=FrozenMap)
    temperature: float = FREE_AIR_K
