"""No unit in a heading is dropped in silence, and numbers are read as spreadsheets write them."""

import pytest

import blastnet
from tests.support.commands import near, said, table

HOLES = "holes: {file: t.csv, tie: {fails: 0.1}, delays: {tie: '%s'}}"
LINKS = "sources: [s], targets: [t], links: t.csv"
NODES = "sources: [s], targets: [t], links: [{from: s, to: t, via: {fails: 0.1}}], nodes: t.csv"
SURVEY_FOOT = 1200 / 3937


def messages(entry, code):
    return [problem["message"] for problem in said(entry) if problem["code"] == code]


@pytest.fixture
def position(checked, tmp_path):
    """Of the node `t`, and the notes on headings. The table is read as a hole list, and as a table of nodes."""

    def read(form, x="1000"):
        found = []
        for network, rows in (
            ("holes: {file: t.csv, tie: {fails: 0.1}}", [("Hole ID", "From Hole"), ("s", "s"), ("t", "s")]),
            (NODES, [("name",), ("s",), ("t",)]),
        ):
            places = [(form.format("X"), form.format("Y")), ("0", "0"), (x, "0")]
            entry = checked(network, t_csv=table(*(row + more for row, more in zip(rows, places, strict=True))))
            at = blastnet.load(tmp_path / "a.yaml").system.positions["t"]
            found.append((at[0], messages(entry, "heading-unit")))
        return found

    return read


@pytest.mark.parametrize(
    ("form", "metres"),
    [
        ("{} (ftUS)", SURVEY_FOOT),
        ("{} (US survey feet)", SURVEY_FOOT),
        ("{} [ft]", 0.3048),
        ("{} ft", 0.3048),
        ("{}_ft", 0.3048),
        ("{}, ft", 0.3048),
        ("{} in feet", 0.3048),
        ("{}\n(ft)", 0.3048),
        ("{}（mm）", 0.001),
        ("{} (км)", 1000),
    ],
)
def test_coordinates_are_converted(position, form, metres):
    assert position(form) == [(near(1000 * metres), [])] * 2


@pytest.mark.parametrize(("form", "unit", "metres"), [("{} (MGA94)", "m", 1), ("{} (NAD83, ft)", "ft", 0.3048)])
def test_a_bracket_that_is_no_unit_gets_a_note_with_the_unit_taken(position, run, form, unit, metres):
    for x, notes in position(form):
        assert x == near(1000 * metres)
        assert [note.rpartition(" read in ")[2] for note in notes] == [unit] * 2
    assert run("check", "a.yaml", "--strict").code == 0


@pytest.mark.parametrize("text", ["1,450.5", "1.450,5", "1 450,5", "1\u202f450,5", "1'450.5"])
def test_thousands_marks_are_read_in_every_table(position, checked, text):
    assert position("{} (m)", text) == [(1450.5, [])] * 2
    holes = table(("Hole ID", "From Hole", "Delay"), ("s", "s", 0), ("t", "s", text))
    assert checked(HOLES % "Delay", "--with", "timing", t_csv=holes)["timing"]["times_ms"]["t"] == near(1450.5)
    links = table(("from", "to", "fails", "delay (ms)"), ("s", "t", "1e-1", text))
    entry = checked(LINKS + ", timing: {scatter: 1 %}", "--with", "timing", t_csv=links)
    assert entry["timing"]["times_ms"]["t"] == near(1450.5)


@pytest.mark.parametrize("cells", [("1,450", "17"), ("1.450", "1.450,5")])
def test_a_mark_that_could_be_either_is_refused(checked, cells):
    holes = table(("Hole ID", "From Hole", "Delay"), ("s", "s", 0), ("t", "s", cells[0]), ("u", "s", cells[1]))
    assert len(messages(checked(HOLES % "Delay", t_csv=holes), "decimal-comma")) == 1


@pytest.mark.parametrize(
    ("heading", "ms"),
    [
        ("Delay s", 2000),
        ("Delay (с)", 2000),
        ("Delay, sec", 2000),
        ("Delay in seconds", 2000),
        ("Delay（秒）", 2000),
        ("Delay (мс)", 2),
        ("Delay_us", 0.002),
    ],
)
def test_delays_are_converted(checked, run, heading, ms):
    links = table(("from", "to", "fails", heading), ("s", "t", 0.1, 2))
    holes = table(("Hole ID", "From Hole", heading), ("s", "s", 0), ("t", "s", 2))
    for network, content in ((LINKS + ", timing: {scatter: 1 %}", links), (HOLES % heading, holes)):
        assert checked(network, "--with", "timing", t_csv=content)["timing"]["times_ms"]["t"] == near(ms)
    run("import", "t.csv", "--link", "{fails: 0.1}", "-o", "b.yaml")
    assert run("check", "b.yaml", "--with", "timing", "--format", "json").entry["timing"]["times_ms"]["t"] == near(ms)


def test_a_multiple_of_a_unit_is_refused(checked):
    holes = table(("Hole ID", "From Hole", "Delay (0.1 s)"), ("s", "s", 0), ("t", "s", 2))
    assert len(messages(checked(HOLES % "Delay (0.1 s)", t_csv=holes), "bad-unit")) == 1


@pytest.mark.parametrize("heading", ["fails (per 1000)", "fails (ppm)", "fails (‰)"])
def test_a_probability_in_an_unknown_unit_is_refused(checked, heading):
    entry = checked(LINKS, t_csv=table(("from", "to", heading), ("s", "t", 0.5)))
    assert len(messages(entry, "bad-value")) == 1


def test_headings_on_two_lines_are_read(checked, xlsx):
    holes = xlsx([["Hole\nID", "From\nHole", "Surface Delay\n(s)"], ["s", "s", 0], ["t", "s", 0.5]])
    entry = checked(HOLES.replace("csv", "xlsx") % "Surface Delay (s)", "--with", "timing", t_xlsx=holes)
    assert entry["timing"]["times_ms"]["t"] == near(500)


@pytest.mark.parametrize(
    ("text", "failure"), [("1 in 636", 1 / 636), ("1 in 3,509", 1 / 3509), ("1 in 2.5 million", 4e-7), ("3 IN 10", 0.3)]
)
def test_odds_are_read_as_they_are_printed(checked, text, failure):
    assert checked(LINKS, t_csv=table(("from", "to", "fails"), ("s", "t", text)))["system"]["failure"] == near(failure)


@pytest.mark.parametrize("row", ["s,t,1 in 3,509", "s,t,1 in 3.509", "s,t,1 in 0", "s,t,3 in 2"])
def test_doubtful_odds_are_refused(checked, row):
    entry = checked(LINKS, t_csv=f"from,to,fails\n{row}\n")
    assert [(problem["severity"], problem["line"]) for problem in entry["problems"]] == [("error", 2)]


def test_odds_in_braces_are_not_split_at_their_comma(checked):
    entry = checked("sources: [s], targets: [t], links: [{from: s, to: t, via: {fails: 1 in 3,509}}]")
    assert [problem["code"] for problem in entry["problems"]] == ["decimal-comma"]


@pytest.mark.parametrize(
    ("header", "row"),
    [("x (ft);y", "10;20"), ("x;y (ft)", "10;20"), ("x (ft);y (MGA94)", "10;20"), ("x;y", "10 ft;20")],
)
def test_a_bare_coordinate_of_a_node_is_in_the_unit_of_the_other(checked, tmp_path, header, row):
    entry = checked(NODES, t_csv=f"name;{header}\nt;{row}\n")
    assert blastnet.load(tmp_path / "a.yaml").system.positions["t"] == near((3.048, 6.096))
    assert all(note.endswith("read in ft") for note in messages(entry, "heading-unit"))


def test_full_width_digits_are_read(position):
    assert position("{} (m)", "－１２．５") == [(-12.5, [])] * 2


@pytest.mark.parametrize(("other", "notes"), [("17", 1), ("17.5", 0)])
def test_a_point_that_nothing_shows_to_be_decimal_gets_a_note(checked, run, other, notes):
    for network, rows in (
        (HOLES % "Delay", [("Hole ID", "From Hole", "Delay"), ("s", "s", 0), ("t", "s", "1.450"), ("u", "s", other)]),
        (NODES, [("name", "x", "y"), ("s", other, 0), ("t", "1.450", 0)]),
        (
            LINKS + ", timing: {scatter: 1 %}",
            [("from", "to", "fails", "delay (ms)"), ("s", "a", "1/10", other), ("a", "t", "1/10", "1.450")],
        ),
    ):
        entry = checked(network, t_csv=table(*rows))
        assert [note.endswith("write 1450") for note in messages(entry, "not-given")] == [True] * notes
        assert run("check", "a.yaml", "--strict").code == 0
