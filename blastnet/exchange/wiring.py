"""An imported network, and the rules that all its formats share: figures, sources and targets."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from blastnet.exchange.draft import Draft
from blastnet.loading.source import Source
from blastnet.loading.tables import hole_list
from blastnet.loading.text.log import Log
from blastnet.loading.text.python_data import data_of
from blastnet.loading.text.yaml_text import parse_yaml
from blastnet.model.data import ends_data, escaped
from blastnet.model.problems import InputError, Problem, refusal
from blastnet.model.sentences import KeyPath, Option, Sentence, first_few, parts_of
from blastnet.model.suggest import listed, quoted, suggestion
from blastnet.model.walk import spread


@dataclass
class ImportedLink:
    """`via` is an item's data where the file has one; otherwise the link is a copy of `part`, which needs a figure.

    `beside` holds modifiers of the item, such as `delay`, and `more` further keys of the link. `then` is an
    item in series with it.
    """

    tail: str
    head: str
    part: str = "link"
    both_ways: bool = False
    via: Any = None
    more: dict[str, Any] = field(default_factory=dict)
    beside: dict[str, Any] = field(default_factory=dict)
    then: Any = None


@dataclass
class Wiring:
    """`nodes` has every node, with its `via` and `at` if it has them; `targets` maps to each one's own item.

    `labels` are what a drawing calls its nodes. `more` holds further keys of the network, such as `air`. `part_keys`
    and `target_beside` hold modifiers, such as `delay`, of parts and of targets' items.
    """

    nodes: dict[str, dict[str, Any]] = field(default_factory=dict)
    ties: list[ImportedLink] = field(default_factory=list)
    sources: list[str] = field(default_factory=list)
    targets: dict[str, Any] = field(default_factory=dict)
    success: Any = "all"
    part_notes: dict[str, str] = field(default_factory=dict)
    part_keys: dict[str, dict[str, Any]] = field(default_factory=dict)
    target_beside: dict[str, dict[str, Any]] = field(default_factory=dict)
    labels: dict[str, str] = field(default_factory=dict)
    more: dict[str, Any] = field(default_factory=dict)

    def shown(self, names: Sequence[str], most: int = 12) -> str:
        """The first few of these nodes for a message, each with its label if it has one."""
        words = [quoted(name) + (f" ({quoted(self.labels[name])})" if name in self.labels else "") for name in names]
        return first_few(words, most)


def position(x: str | None, y: str | None) -> dict[str, Any]:
    """A node's `at`; nothing where either is no number, since positions serve only the drawing."""
    return {"at": list(at)} if (at := hole_list.position(x, y)) else {}


def item_option(text: str, option: str) -> tuple[Any, bool]:
    """An item from the command line, and whether it needs a length."""
    log = Log()
    data = data_of(parse_yaml(text, option, log))
    problems = list(log.problems())
    try:
        Source.from_data({"mission": "1 h", "system": data}).model()
    except InputError as error:
        problems += error.problems
    errors = [problem for problem in problems if problem.severity == "error"]
    if faults := [problem for problem in errors if problem.code != "missing-length"]:
        raise InputError(Problem("error", fault.code, _inside_the_item(fault.message), option) for fault in faults)
    return data, bool(errors)


def _inside_the_item(message: str) -> str:
    """The item was checked as a file's `system`, a key that the user did not write."""
    path, *rest = parts_of(message)
    if not isinstance(path, KeyPath):
        return message
    inner = path.keys.partition(".")[2]
    return Sentence(KeyPath(inner) if inner else "", *rest)


def finish(draft: Draft, wiring: Wiring) -> Draft:
    request = draft.request
    sources = _chosen(draft, request.sources, wiring, Sentence(Option("--source"))) or wiring.sources
    if not sources:
        among = f", from {wiring.shown(list(wiring.nodes))}" if wiring.labels else ""
        raise request.refuse(
            Sentence("nothing in it says where the network is fed; name that node with ", Option("--source"), among)
        )
    chosen = _chosen(draft, request.targets, wiring, Sentence(Option("--target")))
    targets = {name: wiring.targets.get(name) for name in chosen or wiring.targets}
    if not targets:
        targets = dict.fromkeys(name for name in wiring.nodes if name not in sources)
        draft.note(
            Sentence(
                "it marks no targets, so every node but the sources is one; choose others with ", Option("--target")
            )
        )
    parts = draft.document.setdefault("parts", {})
    parts |= _parts(draft, wiring)
    if request.in_hole:
        name = "in-hole item" if "in-hole" in parts else "in-hole"
        parts[name] = item_option(request.in_hole, Sentence(Option("--in-hole")))[0]
        targets = {target: own or name for target, own in targets.items()}
    for target, beside in wiring.target_beside.items():
        if beside and target in targets:
            targets[target] = _with(targets[target] or {"fails": 0}, beside)
    for tie in wiring.ties:
        tie.both_ways |= request.both_ways
    named = {*sources, *targets, *(end for tie in wiring.ties for end in (tie.tail, tie.head))}
    if loose := [name for name in wiring.nodes if name not in named]:
        draft.note(f"nodes that have no link, and are no target, are left out: {wiring.shown(loose)}")
    if idle := [name for name, own in wiring.nodes.items() if name not in sources and own.pop("live_at", None)]:
        draft.note(f"`live_at` is left out for nodes that are no longer sources: {wiring.shown(idle)}")
    for name, label in wiring.labels.items():
        wiring.nodes[name] = {"label": label} | wiring.nodes[name]
    network = wiring.more | {
        "sources": [escaped(name) for name in sources],
        "targets": targets if any(targets.values()) else [escaped(name) for name in targets],
        "success": wiring.success,
        "links": [_link(tie) for tie in wiring.ties],
        "nodes": {name: own for name, own in wiring.nodes.items() if own and name in named},
    }
    draft.document["system"] = {
        "network": {key: value for key, value in network.items() if value not in ({}, "all") or key == "timing"}
    }
    _note_untied(draft, wiring, sources, list(targets))
    draft.summary = f"{len(wiring.ties):,} links, {len(targets):,} targets, fed from {wiring.shown(sources, 5)}"
    return draft


def _chosen(draft: Draft, given: tuple[str, ...], wiring: Wiring, option: str) -> list[str]:
    """Nodes by name, or else by label."""
    labelled: dict[str, list[str]] = {}
    for name, label in wiring.labels.items():
        labelled.setdefault(label, []).append(name)
    known = labelled | {name: [name] for name in wiring.nodes}
    words = [word for text in given for word in ([text] if text in known else map(str.strip, text.split(",")))]
    for word in words:
        if word not in known:
            raise refusal(
                "unknown-name", f"the file has no node called {quoted(word)}; {suggestion(word, known)}", option
            )
        if len(known[word]) > 1:
            message = f"several nodes have the label {quoted(word)}; give the id of one: {listed(known[word])}"
            raise refusal("usage", message, option)
        if word in labelled and word in wiring.nodes:
            draft.note(option + f" takes {quoted(word)} as an id; it is also the label of {listed(labelled[word])}")
    return list(dict.fromkeys(known[word][0] for word in words))


def _parts(draft: Draft, wiring: Wiring) -> dict[str, Any]:
    request = draft.request
    measured: dict[str, list[bool]] = {}
    for tie in wiring.ties:
        if tie.via is None:
            measured.setdefault(tie.part, []).append("length" in tie.more)
    for name in request.parts.keys() - measured.keys():
        raise refusal(
            "unknown-name",
            f"the import makes no part called {quoted(name)}; "
            f"{suggestion(name, measured, '' if measured else 'it makes none')}",
            Sentence(Option("--part")),
        )
    if request.link and not measured:
        draft.note(Sentence("every link has a figure of its own, so ", Option("--link"), " is not used"))
    parts = {}
    for name, lengths in measured.items():
        text = request.parts.get(name, request.link)
        option = Option("--part") if name in request.parts else Option("--link")
        item, needs_length = item_option(text, Sentence(option)) if text else (None, False)
        if needs_length and not all(lengths):
            draft.note(
                Sentence(
                    f"not every {quoted(name)} has a length, so a rate per length cannot serve it; "
                    "give its figure with ",
                    Option("--part"),
                    ", or in the file",
                )
            )
            item = None
        if any(lengths) and not (needs_length and item) and "air" not in wiring.more:
            draft.document["allow"] = ["unused-length"]
            draft.comments["allow"] = "The lengths are kept for the day when a part has a rate per length."
        # What the user gives wins over what the file says.
        own = item or {"fails": None}
        parts[name] = own | {key: value for key, value in wiring.part_keys.get(name, {}).items() if key not in own}
        parts[name] |= {"note": wiring.part_notes[name]} if name in wiring.part_notes else {}
    if blank := [name for name, item in parts.items() if item.get("fails", 0) is None]:
        draft.note(
            Sentence(
                f"it has no failure figures for {listed(blank)}; fill in `fails: null` under `parts`, or import with ",
                Option("--link"),
            )
        )
        draft.comments["parts"] = "Replace each `fails: null` with a figure from your own records or the maker's."
    return parts


def _link(tie: ImportedLink) -> dict[str, Any]:
    ends = ends_data(tie.tail, tie.head, tie.both_ways)
    via = _with(escaped(tie.part) if tie.via is None else tie.via, tie.beside)
    return ends | {"via": {"series": [via, tie.then]} if tie.then else via} | tie.more


def _with(item: Any, modifiers: dict[str, Any]) -> Any:
    return (item if isinstance(item, dict) else {"use": item}) | modifiers if modifiers else item


def _note_untied(draft: Draft, wiring: Wiring, sources: list[str], targets: list[str]) -> None:
    onward: dict[str, list[str]] = {}
    for tie in wiring.ties:
        onward.setdefault(tie.tail, []).append(tie.head)
        if tie.both_ways:
            onward.setdefault(tie.head, []).append(tie.tail)
    live = spread(sources, onward)
    if untied := [name for name in targets if name not in live]:
        draft.note(f"these targets are not tied in, so `check` will fail until they are: {wiring.shown(untied, 50)}")
