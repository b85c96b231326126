"""A file's choices as numbers, and tables over a few of them."""

import math
from collections.abc import Callable, Hashable, Iterator, Sequence
from itertools import product
from typing import Protocol, TypeAlias

import numpy as np

from blastnet.analysis.decide.ranges import Variants
from blastnet.model.model import Model
from blastnet.solve.budget import Budget
from blastnet.solve.pair import Floats, Integers

Pick: TypeAlias = tuple[int, ...]
"""An option for each choice, by its place in order of cost."""

MOST_IN_A_TABLE = 1024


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
            self.budget.tick()
            self._models[pick] = self.variants.model(self.values(pick))
        return self._models[pick]

    def probes(self) -> Iterator[tuple[int, Pick, Pick]]:
        """A choice, a pick, and that pick with the choice changed. Every option of every other choice is met, so that
        an effect which shows only beside some other option is seen."""
        for level in range(max(self.sizes)):
            base = tuple(min(level, size - 1) for size in self.sizes)
            for choice, size in enumerate(self.sizes):
                for option in range(size):
                    yield choice, base, (*base[:choice], option, *base[choice + 1 :])

    def moving(self, aspect: Callable[[Pick], Hashable]) -> list[int]:
        """The choices that change an aspect of the model."""
        return sorted({choice for choice, base, probe in self.probes() if aspect(base) != aspect(probe)})

    def picks_over(self, choices: Sequence[int]) -> Iterator[Pick]:
        """Every combination of these choices, the last changing fastest, with the others at their cheapest."""
        for options in product(*(range(self.sizes[choice]) for choice in choices)):
            chosen = dict(zip(choices, options, strict=True))
            yield tuple(chosen.get(choice, 0) for choice in range(len(self.sizes)))

    def combinations(self, choices: Sequence[int]) -> int:
        return math.prod(self.sizes[choice] for choice in choices)


class Table:
    """The least of some figures, given in the order of `Menu.picks_over`, within what each row of codes allows."""

    def __init__(self, menu: Menu, choices: Sequence[int], figures: Sequence[float]) -> None:
        self.choices = choices
        self.least = np.reshape(figures, [menu.sizes[choice] for choice in choices])
        for axis in range(len(choices)):
            self.least = np.concatenate([self.least, np.minimum.accumulate(self.least, axis)], axis)

    def at(self, codes: Integers) -> Floats:
        return np.broadcast_to(self.least[tuple(codes[:, choice] for choice in self.choices)], len(codes))
