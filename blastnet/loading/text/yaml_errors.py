"""Text that is not YAML, explained in the writer's terms."""

import re

import yaml

from blastnet.loading.text.document import TOO_DEEP, Origin, Scalar
from blastnet.loading.text.log import Log
from blastnet.model.problems import InputError
from blastnet.model.sentences import Option, Sentence

_CONTROL = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x84\x86-\x9f\ud800-\udfff\ufffe\uffff]")
_STRUCTURAL_SPACE = re.compile("(?:^ *|^ *-|:)[\xa0\u2002\u2003\u2007\u2009\u202f]", re.MULTILINE)
_REMEDIES = {
    "mapping values are not allowed": (
        "a `:` stands where no key can; check the indentation and the space after each colon, "
        "and put text that holds `: ` in quotes"
    ),
    "could not find expected ':'": "a key here has no `: ` after it; add the colon and a space",
    "',' or '}'": "a `{` is not closed, or a comma is missing inside it",
    "',' or ']'": "a `[` is not closed, or a comma is missing inside it",
    "quoted scalar": "a quote is not closed, or holds a backslash; close it, and put paths in single quotes",
    "cannot start any token": "a value cannot start with this character; put it in quotes",
    "block mapping": (
        "this line does not line up with the keys above it, or has something left over; "
        "check its indentation and brackets"
    ),
    "block collection": (
        "this line does not line up with the list above it, or has something left over; "
        "check its indentation and brackets"
    ),
    "sequence entries are not allowed": "a list cannot start here; put `- ` on a line of its own, under its key",
    "flow node": "a value is missing, or a bracket above is not closed",
}


def refuse_odd_characters(origin: Origin, log: Log) -> None:
    if found := _CONTROL.search(origin.text):
        message: str = Sentence(
            f"the control character U+{ord(found[0]):04X} cannot stand in YAML; remove it, or check the file's ",
            Option("--encoding"),
        )
        raise log.fatal(_at(origin, found.start()), "syntax", message)
    if not origin.text.isascii() and (found := _STRUCTURAL_SPACE.search(origin.text)):
        message = "a pasted no-break space is read as a space here, but other YAML tools will refuse it; retype it"
        log.add(_at(origin, found.end() - 1), "odd-space", message)


def syntax_error(error: yaml.MarkedYAMLError, origin: Origin, log: Log) -> InputError:
    said = f"{error.context}: {error.problem}"
    mark = error.problem_mark or error.context_mark
    line, column = (mark.line + 1, mark.column + 1) if mark else (1, 1)
    if conflict := re.search(r"^(<{7}|>{7}) ", origin.text, re.MULTILINE):
        return log.fatal(_at(origin, conflict.start()), "syntax", "a merge conflict is still marked here; resolve it")
    if "nesting depth" in said:
        return log.fatal(Scalar(origin, line, column, None), "too-large", TOO_DEEP)
    if "\t" in (origin.line(line) or "")[: column + 1]:
        return log.fatal(Scalar(origin, line, column, None), "syntax", "YAML cannot be indented with a tab; use spaces")
    sign, message = next(((sign, remedy) for sign, remedy in _REMEDIES.items() if sign in said), ("", ""))
    if error.context_mark and ("'" in sign or "quoted" in sign):
        # The parser notices only further on; the mistake is where the bracket, quote or key began.
        line, column = error.context_mark.line + 1, error.context_mark.column + 1
    message = message or f"this is not YAML: {error.problem}; check the indentation, brackets and quotes"
    return log.fatal(Scalar(origin, line, column, None), "syntax", message)


def _at(origin: Origin, offset: int) -> Scalar:
    return Scalar(origin, origin.text.count("\n", 0, offset) + 1, offset - origin.text.rfind("\n", 0, offset), None)
