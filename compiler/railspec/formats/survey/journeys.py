"""Trips with a call at every station on their way, and a time for every event."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import accumulate, pairwise

from railspec.formats.survey.hops import Hops
from railspec.formats.survey.published import Halt, Trip
from railspec.formats.survey.sections import Way

# The share of its interpolated time that a run may lose, so that a pass can move.
EASY, UTMOST = 0.25, 0.5

# Seconds over the usual running time that rounding cannot explain. A stop with only a departure then has a wait.
HIDDEN_WAIT = 120


@dataclass
class Journey:
    """Event `2 * i` is the arrival of call i, and `2 * i + 1` its departure.

    `since` and `until` are the interpolated seconds to the published events on either side.
    `timeless` calls have no published time, so their two events move as one.
    """

    trip: Trip
    stations: Way
    halts: list[Halt]
    stops: list[bool]
    timeless: list[bool]
    times: list[int]
    since: list[int]
    until: list[int]

    def movable(self, event: int) -> bool:
        return bool(self.since[event] or self.until[event])

    def earliest(self, event: int, give: float) -> float:
        return self.times[event] - give * self.since[event]

    def latest(self, event: int, give: float) -> float:
        return self.times[event] + give * self.until[event]


def journey(trip: Trip, way: Way, hops: Hops) -> Journey:
    """Interpolates by distance what the trip leaves out."""
    halts = _along(trip, way)
    metres = list(accumulate((hops.length(a, b) for a, b in pairwise(way)), initial=0))
    published = [time for halt in halts for time in (halt.arrival, halt.departure)]
    published[0], published[-1] = published[1], published[-2]
    known = [(event, time) for event, time in enumerate(published) if time is not None]
    times = [time or 0 for time in published]
    since, until = [0] * len(times), [0] * len(times)
    for (first, start), (last, end) in pairwise(known):
        reached = end
        if last % 2 and last - first > 1:
            usual = round(sum(hops.usual_time(*leg) for leg in pairwise(way[first // 2 : last // 2 + 1])))
            reached = start + usual if halts[last // 2].stops and end - start >= usual + HIDDEN_WAIT else end
        for event in range(first + 1, last):
            share = (metres[event // 2] - metres[first // 2]) / (metres[last // 2] - metres[first // 2])
            times[event] = start + round(share * (reached - start))
            since[event], until[event] = times[event] - start, end - times[event]
    timeless = [halt.arrival is None and halt.departure is None for halt in halts]
    return Journey(trip, way, halts, [halt.stops for halt in halts], timeless, times, since, until)


def _along(trip: Trip, way: Way) -> list[Halt]:
    halts = []
    served = 0
    for index, station in enumerate(way):
        is_last = served == len(trip.halts) - 1
        if trip.halts[served].station == station and is_last == (index == len(way) - 1):
            halts.append(trip.halts[served])
            served += 1
        else:
            halts.append(Halt(station, None, None, stops=False))
    return halts
