"""The page of a simulation, in a real browser."""

from dataclasses import replace
from pathlib import Path

import railspec
from railspec.railway.results import Journeys, Load, Simulation
from railspec.report.page import report_html
from tests import small_line
from tests.report.test_browser import page, shown  # noqa: F401

SAMPLE = Path(__file__).parents[1] / "plan/config/version-1.yaml"


def opened(page, result, folder):  # noqa: F811
    problems = []
    page.on("pageerror", lambda error: problems.append(error))
    (folder / "report.html").write_text(report_html(result), encoding="utf-8")
    page.goto((folder / "report.html").as_uri())
    return problems


def test_loads_disutility_and_a_deadlock_are_shown(page, tmp_path):  # noqa: F811
    loads = (Load(190, 100, 25), Load(90, 100, 0), Load(10, 100, 0)), (Load(10, 100, 0),) * 3
    simulation = Simulation(loads, (Journeys(0, 3, 10, planned=1000, before=1900, after=1600, stranded=2),))
    run = replace(railspec.simulate_config(SAMPLE), simulation=simulation)
    problems = opened(page, run, tmp_path)
    figures = dict(zip(shown(page, ".figures dt"), shown(page, ".figures .value"), strict=True))
    assert [
        figures[key] for key in ("Change in disutility", "Fullest train", "Left behind", "Never arrive")
    ] == [*("+600", "190%", "25", "2")]
    assert not page.locator("#decisions").count() and not page.locator(".legend.loads").is_visible()

    page.get_by_label("Colour").select_option("Colour by load")
    assert page.locator(".legend.loads").is_visible() and shown(page, ".legend.loads li")[5] == "160–200%"
    assert [page.locator(f".train.colour-load-{shade}").count() for shade in range(5)] == [2, 0, 1, 0, 1]
    box = page.locator("path.left-behind").bounding_box()
    page.mouse.move(box["x"] + box["width"] / 2, box["y"] + 6)
    assert shown(page, ".diagram .tooltip p")[-2:] == ["Aboard: 190 (190%) leaving", "25 left behind"]
    page.get_by_label("Colour").select_option("Colour by service")
    assert not page.locator(".train.colour-load-0, path.left-behind").count()

    problems += opened(page, replace(run, nothing_done=False), tmp_path)
    page.get_by_label("Compare").select_option("Plan against nothing done")
    page.locator("#journeys .sheet > svg").hover()
    assert shown(page, "#journeys .total td") == ["Gain", "300", "30s"]

    spec = small_line.load(
        tmp_path, "scenario s { rule late { require L1.at(Aoba).dep >= R1.at(Daiba).arr } }"
    )
    problems += opened(page, railspec.simulate(spec), tmp_path)
    assert "L1 at Aoba waits for R1 at Daiba (late)" in shown(page, "#decisions span")
    page.locator("#decisions button").first.click()
    assert set(shown(page, ".lifted .name")) == {"L1", "R1"}
    assert not problems
