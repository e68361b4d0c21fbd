"""A unit's way through its depots, made from the rows of a shunting table and written back as rows."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from railspec.railway.depots import END_OF_DAY, ShuntingRow
from railspec.railway.fleet import Fleet, Unit, Visit, visits_of
from railspec.railway.timetable import Timetable

NO_VISIT = -1


class Job(NamedTuple):
    """`task` is a position among the fleet's tasks."""

    task: int
    start: int


class Stand(NamedTuple):
    """One stay on a track. `visit` is a position among the unit's visits, and `track` one in the `depot`.

    A unit that begins the day there has `arr` 0, and one that ends it there `dep` END_OF_DAY.
    """

    visit: int
    depot: int
    track: int
    arr: int
    dep: int
    jobs: tuple[Job, ...] = ()


Itinerary = tuple[Stand, ...]


def depot_number(fleet: Fleet, name: str) -> int:
    return next(at for at, each in enumerate(fleet.depots) if each.name == name)


def itineraries_in(
    rows: Sequence[ShuntingRow], units: Sequence[Unit], trains: Timetable, fleet: Fleet
) -> dict[str, Itinerary]:
    """A row belongs to the visit that is nearest in time, so a wrong time is reported as that and nothing more."""
    rows_of: dict[str, list[ShuntingRow]] = defaultdict(list)
    for row in rows:
        rows_of[row.unit].append(row)
    return {unit.name: _itinerary(rows_of[unit.name], unit, trains, fleet) for unit in units}


def depths_in(rows: Sequence[ShuntingRow], by_leaving: bool) -> dict[str, int]:
    """Orders the units by when their first rows begin and, if `by_leaving`, then with the first to leave last."""
    keys: dict[str, tuple[int, int]] = {}
    first_tracks: dict[str, str | None] = {}
    for row in sorted(rows, key=lambda each: each.start or 0):
        if first_tracks.setdefault(row.unit, row.track) != row.track:
            first_tracks[row.unit] = None
            continue
        start = keys[row.unit][0] if row.unit in keys else row.start or 0
        keys[row.unit] = start, -(END_OF_DAY if row.end is None else row.end) * by_leaving
    if by_leaving:
        return {unit: depth for depth, unit in enumerate(sorted(keys, key=keys.__getitem__))}
    return {unit: start for unit, (start, _) in keys.items()}


def task_ends_in(rows: Sequence[ShuntingRow]) -> dict[tuple[str, str, int], int]:
    """By unit, task and start, when the table has it end. It may go on in the next row."""
    ends: dict[tuple[str, str, int], int] = {}
    for row in sorted(rows, key=lambda each: -(each.start or 0)):
        if row.task:
            end = END_OF_DAY if row.end is None else row.end
            ends[row.unit, row.task, row.start or 0] = ends.get((row.unit, row.task, end), end)
    return ends


def rows_of(unit: str, itinerary: Itinerary, fleet: Fleet) -> Iterator[ShuntingRow]:
    for stand in itinerary:
        depot = fleet.depots[stand.depot]
        parts: list[tuple[int, str | None]] = [
            (each.start, fleet.tasks[each.task].name) for each in stand.jobs
        ]
        if not parts or parts[0][0] > stand.arr:
            parts.insert(0, (stand.arr, None))
        for (start, task), end in zip(parts, [*(each for each, _ in parts[1:]), stand.dep], strict=True):
            since = start if start or task else None
            until = None if end == END_OF_DAY else end
            yield ShuntingRow(unit, depot.tracks[stand.track].name, since, until, task, depot.name)


def _itinerary(rows: Sequence[ShuntingRow], unit: Unit, trains: Timetable, fleet: Fleet) -> Itinerary:
    visits = visits_of(unit, trains)
    periods = _periods(unit, visits, trains)
    left = sorted((each.due, at) for at, each in enumerate(fleet.tasks) if each.unit == unit.name)
    stands: list[Stand] = []
    for row in sorted(rows, key=lambda each: each.start or 0):
        start, end = row.start or 0, END_OF_DAY if row.end is None else row.end
        visit = next((at for at, (since, until) in enumerate(periods) if since <= start < until), NO_VISIT)
        stand = _placed(row.track, visit, visits, fleet)._replace(arr=start, dep=end)
        if stands and stands[-1][:3] == stand[:3]:
            stand = stands.pop()
            stand = stand._replace(dep=max(end, stand.dep))
        if due := next((each for each in left if fleet.tasks[each[1]].name == row.task), None):
            left.remove(due)
            stand = stand._replace(jobs=(*stand.jobs, Job(due[1], start)))
        stands.append(stand)
    for at, stand in enumerate(stands):
        if stand.visit != NO_VISIT:
            own = [position for position, each in enumerate(stands) if each.visit == stand.visit]
            if at == own[0] and visits[stand.visit].entry is None:
                stands[at] = stands[at]._replace(arr=0)
            if at == own[-1] and visits[stand.visit].exit is None:
                stands[at] = stands[at]._replace(dep=END_OF_DAY)
    return tuple(stands)


def _placed(track: str, visit: int, visits: Sequence[Visit], fleet: Fleet) -> Stand:
    """A track that the visit's depot lacks belongs to no visit."""
    if visit != NO_VISIT:
        depot = depot_number(fleet, visits[visit].depot)
        if (position := fleet.depots[depot].track_named(track)) is not None:
            return Stand(visit, depot, position, 0, 0)
    found = ((at, each.track_named(track)) for at, each in enumerate(fleet.depots))
    return next(Stand(NO_VISIT, depot, position, 0, 0) for depot, position in found if position is not None)


def _periods(unit: Unit, visits: Sequence[Visit], trains: Timetable) -> list[tuple[int, int]]:
    """When a row of each visit may begin: up to half-way to the next visit, or to the far end of the unit's day."""
    running = [trains.trains[at] for name in unit.trains if (at := trains.train_named(name)) is not None]
    periods = []
    for at, visit in enumerate(visits):
        since, until = 0, 2 * END_OF_DAY
        if visit.entry:
            before = visits[at - 1].exit if at else None
            since = (before.time + visit.entry.time) // 2 if before else running[0].calls[0].departure
        if visit.exit:
            after = visits[at + 1].entry if at + 1 < len(visits) else None
            until = (visit.exit.time + after.time) // 2 if after else running[-1].calls[-1].arrival
        periods.append((since, until))
    return periods
