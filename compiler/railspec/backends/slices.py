"""Improves a solution of a large MILP by deciding one period afresh at a time."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from railspec.backends.engine import Budget, Progress
from railspec.backends.milp.engine import solve_milp
from railspec.graph.arrays import Ints
from railspec.graph.model import CLOCK, ChoiceKind, Graph
from railspec.graph.passes import fix_literals, reduce
from railspec.graph.solution import Solution

# A MILP with no more choices than this is solved whole straight away.
FEW_CHOICES = 700

_SLICES = (40, 80)
_NODES = 100
_NO_TIME = np.iinfo(np.int64).max


def improved_in_slices(
    graph: Graph, solver: str, budget: Budget, best: Solution, progress: Progress | None, bound: float
) -> Solution:
    """Sweeps through the day with ever larger slices, until a sweep of the largest gains nothing."""
    objective, events = graph.objectives[0], graph.events
    latest = np.minimum(events.latest, np.maximum(events.reach, best.times))
    graph = replace(graph, events=replace(events, latest=latest))
    for size in _SLICES:
        before = np.inf
        while best.cost(objective) < before and best.cost(objective) > bound:
            before, start = best.cost(objective), -1
            while not budget.spent and (found := _next_slice(graph, best, start, size)) is not None:
                kept, start = found
                reduction = fix_literals(graph, 2 * kept + ~best.choices[kept])
                reduction = reduction.then(reduce(reduction.graph, best.cost(objective) + 1e-4))
                outcome = solve_milp(
                    reduction.graph, solver, budget, reduction.project(best), node_limit=_NODES
                )
                if outcome.solution and outcome.solution.cost(reduction.graph.objectives[0]) < best.cost(
                    objective
                ):
                    best = reduction.restore(outcome.solution)
                    if progress:
                        progress(best.cost(objective), bound)
    return best


def _next_slice(graph: Graph, solution: Solution, after: int, size: int) -> tuple[Ints, int] | None:
    """The choices outside the next slice in which one train holds up another, and the time of its middle."""
    arcs, times = graph.arcs, solution.times
    holds_up = (times[arcs.head] - times[arcs.tail] == arcs.gap) & (
        times[arcs.head] > graph.events.earliest[arcs.head]
    )
    holds_up &= solution.holds(arcs.guards).all(axis=1) & arcs.guards.any(axis=1)
    when = _choice_times(graph, times)
    troubles = when[arcs.guards[holds_up] >> 1]
    troubles = troubles[(troubles > after) & (troubles < _NO_TIME)]
    if len(troubles) == 0:
        return None
    timed = np.flatnonzero(when < _NO_TIME)
    timed = timed[np.argsort(when[timed], kind="stable")]
    first = max(int(np.searchsorted(when[timed], troubles.min())) - size // 4, 0)
    middle = when[timed[min(first + 3 * size // 4, len(timed) - 1)]]
    return np.delete(timed, slice(first, first + size)), int(middle)


def _choice_times(graph: Graph, times: Ints) -> Ints:
    """When each choice first matters. A match has no time, since it follows from the platforms."""
    arcs, selections = graph.arcs, graph.selections
    when = np.full(len(graph.choices), _NO_TIME, np.int64)
    for guard in arcs.guards.T:
        np.minimum.at(when, guard >> 1, times[np.where(arcs.tail == CLOCK, arcs.head, arcs.tail)])
    np.minimum.at(when, selections.options.items >> 1, times[selections.event[selections.options.owners]])
    when[np.isin(graph.choices.kind, (ChoiceKind.CONSTANT, ChoiceKind.MATCH))] = _NO_TIME
    return when
