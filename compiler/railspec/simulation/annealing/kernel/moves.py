"""The changes that a dispatcher might try: hold a train, let one go, or change an order."""

from __future__ import annotations

from railspec.simulation.annealing.kernel.layout import NONE, Aims, Journeys, Rules, State, compiled, inlined
from railspec.simulation.annealing.kernel.repairs import below, flip, let_one_by
from railspec.simulation.annealing.kernel.timing import set_floor

_TRIES = 20
_LONGEST_NUDGE = 120

# An order is not worth flipping if a train would have to wait longer than this for it.
_LONGEST_YIELD = 600


@compiled
def propose(rules: Rules, journeys: Journeys, aims: Aims, state: State) -> bool:
    """Says whether it changed anything."""
    kind = below(state, 100)
    if kind < 15:
        return let_one_by(rules, aims, state, False)
    if kind < 35:
        return _flip_a_close_call(rules, aims, state)
    if kind < 55:
        return _release(rules, journeys, aims, state)
    if len(aims.holdable) == 0:
        return False
    run = aims.holdable[below(state, len(aims.holdable))]
    event = journeys.dep[run]
    if kind < 85:
        time = _next_crowd(aims, journeys.hop[run], state.times[event], 1 + below(state, 4) // 3)
    elif kind < 95:
        time = _next_connection(journeys, aims, state, run)
    else:
        event = journeys.arr[run] if below(state, 2) else event
        time = state.times[event] + below(state, 2 * _LONGEST_NUDGE) - _LONGEST_NUDGE
    if not rules.earliest[event] <= time <= rules.latest[event] or time == state.times[event]:
        return False
    # A hold often takes the place of another.
    if below(state, 4) == 0:
        _release(rules, journeys, aims, state)
    set_floor(state, event, time)
    return True


@inlined
def _flip_a_close_call(rules: Rules, aims: Aims, state: State) -> bool:
    for _ in range(_TRIES if len(aims.decisions) else 0):
        choice = aims.decisions[below(state, len(aims.decisions))]
        literal, wait = 2 * choice + state.truth[2 * choice], 0
        for entry in range(rules.guarded_start[literal], rules.guarded_start[literal + 1]):
            arc = rules.guarded[entry]
            if state.off[arc] == 1:
                wait = max(wait, state.times[rules.tail[arc]] + rules.gap[arc] - state.times[rules.head[arc]])
        if wait <= _LONGEST_YIELD:
            flip(rules, state, literal)
            return True
    return False


@compiled
def _release(rules: Rules, journeys: Journeys, aims: Aims, state: State) -> bool:
    """Shortens or ends one hold, or ends all of a train's from there on."""
    run, seen = NONE, 0
    for each in aims.holdable:
        dep, arr = journeys.dep[each], journeys.arr[each]
        if state.floor[dep] > rules.earliest[dep] or state.floor[arr] > rules.earliest[arr]:
            seen += 1
            if below(state, seen) == 0:
                run = each
    if run == NONE:
        return False
    extent, event = below(state, 4), journeys.dep[run]
    if extent == 0:
        time = _next_crowd(aims, journeys.hop[run], state.floor[event] - 1, 0)
        set_floor(state, event, max(time, rules.earliest[event]))
        return True
    while run != NONE:
        for event in (journeys.dep[run], journeys.arr[run]):
            set_floor(state, event, rules.earliest[event])
        run = journeys.onward[run] if extent == 1 else NONE
    return True


@inlined
def _next_crowd(aims: Aims, hop: int, time: int, ahead: int) -> int:
    """When that many more groups have come after the time. With 0, when the last one came."""
    low, high = aims.crowd_start[hop], aims.crowd_start[hop + 1]
    while low < high:
        middle = (low + high) // 2
        if aims.crowd[middle] <= time:
            low = middle + 1
        else:
            high = middle
    position = low + ahead - 1
    return (
        int(aims.crowd[position]) if aims.crowd_start[hop] <= position < aims.crowd_start[hop + 1] else NONE
    )


@inlined
def _next_connection(journeys: Journeys, aims: Aims, state: State, run: int) -> int:
    hop, walk, soonest = journeys.hop[run], journeys.walk[run, 0], NONE
    if walk > 1e9:
        return NONE
    for entry in range(aims.feeder_start[hop], aims.feeder_start[hop + 1]):
        feeder = aims.feeder[entry]
        time = state.times[journeys.arr[feeder]] + int(walk)
        is_missed = time > state.times[journeys.dep[run]] and journeys.train[feeder] != journeys.train[run]
        if is_missed and (soonest == NONE or time < soonest):
            soonest = time
    return soonest
