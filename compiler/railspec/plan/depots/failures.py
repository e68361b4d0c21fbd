"""Says which task, entry or exit keeps a unit out of the shunting plan."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from railspec.lower.fleet.reading import is_about_fleet
from railspec.lower.world.world import World
from railspec.plan.depots.needs import Chore, Need, Opening, Period
from railspec.plan.depots.repairing import Repair
from railspec.plan.depots.transit import least_stay
from railspec.railway.clock import clock_time, duration_text
from railspec.railway.depots import END_OF_DAY
from railspec.railway.fleet import Gate, Task

# How much later a train is supposed to be, to see whether its time is the trouble.
_MOMENT, _TRIAL = 30 * 60, 3 * 3600


class Failure(NamedTuple):
    """It is `proved` only if no shunting could do it for these trains and units, even in an empty depot."""

    unit: str
    task: Task | None
    gate: Gate | None
    why: str
    proved: bool = False


def proved_failures(needs: Sequence[Need], world: World) -> Iterator[Failure]:
    """Tasks and visits for which even the least times leave no room. None if a waiver could undo that."""
    fleet, rules = world.spec.fleet, {each.rule for each in world.rules.requirements if is_about_fleet(each)}
    for need in () if any(each.rule in rules for each in world.rules.waivers) else needs:
        for task in (fleet.tasks[each.task] for each in need.chores):
            if not any(_has_room(period, need, task, world) for period in need.periods):
                yield Failure(task.unit, task, None, _no_room(need, task, world), proved=True)
        for depot, entry, exit in need.periods:
            least = least_stay(fleet.depots[depot]) or 0
            if entry and exit and world.now <= entry.gate.time > exit.gate.time + exit.later - least:
                unit, name, train = exit.gate[1:4]
                why = f"{unit} needs {duration_text(least)} to go through {name} between {entry.gate.train} and {train}"
                yield Failure(unit, None, exit.gate, why, proved=True)


def _has_room(period: Period, need: Need, task: Task, world: World) -> bool:
    depot, (_, entry, exit) = world.spec.fleet.depots[period.depot], period
    # What has happened may have been quicker than the routes allow.
    comes = entry is not None and entry.gate.time >= world.now
    start = entry.gate.time if entry and comes else world.now * need.record.complete
    done, out = least_stay(depot, [task], comes, exit=False), least_stay(depot, [task], comes)
    if done is None or start + done > task.due:
        return False
    return exit is None or (out is not None and start + out <= exit.gate.time + exit.later)


def _no_room(need: Need, task: Task, world: World) -> str:
    depots = [world.spec.fleet.depots[each.depot] for each in need.periods]
    if not depots:
        return f"{task.unit} does not go to a depot for its {task.name}"
    if all(least_stay(each, [task], entry=False, exit=False) is None for each in depots):
        return f"no track for {task.name} is in a depot that {task.unit} goes to"
    return f"{task.unit} is not in a depot long enough for its {_described(task)}"


def _described(task: Task) -> str:
    return task.name if task.due == END_OF_DAY else f"{task.name}, due by {clock_time(task.due)}"


def failures_of(name: str, repair: Repair, world: World, broken: Sequence[str]) -> Iterator[Failure]:
    """What it would take to give up for the unit to fit among the others. `broken` are rules that it has run into."""
    need, fleet = repair.needs[name], world.spec.fleet

    def fits(chores: Sequence[Chore], periods: Sequence[Period]) -> bool:
        trial = replace(need, chores=tuple(chores), periods=tuple(periods))
        return repair.route(trial, repair.occupancy) is not None

    # The others may have taken its moment at a gate since it was left out, which is then not the cause.
    eased = _with_give(need.periods, need.openings, _MOMENT)
    if broken and fits(need.chores, need.periods):
        yield Failure(name, None, None, f"no shunting was found for {name} that keeps {', '.join(broken)}")
    elif need.chores and (fits((), need.periods) or (fits((), eased) and not fits(need.chores, eased))):
        alone = [
            each
            for each in need.chores
            if fits([other for other in need.chores if other != each], need.periods)
        ]
        for task in (fleet.tasks[each.task] for each in alone or need.chores):
            yield Failure(name, task, None, f"no track and time were found for {name}'s {_described(task)}")
    else:
        gate = next(
            (each.gate for each in need.openings if fits((), _with_give(need.periods, [each], _TRIAL))), None
        )
        yield Failure(name, None, gate, _no_way(need, gate, world))
    repair.remove(name)


def _with_give(periods: Sequence[Period], openings: Sequence[Opening], seconds: int) -> list[Period]:
    eased: dict[Opening | None, Opening] = {
        each: each._replace(later=each.later + seconds) for each in openings
    }
    return [Period(depot, eased.get(entry, entry), eased.get(exit, exit)) for depot, entry, exit in periods]


def _no_way(need: Need, gate: Gate | None, world: World) -> str:
    if gate is None:
        depots = ", ".join(dict.fromkeys(world.spec.fleet.depots[each.depot].name for each in need.periods))
        return f"no way through {depots or 'a depot'} was found for {need.unit.name}"
    way = f"into {gate.depot} after" if gate.kind == "entry" else f"out of {gate.depot} for"
    return f"no way was found for {gate.unit} {way} {gate.train} at {clock_time(gate.time)}"
