import math
import os
from dataclasses import replace

import numpy as np
import pytest

from railspec.backends.engine import Budget, SolverError
from railspec.backends.milp.engine import solve_milp
from railspec.backends.search import compiling, indexing, runner
from railspec.backends.search.engine import solve_by_search
from railspec.backends.search.incumbent import Incumbent
from railspec.backends.search.prover import Prover
from railspec.backends.search.searcher import Task
from railspec.graph.model import ChoiceKind
from railspec.graph.passes import reduce
from railspec.graph.reduction import Infeasible
from tests.backends.search.graphs import crowded_station, job_shop
from tests.graph.random_graphs import Sketch, brute_force, railway_graph, random_graph

SEEDS = int(os.environ.get("RAILSPEC_SEEDS", "40"))


def cost_of(graph, solution):
    assert solution is None or solution.satisfies(graph)
    return None if solution is None else solution.cost(graph.objectives[0])


def searched(graph):
    outcome = solve_by_search(graph, Budget())
    assert outcome.proved
    return cost_of(graph, outcome.solution)


def proved_alone(graph):
    """Without the improver, which could hide a proof that prunes too much."""
    prover, best = Prover(Task(graph, Budget()), -math.inf), Incumbent()
    while prover.bound < best.cost:
        best = prover.run(1_000_000, best)
    return cost_of(graph, best.solution)


def searched_after_passes(graph):
    try:
        reduction = reduce(graph)
    except Infeasible:
        return None
    solution = solve_by_search(reduction.graph, Budget()).solution
    return cost_of(graph, solution and reduction.restore(solution))


@pytest.mark.parametrize("solve", [searched, proved_alone, searched_after_passes])
def test_tiny_graphs_equal_brute_force(solve):
    graphs = [random_graph(seed, rows=False, negative_weights=False) for seed in range(5 * SEEDS)]
    graphs += [railway_graph(seed) for seed in range(SEEDS // 2)]
    assert [solve(graph) for graph in graphs] == [brute_force(graph) for graph in graphs]


@pytest.mark.parametrize(
    "make", [crowded_station, job_shop, lambda seed: railway_graph(seed, trains=5, stations=4)]
)
def test_larger_graphs_equal_the_milp(make):
    for seed in range(SEEDS // 2):
        graph = make(seed)
        expected = cost_of(graph, solve_milp(graph, "highs", Budget()).solution)
        found = searched(graph), proved_alone(graph), searched_after_passes(graph)
        assert found == (expected,) * 3, seed


def test_it_stays_exact_with_hardly_any_room_for_learned_clauses(monkeypatch):
    graphs = [crowded_station(seed) for seed in range(SEEDS // 2)]
    expected = [proved_alone(graph) for graph in graphs]
    monkeypatch.setattr(indexing, "_EXTRA_CLAUSES", 4)
    monkeypatch.setattr(indexing, "_EXTRA_LITERALS", 0)
    monkeypatch.setattr(indexing, "_PROBED_MOVES", 5)
    assert [proved_alone(graph) for graph in graphs] == expected


def test_the_compiled_kernel_takes_the_same_steps_as_plain_python(monkeypatch):
    def outcomes():
        graphs = [*(crowded_station(seed) for seed in range(10)), job_shop(1, jobs=7, machines=4)]
        found = [solve_by_search(graph, Budget(), work_limit=400_000) for graph in graphs]
        return [(each.bound, each.solution and each.solution.times.tolist()) for each in found]

    with monkeypatch.context() as plain:
        plain.setattr(compiling.CODE, "loaded", lambda: None)
        plain.setattr(runner, "WORK_WORTH_LOADING", math.inf)
        interpreted = outcomes()
    compiling.CODE.load()
    assert outcomes() == interpreted


def test_an_unfinished_search_has_a_valid_plan_and_a_true_bound():
    graph = job_shop(3, jobs=7, machines=4)
    early = solve_by_search(graph, Budget(), work_limit=1)
    assert not early.proved
    assert early.bound <= searched(graph) <= cost_of(graph, early.solution)


def test_a_spent_budget_returns_the_start():
    graph = job_shop(3, jobs=7, machines=4)
    start = solve_by_search(graph, Budget(), work_limit=1).solution
    outcome = solve_by_search(graph, Budget(deadline=0), start)
    assert outcome.solution is start
    assert not outcome.proved


def test_a_start_that_waits_needlessly_does_not_hide_the_optimum():
    sketch = Sketch()
    one, other = sketch.event(0, 1000, weight=1), sketch.event(0, 1000, weight=1)
    order = sketch.choice(True, ChoiceKind.ORDER)
    sketch.arc(one, other, 100, order)
    sketch.arc(other, one, 100, order ^ 1)
    graph = sketch.build()
    best = solve_by_search(graph, Budget()).solution
    start = replace(best, times=best.times + np.array([0, 1, 1]))
    assert cost_of(graph, solve_by_search(graph, Budget(), start).solution) == 100


def test_a_solution_out_of_reach_is_handed_back_apart():
    sketch = Sketch()
    cheap, dear = sketch.event(0, 1000, weight=1), sketch.event(0, 1000, weight=10)
    order = sketch.choice(True, ChoiceKind.ORDER)
    sketch.arc(cheap, dear, 100, order)
    sketch.arc(dear, cheap, 100, order ^ 1)
    graph = sketch.build()
    graph.events.reach[cheap] = 50
    outcome = solve_by_search(graph, Budget())
    assert not outcome.proved
    assert outcome.beyond.times.tolist() == [0, 100, 0]
    assert outcome.bound <= 100


def test_it_refuses_a_row_rather_than_ignore_it():
    sketch = Sketch()
    one, other = sketch.event(0, 10, weight=1), sketch.event(0, 10, weight=1)
    sketch.row([(one, 1), (other, 1)], [], 5)
    with pytest.raises(SolverError, match="the search cannot solve this"):
        solve_by_search(sketch.build(), Budget())
