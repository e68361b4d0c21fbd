"""Which trains are late, and what is cancelled."""

from __future__ import annotations

from operator import attrgetter
from typing import NamedTuple

from railspec.railway.results import Result
from railspec.railway.timetable import Call, Timetable, Train


class LateTrain(NamedTuple):
    """`train` is a position in the plan. `first` and `worst_at` are stations."""

    train: int
    first: int
    since: int
    worst: int
    worst_at: int
    at_end: int


_RUNNING = attrgetter("arrival", "departure", "platform", "track", "stops", "service")


def differ(planned: tuple[Call, ...], new: tuple[Call, ...]) -> bool:
    """Whether anything about how they run has changed. Calls also differ in where they were read from."""
    return list(map(_RUNNING, planned)) != list(map(_RUNNING, new))


def as_planned(plan: Timetable, planned: Timetable) -> list[Train]:
    """The planned train for each train of the plan, which may lack some."""
    by_name = {train.name: train for train in planned.trains}
    return [by_name[train.name] for train in plan.trains]


def same_plan(one: Timetable, other: Timetable) -> bool:
    return len(one.trains) == len(other.trains) and all(
        (a.name, a.service, a.turns_into) == (b.name, b.service, b.turns_into)
        and not differ(a.calls, b.calls)
        for a, b in zip(one.trains, other.trains, strict=True)
    )


def late_trains(result: Result) -> list[LateTrain]:
    """Every train with a late event, worst first."""
    if result.plan is None:
        return []
    late = []
    trains = zip(as_planned(result.plan, result.planned), result.plan.trains, strict=True)
    for train, (planned, new) in enumerate(trains):
        if not differ(planned.calls, new.calls):
            continue
        events = [
            (delay, call.station, time)
            for call, actual in zip(planned.calls, new.calls, strict=True)
            for time, delay in (
                (call.arrival, actual.arrival - call.arrival),
                (call.departure, actual.departure - call.departure),
            )
            if delay > 0
        ]
        if events:
            worst, worst_at, _ = max(events, key=lambda event: event[0])
            at_end = new.calls[-1].arrival - planned.calls[-1].arrival
            late.append(LateTrain(train, events[0][1], events[0][2], worst, worst_at, at_end))
    return sorted(late, key=lambda each: (-each.worst, each.since))


def cancelled_parts(result: Result) -> list[tuple[Train, tuple[Call, ...]]]:
    """Each train of the timetable that does not run, and each end that a train has lost."""
    parts = []
    for train in result.timetable.trains:
        index = result.planned.train_named(train.name)
        if index is None or (result.plan and result.plan.train_named(train.name) is None):
            parts.append((train, train.calls))
            continue
        kept = result.planned.trains[index].calls
        if len(kept) < len(train.calls):
            # A train may call twice at a station, so the time says which call it now starts from.
            start = min(
                range(len(train.calls) - len(kept) + 1),
                key=lambda call: (
                    train.calls[call].station != kept[0].station,
                    abs(train.calls[call].departure - kept[0].departure),
                ),
            )
            ends = train.calls[: start + 1], train.calls[start + len(kept) - 1 :]
            parts += [(train, calls) for calls in ends if len(calls) > 1]
    return parts
