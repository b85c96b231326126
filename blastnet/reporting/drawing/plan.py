"""A network, pattern or ladder on the page: its links, then its nodes, then what is marked on them, then names."""

import math
from collections.abc import Collection, Iterator
from dataclasses import dataclass

from blastnet.analysis.explain.item_words import describe, number
from blastnet.analysis.explain.page_contents import DrawingContents, Site
from blastnet.analysis.vocabulary import Vocabulary
from blastnet.model.items import Item, Link, Modified
from blastnet.model.limits import checkpoint
from blastnet.reporting.content.outages import SHORTFALL_WORDS
from blastnet.reporting.drawing import naming, overlays
from blastnet.reporting.drawing.board import Board
from blastnet.reporting.drawing.layout.placed import Placed
from blastnet.reporting.drawing.legend import sample, sample_row
from blastnet.reporting.drawing.marks import TIE_STYLES, Kinds, Mark, mark_shapes, target_shape
from blastnet.reporting.drawing.scene import INK, PAPER, RULE, Disc, Facts, Line, Point, Scene, arrowhead
from blastnet.reporting.drawing.views import Bands, ViewName, bar, flow, milliseconds
from blastnet.reporting.drawing.wires import Wire
from blastnet.reporting.format.numbers import bounded, one_in
from blastnet.reporting.format.safe import shortened
from blastnet.reporting.format.wording import for_page

_FEW = 8
"""A link that loses fewer than this never gets the widest band."""


@dataclass(frozen=True)
class Plan:
    scene: Scene
    key: Scene


def plan_of(
    contents: DrawingContents, site: Site, placed: Placed, view: ViewName, proposed: Collection[str] = ()
) -> Plan:
    board = Board(contents, site, placed, view, proposed)
    if board.view.values:
        board.legend.groups.append(board.view.scale.bar(board.view.title))
    if (bands := board.view.bands) and any(bands.amounts.values()):
        _bands(board, bands)
    overlays.under_links(board)
    _links(board)
    _nodes(board)
    overlays.over_nodes(board)
    naming.name_things(board)
    board.legend.notes += board.view.notes
    return Plan(board.scene, board.legend.scene())


def _bands(board: Board, bands: Bands) -> None:
    most, widest = max(bands.amounts.values()), min(board.radius * 2.3, 16)

    def style(amount: float) -> tuple[str, float]:
        share = math.sqrt(amount / max(most, _FEW * bands.whole))
        return bands.colours[min(int(share * len(bands.colours)), len(bands.colours) - 1)], 3 + (widest - 3) * share

    for wire in sorted(board.wires, key=lambda wire: bands.amounts.get(wire.link.name, 0)):
        if amount := bands.amounts.get(wire.link.name):
            board.scene.add(Line(wire.points, *style(amount), facts=(("band", wire.link.name),)))
    least = min(amount for amount in bands.amounts.values() if amount)
    steps = (max(least, most * share) for share in (0, 0.1, 0.4, 1))
    shown = {bands.written(step): step for step in (round(step) if bands.whole else step for step in steps)}
    samples = [sample([Line(((-14, 0), (14, 0)), *style(step))], words) for words, step in shown.items()]
    board.legend.groups.append(sample_row(bands.title, samples))


def _links(board: Board) -> None:
    network, standing = board.network, board.standing

    def kind(link: Link) -> tuple[str, str]:
        words, delay = _kind_of(link.via, board.words)
        return words, f"{network.air.pipes[link.name].diameter * 1000:.4g} mm" if network.air else delay

    kinds = Kinds.among({link.name: kind(link) for link in network.links if not standing.is_dead("link", link.name)})
    width = 0.8 + board.radius / 12
    for wire in board.wires:
        checkpoint()
        link = wire.link
        colour, dash = TIE_STYLES[kinds.of[link.name]] if link.name in kinds.of else (RULE, (3, 3))
        if link.name not in kinds.of:
            board.legend.marks["shut off"] = [Line(((-14, 0), (14, 0)), colour, 1.6, dash)]
        tip = "\n".join(_link_lines(board, link))
        board.scene.add(Line(wire.points, colour, width, dash, tip=tip, facts=tuple(_link_facts(board, link))))
        if pointing := _pointing(board, wire):
            size, length = 3 + board.radius * 0.55, wire.length
            # Past the middle, where crossed ties meet, but clear of the node.
            ahead = max((length + size) / 2, min(0.72 * length, length - 2 * board.radius))
            board.scene.add(arrowhead(*pointing.at(ahead), size, colour))
            words = "direction of flow" if board.view.name == "pressure" else "one way"
            board.legend.marks[words] = [Line(((-12, 0), (12, 0)), INK), arrowhead((6, 0), (0, 0), 8, INK)]
    if kinds.words:
        lines = [Line(((-14, 0), (14, 0)), colour, 1.6, dash) for colour, dash in TIE_STYLES]
        samples = [sample([line], words) for line, words in zip(lines, kinds.words, strict=False)]
        board.legend.groups.append(sample_row(f"{board.words.link}s", samples))


def _kind_of(item: Item | None, words: Vocabulary) -> tuple[str, str]:
    """An item in words, without its length; and the delay that stands beside it."""
    delay = ""
    while isinstance(item, Modified) and item.repair is None:
        if item.delay and not delay:
            delay = str(number(item.delay.ms, "ms/m" if item.delay.per_metre else "ms"))
        item = item.item
    return for_page(describe(item), words), delay


def _described(item: Item | None, words: Vocabulary) -> str:
    return shortened(for_page(describe(item), words), 80)


def _pointing(board: Board, wire: Wire) -> Wire | None:
    if board.view.name != "pressure" or not board.site.air or not board.view.bands:
        return None if wire.link.both_ways else wire
    if wire.link.name not in board.view.bands.amounts:
        return None
    return wire if board.site.air.flow_m3_min[wire.link.name] > 0 else wire.turned()


def _link_lines(board: Board, link: Link) -> Iterator[str]:
    site, standing = board.site, board.standing
    yield for_page(link.name, board.words)
    yield "out of service" if standing.is_dead("link", link.name) else _described(link.via, board.words)
    if lost := standing.count_taken("link", link.name, link.via):
        yield f"if it fails, it loses {board.words.targets(lost)}"
    if standing.is_single("link", link.name, link.via):
        yield "single point of failure"
    if site.timing and link.name in site.timing.links_ms:
        yield "live from {} to {}".format(*map(milliseconds, site.timing.links_ms[link.name]))
    if site.air and link.name in site.air.flow_m3_min:
        yield flow(site.air.flow_m3_min[link.name])


def _link_facts(board: Board, link: Link) -> Iterator[tuple[str, str]]:
    yield "link", link.name
    if link.via is None or board.standing.is_dead("link", link.name):
        yield "unknown", "it is taken never to fail" if link.via is None else "it is out of service"
    elif (lost := board.standing.takes("link", link.name, link.via)) is not None:
        yield "loses", board.standing.runs(lost)
    else:
        yield "unknown", "what it would lose was not worked out, as a limit came first"
    if board.view.name == "time" and board.site.timing and link.name in board.site.timing.links_ms:
        yield "live", "{:.3f} {:.3f}".format(*board.site.timing.links_ms[link.name])


def _nodes(board: Board) -> None:
    network, standing, words = board.network, board.standing, board.words
    kinds = Kinds.among({n: _kind_of(own, words) if own else ("none", "") for n, own in network.targets.items()})
    fragile = {name for name, own in network.targets.items() if standing.is_single("target", name, own)}
    # Where most are, a ring on each would hide the plan, and their shapes tell them apart.
    ringed = fragile if len(fragile) <= max(3, len(network.targets) / 4) else set()
    for name, at in board.placed.at.items():
        checkpoint()
        own, tip = network.nodes.get(name), "\n".join(_node_lines(board, name))
        fill, facts = board.view.scale.colour(board.view.values.get(name)), tuple(_node_facts(board, name))
        if name in network.sources:
            is_target = name in network.targets
            _mark(board, "source", words.source, at, 1.1 if is_target else 0.8, tip, () if is_target else facts)
        elif name not in network.targets and board.view.name == "pressure":
            board.scene.add(Disc(at, board.radius * 0.6, fill, INK, 0.5, tip, facts))
            board.legend.marks["junction"] = [Disc((0, 0), 3.6, PAPER, INK, 0.6)]
        elif name not in network.targets:
            mark: Mark = "failing junction" if own else "junction"
            _mark(board, mark, "junction that can fail" if own else "junction", at, 1, tip, facts)
        if name in network.targets:
            board.scene.add(target_shape(kinds.of[name], at, board.radius, fill, tip, facts))
        if name in standing.unserved:
            _mark(board, "lost", _why_lost(board, name)[0], at, 1, tip)
        elif board.view.name == "failure" and (name in ringed or standing.is_single("node", name, own)):
            _mark(board, "single", "single point of failure", at)
    if any(network.targets.values()):
        samples = [sample([target_shape(n, (0, 0), 6, PAPER)], kind) for n, kind in enumerate(kinds.words)]
        board.legend.groups.append(sample_row(f"{words.target}s, by {words.own_item}", samples))
    else:
        board.legend.marks[words.target] = [target_shape(0, (0, 0), 6, PAPER)]
    if fragile and not ringed and board.view.name == "failure":
        board.legend.notes.append(
            f"At {words.targets(len(fragile))}, the {words.own_item} is a single point of failure."
        )


def _mark(board: Board, mark: Mark, words: str, at: Point, size: float = 1, tip: str = "", facts: Facts = ()) -> None:
    board.legend.marks.setdefault(words, list(mark_shapes(mark, (0, 0), 5 if mark == "source" else 6)))
    board.scene.add(*mark_shapes(mark, at, board.radius * size, tip, facts))


def _why_lost(board: Board, name: str) -> tuple[str, ...]:
    """The words of the legend, and then any detail."""
    if name in board.standing.untied:
        return ("not tied in",)
    why = board.site.air.why.get(name) if board.site.air else None
    return ("no supply", SHORTFALL_WORDS[why]) if why else ("lost by what is out",)


def _node_lines(board: Board, name: str) -> Iterator[str]:
    site, network, standing = board.site, board.network, board.standing
    yield name if board.label(name) == name else f"{board.label(name)} ({name})"
    if name in network.sources:
        yield board.words.source
    if name in standing.unserved:
        yield ": ".join(_why_lost(board, name))
    if (failure := site.failures.get(name)) is not None:
        ends = site.bounds.get(name)
        figure = f"failure {bounded(failure, ends)}" + (
            f" ({site.method})" if site.method not in (None, "exact") else ""
        )
        yield ", ".join(filter(None, [figure, one_in(ends[1] if ends else failure)]))
    if own := network.targets.get(name):
        yield _described(own, board.words)
    if lost := standing.count_taken("node", name, network.nodes.get(name)):
        yield f"if it fails, it loses {board.words.targets(lost)}"
    if standing.is_single("node", name, network.nodes.get(name)) or standing.is_single("target", name, own):
        yield "single point of failure"
    if site.timing and name in site.timing.times_ms:
        yield f"fires at {milliseconds(site.timing.times_ms[name])}"
    if site.air and network.air and name in site.air.pressure_bar:
        consumer = network.air.consumers.get(name)
        yield bar(site.air.pressure_bar[name]) + (f", needs {bar(consumer.needs / 1e5)}" if consumer else "")


def _node_facts(board: Board, name: str) -> Iterator[tuple[str, str]]:
    if name in board.network.targets:
        yield from (("target", name), ("place", str(board.standing.order[name])))
    else:
        yield "node", name
    if board.label(name) != name:
        yield "label", board.label(name)
    if lost := board.standing.takes("node", name, board.network.nodes.get(name)):
        yield "loses", board.standing.runs(lost)
    if board.view.name == "time" and name in board.view.values:
        yield "fires", f"{board.view.values[name]:.3f}"
