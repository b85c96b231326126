"""The file that `reinforce -o` writes: all that was typed is still there, and `check` gives the figure promised."""

import json
import re

import pytest

import blastnet
from tests.support.commands import HOSTILE, near

TOP = "# kept 1\nparts: {tie: {fails: 0.1}}  # kept 2\n"
NETWORK = TOP + "system:\n  network:\n    sources: [a]\n    targets: [b, c]\n"
AB, BC = "{from: a, to: b, via: tie}", "{from: b, to: c, via: tie}"
FILES = {
    "block": NETWORK + f"    links:\n      # kept 3\n      - {AB}\n      - {BC}  # kept 4\n\n# kept 5\nname: x\n",
    "indentless": NETWORK + f"    links:\n    - {AB}\n    - from: b\n      to: c\n      via: tie",
    "literal": NETWORK
    + f"    links:\n    - {AB}\n    - from: b\n      to: c\n      via: tie\n      note: |\n        x\n\nname: y\n",
    "flow": TOP + f"system: {{network: {{sources: [a], targets: [b, c], links: [{AB}, {BC}]}}}}  # kept 3",
    "flow-lines": NETWORK + f"    links: [\n      {AB},  # kept 3\n      {BC},  # kept 4\n    ]\n",
    "flow-no-comma": NETWORK + f"    links: [\n      {AB},\n      {BC}  # kept 3\n    ]\n",
    "windows": "\ufeff"
    + (NETWORK + f"    links:\n      - {AB} # Скв 𝄞\n      - {BC} # kept 3\n").replace("\n", "\r\n"),
    "alias": NETWORK
    + "    links:\n      - {from: a, to: b, via: &t tie}\n      - from: b\n        to: c\n        via: *t\n",
    "element": TOP
    + f"elements:\n  n: {{network: {{sources: [a], targets: all, links: [{AB}, {BC}]}}}}\nsystem: {{series: [n]}}",
    "table": NETWORK + "    links: ties.csv  # kept 3\n",
    "named-table": "parameters: {list: ties.csv}\n" + NETWORK + "    links: $list\n",
    "holes": TOP + "system:\n  network:\n    holes:\n      file: holes.csv  # kept 3\n      tie: tie\n# kept 4\n",
    "flow-holes": "include: parts.yaml\nsystem: {network: {holes: {file: holes.csv, tie: tie}}}",
    "pattern": TOP + "system:\n  pattern: {rows: 1, holes_per_row: 3, along: tie}  # kept 3\n",
    "null-links": TOP + "system:\n  pattern:\n    rows: 1\n    links:\n    holes_per_row: 3\n    along: tie\n",
}
ONE_MORE = 1 - 0.9 * (1 - 0.1**2)
"""a->b is needed, and c has two feeds."""


@pytest.mark.parametrize("output", ["site/b.yaml", "elsewhere/deep/b.yaml"])
@pytest.mark.parametrize("kind", FILES)
def test_the_written_file_keeps_its_comments_and_gives_the_figure(run, write, tmp_path, kind, output):
    write("site/ties.csv", "from,to,via\na,b,tie\nb,c,tie\n")
    write("site/holes.csv", "hole,x,y,from\na,0,0,\nb,4,0,a\nc,8,0,b\n")
    write("site/parts.yaml", TOP)
    write("site/a.yaml", FILES[kind])
    found = run("reinforce", "site/a.yaml", "--via", "tie", "--add", "1", "-o", output, "--format", "json").json
    assert (found["after"], run("check", output, "--format", "json").entry["system"]["failure"]) == near(
        (ONE_MORE,) * 2
    )
    text = (tmp_path / output).read_bytes().decode()
    assert re.findall(r"# kept \d", text) == re.findall(r"# kept \d", FILES[kind])
    assert text.count("\r\n") == (text.count("\n") if kind == "windows" else 0)


def test_values_that_were_set_are_written_in(run, write):
    write("a.yaml", "parameters: {life: 1 h}\nmission: 1 h\n" + FILES["block"].replace("fails: 0.1", "mttf: $life"))
    words = "--set", "life=50 h", "--set", "mission=2 h", "--format", "json"
    found = run("reinforce", "a.yaml", "--via", "{fails: 0}", "--add", "1", "-o", "b.yaml", *words).json
    assert (
        found["after"] == run("check", "b.yaml", "--format", "json").entry["system"]["failure"] == near(0.03921056085)
    )


@pytest.mark.parametrize("name", [HOSTILE.replace("\x1b", ""), "$x", "null", "a, b", "007", "- a: b"], ids=range(6))
def test_names_stay_text(name):
    spelled = "$" * name.startswith("$") + name
    network = {"sources": ["s"], "targets": "all", "links": [{"chain": ["s", "b", spelled], "via": {"fails": 0.1}}]}
    document = {"system": {"network": network}}
    for model in (blastnet.from_dict(document), blastnet.loads(json.dumps(document))):
        found = blastnet.reinforce(model, {"fails": 0.1}, add=1)
        assert (found.links[0].head, blastnet.evaluate(blastnet.loads(found.text)).system.failure) == (
            name,
            near(ONE_MORE),
        )


def test_a_length_is_written_only_where_it_is_used():
    text = FILES["block"].replace(
        "    links:", "    nodes: {a: {at: [0, 0]}, b: {at: [3, 0]}, c: {at: [3, 4]}}\n    links:"
    )
    model = blastnet.loads("mission: 1 h\n" + text)
    plain, by_length = (blastnet.reinforce(model, via, add=1) for via in ("tie", {"rate": "0.01 /m/h"}))
    assert ("length" in plain.text, "length: 5.0 m" in by_length.text, plain.links[0].length_m) == (False, True, 5)
    assert by_length.after == near(1 - 0.9 * (1 - 0.1 * 0.04877057549928599))


def test_diff_shows_only_the_new_tie_of_a_pattern():
    model = blastnet.loads(FILES["pattern"])
    changes = blastnet.diff(model, blastnet.reinforce(model, "tie", add=1).model).changes
    assert [(one.kind, one.name, one.before) for one in changes] == [("link", "r1h1->r1h3", None)]


def test_the_drawing_marks_the_new_ties(run, write, tmp_path):
    done = run("reinforce", write("a.yaml", FILES["block"]), "--via", "tie", "--add", "1", "--draw", "a.svg")
    assert done.code == 0 and "proposed" in (tmp_path / "a.svg").read_text(encoding="utf-8")
