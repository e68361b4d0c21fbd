"""`solve` and `compile` against every plan of tiny railways: lines, branches, rings and triangles."""

import itertools
import math
from dataclasses import replace

import highspy
import pytest

import railspec
from railspec.plan.passengers import minimising
from tests.passengers import tiny


def worst(losses):
    return max((loss for _, loss in losses), default=0)


GOALS = {
    "minimize inconvenience": tiny.total,
    "minimize max(p.inconvenience for p in passengers)": worst,
    "minimize count(p.inconvenience > 1s for p in passengers)": lambda losses: sum(
        loss > 1 for _, loss in losses
    ),
    "rule fair { for p in passengers; require p.inconvenience <= 1s }\nminimize inconvenience": lambda losses: (
        tiny.total(losses) if worst(losses) <= 1 else math.inf
    ),
}


def best(case, trains, measure=tiny.total):
    losses = tiny.loss_counter(case)
    return min((measure(losses(plan)) for plan in tiny.plans(case, trains)), default=math.inf)


def small(seed):
    return tiny.tiny(seed, trains=3, most_hops=2) if seed % 3 else replace(tiny.tiny(seed, 4, 3), lateness=1)


def assert_optimum(result, expected):
    if expected == math.inf:
        assert result.status == "infeasible"
    else:
        assert (result.status, result.objective) == ("optimal", pytest.approx(expected))


@pytest.mark.parametrize("seed", range(24))
def test_the_optimum_is_that_of_brute_force(tmp_path, seed):
    case, goal = small(seed), list(GOALS)[max(seed // 4 % 6 - 2, 0)]
    spec, expected = (
        railspec.load(tiny.write(case, tmp_path, goal)),
        best(case, tiny.running(case), GOALS[goal]),
    )
    result = railspec.solve(spec)
    assert_optimum(result, expected)
    if expected == math.inf:
        return
    losses = tiny.loss_counter(case)(tiny.trains_of(result.plan))
    assert result.passengers.chosen.inconvenience == pytest.approx(tiny.total(losses))

    (tmp_path / "model.mps").write_text(railspec.compile(spec, "mps", passes=seed % 2 == 0), encoding="utf-8")
    solver = highspy.Highs()
    solver.setOptionValue("output_flag", False)
    solver.readModel(str(tmp_path / "model.mps"))
    solver.run()
    assert solver.getObjectiveValue() == pytest.approx(expected, abs=1e-3)


@pytest.mark.parametrize("seed", range(100, 104))
def test_a_cancelled_trains_passengers_take_what_is_left(tmp_path, seed):
    case = small(seed)
    case = replace(case, trains=[replace(each, turns_into=None) for each in case.trains], cancelled=None)
    result = railspec.solve(
        railspec.load(tiny.write(case, tmp_path, "allow cancel cost 0s\nminimize inconvenience"))
    )
    subsets = (
        each for size in range(len(case.trains) + 1) for each in itertools.combinations(case.trains, size)
    )
    assert_optimum(result, min(best(case, trains) for trains in subsets))


@pytest.mark.parametrize("seed", range(200, 204))
def test_changed_trains_are_costed_as_they_run(tmp_path, seed):
    case = tiny.tiny(seed, trains=6, most_hops=3, groups=14)
    goal = "lateness <= 6s\nallow swaps\nallow rapid -> local\nallow cancel cost 0s\nminimize inconvenience"
    result = railspec.solve(railspec.load(tiny.write(case, tmp_path, goal)))
    assert_optimum(result, tiny.total(tiny.loss_counter(case)(tiny.trains_of(result.plan))))


@pytest.mark.parametrize("seed", range(300, 304))
def test_the_local_search_leaves_the_optimum_as_it_is(tmp_path, monkeypatch, seed):
    monkeypatch.setattr(minimising, "SMALL", 0)
    monkeypatch.setattr(minimising, "_MOST_MOVES", 20)
    case = small(seed)
    assert_optimum(
        railspec.solve(railspec.load(tiny.write(case, tmp_path)), time_limit=None),
        best(case, tiny.running(case)),
    )


@pytest.mark.parametrize("seed", [102, 107, 127])
def test_where_holding_a_train_pays_the_optimum_holds_it(tmp_path, seed):
    case = small(seed)
    result = railspec.solve(railspec.load(tiny.write(case, tmp_path)))
    assert_optimum(result, best(case, tiny.running(case)))
    assert result.objective < result.passengers.least_delay.inconvenience


@pytest.mark.parametrize(("onward_leaves", "loss"), [(6, 1), (7, 3), (20, 16)])
def test_only_a_group_with_no_route_pays_the_stranded_penalty(tmp_path, onward_leaves, loss):
    """The penalty is less than the wait for the last train, but the group pays it only if it misses that one."""

    def train(name, start, end, leaves):
        times = tiny.START + leaves, tiny.START + leaves + 2
        return tiny.Train(name, ((start, times[0], times[0], True), (end, times[1], times[1], True)))

    trains = [train("T0", "B", "C", 4), train("T1", "A", "B", 2), train("T2", "B", "C", onward_leaves)]
    groups = [("A", "C", tiny.START + 2, 1)]
    case = tiny.Tiny(["ABCD"], trains, groups, {"B": 0}, 1, 1, 0, 1, 3, late_train="T1", cancelled="T0")
    result = railspec.solve(railspec.load(tiny.write(case, tmp_path)))
    assert_optimum(result, best(case, tiny.running(case)))
    assert result.objective == loss
