"""A model in, another tool's file out."""

from dataclasses import dataclass
from pathlib import PurePath

from blastnet.exchange.writers import graphs, tables
from blastnet.exchange.writers.flat import Flat
from blastnet.exchange.writers.open_psa import fault_tree
from blastnet.model.model import Model
from blastnet.model.problems import Problem, refusal
from blastnet.solve.budget import LimitReached

KINDS = {
    "graphml": (".graphml",),
    "dot": (".dot", ".gv"),
    "csv": (".csv",),
    "tsv": (".tsv",),
    "xlsx": (".xlsx",),
    "open-psa": (".xml", ".opsa", ".mef"),
}


@dataclass(frozen=True)
class Exported:
    """A file's `content`, and a warning of whatever it leaves out."""

    content: bytes
    kind: str
    problems: tuple[Problem, ...]


def export_kind(kind: str | None, output: str | None) -> str:
    """The format that is asked for, or else the one that the output's name gives."""
    name = PurePath(output or "")
    kind = kind or next((one for one, suffixes in KINDS.items() if name.suffix.lower() in suffixes), None)
    if kind not in KINDS:
        cause = f"there is no format called {kind!r}" if kind else f"the format is not known from {name.name!r}"
        raise refusal("usage", f"{cause}; give --to with one of {', '.join(KINDS)}")
    return kind


def export_model(model: Model, kind: str | None = None, output: str | None = None) -> Exported:
    """`output` only names the format, where `kind` does not; nothing is written."""
    kind = export_kind(kind, output)
    if model.system is None:
        raise refusal("cannot-export", "only a `system` can be exported, and the file has none", model.path)
    left_out = ["the hazards"] * bool(model.hazards)
    content: str | bytes
    try:
        if kind == "open-psa":
            content = fault_tree(model)
        elif kind in ("graphml", "dot"):
            content = (graphs.graphml if kind == "graphml" else graphs.dot)(Flat.of(model))
        else:
            rows, lacking = tables.link_rows(Flat.of(model))
            content = (
                tables.as_workbook(rows) if kind == "xlsx" else tables.as_csv(rows, "," if kind == "csv" else "\t")
            )
            left_out += lacking
    except LimitReached:
        raise refusal(
            "cannot-export", "written out link by link, the system is too large; export a smaller case", model.path
        ) from None
    message = f"the {kind} file does not hold {', '.join(left_out)}; keep the network file beside it"
    data = content.encode("utf-8", "backslashreplace") if isinstance(content, str) else content
    return Exported(data, kind, (Problem("warning", "left-out", message, model.path),) * bool(left_out))
