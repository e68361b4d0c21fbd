"""The annealing loop."""

from __future__ import annotations

import math

from railspec.simulation.annealing.kernel.assignment import assign
from railspec.simulation.annealing.kernel.layout import (
    BEST,
    CURRENT,
    FLIPS,
    MENDED,
    MOVE,
    NEVER,
    TOUCHED,
    Aims,
    Journeys,
    Rules,
    Scratch,
    State,
    compiled,
    inlined,
)
from railspec.simulation.annealing.kernel.moves import propose
from railspec.simulation.annealing.kernel.repairs import MODULUS, below, let_one_by, repaired
from railspec.simulation.annealing.kernel.timing import copy, keeps_rows, make_true, set_floor


def anneal(
    rules: Rules,
    journeys: Journeys,
    aims: Aims,
    scratch: Scratch,
    state: State,
    moves: int,
    temperature: float,
) -> None:
    """Tries that many moves. One that raises the cost by d is kept with the chance exp(-d / temperature)."""
    for _ in range(moves):
        state.counts[MOVE] += 1
        cost = NEVER
        if propose(rules, journeys, aims, state) and _made_to_fit(rules, aims, state):
            cost = _cost(rules, journeys, aims, scratch, state)
        allowance = -temperature * math.log((1 + below(state, MODULUS)) / (MODULUS + 1))
        if cost < NEVER and cost <= state.costs[CURRENT] + allowance:
            _keep(state, cost)
        else:
            _undo(rules, state)
        for position in range(state.counts[TOUCHED]):
            event = state.touched[position]
            state.kept_floor[event], state.is_touched[event] = state.floor[event], False
        state.counts[FLIPS] = state.counts[MENDED] = state.counts[TOUCHED] = 0


@inlined
def _made_to_fit(rules: Rules, aims: Aims, state: State) -> bool:
    """A train that the move holds up is often better let by."""
    while repaired(rules, state):
        if below(state, 100) >= (55 if state.counts[FLIPS] else 25):
            return True
        if not let_one_by(rules, aims, state, True):
            return True
    return False


@compiled
def _cost(rules: Rules, journeys: Journeys, aims: Aims, scratch: Scratch, state: State) -> float:
    if _passengers_notice(aims, state):
        assign(journeys, scratch, state.times, state.truth)
        pushes_others = False
        for group in range(len(aims.loss)):
            event, loss = aims.loss[group], max(scratch.cost[group] - aims.planned[group], 0.0)
            if scratch.cost[group] >= NEVER / 2:
                loss = aims.stranded_penalty[group]
            time = max(int(loss * aims.steps + 0.5), rules.earliest[event])
            if time > rules.latest[event]:
                return NEVER
            if time != state.floor[event]:
                set_floor(state, event, time)
                state.times[event] = time
                pushes_others |= rules.leaving_start[event] < rules.leaving_start[event + 1]
        if pushes_others and not repaired(rules, state):
            return NEVER
    if not keeps_rows(rules, state):
        return NEVER
    cost = 0.0
    for event in range(len(state.times)):
        cost += aims.event_weights[event] * (state.times[event] - rules.earliest[event])
    for choice in range(len(aims.choice_weights)):
        cost += aims.choice_weights[choice] * state.truth[2 * choice]
    return cost


@inlined
def _passengers_notice(aims: Aims, state: State) -> bool:
    for position in range(state.counts[FLIPS]):
        if aims.seen_by_passengers[state.flipped[position] >> 1]:
            return True
    for event in aims.movable:  # noqa: SIM110 (Numba has no generators)
        if state.times[event] != state.kept_times[event]:
            return True
    return False


@inlined
def _keep(state: State, cost: float) -> None:
    copy(state.times, state.kept_times)
    copy(state.cause, state.kept_cause)
    state.costs[CURRENT] = cost
    if cost < state.costs[BEST]:
        state.costs[BEST] = cost
        copy(state.times, state.best_times)
        for literal in range(len(state.truth)):
            state.best_truth[literal] = state.truth[literal]


@inlined
def _undo(rules: Rules, state: State) -> None:
    if state.counts[FLIPS] + state.counts[TOUCHED] == 0:
        return
    for position in range(state.counts[FLIPS]):
        make_true(rules, state, state.flipped[position] ^ 1)
    for position in range(state.counts[TOUCHED]):
        state.floor[state.touched[position]] = state.kept_floor[state.touched[position]]
    copy(state.kept_times, state.times)
    copy(state.kept_cause, state.cause)
