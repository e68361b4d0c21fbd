"""A rough solution of the linear programme, for pools on which the simplex method crawls.

The method is the primal-dual hybrid gradient, with Halpern's anchoring and restarts. HiGHS has one of its own,
but this one can be stopped at any moment and goes on from its last answer when the columns change.
"""

from __future__ import annotations

import math

import numpy as np

from railspec.backends.duties.master import Relaxed
from railspec.backends.duties.pool import Pool
from railspec.backends.duties.scope import Scope
from railspec.backends.engine import Budget
from railspec.graph.arrays import Floats, Ints

_COLUMNS_A_ROW = 4
_RESTARTS, _STEPS = 2, 100
_LEAST_SHARE = 1e-3


class RoughMaster:
    def __init__(self, pool: Pool, budget: Budget, start: Relaxed) -> None:
        self._pool, self._budget, self._last = pool, budget, start
        self._balance = 0.0

    def solve(self, scope: Scope, penalty: float) -> Relaxed:
        """Works on the columns in use and on the most promising of the others. No price rises above `penalty`."""
        pool, last = self._pool, self._last
        shares = np.zeros(len(pool))
        shares[last.columns] = last.shares
        promise = np.where(shares > 0, -math.inf, last.reduced_costs(pool))
        allowed = np.flatnonzero(scope.allows(pool))
        most = _COLUMNS_A_ROW * int(scope.needed.sum()) + len(scope.most)
        columns = allowed[np.argsort(promise[allowed], kind="stable")[:most]]
        shares, duals, shortfall = self._iterate(
            scope, columns, shares[columns], np.concatenate([last.prices, last.crew_prices]), penalty
        )
        cost = scope.settled_cost(pool) + float((pool.cost[columns] * shares).sum()) + penalty * shortfall
        used, pieces = shares > _LEAST_SHARE, pool.piece_count
        self._last = Relaxed(
            cost, columns[used], shares[used], shortfall, duals[:pieces], duals[pieces:], False
        )
        return self._last

    def _iterate(
        self, scope: Scope, columns: Ints, shares: Floats, duals: Floats, penalty: float
    ) -> tuple[Floats, Floats, float]:
        rows, cost = self._pool.rows(columns), self._pool.cost[columns]
        least, most = scope.row_limits()
        items, firsts, lengths = rows.items, rows.starts[:-1], rows.lengths
        degree = np.maximum(np.bincount(items, minlength=len(least)), 1)

        def filled(amounts: Floats) -> Floats:
            return np.bincount(items, np.repeat(amounts, lengths), len(least))  # type: ignore[return-value]

        def size(values: Floats, weights: Ints) -> float:
            return math.sqrt((weights * values**2).sum())

        self._balance = self._balance or (size(duals, degree) or 1.0) / (size(shares, lengths) or 1.0)
        for _ in range(_RESTARTS):
            forward, backward = 1 / (self._balance * lengths), self._balance / degree
            x, y = x_anchor, y_anchor = shares, duals
            for step in range(_STEPS):
                self._budget.checkpoint()
                shares = np.maximum(x - forward * (cost - np.add.reduceat(y[items], firsts)), 0)
                mirrored = 2 * shares - x
                moved = y - backward * filled(mirrored)
                duals = np.clip(moved + backward * least, 0, penalty) + np.minimum(moved + backward * most, 0)
                pull = 1 / (step + 2)
                x = (1 - pull) * mirrored + pull * x_anchor
                y = (1 - pull) * (2 * duals - y) + pull * y_anchor
            # The steps suit best when shares and prices travel equally far.
            travelled = size(duals - y_anchor, degree), size(shares - x_anchor, lengths)
            if min(travelled) > 1e-9:
                self._balance = math.sqrt(self._balance * travelled[0] / travelled[1])
        return shares, duals, float(np.maximum(least - filled(shares), 0)[duals >= penalty].sum())
