"""Mends and improves a large roster by planning a few of its duties afresh at a time."""

from __future__ import annotations

import random

import numpy as np

from railspec.backends.duties.generation import Effort, Generator, Solved
from railspec.backends.duties.heuristics import dive
from railspec.backends.duties.incumbent import slack
from railspec.backends.duties.problem import DutyProblem
from railspec.backends.duties.scope import Scope
from railspec.graph.arrays import Floats, Ints

_PIECES_FREED = (180, 240)
_TRIES_TO_MEND = 5


def improve(problem: DutyProblem, generator: Generator, root: Solved, draft: Scope, patience: int) -> None:
    """The `draft` may still lack drivers or duties. Gives up after `patience` tries in a row that gain nothing.

    With no patience it only mends, and stops at the first roster.
    """
    pool, best, chance = generator.pool, generator.best, random.Random(0)
    if best.roster is not None and (_lacks(draft) or best.cost < draft.settled_cost(pool)):
        draft = generator.root.taking(pool, best.roster)
    fruitless = 0
    while (
        fruitless < max(patience, _TRIES_TO_MEND if best.roster is None else 0)
        and draft.taken
        and not best.proved
    ):
        columns = np.array(draft.taken, np.int64)
        waste = np.maximum(root.relaxed.reduced_costs(pool)[columns], 0)
        kept = _kept(problem, generator, draft, waste, chance)
        solved = generator.solve(generator.root.taking(pool, kept.tolist()), Effort(30, proving=False))
        tried = dive(generator, solved, rounds=5, steps=25, cutoff=False)
        cost, lacks = draft.settled_cost(pool), _lacks(draft)
        outcome = (_lacks(tried), tried.settled_cost(pool))
        fruitless = 0 if outcome < (lacks, cost - slack(cost)) else fruitless + 1
        # A change that gains nothing still opens other ways.
        if outcome <= (lacks, cost + slack(cost)):
            draft = tried


def _lacks(draft: Scope) -> int:
    return int(draft.needed.sum() + draft.least.sum())


def _kept(
    problem: DutyProblem, generator: Generator, draft: Scope, waste: Floats, chance: random.Random
) -> Ints:
    """Frees the duties near one moment, and before others those that cost more than they earn."""
    pool, columns = generator.pool, np.array(draft.taken, np.int64)
    pieces = pool.pieces[columns]
    sizes = (pieces < pool.piece_count).sum(axis=1)
    middle = np.append(problem.departure, 0)[pieces].sum(axis=1) / np.maximum(sizes, 1)
    if draft.needed.any():
        moment = problem.departure[chance.choice(np.flatnonzero(draft.needed).tolist())]
    else:
        moment = chance.choices(middle.tolist(), (waste + 1e-9).tolist())[0]
    distance = np.where(sizes > 0, np.abs(middle - moment), 0) + np.ptp(problem.departure) / 10 + 1
    luck = np.array([chance.expovariate(1) for _ in columns])
    order = np.argsort(luck * distance**2 / (waste + waste.mean() / 3 + 1e-9), kind="stable")
    return columns[order[np.cumsum(sizes[order]) > chance.choice(_PIECES_FREED)]]
