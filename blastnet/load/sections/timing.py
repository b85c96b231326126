"""Reading `timing`, and checking that the positions which it needs are there, and look like metres."""

import math
from dataclasses import replace

from blastnet.load.sections.fields import Reader
from blastnet.load.sections.links import NetworkPlaces
from blastnet.load.text import measures, values
from blastnet.load.text.document import Node
from blastnet.load.text.log import Log
from blastnet.model.items import Fixed, Network
from blastnet.model.limits import checkpoint
from blastnet.model.suggest import quoted
from blastnet.model.timing import CutOff, Timing

CLOSEST_HOLES_M, FARTHEST_HOLES_M = 0.05, 250
"""A usual spacing outside these is taken for degrees or kilometres, or for centimetres or millimetres."""
_FAR_BEYOND_REACH = 10
_HOLES_SAMPLED, _FEWEST_HOLES_JUDGED = 15, 3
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
        _check_spacing(network, max(cut_off.reach if cut_off else 0, timing.neighbours or 0), places, reader.log)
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
            message + f" ({more:,} more like this)" * (more > 0),
        )


def _check_spacing(network: Network, reach: float, places: NetworkPlaces, log: Log) -> None:
    holes = {network.positions[name]: name for name in network.targets if name in network.positions}
    if len(holes) < _FEWEST_HOLES_JUDGED:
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
