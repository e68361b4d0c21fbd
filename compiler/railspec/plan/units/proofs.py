"""Reasons, found without a search, why no plan for the units can exist."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator

from railspec.lower.fleet.record import records_of
from railspec.lower.types import Type
from railspec.lower.world import windows
from railspec.lower.world.world import World
from railspec.plan.units.circulation import Circulation, Terms
from railspec.plan.units.costing import OUT_OF_PLACE, Costing
from railspec.railway.clock import clock_time
from railspec.railway.fleet import Task
from railspec.report.wording import counted
from railspec_dsl.diagnostics import Diagnostic, InputError


def refuse_broken_work(world: World, problem: Circulation) -> None:
    """Without `allow unit changes`, a `cancel` or `turn` must leave each unit where its next train starts."""
    if problem.may_change or not world.scenario.cuts:
        return
    costing = Costing(problem, Terms())
    for number, (unit, path) in enumerate(zip(problem.units, problem.planned, strict=True)):
        if costing.day(number, path).faults >= OUT_OF_PLACE:
            message = (
                f"after the scenario's `cancel` or `turn`, unit {unit.name} cannot work its planned trains"
            )
            raise InputError([Diagnostic(message, None, "add `allow unit changes` to the scenario")])


def impossibilities(world: World, problem: Circulation) -> tuple[str, ...]:
    """None is given where a waiver or an allowed change might get round it."""
    if world.rules.waivers or world.scenario.allowances:
        return ()
    return (*_shortages(world, problem), *_late_tasks(world, problem))


def _shortages(world: World, problem: Circulation) -> Iterator[str]:
    there = Counter(unit.start.station for unit in problem.units)
    there.update(trip.destination for trip in problem.trips)
    there.subtract(trip.origin for trip in problem.trips)
    for station, left in sorted(there.items()):
        if left < 0:
            name = world.spec.network.stations[station].name
            yield f"{name} is {counted(-left, 'unit')} short for the trains that leave it; cancel as many of those"


def _late_tasks(world: World, problem: Circulation) -> Iterator[str]:
    """A unit finishes the train that it is on before it can go in."""
    trains, past = world.tables[Type.TRAIN], world.tables[Type.EVENT]["past"]
    earliest = windows.of_any_plan(world).earliest
    records = records_of(world)
    for unit, path in zip(problem.units, problem.planned, strict=True):
        begun = [int(earliest[trains["arr"][each]]) for each in path.trips if past[trains["dep"][each]]]
        # Where no table says what it has done so far, it may have begun at any time.
        free = max([problem.tasks_from, *begun]) if problem.tasks_from and records[unit.name].complete else 0
        for task in unit.tasks:
            done = min(_earliest_ends(task, free, world), default=None)
            if done is None:
                yield f"no track is for the {task.name} of {unit.name}"
            elif done > task.due:
                why = "" if done == free + task.duration else ", as its tracks are closed"
                due = f"the {task.name} of {unit.name} is due at {clock_time(task.due)}"
                yield f"{due}, and cannot end before {clock_time(done)}{why}"


def _earliest_ends(task: Task, free: int, world: World) -> Iterator[int]:
    """On each track that is for it."""
    closures = sorted(world.scenario.depot_closures, key=lambda each: each.start)
    for number, depot in enumerate(world.spec.fleet.depots):
        for at in (at for at, track in enumerate(depot.tracks) if track.serves(task.name)):
            start = free
            for each in closures:
                if each[:3] == (number, at, None) and each.start < start + task.duration:
                    start = max(start, each.end)
            yield start + task.duration
