"""A heading of several rows is read as it would be in one cell, in every kind of table."""

import pytest

import blastnet
from tests.support.commands import near, said, table

HOLES = "holes: {file: t.csv, tie: {fails: 0.1}, delays: {tie: Delay}}"
LINKS = "sources: [s], targets: [t], links: t.csv"
TIMED = LINKS + ", timing: {scatter: 1 %}"
NODES = "sources: [s], targets: [t], links: [{from: s, to: t, via: {fails: 0}}], nodes: t.csv"
AIR = "sources: [s], targets: [t], air: {pressure: 7 bar, needs: 6 bar}, links: t.csv, nodes: n.csv"


@pytest.fixture(params=["under", "above"])
def headed(request):
    """A table whose last columns have a second row of headings."""

    def build(header, second, *rows):
        second = [""] * (len(header) - len(second)) + list(second)
        return table(*([header, second] if request.param == "under" else [second, header]), *rows)

    return build


def errors(entry):
    return [problem for problem in said(entry) if problem["severity"] == "error"]


def warnings(entry):
    return [problem["message"] for problem in said(entry) if problem["severity"] == "warning"]


@pytest.mark.parametrize(
    ("unit", "ms"),
    [
        ("s", 2000),
        ("[s]", 2000),
        ("(s, nominal)", 2000),
        ("s, nominal", 2000),
        ("in seconds", 2000),
        ("Time (s)", 2000),
        ("nominal (s)", 2000),
        ("（秒）", 2000),
        ("(cs)", 20),
        ("min", 120_000),
    ],
)
def test_a_delay_takes_the_unit_in_its_second_row(checked, run, headed, unit, ms):
    links = headed(("from", "to", "fails", "delay"), [unit], ("s", "t", 0.1, 2))
    holes = headed(("Hole ID", "From Hole", "Delay"), [unit], ("s", "s", 0), ("t", "s", 2))
    for network, content in ((TIMED, links), (HOLES, holes)):
        entry = checked(network, "--with", "timing", t_csv=content)
        assert (entry["timing"]["times_ms"]["t"], warnings(entry)) == (near(ms), [])
    for way in ([], ["--in-place"]):
        run("import", "t.csv", "--link", "{fails: 0.1}", "-o", "b.yaml", "--force", *way)
        entry = run("check", "b.yaml", "--with", "timing", "--format", "json").entry
        assert entry["timing"]["times_ms"]["t"] == near(ms)


@pytest.mark.parametrize("unit", ["(0.1 s)", "(x10 ms)", "x25 ms", "(1/100 s)", "1/100 s", "(ms x10)", "(x1000)"])
def test_a_multiple_of_a_unit_is_refused(checked, headed, unit):
    links = headed(("from", "to", "fails", "delay"), [unit], ("s", "t", 0.1, 2))
    holes = headed(("Hole ID", "From Hole", "Delay"), [unit], ("s", "s", 0), ("t", "s", 2))
    assert errors(checked(TIMED, t_csv=links))
    (error,) = errors(checked(HOLES, t_csv=holes))
    assert "a multiple of a unit" in error["message"]


@pytest.mark.parametrize(
    ("unit", "metres"),
    [("ft", 3.048), ("(NAD83, ft)", 3.048), ("(State Plane ft)", 3.048), ("State Plane ft", 3.048), ("(MGA94)", 10)],
)
def test_coordinates_take_the_unit_in_their_second_row(checked, tmp_path, headed, unit, metres):
    holes = headed(("Hole ID", "From Hole", "Delay", "X", "Y"), [unit] * 2, ("s", "s", 0, 0, 0), ("t", "s", 1, 10, 10))
    nodes = headed(("name", "x", "y"), [unit] * 2, ("s", 0, 0), ("t", 10, 10))
    for network, content in ((HOLES, holes), (NODES, nodes)):
        assert warnings(checked(network, t_csv=content)) == []
        assert blastnet.load(tmp_path / "a.yaml").system.positions["t"] == near((metres, metres))


@pytest.mark.parametrize("unit", ["(per 100 m)", "(per 1000)", "per 1000", "ppm", "(%, per km)"])
def test_a_probability_that_a_second_row_changes_is_refused(checked, headed, unit):
    for network, header, row in ((LINKS, ("from", "to"), ("s", "t")), (NODES, ("name",), ("t",))):
        (error,) = errors(checked(network, t_csv=headed((*header, "fails"), [unit], (*row, 0.5))))
        assert "is not a probability" in error["message"]


@pytest.mark.parametrize(
    ("heading", "unit", "failure"),
    [("fails", "(%, per shot)", 0.005), ("fails (%)", "%", 0.005), ("fails %", "(-)", 0.005), ("fails", "(0-1)", 0.5)],
)
def test_a_probability_is_read_beside_a_remark_that_leaves_it_as_it_is(checked, headed, heading, unit, failure):
    entry = checked(LINKS, t_csv=headed(("from", "to", heading), [unit], ("s", "t", 0.5)))
    assert (entry["system"]["failure"], warnings(entry)) == (near(failure), [])


def test_pipes_and_places_take_their_units(checked, tmp_path, headed):
    links = headed(("from", "to", "fails", "length (m)", "diameter"), ["m", "(inch, inside)"], ("s", "t", 0.1, 30, 4))
    nodes = headed(("name", "demand", "needs"), ["(l/s)", "bar(g)"], ("t", 20, 5))
    assert not errors(checked(AIR, t_csv=links, n_csv=nodes))
    air = blastnet.load(tmp_path / "a.yaml").system.air
    pipe, consumer = air.pipes["s->t"], air.consumers["t"]
    assert (pipe.length, pipe.diameter, consumer.demand, consumer.needs) == near((30, 0.1016, 0.02, 500_000))


@pytest.mark.parametrize("remark", ["barg", "min", "(gauge)"])
def test_a_second_row_may_say_the_same_in_other_words(checked, tmp_path, headed, remark):
    links = "from,to,fails,length (m),diameter (mm)\ns,t,0.1,30,100\n"
    header, second = ("name", "x", "y", "demand", "needs (bar)"), ["Easting", "Northing", "l/s", remark]
    assert warnings(checked(AIR, t_csv=links, n_csv=headed(header, second, ("t", 3, 4, 20, 5)))) == []
    network = blastnet.load(tmp_path / "a.yaml").system
    assert (*network.positions["t"], network.air.consumers["t"].needs) == near((3, 4, 500_000))


@pytest.mark.parametrize("unit", ["(bar, abs)", "bar(a)"])
def test_an_absolute_pressure_is_refused(checked, headed, unit):
    links = "from,to,fails,length (m),diameter (mm)\ns,t,0.1,30,100\n"
    nodes = headed(("name", "demand", "needs"), ["l/s", unit], ("t", 20, 5))
    assert [error["column"] for error in errors(checked(AIR, t_csv=links, n_csv=nodes))] == [3]


@pytest.mark.parametrize(
    "header",
    [
        "Hole,Collar,Collar,From,Surface\nID,X (ft),Y (ft),Hole,Delay (s)",
        "Hole,Collar,,From,Delay\nNo.,X (ft),Y (ft),Hole,Surface (s)",
        "Hole,Collar,Collar,From,Surface\nID,X,Y,Hole,Delay\n,ft,ft,,s",
        "Hole ID,X,Y,From Hole,Surface Delay\nUnits,ft,ft,,s",
        "Shot 12,Collar (ft),,,Surface (s)\nHole ID,X,Y,From Hole,Delay",
    ],
)
def test_split_headings_are_put_together(checked, tmp_path, header):
    content = f"{header}\ns,0,0,s,0\nt,10,20,s,2\n"
    entry = checked(HOLES.replace("Delay", "Surface Delay"), "--with", "timing", t_csv=content)
    assert (entry["timing"]["times_ms"], warnings(entry)) == (near({"s": 0, "t": 2000}), [])
    assert blastnet.load(tmp_path / "a.yaml").system.positions["t"] == near((3.048, 6.096))


@pytest.mark.parametrize(
    "header",
    ["Hole,Hole,From,Downhole,Surface\nType,ID,Hole,Delay,Delay", ",,,Downhole,Surface\nType,ID,From,Delay,Delay"],
)
def test_both_rows_say_which_column_is_which(run, write, header):
    write("t.csv", f"{header}\nwet,s,s,500,0\ndry,t,s,500,17\n")
    run("import", "t.csv", "--link", "{fails: 0.1}", "--in-hole", "{fails: 0}", "-o", "b.yaml")
    entry = run("check", "b.yaml", "--with", "timing", "--format", "json").entry
    assert entry["timing"]["times_ms"] == near({"s": 500, "t": 517})


def test_a_table_of_links_may_split_its_headings(checked):
    entry = checked(LINKS, t_csv="From,To,Fails\nNode,Node,(%)\ns,t,5\n")
    assert entry["system"]["failure"] == near(0.05)


def test_a_repeated_header_of_two_rows_is_left_out(checked, headed):
    first, second = (headed(("from", "to", "fails"), ["%"], row) for row in (("s", "a", 10), ("a", "t", 20)))
    assert checked(LINKS, t_csv=first + second)["system"]["reliability"] == near(0.9 * 0.8)


@pytest.mark.parametrize("title", ["Shot 12,,", ",,Block S", ",,Bench 340 s", "Prepared by,,S", "Burden,4,s"])
def test_a_title_gives_no_unit(checked, title):
    entry = checked(HOLES, "--with", "timing", t_csv=f"{title}\nHole ID,From Hole,Delay\ns,s,0\nt,s,2\n")
    assert (entry["timing"]["times_ms"]["t"], said(entry)) == (2, [])


@pytest.mark.parametrize("name", ["ID", "No", "(a)"])
def test_a_hole_that_others_hang_on_is_no_heading(checked, name):
    content = f"Hole,From,Status\n{name},,(wet)\nt,{name},(dry)\n"
    entry = checked("holes: {file: t.csv, tie: {fails: 0.1}, in_hole: {fails: 0.5}}", t_csv=content)
    assert entry["system"]["reliability"] == near(0.5 * 0.9 * 0.5)


def test_a_record_with_no_name_is_still_refused(checked):
    (error,) = errors(checked(HOLES, t_csv="Hole ID,From Hole,Status,Delay\n,,Loaded,10 ms\ns,s,,0\nt,s,,2\n"))
    assert "names no hole" in error["message"]


def test_a_column_that_only_its_second_row_makes_doubtful_gets_a_note(checked):
    entry = checked(TIMED, t_csv="from,to,fails,delay,Wall\n,,,ms,thickness (mm)\ns,t,0.1,2,3\n")
    assert [(problem["severity"], problem["column"]) for problem in said(entry)] == [("note", 5)]


def test_a_column_is_found_without_its_unit_unless_another_has_that_very_heading(checked):
    content = "Hole ID,From Hole,Delay (s),Delay\ns,s,0,0\nt,s,3,2\n"
    assert checked(HOLES, "--with", "timing", t_csv=content)["timing"]["times_ms"]["t"] == 2
    assert errors(checked(HOLES, t_csv=content.replace("Delay\n", "Delay (ms)\n")))[0]["code"] == "repeated-key"


@pytest.mark.parametrize(("remark", "is_read"), [("nominal", True), ("maker's", True), ("outside", False)])
def test_plain_words_under_a_heading_get_a_note_unless_they_change_the_numbers(checked, remark, is_read):
    links = f"from,to,fails,length,diameter (mm)\n,,,m,{remark}\ns,t,0.1,50,100\n"
    entry = checked(AIR, t_csv=links, n_csv="name,demand (m3/min)\nt,1\n")
    assert {problem["severity"] for problem in said(entry)} == {"note" if is_read else "error"}
