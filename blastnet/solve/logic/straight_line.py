"""A formula written out once as a list of operations, for running many times with nothing else in between."""

from collections.abc import Callable, Iterable
from operator import and_, or_, xor

from blastnet.solve.budget import Budget
from blastnet.solve.logic.formula import Logic

_Operation = tuple[Callable[[int, int], int], int, int]
_OPERATIONS_AT_ONCE, _WORK_AN_OPERATION, _WORK_A_BIT = 2000, 30, 0.004


class _Traced:
    """The number of a value: 0 is true, and each later one is a variable, or an operation on two earlier values."""

    __slots__ = ("made", "number")

    def __init__(self, made: list[_Operation | None], operation: _Operation | None = None) -> None:
        self.made, self.number = made, len(made)
        made.append(operation)

    def __and__(self, other: "_Traced", /) -> "_Traced":
        return _Traced(self.made, (and_, self.number, other.number))

    def __or__(self, other: "_Traced", /) -> "_Traced":
        return _Traced(self.made, (or_, self.number, other.number))

    def __xor__(self, other: "_Traced", /) -> "_Traced":
        return _Traced(self.made, (xor, self.number, other.number))


class StraightLine:
    """For gates without a network, whose liveness takes as many steps as the trials need."""

    def __init__(self, like: Logic[int], root: int, budget: Budget) -> None:
        made: list[_Operation | None] = []
        truths = Logic[_Traced](like.gates, like.atomic).run(root, lambda _: _Traced(made), _Traced(made), budget)
        self._outputs = [truth.number for truth in truths]
        # A value's place is used again after its last use, so that few are held at once.
        last = {value: number for number, one in enumerate(made) if one for value in one[1:]}
        last |= dict.fromkeys(self._outputs, len(made))
        place, free = [0], list[int]()
        self._steps: list[tuple[Callable[[int, int], int] | None, int, int, int]] = []
        self._places = 1
        for number, one in enumerate(made[1:], 1):
            operation, first, second = one or (None, 0, 0)
            free += [place[value] for value in {first, second} if one and last[value] == number]
            place.append(free.pop() if free else self._places)
            self._places = max(self._places, place[-1] + 1)
            self._steps.append((operation, place[first], place[second], place[-1]))
        self._outputs = [place[value] for value in self._outputs]

    def run(self, variables: Iterable[int], true: int, budget: Budget) -> list[int]:
        """`variables` come in the order in which `Logic` draws them."""
        values, supply = [true] * self._places, iter(variables)
        for start in range(0, len(self._steps), _OPERATIONS_AT_ONCE):
            budget.tick()
            for operation, first, second, result in self._steps[start : start + _OPERATIONS_AT_ONCE]:
                values[result] = operation(values[first], values[second]) if operation else next(supply)
        budget.spend(len(self._steps) * (_WORK_AN_OPERATION + _WORK_A_BIT * true.bit_length()))
        return [values[place] for place in self._outputs]
