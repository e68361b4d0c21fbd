"""What each way on costs, by an announced timetable."""

from __future__ import annotations

import math

from railspec.graph.arrays import Ints
from railspec.simulation.passengers.kernel.layout import CHANGING, Fixed, Known, State, called, inlined

# A train this many seconds overdue is no longer expected.
_PATIENCE = 3600


def tabulate(fixed: Fixed, known: Known, told: int, latest_first: Ints, filled: Ints) -> None:
    """Fills `ride`, which starts infinite, and `best`. No route turns back to the station that it came from."""
    starts, trees = known.board_from[told, CHANGING], len(fixed.destination)
    for hop in range(len(filled)):
        filled[hop] = starts[hop + 1]
    for call in latest_first:
        station, onward = fixed.station[call + 1], known.onward[told, call + 1]
        departure, arrival, ride = (
            known.departure[told, call],
            known.arrival[told, call + 1],
            known.ride[told, call],
        )
        if onward >= 0 and (onward == call + 1 or fixed.station[onward + 1] != fixed.station[call]):
            for tree in range(trees):
                ride[tree] = known.departure[told, onward] - arrival + known.ride[told, onward, tree]
        if known.stops[told, call + 1]:
            for hop in range(fixed.hops_from[station], fixed.hops_from[station + 1]):
                place = _first_from(known, told, hop, max(arrival, departure + 1))
                if fixed.hop_end[hop] == fixed.station[call] or place == starts[hop + 1]:
                    continue
                while filled[hop] > place:
                    filled[hop] -= 1
                    _fill(fixed, known, told, CHANGING, filled[hop], starts[hop + 1])
                for tree in range(trees):
                    onward_cost = known.best[told, CHANGING, place, tree] - fixed.wait_weight[tree] * arrival
                    ride[tree] = min(ride[tree], fixed.penalty[tree] + onward_cost)
        for tree in range(trees):
            if known.stops[told, call + 1] and fixed.destination[tree] == station:
                ride[tree] = 0.0
            ride[tree] += (arrival - departure) * (1 + fixed.usual[fixed.curve[tree], call])
    for mode in range(2):
        for hop in range(len(filled)):
            end = known.board_from[told, mode, hop + 1]
            for place in range(end - 1, known.board_from[told, mode, hop] - 1, -1):
                _fill(fixed, known, told, mode, place, end)


@inlined
def _first_from(known: Known, told: int, hop: int, time: int) -> int:
    low, high = known.board_from[told, CHANGING, hop], known.board_from[told, CHANGING, hop + 1]
    while low < high:
        middle = (low + high) // 2
        if known.key[told, CHANGING, middle] < time:
            low = middle + 1
        else:
            high = middle
    return low  # type: ignore[no-any-return]


@called
def _fill(fixed: Fixed, known: Known, told: int, mode: int, place: int, end: int) -> None:
    call = known.board[told, mode, place]
    for tree in range(len(fixed.destination)):
        cost = fixed.wait_weight[tree] * known.departure[told, call] + known.ride[told, call, tree]
        if place + 1 < end:
            cost = min(cost, known.best[told, mode, place + 1, tree])
        known.best[told, mode, place, tree] = cost


@inlined
def told_at(fixed: Fixed, known: Known, group: int, time: float) -> int:
    """The last announcement that has reached the group."""
    told = len(known.since) - 1
    while told > 0 and known.since[told] + fixed.informed_after[group] > time:
        told -= 1
    return told


@inlined
def expected(known: Known, told: int, call: int, now: int) -> int:
    """A train that is overdue is expected to take as long again."""
    departure: int = known.departure[told, call]
    return departure if departure >= now else 2 * now - departure


@called
def look_at_boards(fixed: Fixed, known: Known, state: State, station: int, now: int) -> None:
    for told in range(len(known.since)):
        for mode in range(2):
            for hop in range(fixed.hops_from[station], fixed.hops_from[station + 1]):
                ahead, overdue = state.ahead[told, mode, hop], state.overdue[told, mode, hop]
                while ahead < known.board_from[told, mode, hop + 1] and known.key[told, mode, ahead] <= now:
                    ahead += 1
                while overdue < ahead:
                    call = known.board[told, mode, overdue]
                    if not state.left[call] and known.departure[told, call] + _PATIENCE > now:
                        break
                    overdue += 1
                state.ahead[told, mode, hop], state.overdue[told, mode, hop] = ahead, overdue


@inlined
def cost_of_waiting(
    fixed: Fixed,
    known: Known,
    state: State,
    told: int,
    tree: int,
    mode: int,
    call: int,
    since: float,
    now: int,
) -> float:
    """From now on, for the best departure from that call's station but its own. `look_at_boards` comes first."""
    least, weight, station = math.inf, fixed.wait_weight[tree], fixed.station[call]
    for hop in range(fixed.hops_from[station], fixed.hops_from[station + 1]):
        ahead = state.ahead[told, mode, hop]
        if ahead < known.board_from[told, mode, hop + 1]:
            least = min(least, known.best[told, mode, ahead, tree] - weight * now)
        for place in range(state.overdue[told, mode, hop], ahead):
            other = known.board[told, mode, place]
            if other != call and not state.left[other]:
                departure = expected(known, told, other, now)
                if mode != CHANGING or departure - fixed.walk[other] >= since:
                    least = min(least, weight * (departure - now) + known.ride[told, other, tree])
    return least


@inlined
def crowding(fixed: Fixed, curve: int, share: float) -> float:
    """Straight between the points, level before the first, and on along the last stretch."""
    loads, extras, point = fixed.curve_load[curve], fixed.curve_extra[curve], 1
    if share <= loads[0]:
        return extras[0]  # type: ignore[no-any-return]
    while point < fixed.curve_points[curve] - 1 and loads[point] < share:
        point += 1
    slope = (extras[point] - extras[point - 1]) / (loads[point] - loads[point - 1])
    return max(0.0, extras[point - 1] + slope * (share - loads[point - 1]))
