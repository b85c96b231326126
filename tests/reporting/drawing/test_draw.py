"""`draw` and `sweep --plot`."""

import json
import sys
from unittest.mock import patch
from xml.etree import ElementTree

import pytest
from hypothesis import given, settings

from blastnet.reporting.drawing.scene import ALERT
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


def test_only_the_pipes_that_lose_someone_have_bands(drawn):
    bands = drawn(ROOT / "networks/mine-air.yaml").iterfind(".//*[@data-band]")
    names = {band.get("data-band") for band in bands}
    assert names == {"level-1->north", "north->north-1", "north->north-2", "south->south-1", "south->south-2"}


def test_given_positions_are_kept(drawn, write):
    nodes = "nodes: {s: {at: [0, 0]}, a: {at: [1, 2]}, b: {at: [4, 6]}, lost: {at: [4, 2]}}, links"
    shapes = targets(drawn(write("a.yaml", LINE.replace("links", nodes))))
    a, b, lost = ((float(shapes[name].get("cx")), float(shapes[name].get("cy"))) for name in ("a", "b", "lost"))
    assert (a[1], b[0]) == lost[::-1]
    assert (lost[1] - b[1]) / (lost[0] - a[0]) == pytest.approx(4 / 3, rel=1e-2)


def test_the_middle_of_a_long_ladder_is_elided(drawn):
    svg = drawn(ROOT / "networks/cofferdam.yaml")
    assert {"h1", "h162"} < targets(svg).keys()
    assert f"{162 - len(targets(svg))} more" in words(svg)


def test_a_file_that_requires_nothing_is_not_headed_pass(drawn, write):
    assert words(drawn(write("a.yaml", "system: {fails: 0.1}")))[1].startswith("NOT JUDGED")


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
