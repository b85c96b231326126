"""From a file, text, data or a graph to a model, and from one model to another."""

from __future__ import annotations

import os
from collections.abc import Hashable, Iterable, Mapping
from typing import TYPE_CHECKING, Any

from blastnet._api.arguments import Parameters, PathName, instead, kind_of, misuse, parameters_of, path_of
from blastnet._api.inputs import ModelOrPath, design_of
from blastnet.analysis.paths import YAML_SUFFIXES
from blastnet.loading.design import Design
from blastnet.loading.source import Source
from blastnet.model.model import Model

if TYPE_CHECKING:
    import networkx


def load(path: PathName, *, parameters: Parameters | None = None, encoding: str | None = None) -> Model:
    """Read a network file, with the catalogues and tables that it names.

    Parameters
    ----------
    path : str or path
    parameters : mapping, optional
        Other values for the file's `parameters`, or for `mission`, as `--set` gives.
    encoding : str, optional
        For files that are neither UTF-8 nor marked UTF-16, such as "cp1251".

    Returns
    -------
    Model

    Raises
    ------
    InputError
        Its `problems` are all that were found, each with its line.

    Notes
    -----
    The cost is linear in the size of the files. Nothing is solved.

    Examples
    --------
    >>> blastnet.load("networks/cofferdam.yaml", parameters={"holes": 40}).parameters["holes"]
    '40'
    """
    return Design(Source.from_path(path_of(path, "path"), encoding), parameters_of(parameters)).model()


def loads(text: str, *, parameters: Parameters | None = None, encoding: str | None = None) -> Model:
    """Read a network file's text, as `load` does the file.

    Files that it names are relative to the working folder, and `encoding` is for those.

    Examples
    --------
    >>> blastnet.loads("{name: Lead-in, system: {fails: 0.001}}").name
    'Lead-in'
    """
    if isinstance(text, os.PathLike) or (
        isinstance(text, str) and text.lower().endswith(YAML_SUFFIXES) and "\n" not in text and ": " not in text
    ):
        raise misuse("this looks like a file's path, not its text; read a file with blastnet.load(path)")
    if not isinstance(text, str):
        hint = "; decode it first" if isinstance(text, bytes) else instead(text)
        raise misuse(f"`text` is a network file's text, not {kind_of(text)}{hint}")
    return Design(Source.from_text(text, encoding), parameters_of(parameters)).model()


def from_dict(data: Mapping[str, Any], *, parameters: Parameters | None = None, encoding: str | None = None) -> Model:
    """Read the dicts and lists that a network file would hold, as `load` does the file.

    Examples
    --------
    >>> model = blastnet.from_dict({"system": {"series": [{"fails": 0.5}, {"fails": 0.5}]}})
    >>> blastnet.evaluate(model).system.failure
    0.75
    """
    if isinstance(data, str | os.PathLike):
        raise misuse("`data` is a dict; read text with blastnet.loads(text), and a file with blastnet.load(path)")
    if not isinstance(data, Mapping | list | tuple) and instead(data):
        raise misuse(f"`data` is a dict, not {kind_of(data)}{instead(data)}")
    return Design(Source.from_data(data, encoding), parameters_of(parameters)).model()


def from_networkx(
    graph: networkx.Graph[Any],
    sources: Iterable[Hashable] | None = None,
    targets: Iterable[Hashable] | None = None,
    *,
    via: object = None,
    success: object = None,
    parts: Mapping[str, Any] | None = None,
    elements: Mapping[str, Any] | None = None,
    mission: str | None = None,
    require: Mapping[str, Any] | None = None,
    name: str | None = None,
) -> Model:
    """Read a graph as one network. An undirected edge is a two-way link.

    Parameters
    ----------
    graph : networkx graph
        Edges, and nodes that can fail, have `fails`, `works` or `via`.
    sources, targets : iterables of nodes, optional
        By default, the nodes whose `source` or `target` is true.
    via : item, optional
        For the edges that have none.
    success, parts, elements, mission, require, name : optional
        As in a file. What is not passed is read from the attributes that `Model.graph` sets.

    Returns
    -------
    Model

    Examples
    --------
    >>> import networkx
    >>> ring = blastnet.from_networkx(networkx.cycle_graph(4), [0], [2], via={"fails": 0.5})
    >>> blastnet.evaluate(ring).system.failure  # (1 - 0.5 ** 2) ** 2
    0.5625
    """
    from blastnet.loading.from_networkx import graph_data

    if not hasattr(graph, "edges"):
        raise misuse(f"`graph` is a networkx graph, not {kind_of(graph)}; make one with networkx.Graph(edges)")
    for argument, nodes in (("sources", sources), ("targets", targets)):
        if nodes is not None and not isinstance(nodes, Iterable):
            raise misuse(f"`{argument}` is a list of nodes; write [{nodes!r}]")
    given = {
        "name": name,
        "mission": mission,
        "parts": parts,
        "elements": elements,
        "success": success,
        "require": require,
    }
    return from_dict(graph_data(graph, sources, targets, via, given))


def edit(model: ModelOrPath, edits: Iterable[Mapping[str, Any]]) -> Model:
    """Change a design. Nothing is written to disk, and the model that is given stays as it is.

    Parameters
    ----------
    model : Model, or the path of a network file
    edits : list of dicts
        Each is plain JSON with an `op`, and they are made in turn: see docs/editing.md. Each line of `advice` has
        `edits`, and so do the answers of `reinforce` and `improve`.

    Returns
    -------
    Model
        Its `text` is the new file, with the comments and layout of the old one, and its `undo` leads back.

    Raises
    ------
    InputError
        If an edit names nothing in the file, or the new file is not valid.

    Notes
    -----
    It costs about two readings of the file. Tables and included files are neither read again nor changed.

    Examples
    --------
    >>> model = blastnet.loads("system: {fails: 0.5}  # the exploder")
    >>> blastnet.edit(model, [{"op": "double", "path": ["system"]}]).text
    'system: {parallel: [{fails: 0.5, count: 2}]}  # the exploder\\n'
    """
    if isinstance(edits, Mapping | str) or not isinstance(edits, Iterable):
        raise misuse(f"`edits` is a list of edits, not {kind_of(edits)}; put a single one in [ ]")
    return design_of(model, None, None).edited(edits).model()
