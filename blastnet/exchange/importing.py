"""Another tool's file in, a network file's text out."""

import os
from copy import deepcopy
from dataclasses import dataclass, field, replace
from pathlib import PurePath

from blastnet.exchange.draft import Draft, Request
from blastnet.exchange.draft_text import yaml_text
from blastnet.exchange.readers.epanet import read_epanet
from blastnet.exchange.readers.graphml import read_graphml
from blastnet.exchange.readers.open_psa.tree import read_open_psa
from blastnet.exchange.readers.shotplus import read_shotplus
from blastnet.exchange.readers.tables import read_hole_table
from blastnet.loading.named_files import path_and_sheet
from blastnet.loading.source import Source
from blastnet.loading.tables.xml import parse_xml
from blastnet.loading.text.decoding import read_bytes
from blastnet.loading.text.values import BadValue, duration_or_zero
from blastnet.model.problems import InputError, Problem, refusal
from blastnet.model.sentences import Option, Sentence

KINDS = {
    "table": (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".ods"),
    "shotplus": (".spf",),
    "epanet": (".inp",),
    "graphml": (".graphml",),
    "open-psa": (".xml", ".opsa", ".mef"),
}
_LEFT_TO_THE_USER = ("missing-figure", "missing-mission", "untied-target")


@dataclass(frozen=True)
class Imported:
    """A network file's `text`, what was left out or assumed, and the files that were read."""

    text: str = field(repr=False)
    summary: str
    problems: tuple[Problem, ...]
    inputs: tuple[str, ...]
    advice: tuple[str, ...] = ()


def import_file(request: Request) -> Imported:
    """The text is read back before it is handed out, so that what it lacks is only what the user must supply."""
    if request.sheet is None and not os.path.exists(request.path):
        path, sheet = path_and_sheet(request.path)
        request = replace(request, path=path, sheet=sheet)
    suffix = PurePath(request.path).suffix.lower()
    kind = request.kind or next((name for name, suffixes in KINDS.items() if suffix in suffixes), None)
    if kind not in KINDS:
        raise request.refuse(
            Sentence("its kind is not known from its name; give ", Option("--from"), f" with one of {', '.join(KINDS)}")
        )
    _refuse_foreign_options(kind, request)
    try:
        duration_or_zero(request.mission or "0 h")
    except BadValue as bad:
        raise refusal(bad.code, str(bad), Sentence(Option("--mission"))) from None
    draft = _read(kind, request)
    if request.mission:
        draft.document["mission"] = request.mission
    draft.document["name"] = draft.document.get("name") or PurePath(request.path).stem
    if not draft.document.get("require"):
        draft.comments["require"] = "Give `check` a limit to enforce, such as:\nrequire: {reliability: 0.999}"
    errors = _errors(draft)
    if faults := [problem for problem in errors if problem.code not in _LEFT_TO_THE_USER]:
        raise InputError(
            draft.fault_of_all("it does not make a valid network: " + problem.message) for problem in faults
        )
    if any(problem.code == "missing-mission" for problem in errors):
        draft.note(Sentence("its rates need a time to be read at; add `mission`, or import with ", Option("--mission")))
    inputs = (request.path, *request.more_paths, *draft.included)
    return Imported(yaml_text(draft), draft.summary, tuple(draft.notes), inputs, tuple(draft.advice))


def faults_of_graphml(content: str) -> list[Problem]:
    """What would keep the import of an exported graph from giving a figure."""
    request = Request("export.graphml")
    try:
        errors = _errors(read_graphml(parse_xml(content.encode(), request.path, None, "cannot-import"), request))
    except InputError as error:
        errors = list(error.problems)
    return [problem for problem in errors if problem.code != "untied-target"]


def _refuse_foreign_options(kind: str, request: Request) -> None:
    for given, what, kinds, whose in (
        (request.more_paths, "several files", ("open-psa",), "an Open-PSA model"),
        (request.air, Sentence(Option("--air")), ("epanet",), "an EPANET file"),
        (request.in_place, Sentence(Option("--in-place")), ("table", "shotplus"), "a hole list or a SHOTPlus file"),
        (request.skip, Sentence(Option("--skip")), ("table", "shotplus"), "a hole list or a SHOTPlus file"),
    ):
        if given and kind not in kinds:
            raise refusal("usage", f"only {whose} can be imported with " + what + ", and this is none", request.path)


def _read(kind: str, request: Request) -> Draft:
    if kind == "table":
        return read_hole_table(request)
    data = read_bytes(request.path)
    if kind in ("shotplus", "epanet"):
        return (read_shotplus if kind == "shotplus" else read_epanet)(data, request)
    root = parse_xml(data, request.path, request.encoding, "cannot-import")
    if root.tag not in ("graphml", "opsa-mef"):
        raise request.refuse(f"its root is <{root.tag}>, and only <graphml> and <opsa-mef> are read; check the file")
    _refuse_foreign_options("graphml" if root.tag == "graphml" else "open-psa", request)
    return (read_graphml if root.tag == "graphml" else read_open_psa)(root, request)


def _errors(draft: Draft) -> list[Problem]:
    request = draft.request
    if request.in_place and not os.path.isdir(os.path.dirname(request.output or "") or "."):
        # No path leads out of a folder that is yet to be made.
        draft = deepcopy(draft)
        holes = draft.document["system"]["network"]["holes"]
        holes["file"] = os.path.normpath(os.path.join(os.path.realpath(request.output or ""), "..", holes["file"]))
    text = yaml_text(draft)
    try:
        Source.from_bytes(text.encode("utf-8", "surrogatepass"), request.output, request.encoding).model()
    except InputError as error:
        return [problem for problem in error.problems if problem.severity == "error"]
    return []
