"""Drops arcs that a parallel arc implies.

t[b] - t[a] >= d follows from t[b] - t[a] >= e where e >= d, if that arc has the same guards or none. Of equal
arcs the first stays.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from railspec.graph.arrays import Ints
from railspec.graph.model import Graph
from railspec.graph.passes.grouping import equal_rows, run_starts
from railspec.graph.passes.substitution import arcs_where
from railspec.graph.passes.windows import guard_counts
from railspec.graph.reduction import Reduction


def drop_dominated(graph: Graph) -> Reduction:
    arcs = graph.arcs
    if not len(arcs):
        return Reduction.keeping_choices(graph)
    ends = arcs.tail * len(graph.events) + arcs.head
    order, starts = equal_rows([ends, *arcs.guards.T])
    gap, group = arcs.gap[order], np.cumsum(starts) - 1
    longest = np.flatnonzero(gap == _greatest(gap, group))
    kept = np.zeros(len(arcs), np.bool_)
    kept[order[longest[run_starts(group[longest])]]] = True

    guarded = guard_counts(arcs.guards) > 0
    order, starts = equal_rows([ends])
    certain = np.where(guarded, np.iinfo(np.int64).min, arcs.gap)[order]
    kept[order[guarded[order] & (arcs.gap[order] <= _greatest(certain, np.cumsum(starts) - 1))]] = False
    return Reduction.keeping_choices(replace(graph, arcs=arcs_where(arcs, kept)))


def _greatest(values: Ints, group: Ints) -> Ints:
    """For each value, the greatest in its group."""
    greatest = np.full(len(values), np.iinfo(np.int64).min)
    np.maximum.at(greatest, group, values)
    return greatest[group]
