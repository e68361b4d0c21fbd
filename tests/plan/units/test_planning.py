"""Units, trains and shunting on the tiny yard. Every plan is also checked from its written tables."""

import pytest

import railspec
from railspec.report.as_json import result_json
from railspec.report.terminal import result_text
from railspec_dsl.diagnostics import InputError
from tests.plan.units.tiny_yard import SHUNTING, WORKS, checked, departure, load, works

CHANGES = "now 06:00; allow unit changes"
CLASSES = "unit class E for local\nunit class R for rapid, local\n"


@pytest.fixture
def solved(tmp_path):
    def solve(scenario, text="", **tables):
        spec = load(tmp_path, scenario, text, **tables)
        result = railspec.solve(spec)
        if result.plan is not None:
            verdict = checked(spec, result, tmp_path / "out")
            assert verdict.passed and verdict.objective == result.objective, verdict.broken
        return result

    return solve


def turnbacks(result):
    return {train.name: train.turns_into for train in result.plan.trains if train.turns_into}


def test_with_no_trouble_nothing_changes(solved):
    result = solved(CHANGES)
    assert (result.status, result.objective, result.baseline, result.mediation.reworks) == (
        "optimal",
        0,
        0,
        0,
    )
    assert works(result) == WORKS and result.units.shunting == result.units.planned.shunting


def test_without_changes_a_train_waits_for_its_unit(solved):
    result = solved("delay T4 at C by 20min")
    assert works(result) == WORKS
    assert (result.status, result.objective) == ("optimal", 60 * (20 + 16 + 14))


def test_another_unit_rescues_a_train_whose_own_is_late(solved):
    result = solved("delay T4 at C by 20min; allow unit changes")
    assert (result.status, result.objective) == ("optimal", 20 * 60)
    assert works(result)["U2"] == "Y T3 T4 Y" and "T4" not in turnbacks(result)
    assert len(result_json(result)["units"]["changed"]) == 2
    assert "U2: after T4 at A, go into Y (planned: work T5)" in result_text(result)


def test_only_a_unit_of_a_fitting_class_stands_in(solved):
    scenario = "delay T4 at C by 20min; allow unit changes"
    result = solved(scenario, CLASSES, classes={"U2": "R", "U4": "R"})
    assert works(result)["U4"] == "Y T5 T6 Y" and result.objective == 20 * 60
    assert "T5" in works(solved(scenario, CLASSES, classes={"U2": "R"}))["U2"]


def test_an_objective_may_price_changed_units(solved):
    scenario = "delay T4 at C by 20min; allow unit changes; minimize delay + changed_units * {}"
    assert works(solved(scenario.format("1h"))) == WORKS
    cheap = solved(scenario.format("1min"))
    assert (cheap.objective, cheap.status, cheap.bound) == (22 * 60, "feasible", None)


def test_a_unit_is_sent_in_early_for_its_task(solved):
    result = solved("now 07:10; allow unit changes", tasks="U2,cleaning,20min,08:30")
    assert works(result)["U2"] != WORKS["U2"] and result.objective == 0
    (job,) = (row for row in result.units.shunting if row.task)
    assert (job.unit, job.track) == ("U2", "W1") and job.start + 1200 <= 8.5 * 3600


def test_a_task_that_cannot_be_done_in_time_is_named(solved):
    result = solved("now 07:40; allow unit changes", tasks="U2,cleaning,20min,08:00")
    assert result.status == "infeasible" and result.plan is None
    assert "the cleaning of U2 is due at 08:00:00, and cannot end before 08:14:00" in result_text(result)


def test_a_depot_that_cannot_do_a_task_says_which(solved):
    closure = "close route In -- W1 at Y during 06:00..12:00"
    result = solved(f"{CHANGES}; {closure}", tasks="U4,cleaning,20min,09:00")
    assert (result.status, result.plan) == ("unknown", None)
    assert "No consistent plans found" in result_text(result)
    assert any("U4's cleaning" in each for each in result_json(result)["mediation"]["causes"])


def test_the_depot_asks_for_a_later_exit(solved):
    result = solved("now 06:00; close route In -- S1..S4 at Y during 06:00..07:00")
    first, second = result.mediation.rounds
    assert (first.outcome, second.outcome, result_json(result)["reworks"]) == ("asked", "agreed", 1)
    assert [(each.handover, each.after) for each in first.requests] == [
        (("U1", "exit", "T1"), 7 * 3600 + 300)
    ]
    assert (result.status, result.objective, result.bound) == ("feasible", 60 * (5 + 3), 0)


def test_with_priority_to_the_depot_no_spare_is_called_for_a_delay(solved):
    result = solved("delay T4 at C by 20min; allow unit changes; priority depot")
    assert result.mediation.first == "depot" and result.mediation.failure is None
    assert works(result)["U4"] == "Y" and result.objective > 20 * 60


def test_the_past_stays(solved):
    result = solved("now 07:56; delay T7 at A by 30min; allow unit changes")
    assert works(result)["U1"].startswith("Y T1 T2 Y") and "T7" in works(result)["U3"]
    assert set(result.units.planned.shunting[:3]) <= set(result.units.shunting)


def test_a_cancelled_round_trip_keeps_its_unit_in(solved):
    result = solved("now 06:00; cancel T7, T8")
    assert works(result)["U3"] == "Y" and result.objective == 0


def test_cuts_that_break_a_units_work_need_unit_changes(solved):
    with pytest.raises(InputError, match=r"unit U2 cannot work its planned trains.*allow unit changes"):
        solved("now 06:00; cancel T4")
    result = solved(f"{CHANGES}; cancel T4")
    assert result.plan is not None and sum(unit.works[-1].kind == "train" for unit in result.units.units) == 1


def test_a_station_that_runs_out_of_units_is_named(solved):
    result = solved(f"{CHANGES}; cancel T7")
    assert result.status == "infeasible" and "C is 1 unit short" in result_text(result)


def test_a_unit_whose_way_home_is_cancelled_stays_out(solved):
    result = solved("now 07:57; allow unit changes; cancel T2")
    assert works(result)["U1"] == "Y T1"
    with pytest.raises(InputError, match="unit U1 cannot work"):
        solved("now 07:57; cancel T2")


def test_units_follow_a_turn(solved):
    result = solved(f"{CHANGES}; turn T1 into T4 at C")
    assert turnbacks(result)["T1"] == "T4" and works(result)["U1"].startswith("Y T1 T4")


@pytest.mark.parametrize("changes", ["", "; allow unit changes"])
def test_units_follow_an_allowed_cancellation(solved, changes):
    result = solved(f"now 06:00; delay T7 at A by 1h; allow cancel for local cost 10min{changes}")
    assert result.objective == 20 * 60 and works(result)["U3"] == "Y"


def test_with_no_planned_shunting_the_whole_day_is_planned(solved):
    result = solved("delay T4 at C by 20min; allow unit changes", shunting="")
    assert result.objective == 20 * 60 and {row.unit for row in result.units.shunting} == set(WORKS)


def test_units_need_no_depot(solved, tmp_path):
    own = {"U1": "T1 T2", "U2": "T3 T4 T5 T6", "U3": "T7 T8"}
    result = solved("delay T4 at C by 20min; allow unit changes", works=own, shunting="", depot="")
    assert result.objective < 60 * (20 + 16 + 14) and works(result) != own
    assert not (tmp_path / "out" / "shunting.csv").exists()


def test_units_are_planned_for_revised_trains(solved, tmp_path):
    revised = solved("now 06:00; delay T2 at C by 1min")
    (tmp_path / "out").rename(tmp_path / "revised")
    result = solved(f'{CHANGES}; revised from "revised"')
    assert result.plan == revised.plan or result.objective == revised.objective == 60


@pytest.mark.parametrize("changes", ["", "; allow crew changes"])
def test_crews_are_planned_too(solved, tmp_path, changes):
    rows = [
        f"D{unit},{train},{'AC'[1 - int(train[1]) % 2]},{'AC'[int(train[1]) % 2]},drive"
        for unit, own in WORKS.items()
        for train in own.split()
        if train != "Y"
    ]
    (tmp_path / "duties.csv").write_text("\n".join(["crew,train,from,to,role", *rows]))
    result = solved(f"delay T4 at C by 20min; allow unit changes{changes}", 'duties from "duties.csv"\n')
    assert not result.crews[0].uncovered
    assert (result.plan.trains[4].calls[0].departure == departure("T5")) == bool(changes)


class TestNothingDone:
    def test_a_train_waits_for_the_planned_order_of_moves(self, tmp_path):
        spec = load(tmp_path, "delay T2 at C by 10min")
        result = railspec.simulate(spec)
        # U1 now comes in until 08:01, so U3 is on the access track at 08:04 and leaves 9 minutes late.
        assert (result.status, result.plan.trains[6].calls[0].departure) == ("feasible", 8 * 3600 + 6 * 60)
        assert checked(spec, result, tmp_path / "out").passed
        assert railspec.solve(spec).baseline == result.objective

    def test_a_task_that_is_then_late_is_reported(self, tmp_path):
        shunting = SHUNTING.replace("U1,S1,07:51,,", "U1,W1,07:51,,cleaning")
        spec = load(tmp_path, "delay T2 at C by 30min", tasks="U1,cleaning,20min,08:20", shunting=shunting)
        result = railspec.simulate(spec)
        assert (result.status, result.baseline_breaks) == ("infeasible", ("task_due",))


class TestWrittenTurnbacks:
    @pytest.fixture
    def errors_with(self, tmp_path):
        def errors(train, onward, now="06:00"):
            spec = load(tmp_path, f"now {now}; allow unit changes")
            checked(spec, railspec.simulate(spec), tmp_path / "out")
            plan = tmp_path / "out" / "plan.csv"
            rows = [row.split(",") for row in plan.read_text(encoding="utf-8-sig").splitlines()]
            [row for row in rows if row[0] == train][-1][rows[0].index("turns_into")] = onward
            plan.write_text("\n".join(map(",".join, rows)))
            try:
                return " ".join(
                    each.rule for each in railspec.check(spec, scenario="incident", plan=plan.parent).broken
                )
            except InputError as error:
                return str(error)

        return errors

    @pytest.mark.parametrize(
        ("train", "onward", "now", "message"),
        [
            ("T2", "T7", "06:00", "unit_turnback"),
            ("T2", "T5", "06:00", "both T2 and T4 turn into T5"),
            ("T2", "T8", "06:00", "T8 does not start where it ends"),
            ("T2", "T77", "06:00", "T77, which does not run"),
            ("T2", "T1", "06:00", "lead back to it"),
            ("T1", "", "07:30", "T2 has left already"),
            ("T2", "T7", "07:50", "has left the platform"),
        ],
    )
    def test_one_that_cannot_be_is_refused(self, errors_with, train, onward, now, message):
        assert message in errors_with(train, onward, now)


def test_a_unit_that_came_in_late_before_now_moves_late_too(tmp_path):
    spec = load(tmp_path, "delay T2 at C by 2min; now 07:51")
    result = railspec.simulate(spec)
    assert result.status == "feasible" and checked(spec, result, tmp_path / "out").passed
    assert [row.start for row in result.units.shunting if row.unit == "U1"][-1] == 7 * 3600 + 53 * 60


def test_a_suspension_is_planned_around(solved, tmp_path):
    (tmp_path / "demand.csv").write_text("origin,destination,time,passengers\nC,A,07:30,50\n")
    result = solved("suspend during 07:22..07:50; allow unit changes", 'demand from "demand.csv"\n')
    assert result.objective < result.baseline and result.simulation is not None


def test_a_task_whose_tracks_are_closed_until_too_late_has_no_plan(solved):
    result = solved(f"{CHANGES}; close track W1 at Y during 06:00..12:00", tasks="U4,cleaning,20min,09:00")
    assert result.status == "infeasible"
    assert "cannot end before 12:20:00, as its tracks are closed" in result_text(result)


def test_a_depot_that_only_cancelled_trains_reach_is_left_out(solved):
    own = {"U1": "Y T1 T2 Y T5 T6 Y", "U2": "Y T3 T4 Y", "U3": "Y T7 T8 Y"}
    result = solved("now 07:10; cancel T2; cancel T5", works=own, shunting="")
    assert (result.status, works(result)["U1"]) == ("optimal", "Y T1 T6 Y")
