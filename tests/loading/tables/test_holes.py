"""`holes`: a hole list read in place. Expected figures are products of the parts' figures, worked out here."""

import random

import pytest

import blastnet
from blastnet.loading.source import Source
from blastnet.model.items import Modified
from blastnet.model.timing import Delay, Scatter
from tests.support.commands import near

LIST = """Hole ID,X,Y,Status,Wet,From Hole,Delay (ms),Down
A1,0,0,Loaded,N,A1,,500
A2,4,0, ABANDONED ,N,A1,17,
A3,8,0,Loaded,y,A2,17.0,475
B1,0,3,Loaded,,A1,42,500
B2,4,3,Abandoned,N,B1,17,
B3,8,3,Collapsed,N,B2,17,
C1,0,6,Abandoned,N,,,
"""
PARTS = "parts: {quick: {fails: 0.1}, slow: {fails: 0.2}, dry: {fails: 0.01}, wet: {fails: 0.03}}\n"
SKIP = "skip: {status: [abandoned, Collapsed]}"
CHOICES = 'tie: {by: " delay (MS)", cases: {"17,0": quick}, else: slow}, in_hole: {by: Wet, cases: {Y: wet}, else: dry}'
USUAL = f"{SKIP}, {CHOICES}"


@pytest.fixture
def shot(run, write):
    def save(holes=USUAL, more="", content=LIST, name="list.csv"):
        write(name, content)
        return write("a.yaml", f"{PARTS}system:\n  network: {{holes: {{file: {name}, {holes}}}, {more}}}\n")

    return save


@pytest.fixture
def check(run, shot):
    return lambda *given, **named: (
        run("check", shot(*given, **named).name, "--with", "targets", "--format", "json").entry
    )


def first_error(entry):
    assert entry["verdict"] == "invalid"
    return next(problem for problem in entry["problems"] if problem["severity"] == "error")


def timing_of(item):
    assert isinstance(item, Modified)
    return item.delay, item.scatter


def test_items_go_by_column_and_skipped_holes_stay_only_as_junctions(check, shot):
    assert check()["targets"] == near({"A1": 0.01, "A3": 1 - 0.9 * 0.9 * 0.97, "B1": 1 - 0.8 * 0.99})
    model = blastnet.load(shot())
    assert [link.name for link in model.system.links] == ["A1->A2", "A2->A3", "A1->B1"]
    notes = " ".join(note.message for note in model.notes)
    assert all(words in notes for words in ("4 rows", "'A2'", "'42' (1 row)", "empty (1 row)"))


def test_the_network_adds_to_the_list(check):
    more = "links: [{from: B1, to: A3, via: slow}], without: [A1->A2], targets: {B1: wet}"
    assert check(more=more)["targets"] == near({"A1": 0.01, "A3": 1 - 0.8 * 0.8 * 0.97, "B1": 1 - 0.8 * 0.97})


def test_a_link_to_a_hole_that_has_left_is_an_error(check):
    assert "B2" in first_error(check(more="links: [{from: B2, to: A3, via: slow}]"))["message"]


def test_an_item_that_no_row_needs_today_is_checked_and_is_not_unused(check):
    dry = LIST.replace(",y,", ",N,")
    assert "unused-name" not in [problem["code"] for problem in check(content=dry)["problems"]]
    assert first_error(check(USUAL.replace("Y: wet", "Y: wte"), content=dry))["code"] == "unknown-name"


@pytest.mark.parametrize(
    ("holes", "content", "place", "words"),
    [
        (f"{SKIP}, tie: {{by: Delay (ms), cases: {{17: quick}}}}", LIST, ("list.csv", 5, 7), "'42'"),
        (f"{USUAL}, delays: {{tie: Delay (ms)}}", LIST.replace(",42,", ",-42,"), ("list.csv", 5, 7), "0 or more"),
        (f"{USUAL}, delays: {{in_hole: Down}}", LIST.replace("475", "long"), ("list.csv", 4, 8), "not a delay"),
        (USUAL, LIST + "A3,9,9,Loaded,Y,B1,17,500\n", ("list.csv", 9, 1), "different places"),
        (USUAL, LIST + "A3,8,0,Loaded,N,B1,17,500\n", ("list.csv", 9, 1), "differ in its in-hole"),
        (USUAL, LIST + ",8,9,Loaded,N,B1,17,500\n", ("list.csv", 9, 1), "names no hole"),
        ("tie: quick, skip: {Stats: x}", LIST, ("a.yaml", 3), "did you mean 'Status'"),
        ("tie: {by: Wet, cases: {y: quick, Y: slow}}", LIST, ("a.yaml", 3), "same value"),
        ("tie: {series: [{tested: {size: 9, failed: 1}}]}", LIST, ("a.yaml", 3), "under `parts`"),
        ("tie: quick, units: kg", LIST, ("a.yaml", 3), "unit of length"),
        ("tie: quick, units: m", LIST.replace("X,Y", "X (ft),Y (ft)"), ("a.yaml", 3), "both"),
        ("tie: quick", "holeID,fromHoleID\n1,1\n2,2\n", ("a.yaml", 3), "no ties"),
        ("tie: quick", "holeID,fromHoleID\n1,2\n2,1\n", ("a.yaml", 3), "ring"),
    ],
)
def test_a_fault_is_pointed_at(check, holes, content, place, words):
    error = first_error(check(holes, content=content))
    assert (error["file"], error["line"], error["column"])[: len(place)] == place
    assert words in error["message"]


def test_holes_names_match_as_typed(check):
    content = "Hole,From Hole\n1,1\n1.1,1\n1.10,1\n$a,1\n"
    assert check("tie: quick, skip: {hole: 1.10}", content=content)["targets"] == near({"1": 0, "1.1": 0.1, "$a": 0.1})


def test_a_hole_drilled_again_under_its_old_name_has_one_tie(check):
    entry = check(content=LIST + "B1,1,3,Abandoned,N,A3,17,\n")
    assert entry["targets"]["B1"] == near(1 - 0.8 * 0.99)


def test_an_abandoned_hole_that_has_lost_its_tie_is_no_source(check):
    entry = check(content=LIST.replace("N,A1,17,\n", "N,,,\n"))
    assert entry["verdict"] == "fail"
    assert any(one["code"] == "untied-target" and "'A3'" in one["message"] for one in entry["problems"])


def test_a_second_start_is_warned_of_until_the_sources_are_named(check):
    content = LIST + "D1,0,9,Loaded,N,,,500\nD2,4,9,Loaded,N,D1,17,500\n"
    for more, warned in (("", True), ("sources: [A1, D1]", False)):
        assert any("start a line" in one["message"] for one in check(more=more, content=content)["problems"]) == warned


@pytest.mark.parametrize(("holes", "heading"), [(f"{USUAL}, units: ft", "X,Y"), (USUAL, "X (ft),Y [ft]")])
def test_positions_are_in_metres(shot, holes, heading):
    network = blastnet.load(shot(holes, content=LIST.replace("X,Y", heading))).system
    assert (network.in_metres, network.positions["A3"], "C1" in network.positions) == (True, (2.4384, 0), False)


def test_delays_stand_beside_each_item(shot):
    holes = f"{USUAL}, delays: {{tie: Delay (ms), in_hole: Down (s)}}"
    network = blastnet.load(shot(holes, "targets: {B1: wet}", LIST.replace("Down", "Down (s)"))).system
    assert [link.via.delay for link in network.links] == [Delay(17), Delay(17), Delay(42)]
    assert [item.delay.ms for item in network.targets.values()] == [500e3, 475e3, 500e3]


def test_like_rows_share_one_item(shot):
    rows = "".join(f"h{n},h{n - 1},{17 + n % 2},500\n" for n in range(1, 200))
    holes = "tie: quick, in_hole: {parallel: [dry, wet]}, delays: {tie: Delay, in_hole: Down}"
    network = blastnet.load(shot(holes, content="Hole,From Hole,Delay,Down\nh0,h0,,500\n" + rows)).system
    assert (len({id(link.via) for link in network.links}), len(set(map(id, network.targets.values())))) == (2, 1)


def test_the_list_is_an_input(run, shot, tmp_path):
    source = Source.from_path(shot())
    source.model()
    assert str(tmp_path / "list.csv") in source.checksums()
    assert run("export", "a.yaml", "-o", "list.csv", "--force").code == 2
    assert (tmp_path / "list.csv").read_text() == LIST


@pytest.mark.parametrize("seed", range(15))
def test_random_trees_with_skipped_rows_agree_in_place_and_imported(run, write, check, seed):
    chance = random.Random(seed)
    depth, rows, expected = {0: 0}, ["0,0,in"], {"0": 0.0}
    for hole in range(1, 14):
        feeder, status = chance.randrange(hole), chance.choice(["in", "in", "out"])
        depth[hole] = depth[feeder] + 1
        rows.append(f"{hole},{feeder},{status}")
        expected |= {str(hole): 1 - 0.9 ** depth[hole]} if status == "in" else {}
    chance.shuffle(rows)
    content = "Hole,From Hole,Status\n" + "\n".join(rows)
    assert check("tie: quick, skip: {Status: out}", content=content)["targets"] == near(expected)
    for way in ([], ["--in-place"]):
        run("import", "list.csv", "--link", "{fails: 0.1}", "--skip", "status=OUT", "-o", "b.yaml", "--force", *way)
        assert run("check", "b.yaml", "--with", "targets", "--format", "json").entry["targets"] == near(expected)


def test_a_shotplus_file_brings_its_delays(shot, spf):
    holes = "tie: {by: tie type, cases: {quick: quick, slow: slow}}, "
    holes += "in_hole: {by: WaterState, cases: {Wet: wet}, else: dry}"
    model = blastnet.load(shot(holes, content=spf(), name="a.spf"))
    assert [timing_of(link.via) for link in model.system.links] == [(Delay(17), Scatter(0.5)), (Delay(42), None)]
    assert [timing_of(item) for item in model.system.targets.values()] == [(Delay(500), Scatter(3))] * 2
    assert blastnet.evaluate(model, ["targets"]).targets == near({"A1": 1 - 0.9 * 0.99, "A2": 1 - 0.9 * 0.8 * 0.97})


@pytest.mark.parametrize(
    ("lead_in", "saved", "differ"),
    [(0, (517.0001, 559.09), False), (0, (517, 559.2), True), (9, (526, 568), False), (9, (517, 559), True)],
)
def test_saved_firing_times_are_compared_and_never_read(check, shot, spf, lead_in, saved, differ):
    given = {"content": spf(lead_in, saved), "name": "a.spf"}
    assert ("times-differ" in [one["code"] for one in check("tie: quick", **given)["problems"]]) == differ
    links = blastnet.load(shot("tie: quick", **given)).system.links
    assert sum(link.via.delay.ms for link in links) == lead_in + 17 + 42


@pytest.mark.parametrize(
    ("x", "y", "at"),
    [
        ("1,004.5", "7,245,100", (1004.5, 7245100)),
        ("1 004,5", "7.245.100,25", (1004.5, 7245100.25)),
        ("12,500", "0,25", (12.5, 0.25)),
        ("12.500", "3", (12.5, 3)),
        ("12,500", "3", None),
    ],
)
def test_coordinates_are_read_where_their_marks_leave_no_doubt(shot, x, y, at):
    model = blastnet.load(shot("tie: quick", content=f"Hole;From Hole;X;Y\na;a;0;0\nb;a;{x};{y}\n"))
    assert model.system.positions.get("b") == at


def test_a_decimal_comma_that_pushes_a_row_along_is_refused(check):
    content = "Hole,From Hole,X,Y,Note\na,a,0,0,\nb,a,4,5,0,\n"
    assert first_error(check("tie: quick", content=content))["code"] == "decimal-comma"


def test_a_list_over_the_limit_is_refused(check):
    assert first_error(check(content=LIST + "a,b\n" * 1_000_000))["code"] == "too-large"
