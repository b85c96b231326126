"""`draw` and `sweep --plot`."""

import json
import sys
from unittest.mock import patch
from xml.etree import ElementTree

import pytest
from hypothesis import given, settings

from blastnet.report.drawing.scene import ALERT
from tests.support.commands import EXAMPLES, HOSTILE, ROOT
from tests.support.models import document, randoms

SVG = "{http://www.w3.org/2000/svg}"
LINE = "system: {network: {sources: [s], targets: [a, b, lost], links: [{chain: [s, a, b], via: {fails: 0.1}}]}}"


@pytest.fixture
def drawn(run, tmp_path):
    def draw(path):
        assert run("draw", path, "-o", "out.svg").code == 0
        return ElementTree.parse(tmp_path / "out.svg").getroot()

    return draw


def words(svg):
    return [text.text for text in svg.iter(f"{SVG}text")]


def targets(svg):
    return {shape.get("data-target"): shape for shape in svg.iterfind(".//*[@data-target]")}


@pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: path.stem)
def test_an_example_is_drawn_with_its_verdict(drawn, path):
    assert words(drawn(path))[1].startswith("PASS")


@settings(max_examples=settings.default.max_examples // 3)
@given(randoms)
def test_any_model_is_drawn(drawn, write, random):
    assert "nan" not in ElementTree.tostring(drawn(write("a.yaml", json.dumps(document(random)))), "unicode")


def test_a_worse_target_is_darker_and_an_untied_one_is_crossed_out(drawn, write):
    svg = drawn(write("a.yaml", LINE))
    light, dark = (sum(bytes.fromhex(targets(svg)[name].get("fill")[1:])) for name in "ab")
    assert light > dark
    assert "failure 0.19" in targets(svg)["b"].findtext(f"{SVG}title")
    assert {shape.findtext(f"{SVG}title", "").split("\n")[0] for shape in svg.iterfind(f".//*[@stroke='{ALERT}']")} == {
        "lost",
        "",
    }


def test_single_points_stand_out(drawn):
    marked = drawn(ROOT / "networks/mine-air.yaml").iterfind(f".//{SVG}polyline[@stroke='{ALERT}']/{SVG}title")
    names = {title.text.split("\n")[0] for title in marked}
    assert names == {"level-1->north", "north->north-1", "north->north-2", "south->south-1", "south->south-2"}


def test_given_positions_are_kept(drawn):
    at = {
        name: (float(shape.get("cx")), float(shape.get("cy")))
        for name, shape in targets(drawn(ROOT / "networks/mine-air.yaml")).items()
    }
    assert at["north-1"][0] == at["north-2"][0] < at["workshop"][0] < at["south-1"][0]
    assert at["north-1"][1] < at["workshop"][1] < at["south-2"][1]


def test_the_middle_of_a_long_ladder_is_elided(drawn):
    svg = drawn(ROOT / "networks/cofferdam.yaml")
    assert {"h1", "h162"} < targets(svg).keys()
    assert f"{162 - len(targets(svg))} more" in words(svg)


def test_without_graphviz_nodes_are_still_laid_apart(drawn, write):
    with patch.dict(sys.modules, pygraphviz=None):
        shapes = targets(drawn(write("a.yaml", LINE))).values()
    assert len({(shape.get("cx"), shape.get("cy")) for shape in shapes}) == 3


def test_names_stay_text(run, drawn, write, tmp_path):
    network = {"sources": ["s"], "targets": [HOSTILE], "links": [{"from": "s", "to": HOSTILE, "via": HOSTILE}]}
    data = {"name": HOSTILE, "parts": {HOSTILE: {"fails": 0.1}}, "system": {"series": [HOSTILE, {"network": network}]}}
    svg = drawn(write("a.yaml", json.dumps(data)))
    assert words(svg)[0].startswith("</title><script>") and words(svg)[0].endswith("Скв 孔")
    assert not list(svg.iter(f"{SVG}script"))
    assert run("draw", "a.yaml", "-o", "out.png").code == 0
    assert (tmp_path / "out.png").read_bytes().startswith(b"\x89PNG")


def test_a_sweep_is_plotted_with_its_requirement(run, tmp_path):
    varied = ["--vary", "leak=1 W..50 W", "--vary", "supply=0.7 MPa,0.9 MPa"]
    assert run("sweep", ROOT / "networks/leaking-mine.yaml", *varied, "--plot", "out.svg").code == 0
    assert {"leak (W)", "0.7 MPa", "0.9 MPa", "reliability at least 0.998"} < set(
        words(ElementTree.parse(tmp_path / "out.svg"))
    )


@pytest.mark.parametrize(
    "command",
    [["draw", "-o", "a.svg"], ["report", "-o", "a.html"], ["sweep", "--vary", "mission=1..2 h", "--plot", "a.svg"]],
)
def test_without_the_extra_it_says_how_to_install_it(run, command):
    with patch.dict(sys.modules, matplotlib=None):
        done = run(*command, EXAMPLES[0])
    assert (done.code, "blastnet[report]" in done.err) == (2, True)


@pytest.mark.parametrize(("command", "name"), [("draw", "parts.svg"), ("report", "parts.html")])
def test_an_input_is_never_written_over(run, write, command, name):
    included = write(name, "parts: {p: {fails: 0.1}}")
    assert run(command, write("a.yaml", f"include: [{name}]\nsystem: p"), "-o", name).code == 2
    assert included.read_text() == "parts: {p: {fails: 0.1}}"


def test_a_write_that_fails_leaves_the_old_file_and_no_other(run, write, tmp_path):
    old = write("out.svg", "old")
    with patch("pathlib.Path.replace", side_effect=OSError(28, "No space left on device")):
        assert run("draw", EXAMPLES[0], "-o", "out.svg").code == 2
    assert (old.read_text(), list(tmp_path.iterdir())) == ("old", [old])
