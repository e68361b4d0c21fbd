"""Brings the times back to the least that fit, after floors and choices have changed."""

from __future__ import annotations

from railspec.graph.arrays import Ints
from railspec.simulation.annealing.kernel.layout import (
    FIRST_IN,
    FLIPS,
    MOVE,
    NONE,
    TOUCHED,
    WAITING,
    Rules,
    State,
    compiled,
    inlined,
)

LONGEST_TRACE = 60


@compiled
def copy(source: Ints, target: Ints) -> None:
    for position in range(len(source)):
        target[position] = source[position]


@inlined
def set_floor(state: State, event: int, time: int) -> None:
    state.floor[event] = time
    if not state.is_touched[event]:
        state.is_touched[event] = True
        state.touched[state.counts[TOUCHED]] = event
        state.counts[TOUCHED] += 1


@compiled
def make_true(rules: Rules, state: State, literal: int) -> None:
    for each, step in ((literal, 1), (literal ^ 1, -1)):
        state.truth[each] = step > 0
        for entry in range(rules.guarded_start[each], rules.guarded_start[each + 1]):
            state.off[rules.guarded[entry]] -= step
            state.switched_in[rules.guarded[entry]] = state.counts[MOVE]
        for entry in range(rules.member_start[each], rules.member_start[each + 1]):
            state.have[rules.member[entry]] += step


@compiled
def settle(rules: Rules, state: State) -> int:
    """Starts from the kept times. Returns an event that is too late or on a cycle, or else NONE."""
    state.counts[FIRST_IN] = state.counts[WAITING] = 0
    _take_back(rules, state)
    for position in range(state.counts[TOUCHED]):
        event = state.touched[position]
        if state.floor[event] > state.times[event]:
            state.times[event], state.cause[event] = state.floor[event], NONE
            _enqueue(state, event)
    for position in range(state.counts[FLIPS]):
        literal = state.flipped[position]
        for entry in range(rules.guarded_start[literal], rules.guarded_start[literal + 1]):
            _push(rules, state, rules.guarded[entry])
    stuck = NONE
    while state.counts[WAITING]:
        event = state.queue[state.counts[FIRST_IN]]
        state.counts[FIRST_IN] = _wrapped(state, state.counts[FIRST_IN] + 1)
        state.counts[WAITING] -= 1
        state.is_queued[event] = False
        if stuck != NONE:
            continue
        if state.times[event] > rules.latest[event] or _is_on_new_cycle(rules, state, event):
            stuck = event
            continue
        for entry in range(rules.leaving_start[event], rules.leaving_start[event + 1]):
            _push(rules, state, rules.leaving[entry])
    return stuck


@inlined
def _take_back(rules: Rules, state: State) -> None:
    """Every event whose time rests on a lowered floor or a lifted arc starts again from its floor."""
    for position in range(state.counts[TOUCHED]):
        event = state.touched[position]
        if state.cause[event] == NONE and state.floor[event] < state.times[event]:
            _enqueue(state, event)
    for position in range(state.counts[FLIPS]):
        literal = state.flipped[position] ^ 1
        for entry in range(rules.guarded_start[literal], rules.guarded_start[literal + 1]):
            if state.cause[rules.head[rules.guarded[entry]]] == rules.guarded[entry]:
                _enqueue(state, rules.head[rules.guarded[entry]])
    position = 0
    while position < state.counts[WAITING]:
        event = state.queue[position]
        state.times[event], state.cause[event] = state.floor[event], NONE
        for entry in range(rules.leaving_start[event], rules.leaving_start[event + 1]):
            if state.cause[rules.head[rules.leaving[entry]]] == rules.leaving[entry]:
                _enqueue(state, rules.head[rules.leaving[entry]])
        position += 1
    for position in range(state.counts[WAITING]):
        event = state.queue[position]
        for entry in range(rules.entering_start[event], rules.entering_start[event + 1]):
            _push(rules, state, rules.entering[entry])


@inlined
def _push(rules: Rules, state: State, arc: int) -> None:
    if state.off[arc] == 0:
        head, time = rules.head[arc], state.times[rules.tail[arc]] + rules.gap[arc]
        if time > state.times[head]:
            state.times[head], state.cause[head] = time, arc
            _enqueue(state, head)


@inlined
def _enqueue(state: State, event: int) -> None:
    if not state.is_queued[event]:
        state.is_queued[event] = True
        state.queue[_wrapped(state, state.counts[FIRST_IN] + state.counts[WAITING])] = event
        state.counts[WAITING] += 1


@inlined
def _wrapped(state: State, position: int) -> int:
    return position - len(state.queue) if position >= len(state.queue) else position


@inlined
def _is_on_new_cycle(rules: Rules, state: State, event: int) -> bool:
    """A cycle that this misses pushes some event past its latest time soon enough."""
    arc = state.cause[event]
    if arc == NONE or state.switched_in[arc] != state.counts[MOVE]:
        return False
    for _ in range(LONGEST_TRACE):
        if rules.tail[arc] == event:
            return True
        arc = state.cause[rules.tail[arc]]
        if arc == NONE:
            break
    return False


@compiled
def keeps_rows(rules: Rules, state: State) -> bool:
    for row in range(len(rules.row_least)):
        applies, total = True, 0
        for column in range(rules.row_guards.shape[1]):
            applies = applies and state.truth[rules.row_guards[row, column]]
        if not applies:
            continue
        for entry in range(rules.row_event_start[row], rules.row_event_start[row + 1]):
            total += rules.row_event_weight[entry] * state.times[rules.row_event[entry]]
        for entry in range(rules.row_literal_start[row], rules.row_literal_start[row + 1]):
            total += rules.row_literal_weight[entry] * state.truth[rules.row_literal[entry]]
        if total < rules.row_least[row]:
            return False
    return True
