"""A model in, another tool's file out."""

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


def export_model(model: Model, kind: str) -> tuple[str | bytes, list[Problem]]:
    """The file's content, and a warning of whatever it leaves out."""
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
    return content, [Problem("warning", "left-out", message, model.path)] * bool(left_out)
