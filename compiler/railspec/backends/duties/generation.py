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
from railspec.backends.duties.rough import RoughMaster
from railspec.backends.duties.scope import Scope
from railspec.backends.duties.survey import EXACT, NARROW, WIDE, Survey, Surveyor
from railspec.backends.engine import Budget
from railspec.graph.arrays import Floats

_HIGHEST_PENALTY_FACTOR = 1e6
# While stand-ins remain, a heuristic solve may take this many times its rounds.
_OVERTIME = 4
_SMOOTHING = 0.7
_ROUNDS_BETWEEN_BOUNDS = 10

# The simplex method crawls once a round takes this many pivots. It is still quick on this many pieces.
_MANY_PIVOTS, FEW_PIECES = 2_000, 250
_MOST_ROUGH_ROUNDS, _ROUGH_GAP = 300, 0.001


@dataclass
class Solved:
    """`survey` is the one that gave the highest bound, and `bound` is infinite if the scope has no roster."""

    scope: Scope
    relaxed: Relaxed
    bound: float = -math.inf
    survey: Survey | None = None


@dataclass(frozen=True)
class Effort:
    """Stop after so many `rounds`, or when only `spare` seconds are left.

    Unless `proving`, only heuristic searches are made. Unless `exact`, a rough solution will do where it is quicker.
    """

    rounds: float = math.inf
    spare: float = 0.0
    proving: bool = True
    exact: bool = False


class Generator:
    def __init__(self, problem: DutyProblem, pool: Pool, best: Incumbent, budget: Budget) -> None:
        self.pool, self.best, self.budget = pool, best, budget
        self.surveyor = Surveyor(problem, pool, Pricer(problem, budget), budget)
        self.root = Scope.whole(problem)
        self._exact_widths = [EXACT] if problem.judge is None else [EXACT, EVERY_PATH]
        self._master: Master | None = None
        self._rough: RoughMaster | None = None
        self._first_penalty = 1.0
        self._unpriced: Survey | None = None

    @property
    def is_large(self) -> bool:
        return self._rough is not None and self.pool.piece_count > FEW_PIECES

    def start_bound(self) -> None:
        """The bound in which no piece has a price."""
        ceilings = np.full(len(self.root.most), math.inf)
        self._unpriced = self.surveyor.survey(self.root, np.zeros(self.pool.piece_count), ceilings, 1)
        self.best.raise_bound(self._unpriced.bound)

    def solve(self, scope: Scope, effort: Effort) -> Solved:
        may_be_rough = not effort.exact and scope.needed.sum() > FEW_PIECES
        if self._rough is None or not may_be_rough:
            solved = self._solve_exactly(scope, effort, may_be_rough)
            if self._rough is None or not may_be_rough:
                return solved
        return self._solve_roughly(self._rough, scope, effort)

    def _solve_exactly(self, scope: Scope, effort: Effort, may_give_up: bool) -> Solved:
        master = self._focused(scope)
        solved, centre, rounds = Solved(scope, master.solve()), None, 0
        while not self._is_over(solved, effort, rounds):
            relaxed, rounds = solved.relaxed, rounds + 1
            if master.last_pivots > _MANY_PIVOTS and self._rough is None:
                self._rough = RoughMaster(self.pool, self.budget, relaxed)
                if may_give_up:
                    break
            duals = np.concatenate([relaxed.prices, relaxed.crew_prices])
            if centre is None:
                centre, has_grown = duals, self._admit(master, solved)
            else:
                # Prices swing wildly from round to round. Their running mean finds columns that last.
                centre = _SMOOTHING * centre + (1 - _SMOOTHING) * duals
                is_due = effort.proving and rounds % _ROUNDS_BETWEEN_BOUNDS == 0
                self._examine(solved, centre, EXACT if is_due else NARROW)
                has_grown = self._admit(master, solved)
            for width in [NARROW, WIDE, *self._exact_widths] if effort.proving else [NARROW, WIDE]:
                if has_grown or self._is_over(solved, effort, 0):
                    break
                self._examine(solved, duals, width)
                has_grown = self._admit(master, solved)
            if not has_grown:
                if relaxed.shortfall <= TOLERANCE or not self._raise_penalty(master, solved, effort):
                    break
                centre = None
            solved.relaxed = master.solve()
        return solved

    def _solve_roughly(self, rough: RoughMaster, scope: Scope, effort: Effort) -> Solved:
        solved = Solved(scope, rough.solve(scope, self._first_penalty))
        for done in range(1, int(min(effort.rounds, _MOST_ROUGH_ROUNDS)) + 1):
            relaxed, is_last = solved.relaxed, self.budget.seconds_left < effort.spare
            is_due = effort.proving and (done % _ROUNDS_BETWEEN_BOUNDS == 0 or is_last)
            duals = np.concatenate([relaxed.prices, relaxed.crew_prices])
            self._examine(solved, duals, EXACT if is_due else 2 * NARROW)
            solved.relaxed = rough.solve(scope, self._first_penalty)
            if is_last or self.best.rounded_up(solved.bound) >= relaxed.cost - _ROUGH_GAP * abs(relaxed.cost):
                break
        return solved

    def _is_over(self, solved: Solved, effort: Effort, rounds: int) -> bool:
        best, relaxed = self.best, solved.relaxed
        if relaxed.is_whole:
            best.offer([*solved.scope.taken, *relaxed.chosen()])
        bound = best.rounded_up(max(solved.bound, best.bound))
        if best.rules_out(bound) or self.budget.seconds_left < effort.spare:
            return True
        if not effort.proving and rounds > _OVERTIME * effort.rounds:
            return True
        is_settled = bound >= relaxed.cost - slack(bound) and (
            solved.survey is not None or not effort.proving
        )
        return relaxed.shortfall <= TOLERANCE and (is_settled or rounds > effort.rounds)

    def _examine(self, solved: Solved, duals: Floats, width: int) -> None:
        pieces = self.pool.piece_count
        survey = self.surveyor.survey(solved.scope, duals[:pieces], duals[pieces:] + TOLERANCE, width)
        if survey.bound > (solved.survey.bound if solved.survey else -math.inf):
            solved.survey = survey
        self._raise_bound(solved, survey.blended_bound(self._unpriced))

    def _raise_bound(self, solved: Solved, bound: float) -> None:
        solved.bound = max(solved.bound, bound)
        if solved.scope is self.root:
            self.best.raise_bound(bound)

    def _focused(self, scope: Scope) -> Master:
        if self._master is None:
            self._first_penalty = self.pool.dearer_than_any()
            self._master = Master(self.pool, scope, self.budget, self._first_penalty)
            self._master.add(np.unique(np.array(self.best.roster or (), np.int64)))
        self._master.focus(scope)
        # A penalty that rose to prove one scope empty would only blur the prices of the next.
        self._master.set_penalty(min(self._master.penalty, 100 * self._first_penalty))
        return self._master

    def _admit(self, master: Master, solved: Solved) -> bool:
        """Moves the pool's most promising columns into the linear programme, if it has any."""
        reduced = solved.relaxed.reduced_costs(self.pool)
        reduced[master.columns] = 0
        columns = np.flatnonzero((reduced < -TOLERANCE) & solved.scope.allows(self.pool))
        if len(columns):
            master.add(
                columns[np.argsort(reduced[columns], kind="stable")[: 100 + self.pool.piece_count // 2]]
            )
        return len(columns) > 0

    def _raise_penalty(self, master: Master, solved: Solved, effort: Effort) -> bool:
        """For when stand-ins remain. False if they cannot be driven out, or if that no longer matters."""
        if self.best.rules_out(solved.bound):
            return False
        # If every duty were free, a roster would cost nothing. So a bound above nothing shows that there is none.
        prices, ceilings = solved.relaxed.prices / master.penalty, solved.relaxed.crew_prices / master.penalty
        for width in self._exact_widths if effort.proving else ():
            if self.surveyor.survey(solved.scope, prices, ceilings + TOLERANCE, width, weight=0).bound > 1e-4:
                self._raise_bound(solved, math.inf)
                return False
        if master.penalty >= self._first_penalty * (_HIGHEST_PENALTY_FACTOR if effort.proving else 100):
            return False
        master.set_penalty(10 * master.penalty)
        return True
