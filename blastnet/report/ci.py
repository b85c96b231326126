"""Results in the formats that CI systems read."""

import json
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import quote

from blastnet._version import VERSION
from blastnet.analysis.result import RESULT_VERSION, Judgement, Result, worst
from blastnet.model.problems import Place
from blastnet.report.figures import headline_rows, judged_value, margin_words, requirement_words, result_sections
from blastnet.report.safe import log_line, markdown, plain
from blastnet.report.sections import Section, Table, as_markdown, as_text
from blastnet.report.text import summary, title


class Finding(NamedTuple):
    """A problem, or a requirement that did not pass."""

    code: str
    is_error: bool
    message: str
    place: Place


def json_text(document: Any) -> str:
    return json.dumps(document, indent=2, allow_nan=False) + "\n"


def as_json(results: Sequence[Result]) -> str:
    verdict = worst(result.verdict for result in results)
    return json_text({"version": RESULT_VERSION, "verdict": verdict, "files": [result.to_dict() for result in results]})


def as_junit(results: Sequence[Result]) -> str:
    """A suite for each file: one case for the file itself, and one for each requirement."""
    from xml.etree.ElementTree import Element, SubElement, indent, tostring

    root = Element("testsuites", name="blastnet")
    for result in results:
        path = plain(result.path or "blastnet")
        suite = SubElement(root, "testsuite", name=path)
        case = SubElement(suite, "testcase", name="valid and tied in", classname=path, file=path, time="0")
        problems = "\n".join(plain(str(problem)) for problem in result.problems)
        errors = [one for one in result.problems if one.severity == "error" and one.code != "routes-short"]
        unexplained = result.verdict == "fail" and all(one.verdict != "fail" for one in result.requirements)
        if first := next(iter(errors or (result.problems if unexplained else ())), None):
            kind = "error" if result.verdict == "invalid" else "failure"
            SubElement(case, kind, message=plain(first.message), type=first.code).text = problems
            case.attrib |= {"line": str(first.line)} if first.line else {}
        figures = [line for section in result_sections(result) for line in as_text(section)]
        SubElement(case, "system-out").text = "\n".join([*figures, problems]).strip()
        for one in result.requirements:
            case = SubElement(suite, "testcase", name=one.name, classname=path, file=path, time="0")
            case.attrib |= {"line": str(one.place.line)} if one.place.line else {}
            if one.verdict != "pass":
                words = _unmet(one, result)
                SubElement(case, "failure", message=words, type=one.verdict).text = f"{path}:{one.place.line}: {words}"
    for group in (root, *root):
        counts = {"tests": "testcase", "failures": "failure", "errors": "error"}
        group.attrib |= {name: str(len(list(group.iter(tag)))) for name, tag in counts.items()} | {"time": "0"}
        group.attrib |= {} if group is root else {"skipped": "0"}
    indent(root)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{tostring(root, "us-ascii").decode()}\n'


def as_sarif(results: Sequence[Result]) -> str:
    """SARIF 2.1.0."""
    findings = [finding for result in results for finding in _findings(result)]
    rules = list(dict.fromkeys(finding.code for finding in findings))
    entries = []
    for code, is_error, message, place in findings:
        # Braces would be placeholders, and brackets links.
        text = message.replace("{", "{{").replace("}", "}}").replace("[", "\\[").replace("]", "\\]")
        entry = {"ruleId": code, "ruleIndex": rules.index(code), "level": "error" if is_error else "warning"}
        entries.append(entry | {"message": {"text": text}, "locations": _sarif_locations(place)})
    described = [{"id": code, "shortDescription": {"text": code.replace("-", " ")}} for code in rules]
    run = {"tool": {"driver": {"name": "blastnet", "version": VERSION, "rules": described}}}
    schema = "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json"
    return json_text(
        {"$schema": schema, "version": "2.1.0", "runs": [run | {"columnKind": "unicodeCodePoints", "results": entries}]}
    )


def as_github(results: Sequence[Result]) -> str:
    """Workflow commands, which GitHub Actions shows on the lines of a pull request."""

    def data(text: str) -> str:
        return text.replace("%", "%25").replace("\r", "%0D").replace("\n", "%0A")

    lines = []
    for result in results:
        figures = "".join(f", {name} {value}" for name, value, _ in headline_rows(result))
        lines.append(log_line(plain(f"{result.verdict.upper()} {title(result)}{figures}")))
        for code, is_error, message, (file, line, column) in _findings(result):
            given = {
                "file": file and _relative(file).as_posix(),
                "line": line,
                "col": column,
                "title": f"blastnet {code}",
            }
            values = {
                key: data(plain(str(one))).replace(":", "%3A").replace(",", "%2C") for key, one in given.items() if one
            }
            properties = ",".join(f"{key}={value}" for key, value in values.items())
            lines.append(f"::{'error' if is_error else 'warning'} {properties}::{data(message)}")
    return "\n".join(lines) + "\n"


def as_markdown_page(results: Sequence[Result]) -> str:
    lines = [f"## blastnet: {worst(result.verdict for result in results)}", ""]
    if len(results) > 1:
        rows = [
            (one.verdict.upper(), one.path or "", "; ".join(f"{name} {value}" for name, value, _ in headline_rows(one)))
            for one in results
        ]
        lines += as_markdown(Section("", [summary(results), Table(rows, ("verdict", "file", "figures"))]))
    for result in results:
        if len(results) == 1 or result.verdict != "pass" or result.problems:
            lines += [f"### {result.verdict.upper()} {markdown(title(result))}", ""]
            lines += [line for section in result_sections(result) for line in as_markdown(section)]
            lines += [*(f"- {markdown(str(problem))}" for problem in result.problems), ""]
    return "\n".join(lines).rstrip() + "\n"


FORMATS = {"json": as_json, "junit": as_junit, "sarif": as_sarif, "github": as_github, "markdown": as_markdown_page}


def _unmet(one: Judgement, result: Result) -> str:
    state = "is undecided" if one.verdict == "undecided" else "is not met"
    return f"{requirement_words(one)} {state}: it is {judged_value(one, result)}; {margin_words(one)}".rstrip("; ")


def _findings(result: Result) -> Iterator[Finding]:
    for one in result.requirements:
        if one.verdict != "pass":
            place = one.place._replace(file=one.place.file or result.path)
            yield Finding(f"requirement-{one.name}", True, _unmet(one, result), place)
    for problem in result.problems:
        place = Place(problem.file or result.path, problem.line, problem.column)
        yield Finding(problem.code, problem.severity == "error", plain(problem.message), place)


def _relative(file: str) -> Path:
    """From the working folder, which in CI is the repository, where it lies inside that."""
    path = Path(file)
    return path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path


def _sarif_locations(place: Place) -> list[dict[str, Any]]:
    if not place.file:
        return []
    path = _relative(place.file)
    uri = path.as_uri() if path.is_absolute() else quote(path.as_posix(), errors="surrogateescape")
    region = {"startLine": place.line or 1} | ({"startColumn": place.column} if place.column else {})
    return [{"physicalLocation": {"artifactLocation": {"uri": uri}, "region": region}}]
