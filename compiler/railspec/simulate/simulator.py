"""Runs a `Setup`."""

from __future__ import annotations

import time
from dataclasses import replace

from railspec.graph.arrays import Ints
from railspec.railway.results import Result
from railspec.railway.timetable import Timetable
from railspec.simulate.faults import broken_rules, deadlock_of
from railspec.simulate.nothing_done import run_with_nothing_done
from railspec.simulate.setup import Operation, Setup

ENGINE = "simulator"


def simulated(setup: Setup) -> Result:
    """The run with nothing done. Its objective is `delay`, since a setup holds no expression."""
    began, operation = time.monotonic(), setup.operation
    run = run_with_nothing_done(operation.graph)
    plan, delay, breaks = None, None, tuple[str, ...]()
    if run.solution is not None:
        plan, breaks = (
            timetable_at(operation, run.solution.times),
            broken_rules(operation.graph, run.solution),
        )
        delay = _delay(operation.timetable, plan)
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
        seconds=time.monotonic() - began,
        baseline_breaks=breaks,
        nothing_done=True,
        deadlock=deadlock_of(operation.graph, run.deadlock),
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


def _delay(planned: Timetable, plan: Timetable) -> float:
    return float(
        sum(
            new.arrival - old.arrival
            for before, after in zip(planned.trains, plan.trains, strict=True)
            for old, new in zip(before.calls[1:], after.calls[1:], strict=True)
        )
    )
