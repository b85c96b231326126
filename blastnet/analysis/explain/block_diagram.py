"""A system as a tree of boxes that is small enough to draw."""

from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Literal

from blastnet.analysis.explain.explanation import Explanation
from blastnet.analysis.explain.item_figures import item_failures
from blastnet.analysis.explain.item_words import number
from blastnet.model import items, laws
from blastnet.model.items import Item, Member
from blastnet.model.layouts import target_count
from blastnet.model.model import Model
from blastnet.solve.budget import Budget

_MOST_BOXES, _MOST_MEMBERS, _MOST_COPIES, _DEEPEST = 48, 7, 3, 6
_EFFORT_FOR_RANKING, _EFFORT_FOR_FIGURES = 2.0, 8.0


@dataclass(eq=False)
class Box:
    """An opened box has `members`, of which `hidden` more are left out: those least likely to fail.

    `alone` means that its failure alone fails the system, and `whole` that it has no parts to fail one by one.
    """

    item: Item
    name: str | None
    words: str
    count: int = 1
    weight: Fraction = Fraction(1)
    is_element: bool = False
    alone: bool = False
    whole: bool = False
    failure: float | None = None
    arranged: Literal["series", "parallel"] = "series"
    members: list["Box"] = field(default_factory=list)
    hidden: int = 0

    def walk(self) -> Iterator["Box"]:
        yield self
        for member in self.members:
            yield from member.walk()


def outline(model: Model, system: Item, explanation: Explanation, budget: Budget) -> Box:
    """Blocks are opened from the top down while there is room; an element is opened where it first stands."""
    single = {point.name for point in explanation.single_points or ()}
    root = _box(model, Member(system), True, single)
    pending, room, opened = deque([(root, 0)]), _MOST_BOXES, set()
    while pending:
        box, depth = pending.popleft()
        block = _behind(model, box.item)
        if not isinstance(block, items.Block) or depth > _DEEPEST or (box.is_element and box.name in opened):
            continue
        members = _written_out(block)
        if not members or min(len(members), _MOST_MEMBERS) > room:
            continue
        opened.add(box.name)
        spare = _spare_weight(block)
        for member in _likeliest_to_fail(model, members, budget):
            weight = member.weight if isinstance(block, items.AtLeast) else 1
            box.members.append(_box(model, member, box.alone and weight > spare, single))
        box.arranged = "series" if isinstance(block, items.Series) else "parallel"
        box.hidden = sum(member.count for member in members) - sum(member.count for member in box.members)
        room -= len(box.members)
        pending += [(member, depth + 1) for member in box.members]
    _add_figures(model, root, explanation, budget)
    return root


def _box(model: Model, member: Member, alone: bool, single: set[str]) -> Box:
    item = member.item
    named = item.item if isinstance(item, items.Modified) else item
    name = named.name if isinstance(named, items.Ref) else None
    is_element, inner = name in model.elements, _behind(model, item)
    whole = not isinstance(_behind(model, named), items.Block | items.Layout | items.Standby)
    alone = alone or (is_element and name in single)
    return Box(item, name, _words(inner), member.count, member.weight, is_element, alone, whole)


def _behind(model: Model, item: Item) -> Item:
    while isinstance(item, items.Ref):
        item = model.parts[item.name] if item.name in model.parts else model.elements[item.name]
    return item


def _words(item: Item) -> str:
    match item:
        case items.TakenOut():
            return "out of service"
        case items.Series() | items.Parallel():
            return "series" if isinstance(item, items.Series) else "parallel"
        case items.AtLeast(need, members):
            total = sum(member.count * member.weight for member in members)
            return f"needs {number(float(need))} of {number(float(total))}"
        case items.Accumulating():
            return "damage adds up"
        case items.Standby(_, running, spares):
            return f"{running} running, {spares} spare"
        case items.Network():
            return f"network, {len(item.links):,} links"
        case items.CrossedTies() | items.Pattern():
            return f"{'pattern' if isinstance(item, items.Pattern) else 'crossed ties'}, {target_count(item):,} holes"
        case items.Modified(_, length) if length is not None:
            return f"{number(length)} m"
        case items.Timed(laws.Leak(flow)):
            return f"leak of {flow:.3g} W"
        case items.Timed(law) if not isinstance(law, laws.Exponential | laws.PerLength):
            return type(law).__name__
    return ""


def _written_out(block: items.Block) -> list[Member]:
    """A few copies side by side say "spare" better than a count does."""
    members = [member for member in block.members if member.count]
    if isinstance(block, items.Series) or sum(member.count for member in members) > _MOST_MEMBERS:
        return members
    few = [
        [Member(member.item, 1, member.weight)] * member.count if member.count <= _MOST_COPIES else [member]
        for member in members
    ]
    return [member for copies in few for member in copies]


def _spare_weight(block: items.Block) -> Fraction | int:
    """How much may fail before the block is certain to."""
    count = sum(member.count for member in block.members)
    if isinstance(block, items.AtLeast):
        return sum(member.count * member.weight for member in block.members) - block.need
    if isinstance(block, items.Accumulating):
        return count if block.loss_given[0].works else 0
    return 0 if isinstance(block, items.Series) else count - 1


def _likeliest_to_fail(model: Model, members: Sequence[Member], budget: Budget) -> Sequence[Member]:
    if len(members) <= _MOST_MEMBERS:
        return members
    failures = item_failures(model, [member.item for member in members], budget.effort(_EFFORT_FOR_RANKING))
    ranked = sorted(range(len(members)), key=lambda place: -(failures[place] or 0) * members[place].count)
    return [members[place] for place in sorted(ranked[: _MOST_MEMBERS - 1])]


def _add_figures(model: Model, root: Box, explanation: Explanation, budget: Budget) -> None:
    result, unknown = explanation.result, []
    for box in root.walk():
        chance = result.system if box is root else (result.elements or {}).get(box.name or "")
        if chance is None:
            unknown.append(box)
        elif chance.failure_bounds[1] <= 1.001 * chance.failure_bounds[0]:
            box.failure = chance.failure
    for box, failure in zip(
        unknown, item_failures(model, [box.item for box in unknown], budget.effort(_EFFORT_FOR_FIGURES)), strict=True
    ):
        box.failure = failure
