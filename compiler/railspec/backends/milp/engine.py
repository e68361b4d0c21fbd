"""Solves a graph as a MILP, and believes the solver only as far as exact arithmetic bears it out.

A solver takes 0.999999 for 1, and times a large M that is enough to bend a row. Its answer may then round to
no solution, or to one that costs more than its bound. Such a model is solved again with tighter tolerances,
and if that is not enough it is split at the value that was not whole, until every part is settled.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from railspec.backends.engine import Budget, Outcome, Progress, SolverError
from railspec.backends.milp import exact
from railspec.backends.milp.linearise import linearise
from railspec.backends.milp.messages import Report, Request, Status
from railspec.backends.milp.processes import borrowed, start_worker
from railspec.backends.milp.solvers import check_solver, library_of, variant_of, warm_up
from railspec.graph.arrays import Floats
from railspec.graph.model import Graph
from railspec.graph.solution import Solution

__all__ = ["check_solver", "solve_milp", "warm_up"]

# With a weight of 1e9, SciPy, CBC and CPLEX all claim wrong optima for four trains.
_LARGEST_TRUSTED_WEIGHT = 10**8


def solve_milp(
    graph: Graph,
    solver: str,
    budget: Budget,
    start: Solution | None = None,
    progress: Progress | None = None,
    *,
    node_limit: int | None = None,
) -> Outcome:
    """Minimises the graph's first objective with "highs", "scipy", "cvxpy" or "cvxpy:NAME".

    The answer is `start` unless something cheaper is found; a start that does not satisfy the graph is
    ignored. `node_limit` stops "highs" at the same point on every run. Other solvers ignore it.
    """
    library_of(solver)
    if start is not None and not start.satisfies(graph):
        start = None
    bound = exact.window_bound(graph)
    cost = math.inf if start is None else exact.cost_of(graph, start)
    if exact.reaches(bound, cost):
        return Outcome(start, cost, proved=True)
    if budget.spent:
        return Outcome(start, bound, proved=False)
    return _Solve(graph, solver, budget, start, progress, node_limit).run(bound)


@dataclass
class _Part:
    """The solutions within some limits on the columns. None of them costs less than `bound`."""

    lower: Floats
    upper: Floats
    bound: float
    presolve: bool = True
    strict: bool = False

    def holds(self, values: Floats) -> bool:
        return bool(((self.lower <= values) & (values <= self.upper)).all())


class _Solve:
    def __init__(
        self,
        graph: Graph,
        solver: str,
        budget: Budget,
        start: Solution | None,
        progress: Progress | None,
        node_limit: int | None,
    ) -> None:
        self.graph, self.solver, self.budget = graph, solver, budget
        self.progress, self.node_limit = progress, node_limit
        self.milp = linearise(graph)
        self.step = exact.cost_step(self.milp.cost)
        self.best = start
        self.cost = math.inf if start is None else exact.cost_of(graph, start)
        self.unsettled: list[_Part] = []
        trusted = np.abs(self.milp.weights).max(initial=0) <= _LARGEST_TRUSTED_WEIGHT
        self.highest_bound = math.inf if trusted else exact.window_bound(graph)

    def run(self, bound: float) -> Outcome:
        milp = self.milp
        if len(milp.empty_rows):
            return Outcome(None, math.inf, proved=True)
        if not milp.row_count:
            self._offer(np.where(milp.cost < 0, milp.upper, 0.0))
            return Outcome(self.best, self.cost, proved=True)
        self.unsettled.append(_Part(np.zeros(milp.column_count), milp.upper.astype(np.float64), bound))
        while self.unsettled and not self.budget.spent:
            if exact.reaches(self.unsettled[-1].bound, self.cost):
                self.unsettled.pop()
            elif not self._work_on(self.unsettled[-1]):
                break
        bound = self._bound()
        proved = exact.reaches(bound, self.cost)
        return Outcome(self.best, self.cost if proved else bound, proved)

    def _bound(self) -> float:
        return min([self.cost, self.highest_bound, *(part.bound for part in self.unsettled)])

    def _work_on(self, part: _Part) -> bool:
        """Solves the last part once, and says whether there is any use in going on."""
        bound_before = part.bound
        report = self._ask(part)
        if report.status is Status.STOPPED and not self._refuted(part, part.bound):
            return False
        if report.status is Status.INFEASIBLE and not part.presolve and not self._refuted(part, math.inf):
            part.bound = math.inf
            return True
        if report.status is not Status.OPTIMAL or self._refuted(part, part.bound):
            # Presolve is where solvers most often go wrong.
            part.bound = bound_before
            if report.status is Status.FAILED and not part.presolve and not part.strict:
                raise SolverError(f"the solver {self.solver} failed: {report.reason}")
            retry, part.presolve = part.presolve, False
            return retry
        if report.values is not None and not exact.reaches(part.bound, self.cost):
            self._solve_for_times(part, report.values)
        if exact.reaches(part.bound, self.cost):
            return True
        if not part.strict:
            part.strict = True
            return True
        return report.values is not None and self._split(report.values)

    def _refuted(self, part: _Part, bound: float) -> bool:
        """Whether the best solution shows that this is no bound for the part."""
        noise = self.step / 2 or 1e-6 * (1 + abs(self.cost))
        if self.best is None or bound <= self.cost + noise:
            return False
        return part.holds(exact.column_values(self.graph, self.milp, self.best))

    def _solve_for_times(self, part: _Part, values: Floats) -> None:
        """Finds the best times for the rounded choices, where longest paths cannot."""
        if len(exact.events_worth_holding(self.graph)) and len(self.milp.choices):
            lower, upper, first = part.lower.copy(), part.upper.copy(), len(self.milp.events)
            lower[first:] = upper[first:] = np.round(values[first:])
            self._ask(_Part(lower, upper, part.bound))

    def _split(self, values: Floats) -> bool:
        """Replaces the last part by two that leave out the value which bends the rows most."""
        part, milp = self.unsettled[-1], self.milp
        leverage = np.ones(milp.column_count)
        np.maximum.at(leverage, milp.columns.items, np.abs(milp.weights))
        error = np.abs(values - np.round(values)) * leverage * (part.lower < part.upper)
        # Continuous columns come out whole once the integer ones are.
        column = int(np.argmax(error * milp.integer if (error * milp.integer).any() else error))
        if not error[column] > 0:
            return False
        below, above = replace(part, upper=part.upper.copy()), replace(part, lower=part.lower.copy())
        below.upper[column] = np.clip(np.floor(values[column]), part.lower[column], part.upper[column] - 1)
        above.lower[column] = below.upper[column] + 1
        self.unsettled[-1:] = [below, above]
        return True

    def _ask(self, part: _Part) -> Report:
        """Runs the solver on a part, taking in its solutions and bounds. Returns its last word."""
        adapter, last = library_of(self.solver).adapter, Report(Status.STOPPED)
        unread: list[Floats] = []
        with borrowed(adapter) as worker:
            ready = worker.wait_until_ready(self.budget)
            if ready is None or self.budget.spent:
                return last
            for last in worker.solve(
                self._request(part, variant_of(self.solver, ready.variants)), self.budget
            ):
                before = (self.cost, part.bound)
                if last.values is not None:
                    unread.append(last.values)
                    if not self.budget.spent:
                        self._offer(unread.pop())
                if math.isfinite(last.bound):
                    bound = self.milp.constant + exact.rounded_up(last.bound, self.step)
                    part.bound = max(part.bound, round(bound, 6))
                if self.progress and (self.cost, part.bound) != before:
                    self.progress(None if self.best is None else self.cost, self._bound())
        # With no time left, only the newest solution that is valid is worth the work.
        any(self._offer(values) for values in reversed(unread))
        if last.status is not Status.RUNNING and not worker.busy:
            return last
        if not self.budget.stop.is_set():
            start_worker(adapter)
        return Report(Status.STOPPED)

    def _request(self, part: _Part, variant: str) -> Request:
        milp = self.milp
        start = None if self.best is None else exact.column_values(self.graph, milp, self.best)
        return Request(
            cost=milp.cost,
            lower=part.lower,
            upper=part.upper,
            integer=milp.integer,
            starts=milp.columns.starts.astype(np.int32),
            columns=milp.columns.items.astype(np.int32),
            weights=milp.weights.astype(np.float64),
            least=milp.least.astype(np.float64),
            deadline=self.budget.deadline,
            # No two costs are closer than a step, so a smaller gap proves as much as none.
            gap=0.0 if part.strict else self.step / 2,
            start=start if start is not None and part.holds(start) else None,
            node_limit=self.node_limit,
            presolve=part.presolve,
            strict=part.strict,
            variant=variant,
        )

    def _offer(self, values: Floats) -> bool:
        """Keeps the solution that the values round to if it is the cheapest yet. Says whether it is valid."""
        solution = exact.exact_solution(self.graph, self.milp, values)
        if solution is not None and (cost := exact.cost_of(self.graph, solution)) < self.cost:
            self.best, self.cost = solution, cost
        return solution is not None
