"""Levers for a hazard: a condition that comes less often, ends sooner, or is looked for more often."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

from blastnet.analysis.advice.changes import Change, Lever
from blastnet.analysis.advice.scaling import lessened
from blastnet.analysis.result import HazardFigures
from blastnet.model.frozen import FrozenMap
from blastnet.model.hazards import Condition, Hazards, Hidden, Passing, Standing
from blastnet.model.model import Model

_OFTENER = ((2, "twice"), (4, "four times"), (10, "ten times"))


def condition_levers(site: Hazards, figures: HazardFigures) -> Iterator[Lever]:
    shares: dict[str, float] = {}
    for situation, names in site.situations.items():
        for name in dict.fromkeys(names):
            shares[name] = shares.get(name, 0.0) + figures.situations[situation].probability
    for name, share in shares.items():
        for number, steps in enumerate(_steps(name, site.conditions[name]), 1):
            yield Lever(name, "condition", steps, min(share, 1.0) / number)


def _steps(name: str, one: Condition) -> Iterator[tuple[Change, ...]]:
    """What a site controls comes first, and so wins a tie."""

    def less(what: str, new: Callable[[float], Condition]) -> tuple[Change, ...]:
        return lessened(what, lambda words, share: _becomes(name, words, new(share)))

    if isinstance(one, Standing):
        yield less(f"the probability of {name}", lambda share: Standing(one.probability * share))
        return
    if isinstance(one, Passing):
        yield less(f"the time that {name} lasts", lambda share: replace(one, lasts=one.lasts * share))
    else:
        yield tuple(_inspected(name, one, *step) for step in _OFTENER)
        if one.finds < 1:
            yield (_becomes(name, f"make every inspection for {name} find it", replace(one, finds=1.0)),)
    yield less(f"the onset rate of {name}", lambda share: replace(one, onset=one.onset * share))


def _inspected(name: str, one: Hidden, times: int, words: str) -> Change:
    """The present dates stay, and the new ones fall between them."""
    every = one.inspected_every / times
    earlier = min(times - 1, max(0, -(-one.first_inspection // every) - 1))
    oftener = replace(one, inspected_every=every, first_inspection=one.first_inspection - earlier * every)
    return _becomes(name, f"inspect for {name} {words} as often", oftener)


def _becomes(name: str, words: str, condition: Condition) -> Change:
    return Change(words, rest=partial(_with_condition, name, condition))


def _with_condition(name: str, condition: Condition, model: Model) -> Model:
    assert model.hazards
    conditions = FrozenMap({**model.hazards.conditions, name: condition})
    return replace(model, hazards=replace(model.hazards, conditions=conditions))
