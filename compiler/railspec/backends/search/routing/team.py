"""One annealing search on each core, and the pool of plans that they draw on and add to."""

from __future__ import annotations

import math
import os
import threading
import time
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress
from itertools import cycle, islice, repeat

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
_POOL = 4 * _MOST_CORES
_REPORT_SECONDS = 0.25

# Temperatures, as shares of what the average job loses to the others.
_HOT, _COLD = 0.25, 0.01

# A fresh start is the best of this many orders of putting the jobs in. A poor one can be a jam that lasts.
_FIRST_PLANS = 4

# Graphs with this many steps are sure to need the compiled kernel.
_STEPS_WORTH_LOADING = 60

_COMPILING = "Compiling the routing search for this machine. This is done once, in about 20 s."


class Team:
    """Work stops once `cost` is down to `bound`."""

    def __init__(
        self, graph: Graph, routes: Routes, outlook: Outlook, budget: Budget, report: Callable[[float], None]
    ) -> None:
        self._graph, self._routes, self._budget, self._report = graph, routes, budget, report
        self._floor, self._jobs = int(outlook.floor.sum()), len(outlook.floor)
        self._tables = new_search(routes, outlook)
        self._annealers = [Annealer(self._tables, seed=0)]
        self._pool: list[Ints] = []
        self._lock, self._has_asked = threading.Lock(), False
        self.wants_compiled = len(routes) >= _STEPS_WORTH_LOADING
        self.cost, self.bound = math.inf, float(self._floor)

    def solution(self) -> Solution | None:
        if not self._pool:
            return None
        keys = self._pool[0][rows_of(self._routes), KEY]
        steps = np.flatnonzero(keys != ABSENT)
        steps = steps[np.argsort(keys[steps], kind="stable")]
        return solution_of(self._graph, self._routes, steps, keys[steps] >> SHIFT)

    def construct(self, attempts: int) -> None:
        """Stops at the first plan."""
        for _ in range(attempts):
            self._prepare()
            if self._annealers[0].construct(self._budget):
                self._keep(self._annealers[0].plan)
                return

    def adopt(self, solution: Solution) -> None:
        """Adds a plan that was found in another way."""
        steps = sequence_of(self._routes, solution.times, solution.holds(self._routes.taken))
        self._annealers[0].follow(rows_of(self._routes)[steps].tolist())
        self._keep(self._annealers[0].plan)

    def explore(self, seconds: float, work: int) -> None:
        """Cools one fresh start after another, each for that much work."""
        self._run(repeat(None), self._budget.at_most(seconds), seconds, work)

    def refine(self, seconds: float, runs: int, work: float = math.inf) -> None:
        """Each core cools that many of the best plans, for an equal share of the time or that much work."""
        starts = list(islice(cycle(self._pool), runs * self._core_count()))
        self._run(starts, self._budget.at_most(seconds), seconds / runs, work)

    def _run(self, starts: Iterable[Ints | None], budget: Budget, seconds: float, work: float) -> None:
        while len(self._annealers) < self._core_count():
            self._annealers.append(Annealer(self._tables, seed=len(self._annealers)))
        queue, is_abandoned = iter(starts), threading.Event()

        def goes_on() -> bool:
            self._prepare()
            return not (budget.spent or is_abandoned.is_set() or self.cost <= self.bound)

        def serve(annealer: Annealer) -> None:
            with suppress(StopIteration):
                while goes_on():
                    start = next(queue)
                    annealer.resume(self._fresh_start(annealer, budget) if start is None else start)
                    self._cool(annealer, min(seconds, budget.seconds_left), work, goes_on)
                    self._keep(annealer.best, start)

        with ThreadPoolExecutor(len(self._annealers)) as cores:
            running = [cores.submit(serve, annealer) for annealer in self._annealers]
            try:
                while wait(running, _REPORT_SECONDS).not_done:
                    self._report(self.cost)
            finally:
                is_abandoned.set()
        for each in running:
            each.result()

    def _fresh_start(self, annealer: Annealer, budget: Budget) -> Ints:
        plans = [annealer.plan.copy() for _ in range(_FIRST_PLANS) if annealer.construct(budget)]
        return min(plans, key=_cost, default=self._pool[0])

    def _cool(self, annealer: Annealer, seconds: float, work: float, goes_on: Callable[[], bool]) -> None:
        began = time.monotonic()
        while goes_on() and seconds > 0:
            done = max(annealer.work / work, (time.monotonic() - began) / seconds)
            if done >= 1:
                return
            loss = (_cost(annealer.best) - self._floor) / self._jobs
            annealer.anneal(loss * _HOT * (_COLD / _HOT) ** done, work / 20)
            with self._lock:
                self.cost = min(self.cost, _cost(annealer.best))

    def _keep(self, plan: Ints, parent: Ints | None = None) -> None:
        """A plan takes its parent's place, so that the pool does not fill with one family."""
        with self._lock:
            others = (each for each in self._pool if each is not parent)
            self._pool = sorted([plan.copy(), *others], key=_cost)[:_POOL]
            self.cost = min(self.cost, _cost(plan))

    def _prepare(self) -> None:
        """Plain Python goes on while another process compiles."""
        if CODE.loaded() or not self.wants_compiled or self._budget.spent:
            return
        with self._lock:
            if CODE.is_compiled():
                CODE.load()
            elif not (self._has_asked and CODE.has_failed()):
                if not self._has_asked:
                    self._budget.notify(_COMPILING)
                self._has_asked = True
                CODE.start_compiling()

    def _core_count(self) -> int:
        cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
        return min(cores or 1, _MOST_CORES) if self.wants_compiled else 1


def _cost(plan: Ints) -> float:
    return float(plan[0, COST])
