import pytest

import railspec
from railspec.plan.result_files import write_result
from tests.plan.crews.shuttle import load, revise, work

REVISED = 'now 07:00; revised from "revised.csv"; allow crew changes'


def test_the_crew_that_is_there_takes_over(tmp_path):
    revise(tmp_path, ["T2"])
    result = railspec.solve(load(tmp_path, f"scenario s {{ cancel T2; {REVISED} }}"))
    # D1 must reach C, and is there already. Its last train needs someone to come back to A first.
    assert (result.status, result.objective, result.baseline) == ("optimal", 1, 201)
    assert work(result.crews[0]) == {"D1": "T1 T1 t4 t4 T5 T5", "D2": "T3 T3 T4 T4"}


def test_an_uncovered_piece_says_why(tmp_path):
    revise(tmp_path, ["T2", "T4"])
    plan = railspec.solve(
        load(tmp_path, f"scenario s {{ cancel T2, T4; {REVISED}; minimize uncovered }}")
    ).crews[0]
    assert len(plan.uncovered) == 2
    text = "crew overtime <= 0s\ncrew driving <= 40min\ncrew reserve X1 at A during 07:00..07:30\n"
    revise(tmp_path)
    scenario = f"scenario s {{ {REVISED}; minimize 100 * uncovered + 200 * changed_duties }}"
    plan = railspec.solve(load(tmp_path, text + scenario)).crews[0]
    assert plan.uncovered
    assert any("would break" in each.why or "no crew is at" in each.why for each in plan.uncovered)


def test_a_rule_that_spans_duties_is_kept(tmp_path):
    revise(tmp_path, ["T2"])
    rule = "rule no_riders { for p in pieces; require p.riders == 0 }"
    result = railspec.solve(load(tmp_path, f"{rule}\nscenario s {{ cancel T2; {REVISED} }}"))
    assert not any(name.islower() for own in work(result.crews[0]).values() for name in own.split())
    assert result.objective > 1


def test_a_short_hold_is_offered_where_it_covers_a_piece(tmp_path):
    trains, duties = {"T1": ("ABC", 0), "T2": ("CBA", 25)}, "D1,T1,A,C,drive\nD1,T2,C,A,drive"
    text = "crew changeover >= 4min\nscenario s { delay T1 at A by 3min; allow crew changes }"
    spec = load(tmp_path, text, duties, trains)
    result = railspec.solve(spec)
    plain, held = result.crews
    assert (result.status, len(plain.uncovered), len(held.uncovered)) == ("feasible", 2, 0)
    assert held.holds == ("Hold T2 at C 3min longer, until 07:28:00, for its driver",)
    write_result(result, tmp_path / "out", ())
    verdict = railspec.check(spec, scenario="s", plan=tmp_path / "out" / "holds")
    assert (verdict.passed, verdict.objective) == (True, 0)


@pytest.mark.parametrize(
    ("rules", "crews"), [("", 2), ("crew driving <= 40min", 3), ("crew duty <= 25min", 5)]
)
def test_a_first_roster_has_the_fewest_crews(tmp_path, rules, crews):
    spec = load(tmp_path, f"{rules}\nscenario roster {{ allow crew changes }}", duties="")
    result = railspec.solve(spec)
    assert (result.status, result.objective, result.bound) == ("optimal", crews, crews)
    write_result(result, tmp_path / "out", ())
    assert railspec.check(spec, scenario="roster", plan=tmp_path / "out").objective == crews
    roster = (tmp_path / "out" / "duties.csv").read_text().split("\n", 1)[1]
    assert railspec.check(load(tmp_path, rules, roster)).passed


def test_a_later_objective_never_costs_an_earlier_one(tmp_path):
    revise(tmp_path)
    text = "crew break >= 15min\ncrew reserve X1 at C during 07:00..09:00\n"
    result = railspec.solve(
        load(tmp_path, f"{text}scenario s {{ {REVISED}; minimize uncovered then longest_spell }}")
    )
    assert result.objective == 0
    assert result.crews[0].measures["longest_spell"] == 21 * 60


def test_an_objective_that_cannot_be_split_is_refused(tmp_path):
    with pytest.raises(railspec.InputError, match="crews cannot be planned for this part of the objective"):
        railspec.solve(load(tmp_path, "scenario s { allow crew changes; minimize abs(uncovered - 1) }"))


def test_a_rule_may_insist_on_a_driver(tmp_path):
    revise(tmp_path, ["T2"])
    rule = "rule crewed { for p in pieces where p.train == T5; require p.drivers == 1 }"
    scenario = f"scenario s {{ cancel T2; {REVISED}; minimize uncovered + riding / 1min }}"
    assert railspec.solve(load(tmp_path, scenario)).objective == 0
    revise(tmp_path, ["T2", "T4"])
    scenario = scenario.replace("T2", "T2, T4").replace("07:00", "07:30")
    assert railspec.solve(load(tmp_path, scenario)).objective == 2
    assert railspec.solve(load(tmp_path, f"{rule}\n{scenario}")).status == "infeasible"
