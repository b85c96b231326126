"""A link table, which a network file can name as its `links`."""

import csv
import io
from typing import Any

from blastnet.exchange.writers import features
from blastnet.exchange.writers.flat import Flat
from blastnet.exchange.writers.graphs import NOT_IN_XML
from blastnet.loading.tables.table import safe_cell
from blastnet.model.data import escaped, pipe_data
from blastnet.model.items import Link, Modified, Network, Ref
from blastnet.model.problems import refusal
from blastnet.model.suggest import quoted

_COLUMNS = (
    "from",
    "to",
    "via",
    "fails",
    "works",
    "length",
    "diameter",
    "roughness",
    "valves",
    "both_ways",
    "name",
    "from_is",
    "to_is",
)


def link_rows(flat: Flat, found: list[str]) -> tuple[list[list[Any]], list[str]]:
    """The header and the rows, and what they do not hold of the system and of the features `found` in it."""
    network, sources = flat.network, set(flat.network.sources)
    rows = [
        {"from": link.tail, "to": link.head, "both_ways": str(link.both_ways).lower(), "name": link.name}
        | _figure(flat, link)
        | _pipe(flat.network, link)
        for link in network.links
    ]
    linked = {end for link in network.links for end in (link.tail, link.head)}
    lacking = {
        "the nodes that can fail": network.nodes,
        "the targets' own items": any(network.targets.values()),
        "the success rule": network.success != "all" and len(network.targets) > 1,
        "the definitions of what `via` names": any("via" in row for row in rows),
        "the sources, which have no link": linked.isdisjoint(sources),
        "the targets that have no link": not linked.issuperset(network.targets),
    }
    left_out = [what for what, there in lacking.items() if there]
    whole = not left_out and not any(feature in features.BEYOND_LINKS for feature in found)
    # A common cause beside `count` is inside its link's figure.
    left_out += [
        "`isolation`" if feature == features.VALVES else feature for feature in found if feature != features.COMMON
    ]
    # With these columns `import` asks no questions, so they are written only where the table is the whole system.
    for row in rows if whole else ():
        for end in ("from", "to"):
            row[f"{end}_is"] = " ".join(
                (["source"] if row[end] in sources else []) + (["target"] if row[end] in network.targets else [])
            )
    if any(NOT_IN_XML.search(text) or text != text.strip() for link in network.links for text in link[:3]):
        raise refusal(
            "cannot-export",
            "a name has a control character, or a space at its end, which a table loses; rename it",
            flat.model.path,
        )
    header = [column for column in _COLUMNS if any(column in row for row in rows)] or ["from", "to", "fails"]
    return [list(header), *([row.get(column, "") for column in header] for row in rows)], left_out


def as_csv(rows: list[list[Any]], separator: str) -> str:
    out = io.StringIO()
    csv.writer(out, delimiter=separator, lineterminator="\r\n").writerows(
        [safe_cell(cell) if isinstance(cell, str) else cell for cell in row] for row in rows
    )
    # Without the mark, Excel reads anything but ASCII in a local code page.
    return out.getvalue() if out.getvalue().isascii() else "\ufeff" + out.getvalue()


def as_workbook(rows: list[list[Any]]) -> bytes:
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell

    book = Workbook(write_only=True)
    sheet = book.create_sheet("links")

    def cell(value: Any) -> Any:
        if not isinstance(value, str) or not value:
            return None if value == "" else value
        text = WriteOnlyCell(sheet, safe_cell(value))
        text.data_type = "s"
        return text

    for row in rows:
        sheet.append([cell(value) for value in row])
    book.save(out := io.BytesIO())
    return out.getvalue()


def _pipe(network: Network, link: Link) -> dict[str, str]:
    own = pipe_data(link, network)
    if network.valves and (ends := network.valves.get(link.name)):
        own["valves"] = "both" if {*ends} == {link.tail, link.head} else ends[0]
    return own


def _figure(flat: Flat, link: Link) -> dict[str, Any]:
    if figure := flat.figure(link.via):
        return {"fails": figure.fails} if figure.fails <= 0.5 else {"works": figure.works}
    item, length = link.via, None
    if isinstance(link.via, Modified) and link.via.repair is None:
        item, length = link.via.item, link.via.length
    if isinstance(item, Ref):
        return {"via": escaped(item.name)} | ({} if length is None else {"length": f"{length!r} m"})
    message = (
        f"the link {quoted(link.name)} shares an element, or holds cut-offs or air, which one figure cannot say; "
        "name its item under `parts`, or export GraphML"
    )
    raise refusal("cannot-export", message, flat.model.path)
