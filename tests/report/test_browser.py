"""The page in a real browser."""

import os
import shutil
from itertools import pairwise

import pytest

from railspec.report.page import report_html
from tests.report.railways import converted, for_passengers, network, result

LONG_NAME, MARKUP = "南阿蘇水の生まれる里白水高原", "</script><img/src=x>"


@pytest.fixture
def page():
    playwright = pytest.importorskip("playwright.sync_api", reason="playwright is not installed")
    chromium = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if chromium is None:
        pytest.skip("chromium is not on PATH")
    # Chromium's sandbox cannot run as root.
    is_root = hasattr(os, "geteuid") and os.geteuid() == 0
    with playwright.sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=chromium, chromium_sandbox=not is_root)
        yield browser.new_page(viewport={"width": 1300, "height": 900}, color_scheme="dark")
        browser.close()


def branching_railway():
    railway = network(["A", "B", LONG_NAME, "D"], ["A", "B", "X", MARKUP], kilometres=[0, 20, 20.01, 20.02])
    branch = f"L5: A 20, B 24, X 26, {MARKUP} 28"
    planned = [f"L1: A 0, B 2-3, {LONG_NAME} 5-9, D 12", f"R3: A 4, B 6, {LONG_NAME} 7, D 9", branch]
    return result(railway, planned, [f"L1: A 1, B 3-7, {LONG_NAME} 9-10, D 13", *planned[1:]])


def next_frame(page):
    page.evaluate("new Promise((drawn) => requestAnimationFrame(drawn))")


def shown(page, selector):
    next_frame(page)
    return page.locator(selector).all_text_contents()


def test_a_dispatcher_reads_the_report(page, tmp_path):
    problems, requests = [], []
    page.on("pageerror", lambda error: problems.append(error))
    page.on("console", lambda message: problems.append(message.text))
    page.on("request", lambda request: requests.append(request.url))
    path = tmp_path / "report.html"
    path.write_text(report_html(branching_railway()), encoding="utf-8")
    page.goto(path.as_uri())

    assert shown(page, ".stations span") == ["A", "B", LONG_NAME, "D"]
    assert sorted(shown(page, ".name")) == ["L1", "L5", "R3"]

    box = page.locator(".train.late").bounding_box()
    page.mouse.move(box["x"] + box["width"] - 2, box["y"] + box["height"] - 2)
    assert shown(page, ".tooltip b") == ["L1", "D"]
    assert shown(page, ".tooltip td") == ["arrives", "07:12:00", "07:13:00", "+1min"]

    opening = shown(page, ".axis text")
    for move in (
        lambda: page.mouse.wheel(0, -300),
        lambda: page.get_by_label("Zoom in").click(),
        lambda: page.locator(".plot").press("+"),
    ):
        move()
        page.locator(".axis text", has_text=opening[-1]).wait_for(state="detached")
        page.get_by_label("Reset the view").click()
        assert shown(page, ".axis text") == opening

    page.get_by_role("button", name="R3 overtakes L1 at B").click()
    assert set(shown(page, ".lifted .name")) == {"L1", "R3"}

    page.get_by_label("Find a train").fill("ｌ５")
    assert shown(page, "#train h2 b") == ["L5"]
    page.get_by_label("Line", exact=True).select_option(index=1)
    assert shown(page, ".stations span") == ["A", "B", "X", MARKUP]
    page.get_by_label("Line", exact=True).select_option(index=0)

    assert page.locator("html").get_attribute("data-theme") == "dark"
    page.get_by_role("button", name="Light").click()
    assert page.locator("html").get_attribute("data-theme") == "light"

    page.set_viewport_size({"width": 340, "height": 700})
    # The diagram learns of its new size after one frame, and has redrawn by the next.
    next_frame(page)
    next_frame(page)
    boxes = [label.bounding_box() for label in page.locator(".stations span").all()]
    assert all(above["y"] + above["height"] <= below["y"] for above, below in pairwise(boxes))
    assert min(box["x"] for box in boxes) >= 0
    assert page.evaluate("document.documentElement.scrollWidth") == 340

    assert (problems, requests) == ([], [path.as_uri()])


def test_a_planner_compares_two_plans(page, tmp_path):
    problems = []
    page.on("pageerror", lambda error: problems.append(error))
    path = tmp_path / "report.html"
    path.write_text(report_html(for_passengers(last=MARKUP)), encoding="utf-8")
    page.goto(path.as_uri())

    assert shown(page, ".pair .value") == ["3min", "9,000", "0.5", "6min", "7,200"]
    assert (shown(page, "#rival-diagram .name.late"), len(shown(page, "#diagram .name.late"))) == (["L3"], 2)
    opening = shown(page, "#diagram .axis text")
    page.locator("#rival-diagram").get_by_label("Zoom in").click()
    assert opening != shown(page, "#diagram .axis text") == shown(page, "#rival-diagram .axis text")
    page.locator("#diagram").get_by_label("Find a train").fill("L1")
    assert set(shown(page, "#rival-diagram .lifted .name")) == {"L1"}
    page.locator("#diagram").get_by_label("Line", exact=True).select_option(index=1)
    assert shown(page, "#rival-diagram .stations span") == ["B", "X"]

    assert (shown(page, ".rows span"), shown(page, ".columns span")) == (["A", "B"], ["B", MARKUP])
    gain = page.locator(".heatmap path.below")
    gain.hover()
    assert shown(page, ".heatmap .tooltip b") == [f"B → {MARKUP}"]
    assert shown(page, ".heatmap .total td") == ["Gain", "3,000", "1min"]
    page.locator(".heatmap svg").press("ArrowUp")
    page.locator(".heatmap svg").press("ArrowLeft")
    assert shown(page, ".heatmap .total td") == ["Loss", "1,200", "1min"]
    page.get_by_label("Compare").select_option(index=2)
    assert gain.count() == 0

    page.set_viewport_size({"width": 340, "height": 700})
    next_frame(page)
    next_frame(page)
    assert page.evaluate("document.documentElement.scrollWidth") == 340

    path.write_text(report_html(converted()), encoding="utf-8")
    page.reload()
    assert [page.locator(f".train.late.colour-{colour}").count() for colour in (0, 1)] == [1, 1]
    page.get_by_role("button", name="R3 goes on from B").click()
    assert shown(page, "#train h2 small") == ["rapid, local from B, A → E"]
    assert shown(page, "#train td").count("extra stop") == 2
    assert problems == []
