"""Plans duties: a first roster, the linear programme's bound, dives, a MILP on the pool, and then a proof."""

from __future__ import annotations

import math
from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from railspec.backends.duties.branching import branch
from railspec.backends.duties.generation import Effort, Generator, Solved
from railspec.backends.duties.heuristics import completed, dive, fill_greedily, packed
from railspec.backends.duties.incumbent import Incumbent, Refuse, slack
from railspec.backends.duties.neighbourhoods import improve
from railspec.backends.duties.pool import Pool
from railspec.backends.duties.pricing import Pricer
from railspec.backends.duties.problem import Duty, DutyOutcome, DutyProblem
from railspec.backends.duties.selection import select
from railspec.backends.duties.survey import NARROW
from railspec.backends.engine import Budget, OutOfTime, Progress
from railspec.graph.arrays import Bools

_QUICK_ROUNDS = 100
_PATIENCE, _QUICK_PATIENCE = 60, 5
_MILP_COLUMNS, _MILP_NODES, _MILP_TRIES = 3_000, 50, 20


def plan_duties(
    problem: DutyProblem,
    budget: Budget,
    start: Sequence[Duty] = (),
    progress: Progress | None = None,
    refuse: Refuse | None = None,
    effort: float = 1.0,
) -> DutyOutcome:
    """The best roster found within the budget, and a true bound.

    Those duties of `start` that are valid join the pool. `refuse` is asked about each roster before it is
    accepted. An `effort` below 1 gives a quick answer without branching.
    """
    if any(crew.least > crew.most for crew in problem.crews):
        return DutyOutcome(None, math.inf, math.inf, proved=True)
    pool = Pool(problem, budget)
    best = Incumbent(problem, pool, refuse, progress)
    with suppress(OutOfTime):
        pool.add_given(start)
        generator = Generator(problem, pool, best, budget)
        _first_rosters(problem, generator, start)
        root = _search(problem, generator, effort)
        _settle_ties(generator, root)
    return best.outcome()


def _first_rosters(problem: DutyProblem, generator: Generator, start: Sequence[Duty]) -> None:
    pool, root = generator.pool, generator.root
    known = [(index, nodes) for index, crew in enumerate(problem.crews) for nodes in crew.known_duties]
    given = (pool.column_of.get((crew, tuple(nodes))) for crew, nodes in (*start, *known))
    kept = packed(pool, root, [column for column in given if column is not None])
    generator.best.offer(completed(pool, kept))
    generator.start_bound()
    fill_greedily(generator, kept)


def _search(problem: DutyProblem, generator: Generator, effort: float) -> Solved:
    pool, best, budget, scope = generator.pool, generator.best, generator.budget, generator.root
    is_quick = effort < 1
    spare = budget.seconds_left / 2 if budget.deadline < math.inf else 0.0
    root = generator.solve(scope, Effort(5 + _QUICK_ROUNDS * effort if is_quick else math.inf, spare))
    if best.proved:
        return root
    draft = dive(generator, root, rounds=2 if is_quick else 10, steps=40)
    if generator.is_large:
        if not is_quick or best.roster is None:
            improve(problem, generator, root, draft, _QUICK_PATIENCE if is_quick else _PATIENCE)
    elif not best.proved and (not is_quick or best.roster is None):
        columns = np.flatnonzero(scope.allows(pool))
        if root.survey is not None:
            columns = root.survey.candidates(pool, best.cutoff)
        select(pool, best, scope, columns[:_MILP_COLUMNS], budget, _MILP_NODES, _MILP_TRIES)
    if not best.proved and not is_quick:
        branch(generator, root)
    return root


def _settle_ties(generator: Generator, root: Solved) -> None:
    pool, best = generator.pool, generator.best
    if best.roster is None or not pool.tie_cost.any():
        return
    columns = np.flatnonzero(generator.root.allows(pool))
    if root.survey is not None:
        columns = root.survey.candidates(pool, best.cost + slack(best.cost))
    columns = np.union1d(columns[:_MILP_COLUMNS], np.array(best.roster, np.int64))
    select(pool, best, generator.root, columns, generator.budget, _MILP_NODES, _MILP_TRIES, for_ties=True)


def reachable_nodes(problem: DutyProblem, crew: int) -> Bools:
    """The nodes that are on some path of the crew. The judge and the known duties play no part."""
    pricer, reached = Pricer(problem, Budget()), np.zeros(2 * len(problem.departure), np.bool_)
    width = NARROW
    while True:
        # Only the nodes that are still in doubt earn anything.
        paths = pricer.search(crew, np.where(reached, 0.0, -1.0), -0.5, width, weight=0)
        nodes = paths.nodes(np.arange(len(paths.cost)))
        reached[nodes[nodes >= 0]] = True
        if len(paths.cost) == 0:
            if paths.complete or width > 100_000:
                return reached
            width *= 8
