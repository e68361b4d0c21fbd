"""Which hops are sections, and which stations the others pass.

A hop is no section if trains can run between its ends through other stations, on a way that is about as
long. What remains are the sections. A triangle survives if no train runs through its corner, if going
round is a detour, or if the hop's course on the ground misses the corner.
"""

from __future__ import annotations

import heapq
from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import pairwise

from railspec.formats.survey.geometry import bend
from railspec.formats.survey.hops import Hops, Pair, pair
from railspec.formats.survey.published import Published, Site

Way = tuple[int, ...]

DETOUR = 1.35  # a way up to this much longer than a hop may be the hop's own
TIME_ON_A_CURVE = 0.6  # so may a longer one, if the hop takes this share of its time
TIME_UNMEASURED = 0.35  # the same share, where there are only times to go by
STRAIGHT_ON = 35.0  # degrees of bend at which trains can be taken to run through
IN_LINE = 1.1  # the detour by a station that lies on a hop
REJOINS_WITHIN = 6  # hops


def find_ways(published: Published, hops: Hops) -> list[Way]:
    """For each trip, every station that it calls at or passes."""
    patterns = [tuple(halt.station for halt in trip.halts) for trip in published.trips]
    if published.sections:
        return patterns
    by_mode: dict[str, list[Way]] = defaultdict(list)
    for trip, pattern in zip(published.trips, patterns, strict=True):
        by_mode[trip.mode].append(pattern)
    maps = {mode: _Map(published.stations, hops, each) for mode, each in by_mode.items()}
    return [maps[trip.mode].way(pattern) for trip, pattern in zip(published.trips, patterns, strict=True)]


class _Map:
    """Starts with every hop as a section, and splits those that pass a station."""

    def __init__(self, stations: Sequence[Site], hops: Hops, patterns: Iterable[Way]) -> None:
        self._stations = stations
        self._hops = hops
        self._neighbours: dict[int, set[int]] = defaultdict(set)
        self._through: dict[int, set[Pair]] = defaultdict(set)
        self._split: dict[Pair, Way] = {}
        self._rings: list[set[Pair]] = []
        for pattern in dict.fromkeys(patterns):
            self._add(pattern)
            if len(set(pattern)) < len(pattern):
                self._rings.append({pair(a, b) for a, b in pairwise(pattern)})
        while self._split_express_hops() or self._split_skip_stop_hop():
            pass

    def way(self, pattern: Way) -> Way:
        stations = [pattern[0]]
        for a, b in pairwise(pattern):
            inner = self._split.get(pair(a, b))
            stations += (b,) if inner is None else self.way(inner if inner[0] == a else inner[::-1])[1:]
        return tuple(stations)

    def _add(self, way: Way) -> None:
        for a, b in pairwise(way):
            self._neighbours[a].add(b)
            self._neighbours[b].add(a)
        for before, station, after in zip(way, way[1:], way[2:], strict=False):
            self._through[station].add(pair(before, after))

    def _replace(self, way: Way) -> None:
        """Trains that hop between the ends of the way run along it."""
        self._split[pair(way[0], way[-1])] = way
        self._add(way)
        for end, far, near in ((way[0], way[-1], way[1]), (way[-1], way[0], way[-2])):
            self._neighbours[end].remove(far)
            self._through[end] = {
                pair(near if a == far else a, near if b == far else b) for a, b in self._through[end]
            }

    def _longest_first(self) -> list[Pair]:
        hops = [(a, b) for a, others in self._neighbours.items() for b in others if a < b]
        return sorted(hops, key=lambda hop: (-self._hops.length(*hop), hop))

    def _split_express_hops(self) -> bool:
        found = False
        for a, b in self._longest_first():
            way = self._other_way(a, b)
            if way and self._could_be_the_hop(way):
                self._replace(way)
                found = True
        return found

    def _other_way(self, origin: int, destination: int) -> Way | None:
        """The shortest way through other stations that a train could run without reversing."""
        reach = 6 * self._hops.length(origin, destination)
        queue: list[tuple[int, Way]] = [(0, (origin,))]
        seen: set[Way] = set()
        while queue:
            length, way = heapq.heappop(queue)
            if length > reach:
                break
            if way[-1] == destination:
                return way
            if way[-2:] in seen or (len(way) > 1 and self._hops.misses(origin, destination, way[-1])):
                continue
            seen.add(way[-2:])
            for onward in self._neighbours[way[-1]].difference(way):
                if self._runs_through(way[-2], way[-1], onward) if len(way) > 1 else onward != destination:
                    heapq.heappush(queue, (length + self._hops.length(way[-1], onward), (*way, onward)))
        return None

    def _runs_through(self, before: int, station: int, after: int) -> bool:
        if pair(before, after) in self._through[station]:
            return True
        a, b, c = (self._stations[each].point for each in (before, station, after))
        return bool(a and b and c and bend(a, b, c) < STRAIGHT_ON)

    def _could_be_the_hop(self, way: Way) -> bool:
        ends, legs = (way[0], way[-1]), list(pairwise(way))
        measured = all(self._hops.measured(*each) for each in (ends, *legs))
        measure = self._hops.measured if measured else self._hops.straight
        direct, lengths = measure(*ends), [measure(*leg) for leg in legs]
        known = direct is not None and None not in lengths
        if known and sum(each or 0.0 for each in lengths) <= DETOUR * (direct or 0.0):
            return True
        round_trip = {pair(*each) for each in (ends, *legs)}
        if any(round_trip <= ring for ring in self._rings):
            return False
        share = TIME_ON_A_CURVE if known else TIME_UNMEASURED
        return self._hops.time(*ends) >= share * sum(self._hops.time(*leg) for leg in legs)

    def _split_skip_stop_hop(self) -> bool:
        """Trains A-B-D and A-C-D share one line, though none calls at both B and C."""
        for hop in self._longest_first():
            for near, far in (hop, hop[::-1]):
                for station in sorted(self._neighbours[near] - self._neighbours[far] - {far}):
                    if (
                        pair(station, far) not in self._split
                        and self._lies_between(near, station, far)
                        and self._rejoins(station, far, avoiding=near)
                        and not self._hops.misses(near, far, station)
                    ):
                        self._replace((near, station, far))
                        return True
        return False

    def _lies_between(self, a: int, station: int, b: int) -> bool:
        first, second = self._hops.straight(a, station), self._hops.straight(station, b)
        direct = self._hops.straight(a, b)
        if not (first and second and direct):
            return False
        return max(first, second) < direct and first + second <= IN_LINE * direct

    def _rejoins(self, origin: int, destination: int, avoiding: int) -> bool:
        reached = {origin}
        for _ in range(REJOINS_WITHIN):
            reached |= {onward for station in reached for onward in self._neighbours[station]} - {avoiding}
        return destination in reached
