"""Drops the constraints that hold whatever is chosen.

An arc holds throughout the windows if earliest[b] - latest[a] >= d, and a row if its least sum is enough. A
clause holds if its true constants and its pairs of opposite literals meet its need. A constraint also goes if
its guards cannot all be true.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from railspec.graph.model import Graph
from railspec.graph.passes.substitution import arcs_where, plain_clauses, plain_guards
from railspec.graph.passes.windows import arcs_reaching, rows_reaching
from railspec.graph.reduction import Reduction
from railspec.graph.tables import some_rows


def drop_satisfied(graph: Graph) -> Reduction:
    arc_guards, live_arcs = plain_guards(graph.arcs.guards)
    row_guards, live_rows = plain_guards(graph.rows.guards)
    live_arcs &= ~arcs_reaching(graph, graph.events.earliest, graph.events.latest)
    live_rows &= ~rows_reaching(graph, at_best=False)
    arcs = arcs_where(replace(graph.arcs, guards=arc_guards), live_arcs)
    rows = some_rows(replace(graph.rows, guards=row_guards), np.flatnonzero(live_rows))
    return Reduction.keeping_choices(
        replace(graph, arcs=arcs, rows=rows, clauses=plain_clauses(graph.clauses))
    )
