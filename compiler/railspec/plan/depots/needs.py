"""What each unit needs of its depots: when it comes and goes, and the tasks in between."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from railspec.lower.fleet.binding import with_units, with_yard
from railspec.lower.fleet.itineraries import Stand, depot_number, depths_in
from railspec.lower.fleet.record import Record, records_of
from railspec.lower.fleet.yard_tables import YardTables
from railspec.lower.types import Type
from railspec.lower.world.evaluator import Evaluator
from railspec.lower.world.frames import Frame
from railspec.lower.world.instances import not_waived
from railspec.lower.world.plans import as_timetable
from railspec.lower.world.windows import Windows
from railspec.lower.world.world import World
from railspec.railway.depots import END_OF_DAY
from railspec.railway.fleet import Gate, Unit, visits_of
from railspec.railway.timetable import Timetable

# A unit has to stand on its first track for a while to take up room there.
_FIRST_MOVE = 60


class Leeway(NamedTuple):
    """A gate's train may be as late as `latest`, at a `cost` for each second."""

    latest: int
    cost: float = 1.0


class Opening(NamedTuple):
    """A gate, with how long the unit may `wait` outside, and how much `later` the train may be at what `cost`."""

    gate: Gate
    wait: int = 0
    later: int = 0
    cost: float = 0.0


class Period(NamedTuple):
    """A visit."""

    depot: int
    entry: Opening | None
    exit: Opening | None


class Chore(NamedTuple):
    """`task` is a position among the fleet's tasks. `due` is END_OF_DAY if that rule is waived."""

    task: int
    name: str
    duration: int
    due: int
    optional: bool = False


@dataclass(frozen=True)
class Need:
    """`chores` are the tasks that have not begun, by due time. Nothing more happens before `not_before`."""

    unit: Unit
    periods: tuple[Period, ...]
    chores: tuple[Chore, ...]
    record: Record
    not_before: int
    depth: int | None
    durations: Mapping[int, int]

    def is_settled(self, position: int) -> bool:
        """Whether it is known that the unit has been on the track of that stay, whoever else was."""
        return position < (self.record.begun if self.record.complete else self.record.ended)

    @property
    def openings(self) -> list[Opening]:
        return [each for period in self.periods for each in (period.entry, period.exit) if each]


@dataclass(frozen=True)
class Yard:
    """The depots' side of a plan of the trains. `world` has its units, but no shunting yet."""

    world: World
    plan: Windows
    trains: Timetable
    records: Mapping[str, Record]
    depths: Mapping[str, int]

    @staticmethod
    def of(world: World, plan: Windows, units: Sequence[Unit]) -> Yard:
        records, depths = records_of(world), depths_in(world.spec.fleet.shunting or (), True)
        return Yard(
            with_units(world, units, records, lambda _: True),
            plan,
            as_timetable(world, plan),
            records,
            depths,
        )

    def tables(self) -> YardTables:
        return YardTables(self.world, self.trains, self.records, self.depths)


def needs_of(yard: Yard, units: Sequence[Unit], free: Mapping[Gate, Leeway]) -> list[Need]:
    """One for each unit that has a visit or a task."""
    fleet, probe = yard.world.spec.fleet, _with_any_stays(yard, units)
    waits = iter(probe.limit(yard.world.spec.library_limits["depot wait"]).value.tolist())
    undated, optional = (_waived_tasks(rule, probe.world) for rule in ("task_due", "task_done"))
    rows = iter(range(len(fleet.tasks)))

    def opening(gate: Gate | None) -> Opening | None:
        if gate is None:
            return None
        latest, cost = free.get(gate, Leeway(gate.time))
        return Opening(gate, int(min(next(waits), END_OF_DAY)), max(latest - gate.time, 0), cost)

    needs = []
    for unit in units:
        record, visits = yard.records[unit.name], visits_of(unit, yard.trains)
        periods = tuple(
            Period(depot_number(fleet, each.depot), opening(each.entry), opening(each.exit))
            for each in visits
        )
        own = [(at, task, next(rows)) for at, task in enumerate(fleet.tasks) if task.unit == unit.name]
        chores = [
            Chore(at, task.name, task.duration, END_OF_DAY if row in undated else task.due, row in optional)
            for at, task, row in own
            if at not in record.tasks_begun
        ]
        chores.sort(key=lambda each: each.due)
        if periods or chores:
            not_before = max(yard.world.now if record.complete else 0, _FIRST_MOVE)
            needs.append(
                Need(
                    unit,
                    periods,
                    tuple(chores),
                    record,
                    not_before,
                    yard.depths.get(unit.name),
                    {at: task.duration for at, task, _ in own},
                )
            )
    return needs


def _with_any_stays(yard: Yard, units: Sequence[Unit]) -> Evaluator:
    """Limits and waivers apply to members, and gates and tasks are the same whatever the itineraries."""
    fleet, tables = yard.world.spec.fleet, yard.tables()
    for unit in units:
        visits = enumerate(visits_of(unit, yard.trains))
        tables.add(unit, tuple(Stand(at, depot_number(fleet, each.depot), 0, 0, 0) for at, each in visits))
    return Evaluator(*with_yard(yard.world, yard.plan, tables))


def _waived_tasks(rule: str, world: World) -> set[int]:
    everyone = np.arange(world.count(Type.TASK), dtype=np.int64)
    for each in world.rules.requirements:
        if each.rule.name == rule and [variable.type for variable in each.subjects] == [Type.TASK]:
            bound = not_waived(each, Frame.of(len(everyone), {each.subjects[0]: everyone}), world)
            return set(np.setdiff1d(everyone, bound.instance).tolist())
    return set()
