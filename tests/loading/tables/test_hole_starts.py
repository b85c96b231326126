"""Where a shot's lines start, and when. No start's delay is dropped in silence."""

import pytest

from tests.support.commands import near, said, table

NAMED = "tie: {fails: 0.1}, delays: {tie: Delay}"
BY_DELAY = "tie: {by: Delay, cases: {17: {fails: 0.1, delay: 17 ms}}}"
FIXED = "tie: {fails: 0.1, delay: 17 ms}"
TIMED = "timing: {scatter: 1 %}"


def two_lines(second, first="0", tie="17", heading="Delay"):
    rows = ("A1", "A1", first), ("A2", "A1", tie), ("B1", "B1", second), ("B2", "B1", tie)
    return table(("Hole ID", "From Hole", heading), *rows)


@pytest.fixture
def timed(checked):
    def check(holes, content, more=TIMED):
        return checked(f"sources: [A1, B1], holes: {{file: t.csv, {holes}}}, {more}", "--with", "timing", t_csv=content)

    return check


def severities(entry):
    return [problem["severity"] for problem in said(entry)]


@pytest.mark.parametrize("holes", [BY_DELAY, FIXED])
def test_the_usual_column_of_delays_gives_the_starts_under_timing(timed, holes):
    entry = timed(holes, two_lines("1200", "200"))
    assert entry["timing"]["times_ms"] == near({"A1": 0, "A2": 17, "B1": 1000, "B2": 1017})
    assert severities(entry) == ["note"]


def test_a_late_line_is_cut_off_by_the_early_one(checked):
    content = "Hole ID,X,Y,From Hole,Delay\nA1,0,0,A1,0\nA2,4,0,A1,17\nB1,0,4,B1,1200\nB2,4,4,B1,17\n"
    holes = f"holes: {{file: t.csv, {BY_DELAY}, in_hole: {{fails: 0, delay: 500 ms}}}}"
    entry = checked(f"sources: [A1, B1], timing: {{cut_off: {{reach: 5 m}}}}, {holes}", t_csv=content)
    # A1 fires at 500 ms, 4 m from the line B1-B2, which is not live until 1,200 ms.
    assert entry["system"]["failure"] == near(1)


def test_without_timing_or_delays_the_starts_are_said_not_to_be_read(timed):
    (note,) = said(timed(FIXED, two_lines("1200"), ""))
    assert (note["severity"], note["line"], note["column"]) == ("note", 4, 3)


def test_a_column_of_in_hole_delays_gives_no_start(timed):
    entry = timed(FIXED + ", in_hole: {fails: 0}, delays: {in_hole: Delay}", two_lines("400", "500", "450"))
    assert entry["timing"]["times_ms"] == near({"A1": 500, "A2": 467, "B1": 400, "B2": 467})


def test_a_start_in_a_column_that_is_not_known_is_refused_by_name(timed):
    holes, content = BY_DELAY.replace("Delay", "Retardo"), two_lines("1200", heading="Retardo")
    (error,) = said(timed(holes, content))
    assert (error["code"], "'Retardo'" in error["message"]) == ("bad-delay", True)
    entry = timed(holes, content, TIMED + ", nodes: {B1: {live_at: 1.2 s}}")
    assert (entry["timing"]["times_ms"]["B2"], said(entry)) == (near(1217), [])


@pytest.mark.parametrize("cell", ["1,200", "#REF!", "TBC", "1200*", "25/1200", "1.200", "-100"])
def test_a_start_that_cannot_be_read_is_refused(timed, run, cell):
    for holes in (NAMED, FIXED):
        (error,) = said(timed(holes, two_lines(cell, tie="17,5")))
        assert (error["severity"], error["line"], error["column"]) == ("error", 4, 3)
    done = run("import", "t.csv", "--link", "{fails: 0.1}")
    assert (done.code, "'B1' starts" in " ".join(done.err.split())) == (2, True)


@pytest.mark.parametrize("cell", ["#REF!", "TBC"])
def test_two_starts_that_are_not_known_are_not_the_same(timed, cell):
    assert severities(timed(NAMED, two_lines(cell, cell))) == ["error"] * 2


@pytest.mark.parametrize(("first", "second", "start"), [("lead-in", "lead-in", 0), ("-", "100", 100), ("NA", "0", 0)])
def test_a_start_may_be_left_blank_in_words(timed, first, second, start):
    entry = timed(NAMED, two_lines(second, first))
    assert (entry["timing"]["times_ms"]["B1"], said(entry)) == (start, [])


def test_a_start_is_not_read_where_it_cannot_matter(checked, timed):
    one_line = "Hole ID,From Hole,Delay\nA1,A1,TBC\nA2,A1,17\n"
    assert said(checked(f"holes: {{file: t.csv, {NAMED}}}", t_csv=one_line)) == []
    entry = timed(NAMED, two_lines("TBC"), "nodes: {B1: {live_at: 5 ms}}")
    assert (entry["timing"]["times_ms"]["B2"], said(entry)) == (22, [])


@pytest.mark.parametrize("way", [[], ["--in-place"]])
def test_import_keeps_the_starts_where_no_tie_has_a_delay(run, write, way):
    write("t.csv", two_lines("1200", tie=""))
    run("import", "t.csv", "--link", "{fails: 0.1}", "-o", "b.yaml", *way)
    assert run("check", "b.yaml", "--with", "timing", "--format", "json").entry["timing"]["times_ms"]["B2"] == 1200


@pytest.mark.parametrize(("first", "second"), [("A1", "B1"), ("", ""), ("A1", "")])
def test_a_skipped_opening_hole_still_starts_its_line(checked, run, first, second):
    content = f"Hole ID,From Hole,Status\nA1,{first},Abandoned\nA2,A1,ok\nB1,{second},ok\nB2,B1,ok\n"
    entry = checked("holes: {file: t.csv, skip: {Status: Abandoned}, tie: {fails: 0.1}}", t_csv=content)
    assert entry["system"]["reliability"] == near(0.9 * 0.9)
    assert any("each start a line" in problem["message"] for problem in entry["problems"])
    run("import", "t.csv", "--link", "{fails: 0.1}", "--skip", "Status=Abandoned", "-o", "b.yaml")
    assert run("check", "b.yaml", "--format", "json").entry["system"]["reliability"] == near(0.9 * 0.9)
