"""Reduces a run's result to a sweep's figures."""

from __future__ import annotations

from collections import Counter
from collections.abc import Set
from dataclasses import replace

from railspec.railway.results import Result
from railspec.railway.sweeps import Outcome
from railspec.report.delays import as_planned, late_trains
from railspec.report.wording import finite


def measured(result: Result, delayed: Set[str]) -> Outcome:
    """`delayed` are the trains that are late for a cause of their own."""
    outcome = Outcome(
        "deadlock" if result.nothing_done and result.plan is None else result.status,
        objective=_number(result.objective),
        bound=None if result.nothing_done else _number(result.bound),
        baseline=_number(result.baseline),
        breaks=result.baseline_breaks if result.nothing_done else (),
        objective_text=" ".join(result.objective_text.split()),
        objective_in_seconds=result.objective_in_seconds,
    )
    if result.plan is None:
        return outcome
    delay = knock_on = 0
    lost: Counter[int] = Counter()
    for planned, train in zip(as_planned(result.plan, result.planned), result.plan.trains, strict=True):
        calls = list(zip(planned.calls, train.calls, strict=True))
        own = sum(new.arrival - old.arrival for old, new in calls[1:])
        delay += own
        if train.name not in delayed:
            knock_on += own
            before = 0
            for old, new in calls:
                for late in (new.arrival - old.arrival, new.departure - old.departure):
                    lost[new.station] += max(late - before, 0)
                    before = late
    worst = [int(each.worst) for each in late_trains(result)]
    stations = result.network.stations
    return replace(
        outcome,
        delay=int(delay),
        knock_on=int(knock_on),
        worst_delay=max(worst, default=0),
        late_trains=len(worst),
        cancelled_trains=len(result.timetable.trains) - len(result.plan.trains),
        lost_at=tuple((stations[at].name, int(seconds)) for at, seconds in sorted(lost.items()) if seconds),
    )


def _number(value: float | None) -> float | None:
    return None if (known := finite(value)) is None else float(known)
