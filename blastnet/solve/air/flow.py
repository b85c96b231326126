"""The steady flow of many states of one network: a damped Newton method on the nodes' potentials.

State. Each node's potential. Every flow rises with its difference in potential, so the imbalance of flows at the nodes
is the gradient of a convex function (Millar's co-content), and the solution is its minimum.

Step. Give each pipe and opening a conductance, solve the linear network for the imbalance, and go along that direction
until the function stops falling. A pipe's conductance is the chord to the flow that the last step foresaw for it, as in
Todini and Pilati's gradient method; near the solution that is its tangent.

Worked case. One pipe with m = sqrt(d) feeds a demand of 2, from d = 1. The tangent 1/2 gives d = 3, and foresees m = 2.
The chord from there to (4, 2) lands on d = 4.

A source is a steep ramp from no flow to its capacity, and a shut check valve seeps a little. That keeps the function
strictly convex, so each state has one solution: where the exact laws have several, it is the highest.
"""

from typing import NamedTuple

import numpy as np

from blastnet.model.air import Air
from blastnet.solve.air import laws
from blastnet.solve.air.elimination import Elimination, Summing
from blastnet.solve.budget import Budget
from blastnet.solve.pair import Flags, Floats, Integers
from blastnet.solve.wiring.network import Wiring

_STEEP, _SEEPING = 1e8, 1e-10
"""The conductances of a source that holds its pressure, and of what is shut, beside that of the whole demand."""
_IDLE = 1e4
"""An idle source seeps this much more, so that behind a shut check valve it shows its own pressure."""
_SPARE_CAPACITY = 1 + 1e-6
"""Compressors that give just what is wanted hold the pressure."""
_SETTLED, _BALANCED = 1e-8, 1e-5
"""The last step beside the sources' potential, and the worst imbalance beside the whole demand."""
_MOST_STEPS, _MOST_HALVINGS = 120, 50
_OVERSHOOT, _UNDERSHOOT = 0.3, 0.6
"""A step will do if the function's slope there, beside that at its start, is between these."""
_WORK_A_LAW, _WORK_A_CALL = 5.0, 12_000


class Setting(NamedTuple):
    """What differs between states: the pipes that are open, the nodes that air reaches, and flows in kg/s."""

    open: Flags
    reached: Flags
    demands: Floats
    capacities: Floats

    def of(self, states: Integers) -> "Setting":
        return Setting(
            self.open.take(states, axis=1),
            self.reached.take(states, axis=1),
            self.demands.take(states, axis=1),
            self.capacities.take(states, axis=1),
        )


class Balance(NamedTuple):
    """`excess` is the flow into each node beyond what leaves it. Openings are the leaks, and then the consumers."""

    excess: Floats
    differences: Floats
    pipes: laws.Passage
    openings: laws.Passage
    supplies: Floats


class Flow:
    def __init__(self, wiring: Wiring, air: Air, budget: Budget) -> None:
        self.wiring, network = wiring, wiring.network

        def column(values: list[float]) -> Floats:
            return np.array(values, dtype=float).reshape(-1, 1)

        self.lifts = laws.lift(column([network.elevations.get(name, 0.0) for name in wiring.names]), air.temperature)
        pipes = [air.pipes[link.name] for link in network.links]
        sizes = (column([getattr(pipe, size) for pipe in pipes]) for size in ("length", "diameter", "roughness"))
        length, diameter, roughness = sizes
        ends = self.lifts[wiring.tail], self.lifts[wiring.head]
        self._pipes = laws.Pipes(length, diameter, roughness, ends, air.temperature)
        self._check_valves = np.flatnonzero(~wiring.both_ways)
        full = laws.potential(np.array(air.pressure), self.lifts)
        consumers = [air.consumers[name] for name in network.targets]
        leaking = np.array([wiring.number[name] for name in air.leaks], dtype=int)
        self.leaks = column(list(air.leaks.values())) * laws.FREE_AIR_KG_M3
        self.demands = column([consumer.demand for consumer in consumers]) * laws.FREE_AIR_KG_M3
        self.needs = laws.potential(column([consumer.needs for consumer in consumers]), self.lifts[wiring.targets])
        self.held = full[wiring.sources]
        self._openings, self._rated = np.append(leaking, wiring.targets), np.vstack([full[leaking], self.needs])
        self._top, self._whole = float(self.held.max()), float(self.leaks.sum() + self.demands.sum()) or 1e-3
        self._steep, self._seeping = (share * self._whole / self._top for share in (_STEEP, _SEEPING))
        self._at_tails, self._at_heads, self._at_openings = map(Summing, (wiring.tail, wiring.head, self._openings))
        self._equations = Elimination(len(wiring.names), wiring.tail, wiring.head, budget)

    @property
    def rounding(self) -> float:
        """Potentials that differ by less are equal."""
        return 3 * _SETTLED * self._top

    def solve(self, setting: Setting, start: Floats | None, budget: Budget) -> tuple[Floats, Flags]:
        """The potentials, and whether each state converged."""
        potentials = np.where(setting.reached, self._top if start is None else start, 0.0)
        converged = np.zeros(potentials.shape[1], bool)
        states, here = np.arange(len(converged)), potentials.copy()
        balance = self.balance(here, setting, budget)
        foreseen = balance.pipes.flow, balance.openings.flow
        for _ in range(_MOST_STEPS):
            conductances, openings, grounds = self._linearised(here, balance, foreseen, setting)
            budget.spend(self._equations.work * len(states) + _WORK_A_CALL * len(self._equations.rounds))
            step = self._equations.solve(conductances, grounds, balance.excess)
            noise = 1e-15 * self._top * conductances.max(axis=0, initial=0)
            done = np.abs(balance.excess).max(axis=0) <= _BALANCED * self._whole + 8 * noise
            done &= np.abs(step).max(axis=0) <= _SETTLED * self._top
            potentials[:, states], converged[states] = here + step * done, done
            if done.all():
                break
            foreseen = (
                balance.pipes.flow + conductances * (step[self.wiring.tail] - step[self.wiring.head]),
                balance.openings.flow + openings * step[self._openings],
            )
            slope = (balance.excess * step).sum(axis=0)
            if done.any():
                left = np.flatnonzero(~done)
                states, here, step, slope, setting = (
                    states[left],
                    here.take(left, axis=1),
                    step.take(left, axis=1),
                    slope[left],
                    setting.of(left),
                )
                foreseen = foreseen[0].take(left, axis=1), foreseen[1].take(left, axis=1)
            here, balance = self._along(here, step, slope, setting, budget)
        return potentials.clip(0), converged

    def balance(self, potentials: Floats, setting: Setting, budget: Budget) -> Balance:
        wiring = self.wiring
        budget.tick()
        budget.spend(_WORK_A_LAW * (setting.open.size + potentials.size) + _WORK_A_CALL)
        differences = potentials[wiring.tail] - potentials[wiring.head]
        _, secant, exponent = self._pipes(differences)
        shut = differences[self._check_valves] < 0
        secant[self._check_valves] = np.where(shut, self._seeping, secant[self._check_valves])
        exponent[self._check_valves] = np.where(shut, 1.0, exponent[self._check_valves])
        secant *= setting.open
        pipes = laws.Passage(secant * differences, secant, exponent)

        at = potentials[self._openings]
        rated = np.vstack([np.broadcast_to(self.leaks, (len(self.leaks), at.shape[1])), setting.demands])
        openings = laws.opening(at, rated, self._rated)
        content = at[len(self.leaks) :] >= self.needs
        openings.flow[len(self.leaks) :][content] = setting.demands[content]
        openings.exponent[len(self.leaks) :][content] = 0

        droop = self.held - potentials[wiring.sources]
        supplies = np.minimum(self._steep * droop.clip(0), setting.capacities * _SPARE_CAPACITY)
        supplies += self._seeping * np.where(droop < 0, _IDLE, 1) * droop * (setting.capacities > 0)
        excess = np.zeros_like(potentials)
        self._at_heads.add(excess, pipes.flow)
        self._at_tails.add(excess, -pipes.flow)
        self._at_openings.add(excess, -openings.flow)
        excess[wiring.sources] += supplies
        return Balance(excess, differences, pipes, openings, supplies)

    def _linearised(
        self, potentials: Floats, balance: Balance, foreseen: tuple[Floats, Floats], setting: Setting
    ) -> tuple[Floats, Floats, Floats]:
        """The conductance of each pipe and each opening, and that of each node to the ground."""
        openings = _chord(balance.openings, foreseen[1])
        grounds = np.where(setting.reached, 0.0, 1.0)
        self._at_openings.add(grounds, openings)
        wanted = self._steep * (self.held - potentials[self.wiring.sources])
        holding = (wanted >= 0) & (wanted <= setting.capacities * _SPARE_CAPACITY)
        grounds[self.wiring.sources] += (self._seeping * np.where(wanted < 0, _IDLE, 1) + self._steep * holding) * (
            setting.capacities > 0
        )
        return _chord(balance.pipes, foreseen[0]), openings, grounds

    def _along(
        self, start: Floats, step: Floats, slope: Floats, setting: Setting, budget: Budget
    ) -> tuple[Floats, Balance]:
        """A point along each step at which the function has stopped falling, or the step's end."""
        low, high = np.zeros_like(slope), self._longest(start, step, setting)
        lengths = high.copy()
        balance = self.balance(start + lengths * step, setting, budget)
        states = np.flatnonzero((balance.excess * step).sum(axis=0) < -_OVERSHOOT * slope)
        if not len(states):
            return start + lengths * step, balance
        for _ in range(_MOST_HALVINGS):
            lengths[states] = (low[states] + high[states]) / 2
            own = step.take(states, axis=1)
            there = self.balance(start.take(states, axis=1) + lengths[states] * own, setting.of(states), budget)
            falling = (there.excess * own).sum(axis=0) / slope[states]
            low[states[falling > 0]], high[states[falling <= 0]] = (
                lengths[states[falling > 0]],
                lengths[states[falling <= 0]],
            )
            if not len(states := states[(falling < -_OVERSHOOT) | (falling > _UNDERSHOOT)]):
                break
        return start + lengths * step, self.balance(start + lengths * step, setting, budget)

    def _longest(self, start: Floats, step: Floats, setting: Setting) -> Floats:
        """A step stops on the ramp of any source that it would jump, and moves no node further than it can be out."""
        droop, fall = self.held - start[self.wiring.sources], -step[self.wiring.sources]
        ramp = setting.capacities * _SPARE_CAPACITY / self._steep
        middle = np.minimum(ramp, self._whole / self._steep) / 2
        across = ((droop < 0) & (droop + fall > middle)) | ((droop > ramp) & (droop + fall < middle))
        across &= setting.capacities > 0
        lengths = np.divide(middle - droop, fall, out=np.ones_like(fall), where=across).min(axis=0)
        longest: Floats = np.minimum(lengths, self._top / np.maximum(np.abs(step).max(axis=0), self._top))
        return longest


def _chord(passage: laws.Passage, foreseen: Floats) -> Floats:
    """The slope from where a square-root law is to where it has the foreseen flow; a linear law keeps its own."""
    flow, secant, exponent = passage
    ratio = np.divide(foreseen, flow, out=np.ones_like(flow), where=(exponent < 1) & (flow != 0)).clip(-30, 30)
    found: Floats = (
        2 * exponent * secant / np.where(ratio > 0, 1 + ratio, (1 + ratio * ratio) / (1 - ratio.clip(max=0)))
    )
    return found
