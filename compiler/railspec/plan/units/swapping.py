"""Searches for the units' paths by exchanging the rest of two units' days where they meet."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from railspec.backends.engine import Budget
from railspec.plan.units.circulation import DAWN, DUSK, Path
from railspec.plan.units.costing import Costing, Day

Paths = tuple[Path, ...]

# When no one exchange gains, series of them are tried: so long, and so many at each step.
_DEPTH, _WIDTH = 3, 6
_KEPT_OF_A_PAIR = 3

# A unit is not given a train that is due out this long before its own train is due in.
_LONGEST_HOLD = 3600

_NEVER = 10**9


class _Join(NamedTuple):
    position: int
    station: int
    arrival: int
    next_station: int
    departure: int


class _Exchange(NamedTuple):
    loss: float
    one: Path
    other: Path


def following_turnbacks(costing: Costing, paths: Sequence[Path]) -> Paths:
    """Exchanges wherever a train now turns into another than its unit's next, as after a `turn`."""
    found, trips = list(paths), costing.problem.trips
    for trip, onward in sorted(costing.problem.turnbacks.items(), key=lambda each: trips[each[1]].departure):
        where = {each: (unit, at) for unit, path in enumerate(found) for at, each in enumerate(path.trips)}
        if trip in where and onward in where:
            (unit, at), (other, other_at) = where[trip], where[onward]
            if unit != other:
                found[unit], found[other] = _exchanged(found[unit], at + 1, found[other], other_at)
    return tuple(found)


def _exchanged(one: Path, at: int, other: Path, other_at: int) -> tuple[Path, Path]:
    return (
        Path(one.trips[:at] + other.trips[other_at:], other.need),
        Path(other.trips[:other_at] + one.trips[at:], one.need),
    )


@dataclass
class Search:
    """Its result does not depend on the time that it is given, unless that runs out."""

    costing: Costing
    _exchanges: dict[tuple[int, Path, int, Path], list[_Exchange]] = field(default_factory=dict)

    def improved(self, paths: Paths, budget: Budget) -> Paths:
        while not budget.spent and (better := self._better(paths, budget)) is not None:
            paths = better
        return paths

    def _better(self, start: Paths, budget: Budget) -> Paths | None:
        beam, seen = [(0.0, start)], {start}
        for _ in range(_DEPTH):
            found = sorted((loss + more, paths) for loss, each in beam for more, paths in self._next(each))
            if found and found[0][0] < 0:
                return found[0][1]
            beam = []
            for loss, paths in found:
                if len(beam) < _WIDTH and paths not in seen:
                    seen.add(paths)
                    beam.append((loss, paths))
            if budget.spent:
                break
        return None

    def _next(self, paths: Paths) -> Iterator[tuple[float, Paths]]:
        """Exchanges with a unit that is in trouble or, to take changes back, among those that have any."""
        days = [self.costing.day(unit, path) for unit, path in enumerate(paths)]
        for unit, day in enumerate(days):
            for other in range(unit):
                if day.trouble or days[other].trouble or (day.cost and days[other].cost):
                    for loss, one, another in self._between(unit, paths[unit], other, paths[other]):
                        changed = list(paths)
                        changed[unit], changed[other] = one, another
                        yield loss, tuple(changed)

    def _between(self, unit: int, path: Path, other: int, other_path: Path) -> list[_Exchange]:
        """The best few, among them those where the units change back at a later meeting."""
        key = unit, path, other, other_path
        if key in self._exchanges:
            return self._exchanges[key]
        day = self.costing.day
        before = day(unit, path), day(other, other_path)
        meetings = list(self._meetings(unit, path, other, other_path))
        found = []
        for at, other_at in meetings:
            one, another = _exchanged(path, at, other_path, other_at)
            options = [(one, another)]
            options += (
                _exchanged(one, at + other_back - other_at, another, other_at + back - at)
                for back, other_back in meetings
                if back >= at and other_back >= other_at and (back, other_back) != (at, other_at)
            )
            for one, another in options:
                after = day(unit, one), day(other, another)
                loss = sum(each.cost for each in after) - sum(each.cost for each in before)
                # An exchange that only adds changes leads nowhere.
                if loss < 0 or _troubles(after) != _troubles(before):
                    found.append(_Exchange(loss, one, another))
        self._exchanges[key] = sorted(found)[:_KEPT_OF_A_PAIR]
        return self._exchanges[key]

    def _meetings(self, unit: int, path: Path, other: int, other_path: Path) -> Iterator[tuple[int, int]]:
        theirs = self._joins(other, other_path)
        for own in self._joins(unit, path):
            for their in theirs:
                # A cancellation leaves a unit where its next trip is not, and then half a meeting is progress.
                gaps = (own.station != own.next_station) + (their.station != their.next_station)
                gaps_left = (own.station != their.next_station) + (their.station != own.next_station)
                in_time = max(own.arrival - their.departure, their.arrival - own.departure) <= _LONGEST_HOLD
                if gaps_left <= min(gaps, 1) and in_time:
                    yield own.position, their.position

    def _joins(self, unit: int, path: Path) -> list[_Join]:
        """Those after the last trip that the unit is committed to."""
        problem, found = self.costing.problem, list[_Join]()
        for position, (last, number) in enumerate(zip((DAWN, *path.trips), (*path.trips, DUSK), strict=True)):
            before, trip = (None if each == DAWN else problem.trips[each] for each in (last, number))
            if trip is not None and trip.committed:
                found.clear()
                continue
            here = (
                (problem.units[unit].start.station, 0)
                if before is None
                else (before.destination, before.arrival)
            )
            there = (
                (problem.needs[path.need].spot.station, _NEVER)
                if trip is None
                else (trip.origin, trip.departure)
            )
            found.append(_Join(position, *here, *there))
        return found


def _troubles(days: Sequence[Day]) -> list[float]:
    return [each.trouble for each in days]
