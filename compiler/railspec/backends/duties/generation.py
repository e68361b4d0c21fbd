"""Column generation: solves the linear programme over all duties, and bounds the optimum on the way.

For any prices of the pieces, no roster costs less than the sum of the prices plus, for each person, the least
that a duty of theirs costs beyond what it earns. That bound does not rest on the LP solver's accuracy.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from railspec.backends.duties.incumbent import Incumbent, slack
from railspec.backends.duties.master import TOLERANCE, Master, Relaxed
from railspec.backends.duties.pool import Pool
from railspec.backends.duties.pricing import EVERY_PATH, Pricer
from railspec.backends.duties.problem import DutyProblem
from railspec.backends.duties.scope import Scope
from railspec.backends.duties.survey import EXACT, NARROW, WIDE, Survey, Surveyor
from railspec.backends.engine import Budget
from railspec.graph.arrays import Floats

_HIGHEST_PENALTY_FACTOR = 1e6
_SMOOTHING = 0.7
_ROUNDS_BETWEEN_BOUNDS = 10


@dataclass(frozen=True)
class Solved:
    """`survey` is the one that gave the highest bound, and `bound` is infinite if the scope has no roster."""

    relaxed: Relaxed
    bound: float
    survey: Survey | None


class Generator:
    def __init__(self, problem: DutyProblem, pool: Pool, best: Incumbent, budget: Budget) -> None:
        self.pool, self.best, self.budget = pool, best, budget
        self.surveyor = Surveyor(problem, pool, Pricer(problem, budget), budget)
        self.root = Scope.whole(problem)
        self._has_judge = problem.judge is not None
        self._master: Master | None = None
        self._first_penalty = 1.0
        self._unpriced: Survey | None = None

    def start_bound(self) -> None:
        """The bound in which no piece has a price."""
        crews = len(self.root.most)
        ceilings = np.full(crews, math.inf)
        self._unpriced = self.surveyor.survey(self.root, np.zeros(self.pool.piece_count), ceilings, EXACT)
        self.best.raise_bound(self._unpriced.bound)

    def solve(
        self, scope: Scope, rounds: float = math.inf, proving: bool = True, until: float = math.inf
    ) -> Solved:
        """Stops after `rounds`, or at the time `until`. Unless it is `proving`, it only searches heuristically."""
        master, pool, best = self._focused(scope), self.pool, self.best
        surveys: list[Survey] = []
        widths = [NARROW, WIDE] + [EXACT] * proving + [EVERY_PATH] * (proving and self._has_judge)
        centre: tuple[Floats, Floats] | None = None
        bound, done = -math.inf, 0

        def examine(prices: Floats, crew_prices: Floats, width: int) -> None:
            nonlocal bound
            survey = self.surveyor.survey(scope, prices, crew_prices + TOLERANCE, width)
            if survey.bound > -math.inf and (not surveys or survey.bound >= surveys[0].bound):
                surveys[:] = [survey]
            bound = max(bound, survey.blended_bound(self._unpriced))
            if scope is self.root:
                best.raise_bound(bound)

        while True:
            relaxed, done = master.solve(), done + 1
            if (roster := relaxed.roster()) is not None:
                best.offer([*scope.taken, *roster])
            is_feasible = relaxed.shortfall <= TOLERANCE
            is_settled = is_feasible and best.rounded_up(max(bound, best.bound)) >= relaxed.cost - slack(
                relaxed.cost
            )
            if best.rules_out(max(bound, best.bound)) or (is_settled and (surveys or not proving)):
                break
            if (done > rounds and is_feasible) or (self.budget.seconds_left < until < math.inf):
                break

            # Prices swing wildly from round to round. Their running mean finds columns that last.
            prices = (relaxed.prices, relaxed.crew_prices)
            if centre is not None:
                centre = tuple(
                    _SMOOTHING * old + (1 - _SMOOTHING) * new for old, new in zip(centre, prices, strict=True)
                )  # type: ignore[assignment]
                examine(*centre, EXACT if proving and done % _ROUNDS_BETWEEN_BOUNDS == 0 else NARROW)
                if self._admit(master, scope, relaxed):
                    continue
            elif done == 1 and self._admit(master, scope, relaxed):
                continue
            centre = centre or prices
            for width in widths:
                examine(*prices, width)
                if self._admit(master, scope, relaxed):
                    break
            else:
                if is_feasible or best.rules_out(bound):
                    break
                if proving and self._is_impossible(scope, relaxed, master.penalty):
                    bound = math.inf
                    break
                if master.penalty >= self._first_penalty * (_HIGHEST_PENALTY_FACTOR if proving else 100):
                    break
                master.set_penalty(10 * master.penalty)
                centre = None
        if scope is self.root:
            best.raise_bound(bound)
        return Solved(relaxed, bound, surveys[0] if surveys else None)

    def _focused(self, scope: Scope) -> Master:
        if self._master is None:
            self._first_penalty = 1 + 2 * float(
                np.abs(self.pool.cost[np.isfinite(self.pool.cost)]).max(initial=0)
            )
            self._master = Master(self.pool, scope, self.budget, self._first_penalty)
            self._master.add(np.unique(np.array(self.best.roster or (), np.int64)))
        self._master.focus(scope)
        self._master.set_penalty(self._first_penalty if scope is self.root else self._master.penalty)
        return self._master

    def _admit(self, master: Master, scope: Scope, relaxed: Relaxed) -> bool:
        """Moves the pool's most promising columns into the linear programme, if it has any."""
        pool = self.pool
        reduced = pool.cost - pool.earnings(relaxed.prices) - relaxed.crew_prices[pool.crew]
        reduced[master.columns] = 0
        columns = np.flatnonzero((reduced < -TOLERANCE) & scope.allows(pool))
        if len(columns):
            master.add(columns[np.argsort(reduced[columns], kind="stable")[: 100 + pool.piece_count // 2]])
        return len(columns) > 0

    def _is_impossible(self, scope: Scope, relaxed: Relaxed, penalty: float) -> bool:
        """If every duty were free, a roster would cost nothing. So a bound above nothing shows that there is none."""
        prices, ceilings = relaxed.prices / penalty, relaxed.crew_prices / penalty + TOLERANCE
        return any(
            self.surveyor.survey(scope, prices, ceilings, width, weight=0).bound > 1e-4
            for width in [EXACT] + [EVERY_PATH] * self._has_judge
        )
