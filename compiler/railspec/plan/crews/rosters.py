"""Whole rosters: read from a table, and described for a result."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from railspec.graph.arrays import Ragged
from railspec.lower.check.checker import Findings
from railspec.lower.crews.staffing import with_crew_rules
from railspec.lower.crews.tables import with_duties
from railspec.lower.resolve.rounds import SHOWN_MEASURES
from railspec.lower.spec import Assignment
from railspec.lower.types import Type
from railspec.lower.world.evaluator import Evaluator
from railspec.lower.world.frames import Frame
from railspec.lower.world.plans import as_timetable
from railspec.lower.world.world import World
from railspec.plan.crews.reasons import uncovered_pieces, work_of
from railspec.plan.earlier import by_known_crew, duties_in
from railspec.railway.roster import CrewDuty, CrewPlan, Work


def world_with_table(world: World, path: Path) -> World:
    """With no roster and no reserves in the spec, any name will do for a crew."""
    staff, pieces = world.staff, world.tables[Type.PIECE]
    assert staff is not None
    world = with_crew_rules(world)
    written = duties_in(path, world, world.timetable)

    def nodes(own: Sequence[Assignment]) -> list[int]:
        return [
            2 * int(np.searchsorted(pieces["identity"], each.first_call)) + (not each.drives) for each in own
        ]

    if len(staff.on_duty):
        duties = by_known_crew(written, world)
        return with_duties(
            world, staff.on_duty, Ragged.of([nodes(duties.get(crew, ())) for crew in staff.on_duty.tolist()])
        )
    paths = Ragged.of([nodes(own) for own in written.values()])
    crewed = with_duties(
        world, staff.first_hired + pieces["from"][paths.items[paths.starts[:-1]] >> 1], paths
    )
    crewed.tables[Type.DUTY]["name"] = np.array(list(written), np.object_)
    return crewed


def _described(evaluator: Evaluator) -> tuple[CrewDuty, ...]:
    world = evaluator.world
    staff, duties, legs = world.staff, world.tables[Type.DUTY], world.tables[Type.LEG]
    assert staff is not None
    calls = [(train.name, call) for train in world.spec.timetable.trains for call in train.calls]
    nodes = Ragged.grouped(legs["duty"], 2 * legs["piece"] + legs["rides"], len(duties["crew"]))

    def as_timetabled(each: Assignment) -> Work:
        (train, first), (_, last) = calls[each.first_call], calls[each.last_call]
        return Work(train, first.station, last.station, first.departure, last.arrival, each.drives)

    return tuple(
        CrewDuty(
            crew=str(duties["name"][duty]),
            reserve=bool(duties["reserve"][duty]),
            planned=tuple(map(as_timetabled, staff.assignments.get(crew, ()))),
            work=tuple(work_of(node, evaluator, node in staff.told[crew]) for node in nodes[duty].tolist()),
            home=int(duties["home"][duty]),
            changed=bool(duties["changed"][duty]),
            stranded=bool(duties["destination"][duty] != duties["home"][duty]),
        )
        for duty, crew in enumerate(duties["crew"].tolist())
    )


def crew_plan(findings: Findings) -> CrewPlan:
    """The duties of a checked plan, as the only ones possible. A planner puts its own status and bound on them."""
    evaluator = findings.evaluator
    world, objective = evaluator.world, findings.objectives[0]
    return CrewPlan(
        name=None,
        objective_text=world.scenario.objectives[0].span.text,
        status="optimal",
        objective=objective,
        bound=objective,
        trains=as_timetable(world, evaluator.windows),
        duties=_described(evaluator),
        uncovered=uncovered_pieces(evaluator),
        measures={
            name: float(evaluator.value(world.spec.measures[name], Frame.of(1))[0]) for name in SHOWN_MEASURES
        },
    )
