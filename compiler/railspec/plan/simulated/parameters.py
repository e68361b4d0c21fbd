"""Reads the simulator's parameters from a scenario's limits, and works out what passengers are told."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from railspec.graph.arrays import Floats, Ints
from railspec.lower import expressions as ex
from railspec.lower.spec import Cancel, Scenario, Turn
from railspec.lower.types import Type
from railspec.lower.world import windows
from railspec.lower.world.build import build_world
from railspec.lower.world.evaluator import TOLERANCE, Evaluator
from railspec.lower.world.plans import as_timetable
from railspec.lower.world.scoping import limit_table
from railspec.lower.world.transfers import WALK
from railspec.lower.world.world import World
from railspec.plan.baseline import nothing_done, times_alone
from railspec.simulation.setup import Curve, Notice, Passengers
from railspec_dsl.literals import NEVER

# Each needs its own run and its own table of routes. Incidents beyond these are announced with a later one.
MOST_NOTICES = 8


def passengers_of(world: World, checkpoint: Callable[[], None]) -> Passengers:
    whole, scenario = world.make_uncut() if world.make_uncut else world, world.scenario
    evaluator, limits, demand = (
        Evaluator(whole, windows.as_planned(whole)),
        world.spec.library_limits,
        world.spec.demand,
    )
    assert demand is not None

    def value(name: str) -> Floats:
        return evaluator.limit(limits[name]).value

    def where_given(name: str) -> Floats:
        return np.where(evaluator.limit(limits[name]).statement >= 0, value(name), np.inf)

    def by_call(of_runs: Floats) -> Floats:
        values = np.full(whole.count(Type.CALL), np.inf)
        values[~whole.tables[Type.CALL]["last"]] = of_runs
        return values

    curves, curve = _curves(whole, limits["passengers crowding"])
    informed = np.where(value("passengers informed") < NEVER, value("passengers informed"), np.inf)
    starts = sorted({incident.start for incident in scenario.incidents})
    earlier = starts[:-1] if np.isfinite(informed).any() else []
    if len(earlier) > MOST_NOTICES:
        earlier = [earlier[number * len(earlier) // MOST_NOTICES] for number in range(MOST_NOTICES)]
    differs = scenario.rules.settings or scenario.rules.requirements or scenario.revised or scenario.after
    return Passengers(
        demand=demand,
        curves=curves,
        wait_weight=value("passengers wait weight"),
        transfer_penalty=value("passengers transfer penalty"),
        stranded_penalty=value("passengers stranded penalty"),
        informed_after=informed,
        curve=curve,
        walk=np.ceil(where_given(WALK) - TOLERANCE) + 0.0,
        capacity=by_call(where_given("capacity train")),
        most_load=by_call(where_given("load")),
        boarding_time=value("boarding time"),
        time_per_passenger=value("boarding time per passenger"),
        notices=tuple(_notice(world, time, checkpoint) for time in earlier),
        announced_at=starts[-1] if starts else world.now if differs else None,
    )


def _curves(world: World, limit: ex.Limit) -> tuple[tuple[Curve, ...], Ints]:
    written: list[Curve] = []

    def number(curve: ex.Expression) -> Floats:
        assert isinstance(curve, ex.Curve)
        written.append(curve.points)
        return np.full(world.count(Type.PASSENGER), len(written) - 1.0)

    used, position = np.unique(limit_table(world, limit, number).value.astype(np.int64), return_inverse=True)
    return tuple(written[each] for each in used.tolist() or [0]), position


def _notice(world: World, time: int, checkpoint: Callable[[], None]) -> Notice:
    """The run with nothing done, were there no incident after that time."""
    so_far = build_world(world.spec, _until(world, time), world.trust)
    so_far.find_alone = lambda: times_alone(so_far)
    plan = nothing_done(so_far, checkpoint).plan
    if plan is None:
        plan = replace(
            windows.as_planned(so_far), earliest=so_far.column(Type.EVENT, "alone").astype(np.float64)
        )
    return Notice(time, as_timetable(so_far, plan), so_far.tables[Type.CALL]["identity"])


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
