"""The times of a hole list: the signal's travel, late starts, and the list's own firing times."""

import pytest

from tests.support.commands import near, said

HOLES = "holes: {file: t.csv, tie: {fails: 0.1}, delays: {tie: Delay}}"
KIRRA = """holeID,startXLocation,startYLocation,startZLocation,fromHoleID,Delay,holeTime,connectorVodMs
1,0,0,0,1,0,0,0
2,6,0,0,1,17,20,2000
3,9,0,4,2,17,40,2000
4,20,0,4,3,25,65,0
"""
TWO_STARTS = "Hole ID,From Hole,Delay\nA1,A1,100\nA2,A1,17\nB1,B1,1100\nB2,B1,42\n"


@pytest.fixture(params=["read in place", "imported"])
def timed(request, checked, run, write):
    """Each hole's time, and all that was said."""

    def read(content):
        if request.param == "read in place":
            entry = checked(HOLES, "--with", "timing", t_csv=content)
            return entry["timing"]["times_ms"], " ".join(problem["message"] for problem in said(entry))
        write("t.csv", content)
        done = run("import", "t.csv", "--link", "{fails: 0.1}", "-o", "b.yaml")
        entry = run("check", "b.yaml", "--with", "timing", "--format", "json").entry
        return entry["timing"]["times_ms"], " ".join((done.out + done.err).split())

    return read


def test_the_signal_travels_from_collar_to_collar(timed):
    times, words = timed(KIRRA)
    assert times == near({"1": 0, "2": 17 + 3, "3": 20 + 17 + 2.5, "4": 39.5 + 25})
    assert "the list has" not in words


def test_travel_is_over_the_length_in_metres(timed):
    times, _ = timed("Hole ID,X (ft),Y (ft),From Hole,Delay,Signal speed\n1,0,0,1,0,\n2,100,0,1,17,3048\n")
    assert times["2"] == near(27)


def test_a_tie_with_no_delay_still_takes_its_travel(timed):
    assert timed(KIRRA.replace("1,17,20", "1,NA,20"))[0]["2"] == near(3)


def test_travel_is_added_to_a_delay_that_the_item_states(checked):
    network = "holes: {file: t.csv, tie: {fails: 0.1, delay: 9 ms}}, timing: {scatter: 1 %}"
    entry = checked(network, "--with", "timing", t_csv=KIRRA)
    assert entry["timing"]["times_ms"] == near({"1": 0, "2": 12, "3": 23.5, "4": 32.5})
    assert entry["system"]["reliability"] == near(0.9**3)


def test_a_time_that_differs_by_more_than_rounding_is_named(timed):
    times, words = timed(KIRRA.replace("25,65", "25,67"))
    assert times["4"] == near(64.5)
    assert "the time of '4' is 64.5 ms, but the list has 67 ms" in words


def test_a_time_that_differs_does_not_fail_strict(checked, run):
    entry = checked(HOLES, t_csv=KIRRA.replace("25,65", "25,67"))
    assert [problem["code"] for problem in said(entry)] == ["times-differ"]
    assert run("check", "a.yaml", "--strict").code == 0


def test_a_speed_with_no_positions_is_said_to_be_left_out(timed):
    times, words = timed("Hole ID,From Hole,Delay,connectorVodMs\n1,1,0,0\n2,1,17,2000\n")
    assert times["2"] == 17
    assert "travel time is left out" in words


def test_opening_holes_start_at_their_delays_after_the_earliest(timed):
    assert timed(TWO_STARTS)[0] == near({"A1": 0, "A2": 17, "B1": 1000, "B2": 1042})


def test_live_at_takes_the_place_of_the_lists_start(checked):
    entry = checked(HOLES + ", nodes: {B1: {live_at: 5 ms}}", "--with", "timing", t_csv=TWO_STARTS)
    assert entry["timing"]["times_ms"]["B2"] == near(47)


def test_only_a_source_has_live_at(checked):
    entry = checked(HOLES + ", nodes: {B2: {live_at: 5 ms}}", t_csv=TWO_STARTS)
    assert "bad-delay" in [problem["code"] for problem in said(entry)]


def test_na_is_an_empty_cell(checked):
    content = "Hole ID,X,Y,From Hole,Delay,holeTime\n1,0,0,NA,NA,NA\n2,NA,NA,1,NA,NA\n"
    entry = checked(HOLES.replace("0.1", "0.1, delay: 9 ms"), "--with", "timing", t_csv=content)
    assert entry["timing"]["times_ms"] == near({"1": 0, "2": 9})
    assert said(entry) == []


@pytest.mark.parametrize("name", ["<<", "=", "~", "NA", "!x", "*x", "$x", "---"])
def test_import_reads_back_any_name(run, write, name):
    write("t.csv", f"Hole ID,X,Y,From Hole\nA,0,0,A\n{name},4,0,A\nB,8,0,{name}\n")
    assert run("import", "t.csv", "--link", "{fails: 0.1}", "-o", "b.yaml").code == 0
    assert run("check", "b.yaml", "--format", "json").entry["system"]["reliability"] == near(0.81)


@pytest.mark.parametrize(("x", "y", "column"), [("#REF!", "0", 2), ("6", "TBC", 3), ("6", "", 3)])
def test_a_coordinate_that_a_travel_time_needs_must_be_readable(checked, run, x, y, column):
    content = KIRRA.replace("2,6,0,", f"2,{x},{y},")
    errors = [problem for problem in said(checked(HOLES, t_csv=content)) if problem["severity"] == "error"]
    assert [(error["line"], error["column"]) for error in errors] == [(3, column)]
    assert run("import", "t.csv", "--link", "{fails: 0.1}").code == 2
    assert checked("holes: {file: t.csv, tie: {fails: 0.1}}")["system"]["reliability"] == near(0.9**3)


def test_full_width_digits_give_a_travel_time(timed):
    assert timed(KIRRA.replace("2,6,0,0,1,17", "2,６,０,0,1,１７"))[0]["2"] == near(20)


def test_a_unit_may_be_typed_after_every_coordinate(timed):
    times, _ = timed("Hole ID,X,Y,From Hole,Delay,Signal speed\n1,0 ft,0 ft,1,0,\n2,100 ft,0 ft,1,17,3048\n")
    assert times["2"] == near(27)
