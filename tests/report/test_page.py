import json
import re
from dataclasses import replace

from railspec.report.delays import LateTrain, cancelled_parts, late_trains
from railspec.report.page import report_html
from railspec_dsl.diagnostics import Diagnostic
from tests.report.railways import at, case, network, overtaken, result, timetable, violation


def data_of(page):
    return json.loads(re.search(r'id="data">(.*?)</script>', page)[1])


def test_the_page_has_the_figures_the_decisions_and_the_warnings():
    page = report_html(overtaken(violations=(violation(standing="past"),)))
    for words in (
        "6h8min20s",
        "8h20min",
        "7,900 s, 26.3%",
        "L1 at B",
        "headway departure &gt;= 90s",
        ">1 warning<",
    ):
        assert words in page
    assert "<span>R3 overtakes L1 at B instead of C</span>" in page


def test_the_page_loads_nothing():
    page = report_html(case("overtake-1"))
    assert re.findall(r'(?:src|href)="([^"]*)"', page) == ["data:,"]
    assert re.findall(r"url\(|@import|https?://[\w.]+", page) == ["http://www.w3.org"]


def test_users_text_stays_text():
    name = "</script><!--<b/id=x>&amp;"
    planned, plan = ([f"{name}: {name} {late} #{name}{late}, B 9"] for late in (0, 5))
    solved = result(network([name, "B"]), planned, plan, scenario=name, objective_text=name)
    noted = replace(solved, violations=(violation(rule=name),), diagnostics=(Diagnostic(name + "\udcff"),))
    page = report_html(noted).encode().decode()
    assert "<b/id=x>" not in page
    assert page.count("</script>") == report_html(overtaken()).count("</script>")
    assert data_of(page)["stations"][0] == data_of(page)["trains"][0]["name"] == name


def test_without_a_plan_the_page_says_why_and_shows_the_timetable():
    page = report_html(overtaken(plan=None, status="infeasible", objective=None, violations=(violation(),)))
    assert "No plan exists" in page
    assert "headway is broken" in page
    assert 'id="decisions"' not in page
    assert [(train["name"], "changed" in train) for train in data_of(page)["trains"]] == [
        ("L1", False),
        ("R3", False),
    ]


def test_an_empty_timetable_has_a_page():
    assert data_of(report_html(result(network("A B"), [], [])))["trains"] == []


def test_a_ring_ends_where_it_starts():
    (line,) = data_of(report_html(result(network("A B C", circular=True), [], [])))["lines"]
    assert (line["stations"], line["positions"]) == ([0, 1, 2, 0], [0, 2000, 4000, 6000])


def test_late_trains_give_the_first_the_worst_and_the_last_delay():
    assert late_trains(overtaken()) == [
        LateTrain(train=0, first=0, since=at(0), worst=240, worst_at=1, at_end=60)
    ]


def test_cancelled_parts_of_a_train_that_calls_twice():
    ring = network("A B C", circular=True)
    whole = timetable(ring, "L1: A 0, B 2, C 4, A 6, B 8, C 10", "L2: A 20, B 22")
    parts = cancelled_parts(result(ring, ["L1: A 6, B 8"], None, timetable=whole))
    assert [(train.name, calls[0].departure, calls[-1].arrival) for train, calls in parts] == [
        ("L1", at(0), at(6)),
        ("L1", at(8), at(10)),
        ("L2", at(20), at(22)),
    ]


def test_a_train_read_from_another_file_is_not_changed_by_that():
    trains = data_of(report_html(case("cuts-1")))["trains"]
    assert [train["name"] for train in trains if "changed" not in train and "cancelled" not in train] == [
        "R112"
    ]
