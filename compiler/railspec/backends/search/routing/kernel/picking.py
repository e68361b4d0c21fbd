"""Picks the jobs that a move takes out."""

from __future__ import annotations

from railspec.backends.search.routing.kernel.layout import (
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
    MOVES,
    NEXT,
    PREVIOUS,
    SOURCE,
    STEP,
    UNLIMITED,
    WORK,
    Search,
    below,
    inlined,
    kernel,
)
from railspec.backends.search.routing.kernel.timing import neighbour, released, time_of

_MOST_JOBS = 8
_ONE_MORE_JOB = 50  # per cent

# A related job is the nearest in time of this many.
_CANDIDATES = 3


@inlined
def loss_of(s: Search, job: int) -> int:
    return int(s.plan[s.job[job, SOURCE], COST] - s.job[job, FLOOR])


@inlined
def losing_job(s: Search) -> int:
    """The one that loses most of two at random. Sometimes of a quarter of them all, in case few lose anything."""
    jobs = len(s.job)
    job = below(s, jobs)
    for _ in range(1 if below(s, 4) else 1 + jobs // 4):
        other = below(s, jobs)
        job = other if loss_of(s, other) > loss_of(s, job) else job
    return job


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
def pivot_of(s: Search, job: int, waiting: bool) -> int:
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
def wander(s: Search, step: int, side: int, steps: int) -> int:
    for _ in range(steps):
        if s.plan[step, side]:
            step = s.plan[step, side]
    return step


@inlined
def _related(s: Search, step: int, reach: int) -> int:
    """A step of another job that comes just before or after this job, somewhere near this step."""
    nearest, least = 0, UNLIMITED
    for _ in range(_CANDIDATES):
        near, side = wander(s, step, NEXT + below(s, 2), below(s, reach + 1)), NEXT + below(s, 2)
        holds = s.step[near + 1, HOLDS] - s.step[near, HOLDS]
        if holds:
            other = neighbour(s, s.step[near, HOLDS] + below(s, holds), s.step[near, JOB], side)
            apart = abs(time_of(s, other) - time_of(s, near))
            if other and apart < least and _can_be_chosen(s, s.step[other, JOB]):
                nearest, least = other, apart
    return nearest


@inlined
def choose(s: Search, pivot: int, reach: int) -> int:
    """Lists the pivot and a step each of some related jobs in the CHOSEN column, and returns how many."""
    wanted, chosen, step = 1, 0, pivot
    while wanted < _MOST_JOBS and below(s, 100) < _ONE_MORE_JOB:
        wanted += 1
    for attempt in range(2 * wanted):
        if step and _can_be_chosen(s, s.step[step, JOB]):
            s.job[s.step[step, JOB], CHOSEN_AT], s.job[chosen, CHOSEN] = s.count[MOVES], step
            chosen += 1
        if chosen in (0, wanted):
            break
        step = s.job[below(s, chosen), CHOSEN]
        step = _blocker(s, step) if attempt == 0 and below(s, 4) else _related(s, step, reach)
    return chosen


@inlined
def worst_hit(s: Search, but: int) -> int:
    """The job that has lost most and has not yet been repaired for it, or -1."""
    victim, most = -1, 0
    for job in range(len(s.job)):
        loss = loss_of(s, job) - s.job[job, COST_BEFORE]
        if loss > most and job != but:
            victim, most = job, loss
    if victim >= 0:
        s.job[victim, COST_BEFORE] += most
    return victim
