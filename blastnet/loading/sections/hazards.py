"""Reading `hazards`."""

from fractions import Fraction

from blastnet.loading.sections.fields import Reader
from blastnet.loading.sections.names import warn_of_look_alikes
from blastnet.loading.text import values
from blastnet.loading.text.document import Entries, Node
from blastnet.model.frozen import FrozenMap
from blastnet.model.hazards import Condition, Hazards, Hidden, Passing, Standing
from blastnet.model.items import Fixed
from blastnet.model.laws import HOURS_PER_YEAR
from blastnet.model.suggest import quoted, suggestion

_OF_INSPECTIONS = ("first_inspection", "finds")


def read_hazards(reader: Reader, node: Node, required: bool) -> Hazards:
    errors = reader.log.errors
    fields = reader.fields(node, "hazards") or {}
    period = reader.value(fields.get("period"), values.duration, Fraction(HOURS_PER_YEAR))
    if required and period < HOURS_PER_YEAR:
        message = (
            "the customary norm is for a year, and a shorter period meets it more easily; use `period: 1 year`, "
            "or scale the limit"
        )
        reader.log.add(fields["period"], "short-period", message)
    written = reader.named(fields.get("conditions"), "conditions", 1)
    conditions = {name: _condition(reader, value) for name, _, value in written}
    situations = {}
    for name, _, value in reader.named(fields.get("situations"), "situations", 1):
        members = reader.names(value, "conditions")
        for member, place in members.items():
            if conditions and member not in conditions:
                reader.log.add(
                    place, "unknown-name", f"no condition is called {quoted(member)}; {suggestion(member, conditions)}"
                )
        situations[name] = tuple(members)
    used = {member for members in situations.values() for member in members}
    for name, key, _ in written:
        if name not in used and reader.log.errors == errors:
            reader.log.add(
                key, "unused-name", f"the condition {quoted(name)} is in no situation; add it to one, or remove it"
            )
    warn_of_look_alikes({name: key for name, key, _ in written}, reader.log)
    return Hazards(period, FrozenMap(conditions), FrozenMap(situations))


def _condition(reader: Reader, node: Node) -> Condition:
    standing = isinstance(node, Entries) and "probability" in node.values
    if (fields := reader.fields(node, "condition", () if standing else ("onset",))) is None:
        return Passing(0.0, 1.0)
    if standing:
        for key in (key for key in ("onset", "lasts", *_OF_INSPECTIONS, "inspected_every") if key in fields):
            message = f"a condition with a `probability` holds throughout or not at all, so it has no `{key}`; keep one"
            reader.log.add(fields[key], "conflicting-keys", message)
        return Standing(reader.value(fields["probability"], values.probability, Fixed(0.0, 1.0)).fails)
    onset = float(reader.value(fields.get("onset"), values.onset, 0))
    if reader.one_key(node, "condition", ("lasts", "inspected_every")) == "inspected_every":
        every = reader.value(fields["inspected_every"], values.duration, Fraction(1))
        # An inspection at time 0 finds nothing, so the first that counts is one interval on.
        first = reader.value(fields.get("first_inspection"), values.duration_or_zero, None) or every
        return Hidden(onset, every, first, reader.value(fields.get("finds"), values.probability, Fixed(1.0, 0.0)).fails)
    for key in (key for key in _OF_INSPECTIONS if key in fields and "lasts" in fields):
        reader.log.add(
            fields[key], "conflicting-keys", f"`{key}` goes with `inspected_every`, not with `lasts`; remove it"
        )
    return Passing(onset, float(reader.value(fields.get("lasts"), values.duration, 1)))
