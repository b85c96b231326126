"""Reading items and blocks. What can only be checked once every name is defined is noted for `names`."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction

from blastnet.loading.sections.fields import Reader
from blastnet.loading.sections.groups import read_common
from blastnet.loading.sections.leaves import LAWS, STAND_IN, read_fixed, read_law, read_tested
from blastnet.loading.sections.ranges import Ranges
from blastnet.loading.text import measures, values
from blastnet.loading.text.document import Entries, Node, Scalar, is_null, place_of
from blastnet.loading.text.units import split_number
from blastnet.model.items import (
    Accumulating,
    AtLeast,
    Fixed,
    Item,
    Member,
    Modified,
    Parallel,
    Ref,
    Series,
    Standby,
    Timed,
)
from blastnet.model.limits import checkpoint
from blastnet.model.rewriting import bare
from blastnet.model.suggest import quoted, suggestion

LAYOUTS = ("network", "crossed_ties", "pattern")
KINDS = (
    "use",
    "fails",
    "works",
    "tested",
    *LAWS,
    "series",
    "parallel",
    "at_least",
    "standby",
    "accumulating",
    *LAYOUTS,
)

COUNT = values.Whole(0)
_RUNNING, _SPARES = values.Whole(1), values.Whole(0, 1_000_000)


@dataclass
class Sightings:
    """Items with the places to point at. A `closed` item is one that no length from outside reaches."""

    closed: dict[int, tuple[Item, Node]] = field(default_factory=dict)
    lengths: list[tuple[Modified, Node]] = field(default_factory=list)
    repairs: list[tuple[Item, Node]] = field(default_factory=list)
    standbys: list[tuple[Item, Node]] = field(default_factory=list)
    redundant: list[tuple[tuple[Member, ...], Node]] = field(default_factory=list)
    copies_with_common: list[tuple[Item, Node]] = field(default_factory=list)
    pipe_lengths: set[Node] = field(default_factory=set)
    """The lengths that `air` uses, and those of links that are removed or amended."""
    idle: list[Item] = field(default_factory=list)
    """Those written for rows that today's hole list does not have, or for links that are removed or amended."""
    delayed_with_length: dict[int, Item] = field(default_factory=dict)
    """What is inside an item of `lengths`, with the delay that its link puts there."""
    scatters: list[tuple[Item, Node]] = field(default_factory=list)
    any_delay: bool = False


class ItemReader:
    def __init__(
        self,
        reader: Reader,
        ranges: Ranges,
        defined: Mapping[str, Node],
        elements: Collection[str],
        read_layout: Callable[["ItemReader", str, Node], Item],
    ) -> None:
        self.reader, self.log, self.ranges = reader, reader.log, ranges
        self.defined, self.elements, self._read_layout = defined, elements, read_layout
        self.seen = Sightings()
        self._refs: dict[str, Ref] = {}
        self._known: dict[Node, Item] = {}
        self._with_samples: set[Node] = set()
        self._samples = 0

    def item(self, node: Node, listed_in: str = "") -> Item:
        checkpoint()
        if isinstance(node, Scalar):
            return self.mention(node)
        if not isinstance(node, Entries):
            self.reader.wrong_type(node, "one item: a name, or a mapping such as `{series: [...]}`")
            return STAND_IN
        if "count" in node.values and not listed_in:
            message = (
                "`count` stands only on a member of a list, which says how the copies combine; write `series: [{use: "
                "NAME, count: N}]`, or `parallel`"
            )
            self.log.add(node.keys["count"], "misplaced-modifier", message)
        if "weight" in node.values and listed_in != "at_least":
            self.log.add(
                node.keys["weight"], "misplaced-modifier", "`weight` stands only on a member of `at_least`; remove it"
            )
        if "common" in node.values and not (listed_in and "count" in node.values):
            message = "`common` stands beside `count`, on a member of a list; for elements, use the top-level `groups`"
            self.log.add(node.keys["common"], "misplaced-modifier", message)
        if "gives" in node.values and listed_in != "compressors":
            message = "`gives` stands only on a member of a source's `compressors`; move it there"
            self.log.add(node.keys["gives"], "misplaced-modifier", message)
        # An alias of a sample is a sample of its own, as it would be if it were typed out.
        if node not in self._known or node in self._with_samples:
            samples = self._samples
            self._known[node] = self._written(node)
            if samples != self._samples:
                self._with_samples.add(node)
        return self._known[node]

    def as_read(self, node: Node) -> Item:
        """The very item that this node gave, if it has been read."""
        return self._known.get(node) or self.item(node)

    def closed(self, node: Node | None) -> Item | None:
        """An optional item that no length from outside reaches."""
        if node is None or is_null(node):
            return None
        item = self.item(node)
        self.seen.closed.setdefault(id(item), (item, node))
        return item

    def with_length(self, item: Item, node: Node) -> Item:
        measured = Modified(item, float(self.reader.value(node, values.length, 1)))
        self.seen.lengths.append((measured, node))
        return measured

    def with_delay(self, item: Item, fields: Mapping[str, Node]) -> Item:
        if "delay" not in fields and "scatter" not in fields:
            return item
        self.seen.any_delay = True
        if isinstance(item, Modified) and item.length is not None:
            # A link's own delay stands beside the length in its `via`, which must reach it.
            inner = self.with_delay(item.item, fields)
            self.seen.delayed_with_length[id(item)] = inner
            return replace(item, item=inner)
        timed = Modified(
            item,
            delay=self.reader.value(fields.get("delay"), measures.delay, None),
            scatter=self.reader.value(fields.get("scatter"), measures.scatter, None),
        )
        if timed.scatter and not timed.delay:
            self.seen.scatters.append((timed, fields["scatter"]))
        return timed

    def member(self, node: Node, listed_in: str) -> Member:
        item = self.item(node, listed_in)
        if not isinstance(node, Entries) or not ("count" in node.values or "weight" in node.values):
            return Member(item)
        fields, errors = node.values, self.log.errors
        inner = bare(item)
        if "count" in fields and isinstance(inner, Ref) and inner.name in self.elements:
            message = (
                f"{quoted(inner.name)} is an element, one physical thing, so it has no copies to count; "
                "make it a part, or remove `count`"
            )
            self.log.add(node.keys["count"], "misplaced-modifier", message)
        count = self.reader.value(fields.get("count"), COUNT, 1)
        common = None
        if "common" in fields and "count" in fields:
            # A count that a parameter sets may fall to one copy, or none, which share nothing.
            lapsed = count < 2 and isinstance(typed := fields["count"], Scalar) and (typed.text or "").startswith("$")
            common = read_common(self.reader, fields["common"], None if lapsed or self.log.errors > errors else count)
        if common:
            self.seen.copies_with_common.append((item, node.keys["common"]))
        return Member(item, count, self.reader.value(fields.get("weight"), values.amount, Fraction(1)), common)

    def mention(self, node: Node) -> Item:
        scalar = self.reader.scalar(node, self.mention_parser)
        if scalar is None:
            return STAND_IN
        name = scalar.text
        if not name:
            self.log.add(
                scalar, "missing-figure", "an item is needed here: a name, or a figure such as `{fails: 0.01}`"
            )
        elif name in self.defined:
            return self._refs.get(name) or self._refs.setdefault(name, Ref(name))
        else:
            self.log.add(scalar, "unknown-name", lambda: self._unknown(name))
        return STAND_IN

    def mention_parser(self, text: str) -> Ref:
        if text not in self.defined:
            raise values.BadValue("unknown-name", self._unknown(text))
        return Ref(text)

    def _unknown(self, name: str) -> str:
        if (number := split_number(name)) and number[1] in ("", "%"):
            hint = f"for a figure, write `{{fails: {name}}}`"
        elif name.partition(":")[0] in KINDS and ":" in name:
            hint = "put a space after the colon"
        elif name in self.reader.parameters:
            hint = f"for the parameter, write `${name}`"
        else:
            shown = [defined for defined, place in self.defined.items() if not place.origin.foreign]
            hint = suggestion(name, shown, "define it under `parts` or `elements`")
        return f"no part or element is called {quoted(name)}; {hint}"

    def _written(self, node: Entries) -> Item:
        fields = self.reader.fields(node, "written_item") or {}
        if (kind := self.reader.one_key(node, "written_item", KINDS)) is None:
            return STAND_IN
        repair = self.reader.value(fields.get("repair"), values.duration_or_zero, None)
        item: Item
        if kind in LAWS:
            item = Timed(
                read_law(self.reader, kind, fields[kind]), None if repair is None else float(repair), place_of(node)
            )
        else:
            item = self._of_kind(kind, fields[kind])
            if repair is not None:
                self.seen.repairs.append((item, node.keys["repair"]))
                item = Modified(item, repair=float(repair))
        item = self.with_delay(item, fields)
        return self.with_length(item, fields["length"]) if "length" in fields else item

    def _of_kind(self, kind: str, node: Node) -> Item:
        match kind:
            case "use":
                return self.mention(node)
            case "fails" | "works":
                return read_fixed(self.reader, kind, node)
            case "tested":
                self._samples += 1
                return read_tested(self.reader, node)
            case "series":
                return Series(self._members(node, kind))
            case "parallel":
                return Parallel(self._members(node, kind))
            case "at_least" | "standby" | "accumulating":
                fields = self.reader.fields(node, kind)
                read = {"at_least": self._at_least, "standby": self._standby, "accumulating": self._accumulating}[kind]
                return read(fields) if fields and "of" in fields else STAND_IN
        return self._read_layout(self, kind, node)

    def _members(self, node: Node, kind: str) -> tuple[Member, ...]:
        members = [self.member(entry, kind) for entry in self.reader.items(node, "items")]
        if kind in ("parallel", "at_least"):
            self.seen.redundant.append((tuple(members), node))
        return tuple(members)

    def _at_least(self, fields: dict[str, Node]) -> Item:
        errors = self.log.errors
        members = self._members(fields["of"], "at_least")
        need = self.reader.value(fields.get("need"), values.amount, Fraction(0))
        if "need" in fields and need.denominator == 1 and all(member.weight == 1 for member in members):
            self.reader.scalar(fields["need"], COUNT)
        total = sum(member.count * member.weight for member in members)
        if need > total and self.log.errors == errors:
            message = (
                f"it needs {float(need):g}, but all its members give only {float(total):g}, so it always fails; "
                "check `need`, `count` and `weight`"
            )
            self.log.add(fields["need"], "never-enough", message)
        return AtLeast(need, members)

    def _standby(self, fields: dict[str, Node]) -> Item:
        unit = self.item(fields["of"])
        self.seen.standbys.append((unit, fields["of"]))
        return Standby(
            unit,
            self.reader.value(fields.get("running"), _RUNNING, 1),
            self.reader.value(fields.get("spares"), _SPARES, 0),
            self.reader.value(fields.get("start_fails"), values.probability, Fixed(0.0, 1.0)),
            self.reader.value(fields.get("waiting"), values.probability, Fixed(0.0, 1.0)).fails,
        )

    def _accumulating(self, fields: dict[str, Node]) -> Item:
        members = self._members(fields["of"], "accumulating")
        losses: list[Fixed] = []
        for entry in self.reader.figures(fields.get("loss_given"), "probabilities"):
            if loss := self.reader.value(entry, values.probability, None):
                if losses and (loss.fails < losses[-1].fails or loss.works > losses[-1].works):
                    self.log.add(
                        entry,
                        "out-of-range",
                        "`loss_given` never falls: one more failure cannot make the loss less likely; check the order",
                    )
                losses.append(loss)
        return Accumulating(members, tuple(losses))
