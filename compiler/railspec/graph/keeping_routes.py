"""Whether some times and choices keep to a graph's routes."""

from __future__ import annotations

import numpy as np

from railspec.graph.arrays import Bools, Ints
from railspec.graph.model import Routes

_NEVER = 2**62


def sequence_of(routes: Routes, times: Ints, is_taken: Bools) -> Ints:
    """The steps that are taken, in the order in which they begin."""
    steps = np.flatnonzero(is_taken)
    return steps[np.lexsort((times[routes.turn[steps]], times[routes.event[steps]]))]


def keeps_routes(routes: Routes, times: Ints, is_taken: Bools, is_overdue: Bools) -> bool:
    if not (is_taken[routes.first[:-1]].all() and is_taken[routes.first[1:] - 1].all()):
        return False
    count, job, start, steps = len(routes), routes.job, times[routes.event], np.flatnonzero(is_taken)
    goes_on = job[steps[:-1]] == job[steps[1:]]
    step, following = steps[:-1][goes_on], steps[1:][goes_on]
    place, end, end_place = np.zeros(count, np.int64), np.full(count, _NEVER), np.full(count, _NEVER)
    place[sequence_of(routes, times, is_taken)] = np.arange(len(steps))
    end[step], end_place[step] = start[following], place[following]
    links = routes.successors.owners * count + routes.successors.items
    charges = routes.charges
    late = start[charges.step] - charges.due
    is_paid = (times[charges.lateness] >= late) & (is_overdue | (late < 0))
    return bool(
        np.isin(step * count + following, links).all()
        and ((end >= start + routes.duration) & (end_place > place))[step].all()
        and is_paid[is_taken[charges.step]].all()
        and _holds_are_apart(routes, is_taken, start, end, place, end_place)
    )


def _holds_are_apart(
    routes: Routes, is_taken: Bools, start: Ints, end: Ints, place: Ints, end_place: Ints
) -> bool:
    """Compares each run of one job's holds on a resource with the hold that follows it."""
    step, resource = routes.resources.owners, routes.resources.items
    holds = np.flatnonzero(is_taken[step])
    if not len(holds):
        return True
    holds = holds[np.lexsort((place[step[holds]], resource[holds]))]
    step, resource, job = step[holds], resource[holds], routes.job[step[holds]]
    runs = np.flatnonzero(np.append(True, (resource[1:] != resource[:-1]) | (job[1:] != job[:-1])))
    free = np.maximum.reduceat(end[step] + routes.release[holds], runs)[:-1]
    last, following = step[runs[1:] - 1], step[runs[1:]]
    is_apart = (start[following] >= free) & (place[following] > end_place[last])
    return bool(is_apart[resource[runs[1:]] == resource[runs[:-1]]].all())
