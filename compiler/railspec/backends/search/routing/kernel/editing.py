"""Takes part of a job's route out of the plan, and puts a new one in."""

from __future__ import annotations

from railspec.backends.search.routing.kernel.layout import (
    ABSENT,
    AFTER,
    AT,
    BASE,
    CHARGES,
    DEPTH,
    DISTANCE,
    DUE,
    DURATION,
    FINGER,
    FROM,
    GHOST,
    HOLDS,
    JOB,
    KEY,
    LINKS,
    NEXT,
    ONCE,
    PARENT,
    PER_SECOND,
    PREVIOUS,
    RATE,
    RESOURCE,
    STEP,
    UNLIMITED,
    Search,
    fresh_stamp,
    inlined,
    kernel,
    write,
)
from railspec.backends.search.routing.kernel.timing import enqueue, neighbour, set_cost


@inlined
def locate(s: Search, resource: int, key: int) -> int:
    """The last hold that begins by the key, or else the head of the list."""
    hold = s.hold[resource, FINGER]
    if s.plan[hold, KEY] != 1:
        hold = resource
    while hold != resource and s.plan[s.hold[hold, STEP], KEY] > key:
        hold = s.plan[hold, PREVIOUS]
    while s.plan[s.hold[s.plan[hold, NEXT], STEP], KEY] <= key:
        hold = s.plan[hold, NEXT]
    s.hold[resource, FINGER] = hold
    return int(hold)


@inlined
def join(s: Search, row: int, following: int) -> None:
    write(s, row, NEXT, following)
    if following:
        write(s, following, PREVIOUS, row)


@kernel
def add_step(s: Search, before: int, step: int, key: int) -> None:
    """Makes the step follow `before`, with its holds where the key puts them. It is queued to be timed."""
    join(s, before, step)
    write(s, step, NEXT, 0)
    write(s, step, KEY, key)
    enqueue(s, step)
    for hold in range(s.step[step, HOLDS], s.step[step + 1, HOLDS]):
        ahead = locate(s, s.hold[hold, RESOURCE], key)
        join(s, hold, s.plan[ahead, NEXT])
        join(s, ahead, hold)
        write(s, hold, KEY, 1)


@kernel
def take_out(s: Search, start: int, end: int) -> None:
    """Puts the ghost in place of the steps between those two. With an `end` of 0, the job has no end.

    The ghost holds nothing, and takes as long as the quickest route or costs as much as the cheapest.
    """
    job, step = s.step[start, JOB], s.plan[start, NEXT]
    while step != end:
        for hold in range(s.step[step, HOLDS], s.step[step + 1, HOLDS]):
            enqueue(s, neighbour(s, hold, job, NEXT))
            s.hold[s.hold[hold, RESOURCE], FINGER] = s.plan[hold, PREVIOUS]
            join(s, s.plan[hold, PREVIOUS], s.plan[hold, NEXT])
            write(s, hold, KEY, 0)
        set_cost(s, step, 0)
        write(s, step, KEY, ABSENT)
        step = s.plan[step, NEXT]
    ghost = s.job[job, GHOST]
    charge = s.step[ghost, CHARGES]
    s.charge[charge, FROM] = s.step[start, DUE] + s.step[start, DURATION]
    s.charge[charge, PER_SECOND] = 0 if end else s.step[start, RATE]
    s.charge[charge + 1, ONCE] = 0 if end else s.step[start, BASE]
    add_step(s, start, ghost, s.plan[start, KEY] + 1)
    if end:
        s.step[end, DISTANCE] = 0
        for step in range(end - 1, start - 1, -1):
            distance = UNLIMITED
            for link in range(s.step[step, LINKS], s.step[step + 1, LINKS]):
                if s.link[link] <= end:
                    distance = min(distance, s.step[s.link[link], DISTANCE] + s.step[step, DURATION])
            s.step[step, DISTANCE] = distance
        s.step[ghost, DURATION] = s.step[start, DISTANCE] - s.step[start, DURATION]
        join(s, ghost, end)
        enqueue(s, end)


@inlined
def put_in(s: Search, job: int, last: int) -> None:
    """Puts the route that leads to that label in place of the ghost."""
    ghost, depth = s.job[job, GHOST], s.label[last, DEPTH]
    before, end = s.plan[ghost, PREVIOUS], s.plan[ghost, NEXT]
    fresh_stamp(s)
    set_cost(s, ghost, 0)
    write(s, ghost, KEY, ABSENT)
    if end:
        write(s, end, KEY, s.label[last, AFTER] + depth)
        enqueue(s, end)
        last, depth = s.label[last, PARENT], depth - 1
    for position in range(depth, 0, -1):
        s.stack[position], last = last, s.label[last, PARENT]
    for position in range(1, depth + 1):
        label = s.stack[position]
        add_step(s, before, s.label[label, AT], s.label[label, AFTER] + position)
        before = s.label[label, AT]
    join(s, before, end)
