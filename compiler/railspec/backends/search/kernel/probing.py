"""Tries each way out of each conflict: drops those that fail, bounds the node, and picks the branch."""

from __future__ import annotations

from railspec.backends.search.kernel.conflicts import deficit
from railspec.backends.search.kernel.layout import (
    ACTIVE,
    ASSIGNED,
    CONFLICTS,
    COST,
    DRIFT,
    EPOCH,
    LOOKAHEAD,
    MOVES,
    OPEN,
    STAMP,
    WORK,
    Search,
    inlined,
    kernel,
)
from railspec.backends.search.kernel.propagation import assume, is_blocked, undo, within_cutoff

# What `weigh` returns, unless it returns the literal to branch on.
DEAD_END, NARROWED = -1, -2

_NEVER = 1e300
_DRIFT_WEIGHT = 1e-6


@kernel
def weigh(s: Search) -> int:
    conflicts = min(s.count[CONFLICTS], s.count[LOOKAHEAD])
    if conflicts < s.count[CONFLICTS]:
        for position in range(s.count[CONFLICTS]):
            s.conflict_key[position] = -_time_of(s, s.conflict[position])
        _bring_greatest_forward(s, s.count[CONFLICTS], conflicts)
    assigned = s.count[ASSIGNED]
    if not _probe_conflicts(s, conflicts):
        return DEAD_END
    if s.count[ASSIGNED] > assigned:
        return NARROWED
    _bring_greatest_forward(s, conflicts, conflicts)
    if not _apply_bound(s, conflicts):
        return DEAD_END
    return NARROWED if s.count[ASSIGNED] > assigned else _cheapest(s, s.conflict[0])


@inlined
def _time_of(s: Search, clause: int) -> int:
    """When the first event is that a way out of the conflict would move."""
    time = 1 << 60
    for position in range(s.clause_start[clause], s.clause_start[clause + 1]):
        literal = s.clause_literal[position]
        for arc in range(s.arc_start[literal], s.arc_start[literal + 1]):
            head = s.arc_head[arc]
            if head > 0 and s.time[s.arc_tail[arc]] + s.arc_gap[arc] > s.time[head]:
                time = min(time, s.time[head])
                break
    s.count[WORK] += 10
    return time


@inlined
def _bring_greatest_forward(s: Search, count: int, wanted: int) -> None:
    """Sorts the `wanted` conflicts with the greatest keys to the front. The others are lost."""
    for position in range(1, count):
        clause, key, slot = s.conflict[position], s.conflict_key[position], min(position, wanted)
        while slot > 0 and s.conflict_key[slot - 1] < key:
            if slot < wanted:
                s.conflict[slot], s.conflict_key[slot] = s.conflict[slot - 1], s.conflict_key[slot - 1]
            slot -= 1
        if slot < wanted:
            s.conflict[slot], s.conflict_key[slot] = clause, key


@inlined
def _is_way_out(s: Search, literal: int) -> bool:
    return bool(s.value[literal] == OPEN and s.probe[3 * literal] == s.count[STAMP])


@inlined
def _cheapest(s: Search, clause: int) -> int:
    best = -1
    for position in range(s.clause_start[clause], s.clause_start[clause + 1]):
        literal = s.clause_literal[position]
        if _is_way_out(s, literal) and (best < 0 or s.probe_rise[literal] < s.probe_rise[best]):
            best = literal
    return int(best)


@kernel
def _probe_conflicts(s: Search, conflicts: int) -> bool:
    """Assumes whatever is forced. Each conflict's key becomes the rise in cost of its cheapest way out."""
    s.count[STAMP] += 1
    stored = 0
    for index in range(conflicts):
        clause = s.conflict[index]
        if deficit(s, clause) == 0:
            continue
        assigned, ways, last = s.count[ASSIGNED], 0, -1
        for position in range(s.clause_start[clause], s.clause_start[clause + 1]):
            literal = s.clause_literal[position]
            if s.value[literal] != OPEN or not is_blocked(s, literal):
                continue
            if s.probe[3 * literal] != s.count[STAMP]:
                stored = _probe(s, literal, stored)
            if s.probe_rise[literal] < _NEVER:
                ways, last = ways + (literal != last), literal
            elif not assume(s, literal ^ 1):
                return False
        if s.count[ASSIGNED] == assigned:
            if ways == 0 or (ways == 1 and not assume(s, last)):
                return False
            if ways > 1:
                s.conflict_key[index] = s.probe_rise[_cheapest(s, clause)]
    return True


@inlined
def _probe(s: Search, literal: int, stored: int) -> int:
    """Notes what the literal would cost and, while there is room, where it would move the priced events."""
    moves, assigned, active, cost = s.count[MOVES], s.count[ASSIGNED], s.count[ACTIVE], s.amount[COST]
    s.count[EPOCH] += 1
    s.amount[DRIFT] = 0.0
    s.probe[3 * literal], s.probe[3 * literal + 1], s.probe_rise[literal] = s.count[STAMP], stored, _NEVER
    if assume(s, literal):
        s.probe_rise[literal] = s.amount[COST] - cost + _DRIFT_WEIGHT * s.amount[DRIFT]
        for entry in range(moves, s.count[MOVES]):
            event = s.move[2 * entry]
            if s.weight[event] > 0 and 2 * stored < len(s.probe_move):
                s.probe_move[2 * stored], s.probe_move[2 * stored + 1] = (
                    event,
                    s.time[event] - s.move[2 * entry + 1],
                )
                stored += 1
    s.probe[3 * literal + 2] = stored
    s.count[WORK] += 20 + 4 * (s.count[MOVES] - moves)
    undo(s, moves, assigned, active, cost)
    return stored


@inlined
def _unclaimed(s: Search, literal: int) -> float:
    """The cost of the literal's moves beyond the seconds that other conflicts have been charged for."""
    rise = 0.0
    for entry in range(s.probe[3 * literal + 1], s.probe[3 * literal + 2]):
        event = s.probe_move[2 * entry]
        rise += s.weight[event] * max(0.0, s.probe_move[2 * entry + 1] - s.claimed[event])
    return rise


@inlined
def _claim(s: Search, clause: int) -> float:
    """Charges a conflict the least unclaimed cost of its ways out, and claims that much of each way's moves.

    Whichever way is taken covers its claim, and no second is claimed twice, so the charges add up to a bound.
    """
    first, end, charge = s.clause_start[clause], s.clause_start[clause + 1], _NEVER
    for position in range(first, end):
        if _is_way_out(s, s.clause_literal[position]):
            charge = min(charge, _unclaimed(s, s.clause_literal[position]))
    if charge <= 0:
        return 0.0
    for position in range(first, end):
        literal = s.clause_literal[position]
        if _is_way_out(s, literal):
            share = charge / _unclaimed(s, literal)
            for entry in range(s.probe[3 * literal + 1], s.probe[3 * literal + 2]):
                event = s.probe_move[2 * entry]
                s.claiming[event] = max(
                    s.claiming[event], share * (s.probe_move[2 * entry + 1] - s.claimed[event])
                )
    for position in range(first, end):
        literal = s.clause_literal[position]
        if _is_way_out(s, literal):
            for entry in range(s.probe[3 * literal + 1], s.probe[3 * literal + 2]):
                event = s.probe_move[2 * entry]
                s.claimed[event] += s.claiming[event]
                s.claiming[event] = 0.0
    return charge


@kernel
def _apply_bound(s: Search, conflicts: int) -> bool:
    """Adds up what the conflicts must cost, and rules out the ways that would then pass the cutoff."""
    bound = s.amount[COST]
    for index in range(conflicts):
        bound += _claim(s, s.conflict[index])
    holds, excluded = within_cutoff(s, bound), 0
    for clearing in range(2):
        for index in range(conflicts):
            clause = s.conflict[index]
            for position in range(s.clause_start[clause], s.clause_start[clause + 1]):
                literal = s.clause_literal[position]
                if not _is_way_out(s, literal):
                    continue
                if clearing:
                    for entry in range(s.probe[3 * literal + 1], s.probe[3 * literal + 2]):
                        s.claimed[s.probe_move[2 * entry]] = 0.0
                elif (
                    holds
                    and excluded < len(s.scratch)
                    and not within_cutoff(s, bound + _unclaimed(s, literal))
                ):
                    s.scratch[excluded] = literal
                    excluded += 1
    for index in range(excluded):
        holds = holds and assume(s, s.scratch[index] ^ 1)
    return holds
