"""From a world and its fleet to the unit planner's problem, and from its paths back to units."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cache
from itertools import pairwise

import numpy as np

from railspec.graph.arrays import Floats
from railspec.lower.fleet.record import Record, records_of
from railspec.lower.types import Type
from railspec.lower.world import windows
from railspec.lower.world.evaluator import Evaluator
from railspec.lower.world.world import World
from railspec.plan.depots.transit import least_stay, way_out
from railspec.plan.units.circulation import DUSK, Circulation, Need, Passage, Path, Spot, Stock, Trip, Way
from railspec.plan.units.turnbacks import NO_TRAIN, why_not_turned
from railspec.railway.depots import Depot
from railspec.railway.fleet import Task, Unit, Working, running, visits_of

# A new turnback may keep a platform this much longer than any that is planned at its station.
_LONGER_WAIT = 1200


def timetabled_circulation(world: World) -> Circulation:
    """Before any train is retimed."""
    return circulation(world, world.tables[Type.EVENT]["happened"].astype(float))


def circulation(world: World, earliest: Floats) -> Circulation:
    """`earliest` has the time that each event could keep if no train waited for its unit."""
    fleet, trains = world.spec.fleet, world.tables[Type.TRAIN]
    turnbacks = {
        train: other for train, other in enumerate(trains["turns_into"].tolist()) if other != NO_TRAIN
    }
    planned = world.tables[Type.EVENT]["planned"]
    longest = dict.fromkeys(range(len(world.spec.network.stations)), _LONGER_WAIT)
    for train, other in turnbacks.items():
        station, wait = (
            trains["destination"][train],
            planned[trains["dep"][other]] - planned[trains["arr"][train]],
        )
        longest[station] = max(longest[station], int(wait) + _LONGER_WAIT)
    records = records_of(world)
    everything = range(len(world.timetable.trains))
    locked = (
        everything
        if world.scenario.revised
        else [each for each in turnbacks if why_not_turned(world, each, NO_TRAIN)]
    )
    return Circulation(
        trips=tuple(_trips(world, earliest, set(_left_the_depot(world, records)))),
        units=tuple(_stock(world, unit, records) for unit in fleet.units),
        needs=tuple(Need(_spot(world, unit.works[-1], -1), unit.unit_class) for unit in fleet.units),
        planned=tuple(Path(_numbers(world, unit), need) for need, unit in enumerate(fleet.units)),
        ways={ends: way for unit in fleet.units for ends, way in _ways(world, unit)},
        turnbacks=turnbacks,
        locked=frozenset(locked),
        longest_wait=longest,
        depots={depot.station: depot for depot in reversed(fleet.depots)},
        passage=_Passages(),
        now=world.now,
        tasks_from=0 if fleet.shunting is None else world.now,
        may_change=world.scenario.unit_changes,
    )


def as_unit(world: World, planned: Unit, path: Path, ways: Sequence[Way]) -> Unit:
    works: list[Working] = []
    for way, trip in zip(ways, (*path.trips, DUSK), strict=True):
        if isinstance(way, Depot):
            works.append(Working("depot", way.name))
        if trip != DUSK:
            works.append(Working("train", world.timetable.trains[trip].name))
    station = world.spec.network.stations[_spot(world, planned.works[0], 0).station]
    return replace(planned, works=tuple(works) or (Working("station", station.name),))


def _numbers(world: World, unit: Unit) -> tuple[int, ...]:
    return tuple(each for each in map(world.timetable.train_named, unit.trains) if each is not None)


def _spot(world: World, working: Working, end: int) -> Spot:
    """Where the day begins or ends with that working, in the whole timetable."""
    spec = world.spec
    if working.kind == "depot" and (depot := spec.fleet.depot_named(working.name)):
        return Spot(depot.station, depot)
    if working.kind == "train" and (train := spec.timetable.train_named(working.name)) is not None:
        return Spot(spec.timetable.trains[train].calls[end].station)
    return Spot([each.name for each in spec.network.stations].index(working.name))


def _ways(world: World, unit: Unit) -> Iterator[tuple[tuple[int, int], Way]]:
    works, onward = running(unit, world.timetable), world.tables[Type.TRAIN]["turns_into"]
    after = [each for before, each in pairwise((*works, None)) if before and before.kind == "train"]
    for (trip, other), between in zip(pairwise((*_numbers(world, unit), DUSK)), after, strict=True):
        depot = world.spec.fleet.depot_named(between.name) if between and between.kind == "depot" else None
        yield (trip, other), depot or ("turnback" if other != DUSK and onward[trip] == other else "stand")


def _stock(world: World, unit: Unit, records: Mapping[str, Record]) -> Stock:
    tasks, record = world.spec.fleet.tasks, records[unit.name]
    left = (each for at, each in enumerate(tasks) if each.unit == unit.name and at not in record.tasks_begun)
    busy = max((start + tasks[at].duration for at, start in record.tasks_begun.items()), default=0)
    start = _spot(world, unit.works[0], 0)
    by_due = tuple(sorted(left, key=lambda each: each.due))
    others = [stand for name, each in records.items() if name != unit.name for stand in each.planned]
    shared = tuple(
        (max(own.arr, other.arr), min(own.dep, other.dep))
        for own in record.planned
        for other in others
        if (own.depot, own.track) == (other.depot, other.track)
        and max(own.arr, other.arr) < min(own.dep, other.dep)
    )
    return Stock(unit.name, unit.unit_class, start, by_due, busy if busy > world.now else 0, shared)


def _trips(world: World, earliest: Floats, gone: set[str]) -> Iterator[Trip]:
    fleet, evaluator = world.spec.fleet, Evaluator(world, windows.as_planned(world))
    trains, calls, events = (world.tables[kind] for kind in (Type.TRAIN, Type.CALL, Type.EVENT))
    run, dwell, turnback, lateness = (
        evaluator.limit(world.spec.library_limits[name]).value
        for name in ("run", "dwell", "turnback", "lateness")
    )
    least = np.zeros(len(calls["arr"]))
    least[~calls["first"]] = run
    least[1:] += np.where(calls["stops"] & ~calls["first"] & ~calls["last"], dwell, 0)[:-1]
    least = np.cumsum(least)
    kinks = (earliest[calls["arr"]] - least + least[trains["first"][calls["train"]]]).astype(np.int64)
    latest = earliest if world.scenario.revised else events["planned"] + lateness
    classes = {unit.unit_class for unit in fleet.units}
    for number, train in enumerate(world.timetable.trains):
        first, last, departure, arrival = (trains[name][number] for name in ("first", "last", "dep", "arr"))
        yield Trip(
            train.name,
            train.calls[0].station,
            train.calls[-1].station,
            int(earliest[departure]),
            int(earliest[arrival]),
            tuple(kinks[first + 1 : last + 1].tolist()),
            float(latest[departure]),
            int(turnback[calls["stay"][last]]),
            frozenset(each for each in classes if fleet.fits(each, train)),
            committed=bool(events["past"][departure]) or train.name in gone,
            arrived=bool(events["past"][arrival]),
        )


def _left_the_depot(world: World, records: Mapping[str, Record]) -> Iterator[str]:
    """The trains whose units are on their way to the station."""
    for unit in world.spec.fleet.units:
        record = records[unit.name]
        last_stays = {stand.visit: at for at, stand in enumerate(record.planned)}
        for number, visit in enumerate(visits_of(unit, world.spec.timetable)):
            if visit.exit is not None and last_stays.get(number, record.ended) < record.ended:
                yield visit.exit.train


class _Passages:
    def __init__(self) -> None:
        self._depots: dict[str, Depot] = {}
        self._find = cache(self._passage)

    def __call__(self, depot: Depot, tasks: tuple[Task, ...]) -> Passage | None:
        self._depots[depot.name] = depot
        return self._find(depot.name, tasks)

    def _passage(self, name: str, tasks: tuple[Task, ...]) -> Passage | None:
        depot = self._depots[name]
        whole = least_stay(depot, tasks)
        if whole is None:
            return None
        done = least_stay(depot, tasks, exit=False) if tasks else whole // 2
        return None if done is None else Passage(done, whole - done, way_out(depot))
