"""The rows of a table that are no records: more rows of headings, totals, a repeated header, and Markdown's fences."""

import re
from collections.abc import Callable

from blastnet.loading.tables.heading_rows import Vocabulary, with_whole_headings
from blastnet.loading.tables.table import InputTable, Row
from blastnet.loading.text.log import Log

_FENCE = re.compile(r"(?:`{3,}|~{3,})\s*\w*")
_RULE = re.compile(r":?-{2,}:?|:-:?|-:|={3,}")
_TOTAL = re.compile(
    r"(?:(?:grand|sub)[ -]?)?(?:totals?|totale|sum|summe|gesamt|average|count|итого|всего|合计|总计)"
    r"(?:\s*[:(=].*|\s+\D.*|\s+\d+\s+\D.*)?|\S+ totals?:?",
    re.IGNORECASE,
)
_SPLIT_NUMBER = re.compile(r"^-?\d+\n\d", re.MULTILINE)


def trimmed(table: InputTable, vocabulary: Vocabulary, log: Log) -> InputTable:
    rows = [row for row in _inside_fences(table, log) if row[1] != table.header[1] and not _is_rule(row[1])]
    table = with_whole_headings(table._replace(rows=rows), vocabulary, log)
    table.tell_of_formulas(log)
    table.warn_of_hidden_rows(log)
    return table


def without_totals(table: InputTable, is_record: Callable[[list[str], int], bool], log: Log) -> InputTable:
    """`is_record` is asked of a row that begins with a word such as Total, and of that word's column."""
    rows = []
    for line, cells in table.rows:
        place = next(place for place, cell in enumerate(cells) if cell)
        if _TOTAL.fullmatch(cells[place][:100]) and not is_record(cells, place):
            log.add(table.spot(line), "rows-skipped", "this row is taken as a row of totals, and is not read")
        else:
            rows.append((line, cells))
    return table._replace(rows=rows)


def split_rows(table: InputTable) -> set[int]:
    """Rows that a decimal comma seems to have pushed along, though only empty cells fell off their end."""
    if table.separator != "," or not table.rows:
        return set()
    usual = max(len(table.header[1]), min(len(cells) for _, cells in table.rows))
    return {line for line, cells in table.rows if len(cells) > usual and _SPLIT_NUMBER.search("\n".join(cells))}


def _inside_fences(table: InputTable, log: Log) -> list[Row]:
    fences = [place for place, (_, cells) in enumerate(table.rows) if _is_fence(cells)]
    if not fences:
        return table.rows
    if any(_is_fence(cells) for _, cells in table.above) and len(fences) == 1:
        if after := table.rows[fences[0] + 1 :]:
            message = "what follows the closing fence is not read; move it above the fence if it belongs to the table"
            log.add(table.spot(after[0][0]), "left-out", message)
        return table.rows[: fences[0]]
    return [row for row in table.rows if not _is_fence(row[1])]


def _is_fence(cells: list[str]) -> bool:
    return bool(_FENCE.fullmatch(cells[0])) and not any(cells[1:])


def _is_rule(cells: list[str]) -> bool:
    return all(_RULE.fullmatch(cell) for cell in cells if cell)
