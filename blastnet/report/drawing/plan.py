"""A network, pattern or ladder, seen from above."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np

from blastnet.analysis.explain.item_words import describe
from blastnet.analysis.explain.page_contents import Site
from blastnet.model.items import CrossedTies, Item, Link, Modified, Ref
from blastnet.model.layouts import target_count
from blastnet.model.walk import spread
from blastnet.report.drawing.labelling import Labeller
from blastnet.report.drawing.legend import Mark, Scale, legend, mark_shapes
from blastnet.report.drawing.placing import MOST_LINKS_DRAWN, Placed, place
from blastnet.report.drawing.scene import ALERT, INK, MUTED, WIRE, Disc, Line, Point, Scene, arrowhead, caption, stacked
from blastnet.report.numbers import one_in, probability
from blastnet.report.safe import shortened

_ALL_NAMED, _LINKS_NAMED, _WORST_NAMED, _MOST_NAMED = 150, 24, 5, 60


def plan_scene(site: Site) -> Scene:
    placed = place(site.layout)
    if placed is None:
        return caption(f"Too large to draw: a plan has at most {MOST_LINKS_DRAWN:,} links.")
    plan = _Plan(site, placed)
    title = "failure of each target" + ", within this network alone" * site.on_its_own
    title += f" ({site.method})" * (site.method not in (None, "exact"))
    notes = [f"The {target_count(site.layout):,} targets' figures are left out: a limit came first."] * (
        not site.failures
    )
    notes += ["Single points of failure are not marked: a limit came first."] * (site.single is None)
    notes += ["Each target's own item is a single point of failure too."] * plan.all_targets_single
    scene = plan.drawn()
    return stacked([scene, legend(plan.scale if site.failures else None, title, plan.marks), *map(caption, notes)], 14)


class _Plan:
    def __init__(self, site: Site, placed: Placed) -> None:
        self.site, self.placed, self.network = site, placed, placed.network
        self.radius = min(max(placed.pitch * 0.24, 3.0), 9.0)
        self.scene = Scene(*placed.size, list(placed.backdrop))
        self.marks: set[Mark] = set()
        self.untied = self._untied()
        targets = self.network.targets
        self.all_targets_single = len(targets) > 3 and all(self._is_single(n, "target", targets[n]) for n in targets)
        self.scale = Scale.over(q for name, q in site.failures.items() if name not in self.untied)

    def drawn(self) -> Scene:
        routes = list(self._routes())
        for link, points in sorted(routes, key=lambda route: self._is_single(route[0].name, "link", route[0].via)):
            self._link(link, points)
        for name, at in self.placed.at.items():
            self._node(name, at)
        if not self.placed.is_grid:
            self._name_things(routes)
        return self.scene

    def _untied(self) -> set[str]:
        if isinstance(self.site.layout, CrossedTies):
            return set()
        onward: dict[str, list[str]] = {}
        for link in self.network.links:
            for tail, head in ((link.tail, link.head), (link.head, link.tail))[: 1 + link.both_ways]:
                onward.setdefault(tail, []).append(head)
        return set(self.network.targets) - spread(self.network.sources, onward)

    def _is_single(self, name: str, kind: str, item: Item | None) -> bool:
        """By its own name, or by that of the element that it is."""
        single = self.site.single or ()
        named = f"{kind}:{name}" in single or (kind != "target" and name in single)
        return item is not None and (named or (isinstance(item, Ref) and item.name in single))

    def _routes(self) -> Iterator[tuple[Link, Sequence[Point]]]:
        """A link is straight, unless it has a twin or would run over a node."""
        at, band, pitch = self.placed.at, self.placed.band, self.placed.pitch
        twins = Counter(frozenset(link[1:3]) for link in self.network.links)
        seen: Counter[frozenset[str]] = Counter()
        nodes = None if self.placed.is_grid or len(at) > _ALL_NAMED else np.array(list(at.values()))
        for link in self.network.links:
            (x, y), end, pair = at[link.tail], at[link.head], frozenset(link[1:3])
            seen[pair] += 1
            if link.tail == link.head:
                size = self.radius * (1 + seen[pair] / 2)
                turns = np.linspace(0, 2 * math.pi, 17)
                yield link, [(x + size * math.sin(turn), y - size + size * math.cos(turn)) for turn in turns]
            elif (way := band.get(link.head, 0) - band.get(link.tail, 0)) != 0:
                yield link, [(x, y), (x + way * pitch * 0.9, y)]
                yield link, [(end[0] - way * pitch * 0.9, end[1]), end]
            else:
                bow = (seen[pair] - (twins[pair] + 1) / 2) * pitch * min(0.3, 1.2 / twins[pair])
                if not bow and nodes is not None and _runs_over(nodes, (x, y), end, self.radius * 1.6):
                    bow = 0.15 * math.dist((x, y), end)
                yield link, _bowed((x, y), end, bow if link.tail < link.head else -bow)

    def _link(self, link: Link, points: Sequence[Point]) -> None:
        single = self._is_single(link.name, "link", link.via)
        colour, width = (ALERT, 1.4 + self.radius / 6) if single else (WIRE, 0.6 + self.radius / 14)
        tip = f"{link.name}\n{shortened(describe(link.via), 80)}" + "\nsingle point of failure" * single
        self.scene.add(Line(tuple(points), colour, width, tip=tip))
        self.marks.add("both ways" if link.both_ways else "one way")
        self.marks.update(["single link"] if single else [])
        if not link.both_ways:
            length, middle = 3 + self.radius * 0.6 + 1.2 * width * single, int(len(points) * 0.6)
            before, after = points[max(middle - 1, 0)], points[middle]
            apart = math.dist(before, after) or 1.0
            # Past the middle, where crossed ties meet, but clear of the node.
            share = 1.0 if len(points) > 2 else max(0.5 + length / 2 / apart, min(0.76, 1 - 2 * self.radius / apart))
            head = before[0] + (after[0] - before[0]) * share, before[1] + (after[1] - before[1]) * share
            self.scene.add(arrowhead(head, before, length, colour))

    def _node(self, name: str, at: Point) -> None:
        network, failure = self.network, self.site.failures.get(name)
        is_target, own = name in network.targets, network.nodes.get(name)
        single = self._is_single(name, "node", own) or self._is_single(name, "target", network.targets.get(name))
        lines = [name, *["source"] * (name in network.sources), *["not tied in"] * (name in self.untied)]
        if failure is not None:
            lines.append(", ".join(filter(None, [f"failure {probability(failure, digits=3)}", one_in(failure)])))
        tip = "\n".join([*lines, *["single point of failure"] * single])
        if name in network.sources:
            self._mark("source", at, tip, 1.0 if is_target else 0.7)
        elif not is_target:
            self._mark("failing node" if own else "node", at, tip)
        if is_target:
            fill = self.scale.colour(None if name in self.untied else failure)
            self.scene.add(Disc(at, self.radius, fill, INK, 0.3 + self.radius / 14, tip, name))
        if name in self.untied:
            self._mark("untied", at, tip)
        elif single and (self._is_single(name, "node", own) or not self.all_targets_single):
            self._mark("single", at, tip)

    def _mark(self, mark: Mark, at: Point, tip: str, size: float = 1.0) -> None:
        self.marks.add(mark)
        self.scene.add(*mark_shapes(mark, at, self.radius * size, tip))

    def _name_things(self, routes: Sequence[tuple[Link, Sequence[Point]]]) -> None:
        at, failures = self.placed.at, self.site.failures
        labeller = Labeller(self.placed.size, at.values(), self.radius, [points for _, points in routes])
        worst = sorted(self.network.targets, key=lambda name: -failures.get(name, 0))
        names = [*self.network.sources[:10], *(name for name in at if name in self.untied), *worst[:_WORST_NAMED]]
        for name in dict.fromkeys([*names, *worst, *at] if len(at) <= _ALL_NAMED else names[:_MOST_NAMED]):
            colour = ALERT if name in self.untied else INK
            self.scene.add(*labeller.place(at[name], self.radius * 1.4 + 2, shortened(name, 24), 11, colour))
        for link, points in routes if len(routes) <= _LINKS_NAMED else ():
            ends = points[(len(points) - 1) // 2], points[len(points) // 2]
            middle = (ends[0][0] + ends[1][0]) / 2, (ends[0][1] + ends[1][1]) / 2
            self.scene.add(*labeller.place(middle, 6, shortened(_link_words(link), 24), 9.5, MUTED, clear=True))


def _link_words(link: Link) -> str:
    if not link.name.startswith((f"{link.tail}->{link.head}", f"{link.tail}--{link.head}")):
        return link.name
    if isinstance(link.via, Modified) and link.via.length is not None:
        return f"{link.via.length:.6g} m"
    return describe(link.via)


def _runs_over(nodes: np.ndarray, start: Point, end: Point, reach: float) -> bool:
    along, offsets = np.subtract(end, start), nodes - start
    shares = offsets @ along / (along @ along or 1.0)
    aside = np.linalg.norm(offsets - shares[:, None] * along, axis=1)
    return bool(((shares > 0.01) & (shares < 0.99) & (aside < reach)).any())


def _bowed(start: Point, end: Point, bow: float) -> list[Point]:
    if not bow:
        return [start, end]
    along = np.subtract(end, start)
    across = np.array([-along[1], along[0]]) / (np.linalg.norm(along) or 1.0)
    shares = np.linspace(0, 1, 13)[:, None]
    return [(x, y) for x, y in (start + shares * along + 4 * shares * (1 - shares) * bow * across).tolist()]
