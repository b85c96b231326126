"""Tables: a hole list with a "from hole" column, or a table of links."""

from collections.abc import Mapping

from blastnet.exchange.draft import Draft, Request
from blastnet.exchange.readers.holes import asked_by, draft_of_holes
from blastnet.exchange.wiring import ImportedLink, Wiring, finish
from blastnet.loading.tables.hole_columns import SPELLINGS, plain, role_and_heading
from blastnet.loading.tables.hole_table import find_hole_table, table_holes
from blastnet.loading.tables.link_table import table_links
from blastnet.loading.tables.table import InputTable
from blastnet.loading.text.document import Entries
from blastnet.loading.text.log import Log
from blastnet.loading.text.python_data import data_of
from blastnet.loading.text.values import BadValue, boolean
from blastnet.model.problems import InputError, refusal
from blastnet.model.sentences import Option, Sentence
from blastnet.model.suggest import suggestion


def read_hole_table(request: Request) -> Draft:
    asked, log = asked_by(request)._replace(columns=_mapped(request.columns)), Log()
    table = find_hole_table(asked)
    headings = {plain(cell) for cell in table.header[1]}
    if not asked.columns and {"from", "to"} <= headings and headings & {"via", "fails", "works"}:
        if request.in_place or request.skip:
            message = Sentence(
                Option("--in-place"),
                " and ",
                Option("--skip"),
                " are for hole lists; a network file reads this one with `links: FILE`",
            )
            raise refusal("usage", message, request.path)
        return _from_links(table, request)
    return draft_of_holes(Draft(request, "hole list"), table_holes(table, asked, log), asked, log)


def _mapped(given: Mapping[str, str]) -> dict[str, str]:
    mapped = {}
    for first, second in given.items():
        if (found := role_and_heading(first, second)) is None:
            raise refusal(
                "usage",
                Sentence(
                    Option("--column"),
                    f" {first}={second} names no column that is read; {suggestion(first, SPELLINGS)}",
                ),
            )
        mapped[found[0]] = found[1]
    return mapped


def _from_links(table: InputTable, request: Request) -> Draft:
    """The columns `from_is` and `to_is`, which `export` writes, say which ends are sources and targets."""
    log, draft, wiring = Log(), Draft(request, "link table"), Wiring()
    links = table_links(table, log)
    if log.errors:
        raise InputError(log.problems())
    draft.notes += log.everything()
    headings, cells = [plain(cell) for cell in table.header[1]], dict(table.rows)
    for link in links:
        assert isinstance(link, Entries)
        data = data_of(link)
        ends = [data.pop(key).removeprefix("$") for key in ("from", "to")]
        for end, column in zip(ends, ("fromis", "tois"), strict=True):
            wiring.nodes.setdefault(end, {})
            roles = dict(zip(headings, cells[link.line], strict=False)).get(column, "")
            wiring.sources += [end] if "source" in roles and end not in wiring.sources else []
            wiring.targets |= {end: None} if "target" in roles else {}
        try:
            both_ways, via = boolean(data.pop("both_ways", "false")), data.pop("via")
        except BadValue as bad:
            raise request.refuse(str(bad), link.line) from None
        part, item = (via, None) if isinstance(via, str) else ("", via)
        wiring.ties.append(ImportedLink(ends[0], ends[1], part, both_ways, item, data))
    return finish(draft, wiring)
