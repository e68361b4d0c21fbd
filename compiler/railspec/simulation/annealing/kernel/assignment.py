"""Each group's cheapest route: a backward scan over the runs, for each way to each destination.

A run's label is its departure plus the cost from there to the destination.
"""

from __future__ import annotations

from railspec.graph.arrays import Bools, Floats, Ints
from railspec.simulation.annealing.kernel.layout import NEVER, NONE, Journeys, Scratch, compiled, inlined


@compiled
def assign(journeys: Journeys, scratch: Scratch, times: Ints, truth: Bools) -> None:
    """Fills `scratch.cost`. A group with no route gets NEVER / 2 or more."""
    _read_plan(journeys, scratch, times, truth)
    for group in range(len(scratch.cost)):
        scratch.cost[group] = NEVER
    for way in range(len(journeys.parent)):
        _stay_aboard(journeys, scratch, way)
        if journeys.parent[way] != NONE:
            _change(journeys, scratch, way)
        _board(journeys, scratch, way)


@inlined
def _read_plan(journeys: Journeys, scratch: Scratch, times: Ints, truth: Bools) -> None:
    for run in range(len(journeys.hop)):
        operates = truth[journeys.operates[run]]
        scratch.departure[run], scratch.arrival[run] = times[journeys.dep[run]], times[journeys.arr[run]]
        scratch.picks_up[run] = operates and truth[journeys.stops_before[run]]
        scratch.sets_down[run] = operates and truth[journeys.stops_after[run]]
        scratch.next_run[run], scratch.last_arrival[run] = journeys.onward[run], -NEVER
        for kind in range(journeys.walk.shape[1]):
            if scratch.picks_up[run] and truth[journeys.walk_when[run, kind]]:
                scratch.last_arrival[run] = max(scratch.departure[run] - journeys.walk[run, kind], -NEVER)
    for row in range(len(journeys.turnbacks)):
        if truth[journeys.turnbacks[row, 2]]:
            scratch.next_run[journeys.turnbacks[row, 0]] = journeys.turnbacks[row, 1]
    _sort(journeys.run_start, scratch.by_departure, scratch.departure)
    _sort(journeys.run_start, scratch.by_arrival, scratch.arrival)
    _sort(journeys.run_start, scratch.by_last_arrival, scratch.last_arrival)


@compiled
def _sort(starts: Ints, order: Ints, key: Floats) -> None:
    for hop in range(len(starts) - 1):
        for position in range(starts[hop] + 1, starts[hop + 1]):
            run, place = order[position], position
            while place > starts[hop] and key[order[place - 1]] > key[run]:
                order[place] = order[place - 1]
                place -= 1
            order[place] = run


@inlined
def _labels(journeys: Journeys, way: int) -> int:
    """What to add to a run of the way's first hop to find its label."""
    return journeys.label_start[way] - journeys.run_start[journeys.first_hop[way]]  # type: ignore[no-any-return]


@inlined
def _stay_aboard(journeys: Journeys, scratch: Scratch, way: int) -> None:
    hop, parent, own = journeys.first_hop[way], journeys.parent[way], _labels(journeys, way)
    if parent == NONE:
        for run in range(journeys.run_start[hop], journeys.run_start[hop + 1]):
            scratch.reached[own + run] = scratch.arrival[run] if scratch.sets_down[run] else NEVER
        return
    further, onward = _labels(journeys, parent), journeys.first_hop[parent]
    first, end = journeys.run_start[onward], journeys.run_start[onward + 1]
    for run in range(journeys.run_start[hop], journeys.run_start[hop + 1]):
        following = scratch.next_run[run]
        scratch.reached[own + run] = (
            scratch.reached[further + following] if first <= following < end else NEVER
        )


@inlined
def _change(journeys: Journeys, scratch: Scratch, way: int) -> None:
    """Keeps the best offer, and the best of any other train, since nobody changes to the train they came on."""
    hop, onward = journeys.first_hop[way], journeys.first_hop[journeys.parent[way]]
    first, position = journeys.run_start[onward], journeys.run_start[onward + 1] - 1
    if position < first or scratch.last_arrival[scratch.by_last_arrival[position]] == -NEVER:
        return
    own, further = _labels(journeys, way), _labels(journeys, journeys.parent[way])
    extra, best, second, best_train = journeys.wait_weight[way] - 1, NEVER, NEVER, NONE
    for place in range(journeys.run_start[hop + 1] - 1, journeys.run_start[hop] - 1, -1):
        run = scratch.by_arrival[place]
        arrival = scratch.arrival[run]
        while position >= first and scratch.last_arrival[scratch.by_last_arrival[position]] >= arrival:
            other = scratch.by_last_arrival[position]
            offer = scratch.reached[further + other] + extra * scratch.departure[other]
            if journeys.train[other] == best_train:
                best = min(best, offer)
            elif offer < best:
                best, second, best_train = offer, best, journeys.train[other]
            else:
                second = min(second, offer)
            position -= 1
        if scratch.sets_down[run]:
            offer = second if journeys.train[run] == best_train else best
            offer += journeys.transfer_penalty[way] - extra * arrival
            scratch.reached[own + run] = min(scratch.reached[own + run], offer)


@inlined
def _board(journeys: Journeys, scratch: Scratch, way: int) -> None:
    hop, own, weight = journeys.first_hop[way], _labels(journeys, way), journeys.wait_weight[way]
    first, position, best = journeys.run_start[hop], journeys.run_start[hop + 1] - 1, NEVER
    for entry in range(journeys.group_start[way], journeys.group_start[way + 1]):
        group = journeys.group[entry]
        time = journeys.time[group]
        while position >= first and scratch.departure[scratch.by_departure[position]] >= time:
            run = scratch.by_departure[position]
            if scratch.picks_up[run]:
                best = min(best, scratch.reached[own + run] + (weight - 1) * scratch.departure[run])
            position -= 1
        scratch.cost[group] = min(scratch.cost[group], best - weight * time)
