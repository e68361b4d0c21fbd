"""Finds pairs of literals that cannot both be true.

An arc from a to b with the one guard l, followed by up to two unconditional arcs, is a path from a to some c
that holds under l. If a path from c back to a holds under k, and their gaps add up to more than 0, then l and
k conflict. An unconditional arc is a path under TRUE, and a literal that conflicts with TRUE is false.
"""

from __future__ import annotations

import numpy as np

from railspec.graph.arrays import Ints, spread, starts_of
from railspec.graph.model import TRUE, Graph
from railspec.graph.passes.grouping import distinct, run_starts, sorting_order
from railspec.graph.passes.windows import onward_arcs, sole_guards, tightest

# These keep the work in proportion to the number of arcs, at the price of missing a few conflicts.
_SEQUELS_OF_AN_EVENT = 3
_PARTNERS_OF_A_PATH = 16


def pair_keys(graph: Graph, first: Ints, second: Ints) -> Ints:
    """One number for each pair of literals, whichever comes first."""
    return np.asarray(np.minimum(first, second) * (2 * len(graph.choices)) + np.maximum(first, second))


def pairs_of(graph: Graph, keys: Ints) -> tuple[Ints, Ints]:
    low = keys // (2 * len(graph.choices))
    return low, keys - low * (2 * len(graph.choices))


def clause_conflicts(graph: Graph) -> Ints:
    """The sorted keys of the pairs that a clause of two literals forbids."""
    literals = graph.clauses.literals
    starts = literals.starts[:-1][(literals.lengths == 2) & (graph.clauses.need == 1)]
    return distinct(pair_keys(graph, literals.items[starts] ^ 1, literals.items[starts + 1] ^ 1))


def cycle_conflicts(graph: Graph) -> Ints:
    """The sorted keys of the pairs that close a short positive cycle."""
    tail, head, gap, guard = _paths(graph)
    keys = (np.minimum(tail, head) * len(graph.events) + np.maximum(tail, head)) * 2 + (tail > head)
    order = sorting_order(keys)
    keys, gap, guard = keys[order], gap[order], guard[order]
    # The paths from a to c now lie just before those from c to a.
    starts = np.flatnonzero(run_starts(keys))
    sizes, keys = np.diff(starts, append=len(keys)), keys[starts]
    groups = np.flatnonzero(keys[1:] == keys[:-1] ^ 1)
    group, there = spread(starts[groups], sizes[groups])
    returning = groups[group] + 1
    path, back = spread(starts[returning], np.minimum(sizes[returning], _PARTNERS_OF_A_PATH))
    there = there[path]
    first, second = guard[there], guard[back]
    found = np.flatnonzero((gap[there] + gap[back] > 0) & (first != second ^ 1))
    return distinct(pair_keys(graph, first[found], second[found]))


def _paths(graph: Graph) -> tuple[Ints, Ints, Ints, Ints]:
    arcs, guard = graph.arcs, sole_guards(graph.arcs.guards)
    plain, guarded = np.flatnonzero(guard >= TRUE), np.flatnonzero(guard > TRUE)
    starts, ends, gaps = _sequels(graph)
    heads = arcs.head[guarded]
    arc, sequel = spread(starts[heads], np.diff(starts)[heads])
    longer = guarded[arc]
    firsts = np.concatenate([plain, longer])
    head = np.concatenate([arcs.head[plain], ends[sequel]])
    gap = np.concatenate([arcs.gap[plain], arcs.gap[longer] + gaps[sequel]])
    return arcs.tail[firsts], head, gap, guard[firsts]


def _sequels(graph: Graph) -> tuple[Ints, Ints, Ints]:
    """Each event's tightest paths of one or two unconditional arcs, as list starts, ends and gaps."""
    arcs, planned, count = graph.arcs, graph.events.planned, len(graph.events)

    def best(tail: Ints, head: Ints, gap: Ints, most: int) -> tuple[Ints, Ints, Ints]:
        kept = tightest(tail, planned[head] - planned[tail] - gap, most)
        return tail[kept], head[kept], gap[kept]

    onward = onward_arcs(graph)
    tail, head, gap = best(arcs.tail[onward], arcs.head[onward], arcs.gap[onward], 2)
    degrees = np.bincount(tail, minlength=count)
    first, second = spread(starts_of(degrees)[head], degrees[head])
    tail, head, gap = best(
        np.concatenate([tail, tail[first]]),
        np.concatenate([head, head[second]]),
        np.concatenate([gap, gap[first] + gap[second]]),
        _SEQUELS_OF_AN_EVENT,
    )
    return starts_of(np.bincount(tail, minlength=count)), head, gap
