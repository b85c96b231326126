"""The item of each row of a hole list: chosen by a column, with the row's delay beside it."""

from collections import Counter
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from functools import partial

from blastnet.loading.sections.fields import Reader
from blastnet.loading.tables.hole_choices import Column
from blastnet.loading.tables.hole_list import Hole, HoleRows, is_empty
from blastnet.loading.tables.hole_times import Times, travel_item
from blastnet.loading.tables.table import cell_at
from blastnet.loading.text.document import Entries, Items, Node, Scalar, entries_at, is_null, paths
from blastnet.loading.text.values import BadValue
from blastnet.model.sentences import first_few, how_many
from blastnet.model.suggest import quoted

_MOST_VALUES_NAMED = 12


@dataclass(slots=True, eq=False)
class ListedItem(Entries):
    """An `item` with the times that its row gives it. `in_its_place` gives those times to another item."""

    item: Node
    in_its_place: Callable[[Node], Node]


class ListedItems:
    """The items of `tie` or of `in_hole`. Rows that come to the same item and delay share one node."""

    def __init__(
        self, reader: Reader, rows: HoleRows, key: str, node: Node | None, delay: Node | None, mapped: int | None
    ) -> None:
        """`mapped` is the place of a column of delays that `columns` has mapped."""
        self.reader, self.rows, self.key = reader, rows, key
        self.by: Column | None = None
        self.cases: dict[Hashable, Node] = {}
        self.otherwise = None if is_null(node) else node
        place = mapped
        if delay is not None and (column := named_column(reader, rows, delay)):
            place = column.place
        self.times = None if place is None else Times(rows, place, reader.log)
        if isinstance(node, Entries) and node.values.keys() & {"by", "cases", "else"}:
            self._read_cases(reader.fields(node, "by_column") or {})
        for written in filter(None, (*self.cases.values(), self.otherwise)):
            _refuse_samples(reader, written)
        self._fell: Counter[str] = Counter()
        self._used: set[Node | None] = set()
        self._shared: dict[Hashable, Node] = {}
        self._delays: dict[tuple[str, float], Scalar] = {}

    def chosen(self, hole: Hole, cells: Sequence[str]) -> Node | None:
        item = self.otherwise
        if self.by and (text := self.by.cell(hole, cells, self.reader.log)) is not None:
            if cases := [self.cases[key] for key in self.by.keys(text) if key in self.cases]:
                item = cases[0]
            elif item is None:
                what = f"the value {quoted(text)}" if text else "an empty cell"
                message = (
                    f"`{self.key}` has no case for {what} under {quoted(self.by.heading)}, at the hole "
                    f"{quoted(hole.name)}; add one, or an `else`"
                )
                self.reader.log.add(self.rows.spot(hole, self.by.place), "bad-value", message)
            else:
                self._fell[text] += 1
        self._used.add(item)
        return None if is_null(item) else item

    def timing(self, hole: Hole, cells: Sequence[str], stated: dict[str, str], travel: float = 0) -> dict[str, Scalar]:
        """`stated` is what the file's own format says; a column takes its place, with `travel` ms added."""
        timing = {key: self.rows.spot(hole, None, text) for key, text in stated.items()}
        if self.times and not is_empty(cell := cell_at(cells, self.times.place)):
            try:
                if (cell, travel) not in self._delays:
                    self._delays[cell, travel] = self.rows.spot(hole, self.times.place, self.times.delay(cell, travel))
                timing["delay"] = self._delays[cell, travel]
            except BadValue as bad:
                self.reader.log.add(self.rows.spot(hole, self.times.place), bad.code, str(bad))
        return timing

    def with_travel(self, item: Node, travel: float, hole: Hole) -> Node:
        """A tie's item in series with the signal's travel time, for a tie whose own delay is not known yet."""
        spot = self.rows.spot(hole)
        line = entries_at(spot, {key: self.rows.spot(hole, None, text) for key, text in travel_item(travel).items()})
        return _in_series_with(line, item, item)

    def shared(self, item: Node | None, timing: dict[str, Scalar], hole: Hole) -> Node:
        key = item, *((name, value.text) for name, value in timing.items())
        if key not in self._shared:
            sound = entries_at(self.rows.spot(hole), {"fails": self.rows.spot(hole, None, "0")})
            self._shared[key] = with_timing(item or sound, timing)
        return self._shared[key]

    def idle(self) -> list[Node]:
        written = [*self.cases.values(), self.otherwise]
        return [item for item in written if item and not is_null(item) and item not in self._used]

    def note_else(self) -> None:
        if self._fell and self.by and self.otherwise:
            cases = (
                f"{quoted(text) if text else 'empty'} ({how_many(rows, 'row')})"
                for text, rows in self._fell.most_common()
            )
            values = first_few(cases, _MOST_VALUES_NAMED)
            message = f"`{self.key}` takes its `else` where {quoted(self.by.heading)} is {values}"
            self.reader.log.add(self.otherwise, "else-taken", message)

    def _read_cases(self, fields: dict[str, Node]) -> None:
        self.by = named_column(self.reader, self.rows, fields["by"]) if "by" in fields else None
        self.otherwise, cases = fields.get("else"), fields.get("cases")
        if cases is not None and not isinstance(cases, Entries):
            self.reader.wrong_type(cases, "a mapping from the column's values to items, such as `{17: quick}`")
        elif cases and self.by:
            for value, item in cases.values.items():
                if self.cases.setdefault(self.by.key(value), item) is not item:
                    message = f"{quoted(value)} is the same value as an earlier case; keep one"
                    self.reader.log.add(cases.keys[value], "repeated-key", message)
        for written in (*self.cases.values(), self.otherwise):
            if self.key == "tie" and written is not None and is_null(written):
                message = "an item is needed here: a name, or a figure such as `{fails: 0.01}`"
                self.reader.log.add(written, "missing-figure", message)


def _refuse_samples(reader: Reader, item: Node) -> None:
    """Refuses a `tested` that is written in an item for many holes.

    Each row would read it as a sample of its own, and the uncertainty of their sum would come out too small.
    """
    for inner, _ in paths(item):
        if isinstance(inner, Entries) and "tested" in inner.keys:
            message = "one sample serves many holes here, so it needs a name; define it under `parts`, and use that"
            reader.log.add(inner.keys["tested"], "bad-value", message)


def with_timing(item: Node, timing: dict[str, Scalar]) -> Node:
    if not timing or isinstance(item, Items):
        return item
    timed = entries_at(item, {**(item.values if isinstance(item, Entries) else {"use": item}), **timing})
    if isinstance(item, Entries):
        timed.keys |= {key: place for key, place in item.keys.items() if key not in timing}
        if not timing.keys().isdisjoint(item.values):
            item = entries_at(item, {key: value for key, value in item.values.items() if key not in timing})
    return ListedItem(timed.origin, timed.line, timed.column, timed.values, timed.keys, item, partial(retimed, timing))


def retimed(timing: dict[str, Scalar], item: Node) -> Node:
    """An item that takes the place of a row's own keeps the row's times, unless it states a delay."""
    return item if isinstance(item, Entries) and "delay" in item.values else with_timing(item, timing)


def _in_series_with(line: Entries, listed: Node, item: Node) -> Node:
    """`item`, in the place of `listed`, and then the signal's travel along the `line`."""
    if isinstance(listed, ListedItem) and item is not listed:
        item = listed.in_its_place(item)
    whole = entries_at(line, {"series": Items(line.origin, line.line, line.column, [item, line])})
    own = item.item if isinstance(item, ListedItem) else item
    return ListedItem(
        whole.origin, whole.line, whole.column, whole.values, whole.keys, own, partial(_in_series_with, line, listed)
    )


def named_column(reader: Reader, rows: HoleRows, node: Node, heading: str | None = None) -> Column | None:
    try:
        return Column(rows, heading) if (heading := heading or reader.name(node)) else None
    except BadValue as bad:
        reader.log.add(node, bad.code, str(bad))
        return None
