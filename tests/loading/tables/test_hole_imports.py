"""Hole lists as they arrive, through `import`."""

import pytest
import yaml

from tests.support.commands import near

LINK = ("--link", "{fails: 0.1}")
HEADER, ROWS = "Hole,From Hole,Collar X,Collar Y\n", "A1,A1,0,0\nA2,A1,4,0\nA3,A2,8,0\n"
CLEAN = {"A1": 0, "A2": 0.1, "A3": 0.19}


def kirra(blast, hole, feeder, x, delay=25):
    return f"{blast},hole," * bool(blast) + f"{hole},{x},0,10,{x},0,0,115,Production,{feeder},{delay},#ff0000\n"


@pytest.fixture
def imported(run, write, tmp_path):
    def convert(content, *words, name="a.csv"):
        done = run("import", write(name, content).name, "-o", "out.yaml", "--force", *LINK, *words)
        assert done.code == 0, done.err
        return yaml.safe_load((tmp_path / "out.yaml").read_text(encoding="utf-8")), " ".join(done.out.split())

    return convert


@pytest.fixture
def failures(run, imported):
    def of(*given, **named):
        imported(*given, **named)
        return run("check", "out.yaml", "--with", "targets", "--format", "json").entry["targets"]

    return of


@pytest.mark.parametrize(
    "content",
    [
        HEADER + ",,m,m\n" + ROWS,
        HEADER + "-,(id),[m],(m)\n" + ROWS,
        HEADER + ROWS + "Total,,12,0\n",
        HEADER + ROWS + "TOTAL: 3 holes\n",
        HEADER + ROWS + "Итого,3,12,0\n",
        HEADER + ROWS + ",,Total,0\n",
        "entityName,holeID,fromHoleID\nS,A1,S:::A1\nS,A2,S:::A1\nS,A3,S:::A2\nTotal,3,\n",
        HEADER + ROWS.replace("A3,", HEADER + "A3,"),
        f"Here it is:\n```csv\n{HEADER}{ROWS}```\nAnything else?\n",
        "| Hole | From Hole |\n|:---|---:|\n| A1 | A1 |\n| A2 | A1 |\n| A3 | A2 |\n",
        "".join(kirra("S", *row) for row in [("A1", "S:::A1", 0), ("A2", "S:::A1", 4), ("A3", "S:::A2", 8)]),
        "".join(kirra("", *row) for row in [("A1", "S:::A1", 0), ("A2", "S:::A1", 4), ("A3", "S:::A2", 8)]),
    ],
)
@pytest.mark.parametrize("way", [(), ("--in-place",)])
def test_what_is_no_hole_changes_nothing(failures, content, way):
    assert failures(content, *way) == near(CLEAN)


def test_a_remark_that_begins_with_total_hides_no_untied_hole(imported):
    data = imported("Remark,Hole,From Hole\n,A1,A1\n,A2,A1\nTotal loss of returns,A3,\n")[0]
    assert data["system"]["network"]["targets"] == ["A1", "A2", "A3"]


def test_a_hole_may_be_called_total_or_m(failures):
    assert failures("Hole,From Hole\nm,\nTotal,m\n") == near({"m": 0, "Total": 0.1})


@pytest.mark.parametrize("named", [True, False])
def test_ids_repeat_between_blasts(failures, named):
    rows = [("N", 1, "N:::1", 0), ("N", 2, "N:::1", 4), ("S", 1, "N:::2", 20), ("S", 2, "S:::1", 24)]
    content = "".join(kirra(blast * named, *row) for blast, *row in rows)
    assert failures(content) == near({"N:::1": 0, "N:::2": 0.1, "S:::1": 0.19, "S:::2": 0.271})


def test_a_damaged_first_row_is_not_taken_for_a_title(failures):
    content = kirra("S", 3, "S:::2", "?") + kirra("S", 1, "S:::1", 0) + kirra("S", 2, "S:::1", 4)
    assert failures(content) == near({"1": 0, "2": 0.1, "3": 0.19})


def test_a_merged_value_holds_for_each_row(failures, xlsx):
    rows = [["Hole", "From Hole", "X", "Y"], [None, None, "m", "m"], ["A1", "A1"], ["A2", "A1"], ["A3"], ["A4", "A3"]]
    content = xlsx(rows, merged=["A1:A2", "B1:B2", "B4:B5"])
    assert failures(content, name="a.xlsx") == near({"A1": 0, "A2": 0.1, "A3": 0.1, "A4": 0.19})


def test_a_list_with_no_ties_is_told_so(run, write):
    done = run("import", write("a.csv", "holeID,fromHoleID\n1,1\n2,2\n"))
    assert (done.code, "no ties" in done.err, "--source" in done.err) == (2, True, False)


def test_abandoned_holes_are_named_with_the_way_to_skip_them(imported, failures):
    content = "Hole,From Hole,Status\nA1,A1,\nA2,A1,\nA3,,Abandoned\n"
    said = imported(content)[1]
    assert "--skip Status=Abandoned" in said and "--in-place" in said
    assert failures(content, "--skip", "Status=Abandoned") == near({"A1": 0, "A2": 0.1})


def test_the_short_file_follows_the_list_from_another_folder(run, write, tmp_path):
    content = "No,Fed by,Connector,Delay\n1,1,,\n2,1,red,17\n3,2,blue,42\n"
    (tmp_path / "shots").mkdir()
    words = ["--column", "hole=No", "--column", "from=Fed by", "--part", "red={fails: 0.5}", *LINK, "--in-place"]
    assert run("import", write("lists/a.csv", content), *words, "-o", "shots/a.yaml").code == 0
    write("lists/a.csv", content + "4,3,red,17\n")
    entry = run("check", "shots/a.yaml", "--format", "json").entry
    assert entry["system"]["reliability"] == near(0.5 * 0.9 * 0.5)


def test_a_delay_column_is_the_delay_of_the_tie_to_its_hole(imported):
    content = "Hole,From Hole,Surface Delay (ms),Downhole Delay\nA1,A1,0,500\nA2,A1,17,500\nA3,A2,42,0.45 s\n"
    network = imported(content, "--in-hole", "{fails: 0.01}")[0]["system"]["network"]
    assert [(link["to"], link["via"]["delay"]) for link in network["links"]] == [("A2", "17 ms"), ("A3", "42 ms")]
    assert network["targets"]["A3"] == {"use": "in-hole", "delay": "0.45 s"}


def test_a_delay_column_that_holds_none_is_left_out_unless_it_was_named(run, imported):
    assert "'Delay' is left out" in imported("Hole,From Hole,Delay\nA1,A1,\nA2,A1,No 7\n")[1]
    assert run("import", "a.csv", "--column", "delay=Delay").code == 2


def test_a_column_called_delay_can_still_name_the_parts(imported):
    parts = imported("Hole,From Hole,Delay\nA1,A1,\nA2,A1,17\nA3,A2,42\n", "--column", "Delay=part")[0]["parts"]
    assert parts == {"17": {"fails": 0.1, "delay": "17 ms"}, "42": {"fails": 0.1, "delay": "42 ms"}}


def test_shotplus_delays(imported, spf):
    data, said = imported(spf(lead_in=9), "--in-hole", "{fails: 0.01}", name="a.spf")
    network = data["system"]["network"]
    assert data["parts"]["quick"] == {"fails": 0.1, "delay": "17 ms", "scatter": "0.5 ms"}
    assert network["targets"]["A2"] == {"use": "in-hole", "delay": "500 ms", "scatter": "3 ms"}
    assert network["links"][-1] == {"from": network["sources"][0], "to": "D", "via": {"fails": 0, "delay": "9 ms"}}
    assert "'A1' fires at 526 ms" in said
