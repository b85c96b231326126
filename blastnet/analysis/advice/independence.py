"""Whether a pass hangs on doubled parts failing independently, and the beta at which it would fail.

Doubled are like members of a `parallel` or an `at_least` that have no `common`, and ungrouped elements that
are of one part and stand under such a block, or have one figure and stand in it. All are given the same beta at once.
"""

from collections import Counter
from dataclasses import dataclass, replace
from functools import partial

from blastnet.analysis.advice.doubling import can_share_a_cause, may_fail, unit_leaves
from blastnet.analysis.advice.parts import unnamed
from blastnet.analysis.advice.trials import Outcome, Trials
from blastnet.analysis.requirements import worst_met
from blastnet.analysis.result import Result
from blastnet.model import laws
from blastnet.model.common_cause import Common, Group
from blastnet.model.frozen import FrozenMap
from blastnet.model.items import AtLeast, Fixed, Item, Member, Modified, Network, Parallel, Ref, Series, Tested, Timed
from blastnet.model.model import Model
from blastnet.model.rewriting import Role, bare, chain, rewritten
from blastnet.model.walk import present, reachable
from blastnet.solve.laws.leaves import tested_figure

_BETAS = (*(float(f"{digits}e{power}") for power in range(-13, -1) for digits in range(10, 100)), 1.0)
"""Every number of two digits from 1e-12 to 1."""
_GUESSES = 6
"""The figure is nearly linear in beta, so a few guesses by that usually close the gap; after them it is halved."""


@dataclass(frozen=True)
class Independence:
    """With one beta on all of `parts`, the file fails `requirement` at `beta`, and passes at `passes_at`."""

    parts: tuple[str, ...]
    beta: float
    passes_at: float
    requirement: str


class Doubled:
    """A model's doubled parts. `unmodelled` are those that a beta cannot be given to."""

    def __init__(self, model: Model) -> None:
        self.model, definitions = model, model.definitions
        items = list(present(model.system, definitions))
        used = dict.fromkeys(item.name for item in items if isinstance(item, Ref))
        owners = {id(item): name for name in used for item in reachable(definitions[name], {})}
        self.names: dict[str, None] = {}
        self.unmodelled: dict[str, None] = {}
        blocks = [item for item in items if isinstance(item, Parallel | AtLeast)]
        houses = [house for item in items if isinstance(item, Network) for house in item.compressors.values()]
        lists = [(block, _merged(block.members)) for block in blocks]
        for block, members in [*lists, *((None, tuple(compressor.member for compressor in house)) for house in houses)]:
            for member in filter(self._is_doubled, members):
                fits = self._is_leaf(member) or (block and self._is_whole_unit(block, members))
                item = bare(member.item)
                owner = item.name if isinstance(item, Ref) else owners.get(id(block)) or unnamed(item)
                (self.names if fits else self.unmodelled)[owner] = None
        spared = [Member(block) for block in blocks if sum(member.count for member in block.members) > 1]
        self.groups = self._like_elements(
            Series((*spared, *(compressor.member for house in houses for compressor in house)))
        )
        self.groups |= self._side_by_side(blocks)
        self.names |= dict.fromkeys(self.groups)

    def at(self, beta: float) -> Model:
        common = Common("beta", (beta,))
        model = rewritten(self.model, partial(self._with, common))
        groups, elements = dict(model.groups), dict(model.elements)
        for name, members in self.groups.items():
            unit, cause = self.model.elements[members[0]], f"{name}\0common cause"
            if self._is_leaf(Member(unit)):
                groups[cause] = Group(members, common)
                continue
            elements[cause] = self._share(unit, beta, False)
            elements |= dict.fromkeys(members, Series((Member(self._share(unit, 1 - beta, True)), Member(Ref(cause)))))
        return replace(model, groups=FrozenMap(groups), elements=FrozenMap(elements))

    def _is_doubled(self, member: Member) -> bool:
        leaves = unit_leaves(self.model, member.item) if member.count > 1 and not member.common else []
        return any(map(may_fail, leaves))

    def _is_leaf(self, member: Member) -> bool:
        return can_share_a_cause(chain(self.model, member.item)[-1])

    def _is_whole_unit(self, block: Parallel | AtLeast, members: tuple[Member, ...]) -> bool:
        """Copies of a series that are all of their block: a common cause of any of its leaves then fails the block."""
        needed = not isinstance(block, AtLeast) or block.need > 0
        return len(members) == 1 and needed and all(map(can_share_a_cause, unit_leaves(self.model, members[0].item)))

    def _with(self, common: Common, _: Role, old: Item, new: Item) -> Item:
        def shared(member: Member) -> Member:
            return replace(member, common=common) if self._is_doubled(member) and self._is_leaf(member) else member

        if isinstance(new, Network) and new.compressors:
            houses = {
                source: tuple(replace(compressor, member=shared(compressor.member)) for compressor in house)
                for source, house in new.compressors.items()
            }
            return replace(new, compressors=FrozenMap(houses))
        if not isinstance(new, Parallel | AtLeast):
            return new
        members = _merged(new.members)
        if self._is_whole_unit(new, members) and self._is_doubled(only := members[0]) and not self._is_leaf(only):
            beta = common.factors[0]
            apart = replace(new, members=(replace(only, item=self._share(only.item, 1 - beta, True)),))
            return Series((Member(apart), Member(self._share(only.item, beta, False))))
        return replace(new, members=tuple(map(shared, members)))

    def _share(self, item: Item, share: float, timed: bool) -> Item:
        """A unit written out, with that share of each leaf's figure; it keeps its delays if `timed`."""
        if isinstance(item, Ref):
            return self._share(self.model.parts[item.name], share, timed)
        if isinstance(item, Modified):
            item = item if timed else replace(item, delay=None, scatter=None)
            return replace(item, item=self._share(item.item, share, timed))
        if isinstance(item, Series):
            return Series(
                tuple(replace(member, item=self._share(member.item, share, timed)) for member in item.members)
            )
        return _scaled(item, share)

    def _like_elements(self, spared: Item) -> dict[str, tuple[str, ...]]:
        model = self.model
        grouped = {name for group in model.groups.values() for name in group.members}
        alike: dict[Item, dict[str, None]] = {}
        for item in present(spared, model.definitions):
            if isinstance(item, Ref) and item.name in model.elements and item.name not in grouped:
                definition = model.elements[item.name]
                if isinstance(bare(definition), Ref) and any(map(may_fail, unit_leaves(self.model, definition))):
                    alike.setdefault(definition, {})[item.name] = None
        groups: dict[str, tuple[str, ...]] = {}
        for definition, members in alike.items():
            part = bare(definition)
            assert isinstance(part, Ref)
            if len(members) > 1 and all(map(can_share_a_cause, unit_leaves(self.model, definition))):
                groups[part.name if part.name not in groups else next(iter(members))] = tuple(members)
            elif len(members) > 1:
                self.unmodelled[part.name] = None
        return groups

    def _side_by_side(self, blocks: list[Parallel | AtLeast]) -> dict[str, tuple[str, ...]]:
        """Elements of no part, with one figure, that are members of one block."""
        taken = {name for group in self.model.groups.values() for name in group.members}
        groups = {}
        for block in blocks:
            alike: dict[Item, dict[str, None]] = {}
            for item in (bare(member.item) for member in block.members if member.count):
                leaf = self.model.elements.get(item.name) if isinstance(item, Ref) and item.name not in taken else None
                if isinstance(item, Ref) and leaf and may_fail(leaf) and can_share_a_cause(leaf):
                    alike.setdefault(leaf, {})[item.name] = None
            for members in (tuple(names) for names in alike.values() if len(names) > 1):
                groups[" and ".join(members) if len(members) == 2 else f"{members[0]} and its like"] = members
                taken.update(members)
        return groups


def _scaled(leaf: Item, share: float) -> Item:
    """A leaf that can share a cause, with that share of its probability or its rate."""
    if isinstance(leaf, Fixed | Tested):
        figure = tested_figure(leaf) if isinstance(leaf, Tested) else leaf
        return Fixed(figure.fails * share, figure.works + figure.fails * (1 - share))
    assert isinstance(leaf, Timed) and isinstance(leaf.law, laws.PerLength | laws.Exponential | laws.Leak)
    if isinstance(leaf.law, laws.PerLength):
        return replace(leaf, law=laws.PerLength(leaf.law.rate_per_metre * share))
    return replace(leaf, law=laws.Exponential(leaf.law.rate * share))


def _merged(members: tuple[Member, ...]) -> tuple[Member, ...]:
    """`[a, a]` is two copies of a part, as `count: 2` is."""
    counts: Counter[Member] = Counter()
    others = []
    for member in members:
        if isinstance(bare(member.item), Ref | Fixed | Tested | Timed) and not member.common:
            counts[replace(member, count=1)] += member.count
        elif member.count:
            others.append(member)
    return (*(replace(one, count=count) for one, count in counts.items() if count), *others)


def independence(doubled: Doubled, trials: Trials, passing: Result) -> Independence | None:
    """None if it passes at a beta of 1, or if that is left open; `trials.cut_short` tells which."""
    if not doubled.names:
        return None
    high = _at(doubled, trials, len(_BETAS) - 1)
    if high is None or high.passes is not False:
        trials.cut_short = high is None or high.passes is None
        return None
    passes, fails, tries = -1, len(_BETAS) - 1, 0
    loads = _loads(passing), _loads(high.result)
    while fails - passes > 1:
        tries += 1
        index = _guess(passes, fails, *loads) if tries <= _GUESSES else (passes + fails) // 2
        if not (found := _at(doubled, trials, index)) or found.passes is None:
            break
        if found.passes:
            passes, loads = index, (_loads(found.result), loads[1])
        else:
            fails, high, loads = index, found, (loads[0], _loads(found.result))
    worst = worst_met(high.result.requirements)
    assert worst is not None
    return Independence(tuple(doubled.names), _BETAS[fails], _BETAS[passes] if passes >= 0 else 0.0, worst.name)


def _at(doubled: Doubled, trials: Trials, index: int) -> Outcome | None:
    return None if trials.spent() else trials.of(doubled.at(_BETAS[index]))


def _loads(result: Result) -> dict[str, float]:
    """Each requirement's figure as a multiple of what is allowed."""
    return {judgement.name: 1 / judgement.margin for judgement in result.requirements if judgement.margin}


def _guess(passes: int, fails: int, low: dict[str, float], high: dict[str, float]) -> int:
    """Strictly between the two."""
    start, end = _BETAS[passes] if passes >= 0 else 0.0, _BETAS[fails]
    shares = [(1 - low[name]) / (load - low[name]) for name, load in high.items() if load > 1 >= low.get(name, 2)]
    beta = start + (end - start) * min(shares, default=0.5)
    return min(range(passes + 1, fails), key=lambda index: abs(_BETAS[index] - beta))
