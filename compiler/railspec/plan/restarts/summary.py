"""What a result says of a suspension: when each pattern restarts, and how the stations fill."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from railspec.graph.arrays import Floats
from railspec.lower.restarts import closed_departures, queues
from railspec.lower.types import Type
from railspec.lower.world.evaluator import Evaluator
from railspec.lower.world.world import World
from railspec.plan.simulated.runs import Runs
from railspec.plan.simulated.study import Study
from railspec.railway.restarts import PatternRestart, Restarted
from railspec.railway.results import Result
from railspec_dsl.diagnostics import Diagnostic


def with_restarts(result: Result, plan: Evaluator, at_once: Floats | None) -> Result:
    """`at_once` has the times of that run, for the events of the plan's world."""
    world, times = plan.world, plan.windows.earliest
    if world.count(Type.SUSPENSION) == 0:
        return result
    calls, restart = world.tables[Type.CALL], world.scenario.restart

    def restarted(call: int) -> Restarted:
        train, event = world.timetable.trains[calls["train"][call]].name, calls["dep"][call]
        before = None if at_once is None else int(at_once[event])
        return Restarted(train, int(calls["station"][call]), int(times[event]), before)

    found = []
    for queue in queues(world):
        first = tuple(map(restarted, queue.waiting[: restart.policy.trains if restart else 1]))
        under_way = tuple(map(restarted, queue.under_way))
        # A pattern that the timetable has only much later has nothing to restart.
        due = calls["planned departure"][queue.waiting[0]] if queue.waiting else 0
        if under_way or due <= queue.reopens + (restart.policy.within if restart else 0):
            found.append(PatternRestart(queue.service, queue.stops, queue.reopens, first, under_way))
    return replace(result, restarts=tuple(found), diagnostics=(*result.diagnostics, *_trapped(world, times)))


def with_crowds(result: Result, plan: Evaluator) -> Result:
    """For a plan that was found without the simulator."""
    world = plan.world
    if result.simulation is not None or result.plan is None or world.count(Type.SUSPENSION) == 0:
        return result
    plain = world.unchanged or world
    study = world.simulated if world.spec.demand is not None else None
    runs = Runs(plain, study.crowd if isinstance(study, Study) else None)
    before, at_once = runs.run()[0], None
    if before.solution is not None:
        at_once = runs.grounded.plan(before.solution).earliest
        at_once = at_once if plain is world else at_once[world.tables[Type.EVENT]["plain"]]
    if isinstance(study, Study):
        summary = study.measuring.summary(result.plan, study.outcome(world, plan.windows), before.outcome)
        result = replace(result, simulation=summary)
    return with_restarts(result, plan, at_once)


def _trapped(world: World, times: Floats) -> tuple[Diagnostic, ...]:
    calls, runs, events = (world.tables[kind] for kind in (Type.CALL, Type.RUN, Type.EVENT))
    closed, into_stop = closed_departures(world), np.flatnonzero(calls["stops"][events["call"][runs["arr"]]])
    trapped = [
        int(events["call"][arr])
        for dep, arr in zip(runs["set_out"][into_stop].tolist(), runs["arr"][into_stop].tolist(), strict=True)
        for start, end in closed.get(int(events["call"][dep]), ())
        if times[dep] < start and events["planned"][arr] < end <= times[arr]
    ]
    if not trapped:
        return ()
    train, station = calls["train"][trapped[0]], calls["station"][trapped[0]]
    first = f"{world.timetable.trains[train].name} cannot reach {world.spec.network.stations[station].name}"
    others = f", nor {len(trapped) - 1:,} more their next stop," if len(trapped) > 1 else ""
    hint = "another train has the way or the platform first, so people stay aboard; `cancel` or `turn` may free it"
    return (Diagnostic(f"{first}{others} until the line reopens", None, hint, "warning"),)
