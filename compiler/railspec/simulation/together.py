"""Trains and passengers run together: boarding lengthens a stop, and the graph passes the delay on."""

from __future__ import annotations

from dataclasses import dataclass, field, replace

import numpy as np

from railspec.graph.arrays import Bools, Ints
from railspec.graph.model import TRUE, Arcs, ChoiceKind, Graph
from railspec.graph.paths import least_times
from railspec.graph.solution import Solution
from railspec.graph.tables import joined_arcs
from railspec.simulation.nothing_done import run_with_nothing_done
from railspec.simulation.passengers.crowd import Crowd, Outcome
from railspec.simulation.passengers.running import Running, running_of
from railspec.simulation.setup import Operation

# Announcing longer stops changes who boards, which may lengthen others. Nearly always two rounds settle that.
_MOST_ANNOUNCEMENTS = 12
_MOST_SETTLINGS = 4


@dataclass(frozen=True, eq=False)
class Day:
    """`forecast` has the times with nobody boarding. With a `deadlock`, a cycle of arcs, there is nothing else.

    `short_stops` are the calls at which the rules leave less time than boarding needs.
    """

    solution: Solution | None
    forecast: Solution | None = None
    outcome: Outcome | None = None
    deadlock: Ints = field(default_factory=lambda: np.zeros(0, np.int64))
    short_stops: Ints = field(default_factory=lambda: np.zeros(0, np.int64))


class Together:
    """`nothing_done` says that the operation has the planned orders, as the notices do."""

    def __init__(self, operation: Operation, crowd: Crowd | None, *, nothing_done: bool = True) -> None:
        self.operation, self._crowd, self._nothing_done = operation, crowd, nothing_done
        if crowd is None:
            return
        self._running = running = running_of(operation.timetable, operation.call, crowd.calls)
        # The graph's event for each of the kernel's, and back. A pass is one event there and two here.
        self._node = np.zeros(2 * crowd.calls, np.int64)
        self._node[2 * operation.call], self._node[2 * operation.call + 1] = operation.arr, operation.dep
        events, departures, arrivals = (
            operation.graph.events,
            2 * running.leaving + 1,
            2 * running.leaving + 2,
        )
        self._as_head, self._as_tail = np.full((2, len(events)), -1, np.int64)
        for numbers, kinds in (
            (self._as_head, (departures, arrivals)),
            (self._as_tail, (arrivals, departures)),
        ):
            for kind in kinds:
                numbers[self._node[kind]] = kind
        self._fixed: Bools = (events.earliest == events.latest)[self._node]
        # The stops that boarding can lengthen: where the unit arrives, and where it leaves.
        arriving = running.leaving[running.onward[running.leaving + 1] >= 0] + 1
        arriving = arriving[running.stops[arriving] & ~self._fixed[2 * running.onward[arriving] + 1]]
        self._stop_begins, self._stop_ends = 2 * arriving, 2 * running.onward[arriving] + 1

    def run(self, graph: Graph | None = None) -> Day:
        """On the operation's graph, or on one with the same events and fewer constraints."""
        graph = graph or self.operation.graph
        alone = run_with_nothing_done(graph)
        if alone.solution is None or self._crowd is None:
            return Day(alone.solution, alone.solution, None, alone.deadlock)
        solution, floor, hurried = alone.solution, graph.events.earliest, self._fixed.copy()
        if self._nothing_done and graph is self.operation.graph:
            solution, floor = self._after_notices(self._crowd, graph, solution)
        outcome = self._crowd.following(self._at(solution.times))
        for _ in range(_MOST_ANNOUNCEMENTS):
            if ((self._spare(outcome) >= 0) | hurried[self._stop_ends]).all():
                break
            from_floor = replace(graph, events=replace(graph.events, earliest=floor))
            solution = self._lengthened(self._crowd, from_floor, solution, hurried)
            outcome = self._crowd.following(self._at(solution.times))
            # From now on times only rise, so that the rounds end.
            floor = np.where(self._as_head >= 0, solution.times, floor)
        return Day(
            solution, alone.solution, outcome, short_stops=self._stop_ends[self._spare(outcome) < 0] >> 1
        )

    def boarded(self, times: Ints, tail: Ints, head: Ints, gap: Ints) -> Ints:
        """The graph's times after one round of boarding, which those arcs pass on. No alternative changes."""
        assert self._crowd is not None
        tail, head, running = self._as_tail[tail], self._as_head[head], self._at(times)
        real = (tail >= 0) & (head >= 0)
        outcome = self._crowd.delaying(running, running, self._fixed, (tail[real], head[real], gap[real]))
        return np.where(self._as_head >= 0, outcome.running.times[self._as_tail], times)

    def _after_notices(self, crowd: Crowd, graph: Graph, alone: Solution) -> tuple[Solution, Ints]:
        """A later incident does not shorten the stops that came before it. Gives the run and its least times."""
        floor = graph.events.earliest.copy()
        events = np.concatenate([2 * self.operation.call, 2 * self.operation.call + 1])
        events = events[~self._fixed[events]]
        np.maximum.at(floor, self._node[events], crowd.already_run()[events])
        if (floor <= alone.times).all():
            return alone, floor
        run = run_with_nothing_done(replace(graph, events=replace(graph.events, earliest=floor)))
        return (run.solution, floor) if run.solution is not None else (alone, graph.events.earliest)

    def _lengthened(self, crowd: Crowd, graph: Graph, solution: Solution, hurried: Bools) -> Solution:
        """The run in which passengers are told the solution's times. `hurried` departures wait for nobody.

        A longer stop may overrun an alternative, as when a train is now too late to leave before a block. The
        alternatives are then settled anew, and the passengers run again on those.
        """
        announced, start, real = self._at(solution.times), solution.times, self._as_head >= 0
        arcs, events = graph.arcs, graph.events
        pushing = self._pushing(arcs, solution)
        for _ in range(_MOST_SETTLINGS):
            between, hurried_before = pushing[real[arcs.tail[pushing]]], hurried.sum()
            links = self._as_tail[arcs.tail[between]], self._as_head[arcs.head[between]], arcs.gap[between]
            outcome = crowd.delaying(announced, self._at(start), hurried, links)
            moved = Solution(np.where(real, outcome.running.times[self._as_tail], start), solution.choices)
            if moved.satisfies(graph) and not self._has_options(graph, pushing, moved.times):
                return moved
            solution, before = self._settled(graph, outcome, hurried), pushing
            pushing = self._pushing(arcs, solution)
            nothing_new = np.array_equal(pushing, before) and hurried.sum() == hurried_before
            if nothing_new or np.array_equal(solution.times[real], moved.times[real]):
                break
            start = least_times(
                arcs.tail[pushing], arcs.head[pushing], arcs.gap[pushing], events.earliest, events.planned
            )
        return solution

    def _settled(self, graph: Graph, outcome: Outcome, hurried: Bools) -> Solution:
        """The run with nothing done and these stops. Those that the rules leave no time for become `hurried`."""
        while True:
            tight = (self._spare(outcome) == 0) & ~hurried[self._stop_ends]
            begins, ends, count = self._stop_begins[tight], self._stop_ends[tight], int(tight.sum())
            guards, origin = np.full((count, 1), TRUE, np.int64), np.full((count, 4), -1, np.int32)
            stops = Arcs(self._node[begins], self._node[ends], outcome.dwell[ends >> 1], guards, origin)
            run = run_with_nothing_done(replace(graph, arcs=joined_arcs([stops, graph.arcs])))
            if run.solution is not None:
                return run.solution
            in_cycle = run.deadlock[run.deadlock < count]
            assert len(in_cycle), "the graph has run without the stops"
            hurried[ends[in_cycle]] = True

    def _pushing(self, arcs: Arcs, solution: Solution) -> Ints:
        """The arcs that the solution keeps, and that can move a train."""
        kept = solution.times[arcs.head] - solution.times[arcs.tail] >= arcs.gap
        head = self._as_head[arcs.head]
        return np.flatnonzero(
            kept & solution.holds(arcs.guards).all(axis=1) & (head >= 0) & ~self._fixed[head]
        )

    def _has_options(self, graph: Graph, pushing: Ints, times: Ints) -> bool:
        """Whether an event waits under an alternative, so that another might now be better."""
        arcs = graph.arcs
        tight = times[arcs.head[pushing]] - times[arcs.tail[pushing]] == arcs.gap[pushing]
        late = times[arcs.head[pushing]] > graph.events.earliest[arcs.head[pushing]]
        return bool(
            (graph.choices.kind[arcs.guards[pushing[tight & late]] >> 1] == ChoiceKind.ALTERNATIVE).any()
        )

    def _spare(self, outcome: Outcome) -> Ints:
        times = outcome.running.times
        spare: Ints = times[self._stop_ends] - times[self._stop_begins] - outcome.dwell[self._stop_ends >> 1]
        return spare

    def _at(self, times: Ints) -> Running:
        return self._running.at(times[self.operation.arr], times[self.operation.dep])
