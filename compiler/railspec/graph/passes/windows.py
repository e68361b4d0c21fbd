"""What the windows and the unconditional arcs say, for the passes that ask."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from railspec.graph.arrays import Bools, Ints
from railspec.graph.model import TRUE, EventKind, Graph
from railspec.graph.reduction import Infeasible


def guard_counts(guards: Ints) -> Ints:
    counts = np.zeros(len(guards), np.int64)
    for column in guards.T:
        counts += column != TRUE
    return counts


def sole_guards(guards: Ints) -> Ints:
    """Each constraint's one guard: TRUE if it has none, and -1 if it has several."""
    sole = guards[:, 0]
    for column in guards.T[1:]:
        sole = np.where((sole == TRUE) | (column == TRUE), sole + column, -1)
    return sole


def unconditional_arcs(graph: Graph) -> Ints:
    return np.flatnonzero(guard_counts(graph.arcs.guards) == 0)


def with_windows(graph: Graph, earliest: Ints, latest: Ints) -> Graph:
    if (earliest > latest).any():
        raise Infeasible("an event has no possible time")
    return replace(graph, events=replace(graph.events, earliest=earliest, latest=latest))


def arcs_reaching(graph: Graph, head_times: Ints, tail_times: Ints) -> Bools:
    """Which arcs hold with their heads and their tails at these times. A loop has one time for both."""
    arcs = graph.arcs
    return np.asarray((head_times[arcs.head] - tail_times[arcs.tail]) * (arcs.head != arcs.tail) >= arcs.gap)


def rows_reaching(graph: Graph, *, at_best: bool) -> Bools:
    """Which rows hold with every term at its best, or at its worst."""
    rows, events = graph.rows, graph.events
    items, weights = rows.events.items, rows.event_weights
    times = np.where((weights > 0) == at_best, events.latest[items], events.earliest[items])
    counted = (rows.literal_weights > 0) == at_best
    totals = rows.events.total(weights * times) + rows.literals.total(rows.literal_weights * counted)
    return np.asarray(totals >= rows.least)


def onward_arcs(graph: Graph) -> Ints:
    """The unconditional arcs that lead on to a later event, as those along a train do. They form no cycle."""
    arcs, events = graph.arcs, graph.events
    found = unconditional_arcs(graph)
    tail, head = arcs.tail[found], arcs.head[found]
    ahead = events.earliest[head] - events.earliest[tail]
    level = (ahead == 0) & (
        (events.kind[tail] < events.kind[head]) | ((events.kind[tail] == events.kind[head]) & (tail < head))
    )
    real = (events.kind[head] != EventKind.HELPER) & (events.kind[head] != EventKind.CLOCK)
    return np.asarray(found[((ahead > 0) | level) & real])


def tightest(owners: Ints, slack: Ints, count: int) -> Ints:
    """For each owner, the positions of its `count` items with the least slack, sorted by owner."""
    order = np.lexsort((slack, owners))
    beyond = np.zeros(len(order), np.bool_)
    beyond[count:] = owners[order[count:]] == owners[order[:-count]]
    return order[~beyond]
