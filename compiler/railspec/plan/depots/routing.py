"""Finds one unit's itinerary through the gaps that the others leave.

It is an A* search whose states are a gap on a track and the number of tasks done. Of two ways into one state, the
dearer is followed only if it is the earlier.
"""

from __future__ import annotations

import heapq
import math
from collections.abc import Iterator, Mapping
from functools import lru_cache
from itertools import count
from typing import NamedTuple

from railspec.lower.fleet.itineraries import Itinerary, Job, Stand
from railspec.plan.depots.costs import RETIMED, Costs
from railspec.plan.depots.gaps import Gaps, Leaving
from railspec.plan.depots.needs import Need, Opening
from railspec.plan.depots.occupancy import Hold, Occupancy
from railspec.plan.depots.tidying import tidied
from railspec.plan.depots.transit import from_station
from railspec.railway.depots import END_OF_DAY, Depot, Route

# Favours itineraries that are nearly complete, at a slight loss in cost.
_GREED = 1.2

# A second of a train's lateness weighs less here than in the plan, or each would mean searching everything else.
_LATENESS = 0.05


class _Label(NamedTuple):
    """A unit that has just come to a track, or with `leaves` is about to end its visit.

    It could have come up to `slack` later, by standing longer on a stabling track.
    """

    way: Itinerary
    stand: Stand
    done: int
    cost: float
    slack: int = 0
    leaves: bool = False


@lru_cache(maxsize=16)
def _layout(depot: Depot) -> tuple[list[list[Route]], list[float]]:
    """For each track, its routes and its time to the station."""
    routes: list[list[Route]] = [[] for _ in depot.tracks]
    for route in depot.routes:
        routes[route.origin].append(route)
    return routes, from_station(depot).tolist()


def routed(
    need: Need, costs: Costs, occupancy: Occupancy, tolls: Mapping[tuple[int, int], float]
) -> Itinerary | None:
    """`tolls` are added for each stay, by visit and track. The unit itself must hold nothing in the `occupancy`."""
    if not need.periods:
        return None if need.chores else ()
    found = _Search(need, costs, occupancy, tolls).run()
    return found and tidied(found, need, costs, occupancy)


class _Search:
    def __init__(
        self, need: Need, costs: Costs, occupancy: Occupancy, tolls: Mapping[tuple[int, int], float]
    ) -> None:
        self._need, self._costs, self._occupancy, self._tolls = need, costs, occupancy, tolls
        self._depots, self._to_go = occupancy.depots, costs.to_go(need.chores)
        self._gaps = {
            depot: [Gaps(occupancy, depot, at) for at in range(len(self._depots[depot].tracks))]
            for depot in {each.depot for each in need.periods}
        }
        # The last moment at which the chores from each one on can still begin.
        self._deadlines = [END_OF_DAY]
        for chore in reversed(need.chores):
            self._deadlines.insert(0, min(self._deadlines[0], chore.due) - chore.duration)
        self._queue: list[tuple[float, int, _Label]] = []
        self._order = count()
        self._queued: dict[tuple[int, int, int, int, bool], tuple[int, float]] = {}
        self._earliest: dict[tuple[int, int, int, int, bool, bool], int] = {}

    def run(self) -> Itinerary | None:
        record, periods = self._need.record, self._need.periods
        past = tuple(
            each._replace(jobs=tuple(job for job in each.jobs if job.task in record.tasks_begun))
            for each in record.planned[: record.begun]
        )
        if any(each.visit >= len(periods) or periods[each.visit].depot != each.depot for each in past):
            return None
        if record.ended < record.begun:
            self._stand(_Label(past[:-1], past[-1], 0, 0.0))
        elif not past:
            self._enter((), 0, 0, 0.0)
        elif periods[past[-1].visit].exit:
            self._push(_Label(past[:-1], past[-1], 0, 0.0, leaves=True), self._after(past[-1].visit, 0))
        while self._queue:
            label = heapq.heappop(self._queue)[2]
            way, stand, done = label[:3]
            key = (
                stand.visit,
                -1 if label.leaves else stand.track,
                done,
                0 if label.leaves else self._gaps[stand.depot][stand.track].at(stand.arr),
                # Coming back to an access track is not the same as having stood in the way on it all the time.
                label.leaves or (bool(way) and way[-1].visit == stand.visit),
                not label.leaves and self._lasts(stand.visit, stand.track, stand.arr + label.slack),
            )
            time = 0 if label.leaves else stand.arr
            if time >= self._earliest.get(key, math.inf):
                continue
            if len(way) >= record.ended and not self._occupancy.takes(self._need, stand, len(way)):
                continue
            self._earliest[key] = time
            if not label.leaves:
                self._stand(label)
            elif stand.visit + 1 < len(periods):
                self._enter((*way, stand), stand.visit + 1, done, label.cost)
            else:
                return (*way, stand)
        return None

    def _lasts(self, visit: int, track: int, latest: int) -> bool:
        """Whether a unit that can come to a track so late need not wait on an access track for its train."""
        depot, _, exit = self._need.periods[visit]
        own = self._depots[depot].tracks[track]
        return own.kind == "access" and exit is not None and latest + own.run >= exit.gate.time

    def _push(self, label: _Label, to_go: float) -> None:
        if label.cost + to_go < math.inf:
            heapq.heappush(self._queue, (label.cost + _GREED * to_go, next(self._order), label))

    def _enter(self, way: Itinerary, visit: int, done: int, cost: float) -> None:
        depot, entry, _ = self._need.periods[visit]
        for at, track in enumerate(self._depots[depot].tracks):
            # A unit that may begin the day anywhere begins it on a stabling track, if it can.
            starts = [(0, 0.0 if track.kind == "stabling" else 100.0)]
            if entry is not None:
                # It is back only after it has been out, however late it left.
                back = way[-1].dep + self._depots[way[-1].depot].tracks[way[-1].track].run + 1 if way else 0
                starts = list(self._entries(entry, depot, at, back)) if track.kind == "access" else []
            for arr, price in starts:
                label = _Label(
                    way, Stand(visit, depot, at, arr, arr), done, cost + price + self._tolls[visit, at]
                )
                self._push(label, self._to_go[visit][done][at])

    def _entries(self, entry: Opening, depot: int, track: int, back: int) -> Iterator[tuple[int, float]]:
        run = self._depots[depot].tracks[track].run
        first = entry.gate.time + run
        soonest = max(first, back + run)
        planned = [each.arr for each in self._need.record.planned if each[1:3] == (depot, track)]
        for time in sorted(
            {soonest, *planned, *(each + step for each in self._gaps[depot][track].starts for step in (0, 1))}
        ):
            if soonest <= time <= first + entry.wait + entry.later:
                yield (
                    time,
                    _LATENESS * entry.cost * max(time - first - entry.wait, 0) + 0.01 * (time not in planned),
                )

    def _stand(self, label: _Label) -> None:
        """Leaves after none, or some, of the next chores."""
        need, (way, stand, done) = self._need, label[:3]
        track = self._depots[stand.depot].tracks[stand.track]
        hold = Hold(stand.arr, stand.arr, need.unit.name, need.depth, need.is_settled(len(way)))
        leaving = self._gaps[stand.depot][stand.track].leaving(hold)
        ready = max(
            [stand.arr, need.not_before, *(job.start + need.durations[job.task] for job in stand.jobs)]
        )
        while ready <= self._deadlines[done]:
            self._leave(
                label._replace(stand=stand, done=done, slack=0 if stand.jobs else label.slack), ready, leaving
            )
            if done == len(need.chores) or not track.serves(need.chores[done].name):
                return
            chore = need.chores[done]
            for each in sorted(self._occupancy.closed.get((stand.depot, stand.track, None), ())):
                ready = each.dep if each.arr < ready + chore.duration and ready < each.dep else ready
            if ready > self._deadlines[done]:
                return
            stand, ready, done = (
                stand._replace(jobs=(*stand.jobs, Job(chore.task, ready))),
                ready + chore.duration,
                done + 1,
            )

    def _leave(self, label: _Label, ready: int, leaving: Leaving) -> None:
        stand, done = label.stand, label.done
        exit, depot = self._need.periods[stand.visit].exit, self._depots[stand.depot]
        routes, to_station = _layout(depot)
        if exit is None or depot.tracks[stand.track].kind == "access":
            for dep, price in self._exits(exit, stand, ready) if exit else [(END_OF_DAY, 0.0)]:
                price += label.cost + self._costs.idling(stand, ready + label.slack, dep)
                self._push(
                    _Label(label.way, stand._replace(dep=dep), done, price, leaves=True),
                    self._after(stand.visit, done),
                )
        out_by = exit.gate.time + exit.later if exit else END_OF_DAY
        for route in routes[stand.track]:
            last = min(
                leaving.last, min(self._deadlines[done], out_by - to_station[route.destination]) - route.takes
            )
            if ready <= last and self._to_go[stand.visit][done][route.destination] < math.inf:
                self._move(label, route, ready, leaving._replace(last=int(last)))

    def _move(self, label: _Label, route: Route, ready: int, leaving: Leaving) -> None:
        """At each planned time, and as early as it can into each gap."""
        stand, done, takes = label.stand, label.done, route.takes
        gaps, toll = self._gaps[stand.depot][route.destination], self._tolls[stand.visit, route.destination]
        planned = self._costs.planned.get((stand.depot, route.origin, route.destination), ())
        for time in planned:
            if (
                ready <= time <= leaving.last
                and self._first_chance(stand.depot, route, time, leaving) == time
            ):
                self._arrive(label, route, ready, time, label.cost + toll, 0)
        cost = label.cost + toll + self._costs.move(stand.depot, route.origin, route.destination, -1)
        latest = leaving.last_free()
        lasts = not self._costs.rate(stand) and self._lasts(stand.visit, route.destination, latest + takes)
        for gap in range(gaps.at(ready + takes), gaps.at(leaving.last + takes) + 1):
            if not gaps.open[gap]:
                continue
            # Arriving in the very second that another does would leave their order open.
            start, key = gaps.starts[gap], (stand.visit, route.destination, done, gap, lasts)
            time = max(ready, start + (start in gaps.arrivals) - takes)
            known_time, known_cost = self._queued.get(key, (END_OF_DAY, math.inf))
            if known_time <= time and known_cost <= cost + RETIMED / 3:
                continue
            time = self._first_chance(stand.depot, route, time, leaving)
            if (
                time <= leaving.last
                and gaps.at(time + takes) == gap
                and (time < known_time or cost + RETIMED / 3 < known_cost)
            ):
                slack = label.slack - (time - ready) if self._costs.rate(stand) else latest - time
                self._queued[key] = time, self._arrive(label, route, ready, time, cost, max(slack, 0))

    def _first_chance(self, depot: int, route: Route, time: int, leaving: Leaving) -> int:
        while (
            time <= leaving.last
            and (later := leaving.first_from(self._occupancy.first_free(depot, route, time))) > time
        ):
            time = later
        return time

    def _arrive(self, label: _Label, route: Route, ready: int, time: int, cost: float, slack: int) -> float:
        visit, depot, track, arr, _, jobs = stand = label.stand
        cost += self._costs.idling(stand, ready + label.slack, time)
        way, there = (*label.way, Stand(visit, depot, track, arr, time, jobs)), time + route.takes
        arrived = _Label(way, Stand(visit, depot, route.destination, there, there), label.done, cost, slack)
        self._push(arrived, self._to_go[visit][label.done][route.destination])
        return cost

    def _exits(self, exit: Opening, stand: Stand, ready: int) -> Iterator[tuple[int, float]]:
        last = exit.gate.time - self._depots[stand.depot].tracks[stand.track].run
        planned = [each.dep for each in self._need.record.planned if each[1:3] == stand[1:3]]
        for time in sorted({max(each, ready) for each in (last, last - exit.wait, *planned)}):
            if last - exit.wait <= time <= last + exit.later:
                late = _LATENESS * exit.cost * max(time - last, 0)
                yield time, late + (0 if time in planned else 0.01 + max(last - time, 0) / 300)

    def _after(self, visit: int, done: int) -> float:
        if visit + 1 == len(self._need.periods):
            return 0.0 if done == len(self._need.chores) else math.inf
        tracks = self._depots[self._need.periods[visit + 1].depot].tracks
        return min(
            cost
            for cost, each in zip(self._to_go[visit + 1][done], tracks, strict=True)
            if each.kind == "access"
        )
