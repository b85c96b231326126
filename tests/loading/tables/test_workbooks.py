"""Workbooks are read as a person sees them, whichever program saved them."""

import builtins
import errno
import io
import math
import zipfile
from pathlib import Path

import pytest

from tests.support.commands import near, said

SAVED = Path(__file__).parent / "saved"
"""One workbook, as LibreOffice 7.4 saves it in each format. Its sheets, as they are shown:

Ties    under a title and `fails (%)`: s-a 20%, a-b 10, b-010 a formula of 5, and 010-t 1 in a hidden row
Holes   A1, A2 and A3, 10 ft apart; one merged from-hole A1; under `Delay (ms)`, 0, 0.017 s and 42
Nodes   under `fails (%)`: a 50.0%
Slips   a date for a name, and a division by zero
Zeros   one formula, which gives 0
Old     a hidden hole list
"""
KINDS = ("xlsx", "xls", "ods")
LINKS = "sources: [s], targets: [t], links: t.xlsx"
HOLES = "holes: {file: t.xlsx, tie: {fails: 0.1}, delays: {tie: Delay}}"
MAIN, RELATED = "spreadsheetml/2006/main", "officeDocument/2006/relationships"


def codes(entry):
    return [problem["code"] for problem in said(entry)]


def rewritten(data, *changes):
    with zipfile.ZipFile(io.BytesIO(data)) as given, zipfile.ZipFile(out := io.BytesIO(), "w") as archive:
        parts = {name: given.read(name).decode("latin-1") for name in given.namelist()}
        for old, new in changes:
            assert any(old in text for text in parts.values())
            parts = {name: text.replace(old, new) for name, text in parts.items()}
        for name, text in parts.items():
            archive.writestr(name, text.encode("latin-1"))
    return out.getvalue()


@pytest.fixture(params=KINDS)
def book(request, write):
    name = f"book.{request.param}"
    return write(name, (SAVED / name).read_bytes()).name


def test_links_and_nodes_are_read_from_each_format(checked, book):
    entry = checked(f"sources: [s], targets: [t], links: '{book}#Ties', nodes: '{book}#Nodes'")
    assert entry["system"]["reliability"] == near(0.8 * 0.5 * 0.9 * 0.95 * 0.99)
    assert [problem["line"] for problem in entry["problems"] if problem["code"] == "hidden-rows"] == [6]


def test_holes_are_read_from_each_format(checked, run, book):
    holes = f"holes: {{file: '{book}#Holes', tie: {{fails: 0.1}}, delays: {{tie: Delay}}}}"
    assert checked(holes, "--with", "timing")["timing"]["times_ms"] == near({"A1": 0, "A2": 17, "A3": 42})
    imported = run("import", f"{book}#Holes", "--link", "{fails: 0.1}")
    assert "at: [442.1124, 0" in imported.out
    assert "delay: 0.017 s" in imported.out


def test_a_hidden_sheet_is_not_read(checked, book):
    assert codes(checked(f"holes: {{file: '{book}#Old', tie: {{fails: 0.1}}}}")) == ["unknown-name"]


def test_dates_and_errors_are_refused_in_each_format(checked, book):
    date, error = checked(f"sources: [s], targets: [t], links: '{book}#Slips'")["problems"]
    assert (date["line"], date["column"], error["line"], error["column"]) == (2, 2, 3, 3)
    assert "a date" in date["message"]
    assert "#DIV/0!" in error["message"]


def test_a_sheet_whose_formulas_all_hold_zero_is_never_read_in_silence(checked, book):
    entry = checked(f"sources: [s], targets: [t], links: '{book}#Zeros'")
    assert codes(entry) == ["formulas-zero" if book.endswith("xlsx") else "bad-value"]


@pytest.mark.parametrize("kind", KINDS)
def test_half_a_workbook_is_refused(checked, kind):
    data = (SAVED / f"book.{kind}").read_bytes()
    entry = checked(LINKS.replace("xlsx", kind), **{f"t_{kind}": data[: len(data) // 2]})
    assert codes(entry) == ["cannot-read"]


def test_text_and_web_pages_under_the_name_of_a_workbook(checked):
    network = LINKS.replace("xlsx", "xls")
    assert checked(network, t_xls="from\tto\tfails\ns\tt\t0.25\n")["system"]["failure"] == near(0.25)
    assert "save it as .xlsx" in checked(network, t_xls="<html><table></table></html>")["problems"][0]["message"]


@pytest.mark.parametrize(
    ("heading", "value", "number_format", "failure"),
    [
        ("fails (%)", 0.2, "0%", 0.2),
        ("fails (%)", 0.00123, "0.00%", 0.00123),
        ("fails (%)", 0.2, "General", 0.002),
        ("fails (%)", 20, '0" %"', 0.2),
        ("fails (%)", 20, "0\\%", 0.2),
        ("fails", 20, '0"%"', 0.2),
        ("fails", 0.2, "0%", 0.2),
        ("fails %", 0.2, "[Red]0.0\\ %;-0.0%", 0.2),
        ("fails (per cent)", 20, "General", 0.2),
        ("works（％）", 0.9, "0%", 0.1),
        ("fails\n(%)", 20, "0.00", 0.2),
    ],
)
def test_a_percentage_is_read_as_shown(checked, xlsx, heading, value, number_format, failure):
    links = xlsx([["from", "to", heading], ["s", "t", value]], formats={"C2": number_format})
    assert checked(LINKS, t_xlsx=links)["system"]["failure"] == near(failure)
    nodes = xlsx([["name", heading], ["t", value]], formats={"B2": number_format})
    network = "sources: [s], targets: [t], links: [{from: s, to: t, via: {fails: 0}}], nodes: t.xlsx"
    assert checked(network, t_xlsx=nodes)["system"]["failure"] == near(failure)


def test_a_percentage_is_read_as_shown_above_a_row_of_units(checked, xlsx):
    links = xlsx([["from", "to", "fails"], [None, None, "%"], ["s", "t", 0.2]], formats={"C3": "0%"})
    assert checked(LINKS, t_xlsx=links)["system"]["failure"] == near(0.2)


def test_a_length_has_the_unit_that_its_format_shows(checked, xlsx, write, run):
    write("t.xlsx", xlsx([["from", "to", "via", "length (m)"], ["s", "t", "cord", 2]], formats={"D2": '0.0" km"'}))
    write(
        "a.yaml",
        f"mission: 1 h\nparts: {{cord: {{rate: 0.1 /km/h}}}}\n"
        f"system: {{network: {{{LINKS}}}}}\nrequire: {{failure: 0.9}}",
    )
    assert run("check", "a.yaml", "--format", "json").entry["system"]["reliability"] == near(math.exp(-0.2))


UNCALCULATED = [
    pytest.param("<c r={}><f>A1</f><v></v></c>", id="no value"),
    pytest.param("<c r={}><f>A1</f><v>0</v></c>", id="a placeholder"),
    pytest.param('<c r={} t="str"><f>IF(A1,1,"")</f><v></v></c>', id="empty text"),
]


def with_cell(data, place, cell):
    """In place of the number 777."""
    return rewritten(data, (f'<c r="{place}" t="n"><v>777</v></c>', cell.format(f'"{place}"')))


@pytest.mark.parametrize("cell", UNCALCULATED)
@pytest.mark.parametrize(
    ("network", "rows", "place"),
    [
        (LINKS, [["from", "to", "fails"], ["s", "t", 777]], "C2"),
        (LINKS, [["from", "to", "fails", "both_ways"], ["s", "t", 0.1, 777]], "D2"),
        (LINKS, [["from", "to", "fails", 777], ["s", "t", 0.1]], "D1"),
        (
            "sources: [s], targets: [t], links: [{from: s, to: t, via: {fails: 0}}], nodes: t.xlsx",
            [["name", "fails"], ["t", 777]],
            "B2",
        ),
        (HOLES, [["Hole ID", "From Hole", "Delay"], ["A", "A", 0], ["B", 777, 17]], "B3"),
        (HOLES, [["Hole ID", "From Hole", "Delay"], ["A", "A", 0], ["B", "A", 777]], "C3"),
        (HOLES, [["Hole ID", "From Hole", "Delay", "X", "Y"], ["A", "A", 0, 0, 0], ["B", "A", 9, 777, 0]], "D3"),
        (
            HOLES.replace("tie:", "skip: {Status: lost}, tie:", 1),
            [["Hole ID", "From Hole", "Delay", "Status"], ["A", "A", 0], ["B", "A", 9, 777]],
            "D3",
        ),
        (
            "holes: {file: t.xlsx, tie: {by: Wet, cases: {Y: {fails: 0.5}}, else: {fails: 0.1}}}",
            [["Hole ID", "From Hole", "Wet"], ["A", "A"], ["B", "A", 777]],
            "C3",
        ),
    ],
)
def test_a_formula_that_was_never_calculated_is_refused(checked, xlsx, network, rows, place, cell):
    entry = checked(network, t_xlsx=with_cell(xlsx(rows), place, cell))
    errors = [problem for problem in entry["problems"] if problem["severity"] == "error"]
    assert errors[0]["line"] == int(place[1])
    assert "open it in Excel and save it" in errors[0]["message"]


def test_import_refuses_a_delay_that_was_never_calculated(run, write, xlsx):
    write("t.xlsx", xlsx([["Hole ID", "From Hole", "Delay"], ["A", "A", 0], ["B", "A", "=8+9"]]))
    done = run("import", "t.xlsx")
    assert done.code == 2
    assert "open it in Excel and save it" in " ".join(done.err.split())


def test_a_calculated_zero_is_read_and_a_formula_that_is_not_read_does_no_harm(checked, xlsx):
    rows = [["from", "to", "fails", "cost"], ["s", "a", 777], ["a", "t", 0.25, "=A1"]]
    saved = with_cell(xlsx(rows), "C2", "<c r={}><f>1-1</f><v>0</v></c>")
    assert checked(LINKS, t_xlsx=rewritten(saved, (' fullCalcOnLoad="1"', "")))["system"]["failure"] == near(0.25)


@pytest.mark.parametrize(
    "changes",
    [
        pytest.param(
            [
                (f"schemas.openxmlformats.org/{MAIN}", "purl.oclc.org/ooxml/spreadsheetml/main"),
                (f"schemas.openxmlformats.org/{RELATED}", "purl.oclc.org/ooxml/officeDocument/relationships"),
            ],
            id="strict",
        ),
        pytest.param([("</fills>", "<fill/></fills>")], id="an empty fill"),
        pytest.param([(' r="A2"', ""), (' r="B2"', ""), (' r="2"', "")], id="no addresses"),
        pytest.param([('ref="A1:C2"', 'ref="A1"')], id="a wrong size"),
    ],
)
def test_other_programs_workbooks_are_read(checked, xlsx, changes):
    data = rewritten(xlsx([["from", "to", "fails"], ["s", "t", 0.25]]), *changes)
    assert checked(LINKS, t_xlsx=data)["system"]["failure"] == near(0.25)


def test_a_file_that_excel_holds_open_is_said_to_be(checked, monkeypatch):
    unlocked = builtins.open

    def locked(path, *arguments, **options):
        if str(path).endswith("t.xlsx"):
            raise PermissionError(errno.EACCES, "Permission denied")
        return unlocked(path, *arguments, **options)

    monkeypatch.setattr(builtins, "open", locked)
    for network in (LINKS, HOLES):
        assert "open in Excel" in checked(network, t_xlsx=b"PK")["problems"][0]["message"]


@pytest.mark.parametrize(
    ("number_format", "ms"), [("0.0,", None), ("0,.0", None), ("#,##0,,", None), ('0.0,"k"', 2000), ('0.0," s"', 2000)]
)
def test_a_format_that_scales_a_number_is_refused_unless_it_says_so(checked, xlsx, number_format, ms):
    links = xlsx([["from", "to", "fails", "delay (ms)"], ["s", "t", 0.1, 2000]], formats={"D2": number_format})
    entry = checked(LINKS + ", timing: {scatter: 1 %}", "--with", "timing", t_xlsx=links)
    if ms:
        assert entry["timing"]["times_ms"]["t"] == near(ms)
    else:
        assert ["shows as another" in problem["message"] for problem in entry["problems"]] == [True]


@pytest.mark.parametrize(("shown", "is_read"), [("1.5", False), ("1.5k", True), ("1,450 1/2", True)])
def test_an_ods_cell_that_is_shown_scaled_is_refused(checked, shown, is_read):
    data = rewritten((SAVED / "book.ods").read_bytes(), ("<text:p>1,451<", f"<text:p>{shown}<"))
    entry = checked("holes: {file: 't.ods#Holes', tie: {fails: 0.1}}", t_ods=data)
    assert codes(entry) == ([] if is_read else ["bad-value"])
