import math
import random
import time
from dataclasses import replace

import numpy as np
import pytest

from railspec.backends.choosing import engine_for
from railspec.backends.engine import Budget, SolverError
from railspec.backends.search.engine import solve_by_search
from railspec.backends.search.routing import engine
from railspec.backends.search.routing.annealer import Annealer
from railspec.backends.search.routing.compiling import CODE
from railspec.backends.search.routing.kernel.layout import COST
from railspec.backends.search.routing.outlook import outlook_of
from railspec.backends.search.routing.relaxation import relax
from railspec.backends.search.routing.tables import new_search
from railspec.backends.search.routing.team import Team
from railspec.formats.displib.as_graph import events_of, graph_of
from railspec.formats.displib.files import Problem
from railspec.formats.displib.verifier import first_fault, objective_of
from railspec.graph.builder import GraphBuilder
from railspec.graph.expansion import expand
from railspec.graph.routes import solution_of
from tests.displib.problems import by_arrival, optimum, random_problem, run_through


def cost_of(problem, graph, solution):
    if solution is None:
        return math.inf
    events = events_of(graph, solution)
    assert first_fault(problem, events) is None
    assert solution.satisfies(graph)
    assert solution.cost(graph.objectives[0]) == objective_of(problem, events)
    return objective_of(problem, events)


def solved(problem, solver="auto"):
    graph = graph_of(problem)
    outcome = engine_for(solver, graph).solve(graph, Budget(time.monotonic() + 100), None, -math.inf, None)
    assert outcome.proved
    assert outcome.bound == cost_of(problem, graph, outcome.solution)
    return outcome.bound


def annealed(graph, work):
    if (outlook := outlook_of(graph, graph.routes)) is None:
        return None
    team = Team(graph, graph.routes, outlook, Budget(), print)
    team.construct(10)
    if team.solution() is not None:
        team.refine(100, 1, work)
        assert outlook.floor.sum() <= team.cost == team.solution().cost(graph.objectives[0])
    return team.solution()


@pytest.mark.parametrize("seed", range(40))
def test_the_engine_proves_what_brute_force_finds(seed):
    problem = random_problem(seed)
    assert solved(problem) == optimum(problem)


@pytest.mark.parametrize("seed", range(40, 46))
def test_a_milp_proves_the_same(seed):
    problem = random_problem(seed)
    assert solved(problem, "highs") == optimum(problem)


@pytest.mark.parametrize("seed", range(100, 160))
def test_the_expansion_alone_has_the_same_optimum(seed):
    problem = random_problem(seed)
    graph = graph_of(problem)
    expansion = expand(graph, graph.routes)
    found = solve_by_search(expansion.graph, Budget()).solution
    assert cost_of(problem, graph, found and expansion.restore(found)) == optimum(problem)
    if found:
        assert expansion.extend(expansion.restore(found)).satisfies(expansion.graph)


def test_one_route_for_each_job_gives_a_true_bound():
    gains = 0
    for seed in range(400, 440):
        problem = random_problem(seed, longest=5, resources="a" if seed % 2 else "ab")
        graph = graph_of(problem)
        if solution := annealed(graph, 500):
            outlook = outlook_of(graph, graph.routes)
            relaxed = relax(graph.routes, outlook)
            assert relaxed.project(solution).satisfies(relaxed.graph)
            bound = solve_by_search(expand(relaxed.graph, relaxed.routes).graph, Budget()).bound
            assert max(bound, outlook.floor.sum()) <= optimum(problem)
            gains += bound > outlook.floor.sum()
    assert gains > 3


def test_annealing_alone_finds_nearly_every_optimum():
    missed = 0
    for seed in range(200, 260):
        problem = random_problem(seed)
        graph = graph_of(problem)
        missed += cost_of(problem, graph, annealed(graph, 3_000)) != optimum(problem)
    assert missed <= 3


def test_the_graph_and_the_verifier_agree_on_spoilt_solutions():
    verdicts = []
    for seed in range(300, 340):
        problem, rng = random_problem(seed, trains=5, longest=7, resources="abcdef"), random.Random(seed)
        graph = graph_of(problem)
        solution = annealed(graph, 2_000)
        cost_of(problem, graph, solution)
        for _ in range(15 if solution else 0):
            events = events_of(graph, solution)
            moved = events.pop(rng.randrange(len(events)))
            events.insert(
                rng.randint(0, len(events)), moved._replace(time=max(moved.time + rng.randint(-2, 2), 0))
            )
            times, trains, operations = np.array(sorted(events, key=lambda event: event.time)).T
            if times.max() <= graph.events.latest.max():
                spoilt = solution_of(graph, graph.routes, graph.routes.first[trains] + operations, times)
                verdicts.append(spoilt.satisfies(graph))
                assert verdicts[-1] == (first_fault(problem, events_of(graph, spoilt)) is None)
    assert min(verdicts.count(True), verdicts.count(False)) > 30


def test_trains_that_start_on_single_track_cross_at_the_loop():
    east = run_through("a", "b", ("loop 1", "loop 2"), "c", "d", on_track=True, release=3)
    west = run_through("d", "c", ("loop 1", "loop 2"), "b", "a", on_track=True, release=3, duration=6)
    graph = graph_of(problem := by_arrival(east, west))
    assert cost_of(problem, graph, annealed(graph, 1_000)) == optimum(problem) == 55


def test_a_swap_in_one_instant_is_proved_impossible():
    assert (
        solved(by_arrival(run_through("a", "b", on_track=True), run_through("b", "a", on_track=True)))
        == math.inf
    )


def test_a_plan_that_insertion_misses_comes_from_the_prover(monkeypatch):
    monkeypatch.setattr(Annealer, "construct", lambda *_: False)
    problem = by_arrival(
        run_through("a", ("b", "c"), "d"), run_through("d", ("b", "c"), "a"), run_through("a", "d")
    )
    assert solved(problem) == optimum(problem)


def test_annealing_can_go_on_from_any_solution():
    problem = by_arrival(run_through("a", "b", duration=9), run_through("b", "a", duration=1))
    graph = graph_of(problem)
    team = Team(graph, graph.routes, outlook_of(graph, graph.routes), Budget(), print)
    team.adopt(solution_of(graph, graph.routes, np.arange(8), np.array([0, 0, 9, 18, 0, 18, 19, 20])))
    assert team.cost == 38
    team.refine(100, 1, 2_000)
    assert cost_of(problem, graph, team.solution()) == optimum(problem)


def test_constraints_beside_the_routes_are_kept():
    graph = graph_of(by_arrival(run_through("a"), run_through("b")))
    builder = GraphBuilder.continuing(graph)
    builder.add_arcs(graph.routes.event[[1]], graph.routes.event[[4]], 2)
    graph = replace(builder.build(graph.objectives), routes=graph.routes)
    outcome = engine_for("auto", graph).solve(graph, Budget(), None, -math.inf, None)
    assert (outcome.bound, outcome.proved, outcome.solution.satisfies(graph)) == (12, True, True)


def test_times_beyond_the_kernels_range_and_no_trains_at_all_are_solved():
    assert solved(by_arrival(run_through("a", duration=2**32), run_through("a", duration=2**33))) == 2**34
    assert solved(Problem([], [])) == 0


def test_a_milp_too_large_for_memory_is_refused(monkeypatch):
    monkeypatch.setattr(engine, "_MOST_PAIRS", 0)
    with pytest.raises(SolverError, match="try --solver auto"):
        solved(by_arrival(run_through("a"), run_through("a")), "highs")


def test_both_forms_of_the_kernel_take_the_same_steps(monkeypatch):
    line = ("a", ("b", "c"), "d", ("e", "f"), "g")
    graph = graph_of(
        by_arrival(*(run_through(*line[:: (-1) ** k], duration=3 + k, release=k % 3) for k in range(6)))
    )
    tables, plans = new_search(graph.routes, outlook_of(graph, graph.routes)), []
    for kernel in (None, CODE.load()):
        monkeypatch.setattr(CODE, "loaded", lambda kernel=kernel: kernel)
        annealer = Annealer(tables, seed=1)
        assert annealer.construct(Budget())
        first = annealer.best[0, COST]
        for _ in range(10):
            annealer.anneal(3.0, 2_000)
        assert annealer.best[0, COST] < first
        plans.append(annealer.plan)
    assert np.array_equal(*plans)
