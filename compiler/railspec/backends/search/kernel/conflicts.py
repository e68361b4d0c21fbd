"""Finds the clauses that the current times break, looking only at what has moved.

A clause is broken if too few of its literals are true or free to become true. Where more stays overlap than
they have platforms, a clause is made up for the step: some two of them must come apart.
"""

from __future__ import annotations

from railspec.backends.search.kernel.layout import (
    ASSIGNED,
    CLAUSES,
    CONFLICTS,
    EPOCH,
    GIVEN_CLAUSES,
    LEARNED_CLAUSES,
    MOVES,
    OPEN,
    OUT_OF_ROOM,
    SCANNED_ASSIGNED,
    SCANNED_MOVES,
    STAMP,
    SUSPECTS_FROM,
    SUSPECTS_TO,
    WORK,
    Search,
    inlined,
    kernel,
)
from railspec.backends.search.kernel.propagation import is_free


@inlined
def deficit(s: Search, clause: int) -> int:
    """How many blocked literals of the clause must become true."""
    missing = int(s.clause_need[clause])
    for position in range(s.clause_start[clause], s.clause_start[clause + 1]):
        if is_free(s, s.clause_literal[position]):
            missing -= 1
            if missing == 0:
                break
    return missing


@inlined
def _overlaps(s: Search, match: int) -> bool:
    """Whether the two cannot take one place as they stand. The clause begins with "they differ"."""
    clause = s.match[3 * match + 2]
    for position in range(s.clause_start[clause] + 1, s.clause_start[clause + 1]):
        if is_free(s, s.clause_literal[position]):
            return False
    return True


@inlined
def _suspect(s: Search, literal: int, found: int) -> int:
    for position in range(s.occurrence_start[literal], s.occurrence_start[literal + 1]):
        clause = s.occurrence[position]
        if s.clause_stamp[clause] != s.count[STAMP]:
            s.clause_stamp[clause], s.scratch[found] = s.count[STAMP], clause
            found += 1
    return found


@inlined
def _gather_suspects(s: Search) -> int:
    """The last node's suspects, and the clauses of literals that have since become false or blocked."""
    s.count[STAMP] += 1
    found = 0
    for position in range(s.count[SUSPECTS_FROM], s.count[SUSPECTS_TO]):
        s.clause_stamp[s.suspect[position]], s.scratch[found] = s.count[STAMP], s.suspect[position]
        found += 1
    for entry in range(s.count[SCANNED_ASSIGNED], s.count[ASSIGNED]):
        found = _suspect(s, s.assigned[entry] ^ 1, found)
    for entry in range(s.count[SCANNED_MOVES], s.count[MOVES]):
        event, before = s.move[2 * entry], s.move[2 * entry + 1]
        time = s.time[event]
        for arc in range(s.watch_start[event], s.watch_start[event + 1]):
            room = s.time[s.watch_head[arc]] - s.watch_gap[arc]
            if before <= room < time and s.value[s.watch_literal[arc]] == OPEN:
                found = _suspect(s, s.watch_literal[arc], found)
        s.count[WORK] += s.watch_start[event + 1] - s.watch_start[event]
    s.count[SCANNED_MOVES], s.count[SCANNED_ASSIGNED] = s.count[MOVES], s.count[ASSIGNED]
    s.count[EPOCH] += 1
    return found


@kernel
def find_conflicts(s: Search, floor: int) -> None:
    """Lists the broken clauses in `conflict`, and keeps this node's suspects from `floor` on."""
    found = _gather_suspects(s)
    s.count[WORK] += 12 * found + 4 * (s.count[LEARNED_CLAUSES] - s.count[GIVEN_CLAUSES])
    s.count[CLAUSES], conflicts, end = s.count[LEARNED_CLAUSES], 0, floor
    if floor + found > len(s.suspect):
        s.count[OUT_OF_ROOM], found = 1, 0
    s.count[STAMP] += 1
    for position in range(found):
        clause = s.scratch[position]
        match, keep = s.clause_match[clause], True
        if deficit(s, clause) > 0:
            s.conflict[conflicts] = clause
            conflicts += 1
        elif match < 0 or not _overlaps(s, match):
            keep = False
        elif s.clause_stamp[clause] != s.count[STAMP]:
            keep = _crowd(s, match)
        if keep:
            s.suspect[end] = clause
            end += 1
    for clause in range(s.count[GIVEN_CLAUSES], s.count[CLAUSES]):
        if deficit(s, clause) > 0:
            s.conflict[conflicts] = clause
            conflicts += 1
    s.count[SUSPECTS_FROM], s.count[SUSPECTS_TO], s.count[CONFLICTS] = floor, end, conflicts


@inlined
def _other(s: Search, match: int, selection: int) -> int:
    return int(s.match[3 * match] + s.match[3 * match + 1] - selection)


@inlined
def _match_between(s: Search, one: int, other: int) -> int:
    for position in range(s.neighbour_start[one], s.neighbour_start[one + 1]):
        if _other(s, s.neighbour[position], one) == other:
            return int(s.neighbour[position])
    return -1


@inlined
def _size(places: int) -> int:
    size = 0
    while places:
        places &= places - 1
        size += 1
    return size


@kernel
def _crowd(s: Search, match: int) -> bool:
    """Grows a group around an overlapping pair, and makes its clause if it outnumbers its places."""
    first = s.match[3 * match]
    s.clique[0], s.clique[1], members = first, s.match[3 * match + 1], 2
    places = s.places[first] | s.places[s.clique[1]]
    for widening in range(2):
        for position in range(s.neighbour_start[first], s.neighbour_start[first + 1]):
            if members > _size(places):
                break
            candidate = _other(s, s.neighbour[position], first)
            if (s.places[candidate] & ~places != 0) != (widening == 1) or not _overlaps(
                s, s.neighbour[position]
            ):
                continue
            fits = True
            for member in range(1, members):
                between = _match_between(s, candidate, s.clique[member])
                fits = fits and between >= 0 and _overlaps(s, between)
            if fits:
                s.clique[members] = candidate
                members += 1
                places |= s.places[candidate]
    s.count[WORK] += 10 * (s.neighbour_start[first + 1] - s.neighbour_start[first])
    return members > _size(places) and _add_crowd_clause(s, members)


@inlined
def _add_crowd_clause(s: Search, members: int) -> bool:
    end = s.clause_start[s.count[CLAUSES]]
    for one in range(members):
        for other in range(one):
            clause = s.match[3 * _match_between(s, s.clique[one], s.clique[other]) + 2]
            s.clause_stamp[clause] = s.count[STAMP]
            for position in range(s.clause_start[clause] + 1, s.clause_start[clause + 1]):
                if end == len(s.clause_literal):
                    return True
                s.clause_literal[end] = s.clause_literal[position]
                end += 1
    close_clause(s, end)
    return True


@inlined
def close_clause(s: Search, end: int) -> bool:
    """Makes a clause of the literals after the last one, if there is room."""
    clause = s.count[CLAUSES]
    if clause == len(s.clause_need):
        return False
    s.clause_start[clause + 1], s.clause_need[clause], s.count[CLAUSES] = end, 1, clause + 1
    return True
