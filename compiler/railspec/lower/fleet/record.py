"""The planned shunting, and how much of it has happened by now."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

from railspec.lower.fleet.itineraries import NO_VISIT, Itinerary, Stand, itineraries_in
from railspec.lower.types import Type
from railspec.lower.world.world import World
from railspec.railway.fleet import Gate, Visit, visits_of


class PlannedMove(NamedTuple):
    depot: int
    origin: int
    destination: int
    dep: int
    arr: int


@dataclass(frozen=True)
class Record:
    """Of one unit's `planned` stays, the first `begun` have their track and arrival, and `ended` their departure.

    A stay has begun once the move to it has. A unit is not `complete` if the table does not say what it has done
    until now, as when its train came too late for its planned entry: the planner then supplies that, too.
    `waits` are the planned ones between station and depot, by kind of gate and train.
    """

    planned: Itinerary = ()
    begun: int = 0
    ended: int = 0
    complete: bool = False
    tasks_begun: Mapping[int, int] = field(default_factory=dict)
    waits: Mapping[tuple[str, str], int] = field(default_factory=dict)

    @property
    def moves(self) -> list[PlannedMove]:
        return moves_in(self.planned)


def moves_in(itinerary: Itinerary) -> list[PlannedMove]:
    return [
        PlannedMove(one.depot, one.track, other.track, one.dep, other.arr)
        for one, other in pairwise(itinerary)
        if one.visit == other.visit != NO_VISIT
    ]


def records_of(world: World) -> dict[str, Record]:
    """For every unit."""
    fleet, timetable = world.spec.fleet, world.spec.timetable
    planned = itineraries_in(fleet.shunting or (), fleet.units, timetable, fleet)
    return {unit.name: _record(planned[unit.name], visits_of(unit, timetable), world) for unit in fleet.units}


def _record(planned: Itinerary, visits: Sequence[Visit], world: World) -> Record:
    planned = tuple(each for each in planned if each.visit != NO_VISIT)
    if {each.visit for each in planned} != set(range(len(visits))) or world.spec.fleet.shunting is None:
        return Record(planned)
    waits: dict[tuple[str, str], int] = {}
    for number, visit in enumerate(visits):
        own = [each for each in planned if each.visit == number]
        if visit.entry:
            waits["entry", visit.entry.train] = max(own[0].arr - _run(own[0], world) - visit.entry.time, 0)
        if visit.exit:
            waits["exit", visit.exit.train] = max(visit.exit.time - _run(own[-1], world) - own[-1].dep, 0)
    begun, ended, complete = _progress(planned, visits, world)
    tasks = {job.task: job.start for each in planned[:begun] for job in each.jobs if job.start < world.now}
    return Record(planned, begun, ended, complete, tasks, waits)


def _progress(planned: Itinerary, visits: Sequence[Visit], world: World) -> tuple[int, int, bool]:
    for at, stand in enumerate(planned):
        visit = visits[stand.visit]
        if visit.entry and (at == 0 or planned[at - 1].visit != stand.visit):
            arrived = _happened(visit.entry, stand, world)
            if stand.arr >= world.now or arrived is None or arrived + _run(stand, world) > stand.arr:
                return at, at, stand.arr >= world.now or arrived is None
        leaves = at + 1 == len(planned) or planned[at + 1].visit != stand.visit
        if stand.dep >= world.now or (leaves and not visit.exit):
            return at + 1, at, True
        # A unit is not sent out for a train that does not start here after all.
        if leaves and visit.exit and _event(visit.exit, stand, world) is None:
            return at + 1, at, visit.exit.time >= world.now and not _is_taken_since(stand, world)
    return len(planned), len(planned), True


def _is_taken_since(stand: Stand, world: World) -> bool:
    """Whether the table has a unit come to its track before now, so that this one cannot have stayed there."""
    track, rows = (
        world.spec.fleet.depots[stand.depot].tracks[stand.track].name,
        world.spec.fleet.shunting or (),
    )
    return any(each.track == track and stand.dep < (each.start or 0) < world.now for each in rows)


def _run(stand: Stand, world: World) -> int:
    return world.spec.fleet.depots[stand.depot].tracks[stand.track].run


def gate_event(gate: Gate, world: World) -> int | None:
    train = world.timetable.train_named(gate.train)
    return (
        None
        if train is None
        else int(world.tables[Type.TRAIN]["arr" if gate.kind == "entry" else "dep"][train])
    )


def _event(gate: Gate, stand: Stand, world: World) -> int | None:
    """The train's, if it still ends or starts at the depot's station."""
    event, station = gate_event(gate, world), world.spec.fleet.depots[stand.depot].station
    return event if event is not None and world.tables[Type.EVENT]["station"][event] == station else None


def _happened(gate: Gate, stand: Stand, world: World) -> int | None:
    event, events = _event(gate, stand, world), world.tables[Type.EVENT]
    return int(events["happened"][event]) if event is not None and events["past"][event] else None
