"""Longest paths: the least times that keep a set of arcs."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from heapq import heappop, heappush
from typing import NamedTuple

import numpy as np

from railspec.graph.arrays import Bools, Ints, starts_of
from railspec.graph.model import CLOCK, Graph

# An event that has been visited this often waits for the others, so a bad order cannot starve them.
_VISITS_IN_A_SWEEP = 8


class PositiveCycle(Exception):
    """No times keep the arcs. `arcs` go once round a cycle whose gaps add up to more than 0."""

    def __init__(self, arcs: Sequence[int]) -> None:
        super().__init__("the arcs form a positive cycle")
        self.arcs: Ints = np.array(arcs, np.int64)


class Arc(NamedTuple):
    """One arc, with the number by which a cycle names it."""

    tail: int
    head: int
    gap: int
    number: int


class LongestPaths:
    """The least `times` from `start` on that keep the arcs, kept up to date as more arcs are added.

    Events are visited in the order of `planned`. Any order gives the same times, and a nearly topological one
    visits each event about once. Only events that move are visited. Arcs are numbered by position.
    Raises PositiveCycle.
    """

    def __init__(self, tail: Ints, head: Ints, gap: Ints, start: Ints, planned: Ints) -> None:
        self._tail, self._head, self._gap, self._planned = tail, head, gap, planned
        self.restart(start)

    def restart(self, start: Ints) -> None:
        """Begins again from these times, without the arcs that were added."""
        tail, head, gap = self._tail, self._head, self._gap
        self._leaving: dict[int, list[list[int]]] = {}
        pushed = start[tail] + gap
        short = np.flatnonzero(pushed > start[head])
        times = start.copy()
        np.maximum.at(times, head[short], pushed[short])
        self.times: list[int] = times.tolist()
        if len(short):
            self._spread(np.flatnonzero(times > start).tolist(), {})

    def add(self, arcs: Sequence[Arc]) -> dict[int, int]:
        """Returns the former time of each event that moved. After a PositiveCycle nothing has changed."""
        times = self.times
        former: dict[int, int] = {}
        for tail, head, gap, number in arcs:
            self._arcs_from(tail).append([head, gap, number])
            if times[tail] + gap > times[head]:
                former.setdefault(head, times[head])
                times[head] = times[tail] + gap
        try:
            self._spread(list(former), former)
        except PositiveCycle:
            for arc in arcs:
                self.remove(arc)
            for event, time in former.items():
                times[event] = time
            raise
        return former

    def remove(self, arc: Arc) -> None:
        """The arc pushes no more. What it has pushed stays where it is."""
        self._leaving[arc.tail].remove([arc.head, arc.gap, arc.number])

    @cached_property
    def _by_tail(self) -> tuple[list[int], Ints]:
        bits = len(self._tail).bit_length()
        order = np.sort(self._tail << bits | np.arange(len(self._tail))) & ((1 << bits) - 1)
        starts = starts_of(np.bincount(self._tail, minlength=len(self.times)))
        return starts.tolist(), np.stack([self._head[order], self._gap[order], order], axis=1)

    @cached_property
    def _order(self) -> tuple[list[int], list[int]]:
        """The event at each rank, and the rank of each event."""
        events = np.argsort(self._planned, kind="stable")
        ranks = np.empty_like(events)
        ranks[events] = np.arange(len(events))
        return events.tolist(), ranks.tolist()

    def _arcs_from(self, event: int) -> list[list[int]]:
        if event not in self._leaving:
            starts, table = self._by_tail
            self._leaving[event] = table[starts[event] : starts[event + 1]].tolist()
        return self._leaving[event]

    def _spread(self, moved: list[int], former: dict[int, int]) -> None:
        times, count = self.times, len(self.times)
        events, ranks = self._order
        queue, waiting = sorted(ranks[event] for event in moved), set(moved)
        visits: dict[int, int] = {}
        pushers: dict[int, tuple[int, int]] = {}
        credit = 0  # looking for a cycle may take as many steps as the visits have taken
        while queue:
            rank = heappop(queue) % count
            event = events[rank]
            waiting.remove(event)
            visits[event] = visits.get(event, 0) + 1
            credit += 1
            time = times[event]
            for head, gap, number in self._arcs_from(event):
                if time + gap <= times[head]:
                    continue
                former.setdefault(head, times[head])
                times[head] = time + gap
                pushers[head] = (event, number)
                if head not in waiting:
                    waiting.add(head)
                    heappush(queue, ranks[head] + visits.get(head, 0) // _VISITS_IN_A_SWEEP * count)
                # Every cycle has an arc that runs against the order.
                if ranks[head] <= rank and credit > 0:
                    credit -= _trace_back(head, pushers)


def _trace_back(event: int, pushers: dict[int, tuple[int, int]]) -> int:
    """How many pushes led to the event. A cycle among the latest pushes is always a positive one."""
    steps: dict[int, int] = {}
    arcs: list[int] = []
    while event in pushers:
        if event in steps:
            raise PositiveCycle(arcs[steps[event] :][::-1])
        steps[event] = len(arcs)
        event, number = pushers[event]
        arcs.append(number)
    return len(arcs)


def least_times(tail: Ints, head: Ints, gap: Ints, start: Ints, planned: Ints) -> Ints:
    """The times of `LongestPaths`, as an array. Raises PositiveCycle."""
    return np.array(LongestPaths(tail, head, gap, start, planned).times, np.int64)


def literal_values(choices: Bools) -> Bools:
    """Whether each literal is true."""
    return np.stack([choices, ~choices], axis=1).ravel()


def all_guards(wanted: Bools, guards: Ints) -> Bools:
    """For each constraint, whether all its guards are among the wanted literals."""
    result: Bools = wanted[guards[:, 0]]
    for column in guards.T[1:]:
        result &= wanted[column]
    return result


def earliest_times(graph: Graph, choices: Bools) -> Ints | None:
    """The least times within the windows under these choices, if any. Rows and clauses are ignored."""
    events, arcs = graph.events, graph.arcs
    active = all_guards(literal_values(choices), arcs.guards)
    # Upper bounds are tested afterwards: pushing the clock would move every event.
    pushing, bounds = (np.flatnonzero(active & side) for side in (arcs.head != CLOCK, arcs.head == CLOCK))
    try:
        times = least_times(
            arcs.tail[pushing], arcs.head[pushing], arcs.gap[pushing], events.earliest, events.planned
        )
    except PositiveCycle:
        return None
    late = (times > events.latest).any() or (times[arcs.tail[bounds]] + arcs.gap[bounds] > 0).any()
    return None if late else times
