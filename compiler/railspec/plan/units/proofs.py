"""Reasons, found without a search, why no plan for the units can exist."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator

from railspec.lower.types import Type
from railspec.lower.world import windows
from railspec.lower.world.world import World
from railspec.plan.units.circulation import Circulation, Terms
from railspec.plan.units.costing import OUT_OF_PLACE, Costing
from railspec.railway.clock import clock_time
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
    for unit, path in zip(problem.units, problem.planned, strict=True):
        begun = [int(earliest[trains["arr"][each]]) for each in path.trips if past[trains["dep"][each]]]
        free = max([problem.tasks_from, *begun]) if problem.tasks_from else 0
        for task in unit.tasks:
            if not any(
                track.serves(task.name) for depot in world.spec.fleet.depots for track in depot.tracks
            ):
                yield f"no track is for the {task.name} of {unit.name}"
            elif free + task.duration > task.due:
                done = clock_time(free + task.duration)
                yield f"the {task.name} of {unit.name} is due at {clock_time(task.due)}, and cannot end before {done}"
