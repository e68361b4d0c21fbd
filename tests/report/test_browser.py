"""The page in a real browser."""

import os
import shutil
from itertools import pairwise

import pytest

from railspec.report.page import report_html
from tests.report.railways import network, result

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
