"""Depth-first branch and bound that can pause after any node."""

from __future__ import annotations

from railspec.backends.search.kernel.completion import COMPLETED, LEARNED, complete
from railspec.backends.search.kernel.conflicts import find_conflicts
from railspec.backends.search.kernel.layout import (
    ACTIVE,
    ASSIGNED,
    CONFLICTS,
    COST,
    DEPTH,
    EPOCH,
    FAILED,
    GIVEN_CLAUSES,
    LEARNED_CLAUSES,
    MOVES,
    NODES,
    OUT_OF_ROOM,
    SCANNED_ASSIGNED,
    SCANNED_MOVES,
    SUSPECTS_FROM,
    SUSPECTS_TO,
    WORK,
    Flat,
    Search,
    inlined,
    kernel,
)
from railspec.backends.search.kernel.probing import DEAD_END, NARROWED, weigh
from railspec.backends.search.kernel.propagation import (
    apply_clause,
    assume,
    follow_through,
    set_true,
    spread,
    switch_on,
    undo,
    within_cutoff,
)

PAUSED, FOUND, EXHAUSTED, ABANDONED = range(4)

# The numbers that `level` holds for each open branch.
_MOVES, _ASSIGNED, _ACTIVE, _SUSPECTS_FROM, _SUSPECTS_TO, _LITERAL = range(6)
LEVEL_SIZE = 6


@kernel
def begin(s: Search, literals: Flat, order: Flat) -> None:
    """Starts afresh with those literals true. They hold together in some solution, whose events are in `order`.

    COST is what the events and literals cost above their earliest times.
    """
    undo(s, s.count[MOVES], 0, 0, 0.0)
    for index in range(len(literals)):
        literal = literals[index]
        set_true(s, literal)
        s.amount[COST] += s.literal_cost[literal]
        for arc in range(s.arc_start[literal], s.arc_start[literal + 1]):
            switch_on(s, arc)
    s.count[MOVES] = 0
    for index in range(len(order)):
        s.time[index], s.queue[index], s.queued[index] = s.earliest[index], order[index], 1
    holds = spread(s, len(order), -1)
    for clause in range(s.count[GIVEN_CLAUSES]):
        holds = holds and apply_clause(s, clause)
        s.suspect[clause] = clause
    holds = holds and follow_through(s, len(literals))
    s.count[WORK] += 3 * (s.count[GIVEN_CLAUSES] + s.count[ACTIVE])
    s.count[SUSPECTS_FROM], s.count[SUSPECTS_TO] = 0, s.count[GIVEN_CLAUSES]
    s.count[SCANNED_MOVES], s.count[SCANNED_ASSIGNED] = s.count[MOVES], s.count[ASSIGNED]
    s.count[DEPTH], s.count[OUT_OF_ROOM], s.count[FAILED] = 0, 0, 0 if holds else 1
    s.count[LEARNED_CLAUSES] = s.count[GIVEN_CLAUSES]
    s.count[EPOCH] += 1


@kernel
def advance(s: Search, work_limit: int, node_limit: int) -> int:
    """Searches until it finds a solution within the cutoff, has been everywhere, or meets a limit."""
    while s.count[WORK] < work_limit and s.count[NODES] < node_limit and not s.count[OUT_OF_ROOM]:
        depth = s.count[DEPTH]
        if s.count[FAILED] or not within_cutoff(s, s.amount[COST]):
            if depth == 0:
                return EXHAUSTED
            _take_other_branch(s)
            continue
        s.count[NODES] += 1
        find_conflicts(s, s.level[LEVEL_SIZE * (depth - 1) + _SUSPECTS_TO] if depth else 0)
        if s.count[OUT_OF_ROOM]:
            break
        if s.count[CONFLICTS]:
            outcome = weigh(s)
            if outcome == DEAD_END:
                s.count[FAILED] = 1
            elif outcome != NARROWED:
                _branch(s, outcome)
        else:
            outcome = complete(s)
            if outcome == COMPLETED:
                s.count[FAILED] = 1
                return FOUND
            if outcome != LEARNED:
                _branch(s, outcome)
    return ABANDONED if s.count[OUT_OF_ROOM] else PAUSED


@inlined
def _branch(s: Search, literal: int) -> None:
    level = LEVEL_SIZE * s.count[DEPTH]
    s.level[level + _MOVES], s.level[level + _ASSIGNED] = s.count[MOVES], s.count[ASSIGNED]
    s.level[level + _ACTIVE], s.level[level + _LITERAL] = s.count[ACTIVE], literal
    s.level[level + _SUSPECTS_FROM], s.level[level + _SUSPECTS_TO] = (
        s.count[SUSPECTS_FROM],
        s.count[SUSPECTS_TO],
    )
    s.level_cost[s.count[DEPTH]] = s.amount[COST]
    s.count[DEPTH] += 1
    s.count[EPOCH] += 1
    s.count[FAILED] = 0 if assume(s, literal) else 1


@inlined
def _take_other_branch(s: Search) -> None:
    s.count[DEPTH] -= 1
    level = LEVEL_SIZE * s.count[DEPTH]
    moves, assigned = s.level[level + _MOVES], s.level[level + _ASSIGNED]
    undo(s, moves, assigned, s.level[level + _ACTIVE], s.level_cost[s.count[DEPTH]])
    s.count[SUSPECTS_FROM], s.count[SUSPECTS_TO] = (
        s.level[level + _SUSPECTS_FROM],
        s.level[level + _SUSPECTS_TO],
    )
    s.count[SCANNED_MOVES], s.count[SCANNED_ASSIGNED] = moves, assigned
    s.count[FAILED] = 0 if assume(s, s.level[level + _LITERAL] ^ 1) else 1
