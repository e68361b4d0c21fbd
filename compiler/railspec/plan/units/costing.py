"""Follows one unit through a day, and prices it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from railspec.plan.units.circulation import DAWN, DUSK, Circulation, Path, Terms, Way
from railspec.railway.depots import Depot
from railspec.railway.fleet import Task

# A fault outweighs any delay. The worse ones cost more, so that the search ends on those that a spec may waive.
FAULT = 1e9
OUT_OF_PLACE, _WRONG_CLASS, _TOO_LATE, _MISSED_TASK, _WRONG_END = (FAULT * each for each in (16, 4, 4, 2, 1))

# A unit that waits off the platform needs a siding of which the spec says nothing.
_STAND_IN_JOINS = 300

# Enough to choose between two spares, and no more.
_BLOCKED_IN = 1.0


class Day(NamedTuple):
    """`ways` has one before each trip and one after the last, and `tasks` what is done on each of them.

    `trouble` is the part of the `cost` that is delay or faults, and `faults` the part that is faults.
    """

    cost: float
    trouble: float
    faults: float
    ways: tuple[Way, ...]
    tasks: tuple[tuple[Task, ...], ...]


@dataclass
class Costing:
    problem: Circulation
    terms: Terms
    _days: dict[tuple[int, Path], Day] = field(default_factory=dict)

    def __post_init__(self) -> None:
        planned = self.problem.planned
        self._owner = {trip: unit for unit, path in enumerate(planned) for trip in path.trips}
        self._fed = {other: trip for trip, other in self.problem.turnbacks.items()}
        self._way_after = {last: way for (last, _), way in self.problem.ways.items()}
        self._way_before = {number: way for (_, number), way in self.problem.ways.items() if number != DUSK}
        for stock, path in zip(self.problem.units, planned, strict=True):
            self._way_before |= dict.fromkeys(path.trips[:1], stock.start.depot or "stand")

    def day(self, unit: int, path: Path) -> Day:
        if (found := self._days.get((unit, path))) is None:
            found = self._follow(unit, path)
            if found.faults and self.problem.units[unit].tasks:
                # A train may wait while its unit goes in for a task.
                sent_in = (self._follow(unit, path, at) for at in range(len(path.trips)))
                found = min((found, *sent_in), key=lambda each: each.cost)
            self._days[unit, path] = found
        return found

    def trouble(self, paths: Sequence[Path]) -> float:
        return sum(self.day(unit, path).trouble for unit, path in enumerate(paths))

    def _follow(self, unit: int, path: Path, sent_in: int | None = None) -> Day:
        problem, terms, stock = self.problem, self.terms, self.problem.units[unit]
        need, open_tasks = problem.needs[path.need], stock.tasks
        faults = 0.0 if need.unit_class == stock.unit_class else _WRONG_END
        delay = changes = 0.0
        station, free, last = stock.start.station, 0, DAWN
        ways: list[Way] = []
        done: list[tuple[Task, ...]] = []
        for position, number in enumerate((*path.trips, DUSK)):
            trip = None if number == DUSK else problem.trips[number]
            if trip is None:
                way, fault = self._last_way(unit, last, path)
            elif last == DAWN:
                way, fault = (
                    stock.start.depot or "stand",
                    OUT_OF_PLACE * (number in self._fed and self._fed[number] in problem.locked),
                )
            else:
                way, fault = self._way(last, number, free, position == sent_in)
            faults += fault
            changes += self._price(unit, last, number, way)

            tasks: tuple[Task, ...] = ()
            if isinstance(way, Depot):
                entry, leaving = (
                    terms.gates.get(each, 0) for each in ((unit, "entry", last), (unit, "exit", number))
                )
                faults += _WRONG_END * ((entry is None) + (leaving is None))
                limit = None if trip is None or position == sent_in else trip.departure
                tasks, ready = self.visit(unit, way, last, number, max(free, entry or 0), open_tasks, limit)
                open_tasks = tuple(each for each in open_tasks if each not in tasks) if tasks else open_tasks
                ready = max(ready, leaving or 0)
            else:
                ready = 0 if last == DAWN else free + problem.trips[last].turnback
            ways.append(way)
            done.append(tasks)
            if trip is None:
                break

            faults += OUT_OF_PLACE * (trip.origin != station)
            faults += _WRONG_CLASS * (stock.unit_class not in trip.classes)
            changes += terms.trip * (self._owner.get(number) != unit)
            free = trip.arrival
            if ready > trip.departure and not trip.committed:
                delay += sum(ready - kink for kink in trip.kinks if kink < ready)
                faults += _TOO_LATE * (ready > trip.latest)
                free += max(ready - trip.kinks[-1], 0)
            station, last = trip.destination, number
        faults += _MISSED_TASK * len(open_tasks)
        return Day(faults + delay + changes, faults + delay, faults, tuple(ways), tuple(done))

    def _way(self, last: int, number: int, free: int, sent_in: bool) -> tuple[Way, float]:
        problem = self.problem
        before, trip = problem.trips[last], problem.trips[number]
        turned, planned = problem.turnbacks.get(last), problem.ways.get((last, number))
        depot = problem.depots.get(before.destination)
        if isinstance(planned, Depot) and planned.station == before.destination:
            depot = planned
        is_locked = last in problem.locked or self._fed.get(number) in problem.locked
        if turned == number and (
            is_locked or not problem.may_change or not (sent_in and depot) or before.arrived
        ):
            return "turnback", 0.0
        fault = OUT_OF_PLACE * (
            (turned is not None and last in problem.locked) or self._fed.get(number) in problem.locked
        )
        if not problem.may_change and planned is not None:
            return planned, fault
        if before.arrived and turned is None:
            return self._way_taken(last), fault
        may_turn = not is_locked and before.destination == trip.origin
        passage = None if depot is None or before.arrived else problem.passage(depot, ())
        is_long = trip.departure - free > problem.longest_wait.get(trip.origin, 0)
        if depot is not None and passage is not None:
            in_time = free + passage.done + passage.out <= trip.departure
            if sent_in or (in_time and (planned is depot or (planned is None and is_long))):
                return depot, fault
        return ("turnback" if may_turn and not is_long and planned != "stand" else "stand"), fault

    def _way_taken(self, last: int) -> Way:
        """Where the unit of a train that has ended went."""
        way = self._way_after.get(last)
        is_there = isinstance(way, Depot) and way.station == self.problem.trips[last].destination
        return way if way is not None and is_there else "stand"

    def _last_way(self, unit: int, last: int, path: Path) -> tuple[Way, float]:
        problem = self.problem
        spot = problem.needs[path.need].spot
        if last == DAWN:
            start = problem.units[unit].start
            return start.depot or "stand", _WRONG_END * (start != spot)
        trip, turns = problem.trips[last], last in problem.turnbacks
        way: Way = (
            spot.depot if spot.station == trip.destination else problem.depots.get(trip.destination)
        ) or "stand"
        if not problem.may_change and spot.depot and spot.station != trip.destination:
            return way, OUT_OF_PLACE
        if trip.arrived or not problem.may_change:
            way = "stand" if turns else self._way_taken(last)
        is_there = spot.station == trip.destination and way == (spot.depot or "stand")
        return way, _WRONG_END * (not is_there) + OUT_OF_PLACE * (turns and last in problem.locked)

    def _price(self, unit: int, last: int, number: int, way: Way) -> float:
        problem, terms = self.problem, self.terms
        if last == DAWN:
            is_planned = (problem.planned[unit].trips or (DUSK,))[0] == number
        else:
            is_planned = problem.ways.get((last, number)) == way
        if is_planned:
            return terms.gate * (isinstance(way, Depot) and self._owner.get(last, unit) != unit)
        if isinstance(way, Depot):
            leaves = -1 if number == DUSK else problem.trips[number].departure
            may_be_blocked = any(start <= leaves < end for start, end in problem.units[unit].shared)
            return terms.join + terms.gate + _BLOCKED_IN * may_be_blocked
        left_out = any(
            isinstance(each, Depot) for each in (self._way_after.get(last), self._way_before.get(number))
        )
        stands = way == "stand" and DAWN not in (last, number)
        return terms.join * (_STAND_IN_JOINS if stands else 1) + terms.gate * left_out

    def visit(
        self,
        unit: int,
        depot: Depot,
        last: int,
        number: int,
        entry: int,
        tasks: tuple[Task, ...],
        limit: int | None,
    ) -> tuple[tuple[Task, ...], int]:
        """The tasks that fit, by their due times and before the `limit`, and when the unit can then depart."""
        problem, stock = self.problem, self.problem.units[unit]
        if number != DUSK and problem.trips[number].committed and problem.tasks_from:
            return (), 0
        chosen: tuple[Task, ...] = ()
        bare = problem.passage(depot, ())
        if bare is None:
            return (), 0
        ready = (0 if last == DAWN else entry + bare.done) + bare.out
        is_called_out = self._owner.get(number) != unit or self._way_before.get(number) is not depot
        if is_called_out and (last == DAWN or entry + bare.done < problem.now):
            ready = max(ready, max(problem.now, stock.busy) + bare.to_fetch)
        for task in tasks:
            if (passage := problem.passage(depot, (*chosen, task))) is None:
                continue
            work = sum(each.duration for each in (*chosen, task))
            done = max(
                0 if last == DAWN else entry + passage.done, max(problem.tasks_from, stock.busy) + work
            )
            if done <= task.due and (limit is None or done + passage.out <= limit):
                chosen, ready = (*chosen, task), max(ready, done + passage.out)
        return chosen, ready
