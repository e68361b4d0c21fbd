"""The shunting planner, for trains that run as they would with nothing done."""

import random
import threading
from itertools import pairwise

import highspy
import pytest
import yaml

import railspec
from railspec.backends.engine import Budget
from railspec.plan.depots.checking import fleet_violations
from railspec.plan.depots.planner import plan_shunting
from railspec.plan.depots.transit import least_stay, way_out
from railspec.railway.clock import clock_time
from tests.plan.depots.yards import Case, add_to_spec, adopt, shuttle, write_yard

NO_TABLE = "line.rail", [('shunting from "shunting.csv"\n', "")]


def planned(folder, text, *edits, **options):
    case = Case(shuttle(folder, *edits, text=text))
    found = case.shunted(**options)
    if found.rows is not None and not found.moved:
        violations = fleet_violations(case.world, case.plan, case.fleet.units, found.rows)
        assert [each for each in violations if each.standing == "broken"] == []
    return case, found


def stays(found, unit):
    return [(row.track, row.start and clock_time(row.start)[:5]) for row in found.rows if row.unit == unit]


def test_a_plan_that_still_fits_is_kept(tmp_path):
    case, found = planned(tmp_path, "scenario s { close track S3 at East during 08:00..09:00 }")
    assert (found.rows, found.changes) == (case.fleet.shunting, 0)


def test_a_wait_on_the_access_track_absorbs_a_delay(tmp_path):
    _, found = planned(tmp_path, "scenario s { delay T6 at B by 3min }")
    assert (found.changes, stays(found, "U2")[-2:]) == (0, [("In1", "10:57"), ("S2", "11:00")])


def test_a_late_entry_moves_only_what_it_must(tmp_path):
    case, found = planned(tmp_path, "scenario s { delay T2 at B by 1min }")
    assert found.changes == 1
    assert [row for row in found.rows if row.unit != "U1"] == [
        row for row in case.fleet.shunting if row.unit != "U1"
    ]


def test_a_closed_track_is_avoided_and_the_past_stays(tmp_path):
    case, found = planned(tmp_path, "scenario s { close track S2 at East during 08:00..12:00 }")
    assert all(row.track != "S2" for row in found.rows)
    assert found.changes == 3
    assert found.rows[:4] == case.fleet.shunting[:4]


def test_a_closed_route_is_waited_for(tmp_path):
    _, found = planned(tmp_path, "scenario s { close route H1 -- W1 at East during 07:30..08:20 }")
    assert "08:22" <= dict(stays(found, "U1"))["W1"] <= "08:30"


def test_an_exit_that_has_happened_stays_when_its_train_is_late(tmp_path):
    _, found = planned(tmp_path, "scenario s { delay T7 at A by 30min }")
    assert found.changes == 0


def test_an_entry_that_came_late_before_now_is_planned_anew(tmp_path):
    _, found = planned(tmp_path, "scenario s { delay T2 at B by 3min; now 08:00 }")
    assert stays(found, "U1")[2] == ("In1", "07:57")


def test_a_task_with_no_room_is_proved_impossible(tmp_path):
    _, found = planned(tmp_path, "scenario s { delay T2 at B by 30min }")
    [failure] = found.failures
    assert (found.rows, failure.task.name, failure.proved) == (None, "cleaning", True)
    assert failure.why == "U1 is not in a depot long enough for its cleaning, due by 09:00:00"


def test_a_visit_that_is_too_short_is_proved_impossible(tmp_path):
    _, found = planned(
        tmp_path,
        "scenario s { delay T4 at B by 1h55min }",
        ("tasks.csv", [("U2,inspection,40min,09:45", "")]),
    )
    assert [(each.why, each.proved) for each in found.failures] == [
        ("U2 needs 8min to go through East between T4 and T5", True)
    ]


@pytest.mark.parametrize(("now", "back_from"), [("10:00", "10:00"), ("11:00", "09:56")])
def test_a_unit_that_was_on_its_way_to_a_cancelled_train_goes_back(tmp_path, now, back_from):
    _, found = planned(tmp_path, f"scenario s {{ cancel T5, T6; now {now} }}")
    *_, access, stabling = [row for row in found.rows if row.unit == "U2"]
    assert (access.track, stabling.track[0], stabling.end) == ("In1", "S", None)
    assert clock_time(access.end) >= back_from


def test_a_waiver_lets_that_task_be_late(tmp_path):
    _, found = planned(tmp_path, "waive task_due for U1\nscenario s { delay T2 at B by 30min }")
    assert dict(stays(found, "U1"))["W1"] > "08:30"


def test_a_task_that_finds_no_track_is_named_but_not_called_proved(tmp_path):
    _, found = planned(tmp_path, "scenario s { close track W2 at East during 07:00..10:00 }")
    assert [(each.unit, each.task.name, each.proved) for each in found.failures] == [
        ("U2", "inspection", False)
    ]


def test_a_gate_that_does_not_fit_is_named_and_moved_the_least_if_it_is_free(tmp_path):
    text = "scenario s { close track In1, In2 at East during 09:50..10:05 }"
    _, fixed = planned(tmp_path, text, brief=True)
    assert [(each.gate.kind, each.gate.train) for each in fixed.failures] == [("exit", "T5")]
    _, freed = planned(tmp_path, text, leeway=3600)
    assert {gate.train: clock_time(time) for gate, time in freed.moved.items()} == {"T5": "10:09:00"}


def test_it_uses_a_wait_that_the_spec_allows(tmp_path):
    _, found = planned(
        tmp_path, "depot wait <= 10min\nscenario s { close track In1, In2 at East during 07:50..07:59 }"
    )
    assert stays(found, "U1")[2][1] == "07:59"


@pytest.mark.parametrize("solver", ["auto", "highs"])
def test_a_rule_of_ones_own_on_times_binds_it(tmp_path, solver):
    rule = "rule reverses { for s in depot_stays where s.headshunt; require s.dep >= s.arr + 4min }"
    _, found = planned(tmp_path, rule, solver=solver)
    assert {row.end - row.start >= 240 for row in found.rows if row.track == "H1"} == {True}


def test_a_rule_of_ones_own_on_tracks_binds_it(tmp_path):
    _, found = planned(
        tmp_path,
        "rule long { for s in depot_stays where s.unit.class == E8; require s.track != S1 }",
        NO_TABLE,
    )
    assert "S1" not in dict(stays(found, "U1") + stays(found, "U3"))


def test_it_finds_the_few_tracks_that_a_rule_leaves(tmp_path):
    write_yard(tmp_path, seed=2, stabling=16)
    add_to_spec(
        tmp_path,
        "rule wired { for s in depot_stays where s.stabling and s.unit in (U1, U4); require s.track == S13 }",
    )
    found = Case(tmp_path).shunted()
    assert {row.track for row in found.rows if row.unit in ("U1", "U4") and row.track[0] == "S"} == {"S13"}


def test_a_preference_is_weighed_against_the_changes(tmp_path):
    rule = (
        "rule near {{ for s in depot_stays where s.closing and s.unit == U2; prefer s.track == S1 cost {} }}"
    )
    assert stays(planned(tmp_path, rule.format(2))[1], "U2")[-1][0] == "S2"
    assert stays(planned(tmp_path, rule.format(20))[1], "U2")[-1][0] == "S1"


def test_a_rule_that_cannot_be_kept_is_named(tmp_path):
    _, found = planned(
        tmp_path, "rule never { for t in tasks where t.unit == U1; require t.start > t.due }", brief=True
    )
    assert [each.why for each in found.failures] == ["no shunting was found for U1 that keeps never"]


def test_two_tasks_on_one_track_make_two_rows(tmp_path):
    _, found = planned(
        tmp_path, "", ("tasks.csv", [("U2,inspection", "U1,cleaning,20min,10:00\nU2,inspection")])
    )
    assert [row.track for row in found.rows if row.unit == "U1" and row.task] == ["W1", "W1"]


def test_two_depots_with_tracks_of_the_same_names(tmp_path):
    west = "depot West at B { access In1 run 2min; stabling S1; work W1; route In1 -- S1, W1 takes 1min }"
    edits = (
        ("units.csv", [("U1,E8,T7", "U1,E8,T7\nU1,E8,West")]),
        ("tasks.csv", [("U2,", "U1,repair,1h,13:00\nU2,")]),
    )
    _, found = planned(tmp_path, west, *edits)
    assert [(row.depot, row.track) for row in found.rows if row.task == "repair"] == [("West", "W1")]


def test_it_stops_when_told_to(tmp_path):
    case, stop = (
        Case(shuttle(tmp_path, text="scenario s { close track W2 at East during 07:00..10:00 }")),
        threading.Event(),
    )
    stop.set()
    found = plan_shunting(case.world, case.plan, case.fleet.units, Budget(stop=stop))
    assert (found.rows, found.failures) == (None, ())


def test_least_times(tmp_path):
    fleet = Case(shuttle(tmp_path)).fleet
    depot, cleaning = fleet.depots[0], fleet.tasks[:1]
    assert (way_out(depot), least_stay(depot), least_stay(depot, cleaning)) == (7 * 60, 8 * 60, 52 * 60)


@pytest.mark.parametrize("seed", range(5))
def test_random_yards_pass_a_plain_replay(tmp_path, seed):
    write_yard(tmp_path, seed)
    case, chance = Case(tmp_path), random.Random(seed)
    first = case.shunted()
    assert case.faults(first.rows) == set()
    adopt(tmp_path, first.rows)
    late = chance.choice([each.train for each in case.gates if each.kind == "entry"])
    add_to_spec(
        tmp_path,
        f"scenario s {{ delay {late} at B by {chance.randint(5, 25)}min\n"
        "close track S1, W1 at East during 12:00..18:00 }",
    )
    case = Case(tmp_path)
    second = case.shunted(leeway=1800)
    assert case.faults(second.rows, second.moved) == set()


def test_the_exported_model_has_the_planners_cost(tmp_path):
    """Three moves take another track, and each counts 3."""
    spec = railspec.load(shuttle(tmp_path, text="scenario s { close track S2 at East during 08:00..12:00 }"))
    (tmp_path / "model.lp").write_text(railspec.compile_shunting(spec, "lp", scenario="s"))
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.readModel(str(tmp_path / "model.lp"))
    highs.run()
    assert highs.getObjectiveValue() == pytest.approx(9)
    assert "one_move_in_area" in yaml.safe_dump(yaml.safe_load(railspec.compile_shunting(spec, "yaml")))


def test_a_rule_can_give_the_depot_one_driver(tmp_path):
    rule = (
        "rule one_driver_here { for m in moves; require count(o.dep <= m.dep < o.arr for o in moves) <= 1 }"
    )
    write_yard(tmp_path, seed=0, units=10, tasks=6, stabling=7)
    add_to_spec(tmp_path, rule)
    rows = Case(tmp_path).shunted().rows
    moves = sorted(
        (one.end, other.start)
        for one, other in pairwise(rows)
        if one.unit == other.unit and one.track != other.track and {one.track[0], other.track[0]} != {"I"}
    )
    assert all(end <= start for (_, end), (start, _) in pairwise(moves))


def test_the_model_of_a_scenario_that_changes_the_trains_needs_their_plan(tmp_path):
    spec = railspec.load(shuttle(tmp_path, text="scenario s { delay T2 at B by 1min }"))
    with pytest.raises(railspec.InputError, match="the shunting depends on how they run"):
        railspec.compile_shunting(spec, "lp", scenario="s")


ONE_WAY_IN = """line Test {{
  station A at 0km platforms 1..4
  station B at 10km platforms 1..4
}}
timetable from "timetable.csv"
units from "units.csv"
depot East at A {{
  access In1 run 2min
  stabling S1, S2
  route In1 -- S1, S2 takes 3min {via}
}}
"""


@pytest.mark.parametrize("via", ["via North", ""])
@pytest.mark.parametrize("leaves", [("07:40", "07:50"), ("09:40", "11:50")])
def test_units_clear_the_only_access_track_for_each_other(tmp_path, via, leaves):
    rows = ["train,service,station,arrival,departure"]
    for unit, (arrival, departure) in enumerate(zip(("07:00", "07:10"), leaves, strict=True)):
        rows += [f"I{unit},local,B,,06:{unit}0", f"I{unit},local,A,{arrival},"]
        rows += [f"O{unit},local,A,,{departure}", f"O{unit},local,B,13:{unit}0,"]
    (tmp_path / "timetable.csv").write_text("\n".join(rows))
    (tmp_path / "units.csv").write_text("unit,works\nU,I0\nU,East\nU,O0\nV,I1\nV,East\nV,O1\n")
    (tmp_path / "line.rail").write_text(ONE_WAY_IN.format(via=via))
    planned = Case(tmp_path).shunted(brief=True).rows
    assert [row.track[0] for row in planned] == ["I", "S", "I"] * 2
