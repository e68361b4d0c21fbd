"""Chooses a roster among some of the pool's columns with a MILP, in the solver's own process."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from railspec.backends.duties.incumbent import Incumbent, Roster, slack
from railspec.backends.duties.pool import Pool
from railspec.backends.duties.scope import Scope
from railspec.backends.engine import Budget, OutOfTime
from railspec.backends.milp.messages import Report, Request, Status
from railspec.backends.milp.processes import borrowed
from railspec.backends.milp.solvers import LIBRARIES
from railspec.graph.arrays import Floats, Ints, Ragged, starts_of

BRIEF_NODES, BRIEF_TRIES = 50, 20

Row = tuple[Sequence[int] | Ints, Sequence[float] | Floats, float]  # columns, weights and the least sum


def select(
    pool: Pool,
    best: Incumbent,
    scope: Scope,
    columns: Ints,
    budget: Budget,
    nodes: int | None = None,
    tries: float = math.inf,
    for_ties: bool = False,
) -> float:
    """Offers the best rosters of these columns, and returns a bound on those that are not refused.

    It solves again after each refusal, up to `tries` times. `for_ties` keeps the cost and lowers the tie-break.
    """
    if len(columns) == 0:
        best.offer(scope.taken)
        is_roster = not scope.needed.any() and not scope.least.any()
        return (
            scope.settled_cost(pool)
            if is_roster and tuple(sorted(scope.taken)) not in best.refused
            else math.inf
        )
    while True:
        request = replace(_request(pool, best, scope, columns, for_ties), node_limit=nodes)
        report, roster = _solve(request, best, scope, columns, budget)
        if report.status is Status.INFEASIBLE and not for_ties:
            report, roster = _solve(replace(request, presolve=False), best, scope, columns, budget)
        if report.status is Status.INFEASIBLE:
            return math.inf
        tries -= 1
        if roster not in best.refused or tries <= 0:
            return report.bound + scope.settled_cost(pool)


def _solve(
    request: Request, best: Incumbent, scope: Scope, columns: Ints, budget: Budget
) -> tuple[Report, Roster | None]:
    report, roster = Report(Status.STOPPED), None
    with borrowed(LIBRARIES["highs"].adapter) as worker:
        if worker.wait_until_ready(budget) is None or budget.spent:
            raise OutOfTime
        for report in worker.solve(replace(request, deadline=budget.deadline), budget):
            if report.values is not None:
                counts = np.maximum(np.rint(report.values[: len(columns)]), 0).astype(np.int64)
                roster = tuple(sorted([*scope.taken, *np.repeat(columns, counts).tolist()]))
                best.offer(roster)
    return report, roster


def _request(pool: Pool, best: Incumbent, scope: Scope, columns: Ints, for_ties: bool) -> Request:
    least, most = scope.row_limits()
    entries = pool.rows(columns)
    by_row = Ragged.grouped(entries.items, entries.owners, len(least))
    from_below = np.flatnonzero(least > 0)
    upper = np.where(entries.lengths > 1, 1, scope.most[pool.crew[columns]]).tolist()
    place_of = {column: place for place, column in enumerate(columns.tolist())}

    def places(roster: Roster) -> Counter[int] | None:
        """How often the roster has each of the columns, unless it needs others."""
        counts = Counter(roster)
        counts.subtract(scope.taken)
        if any(count < 0 or (count > 0 and column not in place_of) for column, count in counts.items()):
            return None
        return Counter({place_of[column]: count for column, count in counts.items() if count})

    extra: list[Row] = []
    driving_nothing = np.flatnonzero(entries.lengths == 1).tolist()
    for refused in best.refused:
        if (counts := places(refused)) is not None:
            extra += _differing(counts, driving_nothing, upper)
    if for_ties:
        spare = best.cost + slack(best.cost) - scope.settled_cost(pool)
        extra.append((np.arange(len(columns)), -pool.cost[columns], -spare))

    cost, start = np.zeros(len(upper)), None
    cost[: len(columns)] = (pool.tie_cost if for_ties else pool.cost)[columns]
    if best.roster is not None and len(upper) == len(columns) and (counts := places(best.roster)):
        start = np.zeros(len(upper))
        start[list(counts)] = list(counts.values())
    lower_rows = by_row.take(from_below)
    lengths = [lower_rows.lengths, by_row.lengths, np.array([len(row[0]) for row in extra], np.int64)]
    return Request(
        cost,
        np.zeros(len(upper)),
        np.array(upper, np.float64),
        np.ones(len(upper), np.bool_),
        starts_of(np.concatenate(lengths)).astype(np.int32),
        np.concatenate([lower_rows.items, by_row.items, *(row[0] for row in extra)]).astype(np.int32),
        np.concatenate(
            [np.ones(len(lower_rows.items)), -np.ones(len(by_row.items)), *(row[1] for row in extra)]
        ),
        np.concatenate([least[from_below], -most, [row[2] for row in extra]]),
        gap=1e-7,
        start=start,
    )


def _differing(counts: Counter[int], driving_nothing: list[int], upper: list[int]) -> list[Row]:
    """Rows that cut off one roster. A column that several people may take gets two more, for more and for fewer.

    Another roster lacks one of its columns, or else has more of one that drives nothing.
    """
    rows: list[Row] = []
    weights: dict[int, float] = {}
    for place in sorted({*counts, *driving_nothing}):
        count, most = counts[place], upper[place]
        if count in (0, most):
            weights[place] = -1 if count else 1
            continue
        more, fewer = len(upper), len(upper) + 1
        upper += [1, 1]
        weights[more] = weights[fewer] = 1
        rows += [([place, more], [1, -count - 1], 0), ([place, fewer], [-1, count - most - 1], -most)]
    least = 1 - sum(counts[place] for place, weight in weights.items() if weight < 0)
    return [*rows, (list(weights), list(weights.values()), least)]
