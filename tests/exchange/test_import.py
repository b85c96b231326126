"""Other tools' files, written here from their formats' rules."""

import io
import math
import zipfile

import networkx
import pytest
from openpyxl import Workbook

import blastnet
from tests.support.commands import near

LINK = ("--link", "{fails: 0.1}")
HOLES = "Hole Name,fromHoleID,Collar X,Collar Y,Depth\n1,1,0,0,9\n2,1,5,0,9\nno,2,10,0,9\n"
PIPES = """[TITLE]
Réseau
[JUNCTIONS]
 j1 10 ;comment
 j2
[RESERVOIRS]
 r 100
[PIPES]
 p1 j1 j2 1000 12 100
 p2 j1 j2 2000 12 100 0 Open
 p3 j2 j1 500 12 100 0 CV
[PUMPS]
 u r j1 HEAD 1
[OPTIONS]
 Units {}
[END]
"""
BLIS = """<Plan xmlns:b="http://www.orica.com/namespaces/blis"><b:Holes>{}</b:Holes>
<TieTypes><Ties><Index>7</Index><Name>17 ms</Name><Delay>17</Delay></Ties>
<Ties><Index>0</Index><Name>42 ms</Name></Ties></TieTypes>
<TieTable><Tie><Hole1Index>30</Hole1Index><Hole2Index>10</Hole2Index><TieTypeIndex>0</TieTypeIndex></Tie>
<Tie><Hole1Index>10</Hole1Index><Hole2Index>20</Hole2Index><TieTypeIndex>1</TieTypeIndex></Tie></TieTable>
<Leadins><Leadin><HoleIndex>30</HoleIndex></Leadin></Leadins></Plan>""".format(
    "".join(
        f"<b:Hole><Index>{index}</Index><b:HoleId>{name}</b:HoleId><IsDummy>{dummy}</IsDummy>"
        f"<b:DesignCoordinates><b:X>{index}</b:X><b:Y>2</b:Y></b:DesignCoordinates></b:Hole>"
        for index, name, dummy in [(10, "A1", "false"), (20, "A2", "false"), (30, "D", "true")]
    )
)


@pytest.fixture
def imported(run, write, tmp_path):
    def convert(name, content, *words):
        done = run("import", write(name, content), "-o", "out.yaml", "--force", *words)
        assert done.code == 0, done.err
        return blastnet.load(tmp_path / "out.yaml")

    return convert


def failures(model):
    return blastnet.evaluate(model, ["targets"]).targets


def zipped(text):
    with zipfile.ZipFile(out := io.BytesIO(), "w") as archive:
        archive.writestr("BlisData.Xml", text)
    return out.getvalue()


def tree(formula, more=""):
    events = "".join(f'<define-basic-event name="{name}"><float value="0.1"/></define-basic-event>' for name in "abcd")
    return (
        '<opsa-mef><define-fault-tree name="t"><define-gate '
        f'name="top">{formula}</define-gate>{more}</define-fault-tree><model-data>{events}</model-data></opsa-mef>'
    )


def events(names):
    return "".join(f'<basic-event name="{name}"/>' for name in names)


def test_a_hole_list(imported):
    model = imported("a.csv", HOLES, *LINK)
    assert failures(model) == near({"1": 0, "2": 0.1, "no": 0.19})
    assert model.graph().nodes["no"]["pos"] == (10, 0)


def test_a_hole_list_in_a_workbook_with_other_headings(imported):
    book = Workbook()
    for row in [["Взрыв 12"], ["Скважина", "От"], [1, 1], [2.0, 1]]:
        book.active.append(row)
    book.save(out := io.BytesIO())
    model = imported("a.xlsx", out.getvalue(), *LINK, "--column", "hole=Скважина", "--column", "from=От")
    assert failures(model) == near({"1": 0, "2": 0.1})


def test_a_hole_that_only_names_itself_is_untied(run, write):
    assert "'9'" in run("import", write("a.csv", HOLES + "9,9,0,5,9\n"), "-o", "out.yaml", *LINK).out
    assert run("check", "out.yaml").code == 1


def test_a_position_that_cannot_be_read_is_reported(run, write):
    assert "left out: 'no'" in run("import", write("a.csv", HOLES.replace(",10,", ",n/a,")), *LINK).err


def test_no_figure_is_invented_and_no_output_overwritten(run, write):
    assert [run("import", write("a.csv", HOLES), "-o", "out.yaml").code for _ in range(2)] == [0, 2]
    assert [one["code"] for one in run("validate", "out.yaml", "--format", "json").entry["problems"]] == [
        "missing-figure"
    ]


def test_sources_and_targets_can_be_chosen(imported):
    assert failures(imported("a.csv", HOLES, *LINK, "--source", "2", "--target", "no")) == near({"no": 0.1})


def test_shotplus(imported):
    model = imported("a.spf", zipped(BLIS), "--part", "17 ms={fails: 0.1}", "--part", "42 ms={fails: 0.5}")
    assert failures(model) == near({"A1": 0.1, "A2": 0.55})


@pytest.mark.parametrize(("units", "metres", "encoding"), [("GPM", 0.3048, "latin-1"), ("lps", 1, "utf-8")])
def test_epanet(imported, units, metres, encoding):
    figures = ["--link", "{rate: 1e-4 /m/h}", "--part", "pump={fails: 0.1}", "--mission", "1 h"]
    one_way = math.prod(-math.expm1(-length * metres * 1e-4) for length in (1000, 2000))
    both_ways = one_way * -math.expm1(-500 * metres * 1e-4)
    for words, lost in (([], one_way), (["--both-ways"], both_ways)):
        model = imported("a.inp", PIPES.format(units).encode(encoding), *figures, *words)
        assert (model.name, failures(model)) == ("Réseau", near({"j1": 0.1, "j2": 0.1 + 0.9 * lost}))


def test_graphml_from_networkx_with_parallel_links_and_loops(imported):
    graph = networkx.MultiGraph([("t", "s", {"fails": 0.5}), ("s", "t", {}), ("t", "t", {"fails": 0.3})])
    assert failures(imported("a.graphml", "".join(networkx.generate_graphml(graph)), *LINK, "--source", "s")) == near(
        {"t": 0.05}
    )


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (tree(f'<atleast min="3">{events("abcd")}</atleast>'), 4 * 0.001 * 0.9 + 0.0001),
        (
            tree(
                f'<or><gate name="g"/><and>{events("ac")}</and></or>',
                f'<define-gate name="g"><and>{events("ab")}</and></define-gate>',
            ),
            0.019,
        ),
        (tree('<gate name="g"/>', f'<define-gate name="g">{events("a")}</define-gate>'), 0.1),
        (
            tree(
                f'<and>{events("a")}<house-event name="h"/></and>',
                '<define-house-event name="h"><constant value="true"/></define-house-event>',
            ),
            0.1,
        ),
        (
            tree(
                events("e"),
                '<define-parameter name="l"><float value="1e-3"/></define-parameter><define-basic-event name="e">'
                '<exponential><parameter name="l"/><float value="100"/></exponential></define-basic-event>',
            ),
            -math.expm1(-0.1),
        ),
    ],
    ids=range(5),
)
def test_fault_trees(imported, text, expected):
    assert blastnet.evaluate(imported("a.xml", text)).system.failure == near(expected)


@pytest.mark.parametrize(
    ("name", "content", "words"),
    [
        ("a.xml", tree(f"<not>{events('a')}</not>"), "not"),
        ("a.xml", tree(f"<xor>{events('ab')}</xor>"), "xor"),
        ("a.xml", tree(events("a"), '<define-substitution name="s"/>'), "substitution"),
        ("a.xml", '<!DOCTYPE x [<!ENTITY a "b">]><opsa-mef>&a;</opsa-mef>', "entit"),
        ("a.spf", zipped(BLIS.replace("TieTable", "Connections")), "6.25"),
        ("a.spf", zipped(BLIS.replace("<TieTypeIndex>1", "<TieTypeIndex>7")), "tietypeindex"),
        ("a.spf", b"not a zip", "zip"),
        ("a.inp", PIPES.format("GPM").replace("p1 j1 j2", "p1 j1 j9"), "j9"),
        ("a.csv", "name,depth\n1,9\n", "--column"),
    ],
    ids=range(9),
)
def test_what_cannot_be_carried_over_is_refused_by_name(run, write, tmp_path, name, content, words):
    write(name, content)
    done = run("import", name, "-o", "out.yaml")
    assert (done.code, words in done.err.lower(), (tmp_path / "out.yaml").exists()) == (2, True, False), done.err


def test_a_file_that_points_at_its_list_may_go_in_a_new_folder(run, write, tmp_path):
    assert run("import", write("a.csv", HOLES), *LINK, "--in-place", "-o", "new/deep/out.yaml").code == 0
    assert failures(blastnet.load(tmp_path / "new/deep/out.yaml")) == near({"1": 0, "2": 0.1, "no": 0.19})
