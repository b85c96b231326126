"""What is over a stated limit is refused by name, and what is under it works."""

import math
import zipfile

import pytest

from tests.support.commands import failure_of, near, problems_of

BOMB = "a0: &a0 [x, x, x, x, x, x, x, x, x, x]\n" + "".join(
    f"a{n}: &a{n} [{f'*a{n - 1}, ' * 10}]\n" for n in range(1, 12)
)
TIE = "along: {fails: 0.1}, across: {fails: 0.1}"


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("system: " + "[" * 200_000, "100"),
        ("system: " + "{series: [" * 60 + "{fails: 0.1}" + "]}" * 60, "100"),
        (BOMB, "5,000,000"),
        (f"system: {{pattern: {{rows: 100000, holes_per_row: 100000, {TIE}}}}}", "5,000,000"),
        (f"system: {{crossed_ties: {{holes: 2000000000, {TIE}}}}}", "1,000,000,000"),
        ("system: {series: [{fails: 0.1, count: 1e99}]}", "1,000,000,000"),
    ],
    ids=range(6),
)
def test_too_much_is_refused(text, words):
    assert words in problems_of(text)[0].message


def test_an_alias_inside_itself_is_refused():
    assert problems_of("system: &a {series: [*a]}")[0].severity == "error"


def test_a_file_over_100_mb_is_refused(run, tmp_path):
    with (tmp_path / "a.yaml").open("wb") as file:
        file.truncate(120_000_000)
    assert run("check", "a.yaml", "--format", "json").entry["problems"][0]["code"] == "too-large"


def test_an_include_cycle_is_refused(run, write):
    write("a.yaml", "include: [b.yaml]\nsystem: {fails: 0.1}")
    write("b.yaml", "include: [a.yaml]\nparts: {p: {fails: 0.1}}")
    assert "cycle" in [problem["code"] for problem in run("check", "a.yaml", "--format", "json").entry["problems"]]


def test_a_zip_bomb_is_refused(run, write, tmp_path):
    with (
        zipfile.ZipFile(tmp_path / "t.xlsx", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("xl/sharedStrings.xml", "w") as member,
    ):
        for _ in range(120):
            member.write(bytes(1_000_000))
    write("a.yaml", "system: {network: {sources: [s], targets: [t], links: t.xlsx}}")
    assert run("check", "a.yaml", "--format", "json").entry["problems"][0]["code"] == "too-large"


def test_a_long_chain_of_names():
    parts = "".join(f"  p{n}: {{series: [p{n + 1}, {{fails: 1e-6}}]}}\n" for n in range(20_000))
    assert failure_of(f"parts:\n{parts}  p20000: {{fails: 0}}\nsystem: p0") == near(
        -math.expm1(2e4 * math.log1p(-1e-6))
    )


def test_a_billion_copies_are_never_written_out():
    assert failure_of("system: {series: [{fails: 1e-18, count: 1000000000}]}") == near(-math.expm1(-1e-9))


def test_names_that_double_at_each_step_are_never_written_out():
    parts = "".join(f"  p{n}: {{series: [p{n + 1}, p{n + 1}]}}\n" for n in range(80))
    assert failure_of(f"parts:\n{parts}  p80: {{fails: 1e-30}}\nsystem: p0") == near(-math.expm1(-(2**80) * 1e-30))
