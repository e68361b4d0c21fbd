"""Keeps every event at its earliest time as literals are assumed, and takes assumptions back."""

from __future__ import annotations

from railspec.backends.search.kernel.layout import (
    ACTIVE,
    ASSIGNED,
    COST,
    CUTOFF,
    DRIFT,
    EPOCH,
    LEAST_PRUNED,
    MOVES,
    NO,
    OPEN,
    OUT_OF_ROOM,
    WORK,
    YES,
    Search,
    inlined,
    kernel,
)


@inlined
def is_blocked(s: Search, literal: int) -> bool:
    """Whether making it true would cost something or move an event."""
    if s.literal_cost[literal] > 0:
        return True
    for arc in range(s.arc_start[literal], s.arc_start[literal + 1]):
        if s.time[s.arc_tail[arc]] + s.arc_gap[arc] > s.time[s.arc_head[arc]]:
            return True
    return False


@inlined
def is_free(s: Search, literal: int) -> bool:
    """Whether it is true, or could be for nothing."""
    return bool(s.value[literal] == YES or (s.value[literal] == OPEN and not is_blocked(s, literal)))


@inlined
def set_true(s: Search, literal: int) -> None:
    s.value[literal], s.value[literal ^ 1] = YES, NO
    s.assigned[s.count[ASSIGNED]] = literal
    s.count[ASSIGNED] += 1


@inlined
def within_cutoff(s: Search, cost: float) -> bool:
    if cost <= s.amount[CUTOFF]:
        return True
    s.amount[LEAST_PRUNED] = min(s.amount[LEAST_PRUNED], cost)
    return False


@inlined
def switch_on(s: Search, arc: int) -> None:
    entry, tail = s.count[ACTIVE], s.arc_tail[arc]
    s.active[2 * entry], s.active[2 * entry + 1] = arc, s.first_active[tail]
    s.first_active[tail] = entry
    s.count[ACTIVE] = entry + 1


@inlined
def _move(s: Search, event: int, time: int, end: int) -> int:
    """Makes the event later and queues it. Returns the queue's new end."""
    if s.saved_in[event] != s.count[EPOCH]:
        s.saved_in[event] = s.count[EPOCH]
        s.move[2 * s.count[MOVES]], s.move[2 * s.count[MOVES] + 1] = event, s.time[event]
        s.count[MOVES] += 1
    s.amount[COST] += s.weight[event] * (time - s.time[event])
    s.amount[DRIFT] += time - s.time[event]
    s.time[event] = time
    if s.queued[event]:
        return end
    s.queued[event], s.queue[end] = 1, event
    return end + 1 if end + 1 < len(s.queue) else 0


@inlined
def spread(s: Search, end: int, source: int) -> bool:
    """Pushes the successors of the queued events. The `source` moves only if the arcs form a cycle."""
    start, holds, steps = 0, True, 0
    while start != end:
        event = s.queue[start]
        s.queued[event] = 0
        start = start + 1 if start + 1 < len(s.queue) else 0
        time = s.time[event]
        holds = holds and event != source and time <= s.latest[event] and within_cutoff(s, s.amount[COST])
        if not holds:
            continue
        for arc in range(s.fixed_start[event], s.fixed_start[event + 1]):
            if time + s.fixed_gap[arc] > s.time[s.fixed_head[arc]]:
                end = _move(s, s.fixed_head[arc], time + s.fixed_gap[arc], end)
        entry = s.first_active[event]
        while entry >= 0:
            arc = s.active[2 * entry]
            if time + s.arc_gap[arc] > s.time[s.arc_head[arc]]:
                end = _move(s, s.arc_head[arc], time + s.arc_gap[arc], end)
            entry = s.active[2 * entry + 1]
            steps += 1
        steps += 4
    s.count[WORK] += steps
    return holds


@inlined
def apply_clause(s: Search, clause: int) -> bool:
    """Sets the literals that the clause cannot do without. Says whether it can still hold."""
    spare, true = -s.clause_need[clause], 0
    for position in range(s.clause_start[clause], s.clause_start[clause + 1]):
        value = s.value[s.clause_literal[position]]
        spare += value != NO
        true += value == YES
    if spare == 0 and true < s.clause_need[clause]:
        for position in range(s.clause_start[clause], s.clause_start[clause + 1]):
            literal = s.clause_literal[position]
            if s.value[literal] == OPEN:
                s.reason[literal >> 1], s.position[literal >> 1] = clause, s.count[ASSIGNED]
                set_true(s, literal)
    return bool(spare >= 0)


@inlined
def apply_clauses(s: Search, literal: int) -> int:
    """Applies the clauses in which the literal's negation stands. Returns one that fails, or -1."""
    first, end = s.occurrence_start[literal ^ 1], s.occurrence_start[(literal ^ 1) + 1]
    s.count[WORK] += 2 + 3 * (end - first)
    for position in range(first, end):
        if not apply_clause(s, s.occurrence[position]):
            return int(s.occurrence[position])
    return -1


@kernel
def follow_through(s: Search, start: int) -> bool:
    """Draws the consequences of the literals on the trail from `start` on. Says whether they can all hold."""
    if 2 * (s.count[MOVES] + len(s.time)) > len(s.move):
        s.count[OUT_OF_ROOM] = 1
        return False
    while start < s.count[ASSIGNED]:
        literal = s.assigned[start]
        start += 1
        s.amount[COST] += s.literal_cost[literal]
        if not within_cutoff(s, s.amount[COST]) or apply_clauses(s, literal) >= 0:
            return False
        for arc in range(s.arc_start[literal], s.arc_start[literal + 1]):
            switch_on(s, arc)
            tail, head = s.arc_tail[arc], s.arc_head[arc]
            time = s.time[tail] + s.arc_gap[arc]
            if time > s.time[head] and not spread(s, _move(s, head, time, 0), tail):
                return False
        s.count[WORK] += 8 + s.arc_start[literal + 1] - s.arc_start[literal]
    return True


@inlined
def assume(s: Search, literal: int) -> bool:
    if s.value[literal] != OPEN:
        return bool(s.value[literal] == YES)
    set_true(s, literal)
    return follow_through(s, s.count[ASSIGNED] - 1)


@inlined
def unassign(s: Search, assigned: int) -> None:
    for entry in range(assigned, s.count[ASSIGNED]):
        s.value[s.assigned[entry]] = s.value[s.assigned[entry] ^ 1] = OPEN
    s.count[ASSIGNED] = assigned


@inlined
def undo(s: Search, moves: int, assigned: int, active: int, cost: float) -> None:
    """Goes back to when the trails had those lengths."""
    for entry in range(s.count[MOVES] - 1, moves - 1, -1):
        s.time[s.move[2 * entry]] = s.move[2 * entry + 1]
    for entry in range(s.count[ACTIVE] - 1, active - 1, -1):
        s.first_active[s.arc_tail[s.active[2 * entry]]] = s.active[2 * entry + 1]
    unassign(s, assigned)
    s.count[MOVES], s.count[ACTIVE], s.amount[COST] = moves, active, cost
    s.count[EPOCH] += 1
