"""`suspend` and `restart`, from the statements to the checked plan."""

import itertools
import json
import re
import runpy
import threading
from dataclasses import replace
from functools import partial
from pathlib import Path

import pytest

import railspec
from railspec.lower.check.checker import examine
from railspec.plan.restarts.estimates import Estimates
from railspec.plan.restarts.waits import Waits
from railspec.plan.result_files import write_result
from railspec.plan.simulated.runs import Runs
from railspec.plan.simulated.trials import Best, Trials
from railspec.plan.situation import world_of
from railspec.railway.clock import clock_time
from railspec.report.as_json import result_json
from railspec.report.page import report_html
from railspec.report.terminal import result_text
from tests.bench.restarts import unavoidable_overflow
from tests.simulation.small import departures, scenario, write, write_meetings

RING = Path(__file__).parents[3] / "specs/ring"

# Two lines cross at 中央, where each has its own platform.
CROSS = """line 東西 {
  services east, south
  station 西 at 0km
  station 中央 at 3km platforms 1, 2
  station 東 at 6km
}
line 南北 { station 北 at 0km; station 中央 at 3km; station 南 at 6km }
pattern E { service east; calls 西, 中央, 東; run 4min; dwell 1min; every 10min during 07:00..08:30 }
pattern S { service south; calls 北, 中央, 南; run 4min; dwell 1min; every 10min during 07:00..08:30 }
headway departure >= 1min
transfer walk >= 0s
demand from "demand.csv"
capacity train = 100
load <= 100%
capacity station = 120 at 中央
"""
DEMAND = ["西 東 07:10 120", "北 南 07:10 120", "西 南 07:12 40", "北 中央 07:15 30", "中央 東 07:15 20"]
SUSPEND, RESTART = "suspend during 07:08..07:30", "restart first 2 trains within 3min then every 5min"


def cross(folder, *statements):
    path = write(folder, scenario(*statements), DEMAND, "", CROSS)
    return railspec.load(path)


def checked(spec, result, folder):
    write_result(result, folder / "out", ())
    verdict = railspec.check(spec, scenario="incident", plan=folder / "out")
    assert verdict.passed and verdict.objective == result.objective
    return result


def starts(result, letter):
    return [departures(result, each.name)[0][:5] for each in result.plan.trains if each.name[0] == letter]


def test_at_once_the_first_trains_leave_as_soon_as_they_can_and_the_rest_at_the_interval(tmp_path):
    result = railspec.simulate(cross(tmp_path, SUSPEND, RESTART, "minimize overflow"))
    assert starts(result, "E")[:6] == ["07:00", "07:30", "07:31", "07:36", "07:41", "07:50"]
    assert (result.status, result.objective) == ("feasible", result.simulation.crowds.overflow.sum())


def test_a_staggered_restart_is_checked_and_compared_with_restarting_at_once(tmp_path):
    spec = cross(tmp_path, SUSPEND, RESTART, "minimize overflow")
    result = checked(spec, railspec.solve(spec), tmp_path)
    assert result.objective < result.baseline == railspec.simulate(spec).objective
    answer = json.loads(json.dumps(result_json(result)))
    assert [answer["crowds"][run]["overflow"] for run in ("plan", "baseline")] == [
        result.objective,
        result.baseline,
    ]
    assert [[each["train"] for each in pattern["first"]] for pattern in answer["restarts"]] == [
        ["E_0710", "E_0720"],
        ["S_0710", "S_0720"],
    ]
    for text in (result_text(result), report_html(result)):
        assert all(
            each in text for each in ("Queues outside", "Last arrival", "At once", "Start E_0710 from 西")
        )


def every_plan(spec):
    """Each set of waits on the grid with the checker's findings, found without the estimates."""
    world = world_of(spec._railway, spec._resolved.scenarios["incident"])
    runs, waits = Runs(world, world.simulated.crowd), Waits(world)
    for minutes in itertools.product(*(range(most + 1) for most in waits.most)):
        solution = runs.run(held=partial(waits.added, minutes))[0].solution
        yield minutes, solution and examine(world, runs.grounded.plan(solution))


@pytest.mark.parametrize("objective", ["overflow", "minutes_over then queue_outside then last_arrival"])
def test_the_search_finds_the_optimum_of_a_small_grid(tmp_path, objective):
    spec = cross(tmp_path, SUSPEND, RESTART.replace("3min", "2min"), f"minimize {objective}")
    found = [each.objectives for _, each in every_plan(spec) if each and not each.broken]
    assert min(found) < found[0]
    assert railspec.solve(spec).objective == min(found)[0]


@pytest.mark.parametrize("more", ["", "block A -> B during 07:27..07:29", "section trains <= 2"])
def test_estimates_are_exact_without_boarding(tmp_path, more):
    statements = "suspend during 07:04..07:25", "restart first 1 train within 4min then every 3min", more
    text = "capacity station = 150" + scenario(*statements, "minimize overflow")
    spec = railspec.load(write_meetings(tmp_path, 1, text))
    world = world_of(spec._railway, spec._resolved.scenarios["incident"])
    study = world.simulated
    estimates = Estimates(Trials(Runs(world, study.crowd), Best(print)), Waits(world), study)
    plans = list(every_plan(spec))
    assert len(plans) == 25
    for minutes, findings in plans:
        rank = estimates(minutes)
        assert (rank[2] if rank[0] == 0 else None) == (None if findings.broken else findings.objectives[0])


def test_a_timetable_with_overtakes_and_boarding_restarts(tmp_path):
    statements = "suspend during 07:09..07:25", RESTART, "minimize overflow"
    text = "capacity station = 150\nboarding time = 10s + 0.3s per passenger" + scenario(*statements)
    spec = railspec.load(write_meetings(tmp_path, 2, text))
    result = checked(spec, railspec.solve(spec), tmp_path)
    assert result.objective <= result.baseline == railspec.simulate(spec).objective
    caught = {each.train for pattern in result.restarts for each in pattern.under_way}
    assert caught == {"L1", "L2", "R1", "R2"}


def test_each_line_has_its_own_reopening(tmp_path):
    statements = "suspend on 東西 during 07:08..07:30", "suspend during 07:08..07:50 on 南北", RESTART
    spec = cross(tmp_path, *statements, "minimize overflow")
    result = checked(spec, railspec.solve(spec), tmp_path)
    assert [clock_time(each.reopens) for each in result.restarts] == ["07:30:00", "07:50:00"]
    assert "07:30" <= starts(result, "E")[1] <= "07:33" and "07:50" <= starts(result, "S")[1] <= "07:53"


def test_a_line_that_is_not_suspended_does_not_wait_at_a_shared_platform(tmp_path):
    line = CROSS.replace(" platforms 1, 2", "").replace("07:00..08:30 }\nhead", "07:03..08:30 }\nhead")
    text = scenario("suspend on 東西 during 07:08..07:30", RESTART, "minimize overflow")
    spec = railspec.load(write(tmp_path, text, DEMAND[:1], "", line))
    assert departures(checked(spec, railspec.solve(spec), tmp_path), "S_0713") == ["07:13:00", "07:18:00"]


def test_an_aftershock_has_a_restart_of_its_own(tmp_path):
    spec = cross(tmp_path, SUSPEND, "suspend during 07:55..08:15", RESTART, "minimize overflow")
    result = checked(spec, railspec.solve(spec, time_limit=3), tmp_path)
    assert sorted({clock_time(each.reopens) for each in result.restarts}) == ["07:30:00", "08:15:00"]


@pytest.mark.parametrize("more", [RESTART, "allow cancel during 07:10..07:11 cost 1min"])
def test_with_least_delay_the_crowds_are_reported_too(tmp_path, more):
    spec = cross(tmp_path, SUSPEND, more)
    result = checked(spec, railspec.solve(spec), tmp_path)
    assert result.status == "optimal" and result.simulation.crowds_before.overflow.sum() > 0
    assert "Queues outside" in report_html(result)


def test_only_a_plan_with_no_overflow_is_proved_optimal(tmp_path):
    for capacity, status in ((100, "feasible"), (400, "optimal")):
        spec = cross(
            tmp_path, SUSPEND, RESTART, f"capacity station = {capacity} at 中央", "minimize overflow"
        )
        result = railspec.solve(spec)
        assert (result.status, result.objective == 0) == (status, status == "optimal")


def test_a_suspension_longer_than_the_lateness_allows_has_no_plan(tmp_path):
    spec = cross(tmp_path, "suspend during 07:08..12:00", RESTART, "minimize overflow")
    result = railspec.solve(spec)
    assert (result.status, result.baseline_breaks) == ("infeasible", ("lateness",))


def test_a_train_that_cannot_reach_its_stop_is_named(tmp_path):
    trains = "L1,local,A,,07:00,1,,\nL1,local,B,07:03,07:04,1,,\nL1,local,C,07:07,,1,,\n"
    trains += "L2,local,A,,07:02,1,,\nL2,local,B,07:05,07:06,1,,\nL2,local,C,07:09,,1,,\n"
    spec = railspec.load(write(tmp_path, scenario("suspend during 07:02:30..07:30"), ["A C 07:00 1"], trains))
    warnings = [each.message for each in railspec.simulate(spec).diagnostics]
    assert warnings == ["L2 cannot reach B until the line reopens"]


@pytest.mark.parametrize(
    ("late", "first", "under_way"),
    [
        ("delay E_0700 at 西 by 9min", ["E_0700", "E_0710"], []),
        ("delay E_0700 at 中央 by 9min", ["E_0710", "E_0720"], ["E_0700"]),
        ("slow 西 -> 中央 by 5min during 07:00..07:01", ["E_0710", "E_0720"], ["E_0700"]),
        ("delay E_0700 at 西 by 1min", ["E_0710", "E_0720"], []),
        ("delay E_0700 at 西 by 40min", ["E_0710", "E_0720"], []),
    ],
)
def test_a_late_train_restarts_from_where_it_was_caught(tmp_path, late, first, under_way):
    east = railspec.simulate(cross(tmp_path, SUSPEND, RESTART, late)).restarts[0]
    assert [[each.train for each in own] for own in (east.first, east.under_way)] == [first, under_way]


def test_a_train_is_caught_where_the_records_have_it(tmp_path):
    (tmp_path / "log.csv").write_text("train,station,arrival,departure\nE_0700,西,,07:06\n", encoding="utf-8")
    spec = cross(tmp_path, "now 07:09", 'actual from "log.csv"', SUSPEND, RESTART, "minimize overflow")
    east = checked(spec, railspec.solve(spec), tmp_path).restarts[0]
    assert [each.train for each in east.under_way] == ["E_0700"]


def test_crowds_with_no_restart_to_thin_them_get_a_warning(tmp_path):
    result = railspec.solve(cross(tmp_path, SUSPEND, "minimize overflow"))
    assert [each.message for each in result.diagnostics] == [
        "the scenario has no `restart`, so no train is held to thin the crowds"
    ]


def test_a_queue_that_is_never_let_in_is_not_said_to_end(tmp_path):
    result = railspec.simulate(cross(tmp_path, SUSPEND, RESTART, "capacity station = 0 at 西"))
    assert re.search("Queues gone by +never", result_text(result))
    assert result_json(result)["crowds"]["plan"]["queues_end"] is None


def test_the_best_so_far_never_gets_worse_under_other_orders(tmp_path):
    spec, steps = cross(tmp_path, SUSPEND, "delay E_0700 at 西 by 15min", RESTART, "minimize overflow"), []
    result = railspec.solve(spec, progress=steps.append)
    told = [each.objective for each in steps if each.objective is not None]
    assert told == sorted(told, reverse=True) and told[-1] == result.objective


def test_ctrl_c_keeps_what_the_search_has_found(tmp_path):
    spec, stop = cross(tmp_path, SUSPEND, RESTART, "minimize overflow"), threading.Event()
    at_once = railspec.simulate(spec).objective
    result = railspec.solve(
        spec, stop=stop, progress=lambda step: (step.objective or at_once) < at_once and stop.set()
    )
    assert checked(spec, result, tmp_path).interrupted and result.objective < at_once


def test_a_config_gives_the_same_crowds_and_restarts(tmp_path):
    spec = cross(tmp_path, "suspend during 07:02..07:30", RESTART, "capacity station = normal peak at 西")
    (tmp_path / "config.yaml").write_text(railspec.compile(spec, "sim"), encoding="utf-8")
    results = railspec.simulate(spec), railspec.simulate_config(tmp_path / "config.yaml")
    wanted, found = (replace(each, seconds=0) for each in results)
    assert (result_json(found), report_html(found)) == (result_json(wanted), report_html(wanted))


@pytest.mark.parametrize(
    ("statements", "message"),
    [
        ([RESTART], "this scenario has no `suspend` to restart after"),
        ([SUSPEND, RESTART.replace("2 trains", "0 trains")], "this is not a number of trains"),
        ([SUSPEND, RESTART.replace("2 trains", "1.5 trains")], "this is not a number of trains"),
        ([SUSPEND, RESTART, RESTART], "this scenario already has a `restart`"),
        ([SUSPEND, RESTART, "allow swaps"], "`restart` counts the trains of each pattern"),
        (["capacity station = -5"], "`capacity station` cannot be negative"),
        (["load <= 100% - 120%"], "`load` cannot be negative"),
        (["suspend on 中央 during 07:00..08:00"], "no line 中央"),
    ],
)
def test_a_slip_is_named(tmp_path, statements, message):
    with pytest.raises(railspec.InputError) as raised:
        cross(tmp_path, *statements)
    assert [each.message[: len(message)] for each in raised.value.diagnostics] == [message]


def test_the_ring_has_the_published_setting_and_the_demand_of_its_first_seed(tmp_path):
    spec = railspec.load(RING)._resolved
    assert (len(spec.network.stations), len(spec.network.services), spec.demand.count.sum()) == (4, 4, 3825)
    runpy.run_path(str(RING / "make_demand.py"))["write_demand"](0, tmp_path / "demand.csv")
    assert (tmp_path / "demand.csv").read_text() == (RING / "demand.csv").read_text()


def test_on_the_ring_the_first_trains_bring_what_no_restart_can_avoid():
    """978 wait at Higashi and 316 come from Kita. At Nishi they are 970 and 292. Each holds 1,000."""
    overflow = railspec.simulate(railspec.load(RING)).simulation.crowds.overflow
    assert (overflow[1], overflow[3], unavoidable_overflow(RING)) == (294, 262, 294 + 262)


def test_a_timetable_that_begins_at_the_reopening_lists_its_restarts(tmp_path):
    text = scenario(SUSPEND, RESTART, "minimize overflow")
    spec = railspec.load(write(tmp_path, text, DEMAND, "", CROSS.replace("07:00..08:30", "07:30..08:30")))
    assert [each.first[0].train for each in railspec.simulate(spec).restarts] == ["E_0730", "S_0730"]


def test_a_restart_with_nothing_to_choose_is_the_one_at_once(tmp_path):
    result = railspec.solve(cross(tmp_path, SUSPEND, RESTART.replace("3min", "0s"), "minimize overflow"))
    assert result.objective == result.baseline > 0


def test_without_demand_the_restart_times_are_still_listed(tmp_path):
    line = CROSS.partition("demand from")[0]
    result = railspec.solve(railspec.load(write(tmp_path, scenario(SUSPEND, RESTART), [], "", line)))
    assert (len(result.restarts), result_json(result)["crowds"]) == (2, None)
    assert "Restart times" in report_html(result)


def test_a_rule_is_explained_though_the_objective_is_simulated(tmp_path):
    spec = cross(tmp_path, SUSPEND, RESTART, "minimize overflow")
    rows = railspec.explain_rule(spec, "restart_first", train="E_0710").rows
    assert [each.meaning for each in rows] == ["dep.E_0710.西 <= 07:33:00"]
