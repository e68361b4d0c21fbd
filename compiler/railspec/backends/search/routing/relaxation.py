"""A graph with one route for each job, whose optimum is a bound on that of the graph with all of them.

It keeps the steps that every route takes. The alternatives between two of those become one step, as quick as the
quickest, which holds only what they all hold. On a railway that is the line with room for all at each station.
"""

from __future__ import annotations

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from railspec.backends.search.routing.outlook import Outlook
from railspec.graph.arrays import Ints, Ragged
from railspec.graph.expansion import on_every_route, quickest_ways
from railspec.graph.keeping_routes import sequence_of
from railspec.graph.model import Graph, Routes
from railspec.graph.routes import NO_DEADLINE, Prices, Steps, graph_of_routes, solution_of
from railspec.graph.solution import Solution


@dataclass(frozen=True)
class Relaxation:
    """`stand_in` is the step that each of the original's has become."""

    original: Routes
    graph: Graph
    routes: Routes
    stand_in: Ints

    def project(self, solution: Solution) -> Solution:
        original = self.original
        sequence = sequence_of(original, solution.times, solution.holds(original.taken))
        steps, place = np.unique(self.stand_in[sequence], return_index=True)
        # Alternatives that the solution passes over are taken for an instant, just before the next step.
        places = place[np.searchsorted(steps, np.arange(len(self.routes)))]
        order = np.argsort(places, kind="stable")
        return solution_of(
            self.graph, self.routes, order, solution.times[original.event[sequence[places[order]]]]
        )


def relax(routes: Routes, outlook: Outlook) -> Relaxation:
    is_sure = on_every_route(routes)
    begins = is_sure | np.roll(is_sure, 1)
    heads, stand_in = np.flatnonzero(begins), np.cumsum(begins) - 1
    distance, _ = quickest_ways(routes, is_sure)
    kept, count = is_sure[heads], len(heads)
    held = [_common_holds(routes, first, end) for first, end in pairwise([*heads.tolist(), len(routes)])]
    ways_on = routes.successors.lengths[heads]
    steps = Steps(
        np.append(stand_in[routes.first[:-1]], count),
        np.where(kept, outlook.earliest[heads], 0),
        np.where(kept, outlook.latest[heads], NO_DEADLINE),
        np.where(kept, routes.duration[heads], (distance - routes.duration)[heads - 1]),
        Ragged.of([[step + 1] if ways else [] for step, ways in enumerate(ways_on.tolist())]),
        Ragged.of([list(each) for each in held]),
        np.array([release for each in held for release in each.values()], np.int64),
    )
    charges = [(step, *charge) for step in np.flatnonzero(kept) for charge in outlook.charges[heads[step]]]
    graph = graph_of_routes(steps, Prices(*np.array(charges, np.int64).reshape(-1, 4).T))
    assert graph.routes is not None
    return Relaxation(routes, graph, graph.routes, stand_in)


def _common_holds(routes: Routes, first: int, end: int) -> dict[int, int]:
    """The resources that those steps all hold, with the shortest release. None if a route can pass them all by."""
    if end in routes.successors[first - 1]:
        return {}
    common: dict[int, int] = {}
    for step in range(first, end):
        holds = slice(*routes.resources.starts[step : step + 2])
        own = dict(zip(routes.resources.items[holds].tolist(), routes.release[holds].tolist(), strict=True))
        common = own if step == first else {key: min(own[key], common[key]) for key in own if key in common}
    return common
