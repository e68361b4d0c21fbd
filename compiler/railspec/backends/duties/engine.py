"""Plans duties: a first roster, the linear programme's bound, dives, a MILP on the pool, and then a proof."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from railspec.backends.duties.branching import branch
from railspec.backends.duties.generation import Effort, Generator, Solved
from railspec.backends.duties.heuristics import QUICK_ROUNDS, completed, dive, fill_greedily, packed
from railspec.backends.duties.incumbent import Incumbent, Refuse
from railspec.backends.duties.neighbourhoods import improve
from railspec.backends.duties.pool import Pool
from railspec.backends.duties.pricing import Pricer
from railspec.backends.duties.problem import Duty, DutyOutcome, DutyProblem
from railspec.backends.duties.selection import BRIEF_NODES, BRIEF_TRIES, select
from railspec.backends.duties.survey import NARROW
from railspec.backends.duties.ties import settle_ties
from railspec.backends.engine import Budget, OutOfTime, Progress, SolverError
from railspec.graph.arrays import Bools

_ROUNDS_AT_FULL_EFFORT, _EARLY_ROUNDS = 100, 30
_PATIENCE = 100
_MILP_COLUMNS = 1_500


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
    try:
        pool.add_given(start)
        generator = Generator(problem, pool, best, budget)
        _first_rosters(problem, generator, start)
        root = (
            _search_fully(problem, generator) if effort >= 1 else _search_quickly(problem, generator, effort)
        )
        settle_ties(generator, root, problem.step)
    except OutOfTime:
        pass
    except SolverError as error:
        if best.roster is None:
            raise
        budget.notify(f"The search for duties ended early: {error}")
    return best.outcome()


def _first_rosters(problem: DutyProblem, generator: Generator, start: Sequence[Duty]) -> None:
    pool, root = generator.pool, generator.root
    known = [(index, nodes) for index, crew in enumerate(problem.crews) for nodes in crew.known_duties]
    given = (pool.column_of.get((crew, tuple(nodes))) for crew, nodes in (*start, *known))
    kept = packed(pool, root, [column for column in given if column is not None])
    generator.best.offer(completed(pool, kept))
    generator.start_bound()
    fill_greedily(generator, kept)


def _search_quickly(problem: DutyProblem, generator: Generator, effort: float) -> Solved:
    best = generator.best
    root = _solve_root(generator, 5 + _ROUNDS_AT_FULL_EFFORT * effort)
    if not best.proved:
        draft = dive(generator, root, rounds=QUICK_ROUNDS, steps=15)
        if generator.is_large:
            improve(problem, generator, root, draft, patience=0)
        elif best.roster is None:
            _select(generator, root)
    return root


def _search_fully(problem: DutyProblem, generator: Generator) -> Solved:
    best = generator.best
    root = _solve_root(generator, _EARLY_ROUNDS)
    if generator.is_large and not best.proved:
        # Good prices will take a while, so get a fair roster first.
        improve(problem, generator, root, dive(generator, root, rounds=QUICK_ROUNDS, steps=15), patience=0)
    if not best.proved:
        root = _solve_root(generator, math.inf)
    if not best.proved:
        draft = dive(generator, root, rounds=10, steps=40)
        if generator.is_large:
            improve(problem, generator, root, draft, _PATIENCE)
        elif not best.proved:
            _select(generator, root)
    if not best.proved:
        branch(generator, root)
    return root


def _solve_root(generator: Generator, rounds: float) -> Solved:
    budget = generator.budget
    spare = budget.seconds_left / 2 if budget.deadline < math.inf else 0.0
    return generator.solve(generator.root, Effort(rounds, spare))


def _select(generator: Generator, root: Solved) -> None:
    """A brief MILP over the pool's likeliest columns."""
    pool, best, scope = generator.pool, generator.best, generator.root
    columns = np.flatnonzero(scope.allows(pool))
    if root.survey is not None:
        columns = root.survey.candidates(pool, best.cutoff)
    columns = np.union1d(columns[:_MILP_COLUMNS], np.array(best.roster or (), np.int64))
    select(pool, best, scope, columns, generator.budget, BRIEF_NODES, BRIEF_TRIES)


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
