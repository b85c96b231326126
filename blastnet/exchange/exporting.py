"""A model in, another tool's file out."""

from dataclasses import dataclass, field
from pathlib import PurePath

from blastnet.exchange.importing import faults_of_graphml
from blastnet.exchange.writers import features, graphs, tables
from blastnet.exchange.writers.flat import Flat
from blastnet.exchange.writers.open_psa import fault_tree
from blastnet.model.flatten import principal_layout
from blastnet.model.items import Network
from blastnet.model.model import Model
from blastnet.model.problems import Problem, refusal
from blastnet.model.sentences import Option, Sentence
from blastnet.model.walk import reachable
from blastnet.solve.budget import LimitReached

KINDS = {
    "graphml": (".graphml",),
    "dot": (".dot", ".gv"),
    "csv": (".csv",),
    "tsv": (".tsv",),
    "xlsx": (".xlsx",),
    "open-psa": (".xml", ".opsa", ".mef"),
}
_BEYOND_CONNECTION = (features.CUT_OFFS, features.AIR)
_IN_A_FAULT_TREE = (features.VALVES, features.GROUPS, features.COMMON)


@dataclass(frozen=True)
class Exported:
    """A file's `content`, and a warning of whatever it leaves out."""

    content: bytes = field(repr=False)
    kind: str
    problems: tuple[Problem, ...]


def export_kind(kind: str | None, output: str | None) -> str:
    """The format that is asked for, or else the one that the output's name gives."""
    name = PurePath(output or "")
    kind = kind or next((known for known, suffixes in KINDS.items() if name.suffix.lower() in suffixes), None)
    if kind not in KINDS:
        cause = f"there is no format called {kind!r}" if kind else f"the format is not known from {name.name!r}"
        raise refusal("usage", Sentence(f"{cause}; give ", Option("--to"), f" with one of {', '.join(KINDS)}"))
    return kind


def export_model(model: Model, kind: str) -> Exported:
    if model.system is None:
        raise refusal("cannot-export", "only a `system` can be exported, and the file has none", model.path)
    found = features.features(model)
    if kind == "open-psa" and (beyond := [feature for feature in found if feature in _BEYOND_CONNECTION]):
        message = (
            f"a fault tree cannot hold {' or '.join(beyond)}, and its figure would count connection alone; "
            "export GraphML instead"
        )
        raise refusal("cannot-export", message, model.path)
    try:
        content, lacking = _content(model, kind, found)
    except LimitReached:
        raise refusal(
            "cannot-export", "written out link by link, the system is too large; export a smaller case", model.path
        ) from None
    messages = []
    if left_out := (["the hazards"] if model.hazards else []) + lacking:
        messages.append(f"the {kind} file does not hold {', '.join(left_out)}; keep the network file beside it")
    if unseen := [feature for feature in found if feature in features.BEYOND_LINKS and kind != "open-psa"]:
        messages.append(
            f"a figure that another tool works out from this file will leave out {', '.join(unseen)}, "
            "and may be far too good"
        )
    data = content.encode("utf-8", "backslashreplace") if isinstance(content, str) else content
    return Exported(data, kind, tuple(Problem("warning", "left-out", message, model.path) for message in messages))


def _content(model: Model, kind: str, found: list[str]) -> tuple[str | bytes, list[str]]:
    """The exported file's content, and all that it cannot hold, such as some of the features that were `found`."""
    if kind == "open-psa":
        return fault_tree(model), [feature for feature in found if feature not in _IN_A_FAULT_TREE]
    flat = Flat.of(model)
    if kind == "graphml":
        return _readable_graphml(flat), [
            "`require.routes`" for requirement in model.requirements if requirement.name == "routes"
        ]
    if kind == "dot":
        return graphs.dot(flat), [feature for feature in found if feature not in (features.LABELS, features.COMMON)]
    rows, lacking = tables.link_rows(flat, found)
    return tables.as_workbook(rows) if kind == "xlsx" else tables.as_csv(rows, "," if kind == "csv" else "\t"), lacking


def _readable_graphml(flat: Flat) -> str:
    """A model as GraphML that can be imported again.

    A graph that was made from blocks is read back as a test, since not all that may stand in a block may stand in a
    link.
    """
    model, content = flat.model, graphs.graphml(flat)
    assert model.system is not None
    layout, others = principal_layout(model.system, model.parts, model.elements)
    if layout is not None and not others:
        return content
    inside = (item for item in reachable(flat.network, model.definitions) if item is not flat.network)
    if any(isinstance(item, Network) and item.has_cut_offs_or_air for item in inside):
        cause = "a link cannot hold a network with cut-offs or air; export that network from a file of its own"
    elif faults := faults_of_graphml(content):
        cause = f"`import` would refuse one of those: {faults[0].message}"
    else:
        return content
    message = f"GraphML holds one graph, so the members of the system become its links, and {cause}"
    raise refusal("cannot-export", message, model.path)
