"""Ways to a good roster that prove nothing."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from railspec.backends.duties.generation import Generator
from railspec.backends.duties.master import TOLERANCE, Relaxed
from railspec.backends.duties.pool import Pool
from railspec.backends.duties.scope import Scope
from railspec.backends.duties.survey import WIDE, charges_for
from railspec.graph.arrays import Ints

_GREEDY_CHOICES = 5
_NEARLY_WHOLE = 0.75


def packed(pool: Pool, scope: Scope, columns: Sequence[int]) -> Scope:
    """Takes each of the columns in turn if it still fits."""
    free, room, chosen = np.append(scope.needed, True), scope.most.copy(), []
    for column in columns:
        if room[pool.crew[column]] > 0 and free[pool.pieces[column]].all() and pool.cost[column] < math.inf:
            free[pool.pieces[column]], free[-1] = False, True
            room[pool.crew[column]] -= 1
            chosen.append(column)
    return scope.taking(pool, chosen)


def completed(pool: Pool, scope: Scope) -> list[int]:
    """Leaves the other people idle and the other pieces uncovered. That may not be a valid roster."""
    idle = [
        pool.column_of[crew, ()]
        for crew, least in enumerate(scope.least.tolist())
        for _ in range(least)
        if (crew, ()) in pool.column_of
    ]
    return [*scope.taken, *idle, *np.flatnonzero(scope.needed).tolist()]


def fill_greedily(generator: Generator, scope: Scope) -> None:
    """Gives one person after another the duty that saves most."""
    pool, surveyor = generator.pool, generator.surveyor
    uncovered = pool.cost[: pool.piece_count]
    dearest = 1 + 2 * np.abs(pool.cost[np.isfinite(pool.cost)]).max(initial=0)
    prices = np.where(np.isfinite(uncovered), uncovered, dearest)
    try:
        for crew in np.argsort(-scope.least[:-1], kind="stable").tolist():
            while scope.most[crew] > 0 and (scope.least[crew] > 0 or scope.needed.any()):
                below = math.inf if scope.least[crew] else 0.0
                paths = surveyor.pricer.search(crew, charges_for(prices, scope.needed), below, WIDE // 4)
                pool.add(surveyor.traced(crew, paths, np.arange(min(_GREEDY_CHOICES, len(paths.cost)))))
                loss = np.where(
                    scope.allows(pool) & (pool.crew == crew), pool.cost - pool.earnings(prices), math.inf
                )
                if not loss.min(initial=math.inf) < below:
                    break
                scope = scope.taking(pool, [int(loss.argmin())])
    finally:
        generator.best.offer(completed(pool, scope))


def dive(generator: Generator, scope: Scope, relaxed: Relaxed, rounds: int, steps: int) -> None:
    """Settles the columns with the largest shares, generates more for the rest, and so on, in about `steps`."""
    pool, best, budget = generator.pool, generator.best, generator.budget
    at_least = max(1, round(float(relaxed.shares.sum()) / steps))
    while relaxed.shortfall <= TOLERANCE and relaxed.roster() is None:
        order = _by_share(pool, relaxed)
        rounded = packed(pool, scope, relaxed.columns[order].tolist())
        best.offer(completed(pool, rounded))
        if best.rules_out(max(relaxed.cost, best.bound)):
            return
        sure = int((relaxed.shares[order] > _NEARLY_WHOLE).sum())
        whole = int((relaxed.shares[order] > 1 - TOLERANCE).sum())
        count = max(sure, whole + at_least)
        for first, end in ((0, count), (0, whole + 1), (whole + 1, whole + 2), (whole + 2, whole + 3)):
            deeper = packed(pool, scope, relaxed.columns[order[first:end]].tolist())
            if len(deeper.taken) == len(scope.taken):
                return
            found = generator.solve(deeper, rounds, proving=False).relaxed
            if found.shortfall <= TOLERANCE:
                break
        scope, relaxed = deeper, found
        budget.checkpoint()


def _by_share(pool: Pool, relaxed: Relaxed) -> Ints:
    """Leaving a piece uncovered, or a person idle, settles little and is left to the last."""
    drives = (pool.crew[relaxed.columns] != pool.nobody) & (
        pool.pieces[relaxed.columns, 0] < pool.piece_count
    )
    order = np.argsort(-np.round(relaxed.shares, 6), kind="stable")
    return order[drives[order]] if (relaxed.shares[drives] < 1 - TOLERANCE).any() else order
