"""Levers by kind of part: double every one, add a spare, buy better ones, or weaken their common cause."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from functools import partial
from typing import TypeAlias

from blastnet.analysis.advice.changes import Change, Lever, Role, bare, chain, with_children
from blastnet.analysis.advice.doubling import IF_INDEPENDENT, Doubling, is_leak, may_fail
from blastnet.analysis.advice.scaling import lessened, scaled
from blastnet.analysis.vocabulary import SHOT, Vocabulary
from blastnet.model import laws
from blastnet.model.common_cause import Common
from blastnet.model.contents import networks_of
from blastnet.model.frozen import FrozenMap
from blastnet.model.items import (
    Accumulating,
    AtLeast,
    Block,
    Fixed,
    Item,
    Layout,
    Member,
    Modified,
    Network,
    Parallel,
    Ref,
    Series,
    Standby,
    Tested,
    Timed,
)
from blastnet.model.model import Model
from blastnet.model.walk import present, reachable

Uses: TypeAlias = dict[int, Item]
"""Items by their identity."""

_UNNAMED = "unnamed part"
_UNWEIGHED = 0.05
"""The promise of a thing that has no name to be weighed by: after those that matter, and before those that do not."""
_SECOND_BEST = 0.4
"""A better part buys about half of what a second one does."""


class Kinds:
    """`weights` are the shares of the figure that parts and elements have, by name, where they are known."""

    def __init__(self, model: Model, words: Vocabulary, weights: Mapping[str, float]) -> None:
        self.model, self.words, self.weights = model, words, weights
        self.doubling = Doubling(model)
        definitions = model.definitions
        self.items = list(present(model.system, definitions))
        used = [item.name for item in self.items if isinstance(item, Ref)]
        self.names = {id(bare(definitions[name])): name for name in reversed(used)}
        self.owners = {id(one): name for name in dict.fromkeys(used) for one in reachable(definitions[name], {})}
        # A second pipe carries air and bursts of its own, so it is a link, and not a parallel item on the first.
        self.piped = any(one.air or one.valves is not None for one in networks_of(model))
        self.doubled: set[int] = set()
        """The leaves that some lever doubles."""

    def levers(self, repairs: bool) -> list[Lever]:
        return [*self._doubled(), *self._spares(), *self._common_causes(), *self._better(repairs)]

    def name(self, item: Item) -> str:
        item = bare(item)
        if isinstance(item, Ref):
            return item.name
        if id(item) in self.names:
            return self.names[id(item)]
        if isinstance(item, Fixed):
            return f"{_UNNAMED} (fails {item.fails:.12g})"
        if isinstance(item, Tested):
            return f"{_UNNAMED} ({item.failed} failed of {item.size})"
        if isinstance(item, Timed) and isinstance(item.law, laws.Exponential) and item.law.rate:
            return f"{_UNNAMED} (mttf {1 / item.law.rate:.6g} h)"
        if isinstance(item, Timed) and item.place.line:
            return f"{_UNNAMED} (line {item.place.line})"
        return _UNNAMED

    def promise(self, item: Item) -> float:
        names = [self.name(item), self.owners.get(id(item), "")]
        return next((self.weights[name] for name in names if name in self.weights), _UNWEIGHED)

    def _doubled(self) -> Iterator[Lever]:
        kinds: dict[tuple[Role, str], Uses] = {}

        def note(role: Role, use: Item) -> Item:
            kinds.setdefault((role, self.name(use)), {})[id(use)] = use
            return use

        for item in self.items:
            if isinstance(item, Layout):
                with_children(item, note)
        roles: tuple[Role, ...] = ("target",) if self.piped else ("target", "link", "node")
        for role in roles:
            found = {name: self._worth_doubling(uses) for (own, name), uses in kinds.items() if own == role}
            found = {name: uses for name, uses in found.items() if uses}
            for name, uses in found.items():
                yield self._double_all(role, name, self._noun(role, name), uses)
            every = {key: use for uses in found.values() for key, use in uses.items()}
            if len(found) > 1 and len(every) == sum(len(uses) for (own, _), uses in kinds.items() if own == role):
                noun = self._noun(role, "")
                promise = sum(self.promise(next(iter(uses.values()))) for uses in found.values())
                yield replace(self._double_all(role, noun, noun, every), promise=promise, covers=tuple(found))
        yield from self._doubled_members()

    def _noun(self, role: Role, name: str) -> str:
        words = self.words
        if role == "target":
            whose = "in-hole" if words is SHOT else f"{words.target}'s"
            noun = f"{whose} {name or words.own_item.removeprefix('in-hole ')}".replace("in-hole in-hole", "in-hole")
        else:
            what = words.link if role == "link" else "junction"
            noun = name.replace(_UNNAMED, f"unnamed {what}")
            noun = noun if what in noun else f"{noun} {what}".strip()
        return noun + " that has no spare" * any(name == spare for _, spare in self._members(Parallel, AtLeast))

    def _worth_doubling(self, uses: Uses) -> Uses:
        return uses if all(map(self.doubling.is_worth_it, uses.values())) else {}

    def _double_all(self, role: Role, name: str, noun: str, uses: Uses) -> Lever:
        def edit(where: Role, old: Item, new: Item) -> Item:
            return self.doubling.pair(old, new) if where == role and id(old) in uses else new

        first = next(iter(uses.values()))
        self.doubled.add(id(chain(self.model, first)[-1]))
        words = f"double every {noun}{self.doubling.caveat(*uses.values())}"
        return Lever(name, "part", (Change(words, edit),), self.promise(first))

    def _doubled_members(self) -> Iterator[Lever]:
        """Parts that stand in a series. A standby's unit must stay a plain series."""
        standbys = (item for item in self.items if isinstance(item, Standby))
        in_standby = {id(one) for item in standbys for one in reachable(item.unit, self.model.parts)}
        for (owner, name), (blocks, member) in self._members(Series, Accumulating).items():
            if member.common or not self.doubling.is_worth_it(member.item) or not in_standby.isdisjoint(blocks):
                continue

            def double(old: Member, new: Member) -> Member:
                return replace(new, item=self.doubling.pair(old.item, new.item))

            self.doubled.add(id(chain(self.model, member.item)[-1]))
            words = f"double every {name}{self._within(owner)}{self.doubling.caveat(member.item)}"
            yield Lever(name, "part", (self._of_members(words, blocks, name, double),), self.promise(member.item))

    def _members(self, *kinds: type) -> dict[tuple[str, str], tuple[Uses, Member]]:
        """By the definition that they stand in and their own name: the blocks, and one such member."""
        found: dict[tuple[str, str], tuple[Uses, Member]] = {}
        unlike = set()
        for block in self.items:
            for member in block.members if isinstance(block, Block) and isinstance(block, kinds) else ():
                if member.count:
                    key = self.owners.get(id(block), ""), self.name(member.item)
                    blocks, first = found.setdefault(key, ({}, member))
                    blocks[id(block)] = block
                    if first.common != member.common or (key[1] == _UNNAMED and first is not member):
                        unlike.add(key)
        return {key: value for key, value in found.items() if key not in unlike}

    def _within(self, owner: str) -> str:
        return f" in {owner}" if owner else ""

    def _of_members(
        self, words: str, blocks: Uses, name: str, change: Callable[[Member, Member], Member], once: bool = False
    ) -> Change:
        def edit(_: Role, old: Item, new: Item) -> Item:
            if id(old) not in blocks:
                return new
            assert isinstance(old, Block) and isinstance(new, Block)
            members = list(new.members)
            named = [at for at, one in enumerate(old.members) if one.count and self.name(one.item) == name]
            for at in named[:1] if once else named:
                members[at] = change(old.members[at], members[at])
            return replace(new, members=tuple(members))

        return Change(words, edit)

    def _spares(self) -> Iterator[Lever]:
        def one_more(_: Member, new: Member) -> Member:
            return replace(new, count=new.count + 1)

        for (owner, name), (blocks, member) in self._members(Parallel, AtLeast).items():
            # The other two models have factors for one size of group only.
            if self.doubling.is_worth_it(member.item) and (not member.common or member.common.model == "beta"):
                caveat = f" (at beta {member.common.factors[0]:g})" if member.common else IF_INDEPENDENT
                words = f"add one more {name}{self._whither(owner, blocks)}{caveat}"
                change = self._of_members(words, blocks, name, one_more, once=True)
                yield Lever(name, "spare", (change,), self.promise(member.item))
        for item in self.items:
            if isinstance(item, Standby):
                name = self.owners.get(id(item)) or f"the standby of {self.name(item.unit)}"
                change = Change(f"add one more spare to {name}", partial(_one_more_spare, item))
                yield Lever(name, "spare", (change,), max(self.promise(item), _UNWEIGHED))

    def _whither(self, owner: str, blocks: Uses) -> str:
        if owner or list(blocks) == [id(self.model.system)]:
            return f" to {owner}" * bool(owner)
        layouts = [one for one in self.items if isinstance(one, Layout)]
        own = [
            item for one in layouts for item in (one.targets.values() if isinstance(one, Network) else [one.in_hole])
        ]
        if {item and id(bare(item)) for item in own} == blocks.keys():
            return f" to every {self.words.target}"
        return " to each set of them"

    def _common_causes(self) -> Iterator[Lever]:
        for (owner, name), (blocks, member) in self._members(Parallel, AtLeast).items():
            if member.common:

                def weaker(words: str, share: float, blocks: Uses = blocks, name: str = name) -> Change:
                    return self._of_members(words, blocks, name, partial(_with_weaker_cause, share))

                steps = lessened(f"the common cause of {name}{self._within(owner)}", weaker)
                yield Lever(owner or name, "common cause", steps, 1.0)
        for name in self.model.groups:
            yield Lever(name, "common cause", lessened(f"the common cause of {name}", partial(_of_group, name)), 1.0)

    def _better(self, repairs: bool) -> Iterator[Lever]:
        for name, leaves in self._leaves().items():
            first = next(iter(leaves.values()))
            promise = self.promise(first)
            if repairs and isinstance(first, Timed):
                steps = lessened(f"the repair time of {name}", partial(self._quicker, leaves))
                yield Lever(name, "repair", steps, promise * _SECOND_BEST)
            if self.doubled.issuperset(leaves):
                continue
            what = "leak" if is_leak(first) else "failure rate" if isinstance(first, Timed) else "failure"
            steps = lessened(f"the {what} of {name}", partial(_scaling, leaves))
            if isinstance(first, Timed) and not isinstance(first.law, laws.Exponential | laws.PerLength | laws.Leak):
                steps = (_scaling(leaves, f"double the life of {name}", 0.5),)
            yield Lever(name, "part", steps, promise * _SECOND_BEST)

    def _leaves(self) -> dict[str, Uses]:
        """By name. The members of a group must stay alike, so they change together or not at all."""
        kinds: dict[str, Uses] = {}
        for leaf in filter(may_fail, self.items):
            name = self.name(leaf)
            kinds.setdefault(name if id(leaf) in self.names else f"every {name}", {})[id(leaf)] = leaf
        for name, group in self.model.groups.items():
            leaves = {id(leaf := chain(self.model, Ref(member))[-1]): leaf for member in group.members}
            if len(leaves) > 1:
                kinds = {key: own for key, own in kinds.items() if leaves.keys().isdisjoint(own)}
                if len(self.model.groups) == 1 or not any(self.names.get(key) in self.model.parts for key in leaves):
                    kinds |= {name: leaves} if all(map(may_fail, leaves.values())) else {}
        return kinds

    def _quicker(self, leaves: Uses, words: str, share: float) -> Change:
        def edit(_: Role, old: Item, new: Item) -> Item:
            if isinstance(new, Timed | Modified) and new.repair and id(chain(self.model, old)[-1]) in leaves:
                return replace(new, repair=new.repair * share)
            return new

        return Change(words, edit)


def _scaling(leaves: Uses, words: str, share: float) -> Change:
    return Change(words, lambda _, old, new: scaled(new, share) if id(old) in leaves else new)


def _one_more_spare(standby: Standby, _: Role, old: Item, new: Item) -> Item:
    return replace(new, spares=new.spares + 1) if old is standby and isinstance(new, Standby) else new


def _weaker(common: Common, share: float) -> Common:
    """Beta, the first Greek letter, or every alpha but the first, at that share."""
    first, *rest = common.factors
    if common.model == "alpha":
        return Common("alpha", (first + sum(rest) * (1 - share), *(alpha * share for alpha in rest)))
    return Common(common.model, (first * share, *rest))


def _with_weaker_cause(share: float, _: Member, new: Member) -> Member:
    return replace(new, common=new.common and _weaker(new.common, share))


def _of_group(name: str, words: str, share: float) -> Change:
    def rest(model: Model) -> Model:
        group = replace(model.groups[name], common=_weaker(model.groups[name].common, share))
        return replace(model, groups=FrozenMap({**model.groups, name: group}))

    return Change(words, rest=rest)
