"""Solves a graph with routes: annealing finds the plans, and the tree search or a MILP proves what it can."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from railspec.backends.engine import Budget, Outcome, Progress, SolverError
from railspec.backends.search.routing.kernel.layout import LAST_TIME, TURN
from railspec.backends.search.routing.outlook import Outlook, outlook_of
from railspec.backends.search.routing.relaxation import relax
from railspec.backends.search.routing.team import Team
from railspec.graph.expansion import expand, pair_count
from railspec.graph.model import Graph, Routes
from railspec.graph.passes import reduce
from railspec.graph.reduction import Infeasible
from railspec.graph.solution import Solution

# Solves a graph without routes.
Prover = Callable[[Graph, Budget, Solution | None, float, Progress | None], Outcome]

# Ordering more pairs of steps than this takes gigabytes.
_MOST_PAIRS = 500_000

# A proof that is not asked for is tried if the graph has no more pairs than this, and can be set up in its time.
_PAIRS_WORTH_PROVING = 20_000
_PAIRS_WORTH_BOUNDING = 150_000
_PAIRS_PER_SECOND = 30_000

# Shares of the time left, each in its turn. The last cooling has all that remains.
_FIRST_SHARE = 0.1
_BOUND_SHARE = 0.08
_PROOF_SHARE = 0.1
_EXPLORING_SHARE = 0.25
_REFINING_SHARE = 0.4
_REFINED_PLANS = 2

# With a longer time limit, or none, the stages are planned for this many seconds and repeated.
_LONGEST_PLAN = 3600.0

# Work for each step, in the first cooling and in that of each fresh start.
_FIRST_WORK = 1_000
_EXPLORING_WORK = 4_000

_ATTEMPTS = 50


def solve_routes(
    graph: Graph,
    routes: Routes,
    budget: Budget,
    start: Solution | None,
    bound: float,
    progress: Progress | None,
    prover: Prover,
    prover_leads: bool,
) -> Outcome:
    """Where the `prover_leads`, it gets all the time that is left after a first good plan."""
    solve = _Solve(graph, routes, budget, start, bound, progress, prover)
    obstacle = _obstacle_to_annealing(graph, routes)
    if (obstacle or prover_leads) and solve.pairs > _MOST_PAIRS:
        cause = obstacle or "a MILP solver was asked for"
        remedy = "" if obstacle else "; try --solver auto"
        raise SolverError(
            f"{cause}, and {solve.pairs:,} pairs of steps are too many to order one by one{remedy}"
        )
    if not obstacle:
        solve.anneal(prover_leads)
    if obstacle or prover_leads:
        solve.prove(budget)
    return Outcome(solve.best, min(solve.bound, solve.cost), solve.is_settled)


def _obstacle_to_annealing(graph: Graph, routes: Routes) -> str | None:
    objective, charges, clauses = graph.objectives[0], routes.charges, graph.clauses
    shuts_steps = (clauses.literals.lengths == 1).all() and np.isin(
        clauses.literals.items, routes.taken ^ 1
    ).all()
    if len(graph.arcs) or len(graph.rows) or not shuts_steps or (clauses.need != 1).any():
        return "the graph has constraints beside its routes"
    prices = np.append(
        objective.event_weights[charges.lateness], objective.choice_weights[charges.overdue >> 1]
    )
    whole = (
        np.abs(objective.event_weights).sum()
        + np.abs(objective.choice_weights).sum()
        + abs(objective.constant)
    )
    if (prices % 1).any() or prices.sum() != whole:
        return "the objective is more than whole prices on lateness"
    if graph.events.latest.max() > LAST_TIME:
        return f"times could pass {LAST_TIME:,}"
    if np.diff(routes.first).max(initial=0) >= TURN - 1:
        return f"a job has {TURN - 1:,} steps or more"
    return None if len(routes) else "there is nothing to route"


class _Solve:
    def __init__(
        self,
        graph: Graph,
        routes: Routes,
        budget: Budget,
        start: Solution | None,
        bound: float,
        progress: Progress | None,
        prover: Prover,
    ) -> None:
        self._graph, self._routes, self._budget = graph, routes, budget
        self._progress, self._prover = progress, prover
        self.pairs, self.bound, self.cost = pair_count(routes), bound, math.inf
        self.best: Solution | None = None
        self._offer(start)

    @property
    def is_settled(self) -> bool:
        return self.bound >= self.cost

    @property
    def _is_over(self) -> bool:
        return self.is_settled or self._budget.spent

    def anneal(self, briefly: bool) -> None:
        outlook, steps = outlook_of(self._graph, self._routes), len(self._routes)
        if outlook is None:
            self.bound = math.inf
            return
        team = Team(
            self._graph, self._routes, outlook, self._budget, lambda cost: self._report(cost, self.bound)
        )
        self.bound = team.bound = max(self.bound, team.bound)
        team.construct(_ATTEMPTS)
        if team.solution() is None and briefly:
            return
        self._find_any_plan(team)
        if self._is_over:
            return
        team.refine(self._share(_FIRST_SHARE), 1, _FIRST_WORK * steps)
        self._offer(team.solution())
        if briefly:
            return
        self._raise_bound(outlook)
        team.wants_compiled = True
        if self._is_worth_trying(self.pairs, _PAIRS_WORTH_PROVING, seconds := self._share(_PROOF_SHARE)):
            self.prove(self._budget.at_most(seconds))
        if self.best is not None and self.cost < team.cost and not self._is_over:
            team.adopt(self.best)
        team.bound = self.bound
        while not self._is_over:
            team.explore(self._share(_EXPLORING_SHARE), _EXPLORING_WORK * steps)
            team.refine(self._share(_REFINING_SHARE), _REFINED_PLANS)
            team.refine(self._share(1), 1)
            self._offer(team.solution())

    def prove(self, budget: Budget) -> None:
        if not self._is_over:
            outcome = self._expanded(self._graph, self._routes, budget, self.best, self._report)
            self._offer(outcome.solution)
            self.bound = self.cost if outcome.proved else max(self.bound, outcome.bound)

    def _find_any_plan(self, team: Team) -> None:
        """Where no order of the jobs has got them all through, takes turns with the prover."""
        seconds = 2.0
        while math.isinf(team.cost) and not self._is_over:
            if self.pairs <= min(_MOST_PAIRS, _PAIRS_PER_SECOND * self._budget.seconds_left):
                self.prove(self._budget.at_most(seconds))
                seconds *= 2
            if self.best is not None:
                team.adopt(self.best)
            elif not self._is_over:
                team.wants_compiled = True
                team.construct(_ATTEMPTS)
        self._offer(team.solution())

    def _raise_bound(self, outlook: Outlook) -> None:
        seconds = self._share(_BOUND_SHARE)
        if self.best is None or not self._is_worth_trying(len(self._routes), _PAIRS_WORTH_BOUNDING, seconds):
            return
        budget, relaxed = self._budget.at_most(seconds), relax(self._routes, outlook)
        if self._is_worth_trying(pair_count(relaxed.routes), _PAIRS_WORTH_BOUNDING, seconds):
            start = relaxed.project(self.best)
            outcome = self._expanded(
                relaxed.graph, relaxed.routes, budget, start, lambda _, bound: self._report(self.cost, bound)
            )
            self.bound = max(self.bound, outcome.bound)

    def _expanded(
        self, graph: Graph, routes: Routes, budget: Budget, start: Solution | None, progress: Progress
    ) -> Outcome:
        expansion = expand(graph, routes)
        cost = math.inf if start is None else start.cost(graph.objectives[0])
        try:
            reduction = reduce(expansion.graph, cost)
        except Infeasible:
            return Outcome(start, cost, proved=True)
        known = None if start is None else reduction.project(expansion.extend(start))
        outcome = self._prover(reduction.graph, budget, known, self.bound, progress)
        return replace(
            outcome, solution=outcome.solution and expansion.restore(reduction.restore(outcome.solution))
        )

    def _share(self, share: float) -> float:
        return share * min(self._budget.seconds_left, _LONGEST_PLAN)

    def _is_worth_trying(self, size: int, most: int, seconds: float) -> bool:
        return not self._is_over and size <= min(most, _PAIRS_PER_SECOND * seconds)

    def _offer(self, solution: Solution | None) -> None:
        if solution is not None and (cost := solution.cost(self._graph.objectives[0])) < self.cost:
            self.best, self.cost = solution, cost
            self._report(cost, self.bound)

    def _report(self, cost: float | None, bound: float) -> None:
        if self._progress:
            self._progress(None if cost is None else min(cost, self.cost), max(bound, self.bound))
