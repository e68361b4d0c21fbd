"""The moves: a few jobs that meet are taken out over a stretch of time, and put back one by one."""

from __future__ import annotations

import math

from railspec.backends.search.routing.kernel.editing import put_in, take_out
from railspec.backends.search.routing.kernel.layout import (
    ANCHOR,
    CHOSEN,
    COST,
    COST_BEFORE,
    GHOST,
    JOB,
    LAST_TIME,
    MOVES,
    NEXT,
    NOISE,
    PREVIOUS,
    PUSH_PRICE,
    TEMPERATURE,
    TRAIL,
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
from railspec.backends.search.routing.kernel.picking import (
    choose,
    losing_job,
    loss_of,
    pivot_of,
    wander,
    worst_hit,
)
from railspec.backends.search.routing.kernel.timing import settle, time_of

_REPAIRS = 3
_REACH_DOUBLINGS = 5

# A push also delays those who wait for the one pushed, so it counts for 1 to 64 times its own cost.
_PUSH_DOUBLINGS = 6

# A route is looked for while its estimated price is within this many times what the move may cost.
_OVERESTIMATE = 3

# Chances, in per cent.
_AT_A_WAIT = 60
_TO_THE_END = 45
_REPAIRED = 30
_NOISY = 30


@inlined
def _lacks_room(s: Search) -> bool:
    """Half the trail is enough to take every step out or put it in, and to time them all."""
    return bool(2 * s.count[TRAIL] > len(s.trail))


@kernel
def _put_back(s: Search, job: int, limit: int) -> bool:
    if _lacks_room(s):
        return False
    budget = limit - s.plan[0, COST] + s.plan[s.job[job, GHOST], COST]
    label = find_route(s, job, min(budget * _OVERESTIMATE, UNLIMITED - 1))
    if label:
        put_in(s, job, label)
    return label > 0 and settle(s, limit)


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
def _vary_prices(s: Search) -> None:
    s.count[PUSH_PRICE] = (16 + below(s, 16)) << below(s, _PUSH_DOUBLINGS)
    s.count[NOISE] = s.count[TEMPERATURE] >> 3 if below(s, 100) < _NOISY else 0


@kernel
def _route_again(s: Search, chosen: int, since: int, until: int, limit: int) -> int:
    """Takes the chosen jobs out and puts them back. Returns the last one, or -1 on failure."""
    if _lacks_room(s):
        return -1
    fresh_stamp(s)
    for position in range(chosen):
        _cut(s, s.job[position, CHOSEN], since, until)
    if not settle(s, UNLIMITED):
        return -1
    job = -1
    for left in range(chosen, 0, -1):
        position = below(s, left)
        job, s.job[position, CHOSEN] = s.step[s.job[position, CHOSEN], JOB], s.job[left - 1, CHOSEN]
        _vary_prices(s)
        if not _put_back(s, job, limit):
            return -1
    return job


@inlined
def _move(s: Search, limit: int) -> bool:
    """Whether it has led to a whole plan within the limit."""
    jobs = len(s.job)
    pivot = pivot_of(s, losing_job(s), below(s, 100) < _AT_A_WAIT)
    reach = 2 << below(s, _REACH_DOUBLINGS)
    since = time_of(s, wander(s, pivot, PREVIOUS, 1 + below(s, reach)))
    until = time_of(s, wander(s, pivot, NEXT, 1 + below(s, reach)))
    until = LAST_TIME if below(s, 100) < _TO_THE_END else until
    repairs, loose = 0, limit
    if below(s, 100) < _REPAIRED:
        # The cost may pass the limit on the way, by what the average job loses and 64 times the temperature.
        repairs, losses = _REPAIRS, 0
        for job in range(jobs):
            s.job[job, COST_BEFORE] = loss_of(s, job)
            losses += s.job[job, COST_BEFORE]
        loose += losses // jobs + 4 * s.count[TEMPERATURE]
    last = _route_again(s, choose(s, pivot, reach), since, until, loose)
    while last >= 0 and s.plan[0, COST] > limit and repairs:
        repairs, victim = repairs - 1, worst_hit(s, last)
        if victim < 0:
            return False
        s.job[0, CHOSEN] = s.job[victim, GHOST] - 1
        last = _route_again(s, 1, since, LAST_TIME, loose if repairs else limit)
    return bool(last >= 0 and s.plan[0, COST] <= limit)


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
        if s.plan[0, COST] < s.best[0, COST]:
            for row in range(len(s.plan)):
                for column in range(4):
                    s.best[row, column] = s.plan[row, column]
    return True
