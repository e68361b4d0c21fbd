"""The moves: a few jobs that meet are taken out over a stretch of time, and put back one by one."""

from __future__ import annotations

import math

from railspec.backends.search.routing.kernel.editing import put_in, take_out
from railspec.backends.search.routing.kernel.layout import (
    ACCEPTED,
    ANCHOR,
    CHOSEN,
    CHOSEN_AT,
    COST,
    COST_BEFORE,
    DURATION,
    EARLIEST,
    FLOOR,
    GHOST,
    HOLDS,
    JOB,
    KEY,
    LAST_TIME,
    MOVES,
    NEXT,
    NOISE,
    PREVIOUS,
    PUSH_PRICE,
    SOURCE,
    STEP,
    TEMPERATURE,
    TRAIL,
    TUNE,
    UNLIMITED,
    WORK,
    Search,
    below,
    fresh_stamp,
    inlined,
    kernel,
    undo,
)
from railspec.backends.search.routing.kernel.pathfinding import find_route
from railspec.backends.search.routing.kernel.timing import neighbour, released, settle, time_of

MOST_JOBS = 8


@kernel
def _put_back(s: Search, job: int, limit: int) -> bool:
    # The trail has room for one more job's steps to be put in and taken out, and all to be timed twice.
    if 2 * s.count[TRAIL] > len(s.trail):
        return False
    budget = limit - s.plan[0, COST] + s.plan[s.job[job, GHOST], COST]
    label = find_route(s, job, min(budget * s.count[TUNE + 0] >> 4, UNLIMITED - 1))
    if label:
        put_in(s, job, label)
    return label > 0 and settle(s, limit)


@inlined
def _excess(s: Search, job: int) -> int:
    return int(s.plan[s.job[job, SOURCE], COST] - s.job[job, FLOOR])


@inlined
def _can_be_chosen(s: Search, job: int) -> bool:
    return bool(s.job[job, CHOSEN_AT] != s.count[MOVES] and s.job[job, ANCHOR] < s.job[job, GHOST] - 1)


@inlined
def _blocker(s: Search, step: int) -> int:
    """The step of another job for whose end this one waits, or 0."""
    job, before = s.step[step, JOB], s.plan[step, PREVIOUS]
    if time_of(s, step) > max(time_of(s, before) + s.step[before, DURATION], s.step[step, EARLIEST]):
        for hold in range(s.step[step, HOLDS], s.step[step + 1, HOLDS]):
            if released(s, s.plan[hold, PREVIOUS], job) == s.plan[step, KEY]:
                return int(s.hold[s.plan[hold, PREVIOUS], STEP])
    return 0


@kernel
def _pivot(s: Search, job: int, waiting: bool) -> int:
    """A random step of the job's route. If asked, and if there is one, it is a step that waits for another job."""
    step, steps, waits = s.plan[s.job[job, SOURCE], NEXT], 0, 0
    pivot = 0
    while step:
        s.stack[steps] = step
        steps += 1
        if waiting and _blocker(s, step):
            waits += 1
            pivot = step if below(s, waits) == 0 else pivot
        step = s.plan[step, NEXT]
    s.count[WORK] += steps >> 2
    return int(pivot if pivot else s.stack[below(s, steps)])


@kernel
def _wander(s: Search, step: int, side: int, steps: int) -> int:
    for _ in range(steps):
        if s.plan[step, side]:
            step = s.plan[step, side]
    return step


@kernel
def _cut(s: Search, step: int, since: int, until: int) -> None:
    """Takes out the step, and those of its job that overlap the stretch of time."""
    anchor = s.job[s.step[step, JOB], ANCHOR]
    start = step if step <= anchor else s.plan[step, PREVIOUS]
    start = max(start, anchor)
    end = s.plan[s.plan[start, NEXT], NEXT]
    while start != anchor and time_of(s, s.plan[start, NEXT]) > since:
        start = s.plan[start, PREVIOUS]
    while end and time_of(s, s.plan[end, PREVIOUS]) <= until:
        end = s.plan[end, NEXT]
    take_out(s, start, end)


@inlined
def _related(s: Search, step: int, reach: int) -> int:
    """A step of another job that comes just before or after this job, somewhere near this step."""
    nearest, least = 0, UNLIMITED
    for _ in range(s.count[TUNE + 1]):
        near, side = _wander(s, step, NEXT + below(s, 2), below(s, reach + 1)), NEXT + below(s, 2)
        holds = s.step[near + 1, HOLDS] - s.step[near, HOLDS]
        if holds:
            other = neighbour(s, s.step[near, HOLDS] + below(s, holds), s.step[near, JOB], side)
            apart = abs(time_of(s, other) - time_of(s, near))
            if other and apart < least and _can_be_chosen(s, s.step[other, JOB]):
                nearest, least = other, apart
    return nearest


@inlined
def _vary_prices(s: Search) -> None:
    s.count[PUSH_PRICE] = (s.count[TUNE + 2] + below(s, s.count[TUNE + 2])) << below(s, s.count[TUNE + 3])
    s.count[NOISE] = s.count[TEMPERATURE] * s.count[TUNE + 4] >> 8 if below(s, 100) < s.count[TUNE + 5] else 0


@inlined
def _move(s: Search, limit: int) -> bool:
    jobs = len(s.job)
    job, other = below(s, jobs), below(s, jobs)
    job = other if _excess(s, other) > _excess(s, job) else job
    pivot = _pivot(s, job, below(s, 100) < s.count[TUNE + 6])
    reach = 2 << below(s, s.count[TUNE + 7])
    since = time_of(s, _wander(s, pivot, PREVIOUS, 1 + below(s, reach)))
    until = time_of(s, _wander(s, pivot, NEXT, 1 + below(s, reach)))
    if below(s, 100) < s.count[TUNE + 8]:
        until = LAST_TIME
    wanted, chosen, step = 1, 0, pivot
    while wanted < MOST_JOBS and below(s, 100) < s.count[TUNE + 9]:
        wanted += 1
    for attempt in range(2 * wanted):
        if step and _can_be_chosen(s, s.step[step, JOB]):
            s.job[s.step[step, JOB], CHOSEN_AT], s.job[chosen, CHOSEN] = s.count[MOVES], step
            chosen += 1
        if chosen in (0, wanted):
            break
        step = s.job[below(s, chosen), CHOSEN]
        step = _blocker(s, step) if attempt == 0 and below(s, 4) else _related(s, step, reach)
    repairs = s.count[TUNE + 11] if below(s, 100) < s.count[TUNE + 10] else 0
    loose = limit
    if repairs:
        loose += s.count[TEMPERATURE] * s.count[TUNE + 12] >> 4
        loose += (s.plan[0, COST] - s.count[TUNE - 1]) // jobs * s.count[TUNE + 13]
        for job in range(jobs):
            s.job[job, COST_BEFORE] = _excess(s, job)
    while True:
        fresh_stamp(s)
        for position in range(chosen):
            step = s.job[position, CHOSEN]
            _cut(s, step, since, until)
            s.job[position, CHOSEN] = s.step[step, JOB]
        if not settle(s, UNLIMITED):
            return False
        for left in range(chosen, 0, -1):
            position = below(s, left)
            job, s.job[position, CHOSEN] = s.job[position, CHOSEN], s.job[left - 1, CHOSEN]
            _vary_prices(s)
            if not _put_back(s, job, loose if repairs else limit):
                return False
        if s.plan[0, COST] <= limit or not repairs:
            return bool(s.plan[0, COST] <= limit)
        # The job that has lost most may do better on a new route.
        repairs, victim, most = repairs - 1, -1, 0
        for other in range(jobs):
            loss = _excess(s, other) - s.job[other, COST_BEFORE]
            if loss > most and other != job:
                victim, most = other, loss
        if victim < 0 or 2 * s.count[TRAIL] > len(s.trail):
            return False
        s.job[victim, COST_BEFORE] += most
        chosen, until, s.job[0, CHOSEN] = 1, LAST_TIME, s.job[victim, GHOST] - 1


@kernel
def advance(s: Search, job: int, until: int) -> bool:
    """Puts the job into a plan that lacks it. With a job of -1, anneals a whole plan until that much work is done."""
    s.count[TRAIL] = 0
    if job >= 0:
        placed = _put_back(s, job, UNLIMITED)
        if not placed:
            undo(s)
        return placed
    while s.count[WORK] < until:
        s.count[MOVES] += 1
        s.count[WORK] += 10
        allowance = -math.log((1 + below(s, 1 << 20)) / (1 << 20)) * s.count[TEMPERATURE] / 16
        if not _move(s, s.plan[0, COST] + int(allowance)):
            undo(s)
            continue
        s.count[TRAIL] = 0
        s.count[ACCEPTED] += 1
        if s.plan[0, COST] < s.best[0, COST]:
            for row in range(len(s.plan)):
                for column in range(4):
                    s.best[row, column] = s.plan[row, column]
    return True
