"""GraphML. It is read here, and not by networkx, which refuses mixed graphs and ignores a key's default."""

import json
from typing import Any
from xml.etree.ElementTree import Element

from blastnet.exchange.draft import Draft, Request
from blastnet.exchange.wiring import ImportedLink, Wiring, finish, position
from blastnet.loading.text.units import split_number
from blastnet.loading.text.values import BadValue, boolean
from blastnet.model.sentences import Option, Sentence
from blastnet.model.suggest import listed, quoted

_READ = {
    *("source", "target", "role", "fails", "works", "via", "target_via", "x", "y", "name", "label", "length"),
    *("both_ways", "blastnet", "nodelabels", "edgelabels"),
}
_CARRIED = ("name", "mission", "parts", "elements", "groups", "require", "uses_per_year", "records")


def read_graphml(root: Element, request: Request) -> Draft:
    graphs = root.findall("graph")
    if len(graphs) != 1 or root.find(".//hyperedge") is not None or root.find(".//locator") is not None:
        raise request.refuse("it must hold one graph, with no hyperedge or locator; change it, and save it again")
    reader = _Reader(root, Draft(request, "GraphML"))
    try:
        return reader.read(graphs[0])
    except BadValue as bad:
        raise request.refuse(f"one of its attributes cannot be read: {bad}") from None


class _Reader:
    def __init__(self, root: Element, draft: Draft) -> None:
        self.draft, self.wiring, self.request = draft, Wiring(), draft.request
        keys = root.findall("key")
        self.key_names = {key.get("id"): (key.get("attr.name") or key.get("id") or "").lower() for key in keys}
        self.defaults = {
            kind: {
                self.key_names[key.get("id")]: key.findtext("default") or ""
                for key in keys
                if key.get("for", "all") in (kind, "all")
            }
            for kind in ("graph", "node", "edge")
        }
        self.defined: set[str] = set()
        self.boxes: set[str] = set()
        self.unread = {key.get("attr.name", "") for key in keys if key.get("attr.name", "x").lower() not in _READ}

    def read(self, graph: Element) -> Draft:
        draft, wiring, own = self.draft, self.wiring, self.data(graph)
        carried = self.further(own, "parts", "elements", "network")
        wiring.more = carried.get("network", {})
        draft.document = {"name": own.get("name")} | {key: carried[key] for key in _CARRIED if key in carried}
        wiring.success = carried.get("success", "all")
        self.defined = {*carried.get("parts", ()), *carried.get("elements", ())}
        # A nested graph, such as a group in yEd, only gathers nodes: its edges may lead anywhere.
        graphs = list(graph.iter("graph"))
        for node in graph.iter("node"):
            if node.find("graph") is None:
                self.node(node)
            else:
                self.boxes.add(node.get("id", ""))
        if self.boxes:
            draft.note(f"groups are opened, and only the nodes inside them are kept: {listed(sorted(self.boxes))}")
        if any(graph.get("edgedefault") not in ("directed", "undirected") for graph in graphs):
            draft.note(
                Sentence(
                    "it has no `edgedefault`, so its edges are taken as one-way; ",
                    Option("--both-ways"),
                    " makes them two-way",
                )
            )
        self.edges(
            [(edge, graph.get("edgedefault") != "undirected") for graph in graphs for edge in graph.findall("edge")]
        )
        if not wiring.sources and not self.request.sources:
            fed = {
                end for tie in wiring.ties if tie.tail != tie.head for end in (tie.head, tie.tail)[: 1 + tie.both_ways]
            }
            if len(unfed := [name for name in wiring.nodes if name not in fed]) == 1 and any(
                tie.tail == unfed[0] for tie in wiring.ties
            ):
                wiring.sources = unfed
                draft.note(
                    Sentence(
                        f"it marks no source, so {wiring.shown(unfed)}, the one node that nothing feeds, is taken; "
                        "choose another with ",
                        Option("--source"),
                    )
                )
        if self.unread:
            draft.note(f"these attributes are left out: {listed(sorted(self.unread))}")
        return finish(draft, wiring)

    def data(self, element: Element) -> dict[str, str]:
        given = {self.key_names.get(entry.get("key"), ""): entry.text or "" for entry in element.findall("data")}
        return {
            name: text if name == "name" else text.strip()
            for name, text in (self.defaults[element.tag] | given).items()
            if text.strip()
        }

    def structured(self, text: str) -> Any:
        """An item or a name: `export` writes JSON, and a plain word is a name."""
        try:
            return json.loads(text) if text[0] in '{"' else text
        except (ValueError, RecursionError):
            raise self.request.refuse(f"the attribute {quoted(text)} is not JSON; correct it") from None

    def further(self, own: dict[str, str], *mappings: str) -> dict[str, Any]:
        """The keys of a network file that `export` has put in the attribute `blastnet`."""
        found = self.structured(own.get("blastnet", "{}"))
        if not isinstance(found, dict) or not all(isinstance(found.get(key, {}), dict) for key in mappings):
            raise self.request.refuse("its `blastnet` attribute is damaged; export it again")
        return found

    def item(self, own: dict[str, str]) -> Any:
        """The item that a node's or an edge's attributes give; None if they have no figure or defined item."""
        via = self.structured(own["via"]) if "via" in own else None
        if isinstance(via, dict) or (via and via.replace("$$", "$", 1) in self.defined):
            return via
        if "fails" in own and "works" in own:
            raise self.request.refuse("something in it has both `fails` and `works`; keep one of the two attributes")
        return {key: own[key] for key in ("fails", "works") if key in own} or None

    def node(self, node: Element) -> None:
        name, own, wiring = node.get("id"), self.data(node), self.wiring
        if not name or name in wiring.nodes:
            raise self.request.refuse(f"a node's id, {quoted(name or '')}, is empty or used twice; give each its own")
        shape = node.find("data//Geometry")
        at = position(own.get("x"), own.get("y")) if shape is None else position(shape.get("x"), shape.get("y"))
        if shape is not None and at:
            at["at"][1] = 0 - at["at"][1]  # yEd's y runs downwards.
        via = self.item(own)
        if via is None and "via" in own:
            raise self.request.refuse(
                f"the node {quoted(name)} needs {quoted(own['via'])}, which the file does not define; give it `fails`"
            )
        wiring.nodes[name] = ({"via": via} if via else {}) | at | self.further(own)
        if (label := _label(node, own.get("label") or own.get("name"))) not in ("", name):
            wiring.labels[name] = label
        if boolean(own.get("source", "false")) or own.get("role", "").lower() == "source":
            wiring.sources.append(name)
        if boolean(own.get("target", "false")) or own.get("role", "").lower() == "target":
            wiring.targets[name] = self.structured(own["target_via"]) if "target_via" in own else None

    def edges(self, edges: list[tuple[Element, bool]]) -> None:
        """Reads the edges, each given with whether its graph is directed.

        Opposite arcs that have `both_ways` and the same name are one link.
        """
        unpaired: dict[tuple[str, str, str | None], list[dict[str, str]]] = {}
        names: set[str] = set()
        drawn_two_way = 0
        for edge, directed_by_default in edges:
            tail, head, own = edge.get("source", ""), edge.get("target", ""), self.data(edge)
            for end in (end for end in (tail, head) if end not in self.wiring.nodes):
                cause = "a group; lead it to a node inside" if end in self.boxes else "no node; add the node"
                raise self.request.refuse(f"an edge ends at {quoted(end)}, which is {cause}, or remove the edge")
            directed = boolean(edge.get("directed", str(directed_by_default)))
            if (arrows := edge.find("data//Arrows")) is not None:
                # yEd calls every edge directed, from where the mouse began; the user sees only the arrowheads.
                backward, forward = (arrows.get(end, "none") != "none" for end in ("source", "target"))
                directed = backward != forward
                drawn_two_way += not directed
                tail, head = (head, tail) if directed and backward else (tail, head)
            both_ways, name = boolean(own.get("both_ways", "false")), own.get("name")
            if directed and both_ways and tail != head:
                if twins := unpaired.get((head, tail, name)):
                    if twins.pop(0) != own:
                        raise self.request.refuse(
                            f"the two arcs between {quoted(tail)} and {quoted(head)} are one link, "
                            "but their attributes differ; make them alike"
                        )
                    continue
                unpaired.setdefault((tail, head, name), []).append(own)
            via = self.item(own)
            part = (
                self.structured(own["via"])
                if via is None and "via" in own
                else "link" + (" of the graph" if "link" in self.defined else "")
            )
            tie = ImportedLink(tail, head, part, both_ways or not directed, via, self.further(own))
            if (length := split_number(own.get("length", ""))) and length[1]:
                tie.more["length"] = own["length"]
            elif "length" in own:
                self.unread.add("length, which has no unit")
            if name and name not in names and name not in (f"{tail}->{head}", f"{tail}--{head}", f"{head}--{tail}"):
                names.add(tie.more.setdefault("name", name))
            if label := _label(edge, own.get("label")):
                tie.more["note"] = label
            self.wiring.ties.append(tie)
        if drawn_two_way and not self.request.both_ways:
            self.draft.note(f"edges drawn with no arrowhead, or with two, are two-way: {drawn_two_way:,} of them")


def _label(element: Element, given: str | None) -> str:
    """The attribute that was given, or else the first text that yEd draws on it."""
    drawn = (
        child.get("Text") or child.text or ""
        for child in element.iterfind("data//*")
        if child.tag in ("NodeLabel", "EdgeLabel", "Label", "Label.Text")
    )
    return " ".join((given or next((text for text in drawn if text.strip()), "")).split())
