"""GraphML and DOT."""

import json
import re
from typing import Any
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from blastnet.analysis.explain.item_words import describe
from blastnet.exchange.writers.flat import Flat
from blastnet.model.data import groups_data, item_data, link_item, network_settings, node_data, pipe_data, success_data
from blastnet.model.items import Fixed, Item, Ref
from blastnet.model.problems import refusal
from blastnet.model.walk import reachable

NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")

_TYPES = {bool: "boolean", float: "double", str: "string"}
_OWN_ATTRIBUTES = ("via", "at", "label")
_CARRIED_LIMITS = ("reliability", "failure", "availability", "expected_lost", "target_failure", "out_of_sequence")


def graphml(flat: Flat) -> str:
    """`fails` is for other tools; `via` and `blastnet` carry the whole meaning back to `import`."""
    network, sources = flat.network, set(flat.network.sources)
    undirected = bool(network.links) and all(link.both_ways for link in network.links)
    root = Element("graphml", xmlns="http://graphml.graphdrawing.org/xmlns")
    graph = Element("graph", edgedefault="undirected" if undirected else "directed")
    keys: dict[tuple[str, str], str] = {}
    # Beside `timing`, a schematic's positions would come back as metres.
    positions = {} if network.timing and not network.in_metres else dict(network.positions)

    def add(element: Element, values: dict[str, Any]) -> None:
        for name, given in values.items():
            if given is None or given == {}:
                continue
            value = json.dumps(given) if name in ("via", "target_via", "blastnet") else given
            if (element.tag, name) not in keys:
                keys[element.tag, name] = f"d{len(keys)}"
                own = {"for": element.tag, "attr.name": name, "attr.type": _TYPES[type(value)]}
                SubElement(root, "key", {"id": keys[element.tag, name], **own})
            text = value if isinstance(value, str) else json.dumps(value)
            SubElement(element, "data", key=keys[element.tag, name]).text = text

    def figure(item: Item | None, written: Item) -> dict[str, Any]:
        found = written if isinstance(written, Fixed) else flat.figure(item)
        plain = isinstance(written, Fixed) and written.fails <= 0.5
        return {"fails": found and float(found.fails), "via": None if plain else item_data(written)}

    add(graph, {"blastnet": _carried(flat)})
    for name in flat.nodes:
        own: dict[str, Any] = {"source": name in sources, "target": name in network.targets}
        own |= figure(network.nodes[name], network.nodes[name]) if name in network.nodes else {}
        own |= dict(zip("xy", map(float, positions.get(name, ())), strict=False))
        own["target_via"] = (item := network.targets.get(name)) and item_data(item)
        further = {key: value for key, value in node_data(network, name).items() if key not in _OWN_ATTRIBUTES}
        own |= {"label": network.labels.get(name), "blastnet": further}
        add(SubElement(graph, "node", id=name), own)
    for number, link in enumerate(network.links):
        name, tail, head, via, both_ways = link
        own = {"name": str(name), "both_ways": both_ways} | figure(via, link_item(link, network))
        own["blastnet"] = pipe_data(link, network)
        add(SubElement(graph, "edge", id=f"e{number}", source=tail, target=head), own)
        if both_ways and not undirected and tail != head:
            # Few tools read a graph with both kinds of edge.
            add(SubElement(graph, "edge", id=f"e{number}r", source=head, target=tail), own)
    root.append(graph)
    indent(root)
    text = '<?xml version="1.0" encoding="UTF-8"?>\n' + tostring(root, "unicode") + "\n"
    if NOT_IN_XML.search(text):
        raise refusal("cannot-export", "a name holds a control character, which XML cannot; rename it", flat.model.path)
    return text


def _carried(flat: Flat) -> dict[str, Any]:
    """What a network file says outside its nodes and links."""
    model = flat.model

    def names_under(item: Item) -> set[str]:
        return {inner.name for inner in reachable(item, model.definitions) if isinstance(inner, Ref)}

    used = names_under(flat.network)
    groups = {name: group for name, group in model.groups.items() if used.intersection(group.members)}
    used = used.union(*(names_under(Ref(member)) for group in groups.values() for member in group.members))
    # In a plain `network`, it is `timing`, even an empty one, that puts the positions in metres.
    to_scale: dict[str, Any] = {"timing": {}} if flat.network.in_metres else {}
    carried = {
        "name": model.name,
        "mission": None if model.mission is None else f"{model.mission!r} h",
        "parts": {name: item_data(item) for name, item in model.parts.items() if name in used},
        "elements": {name: item_data(item) for name, item in model.elements.items() if name in used},
        "groups": groups_data(groups),
        "success": success_data(flat.network.success),
        "network": to_scale | network_settings(flat.network),
        "require": {
            requirement.name: requirement.limit
            for requirement in model.requirements
            if requirement.name in _CARRIED_LIMITS
        },
        "uses_per_year": model.uses_per_year,
        "records": model.records and {"uses": model.records.uses, "failed": model.records.failed},
    }
    return {key: value for key, value in carried.items() if value not in (None, {})}


def dot(flat: Flat) -> str:
    network, sources = flat.network, set(flat.network.sources)
    ids: dict[str, str] = {}
    lines = [f"digraph {_quoted(flat.model.name or 'network')} {{", "  rankdir=LR;"]
    for name in flat.nodes:
        ids[name] = _quoted(name)
        shape = "box" if name in sources else "doublecircle" if name in network.targets else "ellipse"
        at = ', pos="{!r},{!r}"'.format(*network.positions[name]) if name in network.positions else ""
        own = f", xlabel={_label(_words(flat, network.nodes[name]))}" if name in network.nodes else ""
        lines.append(f"  {ids[name]} [label={_label(network.labels.get(name, name))}, shape={shape}{own}{at}];")
    for link in network.links:
        lines.append(
            f"  {ids[link.tail]} -> {ids[link.head]} "
            f"[label={_label(_words(flat, link.via))}{', dir=both' if link.both_ways else ''}];"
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
