"""What is marked on a plan: proposed and exposed links, the worst pairs, valves, outages, and the scale bar."""

import math

from blastnet.analysis.result import HolePair
from blastnet.reporting.drawing.board import Board
from blastnet.reporting.drawing.marks import PAIR, PROPOSED, burst, mark_shapes, valve
from blastnet.reporting.drawing.scene import INK, PAPER, Disc, Line, Point, Rectangle, Text
from blastnet.reporting.drawing.views import milliseconds
from blastnet.reporting.drawing.wires import bowed
from blastnet.reporting.format.numbers import amount, bounded
from blastnet.reporting.format.wording import for_page

_PAIRS_MARKED, _WORTH_MARKING, _SHARE_OF_THE_WORST = 5, 1e-9, 0.05


def worst_pairs(board: Board) -> list[HolePair]:
    timing, at = board.site.timing, board.placed.at
    required = any(requirement.name == "out_of_sequence" for requirement in board.model.requirements)
    pairs = timing.pairs[:_PAIRS_MARKED] if timing and (required or board.view.name == "time") else ()
    least = max(_WORTH_MARKING, _SHARE_OF_THE_WORST * pairs[0].probability) if pairs else 0
    return [pair for pair in pairs if pair.probability > least and pair.first in at and pair.second in at]


def pair_arc(board: Board, pair: HolePair) -> tuple[Point, ...]:
    ends = board.placed.at[pair.first], board.placed.at[pair.second]
    return bowed(*ends, min(0.3 * math.dist(*ends), 22))


def under_links(board: Board) -> None:
    for wire in board.proposed:
        board.scene.add(Line(wire.points, PROPOSED, max(board.radius * 1.1, 6), facts=(("proposed", wire.link.name),)))
        board.scene.add(*(Disc(end, board.radius * 1.45, PROPOSED, None) for end in (wire.points[0], wire.points[-1])))
        board.legend.marks[f"proposed {board.words.link}"] = [Line(((-14, 0), (14, 0)), PROPOSED, 6)]
    for pair in worst_pairs(board):
        chance = bounded(pair.probability, pair.probability_bounds)
        tip = f"{pair.first} is planned {milliseconds(pair.gap_ms)} before {pair.second}\nreversed with chance {chance}"
        facts = (("pair", f"{pair.first} {pair.second}"),)
        board.scene.add(Line(pair_arc(board, pair), PAIR, 3, tip=tip, facts=facts))
        board.legend.marks["likeliest to fire out of order"] = [Line(bowed((-12, 3), (12, 3), -7), PAIR, 3)]


def over_nodes(board: Board) -> None:
    _exposures(board)
    _outages(board)
    _valves(board)
    if board.placed.metre:
        _scale_bar(board, board.placed.metre)


def _exposures(board: Board) -> None:
    exposures = {exposure.link: exposure for exposure in board.site.timing.exposures} if board.site.timing else {}
    for wire in board.wires:
        if exposure := exposures.get(wire.link.name):
            tip = (
                f"{for_page(exposure.link, board.words)} is exposed\n"
                f"{exposure.hole} fires {amount(exposure.distance_m, 3)} m away, "
                f"{milliseconds(exposure.by_ms)} before it delivers"
            )
            board.scene.add(burst(wire.middle, max(board.radius * 1.1, 5), tip))
            board.legend.marks["exposed: a hole nearby fires before it delivers"] = [burst((0, 0), 7)]


def _outages(board: Board) -> None:
    network, is_out = board.network, board.standing.is_out
    spots = [(wire.link.name, wire.middle) for wire in board.wires if is_out(wire.link.via)]
    spots += [(name, board.placed.at[name]) for name, own in network.nodes.items() if is_out(own)]
    spots += [(n, board.placed.at[n]) for n, own in network.targets.items() if is_out(own)]
    for name, at in spots:
        tip = f"{for_page(name, board.words)}\nout of service"
        board.scene.add(*mark_shapes("out", at, max(board.radius * 0.85, 5), tip))
        board.legend.marks["out of service"] = list(mark_shapes("out", (0, 0), 6))


def _valves(board: Board) -> None:
    """Draws the valves. One is shown closed if just one of its sides is shut off."""
    network, is_dead = board.network, board.standing.is_dead
    for wire in board.wires:
        link = wire.link
        for end in network.valves.get(link.name, ()) if network.valves else ():
            closed = is_dead("link", link.name) != is_dead("node", end)
            words = "valve to close" if closed else "valve"
            spot = (wire if end == link.tail else wire.turned()).at(min(board.radius * 2.6, wire.length * 0.3))
            tip = f"{words} on {for_page(link.name, board.words)}, at {end}"
            board.scene.add(valve(*spot, max(board.radius * 0.65, 3), closed, tip))
            board.legend.marks[words] = [valve((0, 0), (1, 0), 6, closed)]


def _scale_bar(board: Board, metre: float) -> None:
    """Draws a scale bar under the plan, where it zooms with the plan."""
    wanted = board.scene.width / 5 / metre
    decade = 10.0 ** math.floor(math.log10(wanted))
    metres = max(step * decade for step in (1, 2, 5) if step * decade <= wanted * 1.001)
    left, top, half = 20.0, board.scene.height + 6, metres * metre / 2
    board.scene.add(
        Rectangle((left, top), (2 * half, 5), PAPER, INK, 0.8, facts=(("metres", f"{metres:g}"),)),
        Rectangle((left, top), (half, 5), INK),
        Text((left + 2 * half + 6, top + 2.5 + board.letters * 0.36), f"{amount(metres)} m", board.letters),
    )
    board.scene.height += board.letters + 6
