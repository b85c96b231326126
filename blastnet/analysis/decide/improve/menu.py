"""A file's choices as numbers, and tables over a few of them."""

import math
from collections.abc import Callable, Hashable, Iterator, Sequence
from functools import cached_property
from itertools import product
from typing import Protocol, TypeAlias

import numpy as np

from blastnet.analysis.decide.improve.scopes import scopes
from blastnet.analysis.decide.ranges import Variants
from blastnet.model.contents import networks_of
from blastnet.model.model import Model
from blastnet.solve.budget import Budget
from blastnet.solve.pair import Floats, Integers

Pick: TypeAlias = tuple[int, ...]
"""An option for each choice, by its place in order of cost."""

MOST_IN_A_TABLE = 1024
_WORK_A_COMPARISON, _WORK_A_LINK = 20, 2000


class Unknown(Exception):
    """Nothing is known about how the choices move this figure."""


class Gauge(Protocol):
    def bounds(self, codes: Integers) -> tuple[Floats, Floats]:
        """For each row of codes, a figure that no pick in it is under, and for a whole pick one that it is not over.

        For a choice with k options, a code under k is that option, and k + j stands for any of options 0 to j.
        """


class Menu:
    def __init__(self, variants: Variants, model: Model, budget: Budget) -> None:
        self.variants, self.budget = variants, budget
        self.names = list(model.choices)
        self.options = [sorted(model.choices[name], key=lambda option: option.cost) for name in self.names]
        self.sizes = [len(options) for options in self.options]
        self.costs = [np.array([option.cost for option in options]) for options in self.options]
        self._models: dict[Pick, Model] = {}

    def values(self, pick: Pick) -> dict[str, str]:
        return {name: options[at].value for name, options, at in zip(self.names, self.options, pick, strict=True)}

    def cost(self, pick: Pick) -> float:
        return math.fsum(options[at].cost for options, at in zip(self.options, pick, strict=True))

    def model(self, pick: Pick) -> Model:
        if pick not in self._models:
            self._models[pick] = self.load(pick)
        return self._models[pick]

    def load(self, pick: Pick) -> Model:
        self.budget.tick()
        model = self.variants.model(self.values(pick))
        self.budget.spend(
            self.variants.design.work + _WORK_A_LINK * sum(len(network.links) for network in networks_of(model))
        )
        return model

    @cached_property
    def probes(self) -> list[Pick]:
        """Every combination of the choices that can act on one place together, with the others at their cheapest.

        Whatever a choice can change anywhere, it changes between two of these that differ in it alone.
        """
        options = {name: [one.value for one in own] for name, own in zip(self.names, self.options, strict=True)}
        together = scopes(self.variants.design.source.documents, self.variants.design.typed_values, options)
        groups = [sorted(map(self.names.index, scope)) for scope in together]
        if any(self.combinations(group) > MOST_IN_A_TABLE for group in groups):
            raise Unknown
        return list(dict.fromkeys(pick for group in sorted(groups) for pick in self.picks_over(group)))

    def moving(self, aspect: Callable[[Pick], Hashable]) -> list[int]:
        """The choices that can change an aspect of the model, which must be made of whole places."""
        seen = {pick: aspect(pick) for pick in self.probes}
        self.budget.spend(_WORK_A_COMPARISON * len(seen) * len(self.sizes))
        changed = (
            choice
            for pick, own in seen.items()
            for choice, option in enumerate(pick)
            if option and seen[(*pick[:choice], 0, *pick[choice + 1 :])] != own
        )
        return sorted(set(changed))

    def picks_over(self, choices: Sequence[int]) -> Iterator[Pick]:
        """Every combination of these choices, the last changing fastest, with the others at their cheapest."""
        for options in product(*(range(self.sizes[choice]) for choice in choices)):
            chosen = dict(zip(choices, options, strict=True))
            yield tuple(chosen.get(choice, 0) for choice in range(len(self.sizes)))

    def combinations(self, choices: Sequence[int]) -> int:
        return math.prod(self.sizes[choice] for choice in choices)


class LeastFigures:
    """The least of some figures, given in the order of `Menu.picks_over`, within what each row of codes allows."""

    def __init__(self, menu: Menu, choices: Sequence[int], figures: Sequence[float]) -> None:
        self.choices = choices
        self.least = np.reshape(figures, [menu.sizes[choice] for choice in choices])
        for axis in range(len(choices)):
            self.least = np.concatenate([self.least, np.minimum.accumulate(self.least, axis)], axis)

    def at(self, codes: Integers) -> Floats:
        return np.broadcast_to(self.least[tuple(codes[:, choice] for choice in self.choices)], len(codes))
