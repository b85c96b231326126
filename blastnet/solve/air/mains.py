"""An air network's states, evaluated by the pressure that arrives, after shedding."""

from typing import NamedTuple

import numpy as np

from blastnet.solve.air import laws
from blastnet.solve.air.flow import Flow, Setting
from blastnet.solve.budget import Budget
from blastnet.solve.pair import Flags, Floats
from blastnet.solve.wiring.network import Service, Wiring
from blastnet.solve.wiring.ways import Draws

_PA_IN_A_BAR = 1e5


class Supply(NamedTuple):
    """The steady state. `shed` and `short` are for each consumer, and leave its own item out."""

    potentials: Floats
    setting: Setting
    shed: Flags
    short: Flags
    converged: Flags


class Mains(Wiring):
    def prepare(self, budget: Budget) -> None:
        assert self.network.air
        self.flow = Flow(self, self.network.air, budget)
        classes = [self.network.air.consumers[name].shed for name in self.network.targets]
        self._classes = np.array([np.inf if kind is None else kind for kind in classes])[:, None]
        self._start: Floats | None = None
        intact = self.supply(np.ones((self.slots + 1, 1), bool), budget)
        # Few pressures change with a failure, so each state starts from those of the whole network.
        self._start, self.has_shed = intact.potentials, False

    def supply(self, works: Flags, budget: Budget) -> Supply:
        starts, costs = self.usable(works)
        reached = self.routes.times(starts, costs, budget) < np.inf
        flowing = (costs < np.inf) & reached[self.tail]
        capacities = np.where(starts[self.sources] == 0, self._capacities(works), 0.0)
        setting = Setting(flowing, reached, np.repeat(self.flow.demands, works.shape[1], axis=1), capacities)
        potentials, converged = self.flow.solve(setting, self._start, budget)
        shed = np.zeros(setting.demands.shape, bool)
        states = np.arange(works.shape[1] if np.isfinite(self._classes).any() else 0)
        while len(states):
            next_off = self._next_to_shed(potentials[:, states], shed[:, states], costs[:, states], budget)
            acts = next_off.any(axis=0) & converged[states]
            if not len(states := states[acts]):
                break
            self.has_shed = True
            shed[:, states] |= next_off[:, acts]
            setting.demands[shed] = 0
            potentials[:, states], converged[states] = self.flow.solve(setting.of(states), self._start, budget)
        return Supply(potentials, setting, shed, self._short(potentials), converged)

    def evaluate(self, works: Flags, draws: Draws | None, budget: Budget) -> Service:
        found = self.supply(works, budget)
        connected = found.setting.reached[self.targets] & self.own.working(works)
        looked = self.relied_on(found.setting.open, found.setting.reached)
        for slots in self.supplies.values():
            looked[slots] = True
        return Service(connected, connected & ~found.shed & ~found.short, looked, np.where(found.converged, 0.0, 1.0))

    def bars(self, potentials: Floats) -> Floats:
        return laws.gauge(potentials, self.flow.lifts) / _PA_IN_A_BAR

    def margins(self, potentials: Floats) -> Floats:
        """How far each consumer is above its needs, in bar."""
        needs = laws.gauge(self.flow.needs, self.flow.lifts[self.targets]) / _PA_IN_A_BAR
        margins: Floats = self.bars(potentials)[self.targets] - needs
        return np.maximum(margins, 0)

    def _short(self, potentials: Floats) -> Flags:
        short: Flags = potentials[self.targets] < (self.flow.needs - self.flow.rounding).clip(self.flow.needs / 2)
        return short

    def _capacities(self, works: Flags) -> Floats:
        found = np.full((len(self.sources), works.shape[1]), np.inf)
        for row, name in enumerate(self.network.sources):
            if name in self.supplies:
                gives = [
                    compressor.gives
                    for compressor in self.network.compressors[name]
                    for _ in range(compressor.member.count)
                ]
                found[row] = np.array(gives) * laws.FREE_AIR_KG_M3 @ works[self.supplies[name]]
        return found

    def _next_to_shed(self, potentials: Floats, shed: Flags, costs: Floats, budget: Budget) -> Flags:
        """The lowest class that is left behind the sources which are overdrawn, and which leave someone short."""
        at = potentials[self.sources]
        overdrawn = (at < self.flow.held - self.flow.rounding) & (at > 0)
        short = self._short(potentials) & ~shed
        behind = np.zeros_like(shed)
        for source, own in zip(self.sources, overdrawn & short.any(axis=0), strict=True):
            if len(states := np.flatnonzero(own)):
                starts = np.full((len(self.names), len(states)), np.inf)
                starts[source] = 0
                reaches = self.routes.times(starts, costs[:, states], budget)[self.targets] < np.inf
                behind[:, states] |= reaches & (reaches & short[:, states]).any(axis=0)
        classes = np.where(behind & ~shed, self._classes, np.inf)
        found: Flags = (classes < np.inf) & (classes == classes.min(axis=0))
        return found
