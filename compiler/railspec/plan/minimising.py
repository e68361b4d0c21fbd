"""Minimises one objective: grounds the pairs within reach, solves, and widens the reach if the answer needs it."""

from __future__ import annotations

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from railspec.backends.choosing import Engine, engine_for
from railspec.backends.engine import Budget, Outcome, OutOfTime, SolverError
from railspec.graph.arrays import Floats
from railspec.graph.passes import reduce
from railspec.graph.reduction import Infeasible, Reduction
from railspec.graph.solution import Solution
from railspec.lower.check.checker import Findings
from railspec.lower.ground.grounding import Grounded
from railspec.plan.reach import reach_around
from railspec.plan.stage import Stage
from railspec.plan.tidying import tidied

# Called with the engine at work, the best cost so far and the bound, where there are any.
Watcher = Callable[[Engine | None, float | None, float | None], None]

_ROUNDING = 1e-4


@dataclass
class Minimiser:
    """`best` has always passed the checker. `proved` without it means that no plan exists."""

    stage: Stage
    solver: str
    reach: Floats
    best: Findings | None
    watcher: Watcher
    bound: float = -math.inf
    proved: bool = False
    engine: Engine | None = None
    _model: tuple[Grounded, Reduction, Solution] | None = None

    @property
    def cost(self) -> float:
        return math.inf if self.best is None else self.stage.cost(self.best)

    def run(self, budget: Budget) -> None:
        self._tell(self.cost, self.bound)
        with suppress(OutOfTime):
            stretch = 1.0
            while not self.proved and self._solve_within_reach(budget, stretch):
                stretch *= 1.5
        self.bound = self.cost if self.proved else min(self.bound, self.cost)

    def tidy(self, budget: Budget) -> None:
        """Takes back the changes that gain nothing."""
        if self._model is None or self.engine is None:
            return
        grounded, reduction, solution = self._model
        neat = tidied(reduction.graph, solution, self.engine, budget)
        if neat is not solution:
            findings = self.stage.checked(grounded.plan(reduction.restore(neat)))
            if findings is not None and self.stage.cost(findings) <= self.cost + _ROUNDING:
                self.best = findings
                self.bound = min(self.bound, self.cost)

    def _solve_within_reach(self, budget: Budget, stretch: float) -> bool:
        """Says whether a wider reach could tell more."""
        grounded = self.stage.grounded(self.reach, self.best, budget.checkpoint)
        self.engine = self.engine or engine_for(self.solver, grounded.graph)
        budget.checkpoint()
        try:
            reduction = reduce(grounded.graph, self.cost + _ROUNDING if self.best else None)
        except Infeasible:
            self._conclude(Outcome(None, math.inf, proved=True))
            return False
        self.engine = engine_for(self.solver, reduction.graph)
        start = reduction.project(grounded.start) if self.best else None
        if start is not None and not start.satisfies(reduction.graph):
            raise SolverError(
                "the compiled model rejects a plan that the checker accepts; please report this"
            )
        self._model = None if start is None else (grounded, reduction, start)
        outcome = self.engine.solve(reduction.graph, budget, start, self.bound, self._tell)

        overreached = False
        for solution in (outcome.solution, outcome.beyond):
            if solution is not None and solution is not start:
                plan, within = (
                    grounded.plan(reduction.restore(solution)),
                    solution.within_reach(grounded.graph),
                )
                findings = self.stage.checked(plan)
                if findings is None and within:
                    raise SolverError(
                        "the solver's plan fails the check, so it was not written; please report this"
                    )
                if findings is not None and self.stage.cost(findings) < self.cost:
                    self.best, self._model = findings, (grounded, reduction, solution)
                self.reach = np.maximum(self.reach, reach_around(self.stage.world, plan.earliest, stretch))
                overreached |= not within
        self._conclude(outcome)
        return overreached

    def _conclude(self, outcome: Outcome) -> None:
        if self.best is not None and outcome.bound > self.cost + _ROUNDING:
            raise SolverError(
                "the compiled model rejects a plan that the checker accepts; please report this"
            )
        self.bound = max(self.bound, outcome.bound)
        self.proved = self.bound >= self.cost - _ROUNDING
        self._tell(self.cost, self.bound)

    def _tell(self, cost: float | None, bound: float) -> None:
        cost, bound = min(self.cost, math.inf if cost is None else cost), max(bound, self.bound)
        self.watcher(
            self.engine, cost if math.isfinite(cost) else None, bound if math.isfinite(bound) else None
        )
