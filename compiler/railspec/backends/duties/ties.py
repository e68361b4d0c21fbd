"""Among the rosters that cost the same, finds the one with the lowest tie-break."""

from __future__ import annotations

import copy

import numpy as np

from railspec.backends.duties.generation import Generator, Solved
from railspec.backends.duties.incumbent import Roster, slack
from railspec.backends.duties.master import Master
from railspec.backends.duties.pool import Pool
from railspec.backends.duties.selection import BRIEF_NODES, BRIEF_TRIES, select
from railspec.graph.arrays import Ints

_LP_COLUMNS, _MILP_COLUMNS = 10_000, 500


def settle_ties(generator: Generator, root: Solved, step: float) -> None:
    pool, best, scope = generator.pool, generator.best, generator.root
    if best.roster is None or not pool.tie_cost.any():
        return
    for column in sorted(set(best.roster)):
        if pool.tie_cost[column]:
            generator.surveyor.list_alike(column)
    columns = _alike(pool, best.roster)
    # On a large problem the MILP would not get past its first node with any more columns.
    if not generator.is_large:
        others = np.flatnonzero(scope.allows(pool))
        if root.survey is not None:
            others = root.survey.candidates(pool, best.cost + slack(best.cost))
        others = np.union1d(others[:_LP_COLUMNS], columns)
        columns = np.union1d(columns, _likeliest(generator, others, step))
    select(pool, best, scope, columns, generator.budget, BRIEF_NODES, BRIEF_TRIES, for_ties=True)


def _alike(pool: Pool, roster: Roster) -> Ints:
    """The columns in which the same crews drive the same pieces."""
    keys = np.column_stack([pool.crew, pool.pieces])
    wanted = {keys[column].tobytes() for column in roster}
    near = np.flatnonzero(np.isin(pool.pieces[:, 0], pool.pieces[list(roster), 0]) & np.isfinite(pool.cost))
    return np.array([column for column in near if keys[column].tobytes() in wanted], np.int64)


def _likeliest(generator: Generator, columns: Ints, step: float) -> Ints:
    """By a linear programme in which one step of cost outweighs any column's tie-break."""
    if len(columns) <= _MILP_COLUMNS:
        return columns
    weighed = copy.copy(generator.pool)
    scale = 10 * np.abs(weighed.tie_cost[columns]).max() + 1e-9
    weighed.cost = weighed.cost + weighed.tie_cost * (step or 1) / scale
    master = Master(weighed, generator.root, generator.budget, 10 * weighed.dearer_than_any())
    master.add(columns)
    relaxed = master.solve()
    reduced = relaxed.reduced_costs(weighed)
    reduced[relaxed.columns] = -1
    return columns[np.argsort(reduced[columns], kind="stable")[:_MILP_COLUMNS]]
