"""Lays units and their workings out as tables that rules can range over."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence

import numpy as np

from railspec.lower.fleet.itineraries import depot_number
from railspec.lower.fleet.record import Record
from railspec.lower.types import FIELDS, MOMENTS, Type
from railspec.lower.world import windows
from railspec.lower.world.evaluator import Evaluator
from railspec.lower.world.members import Column
from railspec.lower.world.world import World
from railspec.railway.fleet import Unit, Working, gates_of, numbered, running
from railspec.railway.timetable import Timetable
from railspec_dsl.diagnostics import name_key

Row = dict[str, int]

# What the qualifiers of a limit or a `waive` go by, where a member has no such thing.
_SUBJECT = {
    "unit": -1,
    "train": -1,
    "service": -1,
    "station": -1,
    "planned": -1,
    "planned duration": 0,
    "begun": 0,
}


def table_of(kind: Type, rows: Sequence[Row], *extra: str) -> dict[str, Column]:
    names = [*_SUBJECT, *FIELDS[kind], *MOMENTS.get(kind, ()), *extra]
    table = {
        name: np.array([row.get(name, _SUBJECT.get(name, -1)) for row in rows], np.int64) for name in names
    }
    return table | {"begun": table["begun"] > 0, "identity": np.arange(len(rows), dtype=np.int64)}


def in_planned_order(units: Sequence[Unit], world: World) -> tuple[Unit, ...]:
    """A unit that is left out stays all day where it began."""
    given = {each.name: each for each in units}
    return tuple(
        given.get(each.name) or Unit(each.name, each.unit_class, (_start_of(each, world),))
        for each in world.spec.fleet.units
    )


def unit_tables(
    world: World, units: Sequence[Unit], records: Mapping[str, Record]
) -> dict[Type, dict[str, Column]]:
    """`units` are in the planned order. Trains that do not run are passed over."""
    fleet, deficits = world.spec.fleet, _deficits(world)
    classes = numbered(fleet.class_names)
    rows = []
    for number, (unit, planned) in enumerate(zip(units, fleet.units, strict=True)):
        works, record = running(unit, world.timetable), records[unit.name]
        left = works or (_start_of(planned, world),)
        origin, first_depot = _place(left[0], 0, world.timetable, world)
        destination, last_depot = _place(left[-1], -1, world.timetable, world)
        start = _place(planned.works[0], 0, world.spec.timetable, world)
        home = _place(planned.works[-1], -1, world.spec.timetable, world)
        row = {"unit": number, "class": classes[name_key(unit.unit_class)], "station": origin}
        row |= {"spare": not planned.trains, "idle": all(each.kind != "train" for each in works)}
        row |= {"changed": left != (running(planned, world.timetable) or (_start_of(planned, world),))}
        row |= {"may_change": world.scenario.unit_changes, "origin": origin, "first_depot": first_depot}
        row |= {
            "planned_origin": start[0],
            "planned_first_depot": start[1],
            "home": home[0],
            "home_depot": home[1],
        }
        row |= {
            "destination": destination,
            "last_depot": last_depot,
            "home_deficit": max(deficits[home[0]], 0),
        }
        rows.append(row | {"stays_begun": record.begun, "on_record": record.complete})
    return {Type.UNIT: table_of(Type.UNIT, rows), Type.WORKING: _workings(world, units)}


def _start_of(unit: Unit, world: World) -> Working:
    if unit.works[0].kind != "train":
        return unit.works[0]
    station, _ = _place(unit.works[0], 0, world.spec.timetable, world)
    return Working("station", world.spec.network.stations[station].name)


def _place(working: Working, end: int, trains: Timetable, world: World) -> tuple[int, int]:
    """A station, and a depot or -1."""
    if working.kind == "depot":
        depot = depot_number(world.spec.fleet, working.name)
        return world.spec.fleet.depots[depot].station, depot
    found = (
        trains.train_named(working.name)
        if working.kind == "train"
        else world.spec.network.station_named(working.name)
    )
    assert found is not None
    return (trains.trains[found].calls[end].station if working.kind == "train" else found), -1


def _deficits(world: World) -> Counter[int]:
    """How many units fewer than planned the trains that run bring to each station, whichever units work them."""
    deficits: Counter[int] = Counter()
    for sign, timetable in ((1, world.spec.timetable), (-1, world.timetable)):
        for train in timetable.trains:
            deficits[train.calls[-1].station] += sign
            deficits[train.calls[0].station] -= sign
    return deficits


def _workings(world: World, units: Sequence[Unit]) -> dict[str, Column]:
    fleet, trains, events = world.spec.fleet, world.tables[Type.TRAIN], world.tables[Type.EVENT]
    planned = {(unit.name, train) for unit in fleet.units for train in unit.trains}
    entries = {
        each.train: fleet.depots[depot_number(fleet, each.depot)].station
        for each in gates_of(fleet.units, world.spec.timetable)
        if each.kind == "entry"
    }
    rows: list[Row] = []
    for number, unit in enumerate(units):
        works, first = running(unit, world.timetable), len(rows)
        depots = [-1, *(depot_number(fleet, each.name) if each.kind == "depot" else -1 for each in works), -1]
        for at, each in enumerate(works):
            if each.kind == "train" and (train := world.timetable.train_named(each.name)) is not None:
                row = {"unit": number, "train": train, "from_depot": depots[at], "to_depot": depots[at + 2]}
                row["fits"] = fleet.fits(unit.unit_class, world.timetable.trains[train])
                row["skips_depot"] = (
                    row["to_depot"] < 0 and entries.get(each.name) == trains["destination"][train]
                )
                row |= {
                    "changed": (unit.name, each.name) not in planned,
                    "first": len(rows) == first,
                    "last": False,
                }
                rows.append(row | {"previous": -1 if row["first"] else len(rows) - 1, "next": len(rows) + 1})
        if len(rows) > first:
            rows[-1] |= {"last": True, "next": -1}
    table = table_of(Type.WORKING, rows)
    own, runs = table["train"], world.tables[Type.RUN]
    table |= {name: trains[name][own] for name in ("service", "direction", "dep", "arr", "planned duration")}
    table |= {
        "from": trains["origin"][own],
        "station": trains["origin"][own],
        "to": trains["destination"][own],
    }
    table |= {"planned": events["planned"][table["dep"]], "begun": events["past"][table["dep"]]}
    table["length"] = np.bincount(runs["train"], runs["length"], world.count(Type.TRAIN))[own]
    table["layover"] = _layovers(world, table)
    return table


def _layovers(world: World, workings: Mapping[str, Column]) -> Column:
    """The `turnback` limit of the train before, or the quickest way into a depot and out again."""
    turnback = Evaluator(world, windows.as_planned(world)).limit(world.spec.library_limits["turnback"]).value
    last_calls = world.tables[Type.TRAIN]["last"][workings["train"][workings["previous"]]]
    runs = [
        min(each.run for each in depot.tracks if each.kind == "access") for depot in world.spec.fleet.depots
    ]
    through_depot = 2 * np.array([*runs, 0])[workings["from_depot"]]
    at_station = turnback[world.tables[Type.CALL]["stay"][last_calls]]
    return np.where(workings["from_depot"] >= 0, through_depot, at_station)
