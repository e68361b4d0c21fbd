"""Fixes the choices that can take only one value.

An arc cannot hold if latest[b] - earliest[a] < d, nor a row if its greatest sum is too small: then not all
its guards are true. A clause with n literals that are not false can spare n - need of them, so a literal that
stands in it more often than that is true. Both are applied until nothing follows.
"""

from __future__ import annotations

import numpy as np

from railspec.graph.arrays import Ints, Ragged
from railspec.graph.model import FALSE, Clauses, Graph
from railspec.graph.passes.grouping import distinct, run_starts
from railspec.graph.passes.substitution import assume
from railspec.graph.passes.windows import arcs_reaching, rows_reaching
from railspec.graph.reduction import Infeasible, Reduction
from railspec.graph.tables import joined_clauses


def fix_choices(graph: Graph) -> Reduction:
    hopeless_arcs = np.flatnonzero(~arcs_reaching(graph, graph.events.latest, graph.events.earliest))
    hopeless_rows = np.flatnonzero(~rows_reaching(graph, at_best=True))
    clauses = joined_clauses(
        [
            graph.clauses,
            _not_all(graph.arcs.guards.take(hopeless_arcs, axis=0)),
            _not_all(graph.rows.guards.take(hopeless_rows, axis=0)),
        ]
    )
    return assume(graph, _forced_literals(clauses, len(graph.choices)))


def _not_all(guards: Ints) -> Clauses:
    count, width = guards.shape
    literals = Ragged(width * np.arange(count + 1, dtype=np.int64), guards.ravel() ^ 1)
    return Clauses(literals, np.ones(count, np.int64), np.zeros((count, 4), np.int32))


def _forced_literals(clauses: Clauses, choice_count: int) -> Ints:
    owners, items = clauses.literals.owners, clauses.literals.items
    spare = clauses.literals.lengths - clauses.need
    copies = _copies(owners, items)
    false = np.zeros(2 * choice_count, np.bool_)
    false[FALSE] = True
    while True:
        lost = np.flatnonzero(false[items])
        left = spare - np.bincount(owners[lost], minlength=len(spare))
        if (left < 0).any():
            raise Infeasible("a constraint cannot hold")
        forced = items[copies > left[owners]]
        forced = distinct(forced[~false[forced] & ~false[forced ^ 1]])
        if not len(forced):
            return np.flatnonzero(false) ^ 1
        false[forced ^ 1] = True


def _copies(owners: Ints, items: Ints) -> Ints:
    """How many equal literals stand side by side with each. In a sorted clause that is all its copies."""
    starts = np.flatnonzero(run_starts(owners, items))
    lengths = np.diff(starts, append=len(items))
    return np.repeat(lengths, lengths)
