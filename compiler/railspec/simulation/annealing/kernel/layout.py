"""The arrays that the kernel works on. A list of lists is a pair: `x_start` and `x`."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar

from railspec.graph.arrays import Bools, Floats, Ints

Function = TypeVar("Function", bound=Callable[..., Any])

# Each function of the kernel, and whether it is inlined.
FUNCTIONS: dict[Callable[..., Any], bool] = {}

NONE = -1
NEVER = 1e18

# The entries of `State.counts` and `State.costs`.
RANDOM, MOVE, FLIPS, MENDED, TOUCHED, FIRST_IN, WAITING, COUNTS = range(8)
CURRENT, BEST, COSTS = range(3)


def compiled(function: Function) -> Function:
    FUNCTIONS[function] = False
    return function


def inlined(function: Function) -> Function:
    FUNCTIONS[function] = True
    return function


class Journeys(NamedTuple):
    """The runs that passengers may take, hop by hop, and the ways to their destinations.

    Events and literals are the graph's. `onward` is the same train's next run, and a row of `turnbacks` has
    two runs and a literal. `walk` has a column for each literal in `walk_when`.
    A way's parent stands before it, and its groups are listed latest first.
    """

    run_start: Ints
    hop: Ints
    train: Ints
    dep: Ints
    arr: Ints
    operates: Ints
    stops_before: Ints
    stops_after: Ints
    onward: Ints
    turnbacks: Ints
    walk_when: Ints
    walk: Floats
    parent: Ints
    first_hop: Ints
    wait_weight: Floats
    transfer_penalty: Floats
    label_start: Ints
    group_start: Ints
    group: Ints
    time: Floats


class Scratch(NamedTuple):
    """What one assignment works out. The orders last from one to the next, so sorting is quick."""

    departure: Floats
    arrival: Floats
    last_arrival: Floats
    picks_up: Bools
    sets_down: Bools
    next_run: Ints
    by_departure: Ints
    by_arrival: Ints
    by_last_arrival: Ints
    reached: Floats
    cost: Floats


class Rules(NamedTuple):
    """A graph, with the lists that lead from an event or a literal to its constraints."""

    earliest: Ints
    latest: Ints
    tail: Ints
    head: Ints
    gap: Ints
    guards: Ints
    leaving_start: Ints
    leaving: Ints
    entering_start: Ints
    entering: Ints
    guarded_start: Ints
    guarded: Ints
    clause_start: Ints
    clause: Ints
    need: Ints
    member_start: Ints
    member: Ints
    follows: Bools
    row_event_start: Ints
    row_event: Ints
    row_event_weight: Ints
    row_literal_start: Ints
    row_literal: Ints
    row_literal_weight: Ints
    row_least: Ints
    row_guards: Ints


class Aims(NamedTuple):
    """What is minimised, and what a move may take hold of.

    A group's loss, times `steps`, is the time of its `loss` event.
    For each hop, `crowd` has the times at which groups come for it, and `feeder` the runs that reach its start.
    """

    event_weights: Floats
    choice_weights: Floats
    loss: Ints
    planned: Floats
    stranded_penalty: Floats
    steps: float
    movable: Ints
    holdable: Ints
    decisions: Ints
    seen_by_passengers: Bools
    crowd_start: Ints
    crowd: Ints
    feeder_start: Ints
    feeder: Ints


class State(NamedTuple):
    """A plan: a `floor` under each event, and the `truth` of each literal. The times are the least that fit.

    `cause` is the arc that sets each time. `kept_` arrays are from before the move being tried.
    `off` counts each arc's false guards, and `have` each clause's true literals.
    """

    floor: Ints
    truth: Bools
    times: Ints
    cause: Ints
    off: Ints
    have: Ints
    kept_floor: Ints
    kept_times: Ints
    kept_cause: Ints
    flipped: Ints
    flipped_in: Ints
    switched_in: Ints
    touched: Ints
    is_touched: Bools
    queue: Ints
    is_queued: Bools
    best_times: Ints
    best_truth: Bools
    counts: Ints
    costs: Floats
