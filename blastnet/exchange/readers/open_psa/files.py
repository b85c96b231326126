"""One model from several files: those that are named together, and those that they include."""

import os
import re
from collections.abc import Iterator
from urllib.parse import unquote
from xml.etree.ElementTree import Element

from blastnet.exchange.draft import Draft
from blastnet.loading.tables.xml import parse_xml
from blastnet.loading.text.decoding import MOST_BYTES, read_bytes
from blastnet.model.limits import checkpoint
from blastnet.model.problems import InputError, refusal
from blastnet.model.suggest import quoted

MOST_INCLUDES = 1000
DEEPEST_INCLUDE = 30

_ROOTS = (
    *("opsa-mef", "model-data", "define-fault-tree", "define-component", "define-CCF-group"),
    *("define-gate", "define-basic-event", "define-house-event", "define-parameter"),
)
_NOT_LOCAL = re.compile(r"[A-Za-z][A-Za-z0-9+.-]+:|[/\\]{2}|[/\\]\?")
"""An address, or a share on another machine. One letter and a colon is a Windows drive."""
_PATH_POINTER = re.compile(r"""xpointer\(((?://?(?:\*|[\w-]+)(?:\[@[\w-]+=(?:'[^']*'|"[^"]*")\])?){1,8})\)""")
_CHILD_POINTER = re.compile(r"element\(((?:/[1-9][0-9]{0,8}){1,8})\)")
_FILE = "in file"
"""The attribute in which each element keeps its path. With its space, it can be none of a file's own."""


def file_of(element: Element) -> str:
    return element.attrib[_FILE]


def refusal_at(element: Element, message: str) -> InputError:
    return refusal("cannot-import", message, file_of(element))


def whole_model(first: Element, draft: Draft) -> Element:
    """Every file's content under one root, with includes put in place and no spaces round attributes' values."""
    request, files, whole = draft.request, _Files(draft), Element("opsa-mef")
    roots = {os.path.realpath(request.path): files.expanded(first, request.path, ())}
    for path in request.more_paths:
        if (root := parse_xml(read_bytes(path), path, request.encoding, "cannot-import")).tag not in _ROOTS:
            raise refusal("cannot-import", "it is no Open-PSA file, so it cannot be a part of this model", path)
        roots[os.path.realpath(path)] = files.expanded(root, path, ())
    # A wildcard may well name a file that another includes.
    included = set(map(os.path.realpath, draft.included))
    whole.extend([root for path, root in roots.items() if path not in included])
    return whole


class _Files:
    def __init__(self, draft: Draft) -> None:
        self.draft = draft
        self._bytes = 0

    def expanded(self, root: Element, path: str, around: tuple[str, ...]) -> Element:
        """`around` are the files that include this one."""
        pending = [root]
        while pending:
            checkpoint()
            element = pending.pop()
            element.attrib = {key: value.strip() for key, value in element.attrib.items()} | {_FILE: path}
            pending += [child for child in element if child.tag != "include"]
            if element.find("include") is not None:
                element[:] = list(self._children(element, path, (*around, os.path.realpath(path))))
        return root

    def _children(self, element: Element, path: str, around: tuple[str, ...]) -> Iterator[Element]:
        for child in element:
            yield from self._included(child, path, around) if child.tag == "include" else (child,)

    def _included(self, include: Element, within: str, around: tuple[str, ...]) -> list[Element]:
        """XInclude has `href`, and the format's own <include> has `file`."""
        name = unquote(include.get("href", "")).strip() or include.get("file", "").strip()

        def refuse(cause: str) -> InputError:
            return refusal("cannot-import", f"it includes {quoted(name)}, {cause}", within)

        if not name or "\0" in name or _NOT_LOCAL.match(name):
            raise refuse("and only local files are read; save it beside this one, and give its plain name")
        if include.get("parse", "xml") != "xml":
            raise refuse("as text, and only Open-PSA files are read; remove `parse`")
        path = os.path.normpath(os.path.join(os.path.dirname(within), name.replace("\\", "/")))
        if len(around) > DEEPEST_INCLUDE or len(self.draft.included) >= MOST_INCLUDES:
            raise refuse(f"past the limit of {MOST_INCLUDES:,} includes, {DEEPEST_INCLUDE} deep; join some files")
        if not os.path.isfile(path):
            if (fallback := include.find("fallback")) is None:
                raise refuse("and there is no such file; check the path, which starts from this file's folder")
            self.draft.note(f"there is no file {quoted(name)} to include, so its fallback is read", path=within)
            return list(self.expanded(fallback, within, around))
        if os.path.realpath(path) in around:
            raise refuse("which leads back to it; remove one of the includes")
        data = read_bytes(path)
        self.draft.included.append(path)
        self._bytes += len(data)
        if self._bytes > MOST_BYTES:
            raise refuse("past the limit of 100 MB for all includes; import a smaller model")
        try:
            root = parse_xml(data, path, self.draft.request.encoding, "cannot-import")
        except InputError:
            # The parser's words may quote the file, which could be any on this machine.
            if b"<opsa-mef" in data:
                raise
            root = Element("")
        if root.tag not in _ROOTS:
            raise refuse("which is no Open-PSA file; check the path")
        if not (found := _pointed_at(self.expanded(root, path, around), include.get("xpointer", "").strip())):
            raise refuse('but its `xpointer` finds nothing, or is not a plain path such as "xpointer(/opsa-mef/*)"')
        return found


def _pointed_at(root: Element, pointer: str) -> list[Element]:
    document = Element("document")
    document.append(root)
    if by_path := _PATH_POINTER.fullmatch(pointer):
        return document.findall("." + by_path[1]) if by_path[1].count("//") < 2 else []
    if by_place := _CHILD_POINTER.fullmatch(pointer):
        found = [document]
        for place in map(int, by_place[1].split("/")[1:]):
            found = [child for parent in found for child in parent[place - 1 : place]]
        return found
    return [] if pointer else [root]
