"""Works out what passengers are told, and when."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from railspec.lower.spec import Cancel, Scenario, Turn
from railspec.lower.types import Type
from railspec.lower.world import windows
from railspec.lower.world.build import build_world
from railspec.lower.world.plans import as_timetable
from railspec.lower.world.world import World
from railspec.plan.baseline import nothing_done, times_alone
from railspec.plan.restarts.at_once import times_at_once
from railspec.plan.simulated.runs import Runs
from railspec.simulation.passengers.crowd import Crowd
from railspec.simulation.setup import Notice
from railspec.simulation.simulator import timetable_at

# Each needs its own run and its own table of routes. Incidents beyond these are announced with a later one.
MOST_NOTICES = 8


def informed(crowd: Crowd, world: World) -> Crowd:
    """Each notice is what would have been announced had no incident followed, so it gives none away."""
    scenario = world.scenario
    starts = sorted({incident.start for incident in scenario.incidents})
    differs = scenario.rules.settings or scenario.rules.requirements or scenario.revised or scenario.after
    if differs and (not starts or world.now < starts[0]):
        starts.insert(0, world.now)
    earlier = starts[:-1] if np.isfinite(crowd.passengers.informed_after).any() else []
    if len(earlier) > MOST_NOTICES:
        earlier = [earlier[number * len(earlier) // MOST_NOTICES] for number in range(MOST_NOTICES)]
    notices: tuple[Notice, ...] = ()
    for time in earlier:
        notices = (*notices, _notice(world, time, crowd, notices))
    return crowd.told(notices, starts[-1]) if starts else crowd


def _notice(world: World, time: int, crowd: Crowd, before: tuple[Notice, ...]) -> Notice:
    """The run with nothing done, were there no incident after that time."""
    so_far = _world_until(world, time)
    if crowd.takes_time_to_board:
        runs = Runs(_with_past(world, time, so_far), crowd.told(before, time), crowd.checkpoint)
        solution = runs.run()[0].solution
        if solution is not None:
            return Notice(time, timetable_at(runs.operation, solution.times), runs.operation.call)
    plan = nothing_done(so_far, crowd.checkpoint).plan
    if plan is None:
        plan = replace(
            windows.as_planned(so_far), earliest=so_far.column(Type.EVENT, "alone").astype(np.float64)
        )
    return Notice(time, as_timetable(so_far, plan), so_far.tables[Type.CALL]["identity"])


def _world_until(world: World, time: int) -> World:
    so_far = build_world(world.spec, _until(world, time), world.trust)
    so_far.find_alone = lambda: times_alone(so_far)
    so_far.find_at_once = lambda: times_at_once(so_far)
    return so_far


def _with_past(world: World, time: int, so_far: World) -> World:
    """Boarding lengthens no stop that is past. The past is the scenario's, up to the next incident."""
    own, whole = so_far.tables[Type.CALL], world.tables[Type.CALL]
    _, here, there = np.intersect1d(own["identity"], whole["identity"], return_indices=True)
    history = so_far.column(Type.EVENT, "alone").astype(np.int64)
    for event in ("arr", "dep"):
        history[own[event][here]] = world.tables[Type.EVENT]["happened"][whole[event][there]]
    begun = _world_until(world, time)
    later = [each.start for each in world.scenario.incidents if each.start > time]
    begun.begin_at(min([world.now, *later]), history)
    return begun


def _until(world: World, time: int) -> Scenario:
    scenario, timetable = world.scenario, world.spec.timetable
    departures = {train.name: train.calls for train in timetable.trains}
    starts = [each.start for each in scenario.incidents if each.kind in ("cancel", "turn")]
    cuts: list[Cancel | Turn] = []
    needed: set[str] = set()
    # A cut counts calls in the trains as the cuts written before it leave them, so it brings those along.
    for cut, start in reversed(list(zip(scenario.cuts, starts, strict=True))):
        trains = {cut.train} if isinstance(cut, Cancel) else {cut.arriving, cut.departing}
        if start <= time or trains & needed:
            cuts.insert(0, cut)
            needed |= trains
    return replace(
        scenario,
        delays=tuple(each for each in scenario.delays if departures[each.train][each.call].departure <= time),
        facts=tuple(each for each in scenario.facts if each.fields["start"] <= time),
        cuts=tuple(cuts),
    )
