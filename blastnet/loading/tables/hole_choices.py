"""Choosing among a hole list's rows by what a column holds."""

import re
from collections.abc import Hashable, Iterable, Sequence

from blastnet.loading.tables.cells import UNREADABLE, stored
from blastnet.loading.tables.headings import narrow, without_brackets
from blastnet.loading.tables.hole_list import Hole, HoleRows, same_value
from blastnet.loading.tables.table import cell_at
from blastnet.loading.text.log import Log
from blastnet.loading.text.values import BadValue
from blastnet.model.limits import checkpoint
from blastnet.model.suggest import quoted, suggestion


class Column:
    """Found by its heading, whatever its letter case and outer spaces. Raises `BadValue`.

    Failing that, it is found by its heading's main row, or without its brackets: `Delay` finds `Delay (ms)`.
    """

    def __init__(self, rows: HoleRows, heading: str) -> None:
        forms: tuple[Iterable[str], ...] = (
            rows.headings,
            rows.short_headings,
            (re.sub(r"[()]", " ", own) for own in rows.headings),
            (without_brackets(own)[0] for own in rows.headings),
        )
        wanted = _words(heading)
        found = ([place for place, own in enumerate(form) if wanted and _words(own) == wanted] for form in forms)
        places: list[int] = next(filter(None, found), [])
        if not places:
            known = [own for own in rows.headings if own and not own.startswith(UNREADABLE)]
            raise BadValue(
                "unknown-name", f"the hole list has no column {quoted(heading)}; {suggestion(heading, known)}"
            )
        if len(places) > 1:
            raise BadValue("repeated-key", f"the hole list has two columns called {quoted(heading)}; rename one")
        self.rows, self.place, self.heading = rows, places[0], rows.headings[places[0]]
        self._has_names = self.place in (rows.roles.get("hole"), rows.roles.get("from"))

    def key(self, text: str) -> Hashable:
        """Holes' names match as typed: 1.1 and 1.10 are two holes."""
        return text.strip() if self._has_names else same_value(text)

    def keys(self, cell: str) -> list[Hashable]:
        """A cell whose format shows a unit matches as it is shown, and as its bare number."""
        return [self.key(cell), self.key(stored(cell))]

    def cell(self, hole: Hole, cells: Sequence[str], log: Log) -> str | None:
        """This column's cell in a hole's row. If it holds no usable value, an error is logged and it is None."""
        text = cell_at(cells, self.place)
        if text.startswith(UNREADABLE):
            log.add(self.rows.spot(hole, self.place), "bad-value", f"the {quoted(self.heading)} cell holds {text[1:]}")
            return None
        return text

    def matching(self, values: Iterable[str], log: Log) -> set[Hole]:
        wanted, found = set(map(self.key, values)), set()
        for hole in self.rows.holes:
            checkpoint()
            text = self.cell(hole, hole.cells, log)
            by_name = self.place == self.rows.roles.get("hole") and hole.name in wanted
            if by_name or (text is not None and not wanted.isdisjoint(self.keys(text))):
                found.add(hole)
        return found


def _words(heading: str) -> list[str]:
    return narrow(heading).casefold().split()
