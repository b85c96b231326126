"""`check`, `validate`, `init` and `schema`, as a user runs them."""

import dataclasses
import json
import os
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest
import yaml

import blastnet
from blastnet.analysis import result
from blastnet.analysis.totals import Totals
from tests.support.commands import EXAMPLES, NETWORK_SCHEMA, RESULT_SCHEMA, ROOT, near

PASSING, FAILING = (f"system: {{fails: {q}}}\nrequire: {{failure: 0.1}}\n" for q in (0.05, 0.2))
EVERYTHING = "targets,losses,chain,importance,cuts,life,availability,uncertainty"
COMMAND = [sys.executable, "-m", "blastnet"]


@pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: path.stem)
def test_an_example(run, path):
    text = path.read_text(encoding="utf-8")
    assert run("check", "--strict", path).code == 0
    assert "illustrative" in text
    NETWORK_SCHEMA.validate(yaml.safe_load(text))
    assert run("check", path, "--with", EVERYTHING, "--format", "json").entry["requirements"][0]["verdict"] == "pass"
    assert "requirements" in run("check", path, "--with", EVERYTHING).out


@pytest.mark.parametrize("kind", ["tie-up", "pattern", "air", "hazards"])
def test_a_starter_passes_and_is_not_overwritten(run, kind):
    assert [run("init", kind, "-o", "a.yaml").code for _ in range(2)] == [0, 2]
    assert run("check", "--strict", "a.yaml").code == 0


@pytest.mark.parametrize(("which", "validator"), [("network", NETWORK_SCHEMA), ("result", RESULT_SCHEMA)])
def test_every_key_of_a_schema_is_described(run, which, validator):
    def undescribed(node):
        if isinstance(node, dict):
            for key, own in node.get("properties", {}).items():
                if isinstance(own, dict) and "description" not in own:
                    yield key
            node = [inner for key, inner in node.items() if key not in ("if", "then", "not")]
        for inner in node if isinstance(node, list) else ():
            yield from undescribed(inner)

    schema = json.loads(run("schema", which).out)
    validator.check_schema(schema)
    assert schema == validator.schema
    assert not list(undescribed(schema))


@pytest.mark.parametrize("system", [{"fails": 0.1, "works": 0.9}, {"fials": 0.1}, {"series": {}}, {"network": {}}])
def test_the_schema_refuses_a_wrong_form(system):
    assert not NETWORK_SCHEMA.is_valid({"system": system})


@pytest.mark.parametrize("jobs", [1, 2])
def test_every_file_is_reported_and_the_worst_wins(run, write, jobs):
    write("site/a.yaml", PASSING)
    write("site/deep/b.yml", FAILING)
    write("site/.hidden/c.yaml", "nonsense")
    assert run("check", "site", "--jobs", jobs).code == 1
    write("site/0.yaml", "nonsense")
    done = run("check", "site", "--jobs", jobs, "--format", "json")
    assert (done.code, [entry["verdict"] for entry in done.json["files"]]) == (2, ["invalid", "pass", "fail"])


def test_any_executor_gives_the_same_results():
    with ThreadPoolExecutor(2) as pool:
        assert blastnet.check(ROOT / "networks", executor=pool) == blastnet.check(EXAMPLES)


@pytest.mark.parametrize(
    "words", [["."], ["nowhere.yaml"], ["-", "--with", "lif"], ["-", "--time-limit", "soon"], ["-", "--bogus"]]
)
def test_bad_usage_is_still_one_json_document(run, words):
    done = run("check", *words, "--format", "json")
    assert (done.code, done.json["verdict"]) == (2, "invalid")


def test_a_misspelt_command(run):
    assert "did you mean 'check'?" in run("chek", "a.yaml").err


def test_strict_makes_a_warning_fail(run, write):
    write("a.yaml", "system: {fails: 0.1}")
    assert [run("check", "a.yaml", *words).code for words in ([], ["--strict"])] == [0, 1]


def test_validate_does_not_judge(run, write):
    assert run("validate", write("a.yaml", FAILING)).code == 0


@pytest.mark.parametrize(
    ("fails", "limit", "shown", "code"),
    [
        ("1e-20", "0.999", "1 - 1e-20", 0),
        ("0.0010000001", "0.999", "0.9989999999", 1),
        ("1.1e-18", "0.999999999999999999", "1 - 1.1e-18", 1),
        ("0.001", "0.999", "0.999 ", 0),
    ],
)
def test_text_never_rounds_across_a_limit(run, write, fails, limit, shown, code):
    done = run("check", write("a.yaml", f"system: {{fails: {fails}}}\nrequire: {{reliability: {limit}}}"))
    assert (done.code, f"reliability  {shown}" in done.out) == (code, True), done.out


def test_a_failing_check_names_its_largest_contributors(run, write):
    elements = {name: {"fails": q} for name, q in zip("abcd", (0.001, 0.04, 0.02, 0.03), strict=True)}
    write(
        "a.yaml", json.dumps({"elements": elements, "system": {"series": list("abcd")}, "require": {"failure": 0.01}})
    )
    assert [one["name"] for one in run("check", "a.yaml", "--format", "json").entry["contributors"]] == list("bdc")


def test_importance_when_the_failure_is_tiny(run, write):
    write("a.yaml", "parts: {p: {fails: 1e-6}}\nelements: {a: p, b: p, c: p}\nsystem: {parallel: [a, b, c]}")
    entry = run("check", "a.yaml", "--with", "importance", "--format", "json").entry
    assert entry["importance"]["a"] == {"birnbaum": near(1e-12), "criticality": near(1), "raw": near(1e6), "rrw": "inf"}
    assert entry["part_importance"]["p"] == near({"birnbaum": 3e-12, "criticality": 3})


def test_a_short_list_of_cuts_changes_no_other_figure(run):
    words = ["check", ROOT / "networks/ring-main.yaml", "--with", "cuts,importance", "--format", "json"]
    whole, short = run(*words).entry, run(*words, "--max-cuts", 2).entry
    assert short == whole | {"cuts": whole["cuts"][:2], "cuts_truncated": True}


@pytest.mark.skipif(os.name != "posix", reason="needs a pseudo-terminal")
def test_a_terminal_shows_progress_and_ctrl_c_exits_cleanly(write):
    tie = "along: {fails: 0.4}, across: {fails: 0.4}"
    path = write(
        "a.yaml", f"system: {{pattern: {{rows: 14, holes_per_row: 60, both_ways: true, targets: [r9h60], {tie}}}}}"
    )
    ours, theirs = os.openpty()
    environment = os.environ | {"TERM": "xterm"}
    with subprocess.Popen(
        [*COMMAND, "check", path],
        stderr=theirs,
        env=environment,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as child:
        os.close(theirs)
        shown = b""
        while b"Solving" not in shown:
            shown += os.read(ours, 4096)
        child.send_signal(signal.SIGINT)
        while b"interrupted" not in shown:
            shown += os.read(ours, 4096)
    os.close(ours)
    assert (child.returncode, b"Traceback" in shown) == (130, False)


@pytest.mark.parametrize(
    ("name", "figures"),
    {
        "file": result.Result,
        "chance": result.Chance,
        "hazards": result.HazardFigures,
        "totals": Totals,
        "timing": result.TimingFigures,
        "pair": result.HolePair,
        "exposure": result.Exposure,
        "air": result.AirFigures,
        "outage": result.Outage,
        "advice": result.Advice,
        "records": result.Records,
        "per_year": result.PerYear,
        "availability": result.Availability,
    }.items(),
)
def test_the_result_schema_has_the_library_s_names(name, figures):
    public = {one.name for one in dataclasses.fields(figures) if one.metadata != result.INTERNAL}
    assert set(RESULT_SCHEMA.schema["$defs"][name]["properties"]) == public
