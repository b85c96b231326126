"""Reading common causes: `common` beside a `count`, and the top-level `groups`."""

import math
from collections.abc import Collection, Mapping
from typing import NamedTuple

from blastnet.loading.sections.fields import Reader
from blastnet.loading.text import values
from blastnet.loading.text.document import Node
from blastnet.loading.text.log import Log
from blastnet.model import laws
from blastnet.model.common_cause import MOST_IN_A_GROUP, Common, Group
from blastnet.model.items import Fixed, Item, Modified, Ref, Tested, Timed
from blastnet.model.sentences import how_many
from blastnet.model.suggest import quoted, suggestion

LARGE_SPLIT = 0.01
_ALPHAS_SUM_WITHIN = 1e-4
_MOST_TERMS_SUMMED = 10_000
_NO_LEAF = (
    "a common cause splits one figure, so it needs a `fails`, `works`, `tested`, `rate` or `mttf`, "
    "and not a block, another lifetime law or another element"
)


def read_common(reader: Reader, node: Node, members: int | None) -> Common | None:
    """`members` is None where their number is at fault."""
    if (fields := reader.fields(node, "common")) is None:
        return None
    if (model := reader.one_key(node, "common", ("beta", "mgl", "alpha"))) is None:
        return None
    errors = reader.log.errors
    entries = [fields[model]] if model == "beta" else reader.figures(fields[model], "factors")
    factors = tuple(reader.value(entry, values.probability, Fixed(0.0, 1.0)).fails for entry in entries)
    if members is None or reader.log.errors > errors:
        return None
    wanted = {"beta": 1, "mgl": members - 1, "alpha": members}[model]
    if members < 2:
        message = f"a common cause needs two or more members, and this has {members}; give a `count` of 2 or more"
        reader.log.add(node, "bad-group", message + ", or list more under `of`")
    elif model != "beta" and members > MOST_IN_A_GROUP:
        message = f"`{model}` is for groups up to the limit of {MOST_IN_A_GROUP} members, and this has {members:,}"
        reader.log.add(node, "too-large", f"{message}; use `beta`, which takes any number")
    elif len(factors) != wanted:
        message = f"`{model}` takes {how_many(wanted, 'factor')} for {members} members, and has {len(factors)}"
        reader.log.add(fields[model], "bad-group", f"{message}; check the list, and the number of members")
    elif model == "alpha" and abs(math.fsum(factors) - 1) > _ALPHAS_SUM_WITHIN:
        message = f"the alpha factors must sum to 1, and these sum to {math.fsum(factors):.6g}; check them"
        reader.log.add(fields[model], "bad-group", message)
    else:
        return Common("beta" if model == "beta" else "mgl" if model == "mgl" else "alpha", factors)
    return None


class _Figure(NamedTuple):
    """What a common cause splits: a fixed or tested leaf, or a rate."""

    size: Fixed | Tested | float
    repair: float | None

    def is_like(self, other: "_Figure") -> bool:
        if isinstance(self.size, float) and isinstance(other.size, float):
            return math.isclose(self.size, other.size, rel_tol=1e-12)
        return self.size == other.size


class Groups:
    """Checks members once every name is defined, and none is at fault."""

    def __init__(self, parts: Mapping[str, Item], elements: Mapping[str, Item], log: Log) -> None:
        self._parts, self._elements, self._log = parts, elements, log

    def check_copies(self, item: Item, node: Node) -> None:
        if figure := self._figure(item):
            self._note_if_large(figure, node)
        else:
            self._log.add(node, "bad-group", f"{_NO_LEAF}; put `count` and `common` on such a part")

    def check_elements(self, members: Mapping[str, Node], node: Node) -> None:
        first: tuple[str, _Figure] | None = None
        for name, place in members.items():
            if (figure := self._figure(self._elements[name])) is None:
                self._log.add(place, "bad-group", f"{_NO_LEAF}; define {quoted(name)} so, or leave it out")
            elif first is None:
                first = name, figure
                self._note_if_large(figure, node)
            elif not figure.is_like(first[1]) or figure.repair != first[1].repair:
                what = "`repair` times" if figure.is_like(first[1]) else "figures"
                message = f"the members of a group are alike, but {quoted(first[0])} and {quoted(name)} have different"
                self._log.add(place, "bad-group", f"{message} {what}; make them the same part")

    def _figure(self, item: Item) -> _Figure | None:
        length = repair = None
        while isinstance(item, Modified) or (isinstance(item, Ref) and item.name in self._parts):
            if isinstance(item, Ref):
                item = self._parts[item.name]
            else:
                length = length if item.length is None else item.length
                repair = item.repair if repair is None else repair
                item = item.item
        if isinstance(item, Fixed | Tested):
            return _Figure(item, None)
        if isinstance(item, Timed):
            repair = item.repair if repair is None else repair
            if isinstance(item.law, laws.PerLength):
                return _Figure(item.law.rate_per_metre * (1 if length is None else length), repair)
            if isinstance(item.law, laws.Exponential | laws.Leak):
                return _Figure(item.law.rate, repair)
        return None

    def _note_if_large(self, figure: _Figure, node: Node) -> None:
        size = figure.size
        if (isinstance(size, Fixed) and size.works and size.fails > LARGE_SPLIT) or (
            isinstance(size, Tested) and _is_large(size)
        ):
            message = (
                f"a probability over {LARGE_SPLIT} is split between independent events here, which loses a little "
                "of it: each member fails slightly less often than its own figure says"
            )
            self._log.add(node, "large-split", message)


def _is_large(sample: Tested) -> bool:
    """An upper confidence bound is above p just where so few failures would not be too unlikely at p."""
    size, failed = sample.size, sample.failed
    if sample.confidence is None or failed > _MOST_TERMS_SUMMED:
        return (failed + 0.5) / (size + 1) > LARGE_SPLIT
    log_term, tail = size * math.log1p(-LARGE_SPLIT), 0.0
    for count in range(failed + 1):
        tail += math.exp(log_term)
        log_term += math.log(max(size - count, 1) / (count + 1) * LARGE_SPLIT / (1 - LARGE_SPLIT))
    return tail > 1 - sample.confidence


def read_groups(
    reader: Reader, node: Node | None, parts: Collection[str], elements: Collection[str]
) -> tuple[dict[str, Group], list[tuple[dict[str, Node], Node]]]:
    """The common-cause groups by name; and for each, where its members and its own name are written."""
    groups = {}
    places: list[tuple[dict[str, Node], Node]] = []
    owners: dict[str, str] = {}
    for name, key, value in reader.named(node, "groups"):
        errors = reader.log.errors
        fields = reader.fields(value, "group") or {}
        members = reader.names(fields.get("of"), "elements", 2)
        for member, place in members.items():
            if member in parts:
                message = f"{quoted(member)} is a part, but `of` names elements; define it under `elements`, or put "
                reader.log.add(place, "bad-group", message + "`common` beside the `count` of its copies")
            elif member not in elements:
                hint = suggestion(member, elements, "define it under `elements`")
                reader.log.add(place, "unknown-name", f"no element is called {quoted(member)}; {hint}")
            elif (owner := owners.setdefault(member, name)) != name:
                message = f"{quoted(member)} is in the group {quoted(owner)} too, and groups do not overlap"
                reader.log.add(place, "bad-group", f"{message}; keep it in one")
        size = len(members) if reader.log.errors == errors else None
        if "common" in fields and (common := read_common(reader, fields["common"], size)):
            groups[name] = Group(tuple(members), common)
            places.append((members, key))
    return groups, places
