"""Probability carried forward along the frontier, and outcomes carried back: frontier-based search, with an adjoint
pass.

State. A table of frontier states, each with its probability. A state says how the nodes on the frontier are connected
to the supply and to each other. Three sinks hold what is decided: won, lost, and dropped.

Step. A link sends each state to one successor if it works and to another if it fails, and equal successors are merged.
States under the threshold go to the dropped sink. The *tape* records where each state went, as in reverse-mode
differentiation; read backwards, it gives the outcome with each link forced, for about the cost of one more pass.

Worked case. Two links from the supply to a target, each with q = 0.1. After the first the table holds won 0.9 and
"target dead" 0.1. After the second it holds won 0.99 and lost 0.01.
"""

import math
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from blastnet.solve.budget import Budget
from blastnet.solve.frontier.automaton import Automaton, Fan, States
from blastnet.solve.frontier.program import START
from blastnet.solve.frontier.task import CERTAIN, LOST, SINKS, UNKNOWN, WON
from blastnet.solve.pair import Floats, Integers, Pair, scatter

_WORK_A_STEP = 2000
_FEW_STATES = 32
"""Dropping some of so few would save nothing."""
_STATES_PER_COMPUTED = 12
"""Working a transition out costs about as much as following this many known ones."""
_FULL_TAPE_SHARE, _CHECKPOINT_EVERY = 0.15, 48
"""Once the tape holds this share of the memory, it keeps only the weights of every so many steps."""

# What a pair of sinks, or a sink and any undecided state (the last row and column), joins to.
_JOINED = np.array([[WON] * 4, [WON, LOST, LOST, LOST], [WON, LOST, UNKNOWN, UNKNOWN], [WON, LOST, UNKNOWN, -1]])
_JOINS_TO = (_JOINED[..., None] == np.arange(SINKS)).astype(float)


class OverAllowance(Exception):
    """The pass went over the work that it was allowed."""


class WeightedStates(NamedTuple):
    """`weights` has a row for each batch column."""

    states: States
    weights: Floats


class _Step(NamedTuple):
    variable: int
    places: Integers
    weights: Floats | None


class _Block(NamedTuple):
    """State `first[i]` of one table is paired with `second[:counts[i]]` of the other; its other pairs are dropped."""

    first: Integers
    second: Integers
    counts: Integers

    def pairs(self) -> tuple[Integers, Integers]:
        starts = np.cumsum(self.counts) - self.counts
        ranks = np.arange(self.counts.sum()) - np.repeat(starts, self.counts)
        return np.repeat(self.first, self.counts), self.second[ranks]


class _Join(NamedTuple):
    blocks: list[_Block]
    places: Integers
    first: Floats
    second: Floats


@dataclass
class Pass:
    """One run. `chances` has a row for each variable. States under `threshold` of their table's mass are dropped."""

    automaton: Automaton
    chances: Pair
    threshold: float
    budget: Budget
    recording: bool = False
    allowance: float = math.inf
    work: float = 0
    widest: int = 1
    _tape: list[_Step | _Join | None] = field(default_factory=list)
    _tape_bytes: int = 0
    _on_tape: set[int] = field(default_factory=set)

    def forward(self) -> WeightedStates:
        program = self.automaton.program
        self._marking = program.task.rule.counts == "marked"
        self._computed_before = self.automaton.worked_out
        columns = self.chances.works.shape[1]
        self._factors = np.stack(self.chances, axis=-1)[..., None]
        possible = np.asarray(self._factors.any(axis=(1, 3))).tolist()
        stack: list[WeightedStates] = []
        started = self.budget.work
        for done, (move, variable) in enumerate(program.instructions):
            if not done % 64 or len(stack[-1].states.numbers) * columns > 10_000:
                self.budget.keep_pace("Solving the network", done / len(program.instructions), started)
            if move == START.move:
                stack.append(WeightedStates(self.automaton.empty(), np.tile(np.eye(SINKS + 1)[-1], (columns, 1))))
                self._record(None)
            elif program.moves[move].other is not None:
                second = stack.pop()
                stack[-1] = self._join(stack[-1], second, move)
            elif self._marking and program.moves[move].goal is not None:
                stack[-1] = self._mark(stack[-1], move, variable)
            elif variable == CERTAIN:
                stack[-1] = self._step(stack[-1], move, variable, (True,))
            elif all(possible[variable]) or (self.recording and not self._marking):
                stack[-1] = self._step(stack[-1], move, variable, (True, False))
            else:
                stack[-1] = self._step(stack[-1], move, CERTAIN, (possible[variable][0],))
        self._spend(0, 0)
        return stack[0]

    def backward(self, outcomes: Floats) -> dict[int, Floats]:
        """Given each final state's outcomes as (outcome, 1, state), those of the whole network for each variable, or
        each goal if marked, as (outcome, batch, works or fails). With marks, only batch column 0 is carried."""
        found = {}
        columns = slice(1) if self._marking else slice(None)
        stack = [outcomes]
        while self._tape:
            if not self._marking:
                self._restore_weights()
            entry, later = self._tape.pop(), stack.pop()
            if later.size > 10_000 or not len(self._tape) % 64:
                self.budget.tick()
            if isinstance(entry, _Join):
                stack += _unjoined(entry, later)
            elif entry:
                reached = later.take(entry.places, axis=-1)
                if entry.weights is not None and entry.variable != CERTAIN:
                    found[entry.variable] = (reached @ entry.weights[..., None])[..., 0]
                if self._marking and entry.weights is not None:
                    stack.append(reached[:, :, 1])
                elif entry.variable == CERTAIN:
                    stack.append(reached[:, :, 0])
                else:
                    factors = self._factors[entry.variable, columns]
                    stack.append(reached[:, :, 0] * factors[:, 0] + reached[:, :, 1] * factors[:, 1])
        return found

    def _step(self, table: WeightedStates, move: int, variable: int, branches: tuple[bool, ...]) -> WeightedStates:
        weights = table.weights
        self._spend(weights.size, 8 * len(branches) * (2 * weights.size + 3 * weights.shape[1]))
        fan = self.automaton.step(table.states, move, branches, not self.threshold, self.budget)
        table, places = self._collected(fan, self._flows(weights, variable))
        if self.recording:
            long_tape = self._tape_bytes > _FULL_TAPE_SHARE * self.budget.room
            restorable = long_tape and len(self._tape) % _CHECKPOINT_EVERY and isinstance(self._tape[-1], _Step)
            self._record(_Step(variable, places, None if self._marking or restorable else weights))
        return table

    def _flows(self, weights: Floats, variable: int) -> Floats:
        return (
            weights if variable == CERTAIN else (weights[:, None] * self._factors[variable]).reshape(len(weights), -1)
        )

    def _restore_weights(self) -> None:
        """Where the tape ends in steps without weights, they are carried forward again from the last that has them."""
        tape, start = self._tape, len(self._tape) - 1
        while isinstance(entry := tape[start], _Step) and entry.weights is None:
            start -= 1
        for place in range(start + 1, len(tape)):
            before, step = tape[place - 1], tape[place]
            assert isinstance(before, _Step) and isinstance(step, _Step) and before.weights is not None
            flows = self._flows(before.weights, before.variable)
            tape[place] = step._replace(weights=scatter(before.places.ravel(), flows, step.places.shape[1]))

    def _mark(self, table: WeightedStates, move: int, goal: int) -> WeightedStates:
        """Each unmarked state also goes on with this goal marked. Marked states weigh 0 in column 0, the true one;
        column 1 gives them their own weight, only so that the likely ones are kept."""
        weights = table.weights
        self._spend(weights.size, 80 * weights.size)
        fan = self.automaton.step(table.states, move, (True, False), not self.threshold, self.budget)
        marked = np.zeros_like(weights)
        marked[1, SINKS:] = weights[1, SINKS:]
        table, places = self._collected(fan, np.concatenate([marked, weights], axis=1))
        self._record(_Step(goal, places, weights[:1].copy()))
        return table

    def _collected(self, fan: Fan, flows: Floats, sinks: Floats | None = None) -> tuple[WeightedStates, Integers]:
        states, places = fan
        weights = scatter(places.ravel(), flows, len(states.numbers))
        self.widest = max(self.widest, places.size)
        if sinks is not None:
            weights[:, :SINKS] += sinks
        if self.threshold and weights.shape[1] > _FEW_STATES:
            kept = np.ones(weights.shape[1], bool)
            kept[SINKS:] = _shares(weights) >= self.threshold
            if not kept.all():
                weights[:, UNKNOWN] += weights.compress(~kept, axis=1).sum(axis=1)
                states, weights = States(states.space, states.numbers[kept]), weights.compress(kept, axis=1)
                if self.recording:
                    places = np.where(kept, np.cumsum(kept) - 1, UNKNOWN).astype(np.int32).take(places)
        return WeightedStates(states, weights), places

    def _join(self, first: WeightedStates, second: WeightedStates, move: int) -> WeightedStates:
        blocks = self._blocks(first, second, move)
        count = sum(int(block.counts.sum()) for block in blocks)
        self._spend(0, count * (64 + 32 * len(first.weights)), _STATES_PER_COMPUTED * count)
        left, right = (np.concatenate(side) for side in zip(*(block.pairs() for block in blocks), strict=True))
        fan = self.automaton.join(first.states, second.states, (left, right), move, self.budget)
        sinks = np.einsum("bi,bj,ijs->bs", _lumped(first.weights), _lumped(second.weights), _JOINS_TO)
        for block in blocks:
            sinks[:, UNKNOWN] += (first.weights[:, block.first] * _unpaired(second.weights, block)).sum(axis=1)
        table, places = self._collected(fan, first.weights.take(left, 1) * second.weights.take(right, 1), sinks)
        if self.recording:
            weights = (side.weights[:1].copy() if self._marking else side.weights for side in (first, second))
            self._record(_Join(blocks, places[0].astype(np.int32), *weights))
        return table

    def _blocks(self, first: WeightedStates, second: WeightedStates, move: int) -> list[_Block]:
        shares = _shares(first.weights), _shares(second.weights)
        everything = np.arange(len(shares[0])), np.argsort(-shares[1], kind="stable")
        sides = [everything]
        if self._marking:
            described = self.automaton.program.moves[move]
            marked = self.automaton.holds_goal(first.states, described.before)
            also_marked = self.automaton.holds_goal(second.states, described.other or ())[everything[1]]
            sides = [(everything[0][~marked], everything[1]), (everything[0][marked], everything[1][~also_marked])]
        blocks = []
        for left, right in sides:
            counts = np.full(len(left), len(right))
            if self.threshold and len(left) * len(right) > 2 * _FEW_STATES:
                least = self.threshold / np.maximum(shares[0][left], 1e-308)
                counts = np.searchsorted(-shares[1][right], -least, side="right")
            blocks.append(_Block(left + SINKS, right + SINKS, counts))
        return blocks

    def _spend(self, followed: int, size: int, foreseen: int = 0) -> None:
        work = followed + _STATES_PER_COMPUTED * (self.automaton.worked_out - self._computed_before)
        self.work += work
        self.budget.spend(work + _WORK_A_STEP)
        self._computed_before = self.automaton.worked_out
        if self.work + foreseen > self.allowance:
            raise OverAllowance
        self.budget.need(size + self._tape_bytes + self.automaton.bytes)

    def _record(self, entry: _Step | _Join | None) -> None:
        if self.recording:
            self._tape.append(entry)
            for part in entry or ():
                # A move that comes again shares its places.
                if isinstance(part, np.ndarray) and id(part) not in self._on_tape:
                    self._on_tape.add(id(part))
                    self._tape_bytes += part.nbytes + 250


def _shares(weights: Floats) -> Floats:
    """Each undecided state's largest share, over the batch, of its table's undecided mass."""
    undecided = weights[:, SINKS:]
    shares = undecided / np.maximum(undecided.sum(axis=1, keepdims=True), 1e-308)
    return shares[0] if len(shares) == 1 else shares.max(axis=0)  # type: ignore[no-any-return]


def _lumped(weights: Floats) -> Floats:
    return np.concatenate([weights[:, :SINKS], weights[:, SINKS:].sum(axis=1, keepdims=True)], axis=1)


def _unpaired(second: Floats, block: _Block) -> Floats:
    """For each state of `block.first`, the mass of the second table that it is not paired with."""
    tails = np.zeros((len(second), len(block.second) + 1))
    tails[:, :-1] = np.cumsum(second[:, block.second[::-1]], axis=1)[:, ::-1]
    return tails[:, block.counts]


def _unjoined(join: _Join, later: Floats) -> list[Floats]:
    """The outcomes of each state of the two tables, given those of the joined table."""
    later = np.broadcast_to(later, (len(later), len(join.first), later.shape[-1]))
    left, right = (np.concatenate(side) for side in zip(*(block.pairs() for block in join.blocks), strict=True))
    reached = later.take(join.places, axis=-1)
    outcomes = []
    for own, other, places, partners in (
        (join.first, join.second, left, right),
        (join.second, join.first, right, left),
    ):
        earlier = scatter(places, reached * other.take(partners, axis=1), own.shape[1])
        with_sinks = np.einsum("bj,ijs,obs->obi", _lumped(other), _JOINS_TO, later[..., :SINKS])
        earlier[..., :SINKS] = with_sinks[..., :SINKS]
        earlier[..., SINKS:] += with_sinks[..., SINKS:]
        outcomes.append(earlier)
    dropped = later[..., UNKNOWN, None]
    for block in join.blocks:
        outcomes[0][..., block.first] += dropped * _unpaired(join.second, block)
        ending = scatter(block.counts, join.first[:, block.first], len(block.second) + 1)
        outcomes[1][..., block.second] += dropped * np.cumsum(ending, axis=1)[:, :-1]
    return outcomes
