"""`report`, as a file and in a browser."""

import hashlib
import json
import os
import re

import pytest
from playwright.sync_api import sync_playwright

import blastnet
from tests.support.commands import HOSTILE, ROOT

MINE = ROOT / "networks/mine-air.yaml"


@pytest.fixture
def browse(program):
    """Opens a file, and gives the page, with every complaint and every request for anything else."""
    path = program("chromium", "chromium-browser", "google-chrome")
    offline = ["--disable-background-networking", "--host-resolver-rules=MAP * ~NOTFOUND"]
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path, args=offline)

        def open_page(file):
            page, noise = browser.new_page(), []
            for event in ("console", "pageerror", "dialog"):
                page.on(event, lambda message: noise.append(message))
            page.on(
                "request", lambda request: request.url.startswith(("data:", file.as_uri())) or noise.append(request)
            )
            page.goto(file.as_uri())
            return page, noise

        yield open_page
        browser.close()


def test_in_a_browser_a_hole_shows_its_figure_and_the_drawing_zooms(run, write, browse, tmp_path):
    spec = {"rows": 1, "holes_per_row": 9, "along": HOSTILE, "in_hole": {"mttf": "1e9 h"}}
    data = {
        "name": HOSTILE,
        "note": HOSTILE,
        "mission": "1 h",
        "parts": {HOSTILE: {"fails": 0.1}},
        "system": {"pattern": spec},
    }
    assert run("report", write("a.yaml", json.dumps(data)), "-o", "a.html").code == 0
    page, noise = browse(tmp_path / "a.html")
    hole = page.locator("[data-target=r1h4]")
    hole.hover()
    assert page.locator("#tip").inner_text().startswith("r1h4\nfailure 0.271")
    size = hole.bounding_box()["width"]
    page.get_by_label("Zoom in").click()
    assert hole.bounding_box()["width"] == pytest.approx(1.5 * size, rel=0.05)
    assert "<script>alert(1)</script>" in page.locator("h1").inner_text()
    assert page.evaluate("[...document.images].map(image => image.naturalWidth > 0)") == [True, True]
    assert not noise


def test_a_report_holds_every_chapter_and_says_what_it_was_made_from(run, tmp_path):
    run("report", MINE, "-o", "a.html")
    page = (tmp_path / "a.html").read_text(encoding="utf-8")
    chapters = ["Weak points", "How the figure comes about", "Losses", "Reliability over time", "Assumptions", "Input"]
    assert re.findall("<h2>(.*)</h2>", page) == chapters
    assert hashlib.sha256(MINE.read_bytes()).hexdigest() in page
    assert f"blastnet {blastnet.__version__}" in page
    assert "http" not in page.replace("http-equiv", "")


def test_hazards_are_set_against_the_norm(run, tmp_path):
    run("report", ROOT / "networks/gas-ignition.yaml", "-o", "a.html")
    assert '<img alt="Hazards against the norm"' in (tmp_path / "a.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(("output", "index"), [("all.html", "all.html"), ("pages", "pages/index.html")])
def test_a_folder_gets_an_index_worst_first(run, write, tmp_path, output, index):
    for name, q in {"safe": 0.001, "near": 0.09, "index": 0.2, "sub/safe": 7}.items():
        write(f"site/{name}.yaml", f"system: {{fails: {q}}}\nrequire: {{failure: 0.1}}")
    assert run("report", "site", "-o", output).code == 2
    page = (tmp_path / index).read_text(encoding="utf-8")
    links, paths = zip(*re.findall(r'<a href="(.*?)">site.(.*?)\.yaml', page), strict=True)
    assert paths == (os.path.join("sub", "safe"), "index", "near", "safe")
    assert len(set(links)) == 4
    assert all(f'id="{link[1:]}"' in page or (tmp_path / output / link).is_file() for link in links)


def test_an_invalid_file_gets_no_report(run, write, tmp_path):
    done = run("report", write("a.yaml", "system: {fails: 7}"), "-o", "a.html")
    assert (done.code, "out-of-range" in done.err, (tmp_path / "a.html").exists()) == (2, True, False)
