import math
from importlib.util import find_spec

import numpy as np
import pytest

from railspec.backends.engine import Budget, SolverError
from railspec.backends.milp import solvers
from railspec.backends.milp.engine import check_solver, solve_milp
from railspec.backends.milp.exact import cost_step, rounded_up
from railspec.graph.model import ChoiceKind
from railspec.graph.solution import Solution
from tests.backends.sketches import Sketch, ints, queue_of_trains, two_trains
from tests.graph.random_graphs import brute_force, railway_graph

every_solver = pytest.mark.parametrize("solver", ["highs", "scipy", "cvxpy", "cvxpy:scipy"])

LOCAL_FIRST = Solution(ints([0, 25200, 25290]), np.array([True, True]))
RAPID_FIRST = Solution(ints([0, 25320, 25230]), np.array([True, False]))


def solved(graph, solver="highs", **options):
    """The cost, the bound, and whether they are proved."""
    outcome = solve_milp(graph, solver, Budget(), **options)
    assert outcome.solution is None or outcome.solution.satisfies(graph)
    return outcome.solution and outcome.solution.cost(graph.objectives[0]), outcome.bound, outcome.proved


@every_solver
def test_the_best_order_is_found_with_exact_times(solver):
    outcome = solve_milp(two_trains(), solver, Budget(), LOCAL_FIRST)
    assert outcome.solution.times.tolist() == RAPID_FIRST.times.tolist()
    assert (outcome.bound, outcome.proved) == (120, True)


@every_solver
def test_a_large_cost_hides_no_gap(solver):
    sketch = Sketch()
    sizes = [31, 37, 41, 43, 47, 53, 59, 61]
    sketch.row(200, literals=[(size, sketch.choice(size)) for size in sizes])
    sketch.clause([sketch.choice(1e7), sketch.choice(1e7)])
    assert solved(sketch.graph(), solver) == (1e7 + 200, 1e7 + 200, True)


@every_solver
def test_infeasible(solver):
    sketch = Sketch()
    one, other, order = sketch.event(0, 50), sketch.event(0, 50), sketch.choice()
    sketch.arc(one, other, 60, [order])
    sketch.arc(other, one, 60, [order ^ 1])
    assert solved(sketch.graph(), solver) == (None, math.inf, True)


@every_solver
def test_a_model_with_no_integer_column(solver):
    sketch = Sketch()
    sketch.arc(sketch.event(0, 100, -1), sketch.event(0, 50, 0.5), 20)
    assert solved(sketch.graph(), solver) == (-5, -5, True)


def test_models_with_no_rows_or_no_columns():
    sketch = Sketch()
    sketch.event(7, 7, 2)
    assert solved(sketch.graph(1)) == (15, 15, True)
    sketch.event(0, 10, -1)
    sketch.choice(-2, planned=False)
    assert solved(sketch.graph(1)) == (3, 3, True)
    sketch.event(5, 4)
    assert solved(sketch.graph(1)) == (None, math.inf, True)


def test_what_does_not_matter_stays_as_planned():
    sketch = Sketch()
    early, late = sketch.event(0, 100, -1), sketch.event(0, 500)
    sketch.arc(early, late, 10)
    sketch.choice(planned=False)
    sketch.choice(planned=True)
    solution = solve_milp(sketch.graph(), "highs", Budget()).solution
    assert (solution.times.tolist(), solution.choices.tolist()) == ([0, 100, 110], [True, False, True])


@every_solver
def test_an_m_beyond_the_default_tolerances_changes_nothing(solver):
    expected = brute_force(queue_of_trains(4))
    assert solved(queue_of_trains(4, window=10**7), solver) == (expected, expected, True)


@every_solver
def test_an_m_beyond_any_tolerance_proves_nothing(solver):
    graph = queue_of_trains(4, seed=2, window=10**9)
    cost, bound, proved = solved(graph, solver)
    assert bound < brute_force(graph) <= cost
    assert not proved


@every_solver
def test_a_match_that_its_clauses_leave_open_still_ends_whole(solver):
    sketch = Sketch()
    one, other, match = sketch.event(0, 900, 1), sketch.event(0, 900, 2), sketch.choice(kind=ChoiceKind.MATCH)
    sketch.arc(one, other, 60, [match])
    sketch.arc(other, one, 60, [match ^ 1])
    assert solved(sketch.graph(), solver) == (60, 60, True)


def test_a_start_that_is_as_good_as_any_is_kept():
    assert solve_milp(two_trains(), "highs", Budget(), RAPID_FIRST).solution is RAPID_FIRST


def test_an_invalid_start_is_ignored():
    together = Solution(ints([0, 25200, 25230]), np.array([True, True]))
    assert solved(two_trains(), start=together) == (120, 120, True)


def test_a_spent_budget_returns_the_start():
    outcome = solve_milp(two_trains(), "highs", Budget().at_most(0), LOCAL_FIRST)
    assert outcome.solution is LOCAL_FIRST
    assert (outcome.bound, outcome.proved) == (0, False)


def test_a_node_limit_stops_at_the_same_point_every_time():
    graph, seen = queue_of_trains(9), []
    first = solve_milp(graph, "highs", Budget(), progress=lambda *state: seen.append(state), node_limit=1)
    second = solve_milp(graph, "highs", Budget(), node_limit=1)
    assert not first.proved
    assert (first.solution.times.tolist(), first.bound) == (second.solution.times.tolist(), second.bound)
    costs = [cost for cost, _ in seen if cost is not None]
    assert costs == sorted(costs, reverse=True)
    assert seen[-1] == (first.solution.cost(graph.objectives[0]), first.bound)


def test_infeasible_is_confirmed_without_presolve(mock):
    mock.plays([["INFEASIBLE", None, 0]])
    assert solved(two_trains()) == (120, 120, True)
    assert [request["presolve"] for request in mock.requests] == [True, False]


@pytest.mark.parametrize("claim", [["INFEASIBLE", None, 0], ["OPTIMAL", [0, 600, 1], 1800]])
def test_a_claim_that_the_start_refutes_proves_nothing(mock, claim):
    mock.plays([claim], [claim])
    assert solved(two_trains(), start=LOCAL_FIRST) == (180, 0, False)


def test_a_bent_answer_is_solved_again_strictly_and_then_split(mock):
    bent = ["OPTIMAL", [0, 0, 0.9], 0]
    mock.plays([bent], [bent])
    assert solved(two_trains()) == (120, 120, True)
    assert [request["strict"] for request in mock.requests] == [False, True, True, True]


def test_times_that_round_badly_are_found_for_the_same_choices(mock):
    sketch = Sketch()
    sketch.row(7, events=[(2, sketch.event(0, 10, 1))], when=[option := sketch.choice()])
    sketch.clause([option])
    mock.plays([["OPTIMAL", [3.4, 1], 3.4]])
    assert solved(sketch.graph()) == (4, 4, True)
    assert [request["strict"] for request in mock.requests] == [False, False]


@pytest.mark.parametrize(("name", "package"), [("SCIP", "pyscipopt"), ("CBC", "cylp"), ("GLPK_MI", "cvxopt")])
def test_other_solvers_of_cvxpy(name, package):
    if find_spec(package) is None:
        pytest.skip(f"{package} is not installed")
    graph = railway_graph(1000)
    expected = brute_force(graph)
    assert solved(graph, f"cvxpy:{name}") == (expected, expected, True)


@pytest.mark.parametrize(
    ("weights", "step"),
    [
        ([0, 6, -9], 3),
        ([0.5, 1 / 3], 1 / 6),
        ([0.01, 600], 0.01),
        ([1, math.pi], 0),
        ([1, 1e-9], 0),
        ([0], 0),
    ],
)
def test_cost_step(weights, step):
    assert cost_step(np.array(weights, float)) == step


def test_a_bound_is_rounded_up_but_its_noise_is_not():
    assert [rounded_up(bound, 3) for bound in (5.9999, 6.0001, 6.2, -2)] == [6, 6, 9, 0]


@pytest.mark.parametrize("solver", ["gurobi", "", "highs:x", "cvxpy:", "cvxpy:CLARABEL", "cvxpy:nothing"])
def test_an_unknown_solver_is_told_with_those_installed(solver):
    listing = "installed MILP solvers are: highs, scipy, cvxpy:HIGHS, .*cvxpy:SCIPY"
    with pytest.raises(SolverError, match=listing):
        check_solver(solver)
    with pytest.raises(SolverError, match=listing):
        solve_milp(two_trains(), solver, Budget())


def test_a_missing_package_is_named(monkeypatch):
    monkeypatch.setitem(solvers.LIBRARIES, "scipy", solvers.Library("absent_package", ""))
    check_solver("highs")
    check_solver("cvxpy:highs")
    with pytest.raises(SolverError, match=r"needs the package absent_package.*: highs, cvxpy:HIGHS"):
        check_solver("scipy")
