"""Who gets off and who gets on."""

from __future__ import annotations

import math

from railspec.simulation.passengers.kernel.gates import count, let_in, let_out
from railspec.simulation.passengers.kernel.layout import (
    CHANGING,
    STARTING,
    TIE,
    Fixed,
    Known,
    State,
    Trains,
    called,
    inlined,
)
from railspec.simulation.passengers.kernel.parties import NO_ROOM, queue, seat, split
from railspec.simulation.passengers.kernel.routes import (
    cost_of_waiting,
    crowding,
    expected,
    look_at_boards,
    told_at,
)


@called
def arrive(fixed: Fixed, known: Known, trains: Trains, state: State, call: int, now: int) -> None:
    """Everybody aboard pays for the run, and at a stop thinks again."""
    station, onward, stops = fixed.station[call], trains.onward[call], trains.stops[call]
    for curve in range(len(state.felt)):
        state.felt[curve] = 1 + crowding(fixed, curve, state.load[call - 1] / fixed.capacity[call - 1])
    if stops:
        let_in(fixed, state, station, now)
        count(state, station, now, state.load[call - 1])
        let_out(fixed, state, call, now)
        look_at_boards(fixed, known, state, station, now)
        if onward >= 0:
            state.next_standing[onward], state.standing[station] = state.standing[station], onward
    following = state.aboard[call - 1]
    while following >= 0:
        party, following = following, state.behind[following]
        group, size = state.group[party], state.size[party]
        tree = fixed.tree[group]
        state.cost[party] += (now - state.since[party]) * state.felt[fixed.curve[tree]]
        state.since[party] = now
        if stops and fixed.destination[tree] == station:
            state.arrived[group] += size
            state.total[group] += size * state.cost[party]
            state.arrival[group] = now
            state.leaving[call] += size
            state.journey_time[0] += size * (now - fixed.time[group])
        elif trains.sets_down[call]:
            state.mode[party] = STARTING
            queue(state, station, party)
        elif stops and _gets_off(fixed, known, state, party, call, onward, now):
            state.cost[party] += fixed.penalty[tree]
            queue(state, station, party)
        else:
            seat(state, onward, party)
            continue
        if onward >= 0:
            state.exchange[onward] += size


@inlined
def _gets_off(fixed: Fixed, known: Known, state: State, party: int, call: int, onward: int, now: int) -> bool:
    group = state.group[party]
    tree, told = fixed.tree[group], told_at(fixed, known, group, now)
    penalty, staying = fixed.penalty[tree], math.inf
    if onward >= 0:
        # Getting off only to get on again is no change, even where waiting weighs less than sitting.
        stand = max(known.departure[told, onward] - now, 0)
        staying = known.ride[told, onward, tree] + min(stand, penalty + fixed.wait_weight[tree] * stand)
    changing = penalty + cost_of_waiting(
        fixed, known, state, told, tree, CHANGING, onward if onward >= 0 else call, now, now
    )
    # Those whom a train sets down with no change open to them start afresh.
    state.mode[party] = CHANGING if changing < math.inf else STARTING
    return bool(changing < staying - TIE or (onward != call and staying == math.inf))


@called
def board(fixed: Fixed, known: Known, state: State, call: int, now: int) -> None:
    """First come, first served. It is called again if the train is still there later."""
    station = fixed.station[call]
    let_in(fixed, state, station, now)
    look_at_boards(fixed, known, state, station, now)
    _leave_standing_trains(fixed, known, state, call, now)
    following, state.left_behind[call] = state.first[station], 0.0
    state.first[station] = state.last[station] = -1
    while following >= 0:
        party, following = following, state.behind[following]
        if not _wants(fixed, known, state, party, call, now):
            queue(state, station, party)
            continue
        room = fixed.room[call] - state.load[call]
        if room < state.size[party] - NO_ROOM:
            queue(state, station, party)
            state.turned_away[party] = min(state.turned_away[party], now)
            if room < NO_ROOM or state.parties[0] == len(state.size):
                state.left_behind[call] += state.size[party]
                continue
            state.left_behind[call] += state.size[party] - room
            party = split(state, party, room)
        state.exchange[call] += state.size[party]
        state.turned_away[party] = math.inf
        seat(state, call, party)


@inlined
def _wants(fixed: Fixed, known: Known, state: State, party: int, call: int, now: int) -> bool:
    group, mode, since = state.group[party], state.mode[party], state.since[party]
    tree, told = fixed.tree[group], told_at(fixed, known, group, now)
    riding = known.ride[told, call, tree]
    if riding == math.inf or (mode == CHANGING and now - fixed.walk[call] < since):
        return False
    # People see how full this train is, and know only how full the others usually are.
    curve, run = fixed.curve[tree], known.arrival[told, call + 1] - known.departure[told, call]
    seen = crowding(fixed, curve, state.load[call] / fixed.capacity[call])
    riding += run * max(0.0, seen - fixed.usual[curve, call])
    waiting = cost_of_waiting(fixed, known, state, told, tree, mode, call, since, now)
    # Those whom a full train has left behind expect to lose as long again, or they would queue for ever.
    waiting += fixed.wait_weight[tree] * max(0.0, now - state.turned_away[party])
    return bool(riding <= waiting + TIE)


@called
def _leave_standing_trains(fixed: Fixed, known: Known, state: State, call: int, now: int) -> None:
    """Those in a train that is held may come over to this one, if they knew enough in time to walk."""
    station, decided = fixed.station[call], now - fixed.walk[call]
    following_train, state.standing[station] = state.standing[station], -1
    while following_train >= 0:
        other, following_train = following_train, state.next_standing[following_train]
        if state.left[other]:
            continue
        state.next_standing[other], state.standing[station] = state.standing[station], other
        if other == call or decided == -math.inf:
            continue
        following, state.aboard[other], state.load[other] = state.aboard[other], -1, 0.0
        while following >= 0:
            party, following = following, state.behind[following]
            group = state.group[party]
            tree, told = fixed.tree[group], told_at(fixed, known, group, decided)
            moving = (
                fixed.penalty[tree]
                + fixed.wait_weight[tree] * fixed.walk[call]
                + known.ride[told, call, tree]
            )
            staying = expected(known, told, other, int(decided)) - decided + known.ride[told, other, tree]
            if state.on_platform[party] or state.since[party] > decided or moving >= staying - TIE:
                seat(state, other, party)
                continue
            state.cost[party] += decided - state.since[party] + fixed.penalty[tree]
            state.since[party], state.mode[party] = decided, CHANGING
            state.exchange[other] += state.size[party]
            queue(state, station, party)


@called
def depart(fixed: Fixed, trains: Trains, state: State, call: int, now: int) -> None:
    """Those who boarded here have been waiting until now, and the others sitting."""
    if trains.stops[call]:
        let_in(fixed, state, fixed.station[call], now)
        count(state, fixed.station[call], now, -state.load[call])
    state.left[call], party = True, state.aboard[call]
    while party >= 0:
        weight = fixed.wait_weight[fixed.tree[state.group[party]]] if state.on_platform[party] else 1.0
        state.cost[party] += weight * (now - state.since[party])
        state.since[party], state.on_platform[party] = now, False
        party = state.behind[party]
