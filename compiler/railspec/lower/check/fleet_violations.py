"""Puts names to the breaches of rules on units and depots."""

from __future__ import annotations

from collections.abc import Iterator

from railspec.lower.check.checker import Breach
from railspec.lower.check.shortfall import shortfall
from railspec.lower.types import FLEET, MOMENTS, Type
from railspec.lower.world.evaluator import Evaluator
from railspec.lower.world.instances import statements_behind, subject_events
from railspec.lower.world.world import World
from railspec.railway.depots import END_OF_DAY
from railspec.railway.results import Violation


def described_in_fleet(breach: Breach, evaluator: Evaluator) -> Iterator[Violation]:
    requirement, frame, world = breach.requirement, breach.instances, evaluator.world
    conditions = [condition for loop in requirement.loops for condition in loop.where]
    cited = statements_behind([*conditions, requirement.condition], frame, evaluator).tolist()
    amounts, in_seconds = (column.tolist() for column in shortfall(requirement.condition, frame, evaluator))
    subjects, events = subject_events(requirement, frame, evaluator), world.tables[Type.EVENT]
    seen = set()
    for row in range(len(frame)):
        members = [(each.type, int(own[row])) for each, own in frame.members.items() if each.type in FLEET]
        units = [world.spec.fleet.units[world.tables[kind]["unit"][at]].name for kind, at in members]
        trains = [world.tables[kind]["train"][at] for kind, at in members]
        trains += [events["train"][own[row]] for own in subjects]
        times = [_time(kind, at, evaluator) for kind, at in members]
        times += [int(evaluator.windows.earliest[own[row]]) for own in subjects]
        # A unit is named for its own sake only where nothing narrower is.
        places = [
            _place(kind, at, world) for kind, at in members if kind is not Type.UNIT or len(members) == 1
        ]
        violation = Violation(
            rule=requirement.rule.name,
            description=requirement.rule.description,
            source=requirement.span,
            statement=world.statements[cited[row]] if cited[row] >= 0 else None,
            trains=tuple(dict.fromkeys(world.timetable.trains[each].name for each in trains if each >= 0)),
            place=", ".join(dict.fromkeys(filter(None, places))) or None,
            time=max((each for each in times if 0 < each < END_OF_DAY), default=None),
            # A unit that stays all night is not late by any amount.
            shortfall=round(amounts[row], 6) if 0 < amounts[row] < END_OF_DAY / 2 else None,
            in_seconds=in_seconds[row],
            standing=breach.standing,
            units=tuple(dict.fromkeys(units)),
            tasks=tuple(
                world.spec.fleet.task_names[world.tables[kind]["kind"][at]]
                for kind, at in members
                if kind is Type.TASK
            ),
        )
        if (key := (frozenset(members), frozenset(trains), amounts[row], cited[row])) not in seen:
            seen.add(key)
            yield violation


def _time(kind: Type, member: int, evaluator: Evaluator) -> int:
    table = evaluator.world.tables[kind]
    moment = (
        table["dep" if kind is Type.WORKING else MOMENTS[kind][0]][member]
        if kind in (Type.WORKING, *MOMENTS)
        else -1
    )
    return int(evaluator.windows.earliest[moment] if moment >= 0 else table["planned"][member])


def _place(kind: Type, member: int, world: World) -> str:
    fleet, table, stations = world.spec.fleet, world.tables[kind], world.spec.network.stations
    if kind is Type.UNIT:
        return ""
    if kind is Type.WORKING:
        return str(stations[table["from"][member]].name)
    if kind in (Type.TASK, Type.GATE):
        stay = int(table["stay"][member])
        return _place(Type.DEPOT_STAY, stay, world) if stay >= 0 else ""
    columns = {Type.DEPOT_STAY: ("track",), Type.MOVE: ("from", "to")}.get(kind, ())
    tracks = " -> ".join(fleet.track_names[table[each][member]] for each in columns)
    return f"{fleet.depots[table['depot'][member]].name} {tracks}".rstrip()
