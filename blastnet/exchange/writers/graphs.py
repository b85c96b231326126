"""GraphML and DOT."""

import json
import re
from typing import Any

import networkx

from blastnet.analysis.explain.item_words import describe
from blastnet.exchange.writers.flat import Flat
from blastnet.model.data import item_data, success_data
from blastnet.model.items import Fixed, Item, Ref
from blastnet.model.problems import refusal
from blastnet.model.walk import reachable

NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def graphml(flat: Flat) -> str:
    """`fails` is for other tools; `via` and the graph's `blastnet` carry the whole meaning back to `import`."""
    model, network = flat.model, flat.network
    undirected = bool(network.links) and all(link.both_ways for link in network.links)
    graph: networkx.MultiGraph[str] = networkx.MultiGraph() if undirected else networkx.MultiDiGraph()

    def attributes(item: Item | None) -> dict[str, Any]:
        figure = flat.figure(item)
        plain = item is None or (isinstance(item, Fixed) and item.fails <= 0.5)
        return ({"fails": figure.fails} if figure else {}) | (
            {} if plain or not item else {"via": json.dumps(item_data(item))}
        )

    sources = set(network.sources)
    for name in flat.nodes:
        graph.add_node(name, source=name in sources, target=name in network.targets)
        own = graph.nodes[name]
        own |= attributes(network.nodes[name]) if name in network.nodes else {}
        own |= dict(zip("xy", network.positions.get(name, ()), strict=False))
        if item := network.targets.get(name):
            own["target_via"] = json.dumps(item_data(item))
    for number, (name, tail, head, via, both_ways) in enumerate(network.links):
        graph.add_edge(tail, head, f"e{number}", name=name, both_ways=both_ways, **attributes(via))
        if both_ways and not undirected and tail != head:
            # Few tools read a graph with both kinds of edge.
            graph.add_edge(head, tail, f"e{number}r", name=name, both_ways=True, **attributes(via))
    used = {item.name for item in reachable(network, {**model.parts, **model.elements}) if isinstance(item, Ref)}
    carried = {
        "name": model.name,
        "mission": None if model.mission is None else f"{model.mission!r} h",
        "parts": {name: item_data(item) for name, item in model.parts.items() if name in used},
        "elements": {name: item_data(item) for name, item in model.elements.items() if name in used},
        "success": success_data(network.success),
        "require": {
            one.name: one.limit for one in model.requirements if one.name in ("reliability", "failure", "availability")
        },
    }
    graph.graph["blastnet"] = json.dumps({key: value for key, value in carried.items() if value})
    text = "\n".join(
        ['<?xml version="1.0" encoding="UTF-8"?>', *networkx.generate_graphml(graph, named_key_ids=False), ""]
    )
    if NOT_IN_XML.search(text):
        raise refusal("cannot-export", "a name holds a control character, which XML cannot; rename it", model.path)
    return text


def dot(flat: Flat) -> str:
    network, sources = flat.network, set(flat.network.sources)
    ids: dict[str, str] = {}
    lines = [f"digraph {_quoted(flat.model.name or 'network')} {{", "  rankdir=LR;"]
    for name in flat.nodes:
        ids[name] = _quoted(name)
        shape = "box" if name in sources else "doublecircle" if name in network.targets else "ellipse"
        at = ', pos="{!r},{!r}"'.format(*network.positions[name]) if name in network.positions else ""
        own = f", xlabel={_label(_words(flat, network.nodes[name]))}" if name in network.nodes else ""
        lines.append(f"  {ids[name]} [label={_label(name)}, shape={shape}{own}{at}];")
    for link in network.links:
        lines.append(
            f"  {ids[link.tail]} -> {ids[link.head]} "
            f"[label={_label(_words(flat, link.via))}{', dir=both' * link.both_ways}];"
        )
    return "\n".join([*lines, "}", ""])


def _words(flat: Flat, item: Item | None) -> str:
    figure = flat.figure(item)
    return describe(item)[:200] + (
        f" (fails {figure.fails:.4g})" if figure and item and not isinstance(item, Fixed) else ""
    )


def _quoted(text: str) -> str:
    text = text.replace("\\", "\\\\").replace('"', '\\"')
    return '"' + "".join(c if c.isprintable() else f"\\\\u{ord(c):04x}" for c in text) + '"'


def _label(text: str) -> str:
    """Graphviz reads character entities in a label."""
    return _quoted(text.replace("&", "&amp;"))
