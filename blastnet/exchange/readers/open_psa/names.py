"""What a model defines, and which definition a mention means."""

from collections.abc import Callable
from typing import NamedTuple, TypeVar
from xml.etree.ElementTree import Element

from blastnet.exchange.readers.open_psa.files import file_of, refusal_at
from blastnet.loading.text.values import BadValue
from blastnet.model.problems import InputError
from blastnet.model.suggest import quoted, suggestion

Value = TypeVar("Value")

CONTAINERS = ("opsa-mef", "define-fault-tree", "define-component", "model-data")
NOTES = ("label", "attributes", "attribute")


class Definition(NamedTuple):
    """`name` is unique among its like; `scope` is the path of the fault tree and components around it."""

    name: str
    element: Element
    scope: tuple[str, ...]

    @property
    def body(self) -> list[Element]:
        return [child for child in self.element if child.tag not in NOTES]

    @property
    def label(self) -> str:
        return " ".join((self.element.findtext("label") or "").split())

    @property
    def path(self) -> str:
        return file_of(self.element)

    def refuse(self, message: str) -> InputError:
        return refusal_at(self.element, message)

    def read(self, holder: Element, attribute: str, parse: Callable[[str], Value]) -> Value:
        """An attribute of an XML element in this definition, parsed.

        A bad value is refused under the definition's name.
        """
        try:
            return parse(holder.get(attribute, ""))
        except BadValue as bad:
            raise refusal_at(holder, f"a value of {quoted(self.name)} cannot be used: {bad}") from None


class Names:
    """Parameters have names of their own, and so have groups; gates and events share theirs."""

    def __init__(self, root: Element) -> None:
        self.events: dict[str, Definition] = {}
        self.groups: list[tuple[Definition, list[Definition]]] = []
        self._known: dict[tuple[str, str], Definition] = {}
        groups = []
        pending: list[tuple[Element, tuple[str, ...], str]] = [(root, (), "public")]
        for container, scope, default in pending:
            for child in (child for child in container if child.tag not in NOTES):
                role, name = child.get("role", default), child.get("name", "")
                if child.tag in CONTAINERS:
                    pending.append((child, (*scope, name) if name and child.tag != "opsa-mef" else scope, role))
                elif not (child.tag.startswith("define-") and name):
                    raise refusal_at(
                        child, f"<{child.tag}> cannot stand in <{container.tag}>, or has no name; correct the file"
                    )
                elif child.tag == "define-CCF-group":
                    groups.append((self._define(child, scope, role), role))
                else:
                    self._define(child, scope, role)
        for group, role in groups:
            self.groups.append(
                (group, [self._member(member, group, role) for member in group.element.iterfind("members/*")])
            )

    def of_kind(self, kind: str) -> list[Definition]:
        return [event for event in self.events.values() if event.element.tag == f"define-{kind}"]

    def find(self, mention: Element, within: Definition) -> Definition:
        if (found := self._look_up(mention, within)) is None:
            name = mention.get("name", "")
            like = [known for kind, known in self._known if kind == _kind(mention)]
            hint = suggestion(name, like, "define it, or name all the model's files: import A.xml B.xml")
            raise refusal_at(mention, f"{quoted(within.name)} mentions {quoted(name)}, which is not defined; {hint}")
        return found

    def _look_up(self, mention: Element, within: Definition) -> Definition | None:
        name, kind = mention.get("name", ""), _kind(mention)
        return self._known.get((kind, ".".join((*within.scope, name)))) or self._known.get((kind, name))

    def _define(self, element: Element, scope: tuple[str, ...], role: str) -> Definition:
        short = element.attrib["name"]
        full = ".".join((*scope, short))
        definition = Definition(full if role == "private" else short, element, scope)
        for name in dict.fromkeys((definition.name, full)):
            if (first := self._known.setdefault((_kind(element), name), definition)) is not definition:
                where = "" if first.path == definition.path else f", here and in {first.path}"
                raise definition.refuse(f"{quoted(name)} is defined twice{where}; rename one")
        if _kind(element) == "event":
            self.events[definition.name] = definition
        return definition

    def _member(self, mention: Element, group: Definition, role: str) -> Definition:
        """A group defines its members, though some tools define them apart as well."""
        name = mention.get("name", "")
        found = self._known.get(("event", ".".join((*group.scope, name))))
        found = found or (None if role == "private" else self._look_up(mention, group))
        if mention.tag != "basic-event" or not name or (found and found.element.tag != "define-basic-event"):
            raise group.refuse(
                f"the member {quoted(name)} of the group {quoted(group.name)} is no basic event; correct it"
            )
        return found or self._define(Element("define-basic-event", mention.attrib), group.scope, role)


def _kind(element: Element) -> str:
    tag = element.tag.removeprefix("define-")
    return tag if tag in ("parameter", "CCF-group") else "event"
