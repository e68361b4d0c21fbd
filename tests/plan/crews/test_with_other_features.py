"""Crews and rounds together with allowed changes, `simulate`, `compile` and the terminal text."""

import pytest

import railspec
from railspec.plan.result_files import write_result
from railspec.report.terminal import result_text
from railspec_dsl.diagnostics import InputError
from tests.plan.crews.shuttle import load, work

LINE = """line Invented {
  services rapid > local
  station A at 0km platforms 1, 2
  station B at 5km
  station C at 10km platforms 1, 2
}
timetable from "timetable.csv"
turnback >= 2min
headway departure >= 1min
"""
TIMETABLE = """train,service,station,arrival,departure,activity,turns_into
D1,local,A,,08:00,,
D1,local,B,08:05,08:06,,
D1,local,C,08:11,,,U1
U1,local,C,,08:15,,
U1,local,B,08:20,08:21,,
U1,local,A,08:26,,,D3
D3,local,A,,08:30,,
D3,local,B,08:35,08:36,,
D3,local,C,08:41,,,
D2,rapid,A,,08:15,,
D2,rapid,B,08:19,08:19,pass,
D2,rapid,C,08:23,,,U2
U2,local,C,,08:30,,
U2,local,B,08:35,08:36,,
U2,local,A,08:41,,,
"""
LATE = "delay D1 at A by 30min"


def rounds(folder, first, later=""):
    """The spec, and the result of its scenario `first`, which is written to the folder `one`."""
    (folder / "timetable.csv").write_text(TIMETABLE)
    (folder / "line.rail").write_text(f"{LINE}scenario first {{ {first} }}\n{later}\n")
    spec = railspec.load(folder)
    result = railspec.solve(spec, scenario="first")
    write_result(result, folder / "one", ())
    return spec, result


def test_later_rounds_keep_what_an_earlier_plan_cancelled(tmp_path):
    later = """scenario second { after first from "one"; now 08:20; delay U2 at C by 5min }
    scenario third { after second from "two"; now 08:25; cancel U1, D3 }"""
    spec, first = rounds(tmp_path, f"{LATE}; allow cancel cost 5min", later)
    assert [each.trains for each in first.violations] == [("D1",), ("U1",)]
    second = railspec.solve(spec, scenario="second")
    assert ([train.name for train in second.plan.trains], second.objective) == (["D3", "D2", "U2"], 600)
    write_result(second, tmp_path / "two", ())
    assert [train.name for train in railspec.solve(spec, scenario="third").plan.trains] == ["D2", "U2"]


def test_a_later_round_keeps_an_earlier_swap(tmp_path):
    later = 'scenario second { after first from "one"; now 08:20 }'
    spec, first = rounds(tmp_path, f"{LATE}; allow swaps at C", later)
    second = railspec.solve(spec, scenario="second")
    assert {train.name: train.turns_into for train in second.plan.trains}["D2"] == "U1"
    assert second.objective == first.objective


@pytest.mark.parametrize("given", ['after first from "one"; now 08:20', 'revised from "one"; now 07:00'])
def test_doing_nothing_keeps_the_orders_of_the_given_plan(tmp_path, given):
    spec, first = rounds(tmp_path, LATE, f"scenario second {{ {given} }}")
    run = railspec.simulate(spec, scenario="second")
    assert first.objective < first.baseline
    assert (run.status, run.objective) == ("feasible", first.objective)
    assert railspec.solve(spec, scenario="second").baseline == first.objective


def test_neither_a_revision_nor_a_past_hold_is_a_decision(tmp_path):
    spec, first = rounds(tmp_path, f"{LATE}; now 08:50", 'scenario second { revised from "one"; now 07:00 }')
    assert "Hold D2 at A" not in result_text(first)
    text = result_text(railspec.solve(spec, scenario="second"))
    assert "The trains run as revised." in text
    assert "Hold" not in text


def test_with_nothing_done_crews_take_what_they_still_can(tmp_path):
    result = railspec.simulate(load(tmp_path, "scenario s { cancel T2; allow crew changes }"))
    # D1 is left at C, so both pieces of T5 lack a driver.
    assert result.objective == 201
    assert work(result.crews[0]) == {"D1": "T1 T1", "D2": "T3 T3 T4 T4"}


def test_no_model_is_exported_for_an_objective_on_new_duties(tmp_path):
    spec = load(tmp_path, "scenario s { cancel T2; allow crew changes }")
    with pytest.raises(InputError, match="plans new duties"):
        railspec.compile(spec, "lp")
    for_delay = load(tmp_path, "scenario s { cancel T2; allow crew changes; minimize delay }")
    assert "T5" in railspec.compile(for_delay, "lp", passes=False)
    assert "T5" in railspec.compile(spec, "yaml")


def test_a_first_roster_is_neither_stranded_nor_changed(tmp_path):
    text = result_text(railspec.solve(load(tmp_path, "scenario s { allow crew changes }", duties="")))
    assert "Crews ending away" in text
    assert "Stranded" not in text
    assert "Changed" not in text


def test_crews_long_off_duty_are_no_reason(tmp_path):
    trains = {"T1": ("ABC", 0), "T2": ("CBA", 180)}
    text = "crew overtime <= 0s\nscenario s { allow crew changes }"
    plan = railspec.solve(load(tmp_path, text, "D1,T1,A,C,drive\n", trains)).crews[0]
    assert plan.uncovered[0].why == "no crew is on duty at C at 10:00:00"


def test_trains_may_wait_for_their_crews_where_no_short_hold_helps(tmp_path):
    trains = {"T1": ("ABC", 0), "T2": ("CBA", 25)}
    scenario = "scenario s { delay T1 at A by 20min; allow crew changes }"
    own, waiting = railspec.solve(
        load(tmp_path, scenario, "D1,T1,A,C,drive\nD1,T2,C,A,drive\n", trains)
    ).crews
    assert (len(own.uncovered), waiting.name, waiting.uncovered) == (2, "holds", ())
    # T1 is 20min late at two stations, and T2 then 16min.
    assert waiting.holds[0].endswith("The delay is 1h12min in place of 40min")


@pytest.mark.parametrize("row", ["D1,T1,A,C,drve\n", "D1,T9,A,C,drive\n"])
def test_a_faulty_duty_is_one_error_though_a_rule_names_its_crew(tmp_path, row):
    with pytest.raises(InputError) as raised:
        load(tmp_path, "rule r { for l in legs where l.crew == D1; require l.service != rapid }", row)
    assert len(raised.value.diagnostics) == 1


def test_the_new_stop_of_a_changed_service_is_no_hold(tmp_path):
    (tmp_path / "demand.csv").write_text("origin,destination,time,passengers\nB,C,08:06,100\n")
    first = f"{LATE}; allow rapid -> local at A; minimize inconvenience"
    result = rounds(tmp_path, first, 'demand from "demand.csv"')[1]
    # They leave B on D2 at 08:21 in place of D1 at 08:06.
    assert result.objective == 100 * 15 * 60
    assert "Hold D2" not in result_text(result)
