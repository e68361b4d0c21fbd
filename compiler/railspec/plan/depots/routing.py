"""Finds one unit's itinerary through the gaps that the others leave, by A* over tracks and times."""

from __future__ import annotations

import heapq
import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import lru_cache, partial
from itertools import count

from railspec.lower.fleet.itineraries import Itinerary, Job, Stand
from railspec.plan.depots.costs import Costs
from railspec.plan.depots.needs import Need, Opening
from railspec.plan.depots.occupancy import Hold, Occupancy
from railspec.plan.depots.transit import from_station
from railspec.railway.depots import END_OF_DAY, Depot, Route

# Favours itineraries that are nearly complete, at a slight loss in cost.
_GREED = 1.2
_STEPS = {False: 700, True: 6000}

# Minutes by which to try setting out ahead of time for an exit, and between tries for a task.
_AHEAD = (0, 1, 2, 3, 4, 6, 9, 13, 20, 30, 45)
_RETRY = 10

# A second of a train's lateness weighs less here than in the plan, or each would mean searching everything else.
_LATENESS = 0.05


@lru_cache(maxsize=16)
def _fans(depot: Depot) -> list[list[list[Route]]]:
    """For each track, the routes from it, grouped where they take the same area for the same time."""
    fans: list[dict[tuple[str | None, int], list[Route]]] = [{} for _ in depot.tracks]
    for route in depot.routes:
        fans[route.origin].setdefault((route.area, route.takes), []).append(route)
    return [list(each.values()) for each in fans]


def routed(
    need: Need, costs: Costs, occupancy: Occupancy, tolls: Mapping[tuple[int, int], float]
) -> Itinerary | None:
    """`tolls` are added for each stay, by depot and track. The unit itself must hold nothing in the `occupancy`."""
    if not need.periods:
        return None if need.chores else ()
    quick = _Search(need, costs, occupancy, tolls, thorough=False).run()
    return quick or _Search(need, costs, occupancy, tolls, thorough=True).run()


class _Search:
    """A quick search tries the times that make a tidy plan. A `thorough` one tries each gap, as early as it can."""

    def __init__(
        self,
        need: Need,
        costs: Costs,
        occupancy: Occupancy,
        tolls: Mapping[tuple[int, int], float],
        thorough: bool,
    ) -> None:
        self._need, self._costs, self._occupancy, self._tolls, self._thorough = (
            need,
            costs,
            occupancy,
            tolls,
            thorough,
        )
        self._depots, self._to_go = occupancy.depots, costs.to_go(need.chores)
        self._to_station = {
            each.depot: from_station(self._depots[each.depot]).tolist() for each in need.periods
        }
        self._queue: list[tuple[float, int, Callable[[], None]]] = []
        self._order = count(0, -1)
        self._reached: dict[tuple[int, int, int, int], int] = {}
        self._found: Itinerary | None = None

    def run(self) -> Itinerary | None:
        record, periods = self._need.record, self._need.periods
        past = tuple(
            each._replace(jobs=tuple(job for job in each.jobs if job.task in record.tasks_begun))
            for each in record.planned[: record.begun]
        )
        if any(each.visit >= len(periods) or periods[each.visit].depot != each.depot for each in past):
            return None
        if record.ended < record.begun:
            self._stand(past[:-1], past[-1], 0, 0.0)
        elif not past or periods[past[-1].visit].exit:
            self._enter(past, past[-1].visit + 1 if past else 0, 0, 0.0)
        for _ in range(_STEPS[self._thorough]):
            if self._found is not None or not self._queue:
                break
            heapq.heappop(self._queue)[2]()
        return self._found

    def _later(self, cost: float, to_go: float, step: Callable[[], None]) -> None:
        if to_go < math.inf:
            heapq.heappush(self._queue, (cost + _GREED * to_go, next(self._order), step))

    def _enter(self, way: Itinerary, visit: int, done: int, cost: float) -> None:
        if visit == len(self._need.periods):
            self._found = way if done == len(self._need.chores) else self._found
            return
        number, entry, _ = self._need.periods[visit]
        tracks = self._depots[number].tracks
        kinds = (
            ("access",) if entry else ("stabling", "work", "headshunt") if self._thorough else ("stabling",)
        )
        for at, track in enumerate(tracks):
            if track.kind in kinds or (
                self._thorough and not entry and len({each.kind for each in tracks}) == 1
            ):
                for arr, price in self._entries(entry, number, at, track.run) if entry else [(0, 0.0)]:
                    self._head_for(way, Stand(visit, number, at, arr, arr), done, cost + price)

    def _entries(self, entry: Opening, depot: int, track: int, run: int) -> Iterator[tuple[int, float]]:
        first = entry.gate.time + run
        planned = [each.arr for each in self._need.record.planned if each[1:3] == (depot, track)]
        freed = [each.dep for each in self._holds_on(depot, track)]
        for time in {first, *planned, *freed, *(first + 60 * each for each in _AHEAD)}:
            if first <= time <= first + entry.wait + entry.later:
                late = max(time - first - entry.wait, 0)
                yield time, _LATENESS * entry.cost * late + (0 if time in planned else (time - first) / 6000)

    def _head_for(self, way: Itinerary, stand: Stand, done: int, cost: float) -> None:
        cost += self._tolls.get((stand.depot, stand.track), 0.0)
        self._later(
            cost, self._to_go[stand.visit][done][stand.track], partial(self._arrive, way, stand, done, cost)
        )

    def _arrive(self, way: Itinerary, stand: Stand, done: int, cost: float) -> None:
        """A later arrival in the same gap is no better, unless the unit would idle there."""
        gap = stand.arr
        if self._thorough or self._depots[stand.depot].tracks[stand.track].kind == "stabling":
            gap = -sum(
                (each.arr <= stand.arr) + (each.dep <= stand.arr) for each in self._holds_on(*stand[1:3])
            )
        key = stand.visit, stand.track, done, gap
        if stand.arr < self._reached.get(key, math.inf) and self._fits(way, stand):
            self._reached[key] = stand.arr
            self._stand(way, stand, done, cost)

    def _stand(self, way: Itinerary, stand: Stand, done: int, cost: float) -> None:
        """Leaves after none, or some, of the next chores."""
        need, track = self._need, self._depots[stand.depot].tracks[stand.track]
        ready = max(
            [stand.arr, need.not_before, *(job.start + need.durations[job.task] for job in stand.jobs)]
        )
        while True:
            if self._is_in_time(done, ready):
                self._leave(way, stand, done, ready, cost)
            if done == len(need.chores) or not track.serves(need.chores[done].name):
                return
            chore, start = need.chores[done], self._start_of(need.chores[done].task, stand, ready)
            if start + chore.duration > chore.due:
                return
            stand, ready, done = (
                stand._replace(jobs=(*stand.jobs, Job(chore.task, start))),
                start + chore.duration,
                done + 1,
            )

    def _start_of(self, task: int, stand: Stand, start: int) -> int:
        for each in sorted(self._occupancy.closed.get((stand.depot, stand.track, None), ())):
            if each.arr < start + self._need.durations[task] and start < each.dep:
                start = each.dep
        return start

    def _is_in_time(self, done: int, time: int) -> bool:
        for chore in self._need.chores[done:]:
            time += chore.duration
            if time > chore.due:
                return False
        return True

    def _leave(self, way: Itinerary, stand: Stand, done: int, ready: int, cost: float) -> None:
        _, _, exit = self._need.periods[stand.visit]
        depot, to_go = self._depots[stand.depot], self._to_go[stand.visit][done]
        on_time = exit.gate.time - self._to_station[stand.depot][stand.track] if exit else END_OF_DAY - 1
        latest = on_time + (exit.later if exit else 0)
        if ready > latest:
            return
        if exit is None or depot.tracks[stand.track].kind == "access":
            for dep, price in self._exits(exit, stand, ready) if exit else [(END_OF_DAY, 0.0)]:
                last = stand._replace(dep=dep)
                price += cost + self._costs.idling(last, ready)
                self._later(
                    price, self._after(stand.visit, done), partial(self._finish, way, last, done, price)
                )
        tidy = list(self._tidy_times(stand, done, ready, int(on_time) if exit else None, int(latest)))
        for fan in _fans(depot)[stand.track]:
            times = [*tidy, *((each, 0.05) for each in self._gaps(stand, fan))] if self._thorough else tidy
            planned = [time for each in fan for time in self._costs.planned.get((stand.depot, *each[:2]), ())]
            least = min(
                self._costs.move(stand.depot, *each[:2], planned[0] if planned else 0)
                + to_go[each.destination]
                for each in fan
            )
            for time, hint in {**dict(times[::-1]), **dict.fromkeys(planned, 0.0)}.items():
                if ready <= time <= latest:
                    price = cost + hint + self._costs.idling(stand._replace(dep=time), ready)
                    self._later(
                        price, least, partial(self._move, way, stand, fan, (ready, time), done, cost + hint)
                    )

    def _tidy_times(
        self, stand: Stand, done: int, ready: int, on_time: int | None, latest: int
    ) -> Iterator[tuple[int, float]]:
        """When to try leaving, each with a small cost that puts the likelier first."""
        yield ready, 0.001
        yield from ((each.dep + 1, 0.05) for each in self._holds_on(*stand[1:3]) if each.arr >= stand.arr)
        if on_time is not None:
            yield from ((on_time - 60 * each, 0.01 * each) for each in _AHEAD)
            yield from ((on_time + 60 * each, 0.1 * each) for each in _AHEAD if on_time + 60 * each <= latest)
        if not self._thorough:
            is_stabled = self._depots[stand.depot].tracks[stand.track].kind == "stabling"
            yield from ((ready + 60 * each, 0.002 * each) for each in _AHEAD[1:] if not is_stabled)
            if is_stabled and done < len(self._need.chores):
                until, step = min(self._need.chores[done].due, latest, ready + 24 * 3600), 60 * _RETRY
                yield from (
                    (each, (each - ready) / 200_000)
                    for each in range(ready - ready % step + step, until, step)
                )

    def _gaps(self, stand: Stand, fan: Sequence[Route]) -> Iterator[int]:
        for route in fan:
            for each in self._holds_on(stand.depot, route.destination):
                yield from (each.arr + 1 - route.takes, each.dep - route.takes)
            yield from (each.dep for each in self._occupancy.closed.get((stand.depot, *route[:2]), ()))

    def _exits(self, exit: Opening, stand: Stand, ready: int) -> Iterator[tuple[int, float]]:
        last = exit.gate.time - self._depots[stand.depot].tracks[stand.track].run
        planned = [each.dep for each in self._need.record.planned if each[1:3] == stand[1:3]]
        for time in {max(each, ready) for each in (last, last - exit.wait, *planned)}:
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

    def _finish(self, way: Itinerary, stand: Stand, done: int, cost: float) -> None:
        if (stand.visit, -1, done, 0) not in self._reached and self._fits(way, stand):
            self._reached[stand.visit, -1, done, 0] = 0
            self._enter((*way, stand), stand.visit + 1, done, cost)

    def _move(
        self,
        way: Itinerary,
        stand: Stand,
        fan: Sequence[Route],
        times: tuple[int, int],
        done: int,
        cost: float,
    ) -> None:
        time = self._occupancy.first_free(stand.depot, fan[0], times[1])
        stand, arr = stand._replace(dep=time), time + fan[0].takes
        if not self._fits(way, stand):
            return
        way, cost = (*way, stand), cost + self._costs.idling(stand, times[0])
        for route in fan:
            closures = self._occupancy.closed.get((stand.depot, *route[:2]), ())
            if not any(each.arr < arr and time < each.dep for each in closures):
                price = cost + self._costs.move(stand.depot, *route[:2], time)
                self._head_for(way, Stand(stand.visit, stand.depot, route.destination, arr, arr), done, price)

    def _fits(self, way: Itinerary, stand: Stand) -> bool:
        need = self._need
        hold = Hold(stand.arr, stand.dep, need.unit.name, need.depth, len(way) < need.record.begun)
        return next(self._occupancy.in_the_way(stand.depot, stand.track, hold), None) is None

    def _holds_on(self, depot: int, track: int) -> Iterable[Hold]:
        return (
            *self._occupancy.on_track[depot, track],
            *self._occupancy.closed.get((depot, track, None), ()),
        )
