"""Judges a solution by the library's rules. It plays the events through, and uses neither graph nor engine."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence

from railspec.formats.displib.files import Event, Problem


def first_fault(problem: Problem, events: Sequence[Event]) -> str | None:
    return next(_faults(problem, events), None)


def objective_of(problem: Problem, events: Sequence[Event]) -> int:
    starts = {(event.train, event.operation): event.time for event in events}
    return sum(
        each.coeff * (time - each.threshold) + each.increment
        for each in problem.objective
        if (time := starts.get((each.train, each.operation), -1)) >= each.threshold
    )


def _faults(problem: Problem, events: Sequence[Event]) -> Iterator[str]:
    """Only the first is to be trusted."""
    current: dict[int, Event] = {}
    holder: dict[str, int] = {}
    kept_until: defaultdict[str, dict[int, int]] = defaultdict(dict)
    for index, event in enumerate(events):
        time, train, number = event
        this = f"event {index} (train {train}, operation {number}, time {time})"
        if train >= len(problem.trains) or number >= len(problem.trains[train]):
            yield f"{this} names an operation that does not exist"
        if index and time < events[index - 1].time:
            yield f"{this} is earlier than the event before it, at {events[index - 1].time}"
        operation = problem.trains[train][number]
        if time < operation.start_lb:
            yield f"{this} is before its start_lb of {operation.start_lb}"
        if operation.start_ub is not None and time > operation.start_ub:
            yield f"{this} is after its start_ub of {operation.start_ub}"
        if last := current.get(train):
            ended = problem.trains[train][last.operation]
            if number not in ended.successors:
                yield f"{this} is not a successor of operation {last.operation}"
            if time < last.time + ended.min_duration:
                yield f"{this} ends operation {last.operation} before its min_duration of {ended.min_duration}"
            for resource, release in ended.resources:
                holder.pop(resource, None)
                kept_until[resource][train] = max(kept_until[resource].get(train, 0), time + release)
        elif number:
            yield f"{this} is the train's first, which must be operation 0"
        for resource, _ in operation.resources:
            if holder.setdefault(resource, train) != train:
                yield f"{this} takes {resource} while train {holder[resource]} holds it"
            for other, until in list(kept_until[resource].items()):
                if until <= time:
                    del kept_until[resource][other]
                elif other != train:
                    yield f"{this} takes {resource} before train {other} releases it, at {until}"
        current[train] = event
    for train, operations in enumerate(problem.trains):
        if train not in current:
            yield f"train {train} has no events"
        elif current[train].operation != len(operations) - 1:
            yield f"train {train} stops at operation {current[train].operation}, before its exit"
