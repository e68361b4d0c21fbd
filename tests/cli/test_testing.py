import json
import shutil
from pathlib import Path
from xml.etree import ElementTree

import pytest

from railspec import run_tests

TRAINS = Path(__file__).parents[2] / "stdlib/tests/trains"


@pytest.fixture
def tested(railspec):
    """Runs the tests in some text, on the library's test line."""
    shutil.copy(TRAINS / "line.rail", ".")
    shutil.copy(TRAINS / "timetable.csv", ".")

    def run(text, status, flags=""):
        Path("tests.rail").write_text(f'use "line.rail"\n{text}\n', encoding="utf-8")
        return railspec(f"test {flags}", status).output

    return run


@pytest.mark.parametrize(
    "body",
    [
        "delay L3 at C by 2min; expect delay == 2min; expect L3.at(D).arr == 07:39",
        "delay L3 at C by 2min; lateness <= 1min; expect infeasible",
        "delay L3 at C by 2min; expect feasible; expect broken delayed_train; expect kept lateness",
        "cancel L3; expect not exists(L3.at(B)) and all(c.dep >= c.arr for c in calls)",
        'expect L1.at(B).platform == "1" and L1.at(B).station == B',
        "suppose L3.at(D).arr = L3.at(C).dep + 6min; expect delay == 1min",
        "rule own { for c in calls; prefer c.dep == c.arr cost 1s }; expect broken own",
        "let gap = 3min; headway departure >= gap; expect broken departure_headway; expect kept lateness, passing",
    ],
)
def test_a_true_expectation_passes(tested, body):
    assert "1 test passed." in tested(f'test "t" {{ {body} }}', 0)


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("delay L3 at C by 2min; expect delay <= 1min", "delay is 2min"),
        ("expect L1.at(B).dep < R1.at(B).dep", "L1.at(B).dep is 07:08:00, and R1.at(B).dep is 07:06:00"),
        ('expect L1.at(B).platform == "2"', "L1.at(B).platform is 1"),
        ("expect all(c.stops for c in calls)", "this does not hold in the plan"),
        ("expect infeasible", "a plan exists"),
        ("delay L3 at C by 2min; lateness <= 1min; expect feasible", "no plan exists"),
        ("delay L3 at C by 2min; lateness <= 1min; expect delay >= 0s", "no plan exists"),
        ("cancel L3; expect L3.at(B).dep >= 00:00", "the plan has no L3"),
        ("expect broken dwell_time", "dwell_time is kept"),
        ("dwell >= 2min for L2 at B; expect kept dwell_time", "L2 at B: missed by 1min"),
        ("expect kept blocked_section", "blocked_section applies to nothing here"),
        ("waive dwell_time; expect kept dwell_time", "dwell_time applies to nothing here"),
        ("now 09:00; dwell >= 2min; expect broken dwell_time", "broken only in the past"),
        ("now 09:00; dwell >= 2min; expect kept dwell_time", "broken only in the past"),
        ("rule dwell_time { require true }; dwell >= 2min; expect kept dwell_time", "dwell_time is broken"),
        ("cancel L3; expect all(L3.at(B).dep > c.dep for c in calls)", "the plan has no L3"),
        ("expect all(c.stops for c in calls where c.first and c.last)", "this `all` is about nothing"),
        ("delay L3 at C by 2min; lateness <= 1min; expect kept lateness", "no plan exists"),
        (
            "delay L3 at C by 2min; rule due { for t in trains; prefer t.arr.delay <= 1min cost 5 }; expect kept due",
            "due is broken by the solved plan",
        ),
    ],
)
def test_a_false_expectation_fails_and_says_why(tested, body, message):
    printed = tested(f'test "t" {{ {body} }}', 1)
    assert "tests.rail:2:" in printed
    assert message in printed


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('test "t" { delay L1 at B by 1min }', "this test expects nothing"),
        ('test "t" { expect broken dwel_time }', "did you mean dwell_time?"),
        ('test "t" { expect delay }', "where a"),
        ('test "t" on storm { expect feasible }', "no scenario storm"),
        ('test "t" { expect feasible }; test "t" { expect feasible }', "there is already a test t"),
        ('test "t" { suppose delay = 1min; expect delay > 0s }', "only an event's time or a call's platform"),
        ('test "t" { suppose L1.at(A).platform = 4; expect delay > 0s }', "no such platform"),
        ('test "t" { cancel L3; suppose L3.at(A).dep = 08:00; expect delay > 0s }', "the plan has no L3"),
        ('test "t" { plan from "timetable.csv"; expect feasible }', "nothing is solved"),
        ('test "t" { plan from "gone.csv"; expect delay == 0s }', "gone.csv"),
        ("scenario s { expect feasible }", "`expect` belongs inside a test"),
    ],
)
def test_a_faulty_test_is_an_error(tested, text, message):
    assert message in tested(text, 2)


def test_a_test_on_a_scenario_has_its_statements_and_is_no_scenario(tested, railspec):
    tested('scenario s { delay L3 at C by 2min }\ntest "s" on s { expect delay == 2min }', 0)
    assert json.loads(railspec("solve tests.rail --json").stdout)["objective"] == 120


def test_shared_tests_run_with_each_spec_that_uses_them(tested, railspec):
    Path("company.rail").write_text('test "shared" { expect kept running_time }', encoding="utf-8")
    assert "has no line and trains to run on" in railspec("test", 2).output
    Path("fast.rail").write_text('use "line.rail"; use "company.rail"; run >= 1h', encoding="utf-8")
    Path("more.rail").write_text('use "tests.rail"', encoding="utf-8")
    printed = tested('use "company.rail"\ntest "own" { expect feasible }', 1, "--json")
    assert [(each["spec"], each["name"], each["status"]) for each in json.loads(printed)["tests"]] == [
        ("fast.rail", "shared", "failed"),
        ("more.rail", "shared", "passed"),
        ("tests.rail", "shared", "passed"),
        ("tests.rail", "own", "passed"),
    ]


def test_junit_counts_each_kind_and_keeps_names_as_text(tested):
    Path("bad.rail").write_text("line {", encoding="utf-8")
    tested('test "遅れ <b>&" { expect feasible }\ntest "no" { expect infeasible }', 2, "--junit out/r.xml")
    root = ElementTree.parse("out/r.xml").getroot()
    assert [root.get(key) for key in ("tests", "failures", "errors")] == ["3", "1", "1"]
    cases = root.findall("testsuite[@name='tests.rail']/testcase")
    assert [(each.get("name"), each.get("line")) for each in cases] == [("遅れ <b>&", "2"), ("no", "3")]
    assert cases[1].find("failure").get("message") == "a plan exists"


def test_only_chooses_by_name_and_must_choose_something(tested):
    text = 'test "Yes" { expect feasible }\ntest "no" { expect infeasible }'
    assert "1 test passed." in tested(text, 0, "--only yes")
    assert "no test has `maybe`" in tested(text, 2, "--only maybe")


def test_junit_never_replaces_a_table(tested):
    assert "does not end in .xml" in tested("", 2, "--junit timetable.csv")


def test_github_gets_an_annotation_at_each_unmet_expectation(tested):
    printed = tested(
        'test "::no" { expect infeasible }\ntest "yes" { expect feasible }', 1, "--format github"
    )
    assert printed.splitlines() == [
        '::error file=tests.rail,line=2,col=15,endColumn=31,title=railspec::test "::no" of tests.rail: a plan exists',
        "Test FAILED tests.rail: ::no",
        "Test ok     tests.rail: yes",
        "1 test passed, 1 failed.",
    ]


def test_python_runs_the_current_folder_and_takes_a_number_for_a_let(tested):
    tested('let most = 0\ntest "t" { expect count(t for t in trains) <= most }', 1)
    assert [each.passed for each in run_tests(overrides={"most": 99})] == [True]
