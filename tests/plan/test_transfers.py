"""`allow transfer changes`, and solving on the simulator."""

import threading
from itertools import combinations
from pathlib import Path

import pytest

import railspec
from railspec.lower.world.evaluator import Evaluator
from railspec.lower.world.frames import Frame
from railspec.plan.result_files import write_result
from railspec.plan.simulated.runs import Runs
from railspec.plan.simulated.tabu import Trial, tabu_search
from railspec.plan.situation import world_of
from railspec.report.decisions import decisions
from tests.simulation.small import OVERTAKE, departures, scenario, total, write, write_meetings

FOURTRACK = Path(__file__).parents[2] / "specs/fourtrack"
MEASURES = (
    *("disutility", "unfairness", "relative_disutility"),
    *("key_station_disutility", "distance_weighted_disutility"),
)
RULES = "transfer walk >= 30s\ntransfer R1 -> L1 at B\nwaive arrival_headway\nwaive departure_headway\n"


def late_rapid(folder, changing, *statements):
    demand = [f"A C 07:02 {changing}", "A D 06:59 1", "B C 07:05 100"]
    return railspec.load(
        write(folder, RULES + scenario("delay R1 at A by 3min", *statements), demand, OVERTAKE)
    )


def orders(result):
    return [each.text for each in decisions(result) if each.kind == "transfer"]


@pytest.mark.parametrize(
    ("changing", "order"), [(50, "Hold L1 at B 90 s for R1"), (2, "Let L1 leave B without waiting for R1")]
)
def test_a_train_is_held_only_for_enough_people(tmp_path, changing, order):
    spec = late_rapid(tmp_path, changing, "allow transfer changes", "minimize disutility")
    result = railspec.solve(spec)
    assert (result.status, result.bound, orders(result)) == ("feasible", None, [order])
    assert (result.objective, result.baseline) == pytest.approx((total(result), total(result, "before")))


def test_delay_alone_lets_every_transfer_go(tmp_path):
    result = railspec.solve(late_rapid(tmp_path, 50, "allow transfer changes"))
    assert (result.status, result.objective, result.baseline) == ("optimal", 540, 720)
    assert orders(result) == ["Let L1 leave B without waiting for R1"]


@pytest.mark.parametrize(
    ("qualifier", "passes"),
    [("at B", True), ("at C", False), ("for local", True), ("during 08:00..09:00", False)],
)
def test_check_accepts_a_dropped_transfer_only_where_allowed(tmp_path, qualifier, passes):
    write_result(railspec.solve(late_rapid(tmp_path, 2, "allow transfer changes")), tmp_path / "out", ())
    spec = late_rapid(tmp_path, 2, f"allow transfer changes {qualifier}")
    broken = railspec.check(spec, scenario="incident", plan=tmp_path / "out").broken
    assert [each.rule for each in broken] == ([] if passes else ["transfer_kept"])


def test_with_nothing_done_and_without_leave_every_transfer_is_kept(tmp_path):
    assert (
        departures(railspec.simulate(late_rapid(tmp_path, 2, "allow transfer changes")), "L1")[1]
        == "07:08:30"
    )
    assert departures(railspec.solve(late_rapid(tmp_path, 2, "minimize disutility")), "L1")[1] == "07:08:30"


@pytest.mark.parametrize(
    ("goal", "leaves"),
    [
        ("delay then disutility", "07:07:00"),
        ("disutility within 1min of delay", "07:07:00"),
        ("disutility within 2min of delay", "07:08:30"),
        ("disutility + 1000 * delay", "07:07:00"),
    ],
)
def test_objectives_may_be_ranked_bounded_and_mixed(tmp_path, goal, leaves):
    result = railspec.solve(late_rapid(tmp_path, 50, "allow transfer changes", f"minimize {goal}"))
    assert departures(result, "L1")[1] == leaves


def test_orders_change_where_doing_nothing_breaks_a_rule(tmp_path):
    text = "lateness <= 1min for rapid" + scenario("delay L1 at A by 6min", "minimize disutility")
    spec = railspec.load(write(tmp_path, text, ["A D 07:02 10"], OVERTAKE))
    result = railspec.solve(spec)
    assert (result.status, result.baseline_breaks, result.objective) == ("feasible", ("lateness",), 4800)


def test_a_cancellation_that_saves_delay_is_judged_by_the_passengers(tmp_path):
    text = scenario("delay L1 at A by 30min", "allow cancel for local cost 1min", "minimize disutility")
    trains = (
        OVERTAKE.replace("07:13:30,,1,,", "07:13:30,,1,,U1")
        + "U1,local,D,,07:20,1,,\nU1,local,C,07:23,,2,,\n"
    )
    result = railspec.solve(railspec.load(write(tmp_path, text, ["A D 07:02 10"], trains)))
    assert ([each.name for each in result.plan.trains], result.objective) == (["R1", "L2"], 4800 + 120)


PAIRS = [(f"{a}{n}", f"{b}{n}", "C") for n in (2, 3) for a, b in ("LR", "RL")]
PAIRS += [pair for n in (1, 2) for pair in ((f"L{n}", f"R{n + 1}", "E"), (f"R{n + 1}", f"L{n}", "E"))]
CROWDED = (
    "capacity train = 100\nload <= 200%\nboarding time = 10s + 0.3s per passenger\nkey station at C, E\n"
)


def meetings(folder, seed, measure):
    text = CROWDED + "".join(f"transfer {a} -> {b} at {station}\n" for a, b, station in PAIRS)
    incident = scenario(
        "delay L2 at B by 3min", "delay R3 at A by 2min", "allow transfer changes", f"minimize {measure}"
    )
    return railspec.load(write_meetings(folder, seed, text + incident))


@pytest.mark.parametrize(("seed", "measure"), list(enumerate(MEASURES)))
def test_the_search_finds_the_best_of_all_sets_of_transfers(tmp_path, seed, measure):
    spec = meetings(tmp_path, seed, measure)
    result = railspec.solve(spec)
    write_result(result, tmp_path / "out", ())
    verdict = railspec.check(spec, scenario="incident", plan=tmp_path / "out")
    assert verdict.passed and verdict.objective == result.objective
    values = all_values(spec)
    assert len(set(values)) > 4 and result.objective <= min(values)


def all_values(spec):
    world = world_of(spec._railway, spec._resolved.scenarios["incident"])
    runs, values = Runs(world, world.simulated.crowd), []
    for count in range(len(PAIRS) + 1):
        for dropped in combinations(range(len(PAIRS)), count):
            solution = runs.run(dropped)[0].solution
            evaluator = Evaluator(world, runs.grounded.plan(solution))
            values.append(round(float(evaluator.value(world.scenario.objectives[0], Frame.of(1))[0]), 6))
    return values


def test_the_tabu_search_climbs_out_of_a_local_optimum():
    costs = {(): 5, (0,): 6, (1,): 7, (2,): 8, (0, 1): 7, (0, 2): 9, (1, 2): 9, (0, 1, 2): 1}
    best = tabu_search(lambda each: Trial((costs[tuple(sorted(each))],), frozenset(range(3))), frozenset())
    assert best == {0, 1, 2}


def test_on_the_four_track_line_choosing_beats_keeping_all_and_keeping_none(tmp_path):
    text = (FOURTRACK / "line.rail").read_text().replace('from "', f'from "{FOURTRACK.as_posix()}/')
    none = text.replace("allow transfer changes", "waive transfer_kept")
    (tmp_path / "line.rail").write_text(none)
    result = railspec.solve(railspec.load(FOURTRACK), time_limit=None)
    assert result.objective < min(result.baseline, railspec.simulate(railspec.load(tmp_path)).objective)
    assert {each.kept for each in result.transfers} == {True, False}


def test_an_interruption_keeps_the_best_plan_so_far(tmp_path):
    stop = threading.Event()
    spec = meetings(tmp_path, 0, "disutility")
    result = railspec.solve(spec, stop=stop, progress=lambda news: news.objective is not None and stop.set())
    assert (result.status, result.interrupted) == ("feasible", True) and result.objective <= result.baseline


def test_a_simulated_objective_has_no_model(tmp_path):
    with pytest.raises(railspec.InputError, match="only the simulator knows"):
        railspec.compile(late_rapid(tmp_path, 2, "minimize unfairness"), "lp")
