"""A whole file: its version, parameters and includes, then each section, then the checks across them."""

import os
import re
from collections.abc import Mapping
from dataclasses import replace

from blastnet.loading.named_files import Files
from blastnet.loading.sections import requirements as asked_for
from blastnet.loading.sections.across import Across
from blastnet.loading.sections.fields import Reader
from blastnet.loading.sections.groups import read_groups
from blastnet.loading.sections.hazards import read_hazards
from blastnet.loading.sections.items import ItemReader
from blastnet.loading.sections.layouts import LayoutReader
from blastnet.loading.sections.ranges import Ranges
from blastnet.loading.text import values
from blastnet.loading.text.document import Entries, Items, Node, Origin, Scalar, is_null
from blastnet.loading.text.log import Log
from blastnet.model.frozen import FrozenMap
from blastnet.model.items import Item, Timed
from blastnet.model.model import Model
from blastnet.model.problems import InputError
from blastnet.model.sentences import Option, Sentence
from blastnet.model.suggest import quoted, suggestion

FORMAT_VERSION = 1

_NEED_A_SYSTEM = ("elements", "causes", "groups", "records", "uses_per_year")
_NOT_FROM_CATALOGUES = (*_NEED_A_SYSTEM, "system", "hazards", "require", "mission", "choices", "without")


class Reading:
    """One reading of a document, with one set of overrides.

    After `read`, it has the `model`, and tells how that is written: `definitions` has the node of each part and
    element, `used` names those in use, `items` reads any item's node, `layouts` has each network with its places, and
    `scopes` has the parameters of each file.
    """

    model: Model
    definitions: dict[str, Node]
    items: ItemReader

    def __init__(self, root: Node, files: Files, overrides: Mapping[str, str | None], log: Log) -> None:
        self.files, self.log = files, log
        self.root = _top_level(root, log)
        self.path = root.origin.name
        self._overrides = {
            name: Scalar(Origin(Sentence(Option("--set")), f"{name}={text}"), 1, len(name) + 2, text, name)
            for name, text in overrides.items()
        }
        self.scopes: dict[Origin, Mapping[str, Scalar]] = {}
        self.scopes[root.origin] = self._parameters(self.root)
        self.reader = Reader(log, self.scopes)
        self.fields = self.reader.fields(self.root, "file") or {}
        self.places: dict[str, Node] = {}
        self.layouts = LayoutReader(files)
        self.used: set[str] = set()

    def read(self) -> None:
        """Raises `InputError` with every problem, if any is an error."""
        reader, fields, log = self.reader, self.fields, self.log
        errors = log.errors
        catalogues = self._included()
        reader.documents += catalogues
        whole = log.errors == errors
        self._check_sections()
        written_parts = self._definitions(
            [*self._included_parts(catalogues, whole), *reader.named(fields.get("parts"), "parts")]
        )
        written_elements = self._definitions(reader.named(fields.get("elements"), "elements"))
        if not whole:
            # Without a catalogue, every mention of its parts would be one more error.
            raise InputError(log.problems())
        self.definitions, layouts = written_parts | written_elements, self.layouts
        items = self.items = ItemReader(reader, Ranges(reader, self.root), self.places, written_elements, layouts)
        parts = {name: items.item(node) for name, node in written_parts.items()}
        elements = {name: items.closed(node) or items.item(node) for name, node in written_elements.items()}
        system = (items.closed(fields["system"]) or items.item(fields["system"])) if "system" in fields else None
        requirements = asked_for.read_requirements(reader, fields.get("require"), fields)
        required = {requirement.name for requirement in requirements}
        mission = reader.value(self._mission(), values.duration_or_zero, None)
        groups, group_places = read_groups(reader, fields.get("groups"), parts, elements)
        model = Model(
            reader.free_text(fields.get("name")),
            self.path,
            reader.free_text(fields.get("note")),
            system,
            read_hazards(reader, fields["hazards"], "hazard" in required) if "hazards" in fields else None,
            None if mission is None else float(mission),
            FrozenMap(parts),
            FrozenMap(elements),
            asked_for.read_causes(reader, fields.get("causes"), parts, elements),
            requirements,
            FrozenMap((name, value.text or "") for name, value in reader.parameters.items()),
            allow=asked_for.read_allow(reader, fields.get("allow")),
            groups=FrozenMap(groups),
            uses_per_year=reader.value(fields.get("uses_per_year"), values.positive, None),
            records=asked_for.read_records(reader, fields.get("records")),
        )
        choices, chosen = asked_for.read_choices(reader, fields.get("choices"))
        across = Across(model, self.root, self.places, items)
        across.check_items(layouts, group_places)
        self._check_mission(across.solved)
        if not log.errors and not self.is_catalogue:
            self.used = across.check_use(chosen)
        if log.errors:
            raise InputError(log.problems(model.allow))
        self.model = replace(
            model, choices=FrozenMap(choices), problems=log.problems(model.allow), notes=log.notes(model.allow)
        )

    @property
    def is_catalogue(self) -> bool:
        return "system" not in self.fields and "hazards" not in self.fields

    def _parameters(self, root: Entries) -> dict[str, Scalar]:
        found = {}
        for name, _, value in Reader(self.log, {}).named(root.values.get("parameters"), "parameters"):
            if not isinstance(value, Scalar):
                self.log.add(
                    value,
                    "wrong-type",
                    "a parameter is a single value, not a list or a mapping; name an item under `parts` instead",
                )
                value = Scalar(value.origin, value.line, value.column, None)
            found[name] = self._overrides.get(name) or replace(value, parameter=name)
        return found

    def _mission(self) -> Node | None:
        own = self.fields.get("mission")
        return own if "mission" in self.reader.parameters else self._overrides.get("mission", own)

    def _included(self) -> list[Entries]:
        """Each catalogue once, after those that it includes."""
        done: dict[str, Entries] = {}
        open_files = {os.path.realpath(self.path) if self.path else "": (self.root, iter(self._includes(self.root)))}
        while open_files:
            document, pending = next(reversed(open_files.values()))
            if (node := next(pending, None)) is None:
                done[open_files.popitem()[0]] = document
                continue
            name = self.reader.name(node)
            path = name and self.files.find(name, node, document.origin.name, self.log)
            if not name or not path or (real := os.path.realpath(path)) in done:
                continue
            if real in open_files:
                self.log.add(
                    node,
                    "cycle",
                    f"{quoted(name)} includes this file in turn, which makes a cycle; remove one of the includes",
                )
            elif root := self.files.catalogue(path, self.log):
                catalogue = self._catalogue(root)
                open_files[real] = catalogue, iter(self._includes(catalogue))
        return list(done.values())[:-1]

    def _includes(self, document: Entries) -> list[Node]:
        node = document.values.get("include")
        return [node] if isinstance(node, Scalar) and node.text else self.reader.items(node, "files", 0)

    def _catalogue(self, root: Node) -> Entries:
        catalogue = _top_level(root, self.log)
        self.reader.fields(catalogue, "file")
        self.scopes[root.origin] = self._parameters(catalogue)
        if unused := [key for key in catalogue.values if key in _NOT_FROM_CATALOGUES]:
            message = (
                f"only `parts` are taken from an included file, not its {', '.join(f'`{key}`' for key in unused)}; "
                "move what you need into the file that includes it"
            )
            self.log.add(catalogue.keys[unused[0]], "left-out", message)
        return catalogue

    def _check_sections(self) -> None:
        fields, log = self.fields, self.log
        asked = [key for key in (*_NEED_A_SYSTEM, "choices") if not is_null(fields.get(key))]
        if "system" not in fields and not log.errors:
            if self.is_catalogue and (asked or not ("parts" in fields or "include" in fields)):
                log.add(
                    self.root.keys[asked[0]] if asked else self.root,
                    "missing-key",
                    "the file has no `system` and no `hazards`, and a catalogue has only `parts`; add one of them",
                )
            elif needless := [key for key in asked if key != "choices"]:
                log.add(
                    self.root.keys[needless[0]],
                    "missing-key",
                    f"`{needless[0]}` needs a `system`; add one, or remove this",
                )
        known = {name for scope in self.scopes.values() for name in scope}
        for name, value in self._overrides.items():
            if name not in known and name != "mission" and not self.is_catalogue:
                shown = [key for origin, scope in self.scopes.items() if not origin.foreign for key in scope]
                hint = suggestion(name, shown, "" if shown else "it has no `parameters`")
                log.add(
                    Scalar(value.origin, 1, 1, name),
                    "unknown-parameter",
                    f"{self.path or 'the file'} has no parameter called {quoted(name)}; {hint}",
                )

    def _included_parts(self, catalogues: list[Entries], whole: bool) -> list[tuple[str, Scalar, Node]]:
        """But for those that `without` names. `whole` says that every catalogue could be read."""
        parts = [
            entry for catalogue in catalogues for entry in self.reader.named(catalogue.values.get("parts"), "parts")
        ]
        unwanted = self.reader.names(self.fields.get("without"), "included parts", 0)
        for name in unwanted.keys() - {name for name, _, _ in parts} if whole else ():
            hint = "to remove a link, put `without` inside its network"
            self.log.add(unwanted[name], "unknown-name", f"no included file has a part called {quoted(name)}; {hint}")
        return [entry for entry in parts if entry[0] not in unwanted]

    def _definitions(self, entries: list[tuple[str, Scalar, Node]]) -> dict[str, Node]:
        found = {}
        for name, key, value in entries:
            if first := self.places.get(name):
                where = (f" in {first.origin.name}" if first.origin is not key.origin else "") + (
                    f" on line {first.line}" if first.line else ""
                )
                message = (
                    f"{quoted(name)} is defined twice, first{where or ' as a part'}; "
                    "parts and elements share their names, so rename one"
                )
                self.log.add(key, "defined-twice", message)
            else:
                self.places[name], found[name] = key, value
        return found

    def _check_mission(self, solved: list[Item]) -> None:
        if self._mission() is None and (timed := next((item for item in solved if isinstance(item, Timed)), None)):
            origin = next((scope for scope in self.scopes if scope.name == timed.place.file), self.root.origin)
            spot = Scalar(origin, timed.place.line or 0, timed.place.column or 0, None)
            self.log.add(
                spot,
                "missing-mission",
                "a lifetime law needs a time to be read at; add a top-level `mission`, such as `mission: 8 h`",
            )


def _top_level(root: Node, log: Log) -> Entries:
    """Nothing else is said of a file that is no mapping, or is for a later release."""
    if is_null(root):
        raise log.fatal(root, "empty-file", "the file is empty; start from `blastnet init tie-up`")
    if not isinstance(root, Entries):
        found = "a list" if isinstance(root, Items) else "plain text"
        raise log.fatal(
            root,
            "wrong-type",
            f"a network file is a mapping with keys such as `parts:` and `system:`, but this is {found}; "
            "for another tool's file, use `blastnet import`",
        )
    if (node := root.values.get("blastnet")) is not None:
        text = node.text or "" if isinstance(node, Scalar) else ""
        if not re.fullmatch(r"[0-9]{1,9}(\.[0-9]{1,9})?", text) or float(text) < FORMAT_VERSION:
            log.add(node, "version", f"`blastnet` is the format's version; write `blastnet: {FORMAT_VERSION}`")
        elif float(text) > FORMAT_VERSION:
            raise log.fatal(
                node,
                "version",
                f"the file is in format {text}, and this release reads format {FORMAT_VERSION}; upgrade blastnet",
            )
    return root
