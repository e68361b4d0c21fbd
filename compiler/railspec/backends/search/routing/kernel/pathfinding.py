"""Finds a cheap route for the part of a job that is out, by A* over the gaps between other jobs' holds.

The route must keep to rising keys, which rules out deadlock, but its times need not fit the gaps. Where they do
not, it will push the next holder later, and pays for as much of that as the holder's slack does not absorb.
"""

from __future__ import annotations

from railspec.backends.search.routing.kernel.editing import locate
from railspec.backends.search.routing.kernel.layout import (
    AFTER,
    AT,
    BASE,
    BEFORE,
    DEPTH,
    DISTANCE,
    DUE,
    DURATION,
    EARLIEST,
    EXCESS,
    FREE_UNTIL,
    GHOST,
    HEAP,
    HOLDS,
    JOB,
    KEY,
    LABEL_COUNT,
    LABELS,
    LABELS_AT,
    LATEST,
    LINKS,
    LOOK_BACK,
    NEVER,
    NEXT,
    NOISE,
    PARENT,
    PREVIOUS,
    PRICE,
    PUSH,
    PUSH_PRICE,
    RATE,
    RELEASE,
    RESOURCE,
    RIVAL,
    SHIFT,
    STAMP,
    STEP,
    TIME,
    TURN,
    UNLIMITED,
    VICTIM,
    WEIGHT,
    WORK,
    Search,
    below,
    fresh_stamp,
    heap_add,
    heap_take,
    inlined,
    kernel,
)
from railspec.backends.search.routing.kernel.timing import (
    charged,
    end_key,
    last_free_time,
    neighbour,
    released,
    time_of,
)

_DEAREST = 1 << 42


@inlined
def _gap(s: Search, step: int, job: int, after: int) -> tuple[int, int, int, int]:
    """The first run of keys from `after` in which the step's resources are free.

    Also the time at which they are released, and the last time for leaving them that moves nobody.
    """
    while True:
        asked, before, ready, free_until = after, NEVER, 0, UNLIMITED
        for hold in range(s.step[step, HOLDS], s.step[step + 1, HOLDS]):
            ahead = locate(s, s.hold[hold, RESOURCE], after)
            while s.hold[ahead, JOB] >= 0 and s.hold[ahead, JOB] != job and end_key(s, ahead) > after:
                after = end_key(s, ahead)
                if after == NEVER:
                    return NEVER, NEVER, 0, 0
                ahead = locate(s, s.hold[hold, RESOURCE], after)
            if hold == s.step[step, HOLDS]:
                asked = after
            ready = max(ready, released(s, ahead, job))
            behind = neighbour(s, ahead, job, NEXT)
            if behind:
                before = min(before, s.plan[behind, KEY])
                free_until = min(free_until, time_of(s, behind) - s.hold[hold, RELEASE])
        if after == asked:
            return after, before, ready >> SHIFT, free_until


@inlined
def _first_key(s: Search, step: int, label: int, time: int) -> int:
    """Where to start looking for gaps: a few holds before the time at which the job can be there."""
    after, hold = s.label[label, AFTER], s.step[step, HOLDS]
    if hold == s.step[step + 1, HOLDS]:
        return int(after)
    resource = s.hold[hold, RESOURCE]
    ahead, passed = locate(s, resource, min(time << SHIFT, s.label[label, BEFORE] - 1)), 0
    while ahead != resource and s.plan[s.hold[ahead, STEP], KEY] > after:
        if passed == s.count[LOOK_BACK]:
            return int(s.plan[s.hold[ahead, STEP], KEY])
        passed += s.hold[ahead, JOB] != s.hold[s.plan[ahead, PREVIOUS], JOB]
        ahead = s.plan[ahead, PREVIOUS]
    return int(after)


@inlined
def _push(s: Search, label: int, job: int, time: int) -> tuple[int, int, int]:
    """What leaving the label's step at that time costs others, whom it hurts most, and by how much."""
    step, victim, excess = s.label[label, AT], -1, 0
    for hold in range(s.step[step, HOLDS], s.step[step + 1, HOLDS]):
        behind = neighbour(s, locate(s, s.hold[hold, RESOURCE], s.label[label, AFTER]), job, NEXT)
        free = time + s.hold[hold, RELEASE]
        if behind and free > time_of(s, behind):
            if free > s.step[behind, LATEST]:
                return UNLIMITED, -1, 0
            over = free - last_free_time(s, behind)
            if over > excess:
                victim, excess = s.step[behind, JOB], over
    # A job that is pushed at several places is late only once.
    push = s.label[label, PUSH]
    while push and s.label[push, VICTIM] != victim:
        push = s.label[s.label[push, PARENT], PUSH]
    paid = s.label[push, EXCESS] if push else 0
    if excess <= paid:
        return 0, -1, 0
    return (excess - paid) * s.job[victim, WEIGHT] * s.count[PUSH_PRICE] >> 4, victim, excess


@inlined
def _is_beaten(s: Search, step: int, time: int, after: int, before: int, price: int) -> bool:
    if s.step[step, LABELS_AT] != s.count[STAMP]:
        s.step[step, LABELS], s.step[step, LABELS_AT] = 0, s.count[STAMP]
    rival = s.step[step, LABELS]
    while rival:
        if (
            s.label[rival, BEFORE] == before
            and s.label[rival, TIME] <= time
            and s.label[rival, PRICE] <= price
            and s.label[rival, AFTER] <= after
        ):
            return True
        rival = s.label[rival, RIVAL]
    return False


@inlined
def _add_label(s: Search, parent: int, step: int, time: int, after: int, before: int, price: int) -> int:
    new = s.count[LABEL_COUNT]
    s.count[LABEL_COUNT] += 1
    s.label[new, AT], s.label[new, TIME], s.label[new, PRICE] = step, time, price
    s.label[new, AFTER], s.label[new, BEFORE] = after, before
    s.label[new, PARENT], s.label[new, PUSH] = parent, s.label[parent, PUSH]
    s.label[new, DEPTH] = s.label[parent, DEPTH] + 1 if parent else 0
    s.label[new, RIVAL], s.step[step, LABELS] = s.step[step, LABELS], new
    return int(new)


@inlined
def _rejoining(s: Search, end: int, job: int, after: int) -> tuple[int, int, int, int]:
    """As `_gap`, for the step at which the old route goes on, whose holds keep their places."""
    ready = 0
    for hold in range(s.step[end, HOLDS], s.step[end + 1, HOLDS]):
        ahead = s.plan[hold, PREVIOUS]
        if s.hold[ahead, JOB] >= 0 and s.hold[ahead, JOB] != job:
            after, ready = max(after, end_key(s, ahead)), max(ready, released(s, ahead, job))
    return after, NEVER, ready >> SHIFT, UNLIMITED


@kernel
def find_route(s: Search, job: int, budget: int) -> int:
    """The last label of a route whose estimated price is within the budget, or 0."""
    ghost = s.job[job, GHOST]
    start, end = s.plan[ghost, PREVIOUS], s.plan[ghost, NEXT]
    goal, last_key = end if end else ghost - 1, s.plan[end, KEY]
    fresh_stamp(s)
    s.count[LABEL_COUNT], salt = 1, below(s, 1 << 20) | 1
    due = last_free_time(s, end) if end else 0
    after, before, ready, free_until = _gap(s, start, job, s.plan[start, KEY])
    label = _add_label(s, 0, start, time_of(s, start), after, before, 0)
    s.label[label, FREE_UNTIL] = free_until
    while s.label[label, AT] != goal:
        here = s.label[label, AT]
        leave_by = min(s.label[label, BEFORE], last_key)
        for link in range(s.step[here, LINKS], s.step[here + 1, LINKS]):
            step = s.link[link]
            if step > goal or (end and s.step[step, DISTANCE] >= UNLIMITED):
                continue
            soonest = max(s.label[label, TIME] + s.step[here, DURATION], s.step[step, EARLIEST])
            noise = ((step * salt >> 5) * salt >> 7 & 255) * s.count[NOISE] >> 8
            before = s.label[label, AFTER] if step == end else _first_key(s, step, label, soonest)
            while before < leave_by and s.count[LABEL_COUNT] < len(s.label):
                s.count[WORK] += 2
                if step == end:
                    after, before, ready, free_until = _rejoining(s, end, job, before)
                else:
                    after, before, ready, free_until = _gap(s, step, job, before)
                time = max(soonest, ready)
                if after >= leave_by or time > s.step[step, LATEST]:
                    break
                if step == goal and before != NEVER:
                    continue
                price, victim, excess = 0, -1, 0
                if time > s.label[label, FREE_UNTIL]:
                    price, victim, excess = _push(s, label, job, time)
                price += s.label[label, PRICE] + (0 if step == end else charged(s, step, time))
                if end:
                    rest = s.job[job, WEIGHT] * max(time + s.step[step, DISTANCE] - due, 0)
                else:
                    rest = s.step[step, BASE] + s.step[step, RATE] * max(time - s.step[step, DUE], 0)
                if price + rest > budget:
                    break
                price += noise
                if _is_beaten(s, step, time, after, before, price):
                    continue
                new = _add_label(s, label, step, time, after, before, price)
                s.label[new, FREE_UNTIL] = free_until
                if excess:
                    s.label[new, PUSH], s.label[new, VICTIM], s.label[new, EXCESS] = new, victim, excess
                # Among equals the furthest goes first, and then any.
                tie = (TURN - 1 - s.label[new, DEPTH]) << 6 | below(s, 64)
                heap_add(s, min(price + rest, _DEAREST) << 20 | tie, new)
        if not s.count[HEAP]:
            return 0
        label = heap_take(s)
    s.count[HEAP] = 0
    return label
