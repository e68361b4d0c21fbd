"""What `solve` says when no plan exists. Each claim is tested on the spec's text, with lines deleted or replaced."""

import re
import shutil
import time
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import pytest

import railspec
from railspec.backends.engine import Budget
from railspec.plan.explaining.conflict import conflict_in
from railspec.plan.explaining.statements import Case
from railspec.railway.clock import clock_time
from tests.small_line import load, solve

CASES = Path(__file__).parents[1] / "cases"
LATE = "scenario s {\n cancel L2, L3\n delay L1 at Aoba by 10min\n}"
NARROWING = re.compile(r"\s*(headway|platform clearance|turnback|lateness|delay|block|slow|close|transfer) ")


def status_of(folder, lines):
    (folder / "trial.rail").write_text("\n".join(lines), encoding="utf-8")
    return railspec.solve(railspec.load(folder / "trial.rail")).status


def only(lines, numbers):
    return [line for number, line in enumerate(lines, 1) if number in numbers or not NARROWING.match(line)]


def assert_true_of_the_text(folder, conflict):
    lines = (folder / "line.rail").read_text(encoding="utf-8").splitlines()
    members = {each.line for each in conflict.statements}
    assert conflict.minimal and conflict.remedies_complete
    assert status_of(folder, only(lines, members)) == "infeasible"
    assert {status_of(folder, only(lines, members - {each})) for each in members} == {"optimal"}
    for remedy in conflict.remedies:
        at, value = remedy.statement.line - 1, re.search(r"[<>]= (\S+)", remedy.text)[0]
        one_less = remedy.text.replace(value, f"{value} {'-' if '<' in value else '+'} 1s")
        assert remedy.smallest
        assert status_of(folder, [*lines[:at], remedy.text, *lines[at + 1 :]]) == "optimal"
        assert status_of(folder, [*lines[:at], one_less, *lines[at + 1 :]]) == "infeasible"


@pytest.mark.parametrize(
    ("case", "limit", "size"),
    [("impossible-1", "2min", 2), ("impossible-2", "2min", 2), ("impossible-1", "11min15s", 3)],
)
def test_the_set_is_minimal_and_the_remedy_least(case, limit, size, tmp_path):
    shutil.copytree(CASES / case, tmp_path, dirs_exist_ok=True)
    spec = tmp_path / "line.rail"
    spec.write_text(spec.read_text().replace("lateness <= 2min", f"lateness <= {limit}"))
    conflict = railspec.solve(railspec.load(spec), explain=True).conflict
    assert f"lateness <= {limit} for rapid" in [each.text for each in conflict.statements]
    assert (len(conflict.statements), conflict.minimal) == (size, True)
    if (case, size) != ("impossible-1", 2):
        assert_true_of_the_text(tmp_path, conflict)
    *pushes, bound = conflict.chain
    assert (bound.kind, bound.rule) == ("latest", "lateness")
    assert bound.moment.time < pushes[-1].moment.time
    for before, step in pairwise(pushes):
        assert (step.earlier, step.moment.time) == (before.moment, before.moment.time + step.gap)


def test_the_chain_is_the_one_worked_out_by_hand(tmp_path):
    text = "let most = 2min\nlateness \uff1c\uff1d most at Benten for local\n" + LATE
    result = solve(tmp_path, text, explain=True)
    conflict, found = result.conflict, result.to_dict()
    assert (found["status"], found["relaxation"], found["conflict"]["minimal"]) == ("infeasible", None, True)
    assert [each["line"] for each in found["conflict"]["statements"]] == [11, 14]
    assert "Drop any one" in result._repr_html_()
    assert [each.text for each in conflict.statements] == [text.split("\n")[1], "delay L1 at Aoba by 10min"]
    assert [(each.rule, clock_time(each.moment.time)) for each in conflict.chain] == [
        ("delayed_train", "07:10:00"),
        ("running_time", "07:13:00"),
        ("lateness", "07:05:00"),
    ]
    assert [(each.text, each.change) for each in conflict.remedies] == [
        ("lateness \uff1c\uff1d 10min at Benten for local", 480)
    ]


def test_a_statement_that_loosens_is_never_blamed_or_forgotten(tmp_path):
    """Without the line for L1, the general limit would conflict with the delay by itself."""
    text = "lateness <= 1min\nlateness <= 1h for L1\n"
    scenario = "scenario s {\n delay L1 at Aoba by 10min\n block Aoba -> Benten during 07:02..07:06\n}"
    conflict = solve(tmp_path, text + scenario, explain=True).conflict
    assert conflict.statements[0].text == "lateness <= 1min"
    assert conflict.chain[-1].moment.train != "L1"


def test_a_default_limit_gets_a_statement_to_add(tmp_path):
    conflict = solve(tmp_path, LATE.replace("10min", "5h"), explain=True).conflict
    assert [each.text for each in conflict.statements] == ["delay L1 at Aoba by 5h"]
    assert [(each.statement, each.text) for each in conflict.remedies] == [(None, "lateness <= 5h")]


def test_two_rules_of_ones_own_make_a_cycle(tmp_path):
    text = """rule a { require L3.at(Aoba).dep >= L1.at(Aoba).dep + 20min }
rule b { require L3.at(Aoba).dep <= L1.at(Aoba).dep + 15min }"""
    result = solve(tmp_path, text, explain=True)
    assert [each.text[:6] for each in result.conflict.statements] == ["rule a", "rule b"]
    assert {each.rule for each in result.conflict.chain[1:]} == {"a", "b"}
    assert result.conflict.chain[-1].moment.time == result.conflict.chain[0].moment.time + 300
    assert "No change to just one limit" in str(result)


def test_a_conflict_of_platforms_shows_a_breach_instead_of_a_chain(tmp_path):
    text = (
        """rule a { require L3.at(Daiba).platform == "1" }\nrule b { require L3.at(Daiba).platform == "2" }"""
    )
    conflict = solve(tmp_path, text, explain=True).conflict
    assert (len(conflict.statements), conflict.minimal, conflict.chain) == (2, True, ())
    assert [each.trains for each in conflict.breaches] == [("L3",)]


def test_a_value_with_planned_keeps_its_form(tmp_path):
    text = "run >= planned + 2min for R1\nlateness <= 3min for R1\nscenario s { cancel L1, L2, L3 }"
    remedies = solve(tmp_path, text, explain=True).conflict.remedies
    assert [each.text for each in remedies] == [
        "run >= planned + 2min - 1min for R1",
        "lateness <= 6min for R1",
    ]


def test_a_least_time_that_only_the_timetable_sets_can_be_the_remedy(tmp_path):
    result = solve(
        tmp_path, "rule brief { require L1.at(Chidori).dep - L1.at(Chidori).arr <= 20s }", explain=True
    )
    assert [(each.statement, each.text) for each in result.conflict.remedies] == [
        (None, "dwell >= planned - 40s")
    ]
    assert "later than where the chain began" in str(result)


def test_it_says_when_time_ran_out(tmp_path):
    spec = load(tmp_path, "headway departure >= 1min\nlateness <= 2min\n" + LATE)
    conflict = conflict_in(Case(spec._railway, spec._resolved.scenarios["s"]), Budget(time.monotonic()))
    assert (len(conflict.statements), conflict.minimal, conflict.remedies) == (3, False, ())
    text = str(replace(railspec.solve(spec), conflict=conflict))
    assert "Time ran out before the set was proved minimal" in text
    assert "Drop any one" not in text


def test_a_trusted_timetable_and_a_limit_inside_the_scenario(tmp_path):
    text = "trust timetable\nrun >= 3min\nscenario s { cancel L2, L3; delay R1 at Aoba by 5min; lateness <= 4min }"
    conflict = solve(tmp_path, text, explain=True).conflict
    assert [each.text for each in conflict.statements] == ["delay R1 at Aoba by 5min", "lateness <= 4min"]
    assert [each.text for each in conflict.remedies] == ["lateness <= 5min"]
