"""Each mistake gets its code, its line and its mend."""

import pytest

from blastnet.model.codes import WARNINGS
from tests.support.commands import problems_of, result_of


def network(links, targets="[b]", more=""):
    rows = "".join(f"      - {link}\n" for link in links)
    return (
        "parts: {p: {fails: 0.1}}\nsystem:\n  network:\n    sources: [a]\n    targets: "
        f"{targets}\n    links:\n{rows}{more}"
    )


AB = "{from: a, to: b, via: p}"
HAZARD = "hazards:\n  conditions: {gas: {onset: 1 /year, lasts: 1 h}}\n  situations: {s: [gas]}\n"
CASES = [
    ("", "empty-file", 1, ""),
    ("# only a comment\n", "empty-file", 1, ""),
    ("system: {fails: 0.1}\n---\nsystem: {fails: 0.2}", "syntax", 3, "document"),
    ("system:\n\tfails: 0.1", "syntax", 2, "tab"),
    ("system: {fails: 0.1", "syntax", 1, ""),
    ("system: !!python/object:os.system {}", "syntax", 1, ""),
    ("blastnet: 2\nsystem: {future: 1}", "version", 1, "upgrade blastnet"),
    ("system: {fails: 0.1}\nsystem: {fails: 0.2}", "repeated-key", 2, "system"),
    ('parts:\n  7: {fails: 0.1}\n  "7": {fails: 0.2}\nsystem: "7"', "repeated-key", 3, "7"),
    ("system: {fails: 0.1}\nrequire: {reliabilty: 0.9}", "unknown-key", 2, "did you mean 'reliability'"),
    ("mission: 1 h\nsystem: {weibull: {shape: 2}}", "missing-key", 2, "scale"),
    ("system: {fails: 0.1, works: 0.9}", "conflicting-keys", 1, "works"),
    ("system: {series: {fails: 0.1}}", "wrong-type", 1, "list"),
    ("system: {fails: 0,002}", "decimal-comma", 1, "comma"),
    ("system: {accumulating: {of: [{fails: 0.1}], loss_given: [0,1]}}", "decimal-comma", 1, "comma"),
    ("mission: 1,500 h\nsystem: {mttf: 9 h}", "decimal-comma", 1, "thousands"),
    ("system: {fails: .nan}", "bad-value", 1, ""),
    ("system: {fails: .inf}", "bad-value", 1, ""),
    ("system: {fails: no}", "bad-value", 1, ""),
    ("mission: 1:30\nsystem: {mttf: 9 h}", "bad-unit", 1, "20 min"),
    ("system: {fails: 2}", "out-of-range", 1, "%"),
    ("system: {fails: -0.1}", "out-of-range", 1, ""),
    ("system: {tested: {size: 5, failed: 6}}", "out-of-range", 1, ""),
    ("system: {accumulating: {of: [{fails: 0.1}], loss_given: [0.5, 0.2]}}", "out-of-range", 1, ""),
    ("mission: 1 h\nsystem: {leak: {flow: 1 W, supply: 4 bar, consumer: 5 bar, volume: 1 m3}}", "out-of-range", 2, ""),
    ("mission: 8\nsystem: {mttf: 9 h}", "bad-unit", 1, "unit"),
    ("mission: 8 huors\nsystem: {mttf: 9 h}", "bad-unit", 1, "did you mean"),
    ("mission: 8 m\nsystem: {mttf: 9 h}", "bad-unit", 1, ""),
    ("system: {fails: null}", "missing-figure", 1, ""),
    ("parts: {detonator: {fails: 0.1}}\nsystem: detonater", "unknown-name", 2, "did you mean 'detonator'"),
    (network([AB], more="    nodes: {c: {via: p}}"), "unknown-name", 8, "'c'"),
    ("parameters: {leak: 0.1}\nsystem: {fails: $leek}", "unknown-parameter", 2, "leak"),
    ("parts: {a: {fails: 0.1}}\nelements: {a: {fails: 0.1}}\nsystem: a", "defined-twice", 2, "'a'"),
    ("parts:\n  a: {series: [b]}\n  b: a\nsystem: a", "cycle", None, "a"),
    ("elements: {e: {fails: 0.1}}\nsystem: {series: [{use: e, count: 2}]}", "misplaced-modifier", 2, "element"),
    ("system: {fails: 0.1, count: 2}", "misplaced-modifier", 1, "list"),
    ("system: {series: [{fails: 0.1, weight: 2}]}", "misplaced-modifier", 1, "at_least"),
    ("system: {fails: 0.1, repair: 2 h}", "misplaced-modifier", 1, "repair"),
    ("mission: 1 h\nsystem: {rate: 1 /km/year}", "missing-length", 2, "length"),
    ("mission: 1 h\nparts: {p: {rate: 1 /km/h, length: 1 m}}\nsystem: {use: p, length: 2 m}", "two-lengths", 3, ""),
    ("system: {mttf: 9 h}", "missing-mission", 1, "mission"),
    ("parts: {p: {fails: 0.1}}\nmission: 1 h\nsystem: {standby: {of: p, spares: 1}}", "bad-standby", 3, "rate"),
    ("include: [nowhere.yaml]\nsystem: {fails: 0.1}", "cannot-read", 1, "nowhere.yaml"),
    ("system: {fails: 0.1}\nrequire: {hazard: 1e-6}", "cannot-answer", 2, "hazards"),
    (network(["{from: b, to: a, via: p}"]), "untied-target", 5, "reversed"),
    (network(["{from: a, to: face-1, via: p}"], "[face1]"), "untied-target", 5, "face-1"),
    (
        "system: {pattern: {rows: 2, holes_per_row: 3, along: {fails: 0}, across: {fails: 0}, ties: [2]}}",
        "untied-target",
        1,
        "r2h1",
    ),
    (network(["{from: a, to: B, via: {fails: 7}}"]), "untied-target", 5, "'B'"),
    (network([AB, "{from: a, to: b}"]), "no-via", 8, "fails: 0"),
    ("system: {fails: 0.99}", "likely-swapped", 1, "works"),
    ("system: {tested: {size: 50, failed: 0}}", "sample-mean", 1, "--with uncertainty"),
    ("system: {fails: 0.1, length: 5 m}", "unused-length", 1, ""),
    ("parts: {spare: {fails: 0.1}}\nsystem: {fails: 0.1}", "unused-name", 1, "spare"),
    (network([AB], "[b, b]"), "repeated-name", 5, "'b'"),
    (network([AB, "{from: a, to: B, via: p}"], "[b, B]"), "look-alike", None, "case"),
    (network(["{from: a, to: c1, via: p}", "{from: a, to: с1, via: p}"], "[c1, с1]"), "look-alike", None, "Cyrillic"),
    (network([AB, "{from: a, to: c, via: p}"]), "dead-end", 8, "'c'"),
    (network([AB, "{from: c, to: b, via: p}"]), "unreached", 8, "'c'"),
    ("elements: {e: {fails: 0.1}}\nsystem: {parallel: [e, e]}", "self-parallel", 2, "'e'"),
    ("elements: {e: {fails: 0.1}}\nparts: {p: e}\nsystem: {parallel: [{use: p, count: 2}]}", "self-parallel", 3, "'e'"),
    ("system: {at_least: {need: 3, of: [{fails: 0.1, count: 2}]}}", "never-enough", 1, ""),
    (HAZARD + "  period: 1 month\nrequire: {hazard: 1e-6}", "short-period", None, "year"),
]


@pytest.mark.parametrize(
    ("text", "code", "line", "words"), CASES, ids=[f"{n}-{case[1]}" for n, case in enumerate(CASES)]
)
def test_a_mistake(text, code, line, words):
    problems = problems_of(text)
    found = [problem for problem in problems if problem.code == code]
    assert found, problems
    assert words in found[0].message
    assert found[0].line == line or (line is None and found[0].line)
    assert found[0].severity == ("warning" if code in WARNINGS else "error")


@pytest.mark.parametrize(("text", "code"), [case[:2] for case in CASES if case[1] in WARNINGS])
def test_allow_silences_a_warning(text, code):
    assert code not in [problem.code for problem in problems_of(f"{text}\nallow: [{code}]")]


def test_allow_cannot_silence_an_error():
    codes = [one.code for one in problems_of(network(["{from: b, to: a, via: p}"], more="allow: [untied-target]"))]
    assert "untied-target" in codes


def test_every_problem_comes_in_one_run_with_its_excerpt(run, write):
    write("a.yaml", "parts:\n  detonator: {fails: 1.5}\nmision: 8 h\nsystem: {series: [detonator, detonater]}\n")
    done = run("validate", "a.yaml")
    assert done.code == 2
    assert [line.split(" ")[0] for line in done.out.splitlines() if ": error:" in line] == [
        "a.yaml:2:22:",
        "a.yaml:3:1:",
        "a.yaml:4:30:",
    ]
    assert "    4 | system: {series: [detonator, detonater]}\n      | " + " " * 29 + "^" * 9 in done.out


def test_a_problem_points_into_the_included_file_or_the_set_value(run, write):
    write("site/parts.yaml", "parts:\n  p: {fails: 7}\n")
    write("site/a.yaml", "include: [parts.yaml]\nparameters: {q: 0.1}\nsystem: {series: [p, {fails: $q}]}")
    problems = run("check", "site/a.yaml", "--set", "q=lots", "--format", "json").entry["problems"]
    places = {problem["file"]: problem["line"] for problem in problems}
    assert places.pop("site/parts.yaml") == 2
    assert "--set" in next(iter(places))


def test_an_untied_target_fails_whatever_the_rule():
    result = result_of(network([AB], "[b, c]", "    success: any"))
    assert (result.verdict, result.system.failure) == ("fail", 0.1)
