"""The linear programme over a part of the pool: each piece has one driver, and each crew has its numbers."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import highspy
import numpy as np

from railspec.backends.duties.pool import Pool
from railspec.backends.duties.scope import Scope
from railspec.backends.engine import Budget, OutOfTime, SolverError
from railspec.graph.arrays import Bools, Floats, Ints

TOLERANCE = 1e-6
_DUAL_SIMPLEX, _PRIMAL_SIMPLEX = 1, 4
_COLUMNS_A_ROW, _SPARE_COLUMNS = 5, 500


@dataclass(frozen=True)
class Relaxed:
    """The optimum. `shortfall` is how much of the rows is filled by stand-ins, and `cost` includes their penalty."""

    cost: float
    columns: Ints
    shares: Floats
    shortfall: float
    prices: Floats
    crew_prices: Floats
    exact: bool = True

    def reduced_costs(self, pool: Pool) -> Floats:
        return pool.cost - pool.earnings(self.prices) - self.crew_prices[pool.crew]

    @property
    def is_whole(self) -> bool:
        return bool((np.abs(self.shares - np.rint(self.shares)) <= TOLERANCE).all())

    def chosen(self) -> list[int]:
        return list(np.repeat(self.columns, np.rint(self.shares).astype(np.int64)).tolist())


class Master:
    """Each row has a stand-in column at a `penalty`, so that there is always a solution and so prices."""

    def __init__(self, pool: Pool, scope: Scope, budget: Budget, penalty: float) -> None:
        self._pool, self._budget, self._scope = pool, budget, scope
        self.columns: Ints = np.zeros(0, np.int64)
        self._highs: Any = highspy.Highs()
        self._highs.silent()
        self._highs.setOptionValue("presolve", "off")
        self._highs.cbSimplexInterrupt.subscribe(lambda event: event.interrupt(budget.spent))
        self._rows = np.arange(pool.piece_count + pool.nobody + 1, dtype=np.int32)
        count, none, ones = len(self._rows), np.zeros(0, np.int32), np.ones(len(self._rows))
        self._highs.addRows(count, *scope.row_limits(), 0, none, none, np.zeros(0))
        self._highs.addCols(
            count, penalty * ones, 0 * ones, math.inf * ones, count, self._rows, self._rows, ones
        )
        self.penalty, self._strategy = penalty, _DUAL_SIMPLEX
        self._reduced_costs: Floats = np.zeros(0)

    @property
    def last_pivots(self) -> int:
        return int(self._highs.getInfo().simplex_iteration_count)

    def set_penalty(self, penalty: float) -> None:
        self.penalty = penalty
        self._highs.changeColsCost(len(self._rows), self._rows, np.full(len(self._rows), penalty))

    def focus(self, scope: Scope) -> None:
        if scope is self._scope:
            return
        self._scope, self._strategy = scope, _DUAL_SIMPLEX
        self._highs.changeRowsBounds(len(self._rows), self._rows, *scope.row_limits())
        allowed = scope.allows(self._pool)[self.columns]
        places = len(self._rows) + np.arange(len(allowed), dtype=np.int32)
        self._highs.changeColsBounds(
            len(places), places, np.zeros(len(places)), np.where(allowed, math.inf, 0)
        )
        self._remove(~allowed)

    def add(self, columns: Ints) -> None:
        most = _COLUMNS_A_ROW * int(self._scope.needed.sum()) + _SPARE_COLUMNS
        if len(self._reduced_costs) == len(self.columns) > most:
            dear = np.partition(self._reduced_costs, most // 2)[most // 2]
            self._remove(self._reduced_costs > max(dear, TOLERANCE))
        rows, count = self._pool.rows(columns), len(columns)
        self._highs.addCols(
            count,
            self._pool.cost[columns],
            np.zeros(count),
            np.full(count, math.inf),
            len(rows.items),
            rows.starts[:-1].astype(np.int32),
            rows.items.astype(np.int32),
            np.ones(len(rows.items)),
        )
        self.columns = np.concatenate([self.columns, columns])

    def _remove(self, unwanted: Bools) -> None:
        """Basic columns stay, since the next solve would start cold without them."""
        if unwanted.any() and self._highs.getBasis().valid:
            basic = self._highs.getBasicVariables()[1] - len(self._rows)
            unwanted[basic[basic >= 0]] = False
        places = (len(self._rows) + np.flatnonzero(unwanted)).astype(np.int32)
        self._highs.deleteCols(len(places), places)
        self.columns, self._reduced_costs = self.columns[~unwanted], np.zeros(0)

    def solve(self) -> Relaxed:
        highs, rows = self._highs, len(self._rows)
        for strategy in (self._strategy, _DUAL_SIMPLEX, _PRIMAL_SIMPLEX):
            highs.setOptionValue("simplex_strategy", strategy)
            highs.run()
            if self._budget.spent:
                raise OutOfTime
            if (status := highs.getModelStatus()) == highspy.HighsModelStatus.kOptimal:
                break
            highs.clearSolver()
        else:
            raise SolverError(f"HiGHS ended with {highs.modelStatusToString(status)!r} while choosing duties")
        self._strategy, solution = _PRIMAL_SIMPLEX, highs.getSolution()
        values, duals = np.array(solution.col_value), np.array(solution.row_dual)
        self._reduced_costs = np.array(solution.col_dual)[rows:]
        used, pieces = np.flatnonzero(values[rows:] > TOLERANCE / 10), self._pool.piece_count
        return Relaxed(
            highs.getObjectiveValue() + self._scope.settled_cost(self._pool),
            self.columns[used],
            values[rows:][used],
            float(values[:rows].sum()),
            duals[:pieces],
            duals[pieces:],
        )
