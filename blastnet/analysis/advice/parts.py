"""Levers by kind of part: double every one, add a spare, buy better ones, or weaken their common cause."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial

from blastnet.analysis.advice.changes import Change, Lever, lessened
from blastnet.analysis.advice.doubling import (
    Doubling,
    can_share_a_cause,
    is_leak,
    is_worth_doubling,
    may_fail,
    stated_beta,
)
from blastnet.analysis.advice.scaling import better_leaves, scaled, weaker_causes
from blastnet.analysis.advice.sites import Sites, Use
from blastnet.analysis.vocabulary import SHOT, Vocabulary
from blastnet.loading.editing.revision import Edit
from blastnet.loading.text.python_data import data_of
from blastnet.model import laws
from blastnet.model.items import Fixed, Item, Network, Ref, Standby, Tested, Timed
from blastnet.model.rewriting import Role, bare
from blastnet.model.walk import reachable

_UNWEIGHED = 0.05
"""The promise of a thing that has no name to be weighed by: after those that matter, and before those that do not."""
_SECOND_BEST = 0.4
"""A better part buys about half of what a second one does."""
_WITH_SPARES, _WITH_NONE = ("parallel", "at_least"), ("series", "accumulating")


def unnamed(item: Item, noun: str = "part") -> str:
    """What to call an item that is written where it is used."""
    figure = ""
    if isinstance(item, Fixed):
        figure = f" (fails {item.fails:.12g})"
    elif isinstance(item, Tested):
        figure = f" ({item.failed} failed of {item.size})"
    elif isinstance(item, Timed) and isinstance(item.law, laws.Exponential) and item.law.rate:
        figure = f" (mttf {1 / item.law.rate:.6g} h)"
    elif isinstance(item, Timed) and item.place.line:
        figure = f" (line {item.place.line})"
    return f"unnamed {noun}{figure}"


def _given_name(use: Use) -> str | None:
    item = bare(use.item)
    return item.name if isinstance(item, Ref) else use.owner or None if use.role == "whole" else None


def _name(use: Use, noun: str = "part") -> str:
    return _given_name(use) or unnamed(bare(use.item), noun)


def _within(owner: str) -> str:
    return f" in {owner}" if owner else ""


class PartLevers:
    """`weights` are the shares of the figure that parts and elements have, by name, where they are known."""

    def __init__(self, sites: Sites, words: Vocabulary, weights: Mapping[str, float]) -> None:
        self.sites, self.model, self.words, self.weights = sites, sites.model, words, weights
        self.doubling = Doubling(sites)
        self.spared = self._members(_WITH_SPARES)
        self.doubled: set[Use] = set()
        """The leaves that some lever doubles."""

    def levers(self, repairs: bool) -> list[Lever]:
        doubled = [*self._doubled_fittings(), *self._doubled_members()]
        return [*doubled, *self._spares(), *self._common_causes(), *self._better(repairs)]

    def _promise(self, use: Use) -> float:
        return next((self.weights[name] for name in (_name(use), use.owner) if name in self.weights), _UNWEIGHED)

    def _members(self, kinds: tuple[str, ...]) -> dict[tuple[str, str], list[Use]]:
        """By the definition that they stand in and their own name, where all that those words would mean are alike."""
        found: dict[tuple[str, str], list[Use]] = {}
        for use in self.sites.uses:
            if use.block and use.block.kind in kinds:
                found.setdefault((use.owner, _name(use)), []).append(use)

        def are_alike(uses: list[Use]) -> bool:
            commons = {repr(data_of(common)) if (common := use.site.at("common").node) else "" for use in uses}
            is_nameless = not _given_name(uses[0]) and not may_fail(bare(uses[0].item))
            return len(commons) == 1 and not (is_nameless and len(uses) > 1)

        return {key: uses for key, uses in found.items() if are_alike(uses)}

    def _double(self, name: str, words: str, uses: list[Use]) -> Lever:
        self.doubled.add(self.sites.meaning(uses[0]))
        change = self.doubling.change(f"double every {words}", ((use.site, use.item) for use in uses))
        return Lever(name, "part", (change,), self._promise(uses[0]))

    def _doubled_fittings(self) -> Iterator[Lever]:
        # A second pipe carries air and bursts of its own, so it is a link, and not a parallel item on the first.
        piped = any(isinstance(item, Network) and (item.air or item.valves is not None) for item in self.sites.items)
        roles: tuple[Role, ...] = ("target",) if piped else ("target", "link", "node")
        for role in roles:
            kinds: dict[str, list[Use]] = {}
            for use in (use for use in self.sites.uses if use.role == role):
                kinds.setdefault(_name(use), []).append(use)
            worth_it = {
                name: uses
                for name, uses in kinds.items()
                if all(is_worth_doubling(self.model, use.item) for use in uses)
            }
            for name, uses in worth_it.items():
                yield self._double(name, self._noun(role, uses[0]), uses)
            if 1 < len(worth_it) == len(kinds):
                noun = self._noun(role, None)
                every = self._double(noun, noun, [use for uses in kinds.values() for use in uses])
                yield replace(
                    every, promise=sum(self._promise(uses[0]) for uses in kinds.values()), covers=tuple(kinds)
                )

    def _noun(self, role: Role, use: Use | None) -> str:
        """For the fittings like `use`, or without it for all."""
        words = self.words
        if role == "target":
            name = _name(use) if use else words.own_item
            whose = "in-hole" if words is SHOT else f"{words.target}'s"
            noun = name if name.startswith(whose) else f"{whose} {name}"
        else:
            what = words.link if role == "link" else "junction"
            name = _name(use, what) if use else what
            noun = name if what in name else f"{name} {what}"
        has_spares_elsewhere = use and any(_name(use) == spare for _, spare in self.spared)
        return f"{noun} that has no spare" if has_spares_elsewhere else noun

    def _doubled_members(self) -> Iterator[Lever]:
        """Parts that stand in a series. A standby's unit must stay a plain series."""
        units = (item.unit for item in self.sites.items if isinstance(item, Standby))
        in_standby = {id(item) for unit in units for item in reachable(unit, self.model.parts)}
        for (owner, name), uses in self._members(_WITH_NONE).items():
            is_free = not any(use.block and id(bare(use.block.item)) in in_standby for use in uses)
            if is_free and not uses[0].site.has("common") and is_worth_doubling(self.model, uses[0].item):
                yield self._double(name, name + _within(owner), uses)

    def _spares(self) -> Iterator[Lever]:
        sites = self.sites
        for (owner, name), uses in self.spared.items():
            beta = stated_beta(sites, uses[0].site)
            # The other two models of a common cause have factors for one size of group only.
            if is_worth_doubling(self.model, uses[0].item) and (beta is not None or not uses[0].site.has("common")):
                firsts = list({use.block: use for use in reversed(uses)}.values())[::-1]
                edits = sites.setting((use.site.at("count"), use.count + 1) for use in firsts)
                change = Change(f"add one more {name}{self._whither(owner, firsts)}", tuple(edits), frozenset([beta]))
                yield Lever(name, "spare", (change,), self._promise(uses[0]))
        for use in sites.uses:
            if isinstance(standby := bare(use.item), Standby) and use.members:
                name = use.owner or f"the standby of {_name(use.members[0])}"
                edits = sites.setting([(use.site.at("standby", "spares"), standby.spares + 1)])
                change = Change(f"add one more spare to {name}", tuple(edits))
                yield Lever(name, "spare", (change,), max(self._promise(use), _UNWEIGHED))

    def _whither(self, owner: str, members: list[Use]) -> str:
        blocks = {use.block for use in members}
        if owner or blocks == {self.sites.uses[0]}:
            return f" to {owner}" if owner else ""
        all_have_one = all(all(item.targets.values()) for item in self.sites.items if isinstance(item, Network))
        if all_have_one and blocks == {use for use in self.sites.uses if use.role == "target"}:
            return f" to every {self.words.target}"
        return " to each set of them"

    def _common_causes(self) -> Iterator[Lever]:
        for (owner, name), uses in self.spared.items():
            if commons := [use.site.at("common") for use in uses if use.site.has("common") and use.count > 1]:
                steps = lessened(
                    f"the common cause of {name}{_within(owner)}", partial(weaker_causes, self.sites, commons)
                )
                yield Lever(owner or name, "common cause", steps, 1.0)
        for name in self.model.groups:
            weaker = partial(weaker_causes, self.sites, [self.sites.root.at("groups", name, "common")])
            yield Lever(name, "common cause", lessened(f"the common cause of {name}", weaker), 1.0)

    def _better(self, repairs: bool) -> Iterator[Lever]:
        for name, leaves in self._leaves().items():
            first, promise = bare(leaves[0].item), self._promise(leaves[0]) * _SECOND_BEST
            if repairs and isinstance(first, Timed):
                yield Lever(
                    name, "repair", lessened(f"the repair time of {name}", partial(self._quicker, leaves)), promise
                )
            if self.doubled.issuperset(leaves):
                continue
            better = partial(better_leaves, self.sites, leaves)
            if can_share_a_cause(first):
                what = "leak" if is_leak(first) else "failure rate" if isinstance(first, Timed) else "failure"
                yield Lever(name, "part", lessened(f"the {what} of {name}", better), promise)
            else:
                yield Lever(name, "part", (Change(f"double the life of {name}", tuple(better(0.5))),), promise)

    def _leaves(self) -> dict[str, list[Use]]:
        """By name. The members of a group must stay alike, so they change together or not at all."""
        sites = self.sites
        kinds: dict[str, list[Use]] = {}
        for use in (use for use in sites.uses if may_fail(bare(use.item))):
            kinds.setdefault(_given_name(use) or f"every {_name(use)}", []).append(use)
        for name, group in self.model.groups.items():
            leaves = list(dict.fromkeys(sites.meaning(sites.definition(member)) for member in group.members))
            if len(leaves) > 1:
                kinds = {key: own for key, own in kinds.items() if set(leaves).isdisjoint(own)}
                is_alone = len(self.model.groups) == 1 or not any(leaf.owner in self.model.parts for leaf in leaves)
                if is_alone and all(may_fail(bare(leaf.item)) for leaf in leaves):
                    kinds[name] = leaves
        return kinds

    def _quicker(self, leaves: list[Use], share: float) -> list[Edit]:
        chosen = set(leaves)
        uses = dict.fromkeys([*leaves, *(use for use in self.sites.uses if self.sites.meaning(use) in chosen)])
        return self.sites.setting(scaled(self.sites, (use.site.at("repair") for use in uses), share))
