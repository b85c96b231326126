"""Link tables, as spreadsheets save them."""

import datetime

import pytest
from openpyxl import Workbook

from tests.support.commands import near

FAILURE = 1 - 0.9 * 0.8


@pytest.fixture
def check(run, write):
    def with_table(name, content=None, *words):
        if content is not None:
            write(name, content)
        write("a.yaml", f"system: {{network: {{sources: [s], targets: [12], links: {name}}}}}")
        return run("check", "a.yaml", "--format", "json", *words).entry

    return with_table


def workbook(path, rows):
    book = Workbook()
    for row in rows:
        book.active.append(row)
    book.save(path)


@pytest.mark.parametrize(
    "content",
    [
        "from,to,fails\ns,h1,0.1\nh1,12,0.2\n",
        "\ufefffrom,to,fails\r\ns,h1,0.1\r\nh1,12,0.2",
        "from\tto\tfails\r\ns\th1\t0.1\r\nh1\t12\t0.2\r\n".encode("utf-16"),
        "from;to;fails\ns;h1;0,1\nh1;12;0,2\n",
        "sep=;\nfrom;to;works\ns;h1;90%\nh1;12;80 %\n",
        'North bench; rev 2,,\n,,\n From ,TO,Fails,Laid by\ns,h1,0.1,"crew, day"\n,,,\n\nh1,12,"0,2",\n',
    ],
)
def test_text_tables(check, content):
    assert check("ties.csv", content)["system"]["failure"] == near(FAILURE)


def test_a_workbook_whose_hole_name_became_a_number(check, tmp_path):
    workbook(tmp_path / "t.xlsx", [["Ties"], [], ["From", "To", "Fails"], ["s", "h1", 0.1], [], ["h1", 12.0, 0.2]])
    assert check("t.xlsx")["system"]["failure"] == near(FAILURE)


def test_a_sheet_is_chosen_by_name(check, tmp_path):
    book = Workbook()
    for sheet, fails in ((book.active, 0.1), (book.create_sheet("North"), 0.3)):
        sheet.append(["from", "to", "fails"])
        sheet.append(["s", 12, fails])
    book.save(tmp_path / "t.xlsx")
    assert check("t.xlsx#North")["system"]["failure"] == near(0.3)
    assert "North" in check("t.xlsx#Nroth")["problems"][0]["message"]


@pytest.mark.parametrize("cell", [datetime.datetime(2024, 1, 2), "=A1*2", "#DIV/0!"])
def test_a_cell_that_cannot_be_trusted_is_refused(check, tmp_path, cell):
    workbook(tmp_path / "t.xlsx", [["from", "to", "fails"], ["s", "12", cell]])
    entry = check("t.xlsx")
    assert (entry["verdict"], entry["problems"][0]["file"], entry["problems"][0]["line"]) == ("invalid", "t.xlsx", 2)


@pytest.mark.parametrize(
    ("content", "line", "words"),
    [
        ("from,to,fails\ns,h1,0.1\nh1,12,\n", 3, "figure"),
        ("from,to,fails\ns,12,0,002\n", 2, "comma"),
        ("from,to,fails,works\ns,12,0.1,0.9\n", 2, "works"),
        ("from,to,fails,fails\ns,12,0.1,0.2\n", 1, "two columns"),
        ("from,to,via\ns,12,cord\n", 2, "cord"),
        ("from,to,fails,both_ways\ns,12,0.1,perhaps\n", 2, "perhaps"),
    ],
)
def test_a_bad_row_is_pointed_at(check, content, line, words):
    entry = check("ties.csv", content)
    first = entry["problems"][0]
    assert (entry["verdict"], first["file"], first["line"]) == ("invalid", "ties.csv", line)
    assert words in first["message"]


def test_a_code_page_must_be_named(check):
    content = "from;to;fails\ns;скв;0,1\nскв;12;0,2\n".encode("cp1251")
    assert check("ties.csv", content)["problems"][0]["code"] == "encoding"
    assert check("ties.csv", content, "--encoding", "cp1251")["system"]["failure"] == near(FAILURE)
