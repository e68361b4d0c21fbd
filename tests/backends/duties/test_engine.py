import math
from dataclasses import replace

import numpy as np
import pytest

from railspec.backends.duties import compiling, network, pricing
from railspec.backends.duties.engine import plan_duties
from railspec.backends.duties.problem import Crew, DutyProblem
from railspec.backends.engine import Budget
from tests.backends.duties.tiny import tiny_problem
from tests.bench import crew_data

needs_data = pytest.mark.skipif(not crew_data.FOLDER.is_dir(), reason="the public crew instances are absent")


def open_problem(times, people=1, **changes):
    """Anyone may drive or ride any piece that leaves once the last has arrived. An uncovered piece costs 10."""
    departure, arrival = np.array(times, np.int64).T
    tail, head = np.nonzero(np.repeat(arrival, 2)[:, None] <= np.repeat(departure, 2))
    free, endless = np.zeros(2 * len(times)), np.full(2 * len(times), math.inf)
    flags = (np.zeros(len(free), np.int64), np.zeros(len(tail), np.int64))
    crew = Crew(1, 1, free, free, np.zeros(len(tail)), free, 0, endless, endless, endless, free, *flags)
    uncovered, crews = np.full(len(times), 10.0), [replace(crew, **changes)] * people
    return DutyProblem(departure, arrival, np.arange(len(times)), uncovered, tail, head, crews, step=1)


def test_pieces_of_no_length_are_taken_once_and_in_the_best_order():
    problem = open_problem(
        [(5, 5)] * 3, end_cost=np.array([0, 9, 4, 9, 4, 9.0]), start_cost=np.array([3, 3, 3, 3, 0, 3.0])
    )
    assert plan_duties(problem, Budget()).duties == ((0, (4, 2, 0)),)


def test_too_many_such_pieces_leave_the_bound_true(monkeypatch):
    monkeypatch.setattr(network, "_MOST_COPIES", 9)
    outcome = plan_duties(open_problem([(5, 5)] * 4), Budget())
    assert outcome.bound <= 0 < outcome.cost < 40
    assert not outcome.proved


def test_idle_crews_are_listed_only_as_far_as_they_must_be():
    problem = open_problem([(0, 1)], start_cost=np.array([1, math.inf]))
    (crew,) = problem.crews
    optional = replace(crew, least=0, most=3, start_cost=np.array([2, math.inf]), idle_cost=1)
    outcome = plan_duties(replace(problem, crews=[replace(crew, least=3, most=3), optional]), Budget())
    assert outcome.duties == ((0, ()), (0, ()), (0, (0,)))


def test_ties_go_to_the_lowest_tie_break():
    def judge(crews, duties):
        # The later crew should take the later piece, and nobody should ride.
        ties = [abs(duties[index] - 2 * crew).sum() for index, crew in enumerate(crews)]
        return np.zeros(len(crews)), np.array(ties, float)

    problem = replace(open_problem([(0, 9), (1, 9), (2, 9)], people=3), judge=judge)
    outcome = plan_duties(problem, Budget(), start=[(0, (4,)), (1, (0,)), (2, (2,))])
    assert outcome.duties == ((0, (0,)), (1, (2,)), (2, (4,)))


def test_a_ride_that_is_not_needed_is_dropped():
    problem = open_problem(
        [(hour, hour + 1) for hour in range(4)], node_cost=np.array([0, 0, 20, 0, 20, 0, 0, 0.0])
    )
    problem = replace(
        problem,
        judge=lambda _, duties: (
            20.0 * duties.total(np.isin(duties.items, (2, 4))),
            1.0 * duties.total(duties.items & 1),
        ),
    )
    assert plan_duties(problem, Budget(), start=[(0, (0, 3, 5, 6))]).duties == ((0, (0, 6)),)


def test_a_stop_keeps_the_roster_in_hand():
    budget, told = Budget(), []

    def progress(cost, bound):
        told.append(cost)
        budget.stop.set()

    outcome = plan_duties(open_problem([(0, 1), (1, 2), (2, 3)]), budget, [(0, (0, 2))], progress)
    assert (outcome.duties, outcome.cost, outcome.proved, told) == (((0, (0, 2)),), 10, False, [10])


def test_a_budget_that_is_spent_still_gives_the_start():
    outcome = plan_duties(open_problem([(0, 1), (1, 2)]), Budget(deadline=0), [(0, (0,))])
    assert (outcome.duties, outcome.cost, outcome.proved) == (((0, (0,)),), 10, False)


def test_python_and_machine_code_agree_however_the_work_is_sliced(monkeypatch):
    problems = [tiny_problem(seed, pieces=6) for seed in range(20)]
    compiling.CODE.load()
    compiled = [plan_duties(problem, Budget()) for problem in problems]
    monkeypatch.setattr(compiling.CODE, "loaded", lambda: None)
    monkeypatch.setattr(pricing, "_SECONDS_WORTH_LOADING", math.inf)
    monkeypatch.setattr(pricing, "_INTERPRETED_SLICE", 3)
    assert [plan_duties(problem, Budget()) for problem in problems] == compiled


@pytest.mark.parametrize(("arcs", "messages"), [(pricing._MOST_INTERPRETED_ARCS, 0), (0, 1)])
def test_a_fresh_machine_compiles_only_for_a_large_problem_and_does_not_wait(arcs, messages, monkeypatch):
    requests, said = [], []
    monkeypatch.setattr(compiling.CODE, "loaded", lambda: None)
    monkeypatch.setattr(compiling.CODE, "is_compiled", lambda: False)
    monkeypatch.setattr(compiling.CODE, "start_compiling", lambda: requests.append(True))
    monkeypatch.setattr(pricing, "_MOST_INTERPRETED_ARCS", arcs)
    assert plan_duties(open_problem([(0, 1), (1, 2)]), Budget(notify=said.append)).proved
    assert len(requests) == len(said) == messages


@needs_data
def test_published_optima():
    rows = [row for row in crew_data.optima() if row[0] in ("csp50", "csp100") or row[2] == math.inf]
    assert len(rows) == 11
    for name, crews, optimum in rows:
        tasks = crew_data.read_tasks(name)
        outcome = plan_duties(crew_data.tasks_problem(tasks, crews), Budget())
        duties = [[node // 2 for node in nodes] for _, nodes in outcome.duties or ()]
        assert (outcome.proved, outcome.cost) == (True, optimum)
        assert crew_data.cost_of_tasks(tasks, crews, duties) == optimum
