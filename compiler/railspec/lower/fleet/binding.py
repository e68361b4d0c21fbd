"""Gives a world its units and their shunting, and with them the rules that had to wait for those."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from railspec.lower.fleet.itineraries import depths_in, itineraries_in, task_ends_in
from railspec.lower.fleet.reading import is_about_fleet, kinds_needed
from railspec.lower.fleet.record import Record, records_of
from railspec.lower.fleet.unit_tables import in_planned_order, unit_tables
from railspec.lower.fleet.yard_tables import YardTables
from railspec.lower.spec import Requirement
from railspec.lower.types import FLEET, SHUNTED, Type
from railspec.lower.world.members import Column
from railspec.lower.world.plans import as_timetable
from railspec.lower.world.windows import Windows
from railspec.lower.world.world import World
from railspec.railway.depots import ShuntingRow
from railspec.railway.fleet import Unit


def with_fleet(
    world: World, plan: Windows, units: Sequence[Unit], rows: Sequence[ShuntingRow] | None
) -> tuple[World, Windows]:
    """The world and the windows in which to judge these tables. With no `rows`, no rule on shunting applies."""
    records, units = records_of(world), in_planned_order(units, world)
    if rows is None:
        return with_units(world, units, records, lambda each: kinds_needed(each).isdisjoint(SHUNTED)), plan
    return with_shunting(with_units(world, units, records, lambda _: True), plan, units, rows, records)


def with_shunting(
    world: World,
    plan: Windows,
    units: Sequence[Unit],
    rows: Sequence[ShuntingRow],
    records: Mapping[str, Record],
) -> tuple[World, Windows]:
    """For a world that has these units, which are in the planned order."""
    fleet, trains = world.spec.fleet, as_timetable(world, plan)
    depths = depths_in(rows, False) if fleet.shunting is None else depths_in(fleet.shunting, True)
    yard = YardTables(world, trains, records, depths, task_ends_in(rows))
    itineraries = itineraries_in(rows, units, trains, fleet)
    for unit in units:
        yard.add(unit, itineraries[unit.name])
    return with_yard(world, plan, yard)


def with_units(
    world: World, units: Sequence[Unit], records: Mapping[str, Record], wanted: Callable[[Requirement], bool]
) -> World:
    waiting = [
        each for each in (world.spec.rules + world.scenario.rules).requirements if is_about_fleet(each)
    ]
    own = [each for each in world.rules.requirements if not is_about_fleet(each)]
    rules = replace(world.rules, requirements=(*own, *filter(wanted, waiting)))
    return _with_tables(replace(world, rules=rules), unit_tables(world, units, records))


def with_yard(world: World, plan: Windows, yard: YardTables) -> tuple[World, Windows]:
    moments = yard.moments()
    times = np.concatenate([plan.earliest[: world.count(Type.EVENT)], moments.times])
    return _with_tables(replace(world, moments=moments), yard.tables()), replace(
        plan, earliest=times, latest=times
    )


def bound_by_units(world: World, units: Sequence[Unit]) -> World:
    """A world for planning trains in which they wait for these units: the rules on workings that times can mend."""
    return with_units(
        world,
        in_planned_order(units, world),
        records_of(world),
        lambda each: kinds_needed(each).isdisjoint(SHUNTED) and not each.condition.known,
    )


def _with_tables(world: World, tables: Mapping[Type, dict[str, Column]]) -> World:
    limits = {limit: table for limit, table in world.limit_tables.items() if limit.subject.type not in FLEET}
    return replace(
        world, tables={**world.tables, **tables}, limit_tables=limits, statements=list(world.statements)
    )
