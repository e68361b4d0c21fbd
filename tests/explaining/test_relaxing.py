from dataclasses import replace

import pytest
from click.testing import CliRunner

import railspec
from railspec.backends.engine import Budget
from railspec.cli import main
from railspec.plan.planners import solve_scenario
from tests.small_line import broken, call, load, solve, write

LATE = "scenario s {\n cancel L2, L3\n delay L1 at Aoba by 10min\n}"


def breaches(result):
    return broken(railspec.Verdict(result.violations))


def test_the_breaches_are_those_that_check_finds_in_the_written_plan(tmp_path):
    spec = load(tmp_path, "lateness <= 8min\ndwell >= 30s\n" + LATE)
    result = railspec.solve(spec, relax=True)
    assert (result.status, result.relaxation.least) == ("infeasible", True)
    # L1 leaves 10min late and arrives so, and then wins time back at Benten.
    assert breaches(result) == [("lateness", "L1", 120), ("lateness", "L1", 120)]
    result.write(tmp_path / "out")
    verdict = railspec.check(spec, scenario="s", plan=tmp_path / "out")
    assert (broken(verdict), verdict.objective) == (breaches(result), result.objective)


def test_less_breach_comes_before_less_delay(tmp_path):
    scenario = "scenario s {\n cancel L2, L3\n delay L1 at Aoba by 4min\n}"
    free = solve(tmp_path, "headway departure >= 2min\n" + scenario)
    result = solve(tmp_path, "headway departure >= 2min\nlateness <= 3min for local\n" + scenario, relax=True)
    assert call(free, "R1", "Aoba")[1] == "07:03:00"
    assert (call(result, "L1", "Aoba")[1], call(result, "R1", "Aoba")[1]) == ("07:04:00", "07:06:00")
    assert result.objective > free.objective


def test_a_waived_subject_is_no_reason_to_delay_others(tmp_path):
    scenario = "scenario s {\n cancel L2, L3\n delay L1 at Aoba by 4min\n delay R1 at Aoba by 1min\n}"
    text = 'headway departure >= 2min\nlateness <= 30s\nwaive lateness for L1 "agreed"\n' + scenario
    result = solve(tmp_path, text, relax=True)
    assert call(result, "R1", "Aoba")[1] == "07:04:00"
    assert {train for _, train, _ in breaches(result)} == {"R1"}


def test_ones_own_rule_gives_way_before_a_running_time(tmp_path):
    result = solve(tmp_path, "rule due { require L1.at(Benten).arr <= 07:12 }\n" + LATE, relax=True)
    assert breaches(result) == [("due", "L1", 60)]


def test_a_rule_with_no_amount_gives_way_once(tmp_path):
    text = (
        """rule a { require L3.at(Daiba).platform == "1" }\nrule b { require L3.at(Daiba).platform == "2" }"""
    )
    result = solve(tmp_path, text, relax=True)
    assert (breaches(result), result.objective) == ([("a", "L3", None)], 0)


@pytest.mark.parametrize(
    ("allow", "explain"), [("allow cancel for L3 cost 1h", True), ("allow swaps at Daiba", False)]
)
def test_allowed_changes_stay_allowed(allow, explain, tmp_path):
    text = f"lateness <= 8min\nscenario s {{\n now 06:50\n delay L1 at Aoba by 10min\n {allow}\n}}"
    result = solve(tmp_path, text, relax=True, explain=explain)
    assert {rule for rule, _, _ in breaches(result)} == {"lateness"}
    assert not explain or len(result.conflict.statements) == 2


def test_a_plan_that_keeps_the_rules_is_not_relaxed(tmp_path):
    result = solve(tmp_path, LATE, relax=True)
    assert (result.status, result.relaxation, result.violations) == ("optimal", None, ())


def test_nothing_presents_it_as_keeping_the_rules(tmp_path):
    command = [
        "solve",
        str(write(tmp_path, "lateness <= 1min\n" + LATE)),
        "--relax",
        "-o",
        str(tmp_path / "out"),
    ]
    shown = CliRunner().invoke(main.app, command)
    found = railspec.solve(railspec.load(tmp_path), relax=True).to_dict()
    page = (tmp_path / "out/report.html").read_text(encoding="utf-8")
    assert "line.rail:10  lateness <= 10min  (looser by 9min)" in shown.stdout
    assert (shown.exit_code, found["status"], found["bound"]) == (1, "infeasible", None)
    assert (
        len(found["relaxation"]["breaches"])
        == shown.stdout.count("missed by")
        == page.count("missed by")
        == 6
    )
    assert all(
        "This plan breaks the rules" in each and "optimal." not in each for each in (shown.stdout, page)
    )


@pytest.mark.parametrize(
    ("limit", "status", "words"),
    [("1min", "unknown", "found in time"), ("1h", "feasible", "keeps the rules")],
)
def test_a_solve_that_finds_nothing_in_time_still_gets_a_plan(limit, status, words, tmp_path, monkeypatch):
    def out_of_time(railway, scenario, solver, _budget, watch):
        return replace(
            solve_scenario(railway, scenario, solver, Budget(), watch),
            status="unknown",
            plan=None,
            bound=None,
        )

    monkeypatch.setattr("railspec.plan.explaining.solving.solve_scenario", out_of_time)
    result = solve(tmp_path, f"lateness <= {limit}\n" + LATE, relax=True, explain=True)
    assert (result.status, result.conflict, bool(breaches(result))) == (status, None, status == "unknown")
    assert words in str(result)
