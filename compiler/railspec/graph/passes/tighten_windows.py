"""Narrows the windows along the unconditional arcs.

An arc t[b] - t[a] >= d gives earliest[b] >= earliest[a] + d and latest[a] <= latest[b] - d. The first are
longest paths from the earliest times, and the second longest paths from the negated latest times along the
reversed arcs. The clock's window is [0, 0], so its arcs become bounds like any other.
"""

from __future__ import annotations

from railspec.graph.model import Graph
from railspec.graph.passes.windows import unconditional_arcs, with_windows
from railspec.graph.paths import PositiveCycle, least_times
from railspec.graph.reduction import Infeasible, Reduction


def tighten_windows(graph: Graph) -> Reduction:
    arcs, events = graph.arcs, graph.events
    found = unconditional_arcs(graph)
    tail, head, gap = arcs.tail[found], arcs.head[found], arcs.gap[found]
    try:
        earliest = least_times(tail, head, gap, events.earliest, events.planned)
        latest = -least_times(head, tail, gap, -events.latest, -events.planned)
    except PositiveCycle as cycle:
        raise Infeasible("unconditional arcs form a positive cycle") from cycle
    return Reduction.keeping_choices(with_windows(graph, earliest, latest))
