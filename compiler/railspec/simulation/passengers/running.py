"""Trains as passengers see them: columns over the calls of the whole timetable."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from railspec.graph.arrays import Bools, Ints, starts_of
from railspec.railway.timetable import Timetable


@dataclass(frozen=True, eq=False)
class Running:
    """Call c has the `times` 2c and 2c + 1. `onward` is the call at which its unit leaves, or -1.

    `call` lists the calls that take place, in their timetable's order.
    """

    call: Ints
    times: Ints
    stops: Bools
    onward: Ints

    @cached_property
    def leaving(self) -> Ints:
        return np.flatnonzero(self.onward == np.arange(len(self.onward)))

    def at(self, arrival: Ints, departure: Ints) -> Running:
        """With other times for the calls that take place."""
        times = self.times.copy()
        times[2 * self.call], times[2 * self.call + 1] = arrival, departure
        return replace(self, times=times)

    def is_like(self, other: Running) -> bool:
        return all(
            np.array_equal(getattr(self, name), getattr(other, name)) for name in ("times", "stops", "onward")
        )


def call_count(timetable: Timetable) -> int:
    return sum(len(train.calls) for train in timetable.trains)


def running_of(timetable: Timetable, call: Ints, count: int) -> Running:
    """`call` gives each of the timetable's calls its number among the `count` of the whole one."""
    rows = np.array([each[1:4] for train in timetable.trains for each in train.calls], np.int64).reshape(
        -1, 3
    )
    starts = starts_of(np.array([len(train.calls) for train in timetable.trains], np.int64))
    first, last = call[starts[:-1]], call[starts[1:] - 1]
    stops, onward = np.zeros(count, np.bool_), np.full(count, -1, np.int64)
    stops[call], onward[call] = rows[:, 2], call
    stops[first] = stops[last] = True
    turning = [each.turns_into and timetable.train_named(each.turns_into) for each in timetable.trains]
    onward[last] = [first[train] if isinstance(train, int) else -1 for train in turning]
    return Running(call, np.zeros(2 * count, np.int64), stops, onward).at(rows[:, 0], rows[:, 1])
