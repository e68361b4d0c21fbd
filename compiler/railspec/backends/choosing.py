"""Picks an engine by the shape of the graph, and runs it."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

from railspec.backends.engine import Budget, Outcome, Progress, SolverError
from railspec.backends.handover import head_start
from railspec.backends.milp.engine import check_solver, solve_milp
from railspec.backends.search.engine import solve_by_search
from railspec.backends.search.suitability import obstacle_to_search
from railspec.backends.slices import FEW_CHOICES, improved_in_slices
from railspec.graph.model import Graph
from railspec.graph.solution import Solution

AUTO, SEARCH, HIGHS = "auto", "search", "highs"

# A brief solve stops after a count of steps, not a time, so that its result is the same on every run.
_BRIEF_WORK = 600_000
_BRIEF_WORK_PER_ARC = 200
_BRIEF_NODES = 200


@dataclass(frozen=True)
class Engine:
    """A MILP solver that was not asked for by name gets a head start from the search."""

    name: str
    reason: str
    handed_over: bool = False

    def solve(
        self, graph: Graph, budget: Budget, start: Solution | None, bound: float, progress: Progress | None
    ) -> Outcome:
        if graph.routes is not None:
            from railspec.backends.search.routing.engine import solve_routes

            leads = self.name != SEARCH and not self.handed_over
            return solve_routes(
                graph, graph.routes, budget, start, bound, progress, self._solve_expanded, leads
            )
        if self.name == SEARCH:
            return solve_by_search(graph, budget, start, progress, bound, may_outgrow=True)
        if self.handed_over:
            early = head_start(graph, self.name, budget.at_most(budget.seconds_left / 2), start)
            if early.proved:
                return early
            start, bound = early.solution, max(bound, early.bound)
        if len(graph.choices) > FEW_CHOICES and start is not None:
            first_part = budget.at_most(budget.seconds_left * 3 / 4)
            start = improved_in_slices(graph, self.name, first_part, start, progress, bound)
            if start.cost(graph.objectives[0]) <= bound:
                return Outcome(start, bound, proved=True)
        outcome = solve_milp(graph, self.name, budget, start, progress)
        return replace(outcome, bound=max(outcome.bound, bound))

    def _solve_expanded(
        self, graph: Graph, budget: Budget, start: Solution | None, bound: float, progress: Progress | None
    ) -> Outcome:
        if self.name == SEARCH:
            return solve_by_search(graph, budget, start, progress, bound)
        outcome = solve_milp(graph, self.name, budget, start, progress)
        return replace(outcome, bound=max(outcome.bound, bound))

    def improve_briefly(self, graph: Graph, budget: Budget, start: Solution) -> Solution:
        """For the small graphs that are left when a plan is tidied."""
        if self.name == SEARCH and obstacle_to_search(graph) is None:
            work = _BRIEF_WORK + _BRIEF_WORK_PER_ARC * len(graph.arcs)
            return solve_by_search(graph, budget, start, None, -math.inf, work).solution or start
        return solve_milp(graph, HIGHS, budget, start, node_limit=_BRIEF_NODES).solution or start


def check_solver_name(solver: str) -> None:
    if solver not in (AUTO, SEARCH):
        try:
            check_solver(solver)
        except SolverError as error:
            raise SolverError(f"{error}; or else {AUTO} or {SEARCH}") from None


def engine_for(solver: str, graph: Graph) -> Engine:
    """Even when asked for by name, the search hands over what it cannot solve."""
    if solver not in (AUTO, SEARCH):
        return Engine(solver, "asked for")
    if obstacle := obstacle_to_search(graph):
        return Engine(HIGHS, obstacle, handed_over=True)
    fits = "every rule compares two times or counts choices, and no delay lowers the objective"
    return Engine(SEARCH, fits if solver == AUTO else "asked for")
