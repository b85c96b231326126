"""Which things on a plan are named, the most needed first."""

import re
from collections import Counter
from collections.abc import Iterator

from blastnet.model.items import Link, Modified
from blastnet.model.layouts import is_named_by_its_ends
from blastnet.reporting.drawing.board import Board
from blastnet.reporting.drawing.labelling import Labeller
from blastnet.reporting.drawing.marks import PAIR, PROPOSED
from blastnet.reporting.drawing.overlays import pair_arc, worst_pairs
from blastnet.reporting.drawing.scene import ALERT, INK, MUTED, Text
from blastnet.reporting.drawing.views import flow
from blastnet.reporting.format.numbers import probability
from blastnet.reporting.format.safe import shortened

_ALL_NAMED, _LINKS_NAMED, _MOST_INSISTED, _MOST_ROW_ENDS = 100, 24, 24, 240
_SHORTEST_ROW, _PAIRS_NAMED = 3, 3
_NAME = (("name", ""),)


def name_things(board: Board) -> None:
    network, at, view = board.network, board.placed.at, board.view
    sizes = {name: 1.7 if name in network.sources else 1.15 if name in network.targets else 0.7 for name in at}
    labeller = Labeller(board.placed.size, [(at[n], board.radius * size) for n, size in sizes.items()], board.wires)
    for text in (shape for shape in board.placed.backdrop if isinstance(shape, Text)):
        labeller.avoid(text)
    few = len(at) <= _ALL_NAMED

    def name(node: str, needed: bool) -> None:
        text = shortened(board.label(node), 24)
        if node in view.beside and (needed or node in network.targets or len(at) <= _LINKS_NAMED):
            text += f": {view.beside[node]}"
        colour = ALERT if node in board.standing.unserved else INK if needed or node in network.targets else MUTED
        label = Text(at[node], text, board.letters, colour=colour, bold=needed and node in view.worst, facts=_NAME)
        insist = needed or len(at) <= _LINKS_NAMED
        board.scene.add(*labeller.place(at[node], board.radius * max(sizes[node], 1.1) + 2, label, insist))

    pairs = worst_pairs(board)
    needed = [*network.sources[:10], *view.worst]
    needed += [node for node in at if node in board.standing.unserved][:_MOST_INSISTED]
    if board.placed.is_grid:
        needed = [node for node in needed if node not in network.sources and board.placed.band]
    for node in dict.fromkeys(needed):
        name(node, True)
    for wire in board.proposed:
        ends = " to ".join(shortened(board.label(end), 24) for end in (wire.link.tail, wire.link.head))
        label = Text(wire.middle, ends, board.letters, colour=PROPOSED, bold=True)
        board.scene.add(*labeller.place(wire.middle, 6, label, insist=True))
    for pair in pairs[:_PAIRS_NAMED]:
        arc = pair_arc(board, pair)
        ends = ", ".join(shortened(board.label(end), 24) for end in (pair.first, pair.second))
        label = Text(
            arc[0], f"{ends}: {probability(pair.probability, digits=2)}", board.letters, colour=PAIR, bold=True
        )
        board.scene.add(*labeller.place(arc[len(arc) // 2], 4, label, insist=True))
    if not board.placed.is_grid:
        others = [*network.targets, *at] if few else list(_landmarks(board))[:_MOST_ROW_ENDS]
        for node in dict.fromkeys(node for node in others if node not in needed):
            name(node, False)
    _name_links(board, labeller)


def _landmarks(board: Board) -> Iterator[str]:
    """The ends of rows, as the names tell them: A1 and A42. Failing that, the ends of lines."""
    targets = board.network.targets
    if len(targets) <= _ALL_NAMED / 2:
        yield from targets
        return
    rows: dict[str, dict[int, str]] = {}
    for name in targets:
        if found := re.fullmatch(r"(.*\D)(\d{1,9})", name):
            rows.setdefault(found[1], {})[int(found[2])] = name
    rows = {row: names for row, names in rows.items() if len(names) >= _SHORTEST_ROW}
    yield from (names[end] for names in rows.values() for end in (min(names), max(names)))
    if len(rows) < 2:
        links = Counter(end for link in board.network.links for end in (link.tail, link.head))
        ends = [name for name in targets if links[name] == 1] or list(targets)
        yield from ends[:: 1 + len(ends) // (_ALL_NAMED // 2)]


def _name_links(board: Board, labeller: Labeller) -> None:
    bands, size = board.view.bands, board.letters * 0.88
    amounts = bands.amounts if bands else {}
    if len(board.wires) <= _LINKS_NAMED and not board.placed.is_grid:
        for wire in board.wires:
            words = _link_words(wire.link)
            if board.view.name == "pressure":
                words = flow(amounts[wire.link.name]) if wire.link.name in amounts else ""
            label = Text(wire.middle, shortened(words, 24), size, colour=MUTED)
            gap = 10 if amounts.get(wire.link.name) or board.site.timing else 6
            board.scene.add(*labeller.place(wire.middle, gap, label, clear=True) if words else ())
    elif bands and (most := max(amounts.values(), default=0)) > 1:
        wire = next(wire for wire in board.wires if amounts.get(wire.link.name) == most)
        words = flow(most) if board.view.name == "pressure" else f"loses {bands.written(most)}"
        label = Text(
            wire.middle, words, board.letters, colour=INK if board.view.name == "pressure" else ALERT, bold=True
        )
        board.scene.add(*labeller.place(wire.middle, 4, label, insist=True))


def _link_words(link: Link) -> str:
    """A link's label: the name that it was given, or else its length. Its kind is in the legend."""
    if not is_named_by_its_ends(link):
        return link.name
    return f"{link.via.length:.6g} m" if isinstance(link.via, Modified) and link.via.length is not None else ""
