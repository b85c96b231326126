"""What a run of the command line gives. Every JSON result that a test reads is held to the published schema."""

import csv
import io
import json
from pathlib import Path
from typing import NamedTuple

import pytest
from jsonschema import Draft202012Validator

import blastnet

ROOT = Path(__file__).parents[2]
EXAMPLES = sorted((ROOT / "networks").glob("*.yaml"))
HOSTILE = "</title><script>alert(1)</script> \x1b[2J\u202e [a](b) `|` $\\frac$ \"&' Скв 孔"
NETWORK_SCHEMA, RESULT_SCHEMA = (
    Draft202012Validator(json.loads((ROOT / "schemas" / f"{which}.schema.json").read_text(encoding="utf-8")))
    for which in ("network", "result")
)


class Done(NamedTuple):
    code: int
    out: str
    err: str

    @property
    def json(self):
        document = json.loads(self.out)
        if "files" in document:
            RESULT_SCHEMA.validate(document)
        return document

    @property
    def entry(self):
        return self.json["files"][0]


def result_of(document, *analyses, **options):
    """`document` is YAML text or plain data."""
    model = blastnet.loads(document) if isinstance(document, str) else blastnet.from_dict(document)
    result = blastnet.evaluate(model, analyses, **options)
    RESULT_SCHEMA.validate({"version": 1, "verdict": result.verdict, "files": [result.to_dict()]})
    return result


def failure_of(document):
    return result_of(document).system.failure


def problems_of(text, **options):
    """Whether or not they make the file invalid."""
    try:
        return blastnet.loads(text, **options).problems
    except blastnet.InputError as error:
        return error.problems


def said(entry):
    """A result's errors, warnings and notes."""
    return [*entry["problems"], *entry.get("notes", ())]


def table(*rows):
    """As a spreadsheet saves it with semicolons."""
    csv.writer(out := io.StringIO(), delimiter=";").writerows(rows)
    return out.getvalue()


def near(expected, rel=1e-9):
    """Relative only: pytest's own absolute tolerance would pass any figure under 1e-12."""
    return pytest.approx(expected, rel=rel, abs=1e-305)
