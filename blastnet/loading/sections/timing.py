"""Reading `timing`, and checking that the positions which it needs are there, and look like metres."""

import math
from dataclasses import replace
from itertools import product

from blastnet.loading.sections.fields import Reader
from blastnet.loading.sections.links import NetworkPlaces
from blastnet.loading.text import measures, values
from blastnet.loading.text.document import Node
from blastnet.loading.text.log import Log
from blastnet.model.items import Fixed, Network
from blastnet.model.limits import checkpoint
from blastnet.model.suggest import quoted
from blastnet.model.timing import CutOff, Timing

CLOSEST_HOLES_M, FARTHEST_HOLES_M = 0.05, 250
"""A usual spacing outside these is taken for degrees or kilometres, or for centimetres or millimetres."""
_FAR_BEYOND_REACH = 10
_LONGEST_LINE_M = 20_000
_HOLES_SAMPLED, _FEWEST_HOLES_COMPARED = 15, 3
_NAMED_ONE_BY_ONE = 20


def with_timing(reader: Reader, node: Node | None, network: Network, places: NetworkPlaces) -> Network:
    if node is None or (fields := reader.fields(node, "timing")) is None:
        return network
    cut_off = None
    if "cut_off" in fields and (own := reader.fields(fields["cut_off"], "cut_off")):
        cut_off = CutOff(
            reader.value(
                own.get("reach"), measures.distance, 1.0, "the reach is still to be filled in; give your own figure"
            ),
            reader.value(own.get("chance"), values.probability, Fixed(1.0, 0.0)).fails,
        )
    timing = Timing(
        cut_off,
        reader.value(fields.get("neighbours"), measures.distance, None),
        reader.value(fields.get("scatter"), measures.scatter, None),
    )
    if not reader.log.errors and (cut_off or timing.neighbours):
        _check_positions(network, places, "cut_off" if cut_off else "neighbours", reader.log)
        reach = max(cut_off.reach if cut_off else 0, timing.neighbours or 0)
        _check_spacing(network, reach, places, reader.log)
        if not reader.log.errors:
            _warn_of_strays(network, max(FARTHEST_HOLES_M, _FAR_BEYOND_REACH * reach), places, reader.log)
    return replace(network, timing=timing, in_metres=bool(network.positions) and not places.schematic)


def _check_positions(network: Network, places: NetworkPlaces, key: str, log: Log) -> None:
    needed = dict(places.targets)
    if key == "cut_off":
        needed = {name: place for name, place in places.linked.items() if name not in places.sources} | needed
    missing = [name for name in needed if name not in network.positions]
    for name in missing[:_NAMED_ONE_BY_ONE]:
        more = len(missing) - _NAMED_ONE_BY_ONE if name == missing[:_NAMED_ONE_BY_ONE][-1] else 0
        message = f"`{key}` needs the position of {quoted(name)}; give it `at: [x, y]`, in metres, under `nodes`"
        log.add(
            places.nodes.get(name) or needed[name],
            "missing-position",
            message + (f" ({more:,} more like this)" if more > 0 else ""),
        )


def _warn_of_strays(network: Network, far: float, places: NetworkPlaces, log: Log) -> None:
    """A hole that was never surveyed is often listed at (0, 0), where it has no neighbours and cuts nothing."""
    at, remedy = network.positions, "check the coordinates, since cut-offs and neighbours go by them"
    alone = _alone({at[name] for name in network.targets}, far)
    strays = dict.fromkeys(name for name in network.targets if at[name] in alone)
    for name in strays:
        x, y = at[name]
        message = (
            f"the hole {quoted(name)}, at ({x:.10g}, {y:.10g}), is over {far:,.0f} m from the other holes; {remedy}"
        )
        log.add(places.nodes.get(name) or places.targets[name], "far-position", message)
    for link, place in zip(network.links, places.links, strict=True):
        ends = [at[end] for end in (link.tail, link.head) if end in at and end not in strays]
        if len(ends) == 2 and (metres := math.dist(*ends)) > max(far, _LONGEST_LINE_M):
            log.add(
                place, "far-position", f"the ends of {quoted(link.name)} are {metres / 1000:,.0f} km apart; {remedy}"
            )


def _alone(points: set[tuple[float, float]], far: float) -> set[tuple[float, float]]:
    """The points that have no other within `far`; none if that is true of most."""
    squares: dict[tuple[float, float], list[tuple[float, float]]] = {}
    for x, y in points:
        squares.setdefault((x // far, y // far), []).append((x, y))
    alone = set()
    for (column, row), own in squares.items():
        checkpoint()
        around = [squares.get((column + right, row + up), ()) for right, up in product((0, -1, 1), repeat=2)]
        for here in own:
            if not any(0 < math.dist(here, there) <= far for square in around for there in square):
                alone.add(here)
    return alone if 2 * len(alone) <= len(points) else set()


def _check_spacing(network: Network, reach: float, places: NetworkPlaces, log: Log) -> None:
    holes = {network.positions[name]: name for name in network.targets if name in network.positions}
    if len(holes) < _FEWEST_HOLES_COMPARED:
        return
    gaps = []
    for here in list(holes)[:: max(1, len(holes) // _HOLES_SAMPLED)]:
        checkpoint()
        gaps.append((min(math.dist(here, there) for there in holes if there != here), holes[here]))
    spacing, name = sorted(gaps)[(len(gaps) - 1) // 2]
    if spacing < CLOSEST_HOLES_M or spacing > max(FARTHEST_HOLES_M, _FAR_BEYOND_REACH * reach):
        likely = "degrees or kilometres" if spacing < CLOSEST_HOLES_M else "millimetres or centimetres"
        log.add(
            places.nodes.get(name) or places.targets[name],
            "bad-unit",
            f"by these coordinates the holes are about {spacing:.4g} m apart, so their unit looks like {likely}; "
            "give positions in metres, or a hole list's `units`",
        )
