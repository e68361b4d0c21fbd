"""Takes the trains' events in time order, so that each sees only what has happened before it."""

from __future__ import annotations

import math

from railspec.graph.arrays import Ints
from railspec.simulation.passengers.kernel.gates import let_in
from railspec.simulation.passengers.kernel.layout import NEVER, TIE, Fixed, Known, State, Trains, inlined
from railspec.simulation.passengers.kernel.platforms import arrive, board, depart

# An entry of the heap packs a time, a turn within that second, and an event. Arrivals take turn 0.
_EVENTS, _TURNS = 1 << 24, 1 << 12
# Events that must happen in the same second give way to each other only this often.
_MOST_TURNS_GIVEN = 16


def run(fixed: Fixed, known: Known, trains: Trains, state: State, until: int) -> None:
    """Stops before the first event at `until` or later. Called again with that state, it goes on from there."""
    times, heap, count = trains.times, state.heap, 0
    for event in trains.events:
        if not state.done[event]:
            _push(heap, count, times[event], event & 1, event)
            count += 1
    while count > 0:
        count -= 1
        entry = _pop(heap, count)
        event, turn = entry % _EVENTS, entry // _EVENTS % _TURNS
        now, before, call = times[event], trains.previous[event], event >> 1
        if now >= until:
            return
        ready, waits = now, False
        if before >= 0:
            ready, waits = max(now, times[before]), not state.done[before]
        for arc in range(trains.arcs_from[event], trains.arcs_from[event + 1]):
            tail = trains.tail[arc]
            ready = max(ready, times[tail] + trains.gap[arc])
            waits = waits or (trains.gap[arc] == 0 and not state.done[tail] and turn < _MOST_TURNS_GIVEN)
        if ready == now and not waits and event & 1 and trains.stops[call]:
            board(fixed, known, state, call, now)
            if before >= 0:
                needed = fixed.boarding_time[call] + fixed.time_per_passenger[call] * state.exchange[call]
                state.dwell[call] = math.ceil(needed - TIE)
                if not trains.fixed[event]:
                    ready = max(now, times[before] + state.dwell[call])
        if ready > now or waits:
            times[event] = ready
            _push(heap, count, ready, event & 1 if ready > now else turn + 1, event)
            count += 1
            continue
        state.done[event] = True
        if event & 1:
            depart(fixed, trains, state, call, now)
        else:
            arrive(fixed, known, trains, state, call, now)
    if until == NEVER:
        for station in range(len(state.inside)):
            let_in(fixed, state, station, NEVER - 1)


@inlined
def _push(heap: Ints, place: int, time: int, turn: int, event: int) -> None:
    entry = (time * _TURNS + turn) * _EVENTS + event
    while place > 0 and heap[(place - 1) >> 1] > entry:
        heap[place] = heap[(place - 1) >> 1]
        place = (place - 1) >> 1
    heap[place] = entry


@inlined
def _pop(heap: Ints, left: int) -> int:
    first: int = heap[0]
    entry, place = heap[left], 0
    while 2 * place + 1 < left:
        child = 2 * place + 1
        if child + 1 < left and heap[child + 1] < heap[child]:
            child += 1
        if heap[child] >= entry:
            break
        heap[place], place = heap[child], child
    heap[place] = entry
    return first
