"""Closes the gap between the best roster and the bound, by listing duties and by branching."""

from __future__ import annotations

import heapq
import itertools
import math
from dataclasses import replace

import numpy as np

from railspec.backends.duties.generation import Effort, Generator, Solved
from railspec.backends.duties.heuristics import dive
from railspec.backends.duties.incumbent import slack
from railspec.backends.duties.master import Relaxed
from railspec.backends.duties.pool import Pool
from railspec.backends.duties.scope import Scope
from railspec.backends.duties.selection import select

_FEW_DUTIES, _MANY_DUTIES = 3_000, 200_000
_FRACTION = 1e-4
_NODES_BETWEEN_DIVES = 10


def branch(generator: Generator, root: Solved) -> None:
    """Lowest bound first, and among equals the newest."""
    best, newest_first = generator.best, itertools.count(0, -1)
    waiting: list[tuple[float, int, Scope]] = [(best.bound, next(newest_first), generator.root)]
    stuck, visited = math.inf, 0
    while waiting and not best.rules_out(waiting[0][0]):
        best.raise_bound(min(stuck, waiting[0][0]))
        bound, _, scope = heapq.heappop(waiting)
        solved = (
            root if scope is root.scope and root.relaxed.exact else generator.solve(scope, Effort(exact=True))
        )
        bound, visited = max(bound, best.rounded_up(solved.bound)), visited + 1
        halves = _halves(generator.pool, scope, solved.relaxed)
        if not best.rules_out(bound) and (not halves or visited % _NODES_BETWEEN_DIVES == 0):
            dive(generator, solved, rounds=5, steps=20)
        if not best.rules_out(bound) and (not halves or scope is generator.root):
            bound = max(bound, _by_listing(generator, solved, _FEW_DUTIES if halves else _MANY_DUTIES))
        if best.rules_out(bound):
            continue
        if not halves:
            stuck = min(stuck, bound)
        for half in halves:
            heapq.heappush(waiting, (bound, next(newest_first), half))
    best.raise_bound(stuck)


def _by_listing(generator: Generator, solved: Solved, most: int) -> float:
    """A bound from a MILP over all the duties that a roster up to some cost may have. That cost rises by stages."""
    best, survey, bound = generator.best, solved.survey, solved.bound
    if survey is None:
        return bound
    gap = best.cutoff - survey.bound
    for reach in (gap / 16, gap / 4, gap) if gap < math.inf else (1 + abs(survey.bound) / 100, gap):
        cost = min(survey.bound + reach, best.cutoff) + slack(survey.bound)
        if best.rules_out(bound) or not generator.surveyor.list_all(survey, cost, most):
            break
        columns = survey.candidates(generator.pool, cost)
        bound = max(bound, min(cost, select(generator.pool, best, survey.scope, columns, generator.budget)))
        if survey.scope is generator.root:
            best.raise_bound(bound)
    return bound


def _halves(pool: Pool, scope: Scope, relaxed: Relaxed) -> list[Scope]:
    """Two scopes that share out all the rosters but leave out this solution. The likelier comes last."""
    if relaxed.shortfall > _FRACTION:
        return []
    crews = pool.crew[relaxed.columns]
    people = np.bincount(crews, relaxed.shares, len(scope.most))
    if len(uneven := np.flatnonzero(np.abs(people - np.rint(people)) > _FRACTION)):
        crew, most, least = uneven[-1], scope.most.copy(), scope.least.copy()
        most[crew], least[crew] = math.floor(people[crew]), math.ceil(people[crew])
        return [replace(scope, least=least), replace(scope, most=most)]

    driven = np.zeros((len(scope.most), pool.piece_count + 1))
    np.add.at(driven, (crews[:, None], pool.pieces[relaxed.columns]), relaxed.shares[:, None])
    doubt = np.minimum(driven, 1 - driven)[:, :-1]
    if doubt.max(initial=0) <= _FRACTION:
        return []
    # Whether a piece is covered at all matters more than who drives it.
    doubt[pool.nobody] += doubt[pool.nobody] > _FRACTION
    driver, piece = divmod(int(np.round(doubt, 6).argmax()), pool.piece_count)
    others = [(other, piece) for other in range(len(scope.most)) if other != driver]
    return [replace(scope, barred=(*scope.barred, *pairs)) for pairs in ([(driver, piece)], others)]
