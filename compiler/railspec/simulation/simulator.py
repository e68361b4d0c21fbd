"""Runs a `Setup`."""

from __future__ import annotations

import time
from collections.abc import Callable
from dataclasses import replace

from railspec.graph.arrays import Ints
from railspec.railway.results import Result
from railspec.railway.timetable import Timetable
from railspec.simulation.faults import broken_rules, deadlock_of
from railspec.simulation.measuring import Measuring
from railspec.simulation.passengers.crowd import Crowd
from railspec.simulation.setup import Notice, Operation, Setup
from railspec.simulation.together import Day, Together
from railspec_dsl.diagnostics import Diagnostic

ENGINE = "simulator"


def simulated(setup: Setup) -> Result:
    """The run with nothing done. Its objective is `delay`, since a setup holds no expression."""
    began, crowd, measuring = time.monotonic(), None, None
    if setup.passengers is not None and setup.undisrupted is not None:
        crowd = Crowd(setup.passengers, setup.timetable, len(setup.network.stations))
        usual = setup.undisrupted
        _, day = undisrupted_day(crowd, setup.timetable, lambda told: (usual, Together(usual, told).run()))
        measuring = Measuring.beside(crowd, day)
    result = result_of(setup, Together(setup.operation, crowd).run(), measuring)
    return replace(result, seconds=time.monotonic() - began)


def undisrupted_day(
    crowd: Crowd, timetable: Timetable, run: Callable[[Crowd], tuple[Operation, Day]]
) -> tuple[Operation, Day]:
    """Its own times are announced when the scenario's are, so that only the incidents set the two days apart."""
    notices: tuple[Notice, ...] = ()
    for each in crowd.passengers.notices:
        notice = Notice(each.time, timetable, crowd.timetabled.call)
        if crowd.takes_time_to_board:
            operation, day = run(crowd.told(notices, each.time))
            if day.solution is not None:
                notice = Notice(each.time, timetable_at(operation, day.solution.times), operation.call)
        notices = (*notices, notice)
    return run(crowd.told(notices, crowd.passengers.announced_at) if notices else crowd)


def result_of(setup: Setup, day: Day, measuring: Measuring | None) -> Result:
    operation, plan, delay, breaks, simulation = setup.operation, None, None, tuple[str, ...](), None
    if day.solution is not None:
        plan, breaks = (
            timetable_at(operation, day.solution.times),
            broken_rules(operation.graph, day.solution),
        )
        delay = _delay(operation.timetable, plan)
        if measuring is not None and day.outcome is not None:
            simulation = measuring.summary(plan, day.outcome, day.outcome)
    feasible = plan is not None and not breaks
    return Result(
        status="feasible" if feasible else "infeasible",
        objective=delay,
        bound=None,
        baseline=delay if feasible else None,
        objective_text="delay",
        objective_in_seconds=True,
        scenario=setup.scenario,
        now=setup.now,
        incidents=setup.incidents,
        network=setup.network,
        timetable=setup.timetable,
        planned=operation.timetable,
        plan=plan,
        engine=ENGINE,
        engine_reason="",
        seconds=0.0,
        baseline_breaks=breaks,
        diagnostics=_short_stops(setup, day),
        nothing_done=True,
        deadlock=deadlock_of(operation.graph, day.deadlock),
        simulation=simulation,
    )


def timetable_at(operation: Operation, times: Ints) -> Timetable:
    pairs = iter(zip(times[operation.arr].tolist(), times[operation.dep].tolist(), strict=True))
    trains = []
    for train in operation.timetable.trains:
        own = zip(train.calls, pairs, strict=False)
        calls = tuple(
            call._replace(arrival=arrival, departure=departure) for call, (arrival, departure) in own
        )
        trains.append(replace(train, calls=calls))
    return Timetable(tuple(trains))


def _short_stops(setup: Setup, day: Day) -> tuple[Diagnostic, ...]:
    if len(day.short_stops) == 0:
        return ()
    calls = [(train.name, call.station) for train in setup.timetable.trains for call in train.calls]
    train, station = calls[day.short_stops[0]]
    more = f", and at {len(day.short_stops) - 1:,} more" if len(day.short_stops) > 1 else ""
    stop = f"the stop of {train} at {setup.network.stations[station].name}{more}"
    message = f"with nothing done, there is less time than boarding needs at {stop}"
    hint = "the rules and the planned orders come first, so people board in the time that those leave"
    return (Diagnostic(message, None, hint, "warning"),)


def _delay(planned: Timetable, plan: Timetable) -> float:
    return float(
        sum(
            new.arrival - old.arrival
            for before, after in zip(planned.trains, plan.trains, strict=True)
            for old, new in zip(before.calls[1:], after.calls[1:], strict=True)
        )
    )
