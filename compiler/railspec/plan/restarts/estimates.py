"""What a set of waits leads to, quickly enough for a search.

The orders, platforms and alternatives are those of restarting at once, so the times are only a longest path.
Boarding lengthens the stops in one round. Without it an estimate is exact.
"""

from __future__ import annotations

import hashlib
import math

import numpy as np

from railspec.graph.arrays import Ints
from railspec.graph.model import CLOCK, TRUE
from railspec.graph.solution import Solution
from railspec.lower.world.windows import Windows
from railspec.plan.restarts.waits import Minutes, Rank, Waits
from railspec.plan.simulated.runs import Runs
from railspec.plan.simulated.study import Study
from railspec.plan.simulated.trials import Trials
from railspec.simulation.faults import broken_rules
from railspec.simulation.nothing_done import run_with_nothing_done

_WIDENINGS = 4


class Estimates:
    """Raises `Deadlock` if even restarting at once has no times."""

    def __init__(self, trials: Trials, waits: Waits, study: Study) -> None:
        self._trials, self._waits, self._study = trials, waits, study
        self._ranks: dict[bytes, Rank] = {}
        world = trials.runs.world
        assert world.find_at_once is not None
        at_once = world.find_at_once().astype(np.float64)
        self._total = float(at_once.sum())
        for _ in range(_WIDENINGS):
            self._lay_out(trials.runs)
            if not trials.runs.reach_to(self._pushed(waits.most, forwards_only=True)[0]):
                break
        else:
            self._lay_out(trials.runs)
        self._stranded = self._stranded_in(Windows(at_once, at_once, self._platforms))
        if trials.runs.has_planned_orders:
            # With boarding, even the estimate of restarting at once may strand a few more.
            estimate = self._plan(self._times((0,) * len(waits.most))[0])
            self._stranded = max(self._stranded, self._stranded_in(estimate))

    def __call__(self, minutes: Minutes) -> Rank:
        self._study.crowd.checkpoint()
        times, missed = self._times(minutes)
        if missed:
            return (missed,)
        key = hashlib.blake2b(times.data, digest_size=16).digest()
        if key not in self._ranks:
            plan = self._plan(times)
            broken, *objectives = self._trials.priced(plan)
            stranded = max(0, math.floor(self._stranded_in(plan) - self._stranded))
            self._ranks[key] = (broken, stranded, *objectives, float(plan.earliest.sum()) - self._total)
        return self._ranks[key]

    def _lay_out(self, runs: Runs) -> None:
        day, graph = runs.run()
        if day.forecast is None:
            raise Deadlock
        self._graph, self._node, self._at_once = graph, runs.grounded.node, day.forecast
        self._together, self._platforms = runs.together, runs.grounded.plan(day.forecast).platforms
        arcs, events, times = graph.arcs, graph.events, day.forecast.times
        active = day.forecast.holds(arcs.guards).all(axis=1)
        movable = (events.earliest < events.latest)[arcs.head]
        self._bounds = np.flatnonzero(active & ~movable & (events.earliest < events.latest)[arcs.tail])
        pushing = np.flatnonzero(active & movable & (arcs.tail != CLOCK))
        self._pushing = pushing[np.argsort(times[arcs.head[pushing]], kind="stable")]
        waiting = self._waits.arcs(self._waits.most, self._node)
        columns = [
            np.concatenate([own, column[self._pushing]])
            for own, column in zip(waiting, (arcs.tail, arcs.head, arcs.gap), strict=True)
        ]
        order = np.lexsort((columns[1], times[columns[1]]))
        self._tail, self._head, self._gap = (column[order] for column in columns)
        self._own = np.argsort(order)[: len(waiting[0])]
        self._guarded = (arcs.guards[self._bounds] != TRUE).any(axis=1)

    def _pushed(self, minutes: Minutes, forwards_only: bool = False) -> tuple[Ints, bool]:
        self._gap[self._own] = self._waits.arcs(minutes, self._node)[2]
        arcs, times = (self._tail, self._head, self._gap), self._at_once.times.copy()
        if forwards_only:
            tail, head, gap = (column[self._gap >= 0] for column in arcs)
            arcs = tail, head, gap
        return times, self._study.crowd.push(arcs, times)

    def _times(self, minutes: Minutes) -> tuple[Ints, float]:
        """With the seconds by which they miss the rules."""
        graph, (times, at_rest) = self._graph, self._pushed(minutes)
        if not at_rest:
            return times, math.inf
        arcs, bounds = graph.arcs, self._bounds
        missed = np.maximum(times[arcs.tail[bounds]] + arcs.gap[bounds] - times[arcs.head[bounds]], 0)
        solution = Solution(times, self._at_once.choices)
        if missed[self._guarded].any() or (len(graph.rows) and broken_rules(graph, solution)):
            # Another alternative may mend it, as for a train that is now too late to leave before a block.
            settled = run_with_nothing_done(self._waits.added(minutes, graph, self._node)).solution
            if settled is None:
                return times, math.inf
            return settled.times, float(len(broken_rules(graph, settled)))
        if missed.any() or not self._study.crowd.takes_time_to_board:
            return times, float(missed.sum())
        forwards = self._gap >= 0
        times = self._together.boarded(times, self._tail[forwards], self._head[forwards], self._gap[forwards])
        at_rest = self._study.crowd.push((self._tail, self._head, self._gap), times)
        missed = np.maximum(times[arcs.tail[bounds]] + arcs.gap[bounds] - times[arcs.head[bounds]], 0)
        return times, float(missed[~self._guarded].sum()) if at_rest else math.inf

    def _plan(self, times: Ints) -> Windows:
        own = times[self._node].astype(np.float64)
        return Windows(own, own, self._platforms)

    def _stranded_in(self, plan: Windows) -> float:
        return self._study.crowds(self._trials.runs.world, plan).stranded


class Deadlock(Exception):
    """The orders cannot be kept, however long the trains wait."""
