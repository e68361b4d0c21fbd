"""Minimises one objective: grounds the pairs within reach, solves, and widens the reach if the answer needs it."""

from __future__ import annotations

import math
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from railspec.backends.choosing import Engine, engine_for
from railspec.backends.engine import Budget, OutOfTime, SolverError
from railspec.graph.arrays import Floats
from railspec.graph.passes import reduce
from railspec.graph.reduction import Infeasible, Reduction
from railspec.graph.solution import Solution
from railspec.lower.ground.grounding import Grounded
from railspec.plan.judging import Judged
from railspec.plan.reach import reach_around
from railspec.plan.stage import Stage
from railspec.plan.tidying import tidied

# Called with the engine at work, the best cost so far and the bound, where there are any.
Watcher = Callable[[Engine | None, float | None, float | None], None]

_ROUNDING = 1e-4
_WIDENING = 1.3
_DISAGREEMENT = (
    "the compiled model and the checker disagree about a plan, so none is written; please report this"
)


@dataclass
class Minimiser:
    """`best` has always passed the checker. `proved` without it means that no plan exists."""

    stage: Stage
    solver: str
    reach: Floats
    best: Judged | None
    watcher: Watcher
    bound: float = -math.inf
    proved: bool = False
    engine: Engine | None = None
    _model: tuple[Grounded, Reduction, Solution] | None = None
    _stretch: float = 1.0

    @property
    def cost(self) -> float:
        return math.inf if self.best is None else self.stage.cost(self.best)

    def run(self, budget: Budget) -> None:
        self._tell(self.cost, self.bound)
        with suppress(OutOfTime):
            while self._solve_within_reach(budget) and not self.proved:
                budget.checkpoint()
        self.bound = self.cost if self.proved else min(self.bound, self.cost)

    def find_a_plan(self, budget: Budget) -> None:
        """Widens the reach only until there is a plan."""
        with suppress(OutOfTime):
            while self._solve_within_reach(budget) and self.best is None:
                budget.checkpoint()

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

    def _solve_within_reach(self, budget: Budget) -> bool:
        """Says whether another reach could tell more."""
        began = time.monotonic()
        grounded = self.stage.grounded(self.reach, self.best, budget.checkpoint)
        self.engine = self.engine or engine_for(self.solver, grounded.graph)
        budget.checkpoint()
        # With variants, the passes and setting an engine up take longer than this did, and cannot be interrupted.
        if self.best and self.stage.world.allowed and budget.seconds_left < 1.5 * (time.monotonic() - began):
            raise OutOfTime
        # The graph rounds up a `max` of very fine fractions, so a plan may cost a little more there.
        ceiling = max(self.cost, grounded.start.cost(grounded.graph.objectives[0])) + _ROUNDING
        try:
            reduction = reduce(grounded.graph, ceiling if self.best else None)
        except Infeasible:
            self._conclude(math.inf, ceiling)
            return False
        self.engine = engine_for(self.solver, reduction.graph)
        start = reduction.project(grounded.start) if self.best else None
        if start is not None and not start.satisfies(reduction.graph):
            raise SolverError(_DISAGREEMENT)
        self._model = None if start is None else (grounded, reduction, start)
        outcome = self.engine.solve(reduction.graph, budget, start, self.bound, self._tell)

        found = [
            each for each in (outcome.solution, outcome.beyond) if each is not None and each is not start
        ]
        for solution in found:
            self._consider(grounded, reduction, solution)
        self._conclude(outcome.bound, ceiling)
        if outcome.outgrown and self.best is not None:
            self.reach = reach_around(self.stage.world, self.best.evaluator.windows.earliest)
        beyond = [
            grounded.plan(reduction.restore(each)) for each in found if not each.within_reach(grounded.graph)
        ]
        for plan in beyond:
            self._stretch *= _WIDENING
            self.reach = np.maximum(self.reach, reach_around(self.stage.world, plan.earliest, self._stretch))
        return outcome.outgrown or bool(beyond)

    def _consider(self, grounded: Grounded, reduction: Reduction, solution: Solution) -> None:
        findings = self.stage.checked(grounded.plan(reduction.restore(solution)))
        if findings is None and solution.within_reach(grounded.graph):
            raise SolverError(_DISAGREEMENT)
        if findings is not None and self.stage.cost(findings) < self.cost:
            self.best, self._model = findings, (grounded, reduction, solution)

    def _conclude(self, bound: float, ceiling: float) -> None:
        if bound > ceiling:
            raise SolverError(_DISAGREEMENT)
        self.bound = max(self.bound, bound)
        self.proved = self.bound >= self.cost - _ROUNDING
        self._tell(self.cost, self.bound)

    def _tell(self, cost: float | None, bound: float) -> None:
        cost, bound = min(self.cost, math.inf if cost is None else cost), max(bound, self.bound)
        self.watcher(
            self.engine, cost if math.isfinite(cost) else None, bound if math.isfinite(bound) else None
        )
