"""Whom a network serves, in every state at once: by connection, with valves, under cut-offs and under air."""

import math
from typing import NamedTuple

import networkx
import numpy as np

from tests.support import shots
from tests.support.oracle.leaves import amount

ALWAYS, NEVER = np.ones(1, bool), np.zeros(1, bool)
ATMOSPHERE = 101_325
CLEAR_MARGIN = 0.01


class NeedsFlow(Exception):
    """The outcome under air would depend on how the flow divides, or on what the pipes lose."""


class Line(NamedTuple):
    """A link, or one step of a chain, with its state and its time in each state."""

    ends: tuple[str, str]
    two_way: bool
    valves: list[str] | str
    works: np.ndarray
    ms: np.ndarray | float


def isolated(lines, sound):
    """The lines and the nodes, with each dead wherever anything in its segment is."""
    graph = networkx.Graph()
    graph.add_nodes_from([*range(len(lines)), *sound])
    for number, line in enumerate(lines):
        valved = {"both": line.ends, "none": ()}[line.valves] if isinstance(line.valves, str) else line.valves
        graph.add_edges_from((number, end) for end in line.ends if end not in valved)
    own, alive = sound | {number: line.works for number, line in enumerate(lines)}, {}
    for segment in networkx.connected_components(graph):
        alive |= dict.fromkeys(segment, all_of(own[member] for member in segment))
    lines = [line._replace(works=alive[number]) for number, line in enumerate(lines)]
    return lines, {name: alive[name] for name in sound}


def all_of(events):
    return np.logical_and.reduce(np.broadcast_arrays(ALWAYS, *events))


def reached(sources, lines, sound):
    arcs = [(*line.ends, line.works) for line in lines]
    arcs += [(*reversed(line.ends), line.works) for line in lines if line.two_way]
    live = dict.fromkeys(sound, NEVER) | {name: sound[name] for name in sources}
    for _ in sound:
        for a, b, works in arcs:
            live[b] = live[b] | (live[a] & works & sound[b])
    return live


def fired(spec, lines, sound, waits, cut):
    """Whether each hole fires. `waits` are the holes' own delays, infinite where they fail, and `cut` has the draw for
    each pair of ends."""
    nodes = spec.get("nodes", {})
    # The simulation has one source, so a lead with no position runs from it to each of the network's, and takes the
    # time at which that goes live.
    starts = {name: amount(nodes.get(name, {}).get("live_at", "0 ms")) for name in spec["sources"]}
    leads = [Line(("", name), False, [], ALWAYS, start) for name, start in starts.items()]
    lines = [*leads, *lines]
    times = [
        np.where(all_of([line.works, *(sound[end] for end in line.ends if end)]), line.ms, math.inf) for line in lines
    ]
    shot = {
        "timing": spec["timing"],
        "sources": [""],
        "nodes": {name: {"at": node["at"]} for name, node in nodes.items() if "at" in node},
        "links": [
            {"from": line.ends[0], "to": line.ends[1], "both_ways": line.two_way, "via": {"column": column}}
            for column, line in enumerate(lines)
        ],
        "targets": {name: {"column": column} for column, name in enumerate(waits, len(lines))},
    }
    draws = {ends: column for column, ends in enumerate(cut, len(lines) + len(waits))}

    def outcome(state):
        fires = shots.fired(shot, lambda leaf: state[leaf["column"]], lambda ends: state[draws[ends]])
        return [name in fires for name in waits]

    return dict(zip(waits, _state_by_state([*times, *waits.values(), *cut.values()], outcome), strict=True))


def supplied(spec, lines, sound, capacity):
    """Whether each consumer has its pressure. Pipes are taken to lose none, so that all that a source reaches is at one
    pressure. `capacity` is what each source can give."""
    targets, sources, names = list(spec["targets"]), list(capacity), list(sound)
    reach = [reached([source], lines, sound)[name] for source in sources for name in names]

    def outcome(state):
        pools = {}
        for place in range(len(sources)):
            own = state[len(sources) + place * len(names) :]
            pool = frozenset(name for name, is_reached in zip(names, own, strict=False) if is_reached)
            pools[pool] = pools.get(pool, 0) + state[place]
        if sum(map(len, pools)) > len(set().union(*pools)) and min(pools.values()) < math.inf:
            raise NeedsFlow
        served = {name for pool, gives in pools.items() for name in _with_pressure(spec, pool, gives)}
        return [name in served for name in targets]

    return dict(zip(targets, _state_by_state([*capacity.values(), *reach], outcome), strict=True))


def _with_pressure(spec, pool, gives):
    air, nodes = spec["air"], {name: spec.get("nodes", {}).get(name, {}) for name in pool}

    def above(gauge):
        return (amount(gauge) + ATMOSPHERE) ** 2 - ATMOSPHERE**2

    def is_held(level):
        """Whether no more is drawn at that level than the sources give."""
        leaks = sum(amount(node.get("leak", "0 m3/min")) for node in nodes.values())
        drawn = leaks * math.sqrt(level / above(air["pressure"]))
        drawn += sum(
            amount(nodes[name].get("demand", "0 m3/min")) * min(1, math.sqrt(level / needs[name])) for name in on
        )
        if abs(drawn - gives) < CLEAR_MARGIN * drawn:
            raise NeedsFlow
        return gives > drawn

    needs = {name: above(nodes[name].get("needs") or air["needs"]) for name in pool if name in spec["targets"]}
    on = set(needs)
    for shed in sorted({nodes[name]["shed"] for name in on if "shed" in nodes[name]}):
        if not all(is_held(needs[name]) for name in on):
            on = {name for name in on if nodes[name].get("shed") != shed}
    return [name for name in on if is_held(needs[name])]


def _state_by_state(columns, outcome):
    """`outcome` is asked once of each distinct row of the columns, and gives a row of flags."""
    rows = np.column_stack(np.broadcast_arrays(ALWAYS, *columns)[1:]).astype(float)
    _, firsts, places = np.unique(rows.view(f"V{rows[0].nbytes}").ravel(), return_index=True, return_inverse=True)
    return np.array([outcome(row) for row in rows[firsts].tolist()])[places].T
