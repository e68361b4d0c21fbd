"""The arrays of one search, and the marks for the functions that work on them."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar

# A NumPy array under Numba, and a memoryview of the same array under plain Python.
Flat = Any
Function = TypeVar("Function", bound=Callable[..., Any])

# Each function of the kernel, and whether it is small enough to be copied into its callers.
FUNCTIONS: dict[Callable[..., Any], bool] = {}


def kernel(function: Function) -> Function:
    FUNCTIONS[function] = False
    return function


def inlined(function: Function) -> Function:
    FUNCTIONS[function] = True
    return function


YES, OPEN, NO = 1, 0, -1

# Positions in `Search.count`.
MOVES = 0  # entries on the trail of moved events
ASSIGNED = 1  # entries on the trail of true literals
ACTIVE = 2  # entries on the trail of arcs switched on
EPOCH = 3  # an event goes on the trail once in each epoch
STAMP = 4  # a fresh number for marking what has been visited
DEPTH = 5
FAILED = 6  # the current node has no solution within the cutoff
SUSPECTS_FROM = 7
SUSPECTS_TO = 8
SCANNED_MOVES = 9
SCANNED_ASSIGNED = 10
CONFLICTS = 11
GIVEN_CLAUSES = 12  # the graph's own clauses end here,
LEARNED_CLAUSES = 13  # those that completion has learned end here,
CLAUSES = 14  # and those that last for one step end here
LOOKAHEAD = 15  # the most conflicts that a node probes
WORK = 16  # steps taken, as a clock that is the same on every machine
NODES = 17
OUT_OF_ROOM = 18  # a trail is full, so the search is no longer complete
COUNTS = 19

# Positions in `Search.amount`.
COST = 0
CUTOFF = 1
DRIFT = 2  # all the seconds by which events have moved, which tells apart branches that cost nothing
LEAST_PRUNED = 3  # no solution that the cutoff has ruled out costs less
AMOUNTS = 4


class Search(NamedTuple):
    """A list is `x[x_start[i]:x_start[i + 1]]`. Everything above `time` is shared and never changes."""

    weight: Flat
    earliest: Flat
    # Unconditional arcs, by tail.
    fixed_start: Flat
    fixed_head: Flat
    fixed_gap: Flat
    # Conditional arcs, by the literal that switches them on, and again by tail.
    arc_start: Flat
    arc_tail: Flat
    arc_head: Flat
    arc_gap: Flat
    watch_start: Flat
    watch_head: Flat
    watch_gap: Flat
    watch_literal: Flat
    literal_cost: Flat
    # The clauses that each literal stands in.
    occurrence_start: Flat
    occurrence: Flat
    # A match is three numbers: its two selections, and the clause that keeps them apart in time.
    clause_match: Flat
    match: Flat
    neighbour_start: Flat
    neighbour: Flat
    places: Flat
    option_start: Flat
    option: Flat
    selection_event: Flat
    # The choices that stand in a clause other than `x or not x`.
    tied_choice: Flat

    time: Flat
    latest: Flat
    value: Flat
    preferred: Flat
    count: Flat
    amount: Flat
    clause_start: Flat
    clause_literal: Flat
    clause_need: Flat
    clause_stamp: Flat
    # Trails. A move is an event and its old time. An active arc is its number and the next one with its tail.
    move: Flat
    saved_in: Flat
    assigned: Flat
    active: Flat
    first_active: Flat
    queue: Flat
    queued: Flat
    # The open branches, and the clauses that each node has to watch.
    level: Flat
    level_cost: Flat
    suspect: Flat
    scratch: Flat
    conflict: Flat
    conflict_key: Flat
    clique: Flat
    # For each literal that a node has probed: the stamp, and where its moves lie in `probe_move`.
    probe: Flat
    probe_rise: Flat
    probe_move: Flat
    claimed: Flat
    claiming: Flat
    # For each choice that completion has set: why, and its position on the trail.
    reason: Flat
    position: Flat
    selection_order: Flat
    found_time: Flat
    found_value: Flat
