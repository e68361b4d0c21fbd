"""Finds a crew's paths that cost least, once each piece that it drives earns a price."""

from __future__ import annotations

import math
import time
from dataclasses import dataclass

import numpy as np

from railspec.backends.duties import compiling, kernel
from railspec.backends.duties.compiling import Kernel
from railspec.backends.duties.kernel import REALS, WHOLES, Labels
from railspec.backends.duties.network import CrewGraph, graph_of, network_of
from railspec.backends.duties.problem import DutyProblem
from railspec.backends.engine import Budget
from railspec.graph.arrays import Floats, Ints

EVERY_PATH = 0
_MOST_LABELS = 3_000_000

# Steps between looks at the clock.
_INTERPRETED_SLICE, _COMPILED_SLICE = 20_000, 2_000_000
# Plain Python may take this long, and be tried on this many arcs for all crews. Loading Numba takes a little longer.
_SECONDS_WORTH_LOADING, _MOST_INTERPRETED_ARCS = 0.5, 100_000

# Of two paths that are otherwise alike, the one with fewer rides is kept. This is far below any tolerance.
_RIDE_COST = 1e-10


@dataclass(frozen=True)
class Paths:
    """The paths that were found, cheapest first. They can be traced only until the next search.

    No path that was left out, other than by dominance, costs less than `floor`.
    """

    cost: Floats
    last_vertex: Ints
    floor: float
    _label: Ints
    _wholes: Ints
    _graph: CrewGraph

    @property
    def complete(self) -> bool:
        return self.floor == math.inf

    def nodes(self, paths: Ints) -> Ints:
        """A row for each path, filled on the left with -1."""
        arcs = self._arcs(paths)
        return np.where(arcs < 0, -1, self._graph.node[self._graph.head[arcs]])

    def own_cost(self, paths: Ints) -> Floats:
        """Summed afresh, since taking the charges off again would leave rounding errors."""
        graph, arcs = self._graph, self._arcs(paths)
        steps = np.where(arcs < 0, 0.0, graph.arc_cost[arcs] + graph.vertex_cost[graph.head[arcs]])
        total: Floats = steps.sum(axis=1) + graph.end_cost[self.last_vertex[paths]]
        return total

    def _arcs(self, paths: Ints) -> Ints:
        label, steps = self._label[paths], []
        while label.any():
            steps.append(self._wholes[label, kernel.ARC])
            label = self._wholes[label, kernel.PARENT]
        return np.stack(steps[::-1], axis=1) if steps else np.zeros((0, 1), np.int64)


class Pricer:
    """Both forms of the kernel take the same steps, so the moment of the switch never changes a result."""

    def __init__(self, problem: DutyProblem, budget: Budget) -> None:
        self._problem, self.budget = problem, budget
        self.network = network_of(problem)
        self._graphs: dict[int, CrewGraph] = {}
        self._reals, self._wholes = np.zeros(REALS * 1024), np.zeros(WHOLES * 1024, np.int64)
        self._is_large = len(problem.crews) * len(problem.arc_to) > _MOST_INTERPRETED_ARCS
        self._has_asked, self._has_loaded, self._began = False, False, time.thread_time()

    def search(
        self,
        crew: int,
        charges: Floats,
        below: float,
        width: int,
        weight: float = 1.0,
        most_labels: int = _MOST_LABELS,
    ) -> Paths:
        """The paths whose own cost times `weight`, plus the `charges` of their nodes, is less than `below`.

        At most `width` paths go on from any vertex, unless that is EVERY_PATH.
        """
        if crew not in self._graphs:
            self._graphs[crew] = graph_of(self._problem, self.network, self._problem.crews[crew])
        graph = self._graphs[crew]
        routes, vertices = graph.routes, len(graph.node)
        end_cost = np.multiply(
            graph.end_cost, weight, out=graph.end_cost.copy(), where=graph.end_cost < math.inf
        )
        vertex_cost = weight * graph.vertex_cost
        vertex_cost[1:] += charges[graph.node[1:]] + _RIDE_COST * (graph.node[1:] & 1)
        to_go = np.full((vertices, routes.bands, 2), math.inf)
        to_go[:, :, 0] = end_cost[:, None]
        first_label, state = np.ones(vertices + 1, np.int64), np.array([1, 0, 0, 1], np.int64)
        first_label[0] = 0
        self._reals[:REALS] = (0, 0, *graph.source[:-1])
        self._wholes[:WHOLES] = (graph.source[-1], 0, 0, -1)
        labels = Labels(
            weight * graph.arc_cost,
            vertex_cost,
            to_go.ravel(),
            np.full(1, math.inf),
            self._reals,
            self._wholes,
            first_label,
            state,
        )

        vertex, outcome = vertices - 1, kernel.PAUSED
        while vertex > 0:
            form, routes_seen, labels_seen, work = self._next_slice(graph, labels)
            vertex = form.look_ahead(routes_seen, labels_seen, vertex, work)
        while outcome != kernel.FINISHED:
            if outcome == kernel.FULL:
                self._reals = np.concatenate([self._reals, np.empty_like(self._reals)])
                self._wholes = np.concatenate([self._wholes, np.empty_like(self._wholes)])
            room = min(most_labels, len(self._wholes) // WHOLES)
            labels = labels._replace(reals=self._reals, wholes=self._wholes[: WHOLES * room])
            form, routes_seen, labels_seen, work = self._next_slice(graph, labels)
            outcome = form.extend(routes_seen, labels_seen, float(below), width, work)
            if outcome == kernel.FULL and room == most_labels:
                break

        count = int(state[kernel.COUNT])
        wholes = self._wholes[: WHOLES * count].reshape(-1, WHOLES)
        at_vertex = np.append(graph.head, 0)[wholes[:, kernel.ARC]]
        cost = self._reals[kernel.COST : REALS * count : REALS] + end_cost[at_vertex]
        ends = np.flatnonzero((cost < below) & (routes.needed_flags & ~wholes[:, kernel.FLAGS] == 0))
        ends = ends[np.argsort(cost[ends], kind="stable")]
        floor = (
            float(labels.best_dropped[0]) if outcome == kernel.FINISHED and self.network.whole else -math.inf
        )
        return Paths(cost[ends], at_vertex[ends], floor, ends, wholes, graph)

    def _next_slice(self, graph: CrewGraph, labels: Labels) -> tuple[Kernel, kernel.Flat, kernel.Flat, int]:
        self.budget.checkpoint()
        is_due = self._is_large or time.thread_time() - self._began > _SECONDS_WORTH_LOADING
        if is_due and compiling.CODE.loaded() is None:
            self._ask_for_machine_code()
        if compiled := compiling.CODE.loaded():
            return compiled, graph.routes, labels, _COMPILED_SLICE
        views = Labels._make(each.data for each in labels)
        return compiling.INTERPRETED, graph.listed_routes, views, _INTERPRETED_SLICE

    def _ask_for_machine_code(self) -> None:
        """Plain Python goes on meanwhile, and for good if Numba fails."""
        if not self._has_loaded and compiling.CODE.is_compiled():
            self._has_loaded = self._has_asked = True
            compiling.load_within(self.budget)
            self.budget.checkpoint()
        elif not self._has_asked:
            self._has_asked = True
            self.budget.notify("Compiling the search for duties for this machine. This is done once.")
            compiling.CODE.start_compiling()
