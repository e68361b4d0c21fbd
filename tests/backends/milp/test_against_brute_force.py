import math

import pytest

from railspec.backends.engine import Budget
from railspec.backends.milp.engine import solve_milp
from tests.graph.random_graphs import assignments, brute_force, railway_graph, random_graph


@pytest.fixture(scope="module")
def cases():
    graphs = [*map(random_graph, range(120)), *map(railway_graph, range(20))]
    optima = [brute_force(graph) for graph in graphs]
    assert 10 < optima.count(None) < len(optima) - 50
    return list(zip(graphs, optima, strict=True))


def assert_answers(outcome, graph, optimum, number):
    assert outcome.proved, number
    if optimum is None:
        assert (outcome.solution, outcome.bound) == (None, math.inf), number
    else:
        assert outcome.solution.satisfies(graph), number
        assert outcome.solution.cost(graph.objectives[0]) == outcome.bound == optimum, number


@pytest.mark.parametrize("solver", ["highs", "scipy", "cvxpy"])
def test_the_optimum_is_that_of_brute_force(cases, solver):
    for number, (graph, optimum) in enumerate(cases):
        assert_answers(solve_milp(graph, solver, Budget()), graph, optimum, number)


def test_a_start_valid_or_not_changes_no_optimum(cases):
    for number, (graph, optimum) in enumerate(cases):
        start = next(assignments(graph), None)
        assert_answers(solve_milp(graph, "highs", Budget(), start), graph, optimum, number)
