"""What goes wrong in a run, in the words of the graph's legend."""

from __future__ import annotations

import numpy as np

from railspec.graph.arrays import Ints
from railspec.graph.model import CLOCK, FIRST, RULE, EventKind, Graph
from railspec.graph.solution import Solution
from railspec.railway.results import Wait


def deadlock_of(graph: Graph, cycle: Ints) -> tuple[Wait, ...]:
    """The steps of a cycle of arcs at which one train waits for another. A train's own steps if there are none."""
    events, arcs, legend = graph.events, graph.arcs, graph.legend
    real = (events.kind != EventKind.HELPER) & (np.arange(len(events)) != CLOCK)
    steps = [arc for arc in cycle.tolist() if real[arcs.head[arc]]]
    waits = []
    for before, arc in zip([*steps[-1:], *steps], steps, strict=False):
        awaited, waiting = (legend.labels[events.origin[arcs.head[each], FIRST]] for each in (before, arc))
        rule = legend.citations[arcs.origin[arc, RULE]].name
        time = int(events.planned[arcs.head[arc]])
        waits.append(Wait(waiting.train, waiting.station, awaited.train, awaited.station, rule, time))
    waits = [each for each in waits if each.train != each.awaited] or waits
    waits.reverse()
    first = min(range(len(waits)), key=lambda step: waits[step].time, default=0)
    return (*waits[first:], *waits[:first])


def broken_rules(graph: Graph, solution: Solution) -> tuple[str, ...]:
    arcs, rows, clauses, times = graph.arcs, graph.rows, graph.clauses, solution.times
    totals = rows.events.total(rows.event_weights * times[rows.events.items])
    totals += rows.literals.total(rows.literal_weights * solution.holds(rows.literals.items))
    origins = (
        arcs.origin[
            (times[arcs.head] - times[arcs.tail] < arcs.gap) & solution.holds(arcs.guards).all(axis=1)
        ],
        rows.origin[(totals < rows.least) & solution.holds(rows.guards).all(axis=1)],
        clauses.origin[clauses.literals.total(solution.holds(clauses.literals.items)) < clauses.need],
    )
    cited = np.unique(np.concatenate([each[:, RULE] for each in origins]))
    return tuple(dict.fromkeys(graph.legend.citations[each].name for each in cited.tolist() if each >= 0))
