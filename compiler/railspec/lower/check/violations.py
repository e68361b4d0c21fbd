"""Puts names to what the checker found."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from railspec.lower.check.checker import Breach, Findings
from railspec.lower.check.fleet_violations import described_in_fleet
from railspec.lower.check.shortfall import shortfall
from railspec.lower.fleet.reading import is_about_fleet
from railspec.lower.types import Type
from railspec.lower.world.evaluator import Evaluator
from railspec.lower.world.instances import statements_behind, subject_events
from railspec.railway.results import Violation
from railspec.railway.timetable import Train


def violations(findings: Findings) -> tuple[Violation, ...]:
    return tuple(
        each
        for breach in findings.breaches
        for each in (described_in_fleet if is_about_fleet(breach.requirement) else _described)(
            breach, findings.evaluator
        )
    )


def _cancelled_trains(breach: Breach, evaluator: Evaluator) -> list[Train]:
    """One for each instance of a rule on cancellations. The plan has no events to name them by."""
    world = evaluator.world
    for variable, members in breach.instances.members.items():
        if variable.type is Type.CANCELLATION and world.unchanged is not None:
            trains = world.tables[Type.CANCELLATION]["identity"][members]
            return [world.unchanged.timetable.trains[train] for train in trains.tolist()]
    return []


def _described(breach: Breach, evaluator: Evaluator) -> Iterator[Violation]:
    requirement, frame, world = breach.requirement, breach.instances, evaluator.world
    events, runs, stations = world.tables[Type.EVENT], world.tables[Type.RUN], world.spec.network.stations
    conditions = [condition for loop in requirement.loops for condition in loop.where]
    cited = statements_behind([*conditions, requirement.condition], frame, evaluator).tolist()
    amounts, in_seconds = (column.tolist() for column in shortfall(requirement.condition, frame, evaluator))
    subjects = subject_events(requirement, frame, evaluator)
    run = next((members for variable, members in frame.members.items() if variable.type is Type.RUN), None)
    group = next((members for each, members in frame.members.items() if each.type is Type.PASSENGER), None)
    cancelled = _cancelled_trains(breach, evaluator)

    duties = {Type.LEG: world.tables[Type.LEG]["duty"], Type.DUTY: np.arange(world.count(Type.DUTY))}
    crew_names = [
        world.tables[Type.DUTY]["name"][duties[each.type][members]]
        for each, members in frame.members.items()
        if each.type in duties
    ]

    # A rule that treats `a, b` and `b, a` alike, or both events of a pass, is broken once.
    seen = set()
    for row in range(len(frame)):
        own = [int(column[row]) for column in subjects]
        times = [int(evaluator.windows.earliest[event]) for event in own]
        crews = tuple(dict.fromkeys(str(names[row]) for names in crew_names))
        key = (
            frozenset(zip(events["call"][own].tolist(), times, strict=True)),
            cited[row],
            amounts[row],
            crews,
        )
        if key in seen and group is None and not cancelled:
            continue
        seen.add(key)
        if group is not None and not own:
            groups = world.tables[Type.PASSENGER]
            place = " -> ".join(stations[groups[end][group[row]]].name for end in ("origin", "destination"))
            times = [int(groups["time"][group[row]])]
        elif run is not None:
            place = f"{stations[runs['from'][run[row]]].name} -> {stations[runs['to'][run[row]]].name}"
        else:
            place = ", ".join(dict.fromkeys(stations[events["station"][event]].name for event in own))
        trains = [world.timetable.trains[events["train"][event]].name for event in own]
        if cancelled and not own:
            trains, times = [cancelled[row].name], [cancelled[row].calls[0].departure]
        yield Violation(
            rule=requirement.rule.name,
            description=requirement.rule.description,
            source=requirement.span,
            statement=world.statements[cited[row]] if cited[row] >= 0 else None,
            trains=tuple(dict.fromkeys(trains)),
            place=place or None,
            time=max(times, default=None),
            shortfall=round(amounts[row], 6) if 0 < amounts[row] < math.inf else None,
            in_seconds=in_seconds[row],
            standing=breach.standing,
            crews=crews,
        )
