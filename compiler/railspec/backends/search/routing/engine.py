"""Solves a graph with routes: annealing finds the plans, and the tree search or a MILP proves what it can."""

from __future__ import annotations

import math
import time
from collections.abc import Callable

import numpy as np

from railspec.backends.engine import Budget, Outcome, Progress, SolverError
from railspec.backends.search.routing.kernel.layout import LAST_TIME, TURN
from railspec.backends.search.routing.outlook import outlook_of
from railspec.backends.search.routing.team import Team
from railspec.graph.expansion import expand, pair_count
from railspec.graph.model import Graph, Routes
from railspec.graph.passes import reduce
from railspec.graph.reduction import Infeasible
from railspec.graph.solution import Solution

# Solves a graph without routes.
Prover = Callable[[Graph, Budget, Solution | None, float, Progress | None], Outcome]

# A proof is tried, for a share of the time, on graphs with up to this many pairs of steps to order.
_PAIRS_WORTH_PROVING = 60_000
_PROOF_SHARE = 0.25
_LONGEST_PROOF = 150.0

# More pairs than this would not fit in 4 GB.
_MOST_PAIRS = 500_000

# The first cycle's work for each step, and the growth from cycle to cycle.
_FIRST_CYCLE = 500
_GROWTH = 3
_CYCLES_BEFORE_PROOF = 3

_FIRST_ATTEMPTS = 50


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
        outlook, budget = outlook_of(self._graph, self._routes), self._budget
        if outlook is None:
            self.bound = math.inf
            return
        self.bound = max(self.bound, float(outlook.floor.sum()))
        team = Team(self._graph, self._routes, outlook, budget)
        team.construct(_FIRST_ATTEMPTS)
        if math.isinf(team.cost):
            if briefly:
                return
            self._do_without_a_plan(team)
        work, cycles = _FIRST_CYCLE * len(self._routes), 0
        self._offer(team.solution())
        while not self._is_over:
            began = time.monotonic()
            for _ in team.cool(work, self.bound):
                self._report(min(team.cost, self.cost), self.bound)
            self._offer(team.solution())
            cycles += 1
            # A cycle that would leave too little time for the next takes it all.
            is_last = (time.monotonic() - began) * _GROWTH * (1 + _GROWTH) > budget.seconds_left
            work = 2**60 if is_last else work * _GROWTH
            if cycles == (_CYCLES_BEFORE_PROOF if team.is_compiled else 1) or is_last:
                if briefly:
                    return
                if self.pairs <= _PAIRS_WORTH_PROVING:
                    self.prove(budget.at_most(min(budget.seconds_left * _PROOF_SHARE, _LONGEST_PROOF)))
                cycles = _CYCLES_BEFORE_PROOF
                team.want_compiled()

    def _do_without_a_plan(self, team: Team) -> None:
        """No order of the jobs has got them all through. Takes turns with the prover until one does, or it is over."""
        seconds = 2.0
        while math.isinf(team.cost) and not self._is_over:
            if self.pairs <= _MOST_PAIRS:
                self.prove(self._budget.at_most(seconds))
            if self.best is not None:
                team.adopt(self.best)
            elif not self._is_over:
                team.want_compiled()
                team.construct(_FIRST_ATTEMPTS)
            seconds *= _GROWTH

    def prove(self, budget: Budget) -> None:
        if self._is_over:
            return
        expansion = expand(self._graph, self._routes)
        try:
            reduction = reduce(expansion.graph, self.cost)
        except Infeasible:
            self.bound = self.cost
            return
        start = None if self.best is None else reduction.project(expansion.extend(self.best))
        outcome = self._prover(reduction.graph, budget, start, self.bound, self._report)
        if outcome.solution is not None:
            self._offer(expansion.restore(reduction.restore(outcome.solution)))
        self.bound = self.cost if outcome.proved else max(self.bound, outcome.bound)

    def _offer(self, solution: Solution | None) -> None:
        if solution is not None and (cost := solution.cost(self._graph.objectives[0])) < self.cost:
            self.best, self.cost = solution, cost
            self._report(cost, self.bound)

    def _report(self, cost: float | None, bound: float) -> None:
        if self._progress:
            self._progress(cost, max(bound, self.bound))
