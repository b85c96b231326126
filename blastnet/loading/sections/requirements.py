"""Reading what a file asks for: `require`, `records`, `causes`, `choices` and `allow`."""

from collections.abc import Callable, Collection

from blastnet.loading.schemas import form
from blastnet.loading.sections.fields import Reader
from blastnet.loading.text import values
from blastnet.loading.text.document import Items, Node, Scalar, is_null, place_of
from blastnet.model.codes import ERRORS, NOTES, WARNINGS
from blastnet.model.data import escaped
from blastnet.model.items import Fixed, Ref
from blastnet.model.metrics import METRICS
from blastnet.model.model import PricedValue, Requirement, SiteRecord
from blastnet.model.suggest import quoted, suggestion

_MOST_CAUSES = 10
_ROUTES = values.Whole(1, 1000)
_USES, _FAILED = values.Whole(1), values.Whole(0)


def read_requirements(reader: Reader, node: Node | None, sections: Collection[str]) -> tuple[Requirement, ...]:
    found = []
    for name, value in ({} if node is None or is_null(node) else reader.fields(node, "require") or {}).items():
        if name not in form("require").keys:
            continue
        metric = METRICS[name]
        section = "hazards" if metric.analysis == "hazards" else "system"
        if section not in sections:
            reader.log.add(
                value,
                "cannot-answer",
                f"`{name}` is required, but the file has no `{section}`; add that, or remove this",
            )
        if metric.kind == "probability":
            figure = reader.value(value, values.probability, Fixed(0.0, 1.0))
        elif metric.kind == "count":
            figure = Fixed(reader.value(value, _ROUTES if name == "routes" else values.Whole(0), 1), 0.0)
        else:
            figure = Fixed(float(reader.value(value, values.amount, 0)), 0.0)
        found.append(Requirement(name, figure.fails, figure.works, place_of(value)))
    return tuple(found)


def read_records(reader: Reader, node: Node | None) -> SiteRecord | None:
    if node is None or is_null(node) or (fields := reader.fields(node, "records")) is None:
        return None
    uses, failed = reader.value(fields.get("uses"), _USES, _USES.most), reader.value(fields.get("failed"), _FAILED, 0)
    if failed > uses:
        message = f"{failed:,} cannot have failed out of {uses:,} uses; check `uses` and `failed`"
        reader.log.add(fields["failed"], "out-of-range", message)
    return SiteRecord(uses, failed, place_of(node))


def read_causes(
    reader: Reader, node: Node | None, parts: Collection[str], elements: Collection[str]
) -> tuple[str, ...]:
    causes = reader.names(node, "elements", 0)
    for name, place in causes.items():
        if name in parts:
            reader.log.add(
                place, "unknown-name", f"{quoted(name)} is a part, but a cause is one thing; define it under `elements`"
            )
        elif name not in elements:
            reader.log.add(
                place,
                "unknown-name",
                f"no element is called {quoted(name)}; {suggestion(name, elements, 'define it under `elements`')}",
            )
    if node and len(causes) > _MOST_CAUSES:
        reader.log.add(
            node,
            "too-large",
            f"there are {len(causes)} causes, over the limit of {_MOST_CAUSES}; join some in one element",
        )
    return tuple(causes)


def read_choices(reader: Reader, node: Node | None) -> tuple[dict[str, tuple[PricedValue, ...]], list[Ref]]:
    """The priced values of each choice, and the names that they mention.

    This comes after all other sections, since each value is read in the way that its parameter's was.
    """
    choices = {}
    mentioned: list[Ref] = []
    for name, key, listed in reader.named(node, "parameters"):
        if name not in reader.parameters and name != "mission":
            hint = suggestion(name, reader.parameters, "define it under `parameters`")
            reader.log.add(key, "unknown-parameter", f"no parameter is called {quoted(name)}; {hint}")
        parsers: list[Callable[[str], object]] = list(
            reader.uses.get(name, ())
            if name in reader.parameters
            else ([values.duration_or_zero] if name == "mission" else [])
        )
        options = []
        for entry in reader.items(listed, "options"):
            fields = reader.fields(entry, "option") or {}
            cost = float(reader.value(fields.get("cost"), values.amount, 0))
            if (text := reader.value(fields.get("value"), str, None)) is not None:
                read = [reader.value(fields["value"], parse, None) for parse in parsers]
                mentioned += [reference for reference in read if isinstance(reference, Ref)]
                options.append(PricedValue(escaped(text), cost))
        choices[name] = tuple(options)
    return choices, mentioned


def read_allow(reader: Reader, node: Node | None) -> frozenset[str]:
    if isinstance(node, Scalar) and node.text:
        node = Items(node.origin, node.line, node.column, [node])
    codes = reader.names(node, "warning codes", 0)
    for code, place in codes.items():
        if code in ERRORS:
            reader.log.add(
                place, "bad-value", f"{quoted(code)} is an error, and only warnings can be silenced; correct it instead"
            )
        elif code not in WARNINGS and code not in NOTES:
            reader.log.add(place, "bad-value", f"no warning has the code {quoted(code)}; {suggestion(code, WARNINGS)}")
    return frozenset(codes.keys() & {*WARNINGS, *NOTES})
