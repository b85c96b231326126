"""Routes from the sources to each target that share no link and no node in between (Menger's theorem)."""

from collections import deque
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import combinations
from typing import NamedTuple

from blastnet.model.certain import DeadItems
from blastnet.model.frozen import FrozenMap
from blastnet.model.items import CrossedTies, Item, Layout, Link, Network, Ref
from blastnet.model.layouts import expand
from blastnet.model.limits import checkpoint
from blastnet.model.model import Model
from blastnet.model.segments import segments, split_segments
from blastnet.model.walk import children, present

_SUPPLY = ("supply",)
_MOST_LINKS_RECOUNTED = 300_000


class TooFewRoutes(NamedTuple):
    """`hangs_on` are links and nodes, as many as there are routes, whose loss together cuts the target off."""

    target: str
    routes: int
    hangs_on: tuple[str, ...]


class RouteReport(NamedTuple):
    """`least` is None where every target is a source."""

    least: int | None
    short: tuple[TooFewRoutes, ...]


def route_report(model: Model, need: int) -> RouteReport:
    dead = DeadItems(model)
    layouts = (item for item in present(model.system, model.definitions) if isinstance(item, Layout))
    reports = [_of_layout(layout, dead, need) for layout in layouts]
    least = min((report.least for report in reports if report.least is not None), default=None)
    return RouteReport(least, tuple(short for report in reports for short in report.short))


def shared_elements(layout: Layout, model: Model, need: int) -> Iterator[tuple[str, str]]:
    """Each element that takes two or more of a target's needed routes at once, with one such target."""
    definitions = {**model.parts, **model.elements}

    def elements(item: Item) -> list[str]:
        return [
            inner.name
            for inner in present(item, definitions)
            if isinstance(inner, Ref) and inner.name in model.elements
        ]

    inside = {id(item): elements(item) for item in {id(item): item for item in children(layout)}.values()}
    if need < 2 or not any(inside.values()):
        return
    if isinstance(layout, CrossedTies):
        yield from ((name, "h2") for name in inside[id(layout.along)] if min(layout.holes, layout.trunks) > 1)
        return
    network = expand(layout)
    users: dict[str, set[int]] = {}
    places: dict[str, int] = {}
    for number, link in enumerate(network.links):
        for name in inside.get(id(link.via), ()):
            users.setdefault(name, set()).add(number)
            places[name] = places.get(name, 0) + 1
    for node, item in network.nodes.items():
        for name in inside[id(item)]:
            users.setdefault(name, set()).update(
                n for n, link in enumerate(network.links) if link.tail == node or (link.both_ways and link.head == node)
            )
            places[name] = places.get(name, 0) + 1
    short = {short.target for short in _counted(network, network.links, need).short}
    repeated = [name for name, count in places.items() if count > 1]
    for name in repeated[: 1 + _MOST_LINKS_RECOUNTED // (len(network.links) + 1)]:
        rest = [link for number, link in enumerate(network.links) if number not in users[name]]
        if cut := next((fewer for fewer in _counted(network, rest, need - 1).short if fewer.target not in short), None):
            yield name, cut.target


def _of_layout(layout: Layout, dead: DeadItems, need: int) -> RouteReport:
    if not isinstance(layout, CrossedTies) or layout.along in dead:
        whole = layout if isinstance(layout, CrossedTies) else expand(layout)
        left, fed = dead.left_of(whole), {"h1"} if isinstance(whole, CrossedTies) else set(whole.sources)
        left = replace(left, targets=FrozenMap((name, None) for name in left.targets if name not in fed))
        return _counted(left, left.links, need) if left.valves is None else _between_valves(left, need)
    if layout.holes == 1:
        return RouteReport(None, ())
    # Each trunk is a route, and the nodes of hole 2 are a cut.
    holes = "h2" + (f" to h{layout.holes}" if layout.holes > 2 else "")
    cut = tuple(f"t{trunk}h2" for trunk in range(1, layout.trunks + 1))
    return RouteReport(layout.trunks, (TooFewRoutes(holes, layout.trunks, cut),) if layout.trunks < need else ())


def _between_valves(network: Network, need: int) -> RouteReport:
    """The routes of a network with valves, where one burst takes its whole segment.

    A target has as many routes as the fewest segments whose loss disconnects it.

    A segment through which air can go from any node to any other is counted as one node. Each of the others, which hold
    a check valve, is taken away in turn, and the rest are counted again.
    """
    of_node, of_link = segments(network)
    first_pipe = dict(zip(reversed(of_link), reversed(network.links), strict=True))
    names = {part: f"the segment of {first_pipe[part].name}" for part in of_node.values() if part in first_pipe}
    split = split_segments(network)
    merged = {node: names[part] for node, part in of_node.items() if part in names and part not in split}
    links = [
        (link._replace(tail=merged.get(link.tail, link.tail), head=merged.get(link.head, link.head)), part)
        for link, part in zip(network.links, of_link, strict=True)
    ]
    ends = [Link(merged[node], node, merged[node]) for node in network.sources if node in merged]
    ends += [Link(merged[node], merged[node], node) for node in network.targets if node in merged]
    counts, short = [], dict[str, TooFewRoutes]()
    for taken in (some for size in range(min(need, len(split) + 1)) for some in combinations(sorted(split), size)):
        gone = {node for node, part in of_node.items() if part in taken}
        rest = [link for link, part in links if part not in taken and gone.isdisjoint((link.tail, link.head))]
        report = _counted(network, rest + ends, need - len(taken))
        if report.least is not None:
            counts.append(report.least + len(taken))
        for target, routes, hangs_on in report.short:
            if target not in short or routes + len(taken) < short[target].routes:
                short[target] = TooFewRoutes(target, routes + len(taken), (*map(names.__getitem__, taken), *hangs_on))
    return RouteReport(min(counts, default=None), tuple(short[name] for name in network.targets if name in short))


def _counted(network: Network, links: Sequence[Link], need: int) -> RouteReport:
    """Dominators settle 0, 1 or more routes for all targets at once; only higher counts need a flow for each."""
    import networkx

    sources = set(network.sources)
    graph: networkx.DiGraph[Hashable] = networkx.DiGraph()
    graph.add_node(_SUPPLY)
    for number, link in enumerate(links):
        checkpoint()
        for tail, head in ((link.tail, link.head), (link.head, link.tail))[: 1 + link.both_ways]:
            if head not in sources and head != tail:
                graph.add_edges_from([(_SUPPLY if tail in sources else tail, number), (number, head)])

    def named(node: Hashable) -> str:
        return links[node].name if isinstance(node, int) else str(node)

    above = networkx.immediate_dominators(graph, _SUPPLY)
    targets = [name for name in network.targets if name not in sources]
    found = {
        name: TooFewRoutes(name, 1, (named(above[name]),)) if name in above else TooFewRoutes(name, 0, ())
        for name in targets
        if above.get(name) != _SUPPLY
    }
    least = min(
        [*(short.routes for short in found.values()), *(len(graph.pred[name]) for name in targets if name in graph)],
        default=None,
    )
    if least is not None and max(least, need) > 2:
        strong: set[Hashable] = set()
        for name in (
            node for node in networkx.bfs_tree(graph, _SUPPLY) if node in network.targets and node not in found
        ):
            checkpoint()
            cut = _least_cut(graph.pred, name, strong, max(least, need))
            if cut is None:
                strong.add(name)
            else:
                found[str(name)] = TooFewRoutes(str(name), len(cut), tuple(map(named, cut)))
                least = min(least, len(cut))
    return RouteReport(least, tuple(found[name] for name in targets if name in found and found[name].routes < need))


def _least_cut(
    feeders: Mapping[Hashable, Iterable[Hashable]], target: Hashable, strong: set[Hashable], enough: int
) -> list[Hashable] | None:
    """None if the target has `enough` routes. They are sought backwards, and may end at a `strong` node, one known to
    have that many itself: no smaller cut parts it from the supply, and this keeps each search local."""
    leads_to: dict[Hashable, Hashable] = {}
    for _ in range(enough):
        # A node is two states, (node, 0) on the target's side and (node, 1) on the supply's; one route may cross it.
        came_from: dict[tuple[Hashable, int], tuple[Hashable, int]] = {
            (target, 1): (target, 1),
            (target, 0): (target, 1),
        }
        pending, end = deque([(target, 1)]), None
        while pending and end is None:
            node, side = state = pending.popleft()
            if side:
                following = [(feeder, 0) for feeder in feeders[node]] + ([(node, 0)] if node in leads_to else [])
            else:
                following = [(leads_to[node], 1) if node in leads_to else (node, 1)]
            for later in (step for step in following if step not in came_from):
                came_from[later] = state
                pending.append(later)
                if later[0] == _SUPPLY or (later[1] and later[0] in strong):
                    end = later
        if end is None:
            return [node for node, side in came_from if not side and (node, 1) not in came_from]
        while end != (target, 1):
            before = came_from[end]
            if before[1] and end[0] == before[0]:
                del leads_to[end[0]]
            elif before[1] and end[0] != _SUPPLY:
                leads_to[end[0]] = before[0]
            end = before
    return None
