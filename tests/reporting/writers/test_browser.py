"""A report in a browser, and on paper."""

import json
import re
import subprocess

import pytest
from playwright.sync_api import sync_playwright

from tests.support.commands import HOSTILE, ROOT

ROWS = "ABCDEF"
BENCH = {
    "name": "Test bench",
    "parts": {
        "along": {"fails": 1e-4, "delay": "10 ms"},
        "across": {"fails": 2e-4, "delay": "40 ms"},
        "detonator": {"fails": 1e-5, "delay": "500 ms"},
    },
    "system": {
        "network": {
            "sources": ["A1"],
            "targets": {f"{row}{hole}": "detonator" for row in ROWS for hole in range(1, 41)},
            "nodes": {f"{row}{x}": {"at": [4 * x, 4 * y]} for y, row in enumerate(ROWS) for x in range(1, 41)},
            "links": [
                {"chain": [f"{row}1" for row in ROWS], "via": "across"},
                *({"chain": [{"range": f"{row}1..{row}40"}], "via": "along"} for row in ROWS),
            ],
        }
    },
    "require": {"failure": 0.01},
}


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


def test_search_choosing_the_slider_and_tables(run, write, browse, tmp_path):
    assert run("report", write("a.yaml", json.dumps(BENCH)), "-o", "a.html").code == 0
    page, noise = browse(tmp_path / "a.html")
    plan, times = page.locator(".drawing").all()

    box = plan.locator("[data-link='C37->C38']").bounding_box()
    page.mouse.click(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2 + 3)
    assert plan.locator(".status").inner_text() == "If C37->C38 fails, it loses 3 holes: C38, C39, C40"
    assert plan.locator(".lost").evaluate_all("all => all.map(one => one.dataset.target)") == ["C38", "C39", "C40"]

    assert not plan.locator(".names text").count()
    plan.get_by_label("Find by name").fill("d23")
    assert plan.locator(".status").inner_text().startswith("D23; failure")
    assert {"D22", "D23", "C23"} < set(plan.locator(".names text").all_text_contents())
    ring, hole = plan.locator(".found").bounding_box(), plan.locator("[data-target=D23]").bounding_box()
    assert ring["x"] < hole["x"] < ring["x"] + ring["width"] and ring["y"] < hole["y"] < ring["y"] + ring["height"]
    plan.get_by_label("Find by name").fill("Z9")
    assert plan.locator(".status").inner_text() == "Nothing here has that name."

    times.get_by_label("Time").fill("15")
    live = times.locator("[data-state=live]").evaluate_all("all => all.map(one => one.dataset.link)")
    assert sorted(live) == ["A1->B1", "A2->A3"]
    times.get_by_label("Time").fill("540")
    fired = times.locator("[data-state=fired]").evaluate_all("all => all.map(one => one.dataset.target)")
    assert sorted(fired) == ["A1", "A2", "A3", "A4", "A5", "B1"]

    holes = page.locator("h3:has-text('240 holes') + .scroll").first
    assert holes.locator("tbody tr:visible").count() == 12
    holes.get_by_text("and 228 more").click()
    assert holes.locator("tbody tr:visible").count() == 240
    for first in ("A1", "F40"):
        holes.locator("th button").nth(1).click()
        assert holes.locator("td").first.inner_text() == first
    assert not noise


@pytest.mark.parametrize("name", ["timed-bench", "level-air", "gas-ignition"])
def test_the_first_printed_page_stands_alone(run, browse, program, tmp_path, name):
    assert run("report", ROOT / f"networks/{name}.yaml", "-o", "a.html", "--date", "14 March").code == 0
    page, _ = browse(tmp_path / "a.html")
    for paper in ("A4", "Letter"):
        pdf = page.pdf(format=paper)
        text = subprocess.run(
            [program("pdftotext"), "-layout", "-", "-"], input=pdf, capture_output=True, check=True
        ).stdout
        first, second, *_ = text.decode().split("\f")
        for words in ("PASS", "14 March", "meets", "What was assumed", "What is not covered", "Checked by"):
            assert words in first
        assert second.split()[0] in ("Notes", "Figures") and "Drag to move" not in first
        assert not re.search(r"\de-\s|\b1 in *\n", text.decode())
