"""Once no clause is broken, tries to settle the open choices without moving any event.

This names the platforms, among other things. Where it cannot be done, the blocked literals that are to blame
make a new clause, which the times break, and the search goes on with that.
"""

from __future__ import annotations

from railspec.backends.search.kernel.conflicts import close_clause
from railspec.backends.search.kernel.layout import (
    ASSIGNED,
    CLAUSES,
    GIVEN_CLAUSES,
    LEARNED_CLAUSES,
    NO,
    OPEN,
    STAMP,
    WORK,
    YES,
    Search,
    inlined,
    kernel,
)
from railspec.backends.search.kernel.propagation import apply_clauses, is_blocked, set_true, unassign

# What `complete` returns, unless it gives up and returns a literal to branch on.
COMPLETED, LEARNED = -1, -2

# A reason is a clause, or says that the opposite was blocked, or is that of a guess: GUESS less its turn.
_BLOCKED, _GUESS = -1, -2
_MOST_RETRIES = 100


@inlined
def _set(s: Search, literal: int, reason: int) -> None:
    s.reason[literal >> 1], s.position[literal >> 1] = reason, s.count[ASSIGNED]
    set_true(s, literal)


@inlined
def _sort_selections(s: Search) -> None:
    """Taken in time order, equal platforms never need a second try. The order is nearly right already."""
    for position in range(1, len(s.selection_order)):
        selection, slot = s.selection_order[position], position
        time = s.time[s.selection_event[selection]]
        while slot > 0 and s.time[s.selection_event[s.selection_order[slot - 1]]] > time:
            s.selection_order[slot] = s.selection_order[slot - 1]
            slot -= 1
        s.selection_order[slot] = selection


@inlined
def _guess(s: Search, turn: int) -> int:
    """The literal to try for the selection or choice whose turn it is, or -1 if that is settled."""
    if turn >= len(s.selection_order):
        choice = s.tied_choice[turn - len(s.selection_order)]
        return int(2 * choice + 1 - s.preferred[choice]) if s.value[2 * choice] == OPEN else -1
    selection, best = s.selection_order[turn], -1
    for position in range(s.option_start[selection], s.option_start[selection + 1]):
        literal = s.option[position]
        if s.value[literal] == OPEN and (best < 0 or s.preferred[literal >> 1] != literal & 1):
            best = literal
    return int(best)


@inlined
def _make_room(s: Search) -> None:
    """Forgets what was learned once it fills half the room. It can be learned again."""
    given, learned = s.count[GIVEN_CLAUSES], s.count[LEARNED_CLAUSES]
    many_clauses = 2 * learned > given + len(s.clause_need)
    if many_clauses or 2 * s.clause_start[learned] > s.clause_start[given] + len(s.clause_literal):
        s.count[LEARNED_CLAUSES] = given
    s.count[CLAUSES] = s.count[LEARNED_CLAUSES]


@inlined
def _rule_out_blocked(s: Search) -> None:
    for position in range(len(s.tied_choice)):
        literal = 2 * s.tied_choice[position]
        if s.value[literal] == OPEN:
            if is_blocked(s, literal):
                _set(s, literal ^ 1, _BLOCKED)
            elif is_blocked(s, literal ^ 1):
                _set(s, literal, _BLOCKED)
    s.count[WORK] += 6 * len(s.tied_choice)


@kernel
def complete(s: Search) -> int:
    base = s.count[ASSIGNED]
    _make_room(s)
    _sort_selections(s)
    _rule_out_blocked(s)
    outcome = _settle(s, base)
    if outcome == COMPLETED:
        _record(s)
    unassign(s, base)
    return outcome


@kernel
def _settle(s: Search, base: int) -> int:
    """Guesses in turn. After a failure it goes back to the last guess to blame, and reverses that."""
    done, turn, retries = base, 0, 0
    while True:
        if done < s.count[ASSIGNED]:
            failed = apply_clauses(s, s.assigned[done])
            done += 1
            if failed >= 0:
                guess = _blame(s, failed, base)
                retries += 1
                if guess < 0:
                    return LEARNED
                if retries > _MOST_RETRIES or not _keep_as_reason(s):
                    return guess
                done, turn = s.position[guess >> 1], _GUESS - s.reason[guess >> 1]
                unassign(s, done)
                _set(s, guess ^ 1, s.count[CLAUSES] - 1)
        elif turn == len(s.selection_order) + len(s.tied_choice):
            return COMPLETED
        else:
            literal = _guess(s, turn)
            if literal >= 0:
                _set(s, literal, _GUESS - turn)
            else:
                turn += 1


@inlined
def _keep_as_reason(s: Search) -> bool:
    return bool(
        s.count[CLAUSES] < len(s.clause_need) and close_clause(s, s.clause_start[s.count[CLAUSES] + 1])
    )


@kernel
def _blame(s: Search, failed: int, base: int) -> int:
    """Traces a failed clause back to guesses, blocked literals and what was assumed before.

    Returns the last guess among them, with the clause that they make written out after the others. With no
    guess among them it learns the clause and returns -1, or returns a blocked literal if there is no room.
    """
    s.count[STAMP] += 1
    causes = _add_causes(s, failed, s.count[ASSIGNED], base, 0)
    kept, traced, guess, blocked = 0, 0, -1, -1
    while traced < causes:
        literal = s.scratch[traced]
        traced += 1
        choice = literal >> 1
        is_own = _set_since(s, choice, base)
        if is_own and s.reason[choice] >= 0:
            causes = _add_causes(s, s.reason[choice], s.position[choice], base, causes)
            continue
        s.scratch[kept] = literal
        kept += 1
        if is_own and s.reason[choice] == _BLOCKED:
            blocked = literal
        elif is_own and (guess < 0 or s.position[choice] > s.position[guess >> 1]):
            guess = literal ^ 1
    s.count[WORK] += 10 * causes
    if guess < 0:
        s.count[CLAUSES] = s.count[LEARNED_CLAUSES]
    start = s.clause_start[s.count[CLAUSES]]
    if start + kept > len(s.clause_literal) or s.count[CLAUSES] == len(s.clause_need):
        s.count[CLAUSES] = len(s.clause_need)
        return guess if guess >= 0 else blocked
    for position in range(kept):
        s.clause_literal[start + position] = s.scratch[position]
    s.clause_start[s.count[CLAUSES] + 1] = start + kept
    if guess < 0:
        close_clause(s, start + kept)
        s.count[LEARNED_CLAUSES] += 1
    return guess


@inlined
def _set_since(s: Search, choice: int, base: int) -> bool:
    position = s.position[choice]
    return bool(base <= position < s.count[ASSIGNED] and s.assigned[position] >> 1 == choice)


@inlined
def _add_causes(s: Search, clause: int, before: int, base: int, causes: int) -> int:
    """Lists the clause's literals that were false before that position on the trail, each once."""
    for position in range(s.clause_start[clause], s.clause_start[clause + 1]):
        literal = s.clause_literal[position]
        is_later = _set_since(s, literal >> 1, base) and s.position[literal >> 1] >= before
        if s.value[literal] == NO and not is_later and s.probe[3 * literal] != s.count[STAMP]:
            s.probe[3 * literal], s.scratch[causes] = s.count[STAMP], literal
            causes += 1
    return causes


@inlined
def _record(s: Search) -> None:
    for event in range(len(s.time)):
        s.found_time[event] = s.time[event]
    for choice in range(len(s.found_value)):
        literal = 2 * choice + 1 - s.preferred[choice]
        if s.value[literal] == NO or (s.value[literal] != YES and is_blocked(s, literal)):
            literal ^= 1
        s.found_value[choice] = 1 - (literal & 1)
    s.count[WORK] += len(s.time) + 4 * len(s.found_value)
