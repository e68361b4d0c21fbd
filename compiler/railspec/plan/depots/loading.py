"""Reads a spec's depots, unit classes and the tables that go with them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace

from railspec.formats.fleet_tables import read_shunting, read_tasks, read_units
from railspec.formats.spec_files import beside
from railspec.railway.constants import Constant
from railspec.railway.depot_layout import DepotBuilder
from railspec.railway.fleet import Fleet, Unit
from railspec.railway.naming import suggestion
from railspec.railway.network import Network
from railspec.railway.timetable import Timetable
from railspec_dsl import syntax
from railspec_dsl.diagnostics import Diagnostics


def load_fleet(
    statements: Sequence[syntax.Statement],
    tables: Mapping[str, Sequence[syntax.Name]],
    network: Network,
    timetable: Timetable,
    constant: Constant,
    diagnostics: Diagnostics,
    unread: frozenset[str],
) -> Fleet:
    """A table is read only while there is no error, since what an error leaves out would be missed in every row."""
    builder = DepotBuilder(network, constant, diagnostics, unread)
    fleet = Fleet(
        classes=builder.classes([each for each in statements if isinstance(each, syntax.UnitClass)]),
        depots=builder.depots([each for each in statements if isinstance(each, syntax.Depot)], timetable),
    )
    for path in (*tables["tasks"], *tables["shunting"]) if not diagnostics.errors else ():
        if not tables["units"]:
            diagnostics.error(
                "the spec has no units for this table", path.span, 'add `units from "units.csv"`'
            )
        elif not fleet.depots:
            diagnostics.error(
                "the spec has no depot for this table", path.span, "add `depot NAME at STATION { … }`"
            )
    if diagnostics.errors:
        return fleet
    fleet = replace(fleet, units=_units(tables["units"], network, timetable, fleet, diagnostics))
    if diagnostics.errors:
        return fleet
    tasks = [
        task
        for each in tables["tasks"]
        for task in read_tasks(beside(each), timetable, fleet, diagnostics, each.span)
    ]
    fleet = replace(fleet, tasks=tuple(tasks))
    _warn_of_tasks_without_track(fleet, diagnostics)
    if diagnostics.errors or not tables["shunting"]:
        return fleet
    rows = [
        row
        for each in tables["shunting"]
        for row in read_shunting(beside(each), timetable, fleet, diagnostics, each.span)
    ]
    return replace(fleet, shunting=tuple(rows))


def _warn_of_tasks_without_track(fleet: Fleet, diagnostics: Diagnostics) -> None:
    tracks = [each for depot in fleet.depots for each in depot.tracks]
    for task in {each.name: each for each in reversed(fleet.tasks)}.values():
        if not any(each.serves(task.name) for each in tracks):
            served = sorted({name for each in tracks for name in each.tasks})
            hint = suggestion(task.name, served, "tasks with a track", f"add `for {task.name}` to a track")
            diagnostics.warning(f"no track is for {task.name}, so it cannot be done", task.place, hint)


def _units(
    paths: Sequence[syntax.Name],
    network: Network,
    timetable: Timetable,
    fleet: Fleet,
    diagnostics: Diagnostics,
) -> tuple[Unit, ...]:
    units: dict[str, Unit] = {}
    for path in paths:
        for unit in read_units(beside(path), timetable, network, fleet, diagnostics, path.span):
            if (first := units.setdefault(unit.name, unit)) is not unit:
                message = f"{unit.name} already has its rows, from {first.works[0].place}"
                diagnostics.error(message, unit.works[0].place, "keep each unit's rows in one table")
    return tuple(units.values())
