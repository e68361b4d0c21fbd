"""Ways to a good roster that prove nothing."""

from __future__ import annotations

import math
import time
from collections.abc import Sequence

import numpy as np

from railspec.backends.duties.generation import Effort, Generator, Solved
from railspec.backends.duties.master import TOLERANCE, Relaxed
from railspec.backends.duties.pool import Pool
from railspec.backends.duties.scope import Scope
from railspec.backends.duties.survey import WIDE, charges_for
from railspec.graph.arrays import Ints

QUICK_ROUNDS = 2
_GREEDY_CHOICES = 5
_NEARLY_WHOLE, _LITTLE_SHORTFALL, _LITTLE_RISE = 0.75, 0.1, 0.0005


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
    prices = np.where(np.isfinite(uncovered), uncovered, pool.dearer_than_any())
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


def dive(generator: Generator, solved: Solved, rounds: int, steps: int, cutoff: bool = True) -> Scope:
    """Settles the columns with the largest shares, generates more for the rest, and so on, in about `steps`.

    Returns what it came to, which may fall short of a roster. With `cutoff` it stops once it cannot win.
    """
    pool, best, budget = generator.pool, generator.best, generator.budget
    scope, relaxed = solved.scope, solved.relaxed
    at_least, seconds_a_step = max(1, round(float(relaxed.shares.sum()) / steps)), 0.0
    while True:
        order, began = _by_share(pool, relaxed), time.monotonic()
        columns, shares = relaxed.columns[order].tolist(), relaxed.shares[order]
        rounded = packed(pool, scope, columns)
        best.offer(completed(pool, rounded))
        if relaxed.exact and relaxed.is_whole:
            return scope.taking(pool, relaxed.chosen())
        if best.proved or (cutoff and relaxed.exact and best.rules_out(relaxed.cost)):
            return rounded
        whole = int((shares > 1 - TOLERANCE).sum())
        # Close to the deadline, longer strides still reach the bottom, with time to spare for mending.
        hurried = int(2 * shares.sum() * seconds_a_step / (budget.seconds_left + 1e-3))
        count = max(int((shares > _NEARLY_WHOLE).sum()), whole + max(at_least, hurried))
        choices = [
            columns[:count],
            columns[: whole + 1],
            *([each] for each in columns[whole + 1 : whole + 3]),
        ]
        tried: dict[tuple[int, ...], Solved] = {}
        for choice in choices[: 1 if hurried > at_least else None]:
            deeper = packed(pool, scope, choice)
            if len(deeper.taken) > len(scope.taken) and deeper.taken not in tried:
                found = tried[deeper.taken] = generator.solve(deeper, Effort(rounds, proving=False))
                if _is_harmless(generator, relaxed, found.relaxed, rounds):
                    break
        if not tried:
            return rounded
        found = min(tried.values(), key=lambda each: round(each.relaxed.cost, 6))
        scope, relaxed, seconds_a_step = found.scope, found.relaxed, (time.monotonic() - began) / len(tried)


def _is_harmless(generator: Generator, before: Relaxed, after: Relaxed, rounds: int) -> bool:
    """A rough cost is too uncertain to go back for, and a quick dive has no time to."""
    if after.shortfall > before.shortfall + _LITTLE_SHORTFALL:
        return False
    allowed = max(before.cost + _LITTLE_RISE * abs(before.cost), generator.best.bound)
    return rounds <= QUICK_ROUNDS or not after.exact or after.cost <= allowed + TOLERANCE


def _by_share(pool: Pool, relaxed: Relaxed) -> Ints:
    """Leaving a piece uncovered, or a person idle, settles little and is left to the last."""
    drives = (pool.crew[relaxed.columns] != pool.nobody) & (
        pool.pieces[relaxed.columns, 0] < pool.piece_count
    )
    order = np.argsort(-np.round(relaxed.shares, 6), kind="stable")
    return order[drives[order]] if (relaxed.shares[drives] < 1 - TOLERANCE).any() else order
