"""How pipes and openings pass air: steady, isothermal and ideal.

A node's *potential* is F - F0, where F = p^2 exp(2 g z/(R T)) and F0 is the atmosphere's. Flows are in kg/s, and each
rises with its difference in potential. Every law gives its flow, the flow over the difference, and its exponent there.
"""

import math
from typing import NamedTuple

import numpy as np

from blastnet.model.air import ATMOSPHERE_PA, FREE_AIR_K, GAS_CONSTANT, GRAVITY, VISCOSITY_PA_S
from blastnet.solve.pair import Floats

FREE_AIR_KG_M3 = ATMOSPHERE_PA / (GAS_CONSTANT * FREE_AIR_K)

_LEAST_KARMAN = 200.0
"""Colebrook's factor is held where Re x sqrt(f) is under this, at about Re = 700, until the laminar law is the less."""
_NEARLY_SHUT = 1e-12
"""Under this share of its rated potential an opening is linear, so that its slope stays finite."""


class Passage(NamedTuple):
    flow: Floats
    secant: Floats
    exponent: Floats


def lift(elevation: Floats, temperature: float) -> Floats:
    return np.exp(2 * GRAVITY * elevation / (GAS_CONSTANT * temperature))


def potential(gauge: Floats, lifted: Floats) -> Floats:
    found: Floats = gauge * (gauge * lifted + 2 * ATMOSPHERE_PA * np.sqrt(lifted))
    return found


def gauge(potentials: Floats, lifted: Floats) -> Floats:
    found: Floats = potentials / (np.sqrt(potentials + ATMOSPHERE_PA**2) + ATMOSPHERE_PA) / np.sqrt(lifted)
    return found


class Pipes:
    """Darcy and Weisbach's law with Colebrook's factor, which is explicit in the difference. Arrays are columns."""

    def __init__(
        self, length: Floats, diameter: Floats, roughness: Floats, lifts: tuple[Floats, Floats], temperature: float
    ) -> None:
        rise = np.log(lifts[1] / lifts[0])
        mean_lift = lifts[0] * np.divide(np.expm1(rise), rise, out=np.ones_like(rise), where=rise != 0)
        area = math.pi / 4 * diameter**2
        # A pipe of no length would have no resistance; a micrometre has none that shows.
        resistance = np.maximum(length, 1e-6) * GAS_CONSTANT * temperature * mean_lift / (diameter * area**2)
        reynolds = diameter / (area * VISCOSITY_PA_S)
        self._laminar = reynolds / (64 * resistance)
        self._root_of_conductance = resistance**-0.5
        self._rough = np.minimum(roughness / (3.7 * diameter), 0.5)
        self._viscous = 2.51 / (reynolds * self._root_of_conductance)

    def __call__(self, difference: Floats) -> Passage:
        root = np.sqrt(np.abs(difference))
        root += 1e-150
        viscous = self._viscous / root
        free = viscous < 2.51 / _LEAST_KARMAN
        np.minimum(viscous, 2.51 / _LEAST_KARMAN, out=viscous)
        inside = self._rough + viscous
        logarithm = np.log(inside)
        turbulent = logarithm * (self._root_of_conductance * (-2 / math.log(10))) / root
        secant = np.minimum(turbulent, self._laminar)
        exponent = np.where(turbulent < self._laminar, 0.5 - 0.5 * free * viscous / (inside * logarithm), 1.0)
        return Passage(secant * difference, secant, exponent)


def opening(potentials: Floats, rated_flow: Floats, rated_potential: Floats) -> Passage:
    """A leak, or a consumer that is short of air."""
    share = np.abs(potentials) / rated_potential
    secant = rated_flow / rated_potential / np.sqrt(np.maximum(share, _NEARLY_SHUT))
    return Passage(secant * potentials, secant, np.where(share > _NEARLY_SHUT, 0.5, 1.0))
