"""A track's day as the gaps between the others' comings and goings, and when a unit can leave it."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Sequence
from typing import NamedTuple

from railspec.plan.depots.occupancy import Hold, Occupancy
from railspec.railway.depots import END_OF_DAY


class Leaving(NamedTuple):
    """A unit can leave until `last`, except while one of those `in_front` stands there."""

    last: int
    in_front: Sequence[Hold]

    def first_from(self, time: int) -> int:
        for each in self.in_front:
            if each.arr < time <= each.dep:
                time = each.dep + 1
        return time

    def last_free(self) -> int:
        time = self.last
        for each in reversed(self.in_front):
            if each.arr < time <= each.dep:
                time = each.arr
        return time


class Gaps:
    """Nothing changes on the track from one of the `starts` to the next. `open` are the gaps with room."""

    def __init__(self, occupancy: Occupancy, depot: int, track: int) -> None:
        self._holds, self._closed = (
            occupancy.on_track[depot, track],
            occupancy.closed.get((depot, track, None), ()),
        )
        self._room = occupancy.room(depot, track)
        ends = (time for each in (*self._holds, *self._closed) for time in (each.arr, each.dep))
        self.starts = sorted({0, END_OF_DAY, *ends})
        self.arrivals = {each.arr for each in self._holds}
        self._standing = [0] * len(self.starts)
        for holds, weight in ((self._holds, 1), (self._closed, self._room)):
            for each in holds:
                for gap in range(self.at(each.arr), self.at(each.dep)):
                    self._standing[gap] += weight
        self.open = [count < self._room for count in self._standing]

    def at(self, time: int) -> int:
        return bisect_right(self.starts, time) - 1

    def leaving(self, own: Hold) -> Leaving:
        last = min(
            (each.arr for each in self._closed if each.arr > own.arr and not own.begun),
            default=END_OF_DAY - 1,
        )
        in_front = []
        for each in self._holds:
            if each.arr > last:
                break
            if each.arr > own.arr and not (own.begun and each.begun):
                there = sum(other.arr <= each.arr < other.dep or other is each for other in self._holds)
                last = each.arr if there >= self._room else last
            if each.arr > own.arr or (each.arr == 0 == own.arr and (each.depth or 0) > (own.depth or 0)):
                in_front.append(each._replace(arr=each.arr or -1))
            elif each.arr == 0 == own.arr and each.depth == own.depth:
                in_front.append(each._replace(arr=each.dep - 1))
            elif own.arr < each.dep < END_OF_DAY and self._room > 1:
                last = min(last, each.dep - 1)
        return Leaving(last, in_front if self._room > 1 else ())
