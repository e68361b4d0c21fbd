"""Each group's cheapest route in a plan, by a scan from the destinations outwards.

For a way and a train that leaves on its first hop, let `reached` be the departure plus the cost from there on.
With a wait weight w, it is

    the arrival                                      at the destination,
    reached of the same unit on the next hop         for staying aboard,
    reached + (w - 1) * wait + the transfer penalty  for a change,

whichever is least, and a group that boards there pays `reached - its time + (w - 1) * its wait`.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from railspec.graph.arrays import Floats, Ints, spread
from railspec.lower.passengers.paths import Groups, Paths
from railspec.lower.passengers.rides import Rides, Running

# The times of all hops are searched as one sorted list, in which each hop has a stretch this long.
_STRETCH = 2.0**34
_NEVER = 2.0**32


def route_costs(rides: Rides, paths: Paths, groups: Groups, running: Running, times: Floats) -> Floats:
    """Infinite for a group with no route."""
    return _Scan(rides, running, times[rides.arr], times[rides.dep]).costs(paths, groups)


def least_route_costs(rides: Rides, paths: Paths, groups: Groups, earliest: Floats, latest: Floats) -> Floats:
    """No plan within those times has a cheaper route: each train arrives at once, and waits for everybody."""
    if (running := rides.at_best()) is None:
        return np.zeros(len(groups.time))
    unweighted = replace(paths, wait_weight=np.ones_like(paths.wait_weight))
    costs = _Scan(rides, running, earliest[rides.arr], latest[rides.dep]).costs(unweighted, groups)
    finite = np.isfinite(costs)
    costs[finite] = np.maximum(costs[finite], 0) * np.minimum(groups.wait_weight[finite], 1)
    return costs


class _Scan:
    """Its matrices have a row for each hop, with the trains in order of departure and then one or more blanks."""

    def __init__(self, rides: Rides, running: Running, arrival: Floats, departure: Floats) -> None:
        leaving, hops = rides.leaving, rides.leaving.owners
        calls = leaving.items[np.lexsort((departure[leaving.items], hops))]
        slots = np.arange(len(calls)) - leaving.starts[hops]
        self._width = int(leaving.lengths.max(initial=0)) + 1

        def matrix(values: np.ndarray, blank: float) -> np.ndarray:
            cells = np.full((len(leaving), self._width), blank, values.dtype)
            cells[hops, slots] = values
            return cells

        slot_of, onward = np.zeros(len(rides.hop), np.int64), running.leaves_at[calls + 1]
        slot_of[calls] = slots
        self._train = matrix(rides.train[calls], -1)
        self._departure, self._arrival = matrix(departure[calls], _NEVER), matrix(arrival[calls + 1], _NEVER)
        self._picks_up = matrix(running.stops[calls], False)
        self._sets_down = matrix(running.stops[calls + 1], False)
        self._next_hop = matrix(np.where(onward >= 0, rides.hop[onward], -1), -1)
        self._next_slot = matrix(slot_of[onward], 0)

        walk = matrix(np.where(running.stops[calls], running.walk[calls], np.inf), np.inf)
        last_arrival = np.where(np.isfinite(walk), np.maximum(self._departure - walk, -_NEVER), _NEVER)
        self._by_walk = np.argsort(last_arrival, axis=1, kind="stable")
        self._last_arrival = np.take_along_axis(last_arrival, self._by_walk, axis=1)

    def costs(self, paths: Paths, groups: Groups) -> Floats:
        costs = np.full(len(groups.time), np.inf)
        order = np.argsort(paths.from_origin.items, kind="stable")
        group, node = paths.from_origin.owners[order], paths.from_origin.items[order]
        first_train = self._first(self._departure, paths.hop[node], groups.time[group])
        reached, previous = np.zeros((0, self._width)), 0
        for start, end in zip(paths.levels, paths.levels[1:], strict=False):
            hop, weight = paths.hop[start:end], paths.wait_weight[start:end, None]
            if start == 0:
                reached = np.where(self._sets_down[hop], self._arrival[hop], np.inf)
            else:
                reached = self._one_hop_further(paths, np.arange(start, end), reached, previous)
            offers = np.where(self._picks_up[hop], reached + (weight - 1) * self._departure[hop], np.inf)
            own = slice(*np.searchsorted(node, [start, end]))
            best = _least_from_here_on(offers)[node[own] - start, first_train[own]]
            np.minimum.at(costs, group[own], best - paths.wait_weight[node[own]] * groups.time[group[own]])
            previous = start
        return costs

    def _one_hop_further(self, paths: Paths, nodes: Ints, before: Floats, first_before: int) -> Floats:
        hop, parent = paths.hop[nodes], paths.parent[nodes]
        onward, row = paths.hop[parent], parent - first_before
        aboard = before[row[:, None], self._next_slot[hop]]
        reached: Floats = np.where(self._next_hop[hop] == onward[:, None], aboard, np.inf)
        changes = np.flatnonzero(self._last_arrival[onward, 0] < _NEVER)
        if len(changes) == 0:
            return reached

        hop, onward, order = hop[changes], onward[changes], self._by_walk[onward[changes]]
        extra = paths.wait_weight[nodes[changes], None] - 1
        offers = np.take_along_axis(before[row[changes]] + extra * self._departure[onward], order, axis=1)
        offers[self._last_arrival[onward] == _NEVER] = np.inf
        trains = np.take_along_axis(self._train[onward], order, axis=1)
        first = self._first(self._last_arrival, onward[:, None], self._arrival[hop])
        penalty = paths.transfer_penalty[nodes[changes], None]
        fixed = np.where(self._sets_down[hop], penalty - extra * self._arrival[hop], np.inf)
        least = _least_from_here_on(offers)
        best = np.take_along_axis(least, first, axis=1)

        # Nobody changes to the train that they came on. That seldom beats staying aboard, so it is mended after.
        winner = _least_from_here_on(np.where(offers == least, np.arange(self._width), self._width))
        to_itself = np.take_along_axis(trains, np.take_along_axis(winner, first, 1), 1) == self._train[hop]
        rows, slots = np.nonzero(to_itself & (best + fixed < reached[changes]))
        owner, other = spread(first[rows, slots], self._width - first[rows, slots])
        best[rows, slots] = np.inf
        rows, slots = rows[owner], slots[owner]
        is_other = trains[rows, other] != self._train[hop[rows], slots]
        np.minimum.at(best, (rows, slots), np.where(is_other, offers[rows, other], np.inf))
        reached[changes] = np.minimum(reached[changes], best + fixed)
        return reached

    def _first(self, times: Floats, hop: Ints, wanted: Floats | Ints) -> Ints:
        """The first slot of each hop whose time is the wanted one or later."""
        flat = (times + _STRETCH * np.arange(len(times))[:, None]).ravel()
        return np.asarray(np.searchsorted(flat, wanted + _STRETCH * hop) - hop * self._width)


def _least_from_here_on(cells: np.ndarray) -> np.ndarray:
    return np.minimum.accumulate(cells[:, ::-1], axis=1)[:, ::-1]
