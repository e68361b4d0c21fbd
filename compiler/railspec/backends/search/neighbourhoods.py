"""Picks the part of a solution that is to be decided afresh."""

from __future__ import annotations

from enum import Enum, auto

import numpy as np

from railspec.graph.arrays import Bools, Ints
from railspec.graph.model import CLOCK, FALSE, TRUE, Graph

_NEARBY_CHOICES = 3000


class Shape(Enum):
    SLICE = auto()  # everything in a period
    TRAINS = auto()  # a few trains, against all the others
    CLUSTER = auto()  # more trains, among themselves


class Neighbourhoods:
    """Works on the literals that switch arcs on. `guard` has one for each of the graph's arcs, or TRUE."""

    def __init__(self, graph: Graph, guard: Ints, seed: int) -> None:
        arcs, self._earliest = graph.arcs, graph.events.earliest
        self._random = np.random.default_rng(seed)
        conditional = guard > FALSE
        self._guard, self._gap = guard[conditional], arcs.gap[conditional]
        self._tail, self._head = arcs.tail[conditional], arcs.head[conditional]
        # A train's events are numbered in running order, and each has an arc to the next.
        continues = np.zeros(len(graph.events), np.bool_)
        continues[arcs.head[(guard == TRUE) & (arcs.head == arcs.tail + 1)]] = True
        self._train = np.cumsum(~continues)
        self._choices, first, self._choice_of_arc = np.unique(
            self._guard >> 1, return_index=True, return_inverse=True
        )
        tail, head = self._tail[first], self._head[first]
        self._ends = np.stack([np.where(tail == CLOCK, head, tail), np.where(head == CLOCK, tail, head)])
        self._trains = self._train[self._ends]
        self._restricts = np.bincount(self._guard, minlength=2 * self._choices.max(initial=0) + 2) > 0

    def look_at(self, times: Ints, choices: Bools) -> None:
        """The solution that `kept` works from."""
        self._literals = 2 * self._choices + ~choices[self._choices]
        self._times = times[self._ends].min(axis=0)
        self._apart = np.abs(times[self._ends[0]] - times[self._ends[1]])
        holds_up = (times[self._head] - times[self._tail] == self._gap) & (
            times[self._head] > self._earliest[self._head]
        )
        self._seeds = np.unique(
            self._choice_of_arc[holds_up & (choices[self._guard >> 1] != self._guard & 1)]
        )

    def kept(self, shape: Shape, size: float) -> Ints:
        """The solution's literals outside a neighbourhood around a place where one train holds up another."""
        if len(self._choices) == 0:
            return self._choices
        seed = self._random.choice(self._seeds if len(self._seeds) else len(self._choices))
        if shape is Shape.SLICE:
            start = self._times[seed] - self._random.random() * 300 * size
            free = (start <= self._times) & (self._times <= start + 300 * size)
        else:
            count = int(size * (0.5 if shape is Shape.TRAINS else 2) + self._random.random())
            within = self._group(seed, max(count, 1))[self._trains]
            free = within.any(axis=0) if shape is Shape.TRAINS else within.all(axis=0)
        kept = self._literals[~free]
        return np.asarray(kept[self._restricts[kept]])

    def _group(self, seed: int, count: int) -> Bools:
        """Grows a group of trains through the pairs that are closest to each other and to the seed in time."""
        distance = (np.abs(self._times - self._times[seed]) + 3 * self._apart + 60) * (
            1 + 2 * self._random.random(len(self._times))
        )
        nearby = np.argpartition(distance, min(_NEARBY_CHOICES, len(distance) - 1))[:_NEARBY_CHOICES]
        trains = self._trains[:, nearby[np.argsort(distance[nearby])]]
        group = np.zeros(self._train[-1] + 1, np.bool_)
        group[self._random.permutation(self._trains[:, seed])[:count]] = True
        for _ in range(count - 2):
            leads_out = group[trains[0]] != group[trains[1]]
            if leads_out.any():
                group[trains[:, leads_out.argmax()]] = True
        return group
