"""Mends a move by further flips. No choice is flipped twice in one move, so the chain ends."""

from __future__ import annotations

from railspec.simulation.annealing.kernel.layout import (
    FLIPS,
    MENDED,
    MOVE,
    NONE,
    RANDOM,
    Aims,
    Rules,
    State,
    compiled,
    inlined,
)
from railspec.simulation.annealing.kernel.timing import LONGEST_TRACE, copy, make_true, settle

MODULUS = 2**31 - 1
_MOST_DEADLOCKS = 8


@inlined
def below(state: State, count: int) -> int:
    """A random whole number from 0 up to `count`."""
    state.counts[RANDOM] = state.counts[RANDOM] * 48271 % MODULUS
    return int(state.counts[RANDOM] * count >> 31)


@inlined
def may_flip(state: State, literal: int) -> bool:
    return literal > 1 and state.flipped_in[literal >> 1] != state.counts[MOVE]


@compiled
def flip(rules: Rules, state: State, literal: int) -> None:
    """Makes a false literal true."""
    make_true(rules, state, literal)
    state.flipped_in[literal >> 1], state.flipped[state.counts[FLIPS]] = state.counts[MOVE], literal
    state.counts[FLIPS] += 1


@compiled
def repaired(rules: Rules, state: State) -> bool:
    """Says whether the choices now keep the clauses and have times."""
    for _ in range(_MOST_DEADLOCKS):
        if not _mend_clauses(rules, state):
            return False
        copy(state.kept_times, state.times)
        copy(state.kept_cause, state.cause)
        stuck = settle(rules, state)
        if stuck == NONE:
            return True
        if not _lift_a_cause(rules, state, stuck):
            return False
    return False


@compiled
def let_one_by(rules: Rules, aims: Aims, state: State, only_if_newly_late: bool) -> bool:
    """Lifts an order that holds a train up. Says whether there was one."""
    chosen, seen, first, soonest = NONE, 0, below(state, 2) == 0 and only_if_newly_late, 0
    for event in aims.movable:
        arc = state.cause[event]
        if arc == NONE or (only_if_newly_late and state.times[event] <= state.kept_times[event]):
            continue
        for column in range(rules.guards.shape[1]):
            if may_flip(state, rules.guards[arc, column]):
                seen += 1
                if first and seen > 1 and state.times[event] != soonest:
                    if state.times[event] < soonest:
                        chosen, soonest = rules.guards[arc, column], state.times[event]
                elif below(state, 2 if first and seen > 1 else seen) == 0:
                    chosen, soonest = rules.guards[arc, column], state.times[event]
    if chosen != NONE:
        flip(rules, state, chosen ^ 1)
    return chosen != NONE


@inlined
def _mend_clauses(rules: Rules, state: State) -> bool:
    while state.counts[MENDED] < state.counts[FLIPS]:
        lost = state.flipped[state.counts[MENDED]] ^ 1
        state.counts[MENDED] += 1
        for entry in range(rules.member_start[lost], rules.member_start[lost + 1]):
            clause = rules.member[entry]
            while state.have[clause] < rules.need[clause]:
                chosen = _way_out(rules, state, clause)
                if chosen == NONE:
                    return False
                flip(rules, state, chosen)
    return True


@inlined
def _way_out(rules: Rules, state: State, clause: int) -> int:
    """A choice that only follows others is the first to give way."""
    chosen, seen = NONE, 0
    for position in range(rules.clause_start[clause], rules.clause_start[clause + 1]):
        literal = rules.clause[position]
        if not state.truth[literal] and may_flip(state, literal):
            if rules.follows[literal >> 1]:
                return int(literal)
            seen += 1
            if below(state, seen) == 0:
                chosen = literal
    return chosen


@inlined
def _lift_a_cause(rules: Rules, state: State, stuck: int) -> bool:
    chosen, seen, arc = NONE, 0, state.cause[stuck]
    for _ in range(LONGEST_TRACE):
        if arc == NONE:
            break
        for column in range(rules.guards.shape[1]):
            if may_flip(state, rules.guards[arc, column]):
                seen += 1
                if below(state, seen) == 0:
                    chosen = rules.guards[arc, column]
        arc = NONE if rules.tail[arc] == stuck else state.cause[rules.tail[arc]]
    if chosen != NONE:
        flip(rules, state, chosen ^ 1)
    return chosen != NONE
