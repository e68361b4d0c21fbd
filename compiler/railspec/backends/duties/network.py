"""Orders the nodes so that every arc leads forwards, and cuts out each crew's part of the graph."""

from __future__ import annotations

import math
from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property
from graphlib import CycleError, TopologicalSorter

import numpy as np

from railspec.backends.duties.kernel import Routes
from railspec.backends.duties.problem import NO_TIME, Crew, DutyProblem
from railspec.graph.arrays import Floats, Ints, Ragged, starts_of

_BANDS = 64
_MOST_COPIES = 5_000


@dataclass(frozen=True)
class Network:
    """Vertices in order, each standing for a `node`, and links between them, each standing for an `arc`.

    Pieces that leave at the same moment may have arcs in a circle. Their nodes then get a vertex for each set of
    those pieces that a path may have taken already, so that it takes none twice. If that needs too many
    vertices, some paths are left out and the network is not `whole`.
    """

    node: Ints
    tail: Ints
    head: Ints
    arc: Ints
    is_entry: Ints
    whole: bool


def network_of(problem: DutyProblem) -> Network:
    tail, head = problem.arc_from, problem.arc_to
    leaves = np.repeat(problem.departure, 2)
    useful = (tail >> 1 != head >> 1) & (leaves[tail] <= leaves[head])
    level = useful & (leaves[tail] == leaves[head])
    moments: dict[int, list[tuple[int, int, int]]] = defaultdict(list)
    for arc in np.flatnonzero(level).tolist():
        moments[int(leaves[tail[arc]])].append((int(tail[arc]), int(head[arc]), arc))

    node, depth, whole = list(range(len(leaves))), [0] * len(leaves), True
    links: list[tuple[int, int, int]] = []
    for arcs in moments.values():
        before = defaultdict(set)
        for one, other, _ in arcs:
            before[other >> 1].add(one >> 1)
        try:
            for place, piece in enumerate(TopologicalSorter(before).static_order()):
                depth[2 * piece] = depth[2 * piece + 1] = place
            links += arcs
        except CycleError:
            whole &= _unroll(arcs, node, depth, links)

    # An arc to a later moment leaves every copy of its node, and enters the original.
    nodes, later = np.array(node, np.int64), np.flatnonzero(useful & ~level)
    copies = Ragged.grouped(nodes, np.arange(len(nodes)), len(leaves)).take(tail[later])
    later, extra = later[copies.owners], np.array(links, np.int64).reshape(-1, 3)
    order = np.lexsort((np.array(depth, np.int64), leaves[nodes]))
    place_of = np.argsort(order)
    return Network(
        nodes[order],
        place_of[np.concatenate([copies.items, extra[:, 0]])],
        place_of[np.concatenate([head[later], extra[:, 1]])],
        np.concatenate([later, extra[:, 2]]),
        (order < len(leaves)).astype(np.int64),
        whole,
    )


def _unroll(
    arcs: list[tuple[int, int, int]], node: list[int], depth: list[int], links: list[tuple[int, int, int]]
) -> bool:
    onward = defaultdict(list)
    for one, other, arc in arcs:
        onward[one].append((other, arc))
    queue = [(each, frozenset([each >> 1])) for each in onward]
    vertex_of, whole = {state: state[0] for state in queue}, True
    for here, taken in queue:
        for there, arc in onward.get(here, ()):
            if there >> 1 in taken:
                continue
            state = (there, taken | {there >> 1})
            if state not in vertex_of:
                if len(queue) > _MOST_COPIES:
                    whole = False
                    continue
                vertex_of[state] = len(node)
                node.append(there)
                depth.append(len(taken))
                queue.append(state)
            links.append((vertex_of[here, taken], vertex_of[state], arc))
    return whole


@dataclass(frozen=True)
class CrewGraph:
    """`node`, `vertex_cost` and `end_cost` have an entry for each vertex. `source` is the label that is there."""

    routes: Routes
    node: Ints
    head: Ints
    arc_cost: Floats
    vertex_cost: Floats
    end_cost: Floats
    source: tuple[float, float, float, float, int]

    @cached_property
    def listed_routes(self) -> Routes:
        return Routes._make(each.tolist() if isinstance(each, np.ndarray) else each for each in self.routes)


def graph_of(problem: DutyProblem, network: Network, crew: Crew) -> CrewGraph:
    usable = np.isfinite(crew.node_cost[network.node])
    vertex_of = np.cumsum(usable)
    node = np.concatenate([[0], network.node[usable]]).astype(np.int64)
    links = np.flatnonzero(
        usable[network.tail] & usable[network.head] & np.isfinite(crew.arc_cost[network.arc])
    )
    entries = np.flatnonzero(usable & (network.is_entry > 0) & np.isfinite(crew.start_cost[network.node]))
    arcs, firsts = network.arc[links], network.node[entries]
    tail = np.concatenate([np.zeros(len(entries), np.int64), vertex_of[network.tail[links]]])
    head = vertex_of[np.concatenate([entries, network.head[links]])]
    by_head = np.argsort(head, kind="stable")

    def at_vertices(values: Floats | Ints, at_source: float) -> Floats:
        return np.concatenate([[at_source], values[node[1:]]]).astype(np.float64)

    departure = at_vertices(np.repeat(problem.departure, 2), math.inf)
    arrival = at_vertices(np.repeat(problem.arrival, 2), 0)
    trains = np.unique(problem.train, return_inverse=True)[1].astype(np.int64)
    train = np.concatenate([[-1], np.where(node[1:] & 1, -1, trains[node[1:] >> 1])]).astype(np.int64)
    drives = train >= 0
    next_departure, last_departure = np.full(len(node), math.inf), np.full(len(trains), -math.inf)
    np.minimum.at(next_departure, tail, departure[head])
    np.maximum.at(last_departure, train[drives], departure[drives])
    most_driven, least_break = at_vertices(crew.most_driven, math.inf), at_vertices(crew.least_break, 0)
    earliest_start = arrival - at_vertices(crew.most_elapsed, math.inf)
    earliest_spell_start = arrival - at_vertices(crew.longest_spell, math.inf)

    past, safe_start = crew.past, float(earliest_start.max())
    first_start, bands, band_width = float(departure.min()), 1, 1.0
    low_band = high_band = np.zeros(len(node), np.int64)
    if past.start == NO_TIME and first_start < safe_start < math.inf:
        bands, band_width = _BANDS, (safe_start - first_start + 1) / _BANDS
        low_band, high_band = (
            ((np.clip(times, first_start, safe_start) - first_start) / band_width).astype(np.int64)
            for times in (earliest_start, departure)
        )
    routes = Routes(
        starts_of(np.bincount(head, minlength=len(node))),
        tail[by_head],
        np.concatenate([crew.start_flags[firsts], crew.arc_flags[arcs]]).astype(np.int64)[by_head],
        train,
        low_band,
        high_band,
        departure,
        arrival,
        next_departure,
        (arrival - departure) * 1.0 if np.isfinite(most_driven[drives]).any() else np.zeros(len(node)),
        most_driven,
        earliest_start,
        earliest_spell_start,
        least_break,
        last_departure,
        int(crew.needed_flags),
        bands,
        first_start,
        band_width,
        safe_start,
        float(earliest_spell_start[drives].max(initial=-math.inf)),
        float(least_break[drives].max(initial=-math.inf)),
    )
    spell = (math.inf, -math.inf, -1)
    if past.driven_piece >= 0:
        spell = (past.spell_start, int(problem.arrival[past.driven_piece]), int(trains[past.driven_piece]))
    return CrewGraph(
        routes,
        node,
        head[by_head],
        np.concatenate([crew.start_cost[firsts], crew.arc_cost[arcs]]).astype(np.float64)[by_head],
        at_vertices(crew.node_cost, 0),
        at_vertices(crew.end_cost, math.inf),
        (past.driven, math.inf if past.start == NO_TIME else past.start, *spell),
    )
