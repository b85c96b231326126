"""The probability of each situation, and of any on a site."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from blastnet.model.hazards import Condition, Hazards
from blastnet.solve.budget import Budget, Limit, LimitReached
from blastnet.solve.hazards import bounds, chain
from blastnet.solve.hazards.bounds import Interval

_MOST_STATES = 2100
_ROUNDING = 1e-10

_Key = tuple[tuple[Condition, ...], tuple[int, ...], Fraction]


@dataclass(frozen=True)
class SiteChances:
    """An interval with equal ends is exact."""

    site: Interval
    situations: dict[str, Interval]
    stopped: Limit | None


class SiteSolver:
    """Remembers each chain that it has solved, so that a search over one condition solves only what that touches."""

    def __init__(self, budget: Budget) -> None:
        self.budget = budget
        self._solved: dict[_Key, float] = {}

    def solve(self, hazards: Hazards, each_situation: bool = True) -> SiteChances:
        self._stopped: Limit | None = None
        named = hazards.situations
        situations = {name: self._alone(hazards, names) for name, names in named.items()} if each_situation else {}
        groups = [self._together(hazards, group) for group in _linked(essential(list(named.values())))]
        site = bounds.any_of([low for low, _ in groups]), bounds.any_of([high for _, high in groups])
        return SiteChances(site, situations, self._stopped)

    def _alone(self, hazards: Hazards, names: Sequence[str]) -> Interval:
        exact = self._exact(hazards, [names])
        if exact is not None:
            return exact, exact
        return _widened(0.0, bounds.occurs_after(names, set(), hazards.conditions, float(hazards.period)))

    def _together(self, hazards: Hazards, group: list[Sequence[str]]) -> Interval:
        if len(group) == 1:
            return self._alone(hazards, group[0])
        exact = self._exact(hazards, group)
        if exact is not None:
            return exact, exact
        each = [self._alone(hazards, names) for names in group]
        return _widened(*bounds.union(group, each, hazards.conditions, float(hazards.period)))

    def _exact(self, hazards: Hazards, group: Sequence[Sequence[str]]) -> float | None:
        bit = {name: place for place, name in enumerate(sorted({name for names in group for name in names}))}
        masks = tuple(sum(1 << bit[name] for name in set(names)) for names in group)
        key = tuple(hazards.conditions[name] for name in bit), masks, hazards.period
        if key not in self._solved:
            if len(bit) > chain.MOST_CONDITIONS or len(chain.safe_states(len(bit), masks)) > _MOST_STATES:
                return None
            try:
                self.budget.tick()
                self._solved[key] = min(chain.probability(*key, self.budget.share(0.9)), 1.0)
            except LimitReached as reached:
                self._stopped = reached.limit
                return None
        return self._solved[key]


def _widened(low: float, high: float) -> Interval:
    """With room for rounding, and still a probability."""
    return low * (1 - _ROUNDING), min(high * (1 + _ROUNDING), 1.0)


def essential(situations: list[tuple[str, ...]]) -> list[Sequence[str]]:
    """A situation that holds all of another's conditions adds nothing to the site's chance."""
    kept: dict[frozenset[str], Sequence[str]] = {}
    for names in sorted(situations, key=len):
        own = frozenset(names)
        if not any(other <= own for other in kept):
            kept[own] = names
    return list(kept.values())


def _linked(situations: list[Sequence[str]]) -> list[list[Sequence[str]]]:
    """Groups that share no condition with each other, and so are independent."""
    groups: list[tuple[set[str], list[Sequence[str]]]] = []
    for names in situations:
        met = [group for group in groups if not group[0].isdisjoint(names)]
        groups = [group for group in groups if group[0].isdisjoint(names)]
        groups.append(
            (set(names).union(*(used for used, _ in met)), [*(number for _, ones in met for number in ones), names])
        )
    return [members for _, members in groups]
