"""Keeps every step at the earliest time that the routes and the orders of holds allow."""

from __future__ import annotations

from railspec.backends.search.routing.kernel.layout import (
    ABSENT,
    CHARGES,
    COST,
    DURATION,
    EARLIEST,
    FROM,
    HEAP,
    HOLDS,
    JOB,
    KEY,
    LATEST,
    NEXT,
    ONCE,
    PER_SECOND,
    PREVIOUS,
    QUEUED_AT,
    RELEASE,
    SHIFT,
    SLACK,
    SLACK_AT,
    SOURCE,
    STAMP,
    STEP,
    TURN,
    WORK,
    Search,
    heap_add,
    heap_take,
    inlined,
    kernel,
    write,
)


@inlined
def later(key: int, gap: int) -> int:
    return key + TURN if gap == 0 else ((key >> SHIFT) + gap) << SHIFT


@inlined
def time_of(s: Search, step: int) -> int:
    return int(s.plan[step, KEY] >> SHIFT)


@inlined
def charged(s: Search, step: int, time: int) -> int:
    cost = 0
    for charge in range(s.step[step, CHARGES], s.step[step + 1, CHARGES]):
        if time >= s.charge[charge, FROM]:
            cost += s.charge[charge, PER_SECOND] * (time - s.charge[charge, FROM]) + s.charge[charge, ONCE]
    return cost


@inlined
def neighbour(s: Search, hold: int, job: int, side: int) -> int:
    """The step of the nearest hold on that side which is not the job's own, or 0."""
    hold = s.plan[hold, side]
    while s.hold[hold, JOB] == job:
        hold = s.plan[hold, side]
    return int(s.hold[hold, STEP])


@inlined
def end_key(s: Search, hold: int) -> int:
    return int(s.plan[s.plan[s.hold[hold, STEP], NEXT], KEY])


@inlined
def released(s: Search, hold: int, job: int) -> int:
    """The first key at which the job may follow that hold. An earlier hold of its owner's may last longer."""
    owner, key = s.hold[hold, JOB], 0
    if owner >= 0 and owner != job:
        while s.hold[hold, JOB] == owner:
            key = max(key, later(end_key(s, hold), s.hold[hold, RELEASE]))
            hold = s.plan[hold, PREVIOUS]
    return key


@inlined
def enqueue(s: Search, step: int) -> None:
    """A fresh stamp empties the queue."""
    if step and s.step[step, QUEUED_AT] != s.count[STAMP]:
        s.step[step, QUEUED_AT] = s.count[STAMP]
        heap_add(s, s.plan[step, KEY], step)


@inlined
def set_cost(s: Search, step: int, cost: int) -> None:
    rise = cost - s.plan[step, COST]
    if rise:
        source = s.job[s.step[step, JOB], SOURCE]
        write(s, step, COST, cost)
        write(s, source, COST, s.plan[source, COST] + rise)
        write(s, 0, COST, s.plan[0, COST] + rise)


@kernel
def settle(s: Search, limit: int) -> bool:
    """Times the queued steps and all that they move, each once, in the order of their old keys.

    Fails if a step is too late, or a rise takes the cost over the limit.
    """
    work, holds = 0, True
    while s.count[HEAP] and holds:
        step = heap_take(s)
        old, before, job = s.plan[step, KEY], s.plan[step, PREVIOUS], s.step[step, JOB]
        if old == ABSENT:
            continue
        work += 1
        key = max(later(s.plan[before, KEY], s.step[before, DURATION]), s.step[step, EARLIEST] << SHIFT)
        for hold in range(s.step[step, HOLDS], s.step[step + 1, HOLDS]):
            key = max(key, released(s, s.plan[hold, PREVIOUS], job))
        if key == old:
            continue
        write(s, step, KEY, key)
        if s.step[step, CHARGES] < s.step[step + 1, CHARGES]:
            set_cost(s, step, charged(s, step, key >> SHIFT))
        holds = key >> SHIFT <= s.step[step, LATEST] and s.plan[0, COST] <= limit
        is_new, most = old & (TURN - 1), max(key, old)
        following = s.plan[step, NEXT]
        if is_new or later(most, s.step[step, DURATION]) >= s.plan[following, KEY]:
            enqueue(s, following)
        for hold in range(s.step[before, HOLDS], s.step[before + 1, HOLDS]):
            waiting = neighbour(s, hold, job, NEXT)
            if is_new or later(most, s.hold[hold, RELEASE]) >= s.plan[waiting, KEY]:
                enqueue(s, waiting)
    s.count[WORK] += work
    s.count[HEAP] = 0
    return holds


@inlined
def _own_slack(s: Search, step: int, time: int) -> int:
    slack = s.step[step, LATEST] - time
    for charge in range(s.step[step, CHARGES], s.step[step + 1, CHARGES]):
        spare = s.charge[charge, FROM] - time
        if s.charge[charge, ONCE] and spare > 0:
            slack = min(slack, spare - 1)
        elif s.charge[charge, PER_SECOND]:
            slack = min(slack, max(spare, 0))
    return int(slack)


@kernel
def work_out_slack(s: Search, first: int) -> None:
    """How much later the step could be at no cost to any job. Answers are kept until the stamp changes."""
    stamp, depth = s.count[STAMP], 0
    s.stack[0] = first
    while depth >= 0:
        step = s.stack[depth]
        time, before, unknown = time_of(s, step), s.plan[step, PREVIOUS], 0
        slack = _own_slack(s, step, time)
        # The job's own next step comes first, since its slack rules most of the others out.
        other, gap, hold = s.plan[step, NEXT], s.step[step, DURATION], s.step[before, HOLDS]
        while True:
            spare = time_of(s, other) - time - gap
            if other and spare < slack:
                if s.step[other, SLACK_AT] != stamp:
                    unknown = other
                    break
                slack = min(slack, spare + s.step[other, SLACK])
            if slack == 0 or hold == s.step[before + 1, HOLDS]:
                break
            other, gap = neighbour(s, hold, s.step[step, JOB], NEXT), s.hold[hold, RELEASE]
            hold += 1
        if unknown:
            depth += 1
            s.stack[depth] = unknown
        else:
            s.step[step, SLACK], s.step[step, SLACK_AT] = slack, stamp
            s.count[WORK] += 1
            depth -= 1


@inlined
def last_free_time(s: Search, step: int) -> int:
    if s.step[step, SLACK_AT] != s.count[STAMP]:
        work_out_slack(s, step)
    return int(time_of(s, step) + s.step[step, SLACK])
