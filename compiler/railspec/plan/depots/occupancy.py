"""Which tracks and areas are taken when.

This only steers the search for itineraries towards those that the library's rules accept. What is allowed is for
the rules' own text to say, in the graph and in the check.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from railspec.lower.fleet.itineraries import Itinerary, Stand
from railspec.plan.depots.needs import Need
from railspec.railway.depots import END_OF_DAY, Depot, DepotClosure, Route

CLOSED = ""


class Hold(NamedTuple):
    """`depth` orders those that begin the day on a track, and is None where any order will do."""

    arr: int
    dep: int
    unit: str
    depth: int | None = None
    begun: bool = False


class Occupancy:
    def __init__(self, depots: Sequence[Depot], closures: Sequence[DepotClosure]) -> None:
        self.depots = depots
        self.on_track: dict[tuple[int, int], list[Hold]] = defaultdict(list)
        self.closed: dict[tuple[int, int, int | None], list[Hold]] = defaultdict(list)
        self._in_area: dict[tuple[int, object], list[Hold]] = defaultdict(list)
        self._held: dict[str, list[tuple[list[Hold], Hold]]] = defaultdict(list)
        for depot, track, other, start, end, _ in closures:
            self.closed[depot, track, other].append(Hold(start, end, CLOSED))
            if other is not None:
                self.closed[depot, other, track].append(Hold(start, end, CLOSED))

    def place(self, need: Need, itinerary: Itinerary) -> None:
        """In the place of whatever the unit held."""
        name = need.unit.name
        self.release(name)
        for at, stand in enumerate(itinerary):
            hold = Hold(stand.arr, stand.dep, name, need.depth, need.is_settled(at))
            self._held[name].append((self.on_track[stand.depot, stand.track], hold))
        for one, other in pairwise(itinerary):
            route = self.depots[one.depot].route(one.track, other.track) if one.visit == other.visit else None
            if route:
                own = self._in_area[one.depot, route.area or (route.origin, route.destination)]
                self._held[name].append((own, Hold(one.dep, other.arr, name)))
        for holds, hold in self._held[name]:
            holds.append(hold)
            holds.sort(key=lambda each: each.arr)

    def release(self, unit: str) -> None:
        for holds, hold in self._held.pop(unit, ()):
            holds.remove(hold)

    def blockers(self, need: Need, itinerary: Itinerary) -> set[str]:
        """The other units, and CLOSED, in the way of what has not happened yet."""
        record, found = need.record, set[str]()
        for at, stand in enumerate(itinerary[record.ended :], record.ended):
            hold = Hold(stand.arr, stand.dep, need.unit.name, need.depth, need.is_settled(at))
            found.update(self.in_the_way(stand.depot, stand.track, hold))
        for one, other in pairwise(itinerary[record.ended :]):
            if one.visit == other.visit and (route := self.depots[one.depot].route(one.track, other.track)):
                holds = self.on_route(one.depot, route)
                found.update(each.unit for each in holds if each.arr < other.arr and one.dep < each.dep)
        return found - {need.unit.name}

    def in_the_way(self, depot: int, track: int, own: Hold) -> Iterator[str]:
        arr, dep, _, depth, begun = own
        if not begun and any(
            arr < each.dep and (each.arr < dep or each.arr <= arr)
            for each in self.closed.get((depot, track, None), ())
        ):
            yield CLOSED
        met = [
            each
            for each in self.on_track[depot, track]
            if each.arr <= arr < each.dep or arr <= each.arr < dep or arr == each.arr
        ]
        if not met:
            return
        holds = self.room(depot, track)
        for time in {arr, *(each.arr for each in met if each.arr > arr)} if len(met) >= holds else ():
            there = [each for each in met if each.arr <= time < each.dep or each.arr == time]
            if len(there) >= holds and not (begun and all(each.begun for each in there)):
                yield from (each.unit for each in there)
        for each in met if holds > 1 else ():
            if each.arr == arr == 0:
                if depth is None or each.depth is None:
                    if dep == each.dep != END_OF_DAY:
                        yield each.unit
                    continue
                deeper, outer = (own, each) if depth < each.depth else (each, own)
            else:
                deeper, outer = (own, each) if arr < each.arr else (each, own)
            if (deeper.dep != END_OF_DAY and outer.dep >= deeper.dep) or each.arr == arr > 0:
                yield each.unit

    def takes(self, need: Need, stand: Stand, position: int) -> bool:
        hold = Hold(stand.arr, stand.dep, need.unit.name, need.depth, need.is_settled(position))
        return next(self.in_the_way(stand.depot, stand.track, hold), None) is None

    def room(self, depot: int, track: int) -> int:
        """Units are not sent onto an access track together."""
        details = self.depots[depot].tracks[track]
        return 1 if details.kind == "access" else details.holds

    def on_route(self, depot: int, route: Route) -> Sequence[Hold]:
        """The moves in its area, or with none those that come the other way, and its closures, in order."""
        moves = self._in_area[depot, route.area or (route.destination, route.origin)]
        closed = self.closed.get((depot, route.origin, route.destination))
        return sorted([*moves, *closed], key=lambda each: each.arr) if closed else moves

    def first_free(self, depot: int, route: Route, time: int) -> int:
        """The first time from this one on at which a move can take the route."""
        takes = route.takes
        for arr, dep, _, _, _ in self.on_route(depot, route):
            if arr >= time + takes:
                break
            if dep > time:
                time = dep
        return time
