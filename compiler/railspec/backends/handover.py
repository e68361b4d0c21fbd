"""Lets the search do what it can of a graph that only a MILP can finish.

Without its general rows the graph is one that the search can solve. That gives a bound, and orders that are
good for the whole graph too. If the rows turn out not to bind, nothing is left for the MILP.
"""

from __future__ import annotations

import math
from contextlib import suppress
from dataclasses import replace

import numpy as np

from railspec.backends.engine import Budget, Outcome
from railspec.backends.milp.engine import solve_milp
from railspec.backends.search.engine import solve_by_search
from railspec.backends.search.suitability import obstacle_to_search
from railspec.graph.model import ChoiceKind, Graph
from railspec.graph.passes import fix_literals
from railspec.graph.reduction import Infeasible
from railspec.graph.solution import Solution
from railspec.graph.tables import some_rows

_WORK = 2_000_000_000
_NODES = 200


def head_start(graph: Graph, solver: str, budget: Budget, start: Solution | None) -> Outcome:
    """A bound, and a solution that is no worse than `start`."""
    relaxed = replace(graph, rows=some_rows(graph.rows, np.zeros(0, np.int64)))
    if obstacle_to_search(relaxed):
        return Outcome(start, -math.inf, proved=False)
    found = solve_by_search(relaxed, budget, start, work_limit=_WORK)
    guide, objective = found.solution or found.beyond, graph.objectives[0]
    if guide is None:
        return found
    best = guide if guide.satisfies(graph) else _with_the_same_orders(graph, guide, solver, budget)
    if best is None or (start is not None and start.cost(objective) <= best.cost(objective)):
        best = start
    return Outcome(best, found.bound, proved=best is not None and best.cost(objective) <= found.bound)


def _with_the_same_orders(graph: Graph, guide: Solution, solver: str, budget: Budget) -> Solution | None:
    for kinds in ((ChoiceKind.ORDER, ChoiceKind.PLATFORM), (ChoiceKind.ORDER,)):
        kept = np.flatnonzero(np.isin(graph.choices.kind, kinds))
        with suppress(Infeasible):
            reduction = fix_literals(graph, 2 * kept + ~guide.choices[kept])
            if solution := solve_milp(reduction.graph, solver, budget, node_limit=_NODES).solution:
                return reduction.restore(solution)
    return None
