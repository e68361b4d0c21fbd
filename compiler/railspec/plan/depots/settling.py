"""Solves a yard's graph, and then moves no time further than the solution needs."""

from __future__ import annotations

from contextlib import suppress

import numpy as np

from railspec.backends.choosing import AUTO, SEARCH, engine_for
from railspec.backends.engine import Budget
from railspec.graph.model import CLOCK, Graph
from railspec.graph.passes import reduce
from railspec.graph.reduction import Infeasible
from railspec.graph.solution import Solution

_ROUNDING = 1e-4

# For a solver that cannot be told to stop after so much work.
_SECONDS = 5


def improved(graph: Graph, start: Solution, solver: str, budget: Budget) -> Solution | None:
    """A solution that is better than `start`, which need not be one itself."""
    objective = graph.objectives[0]
    cost = start.cost(objective) if start.satisfies(graph) else None
    with suppress(Infeasible):
        reduction = reduce(graph, None if cost is None else cost + _ROUNDING)
        engine, begin = (
            engine_for(solver, reduction.graph),
            None if cost is None else reduction.project(start),
        )
        if begin is not None and solver in (AUTO, SEARCH):
            found: Solution | None = engine.improve_briefly(reduction.graph, budget, begin)
        else:
            found = engine.solve(reduction.graph, budget.at_most(_SECONDS), begin, -np.inf, None).solution
        if found is not None and (
            cost is None or reduction.restore(found).cost(objective) < cost - _ROUNDING
        ):
            return _nearest(graph, reduction.restore(found), start)
    return None


def _nearest(graph: Graph, solution: Solution, wanted: Solution) -> Solution:
    """An engine makes each event as early as it can. With the same choices, this takes them back towards `wanted`."""
    arcs, free = graph.arcs, graph.objectives[0].event_weights == 0
    active = solution.holds(arcs.guards).all(axis=1)
    tail, head, gap = arcs.tail[active], arcs.head[active], arcs.gap[active]
    times = np.where(free, np.maximum(solution.times, wanted.times), solution.times)
    times[CLOCK] = 0
    while (late := times[tail] > times[head] - gap).any():
        np.minimum.at(times, tail[late], (times[head] - gap)[late])
    nearer = Solution(times, solution.choices)
    return nearer if nearer.satisfies(graph) else solution
