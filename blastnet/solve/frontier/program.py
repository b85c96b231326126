"""An order turned into instructions for a stack of tables.

Boundary nodes sit in slots 1, 2, ..., those that stay longest first; slot 0 is the supply. A `Move` is one transition
of the frontier. It names slots, not nodes, so on a regular network the same few moves come again and again, and their
transitions are worked out once.
"""

from bisect import insort
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal, NamedTuple, TypeAlias

from blastnet.solve.budget import Budget
from blastnet.solve.frontier.order import Order
from blastnet.solve.frontier.task import CERTAIN, Goal, Passage, Task

RECEIVES, EMITS = 1, 2
Roles: TypeAlias = tuple[int, ...]
"""For each slot from 1 on, whether arcs into it and out of it are still to come; 0 if it is not in the table."""


class Move(NamedTuple):
    """A tie, a goal, or with `other` a join. `required` slots are new, and hold a goal that needs no step."""

    before: Roles
    after: Roles
    other: Roles | None = None
    required: tuple[int, ...] = ()
    arcs: tuple[tuple[int, int], ...] = ()
    goal: int | None = None
    guards: tuple[int, ...] = ()


class Instruction(NamedTuple):
    """`move` indexes `Program.moves`; `START` pushes an empty table. A goal's `variable` is its number if marked."""

    move: int
    variable: int


START = Instruction(-1, CERTAIN)


@dataclass(frozen=True)
class Program:
    task: Task
    instructions: list[Instruction]
    moves: list[Move]
    uses: Counter[int]


_Action: TypeAlias = Passage | Goal | Literal["start", "join"]


def compile_order(order: Order, budget: Budget) -> Program:
    task = order.task
    goals = task.goals
    required: set[int] = set()
    if task.rule.counts == "marked":
        goals = [goal._replace(variable=number) for number, goal in enumerate(goals)]
    elif task.rule.cap == 1 and (task.undirected or order.parents is None):
        # One such goal decides, so stating it again in every table that meets its node does no harm. With one-way
        # links it would: a table forgets a node that it has done reading, and could not tell another that it is live.
        required = {
            node for node, variable, guards in goals if variable == CERTAIN and not guards and node in task.near
        }
        goals = [goal for goal in goals if goal.node not in required or goal.variable != CERTAIN or goal.guards]
    schedule = _sweep(order) if order.parents is None else _tree(order, order.parents)
    actions = list(_with_goals_and_guards(schedule, goals, task.guards))
    ends = [_ends(action) for action in actions]
    last = _last_uses(actions, ends, task.size)
    numbers: dict[Move, int] = {}
    instructions: list[Instruction] = []
    for action, move in zip(actions, _moves(actions, ends, last, required, task), strict=True):
        if not len(instructions) % 1024:
            budget.tick()
        variable = CERTAIN if isinstance(action, str) else action.variable
        instructions.append(START if move is None else Instruction(numbers.setdefault(move, len(numbers)), variable))
    return Program(task, instructions, list(numbers), Counter(move for move, _ in instructions))


def _sweep(order: Order) -> Iterator[_Action]:
    place = {0: -1} | {node: index for index, node in enumerate(order.nodes)}

    def when(tie: Passage) -> tuple[int, int]:
        places = [place[node] for arc in tie.arcs for node in arc]
        return max(places), min(places) % (len(place) + 1)

    yield "start"
    yield from sorted(order.task.ties, key=when)


def _tree(order: Order, parents: dict[int, int]) -> Iterator[_Action]:
    place = {node: index for index, node in enumerate(order.nodes)}
    own: dict[int, list[Passage]] = {}
    for tie in order.task.ties:
        own.setdefault(min((node for arc in tie.arcs for node in arc if node), key=place.__getitem__), []).append(tie)
    children: dict[int, list[int]] = {}
    for node in order.nodes:
        children.setdefault(parents[node], []).append(node)
    pending: list[int | _Action] = [0]
    while pending:
        entry = pending.pop()
        if not isinstance(entry, int):
            yield entry
            continue
        # The small tables are joined with each other before they meet the large one.
        below = children.get(entry, [])
        plan: list[int | _Action] = [*below[:1]] or ["start"]
        for child in below[1:]:
            plan += [child, "join"]
        pending += reversed([*plan, *own.get(entry, ())])


def _with_goals_and_guards(schedule: Iterator[_Action], goals: list[Goal], guards: dict[int, int]) -> Iterator[_Action]:
    """A guard is drawn just before its first use, and a goal is set just after its node's first tie."""
    undrawn = dict(guards)
    unset: dict[int, list[Goal]] = {}
    for goal in goals:
        unset.setdefault(goal.node, []).append(goal)

    def guarded(action: Passage | Goal) -> Iterator[_Action]:
        for guard in action.guards:
            if guard in undrawn:
                yield Passage(((0, guard),), undrawn.pop(guard))
        yield action

    for action in schedule:
        if not isinstance(action, Passage) or not (unset or undrawn):
            yield action
            continue
        yield from guarded(action)
        for arc in action.arcs:
            for node in arc:
                for goal in unset.pop(node, ()):
                    yield from guarded(goal)
    for left in unset.values():
        for goal in left:
            yield from guarded(goal)


def _ends(action: _Action) -> tuple[tuple[int, ...], tuple[int, ...]]:
    """The nodes that an action feeds, and those that it reads."""
    if isinstance(action, str):
        return (), ()
    if isinstance(action, Goal):
        return (), tuple(node for node in (action.node, *action.guards) if node)
    tails, heads = zip(*action.arcs, strict=True)
    return heads, (tails if tails[0] else ()) + action.guards


def _last_uses(actions: list[_Action], ends: list[tuple[tuple[int, ...], tuple[int, ...]]], size: int) -> list[int]:
    """When each node leaves the boundary: once all its actions are in one table."""
    total = Counter(node for fed, read in ends for node in fed + read)
    last = [0] * size
    tables: list[dict[int, int]] = []
    for time, (action, (fed, read)) in enumerate(zip(actions, ends, strict=True)):
        if action == "start":
            tables.append({})
        added = tables.pop().items() if action == "join" else [(node, 1) for node in fed + read]
        table = tables[-1]
        for node, count in added:
            table[node] = table.get(node, 0) + count
            if table[node] == total[node]:
                last[node] = time
                del table[node]
    return last


def _moves(
    actions: list[_Action],
    ends: list[tuple[tuple[int, ...], tuple[int, ...]]],
    last: list[int],
    required: set[int],
    task: Task,
) -> Iterator[Move | None]:
    feeds = Counter(node for fed, _ in ends for node in fed)
    reads = Counter(node for _, read in ends for node in read)
    rank = [-time for time in last].__getitem__
    both = RECEIVES | EMITS if task.undirected else 0

    def role(left: list[int]) -> int:
        return both | (RECEIVES if left[0] else 0) | (EMITS if left[1] else 0) if left[0] or left[1] else 0

    # A table is its nodes in slot order, their roles, and how often each is still to be fed and read.
    tables: list[tuple[list[int], list[int], dict[int, list[int]]]] = []
    for action, (fed, read) in zip(actions, ends, strict=True):
        if action == "start":
            tables.append(([], [], {}))
            yield None
            continue
        second = tables.pop()[2] if action == "join" else None
        nodes, roles, left = tables[-1]
        touched = fed + read if second is None else tuple(second)
        fresh = []
        for node in touched:
            if node not in left:
                left[node] = [feeds[node], reads[node]]
                insort(nodes, node, key=lambda one: (rank(one), one))
                roles.insert(nodes.index(node), 0)
                fresh.append(node)
        before = tuple(roles)
        for node in fed:
            left[node][0] -= 1
        for node in read:
            left[node][1] -= 1
        for node, (unfed, unread) in second.items() if second else ():
            left[node][0] -= feeds[node] - unfed
            left[node][1] -= reads[node] - unread
        slot = {0: 0}
        for node in touched:
            slot[node] = nodes.index(node) + 1
            roles[slot[node] - 1] = role(left[node])
        if isinstance(action, str):
            assert second is not None
            yield Move(before, tuple(roles), tuple(role(second[node]) if node in second else 0 for node in nodes))
        else:
            new = tuple([slot[node] for node in fresh if node in required])
            guards = tuple([slot[node] for node in action.guards])
            if isinstance(action, Goal):
                yield Move(before, tuple(roles), None, new, (), slot[action.node], guards)
            else:
                arcs = tuple([(slot[tail], slot[head]) for tail, head in action.arcs])
                yield Move(before, tuple(roles), None, new, arcs, None, guards)
        while roles and not roles[-1]:
            roles.pop()
            del left[nodes.pop()]
