"""Tries the levers that bear on the worst-met requirement, and ranks them by what they are found to buy."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from blastnet.analysis.advice.changes import Change, Lever, in_words, together
from blastnet.analysis.advice.trials import Outcome, Trials
from blastnet.analysis.result import Advice, Figure
from blastnet.loading.design import Design
from blastnet.loading.editing.revision import Edit
from blastnet.model.metrics import METRICS
from blastnet.model.sentences import Key, joined

_MOST_LEVERS = 14
_LEVERS_PUSHED = 4
"""How many of the best are tried in their stronger steps, where the mildest does not pass."""
_MOST_COMBINED = 3
_PLACES = ("link", "node", "target")
_CLEARLY_LESS = 0.9
"""One thing gets one line: that of its more promising lever, unless another leaves this share of its figure."""
_WORTH_A_LINE = 0.01
"""The share of the figure that a change must take off, unless it passes or there is none better."""


@dataclass(frozen=True)
class Tried:
    lever: Lever
    changes: tuple[Change, ...]
    edits: tuple[Edit, ...]
    outcome: Outcome

    @property
    def rank(self) -> tuple[bool, int, float]:
        # Rounded, so that equal gains keep their order on every machine.
        return not self.outcome.passes, len(self.changes), float(f"{self.outcome.figure.bounds[1]:.6g}")

    def clearly_beats(self, other: "Tried") -> bool:
        if self.rank[0] != other.rank[0]:
            return other.rank[0]
        return self.outcome.figure.value < other.outcome.figure.value * _CLEARLY_LESS

    def adds_nothing_to(self, other: "Tried") -> bool:
        """As doubling every tie does, where doubling one kind of them buys the same."""
        narrower = len(self.changes) == 1 and other.lever.name in self.lever.covers and not other.lever.covers
        same = self.outcome.figure.value > other.outcome.figure.value * (1 - _WORTH_A_LINE)
        return narrower and same and self.rank[0] == other.rank[0]

    def advice(self, figure: str, before: Figure, if_independent: str = "if independent") -> Advice:
        words = in_words(self.changes, if_independent)
        lever, outcome = self.lever, self.outcome
        failed = dict.fromkeys(
            judgement.name for judgement in outcome.result.requirements if judgement.verdict == "fail"
        )
        if failed and all(METRICS[name].risk != figure for name in failed):
            words += " (then it fails " + joined(" and ", map(Key, failed)) + ")"
        return Advice(
            figure,
            lever.name,
            lever.kind,
            words,
            before.value,
            outcome.figure.value,
            outcome.figure.bounds,
            outcome.figure.method,
            outcome.passes,
            self.edits,
        )


def ranked(levers: Iterable[Lever], trials: Trials, before: Figure) -> list[Tried]:
    """Those that pass come first. Only a gain that the bounds prove is kept."""
    chosen = sorted(levers, key=lambda one: -float(f"{one.promise:.6g}"))[:_MOST_LEVERS]
    failing = trials.result.fails_a_requirement

    def gains(one: Tried, share: float = 1e-9) -> bool:
        return one.outcome.figure.bounds[1] < before.bounds[0] * (1 - share)

    found: list[Tried] = []
    for lever in chosen:
        if tried := _tried(trials, lever, lever.steps[0]):
            found.append(_pushed(trials, tried, before) if lever.threshold else tried)
    found.sort(key=lambda one: one.rank)
    if failing and not any(tried.outcome.passes for tried in found):
        hidden = bool(found) and found[0].lever.threshold and gains(found[0], _WORTH_A_LINE)
        several = _combined(trials, found if hidden else [tried for tried in found if gains(tried, _WORTH_A_LINE)])
        for number, one in enumerate(found[:_LEVERS_PUSHED]):
            found[number] = one if one.lever.threshold else _pushed(trials, one, before)
        found += [several] if several else []
    best: dict[tuple[str, str], Tried] = {}
    for one in sorted(filter(gains, found), key=lambda one: -one.lever.promise):
        key = one.lever.name, "part" if one.lever.kind == "element" else one.lever.kind
        if one.lever.kind in _PLACES:
            # Of places that buy the same, one stands for all.
            key = f"{one.outcome.figure.value:.3g}", one.lever.kind
        if key not in best or one.clearly_beats(best[key]):
            best[key] = one
    lines = sorted(best.values(), key=lambda one: one.rank)
    lines = [tried for tried in lines if not any(tried.adds_nothing_to(other) for other in lines)]
    return [
        tried
        for tried in lines
        if tried is lines[0] or gains(tried, _WORTH_A_LINE) or (failing and tried.outcome.passes)
    ]


def _tried(trials: Trials, lever: Lever, *changes: Change) -> Tried | None:
    edits, design = together(changes), trials.model.origin
    if not isinstance(design, Design) or (outcome := trials.of_edits(design, edits)) is None:
        return None
    return Tried(lever, changes, (*design.value_edits, *edits), outcome)


def _pushed(trials: Trials, mildest: Tried, before: Figure) -> Tried:
    """The first step that passes; else the first that buys half of the best, or with a threshold nearly all."""
    steps = [mildest]
    for step in mildest.lever.steps[1:]:
        if not steps[-1].outcome.passes and (tried := _tried(trials, mildest.lever, step)):
            steps.append(tried)
    if steps[-1].outcome.passes:
        return steps[-1]
    least = min(tried.outcome.figure.value for tried in steps)
    enough = least / _CLEARLY_LESS if mildest.lever.threshold else (before.value + least) / 2
    return next((tried for tried in steps if tried.outcome.figure.value <= enough), mildest)


def _combined(trials: Trials, found: Sequence[Tried]) -> Tried | None:
    """The best few together, if that passes. No two of them change the same thing."""
    best: list[Tried] = []
    touched: set[str] = set()
    for one in found:
        names = {one.lever.name, *one.lever.covers}
        if one.lever.combinable and touched.isdisjoint(names) and len(best) < _MOST_COMBINED:
            best.append(one)
            touched |= names
    for count in range(2, len(best) + 1):
        lever = replace(best[0].lever, name=" and ".join(tried.lever.name for tried in best[:count]), kind="several")
        tried = _tried(trials, lever, *(change for tried in best[:count] for change in tried.changes))
        if tried and tried.outcome.passes:
            return tried
    return None
