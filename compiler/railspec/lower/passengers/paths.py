"""The ways to each destination that come through no station twice.

They form a tree for each destination. A node is one way from a station on, and its parent is the rest of that
way after the first hop. On a network without rings, each station has one node.
"""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from railspec.graph.arrays import Floats, Ints, Ragged, spread
from railspec.lower.passengers.rides import Rides
from railspec_dsl.diagnostics import Diagnostic, InputError

MOST_PATHS = 200_000


@dataclass(frozen=True)
class Groups:
    """A column for each property of a group."""

    origin: Ints
    destination: Ints
    time: Ints
    wait_weight: Floats
    transfer_penalty: Floats


@dataclass(frozen=True)
class Paths:
    """Nodes in order of their number of hops, with the first node of each length in `levels`.

    A way of one hop has the parent -1. Groups that weigh a journey differently have trees of their own.
    `from_origin` has the nodes that each group may take.
    """

    parent: Ints
    hop: Ints
    wait_weight: Floats
    transfer_penalty: Floats
    levels: tuple[int, ...]
    from_origin: Ragged


def paths_of(rides: Rides, groups: Groups) -> Paths:
    trees, tree_of = _trees(groups)
    starts, ends = rides.ends.T.tolist()
    feeders, into = _feeders(rides), defaultdict(list)
    for hop, end in enumerate(ends):
        into[end].append(hop)
    # A node is its tree, its parent, its hop, and its stations as bits.
    nodes = [
        (tree, -1, hop, 1 << starts[hop] | 1 << ends[hop])
        for tree, group in enumerate(trees.tolist())
        for hop in into[groups.destination[group]]
    ]
    levels = [0]
    while levels[-1] < len(nodes):
        levels.append(len(nodes))
        for node in range(levels[-2], levels[-1]):
            tree, _, onward, visited = nodes[node]
            nodes += [
                (tree, node, hop, visited | 1 << starts[hop])
                for hop in feeders[onward]
                if not visited >> starts[hop] & 1
            ]
            if len(nodes) > MOST_PATHS:
                message = f"passengers have more than {MOST_PATHS:,} ways through this network"
                hint = "give `transfer walk` only at the stations where people change, or use less demand"
                raise InputError([Diagnostic(message, None, hint)])
    tree_column, parent, hops = np.array([node[:3] for node in nodes], np.int64).reshape(-1, 3).T.copy()
    place = tree_column << 32 | rides.ends[hops, 0]
    order, wanted = np.argsort(place, kind="stable"), tree_of << 32 | groups.origin
    first, end = np.searchsorted(place[order], wanted), np.searchsorted(place[order], wanted, "right")
    group, position = spread(first, end - first)
    return Paths(
        parent,
        hops,
        groups.wait_weight[trees[tree_column]],
        groups.transfer_penalty[trees[tree_column]],
        tuple(levels),
        Ragged.grouped(group, order[position], len(wanted)),
    )


def _trees(groups: Groups) -> tuple[Ints, Ints]:
    """One group of each tree, and the tree of each group."""
    key = groups.destination
    for column in (groups.wait_weight, groups.transfer_penalty):
        values, position = np.unique(column, return_inverse=True)
        key = key * len(values) + position
    _, first, tree_of = np.unique(key, return_index=True, return_inverse=True)
    return first, tree_of


def _feeders(rides: Rides) -> list[list[int]]:
    """For each hop, the hops from which someone can go on to it, aboard or by changing."""
    hop, count = rides.hop, len(rides.ends)
    follows = np.zeros((count, count), np.bool_)
    through = np.flatnonzero((hop[:-1] >= 0) & (hop[1:] >= 0))
    follows[hop[through + 1], hop[through]] = True
    follows[hop[rides.turnbacks[:, 1]], hop[rides.turnbacks[:, 0] - 1]] = True
    changed_to = np.unique(hop[np.isfinite(rides.least_walk) & (hop >= 0)])
    follows[changed_to] |= rides.ends[changed_to, :1] == rides.ends[:, 1]
    return [np.flatnonzero(row).tolist() for row in follows]
