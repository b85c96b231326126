"""Results in the formats that CI systems read."""

import json
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, Literal, NamedTuple
from urllib.parse import quote

from blastnet._version import VERSION
from blastnet.analysis.result import RESULT_VERSION, Judgement, Result, json_value, worst
from blastnet.analysis.totals import totals_of
from blastnet.model.problems import Place
from blastnet.model.sentences import option_in
from blastnet.reporting.content.outline import markdown_lines, of_result, title, verdict_label
from blastnet.reporting.content.records import totals_sentences
from blastnet.reporting.content.result import headline_figures, judged_value, margin_words, requirement_words
from blastnet.reporting.format.safe import log_line, plain
from blastnet.reporting.format.sections import Section, Table, as_markdown, as_text
from blastnet.reporting.writers.spreadsheet import as_csv
from blastnet.reporting.writers.text import summary


class Finding(NamedTuple):
    """A problem, a note, or a requirement that did not pass. Its place is in a file, or nowhere."""

    code: str
    severity: Literal["error", "warning", "note"]
    message: str
    place: Place


def json_text(document: Any) -> str:
    return json.dumps(document, indent=2, allow_nan=False) + "\n"


def as_json(results: Sequence[Result]) -> str:
    verdict = worst(result.verdict for result in results)
    document = {"version": RESULT_VERSION, "verdict": verdict, "files": [result.to_dict() for result in results]}
    totals = totals_of(results)
    return json_text(document | ({"totals": json_value(totals)} if totals else {}))


def as_junit(results: Sequence[Result]) -> str:
    """A suite for each file: one case for the file itself, and one for each requirement."""
    from xml.etree.ElementTree import Element, SubElement, indent, tostring

    root = Element("testsuites", name="blastnet")
    for result in results:
        path = plain(result.path or "blastnet")
        suite = SubElement(root, "testsuite", name=path)
        case = SubElement(suite, "testcase", name="valid and tied in", classname=path, file=path, time="0")
        problems = "\n".join(plain(str(problem)) for problem in result.problems)
        errors = [
            problem for problem in result.problems if problem.severity == "error" and problem.code != "routes-short"
        ]
        unexplained = result.verdict == "fail" and all(judgement.verdict != "fail" for judgement in result.requirements)
        if first := next(iter(errors or (result.problems if unexplained else ())), None):
            kind = "error" if result.verdict == "invalid" else "failure"
            SubElement(case, kind, message=plain(first.message), type=first.code).text = problems
            case.attrib |= {"line": str(first.line)} if first.line else {}
        outline = of_result(result)
        figures = [line for section in (*outline.sections, *outline.closing) for line in as_text(section)]
        notes = [plain(str(note)) for note in result.notes]
        SubElement(case, "system-out").text = "\n".join([*figures, *notes, problems]).strip()
        for judgement in result.requirements:
            case = SubElement(suite, "testcase", name=judgement.name, classname=path, file=path, time="0")
            case.attrib |= {"line": str(judgement.place.line)} if judgement.place.line else {}
            if judgement.verdict != "pass":
                words = _unmet(judgement)
                SubElement(
                    case, "failure", message=words, type=judgement.verdict
                ).text = f"{path}:{judgement.place.line}: {words}"
    for group in (root, *root):
        counts = {"tests": "testcase", "failures": "failure", "errors": "error"}
        group.attrib |= {name: str(len(list(group.iter(tag)))) for name, tag in counts.items()} | {"time": "0"}
        group.attrib |= {} if group is root else {"skipped": "0"}
    indent(root)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{tostring(root, "us-ascii").decode()}\n'


def as_sarif(results: Sequence[Result]) -> str:
    """SARIF 2.1.0. A fault that lies in no file, such as bad usage, is told of the invocation, and is no result."""
    findings = [finding for result in results for finding in _findings(result)]
    rules = list(dict.fromkeys(finding.code for finding in findings if finding.place.file))
    entries, notifications = [], []
    for code, severity, message, place in findings:
        # Braces would be placeholders, and brackets links.
        text = message.replace("{", "{{").replace("}", "}}").replace("[", "\\[").replace("]", "\\]")
        entry: dict[str, Any] = {"level": severity, "message": {"text": text}}
        if place.file:
            where = _sarif_location(place.file, place)
            entries.append({"ruleId": code, "ruleIndex": rules.index(code), **entry, "locations": [where]})
        else:
            notifications.append({"descriptor": {"id": code}, **entry})
    described = [{"id": code, "shortDescription": {"text": code.replace("-", " ")}} for code in rules]
    run: dict[str, Any] = {"tool": {"driver": {"name": "blastnet", "version": VERSION, "rules": described}}}
    if notifications:
        successful = all(notification["level"] != "error" for notification in notifications)
        run["invocations"] = [{"executionSuccessful": successful, "toolConfigurationNotifications": notifications}]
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
        figures = "".join(f", {figure}" for figure in headline_figures(result))
        lines.append(log_line(plain(f"{verdict_label(result)} {title(result)}{figures}")))
        for code, severity, message, (file, line, column) in _findings(result):
            given = {
                "file": file and _relative(file).as_posix(),
                "line": line,
                "col": column,
                "title": f"blastnet {code}",
            }
            values = {
                key: data(plain(str(value))).replace(":", "%3A").replace(",", "%2C")
                for key, value in given.items()
                if value
            }
            properties = ",".join(f"{key}={value}" for key, value in values.items())
            lines.append(f"::{'notice' if severity == 'note' else severity} {properties}::{data(message)}")
    return "\n".join(lines) + "\n"


def as_markdown_page(results: Sequence[Result]) -> str:
    verdict = worst(result.verdict for result in results)
    no_answer = verdict == "pass" and any(result.says_nothing for result in results)
    lines = [f"## blastnet: {'no answer' if no_answer else verdict}", ""]
    if len(results) > 1:
        rows = [(verdict_label(result), result.path or "", "; ".join(headline_figures(result))) for result in results]
        table = Table(rows, ("verdict", "file", "figures"))
        lines += as_markdown(Section("", [summary(results), table, *totals_sentences(results)]))
    for result in results:
        if len(results) == 1 or result.verdict != "pass" or result.problems or result.notes:
            lines += markdown_lines(of_result(result), "###")
    return "\n".join(lines).rstrip() + "\n"


FORMATS = {
    "json": as_json,
    "junit": as_junit,
    "sarif": as_sarif,
    "github": as_github,
    "markdown": as_markdown_page,
    "csv": as_csv,
}


def _unmet(judgement: Judgement) -> str:
    state = "is undecided" if judgement.verdict == "undecided" else "is not met"
    return f"{requirement_words(judgement)} {state}: it is {judged_value(judgement)}; {margin_words(judgement)}".rstrip(
        "; "
    )


def _findings(result: Result) -> Iterator[Finding]:
    # A problem in a value from the command line is placed at its option, such as `--set`, which is no file.
    own = Place(None if option_in(result.path) else result.path)
    for judgement in result.requirements:
        if judgement.verdict != "pass":
            place = judgement.place if judgement.place.file and not option_in(judgement.place.file) else own
            yield Finding(f"requirement-{judgement.name}", "error", _unmet(judgement), place)
    for problem in (*result.problems, *result.notes):
        message, place = problem.message, Place(problem.file or own.file, problem.line, problem.column)
        if option_in(problem.file):
            message, place = f"{problem.file} {problem.excerpt or ''}".rstrip() + f": {message}", own
        yield Finding(problem.code, problem.severity, plain(message), place)


def _relative(file: str) -> Path:
    """A file's path from the working folder, which in CI is the repository; unchanged if it lies outside."""
    path = Path(file)
    return path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path


def _sarif_location(file: str, place: Place) -> dict[str, Any]:
    path = _relative(file)
    uri = path.as_uri() if path.is_absolute() else quote(path.as_posix(), errors="surrogateescape")
    region = {"startLine": place.line or 1} | ({"startColumn": place.column} if place.column else {})
    return {"physicalLocation": {"artifactLocation": {"uri": uri}, "region": region}}
