"""What is known of the way between two stations at which some trip calls in turn."""

from __future__ import annotations

import statistics
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise

from railspec.formats.survey.geometry import Course, distance
from railspec.formats.survey.published import Site, Trip

Pair = tuple[int, int]

ASSUMED_SPEED = 50 / 3.6  # metres a second, where only times tell how far it is
OFF_COURSE = 250.0  # metres; a station further from a trip's course is not on its way
RESOLUTION = 10  # metres; lengths are written to this, so that lines agree on a shared section


def pair(a: int, b: int) -> Pair:
    return (a, b) if a < b else (b, a)


class Hops:
    def __init__(self, stations: Sequence[Site], trips: Sequence[Trip]) -> None:
        self._stations = stations
        self._least_time: dict[Pair, float] = {}
        self._courses: dict[Pair, Counter[Course]] = defaultdict(Counter)
        timed: dict[Pair, list[int]] = defaultdict(list)
        measures: dict[Pair, list[float]] = defaultdict(list)
        for trip in trips:
            for hop, seconds in _running_times(trip):
                self._least_time[hop] = min(seconds, self._least_time.get(hop, seconds))
            for a, b in pairwise(trip.halts):
                hop = pair(a.station, b.station)
                if a.distance is not None and b.distance is not None and b.distance > a.distance:
                    measures[hop].append(b.distance - a.distance)
                reached = b.departure if b.arrival is None else b.arrival
                if a.departure is not None and reached is not None:
                    timed[hop].append(reached - a.departure)
                if trip.course:
                    self._courses[hop][trip.course] += 1
        self._measured = {hop: statistics.median(lengths) for hop, lengths in measures.items()}
        self._usual_time = {hop: _without_waits(seconds) for hop, seconds in timed.items()}

    def time(self, a: int, b: int) -> float:
        """The least running time."""
        known = self._least_time.get(pair(a, b))
        return known if known is not None else (self.straight(a, b) or 0.0) / ASSUMED_SPEED

    def usual_time(self, a: int, b: int) -> float:
        return self._usual_time.get(pair(a, b)) or self.time(a, b)

    def straight(self, a: int, b: int) -> float | None:
        here, there = self._stations[a].point, self._stations[b].point
        return distance(here, there) if here and there else None

    def measured(self, a: int, b: int) -> float | None:
        return self._measured.get(pair(a, b))

    def source(self, a: int, b: int) -> str:
        """How the length is known."""
        if self.measured(a, b):
            return "as published"
        return "straight lines between stations" if self.straight(a, b) else "guessed from running times"

    def length(self, a: int, b: int) -> int:
        metres = self.measured(a, b) or self.straight(a, b) or self.usual_time(a, b) * ASSUMED_SPEED
        return max(1, round(metres / RESOLUTION)) * RESOLUTION

    def misses(self, a: int, b: int, station: int) -> bool:
        """Whether the course of most trains from a to b shows that they do not come by a station."""
        courses = self._courses.get(pair(a, b))
        start, end, point = (self._stations[each].point for each in (a, b, station))
        if not (courses and start and end and point):
            return False
        ((course, _),) = courses.most_common(1)
        if max(course.nearest_leg(start)[0], course.nearest_leg(end)[0]) > OFF_COURSE:
            return False
        gap, leg = course.nearest_leg(point)
        # A course drawn with long straight legs cuts corners that the track does not.
        return gap > OFF_COURSE and leg < min(distance(start, end) / 2, 4 * gap)


def _without_waits(seconds: Sequence[int]) -> float:
    """A mean undoes the rounding to minutes."""
    most = statistics.median_low(seconds) + 60
    return statistics.fmean(each for each in seconds if each <= most)


def _running_times(trip: Trip) -> Iterator[tuple[Pair, float]]:
    """Hops between two timed halts share the time equally."""
    waiting: list[Pair] = []
    left = 0
    for a, b in pairwise(trip.halts):
        if not waiting:
            left = a.departure if a.departure is not None else a.arrival or 0
        waiting.append(pair(a.station, b.station))
        reached = b.arrival if b.arrival is not None else b.departure
        if reached is not None:
            yield from ((hop, (reached - left) / len(waiting)) for hop in waiting)
            waiting = []
