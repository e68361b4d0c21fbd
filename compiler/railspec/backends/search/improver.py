"""Finds good solutions: greedy dives first, then the best solution's neighbourhoods."""

from __future__ import annotations

import math
from itertools import cycle

import numpy as np

from railspec.backends.search.incumbent import Incumbent
from railspec.backends.search.kernel.tree import EXHAUSTED, FOUND, PAUSED
from railspec.backends.search.neighbourhoods import Neighbourhoods, Shape
from railspec.backends.search.searcher import Searcher, Task
from railspec.graph.solution import Solution

# A dive settles conflicts roughly in time order, weighing this many at a time.
_DIVES = (4, 1, 16)
_DIVE_NODES = 200
_LOOKAHEAD = 30
_NODES = 150
_RESIZE = 1.08


class Improver:
    """Stays within the graph's reach, unless there is no solution yet: then what it finds may be `beyond`."""

    def __init__(self, task: Task, has_start: bool, seed: int) -> None:
        events = task.graph.events
        self._task = task
        self.searcher = Searcher(
            task, np.minimum(events.latest, events.reach) if has_start else events.latest
        )
        self.beyond: Solution | None = None
        self._neighbourhoods = Neighbourhoods(task.graph, task.form.guard, seed)
        self._looked_at: Solution | None = None
        self._shapes = cycle(Shape)
        self._sizes = dict.fromkeys(Shape, 3.0)
        self._dives = 0 if seed == 0 else len(_DIVES)
        self._shape: Shape | None = None
        self._node_limit: int | None = None
        self._failures = 0

    def run(self, work: int, best: Incumbent) -> Incumbent:
        task, searcher, until = self._task, self.searcher, self.searcher.work + work
        while searcher.work < until and not (self.beyond or task.budget.spent):
            if self._node_limit is None:
                self._node_limit = searcher.nodes + self._begin(best)
            if self._shape is not None:
                searcher.set_cutoff(task.just_below(best.cost))
            status = searcher.advance(until, self._node_limit)
            if status == FOUND:
                best = self._better(searcher.solution(), best)
            if status == PAUSED and searcher.nodes < self._node_limit:
                continue
            if self._shape is None or status != FOUND:
                self._end(status == EXHAUSTED)
        return best

    def _begin(self, best: Incumbent) -> int:
        """Starts a dive or a neighbourhood, and says how many nodes it may take."""
        task = self._task
        if best.solution is None or self._dives < 1:
            self._shape = None
            self.searcher.begin(math.inf, _DIVES[self._dives % len(_DIVES)], best.solution)
            self._dives += 1
            return (_DIVE_NODES + len(task.graph.events) // 2) * self._dives
        if best.solution is not self._looked_at:
            self._looked_at = best.solution
            self._neighbourhoods.look_at(best.solution.times, task.form.choices_in(best.solution))
        self._shape = next(self._shapes)
        kept = self._neighbourhoods.kept(self._shape, self._sizes[self._shape])
        self.searcher.begin(task.just_below(best.cost), _LOOKAHEAD, best.solution, kept)
        # The longer nothing improves, the harder each neighbourhood is searched, and so the larger they grow.
        return _NODES + self._failures

    def _end(self, exhausted: bool) -> None:
        self._node_limit = None
        self._failures += 1
        if self._shape is not None:
            size = self._sizes[self._shape] * (_RESIZE if exhausted else _RESIZE**-2)
            self._sizes[self._shape] = min(max(size, 1.0), 100.0)

    def _better(self, solution: Solution, best: Incumbent) -> Incumbent:
        cost = solution.cost(self._task.objective)
        if cost >= best.cost:
            return best
        if not solution.within_reach(self._task.graph):
            self.beyond = solution if best.solution is None else None
            return best
        self._failures //= 2
        return Incumbent(solution, cost)
