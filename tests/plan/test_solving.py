import threading

import pytest

import railspec
from railspec.backends.engine import Budget
from railspec.plan.baseline import nothing_done
from railspec.plan.fresh_start import fresh_start
from railspec.plan.situation import world_of
from railspec.plan.solving import opening
from tests.small_line import call, load, solve

LATE_LOCAL = "delay L1 at Aoba by 10min"


def scenario(*statements):
    return "scenario s {\n" + "\n".join(statements) + "\n}"


def test_with_nothing_done_the_rapid_stays_behind_the_late_local(tmp_path):
    result = solve(tmp_path, scenario("cancel L2, L3", LATE_LOCAL))
    # L1 is 600s late at three calls. Kept behind it, R1 reaches Benten with it at 07:13, 450s late.
    assert (result.baseline, result.objective, result.status) == (3 * 600 + 3 * 450, 3 * 600, "optimal")
    assert call(result, "R1", "Daiba") == call(result, "R1", "Daiba", result.planned)


def test_a_run_with_nothing_done_that_breaks_a_rule_has_no_value(tmp_path):
    result = solve(tmp_path, scenario("cancel L2, L3", LATE_LOCAL, "lateness <= 1min for rapid"))
    assert (result.baseline, result.baseline_breaks, result.objective) == (None, ("lateness",), 1800)


CLOSED_FOR_HOURS = "close platform 1 at Benten during 07:00..10:00"


def test_a_long_run_that_is_sure_to_be_too_late_is_given_up(tmp_path):
    railway = load(tmp_path, scenario("cancel R1, L2, L3", CLOSED_FOR_HOURS, "lateness <= 1h"))._railway
    world = world_of(railway, railway.spec.scenarios["s"])
    assert nothing_done(world).plan is not None
    run = nothing_done(world, give_up=True)
    assert (run.plan, run.overdue) == (None, ("lateness",))
    result = solve(tmp_path, scenario("cancel R1, L2, L3", CLOSED_FOR_HOURS, "lateness <= 1h"))
    assert (result.baseline, result.baseline_breaks, result.objective) == (None, ("lateness",), 0)


def test_a_run_that_is_needlessly_hours_late_does_not_set_the_size_of_the_graph(tmp_path):
    text = scenario("cancel R1, L2, L3", CLOSED_FOR_HOURS)
    railway = load(tmp_path, text)._railway
    start = opening(world_of(railway, railway.spec.scenarios["s"]), Budget())
    plan, reach = fresh_start(start.world, start.baseline, "auto", Budget(), lambda *_: None)
    assert plan.objectives == (0,)
    assert reach.max() < 8 * 3600 < start.reach.max()
    # L1 waits outside Benten from 07:03 to 10:00, and is as late at its other two calls.
    result = solve(tmp_path, text)
    assert (result.baseline, result.objective, result.status) == (3 * 177 * 60, 0, "optimal")


def test_what_happened_before_now_stays(tmp_path):
    result = solve(tmp_path, scenario("cancel L2, L3", LATE_LOCAL, "headway departure >= 1min", "now 07:12"))
    assert (call(result, "R1", "Aoba")[1], result.objective) == ("07:11:00", 1800 + 3 * 480)


def test_a_train_that_was_waiting_leaves_no_earlier_than_now(tmp_path):
    result = solve(tmp_path, scenario("cancel L2, L3", LATE_LOCAL, "now 07:04"))
    assert (call(result, "R1", "Aoba")[1], result.objective) == ("07:04:00", 1800 + 3 * 60)


def test_a_rule_that_only_the_past_breaks_is_a_warning(tmp_path):
    result = solve(tmp_path, scenario("dwell >= 40s", "now 07:07"))
    assert (result.status, result.objective) == ("optimal", 0)
    assert [(each.rule, each.standing) for each in result.violations] == [("dwell_time", "past")]


def test_with_no_scenario_solve_repairs_the_timetable(tmp_path):
    result = solve(tmp_path, "dwell >= 40s")
    assert (result.objective, call(result, "R1", "Benten")[1]) == (20, "07:06:10")


@pytest.mark.parametrize(("cost", "objective", "kept"), [(50, 50, False), (70, 60, True)])
def test_a_preference_is_kept_only_if_that_is_cheaper(tmp_path, cost, objective, kept):
    result = solve(tmp_path, f"rule later {{ prefer L3.arr >= 07:26 cost {cost} }}")
    assert (result.objective, not result.violations) == (objective, kept)


@pytest.mark.parametrize("solver", ["auto", "highs"])
def test_the_second_objective_chooses_only_among_the_best_for_the_first(tmp_path, solver):
    moved = "count(c.platform != c.platform.planned for c in calls)"
    closure = "close platform 1 at Benten during 07:16..07:18"
    first = solve(tmp_path, scenario(closure, f"minimize delay then {moved}"), solver=solver)
    assert (first.objective, call(first, "L3", "Benten")) == (0, ("07:17:00", "07:18:00", "2"))
    second = solve(tmp_path, scenario(closure, f"minimize {moved} then delay"), solver=solver)
    assert (second.objective, call(second, "L3", "Benten")) == (0, ("07:18:00", "07:19:00", "1"))


@pytest.mark.parametrize(("margin", "changes"), [(59, 1), (60, 0)])
def test_within_lets_events_slip_by_the_margin_and_no_more(tmp_path, margin, changes):
    goal = f"minimize count(c.platform != c.platform.planned for c in calls) within {margin}s of delay"
    assert (
        solve(tmp_path, scenario("close platform 1 at Benten during 07:16..07:18", goal)).objective == changes
    )


@pytest.mark.parametrize(("hours", "status"), [(167, "optimal"), (169, "infeasible")])
def test_no_event_is_more_than_seven_days_late(tmp_path, hours, status):
    assert solve(tmp_path, scenario(f"delay L3 at Chidori by {hours}h", "waive lateness")).status == status


def test_a_stopped_solve_says_so(tmp_path):
    stop = threading.Event()
    stop.set()
    result = railspec.solve(load(tmp_path, scenario(LATE_LOCAL)), stop=stop)
    assert result.interrupted
    assert result.status in ("feasible", "unknown")
