"""One annealing search on each core. They cool in cycles of growing length, and share the best plan."""

from __future__ import annotations

import math
import os
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from railspec.backends.engine import Budget
from railspec.backends.search.routing.annealer import Annealer
from railspec.backends.search.routing.compiling import CODE
from railspec.backends.search.routing.kernel.layout import ABSENT, COST, KEY, SHIFT
from railspec.backends.search.routing.outlook import Outlook
from railspec.backends.search.routing.tables import new_search, rows_of
from railspec.graph.arrays import Ints
from railspec.graph.keeping_routes import sequence_of
from railspec.graph.model import Graph, Routes
from railspec.graph.routes import solution_of
from railspec.graph.solution import Solution

_MOST_CORES = 8
_ROUND_SECONDS = 0.25

# Temperatures, as shares of what the average job loses to the others in the best plan.
_HOT, _COLD = 0.3, 0.01

# Graphs with this many steps are sure to need the compiled kernel.
_STEPS_WORTH_LOADING = 60


class Team:
    def __init__(self, graph: Graph, routes: Routes, outlook: Outlook, budget: Budget) -> None:
        self._graph, self._routes, self._budget = graph, routes, budget
        self._floor, self._jobs = int(outlook.floor.sum()), len(outlook.floor)
        self._tables = new_search(routes, outlook)
        self._annealers = [Annealer(self._tables, seed=0)]
        self._best: Ints | None = None
        self._wants_compiled, self._has_asked = len(routes) >= _STEPS_WORTH_LOADING, False
        self.cost = math.inf

    def solution(self) -> Solution | None:
        if self._best is None:
            return None
        keys = self._best[rows_of(self._routes), KEY]
        steps = np.flatnonzero(keys != ABSENT)
        steps = steps[np.argsort(keys[steps], kind="stable")]
        return solution_of(self._graph, self._routes, steps, keys[steps] >> SHIFT)

    def construct(self, attempts: int) -> None:
        for _ in range(attempts):
            self._prepare()
            if self._budget.spent:
                return
            if self._annealers[0].construct(self._budget):
                self._offer(self._annealers[0].best)
                return

    def adopt(self, solution: Solution) -> None:
        """Goes on from a plan that was found in another way."""
        steps = sequence_of(self._routes, solution.times, solution.holds(self._routes.taken))
        self._annealers[0].follow(rows_of(self._routes)[steps].tolist())
        self._offer(self._annealers[0].plan)

    @property
    def is_compiled(self) -> bool:
        return CODE.loaded() is not None

    def want_compiled(self) -> None:
        self._wants_compiled = True

    def cool(self, work: int, bound: float) -> Iterator[None]:
        """One cycle from the best plan, of that much work a core or else the time left. Yields after each round."""
        assert self._best is not None
        began, seconds = time.monotonic(), self._budget.seconds_left
        for annealer in self._annealers:
            annealer.resume(self._best)

        def is_cooling(annealer: Annealer, until: float) -> bool:
            while not self._budget.spent and annealer.best[0, COST] > bound:
                done = max(annealer.work / work, (time.monotonic() - began) / seconds)
                if done >= 1 or time.monotonic() > until:
                    return done < 1
                loss = (min(self.cost, annealer.best[0, COST]) - self._floor) / self._jobs
                annealer.anneal(loss * _HOT * (_COLD / _HOT) ** done, work // 20)
            return False

        with ThreadPoolExecutor(_MOST_CORES) as cores:
            goes_on = True
            while goes_on and self.cost > bound:
                self._prepare()
                until = time.monotonic() + _ROUND_SECONDS
                goes_on = any(list(cores.map(is_cooling, self._annealers, [until] * len(self._annealers))))
                for annealer in self._annealers:
                    self._offer(annealer.best)
                yield

    def _offer(self, plan: Ints) -> None:
        if plan[0, COST] < self.cost:
            self._best, self.cost = plan.copy(), float(plan[0, COST])

    def _prepare(self) -> None:
        """Plain Python has one core, and goes on while another process compiles."""
        if self._wants_compiled and not CODE.loaded() and not self._budget.spent:
            if CODE.is_compiled():
                CODE.load()
            elif not (self._has_asked and CODE.has_failed()):
                self._budget.notify(
                    "Compiling the routing search for this machine. This is done once, in about 20 s."
                )
                self._has_asked = True
                CODE.start_compiling()
        while CODE.loaded() and self._best is not None and len(self._annealers) < _core_count():
            self._annealers.append(Annealer(self._tables, seed=len(self._annealers)))
            self._annealers[-1].resume(self._best)


def _core_count() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, _MOST_CORES)
