"""Other tools' formats: `import_file` and `export`."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING

from blastnet._api.arguments import Item, Parameters, PathName, item_text, kind_of, misuse, names_of, path_of
from blastnet._api.inputs import ModelOrPath, design_of, inputs_of
from blastnet.analysis.paths import expanded, readable
from blastnet.model.model import Model

if TYPE_CHECKING:
    from blastnet.exchange.exporting import Exported
    from blastnet.exchange.importing import Imported


def import_file(
    paths: PathName | Iterable[PathName],
    output: PathName | None = None,
    *,
    kind: str | None = None,
    link: Item | None = None,
    parts: Mapping[str, Item] | None = None,
    in_hole: Item | None = None,
    sources: str | Iterable[str] = (),
    targets: str | Iterable[str] = (),
    both_ways: bool = False,
    columns: Mapping[str, str] | None = None,
    in_place: bool = False,
    skip: Mapping[str, str | Iterable[str]] | Iterable[str] = (),
    sheet: str | None = None,
    mission: str | None = None,
    air: bool = False,
    encoding: str | None = None,
    force: bool = False,
) -> Imported:
    """Make a network file from a hole list, a link table, SHOTPlus, EPANET, GraphML or Open-PSA.

    No failure figure is ever invented: a part that has none gets `fails: null`, to be filled in.

    Parameters
    ----------
    paths : path, or a list of the files of one Open-PSA model
    output : path, optional
        A file to write. One that exists is kept, unless `force` is true.
    kind : {"table", "shotplus", "epanet", "graphml", "open-psa"}, optional
        The format, where the file's name does not say.
    link, in_hole : item, optional
        For links that have no figure, and each target's own: a dict such as {"fails": 1e-4}, or that as YAML.
    parts : mapping, optional
        An item for each kind of link, such as "pump".
    skip : mapping, optional
        From a hole list's heading to the values that mark a row as no target.
    sources, targets, both_ways, columns, in_place, sheet, mission, air, encoding : optional
        As the options of `blastnet import`.

    Returns
    -------
    Imported
        `text` is the network file, which `loads` reads, and `problems` say what was left out or assumed.

    Notes
    -----
    The cost is linear in the size of the file.

    Examples
    --------
    >>> _ = blastnet.export("networks/ring-main.yaml", "ring.graphml")
    >>> imported = blastnet.import_file("ring.graphml")
    >>> blastnet.evaluate(blastnet.loads(imported.text)).verdict
    'pass'
    """
    from blastnet.exchange import importing
    from blastnet.exchange.draft import Request
    from blastnet.reporting.writers.files import check_output, write_output

    given = list(paths) if isinstance(paths, Iterable) and not isinstance(paths, str | bytes) else [paths]
    files = [readable(file) for file in expanded(path_of(path, "paths") for path in given)]
    if not files:
        raise misuse("there is nothing to import; give the path of a file")
    for name, value in (("parts", parts), ("columns", columns)):
        if value is not None and not isinstance(value, Mapping):
            raise misuse(f"`{name}` is a dict, not {kind_of(value)}")
    if isinstance(skip, Mapping):
        skip = [
            f"{heading}={cell}" for heading, values in skip.items() for cell in names_of(values, "skip", '["Lost"]')
        ]
    path = None if output is None else Path(path_of(output, "output"))
    if path:
        check_output(path, files, force)
    request = Request(
        files[0],
        more_paths=tuple(files[1:]),
        output=str(path) if path else None,
        kind=kind,
        link=None if link is None else item_text(link, "link"),
        parts={name: item_text(item, "parts") for name, item in (parts or {}).items()},
        in_hole=None if in_hole is None else item_text(in_hole, "in_hole"),
        sources=names_of(sources, "sources", '["A1"]'),
        targets=names_of(targets, "targets", '["A1"]'),
        both_ways=both_ways,
        columns=dict(columns or {}),
        in_place=in_place,
        skip=names_of(skip, "skip", '{"Status": "Abandoned"}'),
        sheet=sheet,
        mission=None if mission is None else str(mission),
        air=air,
        encoding=encoding,
    )
    imported = importing.import_file(request)
    if path:
        write_output(path, imported.text, inputs=imported.inputs, overwrite=force)
    return imported


def export(
    model: ModelOrPath,
    output: PathName | None = None,
    *,
    kind: str | None = None,
    parameters: Parameters | None = None,
    encoding: str | None = None,
    force: bool = False,
) -> Exported:
    """Write a model's system as GraphML, DOT, a link table, or an Open-PSA fault tree that another tool can recompute.

    Parameters
    ----------
    model, parameters, encoding
        As for `evaluate`.
    output : path, optional
        A file to write. One that exists is kept, unless `force` is true.
    kind : {"graphml", "dot", "csv", "tsv", "xlsx", "open-psa"}, optional
        The format, where the output's name does not say.

    Returns
    -------
    Exported
        `content` is the file's bytes, and `problems` say what the format cannot hold.

    Notes
    -----
    The cost is linear in the number of links, except for a network as a fault tree, which can be far larger.

    Examples
    --------
    >>> blastnet.export("networks/ring-main.yaml", kind="dot").content.split()[0]
    b'digraph'
    """
    from blastnet.exchange.exporting import KINDS, export_kind, export_model
    from blastnet.reporting.writers.files import check_output, write_output

    path = None if output is None else Path(path_of(output, "output"))
    if kind is None and (path is None or str(path) in KINDS):
        raise misuse(f'give a file to write, such as "net.graphml", or a format: kind= one of {", ".join(KINDS)}')
    kind = export_kind(kind, str(path or ""))
    as_it_is = isinstance(model, Model) and not parameters and encoding is None
    loaded = model if as_it_is and isinstance(model, Model) else design_of(model, parameters, encoding).model()
    if path:
        check_output(path, inputs_of(loaded), force)
    exported = export_model(loaded, kind)
    if path:
        write_output(path, exported.content, inputs=inputs_of(loaded), overwrite=force)
    return exported
