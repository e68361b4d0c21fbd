"""Solves a yard's graph, and then moves no time further than the solution needs."""

from __future__ import annotations

import math

import numpy as np

from railspec.backends.choosing import SEARCH, engine_for
from railspec.backends.engine import Budget
from railspec.backends.search.engine import solve_by_search
from railspec.graph.model import CLOCK, Graph
from railspec.graph.passes import reduce
from railspec.graph.reduction import Infeasible
from railspec.graph.solution import Solution

_ROUNDING = 1e-4

# A bound for a MILP solver, whose work is not counted, and for the search while it is still being compiled.
_SECONDS = 8


def improved(graph: Graph, start: Solution, solver: str, work: int, budget: Budget) -> Solution | None:
    """A solution that is better than `start`, which need not be one itself. The search does at most this `work`."""
    objective, budget = graph.objectives[0], budget.at_most(_SECONDS)
    cost = start.cost(objective) if start.satisfies(graph) else math.inf
    try:
        reduction = reduce(graph, cost + _ROUNDING if cost < math.inf else None)
    except Infeasible:
        return None
    engine, begin = engine_for(solver, reduction.graph), reduction.project(start) if cost < math.inf else None
    if engine.name == SEARCH:
        outcome = solve_by_search(reduction.graph, budget, begin, work_limit=work)
    else:
        outcome = engine.solve(reduction.graph, budget, begin, -math.inf, None)
    found = outcome.solution and reduction.restore(outcome.solution)
    return _nearest(graph, found, start) if found and found.cost(objective) < cost - _ROUNDING else None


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
